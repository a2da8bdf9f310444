"""What one channel holds: its statistics, and its rainflow matrix."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.compiled import kernel
from fe_fatigue.signals.rainflow import COUNT, MEAN, RANGE, count_into
from fe_fatigue.signals.recording import Channel
from fe_fatigue.signals.reversals import reversals
from fe_fatigue.tensors import Array

BINS = 32


@dataclass(frozen=True)
class Matrix:
    """The cycles in one repeat of a signal, by range and mean, in the signal's unit."""

    cycles: Array  # (ranges, means)
    ranges: Array  # the edges of the bins
    means: Array


def duration(channel: Channel) -> float | None:
    """Return the seconds of one repeat, which include the step back to the first sample."""
    clock = channel.clock
    if clock is None or not np.ptp(clock) or (np.diff(clock) < 0).any():
        return None
    return float(np.ptp(clock) * len(clock) / (len(clock) - 1))


def statistics(channel: Channel) -> dict[str, str | float | None]:
    """Return its row of the list of channels. The rate is the mean one, in Hz."""
    values, seconds = channel.values, duration(channel)
    return {
        "name": channel.name,
        "unit": channel.unit,
        "samples": len(values),
        "rate": seconds and len(values) / seconds,
        "least": float(values.min()),
        "largest": float(values.max()),
        "mean": float(values.mean()),
    }


def rainflow_matrix(values: Array) -> Matrix:
    """Return the matrix of a signal that repeats, so that every cycle closes."""
    low, span = values.min(), np.ptp(values)
    cycles = _closed_cycles(reversals(values).astype(float)) if span else np.zeros((0, 6))
    ranges = np.linspace(0, span or 1, BINS + 1)
    means = low + ranges
    counts = np.histogram2d(
        cycles[:, RANGE], cycles[:, MEAN], (ranges, means), weights=cycles[:, COUNT]
    )[0]
    return Matrix(counts, ranges, means)


@kernel
def _closed_cycles(signal: Array) -> Array:
    stack, cycles = np.empty((len(signal) + 2, 5)), np.empty((len(signal) + 1, 6))
    return cycles[: count_into(signal, signal, signal, True, stack, cycles)]
