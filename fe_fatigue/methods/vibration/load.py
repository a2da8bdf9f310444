"""A stationary random response, as a load whose life is in seconds."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_fatigue.compiled import blocks, threaded_map
from fe_fatigue.loading import Load, StressHistory
from fe_fatigue.loading.duty import Duty
from fe_fatigue.methods.vibration.multiaxial import equivalent_moments
from fe_fatigue.tensors import VON_MISES_FORM, Array, Indices

PEAK_FACTOR = 3.0  # the customary peak of a random stress, over its rms
_Q = VON_MISES_FORM + 1e-9 * np.eye(6)  # the small addition keeps a pure pressure in sight
_SQUARINGS = 7
_VALUES_AT_ONCE = 30_000  # nodes × unit stresses
# The life of Rayleigh's cycles, weighted in logarithms by their damage at a slope of 5, over all
# cycles to failure: Γ(3.5)/exp(2.5 ψ(3.5)).
_DAMAGING_SHARE = 0.211


@dataclass(frozen=True)
class AtNodes:
    """What is kept of the response at each node."""

    moments: Array  # (nodes, 4): m0, m1, m2 and m4 of the equivalent stress
    normal: Array  # (nodes, 3): of the critical plane
    weights: Array  # (nodes, 6): the stress on that plane is weights · σ
    swing: Array  # (nodes, 6): the amplitude of the cycle that stands for the response, in MPa

    def __getitem__(self, nodes: Any) -> "AtNodes":
        return AtNodes(*(values[nodes] for values in vars(self).values()))


@dataclass(frozen=True)
class RandomResponse(Load):
    """A Gaussian stress: unit stresses times random coordinates, about a preload.

    Regions, notch support and sections need instants. At each node these are the two ends of a
    swing along the leading principal component, of three times the rms von Mises stress. Each node
    has its own: step 2n and step 2n + 1 are those of row n of `stack`.
    """

    stack: Array  # (all nodes, k, 6), perhaps on disk. Blocks share it, and read it late
    rows: Indices  # (nodes,): of `stack`
    covariance: Array  # (4, k, k): the spectral moments of the coordinates
    stress: str  # the equivalent stress: "von-mises", "normal" or "shear"
    at_nodes: AtNodes
    preload: Array | None = None  # (nodes, 6), in MPa
    scale: Array | None = None  # (nodes,): on `stack`; `at_nodes` holds it already

    @classmethod
    def of(
        cls, stack: Array, covariance: Array, stress: str, preload: Array | None
    ) -> "RandomResponse":
        """Return the response at every node of `stack`."""
        count = len(stack)
        found = AtNodes(*(np.empty((count, width)) for width in (4, 3, 6, 6)))

        def solve(nodes: slice) -> None:
            units = stack[nodes]
            missing = ~np.isfinite(units.sum(axis=(1, 2)))
            if preload is not None:
                missing |= ~np.isfinite(preload[nodes].sum(axis=1))
            if missing.any():
                units = np.where(missing[:, None, None], 0.0, units)
            parts = *equivalent_moments(units, covariance, stress), _swing(units, covariance[0])[0]
            for whole, part in zip(vars(found).values(), parts, strict=True):
                whole[nodes] = np.where(missing[:, None], np.nan, np.nan if part is None else part)

        list(threaded_map(solve, blocks(count, max(1, _VALUES_AT_ONCE // stack.shape[1]))))
        return cls(stack, np.arange(count), covariance, stress, found, preload)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, nodes: Any) -> "RandomResponse":
        own = {key: getattr(self, key) for key in ("rows", "at_nodes", "preload", "scale")}
        return replace(self, **{key: part[nodes] for key, part in own.items() if part is not None})

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the unit stresses of these nodes only."""
        return vars(self) | {"stack": self.stack[self.rows], "rows": np.arange(len(self))}

    @property
    def units(self) -> Array:
        """(nodes, k, 6): the unit stresses in MPa. They can be large: take a block first."""
        units = self.stack[self.rows]
        return units if self.scale is None else units * self.scale[:, None, None]

    @property
    def rms(self) -> Array:
        """(nodes,): of the equivalent stress, in MPa."""
        return np.sqrt(np.maximum(self.at_nodes.moments[:, 0], 0))

    @property
    def mean_frequency(self) -> Array:
        """(nodes,): upward crossings of the mean a second; 0 where nothing moves."""
        m0, _, m2, _ = np.maximum(self.at_nodes.moments, 0).T
        return np.asarray(np.sqrt(m2 / np.where(m0 > 0, m0, np.inf)))

    @property
    def steps(self) -> int:
        return 2

    @property
    def is_one_cycle(self) -> bool:
        return False

    @property
    def life_unit(self) -> str:
        return "seconds"

    @property
    def has_fixed_part(self) -> bool:
        return self.preload is not None

    def history(self) -> StressHistory:
        ends = self.at_nodes.swing[:, None] * np.array([[1.0], [-1.0]])
        if self.preload is None:
            return StressHistory(ends)
        return StressHistory(ends + self.preload[:, None], fixed=self.preload[:, None])

    def factored(self, factor: Array) -> "RandomResponse":
        at, by_node = self.at_nodes, factor[:, None]
        at = replace(at, moments=at.moments * by_node**2, swing=at.swing * by_node)
        return replace(self, at_nodes=at, scale=factor * (1 if self.scale is None else self.scale))

    def with_components(self, order: list[int]) -> "RandomResponse":
        preload = None if self.preload is None else self.preload[:, order]
        return self.of(
            np.ascontiguousarray(self.units[..., order]), self.covariance, self.stress, preload
        )

    def with_stress(self, stress: str) -> "RandomResponse":
        """Return the same response, measured by another equivalent stress."""
        return self.of(self.units, self.covariance, stress, self.preload)

    def histories_in_a_repeat(self, nodes: Indices) -> Array:
        return _DAMAGING_SHARE * self[nodes].mean_frequency

    def two_steps(self, nodes: Indices) -> Indices:
        return 2 * self.rows[nodes, None] + np.arange(2)

    def extreme_steps(self) -> Indices:
        return np.asarray(self.two_steps(np.zeros(1, np.int64))[0])

    def sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        found = self.fixed_sum_of_steps(nodes, steps, weights)
        signed, size = weights * (1 - 2 * (steps % 2)), self.stack.shape[1]
        own = self.rows[nodes] == steps[:, :1] // 2
        if (own & (steps[:, :1] // 2 == steps[:, 1:] // 2)).all():  # no unit stress need be read
            return found + signed.sum(axis=1)[:, None, None] * self.at_nodes.swing[nodes]
        for part in blocks(len(nodes), max(1, 10 * _VALUES_AT_ONCE // (size * nodes.shape[1]))):
            leaders, places = np.unique(steps[part] // 2, return_inverse=True)
            coordinates = _swing(np.nan_to_num(self.stack[leaders]), self.covariance[0])[1]
            coordinates = signed[part, None] @ coordinates[places.reshape(-1, 2)]
            found[part] += (coordinates[:, None] @ self.stack[self.rows[nodes[part]]])[:, :, 0] * (
                1 if self.scale is None else self.scale[nodes[part], None]
            )
        return found

    def fixed_sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        if self.preload is None:
            return super().fixed_sum_of_steps(nodes, steps, weights)
        return np.asarray(weights.sum(axis=1)[:, None, None] * self.preload[nodes])


class RandomDuty(Duty):
    """Random responses in turn. `counts` are their shares of the time."""

    @property
    def life_unit(self) -> str:
        return "seconds"


def _swing(units: Array, variance: Array) -> tuple[Array, Array]:
    """Return the swing's stress, (nodes, 6), and the coordinates that give it, (nodes, k)."""
    spread = variance @ units
    stresses = units.swapaxes(1, 2) @ spread
    power = _Q @ stresses
    mean_square = np.maximum(np.einsum("nii->n", power), 0)
    # A high power of a matrix has its leading eigenvector in each column; eigh is far slower.
    power /= np.where(mean_square > 0, mean_square, 1.0)[:, None, None]
    for _ in range(_SQUARINGS):
        power = power @ power
    column = np.einsum("nii->ni", power).argmax(axis=1)
    leading = power[np.arange(len(power)), :, column]
    leading /= np.maximum(np.abs(leading).max(axis=1, keepdims=True), 1e-300)
    swing = np.einsum("nij,nj->ni", stresses, leading)
    square = np.einsum("ni,ni->n", swing @ _Q, swing)
    size = PEAK_FACTOR * np.sqrt(mean_square / np.where(square > 0, square, np.inf))[:, None]
    return swing * size, np.einsum("nkj,nj->nk", spread, leading) * size
