"""P_RAM, after the FKM guideline "nonlinear", on the signed von Mises stress.

    P = √((σa + k σm) εa E) = PZ (N/1000)^d;    no damage if σa + k σm ≤ 0

k = M (M + 2), with M/3 for M under a compressive mean. d is d1 above PZ, and d2 below it.
"""

import math
from typing import NamedTuple

import numpy as np

from fe_fatigue.materials import Material, UnsuitedMaterial
from fe_fatigue.materials.curves import SHORTEST_LIFE, table_curve
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.materials.fkm_nonlinear import (
    NONLINEAR_GROUPS,
    NonlinearGroup,
    estimated_cyclic_curve,
    material_safety_factor,
    roughness_factor,
    support_factor,
)
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.models.criterion import Calibration, Criterion, Options
from fe_fatigue.notes import Notes
from fe_fatigue.planes.quantities import Plane

_KNEE = 1e3  # cycles


class Constants(NamedTuple):
    """E (MPa), and the weights k of a tensile and of a compressive mean."""

    youngs_modulus: float
    in_tension: float
    in_compression: float


def parameter(plane: Plane, c: Constants) -> float:
    """Return P_RAM (MPa)."""
    mean = plane.normal_stress_mean
    stress = plane.normal_stress_amplitude + (c.in_tension if mean > 0 else c.in_compression) * mean
    return math.sqrt(max(stress, 0.0) * plane.normal_strain_amplitude * c.youngs_modulus)


def _group(material: Material) -> NonlinearGroup:
    if material.kind not in NONLINEAR_GROUPS:
        raise UnsuitedMaterial(
            f"its curves are for metal = {', '.join(map(repr, NONLINEAR_GROUPS))}, and material "
            f"'{material.name}' counts as '{material.kind}'. Set that key, or use another model."
        )
    return NONLINEAR_GROUPS[material.kind]


def with_estimated_cyclic_curve(material: Material, notes: Notes) -> Material:
    """Return the material with FKM's K' and n', if it has neither and there is a rule."""
    own = material.cyclic_strength_coefficient or material.cyclic_hardening_exponent
    if own or not (curve := estimated_cyclic_curve(material)):
        return material
    notes.assume(
        f"The cyclic curve of '{material.name}' is FKM's estimate from its tensile strength: "
        f"K' = {curve[0]:.0f} MPa and n' = {curve[1]:g}.",
        code="cyclic-curve-estimated",
    )
    keys = "cyclic_strength_coefficient", "cyclic_hardening_exponent"
    return material.model_copy(update=dict(zip(keys, curve, strict=True)))


def completed(material: Material, notes: Notes) -> Material:
    """Return the material with the guideline's E and cyclic curve, where it has none."""
    modulus = material.or_default("youngs_modulus", _group(material).youngs_modulus, notes)
    added: dict[str, float | None]
    added = {"youngs_modulus": modulus, "poisson": material.or_default("poisson", 0.3, notes)}
    added |= {"shortest_tested_life": None, "longest_tested_life": None}  # of another curve
    return with_estimated_cyclic_curve(material, notes).model_copy(update=added)


def calibrate(material: Material, options: Options, notes: Notes) -> Calibration:
    """Return the constants, the curve, and the endurance value PD as the limit."""
    group, strength = _group(material), material.need("ultimate_strength")
    factor, which = 1.0, "the median"
    if (probability := options.failure_probability) != 0.5:
        safety = material_safety_factor(probability)
        factor = group.lower_bound / safety
        which = (
            f"for a failure probability of {probability:g}, with γM = {safety:.3f} and no safety "
            "factor on the load"
        )
    knee, limit = factor * group.knee.at(strength), factor * group.endurance.at(strength)
    notes.assume(
        f"The P_RAM curve of '{material.name}' is FKM's estimate for {material.kind} of "
        f"{strength:g} MPa, and no tested curve is read: PZ = {knee:.0f} MPa at 1,000 cycles, and "
        f"PD = {limit:.0f} MPa. It is {which} (analysis.failure_probability). There is no damage "
        "if no cycle passes PD; otherwise every cycle counts.",
        code="p-ram-curve",
    )
    cycles, (steep, flat) = np.array([SHORTEST_LIFE, _KNEE, 1e20]), group.slopes
    curve = table_curve(cycles, knee * (cycles / _KNEE) ** np.array([steep, 0.0, flat]))
    m = GROUPS[material.kind].mean_stress_sensitivity(strength)
    modulus = material.youngs_modulus or group.youngs_modulus
    return Calibration(Constants(modulus, m * (m + 2), m / 3 * (m / 3 + 2)), curve, limit=limit)


CRITERION = Criterion(
    name="p-ram",
    summary="P_RAM after FKM nonlinear: life from the tensile strength; for proportional loads",
    calibrate=calibrate,
    parameter=parameter,
    uses=("normal_strain_amplitude", "normal_stress_amplitude", "normal_stress_mean"),
    history_plane="max-range",
    options=("failure_probability",),
    parameter_name="P_RAM (MPa)",
    stress_life=True,
    factor_rules=FactorRules("FKM nonlinear", roughness_factor, support_factor),
    completed=completed,
    signed_von_mises=True,
    endures_below_limit=True,
)
