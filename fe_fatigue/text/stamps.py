"""Dates and times of day, as seconds from the first."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from fe_fatigue.tensors import Array

_DAY = 86_400  # s
_STAMP = re.compile(
    r"(?:(\d{1,4}[-./]\d\d?[-./]\d{1,4})[ T]+)?(\d+):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?"
    r" ?(?:([AP])M)?(Z|[-+]\d\d(?::?\d\d)?)?"
)
_REMEDY = "Write it as 2026-03-04 10:15:00.005, or in seconds"


def elapsed_seconds(cells: Sequence[str]) -> Array:
    """Return (cells,) in s. A `ValueError` gives the cause and the remedy if they are in doubt."""
    parts = []
    for cell in cells:
        if not (match := _STAMP.fullmatch(cell)):
            raise ValueError(f"'{cell[:40]}' is in no known form of time. {_REMEDY}")
        if not (match[1] or match[4]):
            raise ValueError(
                f"'{cell}' may be hours and minutes, or minutes and seconds. {_REMEDY}"
            )
        parts.append(match.groups(""))
    dates, hours, minutes, seconds, halves, zones = zip(*parts, strict=True)
    if any(any(part) and not all(part) for part in (dates, halves, zones)):
        raise ValueError(f"its rows are not all written alike. {_REMEDY}")
    hour = np.array(hours, float)
    if halves[0]:
        hour = hour % 12 + 12 * (np.array(halves) == "P")
    offsets = {zone: _offset(zone) for zone in set(zones)}
    times = 3600 * hour + 60 * np.array(minutes, float) - [offsets[zone] for zone in zones]
    times -= times[0]
    times += np.array([text.replace(",", ".") or "0" for text in seconds], float)
    if dates[0]:
        times += _DAY * _days(dates)
    elif hour.max() < 24:  # a time of day starts again at midnight
        times[1:] += _DAY * np.cumsum(np.diff(times) < -0.9 * _DAY)
    return np.asarray((times - times[0]).round(9))


def _offset(zone: str) -> float:
    figures = zone[1:].replace(":", "").ljust(4, "0")
    return (-60 if zone.startswith("-") else 60) * (60 * int(figures[:2]) + int(figures[2:]))


def _days(dates: Sequence[str]) -> Array:
    """Days from the first. The order of day and month matters only if the date changes."""
    figures = {text: [int(part) for part in re.split(r"[-./]", text)] for text in set(dates)}
    orders = [(0, 1, 2)]  # the places of year, month and day
    if figures[dates[0]][0] < 1000:
        orders = [(2, 1, 0), (2, 0, 1), *(orders if figures[dates[0]][2] < 100 else [])]
    readings = []
    for year, month, day in orders:
        try:
            days = {
                text: date(f[year] + 2000 * (f[year] < 100), f[month], f[day]).toordinal()
                for text, f in figures.items()
            }
        except ValueError:
            continue
        readings.append({text: number - days[dates[0]] for text, number in days.items()})
    if not readings:
        raise ValueError(f"one of its dates does not exist. {_REMEDY}")
    if any(reading != readings[0] for reading in readings):
        raise ValueError(f"in '{dates[0]}', the day or the month may come first. {_REMEDY}")
    return np.array([readings[0][text] for text in dates], float)
