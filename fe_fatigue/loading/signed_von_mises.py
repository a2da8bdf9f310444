"""A stress path as the uniaxial one of the same signed von Mises stress.

That is exact where the stress changes along one line. One cycle on any other path counts with
both half axes of the ellipse round it, √(a² + b²), as Freitas, Li and Santos propose. A counted
history is projected on its longest chord, and what lies across that chord is lost.
"""

from dataclasses import replace

import numpy as np

from fe_fatigue.loading.history import StressHistory, hooke
from fe_fatigue.loading.load import Load
from fe_fatigue.materials import Material
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, contract, deviator, from_matrix, to_matrix, von_mises

# If the largest and the smallest principal range differ in size by less than this share of the
# von Mises range, the cycle is a shear. It has no sign, so it takes the more harmful one.
_NEARLY_SHEAR = 0.1
_TURNING = 0.1  # the range across the longest chord, as a share of it, that draws a warning


def as_uniaxial(cycles: StressHistory, material: Material) -> StressHistory:
    """Return the equivalent stress, and any strain, along the direction of largest normal range."""
    widening = _widening(cycles)
    cycles = _major_axis(cycles) if cycles.harmonic else cycles
    cycles = cycles if widening is None else cycles.swing_scaled(widening)
    middle, unit = _longest_chord(cycles.stress)
    normal, sign, mean = _axis(middle, unit)
    unit, axis = unit * sign[:, None], from_matrix(normal[:, :, None] * normal[:, None])[:, None]
    stress = _along(cycles.stress - middle[:, None], unit) + mean[:, None]
    strain = None
    if cycles.strain is not None:
        youngs_modulus, poisson, plastic_poisson = (
            material.need("youngs_modulus"),
            *material.poisson_ratios(),
        )
        plastic = cycles.strain - hooke(cycles.stress, youngs_modulus, poisson)
        total = stress / youngs_modulus + _along(plastic, unit) / (1 + plastic_poisson)
        strain = total[..., None] * axis
    return replace(cycles, stress=stress[..., None] * axis, strain=strain)


def _widening(cycles: StressHistory) -> Array | None:
    """Return (nodes,): √(a² + b²)/a of one cycle; None for a line or a history."""
    if cycles.counted or cycles.steps == 2:
        return None
    if not cycles.harmonic:
        return np.hypot(1, _share_across(cycles.stress))
    both = np.hypot(von_mises(cycles.stress[:, 1]), von_mises(cycles.stress[:, 2]))
    major = von_mises(np.diff(_major_axis(cycles).stress, axis=1)[:, 0]) / 2
    return np.asarray(np.where(major > 0, both, 1) / np.where(major > 0, major, 1))


def warn_if_not_proportional(failure: Load, model: str, notes: Notes) -> None:
    """Warn if much of a history at this one node is lost in its uniaxial form."""
    paths = (event.history().stress for event in failure.events if event.counted)
    if (share := max((_share_across(path)[0] for path in paths), default=0)) > _TURNING:
        notes.warn(
            "At the failure the stress is not proportional: across its largest range it varies "
            f"by {share:.0%} of that range. Model '{model}' does not see that part, so the life "
            "may be far too long. Compare with 'fatemi-socie' or 'shear-stress'.",
            code="load-not-proportional",
            decisive=True,
        )


def _share_across(paths: Array) -> Array:
    """Return (nodes,): the von Mises range across the longest chord, over that along it."""
    unit = _longest_chord(paths)[1]
    along = _along(paths, unit)
    rest = paths - along[..., None] * unit[:, None]
    across = np.ptp(_along(rest, _longest_chord(rest)[1]), axis=1)
    return np.asarray(across / np.maximum(np.ptp(along, axis=1), 1e-300))


def _along(paths: Array, unit: Array) -> Array:
    """(nodes, steps): each deviator's part along `unit`, whose von Mises value is 1."""
    return 1.5 * contract(paths, deviator(unit)[:, None])


def _major_axis(cycles: StressHistory) -> StressHistory:
    """The two instants of a harmonic cycle that lie farthest apart."""
    cos, sin = deviator(cycles.stress[:, 1]), deviator(cycles.stress[:, 2])
    phase = 0.5 * np.arctan2(2 * contract(cos, sin), contract(cos, cos) - contract(sin, sin))
    tip = np.column_stack([np.ones(len(phase)), np.cos(phase), np.sin(phase)])
    weights = np.stack([tip, tip * [1, -1, -1]], axis=1)
    return replace(cycles.mixed(weights), harmonic=False)


def _longest_chord(paths: Array) -> tuple[Array, Array]:
    """Its middle, and its direction with a von Mises value of 1 (or 0); each (nodes, 6)."""
    nodes, start, end = np.arange(len(paths)), paths[:, 0], paths[:, -1]
    if paths.shape[1] > 2:
        end = paths.mean(axis=1)
        for _ in range(3):
            start, end = end, paths[nodes, von_mises(paths - end[:, None]).argmax(axis=1)]
    size = von_mises(end - start)
    return (start + end) / 2, (end - start) / np.where(size > 0, size, np.inf)[:, None]


def _axis(middle: Array, unit: Array) -> tuple[Array, Array, Array]:
    """The direction of largest normal range, the sign of `unit` there, and the mean stress.

    The mean is the normal one in that direction, scaled as the range is to its von Mises value.
    """
    values, vectors = np.linalg.eigh(to_matrix(np.nan_to_num(unit)))
    values, vectors = values[:, [0, 2]], vectors[:, :, [0, 2]]
    means = np.einsum("nik,nij,njk->nk", vectors, to_matrix(middle), vectors)
    means /= np.where(values == 0, np.inf, np.abs(values))
    eligible = np.abs(values) >= np.abs(values).max(axis=1, keepdims=True) - _NEARLY_SHEAR
    nodes, chosen = np.arange(len(unit)), np.where(eligible, means, -np.inf).argmax(axis=1)
    return vectors[nodes, :, chosen], np.sign(values[nodes, chosen]), means[nodes, chosen]
