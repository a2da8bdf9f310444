"""A table with one line of headings: a report in its CSV form, or a plain table of nodes."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.errors import InputError, listed
from fe_fatigue.notes import Notes
from fe_fatigue.readers.abaqus.rpt.headings import (
    LABEL_WORDS,
    Heading,
    Units,
    by_field,
    is_known,
    is_stress,
    is_used,
    parse_heading,
    with_phrases_joined,
)
from fe_fatigue.readers.abaqus.rpt.sheet import POSITIONS, FrameId, Sheet, as_labels, face_of
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text.numbers import is_number
from fe_fatigue.text.tables import Table, parse_table

MOST_FRAMES = 100_000
_FIRST_HEADING = re.compile(r"ODB ?(?:Name|名称?)", re.I)
_REPORT_HEADER = re.compile(rf'^"?{_FIRST_HEADING.pattern}"? *([,;\t]).*', re.I | re.M)
_LENGTH_UNIT = re.compile(r'^"?% *Length unit[:,;"\t ]+([^\s,;"]+)', re.I | re.M)
_WORDS_ONLY = re.compile(r"^ *+[#%A-Za-z][^,;|\t\n]{0,2000}$", re.M)
_WHEN = ("mode", "frame", "time")
_GROUPING = ("source", "step", *_WHEN, "instance", "section", "material", "face")


def read_delimited(
    text: str, path: Path, units: Units, notes: Notes, workbook: bool = False
) -> Iterator[Sheet]:
    """Yield the sheets of a CSV report or a plain table, in the file's order."""
    tables = _appended(text, path, notes) or [_plain(text, path, units, notes, workbook)]
    if stated := _LENGTH_UNIT.search(text[:10_000]):
        tables = [_with_length_unit(table, stated[1]) for table in tables]
    for report, table in enumerate(tables):
        for sheet in _sheets(table, units, notes):
            yield replace(sheet, report=report)


def _plain(text: str, path: Path, units: Units, notes: Notes, workbook: bool) -> Table:
    """Where blanks part the columns too, "Node Label" must be known to be one heading."""
    parse = partial(parse_table, decimal=units.settings.decimal, workbook=workbook)
    try:
        return parse(text, path, is_known, notes)
    except InputError:
        if (joined := _WORDS_ONLY.sub(lambda line: with_phrases_joined(line[0]), text)) == text:
            raise
    return parse(joined, path, is_known, notes)


def _with_length_unit(table: Table, unit: str) -> Table:
    """COMSOL gives the coordinates' unit on a line above the headings."""
    headings = [
        f"{h.text} [{unit}]" if h.role in ("x", "y", "z") and not h.unit else h.text
        for h in map(parse_heading, table.headings)
    ]
    return replace(table, headings=headings)


def _appended(text: str, path: Path, notes: Notes) -> list[Table]:
    """The tables of a file to which reports of different variables were appended, or none."""
    headers = list(_REPORT_HEADER.finditer(text))
    if len({header[0] for header in headers}) < 2:
        return []
    reader = csv.reader(io.StringIO(text), delimiter=headers[0][1], skipinitialspace=True)
    parts: list[tuple[list[str], dict[int, list[str]]]] = []
    try:
        for cells in filter(any, ([cell.strip() for cell in row] for row in reader)):
            if _FIRST_HEADING.fullmatch(cells[0]):
                if not parts or cells != parts[-1][0]:
                    parts.append((cells, {}))
            elif parts:
                if len(cells) != len(parts[-1][0]):
                    raise csv.Error(f"{len(cells)} values under {len(parts[-1][0])} headings")
                parts[-1][1][reader.line_num] = cells
        if not all(rows for _, rows in parts):
            raise csv.Error("headings without rows")
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. It is cut short or damaged: write it again."
        ) from None
    return [
        Table(str(path), headings, np.array(list(rows)), [*zip(*rows.values(), strict=True)], notes)
        for headings, rows in parts
    ]


def _sheets(table: Table, units: Units, notes: Notes) -> Iterator[Sheet]:
    headings = [parse_heading(text) for text in table.headings]
    if not any(heading.component for heading in headings):
        if not any(heading.role == "source" for heading in headings):
            raise InputError(
                f"{table.file} holds no stress tensor under its headings "
                f"{', '.join(table.headings)[:300]}. It needs a column for each component, headed "
                "as in S.S11, S11 or sxx; invariants such as von Mises are not enough."
            )
        return  # such as an appended report of forces
    roles = _roles(headings, table.file)
    columns = [(h, _numbers(table, k, h)) for k, h in enumerate(headings) if is_used(h)]
    if unused := [h.text for h in headings if h.text and not h.role and not is_used(h)]:
        notes.assume(f"These columns are not used: {listed(unused, 20)}.", code="columns-unused")
    at_nodes = "node" in roles or "element" not in roles
    points = _coordinates(table, headings, roles, units) if at_nodes else None
    others = (h for h in headings if not h.role and not is_stress(h.field, units.settings))
    everything = Sheet(
        table.file,
        _labels(table, roles, points, notes),
        coordinates=points,
        beside=tuple(heading.text for heading in others if heading.text),
        numbered="node" in roles or "element" in roles,
    )
    cells = {role: table.columns[roles[role]] for role in _GROUPING if role in roles}
    for rows in _groups(list(cells.values()), len(table.lines), table.file):
        said = {role: column[rows[0]] for role, column in cells.items()}
        where = f"{table.file}, from line {table.lines[rows[0]]}"
        sheet = replace(
            everything.subset(rows),
            where=where,
            instance=said.get("instance", "").upper(),
            region=f"{said.get('section', '')} {said.get('material', '')}".strip(),
            face=face_of(said.get("face", ""), where, notes),
        )
        for when in dict.fromkeys(heading.when for heading, _ in columns):
            own = [(h, values[rows]) for h, values in columns if h.when == when]
            yield from by_field(replace(sheet, frame_id=_frame_id(said, when)), own, units)


def _numbers(table: Table, column: int, heading: Heading) -> Array:
    """In the heading's unit: a per cent that the cells repeat counts once."""
    cells = (
        [cell.removesuffix("%") for cell in table.columns[column]] if heading.unit == "%" else None
    )
    return table.numbers(column, cells)


def _roles(headings: list[Heading], file: str) -> dict[str, int]:
    roles: dict[str, int] = {}
    for k, heading in enumerate(headings):
        if heading.role and (first := roles.setdefault(heading.role, k)) != k:
            raise InputError(
                f"{file}: both '{headings[first].text}' and '{heading.text}' could give the "
                f"{heading.role}. Rename or remove one."
            )
    return roles


def _labels(
    table: Table, roles: dict[str, int], points: Array | None, notes: Notes
) -> dict[str, Indices]:
    kinds = [kind for kind in LABEL_WORDS if kind in roles]
    if not kinds and points is not None:
        notes.assume(
            "No column gives node numbers, so the points are numbered from 1 in the rows' order.",
            code="label-columns",
        )
        seen: dict[tuple[float, ...], int] = {}
        return {"node": np.array([seen.setdefault((*p,), len(seen) + 1) for p in points.tolist()])}
    if frozenset(kinds) not in POSITIONS:
        raise InputError(
            f"{table.file} does not say where its values are. Head the node numbers 'node'; or "
            "give 'x', 'y' and 'z'; or 'element', alone or with 'node' or 'integration point'."
        )
    return {kind: as_labels(_numbering(table, roles[kind]), kind, table.file) for kind in kinds}


def _numbering(table: Table, column: int) -> Array:
    """Code_Aster names its nodes N1, N2 and its elements M1, M2."""
    cells = table.columns[column]
    letter = cells[0][:1] if re.fullmatch(r"[NM]\d+", cells[0]) else ""
    return table.numbers(column, [cell.removeprefix(letter) for cell in cells] if letter else None)


def _coordinates(
    table: Table, headings: list[Heading], roles: dict[str, int], units: Units
) -> Array | None:
    if not {"x", "y"} <= set(roles):
        return None
    given = [roles[axis] for axis in "xyz" if axis in roles]
    scale = units.of_coordinates([headings[k] for k in given], table.file)
    points = np.zeros((len(table.lines), 3))
    for axis, k in enumerate(given):
        values = table.numbers(k)
        points[:, axis] = 0 if axis == 2 and np.isnan(values).all() else scale * values
    for row, axis in np.argwhere(np.isnan(points))[:1]:
        raise InputError(
            f"{table.file}, line {table.lines[row]}: a coordinate is missing, in column "
            f"'{headings[given[axis]].text}'. Give it, or check that the file is whole."
        )
    return points


def _groups(columns: list[Sequence[str]], count: int, file: str) -> list[Indices]:
    """The rows that agree in all these columns, in the order in which they first appear."""
    if not columns or not count:
        return [np.arange(count)] if count else []
    seen: dict[tuple[str, ...], int] = {}
    group = np.array([seen.setdefault(key, len(seen)) for key in zip(*columns, strict=True)])
    if len(seen) > MOST_FRAMES:
        raise InputError(
            f"{file} has more than {MOST_FRAMES:,} frames and regions, the most that are read."
        )
    return np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])


def _frame_id(said: dict[str, str], when: str) -> FrameId:
    def worded(role: str) -> str:
        cell = said.get(role, "")
        return f"{role} {cell.replace(',', '.')}" if is_number(cell) else cell

    frame = ", ".join(filter(None, [*map(worded, _WHEN), re.sub("^t ?=", "time = ", when)]))
    return FrameId(said.get("source", ""), worded("step"), frame)
