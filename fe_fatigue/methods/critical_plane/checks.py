"""Reasons to doubt the life that a criterion gives at the critical node."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.assessment.checks.no_damage import note_no_damage
from fe_fatigue.loading.events import SHARE_BETWEEN_EVENTS
from fe_fatigue.loading.notch import INSTANTS
from fe_fatigue.loading.signed_von_mises import warn_if_not_proportional
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.models.evaluation.event_ranges import warn_if_events_alternate
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, to_matrix

if TYPE_CHECKING:
    from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment

_SHEAR = 0.3  # the smaller of two opposite principal ranges, over the larger
_TRIAXIAL = 0.6  # the smallest of three like principal ranges, over the largest
_LARGE_MEAN = 0.1  # of the amplitude


def check_critical_node(node: CriticalPlaneAssessment, life: float, notes: Notes) -> None:
    """Warn where the model does not suit the node's stress, or its life is outside the tests."""
    _check_ignored_mean(node, notes)
    if node.model.criterion.signed_von_mises:
        warn_if_not_proportional(node.load, node.name, notes)
    if len(node.load.events) > 3:
        warn_if_events_alternate(node.load, node.lives().fields[SHARE_BETWEEN_EVENTS][0], notes)
    _check_shear_under_normal_model(node, notes)
    _check_triaxial_tension(node, notes)
    _check_harmful_compression(node, life, notes)
    if node.gives_life:
        _check_life_range(node, life, notes)


def _check_ignored_mean(node: CriticalPlaneAssessment, notes: Notes) -> None:
    if not (cause := node.ignores_mean_stress):
        return
    for event in node.load.events:
        path = node.model.path(event).stress[0]
        mean, amplitude = (path.max(axis=0) + path.min(axis=0)) / 2, np.ptp(path, axis=0) / 2
        if (tension := np.linalg.eigvalsh(to_matrix(mean))[-1]) > _LARGE_MEAN * amplitude.max():
            notes.warn(
                f"At the failure the mean stress is a tension of {tension:.3g} MPa, which {cause} "
                "ignores: the life may be far too long. Compare with 'fatemi-socie' or 'swt'.",
                code="mean-stress-ignored",
                decisive=True,
            )
            return


def _principal_ranges(node: CriticalPlaneAssessment) -> Array:
    """(3,), rising: those of the largest change of stress, in MPa."""
    first = np.zeros(1, np.int64)
    span = stress_range(node.load, first, first[:, None])[0, 0]
    return np.asarray(np.linalg.eigvalsh(to_matrix(span)))


def _check_shear_under_normal_model(node: CriticalPlaneAssessment, notes: Notes) -> None:
    criterion = node.model.criterion
    if criterion.signed_von_mises or not criterion.uses[0].startswith("normal_"):
        return
    span = _principal_ranges(node)
    if node.material.kind != "grey-iron" and min(span[2], -span[0]) > _SHEAR * np.abs(span).max():
        notes.warn(
            f"The failure is loaded in shear, and model '{node.name}' reads the normal stress "
            "alone. For a ductile metal the life may be 10 to 100 times too long. Leave out "
            "analysis.model, or compare with 'shear-stress' or 'fatemi-socie'.",
            code="failure-in-shear",
            decisive=True,
        )


def _check_triaxial_tension(node: CriticalPlaneAssessment, notes: Notes) -> None:
    if node.name not in ("von-mises", "shear-stress"):
        return
    span = _principal_ranges(node)
    if span[0] * span[2] <= _TRIAXIAL * np.abs(span).max() ** 2:
        return
    # A contact presses from all sides, and opens no crack.
    paths = (event.history().sampled(INSTANTS).stress[0] for event in node.true_load().events)
    if max(path[:, :3].mean(axis=1).max() for path in paths) > _LARGE_MEAN * np.abs(span).max():
        notes.warn(
            "At the failure the stress is a tension in all three directions, of which model "
            f"'{node.name}' sees little: the life may be far too long. Compare with "
            "'normal-stress'. On a free surface, such a stress shows a mesh that is too coarse.",
            code="failure-in-triaxial-tension",
            decisive=True,
        )


def _check_harmful_compression(node: CriticalPlaneAssessment, life: float, notes: Notes) -> None:
    if node.residual is None or node.residual[0, :3].sum() >= 0:
        return
    if (without := replace(node, residual=None).lives().life[0]) > 1.1 * life:
        notes.warn(
            f"In model '{node.name}' the compressive residual stress shortens the "
            f"life at the failure, from {without:.3g}, where in a real part it should lengthen it. "
            "Compare with 'fatemi-socie' or 'findley'.",
            code="compression-shortens-life",
        )


def _check_life_range(node: CriticalPlaneAssessment, life: float, notes: Notes) -> None:
    material, lives = node.material, node.lives()
    worst_cycle = node.model.cycles_to_failure(lives.planes, lives.parameter)[0]
    shortest, longest = material.shortest_tested_life or 0, material.longest_tested_life or np.inf
    if worst_cycle <= SHORTEST_LIFE:
        notes.warn(
            "The worst cycle at the failure lies above the start of the life curve, and is given "
            "half a cycle. At a notch the real life may be far longer. Check the load's scale and "
            "the units, and allow for yielding with analysis.notch.",
            code="above-life-curve",
            decisive=True,
        )
    elif life >= LONGEST_LIFE:
        note_no_damage(node, "the load's scale and the units", notes)
    elif worst_cycle < shortest or worst_cycle > longest:
        what = "The shortest life" if node.load.is_one_cycle else "The life of the worst cycle"
        side, end = ("below", shortest) if worst_cycle < shortest else ("above", longest)
        notes.warn(
            f"{what} lies {side} the tests behind the constants of '{material.name}', which end "
            f"at {end:.3g} cycles: the curve is extrapolated, and may be wrong either way. Give "
            "constants that were tested at this life.",
            code="curve-extrapolated",
        )
