"""RPC III time histories, after MTS's "RPC File Formats"."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.notes import Notes
from fe_fatigue.signals.formats.common import told_apart
from fe_fatigue.signals.recording import Channel, Recording
from fe_fatigue.text.damage import damaged

BLOCK, RECORD, KEY = 512, 128, 32  # bytes
BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
PEAK_PICKED = ("PEAK_PICK", "7")
PADDING = 4  # zeros in a row, in every channel, that are no chance


def begins(head: bytes) -> bool:
    """Return whether the first two records are those of RPC III."""
    return _text(head[:KEY]) == "FORMAT" and head[RECORD:].startswith(b"NUM_HEADER_BLOCKS")


def read(path: Path, recording: Recording) -> None:
    """Add the file's channels, without their padding. Peak-picked ones have no time."""
    header, notes = _Header(path), recording.notes
    data = _without_padding(_samples(header), header, notes)
    step = None
    if header.values.get("TIME_TYPE", "").upper() in PEAK_PICKED:
        notes.assume(
            f"{path.name} is peak-picked, so it has no time axis. Its cycles can be counted, but "
            "it gives no duration or spectrum, and cannot drive modes.",
            code="history-peak-picked",
        )
    elif (step := header.number("DELTA_T")) <= 0:
        raise damaged(path, f"DELTA_T is {step:g}")

    def channel(number: int, name: str) -> Channel:
        key, values = f"SCALE.CHAN_{number}", data[number - 1].astype(float)
        if data.dtype.kind == "i":
            values *= header.number(key)
        elif key in header.values and (scale := header.number(key)) != 1:
            notes.warn(
                f"{path.name}, channel '{name}' holds floats, which are taken as stored, and also "
                f"the scale {scale:g}. If that was meant to apply, the life is wrong. Check the "
                "channel's range, and give `scale` if need be.",
                code="history-scale-unused",
                decisive=True,
            )
        return Channel(name, header.values.get(f"UNITS.CHAN_{number}") or None, values, step=step)

    names = [header.values.get(f"DESC.CHAN_{k + 1}", "") for k in range(len(data))]
    for number, name in enumerate(told_apart(names), 1):
        recording.add(name, partial(channel, number, name))


def _text(field: bytes) -> str:
    field = field.partition(b"\0")[0]
    try:
        return field.decode().strip()
    except UnicodeDecodeError:
        return field.decode("latin-1").strip()


class _Header:
    def __init__(self, path: Path):
        self.path, self.size = path, path.stat().st_size
        self.values: dict[str, str] = {}
        with path.open("rb") as file:
            self._take(file.read(3 * RECORD))
            self.length, records = BLOCK * self.count("NUM_HEADER_BLOCKS"), self.count("NUM_PARAMS")
            if not 3 * RECORD <= records * RECORD <= self.length <= self.size:
                raise damaged(path, f"a header of {records:,} records does not fit in it")
            self._take(file.read((records - 3) * RECORD))

    def _take(self, records: bytes) -> None:
        for at in range(0, len(records), RECORD):
            key, value = _text(records[at : at + KEY]), _text(records[at + KEY : at + RECORD])
            self.values[key] = value

    def text(self, key: str) -> str:
        if key not in self.values:
            raise damaged(self.path, f"its header has no {key}")
        return self.values[key]

    def count(self, key: str) -> int:
        if not re.fullmatch(r"\+?0*[1-9][0-9]*", text := self.text(key)):
            raise damaged(self.path, f"{key} is '{text}'")
        return int(text)

    def number(self, key: str) -> float:
        text = self.text(key)
        try:
            return float(text)
        except ValueError:
            raise damaged(self.path, f"{key} is '{text}'") from None

    def choice(self, key: str, known: dict[str, str], default: str = "") -> str:
        if (word := self.values.get(key, default).upper()) not in known:
            raise InputError(
                f"{self.path} is RPC III with {key} = {word}, which is not read. Write it as "
                f"{' or '.join(known)}."
            )
        return known[word]


def _samples(header: _Header) -> np.ndarray:
    """The (channels, samples) of all frames, as stored."""
    path = header.path
    if (kind := header.text("FILE_TYPE").upper()) != "TIME_HISTORY":
        raise InputError(
            f"{path} is an RPC III {kind.lower().replace('_', ' ')} (FILE_TYPE = {kind}), not a "
            "time history. Give the history that it was made from."
        )
    order = header.choice("FORMAT", BYTE_ORDERS)
    dtype = np.dtype(order + header.choice("DATA_TYPE", DATA_TYPES, "SHORT_INTEGER"))
    channels, in_group = header.count("CHANNELS"), header.count("PTS_PER_GROUP")
    samples = header.count("FRAMES") * header.count("PTS_PER_FRAME")
    if channels > len(header.values):
        raise damaged(path, f"its header does not describe {channels:,} channels")
    groups, group_bytes = -(-samples // in_group), channels * in_group * dtype.itemsize
    held, declared = header.size - header.length, groups * group_bytes
    if held < declared:
        raise damaged(path, f"it declares {declared:,} bytes of samples, and holds {held:,}")
    if held - declared >= max(BLOCK, min(declared, group_bytes)):
        raise damaged(path, f"it declares only {declared:,} bytes of samples, and holds {held:,}")
    data = np.fromfile(path, dtype, groups * channels * in_group, offset=header.length)
    by_channel = data.reshape(groups, channels, in_group).transpose(1, 0, 2)
    return by_channel.reshape(channels, -1)[:, :samples]


def _without_padding(data: np.ndarray, header: _Header, notes: Notes) -> np.ndarray:
    """Zeros left in a channel that has a mean make a large false cycle."""
    name = header.path.name
    if stated := "SAMPLES" in header.values:
        if (samples := header.count("SAMPLES")) > data.shape[1]:
            raise damaged(header.path, f"SAMPLES is {samples:,}, more than its frames hold")
        data = data[:, :samples]
    if header.values.get("HALF_FRAMES") == "1":
        half = header.count("PTS_PER_FRAME") // 2
        ends = np.hstack([data[:, :half], data[:, -half:]])
        if empty := 0 < 2 * half < data.shape[1] and not ends.any():
            data = data[:, half:-half]
        notes.warn_if(
            not empty,
            f"{name} says that half a frame ({half:,} samples) was added at each end. "
            + (
                "Those are zeros, and are left out."
                if empty
                else "Those are not zeros, and are kept. If they are no load, they may add a "
                "false cycle and shorten the life: cut them off."
            ),
            code="history-half-frames",
        )
    filled = np.flatnonzero(data.any(axis=0))
    if not stated and len(filled) and (zeros := data.shape[1] - 1 - filled[-1]):
        rest = data[:, :-zeros]
        if zeros >= PADDING or ((rest > 0).all(axis=1) | (rest < 0).all(axis=1)).any():
            notes.warn(
                f"{name}: every channel ends in {zeros:,} zeros, which may only fill the last "
                "frame. They are kept. In a channel with a mean they add a false cycle, which "
                "shortens the life. Cut them off, if they are no load.",
                code="history-padding",
            )
    return data
