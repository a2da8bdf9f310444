"""A zone's finish and residual stress, at each node."""

from typing import TypeVar

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.part.metals import Zone, load_zones
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.errors import InputError
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.materials.finish import Finish
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import IDENTITY, Array, from_matrix

Tables = TypeVar("Tables", bound=JobTables)


def with_notch_factors(job: Tables) -> Tables:
    """Return the job with FKM's estimate of Kf for each rough surface, if it names no model.

    The estimates are written into the job, so that it reruns alike once its model is filled in.
    """
    if getattr(job.analysis, "model", None) is not None or not job.has_parent_metal:
        return job

    def filled(table: Finish, zone: Zone, inherited: float | None = None) -> Finish:
        if zone.finish.roughness is None or zone.finish.notch_factor:
            return table
        estimate = GROUPS[zone.finish.group_of(zone.material)].notch_factor
        if estimate == inherited:
            return table
        return table.model_copy(update={"notch_factor": estimate})

    whole, *zones = load_zones(job)
    surface = filled(job.surface, whole)
    tables = [
        table.model_copy(update={"surface": filled(table.surface, zone, surface.notch_factor)})
        for table, zone in zip(job.zone, zones, strict=True)
    ]
    return job.model_copy(update={"surface": surface, "zone": tables})


def _finish_factor(zone: Zone, rules: FactorRules | None, notes: Notes) -> float:
    finish, material = zone.finish, zone.material
    if finish.roughness is None and finish.treatment_factor is None:
        notes.assume(
            "Where no finish is given, the surface is taken as polished, like the usual test "
            "specimen. A machined, rolled or cast one may have a much shorter life: give its Rz in "
            "µm as surface.roughness. If the curve is from specimens as rough as the part, set "
            "surface.treatment_factor = 1.",
            code="surface-polished",
        )
    if rules is None or finish.roughness is None:
        return finish.strength_factor(material, notes)
    for key in filter(finish.as_dict().get, ("metal", "notch_factor")):
        raise InputError(
            f"surface.{key} has no meaning for this model, whose roughness rule is that of "
            f"{rules.source}. Leave it out."
        )
    rough = rules.roughness(material, finish.roughness)
    notes.assume(
        f"Rz = {finish.roughness:g} µm multiplies the strength of '{material.name}' at the "
        f"surface by {rough:.3f} ({rules.source}, for {material.kind}), at every life.",
        code="surface-roughness",
    )
    return rough * finish.model_copy(update={"roughness": None}).strength_factor(material, notes)


def finish_factors(
    zone: Zone, part: Part, notes: Notes, rules: FactorRules | None = None
) -> Array | None:
    """Return (nodes,): the surface factor on the strength; None if all would be 1."""
    if (factor := _finish_factor(zone, rules, notes)) == 1:
        return None
    if part.mesh.blocks:
        return np.where(part.surface.nodes, factor, 1.0)
    notes.warn_if(
        factor > 1,
        f"Without cells the surface is not known, so every node takes its factor of {factor:.3g}. "
        "That is wrong for nodes below it. To tell them apart, name the solver's input file with "
        "results.mesh.",
        code="surface-unknown",
    )
    return np.full(len(part.mesh.points), factor)


def residual_stresses(zone: Zone, assessment: Assessment, part: Part, notes: Notes) -> Array | None:
    """Return (nodes, 6): the residual stress in MPa; None if there is none."""
    if not (stress := zone.finish.residual_stress):
        return None
    if not part.mesh.blocks:
        raise InputError(
            "surface.residual_stress needs the surface's normals, and the results hold no cells. "
            "Name the solver's input file with results.mesh."
        )
    if cause := assessment.ignores_mean_stress:
        raise InputError(
            f"surface.residual_stress is a mean stress, which {cause} ignores. Leave it out, or "
            "use a model that sees it, such as 'fatemi-socie' or 'swt'."
        )
    notes.assume(
        f"A residual stress of {stress:g} MPa acts in every direction along the surface, and at "
        "no node below it. The safety factor does not scale it.",
        code="residual-stress",
    )
    normals = part.surface.normals
    along = IDENTITY - from_matrix(normals[:, :, None] * normals[:, None, :])
    return np.asarray(stress * along * part.surface.nodes[:, None])
