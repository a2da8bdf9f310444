"""Find a material: in the library, among the grades, in a file, or in a table of constants."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.checked import check
from fe_fatigue.errors import InputError
from fe_fatigue.materials.estimates import (
    CURVE_KEYS,
    estimated_keys,
    with_estimates,
    without_estimates,
)
from fe_fatigue.materials.grades import Grade, conditions_of, find_grade, grades
from fe_fatigue.materials.material import AXIAL_CURVE, Material
from fe_fatigue.text.toml import read_toml

MaterialLike = str | PathLike[str] | Mapping[str, Any] | Material

_TABLES = ("sn_curve", "torsion_sn_curve")
_RANGE = ("shortest_tested_life", "longest_tested_life")
_BOLT_CLASS = re.compile(
    r"(bolt|property|class|grade|m\d+?)*"
    r"((?P<steel>[3-9]|10|12)[.,][689]|a[1-5](?P<stainless>50|70|80|100))"
)
_SYMBOLS = {
    "e": "youngs_modulus",
    "g": "shear_modulus",
    "nu": "poisson",
    **dict.fromkeys(("sy", "re", "rp02"), "yield_strength"),
    **dict.fromkeys(("su", "rm", "uts"), "ultimate_strength"),
    **dict(zip(("sf", "b", "ef", "c"), AXIAL_CURVE, strict=True)),
}


def name_key(name: str) -> str:
    """Return a key that is the same for all spellings of one material's name."""
    return re.sub(r"[\s_–-]", "", name).casefold()


@cache
def _library() -> dict[str, dict[str, Any]]:
    tables = map(read_toml, sorted((Path(__file__).parent / "library").glob("*.toml")))
    return {name_key(table["name"]): table for table in tables}


def library_names() -> list[str]:
    """Return the names of the library's materials, in alphabetical order."""
    return sorted((table["name"] for table in _library().values()), key=str.casefold)


def is_library_name(name: str) -> bool:
    """Return whether the library has this material, in any spelling."""
    return name_key(name) in _library()


def thickest_section(material: Material) -> float | None:
    """Return the thickness in mm up to which a grade has its strength; None if that was given."""
    if not material.is_synthetic or "ultimate_strength" in material.overridden:
        return None
    grade = find_grade(name_key(material.name))
    same = grade and grade.constants.get("ultimate_strength") == material.ultimate_strength
    return grade.thickest if grade and same else None


def load_material(material: MaterialLike, origin: str = "material") -> Material:
    """Return the material of a library name or a grade, a TOML file, or a [material] table."""
    if isinstance(material, Material):
        return material
    if isinstance(material, Mapping):
        return _from_table(dict(material), origin)
    if isinstance(material, str) and is_library_name(material):
        return check(Material, _library()[name_key(material)], origin)
    if not isinstance(material, str | PathLike):
        raise InputError(f"{origin}: give a library name, a TOML file or a dict of constants.")
    path = Path(material)
    if path.suffix.lower() != ".toml" and not path.is_file():
        return _from_grade(_grade(str(material), origin), origin)
    table = read_toml(path)
    if table.keys() == {"material"} and isinstance(table["material"], dict):  # cut from a job
        table = table["material"]
    return complete_material({"name": path.stem} | table, str(path))


def _from_table(table: dict[str, Any], origin: str) -> Material:
    file, name = table.pop("file", None), str(table.get("name") or "")
    constants = sorted(table.keys() - {"name", "source"})
    if file is not None:
        if not isinstance(file, str | PathLike):
            raise InputError(f"{origin}: file = {file!r} is not a path. Name a TOML file.")
        if is_library_name(name):
            raise InputError(f"{origin}: has both a file and the library's '{name}'. Keep one.")
        base = load_material(Path(file), origin)
    elif is_library_name(name):
        base = load_material(table.pop("name"), origin)
    elif name and (not constants or _changes_a_grade(name, table)):
        base = _from_grade(_grade(table.pop("name"), origin), origin)
    else:
        return complete_material(table, origin)
    kept = without_estimates(base.as_dict())
    if constants:
        kept["source"] = f"{kept['source']} Given instead: {', '.join(constants)}.".strip()
    if table.keys() & _TABLES:
        kept = {key: value for key, value in kept.items() if key not in _RANGE}
    if isinstance(table.get("extra"), Mapping):
        table["extra"] = kept.get("extra", {}) | dict(table["extra"])
    return complete_material(kept | table, origin).as_overriding(constants)


def _changes_a_grade(name: str, table: dict[str, Any]) -> bool:
    """Beside fatigue constants of the user's own, a grade's name is only a label."""
    limits = {"fatigue_limit", "torsion_fatigue_limit"}
    own = table.keys() & {"estimate", "extra", *CURVE_KEYS} or limits <= table.keys()
    return not own and find_grade(name_key(name)) is not None


def _grade(name: object, origin: str) -> Grade:
    if grade := find_grade(key := name_key(str(name))):
        return grade
    if bolt := _BOLT_CLASS.fullmatch(key):
        raise InputError(f"{origin}: '{name}' is a bolt's property class. {_for_a_bolt(bolt)}")
    if choices := conditions_of(key):
        raise InputError(
            f"{origin}: '{name}' names no known temper or condition, on which the strength "
            f"depends. Choose from: {', '.join(choices)}. For another, give "
            'estimate = "fkm", metal and ultimate_strength.'
        )
    known = {name_key(one): one for one in (*library_names(), *(one.name for one in grades()))}
    begun = [one for one in known if key and one.startswith(key)]
    near = dict.fromkeys([*begun, *get_close_matches(key, known, n=4, cutoff=0.5)])
    nearest = ", ".join(f"'{known[one]}'" for one in list(near)[:4])
    raise InputError(
        f"{origin}: '{name}' is neither in the library nor a TOML file. "
        f"{f'Did you mean {nearest}? ' if near else ''}'fe-fatigue materials' lists all names."
    )


def _for_a_bolt(bolt: re.Match[str]) -> str:
    """A class gives the nominal tensile strength: ISO 898-1, and ISO 3506-1 for stainless steel."""
    metal = "steel" if bolt["steel"] else "stainless-steel"
    strength = 100 * int(bolt["steel"]) if bolt["steel"] else 10 * int(bolt["stainless"])
    return (
        f'That gives no fatigue curve. For the shank and the head, give estimate = "fkm", metal = '
        f'"{metal}" and ultimate_strength = {strength}, with a name of your own. A thread that is '
        "not modelled gets no life: check it by a bolt standard, such as VDI 2230. See "
        "docs/bolted-joints.md."
    )


def _from_grade(grade: Grade, origin: str) -> Material:
    table = grade.constants | {"name": grade.name}
    if grade.library:
        entry = _library()[name_key(grade.library)]
        table = entry | table | {"source": f"{table['source']} {entry['source']}"}
    return complete_material(table, origin)


def complete_material(table: dict[str, Any], origin: str) -> Material:
    """Return the material, with the estimates asked for and the lives that its tables cover."""
    for symbol in filter(lambda key: str(key).lower() in _SYMBOLS, table):
        raise InputError(f"{origin}: unknown key '{symbol}'. Write {_SYMBOLS[symbol.lower()]}.")
    given = check(Material, table, origin).as_dict()
    tested = given.keys() - estimated_keys(given)
    if curves := [given[key] for key in _TABLES if key in tested]:
        ends = max(curve[0][0] for curve in curves), min(curve[-1][0] for curve in curves)
        given = dict(zip(_RANGE, sorted(ends), strict=True)) | given
    return check(Material, with_estimates(given, origin), origin)
