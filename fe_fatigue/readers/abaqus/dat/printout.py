"""The element tables of Abaqus's .dat, sorted into increments and modes."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text import read_text
from fe_fatigue.text.numbers import printed_number

MOST_BYTES = 1 << 30
_LARGEST = 1e30
_LINE = re.compile(r"\S.*")
_STEP = re.compile(r"S T E P +(\d{1,9}) ")
_FRAME = re.compile(r"INCREMENT +(\d{1,9}) SUMMARY|E I G E N V A L U E +N U M B E R +(\d{1,9})\b")
_TIME = re.compile(r"TOTAL TIME COMPLETED +(\d*\.\d*(?<=[\d.])(?:E[-+]\d+)?)")
_TITLE = "THE FOLLOWING TABLE IS PRINTED"
_MAPS = "GLOBAL TO LOCAL NODE AND ELEMENT MAPS"
_MAP_ROW = re.compile(r"(\d{1,9}) +(\d{1,9}) +(\S.*)")
_ENDS = ("MAXIMUM", "MINIMUM", "TOTAL", "ALL VALUES", "OR:", "THE ANALYSIS", "JOB TIME", "***")
_SPACED = re.compile(r"([A-Z] ){4}")
_LABELS = {"ELEMENT": 0, "PT": 1, "SEC": 2}


@dataclass
class Table:
    """One printed table. Abaqus leaves out a row in which all values are zero."""

    title: str
    keys: list[str]  # the columns before the footnote
    columns: list[str]
    oriented: bool = False  # whether a row has the footnote OR
    _labels: "array[int]" = field(default_factory=lambda: array("q"))
    _values: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def labels(self) -> Indices:
        """(rows, 3): the element, the integration point (1 at a centroid), the section point."""
        return np.frombuffer(self._labels, np.int64).reshape(-1, 3)

    @property
    def values(self) -> Array:
        """(rows, columns), as printed."""
        return np.frombuffer(self._values).reshape(-1, len(self.columns))

    @property
    def is_read(self) -> bool:
        """Whether it gives stress, strain or temperature, at integration points or centroids."""
        wanted = any(re.fullmatch(r"(S|[LEP]?E|THE)\d\d|PEEQ|TEMP", c) for c in self.columns)
        return wanted and self.keys[:1] == ["ELEMENT"] and set(self.keys) <= set(_LABELS)

    def add(self, words: list[str]) -> None:
        """Add a row, or raise a ValueError."""
        labels, values = [0, 1, 0], words[len(self.keys) :]
        for key, word in zip(self.keys, words, strict=False):
            labels[_LABELS[key]] = int(word)
        if values[:1] == ["OR"]:
            self.oriented, values = True, values[1:]
        if len(values) != len(self.columns) or not all("." in value for value in values):
            raise ValueError
        numbers = list(map(printed_number, values))
        if not all(abs(number) < _LARGEST for number in numbers):
            raise ValueError
        self._labels.extend(labels)
        self._values.extend(numbers)


@dataclass
class State:
    """The tables of one increment or mode."""

    step: int
    number: int
    modal: bool
    time: float | None = None
    tables: list[Table] = field(default_factory=list)


class Printout:
    """The states of a .dat, and its map from Abaqus's element numbers to those of instances."""

    def __init__(self, path: Path, notes: Notes) -> None:
        self.path, self._text = path, read_text(path, notes, MOST_BYTES)
        self.states: list[State] = []
        self.elements: dict[int, tuple[str, int]] = {}
        self.completed = "THE ANALYSIS HAS BEEN COMPLETED" in self._text
        self._position = 0
        self._lines = self._each_line()
        step, line = 0, next(self._lines, "")
        while line:
            if line.startswith(_TITLE) and self.states and self.states[-1].step == step:
                line = self._table(line)
                continue
            if line.startswith(_MAPS):
                line = self._maps()
                continue
            if found := _STEP.match(line):
                step = int(found[1])
            elif found := _FRAME.match(line):
                self.states.append(State(step, int(found[1] or found[2]), bool(found[2])))
            elif self.states and (found := _TIME.search(line)) and found[1][:2] not in (".", ".E"):
                self.states[-1].time = float(found[1])
            line = next(self._lines, "")

    def _each_line(self) -> Iterator[str]:
        for found in _LINE.finditer(self._text):
            self._position = found.start()
            yield found[0].rstrip()

    def _next(self) -> str:
        if line := next(self._lines, ""):
            return line
        raise self._error("the file is cut short. Check that the solver finished")

    def _table(self, title: str) -> str:
        """Read a table, and return the line after it."""
        for _ in range(4):  # a long title takes several lines
            if "FOOT-" in (line := self._next()):
                break
            if line.startswith(_TITLE) or _STEP.match(line) or _FRAME.match(line):
                return line
            title += f" {line}"
        else:
            if "ELEMENT" in title:
                raise self._error("a table of elements has lost its column headings")
            return line
        keys, _, columns = line.partition("FOOT-")
        table = Table(" ".join(title.split()), keys.split(), columns.split())
        self.states[-1].tables.append(table)
        if not table.is_read:
            return self._next()
        while (line := self._next()) != "1":  # a new page
            if line.startswith((_TITLE, *_ENDS)) or _SPACED.match(line) or _FRAME.match(line):
                break
            try:
                if line.split() not in (["NOTE"], ["PT", "NOTE"]):
                    table.add(line.split())
            except (ValueError, OverflowError):
                raise self._error(
                    f"expected {', '.join(table.keys + table.columns)}. The row is damaged, or "
                    "has a footnote other than OR, which is not read. Export the .odb instead"
                ) from None
        self._require_one_value(table)
        return line

    def _require_one_value(self, table: Table) -> None:
        for other in self.states[-1].tables[:-1]:
            alike = (other.title, other.columns) == (table.title, table.columns)
            if alike and not np.array_equal(other.values, table.values):
                raise self._error(
                    "one increment has this table twice, with other values. Export the .odb instead"
                )

    def _maps(self) -> str:
        """The nodes come first, and then a heading that names elements."""
        of_elements = False
        for line in self._lines:
            if row := _MAP_ROW.fullmatch(line):
                if of_elements:
                    self.elements[int(row[1])] = row[3].strip('"').upper(), int(row[2])
            elif self.elements or _STEP.match(line):
                return line
            else:
                of_elements |= "element" in line.lower()
        return ""

    def _error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"{self.path}, line {line}: {cause}.")
