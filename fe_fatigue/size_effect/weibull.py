"""Weibull scaling of fatigue strength (Li, Song, Yang, Chen, Sun and Hong, 2019)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fe_fatigue.errors import InputError
from fe_fatigue.size_effect.by_life import SupportByLife
from fe_fatigue.tensors import Array


def size_factor(
    size: ArrayLike,
    reference_size: float,
    shape: float,
    survival: float = 0.5,
    location: float = 0.0,
    strength: ArrayLike | None = None,
) -> Array:
    """Strength of a control surface or volume S at survival p, over the reference's median σ0.

    (σ − γ) / (σ0 − γ) = (S0 / S × ln p / ln 0.5)^(1/k), with `shape` k and `location` γ.
    `strength` is σ0, needed only where γ is not 0. At or below γ, size has no effect.
    """
    if not 0 < survival < 1:
        raise InputError(f"size_effect.survival is {survival:g}: give a value between 0 and 1.")
    if not (shape > 0 and reference_size > 0 and location >= 0):
        raise InputError(
            "The material's weibull_shape and its reference_surface or reference_volume must be "
            "positive, and its weibull_location must not be negative."
        )
    risk = np.log(survival) / np.log(0.5)
    factor = (risk * reference_size / np.asarray(size, dtype=float)) ** (1 / shape)
    if location == 0:
        return factor
    if strength is None:
        raise InputError("A weibull_location other than 0 needs the reference specimen's strength.")
    return _above_location(factor, location, strength)


def _above_location(factor: Array, location: float, strength: ArrayLike) -> Array:
    unscaled = location / np.maximum(strength, location)
    return unscaled + (1 - unscaled) * factor


@dataclass(frozen=True)
class SizeFactors:
    """The parts of each node's size factor. With a Weibull location, it depends on the load."""

    support: Array  # from the stress gradient
    weibull: Array  # as if the location were 0
    stress: Array  # the amplitude at the peak that the node climbs to
    location: float = 0.0
    by_region: bool = True  # if not, no node takes its factor from a peak
    by_life: SupportByLife | None = None  # the support at any life; `support` is that at one
    in_curve: Array | None = None  # the specimens' own support, to which `support` is relative

    def __getitem__(self, nodes: Any) -> "SizeFactors":
        parts = self.support[nodes], self.weibull[nodes], self.stress[nodes]
        by_life = self.by_life and self.by_life[nodes]
        in_curve = None if self.in_curve is None else self.in_curve[nodes]
        return SizeFactors(*parts, self.location, self.by_region, by_life, in_curve)

    def with_support(self, support: Array) -> "SizeFactors":
        """Return the factors with this (nodes,) support in place of their own."""
        return replace(self, support=support, stress=self.stress * self.support / support)

    def at_life(self, life: Array | float) -> "SizeFactors":
        """Return the factors with the support at this life, in repeats of the load."""
        if (by_life := self.by_life) is None:
            return self
        return replace(self.with_support(by_life.at(life)), in_curve=by_life.in_curve_at(life))

    def changing_lives(self) -> tuple[Array, Array] | None:
        """Return the (nodes,) lives between which the support changes; None if it does not."""
        if self.by_life is None or not self.by_life.distance.exponent:
            return None
        return 1 / self.by_life.cycles, self.by_life.distance.knee / self.by_life.cycles

    def held(self) -> "SizeFactors":
        """Return the factors as they are under the load itself, for any multiple of it."""
        return SizeFactors(self.at(1.0), np.ones(len(self.stress)), self.stress)

    def by_event(self, scale: Array | float) -> Array:
        """Return `at` as (nodes, 1): it serves every event."""
        return self.at(scale)[:, None]

    def at(self, scale: Array | float) -> Array:
        """Return the factors on strength, (nodes,), under `scale` times the load."""
        if self.location == 0:
            return self.support * self.weibull
        # The reference specimen that is as likely to fail as this region carries this stress.
        equivalent = self.location + (self.stress * scale - self.location) / self.weibull
        return self.support * _above_location(self.weibull, self.location, equivalent)
