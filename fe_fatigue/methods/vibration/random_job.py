"""A job of random vibration: its load, and an assessment for each zone."""

from typing import Any

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.loading.events import share_field
from fe_fatigue.loading.stacks import stacked
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.materials.specimens import specimens_read
from fe_fatigue.methods.critical_plane.route import recommend_support
from fe_fatigue.methods.vibration.assessment import Excitation, VibrationAssessment
from fe_fatigue.methods.vibration.load import RandomDuty, RandomResponse
from fe_fatigue.methods.vibration.modes import response_basis
from fe_fatigue.methods.vibration.settings import Preload, Profile, Vibration
from fe_fatigue.methods.vibration.spectra import input_spectra
from fe_fatigue.methods.vibration.strength import strength_of
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results, pick_frame
from fe_fatigue.tensors import Array

_READ_KEYS = "design_life", "surface_only", "temperature", "below_limit", "mean_stress"
_ORDERS = np.array([0, 1, 2, 4])  # of the spectral moments
_GAUSS = np.array([-1, 1]) / np.sqrt(3)
_LINES_AT_ONCE = 2000


def assess_random(job: Any, part: Part, notes: Notes) -> tuple[list[Assessment], Any]:
    """Return an assessment for each zone, and the job with its defaults filled in."""
    settings: Vibration = job.vibration
    has_mean = settings.preload is not None or job.has_residual_stress
    job = recommend_support(_with_duration(_without_unread(job, has_mean), notes), part, notes)
    strengths = [
        strength_of(zone.material, settings, job.analysis, has_mean, notes) for zone in part.zones
    ]
    load, excitations = _load(settings, part.results, notes)
    _note_premise(notes)
    assessments: list[Assessment] = [
        VibrationAssessment(
            zone.material,
            load,
            job.analysis.design_life,
            specimens=specimens_read(zone.material, strength_of, settings, job.analysis, has_mean),
            settings=settings,
            strength=strength,
            excitations=excitations,
        )
        for zone, strength in zip(part.zones, strengths, strict=True)
    ]
    chosen = {
        "below_limit": {strength.below_limit for strength in strengths},
        "mean_stress": {strength.rule_name for strength in strengths} if has_mean else set(),
    }
    # No key can say a choice that differs between zones, so it stays open.
    job = job.without(f"analysis.{key}" for key, names in chosen.items() if len(names) != 1)
    keys = {key: names.pop() for key, names in chosen.items() if len(names) == 1}
    return assessments, job.model_copy(update={"analysis": job.analysis.model_copy(update=keys)})


def random_load(job: Any, results: Results, notes: Notes) -> tuple[Load, list[Excitation], Any]:
    """Return the response, its excitations, and the job with its design life in seconds."""
    _note_premise(notes)
    return *_load(job.vibration, results, notes), _with_duration(job, notes)


def _note_premise(notes: Notes) -> None:
    notes.assume(
        "The load is taken as stationary and Gaussian, and the structure as linear. Shocks, "
        "rattling and other rare peaks do more damage than their spectrum shows.",
        code="random-load",
    )


def _without_unread(job: Any, has_mean: bool) -> Any:
    why = "under random vibration, where vibration.method and vibration.stress give the life"
    unread = {key: why for key in type(job.analysis).model_fields if key not in _READ_KEYS}
    if not has_mean:
        unread["mean_stress"] = "without vibration.preload or a residual stress"
    return job.refusing({f"analysis.{key}": f"{why}. Leave it out" for key, why in unread.items()})


def _with_duration(job: Any, notes: Notes) -> Any:
    """Return the job with the time that the part must last as its design life."""
    test = sum(profile.duration or 0.0 for profile in job.vibration.profiles)
    seconds = job.analysis.design_life
    if "design_life" in job.analysis.model_fields_set:
        if test and test != seconds:
            notes.assume(
                f"The safety factor is for analysis.design_life, {seconds:g} seconds, and not for "
                f"the duration under [vibration], {test:g} seconds.",
                code="vibration-duration",
            )
        return job
    if not test:
        notes.assume(
            f"No duration is given, so the safety factor is for {seconds:g} seconds. Give the "
            "test's own as vibration.duration.",
            code="vibration-duration",
        )
        return job
    if test > LONGEST_LIFE:
        raise InputError(f"vibration: a duration is in seconds, and at most {LONGEST_LIFE:g}.")
    analysis = job.analysis.model_copy(update={"design_life": test})
    return job.model_copy(update={"analysis": analysis})


def profile_names(profiles: list[Profile]) -> list[str]:
    """Return each profile's name, or else its number. Refuse two that are alike."""
    names = [profile.name or str(number) for number, profile in enumerate(profiles, 1)]
    if len(set(map(share_field, names))) < len(names):
        raise InputError("vibration has two profiles of the same name. Rename one.")
    return names


def _load(settings: Vibration, results: Results, notes: Notes) -> tuple[Load, list[Excitation]]:
    profiles = settings.profiles
    names = profile_names(profiles)
    preload = preload_stress(settings.preload, results, notes) if settings.preload else None
    responses: list[Load] = []
    excitations = []
    for profile in profiles:
        spectra = input_spectra(profile, notes)
        band = float(spectra.breakpoints[0]), float(spectra.breakpoints[-1])
        basis = response_basis(profile.input, settings, results, band, notes)
        frames = (read() for read in basis.read_stresses)
        stack = stacked(frames, len(results.points), len(basis.read_stresses), len(profiles))
        excitations.append(Excitation(basis, spectra))
        covariance = _covariance(excitations[-1])
        responses.append(RandomResponse.of(stack, covariance, settings.stress, preload))
    if len(responses) == 1:
        return responses[0], excitations
    durations = np.array([profile.duration for profile in profiles], float)
    notes.assume(
        f"The {len(names)} profiles act in turn, for {durations.sum():g} seconds in all, again and "
        "again. Their damage is added by Miner's rule, and the life is the time under all of them.",
        code="vibration-profiles",
    )
    return RandomDuty(names, durations / durations.sum(), responses), excitations


def _covariance(excitation: Excitation) -> Array:
    """Return (4, k, k): Re ∫ fⁿ T G Tᴴ df for n = 0, 1, 2 and 4, by two-point Gauss rules."""
    basis, spectra = excitation.basis, excitation.spectra
    edges = basis.grid(spectra.breakpoints)
    # No point lies on a breakpoint, where the spectrum of one input may end with a jump.
    half = np.diff(edges)[:, None] / 2
    grid, widths = (edges[:-1, None] + half * (1 + _GAUSS)).ravel(), np.repeat(half, 2)
    found = np.zeros((len(_ORDERS), *[len(basis.read_stresses)] * 2))
    for first in range(0, len(grid), _LINES_AT_ONCE):
        lines, width = (values[first : first + _LINES_AT_ONCE] for values in (grid, widths))
        transfer = basis.transfer(lines)
        driven = transfer @ spectra.matrix(lines)
        for moment, weight in zip(found, width * lines ** _ORDERS[:, None], strict=True):
            weighted = driven * weight[:, None, None]
            moment += np.tensordot(weighted, transfer.conj(), ([0, 2], [0, 2])).real
    return found


def preload_stress(table: Preload, results: Results, notes: Notes) -> Array:
    """Return the (nodes, 6) mean stress, in MPa."""
    frame = pick_frame(results, table.frame)
    if frame.modal or frame.part:
        raise InputError(
            f"vibration.preload: frame {table.frame} is a mode shape or a harmonic response, not a "
            "static state. Name a static step's frame; 'fe-fatigue inspect' lists them."
        )
    notes.assume(
        f"The mean stress is {table.factor:g} × frame {table.frame} (vibration.preload). The "
        "safety factor does not scale it.",
        code="fixed-load",
    )
    return table.factor * frame.read_stress()
