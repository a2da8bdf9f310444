"""Reasons to doubt the spectral life at the critical node."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.assessment.checks.no_damage import note_no_damage
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.methods.vibration.estimators import ZHAO_BAKER_FROM
from fe_fatigue.notes import Notes

if TYPE_CHECKING:
    from fe_fatigue.methods.vibration.assessment import VibrationAssessment

_FEWEST_CYCLES = 1000  # fewer do not sample the tail of the amplitudes, which does the damage
_MUCH_SHORTER = 2.0
_LARGE_MEAN = 0.3  # of the rms stress


def check_critical_node(node: VibrationAssessment, life: float, notes: Notes) -> None:
    """Warn where a spectral life means little, or the chosen stress misses much of the damage."""
    _check_ignored_mean(node, notes)
    if life >= LONGEST_LIFE:
        suspects = "the units of the spectrum, its direction, and that it covers the modes"
        note_no_damage(node, suspects, notes)
        return
    rate = node.load.repeats @ [response.mean_frequency[0] for response in node.responses]
    if (cycles := life * rate) < _FEWEST_CYCLES:
        notes.warn(
            f"The shortest life is only {cycles:.3g} cycles. A few large peaks then decide it, so "
            "the mean damage of a spectrum says little. Check the load, the damping and the units.",
            code="few-random-cycles",
            decisive=True,
        )
    if node.settings.method == "zhao-baker":
        _check_bandwidth(node, notes)
    if node.settings.stress != "von-mises" and node.material.kind != "grey-iron":
        _check_against_von_mises(node, life, notes)


def _check_ignored_mean(node: VibrationAssessment, notes: Notes) -> None:
    if not (cause := node.ignores_mean_stress) or not node.load.has_fixed_part:
        return
    response = max(node.responses, key=lambda one: one.rms[0])
    if (mean := node.strength.mean_stress(response, None)[0]) > _LARGE_MEAN * response.rms[0]:
        notes.warn(
            f"At the failure the preload is a tension of {mean:.3g} MPa, which {cause} ignores: "
            "the life may be far too long. Leave that key out.",
            code="mean-stress-ignored",
            decisive=True,
        )


def _check_bandwidth(node: VibrationAssessment, notes: Notes) -> None:
    moments = [response.at_nodes.moments[0] for response in node.responses]
    if any(m2 < ZHAO_BAKER_FROM * np.sqrt(m0 * m4) for m0, _, m2, m4 in moments):
        notes.assume(
            "At the failure the spectrum is too wide for Zhao and Baker's formula, so the narrow "
            "band one stands in. It gives a shorter life.",
            code="spectrum-too-wide",
        )


def _check_against_von_mises(node: VibrationAssessment, life: float, notes: Notes) -> None:
    if (shorter := node.by_stress("von-mises").lives().life[0]) * _MUCH_SHORTER < life:
        notes.warn(
            f"At the failure, the von Mises stress gives a life of {shorter:.3g} seconds, not "
            f'{life:.3g}: vibration.stress = "{node.settings.stress}" sees only a part of the '
            'stress there. For a ductile metal, use "von-mises" unless tests favour this plane.',
            code="plane-misses-damage",
            decisive=True,
        )
