"""Whether the numbers in a file can be the MPa and mm that they are taken for."""

from dataclasses import replace

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.mesh import Mesh
from fe_fatigue.notes import Notes
from fe_fatigue.readers.raw import Mode, Participation
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import Array
from fe_fatigue.text.units import LENGTH_UNITS, STRESS_UNITS

DIFFERENT_MODULUS = 0.1  # handbook moduli of one metal agree better than this
_STRONGEST = 2e4  # MPa: several times the strength of any metal
_STIFFEST = 1.2e6  # MPa: Young's modulus of diamond
_SMALLEST_PART = 5.0  # mm: few parts are smaller, and few are more metres long


def in_millimetres(mesh: Mesh, settings: Settings, notes: Notes) -> Mesh:
    """Return the mesh with coordinates and shell thickness in mm."""
    if settings.length_unit is None:
        _check_length_unit(mesh, settings, notes)
    if (scale := LENGTH_UNITS[settings.length_unit or "mm"]) == 1:
        return mesh
    blocks = [
        block if block.thickness is None else replace(block, thickness=block.thickness * scale)
        for block in mesh.blocks
    ]
    conditions = mesh.conditions.scaled(scale)
    return replace(mesh, points=mesh.points * scale, blocks=blocks, conditions=conditions)


def mode_in_millimetres(mode: Mode, settings: Settings) -> Mode:
    """Return the mode in mm, N and t. The file's units are taken as consistent, with seconds."""
    length = LENGTH_UNITS[settings.length_unit or "mm"]
    mass = STRESS_UNITS[settings.stress_unit or "MPa"] * length
    participation, displacement = mode.read_participation, mode.read_displacement

    def converted(found: Participation) -> Participation:
        total = found.total_mass and tuple(one * mass for one in found.total_mass)
        return Participation(tuple(one / length for one in found.factors), total, found.file)

    return Mode(
        mode.frequency,
        mode.mass and mode.mass * mass * length**2,
        (lambda: converted(participation())) if participation else None,
        (lambda: displacement() * length) if displacement else None,
    )


def _check_length_unit(mesh: Mesh, settings: Settings, notes: Notes) -> None:
    if np.isnan(mesh.points).all():
        return
    notes.assume("Lengths are taken to be in mm; if not, set `length_unit`.", code="length-unit")
    size = np.ptp(mesh.points, axis=0).max()
    if 0 < size < _SMALLEST_PART:
        notes.warn(
            f"The part looks like metres: it is only {size:.3g} across, which is taken as mm. "
            "The size effect depends on it. Set `length_unit` to 'm' or 'mm'.",
            code="length-unit",
        )
    elif settings.stress_unit in ("Pa", "psi", "ksi"):
        notes.warn(
            f"Stresses in {settings.stress_unit} seldom go with lengths in mm, and the size "
            "effect depends on them. Set `length_unit`.",
            code="length-unit",
        )


def check_stress_unit(stress: Array, modulus: float | None, where: str, notes: Notes) -> None:
    """Warn or refuse if the stress seems not to be MPa. `modulus` is stress over strain."""
    remedy = "Set `stress_unit` to 'Pa', or whichever unit it is."
    if modulus is not None and modulus > _STIFFEST:
        unit = "Pa" if modulus > 1e9 else "psi or kPa"
        raise InputError(
            f"{where} cannot be in MPa: against the strain it gives a modulus near {modulus:.2g}, "
            f"stiffer than diamond. The stresses look like {unit}. {remedy}"
        )
    remedy += " Mode shapes can be as large in any unit: for those in MPa, set it to 'MPa'."
    peak = np.fmax.reduce(np.abs(stress), axis=None, initial=0)
    if peak > _STIFFEST and modulus is None:
        raise InputError(
            f"{where} reaches {peak:.3g}, which cannot be MPa. The stresses look like Pa. {remedy}"
        )
    if peak > _STRONGEST and modulus is None:
        notes.warn(
            f"The stresses look like Pa or psi: they pass {_STRONGEST:,.0f}, and are taken as "
            f"MPa. If so, the life means nothing. {remedy}",
            code="stress-unit",
            decisive=True,
        )
