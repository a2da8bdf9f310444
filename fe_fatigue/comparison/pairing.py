"""Which hot spot of one run is which of the other."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.comparison.moved_surface import surface_moved, worst_nearby
from fe_fatigue.comparison.runs import Run
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.output.stored_summary import Spot
from fe_fatigue.tensors import Array

# Two hot spots are one place within this share of the model's diagonal, or within the node
# spacing of the coarser mesh.
REACH = 0.03


@dataclass(frozen=True)
class Pair:
    """One place. Where only one run has a hot spot, the other's life is read from its map."""

    a: Spot | None
    b: Spot | None
    life_a: float
    life_b: float
    life_ratio: float
    bound: str | None
    nearby_node: int | None = None  # that life's node, where the shape has changed


def life_ratio(a: float, b: float) -> tuple[float, str | None]:
    """Return b / a, and "at least" or "at most" if one life is capped. NaN if both are."""
    if not (a > 0 and b >= 0) or min(a, b) >= LONGEST_LIFE:
        return math.nan, None
    return b / a, "at least" if b >= LONGEST_LIFE else "at most" if a >= LONGEST_LIFE else None


def pair_hot_spots(a: Run, b: Run) -> list[Pair]:
    """Return the hot spots of B, each with its nearest free partner, then those of A alone."""
    gaps = np.minimum(_gaps(a, b), _gaps(b, a).T)
    candidates = []
    for i, j in zip(*np.nonzero(np.isfinite(gaps)), strict=True):
        first, second = a.spots[i].position, b.spots[j].position
        candidates.append((math.dist(first, second) if first and second else 0.0, i, j))
    partners: dict[int, int] = {}
    for _, i, j in sorted(candidates):
        if j not in partners and i not in partners.values():
            partners[int(j)] = int(i)
    pairs = [
        _pair(a, b, a.spots[partners[j]] if j in partners else None, spot)
        for j, spot in enumerate(b.spots)
    ]
    alone = [spot for i, spot in enumerate(a.spots) if i not in partners.values()]
    return pairs + [_pair(a, b, spot, None) for spot in alone]


def _gaps(run: Run, other: Run) -> Array:
    """(spots of run, spots of other), in mm; infinite where they cannot be one place.

    It is measured to the hot spot's whole patch: on a ring, chance decides which node is worst.
    """
    gaps = np.full((len(run.spots), len(other.spots)), np.inf)
    numbers = run.fields.arrays.get("hot_spot")
    for i, spot in enumerate(run.spots):
        patch, reach = np.empty((0, 3)), 0.0
        if spot.position is not None:
            nodes = patch if numbers is None else run.fields.points[numbers == spot.id]
            patch = np.vstack([spot.position, nodes])
            reach = _reach(run, spot.position)
        for j, rival in enumerate(other.spots):
            # Two toes of one weld lie close. A weld that was renamed is known by its place.
            both_known = rival.weld in run.weld_names and spot.weld in other.weld_names
            if spot.weld != rival.weld and (both_known or not (spot.weld and rival.weld)):
                continue
            if spot.position is None or rival.position is None:
                if (spot.node, spot.instance) == (rival.node, rival.instance):
                    gaps[i, j] = 0.0
            elif (gap := np.nanmin(np.linalg.norm(patch - rival.position, axis=1))) <= reach:
                gaps[i, j] = gap
    return gaps


def _reach(run: Run, position: Any) -> float:
    return max(REACH * run.fields.diagonal, run.fields.spacing(position))


def _pair(a: Run, b: Run, in_a: Spot | None, in_b: Spot | None) -> Pair:
    (life_a, near_a), (life_b, near_b) = _life(a, in_a, b, in_b), _life(b, in_b, a, in_a)
    near = near_b if near_a is None else near_a
    return Pair(in_a, in_b, life_a, life_b, *life_ratio(life_a, life_b), near)


def _life(run: Run, own: Spot | None, other: Run, spot: Spot | None) -> tuple[float, int | None]:
    """The life of `run` at its own hot spot, or else at the `other` run's; and `nearby_node`."""
    if own is not None:
        return own.life, None
    if spot is None or spot.position is None:
        return math.nan, None
    fields, position = run.fields, np.array(spot.position)
    if spot.weld:
        return float(fields.on_welds(position[None])[0, 0]), None
    reach = max(_reach(run, position), _reach(other, position))
    if not surface_moved(other.fields, fields, position, reach):
        return float(fields.at(position[None])[0, 0]), None
    if (row := worst_nearby(other.fields, fields, position, reach, run.life)) is None:
        return math.nan, None
    return float(fields.values[row, 0]), int(fields.node_ids[row])
