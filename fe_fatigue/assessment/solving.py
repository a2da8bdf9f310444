"""Solve the life and safety factor of every node, in blocks, on threads or a cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from fe_fatigue.assessment.cluster import check_workers, cluster_map
from fe_fatigue.assessment.estimating import (
    life_that_matters,
    mend_safety,
    safety_at_own_load,
    settle_leaders,
)
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.own_life import at_life, own_lives
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.safety import safety_factors
from fe_fatigue.compiled import blocks, threaded_map
from fe_fatigue.life_map import LifeMap
from fe_fatigue.tensors import Array, Indices, Mask

Progress = Callable[[str, int, int], None]  # the stage, the work done, and all its work
Result = TypeVar("Result")

# Within this multiple of the lowest safety factor the plane is always searched again, since the
# choice among planes of equal range may change with the load.
_NEAR_THE_LOWEST = 1.2
_ESTIMATED_AT_ONCE = 64  # nodes
_STEPS_PER_TASK = 30_000  # nodes × load steps in one cluster task: a few megabytes


def no_progress(stage: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass
class Solution:
    """What is solved at each node."""

    final: LifeMap  # with the size effect
    local_life: Array  # before the size effect
    local_parameter: Array  # the damage parameter, before the size effect
    safety_factor: Array
    # Where a fixed load cycles: the factor on the whole load, which measures the strength to spare.
    whole_factor: Array
    static_factor: Array  # on the load, that breaks the node's section; NaN where not needed
    estimated: Mask  # the node was not searched in full

    @classmethod
    def blank(cls, count: int) -> "Solution":
        """Return a solution of NaN."""
        life, parameter, safety, whole, static = np.full((5, count), np.nan)
        estimated = np.zeros(count, bool)
        return cls(LifeMap.blank(count), life, parameter, safety, whole, static, estimated)

    @property
    def strength_reserve(self) -> Array:
        """The factor by which the strength could fall. A fixed load that cycles uses it up too."""
        whole, safety = self.whole_factor, self.safety_factor
        return np.where(whole < 1, whole, np.fmin(whole, safety))

    def __setitem__(self, nodes: Any, other: "Solution") -> None:
        for name, values in vars(other).items():
            getattr(self, name)[nodes] = values


# Returns what an earlier run of the same job solved, and the rows whose lives to find again.
Recall = Callable[[Part], tuple[Solution, Mask] | None]
_recall: ContextVar[Recall | None] = ContextVar("recall", default=None)


@contextmanager
def recalling(recall: Recall) -> Iterator[None]:
    """Inside the `with` block, `solve` takes over what `recall` gives."""
    token = _recall.set(recall)
    try:
        yield
    finally:
        _recall.reset(token)


def solve(
    assessments: list[tuple[Assessment, Indices]],
    judged: Mask,
    progress: Progress,
    client: Any = None,
    part: Part | None = None,
    listed: Callable[[Solution, Array], Indices] = lambda *_: np.zeros(0, np.int64),
) -> Solution:
    """Return the lives and safety factors, each assessment solved at the nodes listed with it.

    `judged` marks the nodes that count for the verdict. `client` is a Dask client. `part` is
    for `recalling`. `listed` gives the rows of the hot spots, which get closer estimates.
    """
    workers = Workers.ready(progress, client)
    # The safety factor asks for the design life, so the support is that of this life.
    assessments = [(at_life(each, each.design_life), nodes) for each, nodes in assessments]
    if part is not None and (recall := _recall.get()) and (known := recall(part)):
        return _with_lives_again(*known, assessments, workers)
    count = len(judged)
    solution, quick = Solution.blank(count), [pair for pair in assessments if pair[0].can_estimate]
    if quick:
        estimate = partial(_estimate_block, life_that_matters(quick, judged))
        for nodes, found in workers.map_blocks(estimate, quick, "Lives", size=_ESTIMATED_AT_ONCE):
            solution[nodes] = found
    others = [pair for pair in assessments if not pair[0].can_estimate]
    _solve_in_full(others, judged, workers, solution, "Lives")

    def settle(leaders: Indices) -> None:
        chosen = [(each, np.intersect1d(nodes, leaders)) for each, nodes in quick]
        _solve_in_full(chosen, judged, workers, solution, "Shortest lives")

    def mend(rows: Mask) -> None:
        chosen, size = [(each, nodes[rows[nodes]]) for each, nodes in quick], _ESTIMATED_AT_ONCE
        work = workers.map_blocks(safety_at_own_load, chosen, "Safety factors", safety, size=size)
        for nodes, factors in work:
            safety[nodes] = factors

    if quick:
        life, safety = solution.final.life, solution.safety_factor
        mend_safety(safety, solution.estimated, judged, partial(listed, solution), mend)
        settle_leaders(life, safety, solution.estimated, judged, settle)
    return solution


def _with_lives_again(
    solution: Solution,
    rows: Mask,
    assessments: list[tuple[Assessment, Indices]],
    workers: "Workers",
) -> Solution:
    solution.final[rows] = LifeMap.blank(int(rows.sum()))
    chosen = [(each, nodes[rows[nodes]]) for each, nodes in assessments]
    for nodes, found in workers.map_blocks(
        lambda one: own_lives(one, one.lives()), chosen, "Lives"
    ):
        solution.final[nodes] = found
    return solution


def _solve_in_full(
    assessments: list[tuple[Assessment, Indices]],
    judged: Mask,
    workers: "Workers",
    solution: Solution,
    stage: str,
) -> None:
    if not any(len(nodes) for _, nodes in assessments):
        return
    for nodes, found in workers.map_blocks(_solve_block, assessments, stage):
        solution[nodes] = found
    factors = solution.safety_factor
    near = factors <= _NEAR_THE_LOWEST * np.nanmin(factors[judged], initial=np.inf)
    assessments = [
        (assessment, nodes[near[nodes] | assessment.plane_depends_on_load_scale()[nodes]])
        for assessment, nodes in assessments
    ]
    for nodes, factor in workers.map_blocks(_refine_safety, assessments, "Safety factors", factors):
        factors[nodes] = factor


def _estimate_block(matters: float, assessment: Assessment) -> Solution:
    solution = Solution.blank(len(assessment))
    for rows, stand_in in assessment.stand_ins(matters):
        solution[rows] = _solve_block(stand_in)
    solution.estimated[:] = True
    return solution


def _solve_block(assessment: Assessment) -> Solution:
    at_design = assessment.lives()
    final = own_lives(assessment, at_design)
    local = final if assessment.size is None else replace(assessment, size=None).lives()
    kept = LifeMap(final.life, final.parameter, final.normal, final.fields)
    safety, whole = safety_factors(assessment, at_design), np.full(len(assessment), np.nan)
    if assessment.load.fixed_part_cycles:
        freed = replace(assessment, load=assessment.load.scaled(np.ones(len(assessment))))
        whole = safety_factors(freed, at_design)
    static, estimated = np.full(len(whole), np.nan), np.zeros(len(whole), bool)
    return Solution(kept, local.life, local.parameter, safety, whole, static, estimated)


def _refine_safety(assessment: Assessment, factors: Array) -> Array:
    """Return the safety factors again, on the critical planes of the factored load."""
    factors, nodes = factors.copy(), np.arange(len(assessment))
    for _ in range(0 if assessment.has_tied_planes else 4):
        before, pending = factors[nodes], assessment[nodes]
        factors[nodes] = safety_factors(pending, pending.lives(before), before)
        if not len(nodes := nodes[np.abs(factors[nodes] / before - 1) > 1e-3]):
            return factors
    before, pending = factors[nodes], assessment[nodes]
    factors[nodes] = safety_factors(pending, pending.lives(before), before, same_planes=False)
    return factors


@dataclass
class Workers:
    """Threads, or the cluster of a Dask `client`."""

    progress: Progress
    client: Any

    @classmethod
    def ready(cls, progress: Progress, client: Any) -> "Workers":
        """Return them, once a cluster has a worker that fits."""
        if client is not None:
            progress("Waiting for a worker", 0, 1)
            check_workers(client)
        return cls(progress, client)

    def map_blocks(
        self,
        work: Callable[..., Result],
        assessments: list[tuple[Assessment, Indices]],
        stage: str,
        *arrays: Array,
        size: int = 0,
    ) -> Iterator[tuple[Indices | slice, Result]]:
        """Yield `work(a block of nodes, the same rows of the arrays)`, from threads or cluster."""
        parts = [
            (assessment, _as_slice(nodes[part]))
            for assessment, nodes in assessments
            for part in blocks(len(nodes), size or assessment.block_size)
        ]
        # Hot spots cost most and lie together. Taken in a scattered order, the time left is sound.
        parts = [parts[k] for k in np.argsort(np.arange(len(parts)) * 0.618034 % 1)]

        def arguments(part: tuple[Assessment, Indices | slice]) -> tuple[Any, ...]:
            return part[0][part[1]], *(array[part[1]] for array in arrays)

        results: Iterable[Result]
        if self.client is None:
            results = threaded_map(lambda part: work(*arguments(part)), parts)
        else:
            batches = _batches(map(arguments, parts), len(parts))
            results = chain.from_iterable(cluster_map(self.client, partial(_each, work), batches))
        self.progress(stage, 0, len(parts))
        for done, found in enumerate(results):
            yield parts[done][1], found
            self.progress(stage, done + 1, len(parts))


def _batches(tasks: Iterator[tuple[Any, ...]], count: int) -> Iterator[list[tuple[Any, ...]]]:
    """A task on a cluster should last far longer than it takes to send."""
    batch, size = [], 0
    for task in tasks:
        batch.append(task)
        size += len(task[0]) * task[0].load.steps
        if size > _STEPS_PER_TASK or len(batch) > min(count // 64, 16):
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _each(work: Callable[..., Result], batch: list[tuple[Any, ...]]) -> list[Result]:
    return [work(*arguments) for arguments in batch]


def _as_slice(nodes: Indices) -> Indices | slice:
    """Return consecutive nodes as a slice, which indexes an array without copying it."""
    consecutive = nodes[-1] - nodes[0] + 1 == len(nodes)
    return slice(int(nodes[0]), int(nodes[-1]) + 1) if consecutive else nodes
