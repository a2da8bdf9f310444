"""The stress range near a peak: all that the gradient methods know of the load."""

import math

import numpy as np

from fe_fatigue.compiled import blocks, kernel, threaded_map
from fe_fatigue.loading import Load
from fe_fatigue.notch_support.long_histories import typical_cycles
from fe_fatigue.notch_support.weighted_range import weighted_ranges
from fe_fatigue.planes.spans import (
    LARGEST,
    largest_spans,
    peak_values,
    span_at_phase,
    span_between,
    span_room,
    span_size,
)
from fe_fatigue.signals.extremes import far_samples
from fe_fatigue.tensors import Array, Indices, to_matrix

_PHASES, _STRIDE = 720, 8  # every eighth phase is tried, and then those beside the best
_SAMPLE = 8


def stress_range(load: Load, peaks: Indices, nodes: Indices) -> Array:
    """Return (peaks, n, 6): the change of stress at the (peaks, n) nodes, in MPa.

    It is taken between the two instants that give each peak its largest principal range. In a
    duty cycle, both lie in one event. In a history of several loads, they are those of a cycle that
    is typical of the damage.
    """
    if len(load.events) == 1:
        return _range_of_event(load.events[0], peaks, nodes)
    with_peaks = np.column_stack([peaks, nodes])
    spans = np.stack([_range_of_event(event, peaks, with_peaks) for event in load.events])
    sizes = np.abs(np.linalg.eigvalsh(to_matrix(spans[:, :, 0]))).max(axis=2)
    return np.asarray(spans[sizes.argmax(axis=0), np.arange(len(peaks)), 1:])


def damaging_amplitudes(event: Load) -> Array:
    """Return (nodes,): half the largest principal range of one event, in MPa.

    In a history of several loads the ranges are weighted by their damage, so that one rare cycle
    does not give the field its shape.
    """

    if event.long_channels and _has_unlike_cycles(event):
        return typical_cycles(event, np.arange(len(event)))[0] / 2

    def solve(part: slice) -> Array:
        block = event[part]
        if _has_unlike_cycles(event):
            return _typical_cycles(block.history().stress)[0] / 2
        nodes = np.arange(len(block))
        half = _range_of_event(block, nodes, nodes[:, None]) / 2
        return np.asarray(peak_values(np.hstack([half, -half]), False)[0])

    parts = blocks(len(event), event.nodes_at_once)
    return np.concatenate(list(threaded_map(solve, parts)))


def _has_unlike_cycles(event: Load) -> bool:
    return event.counted and event.steps > 2 and not event.is_proportional


def _typical_cycles(paths: Array) -> tuple[Array, Indices]:
    ends, rows = _widest(np.ascontiguousarray(paths), False)[0], np.arange(len(paths))
    return weighted_ranges(paths, paths[rows, ends[:, 0]] - paths[rows, ends[:, 1]])


def _range_of_event(event: Load, peaks: Indices, nodes: Indices) -> Array:
    if event.steps == 2:
        signs = np.tile([1.0, -1.0], (len(peaks), 1))
        return event.sum_of_steps(nodes, event.two_steps(peaks), signs)
    if event.is_proportional and len(peaks) > _SAMPLE:
        # All nodes share their instants, and any whose stress changes shows them.
        sample = peaks[:: len(peaks) // _SAMPLE]
        steps, weights = _instants(event, sample)
        sizes = np.abs(np.nan_to_num(event.sum_of_steps(sample[:, None], steps, weights)))
        if sizes.any():
            best = np.full(len(peaks), sizes.max(axis=(1, 2)).argmax())
            return event.sum_of_steps(nodes, steps[best], weights[best])
    return event.sum_of_steps(nodes, *_instants(event, peaks))


def _instants(event: Load, peaks: Indices) -> tuple[Indices, Array]:
    if form := event.long_channels:
        if event.is_proportional:
            ends = far_samples(form[0][peaks], form[1])
        else:
            ends = typical_cycles(event, peaks)[1]
        return ends, np.tile([1.0, -1.0], (len(ends), 1))
    parts = (event[peaks[part]].history() for part in blocks(len(peaks), 1_000_000 // event.steps))
    if _has_unlike_cycles(event):
        ends = np.vstack([_typical_cycles(part.stress)[1] for part in parts])
        return ends, np.tile([1.0, -1.0], (len(ends), 1))
    widest = [_widest(np.ascontiguousarray(part.stress), part.harmonic) for part in parts]
    steps, weights = map(np.vstack, zip(*widest, strict=True))
    return steps, weights


@kernel
def _widest(paths: Array, harmonic: bool) -> tuple[Indices, Array]:
    """For each path, the two steps and their weights that sum to its widest span."""
    steps, weights = np.zeros((len(paths), 2), np.int64), np.zeros((len(paths), 2))
    room = span_room(paths.shape[1])
    for n in range(len(paths)):
        widest = 0.0
        if harmonic:
            steps[n, 0], steps[n, 1] = 1, 2
            best, first, last = 0, 0, _PHASES
            for stride in (_STRIDE, 1):
                for k in range(first, last, stride):
                    phase = k * math.pi / _PHASES
                    size = span_size(span_at_phase(paths[n], phase), False)
                    if size > widest:
                        widest, best = size, k
                        weights[n, 0], weights[n, 1] = 2 * math.cos(phase), 2 * math.sin(phase)
                first, last = best - _STRIDE, best + _STRIDE
        else:
            largest_spans(paths[n], False, room)
            steps[n, 0], weights[n, 0], weights[n, 1] = room[LARGEST].argmax(), 1.0, -1.0
            for step in range(paths.shape[1]):
                size = span_size(span_between(paths[n], steps[n, 0], step), False)
                if size > widest:
                    widest, steps[n, 1] = size, step
    return steps, weights
