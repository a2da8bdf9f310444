"""One node of a stored run, from the solver's stress to its life, as plain data."""

import math
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fe_fatigue.analysis import Worked, analyse
from fe_fatigue.assessment.part.sides import SIDE_NAMES
from fe_fatigue.assessment.section.static import describe_section
from fe_fatigue.assessment.solving import Progress, recalling
from fe_fatigue.assessment.verdict import location
from fe_fatigue.explaining import steps
from fe_fatigue.explaining.by_hand import by_hand
from fe_fatigue.explaining.places import Place
from fe_fatigue.explaining.recalled import recall
from fe_fatigue.explaining.steps import Data
from fe_fatigue.explaining.stored import StoredRun
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.tensors import COMPONENTS

_SAME_LIFE = 1e-3


def explain(folder: Path, place: Place, progress: Progress) -> Data:
    """Return the steps to the life at `place`, of the run in `folder`."""
    stored = StoredRun.open(folder)
    worked, index, fields, notes, remarks = _at_one_node(stored, place, progress) or _in_full(
        stored, place, progress
    )
    found, part = worked.findings, worked.part
    if fields.get("weld"):
        walk = _in_weld(worked, index, int(fields["weld"]))
    else:
        walk = _in_metal(worked, index, fields, remarks)
    where = location(part, index, int(fields.get("shell_side", 0)))
    return {
        "life": fields["life"],
        "life_unit": found.life_unit,
        "safety_factor": fields["safety_factor"],
        "design_life": found.job.analysis.design_life,
        **{key: where[key] for key in ("node", "instance", "side", "position")},
        "remarks": remarks,
        "components": COMPONENTS,
        **walk,
        "map": fields,
        **notes,
    }


class _Again(NamedTuple):
    """A job that was solved again."""

    worked: Worked
    row: int  # the node's, in the map
    fields: Data  # the map's values there
    notes: Data
    remarks: list[str]


def _at_one_node(stored: StoredRun, place: Place, progress: Progress) -> _Again | None:
    """Take the other nodes' lives from the stored map. None unless the node's life is as stored."""
    if "diagnostics" not in stored.summary or "parameter" not in stored.arrays:
        return None
    with recalling(partial(recall, stored, place)):
        worked = analyse(stored.job, progress, None)
    found, arrays = worked.findings, stored.arrays
    stored.refuse_new_inputs(found.inputs)
    if not np.array_equal(arrays["node_id"], found.fields["node_id"]):
        return None
    row, remarks = place.find(found.results.mesh, arrays["life"], stored.summary)
    fields = {name: values[row] for name, values in arrays.items()}
    estimated = fields.get("estimated") and not fields.get("weld")
    if not (estimated or _same(fields["life"], found.fields["life"][row])):
        return None
    notes = {key: stored.summary[key] for key in found.notes.as_dict()}
    return _Again(worked, row, fields, notes, remarks)


def _in_full(stored: StoredRun, place: Place, progress: Progress) -> _Again:
    worked = analyse(stored.job, progress, None)
    found = worked.findings
    stored.refuse_new_inputs(found.inputs)
    row, remarks = place.find(found.results.mesh, found.fields["life"], stored.summary)
    lives = {"shortest life": (stored.summary["failure"].get("life"), found.failure.life)}
    if np.array_equal(stored.arrays.get("node_id", []), found.fields["node_id"]):
        lives["life at this node"] = stored.arrays["life"][row], found.fields["life"][row]
    for name, (then, now) in lives.items():
        if not _same(then, now):
            remarks.append(
                f"The stored run's {name} is {then or math.nan:.4g}, and the same job now gives "
                f"{now:.4g}: the program or its library has changed. These steps are today's, and "
                "do not explain the stored map. Run the job again."
            )
            break
    fields = {name: values[row] for name, values in found.fields.items()}
    return _Again(worked, row, fields, found.notes.as_dict(), remarks)


def _same(then: float | None, now: float) -> bool:
    return bool(np.isclose(math.nan if then is None else then, now, _SAME_LIFE, 0, equal_nan=True))


def _in_metal(worked: Worked, index: int, fields: Data, remarks: list[str]) -> Data:
    part, metal = worked.part, worked.metal
    if metal is None:
        remarks.append("No life: the job judges welds only, and none has a point at this node.")
        return {}
    (zoning, solution, static), final = metal, metal.solution.final
    numbers = np.arange(len(final.life))
    folded = part.sides.fold({"life": final.life, "parameter": final.parameter, "row": numbers})
    row = int(folded["row"][index])
    if not zoning.solved[row]:
        remarks.append(
            "No life: the node is below the surface, and analysis.surface_only is set."
            if np.isfinite(zoning.peak[row])
            else "No life: the node has no stress in some frame of the load."
        )
        return {}
    if worked.welds and np.isnan(fields["parameter"]):
        remarks.append("No life: the node is next to a weld, whose curve stands for it.")
        return {}
    if part.excluded[row]:
        remarks.append("The node is in geometry.exclude, so it has no part in the verdict.")
    node = zoning.assessment_at(row)
    walk = {
        "model": node.name,
        "loads": steps.loads(worked.findings.job, part, row, node),
        "residual_stress": None if node.residual is None else node.residual[0],
        "factors": steps.factors(zoning, row, node),
        **steps.to_life(node, float(solution.safety_factor[row])),
    }
    settings = worked.findings.job.size_effect
    walk["by_hand"] = by_hand(part, zoning, row, settings, float(final.life[row]), walk)
    if len(rows := np.flatnonzero(part.sides.origin == index)) > 1:
        sides = part.sides.of_rows(final.parameter)
        walk["sides"] = [
            {
                "side": SIDE_NAMES[int(sides[k])],
                "material": zoning.assessment_at(k).material.name,
                "life": final.life[k],
            }
            for k in rows.tolist()
        ]
        remarks.append("The node has several sides or metals. The map holds the worst, shown here.")
    if np.isfinite(static[row]):
        walk["static_usage"] = static[row]
    if static[row] > 1:
        section = describe_section(part, zoning, static, row)
        remarks.append(f"Static failure, whatever the fatigue life: {section}.")
    elif solution.estimated[row]:
        remarks.append(
            "The map holds an estimate at this node. The steps search it in full, as "
            "analysis.exact = true would."
        )
    elif not node.gives_life:
        remarks.append("The model has no curve: it says only whether the fatigue limit is passed.")
    elif final.life[row] >= LONGEST_LIFE:
        remarks.append(f"Lives are cut off at {LONGEST_LIFE:g}.")
    elif not _same(walk["fatigue_life"], final.life[row]):
        remarks.append(
            "The support depends on the life, and the curve jumps here, as at a fatigue limit. "
            "The life is that at which the support takes the node across the jump."
        )
    return walk


def _in_weld(worked: Worked, index: int, number: int) -> Data:
    one, part = worked.welds[number - 1], worked.part
    row = int(one.order[part.sides.origin[one.seam.nodes[one.order]] == index][0])
    node = one.assessment[row : row + 1]
    weld: dict[str, Any] = {
        "name": one.weld.name,
        "method": one.weld.method,
        "point": one.result.points[row],
        "thickness": node.thickness[0],
        "stress_factor": node.curve.stress_factor(node.thickness)[0],
    }

    def at_seam(nodal: Any) -> Any:
        return one.seam.local(nodal, one.seam.stress)[row]

    return {
        "model": node.name,
        "weld": weld,
        "loads": steps.loads(worked.findings.job, part, at_seam, node),
        **steps.to_life(node, float(one.result.safety_factor[row])),
        "curve": steps.constants(node.curve),
    }
