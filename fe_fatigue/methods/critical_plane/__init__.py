"""Critical-plane fatigue: a criterion of `models`, applied to the stress history of each node."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from fe_fatigue.assessment.method import Assessment, Method
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.peaks import peak_stresses
from fe_fatigue.assessment.section import limit_load_factors
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load
from fe_fatigue.loading.events import build_load
from fe_fatigue.loading.frames import Source
from fe_fatigue.loading.notch import with_limit_load
from fe_fatigue.materials import Material
from fe_fatigue.materials.specimens import specimens_read
from fe_fatigue.methods.critical_plane import route
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment
from fe_fatigue.methods.critical_plane.settings import Analysis, CriticalPlaneTables, unread_options
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.notes import Notes

Build = Callable[[Any, Source, str | None, Notes], tuple[Load, Any]]  # as `build_load`


def assess(
    job: CriticalPlaneTables, part: Part, notes: Notes, build: Build = build_load
) -> tuple[list[Assessment], CriticalPlaneTables]:
    """Return an assessment for each zone, and the job with this method's defaults filled in."""
    given, materials = job.analysis, [zone.material for zone in part.zones]

    @cache
    def calibrated(zone: int, choice: Analysis) -> tuple[Model, Notes]:
        return route.ready_model(choice, materials[zone], said := Notes()), said

    def choose(load: Load | None, notes: Notes) -> tuple[list[Analysis], list[Model]]:
        choices = [given] * len(materials)
        if not given.model:
            choices = route.recommend_models(job, part, load, notes)
        ready = [calibrated(*zone) for zone in enumerate(choices)]
        for _, said in ready:
            notes.extend(said)
        return choices, [model for model, _ in ready]

    # The route chooses by the load, and the load is built for what the models read.
    first, on_load = _needs(*choose(None, Notes())), Notes()
    load, filled = _load(job, part, first, on_load, build)
    choices, models = choose(load, notes)
    if (needs := _needs(choices, models))[:2] != first[:2]:
        load, filled = _load(job, part, needs, on_load := Notes(), build)
    peaks = None
    if filled.analysis.limit_load_factor or needs.notch != "seeger-heuler":
        load = with_limit_load(load, filled.analysis.limit_load_factor, on_load)
    elif any(event.notch for event in load.events):
        peaks = peak_stresses(load)
        load = load.with_limit_load(limit_load_factors(part, load, peaks[1]))
    job = filled if given.model else route.recommend_support(filled, part, notes)
    notes.extend(on_load)

    assessments: list[Assessment] = []
    for choice, model in zip(choices, models, strict=True):
        own = load.map_events(_elastic) if choice.notch == "none" else load
        model.adapt_to(own, notes)
        assessments.append(
            CriticalPlaneAssessment(
                model.material,
                own,
                given.design_life,
                peaks=peaks,
                model=model,
                exact=given.exact,
                specimens=specimens_read(model.material, model.criterion.calibrate, model.options),
            )
        )
    return assessments, _as_run(job, choices, models, load)


def _elastic(event: Any) -> Load:
    return replace(event, notch=False) if event.notch else event


class _Needs(NamedTuple):
    """What the models of all zones need of the load."""

    strain: bool
    notch: str | None
    normals: bool
    materials: list[Material]


def _needs(choices: list[Analysis], models: list[Model]) -> _Needs:
    notch = next((choice.notch for choice in choices if choice.notch != "none"), "none")
    strain, materials = any(m.uses_strain for m in models), [m.material for m in models]
    return _Needs(strain, notch, models[0].plane == "weighted", materials)


def _load(
    job: CriticalPlaneTables, part: Part, needs: _Needs, notes: Notes, build: Build
) -> tuple[Load, CriticalPlaneTables]:
    normals = part.surface.normals if needs.normals else None
    source = Source(part.results, needs.materials, needs.strain, normals)
    return build(job, source, needs.notch, notes)


def _as_run(
    job: CriticalPlaneTables, choices: list[Analysis], models: list[Model], load: Load
) -> CriticalPlaneTables:
    """Return the job with the choices written out. Refuse the keys that change nothing."""
    unread = unread_options(models, load)
    job = job.refusing({f"analysis.{key}": f"{why}. Leave it out" for key, why in unread})
    if job.analysis.failure_probability != 0.5 and job.size_effect.survival != 0.5:
        raise InputError(
            "analysis.failure_probability and size_effect.survival both allow for scatter. "
            "Give one of them."
        )
    analysis = choices[0]
    if any(choice != analysis for choice in choices):  # no keys can say it, so they stay open
        open_keys = Analysis.model_fields.keys() - job.analysis.model_fields_set - {"design_life"}
        return job.without(f"analysis.{key}" for key in open_keys)
    keys: dict[str, Any] = {"plane": models[0].plane}
    if len(corrected := {event.notch for event in load.events}) == 1:
        keys["notch"] = (analysis.notch or "neuber") if corrected.pop() else "none"
    analysis = models[0].criterion.with_defaults(analysis)
    return job.model_copy(update={"analysis": analysis.model_copy(update=keys)})


METHOD = Method("analysis", Analysis, assess)
