"""Faults of a measured signal: spikes, clipping, dropouts and padding. No sample is changed.

Each test compares a place with the samples round it, so a burst, a pothole or a made-up programme
of ramps and holds is no fault.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fe_fatigue.notes import Notes
from fe_fatigue.signals.clipping import clipped_tops
from fe_fatigue.tensors import Array, Indices

_FEWEST = 50  # samples; a shorter history was typed, not measured
_NEAR = 25  # the samples on each side with which a place is compared
_ABRUPT = 5.0  # a jump, over the largest step near it
_TALL = 0.5  # the least spike, as a share of the signal's range without spikes
_RARE = 0.01  # if more of the samples stand out, they are the signal
_SHORTEST_RUN, _FROZEN_RUN = 3, 20  # equal samples: between two jumps, and without them
_LIVELY = 0.3  # the steps beside a frozen stretch, over those of the whole signal
_MOST_RUNS = 20  # more rests than this belong to the load


def note_faults(name: str, values: Array, notes: Notes) -> None:
    """Warn of the faults in (samples,) `values`. `name` leads each text."""
    if len(values) < _FEWEST or not np.isfinite(values).all():
        return
    if len(found := spikes(values)):
        worst = found[np.abs(values[found] - np.median(values)).argmax()]
        others = f", the worst of {len(found)} such samples" if len(found) > 1 else ""
        notes.warn(
            f"{name}: sample {worst + 1:,} is a spike to {values[worst]:.4g}{others}. If it is no "
            "real load, the life is too short. Look at it, and mend the file.",
            code="signal-spike",
        )
    cut = {values.max(): clipped_tops(values), values.min(): clipped_tops(-values)}
    if any(cut.values()):
        where = " and ".join(f"{count:,} at {level:.5g}" for level, count in cut.items() if count)
        notes.warn(
            f"{name}: peaks are cut off flat, {where}, as by a saturated sensor. The largest "
            "cycles are then too small, and the life may be much too long. Unless the load itself "
            "ends there, measure again with a wider range.",
            code="signal-clipped",
            decisive=True,
        )
    for first, end in (runs := flat_faults(values)):
        # A reader that knows its format's padding has spoken already.
        if first == 0 or (end == len(values) and not notes.warns_of("history-padding")):
            notes.warn(
                f"{name}: the {'first' if first == 0 else 'last'} {end - first:,} samples are "
                "exactly 0, like padding. It may add a false cycle, which shortens the life, and "
                "it adds time. Cut it off.",
                code="signal-padding",
            )
    if inside := [(first, end) for first, end in runs if first > 0 and end < len(values)]:
        first, end = max(inside, key=lambda run: run[1] - run[0])
        others = f", the longest of {len(inside)}" if len(inside) > 1 else ""
        notes.warn(
            f"{name}: samples {first + 1:,} to {end:,} stay at {values[first]:.4g}, like a "
            f"dropout{others}. Real cycles may be missing and a false one added, so the life may "
            "be wrong either way. Look at it, and mend the file.",
            code="signal-dropout",
        )


def spikes(values: Array) -> Indices:
    """Return the samples that leave the signal, alone or in pairs, and by far."""
    smooth = np.partition(sliding_window_view(np.pad(values, 2, "reflect"), 5), 2)[:, 2]
    height = np.abs(values - smooth)
    tall = np.flatnonzero(height > _TALL * np.ptp(smooth))
    if len(tall) > max(2, _RARE * len(values)):
        return tall[:0]
    mended = values.copy()
    mended[tall] = smooth[tall]
    steps = np.pad(np.abs(np.diff(mended)), _NEAR)
    near = sliding_window_view(steps, 2 * _NEAR)[tall].max(axis=1)
    # A pulse from perfect rest was made so on purpose: a sensor has noise.
    return np.asarray(tall[(near > 0) & (height[tall] > _ABRUPT * near)])


def flat_faults(values: Array) -> list[tuple[int, int]]:
    """Return (first, end) of each run of equal samples that breaks into a live signal."""
    steps = np.abs(np.diff(values))
    edges = np.r_[0, np.flatnonzero(steps) + 1, len(values)]
    long = np.flatnonzero(np.diff(edges) >= _SHORTEST_RUN)
    if len(edges) <= 2:
        return []
    usual, extremes = float(np.median(steps[steps > 0])), (values.min(), values.max())
    rests = np.count_nonzero(np.diff(edges) >= _FROZEN_RUN) > _MOST_RUNS
    # In a coarsely quantised signal short runs abound: only those at a large jump can be faults.
    jumps = np.r_[0, steps, 0][edges]
    long = long[(np.diff(edges)[long] >= _FROZEN_RUN) | (jumps[long] > _ABRUPT * usual)]
    found = []
    for first, end in zip(edges[long].tolist(), edges[long + 1].tolist(), strict=True):
        level = values[first]
        # Each side runs away from the run.
        sides = [values[max(first - _NEAR, 0) : first][::-1], values[end : end + _NEAR]]
        sides = [side for side in sides if len(side)]
        if (len(sides) == 1 and level != 0) or not all(_bends(s, 1e-6) for s in sides):
            continue
        abrupt = all(abs(s[0] - level) > _ABRUPT * np.abs(np.diff(s)).max() for s in sides)
        # A load may start from rest, and may dwell at its extreme.
        may_freeze = end - first >= _FROZEN_RUN and first > 0 and level not in extremes
        if abrupt or (may_freeze and not rests and all(_is_lively(s, usual) for s in sides)):
            found.append((first, end))
    return found


def _bends(side: Array, share: float) -> bool:
    """Ramps and holds are straight between their corners."""
    bends = np.abs(np.diff(side, 2)) > share * np.abs(np.diff(side)).max(initial=0)
    return len(side) > _SHORTEST_RUN and bool(bends.mean() > 0.5)


def _is_lively(side: Array, usual: float) -> bool:
    """A load that comes to rest fades first, or comes along a ramp, whose digits are rounded."""
    steps = np.abs(np.diff(side[: _NEAR // 3]))
    return bool(steps.all() and np.median(steps) > _LIVELY * usual and _bends(side, 0.01))
