"""Whether elastic results pass the yield strength, and whether only at a notch."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.section import carried_stresses
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.loading import Load
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Mask

_LOCAL_SHARE = 0.25  # of the nodes; it serves where there are no cells


def check_yielding(part: Part, zoning: Zoning, notes: Notes) -> None:
    """Warn where yielding makes the elastic stress, or the scaling of the load, untrue."""
    von_mises, counted = zoning.von_mises, ~part.excluded
    elastic = [event for event in zoning.load.events if not event.yielded]
    if len(elastic) < len(zoning.load.events):
        notes.warn(
            "The results have yielded, so they do not grow in step with the load. The safety "
            "factor, like any size or surface factor, scales their stress and strain alike: solve "
            "again under the factored load to confirm it.",
            code="plastic-results-scaled",
        )
    beyond = von_mises > zoning.constant("yield_strength")
    if not (elastic and (beyond & counted).any()):
        return
    highest = f"{von_mises[beyond & counted].max():.4g} MPa"
    if not all(event.notch for event in elastic):
        row = int(np.where(beyond & counted, von_mises, 0).argmax())
        node = zoning.assessment_at(row)
        stress = f"{highest} at node {part.mesh.node_name(row)}, in '{node.material.name}'"
        remedy = zoning.assessments[0].yield_remedy([zone.material for zone in part.zones])
        node.warn_of_yield(stress, int(part.mesh.node_ids[row]), remedy, notes)
    elif share := _general_yield(part, zoning, beyond & counted, elastic):
        notes.warn(
            f"Yielding is not local: the elastic stress, up to {highest}, passes the "
            f"yield_strength {share}. The notch rule may then underestimate the strain, and the "
            "life be too long: solve with plasticity.",
            code="yield-not-local",
            decisive=True,
        )


def _general_yield(part: Part, zoning: Zoning, beyond: Mask, elastic: list[Load]) -> str | None:
    """Words for how far the yielding reaches, if the notch rule does not allow for that."""
    # With a limit load factor, the rule follows the section's own yielding.
    covered = [np.isfinite(e.limit_load) for e in elastic if e.limit_load is not None]
    if len(covered) == len(elastic):
        beyond = beyond & ~np.all(covered, axis=0)
    if not part.mesh.blocks:
        return f"at {beyond.mean():.0%} of the nodes" if beyond.mean() > _LOCAL_SHARE else None
    if not beyond.any():
        return None
    section = carried_stresses(part, zoning.load, zoning.von_mises, beyond)
    yields = beyond & (section > zoning.constant("yield_strength"))
    return (
        f"across a section, which carries {section[yields].max():.4g} MPa" if yields.any() else None
    )
