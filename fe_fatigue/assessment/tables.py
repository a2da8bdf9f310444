"""The tables of a job that every method shares."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    create_model,
    model_serializer,
    model_validator,
)

from fe_fatigue.checked import Checked, Number, Positive
from fe_fatigue.errors import InputError
from fe_fatigue.life_map import DesignLife
from fe_fatigue.loading.events import Loading
from fe_fatigue.materials.finish import Finish
from fe_fatigue.readers.settings import Settings
from fe_fatigue.size_effect.settings import SizeEffect

Names = Annotated[list[str], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)]
_EXCLUSIONS = (
    'a set\'s name, { set = "CLAMP", distance = 5.0 } or { box = [[0, 0, 0], [10, 10, 10]] }'
)


_ReadingKeys: Any = create_model(
    "_ReadingKeys",
    __base__=Checked,
    file=(str | list[str], ...),
    mesh=(str | None, None),
    **cast(Any, {key.name: (key.type, key.default) for key in fields(Settings)}),
)


class ResultsTable(_ReadingKeys):
    """The arguments of `read`: the files, and the keys of `Settings`."""


def _temperature(value: Any) -> Any:
    if not (isinstance(value, str) or (type(value) in (int, float) and -273 <= value < 1e4)):
        raise ValueError("should be a temperature in °C, or the name of a nodal field")
    return value


def _axis(value: object) -> object:
    if isinstance(value, str) and value.strip().lower() in ("x", "y", "z"):
        return value.strip().lower()
    with suppress(TypeError, ValueError):
        ends = np.array(value, float)
        if ends.shape == (2, 3) and np.isfinite(ends).all() and (ends[0] != ends[1]).any():
            return ends.tolist()
    raise ValueError('should be "x", "y" or "z", or two points as [[0, 0, 0], [0, 1, 1]]')


def _tied(value: object) -> object:
    names = [value] if isinstance(value, str) else value
    if value is True or (isinstance(names, list) and all(isinstance(n, str) for n in names)):
        return names
    raise ValueError("should be a list of sets, or true for all faces that touch")


class AnalysisTable(DesignLife):
    """The keys of [analysis] that do not depend on the method."""

    surface_only: bool = False
    temperature: Annotated[float | str, BeforeValidator(_temperature)] | None = None


def _box(value: Any) -> Any:
    def holds(items: Any, count: int) -> bool:
        return isinstance(items, list | tuple) and len(items) == count

    if not (holds(value, 2) and all(holds(corner, 3) for corner in value)):
        raise ValueError("should be two opposite corners in mm, as [[0, 0, 0], [10, 10, 10]]")
    return value


class Exclusion(Checked):
    """A box, or a set with the nodes within a distance of it; in mm. A name alone is a set."""

    box: Annotated[list[list[Number]], BeforeValidator(_box)] | None = None
    set: str | None = None
    distance: Annotated[Number, Field(ge=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if not isinstance(value, str | Mapping | cls):
            raise ValueError(f"should be {_EXCLUSIONS}")
        return {"set": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.box is None) == (self.set is None) or (self.box and self.distance is not None):
            raise ValueError(f"should be one of these: {_EXCLUSIONS}")
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, dump: Callable[[Self], Any]) -> Any:
        return self.set if self.box is None and self.distance is None else dump(self)


def _listed(one: Any) -> Any:
    return [one] if isinstance(one, str | Mapping) else one


class Geometry(Checked):
    """The job's [geometry]."""

    exclude: Annotated[list[Exclusion], BeforeValidator(_listed)] = []
    symmetry_planes: Names = []  # if it is not given, the deck's
    sectors: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = None
    sector_axis: Annotated[str | list[list[float]], BeforeValidator(_axis)] | None = None
    tied: Annotated[Literal[True] | Names, BeforeValidator(_tied)] | None = None
    axisymmetric: bool = False
    thickness: Positive | None = None  # in mm, of plane and shell cells


class ZoneTable(Checked):
    """Sets with a material or a finish of their own."""

    sets: Annotated[Names, Field(min_length=1)]
    material: dict[str, Any] | None = None
    surface: Finish = Finish()

    @model_validator(mode="after")
    def _differs(self) -> Self:
        if self.material is None and not self.surface.as_dict():
            raise ValueError("has neither a material nor a surface. Give one")
        return self


class JobTables(Loading):
    """A method's own tables are added to these."""

    results: ResultsTable
    material: dict[str, Any] = {}  # a job of welds alone has none
    surface: Finish = Finish()
    zone: list[ZoneTable] = []
    analysis: AnalysisTable = AnalysisTable()
    size_effect: SizeEffect = SizeEffect()
    geometry: Geometry = Geometry()

    _file: Path | None = PrivateAttr(None)
    _unread: frozenset[str] = PrivateAttr(frozenset())

    def value_of(self, name: str) -> Any:
        """Return the value of "table.key"."""
        return attrgetter(name)(self)

    def without(self, names: Iterable[str]) -> Self:
        """Return a copy whose `as_dict` leaves out these keys, each a "table.key"."""
        job = self.model_copy()
        job._unread = self._unread | {*names}
        return job

    def refusing(self, unread: Mapping[str, str]) -> Self:
        """Return the job `without` the keys in `unread`. Raise InputError if the user set one.

        `unread` maps each key to its reason and remedy. A key set to false is not refused.
        """
        for name, why in unread.items():
            table, key = name.split(".")
            if key in getattr(self, table).model_fields_set and self.value_of(name):
                raise InputError(f"{self.origin}: {name} has no meaning {why}.")
        return self.without(unread)

    @property
    def has_parent_metal(self) -> bool:
        """Whether plain metal is assessed, and not only welds."""
        return "material" in self.model_fields_set

    @property
    def has_residual_stress(self) -> bool:
        return any(table.surface.residual_stress for table in self.zone) or bool(
            self.surface.residual_stress
        )

    @property
    def origin(self) -> str:
        """How messages name the job."""
        return str(self._file or "job")

    @property
    def files(self) -> list[Path]:
        """The job's own file, and those that it names besides the results."""
        materials = [self.material, *(zone.material or {} for zone in self.zone)]
        loads = self.load + [load for event in self.event for load in event.load]
        named = [*(table.get("file") for table in materials), *(load.history for load in loads)]
        return [Path(path) for path in (self._file, *named) if path]
