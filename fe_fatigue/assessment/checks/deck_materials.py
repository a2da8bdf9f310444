"""Whether the job's materials are the solver's, and whether averaging across two can govern."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.part.interfaces import by_block, cells_in, nodes_in
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.mesh.cells import Section
from fe_fatigue.notes import Notes
from fe_fatigue.readers.interpret.units import DIFFERENT_MODULUS
from fe_fatigue.tensors import Array
from fe_fatigue.text.units import STRESS_UNITS

_NAMED = 4  # sets in one message


def check_materials(job: JobTables, part: Part, safety: Array, lowest: float, notes: Notes) -> None:
    """Warn of both. `safety` is each node's safety factor, and `lowest` that of the part."""
    scale = STRESS_UNITS[job.results.stress_unit or "MPa"]
    sections = [section for section in part.mesh.sections if section.material.moduli]
    _check_moduli(part, sections, scale, notes)
    if part.interfaces.averaged:
        _check_averaging(part, sections, scale, safety, lowest, notes)


def _check_moduli(part: Part, sections: list[Section], scale: float, notes: Notes) -> None:
    in_zone: dict[int, list[Section]] = {}
    for section in sections:
        for number in _zones_of(part, section):
            in_zone.setdefault(number, []).append(section)
    for number, own in sorted(in_zone.items()):
        material = part.zones[number].material
        if modulus := material.youngs_modulus:
            misfits = [section for section in own if not _fits(section, modulus / scale)]
            has = f"which has {modulus:,.0f} MPa"
        else:  # whatever its modulus is, it cannot be two
            differ = any(not _fits(section, own[0].material.moduli[0]) for section in own)
            misfits, has = own if differ else [], "which cannot be all of these"
        if misfits:
            listed = "; ".join(
                f"{section.set_name} is of {section.material.name}, with a Young's modulus of "
                f"{section.material.moduli[0] * scale:,.0f} MPa"
                for section in misfits[:_NAMED]
            ) + (f"; and {len(misfits) - _NAMED} more sets" if misfits[_NAMED:] else "")
            notes.warn(
                f"In the deck, {listed}. The job judges these elements as '{material.name}', "
                f"{has}. On another metal's curve the life means nothing. Give the set its own "
                f'material, in a [[zone]] with sets = ["{misfits[0].set_name}"], or exclude it. '
                "If the metal is right, check stress_unit.",
                code="deck-material-differs",
                decisive=True,
            )


def _fits(section: Section, modulus: float) -> bool:
    moduli = section.material.moduli
    low, high = modulus * (1 - DIFFERENT_MODULUS), modulus * (1 + DIFFERENT_MODULUS)
    return min(moduli) <= high and max(moduli) >= low


def _zones_of(part: Part, section: Section) -> list[int]:
    """The zones in which nodes of the section are judged."""
    chosen = by_block(part.mesh, cells_in(part.mesh, section.elements))
    found: set[int] = set()
    for block, own in zip(part.mesh.blocks, chosen, strict=True):
        nodes = block.nodes[own]
        found.update(np.unique(part.zone_number[nodes[~part.excluded[nodes]]]).tolist())
    return sorted(found)


def _check_averaging(
    part: Part, sections: list[Section], scale: float, safety: Array, lowest: float, notes: Notes
) -> None:
    """Both sides are strained alike, so the mean is off by at most the ratio of their moduli."""
    of_zones = np.array([zone.material.youngs_modulus for zone in part.zones], dtype=float)
    modulus, origin = of_zones[part.zone_number], part.sides.origin
    for section in sections:
        modulus[nodes_in(part.mesh, section.elements)] = section.material.moduli[0] * scale
    rows = np.flatnonzero(np.isin(origin, part.interfaces.copies))
    least, most = np.full(part.sides.count, np.inf), np.zeros(part.sides.count)
    np.fmin.at(least, origin[rows], modulus[rows])
    np.fmax.at(most, origin[rows], modulus[rows])
    rows = rows[~part.excluded[rows] & (most > (1 + DIFFERENT_MODULUS) * least)[origin[rows]]]
    at_worst = safety[rows] * least[origin[rows]] / modulus[rows]
    if (at_worst <= lowest).any():
        node = int(rows[np.nanargmin(at_worst)])
        notes.warn(
            f"The file's stress is averaged across two materials, as at node "
            f"{part.mesh.node_name(node)}, where the part may break. That is too low for the "
            "stiffer and too high for the softer, so the life may be wrong either way. Give "
            "stresses by element: in CalculiX, the .dat of *EL PRINT.",
            code="averaged-across-materials",
            decisive=True,
            node=int(part.mesh.node_ids[node]),
        )
