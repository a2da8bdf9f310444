"""Under long histories: which nodes get a close estimate, and which the full search."""

from collections.abc import Callable

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.safety import LARGEST_FACTOR, safety_factors
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.tensors import Array, Indices, Mask

_MATTERS = 3000  # times the shortest life: 1,000, and a margin for the first estimate
_PILOTS = 4
# An estimate within these multiples of the lowest value may hide the lowest.
_LIFE_MARGIN, _SAFETY_MARGIN = 1.03, 1.005
_MOST_BY_LIFE, _MOST_BY_SAFETY = 8, 2
_TIE = 1e-6
# A first safety factor keeps the plane and the cycles of the given load. Its error grows with its
# distance from 1: by at most this share, in logarithms. The worst measured was 0.27.
_DRIFT = 0.35
_SAME_LOAD = 0.05  # an estimate holds within this share of its load


def life_that_matters(assessments: list[tuple[Assessment, Indices]], judged: Mask) -> float:
    """Return a life above which a rough estimate will do, from the most stressed nodes."""
    shortest = LONGEST_LIFE
    for assessment, nodes in assessments:
        if assessment.can_estimate and len(nodes := nodes[judged[nodes]]):
            stress = np.max([event.stress_bound() for event in assessment.load[nodes].events], 0)
            pilots = assessment[nodes[np.argsort(-stress, kind="stable")[:_PILOTS]]]
            for _, stand_in in pilots.stand_ins(0.0):
                shortest = min(shortest, stand_in.lives().life.min())
    return _MATTERS * shortest


def mend_safety(
    safety: Array,
    estimated: Mask,
    judged: Mask,
    listed: Callable[[Array], Indices],
    mend: Callable[[Mask], None],
) -> None:
    """Have the safety factors estimated again that may be the lowest, or a hot spot's.

    `listed` gives the hot spots that these factors would make. `mend` updates the factors,
    by `safety_at_own_load`.
    """
    left = judged & estimated & (safety < LARGEST_FACTOR)
    least = safety * np.exp(-_DRIFT * np.abs(np.log(safety)))
    # A first factor that is too high may keep a hot spot off the list.
    at_worst = np.maximum(least, np.nanmin(safety[judged], initial=np.inf))
    chosen = np.isin(np.arange(len(safety)), np.r_[listed(safety), listed(at_worst)])
    while True:
        chosen = left & (chosen | (least <= np.nanmin(safety[judged], initial=np.inf)))
        if not chosen.any():
            return
        mend(chosen)
        left &= ~chosen


def safety_at_own_load(assessment: Assessment, factors: Array) -> Array:
    """Return (rows,): the safety factors, from close estimates under `factors` × load."""
    factors, rows = factors.copy(), np.arange(len(assessment))
    for _ in range(3):
        before = factors[rows]
        for some, stand_in in assessment[rows].stand_ins(np.inf, before):
            start = before[some]
            factors[rows[some]] = safety_factors(stand_in, stand_in.lives(start), start)
        if not len(rows := rows[np.abs(factors[rows] / before - 1) > _SAME_LOAD]):
            break
    return factors


def settle_leaders(
    life: Array, safety: Array, estimated: Mask, judged: Mask, solve: Callable[[Indices], None]
) -> None:
    """Have the nodes solved in full that may hold the shortest life or the lowest safety factor.

    `solve` updates the three arrays. Where too many nodes are nearly equal, the rest follow those
    that were solved, so the lowest value is never an estimate.
    """
    before = life.copy(), safety.copy()
    rankings = (life, _LIFE_MARGIN, _MOST_BY_LIFE), (safety, _SAFETY_MARGIN, _MOST_BY_SAFETY)
    for (values, margin, most), first in zip(rankings, before, strict=True):
        nodes = np.flatnonzero(judged & (first < LONGEST_LIFE))
        if not len(nodes):
            continue
        nodes = nodes[np.argsort(first[nodes], kind="stable")]
        close = nodes[first[nodes] <= margin * first[nodes[0]]]
        ties = np.split(close, np.flatnonzero(np.diff(np.log(first[close])) > _TIE) + 1)[:most]
        leaders = np.array([tie.min() for tie in ties])
        solve(leaders[estimated[leaders]])
        for leader, tie in zip(leaders, ties, strict=True):
            values[tie[estimated[tie]]] = values[leader]
    for values in (life, safety):
        # An estimate that erred on the safe side may still lie below those that were solved.
        for _ in range(_MOST_BY_SAFETY):
            lowest = np.nanmin(values[judged & ~estimated], initial=np.inf)
            if not len(below := np.flatnonzero(judged & estimated & (values * 1.01 < lowest))):
                break
            solve(below[[values[below].argmin()]])
        lowest = np.nanmin(values[judged & ~estimated], initial=np.inf)
        # The few that are left stay as they are, if they are far below: that is the safe side.
        level = judged & estimated & (values <= lowest) & (values * _LIFE_MARGIN > lowest)
        values[level & (values < LONGEST_LIFE)] = lowest * (1 + _TIE)
