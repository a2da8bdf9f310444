"""The unit that a file gives for an input, and its factor to the job's: g, or N."""

import math
import re

from fe_fatigue.errors import InputError
from fe_fatigue.methods.vibration.modes import GRAVITY
from fe_fatigue.methods.vibration.settings import Input
from fe_fatigue.text.units import NO_UNIT, POUND_FORCE, plain_unit

_G = GRAVITY / 1000  # m/s²
_METRES = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}
_ACCELERATIONS = {f"{name}/s2": size / _G for name, size in _METRES.items()}
_ACCELERATIONS |= {"g": 1.0, "gn": 1.0, "grms": 1.0, "mg": 1e-3, "ms-2": 1 / _G}
_FORCES = {"n": 1.0, "dan": 10.0, "kn": 1e3, "kgf": 9.80665, "lbf": POUND_FORCE, "lb": POUND_FORCE}
_ROOT_OR_LEVEL = re.compile(r"√|sqrt|rthz|hz0\.5|^db")


def job_unit(given: Input) -> str:
    """Return the unit of the input's load in a job."""
    return "g" if given.base else "N" if given.force else f"× frame {given.frame}"


def signal_factor(given: Input, unit: str | None, where: str) -> float:
    """Return the factor from a signal's `unit` to the job's, without the input's `scale`."""
    return _factor(given, _spelling(unit), f"{where} is in {unit}")


def density_factor(given: Input, unit: str | None, where: str, *, is_psd: bool = False) -> float:
    """Return the factor on a PSD in `unit`. A file that `is_psd` may give its signal's unit."""
    spelt, found = _spelling(unit), f"{where} is in {unit}"
    spelt = re.sub(r"^(m|mm|in)2/s(3|4/hz)$", r"\1/s22/hz", spelt)
    squared = re.fullmatch(r"(.+)2/hz", spelt)
    if is_psd and not squared and spelt not in _ACCELERATIONS:
        squared = re.fullmatch(r"(.+)2", spelt)
    if _ROOT_OR_LEVEL.search(spelt) or not (squared or is_psd or spelt in NO_UNIT):
        wanted = "g" if given.base else "N" if given.force else "load"
        raise InputError(f"{found}, which is no unit of a PSD. Give it in {wanted}²/Hz.")
    return _factor(given, squared[1] if squared else spelt, found) ** 2


def _spelling(unit: str | None) -> str:
    text = re.sub(r"[·()\[\]]", "", plain_unit(unit)).replace("−", "-").replace("sec", "s")
    return text.replace("/s/s", "/s2").replace("hz-1", "/hz")


def _factor(given: Input, spelt: str, found: str) -> float:
    if given.frame or spelt in NO_UNIT:
        return 1.0
    own, other = (_ACCELERATIONS, _FORCES) if given.base else (_FORCES, _ACCELERATIONS)
    unit = job_unit(given)
    if spelt in other:
        kind = "base acceleration" if given.base else "force"
        raise InputError(f"{found}, but the input is a {kind}, in {unit}. Check the column.")
    if spelt not in own:
        if given.scale == 1:
            raise InputError(
                f"{found}, which is not known. Give `scale`, the load's factor to {unit}."
            )
        return 1.0
    if own[spelt] != 1 and math.isclose(abs(given.scale), own[spelt], rel_tol=0.03):
        raise InputError(
            f"{found} and is converted to {unit}, so scale = {given.scale:g} would convert it "
            "twice. Leave out `scale`."
        )
    return own[spelt]
