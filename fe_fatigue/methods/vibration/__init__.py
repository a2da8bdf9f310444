"""Vibration fatigue: random loads, sweeps and histories, through the modes."""

from typing import Any

from fe_fatigue.assessment.method import Assessment, Method
from fe_fatigue.assessment.part import Part
from fe_fatigue.loading import Load
from fe_fatigue.methods.vibration import timed
from fe_fatigue.methods.vibration.assessment import Excitation
from fe_fatigue.methods.vibration.random_job import assess_random, random_load
from fe_fatigue.methods.vibration.settings import Vibration
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results


def assess(job: Any, part: Part, notes: Notes) -> tuple[list[Assessment], Any]:
    """Return an assessment for each zone, and the job with this method's defaults filled in."""
    if any(profile.kind != "random" for profile in job.vibration.profiles):
        return timed.assess(job, part, notes)
    return assess_random(job, part, notes)


def vibration_load(job: Any, results: Results, notes: Notes) -> tuple[Load, list[Excitation], Any]:
    """Return the load, a random one's excitations, and the job with its design life in seconds."""
    if any(profile.kind != "random" for profile in job.vibration.profiles):
        load, job = timed.timed_load(job, results, notes)
        return load, [], job
    return random_load(job, results, notes)


METHOD = Method("vibration", Vibration, assess)
