"""What a method must provide. The other steps of a run use only this interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_fatigue.assessment.explanation import Explanation
from fe_fatigue.assessment.part import Part
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading import Load
from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.materials.specimens import Specimens
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results
from fe_fatigue.size_effect.by_event import EventFactors
from fe_fatigue.size_effect.weibull import SizeFactors
from fe_fatigue.tensors import Array, Indices, Mask

_USUAL_SLOPE = 8  # of an S-N curve


@dataclass(frozen=True)
class Assessment(ABC):
    """The material, load and strength factors that give a life at each row (usually a node).

    It holds all its data, so that a block of rows can be sent to another process. A method gives
    the first three fields, and the pipeline adds the others from the job's zones.
    """

    material: Material
    load: Load
    design_life: float
    size: SizeFactors | EventFactors | None = None
    finish: Array | None = None  # (rows,): the surface and temperature factors on the strength
    residual: Array | None = None  # (rows, 6): the residual stress, in MPa
    peaks: tuple[Array, Array] | None = None  # the load's `peak_stresses`, if the method has them
    specimens: Specimens | None = None  # the method's to give, if its curves hold support already

    def __len__(self) -> int:
        return len(self.load)

    def __getitem__(self, rows: Any) -> Self:
        parts = {key: getattr(self, key) for key in ("load", "size", "finish", "residual")}
        own = {key: part[rows] for key, part in parts.items() if part is not None}
        return replace(self, peaks=None, **own)

    @property
    @abstractmethod
    def name(self) -> str:
        """The model's name, for the verdict."""

    @abstractmethod
    def lives(self, scale: Array | None = None, normals: Array | None = None) -> LifeMap:
        """Return the lives under `scale` (rows,) × load. Given `normals`, no plane is searched."""

    @property
    def summary(self) -> str:
        """One line on the model, for the report."""
        return self.name

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """The labels and texts of what must always be shown beside the life."""
        return []

    @property
    def gives_life(self) -> bool:
        """Whether there is a life; if not, only whether the fatigue limit is passed."""
        return True

    @property
    def plane_rule(self) -> str | None:
        """How the critical plane is chosen; None if the life depends on no plane."""
        return None

    @property
    def has_tied_planes(self) -> bool:
        """Whether many planes may give the same life. If so, each load scale needs a new search."""
        return False

    @property
    def ignores_mean_stress(self) -> str | None:
        """The model or job key that ignores mean stress, as text for a message; else None."""
        return None

    @property
    def factor_rules(self) -> FactorRules | None:
        """The model's own rules for roughness and support, if it has any."""
        return None

    @property
    def block_size(self) -> int:
        """The number of rows that take some milliseconds to solve."""
        return max(1, 100_000 // self.load.steps)

    @property
    def can_estimate(self) -> bool:
        """Whether the load is so long that `stand_ins` should solve most rows."""
        return False

    def stand_ins(
        self, matters: float, scale: Array | None = None
    ) -> Iterable[tuple[Indices, "Assessment"]]:
        """Yield groups of rows, each with an estimate at `scale` × load, close below this life."""
        return [(np.arange(len(self)), self)]

    def strength_factor(self, scale: Array | None = None) -> Array:
        """Return (rows,): size × support × surface factor, under `scale` × load."""
        factor = np.ones(len(self)) if self.finish is None else self.finish
        if self.size is None:
            return factor
        return factor * self.size.at(1.0 if scale is None else scale)

    def event_factors(self, scale: Array | None = None) -> Array:
        """Return (rows, events): each event's own factor. `strength_factor` is the leading one."""
        factors = np.ones((len(self), len(self.load.events)))
        if self.finish is not None:
            factors *= self.finish[:, None]
        if self.size is not None:
            factors *= self.size.by_event(1.0 if scale is None else scale)
        return factors

    def size_in(self, event: int) -> SizeFactors | None:
        """Return the size factors of one event."""
        return self.size.events[event] if isinstance(self.size, EventFactors) else self.size

    def true_load(self, scale: Array | None = None) -> Load:
        """Return load × `scale` + residual stress, in MPa. A fixed load is not scaled."""
        load, residual = self.load if scale is None else self.load.factored(scale), self.residual
        if residual is None:
            return load
        return load.map_events(lambda event: event.history().shifted(residual))

    def effective_load(self, scale: Array | None = None) -> Load:
        """Return the true load, with each event's alternating part over the strength factor.

        The factor is one on the fatigue strength, so the mean stress stays as it is.
        """
        load, factors = self.true_load(scale), self.event_factors(scale)
        if (factors == 1).all():
            return load
        in_order = iter(factors.T)
        return load.map_events(lambda event: event.swing_scaled(1 / next(in_order)))

    def damage_shares(self, lives: LifeMap) -> list[Array]:
        """Return each event's (rows,) share of the damage; nothing if the method gives none."""
        return []

    def overload(self, lives: LifeMap) -> Array:
        """Return (rows,): an estimate of ln(load / the load that gives the design life)."""
        by_life = np.log(self.design_life / lives.life) / _USUAL_SLOPE
        return np.where(lives.life >= LONGEST_LIFE, np.minimum(by_life, -1.0), by_life)

    def plane_depends_on_load_scale(self) -> Mask:
        """Return (rows,): where a larger load may move the critical plane."""
        return np.full(len(self), self.plane_rule is not None)

    def stress_paths(self) -> list[Array]:
        """Return each event's (steps, 6) stress at the first row, without size and finish."""
        return [self._stress_path(event) for event in self.true_load().events]

    def _stress_path(self, event: Load) -> Array:
        return np.asarray(event.history().sampled(180).stress[0])

    def frame_factors(self, results: Results) -> list[dict[int, float]]:
        """Return each event's largest factor on each frame, unless the job's loads give them."""
        return []

    def yield_remedy(self, materials: list[Material]) -> str:
        """Return a sentence on how to allow for yielding in a part of these materials."""
        return "Solve with plasticity."

    def warn_of_yield(self, stress: str, node: int, remedy: str, notes: Notes) -> None:
        """Warn of uncorrected yielding. `stress` says how high it is, and where."""
        notes.warn(
            f"The elastic von Mises stress reaches {stress}, above the yield_strength, and is not "
            f"corrected for it, so the life may be wrong either way. {remedy}",
            code="yield-not-corrected",
            node=node,
        )

    def check(self, life: float, notes: Notes) -> None:  # noqa: B027
        """Add this method's own warnings about `life`, the life of the first row."""

    def mode_shares(self) -> dict[str, float] | None:
        """Return each mode's share of the first row's stress, by name; None without modes."""
        return None

    def explain(self, safety_factor: float) -> Explanation:
        """Return how the first row gets its life, as data for the report."""
        return Explanation.of(self.load, self.stress_paths())


@dataclass(frozen=True)
class Method:
    """A way to assess a part, and the job's table that asks for it."""

    key: str  # the table's name in the job
    table: Any  # the class that checks the table
    # Returns an assessment of all nodes for each of the part's zones, and the job as it is run.
    assess: Callable[[Any, Part, Notes], tuple[list[Assessment], Any]]
