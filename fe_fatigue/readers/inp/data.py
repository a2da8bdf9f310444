"""The numbers under a card: in bulk where the lines are regular, otherwise one by one."""

import io
import math
import re

import numpy as np

from fe_fatigue.readers.inp.cards import Card, Place
from fe_fatigue.readers.labels import LARGEST_LABEL
from fe_fatigue.tensors import Array, Indices

_FULL_LINE = 8  # entries. After fewer, a closing comma is only a habit of the writing program
# As in "- 1.5 E 3". Between digits, a blank may be a lost comma, and stays.
_INNER_BLANKS = re.compile(r"(?<=[-+e]) +|(?<! ) +(?=e)")
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+]\d)")


def real_or_nan(field: str) -> float:
    """Return the number as Fortran reads it: 1.5D3, 1.5+3, and an empty field for zero.

    What is no number, such as a *PARAMETER, gives NaN.
    """
    text = _INNER_BLANKS.sub("", field.lower().replace("d", "e"))
    try:
        value = float(_BARE_EXPONENT.sub("e", text) or 0)
    except ValueError:
        return math.nan
    return value if abs(value) < 1e100 else math.nan


def real(field: str, place: Place) -> float:
    """Return the number, and refuse anything else."""
    if math.isnan(value := real_or_nan(field)):
        hint = ". Put in the value of the *PARAMETER" if field.startswith("<") else ""
        raise place.error(f"'{field[:40]}' is not a number{hint}")
    return value


def reals(fields: list[str], place: Place, count: int) -> Array:
    """Return the first `count` numbers, with zero for those that are left off."""
    return np.array([real(field, place) for field in (fields + [""] * count)[:count]])


def integer(field: str, place: Place) -> int:
    """Return a node or element number, and refuse anything else."""
    if not (re.fullmatch(r"\+?[0-9]{1,10}", field) and int(field) <= LARGEST_LABEL):
        raise place.error(f"'{field[:40]}' is not the number of a node or an element")
    return int(field)


def node_table(card: Card) -> tuple[Indices, Array]:
    """Return a *NODE card's numbers (nodes,) and coordinates (nodes, 3)."""
    if (table := _regular_nodes(card.text)) is None:
        rows = [[integer(row[0], at), *_coordinates(row[1:], at)] for at, row in card.lines()]
        table = np.array(rows).reshape(-1, 4)
    return table[:, 0].astype(np.int64), np.pad(table[:, 1:], ((0, 0), (0, 4 - table.shape[1])))


def _coordinates(fields: list[str], place: Place) -> Array:
    if any(fields[6:]):
        raise place.error("expected a node's number and its coordinates, between commas")
    return reals(fields, place, 3)


def _regular_nodes(text: str) -> Array | None:
    if not text.strip(", \t\n"):
        return None
    try:
        lines = io.BytesIO((text + "\n").replace(",\n", "\n").encode())
        table = np.loadtxt(lines, delimiter=",", comments=None, ndmin=2)
    except ValueError:
        return None
    if table.shape[1] not in (3, 4) or not (np.abs(table) <= LARGEST_LABEL).all():
        return None
    return table if (table[:, 0] == np.abs(table[:, 0].round())).all() else None


def only_whole_numbers(text: str) -> Indices | None:
    """Return all integers in the text, or None if it holds anything else."""
    data = text.encode()
    if data.translate(None, b"0123456789, \t\n") or not data.strip(b", \t\n"):
        return None
    numbers = np.fromstring(data.replace(b",", b" "), np.int64, sep=" ")
    return numbers if numbers.max() <= LARGEST_LABEL else None


def element_table(card: Card, nodes: int, may_have_more: bool) -> Indices:
    """Return (elements, 1 + nodes): each element's number and its first `nodes` nodes.

    Spare numbers after them are passed over, as CalculiX does.
    """
    text, width = card.text, nodes + 1
    numbers = None if may_have_more else only_whole_numbers(text)
    if numbers is not None and len(numbers) % width == 0 and _rows_start_lines(text, width):
        return numbers.reshape(-1, width)
    rows = []
    for place, fields in records(card, width, may_have_more):
        if len(fields) < width:
            kind = card.parameters["TYPE"]
            raise place.error(f"a {kind} element has {nodes} nodes, but this has {len(fields) - 1}")
        rows.append([integer(field, place) for field in fields[:width]])
    return np.array(rows, np.int64).reshape(-1, width)


def _rows_start_lines(text: str, width: int) -> bool:
    data = np.frombuffer(f"\n{text}".encode(), np.uint8)
    digit = data >= ord("0")
    starts = np.flatnonzero(digit[1:] & ~digit[:-1]) + 1
    first_of_line = np.zeros(len(starts) + 1, bool)
    first_of_line[np.searchsorted(starts, np.flatnonzero(data == ord("\n")))] = True
    return bool(first_of_line[:-1:width].all())


def _is_next_element(begun: list[str], line: list[str], width: int) -> bool:
    """Whether a line is too long to finish the element before it, which then lacks nodes."""
    spare = [field for field in line if field][width - len(begun) :]
    return 0 < len(begun) <= _FULL_LINE and any(field != "0" for field in spare)


def records(card: Card, least: int, open_ended: bool) -> list[tuple[Place, list[str]]]:
    """Return each element's place and fields, with its continuation lines joined."""
    found: list[tuple[Place, list[str]]] = []
    goes_on = False
    for place, fields in card.lines():
        if not goes_on:
            found.append((place, []))
        elif not open_ended and _is_next_element(found[-1][1], fields, least):
            break
        found[-1][1].extend(filter(None, fields))
        goes_on = len(found[-1][1]) < least
        goes_on |= open_ended and not fields[-1] and len(fields) > _FULL_LINE
    return [record for record in found if record[1]]
