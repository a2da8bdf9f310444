"""Whether the part is thicker at the failure than its grade's strength holds for."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.section.chords import WholePart
from fe_fatigue.materials import Material
from fe_fatigue.materials.lookup import thickest_section
from fe_fatigue.mesh.surface import nodes_of, unit
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

_CLEARLY_THICKER = 1.25  # at this, a quenched and tempered steel has lost about 3%
# Towards the faces, edges and corners of a cube, and half-way between them.
_WAYS = np.array([way for way in np.ndindex(5, 5, 5) if way > (2, 2, 2)]) - 2.0


def check_thickness(part: Part, material: Material, row: int, notes: Notes) -> None:
    """Warn if a grade keeps the strength of thin sections, and the failure lies in a thick one."""
    if (thickest := thickest_section(material)) is None:
        return
    if (thickness := section_thickness(part, row)) > _CLEARLY_THICKER * thickest:
        notes.warn(
            f"The part is about {thickness:.0f} mm thick at the failure. '{material.name}' has its "
            f"tensile strength of {material.ultimate_strength:g} MPa only up to {thickest:g} mm. "
            "A thicker section is weaker, so the life may be much too long. Give the "
            "ultimate_strength and yield_strength of your section under [material].",
            code="section-thicker-than-grade",
            decisive=True,
            node=int(part.mesh.node_ids[row]),
        )


def section_thickness(part: Part, row: int) -> float:
    """Return the wall's thickness or the bar's diameter at a node, in mm; NaN if not known."""
    blocks = [b for b in part.mesh.blocks if nodes_of([b], len(part.mesh.points))[row]]
    if not blocks:
        return np.nan
    block, given = blocks[0], np.inf
    if block.role not in ("solid", "axisymmetric", "plane-strain"):
        if block.thickness is None:
            return np.nan
        given = float(block.thickness[(block.nodes == row).any(axis=1)].max())
    if block.role == "shell":
        return given * (2 if len(part.sides.doubled) else 1)  # each side holds half of it
    whole, start = WholePart(part), part.mesh.points[row]

    def reach(ways: Array) -> Array:
        return whole.reach(np.tile(start, (len(ways), 1)), ways, np.zeros(len(ways)))

    ways = _WAYS[_WAYS[:, 2] == 0] if whole.locator.flat else _WAYS
    ways = unit(ways)
    # The shortest line through the middle of the section. On an edge, any way in will serve.
    inward = np.vstack([-part.surface.normals[row], ways, -ways])
    depths = reach(inward)
    way = 0 if part.surface.normals[row].any() and depths[0] > 0 else depths.argmax()
    start = start + inward[way] * depths[way] / 2
    return min(given, float((reach(ways) + reach(-ways)).min()))
