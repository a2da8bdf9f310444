"""A summary.json, read back and checked."""

import math
from codecs import BOM_UTF8
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from fe_fatigue.errors import InputError
from fe_fatigue.output.staging import NOTICE, SUMMARY
from fe_fatigue.output.summary import FORMAT

Number = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]


@dataclass(frozen=True)
class Spot:
    """A hot spot, as the summary gives it."""

    node: int
    position: tuple[float, float, float] | None
    life: Number
    safety_factor: Number = math.nan
    id: int = 1
    instance: str | None = None
    weld: str | None = None
    doubts: tuple[str, ...] = ("singularity-not-checked",)  # the first release stored none


class _Input(BaseModel):
    file: str
    sha256: str


class Summary(BaseModel):
    """The keys that later commands read."""

    format: int
    version: str
    life_unit: str
    failure: Spot
    hot_spots: Annotated[list[Spot], Field(min_length=1)] | None = None
    regions: list[Spot]
    expanded_shells: bool = False
    warnings: list[str]
    inputs: list[_Input]
    job: dict[str, Any]
    material: dict[str, Any]


def read_summary(place: Path) -> tuple[Summary, Path]:
    """Return the summary at or in `place`, and its file. Refuse what is no run, or part of one."""
    folder, path = (place.parent, place) if place.is_file() else (place, place / SUMMARY)
    if (folder / NOTICE).exists():
        raise InputError(f"{folder} is marked incomplete by {NOTICE}. Run its job again.")
    if not path.is_file():
        raise InputError(
            f"{folder} is not the output folder of a run: there is no {path}. "
            "Name a folder that 'fe-fatigue run' wrote."
        )
    try:
        summary = Summary.model_validate_json(path.read_bytes().removeprefix(BOM_UTF8))
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))} {first['msg']}".strip()
        raise InputError(f"{path} is not a run's summary ({cause}). Run the job again.") from None
    if summary.format != FORMAT:
        raise InputError(f"{path} has format {summary.format}, not {FORMAT}. Update fe-fatigue.")
    return summary, path
