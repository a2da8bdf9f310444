"""Meshes that a rule allows, but in which the stress at a toe can come out too low."""

import numpy as np

from fe_fatigue.methods.welds.faces import Faces
from fe_fatigue.methods.welds.seam import Seam
from fe_fatigue.methods.welds.toe_line import place
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

# In thicknesses of the plate:
_AT_THE_TOE = 0.1
_ROUNDED = 0.2  # the facets of a rounded toe make edges this far behind it
_WIDEST_WELD = 4.0  # from the joint of the mid-surfaces: half the other plate, and a fillet's leg

_THICKER = 1.1  # shells that are this much thicker than the plate stand for the weld
_STRAIGHT_BEHIND = 0.9  # a cosine
_LINKS_TRIED = 8
_MARGIN = 1.1  # a safety factor that covers a stress that is 6% low


def is_sharp(faces: Faces, points: Array, axes: Array, thickness: Array) -> bool:
    """Return whether a solid's surface rises by over 15° right behind most of the toe."""
    away, normal = axes[:, 0], axes[:, 2]
    behind = faces.nearest(points + _AT_THE_TOE * thickness[:, None] * (normal / 2 - away))
    rises = ~behind.shell & ((behind.normals * away).sum(axis=1) > np.sin(np.pi / 12))
    on_end_face = np.abs((behind.normals * axes[:, 1]).sum(axis=1)) > 0.5
    return bool(rises.sum() >= max(1, (~on_end_face).sum() / 2))


def check_first_read_out(lead: str, seam: Seam, safety: Array, notes: Notes) -> None:
    """Report a first read-out on the last nodes of the element that holds the toe's singularity.

    The rules allow that mesh and it is common, so it draws a warning only if the margin is small.
    """
    if (rows := seam.at_element_end) is None or not rows.any():
        return
    notes.warn_if(
        (safety[rows] < _MARGIN).any(),
        f"{lead}: at {rows.sum():,} of {len(rows):,} points, the first read-out lies at the end of "
        "the toe's own element. The rule allows that, but the sharp toe spoils the nodal stress "
        "there. In our tests the hot-spot stress was 6% low to 13% high, so the life may be a "
        "fifth too long, or more near the curve's knee. Make the elements at the toe "
        f"{seam.readouts[0][0][rows].min() / 2:.3g} mm long.",
        code="weld-read-out-at-toe-element",
    )


def check_shell_weld(
    lead: str, faces: Faces, points: Array, away: Array, thickness: Array, notes: Notes
) -> None:
    """Warn of a toe on shells that lies ahead of their joint, with no weld between the two.

    A weld stiffens the joint, and so draws bending to its toe. A model without it lacks that
    stress, and the IIW recommendations make up for it by extrapolating to the joint itself.
    """
    if not (len(points) and faces.outline.creased.any()):
        return
    joints = _nearest_joints(faces, points)
    gap = np.linalg.norm(points - joints, axis=1)
    on_joint = gap <= _AT_THE_TOE * thickness
    ahead = ((points - joints) * away).sum(axis=1) > _STRAIGHT_BEHIND * gap
    step = _AT_THE_TOE * thickness[:, None] * away
    under, plate = (faces.nearest(points + way * step).thickness for way in (-1, 1))
    thickened = under > _THICKER * plate
    bare = ahead & ~on_joint & ~thickened & (gap < _WIDEST_WELD * thickness)
    if bare.sum() > (on_joint | thickened).sum():
        row = bare.argmax()
        notes.warn(
            f"{lead}: the toe at {place(points[row])} lies {gap[row]:.3g} mm ahead of the joint "
            f"of the shells at {place(joints[row])}, and the mesh shows no weld between them. "
            "Without the weld's stiffness the stress there is too low, so the life may be much "
            "too long. Model the weld, or put the toe on the joint, which is cautious.",
            code="weld-not-modelled",
            decisive=True,
        )


def check_solid_toe(
    lead: str, faces: Faces, points: Array, away: Array, thickness: Array, notes: Notes
) -> None:
    """Warn of a toe on the plain face of a solid, with a concave edge close behind it."""
    if not (len(points) and faces.outline.creased.any()):
        return
    edges = _nearest_joints(faces, points)
    gap = np.linalg.norm(points - edges, axis=1)
    at_edge = gap <= _ROUNDED * thickness
    ahead = ((points - edges) * away).sum(axis=1) > _STRAIGHT_BEHIND * gap
    astray = ahead & ~at_edge & (gap < _WIDEST_WELD * thickness)
    if astray.sum() > at_edge.sum():
        row = astray.argmax()
        notes.warn(
            f"{lead}: the toe at {place(points[row])} lies on the plain face, {gap[row]:.3g} mm "
            f"ahead of a concave edge at {place(edges[row])}. If that edge is the real toe, the "
            "stress is read too far from it, and the life may be much too long. Put the toe there.",
            code="weld-toe-off-edge",
            decisive=True,
        )


def _nearest_joints(faces: Faces, points: Array) -> Array:
    """(rows, 3): the nearest point of a line along which shells meet, or of a concave edge."""
    from scipy.spatial import KDTree

    outline = faces.outline
    ends = outline.points[outline.links[outline.creased]]
    tried = range(1, min(_LINKS_TRIED, len(ends)) + 1)
    near = ends[KDTree(ends.mean(axis=1)).query(points, list(tried))[1]]
    first, span = near[:, :, 0], near[:, :, 1] - near[:, :, 0]
    share = ((points[:, None] - first) * span).sum(axis=2) / (span**2).sum(axis=2).clip(1e-30)
    feet = first + share.clip(0, 1)[..., None] * span
    nearest = np.linalg.norm(feet - points[:, None], axis=2).argmin(axis=1)
    return np.asarray(feet[np.arange(len(points)), nearest])
