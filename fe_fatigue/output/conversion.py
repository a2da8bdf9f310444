"""A solver's results as VTK files, with every component named."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.output import check_folder, check_target
from fe_fatigue.output.datasets import grid_of, save_vtk
from fe_fatigue.output.staging import staged
from fe_fatigue.readers.formats import read_raw
from fe_fatigue.readers.interpret.frames import interpret
from fe_fatigue.readers.raw import MODE_MARK, RawFrame
from fe_fatigue.readers.results import Frame, Results, only_frame, pick_frame
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import COMPONENTS, Array
from fe_fatigue.text.units import LENGTH_UNITS

if TYPE_CHECKING:
    import pyvista as pv

_DISPLACEMENTS = ("DISP", "U", "displacement")


def convert(
    file: Path, target: Path, frame: int | None = None, mesh: str | None = None, **keys: str
) -> Notes:
    """Write one frame as a .vtu, or all as a .pvd with a .vtu each. Return the notes."""
    _check_request(target, frame)
    settings, notes = Settings(**keys), Notes()
    raw = read_raw(file, None if mesh is None else Path(mesh), settings)
    results = interpret([raw], settings)
    if np.isnan(results.points).all():
        raise InputError(f"{file} holds no coordinates. Name the mesh with --mesh.")
    names = _file_names(results, target, frame)
    for name in {target.name, *names.values()}:
        check_target(target.with_name(name), results.files)
    with staged(target.parent) as stage:
        for number, name in names.items():
            grid = _frame_grid(results, pick_frame(results, number), notes)
            if (moved := _displacement(raw.frames[number - 1])) is not None:
                grid.point_data["displacement"] = moved * LENGTH_UNITS[settings.length_unit or "mm"]
            save_vtk(grid, stage / name)
        if target.name not in names.values():
            _write_index(_times(results, notes), list(names.values()), stage / target.name)
    _note_losses(results, list(names), notes)
    notes.extend(results.notes)
    notes.extend(results.strain_notes)
    return notes


def _check_request(target: Path, frame: int | None) -> None:
    if target.suffix.lower() not in (".pvd", ".vtu"):
        raise InputError(f"{target}: the name must end in .pvd, for every frame, or .vtu, for one.")
    if target.suffix.lower() == ".pvd" and frame is not None:
        raise InputError("A .pvd takes every frame. Remove --frame, or write a .vtu.")
    check_folder(target.parent)


def _file_names(results: Results, target: Path, frame: int | None) -> dict[int, str]:
    if target.suffix.lower() == ".vtu":
        return {frame or only_frame(results): target.name}
    return {n: f"{target.stem}-{n}.vtu" for n in range(1, len(results.frames) + 1)}


def _frame_grid(results: Results, frame: Frame, notes: Notes) -> pv.UnstructuredGrid:
    grid = grid_of(results.mesh, {"node_id": results.node_ids})
    # Neither side of a shell is called "stress", so that one is never taken for both.
    sides = {"_top": frame, "_bottom": frame.bottom} if frame.bottom else {"": frame}
    for suffix, side in sides.items():
        if side.has_stress:
            _add_tensor(grid, f"stress{suffix}", side.read_stress())
        try:
            if side.read_strain:
                _add_tensor(grid, f"strain{suffix}", side.read_strain())
        except InputError as fault:
            notes.warn(f"The strain is left out. {fault}", code="strain-not-written")
    if any(side.plastic for side in sides.values()):
        grid.point_data.set_array(np.ones(grid.n_points), "frame_has_plastic_strain")
    if frame.modal:
        grid.field_data[MODE_MARK] = [1]
    return grid


def _add_tensor(grid: pv.UnstructuredGrid, name: str, values: Array) -> None:
    grid.point_data.set_array(values, name)
    for column, component in enumerate(COMPONENTS):
        grid.GetPointData().GetArray(name).SetComponentName(column, component.upper())


def _displacement(frame: RawFrame) -> Array | None:
    for field in frame.fields:
        if field.name in _DISPLACEMENTS and field.position == "node" and field.width >= 2:
            return np.pad(field.read(), ((0, 0), (0, 1)))[:, :3]
    return None


def _times(results: Results, notes: Notes) -> list[float]:
    """ParaView tells frames apart by time alone."""
    times = np.array([frame.time for frame in results.frames], dtype=float)
    if np.isfinite(times).all() and (np.diff(times) > 0).all():
        return times.tolist()
    notes.assume(
        "The frames' times do not rise, so their numbers stand for time.", code="frame-times"
    )
    return list(range(1, len(times) + 1))


def _write_index(times: list[float], names: list[str], path: Path) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for time, name in zip(times, names, strict=True):
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), part="0", file=name)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _note_losses(results: Results, numbers: list[int], notes: Notes) -> None:
    if modes := [str(number) for number in numbers if results.frames[number - 1].modal]:
        notes.warn(
            f"These frames are mode shapes: {', '.join(modes)}. Their size is arbitrary, so scale "
            "them before you compute a life.",
            code="mode-shapes-written",
        )
    if any(block.role != "solid" for block in results.mesh.blocks):
        notes.assume(
            "VTK files do not keep the type or the thickness of two-dimensional cells. For lives, "
            f"use {results.files[0].name} itself.",
            code="cell-types-lost",
        )
