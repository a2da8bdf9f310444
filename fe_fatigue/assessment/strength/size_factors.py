"""The size factor of every region and node, for one material."""

from dataclasses import replace

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.strength.damaging import DamagingStress, Drawn
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.materials.material import STRONGEST
from fe_fatigue.materials.specimens import Specimens
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.surface import Surface
from fe_fatigue.notch_support.distance import material_distance
from fe_fatigue.notch_support.factors import can_probe, support_by_life, support_factors
from fe_fatigue.notch_support.gradient import can_measure_gradient
from fe_fatigue.notch_support.probes import choose_probe, has_critical_distance
from fe_fatigue.notch_support.siebel_stieler import gradient_factors, has_gradient_rule
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.by_event import EventFactors
from fe_fatigue.size_effect.regions import Regions
from fe_fatigue.size_effect.settings import Control, SizeEffect
from fe_fatigue.size_effect.weibull import SizeFactors, size_factor
from fe_fatigue.tensors import Array

_UNITS = {"surface": "mm²", "volume": "mm³"}


def recommended_control(material: Material, mesh: Mesh) -> tuple[Control, str]:
    """Return the one kind of size effect or notch support that suits the material, and why."""
    if not mesh.blocks:
        return "surface", "notches get no support, since the results hold no cells"
    sized = "strength follows the control {}, since it has Weibull constants"
    if material.has("weibull_shape", "reference_surface"):
        return "surface", sized.format("surface")
    if material.has("weibull_shape", "reference_volume") and can_probe(mesh):
        return "volume", sized.format("volume")
    if has_critical_distance(material) and can_probe(mesh):
        return "critical-distance", "notches are supported by its critical distance"
    if has_gradient_rule(material) and can_measure_gradient(mesh):
        return "gradient", "notches are supported by the stress gradient, after FKM"
    lacking = "a shell thickness" if has_gradient_rule(material) else "an FKM group and strength"
    return "surface", f"notches get no support, which needs {lacking}, or a critical_distance"


def factors_of_events(
    mesh: Mesh,
    surface: Surface,
    damaging: DamagingStress,
    assessment: Assessment,
    material: Material,
    settings: SizeEffect,
    notes: Notes,
    design_life: float,
) -> SizeFactors | EventFactors | None:
    """Return each node's size factors, from each event's own stress; None if all are 1."""
    load, control = damaging.load, control_used(material, mesh, settings)
    rules, specimens = assessment.factor_rules, assessment.specimens
    weibull = material.has("weibull_shape")
    by_stress = bool(mesh.blocks) and control != "none" and (weibull or control not in _UNITS)

    def factors(event: Load, drawn: Drawn, notes: Notes) -> SizeFactors | None:
        stress = drawn.regions, event, drawn.field
        return strength_factors(
            mesh, surface, *stress, material, settings, notes, design_life, rules, load, specimens
        )

    if not (by_stress or (weibull and material.weibull_location and settings.survival != 0.5)):
        return factors(load, damaging.tension, notes)
    by_event = [Notes() for _ in load.events]
    found = list(map(factors, load.events, damaging.events, by_event))
    notes.extend(damaging.gather(by_event))
    if len(found) == 1 or not any(found):
        return found[0]
    ones = np.ones(len(load))
    plain = SizeFactors(ones, ones, ones, by_region=False)
    return EventFactors(tuple(each or plain for each in found), damaging.leading())


def control_used(material: Material, mesh: Mesh, settings: SizeEffect) -> str:
    """Return the job's control, or what "auto" stands for with this material."""
    if settings.control != "auto":
        return settings.control
    return recommended_control(material, mesh)[0].replace("volume", "surface")


def strength_factors(
    mesh: Mesh,
    surface: Surface,
    regions: Regions,
    load: Load,
    field: Array,
    material: Material,
    settings: SizeEffect,
    notes: Notes,
    design_life: float = np.inf,
    rules: FactorRules | None = None,
    duty: Load | None = None,
    specimens: Specimens | None = None,
) -> SizeFactors | None:
    """Return each node's size factors, from its peak of the stress `field`; None if all are 1."""
    settings = settings.model_copy(update={"control": control_used(material, mesh, settings)})
    size, stress = np.ones(len(field)), np.nan_to_num(field)
    support, in_curve, reference = np.ones(len(field)), np.ones(len(field)), None
    nodes = regions.basin >= 0  # those that belong to a stress peak
    region = regions.basin[nodes]
    if not mesh.blocks:
        _note_no_cells(material, settings, notes)
    elif settings.control == "gradient":
        area = np.append(regions.control_surface, np.nan)[regions.basin]
        own = (rules, area) if rules else None
        support, in_curve = gradient_factors(
            mesh, surface, load, regions.assessed, material, notes, own, specimens
        )
    elif distance := material_distance(material, settings, notes):
        by_life = support_by_life(
            mesh, surface, regions, load, field, distance, design_life, notes, duty, specimens
        )
        stress[nodes] = regions.peak_stress[region]
        if settings.survival != 0.5:
            size = _weibull_factors(size, material, settings.survival, notes)
        unsupported = SizeFactors(
            support, size, stress, material.weibull_location or 0.0, True, by_life
        )
        return unsupported.at_life(np.inf)
    elif settings.by_gradient:
        probe = choose_probe(material, settings, notes)
        factors, theirs = support_factors(
            mesh, surface, regions, load, field, probe, notes, specimens
        )
        in_curve[nodes] = theirs[region]
        support[nodes], stress[nodes] = factors[region], (regions.peak_stress / factors)[region]
    elif (reference := _reference_size(material, settings.control, notes)) is not None:
        sizes = regions.control_volume if settings.control == "volume" else regions.control_surface
        if np.isnan(sizes).any():
            raise _unknown_size(mesh, settings.control)
        size[nodes] = np.where(sizes > 0, sizes / reference, 1.0)[region]
        stress[nodes] = regions.peak_stress[region]
    supported = bool((support != 1).any())
    by_region = reference is not None or (
        supported and (settings.control != "gradient" or bool(rules))
    )
    held = in_curve if (in_curve != 1).any() else None
    found = SizeFactors(support, size, stress, by_region=by_region, in_curve=held)
    if reference is None and settings.survival == 0.5:
        return found if supported or held is not None else None
    weibull = _weibull_factors(size, material, settings.survival, notes)
    return replace(found, weibull=weibull, location=material.weibull_location or 0.0)


def _note_no_cells(material: Material, settings: SizeEffect, notes: Notes) -> None:
    sized = settings.control in _UNITS
    wanted = material.has("weibull_shape") if sized else settings.control != "none"
    notes.warn_if(
        wanted,
        "The results hold no cells, so there are no regions and no size effect, and any node can "
        "fail. For those, name the solver's input file with results.mesh.",
        code="no-cells",
    )


def _unknown_size(mesh: Mesh, control: str) -> InputError:
    shells = any(block.role == "shell" for block in mesh.blocks)
    if shells and control == "volume":
        return InputError(
            'size_effect.control = "volume" needs the stress through the thickness, which shells '
            'do not give. Use "surface" or "none".'
        )
    revolved = "" if shells else ", or geometry.axisymmetric = true for a body of revolution"
    return InputError(
        f"The control {control} of this two-dimensional mesh depends on a thickness that the file "
        f"does not give. Set geometry.thickness in mm{revolved}. To do without the size effect, "
        'set size_effect.control = "none".'
    )


def _weibull_factors(size: Array, material: Material, survival: float, notes: Notes) -> Array:
    """`size` is the control surface or volume, divided by that of the reference specimen."""
    if not material.has("weibull_shape"):
        raise InputError(
            f"size_effect.survival = {survival:g} needs the scatter of the strength, but material "
            f"'{material.name}' has no weibull_shape. Give it, or leave survival at 0.5."
        )
    if (location := material.weibull_location or 0) >= (material.ultimate_strength or STRONGEST):
        raise InputError(
            f"material '{material.name}': weibull_location = {location:g} is above the metal's "
            "strength, so size would have no effect. Give it in MPa."
        )
    if survival != 0.5:
        notes.assume(
            f"Lives are those that {100 * survival:g}% of parts outlast at that place. Where "
            "several regions can fail, fewer outlast them all: see failure_probability.",
            code="survival",
        )
    return size_factor(size, 1.0, material.need("weibull_shape"), survival)


def _reference_size(material: Material, control: str, notes: Notes) -> float | None:
    key = f"reference_{control}"
    if control == "none":
        notes.assume('No size effect (size_effect.control = "none").', code="size-effect")
    elif not material.has("weibull_shape"):
        notes.assume(
            f"No size effect: material '{material.name}' has no weibull_shape and {key}.",
            code="size-effect",
        )
    elif control == "surface" and not material.has(key):
        notes.warn(
            f"No size effect: material '{material.name}' has a weibull_shape but no {key}, the "
            "control surface of its specimens. A large part's life may be too long. Give it under "
            "[material].",
            code="size-effect",
        )
    else:
        notes.assume(
            f"Strength is scaled by each region's control {control}, with Weibull's "
            f"k = {material.weibull_shape:g} and specimens of {material.need(key):g} "
            f"{_UNITS[control]}.",
            code="size-effect",
        )
        return material.need(key)
    return None
