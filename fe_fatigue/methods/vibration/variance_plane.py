"""The plane on which a random normal or shear stress has its largest variance.

The variance is scanned on a grid of planes. Newton's method then climbs from each plane that
could, for all the grid can tell, lie beside the highest of the several maxima.
"""

import math
from functools import cache

import numpy as np

from fe_fatigue.algebra import Tensor, Vector, cross, dot, traction_weights, unit
from fe_fatigue.compiled import inlined, inner, kernel
from fe_fatigue.planes.search_history import spread_normals
from fe_fatigue.tensors import Array

_PLANES = 256  # no normal is farther than 9° from one of them
_WITHIN = 0.90  # cos²(2 × 9°): the least share of a maximum that its nearest plane shows
_SAME = math.cos(math.radians(12))  # a start so near to a top that is known leads there again


def largest_variance(variance: Array, shear: bool) -> tuple[Array, Array]:
    """Return the unit normal (rows, 3), and the weights (rows, 6) that give the plane's stress.

    `variance`, (rows, 6, 6), is the covariance of the components. The largest shear acts on two
    planes at right angles, of which one is given.
    """
    frames, forms = _grid(shear)
    with np.errstate(invalid="ignore"):
        size = np.trace(variance, axis1=1, axis2=2)
        variance = variance / np.where(size > 0, size, 1.0)[:, None, None]
        entries, scan = variance[:, *np.triu_indices(6)], np.empty((len(size), forms.shape[1]))
        for row in range(0, len(scan), 16):  # on more rows, BLAS sets its threads against ours
            np.matmul(entries[row : row + 16], forms, out=scan[row : row + 16])
    return _search(variance, scan, frames, shear)


@cache
def _grid(shear: bool) -> tuple[Array, Array]:
    """Each plane's normal and two axes, and what turns a covariance's 21 entries into the scan.

    For shear the scan is Mohr's circle of the variance in the plane: centre, cosine and sine part.
    """
    n = spread_normals(_PLANES)
    a = np.cross([0.0, 0.0, 1.0], n) / np.hypot(n[:, :1], n[:, 1:2])
    b = np.cross(n, a)
    i, j = np.triu_indices(6)

    def form(first: Array, second: Array) -> Array:
        p, q = (np.array(traction_weights.py_func(n.T, v.T)) for v in (first, second))  # type: ignore[attr-defined]
        return np.asarray((p[i] * q[j] + p[j] * q[i]) * np.where(i == j, 0.5, 1.0)[:, None])

    circle = [(form(a, a) + form(b, b)) / 2, (form(a, a) - form(b, b)) / 2, form(a, b)]
    return np.stack([n, a, b], axis=1), np.hstack(circle) if shear else form(n, n)


@inlined
def _dot6(a: Tensor, b: Tensor) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@inner
def _times(v: Array, d: Tensor) -> Tensor:
    a = b = c = e = f = g = 0.0
    for i in range(6):
        a, b, c = a + v[i, 0] * d[i], b + v[i, 1] * d[i], c + v[i, 2] * d[i]
        e, f, g = e + v[i, 3] * d[i], f + v[i, 4] * d[i], g + v[i, 5] * d[i]
    return a, b, c, e, f, g


@inlined
def _plus(a: Vector, times: float, b: Vector) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@inner
def _slopes(v: Array, n: Vector, q: Vector, shear: bool) -> tuple[float, Vector, Tensor]:
    """The variance, half its gradient, and minus half its Hessian (as xx yy zz xy yz xz).

    The three turns take n towards q, n towards r, and q towards r, where r = n × q.
    """
    r = cross(n, q)
    nn, qq, nq = traction_weights(n, n), traction_weights(q, q), traction_weights(n, q)
    nr, qr = traction_weights(n, r), traction_weights(q, r)
    t = _times(v, nq if shear else nn)
    tnn, tqq, tnq, tnr, tqr = _dot6(t, nn), _dot6(t, qq), _dot6(t, nq), _dot6(t, nr), _dot6(t, qr)
    trr, vnr = t[0] + t[1] + t[2] - tnn - tqq, _times(v, nr)
    if not shear:
        xx = 2 * (tnn - tqq) - 4 * _dot6(nq, _times(v, nq))
        yy, xy = 2 * (tnn - trr) - 4 * _dot6(nr, vnr), -2 * tqr - 4 * _dot6(nq, vnr)
        return tnn, (2 * tnq, 2 * tnr, 0.0), (xx, yy, tnn, xy, 0.0, 0.0)
    e = (qq[0] - nn[0], qq[1] - nn[1], qq[2] - nn[2], qq[3] - nn[3], qq[4] - nn[4], qq[5] - nn[5])
    ve = _times(v, e)
    xx, yy, zz = 4 * tnq - _dot6(e, ve), tnq - _dot6(qr, _times(v, qr)), tnq - _dot6(nr, vnr)
    xy, xz = 1.5 * tnr - _dot6(qr, ve), -1.5 * tqr - _dot6(nr, ve)
    yz = 0.5 * (tnn + tqq) - trr - _dot6(qr, vnr)
    return tnq, (tqq - tnn, tqr, tnr), (xx, yy, zz, xy, yz, xz)


@inner
def _climb(v: Array, n: Vector, q: Vector, shear: bool) -> tuple[float, Vector, Vector]:
    """The nearest maximum, by Newton's steps, damped until they rise."""
    value, g, h = _slopes(v, n, q, shear)
    damping = 1e-7
    for _ in range(80):
        shift = damping * value
        a, b = (h[0] + shift, h[3], h[5]), (h[3], h[1] + shift, h[4])
        c = (h[5], h[4], h[2] + shift)
        bc, ca, ab = cross(b, c), cross(c, a), cross(a, b)
        volume = dot(a, bc)
        if not (a[0] > 0 and ab[2] > 0 and volume > 0):
            damping = max(4 * damping, 1e-4)
            continue
        x, y, z = _plus(_plus(_plus((0.0, 0.0, 0.0), g[0], bc), g[1], ca), g[2], ab)
        x, y, z = x / volume, y / volume, z / volume
        if x * g[0] + y * g[1] + z * g[2] <= 1e-13 * value:
            break
        r = cross(n, q)
        new_n = unit(_plus(_plus(n, x - y * z / 2, q), y + x * z / 2, r))
        new_q = _plus(_plus(q, -x - y * z / 2, n), z - x * y / 2, r)
        new_q = unit(cross(cross(new_n, new_q), new_n))
        new_value, new_g, new_h = _slopes(v, new_n, new_q, shear)
        if new_value > value:
            value, g, h, n, q = new_value, new_g, new_h, new_n, new_q
            damping = max(damping / 8, 1e-7)
        else:
            damping = max(4 * damping, 1e-4)
    return value, n, q


@kernel
def _search(variance: Array, scan: Array, frames: Array, shear: bool) -> tuple[Array, Array]:
    normal, weights = np.empty((len(scan), 3)), np.empty((len(scan), 6))
    values, starts = np.empty(_PLANES), np.empty(_PLANES, np.int64)
    for row in range(len(scan)):
        found, top = scan[row], 0.0
        for p in range(_PLANES):
            values[p] = found[p]
        if shear:
            for p in range(_PLANES):
                values[p] += math.sqrt(found[_PLANES + p] ** 2 + found[2 * _PLANES + p] ** 2)
        for p in range(_PLANES):
            top = max(top, values[p])
        count = 0
        for p in range(_PLANES):
            starts[count] = p
            count += values[p] > _WITHIN * top and top > 1e-14
        blank = 0.0 * values[0]  # NaN stays NaN; where nothing varies, any plane will do
        best, best_n, best_q = 0.0, (1.0 + blank, blank, blank), (blank, 1.0 + blank, blank)
        while count:
            p = starts[0]
            for i in range(count):
                p = starts[i] if values[starts[i]] > values[p] else p
            f = frames[p]
            start, q = (f[0, 0], f[0, 1], f[0, 2]), (f[1, 0], f[1, 1], f[1, 2])
            if shear:
                angle = 0.5 * math.atan2(found[2 * _PLANES + p], found[_PLANES + p])
                q = unit(_plus(q, math.tan(angle), (f[2, 0], f[2, 1], f[2, 2])))
            value, n, q = _climb(variance[row], start, q, shear)
            if value > best:
                best, best_n, best_q = value, n, q
            left = 0
            for i in range(count):
                other, near = starts[i], 0.0
                for x, y, z in (start, n, q if shear else n):
                    f = frames[other]
                    near = max(near, abs(f[0, 0] * x + f[0, 1] * y + f[0, 2] * z))
                starts[left] = other
                left += near < _SAME and values[other] > _WITHIN * best
            count = left
        d = traction_weights(best_n, best_q if shear else best_n)
        for i in range(3):
            normal[row, i], weights[row, i], weights[row, i + 3] = best_n[i], d[i], d[i + 3]
    return normal, weights
