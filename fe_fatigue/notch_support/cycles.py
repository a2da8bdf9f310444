"""The life of a cycle, where the life of the part counts repeats of a history or of events."""

import numpy as np

from fe_fatigue.compiled import blocks, kernel
from fe_fatigue.loading import Load
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.signals.rainflow import COUNT, RANGE, count_into
from fe_fatigue.tensors import Array, Indices, normal_weights, to_matrix

_SLOPE = 5.0  # FKM's, of the S-N curve of a notched part


def equivalent_cycles(load: Load, peaks: Indices, own: Load | None = None) -> Array:
    """Return (peaks,): the life of the cycles that do the damage, over the life in repeats.

    Each rainflow cycle's life at constant amplitude is weighted, in logarithms, by its damage.
    The signal is the normal stress in the direction of the peak's largest principal range. Given
    `own`, one of the load's events, only its cycles are weighted.
    """
    if load.is_one_cycle:
        return np.ones(len(peaks))
    values, axes = np.linalg.eigh(
        to_matrix(stress_range(load if own is None else own, peaks, peaks[:, None])[:, 0])
    )
    rows, largest = np.arange(len(peaks)), np.abs(values).argmax(axis=1)
    along, widest = axes[rows, :, largest], np.abs(values[rows, largest])
    weights = normal_weights(along)
    weights /= np.where(widest > 0, widest, 1.0)[:, None]
    total, sums = np.zeros(len(peaks)), np.zeros((len(peaks), 2))
    for event, repeats in zip(load.events, load.repeats, strict=True):
        for part in blocks(len(peaks), max(1, 1_000_000 // event.steps)):
            if form := event.long_channels:
                signals = np.einsum("pck,pk->pc", form[0][peaks[part]], weights[part]) @ form[1].T
            else:
                stress = event[peaks[part]].history().sampled(36).stress
                signals = np.einsum("psk,pk->ps", stress, weights[part])
            times = repeats * event.histories_in_a_repeat(peaks[part])[:, None]
            found = times * _damage_sums(np.ascontiguousarray(signals))
            total[part] += found[:, 0]
            if own is None or event is own:
                sums[part] += found
    damage = np.where(sums[:, 0] > 0, sums[:, 0], 1.0)
    return np.asarray(np.maximum(total, damage) * np.exp(-sums[:, 1] / damage))


@kernel
def _damage_sums(signals: Array) -> Array:
    """(signals, 2): Σ n d and Σ n d ln d over the rainflow cycles, with d = range^slope."""
    samples, sums = signals.shape[1], np.zeros((len(signals), 2))
    stack, cycles = np.zeros((samples + 2, 5)), np.zeros((samples + 1, 6))
    for row in range(len(signals)):
        signal = signals[row]
        for k in range(count_into(signal, signal, signal, True, stack, cycles)):
            damage = cycles[k, RANGE] ** _SLOPE
            if damage > 0:
                sums[row, 0] += cycles[k, COUNT] * damage
                sums[row, 1] += cycles[k, COUNT] * damage * np.log(damage)
    return sums
