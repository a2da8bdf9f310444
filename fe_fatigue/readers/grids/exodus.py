"""Exodus II, as MOOSE and Sierra write it: netCDF through SciPy, or HDF5 through h5py."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.io import netcdf_file

from fe_fatigue.errors import InputError
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.notes import Notes
from fe_fatigue.readers.grids.declared import check_hdf5
from fe_fatigue.readers.grids.meshes import Grid, build_mesh, kept_rows, text_of
from fe_fatigue.readers.raw import RawField, RawFrame, RawResults
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text.damage import refusing_damage

# The start of a type's name: its shape, and the corners of its sides in the order of side sets.
_SHAPES = {
    "HEX": ("hexahedron", "0154 1265 2376 0473 0321 4567"),
    "TET": ("tetra", "013 123 032 021"),
    "WED": ("wedge", "0143 1254 0352 021 345"),
    "PYR": ("pyramid", "014 124 234 043 0321"),
    "QUA": ("quad", "01 12 23 30"),
    "TRI": ("triangle", "01 12 20"),
}
_SIDES = dict(_SHAPES.values())
# Exodus lists the middles of the upright edges before those of the top.
_SWAPS = {"hexahedron": (12, 16, 20), "wedge": (9, 12, 15)}

Variables = Any  # by name, each sliced like an array


@contextmanager
def _opened(path: Path) -> Iterator[Variables]:
    with refusing_damage(path, "Exodus"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy warns that the variables outlive their file
        with path.open("rb") as file:
            if file.read(4) == b"CDF\x05":
                raise InputError(f"{path} is CDF-5. Convert it with `nccopy -k netCDF-4`.")
        if h5py.is_hdf5(path):
            with h5py.File(path, "r") as store:
                yield store
        else:
            with netcdf_file(path, mmap=True) as store:
                yield store.variables


def read(path: Path) -> RawResults:
    """Return a frame for each time step, with one scalar field for each variable."""
    notes = Notes()
    with _opened(path) as file:
        check_hdf5(path)
        grid = _grid(file, path, notes)
        times = np.array(file["time_whole"][:] if "time_whole" in file else [], float)
        at_nodes, at_cells = _names(file, "name_nod_var"), _names(file, "name_elem_var")
        by_moose = any(
            re.search("moose|libmesh", line, re.I) for line in _names(file, "info_records")
        )
        raw = RawResults(build_mesh(grid, path, notes), [], "Exodus", [path], notes)
    sizes, kept = [len(rows) for *_, rows in grid.cells], kept_rows(grid)
    for step, time in enumerate(times):
        fields = [
            RawField(name, partial(_node_values, path, number, step, len(grid.points)), 1)
            for number, name in enumerate(at_nodes, start=1)
        ] + [
            RawField(name, partial(_cell_values, path, number, step, sizes, kept), 1, "cell")
            for number, name in enumerate(at_cells, start=1)
        ]
        if by_moose:
            fields = [replace(field, shear_strain="tensor") for field in fields]
        raw.frames.append(RawFrame(fields, f"time {time:g}", float(time)))
    return raw


def _names(file: Variables, key: str) -> list[str]:
    return [text_of(row.tobytes()) for row in file[key][:]] if key in file else []


def _from_zero(variable: Any) -> Indices:
    return np.array(variable[:], np.int64) - 1


def _grid(file: Variables, path: Path, notes: Notes) -> Grid:
    columns = [file[key][:] for key in ("coordx", "coordy", "coordz") if key in file]
    grid = Grid(np.array(columns or file["coord"][:], float).T, [], {}, solids_only=True)
    if "node_num_map" in file:
        grid.arrays["node_id", "node"] = np.array(file["node_num_map"][:])
    if "elem_num_map" in file:
        grid.arrays["element_id", "cell"] = np.array(file["elem_num_map"][:])
    for number, name in _numbered(file, "eb", "BLOCK"):
        kind, nodes = _cells(file.get(f"connect{number}"), path, notes)
        grid.add_cells(kind, nodes)
        grid.add_to_set(name, nodes)
    for number, name in _numbered(file, "ns", "NODESET"):
        if f"node_ns{number}" in file:
            grid.add_to_set(name, _from_zero(file[f"node_ns{number}"]))
    for number, name in _numbered(file, "ss", "SIDESET"):
        if f"elem_ss{number}" in file:
            cells, sides = (_from_zero(file[f"{key}_ss{number}"]) for key in ("elem", "side"))
            for nodes in _side_nodes(grid, cells, sides):
                grid.add_to_set(name, nodes)
    return grid


def _numbered(file: Variables, group: str, word: str) -> list[tuple[int, str]]:
    """Each block's or set's place in the file, and its name, or else the word and its id."""
    ids = list(file[f"{group}_prop1"][:]) if f"{group}_prop1" in file else []
    names = _names(file, f"{group}_names") + [""] * len(ids)
    return [(k + 1, names[k] or f"{word}_{number}") for k, number in enumerate(ids)]


def _cells(connect: Any, path: Path, notes: Notes) -> tuple[str, Indices]:
    if connect is None:  # a block may be empty
        return "vertex", np.empty((0, 1), np.int64)
    named = connect.attrs["elem_type"] if isinstance(connect, h5py.Dataset) else connect.elem_type
    name, nodes = text_of(named).upper(), _from_zero(connect)
    if "SHELL" in name:
        notes.warn(
            f"The {name} elements of {path.name} are not assessed: shells are not read from "
            "Exodus. If they may fail first, give their results in another format.",
            code="elements-left-out",
            decisive=True,
        )
    if "SHELL" in name or re.match("BAR|BEAM|EDGE|TRUSS|SPHERE|CIRCLE|NODE", name):
        return "line", nodes
    if name[:3] not in _SHAPES:
        return name, nodes
    shape = _SHAPES[name[:3]][0]
    if nodes.shape[1] == len(ELEMENTS[shape].corners):
        return shape, nodes
    if shape in _SWAPS and nodes.shape[1] >= _SWAPS[shape][2]:
        first, middle, last = _SWAPS[shape]
        nodes[:, first:last] = nodes[:, [*range(middle, last), *range(first, middle)]]
    return f"{shape}{nodes.shape[1]}", nodes


def _side_nodes(grid: Grid, cells: Indices, sides: Indices) -> Iterator[Indices]:
    for kind, nodes, rows in grid.cells:
        shape = kind.rstrip("0123456789")
        inside = np.isin(cells, rows)
        if shape not in _SIDES or not inside.any():
            continue
        quadratic = next(name for name in ELEMENTS if name.startswith(shape) and name != shape)
        element = ELEMENTS[shape if kind == shape else quadratic]
        for side, word in enumerate(_SIDES[shape].split()):
            corners = [int(digit) for digit in word]
            middles = len(element.corners) + np.flatnonzero(np.isin(element.edges, corners).all(1))
            yield nodes[cells[inside & (sides == side)] - rows[0]][:, [*corners, *middles]]


def _node_values(path: Path, number: int, step: int, nodes: int) -> Array:
    with _opened(path) as file:
        if f"vals_nod_var{number}" in file:
            return _written(file[f"vals_nod_var{number}"][step]).reshape(nodes, 1)
        return _written(file["vals_nod_var"][step, number - 1]).reshape(nodes, 1)


def _cell_values(path: Path, number: int, step: int, sizes: list[int], kept: Indices) -> Array:
    with _opened(path) as file:
        keys = [f"vals_elem_var{number}eb{block + 1}" for block in range(len(sizes))]
        parts = [
            _written(file[key][step]).reshape(size) if key in file else np.full(size, np.nan)
            for key, size in zip(keys, sizes, strict=True)
        ]
        return np.concatenate(parts)[kept, None]


def _written(values: Any) -> Array:
    """netCDF fills what was never written with 9.97e36."""
    values = np.array(values, float)
    return np.where(np.abs(values) < 9e36, values, np.nan)
