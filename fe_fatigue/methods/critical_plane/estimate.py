"""Lives under long histories, from the few samples that do the damage at each node.

A node's outline holds most of its damage, and is searched for planes. Where the life can matter,
the best planes climb on a history that holds nearly all; if the path turns, they are then counted
on the whole. Otherwise the damage that is left out is measured on the elastic history, and added.
docs/performance.md has the method and its errors.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.loading.channels import Channels
from fe_fatigue.loading.events import share_field
from fe_fatigue.materials.curves import LONGEST_LIFE, lives_on, strength_at
from fe_fatigue.methods.critical_plane.assessment import CriticalPlaneAssessment, is_long
from fe_fatigue.methods.critical_plane.thinning import Ranking, Thinner, padded
from fe_fatigue.models.evaluation.quick_search import (
    GLANCE,
    SURVEY,
    polishing,
    refining,
    searching,
    staying,
    widening,
)
from fe_fatigue.models.lives import Lives
from fe_fatigue.planes.quantities import OF_SHEAR, OF_STRAIN
from fe_fatigue.planes.search_history import LEADERS, Search
from fe_fatigue.signals.ranking import CLASSES
from fe_fatigue.tensors import Array, Indices, stress_weights

# The shares of the damage that may be left out: of the outline; and of the longer history, in any
# direction and on the leading planes.
_OUTLINE_LOSS, _PATH_LOSS, _PLANE_LOSS = 0.2, 0.1, 0.03
_MEAN_EFFECT = 1.3  # a small cycle on a high mean may count as one that is so much larger
_STEPS_AT_ONCE = 200_000
_FEW_STEPS = 2048

Samples = dict[int, list[Indices]]  # for each long event: those that each node keeps


@dataclass(frozen=True, kw_only=True)
class Thinned(CriticalPlaneAssessment):
    """Stays on known planes of a thinned load, and adds the damage that was left out."""

    leaders: Array  # (rows, planes, 6): normals, and directions of shear
    events: tuple[int, ...]  # those that are thinned
    counts: Array  # (rows, events, 2, CLASSES): the cycles of the whole event, and those kept
    sizes: Array  # (rows, events, CLASSES): their ranges, over the largest of all
    correction: Array  # (rows,): a further factor on the damage

    def __getitem__(self, rows: Any) -> Self:
        keys = "leaders", "counts", "sizes", "correction"
        return replace(super().__getitem__(rows), **{k: getattr(self, k)[rows] for k in keys})

    def lives(self, scale: Array | None = None, normals: Array | None = None) -> Lives:
        model = searching(self.model, staying(self.leaders))
        lives = model.lives(self.effective_load(scale), None, self.event_factors(scale))
        lives.normal[:] = self.leaders[:, 0, :3]  # found on more of the history
        return self.completed(lives)

    def completed(self, lives: Lives) -> Lives:
        """Return the lives of the thinned load, changed to those of the whole."""
        damage = _damage(self, lives.parameter[:, None, None] * self.sizes)
        whole, kept = np.einsum("reck,rek->cre", self.counts, damage)
        gain = np.divide(whole, kept, out=np.ones(kept.shape), where=kept > 0)
        growth, names = np.ones(len(self)), self.load.event_names
        if names:
            for event, own in zip(self.events, gain.T, strict=True):
                growth += lives.fields[share_field(names[event])] * (own - 1)
                lives.fields[share_field(names[event])] *= own
            for name in lives.fields:
                if "share_" in name:  # that of the cycle between events too
                    lives.fields[name] /= growth
        shorter = lives.life / (self.correction * (growth if names else gain[:, 0]))
        lives.life = np.where(lives.life < LONGEST_LIFE, shorter, np.inf).clip(max=LONGEST_LIFE)
        return lives


def _damage(nodes: CriticalPlaneAssessment, parameters: Array) -> Array:
    lives = lives_on(nodes.model.counter.curve, np.nan_to_num(parameters).ravel())
    return 1 / lives.reshape(parameters.shape)


def stand_ins(
    nodes: CriticalPlaneAssessment, matters: float, scale: Array | None = None
) -> Iterator[tuple[Indices, Assessment]]:
    """Yield rows, and a quick assessment of them. It is closer for lives below `matters`.

    It holds near `scale` × load: at another load, another plane may be the worst.
    """
    block = _Block(nodes, scale)
    life = np.empty(len(nodes))
    outlines = list(block.searched(np.arange(len(nodes)), block.outlines(), SURVEY))
    for rows, _, lives in outlines:
        life[rows] = lives.life
    near = np.flatnonzero(life < matters)
    for rows, _, lives in block.searched(near, block.longer(near), None):
        life[rows] = lives.life
    # Where the path turns, yielding and the normal stress depend on the samples between the peaks.
    turning, size = near[block.turns[near]], max(1, _STEPS_AT_ONCE // nodes.load.steps)
    for rows in (turning[k : k + size] for k in range(0, len(turning), size)):
        life[rows] = block.search(rows, nodes[rows], polishing(block.leaders[rows])).life
    for rows, outline, _ in outlines:
        # The near nodes have moved to better planes. At another load, the crossing one may lead.
        outline = replace(outline, leaders=block.with_crossing(block.leaders[rows, :1]))
        correction = outline.lives(block.scale(rows)).life / life[rows]
        yield rows, replace(outline, correction=correction)


class _Block:
    """Some nodes, with what is known of their cycles and planes so far."""

    def __init__(self, nodes: CriticalPlaneAssessment, scale: Array | None) -> None:
        self._scale = scale
        self.nodes, self.shear = nodes, bool(nodes.model.leading & OF_SHEAR)
        self.thinners = {
            number: Thinner(event)
            for number, event in enumerate(nodes.load.events)
            if isinstance(event, Channels) and is_long(event)
        }
        self.spread = {
            number: [each.rank(row, each.spread(row, self.shear)) for row in range(len(nodes))]
            for number, each in self.thinners.items()
        }
        self.largest = np.max([[r.largest for r in own] for own in self.spread.values()], axis=0)
        signals = [[len(each.counts) for each in own] for own in self.spread.values()]
        self.turns = np.max(signals, axis=0) > 1
        self.leaders = np.empty((len(nodes), LEADERS, 6))
        self.parameter = np.empty(len(nodes))
        # About the worst cycle's parameter under the load that the safety factor seeks.
        self.at_design = float(strength_at(nodes.model.counter.curve, 10 * nodes.design_life))

    def scale(self, rows: Indices) -> Array | None:
        """Return the factors on the load of these rows, if there are any."""
        return None if self._scale is None else self._scale[rows]

    def outlines(self) -> Samples:
        """Return the samples that hold most of the damage, whichever the plane."""
        peaks = {
            number: [np.flatnonzero(each.above(np.inf)) for each in own]
            for number, own in self.spread.items()
        }
        for rows, part, _ in self._groups(np.arange(len(self.nodes)), peaks):
            self.search(rows, part, GLANCE)
        return {
            number: [
                np.flatnonzero(self._kept(row, each, self.largest[row], _OUTLINE_LOSS, True))
                for row, each in enumerate(own)
            ]
            for number, own in self.spread.items()
        }

    def longer(self, rows: Indices) -> Samples:
        """Return the samples of these rows that hold nearly all the damage on the best planes."""
        samples: Samples = {number: [] for number in self.thinners}
        for row in rows:
            weights = self._weights(self.leaders[row, :4])
            rankings = {n: each.rank(row, weights) for n, each in self.thinners.items()}
            largest = max(each.largest for each in rankings.values())
            for number, ranking in rankings.items():
                kept = self._kept(row, ranking, largest, _PLANE_LOSS)
                spread = self.spread[number][row]
                if self.turns[row]:
                    kept |= self._kept(row, spread, self.largest[row], _PATH_LOSS)
                    kept = ranking.widened(kept)
                samples[number].append(np.flatnonzero(kept))
        return samples

    def _kept(
        self, row: int, ranking: Ranking, largest: float, loss: float, at_design: bool = False
    ) -> Any:
        own = self.parameter[row]
        cases = [own, _MEAN_EFFECT * own, *[self.at_design] * at_design]
        sizes = ranking.ranges / max(largest, 1e-30)
        return ranking.kept(_damage(self.nodes, np.outer(cases, sizes)), loss)

    def searched(
        self, rows: Indices, samples: Samples, search: Search | None
    ) -> Iterator[tuple[Indices, Thinned, Lives]]:
        """Yield groups of the rows, thinned, and their lives. Without a search, leaders climb."""
        for group, part, kept in self._groups(rows, samples):
            lives = self.search(group, part, search or self._going_on(group, part))
            counts = np.empty((len(group), len(kept), 2, CLASSES))
            sizes = np.empty((len(group), len(kept), CLASSES))
            for k, row in enumerate(group):
                weights, largest = self._weights(self.leaders[row, :1]), 1e-30
                for event, (number, thinner) in enumerate(self.thinners.items()):
                    whole, left = (thinner.rank(row, weights, s) for s in (None, kept[number][k]))
                    counts[k, event] = whole.counts[0], left.counts[0]
                    sizes[k, event], largest = whole.ranges, max(largest, whole.largest)
                sizes[k] /= largest
            thinned = Thinned(
                **vars(part),
                leaders=self.leaders[group, :1],
                events=tuple(kept),
                counts=counts,
                sizes=sizes,
                correction=np.ones(len(group)),
            )
            yield group, thinned, thinned.completed(lives)

    def with_crossing(self, leaders: Array) -> Array:
        """Add the plane across the best one. It has the same shear, and another normal stress."""
        return np.hstack([leaders, np.roll(leaders[:, :1], 3, axis=2)]) if self.shear else leaders

    def _going_on(self, rows: Indices, part: CriticalPlaneAssessment) -> Search:
        """Return the search of the longer history, from the outline's leaders."""
        starts = self.with_crossing(self.leaders[rows])
        # An outline of few cycles misleads: it lacks the normal stress between their peaks.
        return widening(starts) if part.load.steps <= _FEW_STEPS else refining(starts)

    def search(self, rows: Indices, part: CriticalPlaneAssessment, search: Search) -> Lives:
        """Return the lives of `part`, which stands for these rows, and keep its best planes."""
        model = searching(part.model, search)
        lives = replace(part, model=model).lives(self.scale(rows))
        self.leaders[rows], self.parameter[rows] = model.counter.leaders, lives.parameter
        return lives

    def _groups(
        self, rows: Indices, samples: Samples
    ) -> Iterator[tuple[Indices, CriticalPlaneAssessment, Samples]]:
        """Yield the rows whose thinned events are equally long, thinned, and their samples."""
        alike = defaultdict(list)
        for k in range(len(rows)):
            alike[tuple(padded(len(own[k])) for own in samples.values())].append(k)
        for steps, members in alike.items():
            size = max(1, _STEPS_AT_ONCE // sum(steps))
            for some in (members[k : k + size] for k in range(0, len(members), size)):
                kept = {number: [own[k] for k in some] for number, own in samples.items()}
                yield rows[some], self._thinned(rows[some], kept), kept

    def _thinned(self, rows: Indices, kept: Samples) -> CriticalPlaneAssessment:
        part = self.nodes[rows]
        events = (
            self.thinners[number].thinned(rows, kept[number]) if number in kept else event
            for number, event in enumerate(part.load.events)
        )
        return replace(part, load=part.load.map_events(lambda _: next(events)))

    def _weights(self, planes: Array) -> Array:
        """(planes, 6): the weights on the elastic stress that give the counted signal."""
        normals, model = planes[:, :3], self.nodes.model
        weights = stress_weights(normals, planes[:, 3:] if self.shear else normals)
        if not self.shear and model.leading & OF_STRAIN:
            poisson = model.material.elastic()[1]
            weights[:, :3] -= poisson / (1 + poisson)
        return weights
