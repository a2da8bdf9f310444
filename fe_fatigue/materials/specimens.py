"""The specimens behind the curves that a model reads, if they had a stress gradient of their own.

A curve from torsion or bending holds the support of that gradient already. So a part's support
counts only relative to theirs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.materials.estimates import estimated_keys
from fe_fatigue.materials.material import Material
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array

USUAL_DIAMETER = 7.5  # mm: the FKM guideline's reference specimen
_SHEAR_COEFFICIENT = "shear_fatigue_strength_coefficient"
_AXIAL = ("fatigue_strength_coefficient", "fatigue_limit", "sn_curve")
_TORSION = (_SHEAR_COEFFICIENT, "torsion_fatigue_limit", "torsion_sn_curve")
_FITTED_TO_BOTH = ("fatemi_socie_k", "findley_k")  # they take a torsion curve to the axial tests


@dataclass(frozen=True)
class Specimens:
    """Round bars or tubes. `shear` is minus the ratio of the principal ranges: 1 in pure shear."""

    tests: tuple[str, ...]  # "tension" or "bending", "torsion", or one of each
    diameter: float | None  # in mm; None if it is not known

    def state(self, shear: Array) -> tuple[Array, Array]:
        """Return G (1/mm) and `shear` of the test that gives the strength at each `shear`."""
        shear, gradient = np.nan_to_num(shear), 2 / (self.diameter or USUAL_DIAMETER)
        if len(self.tests) == 1:
            shear = np.full_like(shear, self.tests == ("torsion",))
        # In tension with torsion, only the shear's part of the principal stress falls with depth.
        share = 2 * shear / (1 + shear) if "tension" in self.tests else np.ones_like(shear)
        return gradient * share, shear

    def relative(self, support: Array, own: Array) -> Array:
        """Return a part's `support` over their `own`. A guessed diameter takes none below 1."""
        ratio = support / own
        return ratio if self.diameter else np.maximum(ratio, np.minimum(support, 1))


def specimens_read(
    material: Material, calibrate: Callable[..., Any], *options: Any
) -> Specimens | None:
    """Return the specimens of the curves that `calibrate(material, *options, notes)` reads.

    None if all those curves are for uniform stress. A curve is read if the result changes with it.
    """

    def numbers(changed: dict[str, Any]) -> Array:
        found = calibrate(material.model_copy(update=changed), *options, Notes())
        constants, limit = getattr(found, "constants", ()), getattr(found, "limit", 0.0)
        return np.concatenate([np.ravel(part) for part in (constants, limit, *(found.curve or ()))])

    def reads(*keys: str) -> bool:
        if not (changed := {key: _raised(material, key) for key in filter(material.has, keys)}):
            return False
        try:
            before, after = numbers({}), numbers(changed)
        except InputError:
            return True
        return before.shape != after.shape or not np.allclose(before, after, 1e-7, 1e-9, True)

    derived = (_SHEAR_COEFFICIENT,) if _is_from_axial_curve(material) else ()
    estimated = estimated_keys(material.as_dict())
    tested_axial = [key for key in (*_AXIAL, *derived) if key not in estimated]
    tested_torsion = [key for key in _TORSION if key not in (*estimated, *derived)]
    torsion = ("torsion",) if reads(*tested_torsion) else ()
    bent = material.specimen_loading == "bending"
    if bent and reads(*tested_axial, *(_FITTED_TO_BOTH if torsion else ())):
        return Specimens(("bending", *torsion), material.specimen_diameter)
    if not torsion:
        return None
    tension = ("tension",) if reads(*_AXIAL, *derived, *_FITTED_TO_BOTH) else ()
    return Specimens((*tension, *torsion), material.specimen_diameter)


def _raised(material: Material, key: str) -> Any:
    value = getattr(material, key)
    if isinstance(value, list):
        return [(cycles, 1.001 * stress) for cycles, stress in value]
    return 1.001 * value if value else 1e-3


def _is_from_axial_curve(material: Material) -> bool:
    """Whether τ'f = σ'f/√3 and b0 = b: the usual estimate, where no torsion was tested."""
    exponents = "fatigue_strength_exponent", "shear_fatigue_strength_exponent"
    if not material.has(_AXIAL[0], _SHEAR_COEFFICIENT, *exponents):
        return False
    (axial, b), (shear, b0) = material.basquin(), material.shear_basquin()
    return b == b0 and math.isclose(axial, math.sqrt(3) * shear, rel_tol=2e-3)
