"""The normal stress of a counted cycle, under the plane rule "max-shear".

A criterion's constants belong to the plane of largest shear range. A plane that is turned from it
loses little shear and gains much normal stress. In plain tension it would do more damage than the
test that the constants come from.

This rule leaves that gain out. From one end of a cycle to the other, the normal stress changes in
the same ratio to the shear as on that cycle's own plane of largest shear. The change fades as
the normal stress goes out of phase. So that plane keeps its true stress, and under a proportional
load every other plane sees a smaller copy of the same cycles.
"""

import math

import numpy as np

from fe_fatigue.algebra import Tensor, Vector, at, blend, dot, extreme_values, in_lanes, traction
from fe_fatigue.compiled import inlined, inner
from fe_fatigue.lanes import DOUBLES, choose, load, store
from fe_fatigue.signals.rainflow import (
    END,
    HIGHEST_STRESS,
    LOWEST_STRESS,
    RANGE,
    START,
    highest_sample,
)
from fe_fatigue.tensors import Array

# Of normal stress for each MPa of mean shear. It is reached where the plane has under half the
# largest shear range; more would blow up a static shear there.
_MOST_GAIN = 2.0

# Cycles are worked in lanes. Each has a column: half its swing of stress, then these rows.
_MEAN_SHEAR, _LOWEST, _HIGHEST = 6, 7, 8
_BATCH = 64
ROOM = 9, _BATCH


@inlined
def _remove_in_lanes(room: Array, first: int, n: Vector, along: Vector) -> None:
    swing = in_lanes(room, first)
    (high, low), on_plane = extreme_values(swing), traction(swing, n)
    normal, shear = dot(on_plane, n), dot(on_plane, along)
    lowest, highest = load(room, _LOWEST * _BATCH + first), load(room, _HIGHEST * _BATCH + first)
    wanted = choose(high > low, abs(shear) * (high + low) / (high - low), normal)
    # Squared amplitudes of the normal stress. Out of phase, a cycle's ends tell little about it.
    in_phase = normal**2 + wanted**2
    out_of_phase = max(0.25 * (highest - lowest) ** 2 - normal**2, 0.0)
    excess = (normal - wanted) * choose(in_phase > 0.0, in_phase / (in_phase + out_of_phase), 0.0)
    gain = min(max(choose(abs(shear) > 0.0, excess / shear, 0.0), -_MOST_GAIN), _MOST_GAIN)
    mean = 0.5 * (highest + lowest) - gain * load(room, _MEAN_SHEAR * _BATCH + first)
    amplitude = math.sqrt(out_of_phase + (normal - excess) ** 2)
    store(room, _LOWEST * _BATCH + first, mean - amplitude)
    store(room, _HIGHEST * _BATCH + first, mean + amplitude)


@inlined
def _ends(cycle: Array, steps: Array, stress: Array) -> tuple[Tensor, Tensor]:
    start, end = steps[np.uint64(cycle[START])], steps[np.uint64(cycle[END])]
    return at(stress, int(start)), at(stress, int(end))


@inlined
def _mean_shear(start: Tensor, end: Tensor, n: Vector, along: Vector) -> float:
    return dot(traction(blend(0.5, start, 0.5, end), n), along)


@inner
def remove_gain(
    cycles: Array,
    steps: Array,
    stress: Array,
    n: Vector,
    along: Vector,
    divided: float,
    room: Array,
) -> None:
    """Change each cycle's lowest and highest normal stress.

    `steps` holds the row of the (steps, 6) `stress` for each sample that was counted. Where its
    swing was `divided` by a strength factor, each cycle's mean shear is moved back.
    """
    middle = 0.0
    if divided != 1.0:
        start, end = _ends(cycles[highest_sample(cycles[:, RANGE])], steps, stress)
        middle = _mean_shear(start, end, n, along)
    for done in range(0, len(cycles), _BATCH):
        count = min(_BATCH, len(cycles) - done)
        for i in range(count):
            cycle = cycles[np.uint64(done + i)]
            start, end = _ends(cycle, steps, stress)
            swing = blend(0.5, end, -0.5, start)
            for k in range(6):
                room[k, i] = swing[k]
            room[_MEAN_SHEAR, i] = middle + divided * (_mean_shear(start, end, n, along) - middle)
            room[_LOWEST, i], room[_HIGHEST, i] = cycle[LOWEST_STRESS], cycle[HIGHEST_STRESS]
        for first in range(0, count, DOUBLES):
            _remove_in_lanes(room, first, n, along)
        for i in range(count):
            cycle = cycles[np.uint64(done + i)]
            cycle[LOWEST_STRESS], cycle[HIGHEST_STRESS] = room[_LOWEST, i], room[_HIGHEST, i]
