"""The life at one place, from its stress, from one strain gauge, or from a rosette."""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.errors import InputError, listed
from fe_fatigue.loading import Load, StressHistory
from fe_fatigue.loading.channels import Channels
from fe_fatigue.loading.notch import CyclicCurve
from fe_fatigue.materials import Material, MissingConstant
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.materials.material import STRONGEST
from fe_fatigue.methods.critical_plane import route
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment
from fe_fatigue.methods.critical_plane.settings import Analysis
from fe_fatigue.models import find_criterion
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.notes import Notes
from fe_fatigue.road_loads.cycles import duration
from fe_fatigue.road_loads.measured_strain import ROSETTES, rosette_strain, stress_and_strain
from fe_fatigue.road_loads.units import stress_or_strain
from fe_fatigue.signals.recording import Channel
from fe_fatigue.signals.reversals import reversals
from fe_fatigue.tensors import Array, von_mises

_YIELDED = 0.05  # the share by which the stress falls short of Hooke's law


@dataclass(frozen=True)
class SignalLife:
    """What `fe-fatigue signal` finds with a material."""

    life: float  # repeats of the signal, at most 1e12
    hours: float | None  # None where the time is not known, or the life is capped
    material: str
    model: str
    quantity: str  # "stress", "strain" or "rosette"
    peak_stress: float  # MPa: the largest von Mises stress, after any correction


class _OneGauge(StressHistory):
    @property
    def is_proportional(self) -> bool:
        return True


def signal_life(
    channels: list[Channel],
    material: Material,
    model: str | None,
    notes: Notes,
    *,
    unit: str | None = None,
    scale: float | None = None,
    rosette: int | None = None,
) -> SignalLife:
    """Return the life under one channel, or under the three gauges of a `rosette`."""
    _check_channels(channels, rosette)
    read = [stress_or_strain(one, unit, scale, notes, rosette is not None) for one in channels]
    is_strain, values = read[0][0], np.column_stack([own for _, own in read])
    if not np.ptp(values, axis=0).any():
        raise InputError(f"'{channels[0].name}' is constant, so it has no cycles. Check --column.")
    if rosette:
        values = rosette_strain(values, rosette)
        gauges = (f"'{c.name}' at {a}°" for c, a in zip(channels, ROSETTES[rosette], strict=True))
        notes.assume(f"The rosette has {', '.join(gauges)}, in plane stress.", code="signal-place")
    else:
        values = reversals(values[:, 0])[:, None]
        notes.assume("The stress is uniaxial, along the channel.", code="signal-place")
    notes.assume(
        "The life is that at the measured place, with no factor for size, surface or a notch.",
        code="signal-place",
    )
    load, ready = (_from_strain if is_strain else _from_stress)(values, material, model, notes)
    ready.adapt_to(load, notes)
    place = CriticalPlaneAssessment(ready.material, load, ready.options.design_life, model=ready)
    life = float(place.lives().life[0])
    place.check(life, notes)
    peak = float(von_mises(ready.path(load).stress).max())
    if peak > (material.ultimate_strength or STRONGEST):
        notes.warn(
            f"The stress reaches {peak:.4g} MPa, above the strength of '{material.name}', so the "
            "life means nothing. Check the unit and --scale.",
            code="static-failure",
            decisive=True,
        )
    seconds = duration(channels[0])
    hours = life * seconds / 3600 if seconds and life < LONGEST_LIFE else None
    quantity = "rosette" if rosette else "strain" if is_strain else "stress"
    return SignalLife(life, hours, material.name, ready.criterion.name, quantity, peak)


def _check_channels(channels: list[Channel], rosette: int | None) -> None:
    if rosette not in (None, *ROSETTES):
        raise InputError("--rosette is 45 for gauges at 0/45/90°, or 60 for 0/60/120°.")
    if len(channels) != (3 if rosette else 1) or len(set(channels)) < len(channels):
        raise InputError(
            f"A life needs one channel, or three different gauges with --rosette 45 or 60. These "
            f"are chosen: {listed((one.name for one in channels), 40)}. Name each with --column."
        )
    first, clock = channels[0], channels[0].clock
    for one in channels[1:]:
        apart = len(one.values) != len(first.values)
        if not apart and clock is not None and one.clock is not None:
            apart = np.abs(one.clock - clock).max() > 0.5 * np.ptp(clock) / len(clock)
        if apart:
            raise InputError(
                f"'{first.name}' and '{one.name}' are not sampled at the same times. Resample them."
            )


def _model(material: Material, given: Analysis, load: Load, notes: Notes) -> tuple[Analysis, Model]:
    choice = given if given.model else route.recommend(material, given, load, notes)
    return choice, route.ready_model(choice, material, notes)


def _from_stress(
    values: Array, material: Material, model: str | None, notes: Notes
) -> tuple[Load, Model]:
    """As a job treats this history on a mesh of uniform stress."""
    load = Channels(np.eye(6)[None, :1], values)
    choice, ready = _model(material, _named(model), load, notes)
    if choice.notch == "seeger-heuler":
        notes.assume(
            "The stress is real, as in a smooth bar (Kp = 1), and the cyclic curve gives the "
            "strain. For the elastic stress at a notch, name a strain model with --model.",
            code="notch-correction",
        )
        return replace(load, notch=True).with_limit_load(np.ones(1)), ready
    if choice.notch == "none" or not ready.uses_strain:
        return load, ready
    try:
        material.cyclic_curve(Notes())
    except MissingConstant as lacking:
        notes.warn(
            f"Strain follows by Hooke's law, so the life is wrong if the metal yields: {lacking}",
            code="no-cyclic-curve",
        )
        return load, ready
    notes.assume(
        "The stress is taken as the elastic stress at a notch, and is corrected for yielding by "
        "Neuber's rule. For the real stress of a smooth bar, leave out --model.",
        code="notch-correction",
    )
    return replace(load, notch=True), ready


def _named(model: str | None, **keys: str) -> Analysis:
    return Analysis.model_validate({"model": model and find_criterion(model).name} | keys)


def _from_strain(
    measured: Array, material: Material, model: str | None, notes: Notes
) -> tuple[Load, Model]:
    elastic = material.need("youngs_modulus"), *material.poisson_ratios()
    cyclic = route.with_cyclic_curve(material, notes).cyclic_curve(notes)
    stress, strain = stress_and_strain(measured, CyclicCurve(*elastic, *cyclic))
    notes.assume(
        "The strain is real, and is 0 where the stress is 0. Stress follows from the cyclic curve, "
        "by Masing's rule with memory. The mean stress does not relax.",
        code="stress-from-strain",
    )
    by_hooke = elastic[0] / (1 + elastic[1]) * von_mises(strain).max()
    yielded = bool(von_mises(stress).max() < (1 - _YIELDED) * by_hooke)
    kind = _OneGauge if measured.shape[1] == 1 else StressHistory
    load = kind(stress[None], strain[None], counted=True, yielded=yielded)
    ready = _model(material, _named(model, notch="none"), load, notes)[1]
    if yielded and not ready.uses_strain:
        notes.warn(
            f"The metal yields, which lowers its stress, and model '{ready.criterion.name}' reads "
            "the stress alone. The life may be far too long: use a strain model.",
            code="stress-model-on-plastic-results",
            decisive=True,
        )
    return load, ready
