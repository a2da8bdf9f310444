"""Every kind of fit, from a table of tests to a material."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fe_fatigue.errors import InputError, suggest
from fe_fatigue.materials import Material
from fe_fatigue.materials.estimates import without_estimates
from fe_fatigue.materials.lookup import complete_material
from fe_fatigue.models import find_criterion
from fe_fatigue.notes import Notes
from fe_fatigue.specimens import model_fits
from fe_fatigue.specimens.model_fits import CHABOCHE, OWN_CONSTANT, Constants, ResidualStrengths
from fe_fatigue.specimens.predict import Accuracy, tube_lives
from fe_fatigue.specimens.psn import SMALL_MEAN, PsnCurve, fit_psn
from fe_fatigue.specimens.strain_life_fit import fit_strain_life
from fe_fatigue.specimens.table import Tests
from fe_fatigue.specimens.tube import sinusoidal
from fe_fatigue.tensors import Array

KINDS = ("psn", "strain-life", *OWN_CONSTANT, CHABOCHE)
_NOTCHED = "critical-distance"  # fitted in `notched_fit`, since it runs jobs


@dataclass(frozen=True)
class Comparison:
    """The tests, and a model's lives for them with the fitted material."""

    model: str
    tests: Tests
    predicted: Array

    @property
    def accuracy(self) -> Accuracy:
        """How near the predicted lives come to those of the broken specimens."""
        return Accuracy.of(self.tests.cycles[self.tests.failed], self.predicted[self.tests.failed])


@dataclass(frozen=True)
class Fit:
    """A fitted material, with the data for its plots."""

    material: Material  # the known constants and the fitted ones
    fitted: Constants
    psn: PsnCurve | None = None
    strain_tests: Tests | None = None
    lives: Comparison | None = None
    residual: ResidualStrengths | None = None

    def as_dict(self) -> dict[str, Any]:
        """Return the constants and their errors, ready for JSON."""
        found = {"fitted": self.fitted, "material": self.material.as_dict()}
        if self.lives:
            found["accuracy"] = {"model": self.lives.model} | asdict(self.lives.accuracy)
        if self.residual:
            found["residual_rms"] = {law: self.residual.rms(law) for law in self.residual.by_law}
        return found


def fit(kind: str, tests: Tests, known: Material, notes: Notes) -> Fit:
    """Return the fit of this kind, one of `KINDS`, starting from the `known` constants."""
    if kind not in KINDS:
        raise InputError(f"There is no fit '{kind}'. {suggest(kind, (*KINDS, _NOTCHED))}")
    if kind == "psn":
        return fit_scatter(tests, known, notes)
    tests = tests.skip(~sinusoidal(tests), "The fit takes sinusoids, not path = 'other'.", notes)
    if kind == CHABOCHE:
        return _fit_damage(tests, known, notes)
    if kind == "strain-life":
        return _fit_curves(tests, known, notes)
    fitted = model_fits.fit_own_constant(kind, tests, known, notes)
    material = _with_fitted(known, fitted, tests)
    return Fit(material, fitted, lives=_compare(kind, tests, material, notes))


def _fit_curves(tests: Tests, known: Material, notes: Notes) -> Fit:
    before, after = known.as_dict(), fit_strain_life(tests, known, notes).as_dict()
    fitted = {k: v for k, v in after.items() if isinstance(v, float) and v != before.get(k)}
    material = _check_fatigue_limit(complete_material(after, tests.file), tests, notes)
    lives = _compare("fatemi-socie", tests, material, notes)
    return Fit(material, fitted, strain_tests=tests, lives=lives)


def fit_scatter(
    tests: Tests,
    known: Material,
    notes: Notes,
    scatter: str | None = None,
    reference_surface: float | None = None,
) -> Fit:
    """Return the P-S-N fit. `reference_surface` is the specimens' control surface (mm²)."""
    curve = fit_psn(tests, notes, scatter)
    fitted = curve.constants()
    if reference_surface is not None:
        known = known.model_copy(update={"reference_surface": reference_surface})
    elif not known.has("reference_surface"):
        notes.warn(
            "The size effect needs the specimens' control surface. Give --reference-surface.",
            code="specimen-size",
        )
    for key in ("reference_volume", *(("reference_surface",) if reference_surface is None else ())):
        if known.has(key):
            notes.warn(
                f"{key} = {known.need(key):g} is kept. If these specimens have another, the size "
                "effect will be wrong: correct it in the fitted file.",
                code="specimen-size",
            )
    replaced = {key: None for key in ("sn_curve", "weibull_location") if known.has(key)}
    for key in replaced:
        notes.assume(f"The fitted curve replaces the material's {key}.", code="curve-replaced")
    if known.has("fatigue_ductility_coefficient"):
        notes.warn(
            "The fitted σ'f and b also change the strain-life curve, and so the lives of the "
            "strain models. For those models, use 'fit strain-life'.",
            code="curve-replaced",
        )
    material = _with_fitted(known.model_copy(update=replaced), fitted, tests)
    material = _check_fatigue_limit(material, curve.tests, notes)
    material.caveats(notes)
    return Fit(material, fitted, psn=curve)


def _check_fatigue_limit(material: Material, tests: Tests, notes: Notes) -> Material:
    """Return the material, without a stated fatigue limit that a specimen broke below."""
    plain = ~np.nan_to_num([tests.tau_a, tests.gamma_a, tests.tau_m]).any(axis=0)
    plain &= ~(np.abs(tests.sigma_m) > SMALL_MEAN * tests.sigma_a)
    below = tests.failed & plain & (tests.sigma_a < (material.fatigue_limit or 0))
    if not below.any():
        return material
    lead = f"{tests.where(below)}: broken below fatigue_limit = {material.need('fatigue_limit'):g}"
    if material.estimate:
        notes.warn(
            f"{lead}. With this estimate, a run gives such loads an infinite life. Give the "
            "tested limit.",
            code="broke-below-limit",
            decisive=True,
        )
        return material
    notes.warn(
        f"{lead}. The fitted material has no limit, so that every load does damage.",
        code="broke-below-limit",
    )
    return material.model_copy(update={"fatigue_limit": None})


def _fit_damage(tests: Tests, known: Material, notes: Notes) -> Fit:
    tensile = (tests.column("residual_strength") != "") | (tests.column("applied_cycles") != "")
    fitted, lives, residual = {}, None, None
    if not tensile.all():
        fitted = model_fits.fit_chaboche(tests[~tensile], known, notes)
        stale = [k for keys in model_fits.RESIDUAL_LAWS.values() for k in keys if known.has(k)]
        if stale and not tensile.any():
            notes.warn(
                f"{', '.join(stale)}: kept from a fit with other Chaboche constants, so residual "
                "strengths may be wrong. Add the residual-strength tests, and fit again.",
                code="constants-out-of-date",
            )
    if tensile.any():
        material = known.model_copy(update=fitted)
        exponents, residual = model_fits.fit_residual_strength(tests[tensile], material, notes)
        fitted |= exponents
    material = _with_fitted(known, fitted, tests)
    if not tensile.all():
        lives = _compare(CHABOCHE, tests[~tensile], material, notes)
    return Fit(material, fitted, lives=lives, residual=residual)


def _compare(model: str, tests: Tests, material: Material, notes: Notes) -> Comparison:
    tests = tests[~np.isnan(tests.cycles)]
    return Comparison(model, tests, tube_lives(find_criterion(model), tests, material, notes))


def _with_fitted(known: Material, fitted: Constants, tests: Tests) -> Material:
    return fitted_material(known, fitted, Path(tests.file), f"{tests.file}: the fitted material")


def fitted_material(
    known: Material, fitted: Constants, file: Path, origin: str, drop: str = ""
) -> Material:
    """Return the material with the constants that were fitted to `file`, and without `drop`."""
    given = without_estimates(known.as_dict())
    given.pop(drop, None)
    name = file.stem if given["name"] == "unnamed" else given["name"]
    source = f"{given['source']} Fitted to {file.name}: {', '.join(fitted)}.".strip()
    return complete_material(given | fitted | {"name": name, "source": source}, origin)
