"""S-N curves of a material, and what becomes of them below the fatigue limit."""

from collections.abc import Callable

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.materials.curves import SHORTEST_LIFE, Curve, Term, power_sum, table_curve
from fe_fatigue.materials.material import Material, MissingConstant
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

_ENDS = np.array([SHORTEST_LIFE, 1e20])


def axial_curve(material: Material, below_limit: str, notes: Notes) -> Curve:
    """Return the curve of stress amplitude (MPa) against life in reversed tension."""
    cycles, stress = _points(material, "sn_curve", material.basquin, notes)
    return _with_limit(cycles, stress, material, "fatigue_limit", below_limit, notes)


def torsion_curve(material: Material, below_limit: str, notes: Notes) -> Curve:
    """Return the curve of shear stress amplitude (MPa) against life in reversed torsion."""
    cycles, stress = _points(material, "torsion_sn_curve", material.shear_basquin, notes)
    return _with_limit(cycles, stress, material, "torsion_fatigue_limit", below_limit, notes)


def _points(
    material: Material, key: str, basquin: Callable[[], Term], notes: Notes
) -> tuple[Array, Array]:
    """The table under `key` with its end segments extended, or else Basquin's line."""
    if not material.has(key):
        try:
            return _ENDS, power_sum([basquin()], _ENDS)
        except MissingConstant as lacking:
            raise MissingConstant(
                f"{lacking} A table, {key} = [[cycles, amplitude], ...], serves as well."
            ) from None
    cycles, stress = np.array(getattr(material, key)).T
    notes.assume(
        f"Life comes from the table {key}, straight in log-log. Beyond its cycles, its end "
        "segments are extended.",
        code="sn-table",
        detail=(material.name, f"{cycles[0]:.3g} to {cycles[-1]:.3g} cycles."),
    )
    slopes = np.diff(np.log(stress)) / np.diff(np.log(cycles))
    first, last = stress[[0, -1]] * (_ENDS / cycles[[0, -1]]) ** slopes[[0, -1]]
    return np.r_[_ENDS[0], cycles, _ENDS[1]], np.r_[first, stress, last]


def _with_limit(
    cycles: Array, stress: Array, material: Material, key: str, below_limit: str, notes: Notes
) -> Curve:
    if below_limit == "extend":
        notes.assume(
            "The S-N curve goes on below any fatigue limit, so small cycles do damage too "
            "(analysis.below_limit).",
            code="below-fatigue-limit",
        )
        return table_curve(cycles, stress)
    limit = material.need(key)
    if limit >= stress[0]:
        raise InputError(
            f"material '{material.name}': {key} = {limit:g} is above the whole S-N curve, which "
            f"starts at {stress[0]:g} MPa. Check both."
        )
    knee = np.exp(np.interp(-np.log(limit), -np.log(stress), np.log(cycles)))
    above = stress > limit * (1 + 1e-9)
    cycles, stress = np.append(cycles[above], knee), np.append(stress[above], limit)
    if below_limit == "cut-off":
        notes.assume(
            f"Amplitudes below the {key} do no damage.",
            code="below-fatigue-limit",
            detail=(material.name, f"{limit:.4g} MPa."),
        )
        return table_curve(cycles, stress)
    slope = 2 * np.log(knee / cycles[-2]) / np.log(stress[-2] / limit) - 1
    notes.assume(
        f"Below the {key}, the curve has Haibach's slope.",
        code="below-fatigue-limit",
        detail=(material.name, f"{limit:.4g} MPa, slope {slope:.3g}."),
    )
    last = limit * (knee / _ENDS[1]) ** (1 / slope)
    return table_curve(np.append(cycles, _ENDS[1]), np.append(stress, last))
