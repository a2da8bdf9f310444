"""Random vibration through `ff.run`. The tables' values were computed with FLife and CalculiX."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from jobs import WEIBULL, tension, write_frames
from meshes import box
from support import shared

import fe_fatigue as ff
from fe_fatigue.assessment.what_if import what_ifs
from fe_fatigue.cli.verdict import show_verdict
from fe_fatigue.loading import stacks
from fe_fatigue.notch_support.ranges import stress_range

CUBE = box("hexahedron", (1, 1, 1))
CURVE = [[1e3, 1e13**0.2], [1e6, 100.0]]  # N S⁵ = 1e16
METAL = {"name": "k5", "sn_curve": CURVE}
STEEL = METAL | {"metal": "steel", "ultimate_strength": 900}
XX, XY = np.eye(6)[[0, 3]]
CROSSINGS = math.sqrt((150**3 - 50**3) / 300)  # of a flat spectrum from 50 to 150 Hz


def flat(rms, frame=1):
    return {"frame": frame, "psd": [[50, rms**2 / 100], [150, rms**2 / 100]]}


def narrow_band_life(rms):
    return 1e16 / (CROSSINGS * (math.sqrt(2) * rms) ** 5 * math.gamma(3.5))


def job(folder, frames=(XX,), mesh=CUBE, vibration=None, **tables):
    load = {} if "profile" in (vibration or {}) else {"input": [flat(50)]}
    return {
        "results": write_frames(folder, mesh, frames),
        "material": METAL,
        "vibration": {"method": "narrow-band"} | load | (vibration or {}),
    } | tables


def codes(outcome):
    return {note.code for note in outcome.notes}


SOLID = [(1, 0.3, -0.2, 0.4, 0.1, -0.25), (-0.5, 0.8, 0.1, 0.6, -0.7, 0.3)]
TWO_CHANNELS = [
    ((XX, XY), 1, 0, (72.1110, 2843.69), (64.0512, 5143.43), (78.1025, 1907.95)),
    ((XX, XY), 1, 90, (72.1110, 2843.69), (50, 17743.6), (60, 7130.74)),
    ((XX, XY), 0, 0, (72.1110, 2843.69), (50, 17743.6), (60, 7130.74)),
    ((XX, XY), 0.5, 60, (72.1110, 2843.69), (54.0691, 11999.0), (65.1520, 4723.38)),
    (SOLID, 0.64, 30, (92.5534, 892.598), (74.7276, 2531.74), (91.0260, 991.580)),
]


@pytest.mark.parametrize("case", TWO_CHANNELS)
def test_two_channels_agree_with_flife(case, tmp_path):
    frames, coherence, phase, *expected = case
    second = {"frame": 2, "psd": [[50, 36], [150, 4]]} if frames is SOLID else flat(30, 2)
    cross = [{"inputs": [1, 2], "coherence": coherence, "phase": phase}]
    # FLife reads twice the shear stress on the axial curve.
    material = METAL | {"torsion_sn_curve": [[n, s / 2] for n, s in CURVE]}
    for stress, (rms, life) in zip(("von-mises", "normal", "shear"), expected, strict=True):
        table = {"method": "dirlik", "stress": stress, "input": [flat(50), second], "cross": cross}
        found = ff.run(job(tmp_path, frames, vibration=table, material=material))
        assert found.failure.life == pytest.approx(life, rel=1e-4)
        assert found.fields["rms_stress"] == pytest.approx(rms / (1 + (stress == "shear")), 1e-5)


BASE = {"base": "z", "psd": [[20, 0.01], [80, 0.04], [350, 0.04], [2000, 0.007]]}
FORCE = {"force": "z", "node": 618, "psd": [[20, 0.01], [2000, 0.01]]}


@pytest.mark.parametrize(
    ("load", "m0", "m2", "lives"),
    [
        (BASE, 322.130, 4.92409e6, (2.31006e6, 2.48859e6, 2.55881e6)),
        (FORCE, 258.119, 8.03385e7, (890735, 2.62076e6, 2.45960e6)),
    ],
)
def test_shaken_cantilever(load, m0, m2, lives, capsys):
    results = {"file": shared("specs/data/beam_modes.frd")}
    for method, life in zip(("narrow-band", "dirlik", "tovo-benasciutti"), lives, strict=True):
        table = {"method": method, "damping": 0.02, "duration": 7200, "input": [load]}
        found = ff.run({"results": results, "material": METAL, "vibration": table})
        at = {key: values[found.fields["node_id"] == 65][0] for key, values in found.fields.items()}
        assert at["life"] == pytest.approx(life, rel=1e-4)
        assert at["safety_factor"] == pytest.approx((life / 7200) ** 0.2, rel=1e-4)
    assert (at["rms_stress"] ** 2, at["mean_frequency"] ** 2) == pytest.approx((m0, m2 / m0), 1e-4)
    show_verdict(found)
    shown = " ".join(capsys.readouterr().out.split())
    assert all(text in shown for text in ("7,200 seconds (2 hours)", "2% of critical", "Gaussian"))


def test_shear_without_a_torsion_curve_takes_the_metals_ratio(tmp_path):
    found = ff.run(job(tmp_path, [XY], vibration={"stress": "shear"}))
    assert found.failure.life == pytest.approx(narrow_band_life(50 * math.sqrt(3)), rel=1e-4)
    assert "shear-strength" in codes(found)
    assert "plane-misses-damage" not in codes(found)
    assert "plane-misses-damage" in codes(ff.run(job(tmp_path, [XY], CUBE, {"stress": "normal"})))


@pytest.mark.parametrize("stress", ["von-mises", "normal"])
def test_preload_is_a_mean_stress_that_the_safety_factor_holds(stress, tmp_path):
    table = {"stress": stress, "preload": {"frame": 1, "factor": 180}, "duration": 100}
    analysis = {"mean_stress": "goodman"}
    found = ff.run(job(tmp_path, vibration=table, material=STEEL, analysis=analysis))
    life = narrow_band_life(50 / (1 - 180 / 900))
    assert found.failure.life == pytest.approx(life, rel=1e-4)
    assert found.failure.safety_factor == pytest.approx((life / 100) ** 0.2, rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "mean", "stress"),
    [
        ("swt", 120, "von-mises"),
        ("swt", 120, "shear"),
        ("fkm", -60, "normal"),
        ("fkm", 60, "normal"),
    ],
)
def test_each_amplitude_is_corrected_for_the_mean_above_a_cut_off(rule, mean, stress, tmp_path):
    a = np.linspace(1e-3, 600, 600_000)
    m = 0.35e-3 * 900 - 0.1
    beyond = (a + m * np.minimum(mean / 3, a)) * (1 + m) / (1 + m / 3)
    fkm = np.where(mean <= a, a + m * np.maximum(mean, -a), beyond)
    reversed_ = fkm if rule == "fkm" else np.sqrt(a * (a + mean))
    density = a / 50**2 * np.exp(-(a**2) / (2 * 50**2))
    rate = CROSSINGS * np.sum(density * (reversed_ > 140) * reversed_**5 / 1e16) * (a[1] - a[0])
    table = {"stress": stress, "preload": {"frame": 1, "factor": mean}}
    material = STEEL | {"fatigue_limit": 140, "torsion_fatigue_limit": 70}
    analysis = {"mean_stress": rule, "below_limit": "cut-off"}
    found = ff.run(job(tmp_path, vibration=table, material=material, analysis=analysis))
    assert found.failure.life == pytest.approx(1 / rate, rel=1e-3)


@pytest.mark.parametrize("method", ["dirlik", "tovo-benasciutti", "zhao-baker", "steinberg"])
def test_goodmans_rule_is_a_factor_on_the_rms_stress(method, tmp_path):
    table = {"method": method, "preload": {"frame": 1, "factor": 450}}
    analysis = {"mean_stress": "goodman"}
    found = ff.run(job(tmp_path, vibration=table, material=STEEL, analysis=analysis))
    doubled = ff.run(job(tmp_path, vibration={"method": method, "input": [flat(100)]}))
    assert found.failure.life == pytest.approx(doubled.failure.life, rel=1e-3)


def test_profiles_add_their_damage_and_the_job_reruns(tmp_path):
    profiles = [
        {"name": "x", "duration": 300, "input": [flat(50)]},
        {"name": "y", "duration": 100, "input": [flat(40, 2)]},
    ]
    table = {"profile": profiles, "preload": {"frame": 1, "factor": -10}}
    found = ff.run(job(tmp_path, [XX, 2 * XX], vibration=table, surface={"treatment_factor": 0.8}))
    damage = np.array([300 / narrow_band_life(50 / 0.8), 100 / narrow_band_life(80 / 0.8)])
    assert (found.failure.life, found.life_unit) == (pytest.approx(400 / damage.sum()), "seconds")
    assert found.failure.safety_factor == pytest.approx(damage.sum() ** -0.2, rel=1e-4)
    assert found.fields["damage_share_y"] == pytest.approx(damage[1] / damage.sum())
    assert found.fields["rms_stress"] == pytest.approx(80)
    found.write(tmp_path / "out")
    again = ff.run(found.job.as_dict())
    assert again.failure.life == found.failure.life
    assert again.job.as_dict() == found.job.as_dict()


BAR = box("hexahedron", (2, 8, 2), high=(4, 4, 4))
BENDING = tension(BAR.points[:, 1] / 2 - 1)


@pytest.mark.parametrize(
    "size_effect",
    [{}, {"control": "surface"}, {"control": "critical-distance", "critical_distance": 1.0}],
)
def test_strength_factors_are_those_of_a_cycle_of_the_same_shape(size_effect, tmp_path):
    material = STEEL | (WEIBULL if size_effect.get("control") == "surface" else {})
    random = job(tmp_path, [BENDING], BAR, material=material, size_effect=size_effect)
    cycle = {key: table for key, table in random.items() if key != "vibration"}
    factors = ff.run(cycle | {"load": [{"frame": 1, "amplitude": 150}]}).fields["size_factor"]
    found = ff.run(random)
    assert found.fields["size_factor"] == pytest.approx(factors)
    assert abs((factor := factors[found.failure.index]) - 1) > 0.01
    assert found.failure.life == pytest.approx(narrow_band_life(50 / factor), rel=1e-4)


def test_a_bent_section_keeps_its_plastic_reserve_and_yielding_is_warned_of(tmp_path):
    material = STEEL | {"yield_strength": 600}

    def shaken(rms):
        table = {"input": [flat(rms)]}
        return ff.run(job(tmp_path, [BENDING], BAR, table, material=material))

    assert "random-stress-yields" not in codes(shaken(199))
    assert "random-stress-yields" in codes(shaken(201))
    # The section of a rectangle breaks at 1.5 times the moment that takes its skin to 900 MPa.
    assert (shaken(400).failure.static, shaken(500).failure.static) == (False, True)


def test_neighbours_are_seen_at_the_instant_of_the_peak(tmp_path, monkeypatch):
    monkeypatch.setattr(stacks, "MOST_IN_MEMORY", 0)
    x = CUBE.points[:, 0]
    table = {"input": [flat(50), flat(40, 2)]}
    critical = ff.run(job(tmp_path, [tension(1 - x), tension(x)], vibration=table)).critical
    sent = pickle.loads(pickle.dumps(critical))
    assert sent.lives().life == pytest.approx(narrow_band_life(50))
    load = replace(critical.load, rows=np.array([x.argmin(), x.argmax()]))
    load = load.of(load.units, load.covariance, "von-mises", None)
    spans = stress_range(load, np.array([0, 1]), np.array([[0, 1], [0, 1]]))
    assert np.abs(spans[..., 2]) == pytest.approx(np.array([[300, 0], [0, 240]]), abs=1e-4)


def test_a_node_without_results_has_no_life(tmp_path):
    frame = tension(np.r_[np.nan, 0, np.ones(6)])
    for stress in ("von-mises", "normal", "shear"):
        table = {"stress": stress, "preload": {"frame": 1, "factor": 20}}
        life = ff.run(job(tmp_path, [frame], vibration=table)).fields["life"]
        assert np.isnan(life[0])
        assert life[1] == 1e12
        assert (life[2:] < 1e5).all()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"analysis": {"model": "swt"}}, "analysis.model has no meaning under random vibration"),
        ({"analysis": {"notch": "neuber"}}, "analysis.notch has no meaning"),
        ({"analysis": {"mean_stress": "swt"}}, "without vibration.preload"),
        ({"load": [{"frame": 1}]}, "both 'load' and 'vibration'"),
    ],
)
def test_keys_without_meaning_are_refused(tables, message, tmp_path):
    with pytest.raises(ff.InputError, match=message):
        ff.run(job(tmp_path, **tables))


def test_an_ignored_preload_and_a_stand_in_estimator_are_reported(tmp_path):
    psd = [[1, 1000], [2, 1000], [3, 1e-6], [900, 1e-6], [1000, 0.01], [1100, 1e-6]]
    table = {"method": "zhao-baker", "preload": {"frame": 1, "factor": 100}}
    table["input"] = [{"frame": 1, "psd": psd}]
    found = ff.run(job(tmp_path, vibration=table, analysis={"mean_stress": "none"}))
    assert found.notes.warns_of("mean-stress-ignored")
    assert "spectrum-too-wide" in codes(found)


def test_elements_left_out_are_compared_at_three_times_the_rms(tmp_path):
    found = ff.run(job(tmp_path, [XX, XY], vibration={"input": [flat(40, 2)]}))
    assert found.critical.frame_factors(found.results) == [{2: pytest.approx(120)}]


def test_the_other_stresses_are_what_ifs_and_the_curve_is_named(tmp_path):
    # Plane strain, as at a wide clamp: von Mises is √(1 − ν + ν²) of the normal stress.
    material = METAL | {"basis": "design", "torsion_sn_curve": [[n, s / 1.6] for n, s in CURVE]}
    found = ff.run(job(tmp_path, [np.array([1, 0.3, 0, 0, 0, 0])], material=material))
    place = found.leading[0]
    lives = {one.change: one.life for one in what_ifs(place, place.assessment.explain(1.0))}
    assert found.failure.life == pytest.approx(narrow_band_life(50 * 0.79**0.5), rel=1e-4)
    assert lives['vibration.stress = "normal"'] == pytest.approx(narrow_band_life(50), rel=1e-4)
    assert lives['vibration.stress = "shear"'] == pytest.approx(narrow_band_life(40), rel=1e-4)
    assert {"material-source", "surface-polished"} <= codes(found)
