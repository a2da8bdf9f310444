"""Printing that suits any terminal, and never takes a user's text for markup."""

import codecs
import io
import math
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from fe_fatigue.notes import Note

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

INDENT = 2
NARROWEST_WRAPPED = 16  # characters, so that a figure with its sign or unit stays on one line
ASCII_SPELLINGS = {"²": "^2", "³": "^3", "°": " deg", "×": "x", "−": "-", "–": "-", "√": "sqrt"}


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1]
        return letter.title() if character.isupper() else letter.lower()
    return ASCII_SPELLINGS.get(character) or character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    """Spell out the characters that the terminal's encoding lacks."""
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def console(*, stderr: bool = False) -> "Console":
    """Return a Rich console that prints text as it stands."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None) -> None:
    """Print one line, and let the terminal wrap it, so that paths and commands can be copied."""
    console().print(text, style=style, soft_wrap=True)


def tell(text: str) -> None:
    """Print one line on standard error."""
    console(stderr=True).print(text, soft_wrap=True)


def print_json(content: dict[str, Any]) -> None:
    """Print `content` as JSON, with null for a number that is not finite."""
    from fe_fatigue.output.summary import strict_json

    sys.stdout.write(strict_json(content))


def heading(text: str, style: str = "bold") -> None:
    """Print a blank line and a heading."""
    say()
    say(text, style)


def pairs(rows: Iterable[tuple[str, str]]) -> None:
    """Print (label, text) rows; each text wraps beside its label."""
    from rich.table import Table

    grid = Table.grid(padding=(0, 1))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    _print_indented(grid)


def _print_indented(grid: "Table") -> None:
    """Rich pads every line to the table's width; these end at their last word."""
    from rich.padding import Padding
    from rich.text import Text

    screen = console()
    for segments in screen.render_lines(Padding.indent(grid, INDENT), pad=False):
        line = Text.assemble(*((part.text, part.style or "") for part in segments))
        line.rstrip()
        screen.print(line, soft_wrap=True)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table, or a list where it does not fit: a number is never cut or folded."""
    from rich.table import Table

    grid, gaps = Table(box=None, pad_edge=False, header_style="dim"), 2 * (len(headers) - 1)
    if widths := _widths(list(zip(headers, *rows, strict=True)), console().width - INDENT - gaps):
        for header, width in zip(headers, widths, strict=True):
            grid.add_column(header, width=width)
        for row in rows:
            grid.add_row(*row)
        _print_indented(grid)
        return
    for row in rows:
        for column, (header, cell) in enumerate(zip(headers, row, strict=True)):
            say(f"{' ' * INDENT * (2 if column else 1)}{' '.join(header.split())}: {cell}")


def _widths(columns: list[tuple[str, ...]], room: int) -> list[int] | None:
    """The widest texts give way, by wrapping between their words. None if that is not enough."""
    from rich.cells import cell_len

    def widest(column: tuple[str, ...], separator: str | None) -> int:
        return max([1, *(cell_len(part) for cell in column for part in cell.split(separator))])

    widths = [widest(column, "\n") for column in columns]
    least = [max(NARROWEST_WRAPPED, widest(column, None)) for column in columns]
    while sum(widths) > room:
        if not (wide := [k for k, width in enumerate(widths) if width > least[k]]):
            return None
        widths[max(wide, key=widths.__getitem__)] -= 1
    return widths


def notes(found: Iterable[Note]) -> None:
    """Print the warnings and then the assumptions, each behind its code."""
    listed = list(found)
    for severity, title, style, mark in (
        ("warning", "Warnings", "bold yellow", "!"),
        ("assumption", "Assumed", "bold", "-"),
    ):
        if rows := [(mark, str(note)) for note in listed if note.severity == severity]:
            heading(title, style)
            pairs(rows)


def number(value: float | None, form: str = ".4g") -> str:
    """Return `value` as text; "-" if it is missing or not finite."""
    return "-" if value is None or not math.isfinite(value) else format(value, form)


def vector(values: Iterable[float]) -> str:
    """Return "(x, y, z)" to five digits of the largest component, so that noise shows as 0."""
    components = [float(value) for value in values]
    largest = max(map(abs, components))
    decimals = 4 - math.floor(math.log10(largest)) if 0 < largest < math.inf else 0
    return f"({', '.join(number(round(value, decimals) + 0.0, 'g') for value in components)})"
