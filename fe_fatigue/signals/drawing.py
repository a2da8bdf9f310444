"""Few enough samples of a long signal to draw, with every peak that the eye could find."""

import numpy as np

from fe_fatigue.tensors import Array, Indices


def samples_to_draw(signals: Array, stretches: int = 500) -> Indices:
    """Return rows of (samples, signals): the highest and lowest of each stretch, or all if few."""
    if (size := len(signals) // stretches) < 4:
        return np.arange(len(signals))
    padded = np.pad(signals, ((0, -len(signals) % size), (0, 0)), "edge")
    each = padded.reshape(-1, size, signals.shape[1])
    starts = size * np.arange(len(each))[:, None]
    return np.union1d(starts + each.argmin(axis=1), starts + each.argmax(axis=1))
