"""The critical node in detail. The model that gave the verdict works out every number."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.assessment.explanation import (
    Alternative,
    Explanation,
    LifeCurve,
    PlaneMap,
    Rainflow,
)
from fe_fatigue.assessment.peaks import peak_stresses
from fe_fatigue.assessment.what_if import LONG
from fe_fatigue.compiled import threaded_map
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.loading.events import SHARE_BETWEEN_EVENTS, share_field
from fe_fatigue.materials import MissingConstant
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.methods.critical_plane.event_details import channel_damages, hysteresis_loops
from fe_fatigue.models import find_criterion
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.models.lives import Lives
from fe_fatigue.notes import Notes
from fe_fatigue.planes.cycle_table import cycle_table
from fe_fatigue.planes.quantities import OF_SHEAR, OF_STRAIN, SHEAR_STRAIN
from fe_fatigue.size_effect.weibull import size_factor
from fe_fatigue.tensors import Array, plane_axes

if TYPE_CHECKING:
    from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment as Node

SURVIVALS = (0.99, 0.9, 0.1, 0.01)
_WORK = 1_500_000  # steps of the load, summed over the trials for one chart
_FEWEST_TRIALS = 10  # a history that allows fewer is too long to try on every plane
# Models that read the same load and strength factors, so that one can stand in for another.
_FAMILIES = (("von-mises", "normal-stress", "shear-stress"), ("fatemi-socie", "swt"))


def explain_node(node: Node, found: Explanation, safety_factor: float) -> Explanation:
    """Return `found` with the node's events, curve, planes and counted cycles."""
    lives, load, on_plane = node.lives(), node.load, node
    worst = 0
    found.parameter_name = node.model.criterion.parameter_name
    if names := load.event_names:
        shares = [lives.fields[share_field(name)][0] for name in names]
        found.events = list(zip(names, load.repeats, shares, strict=True))
        worst = int(np.argmax(shares))
        if (between := lives.fields[SHARE_BETWEEN_EVENTS][0]) > 0:
            found.events.append(("the cycle between events", 1.0, between))
        if not node.model.on_one_plane:  # the plane is that of the most damaging event
            size = node.size_in(worst)
            on_plane, found.event = replace(node, load=load.events[worst], size=size), names[worst]
    found.trace_curve = partial(_curve_if_known, node, lives, safety_factor)
    if node.plane_rule and np.isfinite(lives.normal).all():
        found.normal = normal = lives.normal[0]
        found.map_planes = partial(_plane_map, on_plane, normal)
        if any(event.counted for event in on_plane.load.events):
            found.rainflow = _rainflow(on_plane, normal)
    found.loops = hysteresis_loops(node.model, node.true_load().events[worst])
    found.try_channels = partial(channel_damages, node, node.model, worst, found.normal)
    found.alternatives = list(_alternatives(node))
    return found


def _alternatives(node: Node) -> Iterator[Alternative]:
    """Yield the node without its mean stress, and under other models of its kind."""
    load, model = node.load, node.model
    means = max(np.abs(_mean(event)).max() for event in load.events)
    # Results that have yielded cannot be shifted: their strains would not follow.
    if means > 0.5 and not (node.ignores_mean_stress or any(e.yielded for e in load.events)):
        centred = load.map_events(lambda event: event.history().shifted(-_mean(event)))
        yield "No mean stress from the load", replace(node, load=centred)
    family = next((names for names in _FAMILIES if node.name in names), ())
    for name in family if load.steps <= LONG else ():
        if name != node.name:
            with suppress(MissingConstant, InputError):  # it does not suit the material or load
                other = Model(find_criterion(name), model.material, Notes(), None, model.options)
                other.adapt_to(load, Notes())
                yield f"Model {name}", replace(node, model=other)


def _mean(event: Load) -> Array:
    """Return (1, 6): the stress about which the event swings."""
    return np.asarray(event.history().swing_scaled(np.zeros(1)).stress[:, 0])


def _trials(node: Node, scales: Array, normals: Array | None) -> Lives:
    """Return the node's lives under these factors on its load, on these planes."""
    plain = replace(node, size=None if node.size is None else node.size.held())
    if not node.load.has_fixed_part:
        plain = replace(plain, load=node.true_load(), residual=None)
    found, size = Lives.blank(len(scales)), max(1, 100_000 // node.load.steps)
    parts = [slice(start, start + size) for start in range(0, len(scales), size)]

    def solve(part: slice) -> Lives:
        copies = plain[np.zeros(len(scales[part]), np.int64)]
        return copies.lives(scales[part], None if normals is None else normals[part])

    for part, lives in zip(parts, threaded_map(solve, parts), strict=True):
        found[part] = lives
    return found


def _plane_map(node: Node, normal: Array) -> PlaneMap | None:
    if (trials := _WORK // node.load.steps) < _FEWEST_TRIALS:
        return None
    rings, axes = int(np.clip(np.sqrt(trials / 4), 4, 18)), plane_axes(normal)
    tilt, turn = np.meshgrid(np.linspace(0, 90, rings + 1), np.linspace(0, 360, 4 * rings + 1))
    t, p = np.radians([tilt.ravel(), turn.ravel()])
    normals = np.column_stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]) @ axes
    try:
        found = _trials(node, np.ones(len(normals)), normals)
    except MissingConstant:
        return None
    values, name = found.parameter, node.model.criterion.parameter_name
    if not node.load.is_one_cycle and found.life[0] < LONGEST_LIFE:
        values, name = found.life[0] / found.life, "damage, over that on the critical plane"
    return PlaneMap(name, axes, tilt, turn, values.reshape(tilt.shape))


def _rainflow(node: Node, normal: Array) -> Rainflow:
    model, load = node.model, node.effective_load()
    strength = node.event_factors()
    along = model.count(load.events, load.repeats, normal[None].copy(), strength).direction[0]
    paths, strength = model.against_strength(list(map(model.path, load.events)), strength)
    stress = np.vstack([path.stress[0] for path in paths])
    strain = np.vstack([(p.stress if p.strain is None else p.strain)[0] for p in paths])
    counting = model.counter.counting(paths, load.repeats)
    room = Lives.blank(1 + len(stress) + len(paths)).planes
    along = along if model.leading & OF_SHEAR else normal
    table = cycle_table(stress, strain, strength[0], counting, tuple(normal), tuple(along), room)
    kind = "shear" if model.leading & OF_SHEAR else "normal"
    quantity = f"{kind} strain (%)" if model.leading & OF_STRAIN else f"{kind} stress (MPa)"
    factor = (100 if model.leading & OF_STRAIN else 1) * (2 if model.leading == SHEAR_STRAIN else 1)
    read = {name: room[name][1 : 1 + len(table)].copy() for name in model.criterion.uses}
    ranges, means, counts, damage = table.T
    return Rainflow(quantity, factor * ranges, factor * means, counts, damage, read)


def _curve_if_known(node: Node, lives: Lives, safety_factor: float) -> LifeCurve | None:
    # A load that the run never met may need a constant that the material lacks.
    with suppress(MissingConstant):
        return life_curve(node, lives, safety_factor)
    return None


def life_curve(node: Node, lives: Lives, safety_factor: float) -> LifeCurve | None:
    """Return the curve, traced by scaling the node's own load, so that it serves every model."""
    if not (node.gives_life and lives.parameter[0] > 0):
        return None
    count, single = int(np.clip(_WORK // node.load.steps, 12, 160)), node.load.is_one_cycle
    ends = 0.3 * min(1, safety_factor), 3 * max(1, safety_factor)
    scales = np.union1d(np.geomspace(*ends, count), [1])
    found = _trials(node, scales, None if single else np.tile(lives.normal, (len(scales), 1)))
    values = found.parameter if single else scales
    keep = (found.life > SHORTEST_LIFE) & (values > 0)
    if keep.sum() < 2:
        return None
    scales, values, bands = scales[keep], values[keep], {}
    if shape := node.material.weibull_shape:
        stress = peak_stresses(node.true_load())[0] / node.strength_factor() * scales
        for share in SURVIVALS:
            factor = size_factor(1, 1, shape, share, node.material.weibull_location or 0.0, stress)
            if single and node.model.criterion.stress_life:
                bands[share] = values * factor
            else:
                bands[share] = np.interp(scales * factor, scales, values, np.nan, np.nan)
    scaled = "service load" if node.load.has_fixed_part else "stresses"
    name = node.model.criterion.parameter_name if single else f"factor on the {scaled}"
    point = lives.life[0], lives.parameter[0] if single else 1.0
    return LifeCurve(name, found.life[keep], values, bands, point)
