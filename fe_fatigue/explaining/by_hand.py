"""One node's life as a calculation that a checker can repeat: a sheet for each event."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.explaining.criteria import MODELS, Cycle, parameter_lines
from fe_fatigue.explaining.factors import factor_lines
from fe_fatigue.explaining.lives import life_lines
from fe_fatigue.explaining.sheet import Sheet
from fe_fatigue.explaining.steps import Data
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment
from fe_fatigue.size_effect.settings import SizeEffect


def by_hand(
    part: Part, zoning: Zoning, row: int, settings: SizeEffect, life: float, walk: Data
) -> Data:
    """Return `events`, each with its sheets `factors`, `parameter` and `life`; and their `sum`.

    Only the models of the recommended route have more than the factors.
    """
    node = zoning.assessment_at(row)
    events: list[Data] = [
        {"event": name, "factors": factor_lines(part, zoning, row, settings, number, life)}
        for number, name in enumerate(node.load.event_names or [None])
    ]
    if not (
        isinstance(node, CriticalPlaneAssessment)
        and node.name in MODELS
        and node.load.life_unit != "seconds"
    ):
        return {"events": events}
    for number, sheets in enumerate(events):
        sheets |= _one_event(node, number, walk["plane"]["normal"])
    return {"events": events, "sum": _sum(node, events, walk) if node.gives_life else None}


def _one_event(node: CriticalPlaneAssessment, number: int, normal: np.ndarray) -> Data:
    model, load = node.model, node.effective_load()
    event, strength = load.events[number], node.event_factors()[:, [number]]
    on_one_plane = bool(load.event_names) and model.on_one_plane
    counted = on_one_plane or event.counted
    if on_one_plane:
        summed = model.count([event], np.ones(1), normal[None].copy(), strength)
        lives, damage = summed.lives, summed.damage[:, 0]
    else:
        lives, damage = model.lives_and_damage(event, strength)
    cycle = Cycle(lives.planes[0], float(lives.parameter[0]), counted)
    life = life_lines(model, cycle.parameter)
    if event.counted:
        meaning = "damage of one pass: count / N, summed over this and every other counted cycle"
        life.add("D", damage[0], meaning)
    elif node.gives_life and not load.is_one_cycle:
        life.add("D", damage[0], "damage of one cycle", "1 / N")
    return {"parameter": parameter_lines(model, cycle), "life": life}


def _sum(node: CriticalPlaneAssessment, events: list[Data], walk: Data) -> Sheet:
    sheet, formula = Sheet(), "N" if node.load.is_one_cycle else "1 / D"
    if node.load.event_names:
        terms = []
        for k, (sheets, repeats) in enumerate(zip(events, node.load.repeats, strict=True), 1):
            sheet.add(f"D{k}", sheets["life"].value("D"), f"D of the event {sheets['event']}")
            sheet.add(f"r{k}", repeats, "its repeats")
            terms.append(f"r{k} × D{k}")
        for between in walk["events"][len(events) :]:
            sheet.add("Db", between["damage"], "damage of the one cycle between events")
            terms.append("Db")
        formula = f"1 / ({' + '.join(terms)})"
    if walk["fatigue_life"] >= LONGEST_LIFE:
        sheet.add("life", LONGEST_LIFE, "lives are cut off here", unit=node.load.life_unit)
    else:
        sheet.add("life", walk["fatigue_life"], "fatigue life", formula, node.load.life_unit)
    return sheet
