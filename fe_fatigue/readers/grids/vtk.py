"""VTU, legacy VTK, VTM and PVD, through PyVista."""

import logging
import mmap
import os
import re
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyvista
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

from fe_fatigue.errors import InputError
from fe_fatigue.mesh.cells import KINDS
from fe_fatigue.readers.formats import require_file
from fe_fatigue.readers.grids import odb2vtk
from fe_fatigue.readers.grids.declared import check_vtk
from fe_fatigue.readers.grids.meshes import Grid
from fe_fatigue.readers.grids.steps import Step, read_steps
from fe_fatigue.readers.raw import MODE_MARK, Position, RawResults
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text.damage import refusing_damage

_KINDS = {vtk_type: kind for kind, (*_, vtk_type) in KINDS.items()}
_KINDS |= {8: "pixel", 11: "voxel", 28: "quad9", 29: "hexahedron27", 32: "wedge18"}
_KINDS |= dict.fromkeys((0, 1, 2), "vertex") | dict.fromkeys((3, 4, 21, 35, 68, 75), "line")
_KINDS |= {33: "hexahedron24", 34: "triangle7", 37: "pyramid19"}
# Types of any order, by their number of nodes: polygons, Lagrange cells, then Bezier cells, whose
# further points do not lie on the cell.
_BY_SIZE = {
    7: {3: "triangle", 4: "quad"},
    69: {3: "triangle", 6: "triangle6", 7: "triangle7"},
    70: {4: "quad", 9: "quad9"},
    71: {4: "tetra", 10: "tetra10", 15: "tetra15"},
    72: {8: "hexahedron", 27: "hexahedron27"},
    73: {6: "wedge", 18: "wedge18", 21: "wedge21"},
    74: {5: "pyramid"},
    76: {3: "triangle"},
    77: {4: "quad"},
    78: {4: "tetra"},
    79: {8: "hexahedron"},
    80: {6: "wedge"},
    81: {5: "pyramid"},
}
_MOST_PER_BYTE = 1000  # about the best that zlib packs
_GROUP = "_group "
_MESSAGES = threading.Lock()  # VTK has one message window for all threads


def read(path: Path) -> RawResults:
    """Return a frame for each time step, with its parts in one mesh, in the file's units."""
    suffix = path.suffix.lower()
    with refusing_damage(path, "VTK"):
        check_vtk(path)
    listed = _listed_steps(path) if suffix in (".pvd", ".vtm") else [(None, [path])]
    steps = [Step(parts[0], partial(_load, parts), time) for time, parts in listed]
    files = list(dict.fromkeys([path, *(part for _, parts in listed for part in parts)]))
    in_parts = any(len(parts) > 1 or parts[0].suffix.lower() == ".pvtu" for _, parts in listed)
    return read_steps(steps, f"VTK {suffix}", files, "xx yy zz xy yz xz", in_parts)


def _listed_steps(path: Path) -> list[tuple[float | None, list[Path]]]:
    """Each step's time and parts, by time. PyVista would not tell which files it read.

    Repeated modes share a time, so a part that a .pvd lists again belongs to another step.
    """
    steps: dict[tuple[float | None, int], list[Path]] = {}
    seen: Counter[object] = Counter()
    try:
        for entry in ElementTree.parse(path).iter("DataSet"):
            if name := entry.get("file"):
                time = float(entry.attrib["timestep"]) if entry.get("timestep") else None
                part = (time, entry.get("part"), entry.get("group"))
                seen[part] += path.suffix.lower() == ".pvd"
                file = path.parent / name.replace("\\", "/")
                steps.setdefault((time, seen[part]), []).append(file)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is damaged or cut short: {error}.") from error
    return sorted(((time, parts) for (time, _), parts in steps.items()), key=lambda s: s[0] or 0)


@contextmanager
def _raising_vtk_errors(path: Path) -> Iterator[None]:
    """VTK prints its errors and returns what it has. Here it is silent, and they are raised."""
    with _MESSAGES, _without_logging(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
        verbosity = vtkLogger.GetCurrentVerbosityCutoff()
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        failure = ""
        try:
            yield
        except Exception as error:  # PyVista raises many kinds on bad data
            failure = str(error) or type(error).__name__
        finally:
            vtkOutputWindow.SetInstance(before)
            vtkLogger.SetStderrVerbosity(verbosity)
    if cause := _first_error(window.GetOutput() or "") or _first_error(failure):
        raise InputError(f"{path} is damaged, cut short or not a VTK file. VTK says: {cause}")


def _first_error(output: str | bytes) -> str:
    text = output if isinstance(output, str) else output.decode(errors="replace")
    for line in text.splitlines():
        # VTK cannot read back the range that it stores for an array of NaN, and needs none.
        if line.strip() and not re.search(r"line \d+$|Error reading InformationKey", line):
            return re.sub(r"^.*?\(\w+\): ", "", line)[:200]
    return ""


@contextmanager
def _without_logging() -> Iterator[None]:
    """PyVista logs to the root logger, which would install a handler that prints."""
    level, placeholder = logging.root.manager.disable, logging.NullHandler()
    logging.root.addHandler(placeholder)
    logging.disable()
    try:
        yield
    finally:
        logging.disable(level)
        logging.root.removeHandler(placeholder)


def _load(parts: list[Path]) -> Grid:
    pieces = []
    for path in parts:
        require_file(path)
        if path.suffix.lower() in (".vtu", ".pvtu"):
            _require_possible_counts(path)
        with _raising_vtk_errors(path):
            # pyvista.read would keep VTK's errors from the message window.
            data: Any = pyvista.get_reader(path).read()
            if isinstance(data, pyvista.MultiBlock):
                data = data.combine()
            unstructured = isinstance(data, pyvista.UnstructuredGrid)
            pieces.append(data if unstructured else data.cast_to_unstructured_grid())
        if path.suffix.lower() == ".vtk":
            _require_whole_last_number(path)
    with _raising_vtk_errors(parts[0]):
        grid = _grid(pieces[0] if len(pieces) == 1 else pyvista.MultiBlock(pieces).combine())
        grid.modal = any(piece.GetFieldData().HasArray(MODE_MARK) for piece in pieces)
    with refusing_damage(parts[0], "VTK"):
        odb2vtk.adapt(grid, parts[0])
        _take_groups(grid)
    return grid


def _require_possible_counts(path: Path) -> None:
    """VTK ends the whole program on a count that is negative or vast."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        at = 0
        while (at := data.find(b"<", at) + 1) and data[at : at + 12] != b"AppendedData":
            tag = data[at : at + 1000].partition(b">")[0]
            for name, count in re.findall(rb"""(NumberOf\w+) *= *["'] *([-+]?\d+)""", tag):
                if not 0 <= int(count) <= _MOST_PER_BYTE * len(data):
                    raise InputError(
                        f"{path} is damaged: {name.decode()} cannot be {int(count)}. "
                        "Write or copy it again."
                    )


def _take_groups(grid: Grid) -> None:
    """Paraqus writes a set as an array of ones and zeros."""
    for name, position in [key for key in grid.arrays if key[0].startswith(_GROUP)]:
        inside = grid.arrays.pop((name, position)) != 0
        if position == "node":
            grid.add_to_set(name.removeprefix(_GROUP), np.flatnonzero(inside))
        else:
            for _, nodes, rows in grid.cells:
                grid.add_to_set(name.removeprefix(_GROUP), nodes[inside[rows]])


def _require_whole_last_number(path: Path) -> None:
    """The legacy format has no closing mark, so VTK takes a cut number as it stands."""
    with path.open("rb") as file:
        encoding = [file.readline() for _ in range(3)][-1]
        file.seek(-1, os.SEEK_END)
        if encoding.strip().upper() == b"ASCII" and not file.read(1).isspace():
            raise InputError(
                f"{path} stops within a line, so it seems cut short. "
                "If it is whole, end its last line."
            )


def _grid(data: Any) -> Grid:
    grid = Grid(np.array(data.points, dtype=float), list(_cells(data)), {})
    groups: dict[Position, Any] = {"node": data.GetPointData(), "cell": data.GetCellData()}
    for position, group in groups.items():
        for index in range(group.GetNumberOfArrays()):
            array = group.GetAbstractArray(index)
            if not array.IsNumeric() or array.IsA("vtkBitArray") or not array.GetName():
                continue
            key = (str(array.GetName()), position)
            grid.arrays[key] = vtk_to_numpy(array)
            if array.HasAComponentName():
                columns = range(array.GetNumberOfComponents())
                grid.components[key] = tuple(str(array.GetComponentName(k) or "") for k in columns)
    return grid


def _cells(data: Any) -> Iterator[tuple[str, Indices, Indices]]:
    if data.n_cells == 0:
        return
    types, connectivity = data.celltypes, data.cell_connectivity
    offsets = vtk_to_numpy(data.GetCells().GetOffsetsArray())
    sizes = np.diff(offsets)
    if sizes.min() < 0 or offsets[-1] > len(connectivity):
        raise ValueError("the offsets of its cells do not fit their nodes")
    for vtk_type in np.unique(types):
        for size in np.unique(sizes[types == vtk_type]):
            rows = np.flatnonzero((types == vtk_type) & (sizes == size))
            kind = _KINDS.get(vtk_type) or _BY_SIZE.get(vtk_type, {}).get(size)
            nodes = connectivity[offsets[rows, None] + np.arange(size)]
            if vtk_type == pyvista.CellType.LAGRANGE_HEXAHEDRON and kind == "hexahedron27":
                _order_upright_edges(nodes, np.asarray(data.points))
            yield kind or pyvista.CellType(vtk_type).name, nodes, rows


def _order_upright_edges(nodes: Indices, points: Array) -> None:
    """VTK 9 swapped two edges of its Lagrange brick, and not every file says which it follows."""
    middle = points[nodes[:, [2, 6]]].mean(axis=1, keepdims=True)
    gaps = np.linalg.norm(points[nodes[:, 18:20]] - middle, axis=2).sum(axis=0)
    if gaps[1] < gaps[0]:
        nodes[:, [18, 19]] = nodes[:, [19, 18]]
