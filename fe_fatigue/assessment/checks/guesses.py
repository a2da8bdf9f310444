"""Two guesses that no file settles: the order of yz and xz, and whether a load starts from rest.

Each is tried the other way at a few nodes, with the factors on their strength as they are.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.safety import safety_factors
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.compiled import blocks
from fe_fatigue.loading import Load
from fe_fatigue.materials.curves import LONGEST_LIFE
from fe_fatigue.notes import Notes
from fe_fatigue.planes.spans import peak_values
from fe_fatigue.readers.results import with_stress
from fe_fatigue.signals.extremes import cloud_of
from fe_fatigue.tensors import SWAP_SHEARS, Array, Indices, Mask, to_matrix

_OTHER_LIFE, _OTHER_SAFETY = 1.2, 1.03  # smaller factors are not worth a warning
_STEPS_TRIED, _FEWEST_TRIED, _MOST_TRIED = 5_000, 3, 200  # for each ranking of the nodes
_WITHIN_REACH = 3.0  # times the lowest safety factor: the swap leaves the von Mises stress as it is
_FREE, _LOADED = 0.1, 0.2  # a face's traction, over the largest stress component there
_FEWEST_VOTES, _MAJORITY = 8, 0.9


def check_guesses(
    job: JobTables, part: Part, zoning: Zoning, solution: Solution, judged: Mask, notes: Notes
) -> None:
    """Warn of each guess whose other answer gives another verdict at the `judged` nodes."""
    trial = _Trial(zoning, solution, np.flatnonzero(judged & ~np.isnan(solution.safety_factor)))

    def outcome(change: Callable[[Load], Load]) -> tuple[int, str]:
        return trial.outcome(trial.leading(trial.nodes, -zoning.von_mises[trial.nodes]), change)

    if len(trial.nodes):
        _check_order(part, trial, notes)
        check_rest(job, part, zoning.load, outcome, notes)


def compare_verdicts(what: str, old: float, new: float) -> tuple[int, str]:
    """Return whether `new` is worse (-1), much the same (0) or better (1), and that in words."""
    margin = _OTHER_SAFETY if what == "safety factor" else _OTHER_LIFE
    sign = int(new > margin * old) - int(old > margin * new)
    return sign, f"the {what} would be about {new:.3g}, not {old:.3g}"


def warn_of_order(order: tuple[str, ...], outcome: str, notes: Notes, against: int = 0) -> None:
    """Warn that the order of yz and xz matters. `against` nodes show that it is read wrongly."""
    remedy = f'Set results.order to "{" ".join(order)}" (as read) or to "{_other(order)}".'
    if against:
        remedy = (
            f"The free surface shows that they are: as read, it carries a load at {against:,} "
            f'nodes. Set results.order = "{_other(order)}".'
        )
    notes.warn(
        "The stress does not name its components. If yz and xz are the other way round, "
        f"{outcome}. {remedy}",
        code="shear-order",
        decisive=True,
    )


def _other(order: tuple[str, ...]) -> str:
    return " ".join({"yz": "xz", "xz": "yz"}.get(name, name) for name in order)


@dataclass
class _Trial:
    zoning: Zoning
    solution: Solution
    nodes: Indices  # those that count for the verdict

    def leading(self, among: Indices, *rankings: Array) -> Indices:
        """The first few of `among` by life, by safety factor, and by each further ranking."""
        count = np.clip(_STEPS_TRIED // self.zoning.load.steps, _FEWEST_TRIED, _MOST_TRIED)
        own = self.solution.final.life[among], self.solution.safety_factor[among]
        return np.unique([among[np.argsort(rank)[:count]] for rank in (*own, *rankings)])

    def outcome(self, tried: Indices, change: Callable[[Load], Load]) -> tuple[int, str]:
        """Whether the changed load is worse (-1), much the same (0) or better (1), and in words."""
        before = np.array([self.solution.final.life, self.solution.safety_factor])
        by_life = self._tried(before[0], tried, change, safety=False)
        if by_life.min() < LONGEST_LIFE:  # false too for a model that gives no life
            return compare_verdicts("shortest life", *by_life)
        return compare_verdicts("safety factor", *self._tried(before[1], tried, change, True))

    def _tried(
        self, before: Array, tried: Indices, change: Callable[[Load], Load], safety: bool
    ) -> Array:
        """The lowest value before the change, and after it."""
        after = before.copy()
        for number, zone in enumerate(self.zoning.assessments):
            if not (safety or zone.gives_life):
                return np.full(2, np.inf)
            own = tried[self.zoning.number[tried] == number]
            for block in blocks(len(own), zone.block_size):
                some = zone[own[block]]
                some = replace(some, load=change(some.load))
                lives = some.lives()
                after[own[block]] = safety_factors(some, lives) if safety else lives.life
        return np.array([np.fmin.reduce(values[self.nodes]) for values in (before, after)])


def _swapped(event: Load) -> Load:
    return event.with_components(SWAP_SHEARS)


def _check_order(part: Part, trial: _Trial, notes: Notes) -> None:
    if not (order := part.results.assumed_order):
        return
    safety, load = trial.solution.safety_factor, trial.zoning.load
    near = trial.nodes[safety[trial.nodes] <= _WITHIN_REACH * safety[trial.nodes].min()]
    parts = blocks(len(near), load.nodes_at_once)
    growth = np.concatenate([_growth(load[near[block]]) for block in parts])
    if not len(changed := near[growth > 0]):
        return
    tried = trial.leading(changed, safety[changed] / growth[growth > 0])
    sign, outcome = trial.outcome(tried, lambda load: load.map_events(_swapped))
    if not sign:
        return
    right, wrong = _surface_votes(part, trial.zoning)
    enough = max(_FEWEST_VOTES, _MAJORITY * (right + wrong))
    if right >= enough:
        notes.assume(
            "The free surface confirms the order of yz and xz: the other way round, it would "
            f"carry a load at {right:,} nodes.",
            code="shear-order",
        )
        return
    warn_of_order(order, outcome, notes, wrong if wrong >= enough else 0)


def _growth(load: Load) -> Array:
    """(nodes,): the most by which the swap raises a principal stress; 0 if it changes nothing."""
    growth = np.zeros(len(load))
    for event in load.events:
        read, swapped = (each.extremes().history() for each in (event, _swapped(event)))
        size = np.abs(read.stress).max(axis=(1, 2))
        # A sum of channels may differ away from its extremes.
        form = event.long_channels
        stress = form[0] * cloud_of(form[1]).largest[:, None] if form else read.stress
        differs = np.abs(stress[..., 4] - stress[..., 5]).max(axis=1) > 1e-3 * size
        for sign in (1, -1):
            peaks = [peak_values(sign * p.stress[differs], p.harmonic)[0] for p in (read, swapped)]
            old, new = np.maximum(peaks, 0.3 * size[differs])
            growth[differs] = np.maximum(growth[differs], new / old)
    return growth


def _surface_votes(part: Part, zoning: Zoning) -> tuple[int, int]:
    """The numbers of surface nodes that are free of traction only as read, and only if swapped."""
    stressed = zoning.von_mises > 0.05 * np.nanmax(zoning.von_mises)
    nodes = np.flatnonzero(stressed & part.surface.normals.any(axis=1))
    nodes = nodes[:: len(nodes) // max(50, zoning.load.nodes_at_once) + 1]
    votes = np.zeros(2, int)
    for block in blocks(len(nodes), zoning.load.nodes_at_once):
        events = zoning.load[nodes[block]].extremes().events
        stress = np.hstack([event.history().stress for event in events])
        normals, size = part.surface.normals[nodes[block]], np.abs(stress).max(axis=(1, 2))
        read, swapped = (
            np.linalg.norm(np.einsum("nsij,nj->nsi", to_matrix(t), normals), axis=2).max(axis=1)
            for t in (stress, stress[..., SWAP_SHEARS])
        )
        for k, (free, loaded) in enumerate(((read, swapped), (swapped, read))):
            votes[k] += np.sum((free < _FREE * size) & (loaded > _LOADED * size))
    return int(votes[0]), int(votes[1])


def check_rest(
    job: JobTables,
    part: Part,
    load: Load,
    outcome: Callable[[Callable[[Load], Load]], tuple[int, str]],
    notes: Notes,
) -> None:
    """Warn of each sequence that may start from rest, if the `outcome` of that is worse."""
    tables = {f"event[{k}].": event.sequence for k, event in enumerate(job.event, 1)}
    tables, first = tables or {"": job.sequence}, with_stress(part.results)[0]
    for index, (lead, table) in enumerate(tables.items()):
        if table is None or table.from_rest is not None or table.fixed_frame or table.base:
            continue
        yielded = load.events[index].yielded
        if yielded and table.frames and table.frames[0] != first:
            continue  # a stabilised loop, whose first loading is left out on purpose

        def with_rest(load: Load, index: int = index) -> Load:
            chosen = (k == index for k in range(len(tables)))
            return load.map_events(lambda e: e.history().from_rest() if next(chosen) else e)

        sign, text = outcome(with_rest)
        if sign < 0:
            key = f"{lead}sequence.from_rest"
            remedy = "solve the unloading too" if yielded else f"set {key} = true"
            notes.warn(
                f"The frames start loaded. With the state of rest before them, {text}. If the "
                f"part is unloaded between repeats, {remedy}; if not, set {key} = false.",
                code="starts-loaded",
                decisive=True,
            )
