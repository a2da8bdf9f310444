"""Reasons to doubt a finished run's verdict, under any method."""

import numpy as np

from fe_fatigue.assessment.checks.faces import check_contact, check_held_faces
from fe_fatigue.assessment.checks.singularity import check_singularity
from fe_fatigue.assessment.checks.support import check_support
from fe_fatigue.assessment.checks.yielding import check_yielding
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.assessment.strength.specimen_support import note_specimen_support
from fe_fatigue.assessment.strength.thick_sections import check_thickness
from fe_fatigue.assessment.verdict import Verdict
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.errors import named
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

_TENFOLD_LIFE = 1.6  # the factor on the load for ten times the life, at a slope of 5


def check_verdict(
    part: Part, zoning: Zoning, solution: Solution, verdict: Verdict, control: str, notes: Notes
) -> None:
    """Add a warning for each reason to doubt the shortest life. `control` is the size effect's."""
    critical, life, peak = zoning.assessment_at(verdict.row), verdict.failure.life, zoning.peak
    if not verdict.failure.static:  # else no doubt about the fatigue life matters
        check_yielding(part, zoning, notes)
        critical.check(life, notes)
        note_specimen_support(critical, notes)
    check_thickness(part, critical.material, verdict.row, notes)
    _check_missing_results(part, peak, notes)
    if control == "gradient":
        # Only the surface is given support, so the nodes just beneath a notch always look worse.
        outside = solution.local_life[part.surface.nodes & ~part.excluded]
        shortest = np.nanmin(outside, initial=life)
        _check_life_below_surface(part, solution.final.life, shortest, notes)
    else:
        _check_life_below_surface(part, solution.final.life, life, notes)
    _check_core_not_evaluated(part, zoning, notes)
    check_contact(part, verdict.row, notes)
    check_held_faces(part, zoning, solution.safety_factor, verdict, control, notes)
    _check_coarse_regions(part, verdict, bool(zoning.coarse[verdict.row]), control, notes)
    check_singularity(part, zoning.load, verdict.row, notes)
    if np.isfinite(life) and not notes.warns_of("singularity"):
        check_support(part, zoning.load, critical, verdict.row, control, notes)


def _check_missing_results(part: Part, peak: Array, notes: Notes) -> None:
    count = part.sides.count
    if not (missing := np.isnan(peak[:count])).any():
        return
    of_the_part = np.full(len(peak), not part.mesh.blocks)
    for block in part.mesh.blocks:
        of_the_part[block.nodes] = True
    lead = f"{missing.sum():,} of {count:,} nodes have no results, and hold NaN."
    if (missing & (of_the_part & ~part.excluded)[:count]).any():
        notes.warn(
            f"{lead} The part may break at one of them. Have the solver write them.",
            code="missing-results",
            decisive=True,
        )
    else:
        notes.assume(
            f"{lead} They are excluded, or in no element that is assessed.", code="missing-results"
        )


def _check_life_below_surface(part: Part, life: Array, shortest: float, notes: Notes) -> None:
    inner = int(np.where(part.excluded | np.isnan(life), np.inf, life).argmin())
    if life[inner] < 0.5 * shortest and not part.excluded[inner]:
        notes.warn(
            f"Node {part.mesh.node_name(inner)}, below the surface, has a shorter life "
            f"({life[inner]:.3g}) than any on it. To let it govern, set size_effect.control to "
            '"volume" or "none".',
            code="shorter-life-inside",
            decisive=True,
            node=int(part.mesh.node_ids[inner]),
        )


def _check_core_not_evaluated(part: Part, zoning: Zoning, notes: Notes) -> None:
    """A strengthened surface may move the crack inside, where `surface_only` solves no node."""
    if (zoning.solved & ~part.surface.nodes).any() or part.surface.nodes.all():
        return
    for factor, zone in zip(zoning.surface_factors, part.zones, strict=True):
        stronger = factor is not None and factor.max() > 1
        if stronger or (zone.finish.residual_stress or 0) < 0:
            notes.warn(
                "The surface is strengthened, so the part may break below it, where no node is "
                "evaluated. Run once without analysis.surface_only.",
                code="core-not-evaluated",
                decisive=True,
            )


def _check_coarse_regions(
    part: Part, verdict: Verdict, at_failure: bool, control: str, notes: Notes
) -> None:
    """Warn of a coarse mesh at the failure, or in regions with under ten times its life."""
    failure, regions = verdict.failure, verdict.regions
    near = [i for i in verdict.coarse if not regions[i - 1].life >= 10 * failure.life]
    if failure.life >= LONGEST_LIFE:  # capped lives rank nothing
        far = _TENFOLD_LIFE * failure.safety_factor
        near = [i for i in near if not regions[i - 1].safety_factor > far]
    # The gradient's own test names a node, and says more: its region is not named again.
    told = [n.node for n in notes if n.code == "mesh-too-coarse-for-gradient" and n.node]
    named_before = set(verdict.region_ids[np.isin(part.mesh.node_ids, told)]) - {0}
    near = [i for i in near if i not in named_before]
    if near or (at_failure and verdict.region_ids[verdict.row] not in named_before):
        place = named("region", near, 5) if near else f"the region at node {failure.node}"
        # The gradient's support uses no control size, and tests the mesh at the peak itself.
        notes.warn_if(
            control != "gradient",
            f"Too few elements span {place}: the peak stress and the control size depend "
            "on the mesh, and the life may be too long. Refine it there.",
            code="few-elements",
            decisive=True,
        )
