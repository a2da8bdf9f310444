"""Lives under long histories against the exact setting, on loads made to defeat each short cut."""

import numpy as np
import pytest
from made_results import reading
from meshes import box
from scipy.signal import butter, lfilter

import fe_fatigue as ff
from fe_fatigue.assessment.estimating import mend_safety
from fe_fatigue.tensors import von_mises

STEPS = 2000
MESH = box("hexahedron", (2, 1, 1))
TIME = np.arange(STEPS)
XX, YY, XY = np.eye(6)[[0, 1, 3]]
STEEL = {"name": "S460N"}


def table(curve):
    return {"ultimate_strength": 2000, "sn_curve": curve}


FLAT = table([[1e2, 1500], [1e11, 1.5]])  # a slope of 3
LIMIT = table([[1e3, 600], [1e6, 200], [1e12, 199]])


def noise(channels, seed=0):
    signals = lfilter(*butter(4, 0.15), np.random.default_rng(seed).normal(size=(channels, STEPS)))
    return signals.T / np.abs(signals).max()


def plane_stresses(channels, size=170, seed=0):
    units = np.random.default_rng(seed).normal(0, size, (channels, len(MESH.points), 3))
    return units @ [XX, YY, XY] * np.geomspace(1, 0.25, len(MESH.points))[:, None]


def falling(*tensors):
    return np.array(tensors)[:, None] * np.geomspace(1, 0.4, len(MESH.points))[:, None]


def wave(period, phase=0.0):
    return np.sin(2 * np.pi * TIME / period + phase)


def spike():
    return np.eye(1, STEPS, 1000)[0] - np.eye(1, STEPS, 1010)[0]


def small_channel():
    units = plane_stresses(3)
    units[2] = 0
    units[:, ::3] = 0
    units[2, ::3] = 3e5 * XY
    return noise(3) * [1, 1, 1e-3], units, STEEL


def two_planes():
    first = TIME < STEPS // 2
    units = falling(300 * XY, 170 * (XX - YY))
    units[1] *= np.linspace(0.8, 1.2, len(MESH.points))[:, None]
    return np.c_[first * wave(100), ~first * wave(8)], units, STEEL


LOADS = {
    "random": lambda: (noise(4), plane_stresses(4), STEEL),
    "solid": lambda: (noise(6), np.random.default_rng(1).normal(0, 90, (6, 12, 6)), STEEL),
    "one channel": lambda: (np.c_[noise(1)[:, 0] + wave(2.3) / 4], plane_stresses(1), STEEL),
    "rare huge cycle": lambda: (np.c_[noise(2) / 4, spike()], plane_stresses(3, 200), STEEL),
    "many small cycles": lambda: (
        np.c_[spike(), wave(4)],
        falling(500 * XY, 80 * (XX - YY)),
        FLAT,
    ),
    "flat slope": lambda: (noise(3), plane_stresses(3), FLAT),
    "fatigue limit": lambda: (noise(3), plane_stresses(3, 260), LIMIT),
    "small channel": small_channel,
    "ripple on a slow mean": lambda: (
        np.c_[wave(STEPS), wave(7) * (1 + noise(1)[:, 0])],
        falling(500 * XX, 60 * XY + 60 * XX),
        STEEL,
    ),
    "two planes": two_planes,
    "circle": lambda: (
        np.c_[wave(23.7), wave(23.7, np.pi / 2)],
        falling(350 * XX, 200 * XY),
        STEEL,
    ),
    "uniform": lambda: (noise(3), plane_stresses(3, 120)[:, :1].repeat(12, axis=1), STEEL),
}


def channels(folder, signals):
    names = [f"c{k}" for k in range(signals.shape[1])]
    np.savetxt(file := folder / "h.csv", signals, "%.6g", ",", header=",".join(names), comments="")
    return [{"frame": k, "history": file, "column": name} for k, name in enumerate(names, 1)]


def compare(units, material, analysis=(), **tables):
    job = {"results": {"file": "unused"}, "material": material, **tables}
    with reading(MESH, list(units)):
        quick, exact = (
            ff.run(job | {"analysis": {"design_life": 1000, "exact": exact, **dict(analysis)}})
            for exact in (False, True)
        )
    life, ratio = exact.fields["life"], quick.fields["life"] / exact.fields["life"]
    safety = quick.fields["safety_factor"] / exact.fields["safety_factor"]
    near = life < 1000 * life.min()
    assert "estimated" not in exact.fields
    assert quick.fields["estimated"].sum() >= len(life) / 2
    assert not quick.fields["estimated"][quick.failure.index]
    assert quick.failure.node == exact.failure.node
    assert quick.failure.life == pytest.approx(exact.failure.life, rel=0.01)
    assert quick.failure.safety_factor == pytest.approx(exact.failure.safety_factor, rel=0.005)
    assert ratio[near] == pytest.approx(1, abs=0.05)
    assert ratio.max() < 2
    assert safety == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("name", LOADS)
def test_estimates_agree_with_the_full_search(name, tmp_path):
    signals, units, material = LOADS[name]()
    compare(units, material, load=channels(tmp_path, signals))


def test_normal_strain_is_counted(tmp_path):
    compare(plane_stresses(3), STEEL, {"model": "swt"}, load=channels(tmp_path, noise(3)))


def test_preload_is_held(tmp_path):
    load = [*channels(tmp_path, noise(2)), {"frame": 3, "mean": 1, "amplitude": 0, "fixed": True}]
    compare(plane_stresses(3, 150), STEEL, load=load)


def test_duty_cycle_of_a_history_and_a_sinusoid(tmp_path):
    events = [
        {"name": "road", "repeats": 20, "load": channels(tmp_path, noise(2))},
        {"name": "kerb", "repeats": 5, "load": [{"frame": 3, "amplitude": 0.8}]},
    ]
    compare(plane_stresses(3), STEEL, {"plane": "max-damage"}, event=events)


def test_cluster_gives_the_same_estimates(tmp_path):
    distributed = pytest.importorskip("distributed")
    job = {"results": {"file": "unused"}, "material": STEEL, "load": channels(tmp_path, noise(2))}
    options = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with reading(MESH, list(plane_stresses(2))), distributed.Client(**options) as client:
        there, here = ff.run(job, client=client), ff.run(job, threads=1)
    for name in ("life", "safety_factor", "estimated"):
        assert there.fields[name] == pytest.approx(here.fields[name], rel=1e-6)


def under_preload(units, material, signals, folder):
    """The estimated and the exact run. The last of the four `units` is a fixed load."""
    load = [*channels(folder, signals), {"frame": 4, "mean": 1, "amplitude": 0, "fixed": True}]
    job = {"results": {"file": "unused"}, "material": material, "load": load}
    job["size_effect"] = {"control": "none"}
    with reading(MESH, list(units)):
        return [ff.run(job | {"analysis": {"design_life": 1e3, "exact": e}}) for e in (False, True)]


@pytest.mark.parametrize(("pull", "place"), [(58, "lowest"), (100, "listed")])
def test_safety_factor_follows_a_plane_that_moves_with_the_load(pull, place, tmp_path):
    """At node 8 the plane of the given load has a factor 1.8 times too high. Node 0 fails first."""
    units = np.zeros((4, len(MESH.points), 6)) + 0.1 * XX
    units[:, 0] = np.outer([pull, 0, 0, 100], XX)
    units[:, 8] = [[17, -33, -7], [-39, 2, 11], [-13, 33, 11], [-113, -64, 12]] @ np.r_[
        [XX, YY, XY]
    ]
    quick, exact = under_preload(units, "7075-T651", noise(3, 7), tmp_path)
    assert [spot.index for spot in quick.hot_spots] == [0, 8]
    assert (exact.fields["safety_factor"].argmin() == 8) == (place == "lowest")
    assert quick.failure.safety_factor == pytest.approx(exact.failure.safety_factor, rel=0.005)
    spots = [[spot.safety_factor for spot in run.hot_spots] for run in (quick, exact)]
    assert spots[0] == pytest.approx(spots[1], rel=0.01)


@pytest.mark.parametrize(
    ("material", "size", "seed", "field"),
    [("7075-T651", 45, 8, "life"), ("S355", 300, 7, "safety_factor")],
    ids=["a steep curve leaves few cycles", "the crossing plane leads at the design life"],
)
def test_estimates_under_a_preload(material, size, seed, field, tmp_path):
    units = np.random.default_rng(seed).normal(size=(4, len(MESH.points), 3)) @ [XX, YY, 0.6 * XY]
    units *= np.c_[[size, size, size, 100]][..., None] / von_mises(units)[..., None]
    quick, exact = (run.fields for run in under_preload(units, material, noise(3, seed), tmp_path))
    near = exact["life"] < 1000 * exact["life"].min()
    assert quick[field][near] == pytest.approx(exact[field][near], rel=0.05)


def mended(first, true, listed=()):
    safety, true, every = np.array(first), np.array(true), np.ones(len(first), bool)
    mend_safety(
        safety, every, every, lambda _: np.array(listed), lambda m: np.copyto(safety, true, where=m)
    )
    return safety.tolist()


def test_listed_node_is_mended_however_far_it_is_from_the_lowest():
    assert mended([0.9, 1.8, 1.9], [0.9, 1.7, 1.6], listed=[2]) == [0.9, 1.8, 1.6]


def test_more_nodes_are_mended_if_the_lowest_factor_rises():
    assert mended([1.5, 2.2, 9.0], [1.9, 1.8, 8.0]) == [1.9, 1.8, 9.0]
