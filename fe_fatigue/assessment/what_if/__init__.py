"""The life at a hot spot if one thing changed, and how far such lives scatter in tests."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.assessment.explanation import Alternative, Explanation
from fe_fatigue.assessment.findings import Findings, Place
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.own_life import at_life, fixed_point
from fe_fatigue.errors import InputError
from fe_fatigue.materials import MissingConstant
from fe_fatigue.materials.curves import SHORTEST_LIFE
from fe_fatigue.tensors import Array, Indices

# Of the 226 points on notched parts in docs/validation.md.
WITHIN_3, TOO_LONG_BY_3 = 0.64, 0.04
LONG = 5000  # steps of the load, above which no critical plane is searched again
_ROUGHER = 0.9


@dataclass(frozen=True)
class WhatIf:
    """One change, and the life that it gives."""

    change: str
    life: float
    ratio: float  # over the life as run


def what_ifs(place: Place, explained: Explanation) -> list[WhatIf]:
    """Return the lives at this place; none if it has no fatigue life."""
    node, spot = place.assessment, place.spot
    if not (node.gives_life and spot.life > SHORTEST_LIFE):
        return []
    normals = explained.normal[None] if keeps_plane(node, explained) else None  # type: ignore[index]
    load = "Service load" if node.load.has_fixed_part else "Load"
    trials = [(f"{load} 10% lower", node, 0.9), (f"{load} 10% higher", node, 1.1)]
    trials += [(*other, 1.0) for other in (*_factors(place), *explained.alternatives)]
    found = []
    for change, changed, scale in trials:
        # A change may need a constant that the material lacks.
        with suppress(MissingConstant, InputError):
            breaks = scale > place.static_factor
            life = SHORTEST_LIFE if breaks else _life(changed, scale, spot.life, normals)
            if life > 0:
                found.append(WhatIf(change, life, life / spot.life))
    return found


def keeps_plane(node: Assessment, explained: Explanation) -> bool:
    """Return whether the load is so long that the changes are tried on the plane as run."""
    return node.load.steps > LONG and explained.normal is not None and explained.event is None


def _factors(place: Place) -> Iterator[Alternative]:
    node, surface = place.assessment, place.surface_factor
    finish = np.ones(1) if node.finish is None else node.finish
    if surface == 1:
        yield f"Surface factor {_ROUGHER:g}", replace(node, finish=finish * _ROUGHER)
    elif surface is not None:
        yield "Surface factor 1 (polished, untreated)", replace(node, finish=finish / surface)
    if node.residual is not None and node.residual.any():
        yield "No residual stress", replace(node, residual=None)
    if node.size is not None and (node.size.by_event(1.0) != 1).any():
        yield "No notch support or size effect", replace(node, size=None)


def _life(node: Assessment, scale: float, guess: float, normals: Array | None) -> float:
    """With the support that belongs to the new life."""

    def lives(_: Indices, trial: Array) -> Array:
        return at_life(node, trial).lives(np.array([scale]), normals).life

    start = np.array([guess])
    life = lives(np.arange(1), start)
    ends = node.size.changing_lives() if node.size else None
    return float((life if ends is None else fixed_point(lives, start, life, *ends))[0])


def scatter_exception(findings: Findings, explained: Explanation) -> str | None:
    """Return why the scatter of the notched tests says nothing of this life; None if it does."""
    reasons = {
        "a weld": findings.failure.weld is not None,
        "vibration": explained.shaking is not None or findings.life_unit == "seconds",
        "a design curve": findings.material.basis == "design",
        "a survival other than 50%": findings.job.size_effect.survival != 0.5
        or getattr(findings.job.analysis, "failure_probability", 0.5) != 0.5,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)
