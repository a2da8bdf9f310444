"""The critical plane of a history of many cycles (variable amplitude): that of most damage.

Each trial plane needs its own rainflow count and Miner's sum, so this search climbs from a fixed
set of planes. `search_cycle` serves a single cycle, counts nothing, and bounds every orientation.

Every plane of a near-uniform set is counted; for shear, along four directions in it. The better
ones then climb in rounds of halving steps, and the weaker drop out after each round.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.algebra import Tensor, Vector, cross, dot, mix, tangents, traction_weights, vertex
from fe_fatigue.compiled import inner, kernel
from fe_fatigue.planes.counting import (
    SPARE,
    Counting,
    History,
    count_exactly,
    counting_room,
    cycle_damage,
    cycle_parameter,
    describe_cycle,
    rough_damage,
)
from fe_fatigue.planes.measure import is_finite
from fe_fatigue.planes.quantities import OF_SHEAR, OF_STRAIN, Planes
from fe_fatigue.signals.rainflow import COUNT
from fe_fatigue.tensors import Array, Indices

COARSE = 128  # normals, about 13° apart
CLIMBERS = (24, 12, 8, 4, 2, 1, 1)  # in each round
FIRST_STEP = math.radians(8)

LEADERS = 6  # the best planes, which a search hands on


class Search(NamedTuple):
    """Where a search starts, and how far it climbs."""

    # (nodes or 1, planes, 6): a normal, and a direction in its plane, or NaN to seek one
    starts: Array
    climbers: Indices  # in each round
    step: float  # of the first round, in radians
    apart: float  # the least angle between two climbers, if above half a step
    tilts: bool  # if not, only the direction climbs


def spread_normals(count: int) -> Array:
    """Return (count, 3) normals, spread evenly over a hemisphere."""
    height, turn = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])


def from_normals(normals: Array) -> Array:
    """Return `Search.starts` for (nodes or 1, planes, 3) normals."""
    return np.concatenate([normals, np.full(normals.shape, np.nan)], axis=2)


def full_search(normals: Array | None) -> Search:
    """Return the search of all planes, or that of the directions in (nodes, 3) given ones."""
    starts = from_normals(COARSE_NORMALS[None] if normals is None else normals[:, None])
    return Search(starts, np.array(CLIMBERS), FIRST_STEP, 0.0, normals is None)


COARSE_NORMALS = spread_normals(COARSE)

Candidate = tuple[float, Vector, Vector]  # the damage, the normal, and a direction in the plane


@inner
def _with_damage(history: History, counting: Counting, n: Vector, along: Vector) -> Candidate:
    shear = counting.counted & OF_SHEAR != 0
    return rough_damage(history, counting, n, along if shear else n), n, along


@inner
def _turned(candidate: Candidate, axis: int, angle: float) -> tuple[Vector, Vector]:
    """Axes 0 and 1 tilt the normal; axis 2 turns the direction within the plane."""
    (_, n, along), cos, sin = candidate, math.cos(angle), math.sin(angle)
    if axis == 0:
        return mix(cos, n, sin, along), mix(cos, along, -sin, n)
    if axis == 1:
        return mix(cos, n, sin, cross(n, along)), along
    return n, mix(cos, along, sin, cross(n, along))


@inner
def _climbed(
    history: History, counting: Counting, best: Candidate, step: float, axes: range
) -> Candidate:
    """Along each axis: stride uphill while that gains, then try the top of a parabola."""
    for axis in axes:
        start, left, right, angle = best, 0.0, 0.0, -step
        for trial in range(8):
            found = _with_damage(history, counting, *_turned(start, axis, angle))
            gained = found[0] > best[0]
            best = found if gained else best
            if trial == 0:
                left, angle = found[0], step
            elif trial == 1:
                right = found[0]
                angle = step * vertex(left**0.125, start[0] ** 0.125, right**0.125)
                if abs(angle) < 0.05 * step:
                    break
                angle *= 2.0 if abs(angle) == step else 1.0
            elif gained and abs(angle) > step:
                angle += math.copysign(step, angle)
            else:
                break
    return best


@inner
def _spread(covariance: Array, a: Tensor, b: Tensor) -> float:
    total = 0.0
    for i in range(6):
        for j in range(6):
            total += a[i] * covariance[i, j] * b[j]
    return total


@inner
def _best_direction(
    history: History, counting: Counting, covariance: Array, n: Vector
) -> Candidate:
    """Of four, from that of most variance. Shear that keeps to a line is largest along it."""
    u, v = tangents(n)
    a, b = traction_weights(n, u), traction_weights(n, v)
    uu, vv, uv = _spread(covariance, a, a), _spread(covariance, b, b), _spread(covariance, a, b)
    angle, best = 0.5 * math.atan2(2.0 * uv, uu - vv), (-1.0, n, u)
    turns = counting.counted & OF_SHEAR != 0 and uu * vv - uv**2 > 1e-12 * (uu + vv) ** 2
    for _ in range(4 if turns else 1):
        found = _with_damage(history, counting, n, mix(math.cos(angle), u, math.sin(angle), v))
        best, angle = found if found[0] > best[0] else best, angle + 0.25 * math.pi
    return best


@inner
def _take(candidates: Array, row: int) -> Candidate:
    f = candidates[row]
    return f[0], (f[1], f[2], f[3]), (f[4], f[5], f[6])


@inner
def _put(candidates: Array, row: int, candidate: Candidate) -> None:
    f = candidates[row]
    f[0], (f[1], f[2], f[3]), (f[4], f[5], f[6]) = candidate


@inner
def _keep_best(candidates: Array, count: int, wanted: int, apart: float) -> int:
    """Move the best to the front, without those that a better one lies beside."""
    kept = 0
    for _ in range(count):
        top = kept
        for row in range(kept, count):
            top = row if candidates[row, 0] > candidates[top, 0] else top
        if kept == min(wanted, count) or candidates[top, 0] < 0.0:
            break
        candidate = _take(candidates, top)
        _put(candidates, top, _take(candidates, kept))
        _put(candidates, kept, candidate)
        kept += 1
        for row in range(kept, count):
            if abs(dot(_take(candidates, row)[1], candidate[1])) > math.cos(apart):
                candidates[row, 0] = -1.0
        if kept == count:
            break
    return kept


@inner
def _search(
    history: History,
    counting: Counting,
    covariance: Array,
    search: Search,
    starts: Array,
    candidates: Array,
) -> int:
    """Leave the best candidates at the front, in order; return how many."""
    count, shear, step = len(starts), counting.counted & OF_SHEAR != 0, search.step
    axes = range(0 if search.tilts else 2, 3 if shear else 2)
    for row in range(count):
        f = starts[row]
        n, along = (f[0], f[1], f[2]), (f[3], f[4], f[5])
        if math.isnan(along[0]):
            _put(candidates, row, _best_direction(history, counting, covariance, n))
        elif count == 1 and len(search.climbers) == 0:
            _put(candidates, row, (0.0, n, along))
        else:
            _put(candidates, row, _with_damage(history, counting, n, along))
    for climbers in search.climbers:
        count = _keep_best(candidates, count, climbers, max(0.5 * step, search.apart))
        for row in range(count if candidates[0, 0] > 0.0 else 0):
            _put(candidates, row, _climbed(history, counting, _take(candidates, row), step, axes))
        step *= 0.5
    return max(_keep_best(candidates, count, LEADERS, search.apart), 1)


@inner
def _sum_exactly(
    stress: Array,
    strain: Array,
    history: History,
    counting: Counting,
    candidate: Candidate,
    damage: Array,
    worst: Any,
) -> float:
    """Fill each event's damage. `worst` gets the most damaging cycle; its parameter is returned."""
    most = -1.0, 0.0
    n, along = candidate[1], candidate[2] if counting.counted & OF_SHEAR else candidate[1]
    history.cycles[0] = 0.0
    describe_cycle(history.cycles[0], counting.counted, worst)
    for event in range(len(counting.repeats)):
        damage[event] = 0.0
        for row in range(count_exactly(stress, strain, history, counting, n, along, event)):
            cycle = history.cycles[row]
            describe_cycle(cycle, counting.counted, history.plane)
            parameter = cycle_parameter(counting, history.plane, history.strength[event])
            done = cycle_damage(counting, history.plane, parameter)
            damage[event] += counting.repeats[event] * cycle[COUNT] * done
            if (done, parameter) > most:
                most = done, parameter
                describe_cycle(cycle, counting.counted, worst)
    return most[1]


@kernel
def search_history(
    stress: Array,
    strain: Array,
    strength: Array,
    counting: Counting,
    search: Search,
    planes: Planes,
) -> tuple[Array, Array, Array, int]:
    """Fill in the most damaging cycle's quantities.

    `strength` is (nodes, events). Returns each event's damage, (nodes, events), that cycle's
    parameter, the best planes as (nodes, LEADERS, 6) normals and directions, and the counts made.
    """
    nodes, steps = stress.shape[:2]
    damage = np.full((nodes, len(counting.repeats)), np.nan)
    parameters, leaders = np.full(nodes, np.nan), np.full((nodes, LEADERS, 6), np.nan)
    turns, stack, cycles, room = counting_room(steps, counting)
    paths, candidates = np.zeros((2, 6, steps + SPARE), np.float32), np.empty((COARSE, 7))
    signals = np.zeros((3, steps + SPARE), np.float32)
    spare, passes = planes[:1].copy(), np.zeros(1, np.int64)
    covariance = np.empty((6, 6))
    for node in range(nodes):
        if not (is_finite(stress[node]) and is_finite(strain[node])):
            continue
        own, factors = stress[node], strength[node]
        history = History(
            paths[0], paths[1], signals, own, turns, stack, cycles, room, spare[0], passes, factors
        )
        _transpose(stress[node], paths[0])
        _transpose(strain[node], paths[1])
        starts = search.starts[node if len(search.starts) > 1 else 0]
        if math.isnan(starts[0, 3]):
            path = strain[node] if counting.counted & OF_STRAIN else stress[node]
            _fill_covariance(path, covariance)
        count = _search(history, counting, covariance, search, starts, candidates)
        candidate = _take(candidates, 0)
        parameters[node] = _sum_exactly(
            stress[node], strain[node], history, counting, candidate, damage[node], planes[node]
        )
        for row in range(LEADERS):
            for k in range(6):
                leaders[node, row, k] = candidates[min(row, count - 1), k + 1]
    return damage, parameters, leaders, passes[0]


@inner
def _transpose(path: Array, rows: Array) -> None:
    for step in range(len(path)):
        for k in range(6):
            rows[k, step] = path[step, k]


@inner
def _fill_covariance(path: Array, covariance: Array) -> None:
    steps = len(path)
    for i in range(6):
        for j in range(i + 1):
            both = first = second = 0.0
            for step in range(steps):
                a, b = path[step, i] - path[0, i], path[step, j] - path[0, j]
                both, first, second = both + a * b, first + a, second + b
            covariance[i, j] = covariance[j, i] = both - first * second / steps
