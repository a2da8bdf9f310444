"""What the user says about a file, checked."""

from dataclasses import dataclass

from fe_fatigue.errors import InputError, suggest
from fe_fatigue.readers.interpret.components import parse_order
from fe_fatigue.text.units import LENGTH_UNITS, STRESS_UNITS

SHEAR_FACTORS = {"tensor": 1.0, "engineering": 0.5}


@dataclass
class Settings:
    """The keywords of `read`. None leaves a choice to the file."""

    stress: str | None = None
    strain: str | None = None
    order: str | None = None
    shear_strain: str | None = None
    stress_unit: str | None = None
    length_unit: str | None = None
    sheet: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if value is not None and not isinstance(value, str):
                raise InputError(f"`{key}` must be text, not {value!r}.")
        if self.order is not None:
            parse_order(self.order)
        self.shear_strain = _one_of("shear_strain", self.shear_strain, SHEAR_FACTORS)
        self.stress_unit = _one_of("stress_unit", self.stress_unit, STRESS_UNITS)
        self.length_unit = _one_of("length_unit", self.length_unit, LENGTH_UNITS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"`decimal` must be '.' or ',', not '{self.decimal}'.")


def _one_of(key: str, value: str | None, choices: dict[str, float]) -> str | None:
    if value is None:
        return None
    for choice in choices:
        if choice.lower() == value.strip().lower():
            return choice
    raise InputError(f"`{key}` cannot be '{value}'. {suggest('', choices)}")
