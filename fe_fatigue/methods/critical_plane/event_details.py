"""One event at one node: its hysteresis loops, and the part that each channel plays."""

from dataclasses import replace

import numpy as np

from fe_fatigue.assessment.explanation import ChannelDamage
from fe_fatigue.assessment.method import Assessment
from fe_fatigue.compiled import threaded_map
from fe_fatigue.loading import Load
from fe_fatigue.loading.channels import Channels
from fe_fatigue.materials import MissingConstant
from fe_fatigue.models.evaluation.model import Model
from fe_fatigue.tensors import Array, to_matrix

_STRETCHES = 20  # of a long history; the highest and lowest point of each are drawn
_POINTS_PER_BRANCH = 16


def hysteresis_loops(model: Model, event: Load) -> Array | None:
    """Return (steps, 2): strain and stress along the largest stress range; None if elastic."""
    if not (event.notch or (event.yielded and model.uses_strain)):
        return None
    history = event.history()
    if not event.counted:
        history = history.as_sinusoid()
    stress = to_matrix(history.sampled(36).stress[0])
    first = stress[np.square(stress - stress.mean(axis=0)).sum(axis=(1, 2)).argmax()]
    last = stress[np.square(stress - first).sum(axis=(1, 2)).argmax()]
    values, directions = np.linalg.eigh(first - last)
    along = directions[:, np.abs(values).argmax()]
    if event.counted and event.notch:
        corners = history.stress[0, _largest(stress @ along @ along)]
        between = np.linspace(corners, np.roll(corners, -1, axis=0), _POINTS_PER_BRANCH, axis=1)
        history = replace(history, stress=between.reshape(1, -1, 6), strain=None, fixed=None)
    path = model.path(history)
    if path.strain is None:
        return None
    loops = np.column_stack([to_matrix(t[0]) @ along @ along for t in (path.strain, path.stress)])
    return loops if event.counted else np.vstack([loops, loops[:1]])


def _largest(signal: Array) -> list[int]:
    stretches = np.array_split(np.arange(len(signal)), min(_STRETCHES, len(signal)))
    return sorted({int(s[pick(signal[s])]) for s in stretches for pick in (np.argmin, np.argmax)})


def channel_damages(
    node: Assessment, model: Model, number: int, normal: Array | None
) -> list[ChannelDamage]:
    """Return what each channel of event `number` does; none without several, or without damage.

    The plane and the factors on the strength stay as they were run.
    """
    event, factors = node.load.events[number], node.event_factors()[:, [number]]
    if not (node.gives_life and isinstance(event, Channels) and event.signals.shape[1] > 1):
        return []
    size = node.size_in(number)
    normals = None if normal is None else normal[None].copy()

    def damage(kept: tuple[bool, ...]) -> float:
        own = replace(event, units=event.units[:] * np.array(kept)[:, None])
        load = replace(node, load=own, size=size).effective_load()
        return float(model.count([load], np.ones(1), normals, factors).damage[0, 0])

    count = event.signals.shape[1]
    every = (True,) * count
    alone = [tuple(j == k for j in range(count)) for k in range(count)]
    without = [tuple(not kept for kept in one) for one in alone]
    trials = list({every, *alone, *without})
    try:
        found = dict(zip(trials, threaded_map(damage, trials), strict=True))
    except MissingConstant:  # a load that the run never met may need one
        return []
    if not 0 < (whole := found[every]) < np.inf:
        return []
    return [
        ChannelDamage(found[rest] / whole, found[one] / whole)
        for rest, one in zip(without, alone, strict=True)
    ]
