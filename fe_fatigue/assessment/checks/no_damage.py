"""A life at the cap: a part that endures, or a load that is far too low."""

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.notes import Notes

_FAR_TOO_LOW = 10.0  # a part with this margin was hardly sized for the load that the job gives


def note_no_damage(node: Assessment, suspects: str, notes: Notes) -> None:
    """Say that the worst node endures. Warn, and name the `suspects`, if it does so by far."""
    unit = " seconds" if node.load.life_unit == "seconds" else ""
    lead = (
        f"No node takes measurable damage: lives are capped at {LONGEST_LIFE:.0e}{unit}, and the "
        "place shown is the most loaded one."
    )
    if node.lives(np.array([_FAR_TOO_LOW])).life[0] < LONGEST_LIFE:
        notes.assume(f"{lead} The safety factor gives its margin.", code="endures")
    else:
        notes.warn(
            f"{lead} {_FAR_TOO_LOW:g} times the load does it no harm either. Check {suspects}.",
            code="no-damage",
            decisive=True,
        )
