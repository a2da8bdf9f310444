"""The steps of a deck: what each solves, for how long, and what makes it nonlinear."""

from contextlib import suppress
from dataclasses import dataclass, field

from fe_fatigue.errors import InputError
from fe_fatigue.readers.inp.cards import Card, label
from fe_fatigue.readers.inp.data import real

_TIMED = {"STATIC", "DYNAMIC", "VISCO", "HEATTRANSFER", "MODALDYNAMIC"}
_TIMED |= {"COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT"}
_UNTIMED = {"FREQUENCY", "COMPLEXFREQUENCY", "BUCKLE", "STEADYSTATEDYNAMICS"}
_OTHER_CLOCK = {"RIKS", "TIMERESET", "TOTALTIMEATSTART"}
_MESH = {"NODE", "ELEMENT", "NSET", "ELSET"}


@dataclass
class Step:
    """The cards from one *STEP to the next. Number 0 holds those before the first."""

    number: int
    parameters: dict[str, str] = field(default_factory=dict)
    cards: list[Card] = field(default_factory=list)

    def find(self, *keywords: str) -> list[Card]:
        """Return the cards with any of these keywords, in the deck's order."""
        return [card for card in self.cards if card.keyword in keywords]

    @property
    def procedure(self) -> str:
        """The keyword that says what is solved, or "" if it is not known."""
        return next((card.keyword for card in self.find(*_TIMED, *_UNTIMED)), "")

    @property
    def perturbation(self) -> bool:
        """Whether the step is linear, and its results leave out the state before it."""
        return "PERTURBATION" in self.parameters or self.procedure in {*_UNTIMED, "MODALDYNAMIC"}

    @property
    def period(self) -> float | None:
        """The step time at its end: 0 for modes and frequencies, None if it is not known."""
        if self.procedure not in _TIMED:
            return 0.0 if self.procedure else None
        card = self.find(self.procedure)[0]
        if card.parameters.keys() & _OTHER_CLOCK:
            return None
        for place, fields in card.lines():
            with suppress(InputError):  # a *PARAMETER
                return real([*fields, ""][1], place) or 1.0
            return None
        return 1.0


def read_steps(cards: list[Card]) -> list[Step]:
    """Return the model's cards as step 0, and then each step."""
    steps = [Step(0)]
    for card in cards:
        if card.keyword == "STEP":
            steps.append(Step(len(steps), card.parameters))
        elif card.keyword not in _MESH:
            steps[-1].cards.append(card)
    return steps


def end_times(steps: list[Step], calculix: bool) -> list[float | None]:
    """Return the total time at the end of each step. Abaqus counts general steps alone."""
    ends: list[float | None] = [0.0]
    for step in steps[1:]:
        period = step.period if calculix or not step.perturbation else 0.0
        ends.append(None if period is None or ends[-1] is None else ends[-1] + period)
    return ends


def nonlinearities(steps: list[Step]) -> list[str]:
    """Return for each step why its stress is not in proportion to its load, or ""."""
    causes, cause, large, tied = [], "", False, tied_interactions(steps[0].cards)
    for step in steps:
        for card in step.cards:
            cause = cause or _nonlinearity(card, tied)
        if "NLGEOM" in step.parameters and not step.perturbation:
            large = step.parameters["NLGEOM"] != "NO"
        causes.append("" if step.perturbation else cause or "NLGEOM" * large)
    return causes


def _nonlinearity(card: Card, tied: set[str]) -> str:
    match card.keyword:
        case "CONTACTPAIR" if "TIED" in card.parameters:
            return ""
        case "CONTACTPAIR" | "CONTACT":
            return "" if card.parameters.get("INTERACTION") in tied else "contact"
        case "GAP":
            return "gap elements"
        case "SPRING" if "NONLINEAR" in card.parameters:
            return "nonlinear springs"
    return ""


def tied_interactions(cards: list[Card]) -> set[str]:
    """Return the names of the interactions through which CalculiX ties a contact pair."""
    found, name = set(), ""
    for card in cards:
        if card.keyword == "SURFACEINTERACTION":
            name = card.parameters.get("NAME", "")
        elif card.parameters.get("PRESSURE-OVERCLOSURE") == "TIED":
            found.add(name)
    return found


def last_with_stress(steps: list[Step], requests: tuple[str, ...]) -> Step | None:
    """Return the last step in time that is sure to write its final stress by these keywords."""
    last, writes = None, False
    for step in steps:
        if cards := step.find(*requests):  # else those of the step before still hold
            writes = any(map(_writes_final_stress, cards))
        if writes and step.number and step.period:
            last = step
    return last


def _writes_final_stress(card: Card) -> bool:
    names = {label(name) for _, fields in card.lines() for name in fields}
    never = card.parameters.get("FREQUENCY") == "0"
    return "S" in names and not never and "TIMEPOINTS" not in card.parameters
