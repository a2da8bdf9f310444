"""Sweeps, dwells and histories: the modes give the stress in time, and any model gives the life."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.loading.build import with_strain_source
from fe_fatigue.loading.channels import Channels
from fe_fatigue.loading.frames import Source
from fe_fatigue.loading.stacks import stacked
from fe_fatigue.methods import critical_plane
from fe_fatigue.methods.vibration.modes import response_basis
from fe_fatigue.methods.vibration.random_job import preload_stress, profile_names
from fe_fatigue.methods.vibration.settings import Profile, Vibration
from fe_fatigue.methods.vibration.timed import sweep, transient
from fe_fatigue.methods.vibration.timed.assessment import (
    AverageSecond,
    SweepAssessment,
    TimedAssessment,
)
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results
from fe_fatigue.tensors import Array


def assess(job: Any, part: Part, notes: Notes) -> tuple[list[Assessment], Any]:
    """Return an assessment for each zone, with lives in seconds, and the job as it is run."""
    vibration: Vibration = job.vibration
    duty, job = timed_load(job, part.results, notes)

    def build(job: Any, source: Source, notch: str | None, notes: Notes) -> tuple[Load, Any]:
        return duty.map_events(lambda e: with_strain_source(e, False, source, notch, notes)), job

    assessments, job = critical_plane.assess(job, part, notes, build)
    swept = any(profile.kind == "sweep" for profile in vibration.profiles)
    kind = SweepAssessment if swept else TimedAssessment
    return [kind(**vars(each), damping=vibration.damping) for each in assessments], job


def timed_load(job: Any, results: Results, notes: Notes) -> tuple[Load, Any]:
    """Return the load of an average second, and the job with its design life in seconds."""
    vibration: Vibration = job.vibration
    if any(profile.kind == "random" for profile in vibration.profiles):
        raise InputError(
            "Random profiles cannot share a job with sweeps, dwells or histories. Run each kind "
            "as a job of its own, and add their damage: duration over life."
        )
    why = "without a random load. Choose the model with analysis.model"
    job = job.refusing({f"vibration.{key}": why for key in ("method", "stress")})
    duty, duration = _duty(vibration, job.analysis.design_life, results, notes)
    if "design_life" not in job.analysis.model_fields_set:
        analysis = job.analysis.model_copy(update={"design_life": duration})
        job = job.model_copy(update={"analysis": analysis})
    return duty, job


def _duty(
    vibration: Vibration, design_life: float, results: Results, notes: Notes
) -> tuple[AverageSecond, float]:
    """The profiles in turn, and the seconds that they take."""
    profiles = vibration.profiles
    mean = preload_stress(vibration.preload, results, notes) if vibration.preload else None
    names = profile_names(profiles)
    loads, counts, durations = [], [], []
    for name, profile in zip(names, profiles, strict=True):
        build = _history if profile.kind == "history" else _sine
        load, count, seconds, text = build(profile, vibration, results, mean, notes)
        if profile.kind == "dwell" and not profile.duration:
            seconds, count = design_life, design_life * count
        durations.append(profile.duration or seconds)
        loads.append(load)
        counts.append(count * durations[-1] / seconds)
        subject = f"Profile {name}" if len(profiles) > 1 else "The load"
        notes.assume(f"{subject} is {text}. It acts for {durations[-1]:.6g} s.", code="load")
    return AverageSecond(names, np.array(counts) / sum(durations), loads), sum(durations)


def _sine(
    profile: Profile, vibration: Vibration, results: Results, mean: Array | None, notes: Notes
) -> tuple[Load, float, float, str]:
    """The load, the cycles and seconds of one pass, and its description."""
    low, high = sweep.sine_band(profile.input)
    basis = response_basis(profile.input, vibration, results, (low, high), notes)
    frequencies, coordinates, seconds = sweep.steady_states(profile.input, basis)
    stresses, nodes = (read() for read in basis.read_stresses), len(results.points)
    if profile.kind == "dwell":
        swings = np.zeros((nodes, 2, 6))
        for stress, weight in zip(stresses, coordinates[0], strict=True):
            swings += stress[:, None] * [[weight.real], [-weight.imag]]
        _check_dwell(low, basis.frequencies, basis.damping, notes)
        return sweep.harmonic_cycles(swings, mean), low, 1.0, f"a dwell at {low:g} Hz"
    units = stacked(stresses, nodes, len(basis.names), len(vibration.profiles))
    cycles = frequencies * seconds
    text = (
        f"a sweep from {low:g} to {high:g} Hz, with {cycles.sum():,.0f} cycles in a pass of "
        f"{seconds.sum():.6g} s. Each frequency has its steady response, which is cautious for a "
        "fast sweep, and its own critical plane; Miner's rule sums them"
    )
    load = sweep.Sweep.of(units, coordinates, cycles / cycles.sum(), mean)
    return load, cycles.sum(), seconds.sum(), text


def _check_dwell(frequency: float, modes: Array, damping: Array, notes: Notes) -> None:
    apart = np.abs(frequency / modes - 1)
    if not (apart < 0.2 * damping).any() and len(near := modes[apart < 0.1]):
        notes.warn(
            f"The dwell at {frequency:g} Hz just misses the mode at {near[0]:.6g} Hz. If the test "
            "follows the resonance, the life is much too long: give the mode's frequency.",
            code="dwell-off-resonance",
        )


def _history(
    profile: Profile, vibration: Vibration, results: Results, mean: Array | None, notes: Notes
) -> tuple[Load, float, float, str]:
    """The load, one pass and its seconds, and its description."""
    record = transient.read_record(profile.input, notes)
    basis = response_basis(profile.input, vibration, results, record.band, notes)
    peaks: list[float] = []

    def measured(stress: Array) -> Array:
        peaks.append(np.fmax.reduce(np.abs(stress), axis=None, initial=0))
        return stress

    count, steady = len(basis.names), [] if mean is None else [mean]
    stresses = chain((measured(read()) for read in basis.read_stresses), steady)
    units = stacked(stresses, len(results.points), count + len(steady), len(vibration.profiles))
    load = Channels(units, transient.response(record, basis, np.array(peaks), notes))
    if steady:
        signals = np.column_stack([load.signals, np.ones(load.steps)])
        load = replace(load, signals=signals, fixed=(count,))
    text = (
        f"a history of {record.duration:.6g} s, straight between its samples. Each pass starts at "
        "rest under the first sample, and any ringing after the last is counted"
    )
    return load, 1.0, record.duration, text
