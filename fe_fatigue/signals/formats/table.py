"""Tables, as text or in a workbook: a channel to each column."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.signals.formats.common import SECONDS
from fe_fatigue.signals.recording import Channel, Recording
from fe_fatigue.tensors import Array
from fe_fatigue.text.rows import CLOCKS, STAMP, kinds
from fe_fatigue.text.stamps import elapsed_seconds
from fe_fatigue.text.tables import Table, plain, read_table

_MOST_REPEATED = 0.1  # of the stamps; with more, they lack the digits for this rate


def read(
    path: Path, names: Collection[str], every: bool, sheet: str | None, decimal: str | None
) -> Recording:
    """Return the table's columns: `every` one, or those named. The names help find the header."""
    known = set(map(plain, names))
    table = read_table(path, lambda heading: plain(heading) in known, sheet=sheet, decimal=decimal)
    recording = Recording(
        table.file,
        "workbook" if table.workbook else "table",
        notes=table.notes,
        wanted=None if every else frozenset(names),
        noun="column",
    )
    stamped = [k for k, cells in enumerate(table.columns) if kinds(cells[:1]) == STAMP]
    clock = _clock(table, stamped)
    times = None if clock is None else _complete_times(table, clock)
    unit = 1.0 if clock is None else SECONDS.get(table.unit(clock) or "", 1.0)
    seconds = None if times is None else times * unit
    if seconds is not None:
        recording.unread_times += [
            _unread(table, column, f"column '{table.headings[clock or 0]}' gives the time")
            for column in stamped
        ]
    elif stamped or clock is not None:
        seconds, unit = _stamped_times(table, stamped or [clock or 0], recording), 1.0

    def channel(column: int) -> Channel:
        name = table.headings[column]
        if plain(name) in CLOCKS or column in stamped:
            raise InputError(f"{table.file}: column '{name}' is the time. Name that of the load.")
        values = table.numbers(column)
        if (gaps := np.isnan(values)).any():
            raise InputError(
                f"{table.file}, line {table.lines[gaps][0]}: column '{name}' has no "
                "number. Fill the gap, or delete the line."
            )
        return Channel(name, table.unit(column), values, seconds, lines=table.lines, time_unit=unit)

    for column, heading in enumerate(table.headings):
        listed = column not in (clock, *stamped) and any(table.columns[column])
        recording.add(heading, partial(channel, column), listed=listed)
    _note_skipped_lines(table)
    return recording


def _note_skipped_lines(table: Table) -> None:
    """In a single column, a missing sample looks like a blank line."""
    strides = np.diff(table.lines)
    headed = np.diff(np.searchsorted(table.breaks, table.lines)) > 0
    if len(strides) and (skips := (strides > strides.min()) & ~headed).any():
        table.notes.warn(
            f"{table.file}, line {table.lines[:-1][skips][0] + 1}: holds no sample, and is "
            "skipped. If samples are missing there, a peak may be too, and the life is then too "
            "long. Check the file.",
            code="history-gap",
        )


def _unread(table: Table, column: int, reason: str) -> tuple[str, str]:
    name = table.headings[column]
    return name, f"{table.file}: column '{name}' is not read as the time: {reason}."


def _stamped_times(table: Table, columns: list[int], recording: Recording) -> Array | None:
    """From the first of these columns that is beyond doubt. A date may have a column of its own."""
    dates = [column for column in columns if ":" not in table.columns[column][0]]
    clocks = [column for column in columns if column not in dates]
    for column in clocks or dates:
        cells = table.columns[column]
        if dates and clocks and cells[0].partition(":")[0].isdigit():
            cells = list(map(" ".join, zip(table.columns[dates[0]], cells, strict=True)))
        try:
            seconds = elapsed_seconds(cells)
        except ValueError as cause:
            recording.unread_times.append(_unread(table, column, str(cause)))
            continue
        if np.count_nonzero(np.diff(seconds) == 0) <= _MOST_REPEATED * len(seconds):
            return seconds
        reason = "many rows share one time. Write it with more digits"
        recording.unread_times.append(_unread(table, column, reason))
    return None


def _times(table: Table, column: int) -> Array | None:
    try:
        return table.numbers(column)
    except InputError:  # dates, or times of day
        return None


def _complete_times(table: Table, column: int) -> Array | None:
    if (times := _times(table, column)) is None or (untimed := np.isnan(times)).all():
        return None
    if untimed.any():
        raise InputError(
            f"{table.file}, line {table.lines[untimed][0]}: has no time, so it may be no "
            "sample. Give its time, or delete the line."
        )
    return times


def _clock(table: Table, stamped: list[int]) -> int | None:
    """The column of time as a number. A "T" that rises and falls is a torque or a temperature."""
    for column, heading in enumerate(map(plain, table.headings)):
        if column in stamped:
            continue
        if heading in CLOCKS:
            return column
        # Abaqus's XY reports head the time X, and LabVIEW X_Value.
        abscissa = column == 0 and (
            heading == "x_value" or (heading, table.delimiter) == ("x", " ")
        )
        if (heading == "t" or abscissa) and (
            (t := _times(table, column)) is None or (np.diff(t) >= 0).all()
        ):
            return column
    return None
