"""Universal files: the functions of data sets 58 and 58b, through pyuff."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.signals.formats.common import SECONDS, library_faults, real_numbers, told_apart
from fe_fatigue.signals.recording import Channel, Recording
from fe_fatigue.tensors import Array
from fe_fatigue.text.damage import damaged

GENERAL, TIME_RESPONSE, PSD = 0, 1, 9  # types of function
KINDS = {
    1: "a time history",
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a transfer function",
    9: "a PSD",
}
TIME_AXIS, IEEE = 17, 2
LINE = 6  # the most values on one; some writers fill the last line with zeros


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided power spectral density."""

    name: str
    unit: str | None  # of the density, as the file spells it
    frequencies: Array  # (lines,), Hz, rising
    density: Array  # (lines,)


def begins(head: bytes) -> bool:
    """Return whether the file starts with a data set's -1 and its number."""
    return re.match(rb"(\s*\n)?    -1 *\r?\n +\d{1,4}[bB]?\s", head) is not None


def read(path: Path, recording: Recording) -> None:
    """Add the file's time histories. Its other functions are refused by name."""
    for function in _functions(path):
        recording.add(function.name, partial(_channel, function))


def read_spectra(path: Path | str) -> list[Spectrum]:
    """Return the file's PSDs. An auto spectrum is not taken for one: it need not be per Hz."""
    path = Path(path)
    with library_faults(path, "UFF"):
        functions = list(_functions(path))
        spectra = [_spectrum(one) for one in functions if one.header["func_type"] == PSD]
    if not spectra:
        held = ", ".join(dict.fromkeys(one.kind for one in functions)) or "no function"
        raise InputError(f"{path} holds {held}, and no PSD. Export one (function type 9).")
    return spectra


@dataclass(frozen=True)
class _Function:
    path: Path
    file: Any  # pyuff's
    number: int  # of the data set, from 0
    name: str
    unit: str | None
    header: dict[str, Any]

    @property
    def kind(self) -> str:
        type_ = self.header["func_type"]
        return KINDS.get(type_, f"a function of type {type_}")

    def points(self) -> tuple[Array, np.ndarray]:
        if self.header["binary"] and self.header["fp_format"] != IEEE:
            raise InputError(f"{self.path}: '{self.name}' is not in IEEE numbers. Export as text.")
        with library_faults(self.path, "UFF"):
            found, count = self.file.read_sets(self.number), self.header["num_pts"]
        values = found["data"]
        if not 0 <= len(values) - count < LINE or values[count:].any():
            held = f"'{self.name}' declares {count:,} values, and holds {len(values):,}"
            raise damaged(self.path, held)
        return found["x"][:count], values[:count]


def _functions(path: Path) -> Iterator[_Function]:
    import pyuff

    data = path.read_bytes()
    file = pyuff.UFF(str(path))
    types = file.get_set_types()
    # pyuff passes over a data set that is not closed.
    if (
        not len(types)
        or (types <= 0).any()
        or not data[-200:].rstrip(b" \r\n\x1a").endswith(b" -1")
    ):
        raise damaged(path, "a data set does not stand between two lines of -1")
    numbers = [int(k) for k in np.flatnonzero(types == 58)]
    headers = [file.read_sets(k, header_only=True) for k in numbers]
    keys = "id1", "rsp_ent_name", "ordinate_axis_lab"
    names = [next(filter(None, (_label(one, key, data) for key in keys)), "") for one in headers]
    for number, name, header in zip(numbers, told_apart(names), headers, strict=True):
        unit = _label(header, "ordinate_axis_units_lab", data) or None
        yield _Function(path, file, number, name, unit, header)


def _label(header: dict[str, Any], key: str, data: bytes) -> str:
    """A text of the header. What pyuff could not read as UTF-8 is found again, as Latin-1."""
    text = str(header.get(key) or "").strip()
    if "\ufffd" in text:
        pattern = rb"[\x80-\xff]".join(re.escape(part.encode()) for part in text.split("\ufffd"))
        if text.strip("\ufffd") and (match := re.search(pattern, data)):
            return match[0].decode("latin-1")
    return "" if text.upper() == "NONE" else text


def _channel(function: _Function) -> Channel:
    header, name = function.header, function.name
    type_ = header["func_type"]
    if type_ != TIME_RESPONSE and (type_, header["abscissa_spec_data_type"]) != (
        GENERAL,
        TIME_AXIS,
    ):
        raise InputError(
            f"{function.path}: '{name}' is {function.kind}, not a time history. Give a time "
            "response (function type 1)."
        )
    times, values = function.points()
    values = real_numbers(values, function.path, name)
    second = SECONDS.get(header.get("abscissa_axis_units_lab", ""), 1.0)
    if header["abscissa_spacing"] == 0:
        return Channel(name, function.unit, values, times * second)
    step, start = header["abscissa_inc"] * second, header["abscissa_min"] * second
    return Channel(name, function.unit, values, step=step if step > 0 else None, start=start)


def _spectrum(function: _Function) -> Spectrum:
    frequencies, values = function.points()
    where = f"{function.path}: the PSD '{function.name}'"
    axis = str(function.header.get("abscissa_axis_units_lab") or "NONE")
    if axis.strip("[]()").upper() not in ("HZ", "NONE"):
        raise InputError(f"{where} is given over {axis}. Export it over Hz.")
    if not np.isfinite(values).all() or values.imag.any() or (values.real < 0).any():
        raise InputError(f"{where} has negative, complex or missing values. Export it again.")
    rising = np.isfinite(frequencies).all() and (np.diff(frequencies) > 0).all()
    if len(values) < 2 or not rising or frequencies[0] < 0:
        raise InputError(f"{where} needs frequencies that rise from 0 or more. Export it again.")
    return Spectrum(function.name, function.unit, frequencies, values.real.astype(float))
