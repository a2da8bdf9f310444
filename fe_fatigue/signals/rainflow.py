"""Rainflow counting, with two accompanying signals followed through each counted cycle.

The three-point rule of ASTM E1049, applied sample by sample. A cycle lasts from its first reversal
until the signal regains that level, which may be between two samples.
"""

import math

import numpy as np

from fe_fatigue.compiled import inlined, inner
from fe_fatigue.tensors import Array

# The columns of a counted cycle.
RANGE, MEAN, COUNT, LOWEST_STRESS, HIGHEST_STRESS, STRAIN_RANGE = range(6)
START, END = 6, 7  # the samples of its two reversals, where there is room for them

_NEVER = math.nan  # a level that no signal reaches

Extent = tuple[float, float, float, float]  # lowest and highest stress; lowest and highest strain


@inlined
def _reaching(extent: Extent, stress: float, strain: float) -> Extent:
    a, b, c, d = extent
    return min(a, stress), max(b, stress), min(c, strain), max(d, strain)


@inlined
def _leg(stack: Array, level: int) -> Extent:
    row = np.uint64(level)  # which spares the test for a negative index
    return stack[row, 1], stack[row, 2], stack[row, 3], stack[row, 4]


@inlined
def _joined(a: Extent, b: Extent) -> Extent:
    return min(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), max(a[3], b[3])


@inlined
def _record(cycles: Array, row: int, start: float, end: float, count: float, seen: Extent) -> int:
    cycle = cycles[np.uint64(row)]
    cycle[RANGE], cycle[MEAN] = abs(end - start), 0.5 * (end + start)
    cycle[COUNT], cycle[STRAIN_RANGE] = count, seen[3] - seen[2]
    cycle[LOWEST_STRESS], cycle[HIGHEST_STRESS] = seen[0], seen[1]
    return row + (end != start)


@inlined
def _mark(cycles: Array, row: int, start: float, end: float) -> None:
    cycles[np.uint64(row), START], cycles[np.uint64(row), END] = start, end


@inner
def highest_sample(signal: Array) -> int:
    """Return the index of the first highest sample."""
    where, highest = 0, signal[0]
    for i in range(len(signal)):
        if signal[i] > highest:
            where, highest = i, signal[i]
    return where


@inner
def _start_of_summit(signal: Array) -> int:
    """A plateau at the top may wrap round the history's end."""
    start = highest_sample(signal)
    if start == 0:
        start = len(signal)
        while start > 1 and signal[start - 1] == signal[0]:
            start -= 1
    return start % len(signal)


@inner
def count_into(
    signal: Array,
    stress: Array,
    strain: Array,
    repeats: bool,
    stack: Array,
    cycles: Array,
    slack: float = 0.0,
) -> int:
    """Fill `cycles`, (samples + 1, 6), and return their number. `stack` is (samples + 2, 5).

    If the history `repeats`, it is followed from its highest sample round to it again, so that
    every cycle closes. If not, what stays open counts as half cycles. With 8 and 6 columns, `START`
    and `END` are filled too. A cycle closes once it is within the share `slack` of its range.
    """
    samples, made, top, bottom = len(signal), 0, 0, 0
    i = _start_of_summit(signal) if repeats else 0
    last, last_stress, last_strain = signal[i], stress[i], strain[i]
    origin = stack[0, 0] = _NEVER if repeats else last
    sign, needed, marks = 1.0, _NEVER, cycles.shape[1] > END
    if marks:
        stack[0, 5] = i
    seen = last_stress, last_stress, last_strain, last_strain
    for _ in range(samples if repeats else samples - 1):
        before, i = i, i + 1 if i + 1 < samples else 0
        at = np.uint64(i)
        value = signal[at]
        # A plateau opens a leg of its own, so that it falls within the cycle that it starts.
        if (value - last) * sign <= 0.0 and (value != last or last != origin):
            stack[top, 1], stack[top, 2], stack[top, 3], stack[top, 4] = seen
            top += 1
            stack[top, 0], needed, origin, sign = last, abs(last - origin), last, -sign
            if marks:
                stack[top, 5] = before
            seen = last_stress, last_stress, last_strain, last_strain
        while (value - origin) * sign >= needed * (1.0 - slack):
            start = stack[top - 1, 0]
            if marks:
                _mark(cycles, made, stack[top - 1, 5], stack[top, 5])
            if top - 1 == bottom:
                made = _record(cycles, made, start, origin, 0.5, _leg(stack, bottom))
                bottom, needed = top, _NEVER
                break
            share = min(abs((start - last) / (value - last)), 1.0)
            at_stress = last_stress + share * (stress[at] - last_stress)
            at_strain = last_strain + share * (strain[at] - last_strain)
            seen = _joined(_reaching(seen, at_stress, at_strain), _leg(stack, top - 1))
            made = _record(cycles, made, start, origin, 1.0, seen)
            top -= 2
            seen, origin = _joined(seen, _leg(stack, top)), stack[top, 0]
            needed = abs(origin - stack[top - 1, 0]) if top > bottom else _NEVER
        last, last_stress, last_strain = value, stress[at], strain[at]
        seen = _reaching(seen, last_stress, last_strain)
    if repeats:
        return made
    for level in range(bottom, top):
        if marks:
            _mark(cycles, made, stack[level, 5], stack[level + 1, 5])
        made = _record(cycles, made, stack[level, 0], stack[level + 1, 0], 0.5, _leg(stack, level))
    if marks:
        _mark(cycles, made, stack[top, 5], i)
    return _record(cycles, made, origin, last, 0.5, seen)
