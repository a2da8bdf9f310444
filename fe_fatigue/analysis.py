"""The steps of a run: read the results, build the load, solve the lives, rank the hot spots."""

from functools import partial
from typing import Any, NamedTuple

from fe_fatigue.assessment.as_run import as_run
from fe_fatigue.assessment.checks import check_verdict
from fe_fatigue.assessment.checks.deck_materials import check_materials
from fe_fatigue.assessment.checks.guesses import check_guesses
from fe_fatigue.assessment.checks.left_out import check_left_out
from fe_fatigue.assessment.checks.opening import check_joints
from fe_fatigue.assessment.findings import Findings, gather_findings
from fe_fatigue.assessment.part import Part, build_part
from fe_fatigue.assessment.part.metals import load_zones
from fe_fatigue.assessment.section.static import limit_to_static_strength
from fe_fatigue.assessment.solving import Progress, Solution, no_progress, solve
from fe_fatigue.assessment.strength.finishing import with_notch_factors
from fe_fatigue.assessment.verdict import judged_nodes, reach_verdict
from fe_fatigue.assessment.worst_places import likely_hot_spots, list_hot_spots
from fe_fatigue.assessment.zones import Zoning, add_strength_factors
from fe_fatigue.compiled import using_threads
from fe_fatigue.job import Job, JobLike, load_job
from fe_fatigue.methods import method_for
from fe_fatigue.methods.welds.assessment.solving import SolvedWeld, assess_welds
from fe_fatigue.methods.welds.assessment.verdict import join_welds, without_toes
from fe_fatigue.notes import Notes
from fe_fatigue.outcome import Outcome
from fe_fatigue.readers import read
from fe_fatigue.readers.results import Results
from fe_fatigue.tensors import Array


class Metal(NamedTuple):
    """What was solved at each row of the parent metal."""

    zoning: Zoning
    solution: Solution
    static: Array  # the section stress over the tensile strength


class Worked(NamedTuple):
    """A run's findings, with the working behind them."""

    findings: Findings
    part: Part
    metal: Metal | None
    welds: list[SolvedWeld]


def run(
    job: JobLike,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Outcome:
    """Run a job: a TOML file, or a dict of the same tables. Nothing is written.

    `progress(stage, done, total)` is called as the work goes on. With a Dask `client`, the
    lives are computed on its workers.
    """
    with using_threads(threads):
        return Outcome(**vars(analyse(load_job(job), progress or no_progress, client).findings))


def analyse(job: Job, progress: Progress, client: Any) -> Worked:
    """Return the findings of a job, and the working that `explain` shows."""
    job = with_notch_factors(job)
    notes, zones = Notes(), load_zones(job)

    progress("Reading", 0, 1)
    results = read(**job.results.as_dict())
    part = build_part(results, job, zones, notes)
    if not job.weld:
        found, solved = _assess_metal(job, results, part, notes, progress, client)
        return Worked(found, part, solved, [])
    welds, weld_job = assess_welds(job, part, notes, progress, client)
    metal = working = None
    if job.has_parent_metal:
        plain = without_toes(part, welds, notes)
        metal, working = _assess_metal(job, results, plain, notes, progress, client)
    return Worked(join_welds(welds, metal, weld_job, results, part, notes), part, working, welds)


def _assess_metal(
    job: Job, results: Results, part: Part, notes: Notes, progress: Progress, client: Any
) -> tuple[Findings, Metal]:
    # The method builds the load, and chooses how each zone's stress becomes a life.
    assessments, job = method_for(job).assess(job, part, notes)
    notes.extend(results.notes)
    job = as_run(job, part, notes)

    progress("Regions", 0, 1)
    zoning = add_strength_factors(assessments, job, part, notes)
    judged = judged_nodes(part, zoning.solved, job.size_effect.on_surface)
    listed = partial(likely_hot_spots, part, judged)
    solution = solve(zoning.to_solve(), judged, progress, client, part, listed)
    zoning = zoning.at_lives(solution.final)
    static = limit_to_static_strength(part, zoning, solution, judged, notes)

    verdict = reach_verdict(part, zoning, solution, static, judged, job.size_effect, notes)
    check_verdict(part, zoning, solution, verdict, job.size_effect.control, notes)
    check_joints(job, part, zoning.load, verdict.failure.safety_factor, notes)
    check_materials(job, part, solution.safety_factor, verdict.failure.safety_factor, notes)
    check_guesses(job, part, zoning, solution, judged, notes)
    check_left_out(job, part, assessments[0], verdict.row, notes)
    hot_spots, ids = list_hot_spots(part, zoning, solution, verdict, judged, notes)
    found = gather_findings(job, results, part, zoning, solution, verdict, hot_spots, ids, notes)
    return found, Metal(zoning, solution, static)
