"""The samples at which a signal turns."""

import numpy as np

from fe_fatigue.tensors import Array, Indices


def reversal_rows(values: Array) -> Indices:
    """Return the first and last sample of a signal that varies, and those where it turns."""
    moved = np.flatnonzero(np.r_[True, np.diff(values) != 0])
    rising = np.diff(values[moved]) > 0
    return np.asarray(moved[np.r_[True, rising[1:] != rising[:-1], True]])


def reversals(values: Array) -> Array:
    """Return the signal's values at those samples."""
    return values[reversal_rows(values)]
