"""What users stored with a release opens, whole, in every later one."""

import json
import tomllib

import numpy as np
import pytest
import pyvista as pv
from manual import words_in_code
from support import ROOT

import fe_fatigue as ff
from fe_fatigue.materials import load_material
from fe_fatigue.readers import read
from fe_fatigue.tensors import to_matrix

STORED = ROOT / "tests" / "stored" / "format-1"
ALWAYS = """
life log10_life life_local damage parameter plane_normal max_principal region size_factor
safety_factor node_id
"""
ARRAYS = {
    "sinusoids": "surface_factor zone",
    "events": "damage_share_cruise damage_share_rough damage_share_turn",
    "limit": "utilisation",
    "route": "hot_spot surface_factor temperature_factor",
    "vibration": "hot_spot rms_stress mean_frequency",
    "weld": "hot_spot weld",
}
# Sentences may be reworded, and rounding decides among the equal places of a symmetric part.
MAY_DIFFER = {"version", "assumptions", "warnings", "source", "node", "peak_node", "position"}
MAY_DIFFER |= {"normal", "diagnostics"}


# These jobs took their size factors from the largest tension. Their lives have tests of their own.
CORRECTED = {"sinusoids": ("life",), "events": ("life", "failure_probability")}
CORRECTED["route"] = ("life",)  # it gave too little weight to the third principal stress


def assert_holds(new, old, key=""):
    """All that was written then is written now. New keys are welcome."""
    if key in MAY_DIFFER:
        assert type(new) is type(old), key
    elif isinstance(old, dict):
        for name, value in old.items():
            assert_holds(new[name], value, name)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, key)
    elif isinstance(old, str) and key in ("file", "mesh", "history"):
        assert (STORED / new).samefile(STORED / old)
    else:
        assert new == (pytest.approx(old, rel=0.01, abs=1e-6) if type(old) is float else old), key


@pytest.mark.filterwarnings("error:The VTK reader")
@pytest.mark.parametrize("name", ARRAYS)
def test_job_and_its_summary_give_that_summary_again(name, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    old = json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))
    ff.run(f"{name}.toml").write(tmp_path, report=False)
    new = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    places = [[each["failure"], *each["regions"]] for each in (new, old)]
    spots = zip(new["hot_spots"], old.get("hot_spots", []), strict=False)
    for now, then in [*zip(*places, strict=True), *spots]:
        then |= {key: now[key] for key in CORRECTED.get(name, ())}
    assert_holds(new, old)
    lacking = {"plane_normal", "max_principal"} if name == "weld" else set()
    arrays = set(pv.read(tmp_path / "fatigue.vtu").array_names)
    assert set(f"{ALWAYS} {ARRAYS[name]}".split()) - lacking <= arrays

    assert ff.run(old["job"]).failure.life == pytest.approx(old["failure"]["life"], rel=0.01)
    if name != "weld":
        assert_holds(load_material(old["material"]).as_dict(), old["material"])


def test_stored_factors_act_on_the_amplitudes_alone(monkeypatch):
    """The stored life had its mean and residual stress divided too, which made it 0.5% too long."""
    monkeypatch.chdir(STORED)
    job = tomllib.loads((STORED / "sinusoids.toml").read_text(encoding="utf-8"))
    found = ff.run(job)
    node = found.failure.index
    factor = found.fields["size_factor"][node] * found.fields["surface_factor"][node]
    for load in job["load"]:
        load["amplitude"] = load.get("amplitude", 1) / factor
    job |= {"surface": {"residual_stress": 40}, "size_effect": {"control": "none"}}
    assert found.failure.life == pytest.approx(ff.run(job).fields["life"][node], rel=1e-5)


def test_stored_sinusoids_take_their_factor_from_the_amplitude(monkeypatch):
    """Without the mean, the listed region is that of the amplitude: Weibull's law on its size."""
    monkeypatch.chdir(STORED)
    job = tomllib.loads((STORED / "sinusoids.toml").read_text(encoding="utf-8"))
    found = ff.run(job)
    job["load"][0]["mean"] = 0
    (region,) = (each for each in ff.run(job).regions if each.node == found.failure.node)
    specimen = 50 + (region.peak_stress - 50) * (region.control_surface / 30) ** (1 / 22)
    assert found.regions[0].size_factor == pytest.approx(region.peak_stress / specimen, rel=1e-5)


def test_stored_events_each_take_the_factor_that_they_have_alone(monkeypatch):
    """Walker's rule scales with the stress, so each load can be divided by its factor instead."""
    monkeypatch.chdir(STORED)
    job = tomllib.loads((STORED / "events.toml").read_text(encoding="utf-8"))
    found, (cruise, rough, _) = ff.run(job), job["event"]
    node, uncounted = found.failure.index, job["analysis"].copy()
    del uncounted["residue"]
    factor = ff.run(job | {"event": [cruise], "analysis": uncounted}).fields["size_factor"][node]
    cruise["load"][0]["amplitude"] /= factor
    factor = ff.run(job | {"event": [rough]}).fields["size_factor"][node]
    for load in rough["load"]:
        load |= {"scale": load["scale"] / factor, "mean": load.get("mean", 0) / factor}
    plain = ff.run(job | {"size_effect": {"control": "none"}})
    assert found.failure.life == pytest.approx(plain.fields["life"][node], rel=1e-3)


def test_stored_route_takes_the_ratio_of_the_knee_past_tension(monkeypatch):
    """σa = 2τa + (2 − q) σ3 there, and the stored life read q at τa on the torsion curve."""
    monkeypatch.chdir(STORED)
    old = json.loads((STORED / "route.json").read_text(encoding="utf-8"))["failure"]["life"]
    found, limit = ff.run("route.toml"), 0.45 * 1100
    node = found.failure.index
    factor = np.prod(
        [found.fields[f"{k}_factor"][node] for k in ("size", "surface", "temperature")]
    )
    stress = 2.2 * read("bar.frd.gz").frames[0].stress[node] / factor
    third, _, first = np.linalg.eigvalsh(to_matrix(stress))
    ratio = ((first - third) / 2 / (0.577 * limit)) ** (8 / 5 - 1) / 0.577
    amplitude = limit * (1e6 / old) ** (1 / 5) + (ratio - 1 / 0.577) * third
    assert found.failure.life == pytest.approx(1e6 * (limit / amplitude) ** 5, rel=1e-3)


def test_material_keeps_every_constant():
    stored = tomllib.loads((STORED / "steel.toml").read_text())
    assert load_material(STORED / "steel.toml").as_dict() == stored


def test_manual_names_every_array_and_key():
    summary = json.loads((STORED / "sinusoids.json").read_text(encoding="utf-8"))
    names = {*ALWAYS.split(), *summary, *summary["failure"], *summary["regions"][0]}
    assert names <= words_in_code("docs/outputs.md")
