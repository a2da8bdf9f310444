"""Jobs that name no model, and the stress-life models that they take."""

from unittest.mock import Mock

import numpy as np
import pytest
from jobs import STEEL, WEIBULL, basquin_life
from made_results import BLOCK, FRAMES, loads_of_each_kind, reading, with_sets
from support import needs_ccx, shared

import fe_fatigue as ff
from fe_fatigue.assessment import zones
from fe_fatigue.materials import load_material
from fe_fatigue.methods import critical_plane
from fe_fatigue.methods.critical_plane import route
from validation.notched_parts import notched_tests

XX, YY, _, XY, _, _ = np.eye(6)
SN = {key: value for key, value in STEEL.items() if "ductility" not in key}
ESTIMATED = {"estimate": "steel", "ultimate_strength": 700}


def run(stresses, material, mesh=BLOCK, **tables):
    load = {} if tables.keys() & {"sequence", "event"} else {"load": [{"frame": 1}]}
    with reading(mesh, stresses):
        return ff.run({"results": {"file": "unused"}, "material": material} | load | tables)


def life(path, model, material=SN, **options):
    return ff.evaluate([path], material=material, model=model, **options).life[0]


@pytest.mark.parametrize(
    ("material", "model", "control"),
    [
        (STEEL, "fatemi-socie", "gradient"),
        (SN | WEIBULL | {"critical_distance": 0.2}, "von-mises", "surface"),
        (SN | {"critical_distance": 0.2}, "von-mises", "critical-distance"),
        (ESTIMATED, "von-mises", "gradient"),
        ("S235JR", "shear-stress", "gradient"),
        ("GJL-250", "normal-stress", "gradient"),
        ({"fatigue_limit": 300, "torsion_fatigue_limit": 190}, "findley", "surface"),
    ],
)
def test_choice_follows_the_constants_and_reruns(material, model, control):
    first = run(0.7 * FRAMES, material, load=[{"frame": 1, "mean": 0.4}])
    assert (first.job.analysis.model, first.job.size_effect.control) == (model, control)
    with reading(BLOCK, 0.7 * FRAMES):
        again = ff.run(first.job.as_dict())
    for name in ("life", "safety_factor"):
        np.testing.assert_array_equal(again.fields[name], first.fields[name])


@pytest.mark.parametrize("kind", ["sinusoids", "counted sequence", "counted history", "events"])
def test_zones_that_need_different_models_rerun(tmp_path, kind):
    mesh, tables = with_sets(BLOCK, TOP=range(9)), loads_of_each_kind(tmp_path)[kind]
    zone = [{"sets": "TOP", "material": "S235JR"}]
    first = run(0.5 * FRAMES, STEEL | WEIBULL, mesh, zone=zone, **tables)
    alone = run(0.5 * FRAMES, "S235JR", **tables)
    assert first.fields["life"][:9] == pytest.approx(alone.fields["life"][:9], rel=1e-6)
    with reading(mesh, 0.5 * FRAMES):
        np.testing.assert_array_equal(
            ff.run(first.job.as_dict()).fields["life"], first.fields["life"]
        )


@pytest.mark.parametrize("amplitude", [300, 550])
def test_smooth_bar_has_the_life_of_its_curve_even_where_it_yields(amplitude):
    assert run([amplitude * XX], SN).failure.life == pytest.approx(basquin_life(amplitude), 2e-3)


def test_torsion_has_the_life_of_the_torsion_curve():
    tested = 0.5 * (221.2 / 749.81) ** (-1 / 0.12233)
    plain = run([221.2 * XY], "7075-T651", size_effect={"control": "none"})
    assert plain.failure.life == pytest.approx(tested, rel=5e-3)
    named = {"analysis": {"model": "normal-stress"}}
    assert run([221.2 * XY], "7075-T651", **named).notes.warns_of("failure-in-shear")
    assert not run([221.2 * XX], "7075-T651", **named).notes.warns_of("failure-in-shear")


def test_surface_factor_moves_the_torsion_curve_by_that_factor():
    weaker = run([0.8 * 221.2 * XY], "7075-T651", surface={"treatment_factor": 0.8})
    assert weaker.failure.life == pytest.approx(run([221.2 * XY], "7075-T651").failure.life, 2e-3)


@pytest.mark.parametrize("phase", [0, 40, 90])
def test_von_mises_life_does_not_depend_on_the_phase(phase):
    expected = basquin_life(np.sqrt(300**2 + 3 * 150**2))
    load = [{"frame": 1}, {"frame": 2, "phase": phase}]
    analysis = {"model": "von-mises"}
    found = run([300 * XX, 150 * XY], SN, load=load, analysis=analysis).failure.life
    assert found == pytest.approx(expected, rel=1e-6)
    angle = np.radians(np.arange(360))[:, None]
    path = 300 * XX * np.sin(angle) + 150 * XY * np.sin(angle - np.radians(phase))
    assert life(path, "von-mises") == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("model", ["normal-stress", "shear-stress", "von-mises"])
@pytest.mark.parametrize(
    ("mean", "reversed_amplitude"),
    [(-200, 70), (-50, 85), (100, 130), (200, 141.818), (300, 153.636), (500, 153.636)],
)
def test_fkm_diagram_has_the_reference_values(model, mean, reversed_amplitude):
    material = SN | {"ultimate_strength": 400 / 0.35}  # M = 0.3
    path = np.outer([mean + 100, mean - 100], XX)
    found = ff.evaluate([path], material=material, model=model, mean_stress="fkm")
    assert found.parameter[0] == pytest.approx(reversed_amplitude, rel=1e-5)


@pytest.mark.parametrize(
    ("metal", "strength", "amplitude", "mean", "axis", "factor"),
    [
        ("grey-iron", 210, 47, 13, XX, 0.878505),
        ("steel", 473, 94.7, 5.2, XX, 0.996414),
        ("steel", 865.6, 447.3, 149.1, XX, 0.936634),
        ("steel", 900, 100, 200, XX, 0.771455),
        ("cast-steel", 500, 100, 400, XX, 0.716368),
        ("nodular-iron", 400, 100, -150, XX, 1.28205),
        ("aluminium", 310, 50, 50, XX, 0.787402),
        ("cast-aluminium", 240, 50, 20, XX, 0.850340),
        ("steel", 900, 100, 100, XY, 0.577 / (1 + 0.124055)),  # M in shear is fWτ M
    ],
)
def test_fkm_mean_stress_factor_of_each_group(metal, strength, amplitude, mean, axis, factor):
    material = SN | {"metal": metal, "ultimate_strength": strength, "yield_strength": None}
    path = np.outer([mean + amplitude, mean - amplitude], axis)
    found = ff.evaluate([path], material=material, model="shear-stress", mean_stress="fkm")
    assert amplitude / found.parameter[0] == pytest.approx(factor, rel=1e-5)


def test_fkm_diagram_agrees_with_pylife():
    meanstress = pytest.importorskip("pylife.strength.meanstress")
    amplitude, ratio = np.random.default_rng(0).uniform([20, -3], [200, 3], (30, 2)).T
    paths = (amplitude * [ratio + 1, ratio - 1]).T[..., None] * XX
    material = SN | {"ultimate_strength": 400 / 0.35}
    ours = ff.evaluate(paths, material=material, model="normal-stress", mean_stress="fkm")
    theirs = meanstress.fkm_goodman(amplitude, amplitude * ratio, 0.3, 0.1, -1)
    assert ours.parameter == pytest.approx(theirs)


def test_material_without_a_curve_is_refused_with_the_remedy():
    with pytest.raises(ff.InputError, match='estimate = "fkm"'):
        run([100 * XX], {"ultimate_strength": 500})


@pytest.mark.parametrize("name", ["S460N", "TC4", "16MnR", "45 steel", "Q235B"])
def test_metal_with_tested_strain_life_constants_keeps_fatemi_socie(name):
    assert run([100 * XX], load_material(name).as_dict()).job.analysis.model == "fatemi-socie"


@needs_ccx
def test_notched_parts_reach_the_target():
    with notched_tests(shared("notched-parts")) as compare:
        tests = [*compare.handbook(), *compare.en3b_bars(), *compare.keyhole(histories=False)]
        score = compare.score(compare.errors(tests[::3] + tests[1::6], False)["all"])
    assert score["within 3"] >= 0.55
    assert score["over 3 too long"] <= 0.12


def test_route_calibrates_once_and_finds_the_peaks_once(monkeypatch):
    spies = {}
    for module, name in (
        (route, "ready_model"),
        (critical_plane, "peak_stresses"),
        (zones, "peak_stresses"),
    ):
        spies[module] = Mock(wraps=getattr(module, name))
        monkeypatch.setattr(module, name, spies[module])
    assert run(0.7 * FRAMES, STEEL).job.analysis.notch == "seeger-heuler"
    assert [spy.call_count for spy in spies.values()] == [1, 1, 0]


def test_materials_with_the_same_choice_share_its_notes():
    zone = [{"sets": "TOP", "material": "S235JR"}]
    found = run(0.5 * FRAMES, "S355", with_sets(BLOCK, TOP=range(9)), zone=zone)
    said = [note.text for note in found.notes if note.code == "recommended-route"]
    assert len(said) == 2  # the model, and the notch support
    assert all("'S355', 'S235'" in text for text in said)


def test_what_holds_for_several_materials_is_said_once():
    zones = [{"sets": "A", "material": "S235JR"}, {"sets": "B", "material": "42CrMo4+QT"}]
    found = run(0.5 * FRAMES, "S355", with_sets(BLOCK, A=range(9), B=range(9, 18)), zone=zones)
    for code in ("material-source", "sn-table", "below-fatigue-limit", "notch-support-method"):
        said = [note.text for note in found.notes if note.code == code]
        assert len(said) == 1, said
        assert all(f"'{name}'" in said[0] for name in ("S355", "S235", "42CrMo4+QT"))
    assert "For '42CrMo4+QT': steel, tensile strength 1100 MPa." in said[0]
    assert " ".join(found.assumptions).count("the synthetic ones of the FKM guideline") == 1
