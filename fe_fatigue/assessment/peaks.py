"""The largest stresses over a load."""

import numpy as np

from fe_fatigue.compiled import blocks, threaded_map
from fe_fatigue.loading import Load
from fe_fatigue.planes.spans import peak_values
from fe_fatigue.tensors import Array


def peak_stresses(load: Load) -> tuple[Array, Array]:
    """Return the largest principal and von Mises stress over the load, each (nodes,), in MPa."""

    def solve(nodes: slice) -> Array:
        paths = [event.history() for event in load[nodes].extremes().events]
        return np.max([peak_values(path.stress, path.harmonic) for path in paths], axis=0)

    parts = blocks(len(load), load.nodes_at_once)
    principal, von_mises = np.hstack(list(threaded_map(solve, parts)))
    return principal, von_mises
