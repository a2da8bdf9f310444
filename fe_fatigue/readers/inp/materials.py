"""The materials of a deck, with their elastic constants."""

import math

from fe_fatigue.mesh.cells import SolverMaterial
from fe_fatigue.readers.inp.cards import Card
from fe_fatigue.readers.inp.data import real_or_nan

# Materials that agree in these give one stress for one strain, whatever their names.
_BEHAVIOUR = {"ELASTIC", "PLASTIC", "DEFORMATIONPLASTICITY", "CYCLICHARDENING", "EXPANSION"}
_BEHAVIOUR |= {"CREEP", "HYPERELASTIC", "HYPERFOAM", "USERMATERIAL", "CASTIRONPLASTICITY"}


def read_materials(cards: list[Card]) -> dict[str, SolverMaterial]:
    """Return each *MATERIAL by its name, with moduli in the deck's unit of stress."""
    options: dict[str, list[Card]] = {}
    current: list[Card] = []
    for card in cards:
        if card.keyword == "MATERIAL":
            current = options[card.parameters.get("NAME", "")] = []
        elif card.keyword in _BEHAVIOUR:
            current.append(card)
    return {name: _material(name, own) for name, own in options.items()}


def _material(name: str, cards: list[Card]) -> SolverMaterial:
    moduli: list[float] = []
    behaviour = []
    for card in cards:
        rows = [[_value(field) for field in fields if field] for _, fields in card.lines()]
        behaviour.append(f"{card.keyword} {rows}")
        if card.keyword == "DEFORMATIONPLASTICITY" or (
            card.keyword == "ELASTIC" and card.parameters.get("TYPE", "ISO").startswith("ISO")
        ):
            firsts = (row[0] for row in rows if row)
            moduli = [e for e in firsts if isinstance(e, float) and 0 < e < math.inf]
    return SolverMaterial(name, tuple(moduli), "; ".join(sorted(behaviour)))


def _value(field: str) -> float | str:
    """A parameter or a distribution may stand for a number."""
    return field if math.isnan(value := real_or_nan(field)) else value
