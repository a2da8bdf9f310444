"""One verdict for the welds and the parent metal: one failure, one ranked list and one map."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fe_fatigue.assessment.as_run import as_run
from fe_fatigue.assessment.checks.left_out import check_left_out
from fe_fatigue.assessment.findings import MOST_EXPLAINED, Fields, Findings, Place, label_fields
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.seams import SeamResult
from fe_fatigue.assessment.verdict import Failure, location
from fe_fatigue.assessment.worst_places import MOST_LISTED
from fe_fatigue.errors import InputError
from fe_fatigue.hot_spots import HotSpot, find_minima
from fe_fatigue.mesh import CellBlock
from fe_fatigue.methods.welds.assessment.guesses import check_weld_guesses
from fe_fatigue.methods.welds.assessment.solving import SolvedWeld
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results
from fe_fatigue.tensors import Indices, Mask

_PLACE = ("node", "position", "index", "instance", "side", "life", "weld")


def without_toes(part: Part, welds: list[SolvedWeld], notes: Notes) -> Part:
    """Return the part with the nodes that the welds stand for left out of its verdict."""
    if not (singular := _singular(part, welds)).any():
        return part
    if (singular[part.sides.origin] | part.excluded).all():
        raise InputError(
            "The welds cover every node, so no parent metal is left to judge. Name each weld's "
            "sets, or leave out the material."
        )
    notes.assume(
        f"The {singular.sum():,} nodes at and next to the welds are left out of the parent metal's "
        "verdict and map: the welds' curves stand for them.",
        code="weld-nodes-left-out",
    )
    return replace(part, excluded=part.excluded | singular[part.sides.origin])


def _singular(part: Part, welds: list[SolvedWeld]) -> Mask:
    """(the input's nodes,): singular on either side of a shell, and in any material."""
    singular = np.zeros(part.sides.count, bool)
    for one in welds:
        singular[part.sides.origin[one.seam.singular]] = True
    return singular


def join_welds(
    welds: list[SolvedWeld],
    metal: Findings | None,
    job: Any,
    results: Results,
    part: Part,
    notes: Notes,
) -> Findings:
    """Return the findings of the whole job. `metal` is None for welds alone."""
    check_weld_guesses(welds, job, part, notes)
    # Each hot spot, with its weld (0 for the parent metal) and its row there.
    found = [(spot, 0, spot.index) for spot in (metal.hot_spots if metal else [])]
    basins = []
    for number, one in enumerate(welds, 1):
        rows, basin = _minima(one)
        found += [(_spot(one, part, k, row), number, row) for k, row in enumerate(rows, 1)]
        basins.append(basin)
    found = _ranked(found, bool(metal and metal.failure.static), notes)
    ids = np.zeros((len(welds) + 1, MOST_LISTED + 2), np.int64)  # by weld, and by id within it
    for rank, (spot, number, _) in enumerate(found, 1):
        ids[number, min(spot.id, MOST_LISTED)] = rank
    spots, places = _listed(found, welds, metal)

    lowest = min(float(np.nanmin(one.result.safety_factor)) for one in welds)
    lowest = min(lowest, metal.failure.safety_factor) if metal else lowest
    first, number, row = found[0]
    if metal and not number:
        failure, critical = metal.failure, metal.critical
    else:
        one = welds[number - 1]
        critical = places[0].assessment
        failure = Failure(
            **{key: getattr(first, key) for key in _PLACE},
            region=0,
            normal=None,
            parameter=float(one.result.stress_range[row]),
            safety_factor=lowest,
            failure_probability=math.nan,
            utilisation=None,
        )
    # The parent metal's scatter says nothing of the welds, so the part has no probability.
    failure = replace(failure, safety_factor=lowest, failure_probability=math.nan)
    if not metal:
        notes.extend(results.notes)
        job = as_run(job, part, notes)
        check_left_out(job, part, critical, int(welds[number - 1].seam.nodes[row]), notes)
    job = metal.job if metal else job

    fields = _parent_fields(metal, _singular(part, welds), ids[0]) | label_fields(results.mesh)
    for number, (one, basin) in enumerate(zip(welds, basins, strict=True), 1):
        spot_ids = ids[number, np.minimum(basin, MOST_LISTED + 1)]
        _enter(fields, one, number, part.sides.origin[one.seam.nodes], spot_ids)
    fields["log10_life"] = np.log10(fields["life"])
    fields["damage"] = job.analysis.design_life / fields["life"]
    regions, seams = metal.regions if metal else [], tuple(map(_as_one_line, welds))
    return Findings(failure, spots, regions, fields, notes, job, results, critical, seams, places)


def _listed(
    found: list[tuple[HotSpot, int, int]], welds: list[SolvedWeld], metal: Findings | None
) -> tuple[list[HotSpot], tuple[Place, ...]]:
    """The ranked hot spots with their new numbers, and the leading ones with their working."""
    spots, places = [], []
    in_metal = {place.spot.id: place for place in metal.leading} if metal else {}
    for rank, (own, number, row) in enumerate(found, 1):
        spot = replace(own, id=rank)
        if number:
            point = welds[number - 1].assessment[row : row + 1]
            spot = replace(spot, mode_shares=point.mode_shares())
            places.append(Place(spot, point))
        elif own.id in in_metal:
            places.append(replace(in_metal[own.id], spot=spot))
        spots.append(spot)
    return spots, tuple(places[:MOST_EXPLAINED])


def _minima(one: SolvedWeld) -> tuple[list[int], Indices]:
    """The rows of a weld's hot spots, and (rows,): the one that each row lies in."""
    result, blocks = one.result, []
    if result.distance is not None:
        rows = np.arange(len(result.life))
        along = np.column_stack([rows[:-1], rows[1:]])[np.diff(result.distance) > 0]
        # The ends of a closed toe are one place, and so are the faces of a shell.
        _, first, place = np.unique(result.points.round(6), True, True, axis=0)
        links = np.vstack([along, np.column_stack([rows, first[place.ravel()]])])
        blocks = [CellBlock("line", links, np.arange(len(links)))]
    minima = find_minima(blocks, result.points, one.order, result.safety_factor)
    return minima.rows.tolist(), minima.number


def _as_one_line(one: SolvedWeld) -> SeamResult:
    """Each point of a toe once, with the worst of the plates and faces that meet there."""
    result = one.result
    if result.distance is None:
        return result
    _, first, place = np.unique(result.points.round(6), True, True, axis=0)
    place, ranked = place.ravel(), np.append(one.order, np.flatnonzero(np.isnan(result.life)))
    along = np.argsort(first)
    rows = ranked[np.unique(place[ranked], return_index=True)[1]][along]
    own = {
        key: getattr(result, key)[rows] for key in ("points", "node_ids", "life", "stress_range")
    }
    safety = np.full(len(first), np.nan)
    np.fmin.at(safety, place, result.safety_factor)
    return replace(
        result,
        **own,
        distance=result.distance[first[along]],
        closed=bool(len(rows) > 2 and place[0] == place[-1]),
        safety_factor=safety[along],
        worst=int(np.flatnonzero(rows == result.worst)[0]),
    )


def _spot(one: SolvedWeld, part: Part, number: int, row: int) -> HotSpot:
    result, node = one.result, int(one.seam.nodes[row])
    side = 0 if one.weld.on_a_toe else part.sides.of_rows(np.zeros(len(part.mesh.points)))[node]
    place = location(part, node, int(side))
    if place["position"] is not None:
        place["position"] = tuple(result.points[row].tolist())
    return HotSpot(
        id=number,
        **place,
        life=float(result.life[row]),
        safety_factor=float(result.safety_factor[row]),
        material=result.curve,
        doubts=(),
        weld=result.name,
    )


def _ranked(
    found: list[tuple[HotSpot, int, int]], static: bool, notes: Notes
) -> list[tuple[HotSpot, int, int]]:
    """Shortest life first. A static failure, or a NaN life (past the limit), leads."""

    def rank(entry: tuple[HotSpot, int, int]) -> tuple[bool, float, float]:
        spot, weld, _ = entry
        breaks = static and not weld and spot.id == 1
        return not breaks, float(np.nan_to_num(spot.life)), round(spot.safety_factor, 3)

    found = sorted(found, key=rank)
    if rest := found[MOST_LISTED:]:
        notes.assume(
            f"The worst {MOST_LISTED} hot spots are listed. Of {len(rest):,} others, "
            f"{sum(spot.safety_factor < 1 for spot, _, _ in rest):,} fail before the design life: "
            "see the map.",
            code="hot-spots-not-listed",
        )
    return found[:MOST_LISTED]


def _parent_fields(metal: Findings | None, singular: Mask, spot_ids: Indices) -> Fields:
    """The parent metal's arrays, blank where it is not judged for a weld's sake."""
    none = np.zeros(len(singular), np.int64)
    if metal is None:
        names = "life log10_life life_local damage parameter safety_factor size_factor"
        fields: Fields = {name: np.full(len(none), np.nan) for name in names.split()}
        return fields | {"region": none, "hot_spot": none.copy(), "weld": none.copy()}
    fields = {name: values.copy() for name, values in metal.fields.items()}
    _blank(fields, singular)
    fields["safety_factor"][singular] = np.nan
    return fields | {"hot_spot": spot_ids[fields["hot_spot"]], "weld": none}


def _blank(fields: Fields, nodes: Mask | Indices) -> None:
    for name, values in fields.items():
        if values.dtype.kind == "f" and name not in ("max_principal", "safety_factor"):
            values[nodes] = np.nan


def _enter(fields: Fields, one: SolvedWeld, number: int, nodes: Indices, spots: Indices) -> None:
    """Give each node the life of the worst row that it is nearest to, if that is its shortest."""
    result = one.result
    rows = one.order[np.unique(nodes[one.order], return_index=True)[1]]
    held, safety = fields["life"][nodes[rows]], fields["safety_factor"][nodes[rows]]
    held = np.where(np.isnan(safety), np.inf, np.nan_to_num(held))
    tied = (result.life[rows] == held) & (result.safety_factor[rows] < safety)
    rows = rows[(result.life[rows] < held) | tied]
    own = nodes[rows]
    _blank(fields, own)
    fields["life"][own] = fields["life_local"][own] = result.life[rows]
    fields["parameter"][own], fields["size_factor"][own] = result.stress_range[rows], 1.0
    fields["hot_spot"][own], fields["weld"][own] = spots[rows], number
    np.fmin.at(fields["safety_factor"], nodes, result.safety_factor)
