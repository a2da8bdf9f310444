"""Stress-life on the plane of largest shear stress range, between the axial and torsion curves.

    σa = q τa + (2 − q) σn,a,    σm = σn,m + τm

As in Susmel and Lazzarin's modified Wöhler curve method, the ratio σn,a/τa places a cycle between
reversed torsion (0) and reversed tension (1), and both curves are met. q is the axial strength
over the torsional one. σm is the mean stress of a bar in tension and, as in the FKM guideline, the
mean shear stress in torsion. The mean-stress rule then takes σa to the axial S-N curve.

The cycle is first judged with the q of 1e6 cycles, and that result sets the life at which q is
read. Past tension (σn,a > τa) no test tells how q acts, so there it does not change with the life.
"""

import math
from typing import NamedTuple

import numpy as np

from fe_fatigue.compiled import inlined
from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import SHORTEST_LIFE, Curve, strength_at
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
from fe_fatigue.tensors import Array

_SHORT, _KNEE = 1e4, 1e6  # cycles
_POINTS = 6  # of q against the shear stress: enough for two curves with two knees each
# Where only the axial curve is level, σ still rises with this power of τ, or many loads would
# share one safety factor.
_LEAST_RISE = 0.05


class Constants(NamedTuple):
    """The weights, the points x = ln τa and y = ln q, and the fields of `MeanStressRule`."""

    ratio: float  # q at the knee
    past_tension: float  # the weight of σn,a − τa, where that is positive
    x1: float
    x2: float
    x3: float
    x4: float
    x5: float
    x6: float
    y1: float
    y2: float
    y3: float
    y4: float
    y5: float
    y6: float
    intercept: float
    squared: float
    walker_exponent: float
    sensitivity: float


@inlined
def _ratio_at(shear: float, c: Constants) -> float:
    """q at the life of this reversed shear amplitude."""
    x, y = (c.x1, c.x2, c.x3, c.x4, c.x5, c.x6), (c.y1, c.y2, c.y3, c.y4, c.y5, c.y6)
    at, k = min(max(math.log(shear), c.x1), c.x6), 1
    while at > x[k]:
        k += 1
    return math.exp(max(y[k - 1] + (y[k] - y[k - 1]) * (at - x[k - 1]) / (x[k] - x[k - 1]), 0.0))


def parameter(plane: Plane, c: Constants) -> float:
    """Return the equivalent reversed axial amplitude, in MPa."""
    shear, normal = plane.shear_stress_amplitude, plane.normal_stress_amplitude
    # The shear that belongs to a compressive mean counts as compression too.
    pressure = min(plane.normal_stress_mean, 0.0)
    mean = plane.normal_stress_mean + abs(plane.shear_stress_mean + pressure) + pressure
    if normal >= shear:
        return reversed_amplitude(2.0 * shear + c.past_tension * (normal - shear), mean, c)
    amplitude = 2.0 * normal + c.ratio * (shear - normal)
    at_knee = reversed_amplitude(amplitude, mean, c)
    if c.x1 == c.x6 or not at_knee > 0.0:
        return at_knee
    q = _ratio_at(at_knee / c.ratio, c)
    return at_knee * (2.0 * normal + q * (shear - normal)) / amplitude


def _ratio_points(axial: Curve, torsion: Curve) -> tuple[Array, Array]:
    """Return ln τa, rising, and ln q: the points that follow the corners of both curves best."""
    corners = np.r_[axial.cubics[:, 0], torsion.cubics[:, 0], math.log(SHORTEST_LIFE)]
    lives = np.exp(np.sort(corners))
    # Where the torsion curve is level, its shortest life counts.
    x = np.log(strength_at(torsion, lives))
    first = np.unique(x.round(9), return_index=True)[1]
    x = x[first]
    level = np.log(strength_at(axial, lives[first])) - _LEAST_RISE * x
    y = np.maximum.accumulate(level) + (_LEAST_RISE - 1) * x
    kept = np.isin(np.arange(len(x)), [0, len(x) - 1])
    for _ in range(_POINTS - 2):
        kept[np.abs(np.interp(x, x[kept], y[kept]) - y).argmax()] = True
    spare = 0, _POINTS - kept.sum()
    return np.pad(x[kept], spare, "edge"), np.pad(y[kept], spare, "edge")


def strength_ratio(material: Material, notes: Notes) -> float:
    """Return q of a material that has no torsion curve."""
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
    return 1 / ratio


def _below_limit(material: Material, options: Options) -> str:
    return options.below_limit if material.has("torsion_fatigue_limit") else "extend"


def torsion_of(material: Material, options: Options) -> Curve | None:
    """Return the torsion S-N curve from which q is taken; None if the material has none."""
    if material.has("torsion_sn_curve") or material.has("shear_fatigue_strength_coefficient"):
        return torsion_curve(material, _below_limit(material, options), Notes())
    return None


def calibrate(material: Material, options: Options, notes: Notes) -> Calibration:
    """Return the axial S-N curve, with the shear strength and the mean-stress rule."""
    curve = axial_curve(material, options.below_limit, notes)
    refuse_for_shear(options.mean_stress, "Model 'shear-stress'", 'the model "normal-stress"')
    rule, lacking = mean_stress_rule(material, options.mean_stress, notes)
    if torsion := torsion_of(material, options):
        axial = axial_curve(material, _below_limit(material, options), Notes())
        lives = np.array([_SHORT, _KNEE])
        short, ratio = np.maximum(strength_at(axial, lives) / strength_at(torsion, lives), 1.0)
        points = np.concatenate(_ratio_points(axial, torsion))
    else:
        short = ratio = strength_ratio(material, notes)
        points = np.zeros(2 * _POINTS)
    # More normal stress is never a benefit there.
    past_tension = max(2.0 - min(short, ratio), 0.0)
    return Calibration(Constants._make([ratio, past_tension, *points, *rule]), curve, lacking)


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
    history_plane="max-shear",
    options=("mean_stress", "below_limit"),
    default_mean_stress="auto",
    stress_life=True,
    factors_divide_stress=True,
    parameter_name="reversed stress amplitude (MPa)",
)
