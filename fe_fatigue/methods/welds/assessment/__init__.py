"""Rows of one weld on its curve."""

from dataclasses import dataclass, replace
from typing import Any, Self

from fe_fatigue.assessment.explanation import Explanation
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading import Load
from fe_fatigue.methods.vibration.settings import damping_condition
from fe_fatigue.methods.welds.assessment.explain import explain_point
from fe_fatigue.methods.welds.curves import WeldCurve
from fe_fatigue.methods.welds.damage import (
    WeldCycles,
    count_cycles,
    weld_lives,
    weld_lives_and_factors,
)
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.tensors import Array

_STRESS_NAMES = {"notch-stress": "effective notch"}


@dataclass(frozen=True, kw_only=True)
class WeldAssessment(Assessment):
    """The load is in the seam's axes. It never gets plain metal's factors on the strength."""

    weld: Weld
    curve: WeldCurve
    thickness: Array  # (rows,), in mm
    membrane: Load | None = None
    estimator: str = "dirlik"  # for a random load
    damping: float | list[float] | None = None

    def __getitem__(self, rows: Any) -> Self:
        membrane = None if self.membrane is None else self.membrane[rows]
        own: dict[str, Any] = {"thickness": self.thickness[rows], "membrane": membrane}
        return replace(super().__getitem__(rows), **own)

    @property
    def name(self) -> str:
        return f"{_STRESS_NAMES.get(self.weld.method, self.weld.method)} stress"

    @property
    def summary(self) -> str:
        return f"The life of weld '{self.weld.name}' is from the ranges of its {self.name}"

    @property
    def conditions(self) -> list[tuple[str, str]]:
        return damping_condition(self.damping)

    @property
    def _options(self) -> tuple[bool, Load | None, str]:
        """Where the direction across the weld is not known, the principal stress decides."""
        principal = not self.weld.on_a_toe and self.weld.direction is None
        return principal, self.membrane, self.estimator

    def lives(self, scale: Array | None = None, normals: Array | None = None) -> LifeMap:
        return weld_lives(self.curve, self.load, self.thickness, scale, *self._options)

    def lives_and_factors(self) -> tuple[LifeMap, Array]:
        """Return the lives and the (rows,) safety factors, from one count of the load."""
        return weld_lives_and_factors(
            self.curve, self.load, self.thickness, self.design_life, *self._options
        )

    def counted(self) -> WeldCycles:
        """Return the counted stresses, which give the life under any factor on the load."""
        return count_cycles(self.curve, self.load, self.thickness, *self._options)

    def explain(self, safety_factor: float) -> Explanation:
        return explain_point(self, super().explain(safety_factor), safety_factor)
