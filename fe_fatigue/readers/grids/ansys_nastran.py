"""Ansys .rst and Nastran .op2, through meshio++, which is an optional extra."""

import mmap
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from functools import cache, partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.readers.grids.meshes import Grid, Table
from fe_fatigue.readers.grids.steps import Step, read_steps
from fe_fatigue.readers.raw import HARMONIC, RawResults, with_imaginary_part
from fe_fatigue.tensors import COMPONENTS, Array
from fe_fatigue.text.damage import refusing_damage

# Suffix: the format as shown, the library's module, our extra.
_FORMATS = {
    ".rst": ("Ansys .rst", "ansys_rst", "ansys"),
    ".op2": ("Nastran .op2", "nastran_op2", "nastran"),
}
_ANSYS_TENSORS = ("S", "EPEL", "EPPL", "EPCR", "EPTH")
_ANSYS_PLANES = {2, 13, 42, 82, 182, 183, 222, 223}  # element numbers
_ANSYS_ANALYSIS_WORD, _ANSYS_MODES, _ANSYS_HARMONIC = 112, (1, 2), 3  # buckling has modes too
_ANSYS_START = (100, 12)  # the first header's length, and the number of a result file
_ANSYS_END_WORD = 127  # with the next: the file's length in words
_NASTRAN_PARTS = ("X", "Y", "Z", "TXY", "TYZ", "TZX")
_NASTRAN_MODES, _NASTRAN_HARMONIC = (2, 8, 9), 5  # analysis codes
_NASTRAN_REAL_NAMES = {"STRESSI": "STRESS", "STRAINI": "STRAIN"}  # of imaginary parts
_PSOLID_KEY = np.array([2402, 24, 281], "<i4").tobytes()  # then 7 words a card: PID MID CORDM ...
_STANDARD_ERROR = threading.Lock()

_Nodes = dict[int, list[float]]  # number: place


def read(path: Path) -> RawResults:
    """Return a frame for each result set or subcase, in the file's units."""
    shown, module, extra = _FORMATS[path.suffix.lower()]
    try:
        library = import_module(f"meshioplusplus.{module}")
    except ImportError as error:
        raise InputError(
            f"{path}: reading {shown} needs an extra. In fe_fatigue's folder, run: "
            f'pip install ".[{extra}]". The extra has wheels for Python 3.11 and 3.12 only.'
        ) from error
    with _refusing_failure(path), _captured_messages():
        times = library.time_values(path)
    if not times:
        raise InputError(f"{path} holds no results. Check that the solver finished.")
    load = partial(_load, library, path, cache(partial(_ansys_nodes, path)))
    steps = [Step(path, partial(load, k), time) for k, time in enumerate(times)]
    raw = read_steps(steps, shown, [path], " ".join(COMPONENTS))
    if extra == "nastran" and not any(f.name == "STRESS" for r in raw.frames for f in r.fields):
        raise InputError(
            f"{path}: our reader finds no stress of solid elements. It does not read random "
            "responses (PSD, RMS), GPSTRESS, or the tables that meshio++ skips. Solve with "
            "STRESS = ALL, and check that the file is not cut short; or export nodal stresses."
        )
    raw.frames = [with_imaginary_part(frame, _NASTRAN_REAL_NAMES) for frame in raw.frames]
    return raw


@contextmanager
def _refusing_failure(path: Path) -> Iterator[None]:
    """The library also fails on sound files, so only one that is not whole is called damaged."""
    shown = _FORMATS[path.suffix.lower()][0]
    with refusing_damage(path, shown):
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # the library raises many kinds
            if not (_rst_is_whole if path.suffix.lower() == ".rst" else _op2_is_whole)(path):
                raise
            raise InputError(
                f"{path} is a file of {shown} of full length, but our reader, meshio++, cannot "
                f"read it: {str(error)[:300]}. If the solver opens it, the reader falls short: "
                "export the nodal stresses as a table, in global axes."
            ) from error


def _rst_is_whole(path: Path) -> bool:
    """Whether it starts as a result file, and is as long as its header says."""
    words = np.fromfile(path, "<u4", count=_ANSYS_END_WORD + 2).tolist()
    if len(words) < _ANSYS_END_WORD + 2 or (words[0], words[2]) != _ANSYS_START:
        return False
    return bool(4 * (words[-2] + (words[-1] << 32)) <= path.stat().st_size)


def _op2_is_whole(path: Path) -> bool:
    """Whether it starts with a record of one word, and ends with the closing record of a zero."""
    with path.open("rb") as file:
        head = file.read(4)
        size = min(int.from_bytes(head, "little"), int.from_bytes(head, "big"))
        file.seek(max(0, path.stat().st_size - size - 8))
        return size in (4, 8) and file.read() == head + bytes(size) + head


@contextmanager
def _captured_messages() -> Iterator[list[str]]:
    """The library prints its warnings, also from C++. Afterwards the list holds them."""
    said: list[str] = []
    with _STANDARD_ERROR, tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        sys.stderr.flush()
        kept = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            with redirect_stderr(log):
                yield said
        finally:
            os.dup2(kept, 2)
            os.close(kept)
        log.seek(0)
        said += log.read().split()


def _load(library: Any, path: Path, ansys_nodes: Callable[[], _Nodes], step: int) -> Grid:
    with _refusing_failure(path), _captured_messages() as said:
        if path.suffix.lower() == ".rst":
            # A record that is not needed must not stop the reading.
            data = library.read(path, time_step=step, lenient=True, arrays=list(_ANSYS_TENSORS))
            _add_ansys(grid := _grid(data), data, path, ansys_nodes())
        else:
            data = library.read(path, time_step=step)
            _add_nastran(grid := _grid(data), data, path)
    if said:
        grid.notes.warn(
            f"Results may be missing from {path.name}: compare its peak stress with the solver's. "
            f"meshio++ says: {' '.join(said)[:400]}",
            code="solver-message",
        )
    return grid


def _grid(data: Any) -> Grid:
    grid = Grid(np.array(data.points, float), [], {}, solids_only=True)
    for block in data.cells:
        grid.add_cells(block.type, np.array(block.data, np.int64))
    for name, nodes in data.point_sets.items():
        grid.add_to_set(name, nodes)
    for name, by_block in data.cell_sets.items():
        for (_, nodes, _), members in zip(grid.cells, by_block, strict=True):
            grid.add_to_set(name, nodes[np.array(members, np.int64)])
    return grid


def _by_cell(data: Any, name: str) -> Array:
    return np.concatenate(data.cell_data[name])


def _refuse_shells(path: Path) -> InputError:
    return InputError(
        f"{path} has no solid elements, and its shells or beams are not read from this format. "
        "Export the nodal stresses as a table, in global axes."
    )


def _ansys_nodes(path: Path) -> _Nodes:
    """The library drops the node numbers, and only its private part has them. Empty if it fails."""
    with suppress(ImportError, AttributeError, KeyError, TypeError):
        nodes: _Nodes = {}
        for file in import_module("meshioplusplus.ansys_rst._ansys_rst")._open(str(path)):
            model = file.deck()
            nodes |= zip(model["node_ids"], model["coords"], strict=True)
        return nodes
    return {}


def _add_ansys(grid: Grid, data: Any, path: Path, nodes: _Nodes) -> None:
    if not grid.has_solids and not _ANSYS_PLANES.issuperset(_by_cell(data, "ansys:element")):
        raise _refuse_shells(path)
    for name in (name for name in _ANSYS_TENSORS if name in data.cell_data):
        values = _by_cell(data, name)
        grid.tables[name] = Table("element nodes", values.reshape(len(values), -1, 6), COMPONENTS)
        grid.shear[name] = "engineering"
    analysis = np.fromfile(path, "<i4", count=1, offset=4 * _ANSYS_ANALYSIS_WORD)[0]
    grid.modal = analysis in _ANSYS_MODES
    if analysis == _ANSYS_HARMONIC:
        grid.notes.warn(HARMONIC, code="complex-results", decisive=True)
    # The library adds a node after the file's own for each mid-side node that Ansys dropped.
    if nodes and np.array_equal(list(nodes.values()), grid.points[: len(nodes)]):
        added = max(nodes) + 1 + np.arange(len(grid.points) - len(nodes))
        grid.arrays["node_id", "node"] = np.concatenate([list(nodes), added])


def _add_nastran(grid: Grid, data: Any, path: Path) -> None:
    if not grid.has_solids:
        raise _refuse_shells(path)
    numbers = data.point_data.get("nastran:nid", np.arange(1, len(grid.points) + 1))
    grid.arrays["node_id", "node"] = numbers
    grid.arrays["element_id", "cell"] = _by_cell(data, "nastran:eid")
    for tensor, ending in product(("STRESS", "STRAIN"), ("", "_real", "_imag")):
        name = tensor + "I" * (ending == "_imag")
        keys = [f"{tensor}:{part}{ending}" for part in _NASTRAN_PARTS]
        if all(f"{key}@corner" in data.cell_data for key in keys):
            values = np.stack([_by_cell(data, f"{key}@corner") for key in keys], axis=2)
            grid.tables[name] = Table("element nodes", values, COMPONENTS)
        elif all(key in data.cell_data for key in keys):
            grid.arrays[name, "cell"] = np.column_stack([_by_cell(data, key) for key in keys])
            grid.components[name, "cell"] = COMPONENTS
    analysis = data.field_data["nastran:analysis"][0]
    grid.modal = analysis in _NASTRAN_MODES
    if analysis == _NASTRAN_HARMONIC and "STRESS:X" in data.cell_data:
        grid.notes.warn(HARMONIC, code="complex-results", decisive=True)
    grid.label = f"subcase {data.field_data['nastran:subcase'][0]}"
    systems = _solid_systems(path)
    if systems is None:
        grid.notes.warn(
            "No PSOLID is found, so tensors are taken to be in basic axes. In other axes the "
            "life is wrong. Check that every PSOLID has CORDM = 0.",
            code="local-axes",
        )
    elif systems.any():
        raise InputError(
            f"{path} gives stresses in element or material axes. Solve with CORDM = 0 on PSOLID."
        )


def _solid_systems(path: Path) -> Array | None:
    """CORDM of each PSOLID, which the library passes over; None if their record is not found."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as stored:
        if (at := stored.find(_PSOLID_KEY)) < 4:
            return None
        record = stored[at + len(_PSOLID_KEY) : at + int.from_bytes(stored[at - 4 : at], "little")]
    return None if len(record) % 28 else np.frombuffer(record, "<i4")[2::7].astype(float)
