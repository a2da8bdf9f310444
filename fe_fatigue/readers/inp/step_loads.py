"""Which loads act in each step. A load stays on until it is replaced, or removed by OP=NEW."""

from collections.abc import Iterator

import numpy as np

from fe_fatigue.mesh import Mesh
from fe_fatigue.readers.inp.cards import Card, label
from fe_fatigue.readers.inp.data import real_or_nan
from fe_fatigue.readers.inp.steps import Step
from fe_fatigue.readers.raw import Applied

_AT_NODES = ("CLOAD", "BOUNDARY", "TEMPERATURE")
_DISTRIBUTED = ("DLOAD", "DSLOAD")
# What the load acts on: keyword, then node, element or surface, then direction or kind.
_Acting = dict[tuple[str, str, str], Applied]


def loads_by_step(steps: list[Step], mesh: Mesh, calculix: bool) -> list[frozenset[Applied]]:
    """Return the loads that act in each step, each with the step that applied it."""
    if len(steps) <= 2:
        return [frozenset()] * len(steps)
    reader, found = _Reader(steps, mesh, calculix), []
    general: _Acting = {}
    for step in steps:
        acting = general
        if step.perturbation and not calculix:
            acting = {}  # Abaqus sets the general loads aside, and returns to them
        elif "PERTURBATION" in step.parameters or (
            step.perturbation and "FREQ" not in step.procedure
        ):  # CalculiX drops them for good, and carries on with this step's
            acting = general = {at: load for at, load in general.items() if at[0] == "BOUNDARY"}
        reader.apply(step, acting)
        found.append(frozenset(acting.values()))
    return found


class _Reader:
    def __init__(self, steps: list[Step], mesh: Mesh, calculix: bool) -> None:
        self.mesh, self.calculix = mesh, calculix
        self.expands = bool(steps[0].find("EXPANSION"))
        tables = (card for step in steps for card in step.find("AMPLITUDE"))
        self.amplitudes = {card.parameters.get("NAME"): card for card in tables}
        self.initial = {
            node: _number(fields, 1)
            for card in steps[0].find("INITIALCONDITIONS")
            if self.expands and card.parameters.get("TYPE") == "TEMPERATURE"
            for _, fields in card.lines()
            for node in self._nodes(fields[0])
        }
        self.spent: list[tuple[str, str, str]] = []

    def apply(self, step: Step, acting: _Acting) -> None:
        """Change `acting` from the loads of the step before to those of this one."""
        for at in self.spent:
            acting.pop(at, None)
        self.spent, before = [], dict(acting)
        cards = step.find(*_AT_NODES, *_DISTRIBUTED)
        renewed = {self._family(card) for card in cards if card.parameters.get("OP") == "NEW"}
        for at in [at for at in acting if at[0] in renewed]:
            del acting[at]
        for card in cards:
            load, ends_at_zero = Applied(card.keyword, max(step.number, 1)), self._ends(card, step)
            for at, is_load in self._entries(card):
                if "FIXED" in card.parameters:  # as a bolt keeps its pre-tension
                    force = ("CLOAD", *at[1:])
                    if held := before.get(force) or before.get(at):
                        acting[at] = held
                elif is_load:
                    acting[at] = load
                    self.spent += [at] * ends_at_zero
                else:
                    acting.pop(at, None)

    def _family(self, card: Card) -> str:
        return "DLOAD" if self.calculix and card.keyword == "DSLOAD" else card.keyword

    def _entries(self, card: Card) -> Iterator[tuple[tuple[str, str, str], bool]]:
        """Each place that the card loads, and whether the load is other than zero."""
        family = self._family(card)
        if family == "TEMPERATURE" and not self.expands:
            return
        if family == "TEMPERATURE" and "FILE" in card.parameters:
            yield (family, "", ""), True
            return
        for _, fields in card.lines():
            kind = label([*fields, ""][1])
            if family in _DISTRIBUTED:  # replaced only under the same set, element or surface
                yield (family, label(fields[0]), kind), _number(fields, 2) != 0
                continue
            value = _number(fields, {"TEMPERATURE": 1, "CLOAD": 2, "BOUNDARY": 3}[family])
            directions = [""] if family == "TEMPERATURE" else [kind]
            if family == "BOUNDARY" and kind.isdecimal() and [*fields, "", ""][2].isdecimal():
                directions = [str(n) for n in range(int(kind), min(int(fields[2]), 30) + 1)]
            for node in self._nodes(fields[0]):
                unloaded = self.initial.get(node, 0.0) if family == "TEMPERATURE" else 0.0
                for direction in directions:
                    yield (family, node, direction), value != unloaded

    def _nodes(self, written: str) -> list[str]:
        name, instances = label(written), self.mesh.node_instances
        if (rows := self.mesh.sets.get(name)) is None or not len(rows):
            return [name]
        ids = self.mesh.node_ids[rows].tolist()
        if instances is None:
            return list(map(str, ids))
        return [f"{owner}.{n}".lstrip(".") for owner, n in zip(instances[rows], ids, strict=True)]

    def _ends(self, card: Card, step: Step) -> bool:
        """Whether the card's amplitude has taken it back to zero when the step ends."""
        table = self.amplitudes.get(card.parameters.get("AMPLITUDE", ""))
        if table is None or not step.period or table.parameters.get("TIME") == "TOTALTIME":
            return False
        if table.parameters.get("DEFINITION", "TABULAR") not in ("TABULAR", "SMOOTHSTEP"):
            return False
        fields = [field for _, row in table.lines() for field in row if field]
        values = [_number(fields, n) for n in range(len(fields) // 2 * 2)]
        return bool(values) and bool(np.interp(step.period, values[::2], values[1::2]) == 0)


def _number(fields: list[str], column: int) -> float:
    """A field that is left off is zero."""
    return real_or_nan(fields[column]) if column < len(fields) else 0.0
