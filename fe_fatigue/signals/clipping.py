"""Peaks that a saturated sensor or amplifier has cut off."""

import numpy as np

from fe_fatigue.tensors import Array

_FEWEST_TOPS, _FEWEST_LENGTHS, _FEWEST_HEIGHTS = 5, 3, 10
_NEAR_ZERO = 0.02  # of the range: a load that comes off, with a small offset
_MOST_TIME = 0.25  # at the extreme; a load that spends more there rests at a stop
_LONGER = 1.3  # the tops at the extreme, over the peaks just below it
_STEEP = 0.3  # the step onto a top, over the signal's usual step
_COARSE = 2.5  # a step of fewer quanta is rounding, not a slope


def clipped_tops(values: Array) -> int:
    """Return how many peaks are cut off at the largest of (samples,) `values`; 0 without proof."""
    edges = np.r_[0, np.flatnonzero(np.diff(values)) + 1, len(values)]
    levels, lengths = values[edges[:-1]], np.diff(edges)
    steps, top, span = np.diff(levels), levels.max(), np.ptp(levels)
    peaks = np.flatnonzero((steps[:-1] > 0) & (steps[1:] < 0)) + 1
    tops, lower = peaks[levels[peaks] == top], peaks[levels[peaks] < top]
    flat = tops[lengths[tops] > 1]
    if len(flat) < _FEWEST_TOPS or abs(top) <= _NEAR_ZERO * span:
        return 0
    # A made-up load has few heights of peak, holds of equal length, or no samples between turns.
    if len(np.unique(levels[lower])) < _FEWEST_HEIGHTS or 2 * len(peaks) > 0.9 * len(levels):
        return 0
    # Or it holds at its other peaks too, or moves along straight ramps.
    highest = lower[np.argsort(levels[lower])[-max(len(tops), _FEWEST_HEIGHTS) :]]
    if (
        len(np.unique(lengths[tops])) < _FEWEST_LENGTHS
        or lengths[tops].mean() < _LONGER * lengths[highest].mean()
        or (np.abs(np.diff(steps)) > 1e-3 * np.abs(steps[1:])).mean() < 0.5
    ):
        return 0
    slopes = np.r_[steps[flat - 1], -steps[flat]]
    quantum = np.diff(np.unique(levels)).min()
    if np.median(slopes) < max(_STEEP * np.median(np.abs(steps)), _COARSE * quantum):
        return 0
    # A parabola with these slopes would rise by a quarter of slope × length. After a long rest at
    # a stop, that is far more than any peak of the signal.
    lost = np.median(slopes * np.tile(lengths[flat], 2)) / 4
    rests = lost > span / 4 or lengths[levels == top].sum() > _MOST_TIME * len(values)
    return 0 if rests else len(tops)
