"""From the damage parameter P to the cycles to failure N, line by line."""

import math

import numpy as np

from fe_fatigue.explaining.sheet import Sheet
from fe_fatigue.materials.curves import Curve, lives_on
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.models.fatemi_socie import chosen_form

_USUAL_LIFE = 1e6  # cycles: where a straight line is quoted, if it gets there
_STRAIN = "σf / E × (2 × N)^b + εf × (2 × N)^c"
_AXIAL_FORM = (
    "((1 + νe) × σf / E × (2 × N)^b + (1 + νp) × εf × (2 × N)^c)"
    " × (1 + k × σf / (2 × σy) × (2 × N)^b)"
)


def life_lines(model: Model, parameter: float) -> Sheet:
    """Return the lines that end in N. Where N has no closed form, its formula is "P = f(N)"."""
    sheet, curve = Sheet(), model.calibration.curve
    if curve is None:
        sheet.add("U", parameter / model.calibration.limit, "utilisation of the limit", "P / PW")
        return sheet
    life = lives_on(curve, np.array([parameter]))[0]
    if math.isinf(life):
        sheet.add("P0", math.exp(curve.knots[0]), "the curve ends here; below it is no damage")
        sheet.add("N", life, "cycles to failure")
    elif math.log(parameter) >= curve.knots[-1]:
        sheet.add("P0", math.exp(curve.knots[-1]), "above this, the first reversal breaks the part")
        sheet.add("N", life, "cycles to failure")
    elif model.criterion.stress_life:
        _add_line(sheet, curve, parameter)
        sheet.add("N", life, "cycles to failure", "N1 × (P1 / P)^m")
    else:
        equation = _add_strain_life(sheet, model)
        sheet.add("N", life, "cycles to failure, which solve this equation", f"P = {equation}")
    return sheet


def _add_line(sheet: Sheet, curve: Curve, parameter: float) -> None:
    """Add the straight part of an S-N curve on which the parameter lies."""
    piece = np.searchsorted(curve.knots, math.log(parameter), "right") - 1
    (low, high), (longest, slope) = curve.knots[piece : piece + 2], curve.cubics[piece, :2]
    at = np.clip(low + (math.log(_USUAL_LIFE) - longest) / slope, low, high)
    sheet.stress("P1", math.exp(at), "a point on that part of the S-N curve which holds P")
    sheet.add("N1", math.exp(longest + slope * (at - low)), "its life", unit="cycles")
    sheet.add("m", -slope, "the slope of that part")


def _add_strain_life(sheet: Sheet, model: Model) -> str:
    """Add the curve's constants, and return its formula in N."""
    material, swt = model.material, model.criterion.name == "swt"
    if not swt and chosen_form(material, model.options) == "shear":
        (elastic, b), (ductility, c) = material.shear_manson_coffin()
        strength = material.shear_basquin()[0]
        sheet.stress("τf", strength, "shear fatigue strength coefficient")
        sheet.add("b0", b, "shear fatigue strength exponent")
        sheet.add("γf", ductility, "shear fatigue ductility coefficient")
        sheet.add("c0", c, "shear fatigue ductility exponent")
        sheet.stress("Gτ", strength / elastic, "shear modulus")
        return "τf / Gτ × (2 × N)^b0 + γf × (2 × N)^c0"
    (_, b), (ductility, c) = material.manson_coffin()
    sheet.stress("σf", material.basquin()[0], "fatigue strength coefficient")
    sheet.add("b", b, "fatigue strength exponent")
    sheet.add("εf", ductility, "fatigue ductility coefficient")
    sheet.add("c", c, "fatigue ductility exponent")
    sheet.stress("E", material.need("youngs_modulus"), "Young's modulus")
    if swt:
        return f"σf × (2 × N)^b × ({_STRAIN})"
    elastic, plastic = material.poisson_ratios()
    sheet.add("νe", elastic, "elastic Poisson's ratio")
    sheet.add("νp", plastic, "plastic Poisson's ratio")
    return _AXIAL_FORM
