"""The axes in which Abaqus writes shells and oriented solids, and the turn into global ones.

    axes = local_axes(mesh, rows, notes, "job.rpt")    # None if every row is global already
    stress = to_global(values, axes)                   # (rows, 6), in Abaqus's order
    strain = to_global(values, axes, engineering=True)

Turn first, and average afterwards: neighbouring cells have different axes.
"""

from math import cos, radians, sin

import numpy as np

from fe_fatigue import tensors
from fe_fatigue.errors import InputError
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import unit
from fe_fatigue.notes import Notes
from fe_fatigue.readers.inp.deck import Deck, Orientation, Oriented
from fe_fatigue.readers.interpret import integration_points, shells
from fe_fatigue.readers.interpret.to_nodes import BOTTOM, TOP, Batch, Rows, batches
from fe_fatigue.readers.numbering import shell_cells
from fe_fatigue.tensors import SWAP_SHEARS, Array

_X, _Z = np.array([1.0, 0.0, 0.0]), np.array([0.0, 0.0, 1.0])
_ALONG_NORMAL = cos(radians(0.1))  # Abaqus then projects z instead of x


def to_global(values: Array, axes: Array | None, engineering: bool = False) -> Array:
    """Return (rows, 6) tensors in global axes and Abaqus's order; `axes` as from `local_axes`."""
    if axes is None:
        return values
    shear = np.repeat([1.0, 2.0 if engineering else 1.0], 3)
    with np.errstate(all="ignore"):
        return tensors.rotate(values[:, SWAP_SHEARS] / shear, axes)[:, SWAP_SHEARS] * shear


def local_axes(
    mesh: Mesh, rows: Rows, notes: Notes, where: str, oriented: list[Oriented] | None = None
) -> Array | None:
    """Return (rows, 3, 3) with the local directions as columns, or None if all are global.

    They are on the undeformed mesh. Orientations are those given, or those of a `Deck`.
    """
    oriented = oriented or (mesh.oriented if isinstance(mesh, Deck) else [])
    if not oriented and not shell_cells(mesh).any():
        return None
    axes = np.tile(np.eye(3), (len(rows.cells), 1, 1))
    for side in (TOP,) if rows.sides is None else (TOP, BOTTOM):
        for batch in batches(mesh, rows, side, where):
            block, (positions, normals) = batch.block, _geometry(mesh, rows, batch)
            if normals is not None:
                axes[batch.rows] = _default_shell_axes(normals)
                notes.assume("Shell components were rotated to global axes.", code="local-axes")
            for group in (group for group in oriented if group.instance == block.instance):
                if (inside := np.isin(block.ids[batch.members], group.ids)).any():
                    found = _orientation_axes(group.orientation, positions[inside], where)
                    if normals is not None:
                        found = _projected(found[..., group.orientation.axis % 3], normals[inside])
                    _require_axes(found, group.orientation, where)
                    axes[batch.rows[inside]] = found
                    notes.assume(
                        f"Components in the orientation {group.orientation.name} were rotated to "
                        "global axes.",
                        code="local-axes",
                    )
    return axes


def _geometry(mesh: Mesh, rows: Rows, batch: Batch) -> tuple[Array, Array | None]:
    """Each row's position and, in a shell, its normal: (cells, rows a cell, 3)."""
    block, element = batch.block, ELEMENTS[batch.block.kind]
    cells = block.subset(batch.members)
    if rows.place != "element nodes":
        at = integration_points.places(block.kind, batch.rows.shape[1])[:, : element.dimension]
        normals = shells.normals(mesh, cells, at) if block.role == "shell" else None
        return element.shape(at) @ mesh.points[cells.nodes], normals
    spots = rows.spots[batch.rows]
    if block.role != "shell":
        return mesh.points[spots], None
    corners = (cells.nodes[:, None, :] == spots[:, :, None]).argmax(axis=2)
    normals = shells.normals(mesh, cells, element.nodes)
    normals = np.take_along_axis(normals, corners[:, :, None], axis=1)
    central = shells.normals(mesh, cells, element.centre[None])  # for a collapsed corner
    return mesh.points[spots], np.where(normals.any(axis=2, keepdims=True), normals, central)


def _default_shell_axes(normals: Array) -> Array:
    return _projected(np.where(np.abs(normals[..., :1]) > _ALONG_NORMAL, _Z, _X), normals)


def _projected(direction: Array, normals: Array) -> Array:
    second = unit(np.cross(normals, direction))
    return np.stack([np.cross(second, normals), second, normals], axis=-1)


def _orientation_axes(orientation: Orientation, positions: Array, where: str) -> Array:
    if orientation.points is None:
        raise _unknown(orientation, "is not given by coordinates", where)
    a, b, origin = orientation.points
    if orientation.system == "RECTANGULAR":
        axes = _projected(a - origin, unit(np.cross(a - origin, b - origin)))
    elif orientation.system == "Z RECTANGULAR":
        axes = _projected(b - origin, unit(a - origin))
    elif orientation.system == "CYLINDRICAL":
        axes = _projected(positions - a, np.broadcast_to(unit(b - a), positions.shape))
    elif orientation.system == "SPHERICAL":
        radial = unit(positions - a)
        around = unit(np.cross(b - a, radial))
        axes = np.stack([radial, around, np.cross(radial, around)], axis=-1)
    else:
        raise _unknown(orientation, f"has the system {orientation.system}", where)
    return np.broadcast_to(axes @ _turn(orientation), (*positions.shape, 3))


def _turn(orientation: Orientation) -> Array:
    """The additional rotation, about one of the local axes."""
    i, j, angle = orientation.axis % 3, (orientation.axis + 1) % 3, radians(orientation.angle)
    turn = np.eye(3)
    turn[[i, j, j, i], [i, j, i, j]] = cos(angle), cos(angle), sin(angle), -sin(angle)
    return turn


def _require_axes(axes: Array, orientation: Orientation, where: str) -> None:
    if not np.allclose(np.linalg.det(axes), 1):
        raise _unknown(orientation, "has no direction at some points, as on its own axis", where)


def _unknown(orientation: Orientation, reason: str, where: str) -> InputError:
    return InputError(
        f"{where}: components in the orientation {orientation.name} cannot be turned into global "
        f"axes, because it {reason}. Export the .odb, or write a .fil with DIRECTIONS=YES."
    )
