"""How one point of a weld gets its life, as data for the report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_fatigue.assessment.explanation import (
    Alternative,
    ChannelDamage,
    Explanation,
    LifeCurve,
    Rainflow,
)
from fe_fatigue.loading.channels import Channels
from fe_fatigue.loading.events import SHARE_BETWEEN_EVENTS, share_field
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.methods.welds.damage import Component, WeldCycles
from fe_fatigue.methods.welds.lines import ENDLESS, Line
from fe_fatigue.methods.welds.spectra import closed_cycles
from fe_fatigue.signals.rainflow import COUNT, MEAN, RANGE
from fe_fatigue.tensors import Array, normal_weights

if TYPE_CHECKING:
    from fe_fatigue.methods.welds.assessment import WeldAssessment as Point

_ROW, _AS_RUN = np.zeros(1, np.int64), np.ones(1)
_SPAN, _TRIALS = 6.0, 120  # of the factors on the load that trace the curve
_ADVISED_SUM = 0.5


@dataclass(frozen=True)
class LeadingStress:
    """Of the stresses that are counted at one point, that which does the most damage alone."""

    name: str
    weights: Array  # (6,): the stress is weights · σ
    line: Line
    damages: Array  # (parts,): in one repeat


def leading_stress(counted: WeldCycles) -> LeadingStress:
    """Return it for the first row. Without any damage, it is the one of the largest range."""
    curve, factors = counted.curve, counted.range_factors(_ROW, _AS_RUN)
    found: list[tuple[float, float, LeadingStress]] = []

    def add(name: str, one: Component, weights: Array, line: Line) -> None:
        if one.counts_at[0]:
            damages = one.damages(line, factors, _ROW, counted.constant)[:, 0]
            stress = LeadingStress(name, weights, line, damages)
            found.append((damages.sum(), one.spans().max(), stress))

    for one in counted.normals:
        add("normal", one, normal_weights(one.direction)[0], curve.normal)
    if counted.shear is not None:
        add("shear", counted.shear, np.eye(6)[3], curve.shear)
    return max(found, key=lambda entry: entry[:2])[2]


def explain_point(point: Point, found: Explanation, safety_factor: float) -> Explanation:
    """Return `found` with the point's events, curve, counted cycles and other choices."""
    counted, load = point.counted(), point.load
    lives, stress = counted.lives(), leading_stress(counted)
    found.parameter_name = "equivalent stress range"
    worst = int(stress.damages[: len(load.events)].argmax())
    if (names := load.event_names) and not found.events:
        shares = [lives.fields[share_field(name)][0] for name in names]
        found.events = list(zip(names, load.repeats, shares, strict=True))
        if (between := lives.fields.get(SHARE_BETWEEN_EVENTS, [0])[0]) > 0:
            found.events.append(("the cycle between events", 1.0, between))
    if load.events[worst].counted:
        found.rainflow = _rainflow(counted, stress, worst)
        found.event = names[worst] if names[1:] else None
    if load.life_unit == "seconds":  # no one path stands for a spectrum or a sweep
        found.stress_paths = []
    else:
        found.try_channels = partial(_channel_damages, point, worst)
    found.trace_curve = partial(_life_curve, counted, safety_factor)
    found.alternatives = list(_alternatives(point))
    return found


def _rainflow(counted: WeldCycles, stress: LeadingStress, event: int) -> Rainflow:
    """The ranges are as read from the mesh. The damage is that of the event in one repeat."""
    load, curve = counted.load, counted.curve
    cycles = closed_cycles(load.events[event].history().stress[0] @ stress.weights)
    ranges, counts = cycles[:, RANGE], load.repeats[event] * cycles[:, COUNT]
    lives = stress.line.cycles(ranges * counted.range_factors(_ROW, _AS_RUN)[event])
    damage = counts / lives / curve.miner_sum * (stress.damages[event] > 0)
    return Rainflow(f"{stress.name} stress (MPa)", ranges, cycles[:, MEAN], counts, damage)


def _channel_damages(point: Point, number: int) -> list[ChannelDamage]:
    """What each channel of one event does; nothing without several, or without damage."""
    event = point.load.events[number]
    if not (isinstance(event, Channels) and event.signals.shape[1] > 1):
        return []

    def life(kept: Array) -> float:
        def of_kept(load: Any) -> Any:
            own = load.events[number]
            return replace(own, units=own.units[:] * kept[:, None])

        membrane = point.membrane and of_kept(point.membrane)
        counted = replace(point, load=of_kept(point.load), membrane=membrane).counted()
        return float(counted.life(_ROW, _AS_RUN)[0])

    each = np.eye(event.signals.shape[1])
    if not (whole := life(each.sum(axis=0))) < ENDLESS:
        return []
    return [ChannelDamage(whole / life(1 - one), whole / life(one)) for one in each]


def _life_curve(counted: WeldCycles, safety_factor: float) -> LifeCurve | None:
    """Traced by scaling the point's own load, so that it holds every correction and the shear."""
    needed = float(np.nan_to_num(safety_factor, nan=1.0).clip(1e-3, 1e3))
    scales = np.union1d(np.geomspace(min(1, needed) / _SPAN, max(1, needed) * _SPAN, _TRIALS), [1])
    lives, as_run = counted.life(np.zeros(len(scales), np.int64), scales), counted.lives()
    size, quantity = float(as_run.parameter[0]), "equivalent stress range (MPa)"
    if not size > 0:  # shear alone
        size, quantity = 1.0, "factor on the stresses"
    kept = lives > SHORTEST_LIFE
    if not (lives[kept] < LONGEST_LIFE).any():
        return None
    point = float(as_run.life[0]), size
    return LifeCurve(
        quantity, lives[kept].clip(max=LONGEST_LIFE), size * scales[kept], {}, point, "weld"
    )


def _alternatives(point: Point) -> Iterator[Alternative]:
    """Yield the point with each of its curve's factors set another way."""
    curve, changes = point.curve, {}
    if curve.partial_factor != 1:
        changes["Weld without its partial factor"] = replace(curve, partial_factor=1.0)
    plain = replace(curve, thickness_exponent=0.0)
    if plain.stress_factor(point.thickness) != curve.stress_factor(point.thickness):
        changes["Weld without the thickness correction"] = plain
    if point.load.life_unit != "cycles":
        other = _ADVISED_SUM if curve.miner_sum == 1 else 1.0
        changes[f"Weld with a Miner sum of {other:g}"] = replace(curve, miner_sum=other)
    for change, changed in changes.items():
        yield change, replace(point, curve=changed)
