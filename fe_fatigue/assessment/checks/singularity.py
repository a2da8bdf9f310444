"""Whether the stress at a hot spot is one that grows without end as the mesh is refined.

Only the cells and faces at that node and its neighbours are looked at.
"""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.loading import Load
from fe_fatigue.mesh import CellBlock
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import face_normals, is_wall
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, to_matrix

# Degrees. A hole of twelve straight edges turns by 30 at each node, and is meant to be round.
_SHARP = 35.0
# Shares of the node's largest principal stress range.
_PEAKED = 0.1  # the fall within one element, in its steepest direction
_SPIKE = 0.4  # the fall within one element, in most directions along the surface
_LOADED = 0.15  # traction
_GRIPPED = 0.05  # its shear part, which neither a pressure nor a symmetry cut has


@dataclass
class _Signs:
    steepest_fall: float
    usual_fall: float
    turn: float  # degrees, of the most concave edge within one element
    traction: Array  # on each face at the node
    shear: Array


def check_singularity(part: Part, load: Load, node: int, notes: Notes) -> None:
    """Warn if the stress at this row of the mesh looks like a singularity."""
    if cause := singular_causes(part, load, np.array([node]), part.mesh.blocks)[0]:
        notes.warn(
            f"The metal's worst place, node {part.mesh.node_name(node)}, looks like a singularity: "
            f"{cause}. Such a stress grows as the mesh is refined, so that life means little. "
            "Model the real fillet, load or support, or leave the spot out with geometry.exclude: "
            f'add {_box_around(part, node)}, or {{ set = "NAME", distance = 5.0 }} (in mm).',
            code="singularity",
            decisive=True,
            node=int(part.mesh.node_ids[node]),
        )


def _box_around(part: Part, node: int) -> str:
    """Return an entry of geometry.exclude that holds the cells at the node."""
    points = part.mesh.points[_other_corners(_at(part.mesh.blocks, node), node)]
    points = np.vstack([points, part.mesh.points[node]])
    corners = (", ".join(f"{x:.6g}" for x in end) for end in (points.min(0), points.max(0)))
    return "{{ box = [[{}], [{}]] }}".format(*corners)


def singular_causes(
    part: Part, load: Load, rows: Indices, cells: list[CellBlock]
) -> list[str | None]:
    """Return why each row looks singular, or None. `cells` holds at least those at the rows."""
    nearby = np.zeros(len(part.mesh.points), bool)
    for block in (block for row in rows for block in _at(cells, row)):
        nearby[block.nodes] = True
    walls = [block for block in part.surface.blocks if is_wall(block)]
    walls = [block.subset(nearby[block.nodes].any(axis=1)) for block in walls]
    found = (_read_signs(part, load, row, _at(cells, row), walls) for row in rows)
    return [_cause(signs) if signs else None for signs in found]


def _cause(signs: _Signs) -> str | None:
    if signs.steepest_fall < _PEAKED:
        return None
    if signs.turn > _SHARP:
        return f"it lies at a sharp re-entrant corner, where the surface turns by {signs.turn:.0f}°"
    if signs.usual_fall > _SPIKE and (signs.traction > _LOADED).all():
        return (
            f"the stress falls by {signs.usual_fall:.0%} within one element, as at a point load "
            "or a clamp"
        )
    if len(signs.shear) and signs.traction.min() > _LOADED and signs.shear.max() > _GRIPPED:
        return (
            f"the surface there carries a traction of {signs.traction.max():.0%} of the stress, "
            "where a free one has none, as at a clamp or a load"
        )
    return None


def _read_signs(
    part: Part, load: Load, node: int, cells: list[CellBlock], walls: list[CellBlock]
) -> _Signs | None:
    """None where the node has no cells, or no stress range."""
    if not cells:
        return None
    around = _other_corners(cells, node)
    faces = _at(walls, node)
    spans = stress_range(load, np.array([node]), np.append(node, around)[None])[0]
    known = np.isfinite(spans).all(axis=1)
    sizes = np.abs(np.linalg.eigvalsh(to_matrix(np.nan_to_num(spans)))).max(axis=1)
    around, falls = around[known[1:]], 1 - sizes[1:][known[1:]] / (sizes[0] or np.nan)
    if not (len(falls) and sizes[0] > 0):
        return None
    along = np.isin(around, _other_corners(faces, node)) if faces else np.ones(len(around), bool)
    normals = _frames(part, faces, node)[0]
    # Averaging over the unloaded side of a corner often moves the peak to the next node.
    high = [node, *around[falls < _SPIKE]]
    traction = normals @ to_matrix(spans[0]) / sizes[0]
    shear = traction - normals * (traction * normals).sum(axis=1, keepdims=True)
    return _Signs(
        steepest_fall=float(falls.max()),
        usual_fall=float(np.median(falls[along])) if along.any() else 0.0,
        turn=max(concave_turn(*_frames(part, _at(walls, near), near)) for near in high),
        traction=np.linalg.norm(traction, axis=1),
        shear=np.linalg.norm(shear, axis=1),
    )


def _at(blocks: list[CellBlock], node: int) -> list[CellBlock]:
    rows = [np.flatnonzero(block.nodes == node) // block.nodes.shape[1] for block in blocks]
    return [block.subset(found) for block, found in zip(blocks, rows, strict=True) if len(found)]


def _other_corners(blocks: list[CellBlock], node: int) -> Indices:
    corners = [block.nodes[:, : len(ELEMENTS[block.kind].corners)].ravel() for block in blocks]
    return np.setdiff1d(np.concatenate(corners), [node])


def _frames(part: Part, faces: list[CellBlock], node: int) -> tuple[Array, Array]:
    """(faces, 3): each one's normal at the node, and the way to its middle; mirror images too."""
    points, normals, offsets = part.mesh.points, np.empty((0, 3)), np.empty((0, 3))
    for block in faces:
        rows, places = np.arange(len(block.ids)), (block.nodes == node).argmax(axis=1)
        normals = np.vstack([normals, face_normals(block, points)[rows, places]])
        offsets = np.vstack([offsets, points[block.nodes].mean(axis=1) - points[node]])
    for plane in part.surface.planes:
        if plane.nodes[node]:
            mirror = 1 - 2 * np.eye(3)[plane.axis]
            normals, offsets = (np.vstack([each, each * mirror]) for each in (normals, offsets))
    return normals, offsets


def concave_turn(normals: Array, offsets: Array) -> float:
    """Two faces form a concave edge if each lies in front of the other."""
    ahead = normals @ offsets.T > -1e-6 * np.linalg.norm(offsets, axis=1)
    cosines = (normals @ normals.T)[ahead & ahead.T]
    return float(np.degrees(np.arccos(np.clip(cosines.min(initial=1), -1, 1))))
