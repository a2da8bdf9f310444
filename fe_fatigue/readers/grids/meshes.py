"""Meshes with named arrays, as mesh libraries return them -> a mesh."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fe_fatigue.errors import InputError
from fe_fatigue.mesh.cells import KINDS, CellBlock, Mesh
from fe_fatigue.notes import Notes
from fe_fatigue.readers.interpret.to_nodes import Place
from fe_fatigue.readers.raw import Position, Shear
from fe_fatigue.tensors import Array, Indices

if TYPE_CHECKING:
    from fe_fatigue.readers.grids.joining import Joining

# Kind: the kind that stands in for it, and which of its nodes that takes.
_STAND_INS = {
    "voxel": ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
    "pixel": ("quad", [0, 1, 3, 2]),
    "hexahedron27": ("hexahedron20", list(range(20))),
    "wedge18": ("wedge15", list(range(15))),
    "quad9": ("quad8", list(range(8))),
    "triangle7": ("triangle6", list(range(6))),
    "tetra15": ("tetra10", list(range(10))),
    "hexahedron24": ("hexahedron20", list(range(20))),
    "wedge21": ("wedge15", list(range(15))),
    "pyramid19": ("pyramid13", list(range(13))),
}
_SOLIDS = ("tetra", "hexahedron", "wedge", "pyramid", "voxel")
_NODE_NUMBERS = {"nodeid", "nodeids", "nodelabel", "nodelabels", "nodenumber", "originalnodeids"}
_CELL_NUMBERS = {"elementid", "elementids", "elementlabel", "elementlabels", "elementnumber"}
_NODE_NUMBERS |= {"nodetags"}  # Paraqus
_CELL_NUMBERS |= {"elementtags"}

Key = tuple[str, Position]


@dataclass
class Table:
    """A field with several values in each cell."""

    place: Place
    values: Array  # (cells, spots, components), NaN where a cell has no such spot
    components: tuple[str, ...]


@dataclass
class Grid:
    """The nodes, cells and named arrays of one step, as a mesh library gives them."""

    points: Array
    cells: list[tuple[str, Indices, Indices]]  # meshio's kind, nodes, rows of the cell arrays
    arrays: dict[Key, NDArray[Any]]
    components: dict[Key, tuple[str, ...]] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    shear: dict[str, Shear] = field(default_factory=dict)  # by field, where the format fixes it
    sets: dict[str, list[Indices]] = field(default_factory=dict)
    solids_only: bool = False  # surface cells beside solids are left out
    modal: bool = False
    label: str = ""
    notes: Notes = field(default_factory=Notes)

    @property
    def has_solids(self) -> bool:
        return any(kind.startswith(_SOLIDS) for kind, *_ in self.cells)

    @property
    def cell_count(self) -> int:
        return sum(len(rows) for *_, rows in self.cells)

    def add_cells(self, kind: str, nodes: Indices) -> None:
        """Append cells of one kind. `nodes` is (cells, nodes a cell), as rows of `points`."""
        self.cells.append((kind, nodes, self.cell_count + np.arange(len(nodes))))

    def keeps(self, kind: str) -> bool:
        """Return whether cells of this kind are assessed."""
        if kind.startswith(("triangle", "quad")):
            return not (self.solids_only and self.has_solids)
        return not kind.startswith(("line", "vertex"))

    def add_to_set(self, name: str, nodes: Indices) -> None:
        """Add these rows of `points` to the set, whose name is put in capitals."""
        if np.size(nodes):
            self.sets.setdefault(name.upper(), []).append(np.ravel(nodes).astype(np.int64))


def text_of(stored: bytes | str) -> str:
    """A name from a binary file, without its padding."""
    text = stored.decode(errors="replace") if isinstance(stored, bytes) else stored
    return text.partition("\0")[0].strip()


def kept_rows(grid: Grid) -> Indices:
    """Return the rows of the cell arrays that belong to assessed cells: (cells,)."""
    kept = [rows for kind, _, rows in grid.cells if grid.keeps(kind)]
    return np.concatenate([np.empty(0, np.int64), *kept])


def build_mesh(grid: Grid, path: Path, notes: Notes, joining: "Joining | None" = None) -> Mesh:
    """Return the checked mesh of the assessed cells, in the file's unit of length."""
    counts = {"node": len(grid.points), "cell": grid.cell_count}
    if counts["node"] == 0:
        raise InputError(f"{path} holds no nodes.")
    for (name, position), array in grid.arrays.items():
        if len(array) != counts[position]:
            raise InputError(
                f"{path}: {name} has {len(array)} values for {counts[position]} {position}s."
            )
    points = np.zeros((counts["node"], 3))
    points[:, : grid.points.shape[1]] = grid.points
    own_nodes = joining.source if joining else slice(None)
    own_cells = joining.cells if joining else slice(None)
    mesh = Mesh(points[own_nodes], _numbers(grid, "node", own_nodes, notes)[own_nodes])
    cell_ids = _numbers(grid, "cell", own_cells, notes)
    for kind, nodes, rows in grid.cells:
        if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(points):
            raise InputError(f"{path}: a cell refers to a node that the file does not hold.")
        if joining:
            nodes, rows = joining.target[nodes[joining.cells[rows]]], rows[joining.cells[rows]]
        if grid.keeps(kind) and (len(rows) or not joining):
            mesh.blocks.append(_block(kind, nodes, cell_ids[rows], path, notes))
    mesh.sets = {name: np.unique(np.concatenate(parts)) for name, parts in grid.sets.items()}
    if any(rows[0] < 0 or rows[-1] >= len(points) for rows in mesh.sets.values()):
        raise InputError(f"{path}: a set refers to a node that the file does not hold.")
    if joining:
        joined = {name: np.setdiff1d(joining.target[rows], -1) for name, rows in mesh.sets.items()}
        mesh.sets = {name: rows for name, rows in joined.items() if len(rows)}
    _note_left_out(grid, notes)
    return mesh


def _note_left_out(grid: Grid, notes: Notes) -> None:
    left_out = [(kind, nodes) for kind, nodes, _ in grid.cells if not grid.keeps(kind)]
    faces = [nodes for kind, nodes in left_out if kind.startswith(("triangle", "quad"))]
    face_count = sum(map(len, faces))
    if lines := sum(len(nodes) for _, nodes in left_out) - face_count:
        notes.assume(f"Line and point cells are left out: {lines}.", code="elements-left-out")
    if faces:
        in_solid = np.zeros(len(grid.points), bool)
        for kind, nodes, _ in grid.cells:
            in_solid[nodes] |= grid.keeps(kind)
        on_solids = all(in_solid[nodes[:, :3]].all() for nodes in faces)
        notes.warn_if(
            not on_solids,
            f"Surface and shell cells are left out, and only solids are assessed: {face_count}. "
            "If they are shells that may fail first, give their results in another format.",
            code="elements-left-out",
            decisive=True,
        )


def _block(kind: str, nodes: Indices, ids: Indices, path: Path, notes: Notes) -> CellBlock:
    if kind in _STAND_INS:
        stand_in, columns = _STAND_INS[kind]
        if nodes.shape[1] > len(columns):
            notes.assume(
                f"Cells of kind {kind} are used as {stand_in}, without centre nodes.",
                code="centre-nodes",
            )
        if nodes.shape[1] >= len(columns):
            kind, nodes = stand_in, nodes[:, columns]
    if kind not in KINDS or nodes.shape[1] != KINDS[kind][0]:
        raise InputError(
            f"{path}: cells of kind {kind} with {nodes.shape[1]} nodes cannot be used, since "
            f"fe_fatigue reads only these: {', '.join(KINDS)}. Convert them, as ParaView's "
            "filter Tessellate does."
        )
    return CellBlock(kind, nodes.astype(np.int64), ids, "solid" if KINDS[kind][1] == 3 else "plane")


def _numbers(grid: Grid, position: Position, used: NDArray[Any] | slice, notes: Notes) -> Indices:
    """The solver's numbers, if an array has one for each `used` row; otherwise 1, 2, 3 ..."""
    names = _NODE_NUMBERS if position == "node" else _CELL_NUMBERS
    count = len(grid.points) if position == "node" else grid.cell_count
    for (name, at), array in grid.arrays.items():
        if at == position and "".join(filter(str.isalpha, name.lower())) in names:
            try:
                with np.errstate(invalid="raise"):
                    numbers = array.ravel().astype(np.int64)
            except (ValueError, OverflowError, FloatingPointError):
                continue
            if len(numbers) == count and np.diff(np.sort(numbers[used])).all():
                return numbers
            notes.warn(
                f"{name} does not give each {position} its own number, and is not used. The life "
                f"is the same, but find each {position} by its position.",
                code="node-numbers",
            )
    if position == "node":
        notes.assume(
            "Nodes are numbered from 1 in the file's order (ParaView counts from 0).",
            code="node-numbers",
        )
    return np.arange(1, count + 1, dtype=np.int64)
