"""Users' TOML as checked objects, with one clear message for what is wrong."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fe_fatigue.errors import InputError, suggest

AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def are_numbers(values: Any, count: int | None = None) -> bool:
    """Return whether this is a list of finite numbers; of `count` of them, if that is given."""
    return (
        isinstance(values, list | tuple)
        and len(values) == (count or len(values))
        and all(isinstance(v, Real) and not isinstance(v, bool) for v in values)
        and all(map(math.isfinite, values))
    )


def not_a_switch(value: Any) -> Any:
    """Return the value, but refuse true and false, which would pass for 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(not_a_switch)]
Positive = Annotated[Number, Field(gt=0)]
# Put this on a choice of words, so that their letter case does not matter.
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


class Checked(BaseModel):
    """A TOML table that cannot be changed, and refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def as_dict(self) -> dict[str, Any]:
        """Return the keys ready for JSON or TOML, with every default filled in."""
        return self.model_dump(mode="json", exclude_none=True)


Table = TypeVar("Table", bound=Checked)


def check(kind: type[Table], table: Mapping[str, Any], origin: str) -> Table:
    """Return `table` as a `kind`, or raise an `InputError` that names `origin`, its file."""
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(f"{origin}: {_describe(kind, fault)}") from None


def _describe(kind: type[Checked], fault: Mapping[str, Any]) -> str:
    place = fault["loc"]
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in place).lstrip(".")
    if fault["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {suggest(str(place[-1]), _keys_at(kind, place[:-1]))}"
    if fault["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if fault["type"] == "model_type":
        cause = "should be a table of keys"
    elif fault["type"] == "float_parsing":
        cause = "should be a number alone, with no unit or other text"
    elif fault["type"] == "string_type" and isinstance(fault["input"], int | float):
        cause = "should be a name, in quotes"
    if isinstance(fault["input"], Mapping) and fault["type"] == "value_error":
        return f"{key}: {cause}." if key else f"{cause}."
    if fault["type"] == "list_type" and isinstance(fault["input"], Mapping):
        return f"'{key}' is a list of tables. Write [[{key}]], with double brackets."
    return f"'{key}' = {str(fault['input'])[:60]!r}: {cause}."


def _keys_at(kind: type[Checked], place: tuple[Any, ...]) -> list[str]:
    for part in place:
        if part in kind.model_fields:
            kind = _table_in(kind.model_fields[part].annotation) or kind
    return list(kind.model_fields)


def _table_in(annotation: Any) -> type[Checked] | None:
    if isinstance(annotation, type) and issubclass(annotation, Checked):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
