"""The life map, the failure point and the hot spots as VTK data sets.

They are built without PyVista, whose import would take a tenth of a short run.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_fatigue.assessment.findings import Findings
from fe_fatigue.mesh.cells import KINDS, Mesh
from fe_fatigue.output import wording
from fe_fatigue.tensors import Array, Indices, plane_axes

if TYPE_CHECKING:
    import pyvista as pv


VTK_VERTEX = 1
DISC_RADIUS = 0.04  # of the model's diagonal
DISC_SIDES = 48
# Nodes. Base64 keeps a file well-formed XML, but takes several times as long as raw bytes.
_MOST_ENCODED = 100_000


def to_pyvista(findings: Findings) -> pv.UnstructuredGrid:
    """The input's mesh, nodes in the input's order, with a copy of every result array."""
    import pyvista as pv

    return pv.UnstructuredGrid(_map(findings), deep=True)


def grid_of(mesh: Mesh, fields: dict[str, Any]) -> pv.UnstructuredGrid:
    """Return a grid that shares its points and fields with the arguments."""
    import pyvista as pv

    return pv.UnstructuredGrid(_grid(mesh, fields))


def _map(findings: Findings) -> Any:
    grid = _grid(findings.results.mesh, findings.fields)
    grid.GetPointData().SetActiveScalars("log10_life")
    return grid


def _grid(mesh: Mesh, fields: dict[str, Any]) -> Any:
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

    blocks = [(KINDS[block.kind][2], block.nodes) for block in mesh.blocks]
    if not blocks:  # without cells, a viewer would show nothing
        blocks = [(VTK_VERTEX, np.flatnonzero(np.isfinite(mesh.points).all(axis=1))[:, None])]
    counts = [len(nodes) for _, nodes in blocks]
    types = np.repeat(np.array([kind for kind, _ in blocks], np.uint8), counts)
    grid = _with_points(vtkUnstructuredGrid(), mesh.points, fields)
    grid.SetCells(_array(types), _cells(*(nodes for _, nodes in blocks)))
    return grid


def _marked(points: Array, marked: int, fields: dict[str, Any]) -> Any:
    """Points, of which viewers show the first `marked`. The first field colours them."""
    from vtkmodules.vtkCommonDataModel import vtkPolyData

    data = _with_points(vtkPolyData(), points, fields)
    data.SetVerts(_cells(np.arange(marked)[:, None]))
    data.GetPointData().SetActiveScalars(next(iter(fields)))
    return data


def _with_points(data: Any, points: Array, fields: dict[str, Any]) -> Any:
    from vtkmodules.vtkCommonCore import vtkPoints

    data.SetPoints(vtkPoints())
    data.GetPoints().SetData(_array(points))
    for name, values in fields.items():
        # VTK cannot read back the range that it writes for vectors that are all NaN.
        empty = values.ndim == 2 and np.isnan(values[0]).all() and np.isnan(values).all()
        array = _array(np.zeros_like(values) if empty else values)
        array.SetName(name)
        data.GetPointData().AddArray(array)
    return data


def _cells(*blocks: Indices) -> Any:
    from vtkmodules.util.numpy_support import numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonDataModel import vtkCellArray

    sizes = np.repeat([nodes.shape[1] for nodes in blocks], [len(nodes) for nodes in blocks])
    lists = np.cumsum(np.r_[0, sizes]), np.concatenate([nodes.ravel() for nodes in blocks])
    cells = vtkCellArray()
    cells.SetData(*(numpy_to_vtkIdTypeArray(np.asarray(one, np.int64), deep=True) for one in lists))
    return cells


def _array(values: np.ndarray) -> Any:
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkStringArray

    if values.dtype.kind != "U":
        return numpy_to_vtk(values.view(np.uint8) if values.dtype == bool else values)
    texts = vtkStringArray()
    for text in values.tolist():
        texts.InsertNextValue(text)
    return texts


def failure_marker(findings: Findings) -> Any:
    """The failure point, which is point 0, and its critical plane as a disc around it."""
    failure = findings.failure
    points = np.array([failure.position], dtype=float)
    values: dict[str, Any] = {"life": failure.life, "node_id": failure.node}
    if failure.normal is not None:
        normal = np.asarray(failure.normal, dtype=float)
        nodes = findings.results.points
        diagonal = np.linalg.norm(np.nanmax(nodes, axis=0) - np.nanmin(nodes, axis=0)) or 1.0
        points = np.vstack([points, points + DISC_RADIUS * diagonal * unit_circle(normal)])
        values = {"plane_normal": normal} | values
    marker = _marked(points, 1, {key: np.array([one] * len(points)) for key, one in values.items()})
    if failure.normal is not None:
        marker.SetPolys(_cells(np.arange(1, len(points))[None]))
    return marker


def unit_circle(normal: Array) -> Array:
    """(DISC_SIDES, 3): points round the origin, in the plane of this normal."""
    first, second, _ = plane_axes(normal)
    angles = np.linspace(0, 2 * np.pi, DISC_SIDES, endpoint=False)[:, None]
    return np.cos(angles) * first + np.sin(angles) * second


def write_map(findings: Findings, path: Path) -> None:
    """Write fatigue.vtu."""
    save_vtk(_map(findings), path)


def write_failure(findings: Findings, path: Path) -> None:
    """Write failure.vtp."""
    save_vtk(failure_marker(findings), path)


def write_hot_spot_points(findings: Findings, path: Path) -> None:
    """Write hot_spots.vtp: a point for each, with a label."""
    spots = [spot for spot in findings.hot_spots if spot.position is not None]
    keys = {"hot_spot": "id", "node_id": "node", "life": "life", "safety_factor": "safety_factor"}
    fields = {name: np.array([getattr(spot, key) for spot in spots]) for name, key in keys.items()}
    fields["label"] = np.array([wording.label(spot) for spot in spots])
    points = np.array([spot.position for spot in spots], dtype=float).reshape(-1, 3)
    save_vtk(_marked(points, len(points), fields), path)


def save_vtk(data: Any, path: Path) -> None:
    """Through memory: on a full disk, VTK's writers fail in silence or abort the process."""
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

    writer = vtkXMLPolyDataWriter() if path.suffix == ".vtp" else vtkXMLUnstructuredGridWriter()
    writer.SetInputData(data)
    writer.SetDataModeToBinary()
    if data.GetNumberOfPoints() > _MOST_ENCODED:
        writer.SetDataModeToAppended()
        writer.EncodeAppendedDataOff()
        writer.SetHeaderTypeToUInt64()
    # zlib takes many times as long as the writing itself, and meshio cannot read LZ4.
    writer.SetCompressorTypeToNone()
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise OSError(f"VTK could not make {path.name}.")
    made = writer.GetOutputString()
    path.write_bytes(made if isinstance(made, bytes) else made.encode())
