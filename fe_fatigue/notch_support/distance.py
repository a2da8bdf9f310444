"""A material's critical distance: given, from its threshold, or estimated."""

from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material
from fe_fatigue.notch_support.probes import (
    critical_distance,
    has_critical_distance,
    note_point_method,
)
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.by_life import Distance
from fe_fatigue.size_effect.settings import SizeEffect

_STEELS = ("steel", "forging-steel")
_PETERSON_STRENGTHS = 345, 2070  # MPa: the steels that his rule covers
_PETERSON_ALUMINIUM = 0.51  # mm


def distance_holds_plasticity(material: Material) -> bool:
    """Whether L is one of Susmel and Taylor's, whose growth at short lives stands for yielding."""
    return material.has("critical_distance_exponent")


def material_distance(material: Material, settings: SizeEffect, notes: Notes) -> Distance | None:
    """Return L against life; None for another control, or one L from the job or from ΔKth."""
    if settings.control != "critical-distance" or settings.critical_distance:
        return None
    exponent = material.critical_distance_exponent
    if not has_critical_distance(material):
        length = _estimate(material, notes)
    elif exponent or material.has("critical_distance"):
        length = critical_distance(material)
    else:
        return None
    distance, law = Distance(length), f"{length:.4g} mm"
    if exponent:
        distance = Distance(length, exponent, material.need("critical_distance_life"))
        law += f" × (N/{distance.knee:.3g})^{exponent:.3g} up to {distance.knee:.3g} cycles"
    note_point_method(material, law, notes)
    return distance


def _estimate(material: Material, notes: Notes) -> float:
    """Peterson's length a, in mm. At a sharp notch his Kf and the point method agree if L = a."""
    strength, (weakest, strongest) = material.ultimate_strength or 0, _PETERSON_STRENGTHS
    if material.kind in _STEELS and strength:
        length = 0.0254 * (strongest / max(strength, weakest)) ** 1.8
    elif material.kind == "aluminium":
        length = _PETERSON_ALUMINIUM
    else:
        raise InputError(
            f"size_effect.critical_distance is not given, and material '{material.name}' has no "
            "critical_distance, nor threshold_stress_intensity (ΔKth, MPa√m) with fatigue_limit. "
            "Give one of them, or use 'fe-fatigue fit critical-distance'. An estimate exists only "
            "for wrought aluminium, and for wrought steel with its ultimate_strength."
        )
    notes.warn(
        f"Material '{material.name}' has no critical distance: L = {length:.3g} mm is Peterson's "
        "estimate. It can be several times too large, and the life of a sharp notch then too long. "
        "Fit it to notched tests with 'fe-fatigue fit critical-distance'.",
        code="critical-distance-estimated",
        decisive=True,
    )
    return length
