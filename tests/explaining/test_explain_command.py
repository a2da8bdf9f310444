"""`explain` gives the map's life, and numbers from which a checker gets it again by hand."""

import json
import shutil
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import pyvista as pv
from histories import channels
from jobs import STEEL, basquin_life, job, tension, write_frames
from meshes import box
from support import ROOT

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.assessment import solving
from fe_fatigue.cli import main

MESH = box("hexahedron")
FIELD = tension(200 + 100 * MESH.points[:, 0])


@pytest.fixture
def command(capsys):
    def call(*arguments, status=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(["explain", *map(str, arguments)])
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        if status:
            return printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return call


@pytest.fixture
def walk(tmp_path, command):
    def run(stress=FIELD, row=5, **tables):
        outcome = ff.run(job(write_frames(tmp_path, MESH, [stress]), **tables))
        outcome.write(tmp_path / "out", report=False)
        node = outcome.fields["node_id"][row]
        found = command(tmp_path / "out", "--node", node, "--json")
        life = outcome.fields["life"][row]
        assert found["life"] == (None if np.isnan(life) else life)
        assert f"Node {node}" in command(tmp_path / "out", "--node", node)
        return found

    return run


def test_stress_life_by_hand(walk):
    found = walk(
        load=[{"amplitude": 1.1, "mean": 0.4}], surface={"roughness": 25, "metal": "steel"}
    )
    (load,), (frame,), (factors,) = *map(found["loads"].get, ("load", "frames")), found["factors"]
    assert frame["stress"] == pytest.approx(FIELD[5])
    amplitude, mean = (load[key] * frame["stress"][2] for key in ("amplitude", "mean"))
    assert found["plane"]["quantities"] == pytest.approx(
        {"normal_stress_amplitude": amplitude, "normal_stress_mean": mean}
    )
    factor = np.prod([factors[key] for key in ("size", "support", "surface", "temperature")])
    assert factor < 0.95
    parameter = amplitude / (1 - mean / found["constants"]["intercept"]) / factor
    assert found["parameter"]["value"] == pytest.approx(parameter)
    assert found["life"] == pytest.approx(basquin_life(parameter), rel=1e-5)


def test_neuber_and_swt_by_hand(walk):
    found = walk(model="swt", load=[{"amplitude": 2.5}], analysis={"notch": "neuber"})
    elastic, modulus = found["stress"][0]["greatest_stress"][2], STEEL["youngs_modulus"]
    stress, strain = (
        found["local"][0]["greatest_stress"][2],
        found["local"][0]["greatest_strain"][2],
    )
    assert found["notch"]["rule"] == "neuber" and stress < 0.95 * elastic
    assert stress * strain == pytest.approx(elastic**2 / modulus, rel=1e-3)
    reversals = 2 * found["life"]
    strength = 1200 * reversals**-0.1
    curve = strength * (strength / modulus + 0.4 * reversals**-0.55)
    assert stress * strain == pytest.approx(curve, rel=1e-3)


def test_history_and_events_by_hand(walk, tmp_path):
    (tmp_path / "road.csv").write_text("force\n" + "\n".join(["2", "-1", "1", "-2", "1.5", "-0.5"]))
    events = [
        {"name": "road", "repeats": 3, "load": [{"history": tmp_path / "road.csv"}]},
        {"name": "idle", "repeats": 500, "load": [{"amplitude": 1.0}]},
    ]
    found = walk(load=[], event=events, analysis={"mean_stress": "none"})
    cycles = found["cycles"]
    damage = sum(one["count"] / basquin_life(one["range"] / 2) for one in cycles["most_damaging"])
    assert found["life"] == pytest.approx(1 / damage, rel=1e-4)
    assert sum(one["damage"] for one in cycles["by_size"]) == pytest.approx(damage, rel=1e-4)
    assert found["events"][1]["damage"] == pytest.approx(500 / basquin_life(FIELD[5, 2]), rel=1e-4)


def test_static_failure(walk):
    found = walk(tension(np.full(len(FIELD), 950.0)))
    assert found["life"] == 0.5 < found["fatigue_life"]
    assert found["static_usage"] == pytest.approx(950 / 900)


def test_node_with_no_life(walk):
    middle = int(np.linalg.norm(MESH.points - 0.5, axis=1).argmin())
    found = walk(row=middle, analysis={"surface_only": True})
    assert found["life"] is None and "surface_only" in found["remarks"][0]


def test_places_and_bad_input(walk, command, tmp_path):
    found, out = walk(), tmp_path / "out"
    near = ",".join(str(value + 0.01) for value in found["position"])
    assert command(out, "--at", near, "--json")["node"] == found["node"]
    assert command(out, "--hot-spot", 1, "--json")["life"] == pytest.approx(basquin_life(300))
    assert "no node 999" in command(out, "--node", 999, status=2)
    assert "no hot spot 99" in command(out, "--hot-spot", 99, status=2)
    assert "three numbers" in command(out, "--at", "1,2", status=2)
    assert "only one" in command(out, "--at", near, "--node", 1, status=2)
    assert "not the output folder of a run" in command(tmp_path, status=2)
    (out / "summary.json").write_text("[]")
    assert "is not a run's summary" in command(out, status=2)


def test_from_another_folder_until_an_input_changes(command, tmp_path, monkeypatch):
    shutil.copytree(samples.folder("ea4t-specimen"), tmp_path / "work" / "model")
    monkeypatch.chdir(tmp_path / "work")
    outcome = ff.run("model/job.toml")
    outcome.write(tmp_path / "out", report=False)
    monkeypatch.chdir(tmp_path)
    assert command("out", "--json")["life"] == outcome.failure.life
    with Path("work/model/job.toml").open("a") as file:
        file.write("\n")
    assert "job.toml has changed" in command("out", status=2)
    Path("work/model/job.toml").unlink()
    assert "is missing" in command("out", status=2)


def test_inputs_are_listed_once_with_whole_paths(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("road.csv").write_text("force\n1\n-1\n0.5\n")
    load = [{"history": name} for name in ("road.csv", tmp_path / "road.csv")]
    ff.run(job(write_frames(Path(), MESH, [FIELD / 2]), load=load)).write("out", report=False)
    summary = json.loads(Path("out/summary.json").read_bytes())
    names = [one["file"] for one in summary["inputs"]]
    assert names == [str(Path.cwd() / name) for name in ("road.csv", "frame-1.vtu")]
    # Older summaries hold the names as they were typed.
    summary["inputs"] += [one | {"file": Path(one["file"]).name} for one in summary["inputs"]]
    Path("out/summary.json").write_text(json.dumps(summary))
    monkeypatch.chdir("out")
    found = command(".", "--json")
    assert found["life"] == summary["failure"]["life"]
    assert 0 < found["channels"][0]["damage_left_without"] == found["channels"][1]["damage_alone"]


def test_only_the_node_is_solved_unless_its_stored_life_differs(walk, command, tmp_path):
    signals = np.random.default_rng(0).normal(0, 0.6, (2, 1200))
    load = [one | {"frame": 1} for one in channels(tmp_path, *signals)]
    found, out = walk(load=load), tmp_path / "out"
    ask = out, "--node", found["node"], "--json"
    with patch.object(solving, "_solve_block", side_effect=AssertionError):
        assert command(*ask) == found
        failure = command(out, "--json")
    grid = pv.read(out / "fatigue.vtu")
    (out / "fatigue.vtu").unlink()
    assert "estimate" in found["remarks"][0]
    for quick, whole in (found, command(*ask)), (failure, command(out, "--json")):
        # The stored job has its defaults filled in, so a rerun assumes less.
        assert [key for key in quick if quick[key] != whole[key]] == ["assumptions", "diagnostics"]
    grid["life"] *= 2
    grid.save(out / "fatigue.vtu")
    again = command(out, "--json")
    assert again["life"] == failure["life"] and "life at this node is" in again["remarks"][0]


def test_summary_of_the_first_release(command):
    stored = ROOT / "tests" / "stored" / "format-1"
    found = command(stored / "events.json", "--json")
    assert found["life"] == pytest.approx(ff.run(stored / "events.toml").failure.life, rel=1e-3)
    assert any("Run the job again" in remark for remark in found["remarks"])


def sample_walk(name, command, folder):
    outcome = ff.run(samples.folder(name) / "job.toml")
    outcome.write(folder, report=False)
    found = command(folder, "--json")
    assert found["life"] == outcome.failure.life
    return found


def test_weld_by_hand(command, tmp_path):
    found = sample_walk("welded-joint", command, tmp_path)
    (load,), (frame,) = found["loads"]["load"], found["loads"]["frames"]
    across = 2 * load["amplitude"] * frame["stress"][0] * found["weld"]["stress_factor"]
    line = found["curve"]["normal"]
    assert found["life"] == pytest.approx(2e6 * (line["fat"] / across) ** line["slope"], rel=1e-4)


def test_vibration_by_hand(command, tmp_path):
    found = sample_walk("shaken-bracket", command, tmp_path)
    (profile,), curve = found["profiles"], found["curve"]
    m0, m1, m2, m4 = profile["moments_0_1_2_4"]
    # Dirlik's density of z, the amplitude over the rms stress.
    x, gamma = m1 / m0 * np.sqrt(m2 / m4), m2 / np.sqrt(m0 * m4)
    d1 = 2 * (x - gamma**2) / (1 + gamma**2)
    r = (gamma - x - d1**2) / (1 - gamma - d1 + d1**2)
    d2 = (1 - gamma - d1 + d1**2) / (1 - r)
    d3, z = 1 - d1 - d2, np.arange(0.005, 10, 0.01)
    q = 1.25 * (gamma - d3 - d2 * r) / d1
    density = d1 / q * np.exp(-z / q) + d2 * z / r**2 * np.exp(-(z**2) / (2 * r**2))
    density += d3 * z * np.exp(-(z**2) / 2)
    amplitudes = z * np.sqrt(m0) / found["factors"][0]["total"]
    log_lives = np.interp(-np.log(amplitudes), -np.log(curve["parameter"]), np.log(curve["cycles"]))
    rate = np.sqrt(m4 / m2) * np.sum(density / np.exp(log_lives)) * 0.01
    assert found["life"] == pytest.approx(1 / rate, rel=0.01)


def test_instances_and_shell_sides(command, tmp_path):
    outcome = ff.run(job({"file": ROOT / "tests" / "data" / "version-1.odbx"}))
    outcome.write(tmp_path, report=False)
    row = np.flatnonzero(outcome.fields["shell_side"])[0]
    node = outcome.fields["node_id"][row]
    assert "--instance" in command(tmp_path, "--node", node, status=2)
    found = command(tmp_path, "--node", node, "--instance", "plate-1", "--json")
    assert [one["side"] for one in found["sides"]] == ["top", "bottom"]
    assert found["life"] == outcome.fields["life"][row] == min(s["life"] for s in found["sides"])
