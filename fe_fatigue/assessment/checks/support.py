"""Whether the failure lies at a sharp notch that the job leaves without support."""

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.loading import Load
from fe_fatigue.mesh.surface import Surface, is_wall
from fe_fatigue.notch_support.gradient import stress_gradients
from fe_fatigue.notch_support.siebel_stieler import has_gradient_rule, support_factor
from fe_fatigue.notes import Notes

_REAL_SUPPORT = 1.1  # about a factor of two in life
# Curvature over G. A notch has about 0.5, the waist of a bent specimen far less, a plain bar 0.
_NOTCHED = 0.15
_SAME_SIDE = 0.5  # the cosine of the largest angle to the node's own normal


def check_support(
    part: Part, load: Load, critical: Assessment, node: int, control: str, notes: Notes
) -> None:
    """Warn if `control` asks for a size effect that is not in force, and FKM's rule would help."""
    sized = critical.size is not None and critical.size.by_region
    if sized or control not in ("surface", "volume") or not has_gradient_rule(critical.material):
        return
    if not (curvature := _concave_curvature(part.surface, node)):
        return
    found = stress_gradients(part.mesh, part.surface, load, np.array([node]))
    gradient = found.relative[0]
    factor = support_factor(critical.material, gradient, found.shear[0])
    if factor >= _REAL_SUPPORT and curvature > _NOTCHED * gradient:
        notes.warn(
            f"The shortest life is at a sharp notch, node {part.mesh.node_name(node)}, and counts "
            f"no notch support, so it may be much too short. The stress gradient of {gradient:.2g}"
            f"/mm raises the fatigue strength by {factor - 1:.0%}, after FKM. To count it, set "
            'size_effect.control = "gradient"; to do without, set "none".',
            code="notch-without-support",
            node=int(part.mesh.node_ids[node]),
        )


def _concave_curvature(surface: Surface, node: int) -> float:
    """The largest, in 1/mm, between two nodes of a face at this node; 0 if there is none."""
    largest = 0.0
    for block in filter(is_wall, surface.blocks):
        if len(faces := block.nodes[(block.nodes == node).any(axis=1)]):
            points, normals = surface.points[faces], surface.normals[faces]
            steps, turns = (each[:, None] - each[:, :, None] for each in (points, normals))
            squares = np.maximum((steps**2).sum(axis=3), 1e-300)
            # The face at the end of a thin tube reaches the bore, which is no notch at the outside.
            alike = normals @ surface.normals[node] > _SAME_SIDE
            curvatures = -(steps * turns).sum(axis=3) / squares
            largest = curvatures[alike[:, None] & alike[:, :, None]].max(initial=largest)
    return largest
