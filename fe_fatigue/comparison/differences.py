"""What differs between two runs' jobs, materials and input files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from fe_fatigue.comparison.runs import Run

_DIGITS = 12  # of a file's sha256


@dataclass(frozen=True)
class Difference:
    """One value that differs. None stands for a value that a run does not have."""

    kind: str  # "job", "material", "input" or "program"
    key: str
    a: Any
    b: Any


@dataclass(frozen=True)
class _File:
    """Equal by content alone: a file that was moved or renamed is no difference."""

    path: str
    sha256: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _File) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __str__(self) -> str:
        return f"{self.name} (sha256 {self.sha256[:_DIGITS]})"

    @property
    def name(self) -> str:
        return PureWindowsPath(self.path).name  # which splits at either kind of slash


def find_differences(a: Run, b: Run) -> list[Difference]:
    """Return the differences. Result files count as inputs; a load's file is part of the job."""
    first, second = _settings(a), _settings(b)
    found = []
    for kind, key in first | second:
        values = first.get((kind, key)), second.get((kind, key))
        if kind == "material" and not _one_role(a, b):
            continue
        # A switch that an older run lacks was off.
        if values[0] != values[1] and not _absent_and_off(a, b, values):
            shown = [str(value) if isinstance(value, _File) else value for value in values]
            found.append(Difference(kind, key, *shown))
    return found + _other_files(a, b, [*first.values(), *second.values()])


def _one_role(a: Run, b: Run) -> bool:
    """A summary holds the material at the failure, which may move to a weld or another zone."""
    if a.summary.failure.weld or b.summary.failure.weld:
        return False
    same_name = a.summary.material.get("name") == b.summary.material.get("name")
    return same_name or not (a.summary.job.get("zone") or b.summary.job.get("zone"))


def _absent_and_off(a: Run, b: Run, values: tuple[Any, Any]) -> bool:
    return any(
        run.summary.hot_spots is None and own is None and other is False
        for run, own, other in ((a, *values), (b, *values[::-1]))
    )


def _files(run: Run) -> list[_File]:
    return [_File(entry.file, entry.sha256) for entry in run.summary.inputs]


def _settings(run: Run) -> dict[tuple[str, str], Any]:
    files = _files(run)
    settings: dict[tuple[str, str], Any] = {("program", "version"): run.summary.version}
    for key, value in _leaves(run.summary.job):
        file = _named(value, files) if isinstance(value, str) else None
        settings["input" if file and key.startswith("results") else "job", key] = file or value
    return settings | {("material", key): value for key, value in _leaves(run.summary.material)}


def _named(path: str, files: list[_File]) -> _File | None:
    """The job holds whole paths, but the inputs stand as they were typed, or behind a link."""
    alike = [file for file in files if file.name == PureWindowsPath(path).name]
    exact = [file for file in alike if path.endswith(file.path.lstrip("."))]
    if exact:
        return max(exact, key=lambda file: len(file.path))
    return alike[0] if len(set(alike)) == 1 else None


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Keys like load[1].amplitude, with their values. A list of numbers stays whole."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and all(isinstance(item, dict | str) for item in value):
        for number, item in enumerate(value, 1):
            yield from _leaves(item, f"{key}[{number}]")
    else:
        yield key, value


def _other_files(a: Run, b: Run, settings: list[Any]) -> list[Difference]:
    """Of the files that no key names, such as a deck found beside the results."""
    named = {value for value in settings if isinstance(value, _File)}
    first, second = _files(a), _files(b)
    rows: dict[str, list[list[str]]] = {}
    for side, (own, others) in enumerate([(first, second), (second, first)]):
        for file in own:
            # The job's own file is compared key by key.
            if file not in others and file not in named and not file.name.endswith(".toml"):
                suffix = "".join(PureWindowsPath(file.name).suffixes[-1:])
                rows.setdefault(f"{suffix} file".strip(), [[], []])[side].append(str(file))
    return [
        Difference("input", key, ", ".join(in_a) or None, ", ".join(in_b) or None)
        for key, (in_a, in_b) in rows.items()
    ]
