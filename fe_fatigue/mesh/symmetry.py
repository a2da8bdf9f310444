"""Symmetry planes, as the job writes them: "x=0", "z = 12.5"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.tensors import Array, Mask

_PLANE = re.compile(
    r"\s*([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class SymmetryPlane:
    """A plane normal to a global axis, at which the mesh ends and the part goes on mirrored."""

    text: str
    axis: int
    nodes: Mask  # (nodes,): which lie on it
    position: float
    side: int  # +1 if the mesh lies above it, else -1


def plane_error(text: str, cause: str) -> InputError:
    """Return the error for a faulty entry of geometry.symmetry_planes."""
    return InputError(f"geometry.symmetry_planes: '{text}' {cause}")


def locate_plane(text: str, points: Array, used: Mask) -> SymmetryPlane:
    """The plane, which must be one at which the `used` points end."""
    if not (match := _PLANE.fullmatch(text)):
        raise plane_error(text, "is not a plane. Write it like 'x=0' or 'z=12.5', in mm.")
    name, position = match[1].lower(), float(match[2])
    axis = "xyz".index(name)
    along = points[used, axis]
    # Solver files round coordinates to six digits.
    tolerance = 1e-5 * abs(position) + 1e-6 * np.ptp(points[used], axis=0).max()
    if min(abs(along.min() - position), abs(along.max() - position)) > tolerance:
        raise plane_error(
            text,
            f"is not a cut boundary of the mesh, which spans {name} = {along.min():g} to "
            f"{along.max():g} mm. List only planes at which the model was cut.",
        )
    if np.ptp(along) <= tolerance:
        raise plane_error(text, "holds the whole mesh. Remove it, and give the whole thickness.")
    on_plane = np.abs(points[:, axis] - position) <= tolerance
    side = 1 if along.mean() > position else -1
    return SymmetryPlane(text, axis, on_plane, float(points[on_plane & used, axis].mean()), side)


def fold(points: Array, planes: Sequence[SymmetryPlane]) -> Array:
    """The mirror images, on the meshed side of every plane, of (n, 3) points of the whole part."""
    folded = points.copy()
    for plane in planes:
        height = np.abs(folded[:, plane.axis] - plane.position)
        for other in planes:
            if other.axis == plane.axis and other.side != plane.side:
                gap = abs(other.position - plane.position)
                height = gap - np.abs(height % (2 * gap) - gap)
        folded[:, plane.axis] = plane.position + plane.side * height
    return folded
