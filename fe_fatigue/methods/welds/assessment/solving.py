"""A job's welds: find each seam, build the load on it, and solve its lives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.seams import SeamResult
from fe_fatigue.assessment.solving import Progress, Workers
from fe_fatigue.errors import InputError
from fe_fatigue.life_map import LifeMap
from fe_fatigue.materials import Material
from fe_fatigue.methods.welds.assessment import WeldAssessment
from fe_fatigue.methods.welds.assessment.rows import SeamLoads, seam_loads
from fe_fatigue.methods.welds.assessment.shaken import ShakenWeldAssessment
from fe_fatigue.methods.welds.at_nodes import nominal_seam, notch_stress_seam
from fe_fatigue.methods.welds.curves import WeldCurve, weld_curve
from fe_fatigue.methods.welds.mesh_checks import check_first_read_out
from fe_fatigue.methods.welds.notch_checks import check_notch
from fe_fatigue.methods.welds.readout import hot_spot_seam
from fe_fatigue.methods.welds.seam import Seam
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.methods.welds.structural import structural_seam
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Indices

_FEWEST_CYCLES = 1e4  # where the codes' curves begin
_SEAMS: dict[str, Callable[[Weld, Part, Notes], Seam]] = {
    "hot-spot": hot_spot_seam,
    "structural": structural_seam,
    "notch-stress": notch_stress_seam,
    "nominal": nominal_seam,
}


@dataclass(frozen=True)
class SolvedWeld:
    """One weld, with its lives."""

    weld: Weld
    seam: Seam
    assessment: WeldAssessment
    result: SeamResult
    order: Indices  # the rows that have a life, worst first


def assess_welds(
    job: Any, part: Part, notes: Notes, progress: Progress, client: Any
) -> tuple[list[SolvedWeld], Any]:
    """Return the solved welds, and the job as it is run if it holds no parent metal."""
    if not job.has_parent_metal:
        job = _without_unread(job)
    progress("Welds", 0, 1)
    curves = [weld_curve(weld, notes) for weld in job.weld]
    seams = [_SEAMS[weld.method](weld, part, notes) for weld in job.weld]
    loads, job = seam_loads(seams, job, part, notes)
    workers, solved = Workers.ready(progress, client), []
    for weld, curve, seam, load in zip(job.weld, curves, seams, loads, strict=True):
        assessment = _assessment(job, weld, curve, seam, load)
        solved.append(_solve(assessment, seam, load, part, workers, notes))
    return solved, job


def _without_unread(job: Any) -> Any:
    why = "for welds, whose curves hold their own rules. Add a material, or leave it out"
    keys = [f"analysis.{key}" for key in type(job.analysis).model_fields if key != "design_life"]
    if all(weld.on_a_toe for weld in job.weld):
        keys.append("geometry.exclude")
    if job.vibration:
        keys.append("vibration.stress")
    return job.refusing(dict.fromkeys(keys, why))


def _assessment(
    job: Any, weld: Weld, curve: WeldCurve, seam: Seam, load: SeamLoads
) -> WeldAssessment:
    # Of the master curves, only the lowest is for design.
    basis: Any = {"ASME mean": "median", "ASME -3": "design"}.get(str(weld.curve))
    if weld.code != "ASME":
        basis = "design"
    source = f"Weld '{weld.name}' has this curve in place of a material's constants."
    shaken = job.vibration
    assessment = WeldAssessment(
        Material.model_validate({"name": curve.title, "basis": basis, "source": source}),
        load.stress,
        job.analysis.design_life,
        weld=weld,
        curve=curve,
        thickness=seam.thickness,
        membrane=load.membrane if curve.needs_membrane else None,
        **({"estimator": shaken.method, "damping": shaken.damping} if shaken else {}),
    )
    if not load.excitations:
        return assessment
    return ShakenWeldAssessment(**vars(assessment), settings=shaken, excitations=load.excitations)


def _solve(
    assessment: WeldAssessment,
    seam: Seam,
    load: SeamLoads,
    part: Part,
    workers: Workers,
    notes: Notes,
) -> SolvedWeld:
    weld, count = assessment.weld, len(assessment)
    # A toe is judged as it is given: users exclude its nodes to keep them from the parent metal.
    rows = np.flatnonzero(seam.valid & (weld.on_a_toe | ~part.excluded[seam.nodes]))
    lives, safety = LifeMap.blank(count), np.full(count, np.nan)
    work = WeldAssessment.lives_and_factors
    for block, found in workers.map_blocks(work, [(assessment, rows)], "Welds"):
        lives[block], safety[block] = found
    rows = _with_results(weld, rows, lives, notes)
    order = rows[np.lexsort((-lives.parameter[rows], safety[rows].round(3), lives.life[rows]))]
    worst = int(order[0])
    _check_low_cycle(assessment, float(lives.parameter[worst]), notes)
    check_first_read_out(f"Weld '{weld.name}'", seam, safety, notes)
    if weld.method == "notch-stress":
        check_notch(weld, part, int(seam.nodes[worst]), notes)
    result = SeamResult(
        weld.name,
        weld.method,
        assessment.curve.title,
        seam.points,
        seam.distance if weld.on_a_toe else None,
        False,  # here a closed toe ends with its first point again
        part.mesh.node_ids[seam.nodes],
        lives.life,
        safety,
        lives.parameter,
        worst,
        basis=assessment.material.basis,
        **_extrapolation(seam, load, worst),
    )
    return SolvedWeld(weld, seam, assessment, result, order)


def _with_results(weld: Weld, rows: Indices, lives: LifeMap, notes: Notes) -> Indices:
    missing = np.isnan(lives.life[rows])
    if missing.all():
        raise InputError(
            f"Weld '{weld.name}' has no point with a stress in every frame of the load. Check "
            "where it lies, and have the solver write the stress there."
        )
    if missing.any():
        notes.warn(
            f"Weld '{weld.name}': {missing.sum():,} of its {len(rows):,} points have no results, "
            "and hold NaN. It may break at one of them. Have the solver write them.",
            code="missing-results",
            decisive=True,
        )
    return rows[~missing]


def _check_low_cycle(assessment: WeldAssessment, stress_range: float, notes: Notes) -> None:
    highest = assessment.curve.normal.strength(np.array([_FEWEST_CYCLES]), constant=True)[0]
    if stress_range > highest and assessment.weld.code != "ASME":
        notes.warn(
            f"Weld '{assessment.weld.name}' has a range of {stress_range:,.4g} MPa, which lasts "
            f"under {_FEWEST_CYCLES:,.0f} cycles. Its curve does not cover such lives, where the "
            "metal yields, so the life may be too long. Check the load and the units.",
            code="curve-extrapolated",
        )


def _extrapolation(seam: Seam, load: SeamLoads, row: int) -> dict[str, Any]:
    """The change of stress across the toe, between the two ends of the toe's largest cycle."""
    if not seam.readouts:
        return {}
    at_toe, *ahead = (
        [event.history().sampled(360).stress[0, :, 0] for event in one[row : row + 1].events]
        for one in (load.stress, *load.readouts)
    )
    event = int(np.argmax([np.ptp(path) for path in at_toe]))
    high, low = at_toe[event].argmax(), at_toe[event].argmin()
    ranges = [float(paths[event][high] - paths[event][low]) for paths in ahead]
    if load.stress.life_unit == "seconds":  # each row's cycle has its own phase and sign
        ranges = [float(np.ptp(paths[event])) for paths in ahead]
    return {
        "readout_distances": tuple(float(distances[row]) for distances, _ in seam.readouts),
        "readout_stresses": tuple(ranges),
        "extrapolated": float(np.ptp(at_toe[event])),
    }
