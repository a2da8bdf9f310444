"""Free faces that lie against one another, as those of a tie or a contact do."""

import numpy as np

from fe_fatigue.mesh.cells import CellBlock
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import Surface, is_wall, unit
from fe_fatigue.tensors import Array, Indices, Mask

_NEIGHBOURS = 6  # that follow a face along the curve
_SHIFTS = (0.0, 1 / 3, 2 / 3)  # of the curve, which here and there parts two near faces
_OPPOSED = -0.95
# The gap between two faces, over their size. A wall's two sides are a negative gap, however thin.
_LEAST_GAP, _MOST_GAP = -1e-3, 1e-2
# The sides of a contact may be curved, and meshed unlike.
_TRIED, _ROUGHLY_OPPOSED, _CLOSE = 12, -0.8, 0.1


def touching_node(surface: Surface) -> int | None:
    """A node of a face that has another right in front of it, if there is one."""
    blocks = [block for block in surface.blocks if is_wall(block) and len(block.nodes)]
    if not blocks:
        return None
    parts = zip(*(middles(block, surface.points) for block in blocks), strict=True)
    centres, normals, sizes = map(np.concatenate, parts)
    first_nodes = np.concatenate([block.nodes[:, 0] for block in blocks])
    for order in (_along_curve(centres, shift) for shift in _SHIFTS):
        ordered = normals[order]
        for step in range(1, _NEIGHBOURS + 1):
            opposed = np.einsum("ij,ij->i", ordered[:-step], ordered[step:]) < _OPPOSED
            own, other = order[:-step][opposed], order[step:][opposed]
            apart, size = centres[other] - centres[own], np.minimum(sizes[own], sizes[other])
            gap = (apart * normals[own]).sum(axis=1)
            touches = (_LEAST_GAP * size < gap) & (gap < _MOST_GAP * size)
            touches &= np.linalg.norm(apart, axis=1) < np.maximum(sizes[own], sizes[other])
            if touches.any():
                return int(first_nodes[own[touches].min()])
    return None


def _along_curve(points: Array, shift: float) -> Indices:
    """Return the points' order along Morton's space-filling curve, which keeps near ones together.

    One touching pair is enough, and SciPy's tree would take a sixth of a short run to import.
    """
    low, extent = points.min(axis=0), np.ptp(points, axis=0).max() or 1.0
    cells = (((points - low) / extent + shift) * 2**19).astype(np.int64)
    spread = sum((np.arange(1024) >> bit & 1) << 3 * bit for bit in range(10))
    digits = np.take(spread, cells >> 10) << 30 | np.take(spread, cells & 1023)
    return np.argsort(digits @ [1, 2, 4], kind="stable")


def middles(block: CellBlock, points: Array) -> tuple[Array, Array, Array]:
    """Each face's centre, its normal there, and the distance to its farthest node."""
    element, nodes = ELEMENTS[block.kind], points[block.nodes]
    centres = element.shape(element.centre[None])[0] @ nodes
    tangents = element.gradients(element.centre[None])[0] @ nodes
    across = tangents[:, 1] if element.dimension == 2 else np.eye(3)[2]
    sizes = np.linalg.norm(nodes - centres[:, None], axis=2).max(axis=1)
    return centres, unit(np.cross(tangents[:, 0], across)), sizes


def against(own: tuple[Array, ...], other: tuple[Array, ...]) -> Mask:
    """Return which of `own` have one of `other` close by that looks back. Both are `middles`."""
    from scipy.spatial import KDTree

    (centres, normals, sizes), count = own, min(_TRIED, len(other[0]))
    apart, near = KDTree(other[0]).query(centres, list(range(1, count + 1)))
    gap = ((other[0][near] - centres[:, None]) * normals[:, None]).sum(axis=2)
    size = np.maximum(sizes[:, None], other[2][near])
    opposed = (other[1][near] * normals[:, None]).sum(axis=2) < _ROUGHLY_OPPOSED
    return np.asarray((opposed & (np.abs(gap) < _CLOSE * size) & (apart < size)).any(axis=1))
