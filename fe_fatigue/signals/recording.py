"""The channels of a signal file, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fe_fatigue.errors import InputError, named, suggest
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices
from fe_fatigue.text.rows import plain


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal. It has `times`, or an even `step`, or neither if the file does not say."""

    name: str
    unit: str | None  # as the file spells it; nothing is converted
    values: Array  # (samples,), all finite
    times: Array | None = None  # (samples,), s
    step: float | None = None  # s
    start: float = 0.0  # s, the time of the first sample where there is a `step`
    lines: Indices | None = None  # of each sample, in a table
    time_unit: float = 1.0  # s for each unit of the file's own column of time

    @property
    def clock(self) -> Array | None:
        """The time of each sample, (samples,) in s, or None where it is unknown."""
        if self.times is None and self.step is not None:
            return self.start + self.step * np.arange(len(self.values))
        return self.times

    def place(self, sample: int) -> str:
        """Return where a sample (from 0) stands in its file: 'line 7' or 'sample 6'."""
        return f"sample {sample + 1:,}" if self.lines is None else f"line {self.lines[sample]}"


@dataclass
class Recording:
    """A file's channels. A fault in one is raised only when `channel` asks for that one."""

    file: str
    format: str
    channels: list[Channel] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)  # on how it was read
    left_out: list[tuple[str, str]] = field(default_factory=list)  # a name, and why
    unlisted: list[tuple[str, Channel | str]] = field(default_factory=list)  # such as the time
    unread_times: list[tuple[str, str]] = field(default_factory=list)  # a name, and why
    wanted: frozenset[str] | None = None  # where only some channels are to be read
    noun: str = "channel"

    def add(self, name: str, read: Callable[[], Channel], *, listed: bool = True) -> None:
        """Take the channel that `read` returns, or keep its refusal."""
        found: Channel | str = f"{self.file}: '{name}' was not read."
        if self.wanted is None or any(_is_called(name, one) for one in self.wanted):
            try:
                found = self._checked(read())
            except InputError as error:
                found = str(error)
        if not listed:
            self.unlisted.append((name, found))
        elif isinstance(found, str):
            self.left_out.append((name, found))
        else:
            self.channels.append(found)

    def channel(self, name: str | None = None) -> Channel:
        """Return the named channel, or the only one. Case, and a group before a /, are optional."""
        listed: list[tuple[str, Channel | str]] = [(one.name, one) for one in self.channels]
        listed += self.left_out
        entries = [*listed, *self.unlisted]
        names = [entry[0] for entry in entries]
        if name is None and len(listed) != 1:
            shown = named(self.noun, names, 40)
            raise InputError(f"{self.file} has the {shown}. Name one with `column`.")
        found = entries[0 if name is None else self._index(name, names)][1]
        if isinstance(found, str):
            raise InputError(found)
        return found

    def _index(self, name: str, names: list[str]) -> int:
        tests: list[Callable[[str], bool]] = [name.__eq__, lambda own: plain(own) == plain(name)]
        if self.noun == "channel":
            tests.append(lambda own: _is_called(own, name))
        for test in tests:
            found = [k for k, own in enumerate(names) if test(own)]
            if len(found) == 1:
                return found[0]
            if found:
                alike = [names[k] for k in found]
                told_apart = len(set(alike)) == len(alike)
                remedy = f"Name one of {', '.join(alike)}" if told_apart else "Rename all but one"
                raise InputError(f"{self.file} has several {self.noun}s '{name}'. {remedy}.")
        raise InputError(f"{self.file} has no {self.noun} '{name}'. {suggest(name, names)}")

    def _checked(self, channel: Channel) -> Channel:
        where = f"{self.file}, {self.noun} '{channel.name}'"
        if not len(channel.values):
            raise InputError(f"{where} has no samples. Name another.")
        if (gaps := ~np.isfinite(channel.values)).any():
            raise InputError(
                f"{where}, {channel.place(int(gaps.argmax()))}: has no number, so a peak may be "
                "missing. Fill the gap, or cut it out."
            )
        clock = channel.clock
        if clock is not None and (len(clock) != len(gaps) or not np.isfinite(clock).all()):
            raise InputError(f"{where} does not have a time for each sample. Write it again.")
        if clock is not None and (back := clock[1:] < clock[:-1]).any():
            self.notes.warn(
                f"{self.file}, {channel.place(int(back.argmax()) + 1)}: time runs backwards. The "
                "samples are taken in the order of the "
                f"{'file' if channel.lines is None else 'lines'}; sort them if that is wrong.",
                code="time-runs-backwards",
            )
        return channel


def _is_called(own: str, name: str) -> bool:
    """Whether `name` is the channel's own, with or without its group."""
    return f"/{plain(own)}".endswith(f"/{plain(name)}")
