"""What a fatigue criterion is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, Field

from fe_fatigue.checked import AnyCase, Number
from fe_fatigue.errors import InputError
from fe_fatigue.life_map import DesignLife
from fe_fatigue.loading import StressHistory
from fe_fatigue.materials import Material, MissingConstant
from fe_fatigue.materials.curves import Curve
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.models.lives import Lives
from fe_fatigue.notes import Notes
from fe_fatigue.planes.quantities import Plane
from fe_fatigue.tensors import Array

PlaneRule = Literal["max-range", "max-damage", "max-shear", "weighted"]
# These search for the most damage of a history, and put all events on one plane.
BY_DAMAGE = "max-damage", "max-shear"
Fields = dict[str, Array]


def _a_direction(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(vector):
        raise ValueError("should be a direction, such as [0, 0, 1]")
    return vector


class Options(DesignLife):
    """The keys of [analysis] that a model reads. All but `residue` belong to some criteria."""

    residue: Annotated[Literal["repeat", "half-cycles"], AnyCase] = "repeat"
    mean_stress: Annotated[
        Literal["none", "goodman", "gerber", "morrow", "walker", "swt", "fkm", "auto"], AnyCase
    ] = "goodman"
    below_limit: Annotated[Literal["extend", "cut-off", "haibach"], AnyCase] = "extend"
    fatemi_socie_form: Annotated[Literal["auto", "shear", "axial"], AnyCase] = "auto"
    liu_stress: Annotated[Literal["results", "curve"], AnyCase] = "results"
    failure_probability: Annotated[Number, Field(ge=1e-7, le=0.5)] = 0.5
    axis: Annotated[tuple[Number, Number, Number], AfterValidator(_a_direction)] | None = None


Chosen = TypeVar("Chosen", bound=Options)


@dataclass(frozen=True)
class Calibration:
    """A criterion's numbers for one material."""

    constants: Any  # a NamedTuple of floats, which the formulas get as their second argument
    curve: Curve | None = None  # parameter against life
    lacking: MissingConstant | None = None  # raised only if a formula then gives NaN
    limit: float = 0.0  # the parameter at the fatigue limit, for a utilisation


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """Plane quantities to life. `parameter` and `life` are compiled by Numba."""

    name: str
    summary: str
    calibrate: Callable[[Material, Options, Notes], Calibration]
    parameter: Callable[[Plane, Any], float]
    # The fields of Plane that the formulas read. "max-range" seeks the largest of the first.
    uses: tuple[str, ...]
    # Cycles to failure, for a criterion whose life is not a curve of its parameter alone.
    life: Callable[[Plane, Any], float] | None = None
    # One number for each node from its whole cycle, which reaches the formulas in the Plane.
    cycle_value: Callable[[StressHistory, Any], Array] | None = None
    # None where the life depends on no plane; the plane of largest range is then only shown.
    default_plane: PlaneRule | None = "max-range"
    # The candidates, (nodes, any number, 3), where the plane is "weighted".
    own_planes: Callable[[StressHistory, Any], Array] | None = None
    # More output arrays, from the lives, the constants and the design life.
    fields: Callable[[Lives, Any, float], Fields] | None = None
    # In place of Miner's sum: (the blocks' lives, their cycles, the constants, the design life)
    # to the passes through the blocks until failure, and more output arrays.
    accumulate: Callable[[list[Lives], Array, Any, float], tuple[Array, Fields]] | None = None
    # For a history. "max-range" where the formula means nothing on any other plane. "max-shear"
    # where it means nothing far from that one; this rule then stands in for "max-damage" too.
    history_plane: PlaneRule = "max-damage"
    # Returns the material with the constants that the criterion estimates by its own rules.
    completed: Callable[[Material, Notes], Material] | None = None
    factor_rules: FactorRules | None = None  # its own, for roughness and the gradient's support
    # It sees the uniaxial stress of the same signed von Mises value, in place of the real one.
    signed_von_mises: bool = False
    # A load does no damage if no cycle passes the limit. If one does, every cycle counts.
    endures_below_limit: bool = False
    options: tuple[str, ...] = ()
    default_mean_stress: str | None = None  # its rule, in place of Goodman's, if the job names none
    parameter_name: str = "damage parameter"
    # The parameter is an equivalent stress in MPa, read on a curve or against a limit. The size,
    # support and surface factors then divide it. If not, they divide the alternating load.
    stress_life: bool = False
    # For a stress-life parameter that is not in step with the stress, and holds no static strength.
    factors_divide_stress: bool = False

    def __post_init__(self) -> None:
        if not self.uses or not set(self.uses) <= set(Plane._fields):
            raise ValueError(f"`uses` must name some of {', '.join(Plane._fields)}")
        if self.stress_life and self.life:
            raise ValueError("`stress_life` needs a curve or a limit, and no `life` formula")

    def with_defaults(self, options: Chosen) -> Chosen:
        """Return the options with this criterion's own default, where none is given."""
        if self.default_mean_stress is None or "mean_stress" in options.model_fields_set:
            return options
        return options.model_copy(update={"mean_stress": self.default_mean_stress})

    @property
    def unread_options(self) -> list[str]:
        """The keys of `Options` that mean nothing to this criterion."""
        read = "design_life", "residue", *self.options
        return [key for key in Options.model_fields if key not in read]

    @property
    def countable(self) -> bool:
        """Whether all that it reads can be followed through the cycles of a rainflow count."""
        leading, *others = self.uses
        counted_too = "shear_stress_mean" if leading == "shear_stress_amplitude" else None
        followed = all(name.startswith("normal_") or name == counted_too for name in others)
        whole_cycle = self.own_planes or self.accumulate or self.default_plane is None
        return followed and leading.startswith(("normal_", "shear_")) and not whole_cycle

    @property
    def takes_max_shear(self) -> bool:
        """Whether it counts shear, and its constants weigh the normal stress on that plane."""
        weighs = any(name.startswith("normal_stress") for name in self.uses)
        of_shear = self.uses[0].startswith("shear_") and self.default_plane == "max-range"
        return self.countable and of_shear and weighs


def cycle_value(plane: Plane, c: Any) -> float:
    """The parameter of a criterion that needs no plane."""
    return plane.cycle_value


def refuse_unread(options: Options, criterion: Criterion) -> None:
    """Refuse an option that was given, and that the criterion does not read."""
    for key in criterion.unread_options:
        if key in options.model_fields_set and getattr(options, key) is not None:
            raise InputError(
                f"analysis.{key} has no meaning for model '{criterion.name}'. Leave it out."
            )
