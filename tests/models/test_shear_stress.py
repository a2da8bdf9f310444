"""The route's model for FKM's grades, against hand calculations and published fatigue limits."""

import csv

import numpy as np
import pytest
from jobs import STEEL
from made_results import BLOCK, reading
from support import shared

import fe_fatigue as ff

XX, YY, ZZ, XY, _, _ = np.eye(6)
ANGLES = np.radians(np.arange(0, 360, 5))[:, None]
# The knees lie far apart, so no one power of τa gives the ratio of the two strengths.
AXIAL, TORSION = [[1e4, 500], [5e5, 250], [1e8, 240]], [[1e4, 300], [5e6, 140], [1e8, 138]]
TWO_KNEES = {"sn_curve": AXIAL, "torsion_sn_curve": TORSION}


def judge(paths, material, **options):
    return ff.evaluate(paths, material=material, model="shear-stress", **options)


def cycles(amplitudes, axis, mean_ratio=0.0):
    return np.multiply.outer(np.outer(amplitudes, [mean_ratio + 1, mean_ratio - 1]), axis)


def run(stresses, material, **tables):
    with reading(BLOCK, stresses):
        job = {"results": {"file": "unused"}, "material": material, "load": [{"frame": 1}]}
        return ff.run(job | {"size_effect": {"control": "none"}} | tables)


@pytest.mark.parametrize("material", ["S355", "EN AC-42100 T6", "7075-T651", TWO_KNEES])
def test_more_load_never_does_less_harm(material):
    random = np.random.default_rng(0)
    mean, sine, cosine = random.normal(size=(3, 60, 1, 6))
    sine[:30, :, :3] += 4 * random.normal(size=(30, 1, 1))  # far past tension
    paths = mean + sine * np.sin(ANGLES[::3]) + cosine * np.cos(ANGLES[::3])
    found = [judge(scale * paths, material).parameter for scale in np.geomspace(5, 120, 15)]
    assert (np.diff(found, axis=0) > 0).all()


def test_life_past_tension_has_the_slope_of_the_axial_curve():
    path = XX * np.sin(ANGLES) + 0.55 * XY * np.cos(ANGLES)
    amplitudes = np.array([180, 220, 270])
    equivalent = amplitudes * (2 * 0.55 + (2 - 1 / 0.577) * (1 - 0.55))
    found = judge(np.multiply.outer(amplitudes, path), "S355").life
    assert found == pytest.approx(1e6 * (0.45 * 470 / equivalent) ** 5, rel=1e-4)


@pytest.mark.parametrize(
    ("grade", "limit", "shear_ratio", "sensitivity"),
    [
        ("42CrMo4", 0.45 * 1100, 0.577, 0.285),
        ("GJS-500-7", 0.34 * 500, 0.65, 0.255),
        ("EN AC-42100 T6", 0.3 * 230, 0.75, 0.43),
    ],
)
def test_pulsating_torsion_has_the_life_of_fkm(grade, limit, shear_ratio, sensitivity):
    lives = np.array([1e4, 1e5, 9e5])
    strength = shear_ratio * limit * (1e6 / lives) ** (1 / 8) / (1 + shear_ratio * sensitivity)
    assert judge(cycles(strength, XY, 1), grade).life == pytest.approx(lives, rel=1e-4)


@pytest.mark.parametrize(("table", "axis"), [(AXIAL, XX), (TORSION, XY)])
def test_curves_with_different_knees_are_both_met(table, axis):
    lives = np.geomspace(1e4, 1e8, 17)
    amplitudes = np.exp(np.interp(np.log(lives), *np.log(table).T))
    # Where the axial curve is all but level, a life is uncertain, and errs on the safe side.
    found = judge(cycles(amplitudes, axis), TWO_KNEES).life
    assert found[:7] == pytest.approx(lives[:7], rel=1e-6)
    assert (found < 1.001 * lives).all() and (found > 0.5 * lives).all()


@pytest.mark.parametrize("limit", [120, 150])
def test_cut_off_in_torsion_is_at_the_torsion_limit(limit):
    material = {
        "sn_curve": [[1e4, 500], [1e6, 250]],
        "torsion_sn_curve": [[1e4, 300], [1e6, 150]],
        "fatigue_limit": 250,
        "torsion_fatigue_limit": limit,
    }
    found = judge(cycles([0.99 * limit, 1.01 * limit], XY), material, below_limit="cut-off")
    assert found.life[0] == 1e12 and found.life[1] <= 1e6
    analysis = {"below_limit": "cut-off", "design_life": 1e9}
    found = run([100 * XY], material, analysis=analysis).failure
    assert found.safety_factor == pytest.approx(limit / 100, rel=1e-3)


def test_safety_factor_follows_the_change_between_planes_of_equal_shear():
    # The first node leads by far, so the others are not searched again for being near it.
    ratios = np.linspace(0.4, 0.7, len(BLOCK.points))[:, None]
    size = np.r_[2, np.ones(len(ratios) - 1)][:, None]
    frames = [100 * size * (XX + 0.3 * YY), 100 * size * ratios * XY]

    def fields(scale):
        load = [{"frame": 1, "amplitude": scale}, {"frame": 2, "amplitude": scale, "phase": 90}]
        return run(frames, "42CrMo4", load=load, analysis={"design_life": 1e4}).fields

    assert fields(1)["safety_factor"] == pytest.approx(9 * fields(9)["safety_factor"], rel=1e-3)


def test_steels_of_nishihara_and_kawamoto_are_judged_safely():
    with (shared("fatigue-data") / "fatigue-limits.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if "steel" in row["material"]]
    for row in rows:
        axial, shear, sigma, tau, phase = (
            float(row[key] or 0) for key in ("f_m1", "t_m1", "sigma_a", "tau_a", "phase_deg")
        )
        material = {
            "sn_curve": [[1e4, axial * 100 ** (1 / 5)], [1e6, axial]],
            "torsion_sn_curve": [[1e4, shear * 100 ** (1 / 8)], [1e6, shear]],
        }
        path = sigma * XX * np.sin(ANGLES) + tau * XY * np.sin(ANGLES - np.radians(phase))
        assert 0.97 < judge([path], material).parameter[0] / axial < 1.2, row["test_id"]


@pytest.mark.parametrize("material", ["S355", {"estimate": "steel", "ultimate_strength": 700}])
@pytest.mark.parametrize(
    ("stress", "mean", "warns"),
    [(XX + 0.8 * (YY + ZZ), 0, True), (XX + 0.8 * (YY + ZZ), -1, False), (XX + YY, 0, False)],
)
def test_triaxial_tension_draws_a_warning(material, stress, mean, warns):
    found = run([250 * stress], material, load=[{"frame": 1, "mean": mean}])
    assert found.notes.warns_of("failure-in-triaxial-tension") == warns


def test_refusal_of_a_named_model_offers_the_route_only_where_it_works():
    with pytest.raises(ff.InputError, match=r"leave out model and notch: .* 'shear-stress'"):
        run([100 * XX], "S355", analysis={"model": "fatemi-socie", "notch": "neuber"})
    with pytest.raises(ff.InputError, match=r"leave out model: .* 'fatemi-socie'"):
        run([100 * XX], STEEL, analysis={"model": "liu"})
    with pytest.raises(ff.InputError, match='notch = "none" does without'):
        run([100 * XX], "S355", analysis={"notch": "neuber"})
    with pytest.raises(ff.InputError, match="cannot run") as refusal:
        run([100 * XX], {"ultimate_strength": 500}, analysis={"model": "swt"})
    assert "leave out" not in str(refusal.value)
