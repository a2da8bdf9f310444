"""The job in a summary.json, once its inputs are known to be those that were run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from fe_fatigue.errors import InputError
from fe_fatigue.job import Job, load_job
from fe_fatigue.output.staging import SUMMARY
from fe_fatigue.output.stored_map import read_map
from fe_fatigue.output.stored_summary import read_summary
from fe_fatigue.output.summary import fingerprint

_REMEDY = "so the run cannot be explained. Restore it, or run the job again."


@dataclass(frozen=True)
class StoredRun:
    """A summary, its job with whole paths, and the inputs that were found unchanged."""

    summary: dict[str, Any]
    job: Job
    checked: set[Path]
    arrays: dict[str, Any]  # of the map; none if it is missing or damaged

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Return the run in this folder. Refuse it if an input has changed or is missing."""
        path = read_summary(folder)[1]
        summary = json.loads(path.read_bytes())
        inputs = {Path(one["file"]): one["sha256"] for one in summary["inputs"]}
        base = _run_folder(summary["job"], inputs, path.resolve().parent)
        for name, digest in inputs.items():
            if not (base / name).is_file():
                raise InputError(f"{base / name}, an input of {path}, is missing, {_REMEDY}")
            if not _holds(base / name, digest):
                raise InputError(f"{base / name} has changed since {path} was written, {_REMEDY}")
        job = load_job(summary["job"], base)
        arrays = {}
        if path.name == SUMMARY:  # under another name, it may lie beside another run's map
            with suppress(InputError):
                arrays = read_map(path.parent).arrays
        return cls(summary, job, {(base / name).resolve() for name in inputs}, arrays)

    def refuse_new_inputs(self, files: list[Path]) -> None:
        """Refuse a file that the run did not read, such as a deck put beside the results since."""
        for file in files:
            if Path(file).resolve() not in self.checked:
                raise InputError(
                    f"The job now reads {file}, which was no input of the stored run. Move that "
                    "file away, or run the job again."
                )


def _holds(path: Path, digest: str) -> bool:
    return path.is_file() and fingerprint(path)["sha256"] == digest


def _run_folder(job: dict[str, Any], inputs: dict[Path, str], output: Path) -> Path:
    """Return the working folder of the run, from which older summaries name their inputs."""
    relative = [name for name in inputs if not name.is_absolute()]
    whole = [path for path in map(Path, _texts(job)) if path.is_absolute()]
    # The job's paths are whole, so one that ends in an input's name begins with that folder.
    folders = [
        Path(*path.parts[: -len(name.parts)])
        for name in relative
        for path in whole
        if path.parts[-len(name.parts) :] == name.parts
    ]
    beside = [folder for path in whole for folder in path.parents]
    folders = list(dict.fromkeys(folders or [Path.cwd(), output, *output.parents, *beside]))
    if len(folders) == 1:
        return folders[0]

    def evidence(folder: Path) -> tuple[int, int]:
        there = [name for name in relative if (folder / name).is_file()]
        return sum(_holds(folder / name, inputs[name]) for name in there), len(there)

    return max(folders, key=evidence)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
