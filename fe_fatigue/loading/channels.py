"""Unit load cases times measured channels, summed at each node."""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.loading.frames import Source, note_mode_shape
from fe_fatigue.loading.history import StressHistory
from fe_fatigue.loading.load import Load
from fe_fatigue.loading.measured.factors import describe_factor, load_factors
from fe_fatigue.loading.settings import LoadTable
from fe_fatigue.loading.solved.complex_frames import refuse_complex
from fe_fatigue.loading.solved.superposition import check_superposition
from fe_fatigue.loading.stacks import stacked
from fe_fatigue.loading.stiffness import has_yielded
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import only_frame, pick_frame
from fe_fatigue.signals.extremes import LONG, extreme_samples
from fe_fatigue.signals.remembered import Remembered
from fe_fatigue.signals.reversals import reversal_rows
from fe_fatigue.tensors import Array, Indices, Mask


@dataclass(frozen=True)
class Channels(Load):
    """A history in its short form; only a block of nodes at a time is written out."""

    units: Array  # (nodes, channels, 6): elastic stresses
    signals: Array  # (steps, channels)
    notch: bool = False
    limit_load: Array | None = None
    fixed: tuple[int, ...] = ()  # the channels that the safety factor holds

    counted = True

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, nodes: slice | Indices | Mask) -> "Channels":
        kp = None if self.limit_load is None else self.limit_load[nodes]
        return replace(self, units=self.units[nodes], limit_load=kp)

    @property
    def steps(self) -> int:
        return len(self.signals)

    @property
    def is_proportional(self) -> bool:
        return len(self._varying) == 1

    @property
    def _varying(self) -> Indices:
        return _varying_channels(self.signals)

    def history(self) -> StressHistory:
        stress = self.signals @ self.units
        return StressHistory(stress, counted=True, notch=self.notch, limit_load=self.limit_load)

    def with_limit_load(self, kp: Array) -> "Channels":
        return replace(self, limit_load=kp)

    @property
    def has_fixed_part(self) -> bool:
        return bool(self.fixed)

    @property
    def fixed_part_cycles(self) -> bool:
        return bool(np.isin(self._varying, self.fixed).any())

    @property
    def _held(self) -> Mask:
        return np.isin(np.arange(self.signals.shape[1]), self.fixed)

    def factored(self, factor: Array) -> "Channels":
        return replace(self, units=self.units * np.where(self._held, 1, factor[:, None])[..., None])

    def fixed_sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        held = replace(self, signals=self.signals[steps.ravel()] * self._held)
        return held.sum_of_steps(nodes, np.arange(steps.size).reshape(steps.shape), weights)

    @property
    def long_channels(self) -> tuple[Array, Array] | None:
        return (self.units, self.signals) if self.steps > LONG else None

    def extreme_steps(self) -> Indices:
        if self.steps <= LONG:
            return super().extreme_steps()
        return np.unique(extreme_samples(self.units[:], self.signals))

    def extremes(self) -> "Channels":
        return replace(self, signals=self.signals[self.extreme_steps()])

    def with_components(self, order: list[int]) -> "Channels":
        return replace(self, units=np.ascontiguousarray(self.units[:][..., order]))

    def stress_bound(self) -> Array:
        return np.asarray(np.abs(self.units).max(axis=2) @ np.abs(self.signals).max(axis=0))

    def sum_of_steps(self, nodes: Indices, steps: Indices, weights: Array) -> Array:
        factors = (weights[:, :, None] * self.signals[steps]).sum(axis=1)
        return np.asarray(np.einsum("pc,pnck->pnk", factors, self.units[nodes]))

    def without_idle_samples(self) -> "Channels":
        """Where one channel alone varies, every stress turns where it does: its reversals suffice.

        Not so if it yields beside a steady load, which bends the path between them.
        """
        varying = self._varying
        if len(varying) > 1 or (self.notch and self.signals.shape[1] > 1):
            return self
        return replace(self, signals=self.signals[reversal_rows(self.signals[:, varying[0]])])


@Remembered
def _varying_channels(signals: Array) -> Indices:
    return np.flatnonzero(np.ptp(signals, axis=0))


def sum_channels(
    loads: list[LoadTable], source: Source, notes: Notes
) -> tuple[Channels, list[LoadTable]]:
    """Return the load, and its tables with the heading of each one's column."""
    signals, measured = load_factors(loads, notes)
    frames, terms = [], []
    for channel, load in enumerate(loads):
        number = load.frame or only_frame(source.results)
        frame = pick_frame(source.results, number)
        refuse_complex(frame, number, "with a history")
        note_mode_shape(frame, number, True, notes)
        if has_yielded(frame, source.materials, notes):
            raise InputError(
                f"Frame {number} has yielded, so a history cannot scale it. Solve the unit load "
                "elastically (the notch correction allows for yielding), or use [sequence]."
            )
        frames.append(frame)
        factor = describe_factor(load, measured[channel], signals[:, channel])
        terms.append(f"frame {number} × {factor}")
    notes.assume(
        f"{source.subject} is a history of {len(signals):,} samples: {' + '.join(terms)}.",
        code="load",
    )
    numbers = [load.frame or only_frame(source.results) for load in loads]
    check_superposition(numbers, frames, signals.T, notes)
    stresses = (frame.read_stress() for frame in frames)
    units = stacked(stresses, len(source.results.points), len(frames), source.shared_by)
    columns = [one and (load.column or one.name) for load, one in zip(loads, measured, strict=True)]
    tables = zip(loads, columns, strict=True)
    return Channels(units, signals), [one.model_copy(update={"column": c}) for one, c in tables]
