"""A sampled cycle's amplitudes on lanes of planes, in single precision."""

import math
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.algebra import Vector, tangents, traction_weights
from fe_fatigue.compiled import inlined, inner, kernel
from fe_fatigue.lanes import BYTES, SINGLES, bits, choose, load, store
from fe_fatigue.planes.outline import ROUNDING, Outline
from fe_fatigue.tensors import Array, Indices

Point = tuple[Any, Any]


class ChordRoom(NamedTuple):
    """Work arrays for `shear_amplitudes`."""

    points: Array  # flat (steps, 2, lanes): the shear vectors
    ends: Indices  # (2, steps): the steps that may end a longer chord


@kernel
def chord_room(steps: int) -> ChordRoom:
    """Return the work arrays for paths of this many steps."""
    points: Any = np.zeros((2 * steps + 1) * SINGLES, np.float32)
    # Lanes that straddle two cache lines take twice as long to store.
    skip = (BYTES - np.int64(points.ctypes.data) % BYTES) // points.itemsize
    return ChordRoom(points[skip:], np.zeros((2, steps), np.int64))


@inlined
def normals_in_lanes(rows: Array, first: int) -> Vector:
    """Return the lanes of normals from column `first` of `rows`, (3, planes)."""
    width = rows.shape[1]
    return load(rows, first), load(rows, width + first), load(rows, 2 * width + first)


@inlined
def _resolved(spokes: Array, step: int, w: Any) -> Any:
    """A spoke has no zz."""
    s = spokes[step]
    return s[0] * w[0] + s[1] * w[1] + s[3] * w[3] + s[4] * w[4] + s[5] * w[5]


@inner
def normal_amplitudes(
    outline: Outline, normals: Array, count: int, amplitudes: Array, means: Array
) -> None:
    """Fill in the normal component's amplitude and mean, in the outline's own origin and unit."""
    spokes, steps, mirrored = outline.spokes, outline.counts[0], outline.counts[1]
    for first in range(0, count, SINGLES):
        n = normals_in_lanes(normals, first)
        weights = traction_weights(n, n)
        low = high = 0.0 * n[0]
        for step in range(steps):
            value = _resolved(spokes, step, weights) + spokes[step, 2]
            low, high = min(low, value), max(high, value)
        if mirrored:
            low, high = min(low, -high), max(high, -low)
        store(amplitudes, first, 0.5 * (high - low))
        store(means, first, 0.5 * (high + low))


@inlined
def _point(points: Array, step: int) -> Point:
    return load(points, 2 * step * SINGLES), load(points, (2 * step + 1) * SINGLES)


@inlined
def _square_between(a: Point, b: Point) -> Any:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


@inlined
def _farther(square: Any, point: Point, most: Any, far: Point) -> tuple[Any, Point]:
    gains = square > most
    return max(square, most), (choose(gains, point[0], far[0]), choose(gains, point[1], far[1]))


@inlined
def _longest_square(room: ChordRoom, steps: int, start: Point) -> Any:
    """From a first guess: the chord from `start` to the point farthest from it.

    A longer chord has one end outside the circle on the guess. Its other end lies no farther inside
    that circle than the outermost point lies outside it.
    """
    (points, ends), best, far = room, 0.0 * start[0], start
    for step in range(steps):
        point = _point(points, step)
        best, far = _farther(_square_between(point, start), point, best, far)
    middle = 0.5 * (start[0] + far[0]), 0.5 * (start[1] + far[1])
    outermost = circle = 0.25 * (1.0 + ROUNDING) * best
    outside = near = 0
    for step in range(steps):
        square = _square_between(_point(points, step), middle)
        outermost, ends[0, outside] = max(outermost, square), step
        outside += bits(square > circle) != 0
    if outside == 0:
        return best
    inside = max(math.sqrt(best) - math.sqrt(outermost), 0.0) ** 2
    for step in range(steps):
        ends[1, near] = step
        near += bits(_square_between(_point(points, step), middle) >= inside) != 0
    for i in range(0, outside, 2):
        one, two = _point(points, ends[0, i]), _point(points, ends[0, min(i + 1, outside - 1)])
        for j in range(near):
            other = _point(points, ends[1, j])
            best = max(best, max(_square_between(one, other), _square_between(two, other)))
    return best


@inner
def shear_amplitudes(
    outline: Outline, normals: Array, count: int, amplitudes: Array, room: ChordRoom
) -> None:
    """Fill in half the longest chord of the tensor shear, in the outline's own unit."""
    spokes, steps, mirrored = outline.spokes, outline.counts[0], outline.counts[1]
    for first in range(0, count, SINGLES):
        n = normals_in_lanes(normals, first)
        (u, v), most = tangents(n), 0.0 * n[0]
        along_u, along_v, far = traction_weights(n, u), traction_weights(n, v), (most, most)
        if mirrored:  # the longest chord passes through the centre
            for step in range(steps):
                x, y = _resolved(spokes, step, along_u), _resolved(spokes, step, along_v)
                most = max(most, x**2 + y**2)
        else:
            for step in range(steps):
                x, y = _resolved(spokes, step, along_u), _resolved(spokes, step, along_v)
                store(room.points, 2 * step * SINGLES, x)
                store(room.points, (2 * step + 1) * SINGLES, y)
                most, far = _farther(x**2 + y**2, (x, y), most, far)
            most = 0.25 * _longest_square(room, steps, far)
        store(amplitudes, first, math.sqrt(most))
