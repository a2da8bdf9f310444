"""Free faces that lie against one another, as those of a tie or a contact do."""

import numpy as np

from fe_fatigue.mesh.cells import CellBlock
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import Surface, is_wall, unit
from fe_fatigue.tensors import Array, Mask

_MOST_FACES = 50_000  # that are looked at, evenly spread
_NEIGHBOURS = 3
_OPPOSED = -0.95
# The gap between two faces, over their size. A wall's two sides are a negative gap, however thin.
_LEAST_GAP, _MOST_GAP = -1e-3, 1e-2
# The sides of a contact may be curved, and meshed unlike.
_TRIED, _ROUGHLY_OPPOSED, _CLOSE = 12, -0.8, 0.1


def touching_node(surface: Surface) -> int | None:
    """A node of a face that has another right in front of it, if there is one."""
    from scipy.spatial import KDTree

    blocks = [block for block in surface.blocks if is_wall(block) and len(block.nodes)]
    if not blocks:
        return None
    parts = zip(*(middles(block, surface.points) for block in blocks), strict=True)
    centres, normals, sizes = map(np.concatenate, parts)
    own = np.arange(0, len(centres), 1 + len(centres) // _MOST_FACES)[:, None]
    count = min(_NEIGHBOURS + 1, len(centres))
    tree = KDTree(centres, balanced_tree=False, compact_nodes=False)
    apart, other = tree.query(centres[own[:, 0]], list(range(1, count + 1)))
    gap = ((centres[other] - centres[own]) * normals[own]).sum(axis=2)
    size = np.minimum(sizes[own], sizes[other])
    touches = (normals[own] * normals[other]).sum(axis=2) < _OPPOSED
    touches &= (_LEAST_GAP * size < gap) & (gap < _MOST_GAP * size)
    touches &= apart < np.maximum(sizes[own], sizes[other])
    if not touches.any():
        return None
    first_nodes = np.concatenate([block.nodes[:, 0] for block in blocks])
    return int(first_nodes[own[touches.any(axis=1).argmax(), 0]])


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
