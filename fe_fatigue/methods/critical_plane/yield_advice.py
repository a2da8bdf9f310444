"""What to do about uncorrected yielding, with the constants that the materials have."""

from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material
from fe_fatigue.models import find_criterion
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.notes import Notes


def yield_remedy(materials: list[Material], load: Load) -> str:
    """Return a way to correct for it that all the materials allow, since they share one model."""
    lacking = [one for one in materials if not _takes("swt", one)]
    if not lacking:
        return (
            'Use a strain model, such as analysis.model = "swt", with notch = "neuber", or solve '
            "with plasticity."
        )
    proportional = all(event.is_proportional or event.steps == 2 for event in load.events)
    if proportional and all(_takes("p-ram", one) for one in materials):
        return (
            'Compare with analysis.model = "p-ram" and notch = "seeger-heuler", which need only '
            "the tensile strength."
        )
    estimates = dict.fromkeys(filter(None, map(_estimate, lacking)))
    rough = f" For a rough check, give {'; and '.join(estimates)}." if estimates else ""
    names = ", ".join(dict.fromkeys(f"'{one.name}'" for one in lacking))
    return (
        f"A correction needs strain-life constants and a cyclic curve for {names}: fit them with "
        f"'fe-fatigue fit strain-life'.{rough} Then set analysis.model = \"swt\" and "
        'notch = "neuber".'
    )


def _estimate(material: Material) -> str | None:
    """The keys that estimate its strain-life constants, if there is a rule for its metal."""
    metal = "steel" if material.kind == "forging-steel" else material.kind
    if metal not in ("steel", "aluminium", "titanium") or not material.ultimate_strength:
        return None
    keys = filter(material.has, ("ultimate_strength", "yield_strength"))
    strengths = ", ".join(f"{key} = {material.need(key):g}" for key in keys)
    return f"'{material.name}' the keys estimate = \"{metal}\", {strengths}"


def _takes(model: str, material: Material) -> bool:
    """Whether the material has all that this model and a notch rule need."""
    try:
        Model(find_criterion(model), material, Notes()).material.cyclic_curve(Notes())
    except InputError:
        return False
    return True
