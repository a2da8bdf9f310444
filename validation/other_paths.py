"""The blind test on boxes, crosses and unequal frequencies, and the fatigue limits."""

import numpy as np

import fe_fatigue as ff
from fe_fatigue.materials import Material
from fe_fatigue.notes import Notes
from fe_fatigue.specimens.strain_life_priors import Beliefs
from fe_fatigue.specimens.table import read_tests
from fe_fatigue.tensors import Array, shear_modulus
from validation.blind import MODEL, fitted, split
from validation.page import (
    STATISTICS,
    Page,
    accuracy,
    detail,
    life_ratio,
    prose,
    ranking,
    statistics,
    table,
)

MODELS = (MODEL, "kbm", "shang-wang", "swt")
_CORNERS = np.geomspace(1e-6, 0.05, 60)  # plastic strains


def tube_path(strains: Array, material: Material) -> tuple[Array, Array]:
    """Stress and strain tensors on the third round of a path of (ε, γ), by a Masing overlay."""
    modulus, poisson = material.elastic()
    coefficient, exponent = material.cyclic_curve(Notes())
    corners = coefficient * _CORNERS**exponent
    reach = corners + modulus * _CORNERS
    shares = -np.diff(np.r_[1, np.diff(corners) / np.diff(reach), 0])
    elastic = strains * [modulus, shear_modulus(modulus, poisson)]
    layers, pairs = np.zeros((len(shares), 2)), []
    for change in np.diff(np.tile(elastic, (3, 1)), axis=0, prepend=0):
        layers += change
        layers *= (reach / np.maximum(np.sqrt(layers**2 @ [1, 3]), reach))[:, None]
        pairs.append(shares @ layers)
    stress, strain = np.zeros((2, len(strains), 6))
    stress[:, [0, 3]], strain[:, [0, 3]] = pairs[-len(strains) :], strains * [1, 0.5]
    strain[:, 1:3] = ((0.5 - poisson) * stress[:, 0] / modulus - 0.5 * strains[:, 0])[:, None]
    return stress, strain


def _swings(signal: Array) -> int:
    centred = signal - (signal.max() + signal.min()) / 2
    sides = np.sign(centred[np.abs(centred) > 0.3 * centred.max()])
    return int(np.sum(sides != np.roll(sides, 1))) // 2


def section(page: Page) -> list[str]:
    return [*_paths(page), *_limits(page)]


def _paths(page: Page) -> list[str]:
    materials = fitted(split(page.tubes())[0], Beliefs(hardening=False))
    tests = read_tests(page.data / "tubes-other-paths.csv")
    # One test is listed with a shear strain of 9%, which we take for a misprint.
    tests = tests[np.isin(tests.column("material"), list(materials)) & (tests.gamma_a < 0.05)]
    with np.load(page.data / "tubes-other-paths.npz") as archive:
        paths = [archive[name] for name in tests.column("test_id")]
    repeats = {model: np.empty(len(tests)) for model in MODELS}
    for name in tests.materials():
        rows = np.flatnonzero(tests.column("material") == name)
        stress, strain = np.stack([tube_path(paths[row], materials[name]) for row in rows], axis=1)
        for model, life in repeats.items():
            life[rows] = ff.evaluate(stress, strain, materials[name], model, counted=True).life
    swings = np.array([[_swings(signal) for signal in path.T] for path in paths])
    faster = swings.max(axis=1)
    # The source does not say what `cycles` counts. At equal amplitudes, the tubes at 7:10 and 10:7
    # outlast those at 2:1, so they do not count repeats. Every life of PA38-T6 at 1:4 and 1:8 is a
    # multiple of 4 or 8, so those count shear cycles.
    one, unknown = faster == 1, faster == 10
    tallied = (tests.column("material") == "PA38-T6") & np.isin(swings[:, 1], (4, 8))
    rest = ~(one | unknown | tallied)
    readings = [
        ("PA38-T6 at 1:4 and 1:8", "shear cycles", tallied, faster),
        ("7:10 and 10:7", "cycles of the faster load", unknown, faster),
        ("The rest", "repeats of the path", rest, 1),
        ("The rest", "cycles of the faster load", rest, faster),
    ]
    several = [
        [name, reading, on.sum(), *statistics(tests[on], (repeats[MODEL] * count)[on])]
        for name, reading, on, count in readings
    ]
    lives = {model: life[one] for model, life in repeats.items()}
    detail("Other paths of one cycle", ranking(tests[one], lives))
    detail("Unequal frequencies", table(["Series", "`cycles` as", "Tests", *STATISTICS], several))
    inferred = tallied | unknown
    low, high = (life_ratio(tests[rest], (repeats[MODEL] * count)[rest]) for count in (1, faster))
    return [
        "### Other paths",
        prose(f"""The same fits predict {one.sum()} tests whose path is one cycle of another shape,
            such as a box. `{MODEL}` puts {accuracy(tests[one], lives[MODEL]).within_2:.0%} within a
            factor of 2."""),
        prose(f"""**`{MODEL}` is unsafe when the two loads differ in frequency.** For {rest.sum()}
            such tests, the source does not say what it counts as a cycle. The life ratio is
            {low:.1f} if it counts whole paths, and {high:.1f} if it counts the faster load. For
            {inferred.sum()} more tests we inferred the count, and the ratio is
            {life_ratio(tests[inferred], (repeats[MODEL] * faster)[inferred]):.1f}. We had seen the
            errors, so that figure is not blind. One test is left out as a misprint."""),
    ]


def _limits(page: Page) -> list[str]:
    tests = read_tests(page.data / "fatigue-limits.csv")
    angle = np.radians(np.arange(0, 360, 2))
    lagging = angle - np.radians(np.nan_to_num(tests.phase_deg))[:, None]
    stress = np.zeros((len(tests), len(angle), 6))
    stress[..., 0] = tests.sigma_m[:, None] + tests.sigma_a[:, None] * np.sin(angle)
    stress[..., 3] = tests.tau_m[:, None] + tests.tau_a[:, None] * np.sin(lagging)
    rows = []
    for model in ("findley", "matake", "dang-van", "crossland"):
        errors = []
        for name in tests.materials():
            own = tests.column("material") == name
            axial, shear = (float(tests.column(key)[own][0]) for key in ("f_m1", "t_m1"))
            limits = {"fatigue_limit": axial, "torsion_fatigue_limit": shear}
            errors += list(ff.evaluate(stress[own], None, limits, model).fields["utilisation"])
        error = np.array(errors) - 1
        figures = f"{error.min():+.0%}", f"{error.max():+.0%}"
        rows.append([f"`{model}`", *figures, f"{np.mean(abs(error) <= 0.1):.0%}"])
    return [
        "## Fatigue limits",
        prose(f"""Nishihara and Kawamoto measured {len(tests)} fatigue limits in bending with
            torsion, in and out of phase. We predict them from each metal's two reversed limits. The
            error is the utilisation minus 1, so below 0 is unsafe."""),
        table(["Model", "Lowest error", "Highest error", "Within 10%"], rows),
    ]
