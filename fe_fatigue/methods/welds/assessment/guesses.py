"""The guesses of `assessment.checks.guesses`, tried the other way at the welds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fe_fatigue.assessment.checks.guesses import check_rest, compare_verdicts, warn_of_order
from fe_fatigue.assessment.part import Part
from fe_fatigue.compiled import blocks
from fe_fatigue.loading import Load
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.methods.welds.assessment.rows import seam_loads
from fe_fatigue.methods.welds.assessment.solving import SolvedWeld
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import DerivedResults
from fe_fatigue.tensors import SWAP_SHEARS

_STEPS_TRIED, _FEWEST_TRIED = 200_000, 5


def check_weld_guesses(welds: list[SolvedWeld], job: Any, part: Part, notes: Notes) -> None:
    """Warn of each guess whose other answer gives a weld another life."""
    for one in welds:
        check_rest(job, part, one.assessment.load, partial(_changed, one), notes)
    if not (order := part.results.assumed_order):
        return
    swapped = DerivedResults.of(part.results, part.mesh, lambda stress: stress[:, SWAP_SHEARS])
    loads = seam_loads([one.seam for one in welds], job, replace(part, results=swapped), Notes())[0]
    for one, load in zip(welds, loads, strict=True):
        sign, outcome = _outcome(one, load.stress, load.membrane)
        if sign:
            warn_of_order(order, outcome, notes)


def _changed(one: SolvedWeld, change: Callable[[Load], Load]) -> tuple[int, str]:
    membrane = one.assessment.membrane
    return _outcome(one, change(one.assessment.load), membrane and change(membrane))


def _outcome(one: SolvedWeld, load: Load, membrane: Load | None) -> tuple[int, str]:
    """Under a long history only the worst rows are tried."""
    other = replace(one.assessment, load=load, membrane=membrane)
    rows = one.order[: max(_FEWEST_TRIED, _STEPS_TRIED // load.steps)]
    found = [other[rows[some]].lives_and_factors() for some in blocks(len(rows), other.block_size)]
    lives = np.nanmin(one.result.life), min(lives.life.min() for lives, _ in found)
    factors = np.nanmin(one.result.safety_factor), min(safety.min() for _, safety in found)
    what, values = ("life", lives) if min(lives) < LONGEST_LIFE else ("safety factor", factors)
    sign, text = compare_verdicts(what, *values)
    return sign, f"at weld '{one.weld.name}' {text}"
