"""Numbers as people and programs spell them."""

import re
import unicodedata
from collections.abc import Iterable

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "’": "'", "D": "e", "d": "e", "E": "e"})
_SUPERSCRIPT = re.compile(r"(?<=10)(?=[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹])")
_TIMES_TEN = re.compile(r"\s*[x×*·]\s*10\s*\^\s*")
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?")
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)([\d.,]+)(e[-+]?\d{1,3}|(?<=\d)[-+]\d{3})?")
# With this mark between thousands, and the other one before any decimals.
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in (".,", ",.")
}
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}$)")
_OTHER = {".": ",", ",": "."}


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", cell))
    cell = _TIMES_TEN.sub("e", cell.strip().translate(_SPELLINGS))
    if _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub("[ ']", "", cell)
    return _NUMBER.fullmatch(cell) if len(cell) < 100 else None


def _possible_marks(match: re.Match[str]) -> str:
    """The decimal marks with which this is a number."""
    digits, exponent = match.groups()
    return "".join(
        mark
        for mark, other in _OTHER.items()
        if (other not in digits and digits.count(mark) <= 1)
        or (not exponent and _GROUPED[other].fullmatch(digits))
    )


def is_number(cell: str) -> bool:
    """Return whether the text is a number, with either decimal mark."""
    match = _match(cell)
    return bool(match and _possible_marks(match))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that these cells show; None if they show neither, or both."""
    matches = filter(None, (_match(cell) for cell in cells if "," in cell or "." in cell))
    shown = {marks for marks in map(_possible_marks, matches) if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else None


def to_number(cell: str, mark: str | None = None) -> float:
    """Return the number, or raise ValueError. The decimal `mark` decides cases like 1,234."""
    match = _match(cell)
    if not (match and (marks := _possible_marks(match))):
        raise ValueError("is not a number")
    digits, exponent = match[1], match[2] or "e0"
    if len(marks) == 2 and mark is None and "," in digits:
        raise ValueError(
            f"may be {digits.replace(',', '')} or {digits.replace(',', '.')}. Write it without "
            "the comma"
        )
    mark = marks if len(marks) == 1 else mark or "."
    digits = digits.replace(_OTHER[mark], "").replace(mark, ".")
    return float(f"{'-' if match[0][0] == '-' else ''}{digits}e{exponent.lstrip('e')}")


def printed_number(word: str) -> float:
    """Return a number that Fortran printed, or raise ValueError. It prints 1.0E-100 as 1.0-100."""
    return float(_BARE_EXPONENT.sub("E", word))
