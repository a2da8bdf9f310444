"""One sheet of an Excel workbook, as text with a tab between its cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from fe_fatigue.errors import InputError, suggest
from fe_fatigue.notes import Notes

MOST_BYTES = 200_000_000  # once unpacked: a million rows of four columns
MOST_PACKING = 100  # real workbooks pack to a tenth or so
MOST_ROWS = 1 << 20  # Excel's own limit
MOST_CELLS = 10_000_000
_UNSOLVED = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*(?:<v ?/>|<v></v>|</c>)")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def is_workbook(path: Path) -> bool:
    """Return whether the file begins as a workbook does, whatever its name."""
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def sheet_text(path: Path, sheet: str | None, notes: Notes) -> str:
    """Return the named sheet, or the only one that is filled: a line for each of its rows."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and drawings, which are not used
            return _sheet_text(path, sheet, notes)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(
            f"{path} is no .xlsx workbook, or is damaged ({str(error)[:80]}). Save the "
            "spreadsheet again, as .xlsx or CSV."
        ) from None


def _sheet_text(path: Path, name: str | None, notes: Notes) -> str:
    with zipfile.ZipFile(path) as archive:
        most = min(MOST_BYTES, MOST_PACKING * path.stat().st_size + (1 << 20))
        if sum(part.file_size for part in archive.infolist()) > most:
            raise InputError(
                f"{path} unpacks to more than {most:,} bytes, the most that is read of it. Save "
                "the sheet as CSV."
            )
        unsolved = any(_has_unsolved(archive, part) for part in archive.namelist())
    text = io.StringIO()
    with path.open("rb") as file, _opened(file, values=True) as book:
        sheet = _chosen(book.worksheets, name, path, notes)
        if unsolved:
            _refuse_unsolved(sheet, path)
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows(map(_as_text, row) for row in _rows(sheet, path))
    return text.getvalue()


def _opened(file: Any, values: bool) -> Any:
    from openpyxl import load_workbook

    return closing(load_workbook(file, read_only=True, data_only=values, keep_links=False))


def _rows(sheet: Any, path: Path) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too few rows
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if number > MOST_ROWS or cells > MOST_CELLS:
            raise InputError(
                f"{path} has more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells in a sheet, "
                "the most that are read. Save the sheet as CSV."
            )
        yield row


def _chosen(sheets: list[Any], name: str | None, path: Path, notes: Notes) -> Any:
    if name is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(
            f"{path} has no sheet '{name}'. {suggest(name, [s.title for s in sheets])}"
        )
    filled = [s for s in sheets if any(c.value is not None for r in _rows(s, path) for c in r)]
    filled = [sheet for sheet in filled if sheet.sheet_state == "visible"] or filled
    if not filled:
        raise InputError(f"{path} has no sheet with values. Check that it is the one meant.")
    if len(filled) > 1:
        titles = ", ".join(f"'{sheet.title}'" for sheet in islice(filled, 20))
        raise InputError(f"{path} has the sheets {titles}. Name one with `sheet` (or --sheet).")
    if len(sheets) > 1:
        notes.assume(
            f"{path.name}: sheet '{filled[0].title}' is read. The others are empty or hidden.",
            code="table-sheet",
        )
    return filled[0]


def _has_unsolved(archive: zipfile.ZipFile, part: str) -> bool:
    """A quick look for formulas without a value, which would pass for empty cells."""
    last = b""
    with archive.open(part) as file:
        while "worksheets/" in part and (piece := file.read(1 << 20)):
            if _UNSOLVED.search(last + piece):
                return True
            last = piece[-200:]
    return False


def _refuse_unsolved(sheet: Any, path: Path) -> None:
    with path.open("rb") as file, _opened(file, values=False) as book:
        for rows in zip(_rows(sheet, path), _rows(book[sheet.title], path), strict=True):
            for cell, typed in zip(*rows, strict=True):
                if typed.data_type == "f" and cell.value is None and cell.data_type == "n":
                    raise InputError(
                        f"{path}, cell {typed.coordinate}: its formula has no stored value. Open "
                        "the workbook in a spreadsheet program, and save it."
                    )


def _as_text(cell: Any) -> str:
    """A number keeps all its digits, and is spelt so that no decimal mark can change it."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, timedelta):  # the format [h]:mm:ss, whose hours go past 24
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).split())
    percent = "%" in cell.number_format and "%" in _LITERAL.sub("", cell.number_format)
    text = f"{100 * value:.15g}" if percent else repr(value)
    return text + "0" * bool(_THREE_DECIMALS.fullmatch(text)) + "%" * percent
