"""The notch correction against elastic-plastic solutions of a notched bar.

`python -m validation.solve_notched_bar` solves the bar again.
"""

import json
from typing import Any

import numpy as np

import fe_fatigue as ff
from fe_fatigue.loading import StressHistory
from fe_fatigue.loading.notch import corrected
from fe_fatigue.tensors import Array
from validation.page import Page, detail, prose, table
from validation.solve_notched_bar import CURVE, SOLVED, STEPS

# The strain-life curve only turns strains into lives.
STEEL = {"name": "S460N", "youngs_modulus": CURVE.youngs_modulus, "poisson": CURVE.poisson}
_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def measures(stress: Array, strain: Array) -> Array:
    """The ranges of normal and of shear strain, the peak stress, and two lives."""
    chords = np.linalg.eigvalsh((strain[:, None] - strain)[..., _MATRIX])
    lives = [
        ff.evaluate(stress[None], strain[None], STEEL, model, "max-damage").life[0]
        for model in ("fatemi-socie", "swt")
    ]
    peak = np.linalg.eigvalsh(stress[:, _MATRIX]).max()
    return np.array([chords.max(), np.ptp(chords, axis=-1).max(), peak, *lives])


def compared(unit: Array, case: dict[str, Any]) -> tuple[Array, Array]:
    """The measures of the elastic-plastic solution, and of the corrected elastic one."""
    angle = np.arange(8 * STEPS) * 2 * np.pi / (8 * STEPS)
    loads = np.c_[case["tension"] * np.cos(angle), case["shear"] * np.sin(angle)]
    ((_, real),) = corrected(StressHistory((loads @ unit)[None]), CURVE)
    assert real.strain is not None
    solved = measures(np.array(case["stress"]), np.array(case["strain"]))
    return solved, measures(real.stress[0, ::8], real.strain[0, ::8])


def section(page: Page) -> list[str]:
    solved = json.loads(SOLVED.read_text(encoding="ascii"))
    unit, rows, ratios = np.array(solved["unit"]), [], []
    for case in solved["cases"]:
        exact, found = compared(unit, case)
        ratios.append(found / exact)
        errors = [f"{error:+.0%}" for error in ratios[-1][:3] - 1]
        lives = [f"{ratio:.2f}" for ratio in ratios[-1][3:]]
        rows.append([case["tension"], case["shear"], f"{exact[0]:.2%}", *errors, *lives])
    headers = ["Tension", "Shear", "Solved strain range", "Strain range", "Shear strain range"]
    detail(
        "Notch plasticity: corrected against solved, at nominal amplitudes in MPa",
        table([*headers, "Peak stress", "`fatemi-socie` life", "`swt` life"], rows),
    )
    error, life = np.abs(np.array(ratios)[:, :3] - 1), np.array(ratios)[:, 3:]
    return [
        "## Notch plasticity",
        prose(f"""We compared the [notch correction](notch-plasticity.md) with CalculiX's
            elastic-plastic solution of a grooved bar (Kt = {unit[0, 2]:.2f}). The loads are
            tension, alone or with torsion 90° out of phase. Strain ranges and peak stresses agree
            within {error.max():.0%}. The life ratio rises from {life.min():.2f} at moderate loads
            to {life.max():.2f} as the net section nears yield."""),
        prose("""The metal has no extra hardening out of phase. Its curve is a polygon and the mesh
            is coarse, so the errors are uncertain by a few points."""),
    ]
