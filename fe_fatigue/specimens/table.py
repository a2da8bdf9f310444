"""A table of fatigue tests, read from a text file or a workbook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError, named
from fe_fatigue.materials.lookup import name_key
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.other_columns import note_other_columns, refuse_unread_means_and_runouts
from fe_fatigue.tensors import Array, Indices, Mask
from fe_fatigue.text.tables import Table, plain, read_table
from fe_fatigue.text.units import STRESS_UNITS

STRAINS = ("eps_a", "gamma_a", "eps_m", "gamma_m")
STRESSES = ("sigma_a", "tau_a", "sigma_m", "tau_m")
NUMBERS = (*STRAINS, *STRESSES, "phase_deg", "cycles")
_READ = {*NUMBERS, "runout", "material", "path", "applied_cycles", "residual_strength"}

_AMPLITUDE = "An amplitude cannot be negative; for opposite signs, give phase_deg = 180"
_FRACTION = "Give strain as a fraction (0.005 for 0.5%)"
# Lowest, highest, and the remedy. The bounds are far outside any test: they catch wrong units.
_BOUNDS = {
    "eps_a": (0.0, 0.15, _FRACTION),
    "gamma_a": (0.0, 0.25, _FRACTION),
    **dict.fromkeys(("eps_m", "gamma_m"), (-0.5, 0.5, _FRACTION)),
    **dict.fromkeys(("sigma_a", "tau_a"), (0.0, 1e4, "Give stress in MPa")),
    **dict.fromkeys(("sigma_m", "tau_m"), (-1e4, 1e4, "Give stress in MPa")),
    "phase_deg": (-360.0, 360.0, "Give the phase in degrees"),
    "cycles": (0.25, 1e13, "Give the number of cycles, or leave it empty"),
}
_RUNOUT = dict.fromkeys(("yes", "y", "true", "1", "1.0"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0", ""), False
)
_BEYOND = re.compile(r"^(?:>=?|≥|＞)\s*|\s*\+$")  # a life that was not reached: a run-out
_TO_MPA = {"mpa": 1, "n/mm2": 1, "n/mm²": 1, "gpa": 1e3, "ksi": STRESS_UNITS["ksi"]}
_UNITS: dict[str, dict[str, float]] = {
    **{name: {"-": 1, "1": 1, "mm/mm": 1, "m/m": 1, "%": 0.01} for name in STRAINS},
    **dict.fromkeys(STRESSES, _TO_MPA),
    "phase_deg": dict.fromkeys(("deg", "degrees", "°"), 1),
    "cycles": dict.fromkeys(("-", "1", "cycles", "n", "nf"), 1),
}


@dataclass(frozen=True)
class Tests:
    """Arrays (tests,), NaN where not given. Stress is in MPa; `gamma` is engineering shear."""

    __test__ = False  # not a class of pytest's

    file: str
    lines: Indices  # in the file, from 1
    eps_a: Array
    gamma_a: Array
    eps_m: Array
    gamma_m: Array
    sigma_a: Array
    tau_a: Array
    sigma_m: Array
    tau_m: Array
    phase_deg: Array
    cycles: Array
    runout: Mask
    text: dict[str, np.ndarray]  # every column as it was written, by its heading
    source: Table  # the whole file

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | Indices | Mask) -> "Tests":
        arrays: dict[str, Any] = {
            key: value[rows] for key, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays, text={key: cells[rows] for key, cells in self.text.items()})

    @property
    def failed(self) -> Mask:
        """Mask, (tests,), of the broken specimens that have `cycles`."""
        return ~self.runout & ~np.isnan(self.cycles)

    def column(self, name: str) -> np.ndarray:
        """Return a column's text, (tests,), in any letter case; empty text if it is absent."""
        found = (cells for key, cells in self.text.items() if plain(key) == plain(name))
        return next(found, np.full(len(self), ""))

    def numbers(self, name: str) -> Array:
        """Return a column as numbers, (tests,); NaN where none is given."""
        return _numbers(self.source, name)[np.searchsorted(self.source.lines, self.lines)]

    def where(self, rows: Mask) -> str:
        """Return the file and the lines of these rows, to begin a message."""
        return f"{self.file}, {named('line', self.lines[rows])}"

    def skip(self, rows: Mask, reason: str, notes: Notes) -> "Tests":
        """Return the tests without `rows`, with a warning that gives the `reason`."""
        if rows.any():
            notes.warn(f"{self.where(rows)}: left out. {reason}", code="lines-skipped")
        return self[~rows]

    def materials(self) -> list[str]:
        """Return the names in the column `material`, each once."""
        return list(dict.fromkeys(map(str, self.column("material"))))

    def of_material(self, name: str | None, notes: Notes) -> "Tests":
        """Return all tests, or those of `name` if the column `material` names several."""
        names = self.materials()
        if len({name_key(one) for one in names if one}) < 2:
            return self
        chosen = np.array(
            [name_key(one) == name_key(name or "") for one in self.column("material")]
        )
        if not name or not chosen.any():
            raise InputError(
                f"{self.file} holds tests of several materials ({', '.join(filter(None, names))}). "
                "Keep one in the file, or give --material with one of these as its name."
            )
        notes.assume(
            f"{self.file} holds several materials: only the {chosen.sum()} tests of '{name}' "
            "are used.",
            code="several-materials",
        )
        return self[chosen]

    def warn_of_unread_columns(self, notes: Notes) -> None:
        """Note how the file was read, and warn of headings that may be misspelt."""
        notes.extend(self.source.notes)
        note_other_columns(self.source, _READ, notes)


def read_tests(
    path: str | PathLike[str], *, sheet: str | None = None, decimal: str | None = None
) -> Tests:
    """Return the tests of a CSV or .xlsx file, with stress in MPa and strain as a fraction."""
    table = read_table(
        Path(path), lambda heading: plain(heading) in NUMBERS, sheet=sheet, decimal=decimal
    )
    if all(table.find(name) is None for name in ("eps_a", "gamma_a", "sigma_a", "tau_a")):
        raise InputError(
            f"{path} has no column of amplitudes. Its header must name the columns, from: "
            f"{', '.join(NUMBERS)}, runout."
        )
    refuse_unread_means_and_runouts(table, _READ)
    text = {
        name: np.array(cells)
        for name, cells in zip(table.headings, table.columns, strict=True)
        if name
    }
    numbers = {name: _numbers(table, name) for name in NUMBERS}
    runout = _runouts(_cells(table, "runout"), table.file, table.lines)
    runout |= [_BEYOND.search(cell) is not None for cell in _cells(table, "cycles")]
    tests = Tests(table.file, table.lines, runout=runout, text=text, source=table, **numbers)
    _check_bounds(tests)
    return tests


def _cells(table: Table, name: str) -> Sequence[str]:
    matching = [k for k, heading in enumerate(table.headings) if plain(heading) == plain(name)]
    if len(matching) > 1:
        raise InputError(f"{table.file} has two columns '{name}'. Keep one.")
    return table.columns[matching[0]] if matching else [""] * len(table.lines)


def _numbers(table: Table, name: str) -> Array:
    """In this program's units, where the heading gives another."""
    cells, column = _cells(table, name), table.find(name)
    if column is None:
        return np.full(len(cells), np.nan)
    if name == "cycles":
        cells = [_BEYOND.sub("", cell) for cell in cells]
    unit, units = table.unit(column), _UNITS.get(name, {})
    if unit and units and unit.lower() not in units:
        raise InputError(
            f"{table.file}: column '{table.headings[column]}' has an unknown unit. Use one of: "
            f"{', '.join(units)}."
        )
    in_cells = np.array([cell.endswith("%") for cell in cells])
    return table.numbers(column, cells) * np.where(in_cells, 1, units.get((unit or "").lower(), 1))


def _runouts(cells: Sequence[str], file: str, lines: Indices) -> Mask:
    for line, cell in zip(lines, cells, strict=True):
        if cell.lower() not in _RUNOUT:
            raise InputError(f"{file}, line {line}: runout = '{cell}'. Write yes or no.")
    return np.array([_RUNOUT[cell.lower()] for cell in cells])


def _check_bounds(tests: Tests) -> None:
    for name, (lowest, highest, remedy) in _BOUNDS.items():
        values = getattr(tests, name)
        if (wrong := (values < lowest) | (values > highest)).any():
            first = values[wrong][0]
            remedy = _AMPLITUDE if first < 0 and name.endswith("_a") else remedy
            raise InputError(f"{tests.where(wrong)}: {name} = {first:g} is out of range. {remedy}.")
