"""A run's life map, read back."""

import csv
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.tensors import Array

MAP, TABLE = "fatigue.vtu", "lives.csv"


class StoredMap(NamedTuple):
    """The nodes in the input's order, with their arrays."""

    points: Array  # (nodes, 3), in mm; NaN where the results held no coordinates
    arrays: dict[str, Any]  # of a table, only node_id, life and safety_factor
    grid: Any  # the PyVista grid; None for a table


def read_map(folder: Path) -> StoredMap:
    """Return the map in an output folder, or else its table of lives. Refuse a damaged one."""
    path = folder / MAP if (folder / MAP).is_file() else folder / TABLE
    if not path.is_file():
        raise InputError(f"{folder} has neither {MAP} nor {TABLE}. Run its job again.")
    try:
        found = _read_grid(path) if path.name == MAP else _read_table(path)
        if not {"node_id", "life", "safety_factor"} <= found.arrays.keys():
            raise ValueError(path)
    except (KeyError, ValueError, TypeError, csv.Error):
        raise InputError(f"{path} is damaged, or holds no lives. Run its job again.") from None
    return found


def _read_grid(path: Path) -> StoredMap:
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
    return StoredMap(np.asarray(grid.points, float), arrays, grid)


def _read_table(path: Path) -> StoredMap:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    names = "node", "x", "y", "z", "life", "safety_factor"
    node, *xyz, life, safety = np.array([[float(row[n] or "nan") for n in names] for row in rows]).T
    arrays = {"node_id": node.astype(np.int64), "life": life, "safety_factor": safety}
    return StoredMap(np.column_stack(xyz), arrays, None)
