"""MED 3 and later, as Code_Aster and Salome write it, through h5py."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.notes import Notes
from fe_fatigue.readers.cell_tables import CellTables
from fe_fatigue.readers.grids.declared import check_hdf5
from fe_fatigue.readers.grids.meshes import Grid, build_mesh, kept_rows, text_of
from fe_fatigue.readers.interpret.chosen import is_unmarked_shell
from fe_fatigue.readers.interpret.naming import stress_rank
from fe_fatigue.readers.interpret.to_nodes import ORIGINS, warn_of_one_value
from fe_fatigue.readers.numbering import block_starts, widest_cell
from fe_fatigue.readers.raw import RawField, RawFrame, RawResults
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text.damage import refusing_damage

# MED's cells are the mirror images of VTK's, with the mid-side nodes in the same order.
_KINDS = {"PO1": "vertex", "SE2": "line", "SE3": "line", "SE4": "line"}
_KINDS |= {"TR3": "triangle", "TR6": "triangle6", "QU4": "quad", "QU8": "quad8", "QU9": "quad9"}
_KINDS |= {"TE4": "tetra", "T10": "tetra10", "PY5": "pyramid", "P13": "pyramid13"}
_KINDS |= {"PE6": "wedge", "P15": "wedge15", "P18": "wedge18"}
_KINDS |= {"HE8": "hexahedron", "H20": "hexahedron20", "H27": "hexahedron27"}
# Code_Aster puts the result's name, in eight characters, before the field's.
_RESULT_AND_FIELD = re.compile(r"(.{8})([A-Z]{4}(?:_[A-Z]{4})?)")
_NAME_LENGTH, _GROUP_LENGTH = 16, 80
_WHOLE_MESH = "MED_NO_PROFILE_INTERNAL"


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    with refusing_damage(path, "MED"), h5py.File(path, "r") as file:
        yield file


def read(path: Path) -> RawResults:
    """Return a frame for each step of each result, in the file's units."""
    notes = Notes()
    notes.assume(
        "A MED file does not mark mode shapes: every frame is taken as a solved load.",
        code="frames-found",
    )
    with _opened(path) as file:
        check_hdf5(path)
        if (version := int(file["INFOS_GENERALES"].attrs["MAJ"])) < 3:
            raise InputError(f"{path} is MED {version}. Save it as MED 3 or later.")
        grid, types = _grid(file, _mesh_name(file, path))
        raw = RawResults(build_mesh(grid, path, notes), [], "MED", [path], notes)
        values = _Values(path, grid, types, raw)
        frames: dict[tuple[str, int, int], RawFrame] = {}
        for title, field in file.get("CHA", {}).items():
            named = _RESULT_AND_FIELD.fullmatch(title)
            result, name = (named[1].rstrip("_"), named[2]) if named else ("", title)
            for step in field.values():
                time = float(step.attrs["PDT"])
                new = RawFrame([], f"{result} time {time:g}".strip(), time)
                key = (result, int(step.attrs["NDT"]), int(step.attrs["NOR"]))
                frames.setdefault(key, new).fields.append(values.field(name, field, step))
    raw.frames = [frames[key] for key in sorted(frames)]
    _warn_of_shells(raw)
    return raw


def _warn_of_shells(raw: RawResults) -> None:
    """Shells leave the x-y plane, or have the transverse shear that plane elements lack."""
    if {block.role for block in raw.mesh.blocks} != {"plane"}:
        return
    if is_unmarked_shell(raw.mesh):
        raw.notes.warn(
            "The cells are shells, whose stress Code_Aster writes in each cell's local axes. It is "
            "taken as global, so planes and lives may be wrong. Model the part with solids, or "
            "export each face's stress in global axes.",
            code="local-axes",
            decisive=True,
        )
    elif any("SIXZ" in field.components for frame in raw.frames for field in frame.fields):
        raw.notes.warn(
            "The flat cells have SIXZ, so they may be shells. One layer of a shell is read, and "
            "the other face may fail first: assess each face.",
            code="shell-sides",
        )


def _mesh_name(file: h5py.File, path: Path) -> str:
    used = {text_of(field.attrs["MAI"]) for field in file.get("CHA", {}).values()}
    names = sorted(used or file["ENS_MAA"])
    if len(names) != 1:
        raise InputError(f"{path} holds {len(names)} meshes. Write each result to its own file.")
    return names[0]


def _columns(dataset: h5py.Dataset) -> Any:
    """MED stores all first values, then all second ones."""
    return dataset[:].reshape(-1, int(dataset.attrs["NBR"])).T


def _grid(file: h5py.File, name: str) -> tuple[Grid, list[str]]:
    (stored,) = file["ENS_MAA"][name].values()
    nodes, blocks = stored["NOE"], stored.get("MAI", {})
    grid = Grid(_columns(nodes["COO"]), [], {}, solids_only=True)
    if "NUM" in nodes:
        grid.arrays["node_id", "node"] = nodes["NUM"][:]
    if blocks and all("NUM" in block for block in blocks.values()):
        grid.arrays["element_id", "cell"] = np.concatenate([b["NUM"][:] for b in blocks.values()])
    families = file.get(f"FAS/{name}", {})
    _add_groups(grid, families.get("NOEUD", {}), nodes, np.arange(len(grid.points)))
    for code, block in blocks.items():
        cells = _columns(block["NOD"]).astype(np.int64) - 1
        grid.add_cells(_KINDS.get(code, code), cells)
        _add_groups(grid, families.get("ELEME", {}), block, cells)
    return grid, list(blocks)


def _add_groups(grid: Grid, families: Any, entities: h5py.Group, nodes: Indices) -> None:
    """Each node or cell has one family, and a family lists its groups."""
    if "FAM" not in entities:
        return
    numbers = entities["FAM"][:]
    for family in families.values():
        if "GRO" in family:
            for name in _split(family["GRO/NOM"][:].tobytes(), _GROUP_LENGTH):
                grid.add_to_set(name, nodes[numbers == family.attrs["NUM"]])


def _split(names: bytes, length: int) -> tuple[str, ...]:
    return tuple(text_of(names[at : at + length]) for at in range(0, len(names), length))


class _Values:
    """Reads a field of one step at the nodes, wherever the file has it."""

    def __init__(self, path: Path, grid: Grid, types: list[str], raw: RawResults) -> None:
        self.path, self.mesh, self.notes, kept = path, raw.mesh, raw.notes, kept_rows(grid)
        self.tables, self.cell_count = CellTables(raw.mesh, str(path)), len(kept)
        used = [
            code
            for code, (*_, rows) in zip(types, grid.cells, strict=True)
            if np.isin(rows[:1], kept).any()
        ]
        starts = block_starts(raw.mesh)
        self.blocks = dict(zip(used, zip(raw.mesh.blocks, starts, strict=False), strict=True))

    def field(self, name: str, field: h5py.Group, step: h5py.Group) -> RawField:
        width = int(field.attrs["NCO"])
        names = (_split(bytes(field.attrs["NOM"]), _NAME_LENGTH) + ("",) * width)[:width]
        if "NOE" in step:
            return RawField(name, partial(self._at_nodes, step.name, width), width, "node", names)
        read = partial(self._from_cells, step.name, width)
        parts = [
            (key, part) for key in step if key[4:] in self.blocks for part in step[key].values()
        ]
        if all(part.attrs["NGA"] == 1 for _, part in parts):
            return RawField(name, partial(read, centroids=True), width, "cell", names)
        gauss = [(self.blocks[key[4:]][0].kind, part) for key, part in parts if key[:3] == "MAI"]
        if stress_rank(name) is not None:
            warn_of_one_value((kind for kind, part in gauss if _too_few(part, kind)), self.notes)
        origin = ORIGINS["integration points" if gauss else "element nodes"]
        return RawField(name, read, width, "node", names, origin=origin)

    def _at_nodes(self, step: str, width: int) -> Array:
        values = np.full((len(self.mesh.points), width), np.nan)
        with _opened(self.path) as file:
            for part in file[step]["NOE"].values():
                rows, table = _part(file, part, width, len(values))
                values[rows] = table[:, 0]
        return values

    def _from_cells(self, step: str, width: int, centroids: bool = False) -> Array:
        whole = np.full(
            (self.cell_count, 1 if centroids else widest_cell(self.mesh), width), np.nan
        )
        with _opened(self.path) as file:
            for key in (key for key in file[step] if key[4:] in self.blocks):
                block, start = self.blocks[key[4:]]
                for part in file[step][key].values():
                    rows, table = _part(file, part, width, len(block.ids))
                    if key.startswith("MAI") and not centroids:
                        table = _extrapolation(file, part, block.kind) @ table
                    elif not centroids and table.shape[1] >= 2 * block.nodes.shape[1]:
                        raise InputError(f"{self.path}: fields with shell layers are not read.")
                    table = table[:, : block.nodes.shape[1]]
                    whole[start + rows, : table.shape[1]] = table
        return whole[:, 0] if centroids else self.tables.to_nodes(whole, "element nodes")


def _part(file: h5py.File, part: h5py.Group, width: int, count: int) -> tuple[Indices, Array]:
    """Which nodes or cells a part of a field covers, and its (those, spots, components)."""
    profile = part.name.rpartition("/")[2]
    rows = np.arange(count) if profile == _WHOLE_MESH else file["PROFILS"][profile]["PFL"][:] - 1
    if not 0 <= rows.min() <= rows.max() < count:
        raise ValueError("a profile lies outside the mesh")
    return rows, part["CO"][:].reshape(width, len(rows), int(part.attrs["NGA"])).transpose(1, 2, 0)


def _too_few(part: h5py.Group, kind: str) -> bool:
    """Whether the Gauss points cannot be extrapolated, so that their mean is used."""
    return int(part.attrs["NGA"]) < len(ELEMENTS[kind].corners)


def _extrapolation(file: h5py.File, part: h5py.Group, kind: str) -> Array:
    """(nodes, Gauss points), from the places that the file gives in its own reference cell."""
    element, count = ELEMENTS[kind], int(part.attrs["NGA"])
    if _too_few(part, kind):
        return np.full((len(element.nodes), count), 1 / count)
    rule = file["GAUSS"][text_of(part.attrs["GAU"])]
    nodes, points = (rule[key][:].reshape(int(rule.attrs["DIM"]), -1).T for key in ("COO", "GAU"))
    nodes, points = (np.column_stack([at, np.ones(len(at))]) for at in (nodes, points))
    places = points @ np.linalg.lstsq(nodes[: len(element.nodes)], element.nodes, rcond=None)[0]
    fitted = element if count >= len(element.nodes) else ELEMENTS[kind.rstrip("0123456789")]
    return fitted.shape(element.nodes) @ np.linalg.pinv(fitted.shape(places))
