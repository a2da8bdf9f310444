"""Lives under histories and duty cycles, by Miner's sum."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.loading import StressHistory
from fe_fatigue.loading.events import SHARE_BETWEEN_EVENTS, share_field
from fe_fatigue.materials.curves import LONGEST_LIFE, DamageTable, damage_table, power_curve
from fe_fatigue.models.evaluation.calibrated import Calibrated
from fe_fatigue.models.lives import Lives
from fe_fatigue.planes.counting import Counting
from fe_fatigue.planes.search_history import Search, full_search, search_history
from fe_fatigue.tensors import Array


@dataclass
class RainflowDamage:
    """The result of rainflow counting. `lives.parameter` is that of the most damaging cycle."""

    lives: Lives
    damage: Array  # (nodes, events), in one repeat of the whole load
    direction: Array  # (nodes, 3): of the shear that was counted
    passes: int  # through the history, one for each plane and direction tried


class Counter:
    """Counts cycles by rainflow, and sums their damage with one criterion."""

    def __init__(self, model: Calibrated, residue_closes: bool) -> None:
        self.model, self.residue_closes = model, residue_closes
        # A criterion with a formula for life has no use for a curve, but the kernels need one.
        self.curve = model.calibration.curve or power_curve((1.0, -1.0))
        self.search: Search | None = None  # in place of the full one
        self.leaders = np.empty(0)  # the best planes that it found last

    def searching(self, search: Search) -> "Counter":
        """Return a copy for one thread, which searches so, and keeps the leaders."""
        other = copy(self)
        other.search, other._table = search, self._table
        return other

    @cached_property
    def _table(self) -> DamageTable:
        return damage_table(self.curve)

    def counting(self, events: list[StressHistory], repeats: Array) -> Counting:
        """Return the settings that the counting kernels read."""
        bounds = np.cumsum([0, *(event.steps for event in events)], dtype=np.int64)
        closed = np.array([self.residue_closes or not event.counted for event in events])
        model, how = self.model, (self.model.criterion.stress_life, self.model.plane == "max-shear")
        return Counting(
            model.rule, model.leading, self.curve, self._table, bounds, repeats, closed, *how
        )

    def count(
        self, events: list[StressHistory], repeats: Array, normals: Array | None, strength: Array
    ) -> RainflowDamage:
        """Return the damage of sampled events on the given planes, or on that of most damage.

        `strength` is (nodes, events).
        """
        stress = strain = _end_to_end([event.stress for event in events])
        if self.model.uses_strain:
            strain = _end_to_end([event.strain for event in events if event.strain is not None])
        found, search = Lives.blank(len(stress)), self.search or full_search(normals)
        counting = self.counting(events, repeats)
        strength = np.ascontiguousarray(strength)
        damage, found.parameter, leaders, passes = search_history(
            stress, strain, strength, counting, search, found.planes
        )
        if self.search:
            self.leaders = leaders
        found.normal[:] = leaders[:, 0, :3] if normals is None else normals
        direction = leaders[:, 0, 3:]
        solved = ~np.isnan(direction[:, 0])
        self.model.refuse_failed_formula(solved & np.isnan(damage).any(axis=1))
        found.life = life_from(damage)
        found.fields = self.model.utilisation(found.parameter)
        return RainflowDamage(found, damage, direction, passes)


def _end_to_end(paths: list[Array]) -> Array:
    return paths[0] if len(paths) == 1 else np.concatenate(paths, axis=1)


def life_from(damage: Array) -> Array:
    """Return (nodes,) lives in repeats, from the (nodes, events) damage of one repeat."""
    return 1 / np.maximum(damage.sum(axis=1), 1 / LONGEST_LIFE)


def damage_shares(names: list[str], damage: Array) -> dict[str, Array]:
    """Return an output array for each event, and last for the cycle between them: its share."""
    total = damage.sum(axis=1)
    shares = damage.T / np.where(total == 0, 1, total)
    return dict(zip([*map(share_field, names), SHARE_BETWEEN_EVENTS], shares, strict=True))
