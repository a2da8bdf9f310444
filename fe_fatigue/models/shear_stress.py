"""Stress-life on the plane of largest shear stress range, between the axial and torsion curves.

    σa = q τa + (2 − q) σn,a,    σm = σn,m + τm

As in Susmel and Lazzarin's modified Wöhler curve method, the ratio σn,a/τa places a cycle between
reversed torsion (0) and reversed tension (1), and both curves are met. q is the axial strength
over the torsional one, at the life that τa gives in torsion. σm is the mean stress of a bar in
tension and, as in the FKM guideline, the mean shear stress in torsion. The mean-stress rule then
takes σa to the axial S-N curve.
"""

import math
from typing import NamedTuple

import numpy as np

from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import strength_at
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.materials.stress_life import axial_curve, torsion_curve
from fe_fatigue.models.criterion import Calibration, Criterion, Options
from fe_fatigue.models.mean_stress import (
    mean_stress_rule,
    refuse_for_shear,
    reversed_amplitude,
)
from fe_fatigue.notes import Notes
from fe_fatigue.planes.quantities import Plane

_LIVES = np.array([1e4, 1e6])  # q follows a power law through the two curves at these


class Constants(NamedTuple):
    """q = ratio × τa^exponent, and the fields of `MeanStressRule`."""

    ratio: float
    exponent: float
    intercept: float
    squared: float
    walker_exponent: float
    sensitivity: float


def parameter(plane: Plane, c: Constants) -> float:
    """Return the equivalent reversed axial amplitude, in MPa."""
    shear, normal = plane.shear_stress_amplitude, plane.normal_stress_amplitude
    q = max(c.ratio * (shear + 1e-30) ** c.exponent, 1.0) if c.exponent else c.ratio
    # Beyond plain tension, as out of phase, more normal stress is never a benefit.
    weight = 2.0 - q if normal < shear else max(2.0 - q, 0.0)
    amplitude = 2.0 * shear + weight * (normal - shear)
    # The shear that belongs to a compressive mean counts as compression too.
    pressure = min(plane.normal_stress_mean, 0.0)
    mean = plane.normal_stress_mean + abs(plane.shear_stress_mean + pressure) + pressure
    return reversed_amplitude(amplitude, mean, c)


def strength_ratio(material: Material, notes: Notes) -> tuple[float, float]:
    """Return the ratio and the exponent of `Constants`."""
    if material.has("torsion_sn_curve") or material.has("shear_fatigue_strength_coefficient"):
        axial, torsion = (
            strength_at(curve(material, "extend", Notes()), _LIVES)
            for curve in (axial_curve, torsion_curve)
        )
        q = axial / torsion
        exponent = float(np.log(q[0] / q[1]) / np.log(torsion[0] / torsion[1]))
        return float(q[1] / torsion[1] ** exponent), exponent if abs(exponent) > 1e-9 else 0.0
    if material.has("fatigue_limit", "torsion_fatigue_limit"):
        ratio = material.need("torsion_fatigue_limit") / material.need("fatigue_limit")
        source = "as at its two fatigue limits"
    elif material.kind in GROUPS:
        ratio, source = GROUPS[material.kind].shear_ratio, f"by FKM's rule for {material.kind}"
    else:
        ratio, source = 1 / math.sqrt(3), "by von Mises"
    notes.assume(
        f"Material '{material.name}' has no torsion curve. Its strength in shear is taken as "
        f"{ratio:.3g} times that in tension, {source}.",
        code="shear-strength",
    )
    return 1 / ratio, 0.0


def calibrate(material: Material, options: Options, notes: Notes) -> Calibration:
    """Return the axial S-N curve, with the shear strength and the mean-stress rule."""
    curve = axial_curve(material, options.below_limit, notes)
    refuse_for_shear(options.mean_stress, "Model 'shear-stress'", 'the model "normal-stress"')
    rule, lacking = mean_stress_rule(material, options.mean_stress, notes)
    return Calibration(Constants(*strength_ratio(material, notes), *rule), curve, lacking)


CRITERION = Criterion(
    name="shear-stress",
    summary="S-N life from shear and normal stress, between the axial and torsion curves",
    calibrate=calibrate,
    parameter=parameter,
    uses=(
        "shear_stress_amplitude",
        "shear_stress_mean",
        "normal_stress_amplitude",
        "normal_stress_mean",
    ),
    options=("mean_stress", "below_limit"),
    default_mean_stress="auto",
    stress_life=True,
    factors_divide_stress=True,
    parameter_name="reversed stress amplitude (MPa)",
)
