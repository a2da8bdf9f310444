"""A criterion's lives in seconds, under sweeps, dwells and histories in turn."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.assessment.explanation import Explanation
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.loading.duty import Duty
from fe_fatigue.loading.events import share_field
from fe_fatigue.materials import MissingConstant
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment
from fe_fatigue.methods.critical_plane.explain import life_curve
from fe_fatigue.methods.vibration.settings import damping_condition
from fe_fatigue.methods.vibration.timed.sweep import Sweep
from fe_fatigue.models.evaluation.miner import damage_shares, life_from
from fe_fatigue.models.lives import Lives
from fe_fatigue.tensors import Array, Indices, Mask


@dataclass(frozen=True)
class AverageSecond(Duty):
    """A duty cycle whose counts are those of one second, so that its repeats are seconds."""

    @property
    def life_unit(self) -> str:
        return "seconds"


@dataclass(frozen=True, kw_only=True)
class TimedAssessment(CriticalPlaneAssessment):
    """Shows the damping beside the life."""

    damping: float | list[float] | None

    @property
    def conditions(self) -> list[tuple[str, str]]:
        return damping_condition(self.damping)

    def stand_ins(
        self, matters: float, scale: Array | None = None
    ) -> Iterable[tuple[Indices, Assessment]]:
        own = {key: value for key, value in vars(self).items() if key != "damping"}
        return CriticalPlaneAssessment(**own).stand_ins(matters, scale)


@dataclass(frozen=True, kw_only=True)
class SweepAssessment(TimedAssessment):
    """Sums the damage of a sweep's frequencies and of other events, each on its own plane."""

    def lives(self, scale: Array | None = None, normals: Array | None = None) -> Lives:
        factors, nodes = self.event_factors(scale), np.arange(len(self))
        damage, worst_cycles = np.zeros((len(self), len(self.load.events) + 1)), []
        for k, event in enumerate(self.load.events):
            cycles, shares = (
                event.cycles() if isinstance(event, Sweep) else (event, np.ones((len(self), 1)))
            )
            rows = np.repeat(nodes, shares.shape[1])
            each = CriticalPlaneAssessment(
                self.material,
                cycles,
                self.design_life,
                finish=factors[rows, k],
                residual=None if self.residual is None else self.residual[rows],
                model=self.model,
            )
            load = each.effective_load(None if scale is None else scale[rows])
            lives, once = self.model.lives_and_damage(load, each.event_factors())
            damage[:, k] = self.load.repeats[k] * (once.reshape(shares.shape) * shares).sum(axis=1)
            worst = lives.parameter.reshape(shares.shape).argmax(axis=1)
            worst_cycles.append(lives[nodes * shares.shape[1] + worst])
        found, leading = Lives.blank(len(self)), damage[:, :-1].argmax(axis=1)
        for k, lives in enumerate(worst_cycles):
            found[leading == k] = lives[leading == k]
        found.life = life_from(damage)
        found.fields = self.model.utilisation(np.max([w.parameter for w in worst_cycles], axis=0))
        found.fields |= damage_shares(self.load.event_names, damage)
        if self.model.criterion.endures_below_limit:
            found.life[found.fields["utilisation"] <= 1] = LONGEST_LIFE
        return found

    def plane_depends_on_load_scale(self) -> Mask:
        return np.zeros(len(self), bool)  # every trial searches its planes anew

    @property
    def block_size(self) -> int:
        cycles = sum(len(event.shares) for event in self.load.events if isinstance(event, Sweep))
        return max(1, super().block_size // cycles)

    @property
    def can_estimate(self) -> bool:
        return not self.exact

    def stand_ins(
        self, matters: float, scale: Array | None = None
    ) -> Iterable[tuple[Indices, Assessment]]:
        load = self.load.map_events(lambda one: one.lumped() if isinstance(one, Sweep) else one)
        return [(np.arange(len(self)), replace(self, load=load))]

    def explain(self, safety_factor: float) -> Explanation:
        found, lives = Assessment.explain(self, safety_factor), self.lives()
        found.parameter_name, names = self.model.criterion.parameter_name, self.load.event_names
        shares = [lives.fields[share_field(name)][0] for name in names]
        found.events = list(zip(names, self.load.repeats, shares, strict=True))
        # The curve would add a residual stress to the load, which keeps only the largest cycle.
        if self.residual is None or self.load.has_fixed_part:
            with suppress(MissingConstant):
                found.curve = life_curve(self, lives, safety_factor)
        return found
