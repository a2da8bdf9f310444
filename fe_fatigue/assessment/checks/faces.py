"""Doubts about the face that the failure lies on: it is in contact, or it may be a cut."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.verdict import Verdict
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.mesh.surface import lies_in, nodes_of
from fe_fatigue.mesh.touching import middles
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

_WITHIN_REACH = 1.1  # times the lowest safety factor: another support may let such a node govern


def check_contact(part: Part, row: int, notes: Notes) -> None:
    """Warn if the failure, at this row of the mesh, lies on a face in contact."""
    if _in_contact(part, row):
        notes.warn(
            f"The failure, at node {part.mesh.node_name(row)}, lies on a face in contact. Fretting "
            "is not assessed: if the faces slip, the life may be much shorter. Check the slip, "
            "and use a fatigue strength measured with fretting.",
            code="fretting",
            decisive=True,
            node=int(part.mesh.node_ids[row]),
        )


def check_held_faces(
    part: Part, zoning: Zoning, safety: Array, verdict: Verdict, control: str, notes: Notes
) -> None:
    """Name the faces that may be cuts; in a warning, if the verdict may depend on that."""
    if not (faces := part.deck_planes.possible):
        return
    held = np.logical_or.reduce(list(faces.values()))
    effect = _effect_of_cuts(part, zoning, safety, verdict, control, held)
    notes.warn_if(
        effect,
        f"The deck holds the face{'s' * (len(faces) > 1)} at {', '.join(faces)} in one direction "
        "only. Such a face is taken as a frictionless support, and so as surface. If it is a plane "
        f"of symmetry, {effect or 'the verdict hardly changes'}. Say which with "
        "geometry.symmetry_planes: list the cuts, or give [] for none.",
        code="symmetry-or-support",
    )


def _effect_of_cuts(
    part: Part, zoning: Zoning, safety: Array, verdict: Verdict, control: str, held: Mask
) -> str:
    """What would change if the `held` nodes lay on cuts; nothing, if the verdict would not."""
    sizes = [zone.size for zone in zoning.assessments if zone.size is not None]
    by_region, regions = any(size.by_region for size in sizes), zoning.regions
    near = (safety <= _WITHIN_REACH * verdict.failure.safety_factor) & ~part.excluded
    near[verdict.row] = True
    if by_region:
        near |= np.isin(regions.member, regions.basin[near]) & (regions.member >= 0)
    if sizes and (held & near).any():
        return "the size effect or notch support at it is another, and the life may be too long"
    counted = by_region and control in ("surface", "volume", "auto")
    if counted and verdict.failure.failure_probability > 0:
        return "the mirrored part can fail too, and the failure probability is too low"
    others = [block.subset(~lies_in(block, held)) for block in part.surface.blocks]
    if held[verdict.row] and not nodes_of(others, len(held))[verdict.row]:
        return "the failure lies inside the part, and the life may be too short"
    return ""


def _in_contact(part: Part, row: int) -> bool:
    """A contact surface is often a part's whole skin, so the other side must be near too."""
    mesh, conditions = part.mesh, part.mesh.conditions
    if not (conditions.contacts or conditions.general_contact):
        return False
    cells = [block.nodes[(block.nodes == row).any(axis=1)].ravel() for block in mesh.blocks]
    apart = np.linalg.norm(mesh.points - mesh.points[row], axis=1)
    reach = apart[np.concatenate([[row], *cells])].max()
    for pair in conditions.contacts:
        for own, other in ((pair.first, pair.second), (pair.second, pair.first)):
            if row not in own:
                continue
            if len(other) < 2:  # a rigid surface, whose place is not read
                return True
            nearest = mesh.points[other[apart[other].argmin()]]
            spacing = np.sort(np.linalg.norm(mesh.points[other] - nearest, axis=1))[:4].max()
            if apart[other].min() <= max(reach, spacing):
                return True
    return conditions.general_contact and _faces_another(part, row, np.flatnonzero(apart <= reach))


def _faces_another(part: Part, row: int, near: Indices) -> bool:
    """Whether a node close by has a face that looks back at this node's."""
    surface = part.surface
    own = np.zeros(len(surface.points), bool)
    own[row] = True
    for block in surface.blocks:
        faces = block.subset(~lies_in(block, ~own))
        if len(faces.ids):
            normals = middles(faces, surface.points)[1]
            ahead = (surface.points[near] - surface.points[row]) @ normals.T
            opposed = surface.normals[near] @ normals.T < -0.5
            if (opposed & (ahead > -1e-2 * np.abs(ahead).max())).any():
                return True
    return False
