"""How one node gets its life, as plain data. The method fills it in, and the report draws it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from fe_fatigue.loading import Load
from fe_fatigue.tensors import Array

if TYPE_CHECKING:
    from fe_fatigue.assessment.method import Assessment

Alternative = tuple[str, "Assessment"]  # a change, and the node with that change


@dataclass(frozen=True)
class PlaneMap:
    """The damage on every plane, over the hemisphere of normals round the critical one."""

    quantity: str
    axes: Array  # (3, 3): two directions in the critical plane, and its normal
    tilt: Array  # (turns, rings): from the critical normal, in degrees
    turn: Array  # (turns, rings): round it, in degrees
    values: Array  # (turns, rings)


@dataclass(frozen=True)
class LifeCurve:
    """A measure of the load against life."""

    quantity: str
    lives: Array
    median: Array
    by_survival: dict[float, Array]  # empty without a Weibull shape
    point: tuple[float, float]  # the node's life, and its value of the quantity
    owner: str = "material"  # or "weld"


@dataclass(frozen=True)
class Rainflow:
    """The counted cycles, one entry each."""

    quantity: str
    ranges: Array
    means: Array
    counts: Array  # in one repeat
    damage: Array
    quantities: dict[str, Array] = field(default_factory=dict)  # all that the model reads of each


@dataclass(frozen=True)
class ChannelDamage:
    """Damage on the critical plane, over that under all channels. These do not add up to one."""

    without: float  # with this channel at zero
    alone: float  # with every other channel at zero


@dataclass(frozen=True)
class Spectrum:
    """A quantity against frequency."""

    label: str
    quantity: str  # with its unit
    frequencies: Array  # Hz
    values: Array


@dataclass(frozen=True)
class Mode:
    """A mode, or a static stress that acts beside the modes."""

    name: str  # its key in a hot spot's `mode_shares`
    frequency: float | None  # Hz; None if it is static
    damping: float | None  # as a ratio to critical


@dataclass(frozen=True)
class Shaking:
    """What shakes the part, and how the node answers."""

    inputs: list[Spectrum]
    responses: list[Spectrum]
    modes: list[Mode]
    premise: str  # what is taken to hold of the stress


@dataclass
class Explanation:
    """The data of the report's charts. A field is None if it does not apply, or is too slow."""

    stress_paths: list[Array]  # (steps, 6) for each event, in MPa
    counted: bool  # by rainflow
    notch_corrected: bool
    parameter_name: str = "damage parameter"
    normal: Array | None = None
    map_planes: Callable[[], PlaneMap | None] | None = None  # slow, so it waits to be asked
    trace_curve: Callable[[], LifeCurve | None] | None = None  # likewise
    rainflow: Rainflow | None = None
    events: list[tuple[str, float, float]] = field(default_factory=list)  # name, repeats, share
    event: str | None = None  # the one that `planes` and `rainflow` show, if not all
    shaking: Shaking | None = None
    alternatives: list[Alternative] = field(default_factory=list)  # the method's own what-ifs
    # Of the event that does the most damage:
    loops: Array | None = None  # (steps, 2): strain, and stress in MPa
    try_channels: Callable[[], list[ChannelDamage]] = list  # slow, so it waits to be asked

    @cached_property
    def channels(self) -> list[ChannelDamage]:
        """What each channel does to the damage, in the order of the job's loads."""
        return self.try_channels()

    @cached_property
    def curve(self) -> LifeCurve | None:
        """The node on its life curve."""
        return None if self.trace_curve is None else self.trace_curve()

    @cached_property
    def planes(self) -> PlaneMap | None:
        """The damage on every plane."""
        return None if self.map_planes is None else self.map_planes()

    @classmethod
    def of(cls, load: Load, stress_paths: list[Array]) -> "Explanation":
        """Return an explanation that holds only the stress paths."""
        events = load.events
        return cls(stress_paths, any(e.counted for e in events), any(e.notch for e in events))
