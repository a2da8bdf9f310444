"""Fit a material's critical distance to a series of notched tests, through their solved model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.analysis import run
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.own_life import fixed_point
from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material, load_material
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.by_life import Distance
from fe_fatigue.size_effect.weibull import SizeFactors
from fe_fatigue.specimens.fits import fitted_material
from fe_fatigue.specimens.predict import Accuracy
from fe_fatigue.tensors import Array, Indices

_KNEE = 1e7  # cycles; later than that of most steels, which is the safe side
_LENGTHS = np.geomspace(1e-3, 30, 91)  # mm, at the middle life of the tests
_EXPONENTS = np.linspace(-1, 0, 41)
_LEAST_TESTS, _LEAST_SPAN = 3, 10  # to fit the exponent; the span is a ratio of lives
_ROUNDS, _ZOOMS, _FINER = 4, 3, 3
_POOR, _USELESS = np.log10(3), np.log10(30)  # the rms error of log life


@dataclass(frozen=True)
class NotchedTest:
    """One specimen: a job that holds its load, and how long it lasted."""

    job: dict[str, Any]
    life: float
    runout: bool = False


@dataclass(frozen=True)
class DistanceFit:
    """The fitted material, and the lives that `run` gives the tests with it."""

    material: Material
    fitted: dict[str, float]
    model: str
    tests: Sequence[NotchedTest]
    predicted: Array

    @property
    def accuracy(self) -> Accuracy:
        """How near the predicted lives come to those of the broken specimens."""
        broken = np.array([not test.runout for test in self.tests])
        return Accuracy.of(np.array([t.life for t in self.tests])[broken], self.predicted[broken])

    def as_dict(self) -> dict[str, Any]:
        """Return the constants and their errors, ready for JSON."""
        accuracy = {"model": self.model} | vars(self.accuracy)
        return {"fitted": self.fitted, "material": self.material.as_dict(), "accuracy": accuracy}


@dataclass(frozen=True)
class _Place:
    """A node at which a test may break: its life against the depth of the point method."""

    depths: Array
    lives: Array
    cycles: float  # the life of a cycle, over the life in repeats

    @classmethod
    def of(cls, node: Assessment) -> "_Place":
        if not node.gives_life:
            raise InputError(f"Model '{node.name}' gives no life to fit. Name another in the job.")
        if not isinstance(node.size, SizeFactors) or node.size.by_life is None:
            raise InputError("The fit needs the model's cells. Name them with results.mesh.")
        ladder = node.size.by_life.depths
        depths = np.geomspace(ladder[0], ladder[-1], _FINER * len(ladder))
        copies = node[np.zeros(len(depths), np.int64)]
        assert isinstance(copies.size, SizeFactors) and copies.size.by_life
        support, rows, back = np.unique(
            copies.size.by_life.at_depth(depths), return_index=True, return_inverse=True
        )
        lives = replace(copies[rows], size=copies.size[rows].with_support(support)).lives().life
        return cls(depths, lives[back], float(node.size.by_life.cycles[0]))

    def life(self, lengths: Array, exponents: Array, knee: float) -> Array:
        """Return (laws,): the life under each law, whose L is `lengths` at the knee."""

        def lives(rows: Indices, trial: Array) -> Array:
            depth = Distance(lengths[rows], exponents[rows], knee).at(trial * self.cycles) / 2
            return np.exp(np.interp(np.log(depth), np.log(self.depths), np.log(self.lives)))

        least, most = (np.full(len(lengths), end / self.cycles) for end in (1, knee))
        return fixed_point(lives, most, lives(np.arange(len(most)), most), least, most)


def fit_critical_distance(tests: Sequence[NotchedTest], origin: str, notes: Notes) -> DistanceFit:
    """Return L = A N^B by least squares on the logarithm of life. `origin` names the table.

    Each test is run as a job. The law is fitted at the nodes that break, and they are run again
    until no new node does.
    """
    known = load_material(tests[0].job["material"])
    broken = np.array([test.life for test in tests if not test.runout])
    if not len(broken):
        raise InputError(f"{origin} has run-outs only. The fit needs a broken specimen.")
    knee = known.critical_distance_life or _KNEE
    places: list[dict[int, _Place]] = [{} for _ in tests]
    distance, sloped = Distance(0.1, -0.1, knee), _fixes_exponent(broken, origin, notes)
    for done in range(_ROUNDS + 1):
        fitted = {"critical_distance": distance.length}
        if sloped:
            fitted |= {"critical_distance_exponent": distance.exponent}
            fitted |= {"critical_distance_life": knee}
        material, lives, moved = _with_distance(known, fitted, origin), [], False
        for test, seen in zip(tests, places, strict=True):
            outcome = run(_job_with(test, material))
            lives.append(outcome.failure.life)
            if test.life == broken.max():  # its L is the smallest, so it asks most of the mesh
                longest = outcome
            if outcome.failure.index not in seen:
                seen[outcome.failure.index], moved = _Place.of(outcome.critical), True
        if not moved or done == _ROUNDS:
            break
        cycles = np.median([place.cycles for seen in places for place in seen.values()])
        middle = min(float(np.exp(np.log(broken).mean()) * cycles), knee)
        distance = _search(partial(_misfit, tests, places, knee), middle, knee, sloped)
    notes.extend(longest.notes)
    found = DistanceFit(material, fitted, outcome.critical.name, tests, np.array(lives))
    if found.accuracy.rms > _USELESS:
        raise InputError(
            f"{origin}: no critical distance gives these lives; the best misses by a factor of "
            f"{10**found.accuracy.rms:.2g}. The table's loads take the place of the job's, as "
            "factors on the solved frame. Check them, and the material's smooth curve."
        )
    _check(found, distance, partial(_misfit, tests, places, knee), notes)
    return found


def _fixes_exponent(lives: Array, origin: str, notes: Notes) -> bool:
    if len(lives) >= _LEAST_TESTS and lives.max() >= _LEAST_SPAN * lives.min():
        return True
    notes.warn(
        f"{origin}: one L is fitted for all lives, and may be too large for longer ones. To fit "
        f"its exponent, give {_LEAST_TESTS} or more lives that span a factor of {_LEAST_SPAN}.",
        code="critical-distance-constant",
    )
    return False


def _with_distance(known: Material, fitted: dict[str, float], origin: str) -> Material:
    return fitted_material(known, fitted, Path(origin), origin, "critical_distance_exponent")


def _job_with(test: NotchedTest, material: Material) -> dict[str, Any]:
    size_effect = {"control": "critical-distance"}
    size_effect |= {k: v for k, v in test.job.get("size_effect", {}).items() if k == "threshold"}
    analysis = test.job.get("analysis", {}) | {"design_life": test.life}
    tables = {"material": material.as_dict(), "size_effect": size_effect, "analysis": analysis}
    return test.job | tables


def _misfit(
    tests: Sequence[NotchedTest],
    places: list[dict[int, _Place]],
    knee: float,
    lengths: Array,
    exponents: Array,
) -> Array:
    """(laws,): the sum of squared errors. A run-out counts only if it is predicted to break."""
    total = np.zeros(len(lengths))
    for test, seen in zip(tests, places, strict=True):
        life = np.min([place.life(lengths, exponents, knee) for place in seen.values()], axis=0)
        error = np.log10(life / test.life)
        total += np.square(np.minimum(error, 0) if test.runout else error)
    return total


def _search(
    misfit: Callable[[Array, Array], Array], middle: float, knee: float, sloped: bool
) -> Distance:
    """On ever finer grids, since a fatigue limit makes the misfit jump."""
    logs, exponents = np.log(_LENGTHS), _EXPONENTS if sloped else np.zeros(1)
    for _ in range(_ZOOMS + 1):
        log, exponent = (grid.ravel() for grid in np.meshgrid(logs, exponents))
        lengths = np.exp(log) * (knee / middle) ** exponent
        best = misfit(lengths, exponent).argmin()
        around = np.linspace(-2, 2, 21)
        logs = log[best] + around * (logs[1] - logs[0])
        if sloped:
            exponents = np.minimum(exponent[best] + around * (exponents[1] - exponents[0]), 0)
            exponents = np.linspace(max(exponents[0], -1), exponents[-1], len(around))
    return Distance(float(f"{lengths[best]:.5g}"), round(float(exponent[best]), 5), knee)


def _check(
    found: DistanceFit, distance: Distance, misfit: Callable[[Array, Array], Array], notes: Notes
) -> None:
    lengths = distance.length * np.array([1, 0.5, 2])
    at_fit, *beside = misfit(lengths, np.full(3, distance.exponent))
    # Halving or doubling L should change the lives by 10% or more.
    loose = min(beside) - at_fit < len(found.tests) * np.log10(1.1) ** 2
    if loose or found.accuracy.rms > _POOR:
        cause = (
            "half or twice this L fits them about as well"
            if loose
            else f"they miss by a factor of {10**found.accuracy.rms:.2g} (rms)"
        )
        notes.warn(
            f"These tests do not fix the critical distance: {cause}. Lives with it may be far off. "
            "Check the loads and the material's smooth curve, or test a sharper notch.",
            code="critical-distance-not-fixed",
            decisive=True,
        )
    notes.assume(
        f"L is fitted with the model '{found.model}' and this job's [analysis], and holds for "
        "those. A job that names its model, or whose material has Weibull constants, needs "
        'size_effect.control = "critical-distance" to use it.',
        code="critical-distance-fitted",
    )
