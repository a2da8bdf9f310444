"""What a column's heading means: a label, a coordinate, a frame, or a component and its unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.readers.abaqus.rpt.sheet import Sheet
from fe_fatigue.readers.interpret import naming
from fe_fatigue.readers.interpret.spelling import component, spelling
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import Array
from fe_fatigue.text.units import (
    LENGTH_UNITS,
    STRAIN_UNITS,
    WRITTEN_STRESS_UNITS,
    plain_unit,
)

LABEL_WORDS = {
    "node": "nodes?|nid|结点|节点|節点|knoten|n(?:oe|œ)ud",
    "element": "elements?|elem|eid|maille|单元|要素|élément",
    "point": "intpt|ipoint|integrationpoint|gausspoint|int|ip|积分点?|積分点?",
}
_NUMBERED = "(?:ids?|labels?|numbers?|num|no|nr|nummer|编号|标签|ラベル|番号)?"
# Matched against a heading in lower case, without its unit, blanks and punctuation.
_ROLES = {kind: f"(?:{words}){_NUMBERED}" for kind, words in LABEL_WORDS.items()} | {
    **{
        x: f"(?:coord?|coordinate|pos)?{x}(?:coord|coordinate|location|坐标)?|points{k}"
        for k, x in enumerate("xyz")
    },
    "instance": "(?:part)?instance(?:name)?|part(?:name)?|部件实例名称|パートインスタンス名",
    "source": "odb(?:name|名称|名)?",
    "step": f"(?:load)?(?:step|case)(?:name)?{_NUMBERED}|(?:分析)?步|ステップ",
    "frame": f"(?:frame|increment|substep){_NUMBERED}|numeordre|帧|フレーム",
    "mode": f"mode{_NUMBERED}",
    "time": "(?:step|total)?time|inst",
    "section": "sectionname|region|截面名称",
    "material": "material(?:name)?|材料名称",
    "face": "sectionpoint|side|face|截面点|断面点",
}
_RATIOS = {"": 1.0, "-": 1.0, "1": 1.0} | STRAIN_UNITS
_BARE = "|".join(map(re.escape, [*WRITTEN_STRESS_UNITS, *LENGTH_UNITS, "%", "microstrain"]))
_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]$|[ _/,](?:in )?({_BARE})$", re.IGNORECASE)
_SPELT_OUT = re.compile(
    r"\b(?:stress|strain|sigma|tau) (?:[xyz]{2}|[123]{2})\b(?: component)?", re.I
)
_ABAQUS = re.compile(r"([A-Z][A-Z0-9_]*)[.:-]\1([123]{2})")


@dataclass(frozen=True)
class Heading:
    """A column's heading, split into its role or field, its component and its unit."""

    text: str
    unit: str
    role: str = ""  # a key of _ROLES, or "" for values
    field: str = ""
    component: str = ""
    numbered: bool = False  # S12 rather than sxy
    engineering: bool = False
    when: str = ""  # COMSOL has the columns of all frames side by side: "solid.sx @ t=1"


def parse_heading(text: str) -> Heading:
    """Return the meaning of a heading such as "S.S11", "sxx [MPa]" or "Node Label"."""
    name, unit = unicodedata.normalize("NFKC", text).replace("μ", "u"), ""
    name, _, when = (part.strip() for part in name.lstrip("%# ").partition(" @ "))
    name = name.replace("(N/mm^2 (MPa))", "(MPa)")  # SolidWorks
    if match := _UNIT.search(name):
        name, unit = name[: match.start()].strip(), (match[1] or match[2] or "").strip()
    word = re.sub(r"[\W_]+", "", name).casefold()
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, word):
            return Heading(text, unit, role)
    if match := _ABAQUS.fullmatch(name.upper()):
        return Heading(text, unit, "", match[1], component(name) or "", True, True)
    if (spelt := spelling(name)) and spelt.field:
        _, family, held, numbered, engineering = spelt
        return Heading(text, unit, "", family, held, numbered, engineering, when)
    return Heading(text, unit, field=name, when=when)


def is_known(text: str) -> bool:
    """Return whether the text is a heading with a known role, or of a tensor component."""
    heading = parse_heading(text[:100])
    return bool(heading.role or heading.component)


def with_phrases_joined(line: str) -> str:
    """Return a line of headings with _ for the blanks in known ones, such as "Node Label"."""
    line = _SPELT_OUT.sub(lambda phrase: phrase[0].replace(" ", "_"), line)
    words = line.split(" ")
    for k in reversed(range(len(words) - 1)):
        pair = words[k : k + 2]
        alone = [is_known(word) for word in pair]  # "step time" may be two columns
        if all(map(str.isalpha, pair)) and not all(alone) and parse_heading("_".join(pair)).role:
            words[k : k + 2] = ["_".join(pair)]
    return " ".join(words)


def is_stress(name: str, settings: Settings) -> bool:
    """Return whether this field is the stress, by the `stress` setting or else by its name."""
    if settings.stress is not None:
        return name.lower() == settings.stress.lower()
    return naming.stress_rank(name) is not None


def is_strain(name: str, settings: Settings) -> bool:
    """Return whether this field is a strain, including plastic and thermal strain."""
    if name.lower() == (settings.strain or "").lower() or naming.is_plastic_strain(name):
        return True
    return naming.strain_rank(name) is not None or naming.thermal_rank(name) is not None


class Units:
    """Factors from a heading's unit to MPa and mm, unless a setting already converts them."""

    def __init__(self, settings: Settings, notes: Notes) -> None:
        self.settings, self.notes = settings, notes

    def of_field(self, headings: Sequence[Heading], where: str) -> float:
        """Return the factor to MPa for stress, to a fraction for strain, and else 1."""
        if is_stress(name := headings[0].field, self.settings):
            return self._factor(headings, WRITTEN_STRESS_UNITS, "stress_unit", where)
        if is_strain(name, self.settings):
            return _size(headings, _RATIOS, where) or 1.0
        return 1.0

    def of_coordinates(self, headings: Sequence[Heading], where: str) -> float:
        """Return the factor from these columns' unit to mm."""
        return self._factor(headings, LENGTH_UNITS, "length_unit", where)

    def _factor(
        self, headings: Sequence[Heading], sizes: dict[str, float], key: str, where: str
    ) -> float:
        if (size := _size(headings, sizes, where)) is None:
            return 1.0
        unit = next(unit for unit in sizes if sizes[unit] == size)
        if (given := getattr(self.settings, key)) not in (None, unit):
            raise InputError(
                f"{where}: the headings give {unit}, but `{key}` is '{given}'. Remove `{key}`."
            )
        if size != 1 and not given:
            self.notes.assume(
                f"Columns headed in {unit} are converted to MPa or mm.", code="heading-units"
            )
        return 1.0 if given else size


def _size(headings: Sequence[Heading], sizes: dict[str, float], where: str) -> float | None:
    """Of the one unit that these headings give."""
    known = {unit.lower(): size for unit, size in sizes.items()}
    found = set()
    for heading in filter(lambda heading: heading.unit, headings):
        unit = plain_unit(heading.unit)
        if unit not in known or heading.unit == "mPa":  # milli, or a slip for mega
            raise InputError(
                f"{where}, column '{heading.text}': '{heading.unit}' is not a unit known for it. "
                f"Give the values in global axes, and in one of {', '.join(filter(None, sizes))}."
            )
        found.add(known[unit])
    if len(found) > 1 or (found - {1.0} and not all(heading.unit for heading in headings)):
        shown = ", ".join(heading.text for heading in headings)
        raise InputError(f"{where}: the columns {shown} differ in their units. Give them all one.")
    return found.pop() if found else None


def is_used(heading: Heading) -> bool:
    """Return whether the column is read. Invariants, such as PE.Max. Prin, are not."""
    return bool(heading.component) or (
        is_plastic_or_thermal(heading.field) and "." not in heading.field
    )


def is_plastic_or_thermal(name: str) -> bool:
    """Return whether the field is a plastic strain or a temperature."""
    return naming.is_plastic_strain(name) or naming.is_temperature(name)


def by_field(rows: Sheet, columns: list[tuple[Heading, Array]], units: Units) -> Iterator[Sheet]:
    """Yield a sheet for each field in these columns, without the rows in which it is blank."""
    for name in dict.fromkeys(heading.field for heading, _ in columns if is_used(heading)):
        own = [(heading, values) for heading, values in columns if heading.field == name]
        headings = [heading for heading, _ in own]
        scale = units.of_field(headings, rows.where)
        held: dict[str, Array] = {}
        for heading, values in own:
            if np.isnan(values).all():
                continue
            first = held.setdefault(heading.component, scale * values)
            if not np.array_equal(first, scale * values, equal_nan=True):
                raise InputError(
                    f"{rows.where}: two columns give {heading.text}, and they differ. Keep one "
                    "source, and of a shell its top and bottom alone."
                )
        if held:
            yield replace(
                rows,
                name=name,
                columns=held,
                shear="engineering" if any(h.engineering for h in headings) else None,
                element_axes=all(heading.numbered for heading in headings),
            ).without_blank_rows()
