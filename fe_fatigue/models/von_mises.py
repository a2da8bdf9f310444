"""Stress-life by the signed von Mises stress, for ductile metals of which only tension is known.

    √(a² + b²), corrected for the mean stress, = the axial S-N curve

a and b are the half axes, in von Mises stress, of the ellipse round the cycle. So torsion has
1/√3 of the strength in tension, and a phase between two loads does not lengthen the life.
"""

from dataclasses import replace

from fe_fatigue.models import normal_stress

CRITERION = replace(
    normal_stress.CRITERION,
    name="von-mises",
    summary="S-N life from the von Mises amplitude, with both axes of an out-of-phase cycle",
    default_mean_stress="auto",
    history_plane="max-range",
    signed_von_mises=True,
)
