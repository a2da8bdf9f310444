"""A part's hot spots, each with the reasons to doubt it."""

from dataclasses import replace

import numpy as np

from fe_fatigue.assessment.checks.singularity import singular_causes
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.assessment.verdict import Verdict, location, worst_first
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.hot_spots import HotSpot, Minima, find_minima
from fe_fatigue.mesh import CellBlock
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

MOST_LISTED = 100
MOST_CHECKED = 20  # for a singularity


def list_hot_spots(
    part: Part, zoning: Zoning, solution: Solution, verdict: Verdict, judged: Mask, notes: Notes
) -> tuple[list[HotSpot], Indices]:
    """Return the hot spots, the failure first, and (nodes,): the one that each node lies in."""
    life, safety = solution.final.life, solution.safety_factor
    order = worst_first(part, solution, np.flatnonzero(judged))
    minima = _minima(part, np.append(verdict.row, order[order != verdict.row]), safety)
    _note_unlisted(minima, safety, notes)
    rows, sides = minima.rows[:MOST_LISTED], part.sides.of_rows(safety)
    doubts = _doubts(part, zoning, rows)
    spots = [
        HotSpot(
            id=k + 1,
            **location(part, row, int(sides[row])),
            life=float(life[row]),
            safety_factor=float(safety[row]),
            material=zoning.assessments[zoning.number[row]].material.name,
            doubts=tuple(code for code, applies in doubts.items() if applies[k]),
            mode_shares=zoning.assessment_at(row).mode_shares(),
        )
        for k, row in enumerate(rows)
    ]
    _note_hidden(part, spots, rows, notes)
    return spots, np.where(minima.number <= MOST_LISTED, minima.number, 0)


def likely_hot_spots(part: Part, judged: Mask, solution: Solution, safety: Array) -> Indices:
    """Return the rows that would be listed, with these (nodes,) safety factors."""
    order = worst_first(part, solution, np.flatnonzero(judged))
    return _minima(part, order, safety).rows[:MOST_LISTED]


def _minima(part: Part, order: Indices, safety: Array) -> Minima:
    """The two sides of a shell are one place, for which the worse side stands."""
    mesh, sides = part.mesh, part.sides
    tied = np.ascontiguousarray(part.surface.links[:, :2])  # also across the cuts of a sector
    cells = [*mesh.blocks, CellBlock("line", tied, np.arange(len(tied)))]
    if sides.twins is None:
        return find_minima(cells, mesh.points, order, safety)
    home = sides.extended(np.arange(sides.count))
    order = order[np.sort(np.unique(home[order], return_index=True)[1])]
    worse = np.arange(sides.count)
    worse[home[order]] = order
    blocks = [replace(block, nodes=worse[home[block.nodes]]) for block in cells]
    minima = find_minima(blocks, mesh.points, order, safety)
    return replace(minima, number=minima.number[worse[home]])


def _doubts(part: Part, zoning: Zoning, rows: Indices) -> dict[str, Mask]:
    """For each code, (rows,): where it applies."""
    listed = np.zeros(len(part.mesh.points), bool)
    listed[rows] = True
    cells = [block.subset(listed[block.nodes].any(axis=1)) for block in part.mesh.blocks]
    singular = np.zeros(len(rows), bool)
    causes = singular_causes(part, zoning.load, rows[:MOST_CHECKED], cells)
    singular[:MOST_CHECKED] = [cause is not None for cause in causes]
    regions = zoning.regions
    return {
        "singularity": singular,
        "singularity-not-checked": np.arange(len(rows)) >= MOST_CHECKED,
        "few-elements": np.append(regions.coarse, False)[regions.member[rows]],
        "next-to-excluded": _next_to(cells, part.excluded, rows),
        "next-to-missing-results": _next_to(cells, np.isnan(zoning.peak) & ~part.excluded, rows),
    }


def _next_to(cells: list[CellBlock], marked: Mask, rows: Indices) -> Mask:
    touches = np.zeros(len(marked), bool)
    for block in cells:
        touches[block.nodes[marked[block.nodes].any(axis=1)]] = True
    return touches[rows]


def _note_unlisted(minima: Minima, safety: Array, notes: Notes) -> None:
    if len(rest := minima.rows[MOST_LISTED:]):
        notes.assume(
            f"The worst {MOST_LISTED} hot spots are listed. Of the {len(rest):,} others, "
            f"{(safety[rest] < 1).sum():,} fail before the design life: see the map.",
            code="hot-spots-not-listed",
        )
    if failing := (safety[minima.unplaced] < 1).sum():
        notes.assume(
            "Nodes without cells or coordinates cannot be grouped into hot spots. Besides the "
            f"failure, {failing:,} of them fail before the design life: see the map or lives.csv.",
            code="hot-spots-not-listed",
        )


def _note_hidden(part: Part, spots: list[HotSpot], rows: Indices, notes: Notes) -> None:
    """Name the place that governs if the failure is only a fault of the model."""
    sound = [spot for spot in spots[:MOST_CHECKED] if "singularity" not in spot.doubts]
    if sound and (spot := sound[0]).id > 1:
        life = f"a life of {spot.life:.3g} and " if np.isfinite(spot.life) else ""
        # By its node alone: the numbers change when welds join the list.
        notes.warn(
            "The first hot spot that does not look singular is at node "
            f"{part.mesh.node_name(rows[spot.id - 1])}, with {life}a safety factor of "
            f"{spot.safety_factor:.3g}. It governs only if the real part has no notch at those "
            "before it: check them.",
            code="hot-spot-behind-singularity",
            node=spot.node,
        )
