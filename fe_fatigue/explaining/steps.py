"""The steps from stress to life. The assessment that made the map works out every number."""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from fe_fatigue.assessment.explanation import Rainflow
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.explaining.criteria import mean_stress_rule
from fe_fatigue.loading import Load
from fe_fatigue.materials.curves import Curve, strength_at
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment
from fe_fatigue.methods.vibration.assessment import VibrationAssessment
from fe_fatigue.methods.vibration.timed.assessment import SweepAssessment
from fe_fatigue.models.lives import Lives
from fe_fatigue.models.shear_stress import torsion_of
from fe_fatigue.tensors import Array

Data = dict[str, Any]

_MOST_LISTED = 2000  # steps of a path, or counted cycles
_CLASSES = 10  # of cycle size
_NEUBER = (
    "σ ε(σ) = {}, where L is the elastic von Mises stress and ε(σ) = σ/E + "
    "(σ/coefficient)^(1/exponent). The first loading sets the mean; ranges follow Masing's rule."
)


def constants(value: Any) -> Any:
    """Return a curve or a rule as nested tables of its numbers."""
    if isinstance(value, Curve):
        return _points(value)
    if is_dataclass(value):
        return {field.name: constants(getattr(value, field.name)) for field in fields(value)}
    if hasattr(value, "_asdict"):
        return {name: constants(item) for name, item in value._asdict().items()}
    if isinstance(value, list | tuple):
        return [constants(item) for item in value]
    return value if isinstance(value, str | int | float | np.ndarray | np.generic) else None


def loads(job: Any, part: Part, row: int | Callable[[Array], Array], node: Assessment) -> Data:
    """Return the job's load tables, and the solver's stress in MPa in each frame that they name.

    `row` is the node's, or picks a weld's stress from that of all nodes.
    """
    tables, frames = job.as_dict(), part.results.frames
    found = {
        key: tables[key] for key in ("load", "sequence", "event", "vibration") if tables.get(key)
    }
    every = [number for number, frame in enumerate(frames, 1) if frame.has_stress]
    numbers = {number for factors in node.frame_factors(part.results) for number in factors}
    for holder in (tables, *tables.get("event", [])):
        for load in holder.get("load", []):
            numbers |= {load.get("frame") or every[0], load.get("imaginary")}
        if (sequence := holder.get("sequence")) is not None:
            numbers |= {*(sequence.get("frames") or every)}
            numbers |= {sequence.get("base"), sequence.get("fixed_frame")}
    pick = row if callable(row) else lambda stress: stress[row]
    named = [number for number in every if number in numbers or "vibration" in found]
    stresses = [{"frame": k, "stress": pick(frames[k - 1].read_stress()).copy()} for k in named]
    return found | {"frames": stresses}


def factors(zoning: Zoning, row: int, node: Assessment) -> list[Data]:
    """Return each event's factors on the fatigue strength. `total` is the product of the rest."""
    surface, heat = zoning.surface_factors[zoning.number[row]], zoning.temperature_factor
    found = []
    for number, total in enumerate(node.event_factors()[0]):
        size = node.size_in(number)
        support = 1.0 if size is None else size.support[0]
        found.append(
            {
                "event": _event_name(node, number),
                "support": support,
                "size": 1.0 if size is None else size.at(1.0)[0] / support,
                "surface": 1.0 if surface is None else surface[row],
                "temperature": 1.0 if heat is None else heat[row],
                "total": total,
            }
        )
    return found


def _event_name(node: Assessment, number: int) -> str | None:
    return node.load.event_names[number] if node.load.event_names else None


def to_life(node: Assessment, safety_factor: float) -> Data:
    """Return the steps from the load at one row to its fatigue life."""
    lives, shown = node.lives(), node.explain(safety_factor)
    life = float(lives.life[0])
    found: Data = {
        "method": node.summary,
        "material": node.material.as_dict(),
        "parameter": {"name": shown.parameter_name, "value": lives.parameter[0]},
        "events": [
            {"name": name, "repeats": repeats, "share": share, "damage": share / life}
            for name, repeats, share in shown.events
        ],
        "fatigue_life": life,
    }
    if node.plane_rule:
        found["plane"] = {"rule": node.plane_rule, "normal": lives.normal[0]}
    if node.load.life_unit != "seconds":
        found["stress"] = [_path(event.history().sampled(72)) for event in node.true_load().events]
    if shown.rainflow:
        found["cycles"] = _cycles(shown.rainflow) | {"event": shown.event}
    if shown.channels:
        found["channels"] = [
            {"load": number, "damage_left_without": one.without, "damage_alone": one.alone}
            for number, one in enumerate(shown.channels, 1)
        ]
    if shares := node.mode_shares():
        found["mode_shares"] = shares
    if isinstance(node, CriticalPlaneAssessment) and isinstance(lives, Lives):
        found |= _critical_plane(node, lives)
    if isinstance(node, VibrationAssessment):
        found |= _vibration(node)
    return found


def _path(history: Any) -> Data:
    """The steps of one row; of a long history, only each component's least and greatest."""
    found: Data = {"steps": history.steps}
    for name in ("stress", "strain"):
        if (values := getattr(history, name)) is not None:
            found[f"least_{name}"], found[f"greatest_{name}"] = values[0].min(0), values[0].max(0)
            found[name] = values[0] if history.steps <= _MOST_LISTED else None
    return found


def _cycles(counted: Rainflow) -> Data:
    ranges, damage = counted.ranges, counted.damage
    edges = np.linspace(0, ranges.max(initial=0) or 1, _CLASSES + 1)
    counts, sums = (np.histogram(ranges, edges, weights=w)[0] for w in (counted.counts, damage))
    order = np.argsort(-damage, kind="stable")
    return {
        "quantity": counted.quantity,
        "damage": damage.sum(),
        "by_size": [
            {"from": edges[k], "to": edges[k + 1], "count": counts[k], "damage": sums[k]}
            for k in np.flatnonzero(counts)[::-1]
        ],
        "most_damaging": [
            {
                "range": ranges[k],
                "mean": counted.means[k],
                "count": counted.counts[k],
                "damage": damage[k],
            }
            | {name: values[k] for name, values in counted.quantities.items()}
            for k in order[:_MOST_LISTED]
        ],
        "damage_of_the_rest": damage[order[_MOST_LISTED:]].sum(),
    }


def _critical_plane(node: CriticalPlaneAssessment, lives: Lives) -> Data:
    model, criterion, load = node.model, node.model.criterion, node.effective_load()
    acts_on = "the alternating stress"
    if criterion.stress_life:
        acts_on = "the local stress" if criterion.factors_divide_stress else "the parameter"
    found: Data = {
        "factors_divide": acts_on,
        "formula": _unwrapped(inspect.getdoc(inspect.getmodule(criterion.calibrate)) or ""),
        "constants": constants(model.calibration.constants) or {},
        "plane": {"rule": model.plane, **_on_plane(node, lives)},
    }
    if corrected := [event for event in load.events if event.notch]:
        limit = corrected[0].history().limit_load
        found["notch"] = {
            "rule": "neuber" if limit is None else "seeger-heuler",
            "formula": _NEUBER.format("L²/E" if limit is None else "L Kp ε(L/Kp)"),
            "limit_load_factor": None if limit is None else limit[0],
            "cyclic_curve": constants(model.cyclic),
        }
    if (curve := model.calibration.curve) is not None and not criterion.life:
        found["curve"] = _points(curve)
    if node.name == "shear-stress" and (torsion := torsion_of(model.material, model.options)):
        found["torsion_curve"] = _points(torsion)
    if "mean_stress" in criterion.options:
        found["mean_stress_rule"] = mean_stress_rule(model)
    if model.calibration.limit:
        found["fatigue_limit"] = model.calibration.limit
    if isinstance(node, SweepAssessment):  # no one path stands for all its frequencies
        return found
    found["local"] = [_path(model.path(event)) for event in load.events]
    if load.event_names and not model.on_one_plane:
        found["event_planes"] = [
            _event_plane(node, event, number) for number, event in enumerate(load.events)
        ]
    return found


def _points(curve: Curve) -> Data:
    """The curve at each decade of life. The material holds its constants."""
    decades = np.array([10.0**power for power in range(1, 13)])
    return {"cycles": decades, "parameter": strength_at(curve, decades)}


def _on_plane(node: CriticalPlaneAssessment, lives: Lives) -> Data:
    read = {name: lives.planes[name][0] for name in node.model.criterion.uses}
    return {"normal": lives.normal[0], "quantities": read}


def _event_plane(node: CriticalPlaneAssessment, event: Load, number: int) -> Data:
    lives, damage = node.model.lives_and_damage(event, node.event_factors()[:, [number]])
    own = {"parameter": lives.parameter[0], "damage_once": damage[0]}
    return {"event": _event_name(node, number), **_on_plane(node, lives), **own}


def _vibration(node: VibrationAssessment) -> Data:
    strength = node.strength
    profiles = [
        {
            "event": _event_name(node, number),
            "share_of_time": node.load.repeats[number],
            "rms_stress": response.rms[0],
            "mean_stress": strength.mean_stress(response, node.residual)[0],
            "moments_0_1_2_4": response.at_nodes.moments[0],
            "mean_frequency": response.mean_frequency[0],
            "damage_per_second": strength.damage_rates(response, node.residual, factor)[0],
        }
        for number, (response, factor) in enumerate(
            zip(node.responses, node.event_factors().T, strict=True)
        )
    ]
    return {
        "profiles": profiles,
        "factors_divide": "the amplitude",
        "mean_stress_rule": strength.rule_name,
        "constants": constants(strength.rule),
        "curve": _points(strength.curve),
    }


def _unwrapped(text: str) -> str:
    """Join the lines that a full line runs on into, so that the terminal can wrap them."""
    return re.sub(r"(?<=[^\n]{85})\n(?=\S)", " ", text)
