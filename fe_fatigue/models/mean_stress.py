"""The reversed stress amplitude that does the same damage as an amplitude σa at a mean σm.

Goodman: σa/(1 − σm/σu). Gerber: σa/(1 − (σm/σu)²). Morrow: σa/(1 − σm/σ'f).
Walker: σmax^(1−γ) σa^γ, which for γ = 0.5 is Smith, Watson and Topper's rule.
FKM: σa + M σm up to R = 0, with a third of that slope up to R = 0.5, and level beyond.
Only FKM's diagram gives credit for a compressive mean.
"""

import math
from typing import Any, NamedTuple

from fe_fatigue.compiled import inlined
from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material, MissingConstant
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.models.criterion import Options
from fe_fatigue.notes import Notes

_CONSTANT = {
    "goodman": "ultimate_strength",
    "gerber": "ultimate_strength",
    "morrow": "fatigue_strength_coefficient",
    "walker": "walker_exponent",
}


class MeanStressRule(NamedTuple):
    """The defaults make no correction."""

    intercept: float = math.inf  # the mean stress that leaves no room for any amplitude
    squared: float = 0.0
    walker_exponent: float = 1.0
    sensitivity: float = 0.0  # FKM's M


@inlined
def reversed_amplitude(amplitude: float, mean: float, rule: Any) -> float:
    """Return the equivalent amplitude in MPa. `rule` has the fields of `MeanStressRule`."""
    m, exponent = rule.sensitivity, rule.walker_exponent
    if m > 0.0:
        if mean <= amplitude:
            return float(amplitude + m * max(mean, -amplitude))
        return float((amplitude + m * min(mean / 3.0, amplitude)) * (1.0 + m) / (1.0 + m / 3.0))
    if mean <= 1e-9 * amplitude:
        return amplitude
    if exponent != 1.0:
        return float((mean + amplitude) ** (1.0 - exponent) * amplitude**exponent)
    used = (mean / rule.intercept) ** 2 if rule.squared else mean / rule.intercept
    # Past the intercept the part breaks under its mean stress alone.
    return 1e6 * mean if used >= 1.0 else float(amplitude / (1.0 - used))


def usual_rule(material: Material) -> str:
    """Return the rule that the material has constants for: Walker's, else FKM's, else SWT."""
    if material.has("walker_exponent"):
        return "walker"
    return "fkm" if material.kind in GROUPS and material.has("ultimate_strength") else "swt"


def given_or_usual(options: Options) -> str:
    """Return the job's rule, or "auto". Only 'normal-stress' has Goodman's as its default."""
    return options.mean_stress if "mean_stress" in options.model_fields_set else "auto"


def refuse_for_shear(name: str, user: str, instead: str) -> None:
    """Refuse a rule that ends at a strength in tension. `user` would apply it to a shear."""
    if name in ("goodman", "gerber", "morrow"):
        raise InputError(
            f'{user} does not take analysis.mean_stress = "{name}". Use "walker", "swt" or "fkm", '
            f"or {instead}."
        )


def mean_stress_rule(
    material: Material, name: str, notes: Notes
) -> tuple[MeanStressRule, MissingConstant | None]:
    """Return the rule's constants, and the error to raise if a lacking one proves to be needed."""
    name = usual_rule(material) if name == "auto" else name
    if name == "none":
        notes.assume(
            'Mean stress is ignored (analysis.mean_stress = "none").', code="mean-stress-ignored"
        )
        return MeanStressRule(), None
    if name == "fkm":
        m = _sensitivity(material)
        notes.assume(
            f"Mean stress is corrected by FKM's diagram, with M = {m:.3g} for '{material.name}'.",
            code="mean-stress-rule",
        )
        return MeanStressRule(sensitivity=m), None
    author = "Smith, Watson and Topper" if name == "swt" else name.title()
    notes.assume(
        f"Mean stress is corrected by {author}'s rule, with no credit for compression.",
        code="mean-stress-rule",
    )
    try:
        value = 0.5 if name == "swt" else material.need(_CONSTANT[name])
    except MissingConstant as lacking:
        return MeanStressRule(math.nan), lacking
    if name in ("walker", "swt"):
        return MeanStressRule(walker_exponent=value), None
    return MeanStressRule(value, squared=name == "gerber"), None


def _sensitivity(material: Material) -> float:
    if material.kind not in GROUPS:
        raise MissingConstant(
            f"FKM's mean-stress diagram needs the kind of metal that '{material.name}' is. Set "
            f"its `metal` to one of {', '.join(GROUPS)}, or choose another analysis.mean_stress."
        )
    return GROUPS[material.kind].mean_stress_sensitivity(material.need("ultimate_strength"))
