"""Fatigue constants from tensile strength: the uniform material law, or FKM's synthetic curves.

Bäumel and Seeger, Materials Data for Cyclic Loading, Supplement 1, Elsevier 1990. Its steels are
the unalloyed and low-alloy ones. The elastic constants are usual values, and the yield strength is
the 0.2% proof stress of the law's cyclic curve.
"""

from typing import Any, NamedTuple

from fe_fatigue.errors import InputError
from fe_fatigue.materials import synthetic

LAW = "Bäumel and Seeger's uniform material law"
_NAME_MARK = " (estimate)"
_SOURCE_MARK = f"Constants not given are estimated from the tensile strength by {LAW}, 1990."

# A material that has one of these has a curve of its own.
CURVE_KEYS = (
    "sn_curve",
    "torsion_sn_curve",
    "fatigue_strength_coefficient",
    "shear_fatigue_strength_coefficient",
    "chaboche_m",
)

Constants = dict[str, Any]


class _Law(NamedTuple):
    """Stresses are multiples of the tensile strength."""

    strength: float
    b: float
    ductility: float
    c: float
    cyclic_strength: float
    hardening: float
    limit: float

    @property
    def proof_stress(self) -> float:
        return float(self.cyclic_strength * 0.002**self.hardening)


_STEEL = _Law(1.50, -0.087, 0.59, -0.58, 1.65, 0.15, 0.45)
_LIGHT_ALLOY = _Law(1.67, -0.095, 0.35, -0.69, 1.61, 0.11, 0.42)
_ELASTIC = {"steel": (206e3, 0.3), "aluminium": (70e3, 0.33), "titanium": (110e3, 0.33)}


def _synthetic_groups(given: Constants, with_curves: bool = True) -> list[Constants]:
    metal, ultimate = given["metal"], given["ultimate_strength"]
    law = _LIGHT_ALLOY if metal.endswith("aluminium") else _STEEL
    constants = dict(zip(("youngs_modulus", "poisson"), synthetic.ELASTIC[metal], strict=True))
    constants["yield_strength"] = float(f"{law.proof_stress * ultimate:.6g}")
    curves = synthetic.synthetic_curves(metal, ultimate) if with_curves else {}
    return [{key: value} for key, value in (constants | curves).items()]


def _groups(given: Constants) -> list[Constants]:
    """A coefficient means nothing without its own exponent, so the two are estimated together."""
    metal, ultimate = given["estimate"], given["ultimate_strength"]
    if metal == "fkm":
        return _synthetic_groups(given) if given.get("metal") in synthetic.ELASTIC else []
    law, (modulus, poisson) = _STEEL if metal == "steel" else _LIGHT_ALLOY, _ELASTIC[metal]
    psi = 1.375 - 125 * ultimate / given.get("youngs_modulus", modulus) if law is _STEEL else 1
    groups = [
        {"youngs_modulus": modulus},
        {"poisson": poisson},
        {"yield_strength": law.proof_stress * ultimate},
        {
            "fatigue_strength_coefficient": law.strength * ultimate,
            "fatigue_strength_exponent": law.b,
        },
        {
            "fatigue_ductility_coefficient": law.ductility * min(psi, 1),
            "fatigue_ductility_exponent": law.c,
        },
        {
            "cyclic_strength_coefficient": law.cyclic_strength * ultimate,
            "cyclic_hardening_exponent": law.hardening,
        },
        {"fatigue_limit": law.limit * ultimate},
    ]
    return [{key: float(f"{value:.6g}") for key, value in group.items()} for group in groups]


def estimated_keys(constants: Constants) -> list[str]:
    """The constants that have the values which the estimate gives."""
    if not {"estimate", "ultimate_strength"} <= constants.keys():
        return []
    return [
        key for group in _groups(constants) if group.items() <= constants.items() for key in group
    ]


def without_estimates(constants: Constants) -> Constants:
    """What was given, so that the estimates can follow a change of tensile strength."""
    estimated = estimated_keys(constants)
    return {key: value for key, value in constants.items() if key not in estimated} | {
        "name": constants["name"].removesuffix(_NAME_MARK),
        "source": split_source(constants)[0],
    }


def split_source(constants: Constants) -> tuple[str, str]:
    """Return the source of what was given, and that of the estimates. Either may be empty."""
    mark = synthetic.SOURCE if constants.get("estimate") == "fkm" else _SOURCE_MARK
    parts = constants["source"].split(mark)
    return " ".join(filter(None, map(str.strip, parts))), mark if parts[1:] else ""


def _with_synthetic(given: Constants, origin: str) -> Constants:
    """A curve of one's own is never mixed with the synthetic ones."""
    if given.get("metal") not in synthetic.ELASTIC:
        raise InputError(
            f'{origin}: estimate = "fkm" needs the key metal, as one of '
            f"{', '.join(synthetic.ELASTIC)}. FKM has no curve for any other."
        )
    given = without_estimates(given)
    wanted = given.keys().isdisjoint(CURVE_KEYS)
    filled: Constants = {}
    for group in _synthetic_groups(given, wanted):
        filled |= group
    name = given["metal"] if given["name"] == "unnamed" else given["name"]
    source = f"{given['source']} {synthetic.SOURCE if wanted else ''}".strip()
    return filled | given | {"name": name, "source": source}


def with_estimates(given: Constants, origin: str) -> Constants:
    """Fill the gaps if the key `estimate` asks for it, and mark the name and the source."""
    if "estimate" not in given:
        return given
    if "ultimate_strength" not in given:
        raise InputError(f"{origin}: estimate needs ultimate_strength, in MPa. Add it.")
    if given["estimate"] == "fkm":
        return _with_synthetic(given, origin)
    given = without_estimates(given)
    filled = dict(given)
    for group in _groups(given):
        if not group.keys() & given.keys():
            filled |= group
    if filled == given:
        return given
    if filled.get("fatigue_ductility_coefficient", 0) < 0:
        raise InputError(
            f"{origin}: ultimate_strength = {given['ultimate_strength']:g} is beyond {LAW}, which "
            "leaves such a steel no ductility. Check it and youngs_modulus, or fit tests."
        )
    name = given["estimate"] if given["name"] == "unnamed" else given["name"]
    return filled | {
        "name": name + _NAME_MARK,
        "source": f"{given['source']} {_SOURCE_MARK}".strip(),
    }
