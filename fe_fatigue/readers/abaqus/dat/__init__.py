"""Abaqus .dat: the tables of *EL PRINT, on the mesh of the .inp."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.readers.abaqus.dat.printout import Printout, State, Table
from fe_fatigue.readers.abaqus.elements import element_type, holds_stress, least_components
from fe_fatigue.readers.abaqus.local_axes import local_axes, to_global
from fe_fatigue.readers.abaqus.output import SCALARS, ZERO_IF_ABSENT, nodal_fields, outer_sides
from fe_fatigue.readers.inp import Deck
from fe_fatigue.readers.interpret.to_nodes import Read, Rows, ToNodes
from fe_fatigue.readers.labels import find_labels, row_labels
from fe_fatigue.readers.numbering import by_cell, find_cells
from fe_fatigue.readers.raw import RawField, RawFrame, RawResults
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import Array, Indices

_PAIRS = ("11", "22", "33", "12", "13", "23")
_NEEDED = {3: [0, 1, 3], 4: [0, 1, 2, 3], 6: [0, 1, 2, 3, 4, 5]}
_VARIABLES = ("S", "LE", "E", "EE", "THE", "PE", *SCALARS)


class _Layout(NamedTuple):
    labels: Indices
    nodal: ToNodes
    axes: Array | None
    needed: Indices  # how many components each row must have


def read(path: Path, deck: Deck | None, settings: Settings) -> RawResults:
    """Return a frame for each increment or mode with printed stress, in the model's units."""
    notes = Notes()
    printout = Printout(path, notes)
    states = [state for state in printout.states if _stress_tables(state)]
    if not states:
        raise _without_stress(printout)
    if deck is None:
        raise InputError(f"{path} holds no mesh. Name the .inp that was solved with `mesh`.")
    if "LOADCASE" in deck.keywords or "STEADYSTATEDYNAMICS" in deck.keywords:
        raise InputError(
            f"{path}: load cases and complex results are not read from a .dat. Export the .odb."
        )
    if not printout.completed:
        notes.warn(
            f"{path.name} does not say that the analysis has been completed. The largest load may "
            "be missing, and the life much too long. Solve it to the end.",
            code="run-stopped",
            decisive=True,
        )
    reader, frames = _Fields(printout, deck, notes), []
    for state in states:
        label = f"step {state.step}, {'mode' if state.modal else 'increment'} {state.number}"
        frames.append(RawFrame(reader.of(state), label, state.time, state.modal, state.step))
        if beams := [t for t in state.tables if t.is_read and holds_stress(_type(t))]:
            frames[-1].left_out = partial(_of_left_out, beams)
    return RawResults(deck, frames, "Abaqus .dat", [path], notes)


def _type(table: Table) -> str:
    return found[1] if (found := re.search(r"\bTYPE (\w+)", table.title)) else ""


def _columns(name: str) -> list[str]:
    return [name] if name in SCALARS else [name + pair for pair in _PAIRS]


def _stress_tables(state: State) -> list[Table]:
    """Those of elements that get a life; at integration points, if there are any."""
    kept = [t for t in state.tables if t.is_read and element_type(_type(t))]
    tables = [table for table in kept if set(table.columns) & set(_columns("S"))]
    return [table for table in tables if "PT" in table.keys] or tables


def _without_stress(printout: Printout) -> InputError:
    columns = {c for state in printout.states for table in state.tables for c in table.columns}
    printed = sorted(columns & set(_columns("S")))
    cause = "whose stress is read only at integration points or centroids of solids and shells"
    if len(printed) < 3:
        cause = f"and of the stress tensor it holds {'only ' * bool(printed)}"
        cause += ", ".join(printed) or "nothing"
    return InputError(
        f"{printout.path} is Abaqus's printed output, {cause}. Request S under *EL PRINT, "
        "without POSITION, or give an export of the .odb."
    )


def _of_left_out(tables: list[Table]) -> Array:
    pieces = [np.zeros((len(table.labels), 6)) for table in tables]
    for piece, table in zip(pieces, tables, strict=True):
        for k, column in enumerate(_columns("S")):
            if column in table.columns:
                piece[:, k] = table.values[:, table.columns.index(column)]
    return np.vstack(pieces)


def _find(known: Indices, wanted: Indices) -> Indices:
    codes = row_labels(np.vstack([known, wanted]))
    return find_labels(codes[: len(known)], codes[len(known) :])


class _Fields:
    def __init__(self, printout: Printout, deck: Deck, notes: Notes) -> None:
        self.printout, self.deck, self.notes = printout, deck, notes
        self.where = str(printout.path)
        self.layouts: dict[tuple[str, ...], _Layout] = {}
        # Rows of zeros are not printed, so the rows under a title are those of all its tables.
        printed: dict[str, list[Indices]] = {}
        for table in (t for state in printout.states for t in state.tables if t.is_read):
            printed.setdefault(table.title, []).append(table.labels)
            if table.oriented and element_type(_type(table)) and not deck.oriented:
                raise deck.mismatch(self.where, "it lacks the *ORIENTATION of the printed values")
        self.rows = {title: np.unique(np.vstack(rows), axis=0) for title, rows in printed.items()}

    def of(self, state: State) -> list[RawField]:
        stress = _stress_tables(state)
        if (titles := tuple(sorted({table.title for table in stress}))) not in self.layouts:
            self.layouts[titles] = self._layout(stress)
        layout, keys = self.layouts[titles], "PT" in stress[0].keys
        tables = [t for t in state.tables if t.is_read and ("PT" in t.keys) == keys]
        held = {c for table in tables if element_type(_type(table)) for c in table.columns}
        reads: dict[str, Read] = {
            name: partial(self._values, layout, tables, name)
            for name in _VARIABLES
            if held & set(_columns(name))
        }
        return nodal_fields(layout.nodal, reads)

    def _layout(self, tables: list[Table]) -> _Layout:
        deck, types = self.deck, by_cell(self.deck, lambda block: block.element_type)
        for table in tables:
            cells = self._cells(self.rows[table.title][:, 0])
            # Abaqus may rename a type, as S4R for S4R5, but not change its shape.
            kinds = {element_type(name) for name in np.unique(types[cells])}
            if (cells < 0).any() or kinds - {element_type(_type(table))}:
                raise deck.mismatch(self.where, f"it lacks some of the {_type(table)} elements")
        labels = np.unique(np.vstack([self.rows[table.title] for table in tables]), axis=0)
        if not len(labels):
            raise InputError(f"{self.where}: a table of stress is zero in every frame.")
        cells = self._cells(labels[:, 0])
        kept, sides = outer_sides(deck, cells, labels[:, 2], self.notes)
        at_points = "PT" in tables[0].keys
        rows = Rows(
            "integration points" if at_points else "centroids", cells[kept], labels[kept, 1], sides
        )
        nodal = ToNodes(deck, rows, self.notes, self.where)
        axes = local_axes(deck, rows, self.notes, self.where)
        return _Layout(labels[kept], nodal, axes, by_cell(deck, least_components)[rows.cells])

    def _cells(self, ids: Indices) -> Indices:
        if self.deck.node_instances is None:
            return find_cells(self.deck, ids)
        if not self.printout.elements:
            raise InputError(
                f"{self.where} lacks the map from Abaqus's element numbers to those of the "
                "instances. Solve with *PREPRINT, MODEL=YES, or export the .odb."
            )
        mapped = [self.printout.elements.get(number, ("", -1)) for number in ids.tolist()]
        names, own = np.array([n for n, _ in mapped]), np.array([k for _, k in mapped], np.int64)
        cells = np.full(len(ids), -1)
        for name in np.unique(names):
            cells[names == name] = find_cells(self.deck, own[names == name], name)
        return cells

    def _values(self, layout: _Layout, tables: list[Table], name: str) -> Array:
        columns = _columns(name)
        values = np.full((len(layout.labels), len(columns)), np.nan)
        for table in tables:
            if not (shared := [column for column in columns if column in table.columns]):
                continue
            covered = np.flatnonzero(_find(self.rows[table.title], layout.labels) >= 0)
            printed = table.values[:, [table.columns.index(column) for column in shared]]
            with_zeros = np.vstack([printed, np.zeros(len(shared))])
            at = np.ix_(covered, np.array([columns.index(column) for column in shared]))
            values[at] = with_zeros[_find(table.labels, layout.labels[covered])]
        if name in SCALARS:
            return np.nan_to_num(values) if name in ZERO_IF_ABSENT else values
        absent = np.isnan(values).all(axis=1)
        for count, needed in _NEEDED.items():
            if np.isnan(values[~absent & (layout.needed == count)][:, needed]).any():
                raise InputError(f"{self.where} lacks components of {name}. Print all of {name}.")
        values[~absent | (name in ZERO_IF_ABSENT), :] = np.nan_to_num(
            values[~absent | (name in ZERO_IF_ABSENT)]
        )
        return to_global(values, layout.axes, engineering=name != "S")
