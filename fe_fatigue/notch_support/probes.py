"""The two gradient methods: where each samples the stress beneath a peak, and what it averages.

They are the two that Li, Song, Yang, Chen, Sun and Hong (2019) compare with the control volume.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.settings import SizeEffect
from fe_fatigue.tensors import Array, compliance, contract, to_matrix

_RINGS, _SPOKES = 8, 48


@dataclass(frozen=True)
class Probe:
    """The points beneath a peak at which a method samples the stress, and what it averages."""

    name: str  # of its depth, for messages
    depth: float
    offsets: Array  # (points, 2): inward from the peak, and across the notch
    weights: Array
    density: Callable[[Array], Array]  # of range tensors; it goes as the square of the load


def choose_probe(material: Material, settings: SizeEffect, notes: Notes) -> Probe:
    """Return the probe of the critical distance or of the strain energy density method."""
    if settings.control == "critical-distance":
        length = settings.critical_distance or critical_distance(material)
        note_point_method(material, f"{length:.4g} mm", notes)
        return point_probe(length)
    return _energy(material, settings, notes)


def has_critical_distance(material: Material) -> bool:
    """Whether the material gives its critical distance, or the constants that fix it."""
    by_threshold = material.has("threshold_stress_intensity", "fatigue_limit")
    return by_threshold or material.has("critical_distance")


def critical_distance(material: Material) -> float:
    """L at long lives, in mm: the material's own, or (ΔKth / Δσ0)² / π."""
    return material.critical_distance or _material_length(material, "critical_distance") / np.pi


def control_radius(material: Material) -> float:
    """Rc = (1 + ν)(5 − 8ν) / 4π × (ΔKth / Δσ0)², in mm, for plane strain."""
    length, poisson = _material_length(material, "control_radius"), material.need("poisson")
    return (1 + poisson) * (5 - 8 * poisson) / (4 * np.pi) * length


def _material_length(material: Material, key: str) -> float:
    """(ΔKth / Δσ0)², from metres to mm. The fatigue limit is an amplitude."""
    names = ("threshold_stress_intensity", "fatigue_limit")
    if missing := [name for name in names if not material.has(name)]:
        raise InputError(
            f"size_effect.{key} is not given, and material '{material.name}' has no "
            f"{' and no '.join(missing)} to work it out from. Give {key} in mm, or give "
            "threshold_stress_intensity (ΔKth, MPa√m) and fatigue_limit (MPa) under [material]."
        )
    intensity, limit = map(material.need, names)
    return 1000 * (intensity / (2 * limit)) ** 2


def note_point_method(material: Material, length: str, notes: Notes) -> None:
    """Say that the point method is used, with this critical distance."""
    notes.assume(
        "Each region is judged by the principal stress range at depth L/2 beneath its peak, where "
        "L is the critical distance. The region's size does not count.",
        code="notch-support-method",
        detail=(material.name, f"L = {length}."),
    )


def point_probe(length: float) -> Probe:
    """Return the probe of the principal stress range at half this critical distance (mm)."""

    def principal_squared(span: Array) -> Array:
        return np.asarray(np.square(np.linalg.eigvalsh(to_matrix(span))).max(axis=-1))

    return Probe("L/2", length / 2, np.array([[length / 2, 0]]), np.ones(1), principal_squared)


def _energy(material: Material, settings: SizeEffect, notes: Notes) -> Probe:
    radius = settings.control_radius or control_radius(material)
    root, angle = settings.notch_radius or 0.0, settings.notch_angle or 0.0
    shape = f"the crescent of a notch of {root:g} mm and {angle:g}°" if root else "a circle"
    notes.assume(
        f"Each region is judged by the strain energy density averaged over {shape} at its peak, "
        "to a depth Rc. The region's size does not count.",
        code="notch-support-method",
        detail=(material.name, f"Rc = {radius:.4g} mm."),
    )
    hooke = compliance(1.0, material.need("poisson"))
    return Probe("Rc", radius, *_crescent(radius, root, angle), lambda s: contract(s, s @ hooke))


def _crescent(depth: float, root: float, angle: float) -> tuple[Array, Array]:
    """Points and areas within r0 + Rc of a centre r0 outside the root, less the root's own circle.

    Without a root radius this is a whole disc. The mesh cuts away what is not material.
    """
    setback = root * (180 - angle) / (360 - angle)
    abscissae, weights = np.polynomial.legendre.leggauss(_RINGS)
    along = (abscissae + 1) / 2  # squared below, since the arcs grow as the root of their depth
    radii, half_arc = setback + depth * along**2, np.full(_RINGS, np.pi)
    if root:
        apart = root - setback
        half_arc = np.arccos(np.clip((root**2 - radii**2 - apart**2) / (2 * radii * apart), -1, 1))
    turn = np.outer(half_arc, (2 * np.arange(_SPOKES) + 1) / _SPOKES - 1)
    offsets = radii[:, None, None] * np.stack([np.cos(turn), np.sin(turn)], axis=2) - [setback, 0]
    return offsets.reshape(-1, 2), np.repeat(weights * along * radii * half_arc, _SPOKES)
