"""Whether the shortest life has converged between two meshes of one design."""

import math
from dataclasses import dataclass

import numpy as np

from fe_fatigue.comparison.differences import Difference
from fe_fatigue.comparison.local_mesh import LocalMesh
from fe_fatigue.comparison.pairing import Pair
from fe_fatigue.comparison.runs import Run
from fe_fatigue.comparison.sampling import NodalFields
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.output.stored_summary import Spot

LIFE_CHANGE = 1.1  # about 1% in stress, on a curve of slope 10
REFINEMENT = 1.3  # the least that Celik et al. advise, J. Fluids Eng. 130 (2008) 078001
# Times the shortest life: a hot spot within it may take the lead on a finer mesh. On too few
# linear elements, the life at a hole is eight times too long.
RIVAL, COARSE_RIVAL = 2.0, 10.0
_SLOPE = 10
# The facets of a round surface turn less as they shrink. Those at a corner do not.
_LEAST_CORNER, _SAME_TURN = 1.0, 0.1  # degrees; a share
RULE = (
    "With the same job, material and shape, the life has converged if the nodes at the failure "
    f"are at least {REFINEMENT} times closer in every direction, and the life changes by at most "
    f"{LIFE_CHANGE - 1:.0%}, with and without the size effect. So must the error that is left, "
    "if it shrinks in step with the elements. The place must be no sharp corner, and have no "
    "doubts on the finer mesh. The same holds for each hot spot that may take the lead. The "
    "solver's loads, supports and thicknesses are taken to be the same."
)
_DOUBTS = {
    "few-elements": "even the finer mesh has too few elements there. Refine it again",
    "next-to-excluded": "it lies next to excluded nodes, and may be the edge of a worse place",
    "next-to-missing-results": "it lies next to nodes without results, which may be worse",
}


@dataclass(frozen=True)
class Convergence:
    """The verdict on the mesh."""

    status: str  # "converged", "not converged", "undecided" or "not a mesh study"
    reason: str
    rule: str = RULE


def judge_convergence(
    a: Run, b: Run, pairs: list[Pair], differences: list[Difference]
) -> Convergence:
    """Return the verdict by `RULE`. It must hold at the failure of each run."""
    if reason := _why_no_study(a, b, differences):
        return Convergence("not a mesh study", reason)
    failures = [pair for pair in pairs if pair.a is a.spots[0] or pair.b is b.spots[0]]
    order = ["not converged", "undecided", "converged"]
    verdicts = (_judge(a, b, pair) for pair in failures)
    status, reason = min(verdicts, key=lambda verdict: order.index(verdict[0]))
    if status != "converged":
        return Convergence(status, f"At the failure, {reason}.")
    for pair in pairs:
        if _may_lead(a, b, pair) and (own := _judge(a, b, pair))[0] != status:
            name = f"{pair.b.id} of B" if pair.b else f"{_spots(pair)[0].id} of A"
            return Convergence(
                "undecided",
                f"The life at the failure has converged, but hot spot {name} may take the lead. "
                f"There, {own[1]}.",
            )
    return Convergence(status, f"At the failure, {reason}.")


def _why_no_study(a: Run, b: Run, differences: list[Difference]) -> str | None:
    names = {"job": "jobs", "material": "materials", "program": "program's versions"}
    if kinds := [names[kind] for kind in names if any(one.kind == kind for one in differences)]:
        return f"The {' and the '.join(kinds)} differ."
    if a.fields.skin is None or b.fields.skin is None:
        return "A run has no elements, so the shapes cannot be compared."
    if a.fields.has_nodes_of(b.fields):
        return "Both runs have the same mesh."
    if not (_lies_on(a.fields, b.fields) and _lies_on(b.fields, a.fields)):
        return "The shapes differ: the surfaces are further apart than their facets explain."
    return None


def _lies_on(fields: NodalFields, other: NodalFields) -> bool:
    return bool(other.on_skin(np.asarray(fields.skin.points, float))[0].all())


def _spots(pair: Pair) -> list[Spot]:
    return [spot for spot in (pair.a, pair.b) if spot]


def _may_lead(a: Run, b: Run, pair: Pair) -> bool:
    """Whether it is near the shortest life, or would pass it if it changed as much again."""
    life = np.fmin(pair.life_a, pair.life_b)
    doubts = {doubt for spot in _spots(pair) for doubt in spot.doubts}
    margin = COARSE_RIVAL if doubts & {"few-elements", "singularity"} else RIVAL
    if life >= LONGEST_LIFE:  # just below a fatigue limit, a little more stress gives a short life
        safety = min(spot.safety_factor for spot in _spots(pair))
        return bool(safety < margin ** (1 / _SLOPE) * max(a.safety_factor, b.safety_factor))
    if not pair.bound:
        margin = np.fmax(margin, _change(pair.life_a, pair.life_b))
    return bool(life < margin * max(a.life, b.life))


def _change(first: float, second: float) -> float:
    return max(first / second, second / first) if first > 0 and second > 0 else math.nan


def _judge(a: Run, b: Run, pair: Pair) -> tuple[str, str]:
    """Return the status at one place, and its reason as a clause."""
    spots = _spots(pair)
    places = [(spot or spots[0]).position for spot in (pair.a, pair.b)]
    if None in places:
        return "undecided", "the node has no coordinates"
    meshes = [LocalMesh.at(run.fields, place) for run, place in zip((a, b), places, strict=True)]
    finer = int(meshes[1].refinement_from(meshes[0]).prod() > 1)
    doubts = ((pair.a, pair.b)[finer] or spots[0]).doubts
    if "singularity" in doubts:
        return "not converged", (
            "the stress is singular: it grows with every refinement. Model the real detail, or "
            "exclude it"
        )
    if min(pair.life_a, pair.life_b) <= SHORTEST_LIFE:
        return "undecided", "the part breaks at once. Read the safety factors"
    if pair.bound is None and math.isnan(pair.life_ratio):
        return "undecided", "the lives are capped or unknown. Read the safety factors"
    change = _change(pair.life_a, pair.life_b)
    found = f"the life changes by a factor of {change:.3g}"
    # The size effect grows as a peak narrows, and so can hide that the peak is still rising.
    local = _change(a.fields.local_life(places[0]), b.fields.local_life(places[1]))
    if change <= LIFE_CHANGE < local:
        found += f", but by {local:.3g} before the size effect"
    if (change := float(np.fmax(change, local))) > LIFE_CHANGE:
        return "not converged", f"{found}. Refine the finer mesh there again"
    if pair.bound:
        return "undecided", "one life is capped. Read the safety factors"

    fine, coarse = meshes[finer], meshes[1 - finer]
    ratios = fine.refinement_from(coarse)
    if a.summary.expanded_shells and b.summary.expanded_shells and len(ratios) == 3:
        ratios = np.delete(ratios, np.abs(np.log(ratios)).argmin())  # the shell's thickness
    closer = f"the nodes are {ratios[0]:.2f} to {ratios[-1]:.2f} times closer in {'AB'[finer]}"
    # Richardson's estimate, of first order: the stress of a linear element converges no faster.
    left = (change - 1) / max(ratios.prod() ** (1 / len(ratios)) - 1, 1e-9)
    # A toe is a corner too, but its stress is read where the corner does not reach.
    at_toe = any(
        weld.get("toe") and weld.get("name") == spots[0].weld
        for weld in b.summary.job.get("weld", [])
    )
    reasons = {
        f"the finer mesh, {'AB'[finer]}, is linear and the other quadratic, so they may agree by "
        "chance. Refine the quadratic one": coarse.quadratic and not fine.quadratic,
        f"{closer}, by direction: too little. Refine it in every direction": ratios[0] < REFINEMENT,
        f"both meshes have a concave corner of {fine.turn:.0f}°, where the stress grows slowly "
        "and without end. Model the real radius": _is_corner(fine, coarse) and not at_toe,
        f"{closer}, so an error of about {left:.0%} may be left. Refine it again": left
        > LIFE_CHANGE - 1,
        **{text: code in doubts for code, text in _DOUBTS.items()},
        "it looks singular on the coarser mesh. Compare the finer with a third": any(
            "singularity" in spot.doubts for spot in spots
        ),
        "a run does not say if it is singular. If that run is old, run it again": any(
            "singularity-not-checked" in spot.doubts for spot in spots
        ),
    }
    if reason := next((text for text, holds in reasons.items() if holds), None):
        return "undecided", f"{found}, but {reason}"
    return "converged", f"{found}, and {closer}. The error that is left is about {left:.0%}"


def _is_corner(fine: LocalMesh, coarse: LocalMesh) -> bool:
    return fine.turn > _LEAST_CORNER and abs(fine.turn - coarse.turn) < _SAME_TURN * fine.turn
