"""The cycles that one node's history holds on one plane, one by one."""

import numpy as np

from fe_fatigue.algebra import Vector
from fe_fatigue.compiled import kernel
from fe_fatigue.planes.counting import (
    Counting,
    History,
    count_exactly,
    counting_room,
    cycle_damage,
    cycle_parameter,
    describe_cycle,
)
from fe_fatigue.planes.quantities import Planes
from fe_fatigue.signals.rainflow import COUNT, MEAN, RANGE
from fe_fatigue.tensors import Array


@kernel
def cycle_table(
    stress: Array,
    strain: Array,
    strength: Array,
    counting: Counting,
    normal: Vector,
    along: Vector,
    room: Planes,
) -> Array:
    """Each cycle's range, mean, count and damage, from (steps, 6) arrays.

    `room` has a row to work in, and then one for each cycle, which is left with its quantities.
    """
    steps, filled = len(stress), 0
    turns, stack, cycles, work = counting_room(steps, counting)
    unused, passes = np.empty((0, 0), np.float32), np.zeros(1, np.int64)
    history = History(
        unused, unused, unused, stress, turns, stack, cycles, work, room[0], passes, strength
    )
    table = np.empty((steps + len(counting.repeats), 4))
    for event in range(len(counting.repeats)):
        for row in range(count_exactly(stress, strain, history, counting, normal, along, event)):
            describe_cycle(cycles[row], counting.counted, history.plane)
            parameter = cycle_parameter(counting, history.plane, strength[event])
            count = counting.repeats[event] * cycles[row, COUNT]
            table[filled, 0], table[filled, 1] = cycles[row, RANGE], cycles[row, MEAN]
            table[filled, 2] = count
            table[filled, 3] = count * cycle_damage(counting, history.plane, parameter)
            filled += 1
            room[filled] = room[0]
    return table[:filled]
