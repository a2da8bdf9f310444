"""Nodes of one material under one criterion."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fe_fatigue.assessment.explanation import Explanation
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading import Load
from fe_fatigue.loading.channels import Channels
from fe_fatigue.loading.events import share_field
from fe_fatigue.materials import Material
from fe_fatigue.materials.curves import strength_at
from fe_fatigue.materials.factor_rules import FactorRules
from fe_fatigue.methods.critical_plane.checks import check_critical_node
from fe_fatigue.methods.critical_plane.explain import explain_node
from fe_fatigue.methods.critical_plane.yield_advice import yield_remedy
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.models.lives import Lives
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

# Their parameter is a power of the load on every plane, so the worst plane stays the worst.
_HOMOGENEOUS = ("findley", "swt")
_LONG = 1000  # samples


def is_long(event: Load) -> bool:
    """Return whether the event is a history of channels that is worth thinning."""
    return isinstance(event, Channels) and event.steps > _LONG


@dataclass(frozen=True, kw_only=True)
class CriticalPlaneAssessment(Assessment):
    """Gets its lives from `model`, under the effective load."""

    model: Model
    exact: bool = True  # every node is searched in full, however long the load

    @property
    def name(self) -> str:
        return self.model.criterion.name

    @property
    def summary(self) -> str:
        return self.model.criterion.summary

    def lives(self, scale: Array | None = None, normals: Array | None = None) -> Lives:
        return self.model.lives(self.effective_load(scale), normals, self.event_factors(scale))

    def effective_load(self, scale: Array | None = None) -> Load:
        # A stress-life model divides its parameter by the strength factor instead.
        if self.model.criterion.stress_life:
            return self.true_load(scale)
        return super().effective_load(scale)

    @property
    def gives_life(self) -> bool:
        return self.model.gives_life

    @property
    def plane_rule(self) -> str | None:
        return self.model.plane

    @property
    def has_tied_planes(self) -> bool:
        # A life formula is flat below the fatigue limit and past static failure, so planes tie.
        return self.model.criterion.life is not None and self.model.plane == "max-damage"

    def plane_depends_on_load_scale(self) -> Mask:
        model, load = self.model, self.load
        # Events that have each their own plane are searched at every trial already.
        if model.plane is None or (load.event_names and not model.on_one_plane):
            return np.zeros(len(self), bool)
        moves = load.has_fixed_part or any(event.notch for event in load.events)
        # Planes of equal range may differ in their normal amplitude, whose weight then changes.
        moves |= model.criterion.factors_divide_stress and load.events[0].steps > 2
        if model.plane == "max-damage" or (model.on_one_plane and not load.is_one_cycle):
            # With a Weibull location, the swing and the mean do not grow in step.
            in_step = self.size is None or self.size.location == 0
            moves |= not (load.is_one_cycle and self.name in _HOMOGENEOUS and in_step)
        shifted = False if self.residual is None else self.residual.any(axis=1)
        return np.full(len(self), moves) | shifted

    @property
    def ignores_mean_stress(self) -> str | None:
        model = self.model
        for key, value in (("mean_stress", "none"), ("liu_stress", "curve")):
            if getattr(model.options, key) == value:
                return f'analysis.{key} = "{value}"'
        if model.uses_strain and not any("stress" in name for name in model.criterion.uses):
            return f"model '{self.name}'"
        return None

    @property
    def factor_rules(self) -> FactorRules | None:
        return self.model.criterion.factor_rules

    @property
    def block_size(self) -> int:
        return self.model.block_size(self.load)

    @property
    def can_estimate(self) -> bool:
        criterion = self.model.criterion
        # The thinning needs a signal that is linear in the stress, and damage from a curve.
        suits = self.model.on_one_plane and not (criterion.signed_von_mises or criterion.life)
        return suits and not self.exact and any(map(is_long, self.load.events))

    def stand_ins(
        self, matters: float, scale: Array | None = None
    ) -> Iterable[tuple[Indices, Assessment]]:
        from fe_fatigue.methods.critical_plane.estimate import stand_ins

        return stand_ins(self, matters, scale)

    def damage_shares(self, lives: LifeMap) -> list[Array]:
        return [lives.fields[share_field(name)] for name in self.load.event_names]

    def overload(self, lives: LifeMap) -> Array:
        if self.model.criterion.life or not self.load.is_one_cycle:
            return super().overload(lives)
        # The parameter alone decides the life, and is nearly proportional to the load.
        curve, limit = self.model.calibration.curve, self.model.calibration.limit
        allowed = limit if curve is None else float(strength_at(curve, self.design_life))
        if self.model.criterion.endures_below_limit:
            allowed = max(allowed, limit)
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(lives.parameter, 0.0) / allowed)

    def _stress_path(self, event: Load) -> Array:
        path = self.model.path(event if event.counted else event.history().as_sinusoid())
        return np.asarray(path.stress[0])

    def yield_remedy(self, materials: list[Material]) -> str:
        return yield_remedy(materials, self.load)

    def check(self, life: float, notes: Notes) -> None:
        check_critical_node(self, life, notes)

    def explain(self, safety_factor: float) -> Explanation:
        return explain_node(self, super().explain(safety_factor), safety_factor)
