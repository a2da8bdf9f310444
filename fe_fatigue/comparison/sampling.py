"""A run's life map, read at points that need not be its nodes."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.tensors import Array, Indices, Mask

if TYPE_CHECKING:
    import pyvista as pv
    from scipy.spatial import KDTree

_ROUNDING = 1e-5  # of the model's diagonal: result files keep about six digits
_SHARP_EDGE = 50.0  # degrees between facets; below it, they stand for one curved face
# How far the true surface may lie from a facet, over the facet's length. An outline in a plane
# has no normals to tell its curvature, so it gets the sag of an arc of 45 degrees.
_LEAST_SAG, _OUTLINE_SAG = 0.02, 0.1
FACE, EDGE = 1, 2


class NodalFields:
    """Lives and safety factors at nodes, with the mesh if the run had one."""

    def __init__(
        self, points: Array, arrays: dict[str, Any], grid: pv.UnstructuredGrid | None
    ) -> None:
        self.points, self.arrays, self.grid = points, arrays, grid
        self.node_ids = arrays["node_id"]
        self.values = np.column_stack([arrays["life"], arrays["safety_factor"]])
        self._logs = np.log(np.clip(self.values, 1e-300, 1e300))
        self.at_weld = np.asarray(arrays.get("weld", np.zeros(len(points)))) > 0
        self.placed = np.flatnonzero(np.isfinite(points).all(axis=1))
        extent = np.ptp(points[self.placed], axis=0) if len(self.placed) else 0.0
        self.diagonal = float(np.linalg.norm(extent))

    @cached_property
    def _tree(self) -> KDTree:
        from scipy.spatial import KDTree

        return KDTree(self.points[self.placed])

    @cached_property
    def cells(self) -> Any:
        """The solids, shells and plane cells; None if there are none."""
        import pyvista as pv
        from vtkmodules.vtkCommonDataModel import vtkCellTypeUtilities

        if self.grid is None:
            return None
        kinds = np.unique(self.grid.celltypes)
        kept = [kind for kind in kinds if vtkCellTypeUtilities.GetDimension(int(kind)) > 1]
        if not kept:
            return None
        grid = pv.UnstructuredGrid()
        grid.CopyStructure(self.grid)
        grid.point_data["logs"] = np.where(self.at_weld[:, None], np.nan, self._logs)
        return grid.extract_cells(np.flatnonzero(np.isin(self.grid.celltypes, kept)).tolist())

    @cached_property
    def skin(self) -> Any:
        """The surface as triangles through all its nodes; None without cells."""
        from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

        if self.cells is None:
            return None
        import pyvista as pv

        surface = vtkDataSetSurfaceFilter()
        surface.SetInputData(self.cells)
        surface.Update()
        triangles = pv.PolyData(surface.GetOutput()).triangulate()
        return triangles.compute_normals(split_vertices=True, feature_angle=_SHARP_EDGE)

    @cached_property
    def outline(self) -> Any:
        """The free edges of plane cells and shells, as lines. It needs a `skin`."""
        return self.skin.clean().extract_feature_edges(
            boundary_edges=True, feature_edges=False, manifold_edges=False, non_manifold_edges=False
        )

    @cached_property
    def node_exposure(self) -> Indices:
        """(nodes,): `exposure` of its own nodes."""
        from scipy.spatial import KDTree

        found = np.zeros(len(self.points), np.int64)
        for kind, part in ((FACE, self.skin), (EDGE, self.outline)):
            if part.n_points:
                gaps = KDTree(part.points).query(self.points[self.placed])[0]
                found[self.placed[gaps <= _ROUNDING * self.diagonal]] = kind
        return found

    def exposure(self, targets: Array) -> Indices:
        """Return (targets,): `EDGE` on the outline, `FACE` elsewhere on the surface, or else 0."""
        if not len(targets):
            return np.zeros(0, np.int64)
        found = np.where(self.on_skin(targets)[0], FACE, 0)
        if self.outline.n_cells:
            lines, nearest = self.outline.find_closest_cell(targets, return_closest_point=True)
            ends = self.outline.points[self.outline.lines.reshape(-1, 3)[np.atleast_1d(lines), 1:]]
            allowed = _OUTLINE_SAG * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
            found[np.linalg.norm(targets - nearest, axis=1) <= allowed] = EDGE
        return found

    def nodes_within(self, position: Any, reach: float) -> Indices:
        """Return the rows of the nodes within `reach` (mm) of the position."""
        return self.placed[self._tree.query_ball_point(position, reach)]

    def spacing(self, position: Any) -> float:
        """Return the mean distance (mm) from the node at `position` to its six nearest."""
        if len(self.placed) < 2:
            return 0.0
        node = self._tree.data[self._tree.query(position)[1]]
        return float(np.mean(self._tree.query(node, min(7, len(self.placed)))[0][1:]))

    def local_life(self, position: Any) -> float:
        """Return the life before the size effect at the nearest node; NaN if it is capped."""
        distances, nearest = self._tree.query(position, [1, 2, 3, 4])
        rows = self.placed[nearest[distances == distances[0]]]  # parts may touch there
        life = float(np.fmin.reduce(self.arrays.get("life_local", self.values[:, 0])[rows]))
        return life if life < LONGEST_LIFE else np.nan

    def on_welds(self, targets: Array) -> Array:
        """Return (targets, 2): life and safety factor between the two nearest nodes of a weld.

        NaN where there is no weld.
        """
        from scipy.spatial import KDTree

        found = np.full((len(targets), 2), np.nan)
        if len(rows := self.placed[self.at_weld[self.placed]]) < 2 or not len(targets):
            return found
        distances, nearest = KDTree(self.points[rows]).query(targets, 2)
        ends = self.points[rows[nearest]]
        step = ends[:, 1] - ends[:, 0]
        length = np.linalg.norm(step, axis=1)
        share = ((targets - ends[:, 0]) * step).sum(axis=1) / np.maximum(length**2, 1e-300)
        weights = np.column_stack([1 - share, share]).clip(0, 1)
        near = distances[:, 0] <= np.maximum(0.75 * length, _ROUNDING * self.diagonal)
        found[near] = _from_logs((weights[..., None] * self._logs[rows[nearest]]).sum(axis=1))[near]
        return found

    def has_nodes_of(self, other: NodalFields) -> bool:
        """Whether the two have the same nodes, in the same order."""
        if self.points.shape != other.points.shape:
            return False
        close = np.allclose(self.points, other.points, 0, _ROUNDING * self.diagonal, True)
        return close and np.array_equal(self.node_ids, other.node_ids)

    def on_skin(self, targets: Array) -> tuple[Mask, Indices, Array]:
        """Return which targets lie on the surface, with the nearest facet's nodes and weights.

        A facet cuts across a curved face, so a target may be off it by twice the arc's sag.
        """
        skin = self.skin
        facets, nearest = skin.find_closest_cell(targets, return_closest_point=True)
        facets, nearest = np.atleast_1d(facets), np.atleast_2d(nearest)
        nodes = skin.regular_faces[facets]
        corners = np.asarray(skin.points, float)[nodes]
        length = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        normals = np.asarray(skin.cell_data["Normals"])[facets, None]
        turn = np.cross(np.asarray(skin.point_data["Normals"])[nodes], normals)
        flat = np.ptp(skin.points, axis=0).min() <= _ROUNDING * self.diagonal
        sag = np.linalg.norm(turn, axis=2).max(axis=1) / 2
        allowed = length * np.maximum(sag, _OUTLINE_SAG if flat else _LEAST_SAG)
        arms = corners - nearest[:, None]
        areas = np.linalg.norm(np.cross(np.roll(arms, 1, 1), np.roll(arms, 2, 1)), axis=2)
        weights = areas / np.maximum(areas.sum(axis=1, keepdims=True), 1e-300)
        return np.linalg.norm(targets - nearest, axis=1) <= allowed, nodes, weights

    def at(self, targets: Array) -> Array:
        """Return (targets, 2): life and safety factor. NaN outside the parent metal's results.

        Between nodes their logarithms are interpolated, on the surface from its nodes alone.
        """
        found = np.full((len(targets), 2), np.nan)
        rows = np.flatnonzero(np.isfinite(targets).all(axis=1))
        if not len(rows) or not len(self.placed):
            return found
        distance, nearest = self._tree.query(targets[rows])
        same = distance <= _ROUNDING * self.diagonal
        nodes = self.placed[nearest[same]]
        found[rows[same]] = np.where(self.at_weld[nodes, None], np.nan, self.values[nodes])
        if len(rows := rows[~same]) and self.skin is not None:
            found[rows] = _from_logs(self._logs_between_nodes(targets[rows]))
        return found

    def _logs_between_nodes(self, targets: Array) -> Array:
        import pyvista as pv

        on, nodes, weights = self.on_skin(targets)
        at_corners = np.asarray(self.skin.point_data["logs"])[nodes]
        logs = np.where(weights[..., None] > 1e-6, weights[..., None] * at_corners, 0).sum(axis=1)
        if not on.all():
            inside = pv.PolyData(targets[~on]).sample(self.cells, tolerance=1e-9 * self.diagonal)
            held = np.asarray(inside["vtkValidPointMask"], bool)
            logs[~on] = np.where(held[:, None], inside["logs"], np.nan)
        return np.asarray(logs)

    def at_nodes_of(self, other: NodalFields) -> Array:
        """Return (nodes of `other`, 2): life and safety factor here, where `other` has results.

        A node of its surface that lies buried here has no counterpart, and gets NaN.
        """
        if self.has_nodes_of(other):  # also tells apart the nodes of parts that touch
            return self.values
        judged = np.isfinite(other.values).any(axis=1, keepdims=True)
        found = self.at(np.where(judged, other.points, np.nan))
        if self.skin is not None and other.skin is not None:
            outer = np.flatnonzero(other.node_exposure * np.isfinite(found).any(axis=1))
            found[outer[self.exposure(other.points[outer]) < other.node_exposure[outer]]] = np.nan
        welded = other.placed[other.at_weld[other.placed]]
        found[welded] = self.on_welds(other.points[welded])
        return found


def _from_logs(logs: Array) -> Array:
    values = np.exp(logs)
    values[values[:, 0] > LONGEST_LIFE * (1 - 1e-6), 0] = LONGEST_LIFE
    return values
