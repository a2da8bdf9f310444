"""Fit on a material's axial and torsion tests, and predict its combined ones."""

from itertools import product

import numpy as np

from fe_fatigue.materials import Material, load_material
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.predict_files import lives_figure
from fe_fatigue.specimens.strain_life_fit import fit_strain_life
from fe_fatigue.specimens.strain_life_priors import Beliefs
from fe_fatigue.specimens.table import Tests, read_tests
from fe_fatigue.specimens.tube import folded_phase, loaded, sinusoidal
from fe_fatigue.tensors import Array
from validation.page import (
    STATISTICS,
    Page,
    accuracy,
    detail,
    life_ratio,
    pooled_lives,
    prose,
    ranking,
    statistics,
    table,
    without_mean,
)

MODEL = "fatemi-socie"
CHOICES = [Beliefs(*choice) for choice in product((0.15, 0.25, 0.4, 0.8), (False, True))]


def split(tubes: Tests, fewest: int = 3) -> tuple[Tests, Tests]:
    """Single-load and combined tests, of materials with `fewest` axial and torsion tests each."""
    (axial, torque), names = loaded(tubes), tubes.column("material")
    counts = [
        [np.sum(rows & (names == name)) for name in names]
        for rows in (axial & ~torque, torque & ~axial)
    ]
    enough = np.min(counts, axis=0) >= fewest
    return tubes[enough & (axial ^ torque)], tubes[enough & axial & torque]


def fitted(single: Tests, beliefs: Beliefs) -> dict[str, Material]:
    return {
        name: fit_strain_life(single, Material.model_validate({"name": name}), Notes(), beliefs)
        for name in single.materials()
    }


def blind_lives(single: Tests, combined: Tests, beliefs: Beliefs) -> Array:
    return pooled_lives(combined, fitted(single, beliefs), [MODEL])[MODEL]


def leave_one_out(combined: Tests, trials: list[Array]) -> Array:
    """Each material's lives, from the trial of least rms error on the other materials."""
    lives = np.empty(len(combined))
    for name in combined.materials():
        own = combined.column("material") == name
        errors = [accuracy(combined[~own], life[~own]).rms for life in trials]
        lives[own] = trials[np.argmin(errors)][own]
    return lives


def nine_materials(tubes: Tests) -> tuple[Tests, Tests]:
    single, combined = split(tubes)
    return single, combined[without_mean(combined)]


def section(page: Page) -> list[str]:
    single, combined = nine_materials(page.tubes())
    materials = fitted(single, Beliefs())
    lives = pooled_lives(combined, materials)
    detail("Blind test", ranking(combined, lives))
    return [
        "## Blind test on smooth tubes",
        prose(f"""`fit strain-life` sees only a metal's axial and torsion tests, without their
            stresses. `predict` then gives the lives of its combined tests. There are
            {len(combined)} of them, on {len(materials)} metals, without mean strain. They are from
            Chen, Bai, Zhou and Yang (Scientific Data 11:1027, 2024). That source averages repeated
            tests, which hides scatter."""),
        page.picture(lives_figure(combined, lives), "blind", "Each model against the tests"),
        prose(f"""**Use `{MODEL}` for ductile metals.** It can be unsafe out of phase at large
            strains. `swt`, `equivalent-strain` and `normal-stress` are very unsafe out of
            phase. `von-mises` and `shear-stress` give far too short a life there."""),
        _breakdown(combined, lives[MODEL]),
        _robustness(page, single, combined),
        _aluminium(page),
    ]


def _breakdown(tests: Tests, life: Array) -> str:
    phase = folded_phase(tests)
    groups = {"All": phase >= 0, "In phase": phase == 0, "Out of phase": phase > 0}
    metals = {name: tests.column("material") == name for name in tests.materials()}
    worst = min(metals, key=lambda name: accuracy(tests[metals[name]], life[metals[name]]).within_2)
    groups[f"The worst metal, {worst}"] = metals[worst]
    rows = []
    for name, on in groups.items():
        shares = statistics(tests[on], life[on])[2:]
        rows.append([name, on.sum(), f"{life_ratio(tests[on], life[on]):.2f}", *shares])
    return table([f"`{MODEL}`", "Tests", "Life ratio", *STATISTICS[2:]], rows)


def _robustness(page: Page, single: Tests, combined: Tests) -> str:
    trials = {beliefs: blind_lives(single, combined, beliefs) for beliefs in CHOICES}
    wider = split(page.tubes(), fewest=2)
    cases = {
        "Settings chosen on the other materials": (
            combined,
            leave_one_out(combined, list(trials.values())),
        ),
        "No non-proportional hardening": (combined, trials[Beliefs(hardening=False)]),
        "With 45 steel (five tests to fit) and mean strains": (
            wider[1],
            blind_lives(*wider, Beliefs()),
        ),
    }
    rows = [[name, len(case[0]), *statistics(*case)] for name, case in cases.items()]
    detail("How far the blind test carries over", table([f"`{MODEL}`", "Tests", *STATISTICS], rows))
    _, unhardened, _ = (accuracy(*case).within_2 for case in cases.values())
    return prose(f"""Two settings of the fit were chosen on these metals: how firmly k is drawn to
        1, and the estimate of extra hardening out of phase. So expect a few points less on a new
        metal. A solver's stresses usually lack that hardening. Without it, {unhardened:.0%} are
        within a factor of 2.""")


def _aluminium(page: Page) -> str:
    tests = read_tests(page.data / "7075-t651-strain.csv")
    single, combined = split(tests[sinusoidal(tests)])
    material = fit_strain_life(single, load_material("7075-T651"), Notes())
    lives = pooled_lives(combined, {"7075-T651": material})
    detail(f"7075-T651, fitted on {len(single)} tests", ranking(combined, lives))
    return prose(f"""**`{MODEL}` does not suit 7075-T651,** which turns from shear to tensile
        cracking as the load falls. In {combined.failed.sum()} combined tests (Zhao and Jiang, Int.
        J. Fatigue 30, 2008), its life ratio is {life_ratio(combined, lives[MODEL]):.2f}. A smaller
        k helps there, but makes the lives under a tensile mean far too long. For such an alloy,
        compare with `swt` or `normal-stress`.""")
