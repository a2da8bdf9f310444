"""A criterion made ready for one material and one kind of load: stresses in, lives out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load, StressHistory
from fe_fatigue.loading.notch import INSTANTS, CyclicCurve, corrected
from fe_fatigue.loading.signed_von_mises import as_uniaxial
from fe_fatigue.materials import Material, MissingConstant
from fe_fatigue.materials.curves import LONGEST_LIFE, SHORTEST_LIFE
from fe_fatigue.models.criterion import BY_DAMAGE, Criterion, Options
from fe_fatigue.models.evaluation.between_events import between_events
from fe_fatigue.models.evaluation.calibrated import Calibrated
from fe_fatigue.models.evaluation.miner import Counter, RainflowDamage, damage_shares, life_from
from fe_fatigue.models.evaluation.plane_choice import find_planes
from fe_fatigue.models.lives import Lives
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array


class Model(Calibrated):
    """Gives the life under any load. Call `adapt_to` first, unless the load is one plain cycle."""

    def __init__(
        self,
        criterion: Criterion,
        material: Material,
        notes: Notes,
        plane: str | None = None,
        options: Options | None = None,
    ) -> None:
        self.plane, self._plane_given = _plane_rule(criterion, plane, notes), plane is not None
        self.options = options or Options()
        super().__init__(criterion, material, self.options, notes)
        self.counter = Counter(self, self.options.residue == "repeat")
        self.cyclic: CyclicCurve | None = None

    def adapt_to(self, load: Load, notes: Notes) -> None:
        """Choose the plane rule and cyclic curve for this load, or refuse what cannot be judged."""
        name, events = self.criterion.name, load.events
        if not (load.is_one_cycle or self.gives_life):
            raise InputError(
                f"Model '{name}' needs an S-N curve to sum the damage of several cycles, and "
                f"material '{self.material.name}' has none. Give it one."
            )
        if any(event.counted for event in events):
            self._adapt_to_counting(notes)
            self._check_normal_strain(events, notes)
        elif self.options.residue != "repeat":
            raise InputError("analysis.residue has no meaning without a history. Leave it out.")
        if load.event_names and load.life_unit == "repeats":
            notes.assume(self._how_events_are_summed(), code="event-sum")
        if any(event.notch for event in events):
            with self.naming_the_model():
                self.cyclic = self._cyclic_curve(notes)

    def _cyclic_curve(self, notes: Notes) -> CyclicCurve:
        try:
            elastic = self.material.need("youngs_modulus"), *self.material.poisson_ratios()
            return CyclicCurve(*elastic, *self.material.cyclic_curve(notes))
        except MissingConstant as lacking:
            raise MissingConstant(
                f'{lacking} Only the notch correction needs it: notch = "none" does without.'
            ) from None

    def _adapt_to_counting(self, notes: Notes) -> None:
        if not self.criterion.countable:
            raise InputError(
                f"Model '{self.criterion.name}' is defined for one whole cycle, and has no meaning "
                "for a load with several cycles in it. Use 'fatemi-socie', 'swt' or "
                "'normal-stress', or give each cycle as an [[event]]. For frames that are meant as "
                "one cycle, set sequence.counted = false."
            )
        self.plane = self.plane if self._plane_given else self.criterion.history_plane
        named = {"max-damage": "most damage", "max-shear": "most damaging shear"}
        plane = named.get(self.plane or "", "largest range")
        residue = (
            "The history repeats, so its residue closes"
            if self.counter.residue_closes
            else "The residue counts as half cycles"
        )
        notes.assume(
            f"Cycles are counted by rainflow and summed by Miner's rule, on the plane of {plane}. "
            f"{residue} (analysis.residue).",
            code="rainflow",
        )

    def _check_normal_strain(self, events: list[Load], notes: Notes) -> None:
        if "normal_strain_amplitude" not in self.criterion.uses[1:] or self.plane != "max-damage":
            return
        lead = f"Model '{self.criterion.name}' adds the normal strain to each cycle of shear."
        if not all(event.is_proportional for event in events):
            notes.warn(
                f"{lead} Under a non-proportional history its damage jumps from plane to plane, "
                "and the search may miss the worst. Compare with 'fatemi-socie'.",
                code="plane-search-uncertain",
            )

    @property
    def on_one_plane(self) -> bool:
        """Whether the events of a duty cycle are summed on one common plane."""
        return self.plane in BY_DAMAGE and self.criterion.countable

    def _how_events_are_summed(self) -> str:
        rule = "is carried through them in order" if self.criterion.accumulate else "is summed"
        where = "on one plane" if self.on_one_plane else "each on its own critical plane"
        return (
            f"Life is in repeats of all the events. Their damage {rule}, {where}. The worst range "
            "from one event to another closes once in each repeat, on its own critical plane."
        )

    def block_size(self, load: Load) -> int:
        """Return the number of nodes that take some milliseconds, so that Ctrl-C stays quick."""
        steps = sum(
            INSTANTS // 4 if event.notch and event.steps == 3 else event.steps
            for event in load.events
        )
        quick = self.plane in (None, "max-range")
        quick |= load.is_one_cycle and self.plane == "max-shear"
        return max(1, (100_000 if quick else 4_000) // (steps + 4))

    def lives(
        self, load: Load, normals: Array | None = None, strength: Array | None = None
    ) -> Lives:
        """Return each node's life on its critical plane, or on the (nodes, 3) `normals`.

        `strength`, (nodes,) or (nodes, events), is the factor on the fatigue strength. A
        stress-life criterion takes the true load. For any other, the load's alternating part is
        already divided by it.
        """
        found = self._lives(load, normals, _by_event(strength, load.events))
        if self.criterion.endures_below_limit:
            found.life[found.fields["utilisation"] <= 1] = LONGEST_LIFE
        return found

    def _lives(self, load: Load, normals: Array | None, strength: Array) -> Lives:
        if load.event_names:
            return self._duty_lives(load, normals, strength)
        if load.counted:
            return self.count([load], np.ones(1), normals, strength).lives
        found = Lives.blank(len(load))
        for nodes, cycles in self.local_stress_strain(load):
            plane = self.plane if normals is None else normals[nodes]
            part = self._cycle_lives(cycles, plane, strength[nodes])
            if isinstance(nodes, slice):
                return part
            found[nodes] = part
        return found

    def local_stress_strain(self, event: Load) -> Iterator[tuple[Any, StressHistory]]:
        """Yield groups of nodes with their stress and strain, after any notch correction."""
        cycles = event.history()
        if self.criterion.signed_von_mises:
            cycles = as_uniaxial(cycles, self.material)
        if cycles.notch:
            assert self.cyclic
            yield from corrected(cycles, self.cyclic, self.counter.residue_closes)
        elif not self.uses_strain:
            yield slice(None), replace(cycles, strain=None)
        else:
            with self.naming_the_model():
                elastic = self.material.elastic() if cycles.strain is None else None
            yield slice(None), cycles.with_strain(*elastic) if elastic else cycles

    def path(self, event: Load) -> StressHistory:
        """Return the local stress and strain step by step; a sinusoid is sampled."""
        cycles = event.history()
        if cycles.notch and not cycles.counted:
            cycles = cycles.as_sinusoid()
        return next(self.local_stress_strain(cycles.sampled(INSTANTS)))[1]

    def count(
        self,
        events: list[Load],
        repeats: Array,
        normals: Array | None = None,
        strength: Array | None = None,
    ) -> RainflowDamage:
        """Return the damage of these events by rainflow counting, all on one plane."""
        paths = list(map(self.path, events))
        if normals is None and self.plane not in BY_DAMAGE:
            normals = find_planes(self, paths[0], self.plane).normal
        strength = _by_event(strength, events)
        paths, strength = self.against_strength(paths, strength)
        return self.counter.count(paths, repeats, normals, strength)

    def against_strength(
        self, paths: list[StressHistory], strength: Array
    ) -> tuple[list[StressHistory], Array]:
        """Return the local stresses and the (nodes, events) factor left for the parameter."""
        if not self.criterion.factors_divide_stress or (strength == 1).all():
            return paths, strength
        scaled = [path.scaled(1 / factor) for path, factor in zip(paths, strength.T, strict=True)]
        return scaled, np.ones(strength.shape)

    def _cycle_lives(
        self, cycles: StressHistory, plane: str | Array | None, strength: Array
    ) -> Lives:
        (cycles,), strength = self.against_strength([cycles], strength)
        found = find_planes(self, cycles, plane)
        solved = ~np.isnan(found.normal[:, 0])
        found.parameter = np.where(solved, self.parameters(found.planes, strength[:, 0]), np.nan)
        life = self.cycles_to_failure(found.planes, found.parameter)
        self.refuse_failed_formula(solved & np.isnan(life if self.gives_life else found.parameter))
        found.life = np.where(solved, np.clip(life, SHORTEST_LIFE, LONGEST_LIFE), np.nan)
        if self.criterion.fields:
            constants, design_life = self.calibration.constants, self.options.design_life
            fields = self.criterion.fields(found, constants, design_life)
            found.fields = {name: np.where(solved, fields[name], np.nan) for name in fields}
        found.fields |= self.utilisation(found.parameter)
        return found

    def _duty_lives(self, duty: Load, normals: Array | None, strength: Array) -> Lives:
        if self.on_one_plane:
            summed = self.count(duty.events, duty.repeats, normals, strength)
            between = between_events(self, duty, strength, summed.damage)
            damage = np.column_stack([summed.damage, between.damage])
            highest = np.maximum(summed.lives.parameter, between.cycle.parameter)
            summed.lives.life = life_from(damage)
            summed.lives.fields |= self.utilisation(highest)
            summed.lives.fields |= damage_shares(duty.event_names, damage)
            return summed.lives
        per_event = [
            self.lives_and_damage(event, strength[:, [k]]) for k, event in enumerate(duty.events)
        ]
        damage = np.column_stack([once for _, once in per_event]) * duty.repeats
        between = between_events(self, duty, strength, damage)
        damage = np.column_stack([damage, between.damage])
        events = [*(lives for lives, _ in per_event), between.cycle]
        found = Lives.blank(len(duty))
        worst = damage.argmax(axis=1)  # its plane and parameter are shown
        for number, event in enumerate(events):
            found[worst == number] = event[worst == number]
        found.life = life_from(damage)
        if self.criterion.accumulate:
            constants, design_life = self.calibration.constants, self.options.design_life
            block, cycles = between.as_block()
            found.life, found.fields = self.criterion.accumulate(
                [*events[:-1], block], np.append(duty.repeats, cycles), constants, design_life
            )
        found.fields |= self.utilisation(np.max([event.parameter for event in events], axis=0))
        found.fields |= damage_shares(duty.event_names, damage)
        return found

    def lives_and_damage(self, event: Load, strength: Array) -> tuple[Lives, Array]:
        """Return one event's lives and damage. That is uncapped, or many repeats would add up."""
        if event.counted:
            summed = self.count([event], np.ones(1), None, strength)
            return summed.lives, summed.damage[:, 0]
        lives = self._lives(event, None, strength)
        uncapped = np.maximum(self.cycles_to_failure(lives.planes, lives.parameter), LONGEST_LIFE)
        return lives, 1 / np.where(lives.life >= LONGEST_LIFE, uncapped, lives.life)


def _by_event(strength: Array | None, events: list[Load]) -> Array:
    """Return the factors on the strength as (nodes, events)."""
    ones = np.ones((len(events[0]), len(events)))
    return (
        ones if strength is None else ones * (strength if strength.ndim == 2 else strength[:, None])
    )


def _plane_rule(criterion: Criterion, plane: str | None, notes: Notes) -> str | None:
    if plane not in (None, "max-range", *BY_DAMAGE, criterion.default_plane):
        raise InputError(
            f"plane = {plane!r} is neither 'max-range' nor 'max-damage' nor 'max-shear'."
        )
    if plane == "max-shear" and not criterion.takes_max_shear:
        raise InputError(
            f"Model '{criterion.name}' does not take plane = 'max-shear', which is for models "
            "such as 'fatemi-socie' and 'shear-stress'. Leave out the key 'plane'."
        )
    if plane == "max-damage" and criterion.history_plane == "max-shear":
        notes.assume(
            f"Model '{criterion.name}' takes the plane 'max-shear' in place of 'max-damage', on "
            "which it would miss its own S-N curves.",
            code="plane-replaced",
        )
        return "max-shear"
    if criterion.default_plane == "max-damage" and plane == "max-range":
        raise InputError(
            f"Model '{criterion.name}' takes the plane of most damage by its definition. Leave "
            "out the key 'plane'."
        )
    if criterion.default_plane is not None:
        return plane or criterion.default_plane
    if plane is not None:
        raise InputError(f"Model '{criterion.name}' seeks no plane. Leave out the key 'plane'.")
    notes.assume(
        f"Model '{criterion.name}' uses no plane: the one shown is that of largest range, "
        "and has no part in the life.",
        code="no-plane",
    )
    return None
