"""The element output of one frame: a header record for each point, then one for each variable."""

from functools import partial

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.readers.abaqus.fil.model import Model
from fe_fatigue.readers.abaqus.fil.records import Records
from fe_fatigue.readers.abaqus.local_axes import local_axes, to_global
from fe_fatigue.readers.abaqus.output import (
    SCALARS,
    ZERO_IF_ABSENT,
    components,
    nodal_fields,
    outer_sides,
    warn_of_unseen_orientation,
)
from fe_fatigue.readers.inp.deck import Deck
from fe_fatigue.readers.interpret.to_nodes import (
    Place,
    Read,
    Rows,
    ToNodes,
    warn_of_one_point_types,
)
from fe_fatigue.readers.labels import find_labels, row_labels
from fe_fatigue.readers.numbering import shell_cells
from fe_fatigue.readers.raw import RawField
from fe_fatigue.tensors import Array, Indices

HEADER, STRESS, DIRECTIONS = 1, 11, 85
VARIABLES = {"S": STRESS, "LE": 89, "E": 21, "EE": 25, "THE": 88, "PE": 22, "PEEQ": 73, "TEMP": 2}
# The header's attributes, and its codes for a location. The best comes first.
_ELEMENT, _SPOT, _SECTION, _LOCATION, _DIRECT, _SHEAR = 0, 1, 2, 3, 5, 6
_AVERAGED = 4
_PLACES: dict[int, Place] = {0: "integration points", 2: "element nodes", 1: "centroids"}
_PREFERENCE = (0, 2, _AVERAGED, 1)


class ElementOutput:
    """Reads element output as nodal fields. Frames with the same points share one mapping."""

    def __init__(self, records: Records, model: Model, notes: Notes) -> None:
        self.records, self.model, self.notes = records, model, notes
        self.where = str(records.path)
        self._headers = records.find(HEADER)
        self._last: tuple[Indices, Indices, Rows, ToNodes] | None = None
        self._axes: list[Array | None] = []

    def parts(self, span: range) -> list[list[RawField]]:
        """Return a frame's fields as one list, or as two (real, imaginary) if complex."""
        stresses = self._stress_records(span)
        if not len(stresses):
            return [[]]
        headers = self._header(stresses)
        is_complex = (self.records.sizes[stresses] == 2 * headers[:, _DIRECT:].sum(axis=1)).all()
        build = self._averaged if headers[0, _LOCATION] == _AVERAGED else self._by_element
        return [build(span, headers[:, : _LOCATION + 1], part) for part in range(1 + is_complex)]

    def of_left_out(self, span: range) -> Array:
        """Return the stress, (rows, 6), of beams and other elements that get no life."""
        found = self.records.find(STRESS, span)
        headers = self._header(found)
        own = np.isin(headers[:, _ELEMENT], self.model.stressed_left_out)
        own &= headers[:, _LOCATION] != _AVERAGED
        found, forms = found[own], headers[own, _DIRECT:].clip(0, 3)
        values = np.zeros((len(found), 6))
        for direct, shear in np.unique(forms, axis=0):
            rows = np.flatnonzero((forms == (direct, shear)).all(axis=1))
            columns = np.r_[:direct, 3 : 3 + shear]
            values[rows[:, None], columns] = self.records.reals(found[rows], len(columns))
        return values

    def _header(self, records: Indices) -> Indices:
        before = np.searchsorted(self._headers, records) - 1
        if (before < 0).any():
            raise self.records.damaged("element values come before their header")
        return self.records.integers(self._headers[before], _SHEAR + 1)

    def _stress_records(self, span: range) -> Indices:
        """Those of one location, without repeats and elements that are left out."""
        found = self.records.find(STRESS, span)
        headers = self._header(found)
        ids, locations = headers[:, _ELEMENT], headers[:, _LOCATION]
        if not np.isin(ids[np.isin(locations, list(_PLACES))], self.model.element_ids).all():
            raise self.records.damaged("it has results for an element that it does not define")
        kept = np.where(locations == _AVERAGED, self.model.nodes(ids), self.model.cells(ids)) >= 0
        for location in _PREFERENCE:
            if (chosen := kept & (locations == location)).any():
                labels = row_labels(headers[chosen, :_LOCATION])
                return found[chosen][np.unique(labels, return_index=True)[1]]
        return found[:0]

    def _names(self, span: range) -> list[str]:
        names = [name for name, key in VARIABLES.items() if len(self.records.find(key, span))]
        return [name for name in names if name != "E" or "LE" not in names]

    def _by_element(self, span: range, points: Indices, part: int) -> list[RawField]:
        if self._last is None or not np.array_equal(self._last[0], points):
            self._last, self._axes = (points, *self._layout(points)), []
        _, points, rows, nodal = self._last
        axes = self._axes_of(span, points, rows)
        reads: dict[str, Read] = {
            name: partial(self._global, span, points, name, part, axes)
            for name in self._names(span)
        }
        return nodal_fields(nodal, reads)

    def _layout(self, points: Indices) -> tuple[Indices, Rows, ToNodes]:
        mesh, cells = self.model.mesh, self.model.cells(points[:, _ELEMENT])
        kept, sides = outer_sides(mesh, cells, points[:, _SECTION], self.notes)
        points, place = points[kept], _PLACES[int(points[0, _LOCATION])]
        spots = self.model.nodes(points[:, _SPOT]) if place == "element nodes" else points[:, _SPOT]
        rows = Rows(place, cells[kept], spots, sides)
        return points, rows, ToNodes(mesh, rows, self.notes, self.where)

    def _axes_of(self, span: range, points: Indices, rows: Rows) -> Array | None:
        """Those that the mesh implies, unless the file gives them."""
        if (self._aligned(span, points, DIRECTIONS) >= 0).any():
            self.notes.assume(
                "Local components were rotated to global axes by the directions in the .fil.",
                code="local-axes",
            )
            return None
        self._warn_without_deck()
        self._axes = self._axes or [local_axes(self.model.mesh, rows, self.notes, self.where)]
        return self._axes[0]

    def _warn_without_deck(self) -> None:
        if not isinstance(self.model.mesh, Deck):
            warn_of_unseen_orientation(".fil", "*EL FILE", self.notes)

    def _aligned(self, span: range, points: Indices, key: int) -> Indices:
        """The record of this key at each point, or -1."""
        found = self.records.find(key, span)
        headers = self._header(found)
        alike = headers[:, _LOCATION] == points[0, _LOCATION]
        codes = row_labels(np.vstack([points[:, :_LOCATION], headers[alike, :_LOCATION]]))
        return np.append(found[alike], -1)[find_labels(codes[len(points) :], codes[: len(points)])]

    def _values(self, span: range, points: Indices, name: str, part: int) -> Array:
        records = self._aligned(span, points, VARIABLES[name])
        held = np.flatnonzero(records >= 0)
        values = np.full((len(points), 1 if name in SCALARS else 6), np.nan)
        values[slice(None) if name in ZERO_IF_ABSENT else held] = 0
        if name in SCALARS:
            values[held] = self.records.reals(records[held], 1)
            return values
        headers = self._header(records[held])
        direct, shear = headers[:, _DIRECT], headers[:, _SHEAR]
        if not (np.isin(direct, (2, 3)) & np.isin(shear, (1, 2, 3))).all():
            raise self.records.damaged(f"{name} has too few or too many components")
        for form in np.unique(4 * direct + shear):
            columns = [*range(form // 4), *range(3, 3 + form % 4)]
            rows = held[4 * direct + shear == form]
            table = self.records.reals(records[rows], (part + 1) * len(columns))
            values[rows[:, None], columns] = table[:, -len(columns) :]
        return values

    def _global(
        self, span: range, points: Indices, name: str, part: int, axes: Array | None
    ) -> Array:
        values = self._values(span, points, name, part)
        if name in SCALARS:
            return values
        records = self._aligned(span, points, DIRECTIONS)
        if (given := records >= 0).any():
            first, second = np.split(self.records.reals(records[given], 6), 2, axis=1)
            axes = np.tile(np.eye(3), (len(points), 1, 1))
            axes[given] = np.stack([first, second, np.cross(first, second)], axis=2)
            self._check_directions(axes, points[~given])
        return to_global(values, axes, engineering=name != "S")

    def _check_directions(self, axes: Array, without: Indices) -> None:
        if not np.allclose(np.swapaxes(axes, 1, 2) @ axes, np.eye(3), atol=1e-3):
            raise self.records.damaged("its local directions are not at right angles")
        if without[:, _SECTION].any():
            raise InputError(
                f"{self.where} gives the local directions of some shells only. "
                "Ask for DIRECTIONS=YES on every *EL FILE."
            )

    def _averaged(self, span: range, points: Indices, part: int) -> list[RawField]:
        mesh = self.model.mesh
        if shell_cells(mesh).any() or (isinstance(mesh, Deck) and mesh.oriented):
            raise InputError(
                f"{self.where} holds stresses that were averaged at nodes in local axes. "
                "Remove POSITION=AVERAGED AT NODES from *EL FILE."
            )

        def read(name: str) -> Array:
            values = self._values(span, points, name, part)
            nodal = np.full((len(mesh.points), values.shape[1]), np.nan)
            nodal[self.model.nodes(points[:, _ELEMENT])] = values
            return nodal

        self._warn_without_deck()
        warn_of_one_point_types(mesh, self.notes)
        return [
            RawField(
                name,
                partial(read, name),
                len(components(name)) or 1,
                components=components(name),
                shear_strain="engineering",
                origin="averaged by Abaqus",
            )
            for name in self._names(span)
        ]
