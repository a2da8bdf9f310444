"""Stress and strain over one repeat of the load, for a block of nodes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_fatigue.compiled import kernel
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.swing import scaled_about_middle
from fe_fatigue.tensors import Array, Indices, Mask


@dataclass(frozen=True)
class StressHistory(Load):
    """Stress (MPa) and strain, each (nodes, steps, 6). Without strain, Hooke's law gives it.

    A harmonic cycle is kept in closed form: its three "steps" are the mean, and the tensors that
    multiply cos ωt and sin ωt.
    """

    stress: Array
    strain: Array | None = None
    harmonic: bool = False
    surface_normal: Array | None = None  # (nodes, 3); zero below the surface
    # Tube tests only: the stated phase in degrees. Their stresses include any extra hardening.
    tested_phase: Array | None = None
    counted: bool = False
    yielded: bool = False
    notch: bool = False
    limit_load: Array | None = None
    # The parts of the stress and strain that the safety factor holds. One step serves for all.
    fixed: Array | None = None
    fixed_strain: Array | None = None
    fixed_part_cycles: bool = False

    def __len__(self) -> int:
        return len(self.stress)

    def __getitem__(self, nodes: slice | Indices | Mask) -> "StressHistory":
        arrays = {name: value for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **{name: value[nodes] for name, value in arrays.items()})

    @property
    def steps(self) -> int:
        return int(self.stress.shape[1])

    def history(self) -> "StressHistory":
        return self

    def scaled(self, factor: Array) -> "StressHistory":
        by_node = factor[:, None, None]
        strain = None if self.strain is None else self.strain * by_node
        stress = self.stress * by_node
        return replace(self, stress=stress, strain=strain, fixed=None, fixed_strain=None)

    @property
    def has_fixed_part(self) -> bool:
        return self.fixed is not None

    def factored(self, factor: Array) -> "StressHistory":
        found, rest = self.scaled(factor), 1 - factor[:, None, None]
        if self.fixed is not None:
            found = replace(found, stress=found.stress + rest * self.fixed)
        if found.strain is not None and self.fixed_strain is not None:
            found = replace(found, strain=found.strain + rest * self.fixed_strain)
        return found

    def fixed_sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        if self.fixed is None:
            return super().fixed_sum_of_steps(nodes, steps, weights)
        steps = np.minimum(steps, self.fixed.shape[1] - 1)
        return StressHistory(self.fixed).sum_of_steps(nodes, steps, weights)

    def with_limit_load(self, kp: Array) -> "StressHistory":
        return replace(self, limit_load=kp)

    def swing_scaled(self, factor: Array) -> "StressHistory":
        stress, strain = scaled_about_middle(self.stress, self.harmonic, factor), self.strain
        if strain is not None:
            strain = scaled_about_middle(strain, self.harmonic, factor)
        return replace(self, stress=stress, strain=strain)

    def sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        ends = (weights[:, k, None, None] * self.stress[nodes, steps[:, k, None]] for k in (0, 1))
        return np.add(*ends)

    def with_components(self, order: list[int]) -> "StressHistory":
        tensors: dict[str, Any] = {
            key: np.ascontiguousarray(values[..., order])
            for key in ("stress", "strain", "fixed", "fixed_strain")
            if (values := getattr(self, key)) is not None
        }
        return replace(self, **tensors)

    def shifted(self, static: Array) -> "StressHistory":
        """Return it with a (nodes, 6) stress added. The strain stays: only its ranges count."""
        stress = self.stress.copy()
        stress[:, : 1 if self.harmonic else None] += static[:, None]
        return replace(self, stress=stress)

    def from_rest(self) -> "StressHistory":
        """Return the steps with one of no stress and no strain before them."""
        before = ((0, 0), (1, 0), (0, 0))
        strain = None if self.strain is None else np.pad(self.strain, before)
        return replace(self, stress=np.pad(self.stress, before), strain=strain)

    def with_strain(self, youngs_modulus: float, poisson: float) -> "StressHistory":
        """Return it with its own strain, or else with that of Hooke's law."""
        if self.strain is not None:
            return self
        return replace(self, strain=hooke(self.stress, youngs_modulus, poisson))

    def as_sinusoid(self) -> "StressHistory":
        """Return a cycle of two instants as the sinusoid between them; any other as it is."""
        if self.harmonic or self.steps != 2:
            return self
        return replace(self.mixed(np.array([[0.5, 0.5], [0.5, -0.5], [0, 0]])), harmonic=True)

    def sampled(self, steps: int) -> "StressHistory":
        """Return a harmonic cycle at equally spaced instants; any other as it is."""
        if not self.harmonic:
            return self
        phase = np.arange(steps) * 2 * np.pi / steps
        weights = np.stack([np.ones(steps), np.cos(phase), np.sin(phase)], axis=1)
        return replace(self.mixed(weights), harmonic=False)

    def mixed(self, weights: Array) -> "StressHistory":
        """Return the steps that these (new steps, steps) weights sum, or each node's own."""
        strain = None if self.strain is None else weights @ self.strain
        return replace(self, stress=weights @ self.stress, strain=strain)


@kernel
def hooke(stress: Array, youngs_modulus: float, poisson: float) -> Array:
    """The elastic strain of (nodes, steps, 6) stresses."""
    strain = np.empty(stress.shape)
    direct, lateral = (1.0 + poisson) / youngs_modulus, poisson / youngs_modulus
    for node in range(stress.shape[0]):
        for step in range(stress.shape[1]):
            trace = stress[node, step, 0] + stress[node, step, 1] + stress[node, step, 2]
            for k in range(3):
                strain[node, step, k] = direct * stress[node, step, k] - lateral * trace
                strain[node, step, k + 3] = direct * stress[node, step, k + 3]
    return strain
