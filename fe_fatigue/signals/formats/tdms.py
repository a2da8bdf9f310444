"""TDMS, of LabVIEW and DIAdem, through npTDMS."""

import struct
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.signals.formats.common import SECONDS, complaints_of, optional_library, real_numbers
from fe_fatigue.signals.recording import Channel, Recording
from fe_fatigue.tensors import Array
from fe_fatigue.text.damage import damaged
from fe_fatigue.text.limits import require_plausible
from fe_fatigue.text.rows import CLOCKS, plain

MARK, LEAD_IN, BIG_ENDIAN = b"TDSm", 28, 1 << 6


def begins(head: bytes) -> bool:
    """Return whether the file starts with a segment of TDMS."""
    return head.startswith(MARK) and b"\0" in head[:LEAD_IN]


def read(path: Path, recording: Recording) -> None:
    """Add each channel as group/channel."""
    nptdms = optional_library("nptdms", "tdms", path)
    with path.open("rb") as stream, complaints_of("nptdms") as complaints:
        _check_segments(stream, path)
        with nptdms.TdmsFile.open(stream) as file:
            _refuse_any(complaints, path)
            for group in file.groups():
                channels = group.channels()
                require_plausible(path, f"group '{group.name}'", 8 * sum(map(len, channels)))
                clocks = [one for one in channels if _is_clock(one)]
                for one in channels:
                    name = f"{group.name}/{one.name}"
                    reader = partial(_channel, path, name, one, clocks)
                    recording.add(name, reader, listed=not _is_clock(one))
    _refuse_any(complaints, path)


def _refuse_any(complaints: list[str], path: Path) -> None:
    if complaints:  # such as a scaling that it does not know, and leaves out
        raise InputError(f"{path} cannot be read in full ({complaints[0]}). Export it again.")


def _check_segments(stream: IO[bytes], path: Path) -> None:
    """npTDMS reads what there is of a file that was cut short."""
    at, size = 0, path.stat().st_size
    while at < size:
        stream.seek(at)
        lead = stream.read(LEAD_IN)
        if len(lead) < LEAD_IN or not lead.startswith(MARK):
            raise damaged(path, f"no segment starts at byte {at:,}")
        length, metadata = struct.unpack(">QQ" if lead[4] & BIG_ENDIAN else "<QQ", lead[12:])
        at += LEAD_IN + length
        if at > size or metadata > length:
            raise damaged(path, "its last segment is not complete")
    stream.seek(0)


def _is_clock(channel: Any) -> bool:
    return plain(channel.name) in CLOCKS or channel.dtype.kind == "M"


def _channel(path: Path, name: str, channel: Any, clocks: list[Any]) -> Channel:
    if _is_clock(channel):
        raise InputError(f"{path}: channel '{name}' is the time. Name that of the load.")
    values, given = real_numbers(channel[:], path, name), channel.properties
    unit = str(given.get("unit_string", "")).strip() or None
    axis = given.get("wf_xunit_string") or "s"
    if axis == "Hz":
        raise InputError(f"{path}: channel '{name}' is a spectrum, not a time history.")
    if (step := given.get("wf_increment", 0)) > 0:
        second = SECONDS.get(axis, 1.0)
        start = given.get("wf_start_offset", 0.0)
        return Channel(name, unit, values, step=step * second, start=start * second)
    fitting = [one for one in clocks if len(one) == len(values)]
    return Channel(name, unit, values, _seconds(fitting[0]) if len(fitting) == 1 else None)


def _seconds(clock: Any) -> Array | None:
    times = clock[:]
    if times.dtype.kind == "M":
        return np.asarray((times - times[:1]) / np.timedelta64(1, "s"))
    second = SECONDS.get(clock.properties.get("unit_string"), 1.0)
    return times.astype(float) * second if times.dtype.kind in "iuf" else None
