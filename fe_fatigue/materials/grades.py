"""Common grades of metal, in any usual spelling. The data are in grades.toml."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fe_fatigue.materials.material import AXIAL_CURVE
from fe_fatigue.text.toml import read_toml

_STATIC = ("youngs_modulus", "yield_strength", "ultimate_strength")
_CYCLIC = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
# Words around a grade. Each family has its own: "Al 1045" is no steel.
_FERROUS = "din|en|aisi|sae|astm|sus|ss|type|stainless|steel"
_LIGHT = "din|en|aw|ac|aa|alu?|alumini?um|alloy"


class Grade(NamedTuple):
    """A row of grades.toml."""

    name: str
    alloy: str  # a regular expression, as is the next
    condition: str
    constants: dict[str, Any]
    library: str | None = None  # the library's material that holds the other constants
    thickest: float | None = None  # in mm: a thicker section has less than its tensile strength

    def matches(self, key: str, condition: str | None = None) -> bool:
        """Return whether `key`, a `name_key`, spells this alloy in this (or its own) condition."""
        metal = self.constants.get("metal") or ("aluminium" if "AW" in self.name else "")
        words = {"aluminium": _LIGHT, "cast-aluminium": _LIGHT}.get(metal, _FERROUS)
        pattern = f"({words})*({self.alloy})({condition or self.condition})({words})*"
        return re.fullmatch(pattern, key) is not None


def _synthetic(data: dict[str, Any]) -> Iterator[Grade]:
    for family in data["synthetic"]:
        shared = {key: family[key] for key in ("metal", "fine_grained") if key in family}
        for name, alloy, condition, tensile, proof in family["rows"]:
            mark = "are from memory"
            if name in data["checked"]:
                mark += ", the tensile strength checked in a public transcription"
            constants = {
                "source": f"{family['about']}. The strengths are the standard's least and {mark}. "
                "For a thicker part, give its ultimate_strength and yield_strength.",
                "estimate": "fkm",
                "ultimate_strength": tensile,
                "yield_strength": proof,
            }
            yield Grade(name, alloy, condition, shared | constants, None, family.get("thickest"))


def _tested(row: dict[str, Any]) -> Grade:
    name, alloy, condition = row["names"]
    constants = {
        "source": f"{row['about']}. These are tested constants; Poisson's ratio is assumed.",
        "metal": row["metal"],
        "basis": "median",
        "poisson": 0.3 if row["metal"] == "steel" else 0.33,
        **dict(zip(_STATIC, row["static"], strict=True)),
        **dict(zip(AXIAL_CURVE, row["strain_life"], strict=True)),
        **dict(zip(_CYCLIC, row.get("cyclic", ()), strict=False)),
    }
    return Grade(name, alloy, condition, constants)


def _same(row: dict[str, Any]) -> Grade:
    name, alloy, condition = row["names"]
    constants = {"source": f"{row['about']}. These are tested constants.", "basis": "median"}
    return Grade(name, alloy, condition, constants, row["library"])


@cache
def grades() -> tuple[Grade, ...]:
    """Return every grade: the synthetic ones first."""
    data = read_toml(Path(__file__).with_name("grades.toml"))
    return (*_synthetic(data), *map(_tested, data["tested"]), *map(_same, data["same"]))


def find_grade(key: str) -> Grade | None:
    """Return the grade that this `name_key` spells, or None."""
    return next((grade for grade in grades() if grade.matches(key)), None)


def conditions_of(key: str) -> list[str]:
    """Return the grades of the alloy that this `name_key` begins with, in whichever condition."""
    return [grade.name for grade in grades() if grade.matches(key, r"(\D.*)?")]
