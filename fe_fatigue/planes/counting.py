"""The damage that a history does on one plane, along one direction of shear."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fe_fatigue.algebra import (
    Tensor,
    Vector,
    at,
    dot,
    in_lanes,
    normal_part,
    traction,
    traction_weights,
)
from fe_fatigue.compiled import inlined, inner, kernel
from fe_fatigue.lanes import SINGLES, bits, load, lowest_bit, store
from fe_fatigue.materials.curves import Curve, DamageTable, damage_near, life_on
from fe_fatigue.planes.max_shear import ROOM, remove_gain
from fe_fatigue.planes.quantities import (
    NORMAL_STRAIN,
    NORMAL_STRESS,
    OF_STRAIN,
    SHEAR_STRAIN,
    Rule,
    call,
)
from fe_fatigue.signals.rainflow import (
    COUNT,
    END,
    HIGHEST_STRESS,
    LOWEST_STRESS,
    MEAN,
    RANGE,
    START,
    STRAIN_RANGE,
    count_into,
)
from fe_fatigue.tensors import Array, Indices

Singles = NDArray[Any]  # float32

SPARE = 64 + SINGLES  # samples past the end, which lanes may read
# Peaks that fall by rounding alone would keep their cycles open, and each would take in the normal
# stress of all that follows. "max-shear" ends on the very planes where peaks are equal.
_EQUAL_PEAKS = 1e-6  # of the range


class Counting(NamedTuple):
    """How to count and sum damage, for every node alike. Events lie end to end along the steps."""

    rule: Rule
    counted: int  # the flag of the quantity whose cycles are counted
    curve: Curve
    table: DamageTable
    bounds: Indices  # (events + 1,)
    repeats: Array  # (events,)
    closed: np.ndarray  # (events,): whether each runs on into its own start
    stress_life: bool  # the strength factor divides the parameter, and has not divided the swing
    max_shear: bool  # the normal stress is that of the plane rule "max-shear"


class History(NamedTuple):
    """One node's stress and strain history, with work arrays."""

    # In single precision, which ranks planes well enough:
    stress: Singles  # (6, steps + SPARE)
    strain: Singles
    signals: Singles  # (3, steps + SPARE): the counted one, the normal stress, the normal strain
    # In double precision:
    tensors: Array  # (steps, 6): the stress
    turns: Array  # (4, steps): the signals at the samples that are counted, and their steps
    stack: Array
    cycles: Array
    room: Array  # for `remove_gain`
    plane: Any  # a record to measure into
    passes: Indices  # (1,): how many planes and directions have been counted
    strength: Array  # (events,): the node's factors on the fatigue strength


@kernel
def counting_room(steps: int, counting: Counting) -> tuple[Array, Array, Array, Array]:
    """Return `turns`, `stack`, `cycles` and `room` of a History."""
    cycles = np.empty((steps + 1, END + 1 if counting.max_shear else START))
    return np.empty((4, steps + 1)), np.empty((steps + 2, 6)), cycles, np.zeros(ROOM)


@inner
def _project(path: Singles, w: Tensor, signal: Singles) -> None:
    for i in range(0, len(signal) - SPARE, SINGLES):
        t = in_lanes(path, i)
        normal = w[0] * t[0] + w[1] * t[1] + w[2] * t[2]
        store(signal, i, normal + (w[3] * t[3] + w[4] * t[4] + w[5] * t[5]))


@inner
def _resolve(history: History, counting: Counting, n: Vector, along: Vector) -> None:
    """Fill the signals. For a normal quantity, `along` is `n`."""
    path = history.strain if counting.counted & OF_STRAIN else history.stress
    _project(path, traction_weights(n, along), history.signals[0])
    if counting.rule.uses & NORMAL_STRESS:
        _project(history.stress, traction_weights(n, n), history.signals[1])
    if counting.rule.uses & NORMAL_STRAIN:
        _project(history.strain, traction_weights(n, n), history.signals[2])


@inner
def count_exactly(
    stress: Array,
    strain: Array,
    history: History,
    counting: Counting,
    n: Vector,
    along: Vector,
    event: int,
) -> int:
    """Rainflow count one event of (steps, 6) arrays into `history.cycles`; return how many."""
    first, samples = counting.bounds[event], counting.bounds[event + 1] - counting.bounds[event]
    path, turns = strain if counting.counted & OF_STRAIN else stress, history.turns
    for i in range(samples):
        turns[0, i] = dot(traction(at(path, first + i), n), along)
        turns[1, i] = normal_part(at(stress, first + i), n)
        turns[2, i] = normal_part(at(strain, first + i), n)
        turns[3, i] = first + i
    return _count(history, counting, n, along, samples, event)


@inner
def _count(
    history: History, counting: Counting, n: Vector, along: Vector, samples: int, event: int
) -> int:
    turns, closed = history.turns, counting.closed[event]
    counted, stress, strain = turns[0][:samples], turns[1][:samples], turns[2][:samples]
    slack = _EQUAL_PEAKS if counting.max_shear else 0.0
    made = count_into(counted, stress, strain, closed, history.stack, history.cycles, slack)
    cycles = history.cycles[:made]
    divided = 1.0 if counting.stress_life else history.strength[event]
    if divided != 1.0:
        _restore_means(cycles, divided)
    if counting.max_shear and made:
        remove_gain(cycles, turns[3], history.tensors, n, along, divided, history.room)
    return made


@inner
def _restore_means(cycles: Array, strength: float) -> None:
    """Dividing an event's swing moved the means of its smaller cycles too: move them back."""
    low = bottom = math.inf
    high = top = -math.inf
    for row in range(len(cycles)):
        low, high = min(low, cycles[row, LOWEST_STRESS]), max(high, cycles[row, HIGHEST_STRESS])
        bottom = min(bottom, cycles[row, MEAN] - 0.5 * cycles[row, RANGE])
        top = max(top, cycles[row, MEAN] + 0.5 * cycles[row, RANGE])
    for row in range(len(cycles)):
        off_middle = 0.5 * (cycles[row, LOWEST_STRESS] + cycles[row, HIGHEST_STRESS] - low - high)
        cycles[row, LOWEST_STRESS] += (strength - 1.0) * off_middle
        cycles[row, HIGHEST_STRESS] += (strength - 1.0) * off_middle
        cycles[row, MEAN] += (strength - 1.0) * (cycles[row, MEAN] - 0.5 * (bottom + top))


@inlined
def _turning(signal: Singles, first: int) -> int:
    """A bit for each of 64 samples: whether the signal turns there, or a plateau begins or ends."""
    found = 0
    for offset in range(0, 64, SINGLES):
        here = load(signal, first + offset)
        before, after = load(signal, first + offset - 1), load(signal, first + offset + 1)
        rises, falls = (
            bits(here > before) ^ bits(after > here),
            bits(here < before) ^ bits(after < here),
        )
        found |= (rises | falls) << offset
    return found


@inner
def _count_turns(history: History, counting: Counting, n: Vector, along: Vector, event: int) -> int:
    """As `count_exactly`, without the samples at which every signal goes on as it went.

    Ranges and extremes are the same. Only where a cycle closes are its companions interpolated
    over a longer step.
    """
    first, last = counting.bounds[event], counting.bounds[event + 1] - 1
    signals, turns, kept = history.signals, history.turns, 1
    for k in range(3):
        turns[k, 0] = signals[k, first]
    turns[3, 0] = first
    for start in range(first + 1, last, 64):
        found = _turning(signals[0], start)
        found |= _turning(signals[1], start) if counting.rule.uses & NORMAL_STRESS else 0
        found |= _turning(signals[2], start) if counting.rule.uses & NORMAL_STRAIN else 0
        while found != 0 and start + lowest_bit(found) < last:
            for k in range(3):
                turns[k, np.uint64(kept)] = signals[k, np.uint64(start + lowest_bit(found))]
            turns[3, np.uint64(kept)] = start + lowest_bit(found)
            kept, found = kept + 1, found & (found - 1)
    for k in range(3):
        turns[k, kept] = signals[k, last]
    turns[3, kept] = last
    return _count(history, counting, n, along, kept + 1, event)


@inlined
def describe_cycle(cycle: Array, counted: int, plane: Any) -> None:
    """Fill `plane` with the amplitudes and means of one rainflow cycle."""
    low, high = cycle[LOWEST_STRESS], cycle[HIGHEST_STRESS]
    plane.normal_stress_amplitude, plane.normal_stress_mean = 0.5 * (high - low), 0.5 * (high + low)
    plane.normal_stress_max, plane.normal_strain_amplitude = high, 0.5 * cycle[STRAIN_RANGE]
    if counted == SHEAR_STRAIN:
        plane.shear_strain_amplitude = cycle[RANGE]
    else:
        plane.shear_stress_amplitude = plane.shear_stress_radius = 0.5 * cycle[RANGE]
        plane.shear_stress_mean = abs(cycle[MEAN])


@inlined
def cycle_parameter(counting: Counting, plane: Any, strength: float) -> float:
    """Return the damage parameter of one cycle; a stress-life one over the strength factor."""
    parameter = call(counting.rule.parameter, plane, counting.rule.constants)
    return parameter / strength if counting.stress_life else parameter


@inner
def cycle_damage(counting: Counting, plane: Any, parameter: float) -> float:
    """Return the damage of one cycle, 1/N."""
    if counting.rule.life != 0:
        return 1.0 / call(counting.rule.life, plane, counting.rule.constants)
    return 1.0 / life_on(counting.curve, parameter)


@inner
def rough_damage(history: History, counting: Counting, n: Vector, along: Vector) -> float:
    """Return Miner's sum from the table, to rank planes by; the parameter ranks undamaged ones."""
    _resolve(history, counting, n, along)
    history.passes[0] += 1
    rule, plane, total, highest = counting.rule, history.plane, 0.0, 0.0
    for event in range(len(counting.repeats)):
        damage = 0.0
        for row in range(_count_turns(history, counting, n, along, event)):
            describe_cycle(history.cycles[row], counting.counted, plane)
            parameter = cycle_parameter(counting, plane, history.strength[event])
            highest = max(highest, parameter)
            if rule.life == 0:
                damage += history.cycles[row, COUNT] * damage_near(counting.table, parameter)
            else:
                damage += history.cycles[row, COUNT] * cycle_damage(counting, plane, parameter)
        total += counting.repeats[event] * damage
    # A plane on which the formula fails must win, so that the failure is seen.
    return math.inf if math.isnan(total) else total + 1e-40 * highest
