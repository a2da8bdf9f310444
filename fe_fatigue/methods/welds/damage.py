"""From the stress at a weld to its life. The load is counted once; a factor scales its cycles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.assessment.safety import factors_at_limit
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading import Load
from fe_fatigue.loading.events import SHARE_BETWEEN_EVENTS, share_field
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.methods.welds import directions
from fe_fatigue.methods.welds.curves import WeldCurve, bending_factor
from fe_fatigue.methods.welds.lines import ENDLESS, Line
from fe_fatigue.methods.welds.spectra import (
    Cycles,
    RandomCycles,
    between_events,
    cycles_of,
    is_elliptic,
    spread,
    variances_across,
)
from fe_fatigue.tensors import Array, Indices, Mask, normal_weights

_IN_THE_PLATE = np.array([1.0, 1, 0, 1, 0, 0])
_WITHIN_60_DEGREES = 0.5 - 1e-9  # the cosine


@dataclass(frozen=True)
class Component:
    """One stress under the whole load: the cycles of each event, then those between events."""

    parts: list[Cycles | RandomCycles]
    repeats: Array  # (parts,)
    direction: Array  # (rows, 3)
    counts_at: Mask  # (rows,): where the rules let it decide

    @classmethod
    def of(
        cls, load: Load, weights: Array, direction: Array, counts_at: Mask, estimator: str
    ) -> "Component":
        """Count the stress `weights` · σ."""
        parts = [cycles_of(event, weights, estimator) for event in load.events]
        repeats, counted = load.repeats, [one for one in parts if isinstance(one, Cycles)]
        if len(counted) > 1 and load.life_unit == "repeats":
            parts, repeats = [*parts, between_events(counted, repeats)], np.append(repeats, 1.0)
        return cls(parts, repeats, direction, counts_at)

    def spans(self, rows: Any = slice(None)) -> Array:
        """Return (parts, rows): the largest range of each."""
        return np.array([one.highest[rows] - one.lowest[rows] for one in self.parts])

    def damages(self, line: Line, factors: Array, rows: Any, constant: bool) -> Array:
        """Return (parts, rows): the damage in one repeat, with (parts, rows) factors on ranges."""
        spans = self.spans(rows) * factors
        if constant:
            return 1 / line.cycles(spans, constant=True)
        each = [one.damage(line, by, rows) for one, by in zip(self.parts, factors, strict=True)]
        unbounded = any(isinstance(one, RandomCycles) for one in self.parts)
        harms = unbounded | (spans.max(axis=0) > line.limit)
        return np.asarray(self.repeats[:, None] * each * harms)

    def equivalent_range(self, slope: float) -> Array:
        """Return (rows,): the one range that does the same damage in as many cycles."""
        sums = np.array([one.power_sum(slope) for one in self.parts])
        total, number = np.tensordot(self.repeats, sums, 1)
        return np.asarray((total / np.where(number > 0, number, np.inf)) ** (1 / slope))


@dataclass(frozen=True)
class WeldCycles:
    """The counted stresses of some rows, which give their lives under any factor on the load."""

    curve: WeldCurve
    load: Load
    factors: Array  # (parts, rows): on the ranges, for thickness, bending and the partial factor
    normals: list[Component]  # the most damaging decides; the first combines with shear
    shear: Component | None
    out_of_step: Mask  # (rows,): the load is not proportional
    missing: Mask  # (rows,)

    @property
    def constant(self) -> bool:
        """Whether the load has one amplitude, and its life is in cycles."""
        return self.load.life_unit == "cycles"

    def lives(self, scale: Array | None = None) -> LifeMap:
        """Return the lives with the whole load times `scale`, (rows,)."""
        scale = np.ones(len(self.load)) if scale is None else scale
        rows = np.arange(len(scale))
        life, worst, damages = self._solve(rows, scale)
        ranges = np.array([one.equivalent_range(self.curve.normal.slope) for one in self.normals])
        # Without damage, the largest range still ranks the rows.
        largest = (ranges * [one.counts_at for one in self.normals]).argmax(axis=0)
        worst = np.where(life < ENDLESS, worst, largest)
        normal = np.array([one.direction for one in self.normals])[worst, rows]
        names = [*map(share_field, self.load.event_names), SHARE_BETWEEN_EVENTS]
        shares = damages / np.maximum(damages.sum(axis=0), 1e-300)
        fields = dict(zip(names, shares, strict=False)) if self.load.event_names else {}
        shortest = SHORTEST_LIFE if self.constant else 0.0
        life = life.clip(shortest, LONGEST_LIFE)
        found = LifeMap(life, ranges[worst, rows] * scale, normal, fields)
        for values in (found.life, found.parameter, found.normal, *fields.values()):
            values[self.missing] = np.nan
        return found

    def life(self, rows: Indices, scale: Array) -> Array:
        """Return the life at these rows, with no upper bound."""
        return np.where(self.missing[rows], np.nan, self._solve(rows, scale)[0])

    def range_factors(self, rows: Indices, scale: Array) -> Array:
        """Return (parts, rows): all that multiplies a range before it meets the curve."""
        ends = np.array([(one.lowest[rows], one.highest[rows]) for one in self.normals[0].parts])
        by_mean = self.curve.mean_factor(ends[:, 0] * scale, ends[:, 1] * scale)
        return np.asarray(self.factors[:, rows] * scale / by_mean)

    def _solve(self, rows: Indices, scale: Array) -> tuple[Array, Indices, Array]:
        """The life, the component that decides it, and the (parts, rows) damages."""
        curve, constant, factors = self.curve, self.constant, self.range_factors(rows, scale)
        allowed = 1.0 if constant else curve.miner_sum
        each = np.array(
            [
                one.damages(curve.normal, factors, rows, constant) * one.counts_at[rows] / allowed
                for one in self.normals
            ]
        )
        lives = 1 / np.maximum(each.sum(axis=1), 1 / ENDLESS)
        if self.shear is not None and (at := self.shear.counts_at[rows]).any():
            rows, factors = rows[at], factors[:, at]
            by_shear = self.shear.damages(curve.shear, factors, rows, constant) / allowed
            totals = each[0][:, at].sum(axis=0).clip(0), by_shear.sum(axis=0).clip(0)
            lives[0, at] = self._combined(rows, factors, *totals)
            each[0][:, at] += by_shear
        worst, columns = lives.argmin(axis=0), np.arange(len(scale))
        return lives[worst, columns], worst, each[worst, :, columns].T

    def _combined(self, rows: Indices, factors: Array, by_normal: Array, by_shear: Array) -> Array:
        """The life under normal and shear stress together, from the damage of each alone."""
        curve = self.curve
        if curve.combination == "damage-sum":
            return 1 / np.maximum(by_normal + by_shear, 1 / ENDLESS)
        assert self.shear is not None
        normal, shear = (one.spans(rows)[0] * factors[0] for one in (self.normals[0], self.shear))
        allowed = np.where(self.out_of_step[rows], curve.out_of_phase, 1.0)

        def fails(life: Array) -> Mask:
            if self.constant:
                first = normal / curve.normal.strength(life, constant=True)
                second = shear / curve.shear.strength(life, constant=True)
            else:  # each damage-equivalent range, over its resistance
                first = (life * by_normal) ** (1 / curve.normal.slope)
                second = (life * by_shear) ** (1 / curve.shear.slope)
            return np.asarray(first**2 + second**2 > allowed)

        return _first_life(fails, len(rows))


def _first_life(fails: Callable[[Array], Mask], count: int) -> Array:
    """Bisect the logarithm of the life, to 1e-10."""
    life, step = np.ones(count), np.log(ENDLESS)
    for _ in range(39):
        step /= 2
        life *= np.where(fails(life), np.exp(-step), np.exp(step))
    return np.where(fails(np.full(count, ENDLESS)), life, ENDLESS)


def count_cycles(
    curve: WeldCurve,
    load: Load,
    thickness: Array,
    principal: bool = False,
    membrane: Load | None = None,
    estimator: str = "dirlik",
) -> WeldCycles:
    """Count the stresses that the curve's rules need. The arguments are those of `weld_lives`."""
    count = len(load)
    means, covariances = (np.array(part) for part in zip(*map(spread, load.events), strict=True))
    factor = curve.stress_factor(np.broadcast_to(np.asarray(thickness, float), count))
    missing = ~np.isfinite(covariances.sum(axis=(0, 2, 3)) + means.sum(axis=(0, 2)) + factor)
    covariances[:, missing], means[:, missing] = 0.0, 0.0
    shifts = means - means.mean(axis=0)
    between = np.einsum("eni,enj->nij", shifts, shifts) / len(shifts)
    # A history's cycles are not known yet: some ten samples make one.
    weights = load.repeats * [max(1, event.steps / 10 * event.counted) for event in load.events]
    covariance = directions.pooled([*covariances, between], np.append(weights, 1.0))
    everywhere, out_of_step = np.ones(count, bool), directions.out_of_step(covariance)

    def along(direction: Array, counts_at: Mask) -> Component:
        weights = normal_weights(direction) * counts_at[:, None]
        return Component.of(load, weights, direction, counts_at, estimator)

    shear = None
    if principal:
        tried = [directions.principal_direction(covariance)]
        # For one sinusoid or one random load, the largest variance is the answer.
        if len(load.events) > 1 or not is_elliptic(load.events[0]):
            tried += directions.fan(covariance)
        normals = [along(direction, everywhere) for direction in tried]
    else:
        across = np.tile([1.0, 0.0, 0.0], (count, 1))
        normals = [along(across, everywhere)]
        sheared = covariance[:, 3, 3] > 1e-14 * covariance[:, 0, 0]
        combines = sheared
        if curve.takes_principal and sheared.any():
            in_plate = covariance * np.outer(_IN_THE_PLATE, _IN_THE_PLATE)
            direction = directions.principal_direction(in_plate)
            within = sheared & (np.abs(direction[:, 0]) >= _WITHIN_60_DEGREES)
            normals.append(along(direction, within))
            combines = sheared & (curve.always_combines | out_of_step | ~within)
        if combines.any():
            shear = Component.of(
                load, combines[:, None] * np.eye(6)[3], across, combines, estimator
            )
    factors = np.tile(factor, (len(normals[0].parts), 1))
    if curve.needs_membrane:
        assert membrane is not None, "the master curve needs the membrane stress"
        factors /= _bending_factors(load, membrane)[: len(factors)]
    return WeldCycles(curve, load, factors, normals, shear, out_of_step, missing)


def _bending_factors(load: Load, membrane: Load) -> Array:
    """(events + 1, rows), from the spread of the membrane and the bending stress across the toe.

    The cycle between events gets the factor of pure membrane stress, which is the lowest.
    """
    shares = []
    for whole, part in zip(load.events, membrane.events, strict=True):
        of_membrane, of_bending = np.sqrt(variances_across(whole, part).clip(0))
        shares.append(of_bending / np.maximum(of_membrane + of_bending, 1e-300))
    return bending_factor(np.array([*shares, np.zeros(len(load))]))


def weld_lives(
    curve: WeldCurve,
    load: Load,
    thickness: Array,
    scale: Array | None = None,
    principal: bool = False,
    membrane: Load | None = None,
    estimator: str = "dirlik",
) -> LifeMap:
    """Return the lives under `scale` × load; `parameter` is the equivalent normal range in MPa.

    The stress is in the toe's axes: xx across it, yy along it. With `principal` the axes are free,
    and the principal range decides. `thickness` is (rows,), in mm. The master curve also needs the
    `membrane` part of the load. `estimator` serves a random load, whose life is in seconds.
    """
    if scale is not None:
        load, membrane = load.factored(scale), membrane and membrane.factored(scale)
    return count_cycles(curve, load, thickness, principal, membrane, estimator).lives()


def weld_lives_and_factors(
    curve: WeldCurve,
    load: Load,
    thickness: Array,
    design_life: float,
    principal: bool = False,
    membrane: Load | None = None,
    estimator: str = "dirlik",
) -> tuple[LifeMap, Array]:
    """Return `weld_lives`, and (rows,) the factor on the load that gives the design life.

    The load is counted only once, unless a part that the factor holds bears on the damage.
    """
    counted = count_cycles(curve, load, thickness, principal, membrane, estimator)
    thickness = np.broadcast_to(np.asarray(thickness, float), len(load))
    recount = load.has_fixed_part and (
        load.fixed_part_cycles or len(load.events) > 1 or curve.needs_membrane
    )

    def overload(rows: Indices, scale: Array) -> Array:
        if recount:
            part = membrane and membrane[rows].factored(scale)
            whole = load[rows].factored(scale)
            life = weld_lives(curve, whole, thickness[rows], None, principal, part, estimator).life
        else:
            life = counted.life(rows, scale)
        return excess(life)

    def excess(life: Array) -> Array:
        by_life = np.log(design_life / life.clip(max=LONGEST_LIFE)) / curve.normal.slope
        return np.where(life >= LONGEST_LIFE, np.minimum(by_life, -1.0), by_life)

    lives = counted.lives()
    return lives, factors_at_limit(overload, np.ones(len(load)), excess(lives.life))
