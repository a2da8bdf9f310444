"""The ranges from one event of a duty cycle to another.

Each event's own largest range has two ends. From each end, a range runs to the farthest instant of
every other event. Lengths are those of the whole stress tensor, so the axes do not matter.
"""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.loading.history import StressHistory
from fe_fatigue.loading.load import Load
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import IDENTITY, Array, Indices, Mask

_WEIGHTS = 2 - IDENTITY
_ROUNDING = 1e-9
_NEAR_THE_END = 0.15  # of the whole range


@dataclass(frozen=True)
class Ranges:
    """Ranges at each node: first each event's own, in order, and then those between events."""

    events: Indices  # (ranges, 2): the event at each end
    steps: Indices  # (nodes, ranges, 2): each end's step, with the events laid end to end
    length: Array  # (nodes, ranges), in MPa
    new: Mask  # (nodes, ranges): it is no part of an event's own range, and no copy of another

    def strength(self, of_events: Array) -> Array:
        """Return (nodes, ranges) factors on the fatigue strength, from the (nodes, events) ones.

        Half of each event's own range keeps that event's factor. The rest takes the lower one.
        """
        factors, halves = of_events[:, self.events], 0.5 * self.length[:, self.events]
        rest = np.maximum(self.length - halves.sum(axis=2), 1e-30)
        felt = (halves / factors).sum(axis=2) + rest / factors.min(axis=2)
        return np.asarray((halves.sum(axis=2) + rest) / felt)

    def cycles(self, paths: list[StressHistory], chosen: Mask) -> StressHistory:
        """Return a cycle of two instants for each of the `chosen` (nodes, ranges), row by row."""
        nodes = np.nonzero(chosen)[0]
        ends, first = (nodes[:, None], self.steps[chosen]), paths[0]
        strains = [path.strain for path in paths if path.strain is not None]
        normals = [path.surface_normal for path in paths if path.surface_normal is not None]
        cycles = StressHistory(
            np.hstack([path.stress for path in paths])[ends],
            np.hstack(strains)[ends] if len(strains) == len(paths) else None,
            surface_normal=normals[0][nodes] if normals else None,
            notch=first.notch,
        )
        return replace(cycles, limit_load=None if (kp := first.limit_load) is None else kp[nodes])


def find_ranges(paths: list[Array]) -> Ranges:
    """Return the ranges within and between the events' (nodes, steps, 6) stresses."""
    count, rows = len(paths), np.arange(len(paths[0]))[:, None]
    starts = np.cumsum([0, *(path.shape[1] for path in paths[:-1])])
    squares = [path**2 @ _WEIGHTS for path in paths]
    own = list(map(_own_ends, paths, squares))
    tips = np.hstack([path[rows, ends] for path, ends in zip(paths, own, strict=True)])
    tip_steps = np.hstack([start + ends for start, ends in zip(starts, own, strict=True)])
    owner = np.repeat(np.arange(count), 2)
    spans = _distance(tips[:, ::2], tips[:, 1::2])
    events, steps = [owner.reshape(-1, 2)], [tip_steps.reshape(-1, count, 2)]
    lengths, new = [spans], [np.zeros(spans.shape, bool)]

    def within(points: Array, event: Indices) -> Mask:
        detour = _distance(points, tips[:, 2 * event]) + _distance(points, tips[:, 2 * event + 1])
        return np.asarray(detour <= spans[:, event] * (1 + _ROUNDING))

    for event, path in enumerate(paths):
        others = owner != event
        near, pair = tips[:, others], np.column_stack([owner, np.full(2 * count, event)])[others]
        far_steps = _farthest(path, squares[event], near)
        far = path[rows, far_steps]
        events.append(pair)
        steps.append(np.stack([tip_steps[:, others], starts[event] + far_steps], axis=2))
        lengths.append(_distance(near, far))
        new.append(~(within(far, pair[:, 0]) | within(near, pair[:, 1])))
    ends, length = np.hstack(steps), np.hstack(lengths)
    wanted = np.hstack(new) & np.isfinite(length) & _first_of_its_kind(ends)
    return Ranges(np.vstack(events), ends, length, wanted)


def _distance(first: Array, second: Array) -> Array:
    return np.asarray(np.sqrt((first - second) ** 2 @ _WEIGHTS))


def _farthest(path: Array, squares: Array, points: Array) -> Indices:
    """(nodes, n): the step that lies farthest from each of the (nodes, n, 6) points."""
    products = (2 * _WEIGHTS * points) @ path.swapaxes(1, 2)
    return np.asarray((squares[:, None] - products).argmax(axis=2))


def _own_ends(path: Array, squares: Array) -> Indices:
    """(nodes, 2): the steps at the ends of the largest range."""
    if path.shape[1] == 2:
        return np.tile([0, 1], (len(path), 1))
    rows = np.arange(len(path))[:, None]
    start = end = _farthest(path, squares, path.mean(axis=1, keepdims=True))
    for _ in range(3):
        start, end = end, _farthest(path, squares, path[rows, end])
    return np.hstack([start, end])


def _first_of_its_kind(steps: Indices) -> Mask:
    """A range is often found from both of its ends."""
    keys = steps.min(axis=2) * (steps.max() + 1) + steps.max(axis=2)
    order, first = np.argsort(keys, axis=1, kind="stable"), np.empty(keys.shape, bool)
    in_order = np.take_along_axis(keys, order, axis=1)
    np.put_along_axis(first, order, np.diff(in_order, axis=1, prepend=-1) != 0, axis=1)
    return first


def warn_if_events_alternate(failure: Load, share: float, notes: Notes) -> None:
    """Warn if, in the listed order, the events cross their whole range several times at one node.

    `share` is the part of its damage that the one counted crossing adds.
    """
    paths = [event.history().sampled(36).stress for event in failure.events]
    ranges = find_ranges(paths)
    start, end = np.hstack(paths)[0, ranges.steps[0, ranges.length[0].argmax()]]
    along = [path[0] @ (_WEIGHTS * (end - start)) for path in paths]
    low, high = np.array([(each.min(), each.max()) for each in along]).T
    margin = _NEAR_THE_END * (high.max() - low.min())
    sides = (high >= high.max() - margin).astype(int) - (low <= low.min() + margin)
    sides = sides[sides != 0]
    times = int((sides > np.roll(sides, 1)).sum())
    if (factor := 1 + (times - 1) * share) > 1.1:
        notes.warn(
            f"In the listed order, the events go {times} times between about the same lowest and "
            f"highest stress at the failure. That cycle is counted once, so the life may be up to "
            f"{factor:.2g} times too long. List the events of one such cycle only, or give the "
            "load as one history.",
            code="events-alternate",
            decisive=True,
        )
