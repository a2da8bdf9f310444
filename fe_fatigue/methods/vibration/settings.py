"""The job's table [vibration]."""

import math
from itertools import pairwise
from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_fatigue.checked import AXES, AnyCase, Checked, Number, Positive, are_numbers, not_a_switch
from fe_fatigue.loading.settings import FrameNumber, FrameNumbers

Estimator = Literal["dirlik", "tovo-benasciutti", "zhao-baker", "narrow-band", "steinberg"]
LoadKind = Literal["random", "history", "sweep", "dwell"]


def _direction(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in AXES:
        return value.strip().lower()
    if are_numbers(value, 3) and any(value):
        return value
    raise ValueError('should be "x", "y", "z" or a direction such as [1, 1, 0]')


def _breakpoints(value: Any) -> Any:
    if not isinstance(value, list | tuple) or not all(are_numbers(row, 2) for row in value):
        raise ValueError("should be pairs of numbers, [[Hz, value], ...]")
    if len(value) < 2:
        raise ValueError("needs two breakpoints or more")
    for (before, _), (after, _) in pairwise(value):
        if after <= before:
            raise ValueError(f"the frequencies should rise, but {after:g} Hz follows {before:g} Hz")
    for frequency, level in value:
        if frequency <= 0 or level <= 0:
            raise ValueError(
                f"[{frequency:g}, {level:g}] should be above 0 in both, since the lines between "
                "breakpoints are straight in log-log. The load is zero outside the table"
            )
    return value


def _psd(value: Any) -> Any:
    return fspath(value) if isinstance(value, str | PathLike) else _breakpoints(value)


def _damping(value: Any) -> Any:
    ratios = value if isinstance(value, list | tuple) else [value]
    if not ratios or not are_numbers(ratios):
        raise ValueError("should be a ratio such as 0.02, or a list with one for each mode")
    if min(ratios) <= 0:
        raise ValueError("should be above 0: with no damping, a resonance has no bound")
    if (most := max(ratios)) >= 0.5:
        raise ValueError(f"is a ratio, not a percentage. For {most:g}%, write {most / 100:g}")
    return value


def _pair(value: Any) -> Any:
    if not are_numbers(value, 2) or value[0] == value[1] or min(value) < 1:
        raise ValueError("should be two different inputs, counted from 1, such as [1, 2]")
    return value


Direction = Annotated[str | tuple[float, float, float], BeforeValidator(_direction)]
Breakpoints = list[tuple[float, float]]


class Dwell(Checked):
    """A steady sinusoid."""

    frequency: Positive  # Hz
    amplitude: Positive


class Input(Checked):
    """Where one load acts, and how it varies. A base acceleration is in g."""

    frame: FrameNumber | None = None  # a static unit load case
    base: Direction | None = None
    force: Direction | None = None
    node: Annotated[int, BeforeValidator(not_a_switch)] | None = None  # the solver's number
    static_frame: FrameNumber | None = None  # solved under a unit of this input

    psd: Annotated[str | Breakpoints, BeforeValidator(_psd)] | None = None
    signal: str | None = None  # a file, from which the PSD is estimated
    history: str | None = None  # a file, which drives the modes in time
    sweep: Annotated[Breakpoints, BeforeValidator(_breakpoints)] | None = None
    dwell: Dwell | None = None

    column: str | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    octaves_per_minute: Positive | None = None
    hz_per_second: Positive | None = None
    scale: Number = 1.0  # on the load, so its square is on a PSD

    @model_validator(mode="after")
    def _one_source_and_one_load(self) -> Self:
        for keys in (("frame", "base", "force"), ("psd", "signal", "history", "sweep", "dwell")):
            if len(given := [key for key in keys if getattr(self, key) is not None]) != 1:
                found = f", not {' and '.join(given)}" if given else ""
                raise ValueError(f"give one of {', '.join(keys[:-1])} or {keys[-1]}{found}")
        if (self.force is None) != (self.node is None):
            raise ValueError("force and node go together: the direction, and where it acts")
        if self.frame and self.static_frame:
            raise ValueError("static_frame corrects the modes, and a frame input uses none")
        if not self.file and (self.column or self.sheet or self.decimal):
            raise ValueError("column, sheet and decimal say how to read a file, and none is given")
        rates = [rate for rate in (self.octaves_per_minute, self.hz_per_second) if rate]
        if len(rates) != (self.sweep is not None):
            raise ValueError("a sweep, and only a sweep, has octaves_per_minute or hz_per_second")
        if self.scale == 0:
            raise ValueError("scale = 0 gives no load. Leave the input out instead")
        return self

    @property
    def kind(self) -> LoadKind:
        """How the load varies."""
        if self.psd is not None or self.signal is not None:
            return "random"
        return "sweep" if self.sweep else "dwell" if self.dwell else "history"

    @property
    def file(self) -> str | None:
        """The file of its PSD, signal or history."""
        return self.psd if isinstance(self.psd, str) else self.signal or self.history

    @property
    def uses_modes(self) -> bool:
        """Whether it acts on the modes, and is no static unit load case."""
        return self.frame is None

    @property
    def direction(self) -> tuple[float, float, float] | None:
        """The unit vector of the base acceleration or the force."""
        if (given := self.base or self.force) is None:
            return None
        x, y, z = AXES[given] if isinstance(given, str) else given
        length = math.hypot(x, y, z)
        return x / length, y / length, z / length


class Cross(Checked):
    """The cross-spectrum of inputs a and b: √(coherence · Ga · Gb) · exp(i · phase)."""

    inputs: Annotated[tuple[int, int], BeforeValidator(_pair)]  # counted from 1
    coherence: Annotated[Number, Field(ge=0, le=1)]  # γ²
    phase: Number = 0.0  # degrees by which b lags a


class Preload(Checked):
    """A static frame that gives the mean stress. The safety factor does not scale it."""

    frame: FrameNumber
    factor: Number = 1.0


class Profile(Checked):
    """Inputs that act together, for a time."""

    name: str | None = None
    duration: Positive | None = None  # s
    input: Annotated[list[Input], Field(min_length=1)]
    cross: list[Cross] = []

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        _check_inputs(self.input, self.cross)
        return self

    @property
    def kind(self) -> LoadKind:
        """How its loads vary; all do so in the same way."""
        return self.input[0].kind


def _check_inputs(inputs: list[Input], crosses: list[Cross]) -> None:
    if len(kinds := list(dict.fromkeys(one.kind for one in inputs))) > 1:
        raise ValueError(
            f"a {kinds[0]} input and a {kinds[1]} input cannot act together. If they act in "
            "turn, give each a [[vibration.profile]]"
        )
    if crosses and kinds != ["random"]:
        raise ValueError(f"cross joins random inputs, and these are of a {kinds[0]}")
    pairs = [tuple(sorted(cross.inputs)) for cross in crosses]
    for first, second in pairs:
        if second > len(inputs):
            raise ValueError(f"cross names input {second}, but the last is input {len(inputs)}")
        if pairs.count((first, second)) > 1:
            raise ValueError(f"cross joins inputs {first} and {second} twice. Keep one")


class Vibration(Checked):
    """The loads on a shaken part, and how their damage is estimated."""

    method: Annotated[Estimator, AnyCase] = "dirlik"
    stress: Annotated[Literal["von-mises", "normal", "shear"], AnyCase] = "von-mises"
    damping: Annotated[float | list[float], BeforeValidator(_damping)] | None = None
    modes: FrameNumbers | None = None  # their frames; all modes, unless they are named
    static_correction: bool | None = None  # unless given, for each input with a static_frame
    preload: Preload | None = None
    duration: Positive | None = None  # s
    input: list[Input] = []
    cross: list[Cross] = []
    profile: list[Profile] = []  # in turn, in place of duration, input and cross

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.profile and (self.input or self.cross or self.duration):
            raise ValueError("with profiles, give input, cross and duration in each profile")
        if not self.profile and not self.input:
            raise ValueError('give an input, such as input = [{ base = "z", psd = "psd.csv" }]')
        if self.input:
            _check_inputs(self.input, self.cross)
        for number, one in enumerate(self.profile if len(self.profile) > 1 else [], 1):
            if one.duration is None and one.kind in ("random", "dwell"):
                raise ValueError(f"profile[{number}] needs a duration, in seconds")
        self._check_modal_keys()
        return self

    def _check_modal_keys(self) -> None:
        modal = [one for profile in self.profiles for one in profile.input if one.uses_modes]
        if modal and self.damping is None:
            raise ValueError(
                "give the damping ratio, such as damping = 0.02. It decides the stress at a "
                "resonance, so there is no default"
            )
        if not modal and (self.damping or self.modes or self.static_correction):
            raise ValueError(
                "damping, modes and static_correction have no meaning where each input is a "
                "static frame. To shake the modes, give base or force in place of frame"
            )
        if self.static_correction and not all(one.static_frame for one in modal):
            raise ValueError("static_correction needs a static_frame in each base or force input")
        if self.modes is not None and not 0 < len(self.modes) == len(set(self.modes)):
            raise ValueError("modes should name one frame or more, each once")

    @property
    def profiles(self) -> list[Profile]:
        """The profiles in turn: those listed, or the one that the table itself gives."""
        return self.profile or [Profile(duration=self.duration, input=self.input, cross=self.cross)]

    @property
    def uses_modes(self) -> bool:
        """Whether any input acts on the modes."""
        return any(one.uses_modes for profile in self.profiles for one in profile.input)


def damping_condition(damping: float | list[float] | None) -> list[tuple[str, str]]:
    """Return the damping's row among an assessment's `conditions`; none without damping."""
    if damping is None:
        return []
    ratios = damping if isinstance(damping, list | tuple) else [damping]
    return [("Damping", f"{', '.join(f'{100 * ratio:g}%' for ratio in ratios)} of critical")]
