"""The rows of a table's text, and what kind of thing each cell holds."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from fe_fatigue.errors import InputError
from fe_fatigue.text.numbers import is_number

Row = tuple[int, tuple[str, ...]]  # the line from 1, and its cells as written

NUMBER, STAMP, GAP, WORD = "n", "t", " ", "w"  # a stamp is a date or a time of day
NOT_GIVEN = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
CLOCKS = {"time", "timestamp", "time_stamp", "datetime", "zeit", "temps", "时间"}
UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
# A spreadsheet's errors begin as comments do, and so does a specimen's number.
COMMENT = re.compile(r"#(?!N/A$|NV$|[A-Z/0]+[!?]$|#+$|\d+$)|//|%\s")
FIGURES = str.maketrans("023456789", "111111111")
_STAMP = re.compile(r"(1{1,4}[-./]11?[-./]1{1,4})?[ T]?(1+:11[1:.,]* ?([AP]M|Z|[-+]11(:?11)?)?)?")
_BROKEN = re.compile(r"#|[-+]?(inf|infinity|nan)$|[-+−]?[.,]?\d", re.I)
_BLANK_PARTED = re.compile(r'"[^"]*"|\d+[-./]\d+[-./]\d+ \d+:\S+|\S+')


def plain(heading: str) -> str:
    """Return the heading in lower case, without its unit, and with _ for blanks and hyphens."""
    return re.sub(r"[\s_-]+", "_", UNIT.sub("", heading.strip()[:500])).casefold()


def kinds(cells: Iterable[str]) -> str:
    """Return a letter for the kind of each cell, without the gaps at the end."""
    return "".join([_kind(cell.translate(FIGURES)) for cell in cells]).rstrip()


@lru_cache(1 << 14)
def _kind(cell: str) -> str:
    if cell.casefold() in NOT_GIVEN:
        return GAP
    bare = cell.lstrip(">=≥＞ ").rstrip("%+ ")
    if is_number(bare):
        return NUMBER
    return STAMP if _STAMP.fullmatch(cell) and "1" in cell else WORD


def is_broken_number(cell: str) -> bool:
    """Return whether a word stands for a value, as #VALUE!, inf and 3O0 do."""
    return _BROKEN.match(cell) is not None


def split_rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    """Yield the rows that are not blank."""
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            if '"' in line or ":" in line:
                yield number, tuple(cell.strip('"') for cell in _BLANK_PARTED.findall(line))
            elif cells := tuple(line.split()):
                yield number, cells
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    last = 0
    try:
        for raw in reader:
            if reader.line_num > last + 1 and _swallows_rows(raw, delimiter):
                raise InputError(f"{path}, line {last + 1}: a quote is not closed. Close it.")
            last = reader.line_num
            if any(cells := tuple(map(str.strip, raw))):
                yield last, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {last + 1}: {error}. Check its quotes.") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A note may go on over several lines, but those do not look like rows."""
    inner = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(len(row) >= len(cells) and NUMBER in kinds(row) for row in inner)
