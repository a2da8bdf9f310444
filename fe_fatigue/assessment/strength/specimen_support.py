"""The note on the support that a curve's own specimens had."""

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.materials.specimens import USUAL_DIAMETER
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.by_event import EventFactors

_MATTERS = 1.01  # about a tenth of the life


def note_specimen_support(critical: Assessment, notes: Notes) -> None:
    """Say what the support was divided by, if that matters at this one node."""
    size, specimens = critical.size, critical.specimens
    if isinstance(size, EventFactors):
        size = size.events[size.leading[0]]
    if not (size and specimens) or size.in_curve is None or size.in_curve[0] < _MATTERS:
        return
    tests = " and ".join(test for test in specimens.tests if test != "tension")
    said = (
        f"The strength of '{critical.material.name}' comes from specimens in {tests}, of "
        f"{specimens.diameter or USUAL_DIAMETER:g} mm, and holds the support of their own stress "
        f"gradient. So the support at the failure is divided by theirs, {size.in_curve[0]:.3f}"
    )
    if not specimens.diameter:
        said += (
            ", but not to below 1, since that diameter is assumed. If the part is much thicker "
            "than they were, its life may be too long. Give specimen_diameter under [material]"
        )
    notes.assume(f"{said}.", code="specimen-support")
