"""The largest range of a cycle, over all planes, without visiting any plane.

A span is the difference of the tensors at two instants. Its largest shear range on any plane is
λ1 − λ3 (twice the tensor shear), and its largest normal range is its largest |λ|.
"""

import math

import numpy as np

from fe_fatigue.algebra import (
    ROOT3,
    Tensor,
    Vector,
    at,
    blend,
    extreme_values,
    in_lanes,
    mean_and_j2,
    normal_part,
    principal,
    vertex,
)
from fe_fatigue.compiled import inlined, inner, kernel
from fe_fatigue.lanes import DOUBLES, bits, greatest, load, store
from fe_fatigue.planes.measure import is_finite
from fe_fatigue.tensors import Array

# Local maxima within this share of the largest range are tied, and the shortest life wins.
TIE = 1e-3
# Starting points along a sinusoid; every peak among them is then refined.
PHASES = 32
REACH, LARGEST = 6, 7  # rows of `span_room`


@inlined
def span_size(span: Tensor, shear: bool) -> float:
    """Return the span's largest range on any plane: λ1 − λ3 for shear, else the largest |λ|."""
    high, low = extreme_values(span)
    return high - low if shear else max(high, -low)


@inlined
def size_bound(span: Tensor, shear: bool) -> float:
    """Return a bound on `span_size`: at most 16% above it, and far cheaper."""
    mean, j2 = mean_and_j2(span)
    return 2.0 * math.sqrt(j2) if shear else abs(mean) + 2.0 / ROOT3 * math.sqrt(j2)


@inlined
def span_between(path: Array, first: int, second: int) -> Tensor:
    """Return the tensor at step `first` less that at step `second`."""
    return blend(1.0, at(path, first), -1.0, at(path, second))


@inner
def span_at_phase(path: Array, phase: float) -> Tensor:
    """Return the difference of a sinusoid's tensors at `phase` and half a cycle later."""
    return blend(2.0 * math.cos(phase), at(path, 1), 2.0 * math.sin(phase), at(path, 2))


@inner
def _crest(phase: float, value: float, slope: float, size: float) -> float:
    # Twice the distance at fixed directions, to land on the far side of the dip between the peaks.
    return phase + 2.0 * math.atan(slope / value) if 0.9 * size < abs(value) < size else math.nan


@inner
def rival_phases(path: Array, phase: float, shear: bool) -> Vector:
    """Where to seek the peaks that other principal directions give; NaN if they cannot tie.

    Such a peak can lie nearer to the one at `phase` than the samples lie to each other.
    """
    (a, b, c), first, second, third = principal(span_at_phase(path, phase))
    rate = span_at_phase(path, phase + 0.5 * math.pi)
    p, q, r = normal_part(rate, first), normal_part(rate, second), normal_part(rate, third)
    if shear:
        a, b, c, p, q, r = a - b, b - c, c - a, p - q, q - r, r - p
    size = max(abs(a), abs(c))
    return _crest(phase, a, p, size), _crest(phase, b, q, size), _crest(phase, c, r, size)


@inner
def farthest_step(path: Array, origin: Tensor, shear: bool, reach: Array) -> int:
    """Return the step farthest from `origin` by `size_bound`. `reach` gets each step's bound."""
    where = 0
    for step in range(len(path)):
        reach[step] = size_bound(blend(1.0, at(path, step), -1.0, origin), shear)
        where = step if reach[step] > reach[where] else where
    return where


@kernel
def span_room(steps: int) -> Array:
    """Return the work array of `largest_spans`: six components, and two rows of span sizes."""
    return np.zeros((8, steps + DOUBLES))


@inlined
def spans_from(room: Array, origin: Tensor, first: int) -> Tensor:
    """Return the spans from `origin` to the steps from `first` on, in lanes; the last repeats."""
    return blend(1.0, in_lanes(room, first), -1.0, origin)


@inner
def _farthest_in_lanes(room: Array, steps: int, origin: Tensor, shear: bool) -> int:
    reach, most = room[REACH], 0.0 * load(room, 0)
    for first in range(0, steps, DOUBLES):
        sizes = span_size(spans_from(room, origin, first), shear)
        store(reach, first, sizes)
        most = max(most, sizes)
    where, farthest = 0, greatest(most)
    while where < steps - 1 and reach[where] < farthest:
        where += 1
    return where


@inner
def largest_spans(path: Array, shear: bool, room: Array) -> float:
    """The largest span's size. `room[LARGEST, i]` is that from i to a later step, if it may tie."""
    steps, reach, largest = len(path), room[REACH], room[LARGEST]
    reach[steps:] = 0.0
    for step in range(steps + DOUBLES):
        for k in range(6):
            room[k, step] = path[min(step, steps - 1), k]
    first = _farthest_in_lanes(room, steps, at(path, 0), shear)
    second = _farthest_in_lanes(room, steps, at(path, first), shear)
    best = float(reach[second])
    centre = blend(0.5, at(path, first), 0.5, at(path, second))
    outermost = reach[_farthest_in_lanes(room, steps, centre, shear)]
    for i in range(steps):
        largest[i], tied = 0.0, best * (1.0 - TIE)
        # The triangle inequality, about the centre, discards most pairs unseen.
        if reach[i] + outermost <= tied:
            continue
        most = 0.0 * load(room, 0)
        for j in range(i + 1, steps, DOUBLES):
            if bits(load(reach, j) > tied - reach[i]):
                most = max(most, span_size(spans_from(room, at(path, i), j), shear))
        largest[i] = greatest(most)
        best = max(best, largest[i])
    return best


@inner
def is_peak(values: Array, i: int) -> bool:
    """Return whether value `i` is a local maximum among values round a circle."""
    return bool(values[i] > values[i - 1] and values[i] >= values[(i + 1) % len(values)])


@inner
def _at_phase(path: Array, phase: float) -> Tensor:
    return blend(1.0, at(path, 0), 0.5, span_at_phase(path, phase))


@inner
def _peak_of_sinusoid(path: Array, values: Array) -> Tensor:
    spacing = 2.0 * math.pi / PHASES
    highest, peak = -math.inf, at(path, 0)
    for i in range(PHASES):
        instant = _at_phase(path, i * spacing)
        values[i] = extreme_values(instant)[0]
        if values[i] > highest:
            highest, peak = values[i], instant
    for i in range(PHASES):
        if is_peak(values, i):
            phase = spacing * (i + vertex(values[i - 1], values[i], values[(i + 1) % PHASES]))
            instant = _at_phase(path, phase)
            value = extreme_values(instant)[0]
            if value > highest:
                highest, peak = value, instant
    return peak


@inner
def _peak_of_steps(path: Array) -> Tensor:
    highest, peak = -math.inf, 0
    for step in range(len(path)):
        mean, j2 = mean_and_j2(at(path, step))
        if mean + 2.0 / ROOT3 * math.sqrt(j2) > highest:
            value = extreme_values(at(path, step))[0]
            highest, peak = (value, step) if value > highest else (highest, peak)
    return at(path, peak)


@inner
def peak_instant(path: Array, harmonic: bool, values: Array) -> Tensor:
    """The tensor with the cycle's largest principal value. `values` is room for PHASES numbers."""
    return _peak_of_sinusoid(path, values) if harmonic else _peak_of_steps(path)


def peak_values(paths: Array, harmonic: bool) -> Array:
    """Return (2, nodes): the largest principal and von Mises value over each node's cycle."""
    found = np.full((2, len(paths)), np.nan)
    if harmonic:  # a kernel each, so that a run compiles only the one that it needs
        _sinusoid_peaks(paths, np.empty(PHASES), found)
    else:
        _step_peaks(paths, found)
    return found


@kernel
def _sinusoid_peaks(paths: Array, values: Array, found: Array) -> None:
    for node in range(len(paths)):
        path, j2 = paths[node], 0.0
        if is_finite(path):
            for step in range(PHASES):
                j2 = max(j2, mean_and_j2(_at_phase(path, step * 2.0 * math.pi / PHASES))[1])
            found[0, node] = extreme_values(_peak_of_sinusoid(path, values))[0]
            found[1, node] = math.sqrt(3.0 * j2)


@kernel
def _step_peaks(paths: Array, found: Array) -> None:
    for node in range(len(paths)):
        path, j2 = paths[node], 0.0
        if is_finite(path):
            for step in range(len(path)):
                j2 = max(j2, mean_and_j2(at(path, step))[1])
            found[0, node] = extreme_values(_peak_of_steps(path))[0]
            found[1, node] = math.sqrt(3.0 * j2)
