"""The cycles of one stress component under a load, counted once so that they can be scaled."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.compiled import blocks, kernel
from fe_fatigue.lanes import float_bits
from fe_fatigue.loading import Load
from fe_fatigue.materials.curves import scaled_curve
from fe_fatigue.methods.vibration.estimators import damage_rates
from fe_fatigue.methods.vibration.load import PEAK_FACTOR, RandomResponse
from fe_fatigue.methods.vibration.timed.sweep import Sweep
from fe_fatigue.methods.welds.lines import Line
from fe_fatigue.signals.rainflow import RANGE, count_into
from fe_fatigue.tensors import Array

# A long history's ranges go in 64 bins an octave, which the leading bits of a float index. Each
# keeps the mean cube of its ranges, so the damage is exact on a slope of 3.
_BINS, _DROPPED_BITS = 768, 46
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Cycles:
    """Ranges in MPa and their numbers, both (rows, n), and the (rows,) extreme stresses."""

    ranges: Array
    counts: Array
    lowest: Array
    highest: Array

    def damage(self, line: Line, factor: Array, rows: Any) -> Array:
        """Return the damage at these rows, with each one's ranges times its `factor`."""
        lives = line.cycles(self.ranges[rows] * factor[:, None])
        return np.asarray((self.counts[rows] / lives).sum(axis=1))

    def power_sum(self, slope: float) -> tuple[Array, Array]:
        """Return (rows,): the sum of range^slope over the cycles, and their number."""
        return (self.counts * self.ranges**slope).sum(axis=1), self.counts.sum(axis=1)


@dataclass(frozen=True)
class RandomCycles:
    """One second of a Gaussian stress, by its (rows, 4) spectral moments."""

    moments: Array
    estimator: str
    lowest: Array
    highest: Array

    def damage(self, line: Line, factor: Array, rows: Any) -> Array:
        """As `Cycles.damage`."""
        moments = self.moments[rows] * factor[:, None] ** 2
        return damage_rates(moments, scaled_curve(line.curve, 0.5), self.estimator)

    def power_sum(self, slope: float) -> tuple[Array, Array]:
        """As `Cycles.power_sum`, for a narrow band."""
        m0, _, m2, _ = self.moments.T
        rate = np.sqrt(m2 / np.where(m0 > 0, m0, np.inf))
        return rate * (8 * m0) ** (slope / 2) * math.gamma(1 + slope / 2), rate


def _short_form(event: Load) -> tuple[Array, Array, Array] | None:
    """(rows, k, 6) unit stresses, their factors' (k, k) covariance, and the (rows, 6) mean."""
    rest = np.zeros((len(event), 6))
    if isinstance(event, RandomResponse):
        return event.units, event.covariance[0], rest if event.preload is None else event.preload
    if isinstance(event, Sweep):
        factors = event.coordinates
        covariance = ((factors.T * event.shares) @ factors.conj()).real / 2
        return event.units[:], covariance, rest if event.mean is None else event.mean
    if channels := event.long_channels:
        units, signals = channels[0][:], np.ascontiguousarray(channels[1].T)
        return units, np.atleast_2d(np.cov(signals, bias=True)), signals.mean(axis=1) @ units
    return None


def is_elliptic(event: Load) -> bool:
    """Return whether its covariance alone tells the direction of the most damage."""
    if isinstance(event, Sweep) or event.counted:
        return False
    return event.steps == 2 or event[:1].history().harmonic


def spread(event: Load) -> tuple[Array, Array]:
    """Return the event's mean stress, (rows, 6), and the covariance about it, (rows, 6, 6)."""
    if form := _short_form(event):
        units, covariance, mean = form
        return mean, units.swapaxes(1, 2) @ covariance @ units
    mean, covariance = np.empty((len(event), 6)), np.empty((len(event), 6, 6))
    for rows in blocks(len(event), max(1, _VALUES_AT_ONCE // event.steps)):
        path = event[rows].history().sampled(4).stress
        mean[rows] = path.mean(axis=1)
        swing = path - mean[rows, None]
        covariance[rows] = swing.swapaxes(1, 2) @ swing / path.shape[1]
    return mean, covariance


def variances_across(whole: Load, membrane: Load) -> Array:
    """Return (2, rows): the variance of xx in one event's membrane part, and in the rest."""
    first, second = _short_form(whole), _short_form(membrane)
    if not (first and second):
        total, part = (one.history().sampled(4).stress[..., 0] for one in (whole, membrane))
        return np.asarray(np.var([part, total - part], axis=2))
    (total, covariance, _), part = first, second[0]
    both = np.array([part[..., 0], total[..., 0] - part[..., 0]])
    return np.asarray(((both @ covariance) * both).sum(axis=2))


def cycles_of(event: Load, weights: Array, estimator: str) -> Cycles | RandomCycles:
    """Return one event's cycles of the stress `weights` · σ; `weights` is (rows, 6)."""
    column = weights[:, :, None]
    if isinstance(event, RandomResponse):
        parts = (event.units @ column)[..., 0]
        moments = np.maximum(((parts @ event.covariance) * parts).sum(axis=2).T, 0)
        mean = 0.0 if event.preload is None else (event.preload * weights).sum(axis=1)
        peak = PEAK_FACTOR * np.sqrt(moments[:, 0])
        return RandomCycles(moments, estimator, mean - peak, mean + peak)
    if isinstance(event, Sweep):
        ranges = 2 * np.abs((event.units[:] @ column)[..., 0] @ event.coordinates.T)
        mean = 0.0 if event.mean is None else (event.mean * weights).sum(axis=1)
        peak = ranges.max(axis=1) / 2
        return Cycles(ranges, np.broadcast_to(event.shares, ranges.shape), mean - peak, mean + peak)
    channels, found = event.long_channels, []
    signals = np.ascontiguousarray(channels[1].T) if channels else np.empty(0)
    for rows in blocks(len(event), max(1, _VALUES_AT_ONCE // event.steps)):
        if channels:
            # Not a matrix product: on so thin a one, BLAS's threads cost more than the count.
            factors = (channels[0][rows] @ column[rows])[..., 0]
            found.append(_counted(np.einsum("nk,ks->ns", factors, signals)))
            continue
        history = event[rows].history()
        path = (history.stress @ column[rows])[..., 0]
        if history.harmonic:
            path = path[:, :1] + np.hypot(path[:, 1:2], path[:, 2:]) * [-1, 1]
        found.append(_counted(path) if event.counted else _one_cycle(path))
    ranges, counts, lowest, highest = map(np.concatenate, zip(*found, strict=True))
    used = counts.any(axis=0)
    return Cycles(ranges[:, used], counts[:, used], lowest, highest)


def between_events(events: list[Cycles], repeats: Array) -> Cycles:
    """Return what the cycle from one event to another adds to one repeat.

    It takes the place of the longest range that an event has itself, so that one counts as minus
    one. An event that acts less than once in a repeat takes part in that share of the repeats.
    """
    lowest, highest = np.array([(one.lowest, one.highest) for one in events]).swapaxes(0, 1)
    levels, ranges, counts = np.unique(np.minimum(repeats, 1.0)), [], []
    for level, share in zip(levels, np.diff(levels, prepend=0.0), strict=True):
        low, high = lowest[repeats >= level], highest[repeats >= level]
        ranges += [high.max(axis=0) - low.min(axis=0), (high - low).max(axis=0)]
        counts += [share, -share]
    by_row = np.tile(counts, (lowest.shape[1], 1))
    return Cycles(np.column_stack(ranges), by_row, lowest.min(axis=0), highest.max(axis=0))


def _one_cycle(path: Array) -> tuple[Array, ...]:
    lowest, highest = path.min(axis=1), path.max(axis=1)
    return (highest - lowest)[:, None], np.ones((len(path), 1)), lowest, highest


def _counted(path: Array) -> tuple[Array, ...]:
    lowest, highest = path.min(axis=1), path.max(axis=1)
    return *_binned(np.ascontiguousarray(path), highest - lowest), lowest, highest


@kernel
def closed_cycles(path: Array) -> Array:
    """Return the cycles of a history that repeats, with the columns of `signals.rainflow`."""
    # The counter is quicker on the reversals alone.
    turns, last, rising, count = np.empty(len(path) + 1), path[0], True, 1
    turns[0] = last
    for value in path:
        turns[np.uint64(count)] = last
        turned = ((value > last) != rising) & (value != last)
        count, rising, last = count + turned, rising != turned, value
    turns[count] = last
    turns = turns[: count + 1]
    stack, cycles = np.empty((count + 3, 5)), np.empty((count + 2, 6))
    return cycles[: count_into(turns, turns, turns, True, stack, cycles)]


@kernel
def _binned(paths: Array, spans: Array) -> tuple[Array, Array]:
    """Each row's ranges and counts: one by one if they fit, and else in bins below its span."""
    rows, steps = paths.shape
    width = min(steps // 2 + 1, _BINS)
    ranges, counts = np.zeros((rows, width)), np.zeros((rows, width))
    for row in range(rows):
        if not 0.0 < spans[row] < np.inf:
            continue
        found = closed_cycles(paths[row])[:, RANGE]
        if len(found) <= width:
            for k in range(len(found)):
                ranges[row, k], counts[row, k] = found[k], 1.0
            continue
        top, per_span = float_bits(1.0) >> _DROPPED_BITS, 1.0 / spans[row]
        for size in found:
            place = min(max(top - (float_bits(size * per_span) >> _DROPPED_BITS), 0), width - 1)
            ranges[row, place] += size * size * size
            counts[row, place] += 1.0
        for k in range(width):
            if counts[row, k] > 0.0:
                ranges[row, k] = (ranges[row, k] / counts[row, k]) ** (1 / 3)
    return ranges, counts
