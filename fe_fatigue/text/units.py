"""Units as people spell them, with their factors to MPa, mm and m/m."""

import re
import unicodedata

POUND_FORCE = 4.4482216152605  # N, by definition
_PSI = POUND_FORCE / 25.4**2
STRESS_UNITS = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI}
LENGTH_UNITS = {"um": 1e-3, "mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4}

# What a file may write, beside the names that a setting takes.
WRITTEN_STRESS_UNITS = STRESS_UNITS | {"N/mm2": 1.0, "N/m2": 1e-6, "kN/m2": 1e-3, "kN/mm2": 1e3}
STRAIN_UNITS = dict.fromkeys(("m/m", "mm/mm", "in/in", "strain"), 1.0) | {"%": 1e-2, "mm/m": 1e-3}
STRAIN_UNITS |= dict.fromkeys(
    ("microstrain", "um/m", "uin/in", "ue", "ueps", "ustrain", "ustr"), 1e-6
)
NO_UNIT = ("", "-", "1", "none")


def plain_unit(unit: str | None) -> str:
    """Return the unit in lower case, with no blank, power sign or Greek letter: N/mm² is n/mm2."""
    # NFKC makes the micro sign a Greek mu, and ² a 2.
    text = unicodedata.normalize("NFKC", unit or "").lower().replace("μ", "u").replace("ε", "e")
    return re.sub(r"[\s^_*]|(?<=micro)-", "", text)
