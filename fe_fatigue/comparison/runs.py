"""One run, read back from its output folder."""

import csv
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from fe_fatigue.comparison.sampling import NodalFields
from fe_fatigue.errors import InputError
from fe_fatigue.output.stored_summary import Spot, Summary, read_summary


class Run:
    """A run's summary and its life map."""

    def __init__(self, folder: Path, summary: Summary, fields: NodalFields) -> None:
        self.folder, self.summary, self.fields = folder, summary, fields
        self.life_unit = summary.life_unit
        self.life, self.safety_factor = summary.failure.life, summary.failure.safety_factor
        self.weld_names = {spot.weld for spot in summary.hot_spots or [] if spot.weld}

    @cached_property
    def spots(self) -> list[Spot]:
        """The failure first. In a run that lists no hot spots, the regions follow it."""
        if self.summary.hot_spots:
            return self.summary.hot_spots
        first = self.summary.failure
        rest = [
            region
            for region in self.summary.regions
            if (region.node, region.instance) != (first.node, first.instance)
        ]
        return [replace(spot, id=n) for n, spot in enumerate([first, *rest], 1)]


def read_run(folder: Path) -> Run:
    """Read an output folder. Refuse one that holds no run, or only part of one."""
    summary, path = read_summary(folder)
    return Run(path.parent, summary, _read_fields(path.parent))


def _read_fields(folder: Path) -> NodalFields:
    path = folder / "fatigue.vtu"
    if not path.is_file():
        path = folder / "lives.csv"
    if not path.is_file():
        raise InputError(f"{folder} has neither fatigue.vtu nor lives.csv. Run its job again.")
    try:
        return _read_map(path) if path.suffix == ".vtu" else _read_table(path)
    except (KeyError, ValueError, TypeError, csv.Error):
        raise InputError(f"{path} is damaged, or holds no lives. Run its job again.") from None


def _read_map(path: Path) -> NodalFields:
    import pyvista as pv
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader, errors = vtkXMLUnstructuredGridReader(), []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *details: errors.append(details))  # type: ignore[arg-type]
    reader.SetFileName(str(path))
    with pv.vtk_verbosity("off"):
        reader.Update()
    if errors:
        raise ValueError(path)
    grid = pv.UnstructuredGrid(reader.GetOutput())
    arrays = {name: np.asarray(values) for name, values in grid.point_data.items()}
    return NodalFields(np.asarray(grid.points, float), arrays, grid)


def _read_table(path: Path) -> NodalFields:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    names = "node", "x", "y", "z", "life", "safety_factor"
    node, *xyz, life, safety = np.array([[float(row[n] or "nan") for n in names] for row in rows]).T
    arrays = {"node_id": node.astype(np.int64), "life": life, "safety_factor": safety}
    return NodalFields(np.column_stack(xyz), arrays, None)
