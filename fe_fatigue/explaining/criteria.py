"""From the quantities on the plane to the damage parameter P, line by line, for each model."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.explaining.sheet import Sheet
from fe_fatigue.materials.curves import lives_on
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.models.mean_stress import reversed_amplitude, usual_rule
from fe_fatigue.models.shear_stress import torsion_of

# The symbol, unit and meaning of each quantity.
QUANTITIES = {
    "shear_strain_amplitude": ("γa", "", "shear strain amplitude on the plane"),
    "normal_strain_amplitude": ("εa", "", "normal strain amplitude on the plane"),
    "shear_stress_amplitude": ("τa", "MPa", "shear stress amplitude on the plane"),
    "shear_stress_radius": ("τa", "MPa", "radius of the circle round the plane's shear path"),
    "shear_stress_mean": ("τm", "MPa", "mean shear stress on the plane"),
    "normal_stress_amplitude": ("σna", "MPa", "normal stress amplitude on the plane"),
    "normal_stress_mean": ("σnm", "MPa", "mean normal stress on the plane"),
    "normal_stress_max": ("σnmax", "MPa", "largest normal stress on the plane"),
}
_VON_MISES = {
    "σna": "von Mises value of half the stress range; out of phase, √(a² + b²) of the half axes",
    "σnm": "mean normal stress along the largest principal range, scaled as that is to von Mises",
}
_INTERCEPTS = {"morrow": ("σf", "fatigue strength coefficient")}
_MAX_SHEAR = ", less what the plane gains by turning from this cycle's largest shear"
_REVERSED = "the reversed amplitude that does the same damage"


class Cycle(NamedTuple):
    """One cycle, as the model read it."""

    plane: Any  # a record of `Plane`
    parameter: float
    counted: bool  # by rainflow


def parameter_lines(model: Model, cycle: Cycle) -> Sheet:
    """Return the lines that end in P. They may read K, the factor on the strength."""
    sheet, criterion = Sheet(), model.criterion
    divided = ", after K has divided the stress" if criterion.factors_divide_stress else ""
    if not criterion.stress_life:
        divided = ", after K has divided the alternating stress"
    for name in criterion.uses:
        symbol, unit, meaning = QUANTITIES[name]
        meaning = _VON_MISES[symbol] if criterion.signed_von_mises else meaning
        if cycle.counted and model.plane == "max-shear" and name.startswith("normal_stress"):
            meaning += _MAX_SHEAR
        sheet.add(symbol, cycle.plane[name], meaning + divided, unit=unit)
    MODELS[criterion.name](sheet, model, cycle.parameter)
    return sheet


def mean_stress_rule(model: Model) -> str:
    """Return the name of the rule that the model uses."""
    name = model.criterion.with_defaults(model.options).mean_stress
    return usual_rule(model.material) if name == "auto" else name


def _add_reversed(sheet: Sheet, model: Model, a: str, m: str) -> float:
    """Add σar, from the amplitude and the mean that have the symbols `a` and `m`."""
    name, rule = mean_stress_rule(model), model.calibration.constants
    amplitude, mean, how = sheet.value(a), sheet.value(m), f", by {name.title()}'s rule"
    if name == "fkm":
        sheet.add("M", rule.sensitivity, "FKM's mean stress sensitivity")
        formula, how = f"{a} + M × max({m}, −{a})", ", by FKM's diagram up to R = 0"
        if mean > amplitude:
            formula = f"({a} + M × min({m} / 3, {a})) × (1 + M) / (1 + M / 3)"
            how = ", by FKM's diagram above R = 0"
    elif name == "none" or math.isnan(rule.intercept):
        formula, how = a, ", with no correction for the mean"
    elif name in ("walker", "swt"):
        sheet.add(
            "γw", rule.walker_exponent, "Walker's exponent; 0.5 is Smith, Watson and Topper's"
        )
        formula, how = f"({a} + max({m}, 0))^(1 − γw) × {a}^γw", ", by Walker's rule"
    else:
        symbol, meaning = _INTERCEPTS.get(name, ("Rm", "tensile strength"))
        sheet.stress(symbol, rule.intercept, meaning)
        formula = f"{a} / (1 − (max({m}, 0) / {symbol}){'^2' * (name == 'gerber')})"
        if mean >= rule.intercept:
            formula, how = f"10^6 × {m}", ": any, since the mean stress alone breaks the part"
    value = reversed_amplitude.py_func(amplitude, mean, rule)  # type: ignore[attr-defined]
    return sheet.stress("σar", value, _REVERSED + how, formula)


def _normal_stress(sheet: Sheet, model: Model, parameter: float) -> None:
    _add_reversed(sheet, model, "σna", "σnm")
    sheet.stress("P", parameter, "the amplitude to read on the axial S-N curve", "σar / K")


def _shear_stress(sheet: Sheet, model: Model, parameter: float) -> None:
    c, result = model.calibration.constants, "the amplitude to read on the axial S-N curve"
    shear, normal, shear_mean, mean = map(sheet.value, ("τa", "σna", "τm", "σnm"))
    sheet.stress(
        "σm",
        mean + abs(shear_mean + min(mean, 0)) + min(mean, 0),
        "equivalent mean stress; the shear of a compressive mean counts as compression",
        "σnm + abs(τm + min(σnm, 0)) + min(σnm, 0)",
    )
    if normal >= shear:
        meaning = (
            "the axial over the torsional strength: the lower of 10^4 and 10^6 cycles, up to 2"
        )
        sheet.add("q", 2 - c.past_tension, meaning)
        weight = sheet.add("qn", c.past_tension, "weight of the normal stress above τa", "2 − q")
        amplitude, formula = 2 * shear + weight * (normal - shear), "2 × τa + qn × (σna − τa)"
    else:
        meaning = "weight of the shear: the axial over the torsional strength at 10^6 cycles"
        weight = sheet.add("q0", c.ratio, meaning)
        amplitude, formula = weight * shear + (2 - weight) * normal, "q0 × τa + (2 − q0) × σna"
    sheet.stress("σa", amplitude, "equivalent axial amplitude", formula)
    first = _add_reversed(sheet, model, "σa", "σm")
    if normal >= shear or c.x1 == c.x6 or not first > 0:
        sheet.stress("P", parameter, result, "σar")
        return
    _add_weight(sheet, model, sheet.stress("τr", first / c.ratio, "σar as a torsion", "σar / q0"))
    sheet.stress("P", parameter, result, "σar × (q × τa + (2 − q) × σna) / σa")


def _add_weight(sheet: Sheet, model: Model, shear: float) -> None:
    """Add q at the life of this reversed shear amplitude, between two points of the curves."""
    c = model.calibration.constants
    x, y = (np.array([getattr(c, f"{axis}{k}") for k in range(1, 7)]) for axis in "xy")
    upper = int(np.clip(np.searchsorted(x, math.log(shear)), 1, np.argmax(x)))
    torsion = torsion_of(model.material, model.options)
    assert torsion
    for number, k in enumerate((upper - 1, upper), 1):
        cycles = lives_on(torsion, np.exp(x[[k]] + 1e-9))[0]
        meaning = f"a point of the torsion S-N curve, at {cycles:.4g} cycles"
        sheet.stress(f"τ{number}", math.exp(x[k]), meaning)
        sheet.add(f"q{number}", math.exp(y[k]), "the axial over the torsional strength there")
    inside = x[0] <= math.log(shear) <= x[-1]
    at = "τr" if inside else "min(max(τr, τ1), τ2)"
    sheet.add(
        "q",
        max(math.exp(np.interp(math.log(shear), x, y)), 1),
        "weight of the shear at the life of τr",
        f"max(q1 × ({at} / τ1)^(ln(q2 / q1) / ln(τ2 / τ1)), 1)",
    )


def _fatemi_socie(sheet: Sheet, model: Model, parameter: float) -> None:
    sheet.add("k", model.calibration.constants.k, "weight of the normal stress, fatemi_socie_k")
    sheet.stress("σy", model.calibration.constants.yield_strength, "yield strength")
    sheet.add("P", parameter, "Fatemi and Socie's parameter", "γa × max(1 + k × σnmax / σy, 0)")


def _swt(sheet: Sheet, model: Model, parameter: float) -> None:
    sheet.stress("P", parameter, "Smith, Watson and Topper's parameter", "max(σnmax, 0) × εa")


def _findley(sheet: Sheet, model: Model, parameter: float) -> None:
    material, formula = model.material, None
    axial = material.has("fatigue_limit") or not material.has("torsion_fatigue_limit")
    if axial:
        sheet.stress("σW", material.need("fatigue_limit"), "fatigue limit in reversed tension")
    if material.has("torsion_fatigue_limit"):
        sheet.stress("τW", material.need("torsion_fatigue_limit"), "that in reversed torsion")
    if material.findley_k is None:
        formula = "(2 − σW / τW) / (2 × √(σW / τW − 1))"
    sheet.add("k", model.calibration.constants.k, "weight of the normal stress", formula)
    formula = "σW × (k + √(1 + k^2)) / 2" if axial else "τW × √(1 + k^2)"
    meaning = "P at the fatigue limit; the S-N curve is scaled to it"
    sheet.stress("PW", model.calibration.limit, meaning, formula)
    sheet.stress("P", parameter, "Findley's parameter", "(τa + k × σnmax) / K")


MODELS: dict[str, Callable[[Sheet, Model, float], None]] = {
    "normal-stress": _normal_stress,
    "von-mises": _normal_stress,
    "shear-stress": _shear_stress,
    "fatemi-socie": _fatemi_socie,
    "swt": _swt,
    "findley": _findley,
}
