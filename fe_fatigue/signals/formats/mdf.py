"""ASAM MDF 3 and 4, of vehicle loggers, through asammdf."""

import gc
import io
import re
import sys
from collections import Counter
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.signals.formats.common import (
    complaints_of,
    library_faults,
    optional_library,
    real_numbers,
    told_apart,
)
from fe_fatigue.signals.formats.mdf_blocks import check_blocks
from fe_fatigue.signals.recording import Channel, Recording
from fe_fatigue.text.damage import damaged
from fe_fatigue.text.limits import require_plausible

UNFINISHED = b"UnFinMF "
TIME = 1  # what a group's master channel counts; others are angle and distance


def begins(head: bytes) -> bool:
    """Return whether the file starts with MDF's mark and a version."""
    return re.match(rb"(MDF     |UnFinMF )\d\.\d", head) is not None


def read(path: Path, recording: Recording) -> None:
    """Add each channel, converted to its unit. A name that repeats becomes group/name."""
    asammdf = optional_library("asammdf", "mdf", path)
    with path.open("rb") as stream, complaints_of("asammdf"), redirect_stdout(io.StringIO()):
        if stream.read(8) == UNFINISHED:
            raise InputError(f"{path} was not closed by its logger. Finalise it, and try again.")
        check_blocks(path)
        stream.seek(0)
        with _opened(asammdf, stream, path) as file:
            places = [
                (group, index, one.name)
                for group, held in enumerate(file.groups)
                for index, one in enumerate(held.channels)
                if index != file.masters_db.get(group)
            ]
            counts = Counter(name for *_, name in places)
            names = [name if counts[name] == 1 else f"{g + 1}/{name}" for g, _, name in places]
            for (group, index, _), name in zip(places, told_apart(names), strict=True):
                recording.add(name, partial(_channel, path, file, group, index, name))


def _opened(asammdf: Any, stream: IO[bytes], path: Path) -> Any:
    """A file that asammdf fails to open leaves an object that prints a traceback when freed."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            with library_faults(path, "MDF"):
                return asammdf.MDF(stream, process_bus_logging=False)
        except InputError as error:
            message = str(error)
        gc.collect()
        raise InputError(message)
    finally:
        sys.unraisablehook = hook


def _channel(path: Path, file: Any, group: int, index: int, name: str) -> Channel:
    held, master = file.groups[group], file.masters_db.get(group)
    count, width = held.channel_group.cycles_nr, held.channel_group.samples_byte_nr
    require_plausible(path, f"channel '{name}'", count * max(width, 1))
    for one in (held.channels[k] for k in (index, master) if k is not None):
        # asammdf's compiled code does not check that a channel lies within its record.
        if file.version < "4":
            first = one.start_offset + 8 * getattr(one, "additional_byte_offset", 0)
        else:
            first = 8 * one.byte_offset + one.bit_offset
        if first + one.bit_count > 8 * width:
            raise damaged(path, f"channel '{one.name}' lies outside its record")
    with library_faults(path, "MDF"):
        signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
    values = real_numbers(signal.samples, path, name)
    if len(values) != count:
        raise damaged(path, f"'{name}' declares {count:,} samples, and holds {len(values):,}")
    if signal.invalidation_bits is not None and np.any(signal.invalidation_bits):
        raise InputError(
            f"{path}, channel '{name}', sample {np.argmax(signal.invalidation_bits) + 1:,}: is "
            "flagged invalid, so a peak may be missing. Fill the gap, or cut it out."
        )
    timed = master is not None and getattr(held.channels[master], "sync_type", TIME) == TIME
    times = np.array(signal.timestamps, dtype=float) if timed else None
    return Channel(name, signal.unit.strip() or None, values, times)
