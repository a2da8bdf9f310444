"""The plane "max-shear": a history must meet the curve that its sinusoid meets."""

import numpy as np
import pytest
from made_results import BLOCK, reading
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.materials import load_material
from fe_fatigue.notes import Notes
from fe_fatigue.road_loads.life import signal_life
from fe_fatigue.signals.recording import Channel
from fe_fatigue.tensors import to_matrix, von_mises

XX, YY, _, XY, _, _ = np.eye(6)
ANGLES = np.radians(np.arange(0, 360, 5))[:, None]
MODELS = [
    ("S355", "shear-stress", 200),
    ("EN AC-42100 T6", "shear-stress", 70),
    ("7075-T651", "shear-stress", 200),
    ("S460N", "fatemi-socie", 260),
]


def turned(paths):
    axes = Rotation.random(len(paths), random_state=1).as_matrix()[:, None]
    matrices = axes @ to_matrix(np.asarray(paths)) @ axes.swapaxes(-1, -2)
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def over_one_cycle(paths, material, model):
    history = ff.evaluate(paths, None, material, model, "max-shear", counted=True)
    return history.life / ff.evaluate(paths, None, material, model).life


def run(stresses, material, **tables):
    with reading(BLOCK, stresses):
        job = {"results": {"file": "unused"}, "material": material}
        return ff.run(job | {"size_effect": {"control": "none"}} | tables)


@pytest.mark.parametrize(("material", "model", "size"), MODELS)
def test_proportional_history_lasts_as_long_as_its_cycle(material, model, size):
    paths = [
        size * factor * (mean + np.sin(ANGLES)) * axis
        for axis in (XX, 0.6 * XY, XX + YY, 0.8 * XX + 0.4 * XY)
        for mean in (-0.5, 0, 1, 3)
        for factor in (0.7, 1.6)
    ]
    assert over_one_cycle(turned(paths), material, model) == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(("material", "model", "size"), MODELS)
def test_history_out_of_phase_does_not_outlast_its_cycle(material, model, size):
    sine, cosine = np.random.default_rng(0).normal(size=(2, 40, 1, 6)) * (XX + YY + 0.6 * XY)
    # In the last, every plane across the surface has the same shear.
    sine[-1], cosine[-1] = 2 * XX, XY
    paths = 0.7 * size * (sine * np.sin(ANGLES) + cosine * np.cos(ANGLES))
    ratios = over_one_cycle(turned(paths), material, model)
    assert ratios.max() < 1.005 and np.median(ratios) > 0.98


@pytest.mark.parametrize("plane", [None, "max-range", "max-damage"])
@pytest.mark.parametrize(("axis", "ratio", "slope"), [(XX, 1, 5), (XY, 0.577, 8)])
def test_blocks_give_miners_sum_of_fkms_curve(plane, axis, ratio, slope):
    limit, mean = ratio * 0.45 * 470, 50
    amplitudes = limit * np.array([2, 1.5, 1.5, 1.1])
    path = np.outer(mean + np.outer(amplitudes, [1, -1]), axis)
    equivalent = amplitudes + ratio * (0.35e-3 * 470 - 0.1) * mean
    found = ff.evaluate(turned([path]), None, "S355", "shear-stress", plane, counted=True)
    assert found.life[0] == pytest.approx(1e6 / np.sum((equivalent / limit) ** slope), rel=2e-3)


def test_one_cycle_meets_the_curve_where_most_damage_is_asked_for():
    analysis = {"model": "shear-stress", "plane": "max-damage"}
    found = run([300 * XX], "S355", load=[{"frame": 1}], analysis=analysis)
    assert found.failure.life == pytest.approx(1e6 * (0.45 * 470 / 300) ** 5, rel=1e-4)
    assert "plane-replaced" in {note.code for note in found.notes}


def test_harmless_event_in_another_direction_changes_nothing():
    pull = {"name": "pull", "repeats": 1, "load": [{"frame": 1}]}
    twist = {"name": "twist", "repeats": 1, "load": [{"frame": 2}]}
    analysis = {"plane": "max-shear", "below_limit": "cut-off"}
    found = run([300 * XX, 100 * XY], "S355", event=[pull, twist], analysis=analysis)
    assert found.failure.life == pytest.approx(1e6 * (0.45 * 470 / 300) ** 5, rel=5e-3)


@pytest.mark.parametrize(("material", "size"), [("S355", 300), ("EN AC-42100 T6", 100)])
def test_many_cycles_below_the_limit_do_not_mislead_the_search(material, size):
    large, small = np.random.default_rng(0).normal(size=(2, 12, 1, 6)) * (XX + YY + 0.6 * XY)
    cycle = size * large / von_mises(large)[..., None] * np.array([[0], [1], [-1], [0]])
    ripple = 0.2 * size * small / von_mises(small)[..., None] * np.tile([[1], [-1]], (500, 1))
    how = {"material": material, "model": "shear-stress", "below_limit": "cut-off"}
    found = ff.evaluate(np.hstack([cycle, ripple]), counted=True, **how).life
    # The ripple may add a little to the normal stress of the large cycle.
    ratios = found / ff.evaluate(cycle, **how).life
    assert ratios.max() < 1.02 and np.median(ratios) > 0.98


@pytest.mark.parametrize(("material", "size"), [("S355", 300), ("S460N", 330)])
@pytest.mark.parametrize("axis", [XX, 0.6 * XY])
def test_route_gives_a_long_sine_the_life_of_its_sinusoid(material, size, axis, tmp_path):
    np.savetxt(
        file := tmp_path / "sine.csv",
        np.sin(np.arange(2000) * np.pi / 10),
        header="load",
        comments="",
    )
    cycle, history = (
        run([size * axis], material, load=[{"frame": 1} | keys]).fields
        for keys in ({}, {"history": str(file)})
    )
    assert 100 * history["life"] == pytest.approx(cycle["life"], rel=0.01)


@pytest.mark.parametrize("material", ["S355", "S460N"])
@pytest.mark.parametrize("axis", [XX, 0.6 * XY])
def test_route_counts_one_channel_on_the_plane_of_largest_range(material, axis, tmp_path):
    signal = 0.3 + 0.4 * np.random.default_rng(0).normal(size=60)
    np.savetxt(file := tmp_path / "road.csv", signal, header="load", comments="")
    tables = {"load": [{"frame": 1, "history": str(file)}], "surface": {"treatment_factor": 0.8}}
    route, largest = (
        run([250 * axis], material, analysis=keys, **tables).failure.life
        for keys in ({}, {"plane": "max-range"})
    )
    assert route == pytest.approx(largest, rel=2e-3)


@pytest.mark.parametrize(("amplitude", "slope"), [(300, 5), (180, 9)])
def test_signal_meets_the_curve_with_haibachs_slope(amplitude, slope):
    channel = Channel("stress", "MPa", amplitude * np.sin(np.arange(200) * np.pi / 10))
    found = signal_life([channel], load_material("S355"), None, Notes())
    assert 10 * found.life == pytest.approx(1e6 * (0.45 * 470 / amplitude) ** slope, rel=1e-3)


@pytest.mark.parametrize("model", ["swt", "kbm"])
def test_model_that_weighs_no_normal_stress_with_shear_refuses_it(model):
    with pytest.raises(ff.InputError, match="does not take plane = 'max-shear'"):
        ff.evaluate([300 * XX * np.sin(ANGLES)], None, "S460N", model, "max-shear")
