"""Fatigue curves: a damage parameter against life, in one form that the kernels can read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fe_fatigue.compiled import inlined, inner, kernel
from fe_fatigue.lanes import float_bits
from fe_fatigue.tensors import Array

LONGEST_LIFE = 1e12
SHORTEST_LIFE = 0.5  # one reversal: the part breaks as it is first loaded

Term = tuple[float, float]  # coefficient and exponent of (2N)


class Curve(NamedTuple):
    """ln N as a piecewise cubic in ln(parameter). Below the first knot there is no damage."""

    knots: Array  # (pieces + 1,), rising
    cubics: Array  # (pieces, 4): in powers of the distance from the piece's first knot


def power_sum(terms: Sequence[Term], cycles: Array | float) -> Array:
    """Return Σ coefficient (2N)^exponent, in the shape of `cycles`."""
    return np.sum([size * (2.0 * np.asarray(cycles)) ** power for size, power in terms], axis=0)


def times(first: Sequence[Term], second: Sequence[Term]) -> list[Term]:
    """Return the terms of the product of two sums of powers."""
    return [(a * b, p + q) for a, p in first for b, q in second]


def power_curve(*terms: Term) -> Curve:
    """The curve Σ coefficient (2N)^exponent, inverted to 1e-8 in life.

    It runs far past the longest life reported, because a history sums many small cycles.
    """
    log_life = np.linspace(math.log(1e20), math.log(SHORTEST_LIFE), 512 if terms[1:] else 2)
    cycles = np.exp(log_life)
    value = power_sum(terms, cycles)
    slope = value / power_sum([(size * power, power) for size, power in terms], cycles)
    knots = np.log(value)
    width, start, end = np.diff(knots), slope[:-1], slope[1:]
    chord = np.diff(log_life) / width
    bend, twist = (3 * chord - 2 * start - end) / width, (start + end - 2 * chord) / width**2
    return Curve(knots, np.stack([log_life[:-1], start, bend, twist], axis=1))


def table_curve(cycles: Array, values: Array) -> Curve:
    """Straight lines in log-log through points of rising life; no damage below the last."""
    knots, log_life = np.log(values[::-1]), np.log(cycles[::-1])
    cubics = np.zeros((len(knots) - 1, 4))
    cubics[:, 0], cubics[:, 1] = log_life[:-1], np.diff(log_life) / np.diff(knots)
    return Curve(knots, cubics)


def scaled_curve(curve: Curve, factor: float) -> Curve:
    """The same lives at `factor` times the parameter."""
    return Curve(curve.knots + math.log(factor), curve.cubics)


@inlined
def _log_life(curve: Curve, x: float) -> float:
    """From the logarithm of the parameter."""
    knots = curve.knots
    piece, count = 0, len(knots) - 1
    while count > 1:
        half = count // 2
        piece += half * (knots[np.uint64(piece + half)] <= x)
        count -= half
    c, d = curve.cubics, min(x, knots[-1]) - knots[piece]
    value = c[piece, 0] + d * (c[piece, 1] + d * (c[piece, 2] + d * c[piece, 3]))
    return math.inf if x < knots[0] else math.log(SHORTEST_LIFE) if x >= knots[-1] else float(value)


@inner
def life_on(curve: Curve, parameter: float) -> float:
    """Return the cycles to failure: infinite without damage, and at least one reversal."""
    return math.inf if parameter <= 0.0 else math.exp(_log_life(curve, math.log(parameter)))


def lives_on(curve: Curve, parameters: Array) -> Array:
    """Return `life_on` for each parameter, in cycles. NumPy is several times quicker at it."""
    with np.errstate(divide="ignore"):
        return np.exp(_log_lives(curve, np.log(np.maximum(parameters, 0.0))))


@kernel
def _log_lives(curve: Curve, logarithms: Array) -> Array:
    found = np.empty(len(logarithms))
    for i in range(len(found)):
        found[i] = _log_life(curve, logarithms[i])
    return found


def strength_at(curve: Curve, cycles: Array | float) -> Array:
    """Return the damage parameter that gives this life, in the shape of `cycles`."""
    x = np.linspace(curve.knots[:-1], curve.knots[1:], 8, endpoint=False).T.ravel() + 1e-12
    x = np.append(x, curve.knots[-1])
    log_life = np.log(lives_on(curve, np.exp(x)))
    return np.exp(np.interp(-np.log(cycles), -log_life, x))


class DamageTable(NamedTuple):
    """1/N at 256 parameters an octave, which the leading bits of a float index directly."""

    first: int
    damage: Array


_DROPPED_BITS = 44  # of the 52 in the fraction


def damage_table(curve: Curve) -> DamageTable:
    """Return the curve's damage per cycle, 1/N, as a table for quick look-up."""
    first, last = np.exp(curve.knots[[0, -1]]).view(np.int64) >> _DROPPED_BITS
    # Smaller parameters read the first two entries, so both must be without damage.
    parameters = (np.arange(first - 2, last + 3) << _DROPPED_BITS).view(np.float64)
    return DamageTable(int(first - 2), 1 / lives_on(curve, parameters))


@inlined
def damage_near(table: DamageTable, parameter: float) -> float:
    """Return the damage of one cycle, 1/N, within about 0.1%; quicker than `life_on`."""
    bits = float_bits(parameter)
    place = min(max((bits >> _DROPPED_BITS) - table.first, 0), len(table.damage) - 2)
    share = (bits & (1 << _DROPPED_BITS) - 1) * 2.0**-_DROPPED_BITS
    low = table.damage[place]
    return float(low + share * (table.damage[place + 1] - low) + 0.0 * parameter)
