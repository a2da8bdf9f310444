"""The job's own lengths and stresses are in mm and MPa, whatever the results are in."""

import numpy as np

from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.mesh import Mesh
from fe_fatigue.notes import Notes
from fe_fatigue.readers.settings import Settings
from fe_fatigue.text.units import LENGTH_UNITS, STRESS_UNITS

# In mm. Less than this is far likelier to be meant in the results' larger unit.
_LEAST_LIKELY = {
    "geometry.thickness": 0.3,
    "size_effect.critical_distance": 0.005,
    "size_effect.control_radius": 0.005,
    "size_effect.notch_radius": 0.02,
}


def note_job_units(job: JobTables, mesh: Mesh, notes: Notes) -> None:
    """Say so, where the results are in other units."""
    units = Settings(stress_unit=job.results.stress_unit, length_unit=job.results.length_unit)
    if STRESS_UNITS[units.stress_unit or "MPa"] != 1 and job.has_residual_stress:
        notes.assume(
            f"surface.residual_stress is taken in MPa, not in {units.stress_unit}.",
            code="job-units",
        )
    if (scale := LENGTH_UNITS[units.length_unit or "mm"]) == 1:
        return
    if np.isnan(mesh.points).all():
        notes.assume(
            "The results hold no coordinates, so results.length_unit changes nothing.",
            code="job-units",
        )
    for name, least in _LEAST_LIKELY.items():
        if length := job.value_of(name):
            notes.warn_if(
                scale > 1 and length < least,
                f"{name} = {length:g} is taken in mm, not in {units.length_unit}. If it was meant "
                f"in {units.length_unit}, write {length * scale:g}.",
                code="job-units",
            )
