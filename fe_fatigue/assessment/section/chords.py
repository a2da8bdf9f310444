"""Straight lines through the section at a surface node of a solid, plane or axisymmetric mesh."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.section.linearised import Instants, equivalent, linearise
from fe_fatigue.mesh.locating import Located, Locator
from fe_fatigue.mesh.surface import Surface, face_normals, is_wall, unit
from fe_fatigue.mesh.symmetry import fold
from fe_fatigue.mesh.whole import locate_in_ring
from fe_fatigue.tensors import Array, Indices, Mask, from_matrix, rotate, to_matrix

_SMOOTH = 0.9  # `Surface.smoothness` below which a node lies on an edge
_FREE = 0.2  # of the stress: a face with this much more traction than another is loaded or held
_INSET = 0.05  # of the node spacing: a line that runs along the surface lies this far beneath it
_PINHOLE = 0.05  # of the radius: a narrower bore does not end the section
_LADDER = np.geomspace(1e-5, 2, 56)  # of the mesh's diagonal: where the far surface is sought
_RUNGS_AT_ONCE, _HALVINGS, _POINTS = 8, 10, 40


def chord_stresses(part: Part, nodes: Indices, instants: Instants, brittle: bool) -> Array:
    """Return (n,): the lowest section stress of the lines through each node, in MPa, or NaN."""
    found = np.full(len(nodes), np.nan)
    whole = WholePart(part)
    owner, start, direction, lift = _lines(part.surface, nodes, instants, whole.locator.flat)
    depth = np.linalg.norm(part.surface.points[nodes[owner]] - start, axis=1)
    behind, ahead = (whole.reach(start, way, depth / 4) for way in (-direction, direction))
    # The points crowd towards both ends, where the notches are.
    angle = (np.arange(_POINTS) + 0.5) * np.pi / _POINTS
    place = np.outer(behind + ahead, (1 - np.cos(angle)) / 2) - behind[:, None]
    points = start[:, None] + place[..., None] * direction[:, None]
    # A line that is to run along the surface, but digs into a notch's flank, is in no section.
    kept: Mask = np.asarray(~lift.any(axis=1))
    buried = whole.locate((points + lift[:, None])[~kept]).found.reshape(-1, _POINTS)
    kept[~kept] = buried.mean(axis=1) <= 0.1
    if not kept.any():
        return found
    owner, direction, place, points = owner[kept], direction[kept], place[kept], points[kept]
    at = whole.locate(points)
    nodal = instants.stress(owner, at.nodes.reshape(len(owner), -1)).reshape(*at.nodes.shape, 6)
    stress = np.where(at.found[:, None], (at.weights[:, None] @ nodal)[:, 0], 0)
    stress = whole.turned(stress, points).reshape(*place.shape, 6) * whole.mirror_signs(points)
    area: Array = np.where(at.found.reshape(place.shape), np.sin(angle), 0.0)
    if whole.ring:
        area *= np.abs(points[..., 0])
    membrane, bending = linearise(stress, place, area)
    # As in the ASME code, the stresses that act along the line do not bend the section.
    across = np.eye(3) - direction[:, :, None] * direction[:, None]
    bending = from_matrix(across @ to_matrix(bending) @ across)
    np.fmin.at(found, owner, equivalent(membrane, bending, brittle))
    return found


def _lines(
    surface: Surface, nodes: Indices, instants: Instants, flat: bool
) -> tuple[Indices, Array, Array, Array]:
    """Each line's row in `nodes`, a point on it, its direction, and a step out of the surface.

    One runs along the normal, or on an edge along that of each free face. Another runs along the
    surface, across the stress: a thin wall is not broken by a peak that its width can carry.
    Only that line has the step.
    """
    normal = surface.normals[nodes]
    row, facing, spacing = _faces_at(surface, nodes)
    on_edge = surface.smoothness[nodes] < _SMOOTH
    traction = np.linalg.norm(to_matrix(instants.own[row]) @ facing[..., None], axis=(1, 2))
    least = np.full(len(nodes), np.inf)
    np.minimum.at(least, row, traction)
    largest = np.abs(np.linalg.eigvalsh(to_matrix(instants.own))).max(axis=1)
    free = on_edge[row] & (traction <= (least + _FREE * largest)[row])
    smooth = np.flatnonzero(~on_edge)
    along = np.cross(normal, instants.principal_directions())[smooth]
    owner = np.concatenate([row[free], smooth, smooth])
    direction = np.vstack([-facing[free], -normal[smooth], along])
    start = surface.points[nodes] - _INSET * spacing[:, None] * normal
    lift = 4 * (surface.points[nodes] - start)[owner]
    lift[: len(owner) - len(along)] = 0
    if flat:
        direction[:, 2] = 0
        direction[lift.any(axis=1)] = 0  # on an outline, it would be the line through the thickness
    kept = np.linalg.norm(direction, axis=1) > 0.5
    return owner[kept], start[owner[kept]], unit(direction[kept]), lift[kept]


def _faces_at(surface: Surface, nodes: Indices) -> tuple[Indices, Array, Array]:
    """Each adjoining face's row in `nodes` and its normal; and (n,) the least node spacing."""
    row_of = np.full(len(surface.points), -1)
    row_of[nodes] = np.arange(len(nodes))
    rows, normals, spacing = [row_of[:0]], [np.empty((0, 3))], np.full(len(nodes), np.inf)
    for block in filter(is_wall, surface.blocks):
        near = block.subset((row_of[block.nodes] >= 0).any(axis=1))
        face, corner = np.nonzero(row_of[near.nodes] >= 0)
        rows.append(row_of[near.nodes[face, corner]])
        normals.append(face_normals(near, surface.points)[face, corner])
        offsets = surface.points[near.nodes[face]] - surface.points[nodes[rows[-1]], None]
        gaps = np.linalg.norm(offsets, axis=2)
        np.minimum.at(spacing, rows[-1], np.where(gaps > 0, gaps, np.inf).min(axis=1))
    return np.concatenate(rows), np.vstack(normals), np.where(np.isfinite(spacing), spacing, 0)


class WholePart:
    """The mesh with its mirror images and other sectors, and its other half beyond the axis."""

    def __init__(self, part: Part) -> None:
        self.locator, self.planes = Locator(part.mesh), part.surface.planes
        self.ring = any(block.role == "axisymmetric" for block in part.mesh.blocks)
        points = part.mesh.points[part.surface.nodes]
        self.size = float(np.linalg.norm(np.ptp(points, axis=0)))
        self.surface = part.surface
        if sectors := part.surface.sectors:
            self.size += 2 * float(np.linalg.norm(sectors.radial(points), axis=1).max())
        self.side = -1 if points[:, 0].mean() < 0 else 1  # of the axis

    def locate(self, points: Array) -> Located:
        folded = fold(points.reshape(-1, 3), self.planes)
        if self.ring:
            folded[:, 0] = self.side * np.abs(folded[:, 0])
        return locate_in_ring(self.locator, self.surface, folded)[0]

    def turned(self, stress: Array, points: Array) -> Array:
        """(n, 6): the mesh's stress, turned into the sectors that hold the points."""
        if not self.surface.sectors:
            return stress
        folded = fold(points.reshape(-1, 3), self.planes)
        turn = self.surface.sectors.rotations(locate_in_ring(self.locator, self.surface, folded)[1])
        return rotate(stress, turn)

    def mirror_signs(self, points: Array) -> Array:
        """(..., 6): the signs that turn the mesh's stress into that at these points."""
        nudge, rows = np.zeros(3), points.reshape(-1, 3)
        for plane in self.planes:
            nudge[plane.axis] = 1e-4 * self.size * plane.side
        moved = fold(rows + nudge, self.planes) - fold(rows, self.planes)
        signs = np.where(moved * nudge < 0, -1.0, 1.0).reshape(points.shape)
        if self.ring:  # half a turn about y
            signs[self.side * points[..., 0] < 0] *= [-1, 1, -1]
        return from_matrix(signs[..., :, None] * signs[..., None, :])

    def reach(self, start: Array, direction: Array, clear: Array) -> Array:
        """(lines,): how far each runs before it first leaves the part. No gap is within `clear`."""

        def inside(distance: Array, rows: Indices | slice = slice(None)) -> Mask:
            points = start[rows, None] + distance[..., None] * direction[rows, None]
            in_pinhole = self.ring & (np.abs(points[..., 0]) < _PINHOLE * np.abs(start[rows, :1]))
            return np.asarray(self.locate(points).found.reshape(distance.shape) | in_pinhole)

        ladder = self.size * np.concatenate([[0], _LADDER, _LADDER[-1:]])
        rungs = np.searchsorted(ladder[1:-1], clear)
        rungs[~inside(ladder[rungs, None])[:, 0]] = 0
        climbing = np.arange(len(start))
        while len(climbing):
            tried = rungs[climbing, None] + np.arange(1, _RUNGS_AT_ONCE + 1)
            held = inside(ladder[np.minimum(tried, len(_LADDER))], climbing)
            gained = (held & (tried <= len(_LADDER))).cumprod(axis=1).sum(axis=1)
            rungs[climbing] += gained
            climbing = climbing[gained == _RUNGS_AT_ONCE]
        low, high = ladder[rungs], ladder[rungs + 1]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            within = inside(middle[:, None])[:, 0]
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        return np.asarray(low)
