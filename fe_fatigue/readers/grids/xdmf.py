"""XDMF, one grid or a time series, through meshio."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import meshio
import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.mesh.cells import KINDS
from fe_fatigue.readers.grids.declared import check_hdf5
from fe_fatigue.readers.grids.meshes import Grid
from fe_fatigue.readers.grids.steps import Step, read_steps
from fe_fatigue.readers.raw import RawResults
from fe_fatigue.tensors import Indices
from fe_fatigue.text.damage import refusing_damage

_TENSOR6 = "xx xy xz yy yz zz"
_TEMPORAL = ".//Grid[@CollectionType='Temporal']"


def complete_meshio_cell_table() -> None:
    """meshio 5.3.5 knows these two kinds, but fails on them for want of their dimension."""
    table = getattr(meshio._mesh, "topological_dimension", {})
    for kind in ("wedge15", "pyramid13"):
        table.setdefault(kind, 3)


def _mixed_cells(words: Indices) -> list[meshio.CellBlock]:
    """A Mixed topology: each cell's type, then its nodes. meshio's own knows linear cells only."""
    cells, place = [], 0
    while place < len(words):
        kind = meshio.xdmf.common.xdmf_idx_to_meshio_type[words[place]]
        if kind in ("vertex", "line"):  # these state their number of nodes
            place += 1
            size = int(words[place])
        else:
            size = KINDS[kind][0] if kind in KINDS else meshio._common.num_nodes_per_cell[kind]
        if not 0 < size < len(words) - place:
            raise ValueError("a cell lacks nodes")
        cells.append((kind, size, place + 1))
        place += 1 + size
    return [
        meshio.CellBlock(kind, words[np.add.outer([start for *_, start in run], np.arange(size))])
        for (kind, size), run in groupby(cells, key=lambda cell: cell[:2])
    ]


@contextmanager
def _refusing_on_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(
            f"{path} keeps its numbers in another file, which is missing. Copy that too: {error}"
        ) from error
    except (ElementTree.ParseError, OSError) as error:
        raise InputError(f"{path} or its data file is damaged or cut short: {error}.") from error
    except (Exception, SystemExit) as error:  # meshio raises many kinds
        raise InputError(
            f"{path} is XDMF of a form that fe_fatigue does not read ({error!r}). If ParaView "
            "opens it, the file is sound: save it from there as VTU."
        ) from error


def read(path: Path) -> RawResults:
    """Return a frame for each time step, in the file's units."""
    complete_meshio_cell_table()
    for module in (meshio.xdmf.main, meshio.xdmf.time_series):
        module.translate_mixed_cells = _mixed_cells
    with _refusing_on_failure(path):
        root = ElementTree.parse(path).getroot()
        if root.find(_TEMPORAL) is None:
            steps = [Step(path, partial(_load_single, path))]
        else:
            steps = _series(path, root)
    stores = [
        path.parent / (item.text or "").strip().rpartition(":")[0]
        for item in root.iterfind(".//DataItem[@Format='HDF']")
    ]
    for store in dict.fromkeys(stores):
        with refusing_damage(store, "HDF5"):
            check_hdf5(store)
    return read_steps(steps, "XDMF", list(dict.fromkeys([path, *stores])), _TENSOR6)


def _load_single(path: Path) -> Grid:
    with _refusing_on_failure(path):
        mesh = meshio.xdmf.read(path)  # meshio.read would print and exit
        return _grid(mesh.points, mesh.cells, mesh.point_data, mesh.cell_data)


def _series(path: Path, root: Element) -> list[Step]:
    """A step for each time, with the fields that any series has at that time."""
    steps: dict[tuple[float, int], list[tuple[Element, Element]]] = {}
    for series in root.iterfind(_TEMPORAL):
        seen: Counter[float] = Counter()  # repeated modes share a time
        mesh = None
        for grid in series.iterfind("Grid"):
            if (stamp := grid.find("Time")) is None or grid.find("Grid") is not None:
                raise NotImplementedError("a step without a time of its own, or of several grids")
            time, mesh = float(stamp.attrib["Value"]), _mesh_of(grid, root, mesh)
            seen[time] += 1
            steps.setdefault((time, seen[time]), []).append((grid, mesh))
    times = list(steps)
    if len(root.findall(_TEMPORAL)) > 1:  # displacements at other times make no frames
        times = sorted(key for key in times if any(_has_tensor(g) for g, _ in steps[key])) or times
    return [Step(path, partial(_load_step, path, steps[key]), key[0]) for key in times]


def _mesh_of(grid: Element, root: Element, last: Element | None) -> Element:
    """The grid that holds a step's mesh: itself, the one that it includes, or the last step's."""
    found = [grid]
    for include in grid.iterfind("{*}include"):
        if pointer := re.search(r"/(Grid.*?)/(\*|Topology|Geometry)", include.get("xpointer", "")):
            with suppress(SyntaxError):
                found += root.findall(".//" + pointer[1].replace("[1]", ""))
    found += [] if last is None else [last]
    for mesh in chain(found, root.iter("Grid")):
        if mesh.find("Geometry") is not None:
            return mesh
    raise ValueError("no grid has a geometry")


def _has_tensor(grid: Element) -> bool:
    """Whether the grid holds more than vectors, which are never a stress."""
    return any(field.get("AttributeType") != "Vector" for field in grid.iterfind("Attribute"))


def _load_step(path: Path, parts: list[tuple[Element, Element]]) -> Grid:
    grids = [_load_part(path, *part) for part in parts]
    main, *others = sorted(grids, key=_widest_field, reverse=True)
    for other in others:
        names = ", ".join(name for name, _ in other.arrays)
        if _same_mesh(main, other) and not main.arrays.keys() & other.arrays.keys():
            main.arrays |= other.arrays
        elif _widest_field(other) <= 3:
            main.notes.assume(
                f"A series with another mesh, or a name that is taken, is left out: {names}.",
                code="field-left-out",
            )
        else:
            raise InputError(
                f"{path} has several series of tensors ({names}) on different meshes or of one "
                "name, and fe_fatigue cannot combine them. Write each to a file of its own."
            )
    return main


def _widest_field(grid: Grid) -> int:
    return max((int(np.prod(array.shape[1:])) for array in grid.arrays.values()), default=0)


def _same_mesh(one: Grid, other: Grid) -> bool:
    tables = [[grid.points, *(nodes for _, nodes, _ in grid.cells)] for grid in (one, other)]
    return len(one.cells) == len(other.cells) and all(map(np.array_equal, *tables))


class _Part(meshio.xdmf.TimeSeriesReader):  # type: ignore[misc]
    """meshio's reader, set on one step of one series. By itself it takes the last series."""

    def __init__(self, path: Path, grid: Element, mesh: Element) -> None:
        self.filename, self.collection, self.mesh_grid = path, [grid], mesh
        self.hdf5_files: dict[Path, Any] = {}


def _load_part(path: Path, grid: Element, mesh: Element) -> Grid:
    with _refusing_on_failure(path), _Part(path, grid, mesh) as reader:
        points, cells = reader.read_points_cells()
        return _grid(points, cells, *reader.read_data(0)[1:])


def _grid(points: Any, cells: Any, point_data: Any, cell_data: Any) -> Grid:
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError("the geometry is not a table of two or three coordinates")
    grid = Grid(points, [], {(name, "node"): array for name, array in point_data.items()})
    grid.arrays |= {(name, "cell"): np.concatenate(parts) for name, parts in cell_data.items()}
    for block in cells:
        nodes = np.asarray(block.data, dtype=np.int64).reshape(len(block), -1)
        grid.add_cells(block.type, nodes)
    return grid
