"""Fatemi and Socie, on the plane of largest shear strain range.

    Δγ/2 (1 + k σn,max/σy) = F(N)

shear form:  F = τ'f/G (2N)^b0 + γ'f (2N)^c0
axial form:  F = [(1 + νe) σ'f/E (2N)^b + (1 + νp) ε'f (2N)^c] [1 + k σ'f/(2σy) (2N)^b]
"""

from typing import NamedTuple

from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import Curve, power_curve, times
from fe_fatigue.materials.material import AXIAL_CURVE, TORSION_CURVE
from fe_fatigue.models.criterion import Calibration, Criterion, Options
from fe_fatigue.notes import Notes
from fe_fatigue.planes.quantities import Plane
from fe_fatigue.tensors import shear_modulus


class Constants(NamedTuple):
    """The weight k of the peak normal stress, and σy (MPa)."""

    k: float
    yield_strength: float


def parameter(plane: Plane, c: Constants) -> float:
    """Return Δγ/2 (1 + k σn,max/σy), a strain; never below 0."""
    opening = 1.0 + c.k * plane.normal_stress_max / c.yield_strength
    return plane.shear_strain_amplitude * max(opening, 0.0)


def axial_form(material: Material, k: float) -> Curve:
    """Return the curve F(N) from the axial strain-life constants."""
    strength, b = material.basquin()
    shear = material.manson_coffin(*(1 + poisson for poisson in material.poisson_ratios()))
    opening = [(1.0, 0.0), (k * strength / (2 * material.need("yield_strength")), b)]
    return power_curve(*times(shear, opening))


def chosen_form(material: Material, options: Options) -> str:
    """An axial curve that was given in place of a material's own outranks its torsion curve."""
    if options.fatemi_socie_form != "auto":
        return options.fatemi_socie_form
    outranked = material.overridden & {*AXIAL_CURVE} and not material.overridden & {*TORSION_CURVE}
    return "axial" if outranked or not material.has(TORSION_CURVE[2]) else "shear"


def _shear_form(material: Material, notes: Notes) -> Curve:
    terms = material.shear_manson_coffin()
    if material.has("shear_modulus", "youngs_modulus", "poisson"):
        given, isotropic = material.need("shear_modulus"), shear_modulus(*material.elastic())
        longer = (given / isotropic) ** (1 / terms[0][1])
        if not 0.8 < longer < 1.25:
            notes.warn_if(
                longer > 1,
                f"The torsion curve of '{material.name}' has G = {given:.0f} MPa, where E and ν "
                f"give {isotropic:.0f}. Long lives are up to {longer:.2g} times those that the "
                f"shear stress gives. For long lives, set shear_modulus = {isotropic:.0f}.",
                code="shear-modulus-mismatch",
                decisive=True,
            )
    return power_curve(*terms)


def calibrate(material: Material, options: Options, notes: Notes) -> Calibration:
    """Return the constants, and the curve F(N) in its shear or its axial form."""
    k = material.or_default("fatemi_socie_k", 1.0, notes)
    form = chosen_form(material, options)
    curve = _shear_form(material, notes) if form == "shear" else axial_form(material, k)
    notes.assume(
        f"Fatemi-Socie in its {form} form: life comes from the "
        f"{'torsion' if form == 'shear' else 'axial'} constants of '{material.name}' alone "
        "(analysis.fatemi_socie_form).",
        code="fatemi-socie-form",
    )
    return Calibration(Constants(k, material.need("yield_strength")), curve)


CRITERION = Criterion(
    name="fatemi-socie",
    summary="Fatemi-Socie: shear strain range opened by normal stress; for shear cracking",
    calibrate=calibrate,
    parameter=parameter,
    uses=("shear_strain_amplitude", "normal_stress_max"),
    options=("fatemi_socie_form",),
    parameter_name="Δγ/2 (1 + k σn,max/σy)",
)
