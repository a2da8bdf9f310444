"""Scale the alternating part of a load, and leave its mean as it is."""

import numpy as np

from fe_fatigue.tensors import Array

_LENGTHS = np.sqrt([1.0, 1, 1, 2, 2, 2])  # with these weights, a tensor is a vector in any axes


def scaled_about_middle(path: Array, harmonic: bool, factor: Array) -> Array:
    """Return the (nodes, steps, 6) path, with its swing multiplied by `factor`, (nodes,)."""
    found = path * factor[:, None, None]
    if harmonic:
        found[:, 0] = path[:, 0]
    else:
        found += (middle(path) * (1 - factor)[:, None])[:, None]
    return found


def middle(path: Array) -> Array:
    """Return (nodes, 6): the middle of the range of each (steps, 6) path.

    The ranges are taken along the path's own principal axes, so the model's axes do not matter.
    """
    if path.shape[1] == 2:
        return np.asarray(0.5 * (path[:, 0] + path[:, 1]))
    swing = np.multiply(path.swapaxes(1, 2), _LENGTHS[:, None], order="C")
    mean = swing.mean(axis=2)
    swing -= mean[:, :, None]
    spread = np.nan_to_num(swing @ swing.swapaxes(1, 2), posinf=0, neginf=0)
    axes = np.linalg.eigh(spread)[1]
    along = axes.swapaxes(1, 2) @ swing
    centre = 0.5 * (along.max(axis=2) + along.min(axis=2))
    return np.asarray((mean + np.einsum("nij,nj->ni", axes, centre)) / _LENGTHS)
