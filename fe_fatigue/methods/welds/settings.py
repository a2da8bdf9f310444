"""The job's tables [[weld]]."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_fatigue.checked import AXES, AnyCase, Checked, Number, Positive, are_numbers, check
from fe_fatigue.errors import InputError
from fe_fatigue.methods.welds.codes import DNV_CURVES

WeldMethod = Literal["hot-spot", "nominal", "notch-stress", "structural"]
# The first three are for a toe on a plate's face (type a), the others on its edge (type b).
Rule = Literal["linear", "quadratic", "coarse", "edge-fine", "edge-coarse"]
Environment = Literal["air", "dry-air", "cathodic-protection", "free-corrosion"]
Point = tuple[float, float, float]

ASME_LEVELS = ("-3", "-2", "-1", "MEAN", "+1", "+2", "+3")  # standard deviations from the mean
_ON_A_TOE = ("hot-spot", "structural")
_METHODS_OF = {
    "toe": _ON_A_TOE,
    "closed": _ON_A_TOE,
    "direction": (*_ON_A_TOE, "nominal"),
    "sets": ("nominal", "notch-stress"),
    "rule": ("hot-spot",),
    "radius": ("notch-stress",),
    "thickness_exponent": (*_ON_A_TOE, "nominal"),
    "shear_curve": (*_ON_A_TOE, "nominal"),
}
_ENVIRONMENTS = {
    "DNV": ("air", "cathodic-protection", "free-corrosion"),
    "ASME": ("air", "dry-air"),
}


class OwnCurve(Checked):
    """A curve of stress range against cycles, from the user's own constants."""

    fat: Positive  # MPa: the range at 2e6 cycles, on the first slope
    slope: Annotated[Number, Field(ge=1, le=30)] = 3.0
    knee: Annotated[Number, Field(ge=1e4)] | None = None  # cycles; without it, one slope
    slope_below: Annotated[Number, Field(ge=1, le=30)] | None = None  # 2·slope − 1, unless given
    cutoff: Annotated[Number, Field(ge=1e4)] | None = None  # cycles; no damage below its range

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.slope_below and not self.knee:
            raise ValueError("slope_below needs the knee, in cycles, from which it holds")
        if self.knee and self.cutoff and self.cutoff < self.knee:
            raise ValueError("the cutoff should not come before the knee")
        return self


def _curve(value: Any) -> Any:
    """Return a table as an `OwnCurve`, and a name as "CODE CLASS"."""
    if isinstance(value, OwnCurve):
        return value
    if isinstance(value, Mapping):
        try:
            return check(OwnCurve, value, "in its table")
        except InputError as error:
            raise ValueError(str(error)) from None
    name = str(value).strip().upper().replace("−", "-")
    if found := re.fullmatch(r"(IIW|EN) *(?:FAT *)?([1-9]\d{1,2}(?:\.\d+)?)", name):
        return f"{found[1]} {found[2]}"
    if found := re.fullmatch(r"DNV *(\w+)", name):
        if found[1] not in DNV_CURVES:
            raise ValueError(f"the DNV curves are {', '.join(DNV_CURVES)}")
        return f"DNV {found[1]}"
    if found := re.fullmatch(r"ASME *(\S*)", name):
        if (level := found[1] or "-3") not in ASME_LEVELS:
            raise ValueError('write "ASME" for design, "ASME mean", or "ASME -3" to "ASME +3"')
        return f"ASME {level.lower()}"
    raise ValueError(
        'should be a code and a class, such as "IIW 100", "EN 71", "DNV F1" or "ASME", or a table '
        "such as { fat = 90, slope = 3, knee = 1e7 }"
    )


def _toe(value: Any) -> Any:
    if isinstance(value, str) and value.strip():
        return value
    if not (isinstance(value, list | tuple) and value and all(are_numbers(p, 3) for p in value)):
        raise ValueError("should be a set's name, or points such as [[0, 0, 16], [0, 40, 16]]")
    return value


def _direction(value: Any) -> Any:
    if isinstance(value, str) and (axis := AXES.get(value.strip().lower().lstrip("+-"))):
        return tuple(-v + 0.0 for v in axis) if value.strip().startswith("-") else axis
    if not (are_numbers(value, 3) and any(value)):
        raise ValueError('should be "x", "-x", "y", ... or a direction such as [1, 1, 0]')
    return value


Curve = Annotated[str | OwnCurve, BeforeValidator(_curve)]


class Weld(Checked):
    """One weld: where it is, which stress stands for it, and its curve."""

    name: Annotated[str, Field(min_length=1)] = "weld"
    method: Annotated[WeldMethod, AnyCase] = "hot-spot"
    curve: Curve
    shear_curve: Curve | None = None
    thickness: Positive | None = None  # mm, of the plate that cracks
    toe: Annotated[str | list[Point], BeforeValidator(_toe)] | None = None
    closed: bool | None = None  # the last point of the toe joins the first
    direction: Annotated[Point, BeforeValidator(_direction)] | None = None  # away from the weld
    sets: Annotated[list[str], Field(min_length=1)] | None = None  # or else the whole model
    rule: Annotated[Rule, AnyCase] | None = None  # "linear", unless given
    radius: Positive | None = None  # mm, as modelled at the notch; 1, unless given
    partial_factor: Annotated[Number, Field(ge=1)] = 1.0  # it divides the strength
    thickness_exponent: Annotated[Number, Field(ge=0, le=0.5)] | None = None
    environment: Annotated[Environment, AnyCase] | None = None
    metal: Annotated[Literal["steel", "aluminium"], AnyCase] | None = None  # steel, unless given
    miner_sum: Annotated[Positive, Field(le=1)] | None = None  # allowed under a spectrum

    @model_validator(mode="after")
    def _fits_the_method(self) -> Self:
        for key, methods in _METHODS_OF.items():
            if getattr(self, key) is not None and self.method not in methods:
                raise ValueError(f'{key} has no meaning with method = "{self.method}". Remove it')
        if self.on_a_toe and self.toe is None:
            raise ValueError(
                f'method = "{self.method}" needs the toe: points along it, or a set\'s name'
            )
        if self.closed and isinstance(self.toe, list) and len(self.toe) < 3:
            raise ValueError("a closed toe needs three points or more")
        return self

    @model_validator(mode="after")
    def _fits_the_curve(self) -> Self:
        code = self.code
        if code == "ASME" and self.method != "structural":
            raise ValueError(
                'the ASME curve needs membrane and bending stress: method = "structural"'
            )
        if code == "ASME" and (self.shear_curve or self.thickness_exponent is not None):
            raise ValueError("the ASME curve takes no shear_curve and no thickness_exponent")
        if isinstance(self.shear_curve, str) and not self.shear_curve.startswith(("IIW", "EN")):
            raise ValueError('shear_curve should be such as "IIW 80" or "EN 80", or a table')
        if self.environment not in (None, *_ENVIRONMENTS.get(code, ("air",))):
            known = " or ".join(f'"{one}"' for one in _ENVIRONMENTS.get(code, ("air",)))
            raise ValueError(f"with this curve, the environment should be {known}")
        if self.metal == "aluminium" and code in ("EN", "DNV"):
            raise ValueError(f"the {code} curves are for steel. For aluminium, take an IIW class")
        if self.method == "notch-stress" and code in ("EN", "DNV"):
            raise ValueError(
                f'the {code} classes are not for notch stress. Take "IIW 225" for steel with a '
                "radius of 1 mm, or give a table of constants"
            )
        return self

    @property
    def code(self) -> str:
        """Whose curve it is: "IIW", "EN", "DNV", "ASME" or "own"."""
        return self.curve.split()[0] if isinstance(self.curve, str) else "own"

    @property
    def on_a_toe(self) -> bool:
        """Whether it is assessed at points along a toe, and not at the nodes of sets."""
        return self.method in _ON_A_TOE

    @property
    def extrapolation(self) -> Rule:
        """The rule for the hot-spot stress."""
        return self.rule or "linear"

    @property
    def notch_radius(self) -> float:
        """The radius that the notch should have, in mm."""
        return self.radius or 1.0
