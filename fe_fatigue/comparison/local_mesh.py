"""The elements at one place: their size in each direction, their order, and any sharp edge."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fe_fatigue.assessment.checks.singularity import concave_turn
from fe_fatigue.comparison.sampling import NodalFields
from fe_fatigue.tensors import Array

_THIN = 1e-8  # of the largest squared size: a shell has no size across itself


@dataclass(frozen=True)
class LocalMesh:
    """The elements at the node nearest to a position."""

    squares: Array  # (3, 3), mm²: d · this · d is the squared node spacing in the direction d
    dimension: int
    quadratic: bool
    turn: float  # degrees, of the most concave edge of the surface at the node

    @classmethod
    def at(cls, fields: NodalFields, position: Any) -> Self:
        """Return it, for a run that has cells."""
        grid = fields.cells
        node = grid.find_closest_point(position)
        cells = [grid.get_cell(number) for number in grid.point_cell_ids(node)]
        dimension = max(cell.dimension for cell in cells)
        cells = [cell for cell in cells if cell.dimension == dimension]
        steps = np.array(
            [
                (edge.points[1] - edge.points[0]) / (edge.n_points - 1)
                for cell in cells
                for edge in cell.edges
            ]
        )
        squares = dimension * steps.T @ steps / len(steps)
        quadratic = not any(cell.is_linear for cell in cells)
        return cls(squares, dimension, quadratic, _concave_turn(fields.skin, grid.points[node]))

    def refinement_from(self, other: Self) -> Array:
        """Return how many times closer the nodes are here, in each main direction; least first."""
        squares, axes = np.linalg.eigh(self.squares)
        count = min(self.dimension, other.dimension)
        axes = (axes / np.sqrt(np.maximum(squares, _THIN * squares[-1])))[:, -count:]
        return np.sqrt(np.maximum(np.linalg.eigvalsh(axes.T @ other.squares @ axes), _THIN))


def _concave_turn(skin: Any, point: Array) -> float:
    """Between the facets at the point, and between the free edges of a plate or a shell."""
    points = np.asarray(skin.points, float) - point
    here = (~points.any(axis=1))[skin.regular_faces]
    corners, here = points[skin.regular_faces[here.any(axis=1)]], here[here.any(axis=1)]
    if not len(corners):
        return 0.0
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    arms = np.array([own[np.argsort(mask)[:2]] for own, mask in zip(corners, here, strict=True)])
    # An arm that only one facet has is a free edge. Its normal points away from the other arm.
    along, inward = arms.reshape(-1, 3), arms[:, ::-1].reshape(-1, 3)
    free = (along[:, None] == along).all(axis=2).sum(axis=1) == 1
    outward = np.cross(along, np.cross(along, inward))
    return max(_turn(normals, corners.mean(axis=1)), _turn(outward[free], along[free]))


def _turn(normals: Array, offsets: Array) -> float:
    normals = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    return concave_turn(normals, offsets)
