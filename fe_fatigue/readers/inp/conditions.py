"""The deck's ties, contact, cyclic symmetry and symmetry conditions."""

import re
from collections.abc import Iterator

import numpy as np

from fe_fatigue.mesh.conditions import Conditions, Cyclic, Held, Pair
from fe_fatigue.notes import Notes
from fe_fatigue.readers.inp.cards import Card, label
from fe_fatigue.readers.inp.data import real_or_nan
from fe_fatigue.readers.inp.deck import Deck
from fe_fatigue.readers.inp.model import Scope
from fe_fatigue.readers.inp.steps import tied_interactions
from fe_fatigue.readers.inp.surfaces import Names, placed
from fe_fatigue.tensors import Indices

_MIRRORS = {"XSYMM": 0, "YSYMM": 1, "ZSYMM": 2}
_CALLED_SYMMETRY = re.compile(r"(?<!A)(?<!ANTI)(?<!ANTI[-_])SYM")
Placed = list[tuple[str, Card]]


def read_conditions(
    deck: Deck, cards: list[Card], scopes: dict[str, Scope], notes: Notes
) -> Conditions:
    """Return what the cards say of the deck's faces."""
    owned = list(placed(cards, scopes))
    names, bonding = Names(deck, owned, scopes[""]), tied_interactions(cards)
    ties: list[Pair] = []
    contacts: list[Pair] = []
    cuts = []
    for owner, card in owned:
        given = card.parameters
        if card.keyword == "TIE" and "CYCLICSYMMETRY" in given:
            cuts += [side for p in _pairs(owner, card, names) for side in (p.first, p.second)]
        elif card.keyword == "TIE" and "MULTISTAGE" not in given:
            ties += _pairs(owner, card, names)
        elif card.keyword == "CONTACTPAIR":
            if "TIED" in given or given.get("INTERACTION") in bonding:
                ties += _pairs(owner, card, names)
            else:
                contacts += _pairs(owner, card, names)
    cyclic = list(_cyclic(cards, np.concatenate(cuts) if cuts else None, notes))
    general = any(card.keyword == "CONTACT" for card in cards)
    tightened = any(card.keyword == "PRE-TENSIONSECTION" for card in cards)
    return Conditions(ties, contacts, general, cyclic, _held(owned, names), tightened)


def _pairs(owner: str, card: Card, names: Names) -> Iterator[Pair]:
    gap = real_or_nan(card.parameters.get("POSITIONTOLERANCE", card.parameters.get("ADJUST", "")))
    for _, fields in card.lines():
        first, second = [*map(label, fields), ""][:2]
        sides = names.surface(owner + first), names.surface(owner + (second or first))
        yield Pair(*sides, gap if 0 < gap < np.inf else 0.0)


def _cyclic(cards: list[Card], cuts: Indices | None, notes: Notes) -> Iterator[Cyclic]:
    for card in cards:
        if card.keyword == "CYCLICSYMMETRYMODEL":
            count = real_or_nan(card.parameters.get("N", ""))
            numbers = [real_or_nan(text) for _, fields in card.lines() for text in fields]
            axis = np.reshape([*numbers, *[0.0] * 6][:6], (2, 3))
            yield Cyclic(int(count) if 1 < count < 1e6 else 0, axis, cuts)
        elif card.keyword == "SELECTCYCLICSYMMETRYMODES" and card.parameters.get("NMAX") != "0":
            notes.warn(
                "The deck has cyclic symmetry modes with nodal diameters. In those, the sectors "
                "carry different stresses, and only the deck's own sector is judged: another "
                "may have a much shorter life. For such frames, solve the whole ring.",
                code="sectors-differ",
                decisive=True,
            )


def _held(cards: Placed, names: Names) -> list[Held]:
    """A plane counts only if it is held at zero in every step."""
    if not any(card.keyword == "BOUNDARY" for _, card in cards):
        return []
    count = len(names.deck.points)
    fixed, named = np.zeros((2, count, 3), bool)
    always, local, skew = np.ones((count, 3), bool), np.zeros(count, bool), np.zeros(count, bool)
    renewed = False
    for owner, card in cards:
        if card.keyword == "TRANSFORM":
            local[names.nodes(owner + card.parameters.get("NSET", ""))] = True
        elif card.keyword == "ENDSTEP":
            always &= fixed
            renewed = False
        elif card.keyword == "BOUNDARY":
            if card.parameters.get("OP") == "NEW" and not renewed:
                fixed[:], renewed = False, True
            for _, fields in card.lines():
                name, first, last, value = [*map(label, fields), "", "", ""][:4]
                rows, axes = names.nodes(owner + name), _directions(first, last)
                skew[rows] |= first.endswith("ASYMM")
                if "FIXED" not in card.parameters:  # that keeps what there is
                    driven = card.parameters.keys() & {"SUBMODEL", "USER"}
                    fixed[rows, axes] = real_or_nan(value) == 0 and not driven
                called = axes.stop - axes.start == 1 and _CALLED_SYMMETRY.search(name)
                if first in _MIRRORS or (called and real_or_nan(value) == 0):
                    named[rows, axes] = True
    always &= fixed
    doubtful = skew | (named.any(axis=1) & local) | (named & ~always).any(axis=1)
    sliding = always & ~always.all(axis=1, keepdims=True)
    found = [Held(np.flatnonzero(doubtful), None, True)]
    found.append(Held(np.flatnonzero(local & sliding.any(axis=1) & ~doubtful), None, False))
    for axis in range(3):
        held = always[:, axis] & ~local
        found.append(Held(np.flatnonzero(held & named[:, axis]), axis, True))
        found.append(Held(np.flatnonzero(held), axis, False))
    return [held for held in found if len(held.nodes)]


def _directions(first: str, last: str) -> slice:
    """The displacements, of the three, that a line of *BOUNDARY holds."""
    if first in _MIRRORS:
        return slice(_MIRRORS[first], _MIRRORS[first] + 1)
    if first in ("ENCASTRE", "PINNED"):
        return slice(0, 3)
    start, stop = real_or_nan(first), real_or_nan(last) or real_or_nan(first)
    if not 0 <= start <= min(stop, 3):
        return slice(0, 0)
    return slice(max(int(start) - 1, 0), int(min(stop, 3)))
