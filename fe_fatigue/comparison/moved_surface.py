"""The counterpart of a hot spot where the shape has changed.

Its own position may now be buried, as under a larger fillet, and the life there means nothing.
"""

import numpy as np

from fe_fatigue.comparison.sampling import FACE, NodalFields
from fe_fatigue.tensors import Array

_BEHIND = -0.5  # the cosine between two normals, below which they are the two sides of a wall


def surface_moved(own: NodalFields, other: NodalFields, position: Array, reach: float) -> bool:
    """Whether `position` is on its `own` surface, and the surfaces differ within `reach` (mm)."""
    if other.skin is None or own.has_nodes_of(other):
        return False
    if own.skin is None:
        return not other.exposure(position[None])[0]
    if not own.exposure(position[None])[0]:
        return False
    for first, second in ((own, other), (other, own)):
        rows = first.nodes_within(position, reach)
        rows = rows[first.node_exposure[rows] > 0]
        if (second.exposure(first.points[rows]) < first.node_exposure[rows]).any():
            return True
    return False


def worst_nearby(
    own: NodalFields, other: NodalFields, position: Array, reach: float, shortest: float
) -> int | None:
    """Return the row of the shortest life on the `other` surface within `reach`, or None.

    A life below `shortest`, that of the verdict, belongs to an excluded node.
    """
    if own.skin is None:
        return None
    rows = other.nodes_within(position, reach)
    exposure = own.exposure(position[None])[0]
    judged = (other.values[rows, 0] >= 0.999 * shortest) & ~other.at_weld[rows]
    rows = rows[judged & (other.node_exposure[rows] >= exposure)]
    if exposure == FACE and not own.outline.n_cells:  # only a solid has an outward side
        rows = rows[
            _normals(other, other.points[rows]) @ _normals(own, position[None])[0] > _BEHIND
        ]
    return int(rows[other.values[rows, 0].argmin()]) if len(rows) else None


def _normals(fields: NodalFields, points: Array) -> Array:
    if not len(points):
        return np.zeros((0, 3))
    facets = np.atleast_1d(fields.skin.find_closest_cell(points))
    return np.asarray(fields.skin.cell_data["Normals"])[facets]
