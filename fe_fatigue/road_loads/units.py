"""Whether a channel holds stress or strain, and in which unit."""

import re

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.materials.material import STRONGEST
from fe_fatigue.notes import Notes
from fe_fatigue.signals.recording import Channel
from fe_fatigue.tensors import Array
from fe_fatigue.text.units import (
    NO_UNIT,
    STRAIN_UNITS,
    WRITTEN_STRESS_UNITS,
    plain_unit,
)

_STRESS = {plain_unit(name): size for name, size in WRITTEN_STRESS_UNITS.items()}
_LARGEST_STRAIN = 0.05  # m/m: about the range of a foil gauge
_LEAST_STRESS = 10.0  # MPa or µε; a smaller peak may be a percentage, or a load scaled to 1
_NAMED_STRAIN = re.compile(r"strain|gau?ge|dehn|(?<![a-z])(eps|sg|dms|ue)|ε")
_NAMED_STRESS = re.compile(r"stress|sigma|spannung|σ")
_NAMED_LOAD = re.compile(r"force|torque|moment|accel|displ|kraft|(?<![a-z])[fm][xyz](?![a-z])")
_UNITS = "MPa, Pa, psi, ksi, microstrain, um/m, % or m/m"


def stress_or_strain(
    channel: Channel, unit: str | None, scale: float | None, notes: Notes, gauge: bool = False
) -> tuple[bool, Array]:
    """Return whether it is a strain, and its (samples,) values in MPa or m/m.

    `unit` is that of the values times `scale`. A `gauge` is known to measure strain.
    """
    name, own = channel.name, _size(channel.unit)
    if scale is not None and not (np.isfinite(scale) and scale):
        raise InputError(f"--scale {scale:g} leaves no signal. Give a number other than 0.")
    if unit is not None and _size(unit) is None:
        raise InputError(f"--unit '{unit}' is no unit of stress or strain. Give {_UNITS}.")
    if own and unit is not None and _size(unit) != own:
        raise InputError(f"'{name}' is in {channel.unit}, not in {unit}. Leave out --unit.")
    has_unit = plain_unit(channel.unit) not in NO_UNIT
    if own:
        taken, reason = str(channel.unit), "as the file says"
    elif has_unit and scale is None:
        raise InputError(
            f"'{name}' is in {channel.unit}, which is no stress or strain. Give --scale, the MPa "
            f"for each {channel.unit}; with --unit, the scale leads to that unit instead."
        )
    elif unit is not None:
        taken, reason = unit, "as --unit says"
    elif scale is not None and not (gauge or _NAMED_STRAIN.search(name.lower())):
        taken, reason = "MPa", "since --scale is given without --unit"
    elif scale is not None:
        raise InputError(f"'{name}' seems to be a strain. Give --unit: what --scale leads to.")
    else:
        taken, reason = _from_evidence(channel, gauge)
    is_strain, size = _size(taken) or (False, 1.0)
    if gauge and not is_strain:
        raise InputError(f"A rosette measures strain, and '{name}' is in {taken}. Name its gauges.")
    values = channel.values * size * (scale or 1.0)
    if is_strain and (peak := np.abs(values).max()) > _LARGEST_STRAIN:
        notes.warn(
            f"'{name}' reaches a strain of {100 * peak:.3g}%, beyond the range of a gauge. The "
            "life may mean nothing. Check the unit.",
            code="signal-strain-too-large",
            decisive=True,
        )
    times = "" if scale is None else f" × {scale:g}"
    kind = "strain" if is_strain else "stress"
    notes.assume(f"'{name}'{times} is a {kind} in {taken}, {reason}.", code="signal-unit")
    return is_strain, values


def _size(unit: str | None) -> tuple[bool, float] | None:
    """Whether it is a unit of strain, and its size; None for any other unit."""
    if (key := plain_unit(unit)) in STRAIN_UNITS:
        return True, STRAIN_UNITS[key]
    return (False, _STRESS[key]) if key in _STRESS else None


def _from_evidence(channel: Channel, gauge: bool) -> tuple[str, str]:
    name, peak = channel.name.lower(), np.abs(channel.values).max()
    stress, strain = _NAMED_STRESS.search(name), gauge or _NAMED_STRAIN.search(name)
    reason = f"since it has no unit and reaches {peak:.4g}; if that is wrong, give --unit"
    if not (stress and strain) and (stress or strain or not _NAMED_LOAD.search(name)):
        if peak < _LARGEST_STRAIN and not stress:
            return "m/m", reason
        if strain and peak >= _LEAST_STRESS:
            return "microstrain", reason
        if _LEAST_STRESS <= peak <= STRONGEST:
            return "MPa", reason
    raise InputError(
        f"'{channel.name}' has no unit, and neither its name nor its peak of {peak:.4g} shows "
        f"one of stress or strain. Give --unit ({_UNITS}), or for a load --scale, its factor to "
        "MPa."
    )
