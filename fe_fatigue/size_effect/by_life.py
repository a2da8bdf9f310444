"""A critical distance that changes with life (Susmel and Taylor, 2007), and its support."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_fatigue.tensors import Array, Indices


@dataclass(frozen=True)
class Distance:
    """L = `length` × (N / `knee`)^`exponent` in mm, and `length` from the knee on."""

    length: Any  # a float, or an array for many laws at once
    exponent: Any = 0.0
    knee: float = 1.0  # cycles

    def at(self, cycles: Array | float) -> Array:
        """Return L at these lives, in mm."""
        return np.asarray(
            self.length * (np.clip(cycles, 1, self.knee) / self.knee) ** self.exponent
        )


@dataclass(frozen=True)
class SupportByLife:
    """The support of each node at any life, from the stress beneath the peak that it climbs to."""

    distance: Distance
    depths: Array  # (depths,): in mm, rising by a constant ratio
    factors: Array  # (peaks, depths): the stress range at the peak, over that at each depth
    peak: Indices  # (nodes,): the row of `factors`
    cycles: Array  # (nodes,): turns a life in repeats of the load into the life of a cycle
    in_curve: Array | None = None  # (peaks, depths): the specimens' own, which `factors` are over

    def __getitem__(self, nodes: Any) -> "SupportByLife":
        used, peak = np.unique(self.peak[nodes], return_inverse=True)
        in_curve = None if self.in_curve is None else self.in_curve[used]
        parts = self.factors[used], peak, self.cycles[nodes], in_curve
        return SupportByLife(self.distance, self.depths, *parts)

    def at(self, life: Array | float) -> Array:
        """Return (nodes,): the support at this life, in repeats of the load."""
        return self.at_depth(self.distance.at(np.fmin(life, np.inf) * self.cycles) / 2)

    def in_curve_at(self, life: Array | float) -> Array | None:
        """Return (nodes,): the specimens' own support at this life; None if they had none."""
        return None if self.in_curve is None else replace(self, factors=self.in_curve).at(life)

    def at_depth(self, depth: Array) -> Array:
        """Return (nodes,): the support with the stress taken at this (nodes,) depth, in mm."""
        place = np.interp(np.log(depth), np.log(self.depths), np.arange(len(self.depths)))
        below = np.minimum(place.astype(np.int64), len(self.depths) - 2)
        shallow, deep = self.factors[self.peak, below], self.factors[self.peak, below + 1]
        return np.asarray(shallow * (deep / shallow) ** (place - below))
