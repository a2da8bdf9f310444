"""The range that does the damage in a history whose stress changes its direction."""

import numpy as np

from fe_fatigue.compiled import inlined, kernel
from fe_fatigue.signals.rainflow import COUNT, MEAN, RANGE, count_into
from fe_fatigue.tensors import Array, Indices, normal_weights, to_matrix

DAMAGE_SLOPE = 8.0  # a usual one of an S-N curve; it only weighs cycles against each other
_WHOLE_SLOPE = int(DAMAGE_SLOPE)  # a whole power is far quicker
_LENGTHS = np.sqrt([1.0, 1, 1, 2, 2, 2])  # with these weights, a tensor is a vector in any axes


def weighted_ranges(paths: Array, widest: Array) -> tuple[Array, Indices]:
    """Return (Σ n Δσ^m)^(1/m) of each (steps, 6) path in MPa, and two steps of a typical cycle.

    Half of the damage comes from cycles at least as large as that one. The normal stress is counted
    along the outer principal directions of the `widest` span, (paths, 6), and of the tensor that
    varies most. The direction of most damage is taken.
    """
    paths = np.nan_to_num(paths, posinf=0, neginf=0)
    weights = counted_directions(paths - paths.mean(axis=1, keepdims=True), widest)
    return most_damaging(np.ascontiguousarray(weights), np.ascontiguousarray(paths.swapaxes(1, 2)))


def counted_directions(swing: Array, widest: Array) -> Array:
    """Return (paths, 4, 6): the weights that give the normal stress in each counted direction.

    `swing`, (paths, n, 6), is the stress about its mean, or any tensors of the same covariance.
    """
    swing = swing * _LENGTHS
    varying = np.linalg.eigh(swing.swapaxes(1, 2) @ swing)[1][:, :, -1] / _LENGTHS
    tensors = (to_matrix(np.nan_to_num(t, posinf=0, neginf=0)) for t in (widest, varying))
    along = np.concatenate([np.linalg.eigh(t)[1][:, :, [0, 2]] for t in tensors], axis=2)
    return normal_weights(along.swapaxes(1, 2))


@inlined
def damage_of(cycles: Array, row: int) -> float:
    """Return the damage of a counted cycle, on a scale of its own."""
    return float(cycles[row, COUNT] * cycles[row, RANGE] ** _WHOLE_SLOPE)


@kernel
def most_damaging(weights: Array, channels: Array) -> tuple[Array, Indices]:
    """Return `weighted_ranges` of the signals `weights @ channels`.

    They are (paths, directions, n) and (paths or 1, n, steps). Zero weights are skipped.
    """
    rows, samples = len(weights), channels.shape[2]
    ranges, steps = np.zeros(rows), np.zeros((rows, 2), np.int64)
    stack, cycles = np.empty((samples + 2, 5)), np.empty((samples + 1, 6))
    signal, worst = np.empty(samples), np.empty(samples)
    for row in range(rows):
        own, most, high, low = channels[row % len(channels)], 0.0, 0.0, 0.0
        for weight in weights[row]:
            if not weight.any():
                continue
            signal[:] = 0.0
            for n in range(len(weight)):
                factor, channel = weight[n], own[n]
                for step in range(samples):
                    signal[step] += factor * channel[step]
            made, total = count_into(signal, signal, signal, True, stack, cycles), 0.0
            for k in range(made):
                total += damage_of(cycles, k)
            if total <= most:
                continue
            most, left, signal, worst = total, 0.5 * total, worst, signal
            # The smaller cycles together do less than half of the damage, and need no sorting.
            large = np.flatnonzero(cycles[:made, RANGE] >= (left / made) ** (1 / DAMAGE_SLOPE))
            for k in large[np.argsort(-cycles[:made, RANGE][large])]:
                left -= damage_of(cycles, k)
                if left <= 0:
                    middle, half = cycles[k, MEAN], 0.5 * cycles[k, RANGE]
                    high, low = middle + half, middle - half
                    break
        if most > 0:
            steps[row, 0], steps[row, 1] = _nearest(worst, high), _nearest(worst, low)
        ranges[row] = most ** (1 / DAMAGE_SLOPE)
    return ranges, steps


@inlined
def _nearest(signal: Array, level: float) -> int:
    where, gap = 0, np.inf
    for step in range(len(signal)):
        if abs(signal[step] - level) < gap:
            where, gap = step, abs(signal[step] - level)
    return where
