"""The recommended route: the choices of a job that names no model.

Each follows from the material's constants and the load. docs/choosing-a-model.md gives the reasons.
"""

from collections.abc import Sequence
from typing import Any

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.strength.size_factors import recommended_control
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material, MissingConstant
from fe_fatigue.materials.estimates import estimated_keys
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.materials.material import AXIAL_CURVE
from fe_fatigue.methods.critical_plane.settings import Analysis, CriticalPlaneTables
from fe_fatigue.models import find_criterion
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.models.mean_stress import usual_rule
from fe_fatigue.models.p_ram import with_estimated_cyclic_curve
from fe_fatigue.notch_support.distance import distance_holds_plasticity
from fe_fatigue.notes import Notes, shared_by

_STRAIN_LIFE = ("youngs_modulus", "poisson", "yield_strength", *AXIAL_CURVE)
_STRESS_LIFE_KEYS = {"mean_stress", "below_limit"}


def recommend_models(
    job: CriticalPlaneTables, part: Part, load: Load | None, notes: Notes
) -> list[Analysis]:
    """Return each zone's [analysis], with a model and its rules. `load` may be unknown."""
    materials, given = [zone.material for zone in part.zones], job.analysis
    choices, reasons = zip(
        *(
            _choice(one, given, load, given.notch is None and _by_growing_distance(one, job, part))
            for one in materials
        ),
        strict=True,
    )
    _note_choices(materials, reasons, notes)
    return list(choices)


def recommend(material: Material, given: Analysis, load: Load | None, notes: Notes) -> Analysis:
    """Return the same with no mesh, which decides only whether a critical distance is used."""
    choice, reason = _choice(material, given, load, False)
    _note_choices([material], [reason], notes)
    return choice


def ready_model(choice: Analysis, material: Material, notes: Notes) -> Model:
    """Return the chosen model, calibrated for this material."""
    if choice.notch == "seeger-heuler":
        material = with_cyclic_curve(material, notes)
    try:
        return Model(find_criterion(str(choice.model)), material, notes, choice.plane, choice)
    except MissingConstant as lacking:
        raise MissingConstant(f"{lacking}{_route_instead(material, choice)}") from None


def _route_instead(material: Material, refused: Analysis) -> str:
    """A sentence to follow a refusal, if the route can judge this material; else nothing."""
    try:
        choice = _choice(material, Analysis(), None, False)[0]
        Model(find_criterion(str(choice.model)), material, Notes(), None, choice)
    except InputError:
        return ""
    if choice.model == refused.model:
        return ""
    keys = "model" if refused.notch in (None, choice.notch) else "model and notch"
    return f" Or leave out {keys}: the run then takes '{choice.model}', which suits this material."


def _note_choices(materials: list[Material], reasons: Sequence[str], notes: Notes) -> None:
    for names, reason in _by_reason(materials, reasons):
        notes.assume(f"No model is named. For {names} {reason}", code="recommended-route")


def _by_reason(materials: list[Material], reasons: Sequence[str]) -> list[tuple[str, str]]:
    return shared_by(zip([material.name for material in materials], reasons, strict=True))


def _choice(
    material: Material, given: Analysis, load: Load | None, growing_distance: bool
) -> tuple[Analysis, str]:
    """Given keys stay."""
    model, reason = _model(material, given, load)
    keys: dict[str, Any] = {"model": model}
    said = f"the model is '{model}': {reason}."
    if "mean_stress" in find_criterion(model).options:
        keys["mean_stress"] = usual_rule(material)
        if material.is_synthetic and load is not None:  # FKM's own rules below the knee
            keys["below_limit"] = "cut-off" if load.is_one_cycle else "haibach"
    counted = load is not None and any(event.counted for event in load.events)
    if counted and find_criterion(model).takes_max_shear:
        keys["plane"] = "max-shear"  # so that equal cycles last as long as their sinusoid
    if given.notch is None:
        keys["notch"], reason = _notch(material, model, growing_distance)
        said += f" {reason}"
    own = {key: getattr(given, key) for key in given.model_fields_set}
    return given.model_copy(update=keys | {k: v for k, v in own.items() if v is not None}), said


def _model(material: Material, given: Analysis, load: Load | None) -> tuple[str, str]:
    events = [] if load is None else load.events
    turning = any(event.counted and not event.is_proportional for event in events)
    yielded = any(event.yielded for event in events)
    estimated = AXIAL_CURVE[2] in estimated_keys(material.as_dict())
    # A table of tests outranks strain-life constants that were estimated, or that it replaces.
    outranked = material.has("sn_curve") and (estimated or "sn_curve" in material.overridden)
    by_strain = material.has(*_STRAIN_LIFE) and not given.model_fields_set & _STRESS_LIFE_KEYS
    if by_strain and (yielded or not (outranked or estimated)):
        why = "the results have yielded" if yielded else "it has strain-life constants"
        if material.kind == "grey-iron":
            return "swt", f"{why}, and grey iron cracks under tension"
        return "fatemi-socie", f"{why}, and a ductile metal cracks in shear"
    if material.has("sn_curve") or material.has(*AXIAL_CURVE[:2]):
        if material.kind == "grey-iron":
            return "normal-stress", "it has an S-N curve, and grey iron cracks under tension"
        if _has_own_shear_strength(material):
            return "shear-stress", "it has an S-N curve, and a strength of its own in shear"
        if turning:
            return "shear-stress", "it has an S-N curve, and this history needs a critical plane"
        return "von-mises", "it is taken as ductile, and only its axial curve is known"
    if material.has("fatigue_limit", "torsion_fatigue_limit"):
        return "findley", "it has fatigue limits, and no axial curve"
    raise InputError(
        f"material '{material.name}' has no fatigue curve. Give its sn_curve or its strain-life "
        "constants, name a grade from 'fe-fatigue materials', or set estimate = \"fkm\" with "
        "metal and ultimate_strength."
    )


def _has_own_shear_strength(material: Material) -> bool:
    keys = "torsion_sn_curve", "shear_fatigue_strength_coefficient", "torsion_fatigue_limit"
    group = GROUPS.get(material.kind, GROUPS["steel"])
    return any(map(material.has, keys)) or group.shear_ratio != GROUPS["steel"].shear_ratio


def _by_growing_distance(material: Material, job: CriticalPlaneTables, part: Part) -> bool:
    size, control = job.size_effect, job.size_effect.control
    if control == "auto" or "control" not in size.model_fields_set:
        control = recommended_control(material, part.mesh)[0]
    own = control == "critical-distance" and size.critical_distance is None
    return own and distance_holds_plasticity(material)


def _notch(material: Material, model: str, growing_distance: bool) -> tuple[str, str]:
    # Not so for a strain-life curve, which needs the true strain where there is no notch too.
    if growing_distance and find_criterion(model).stress_life:
        return "none", "Stresses stay elastic, since its critical distance holds the yielding."
    if material.specimen_loading == "bending" and find_criterion(model).stress_life:
        return "none", "Stresses stay elastic, as are those of its S-N curve from bending."
    if material.is_synthetic:
        return "none", "Stresses stay elastic, as FKM's synthetic curve is made for them."
    if model in ("normal-stress", "findley"):
        return "none", "Stresses stay elastic, as is usual with this model."
    try:
        material.elastic()
        with_cyclic_curve(material, Notes()).cyclic_curve(Notes())
    except MissingConstant:
        return "none", "Stresses stay elastic, since it has no cyclic curve."
    return "seeger-heuler", "Elastic stresses are corrected for yielding."


def with_cyclic_curve(material: Material, notes: Notes) -> Material:
    """Return the material; with FKM's estimate of K' and n', if its constants give none."""
    try:
        material.cyclic_curve(Notes())
    except MissingConstant:
        return with_estimated_cyclic_curve(material, notes)
    return material


def recommend_support(job: CriticalPlaneTables, part: Part, notes: Notes) -> CriticalPlaneTables:
    """Return the job with a `size_effect.control`, unless it has one."""
    if "control" in job.size_effect.model_fields_set:
        return job
    materials = [zone.material for zone in part.zones]
    controls, reasons = zip(
        *(recommended_control(one, part.mesh) for one in materials), strict=True
    )
    for names, reason in _by_reason(materials, reasons):
        notes.assume(f"For {names}, {reason}.", code="recommended-route")
    control = controls[0] if len(set(controls)) == 1 else "auto"
    size_effect = job.size_effect.model_copy(update={"control": control})
    return job.model_copy(update={"size_effect": size_effect})
