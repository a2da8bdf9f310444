"""Vectors and tensors as tuples, which stay in registers inside the kernels.

There are no branches on values, so their numbers may be lanes as well as floats.
"""

import math

from fe_fatigue.compiled import inlined
from fe_fatigue.lanes import choose, load
from fe_fatigue.tensors import Array

Vector = tuple[float, float, float]
Tensor = tuple[float, float, float, float, float, float]

ROOT3 = math.sqrt(3.0)


@inlined
def dot(a: Vector, b: Vector) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    """Return a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    """Return the vector p a + q b."""
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@inlined
def unit(a: Vector) -> Vector:
    """Return `a` scaled to length 1."""
    scale = 1.0 / math.sqrt(dot(a, a))
    return a[0] * scale, a[1] * scale, a[2] * scale


@inlined
def tangents(n: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors that complete `n` to an orthonormal set (Duff and others, 2017)."""
    sign = math.copysign(1.0, n[2])
    a = -1.0 / (sign + n[2])
    b = n[0] * n[1] * a
    return (1.0 + sign * n[0] ** 2 * a, sign * b, -sign * n[0]), (b, sign + n[1] ** 2 * a, -n[1])


@inlined
def at(path: Array, step: int) -> Tensor:
    """Return the tensor at one step of `path`, (steps, 6)."""
    return path[step, 0], path[step, 1], path[step, 2], path[step, 3], path[step, 4], path[step, 5]


@inlined
def in_lanes(rows: Array, start: int) -> Tensor:
    """Return a tensor of lanes from six rows of a contiguous array, at its flat index `start`."""
    width = rows.shape[1]
    normal = load(rows, start), load(rows, start + width), load(rows, start + 2 * width)
    start += 3 * width
    return normal + (load(rows, start), load(rows, start + width), load(rows, start + 2 * width))  # noqa: RUF005


@inlined
def pick(condition: bool, a: Vector, b: Vector) -> Vector:
    """Return `a` where the condition holds, and else `b`."""
    return (
        choose(condition, a[0], b[0]),
        choose(condition, a[1], b[1]),
        choose(condition, a[2], b[2]),
    )


@inlined
def blend(p: float, a: Tensor, q: float, b: Tensor) -> Tensor:
    """Return the tensor p a + q b."""
    return (
        p * a[0] + q * b[0],
        p * a[1] + q * b[1],
        p * a[2] + q * b[2],
        p * a[3] + q * b[3],
        p * a[4] + q * b[4],
        p * a[5] + q * b[5],
    )


@inlined
def contract(a: Tensor, b: Tensor) -> float:
    """The double dot product."""
    normal = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    return normal + 2.0 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@inlined
def traction(t: Tensor, n: Vector) -> Vector:
    """Return the traction vector t · n on the plane with unit normal `n`."""
    return (
        t[0] * n[0] + t[3] * n[1] + t[5] * n[2],
        t[3] * n[0] + t[1] * n[1] + t[4] * n[2],
        t[5] * n[0] + t[4] * n[1] + t[2] * n[2],
    )


@inlined
def traction_weights(n: Vector, along: Vector) -> Tensor:
    """Return six weights that turn a tensor into its traction on plane `n`, along `along`."""
    return (
        n[0] * along[0],
        n[1] * along[1],
        n[2] * along[2],
        n[0] * along[1] + n[1] * along[0],
        n[1] * along[2] + n[2] * along[1],
        n[0] * along[2] + n[2] * along[0],
    )


@inlined
def normal_part(t: Tensor, n: Vector) -> float:
    """Return the normal stress or strain on the plane with unit normal `n`."""
    return dot(traction(t, n), n)


@inlined
def mean_and_j2(t: Tensor) -> tuple[float, float]:
    """Return the hydrostatic value, and the deviator's second invariant J2."""
    normal = (t[0] - t[1]) ** 2 + (t[1] - t[2]) ** 2 + (t[2] - t[0]) ** 2
    return (t[0] + t[1] + t[2]) * (1 / 3), normal * (1 / 6) + t[3] ** 2 + t[4] ** 2 + t[5] ** 2


@inlined
def _unit_deviator(t: Tensor, mean: float, size: float) -> Tensor:
    """Scaled to J2 = 3, so that its principal values are 2 cos(Lode angle + 120° k)."""
    k = choose(size > 1e-140, 1.0 / size, 0.0)
    return (t[0] - mean) * k, (t[1] - mean) * k, (t[2] - mean) * k, t[3] * k, t[4] * k, t[5] * k


@inlined
def _distinct_value(s: Tensor) -> float:
    """The principal value of a unit deviator that lies apart from the other two.

    It is a simple root of λ³ − 3λ = det, so Newton's method needs no trigonometry.
    """
    det = dot((s[0], s[3], s[5]), cross((s[3], s[1], s[4]), (s[5], s[4], s[2])))
    size = min(abs(det), 2.0)
    root = ROOT3 + size * (0.16415 - size * (0.01930 - size * 0.002107))
    for _ in range(2):
        root = (2.0 * root**3 + size) / (3.0 * root**2 - 3.0)
    return math.copysign(root, det)


@inlined
def extreme_values(t: Tensor) -> tuple[float, float]:
    """The largest and the smallest principal value."""
    mean, j2 = mean_and_j2(t)
    size = math.sqrt(j2 * (1 / 3))
    apart = _distinct_value(_unit_deviator(t, mean, size))
    gap = math.sqrt(max(3.0 - 0.75 * apart**2, 0.0))
    high, low = max(apart, gap - 0.5 * apart), min(apart, -gap - 0.5 * apart)
    return mean + size * high, mean + size * low


@inlined
def principal(t: Tensor) -> tuple[Vector, Vector, Vector, Vector]:
    """The principal values, largest first, and their three directions; sound when two are equal."""
    mean, j2 = mean_and_j2(t)
    size = math.sqrt(j2 * (1 / 3))
    s = _unit_deviator(t, mean, size)
    apart = _distinct_value(s)
    x, y, z = (s[0] - apart, s[3], s[5]), (s[3], s[1] - apart, s[4]), (s[5], s[4], s[2] - apart)
    axis = cross(x, y)
    for other in (cross(y, z), cross(z, x)):
        axis = pick(dot(other, other) > dot(axis, axis), other, axis)
    axis = unit(axis)

    u, v = tangents(axis)
    along_u = traction(s, u)
    half, shear = dot(along_u, u) + 0.5 * apart, dot(along_u, v)
    gap = math.sqrt(half**2 + shear**2)
    p = choose(half >= 0.0, gap + half + 1e-100, shear)
    upper = unit(mix(p, u, choose(half >= 0.0, shear, gap - half), v))
    lower = cross(axis, upper)

    alone, centre, on_top = mean + size * apart, mean - 0.5 * size * apart, apart > 0.0
    high, low = centre + size * gap, centre - size * gap
    values = pick(on_top, (alone, high, low), (high, low, alone))
    return values, pick(on_top, axis, upper), pick(on_top, upper, lower), pick(on_top, lower, axis)


@inlined
def vertex(left: float, middle: float, right: float) -> float:
    """Where the parabola through values at -1, 0 and 1 is highest, within that interval."""
    bend = 2.0 * middle - left - right
    if bend > 0.5 * abs(right - left):
        return 0.5 * (right - left) / bend
    if max(left, right) <= middle:
        return 0.0
    return 1.0 if right > left else -1.0
