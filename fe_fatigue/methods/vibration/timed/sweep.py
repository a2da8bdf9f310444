"""Sine sweeps and dwells: steady harmonic cycles at one frequency after another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_fatigue.compiled import blocks
from fe_fatigue.errors import InputError
from fe_fatigue.loading import Load, StressHistory
from fe_fatigue.methods.vibration.modes import Basis
from fe_fatigue.methods.vibration.settings import Input
from fe_fatigue.methods.vibration.spectra import Complex
from fe_fatigue.tensors import Array, Indices

_GRID_STEP = 0.02
# Cycles are lumped between these shares of a node's largest amplitude.
_LEVELS = np.exp(-0.014 * np.arange(1, 12) ** 2)
LUMPS = len(_LEVELS) + 1
_SLOPE = 6  # of the S-N curve on which a lump does exactly the damage of its cycles
# The length of a stress times this matrix is its von Mises stress.
_MISES = np.diag([0, 0, 0, 1, 1, 1]) * np.sqrt(3)
_MISES[:3, :3] = (np.eye(3) - 1 / 3) * np.sqrt(1.5)


def harmonic_cycles(swings: Array, mean: Array | None) -> StressHistory:
    """Return the cycles of (rows, 2, 6) cosine and sine parts about a fixed (rows, 6) mean."""
    fixed = None if mean is None else np.concatenate([mean[:, None], 0 * swings], axis=1)
    stress = np.concatenate([np.zeros((len(swings), 1, 6)), swings], axis=1)
    return StressHistory(stress if fixed is None else stress + fixed, harmonic=True, fixed=fixed)


def swings_of(units: Array, coordinates: Complex) -> Array:
    """Return (nodes, f, 2, 6) from (nodes, k, 6) frames and their (f, k) complex amplitudes."""
    parts = np.stack([coordinates.real, -coordinates.imag], axis=1)
    return np.asarray(parts.reshape(-1, parts.shape[2]) @ units).reshape(len(units), -1, 2, 6)


def _amplitudes(units: Array, coordinates: Complex) -> Array:
    """(nodes, f): the largest von Mises stress in each cycle, without its mean."""
    cos, sin = np.moveaxis(swings_of(np.nan_to_num(units) @ _MISES, coordinates), 2, 0)
    a, b, c = (np.einsum("nfi,nfi->nf", *pair) for pair in ((cos, cos), (sin, sin), (cos, sin)))
    return np.asarray(np.sqrt((a + b) / 2 + np.hypot((a - b) / 2, c)))


@dataclass(frozen=True)
class Sweep(Load):
    """Harmonic cycles at many frequencies. As one event, it shows each node's largest cycle."""

    units: Array  # (nodes, k, 6)
    coordinates: Complex  # (f, k)
    shares: Array  # (f,): of all cycles
    largest: Array  # (nodes, 2, 6): the cosine and sine parts of the largest cycle
    mean: Array | None = None  # (nodes, 6)
    notch: bool = False
    limit_load: Array | None = None
    lumps: Array | None = None  # (nodes, LUMPS, 2, 6): a few cycles that stand for all
    lump_shares: Array | None = None  # (nodes, LUMPS)

    @classmethod
    def of(cls, units: Array, coordinates: Complex, shares: Array, mean: Array | None) -> "Sweep":
        """Return the sweep, with the largest cycle of each node found."""
        largest = np.empty((len(units), 2, 6))
        for nodes in blocks(len(units), 64):
            own = units[nodes]
            peak = coordinates[_amplitudes(own, coordinates).argmax(axis=1)]
            largest[nodes] = np.stack([peak.real, -peak.imag], axis=1) @ own
        return cls(units, coordinates, shares, largest, mean)

    def __len__(self) -> int:
        return len(self.largest)

    def __getitem__(self, nodes: Any) -> "Sweep":
        keys = "units", "largest", "mean", "limit_load", "lumps", "lump_shares"
        held = {key: values for key in keys if (values := getattr(self, key)) is not None}
        return replace(self, **{key: values[nodes] for key, values in held.items()})

    @property
    def has_fixed_part(self) -> bool:
        return self.mean is not None

    def history(self) -> StressHistory:
        return self._cycles(self.largest[:, None])

    def histories_in_a_repeat(self, nodes: Indices) -> Array:
        sizes = _amplitudes(self.units[nodes], self.coordinates)
        sizes /= np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)
        return np.asarray(sizes**_SLOPE @ self.shares)

    def with_limit_load(self, kp: Array) -> "Sweep":
        return replace(self, limit_load=kp)

    def with_components(self, order: list[int]) -> "Sweep":
        keys = "units", "largest", "mean", "lumps"
        held = {key: values for key in keys if (values := getattr(self, key)) is not None}
        return replace(self, **{key: values[:][..., order] for key, values in held.items()})

    def cycles(self) -> tuple[StressHistory, Array]:
        """Return the n cycles of one node after another, and their (nodes, n) shares."""
        if self.lumps is not None and self.lump_shares is not None:
            return self._cycles(self.lumps), self.lump_shares
        swings = swings_of(self.units[:], self.coordinates)
        return self._cycles(swings), np.broadcast_to(self.shares, swings.shape[:2])

    def _cycles(self, swings: Array) -> StressHistory:
        mean, kp = (
            None if values is None else np.repeat(values, swings.shape[1], axis=0)
            for values in (self.mean, self.limit_load)
        )
        cycles = harmonic_cycles(swings.reshape(-1, 2, 6), mean)
        return replace(cycles, notch=self.notch, limit_load=kp)

    def lumped(self) -> "Sweep":
        """Return it with each node's cycles of about one size replaced by their most damaging."""
        units, rows = self.units[:], np.arange(len(self))
        sizes = _amplitudes(units, self.coordinates)
        sizes /= np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)
        level, damage = np.searchsorted(-_LEVELS, -sizes), self.shares * sizes**_SLOPE
        lumps, shares = np.empty((len(self), LUMPS, 2, 6)), np.empty((len(self), LUMPS))
        for lump in range(LUMPS):
            inside = level == lump
            own, shares[:, lump] = inside * damage, inside @ self.shares
            chosen = own.argmax(axis=1)
            all_alike = np.maximum(shares[:, lump] * sizes[rows, chosen] ** _SLOPE, 1e-300)
            factor = (own.sum(axis=1) / all_alike) ** (1 / _SLOPE)
            weights = self.coordinates[chosen] * factor[:, None]
            lumps[:, lump] = np.stack([weights.real, -weights.imag], axis=1) @ units
        return replace(self, lumps=lumps, lump_shares=shares)


def sine_band(inputs: list[Input]) -> tuple[float, float]:
    """Return the lowest and highest frequency in Hz, on which all inputs must agree."""

    def course(one: Input) -> tuple[float, float, float | None, float | None]:
        points = [one.dwell.frequency] if one.dwell else [f for f, _ in one.sweep or []]
        return points[0], points[-1], one.octaves_per_minute, one.hz_per_second

    if len(set(map(course, inputs))) > 1:
        raise InputError(
            "Sweeps or dwells that act together need the same frequencies and rate. If they act "
            "in turn, give each a [[vibration.profile]]."
        )
    return course(inputs[0])[:2]


def steady_states(inputs: list[Input], basis: Basis) -> tuple[Array, Complex, Array]:
    """Return (f,) frequencies in Hz, the (f, k) coordinates, and the (f,) seconds at each."""
    if dwell := inputs[0].dwell:
        frequencies, seconds = np.array([dwell.frequency]), np.ones(1)
        levels = [np.array([one.dwell.amplitude]) for one in inputs if one.dwell]
    else:
        tables = [np.array(one.sweep) for one in inputs]
        edges = basis.grid(np.concatenate([table[:, 0] for table in tables]), _GRID_STEP)
        # Two Gauss points in each interval.
        middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        frequencies = (middles[:, None] + widths[:, None] * [-1, 1] / np.sqrt(12)).ravel()
        seconds = np.repeat(widths / 2, 2) / sweep_rate(inputs[0], frequencies)
        levels = [np.exp(np.interp(np.log(frequencies), *np.log(table).T)) for table in tables]
    amplitudes = np.column_stack(levels) * [one.scale for one in inputs]
    return frequencies, np.einsum("fki,fi->fk", basis.transfer(frequencies), amplitudes), seconds


def sweep_rate(one: Input, frequencies: Array) -> Array:
    """Return the rate at these frequencies, in Hz/s."""
    return frequencies * np.log(2) * (one.octaves_per_minute or 0) / 60 + (one.hz_per_second or 0)
