"""What the report says and draws, for every kind of model, load and mesh."""

import html
import os
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import rainflow
from flat_meshes import plate_with_hole, sheet, without
from histories import FRAMES, MATERIAL, XX, XY, channels, run
from jobs import STEEL, WEIBULL, basquin_life, job, tension
from matplotlib.image import imread
from meshes import box

import fe_fatigue as ff
from fe_fatigue import analysis
from fe_fatigue.mesh import Mesh
from fe_fatigue.models import CRITERIA
from fe_fatigue.output import wording
from fe_fatigue.output.report import raster, skin
from fe_fatigue.output.report.scene import build_scene
from fe_fatigue.readers.results import Frame, Results


@pytest.fixture
def on_mesh(monkeypatch):
    def run(mesh, top, bottom=None, material=STEEL, **tables):
        def frame(stress):
            return Frame(lambda: tension(stress, 0))

        frames = [replace(frame(top), bottom=None if bottom is None else frame(bottom))]
        monkeypatch.setattr(analysis, "read", lambda **_: Results(mesh, frames, "test"))
        tables = {"size_effect": {"control": "none"}} | tables
        return ff.run(job({"file": "part"}, material=material, **tables))

    return run


def hot_spot(mesh, where):
    return 150 + 250 * np.exp(-20 * ((mesh.points - where) ** 2).sum(axis=1))


def words(outcome, folder):
    outcome.write(folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    text = " ".join(html.unescape(page).split())
    assert not re.search(r"\b(nan|inf|None)\b", text)
    return text


def is_red(pixels):
    return (pixels[..., 0] > 3 * pixels[..., 1]) & (pixels[..., 0] > 3 * pixels[..., 2])


def seen_at_the_failure(scene, camera):
    view = raster.View(camera, scene.focus, 4000, 20, 20)
    image = raster.render(scene.skin, view, scene.skin.values[:, 0], scene.scale.palette)
    return image.shows(view.project(scene.focus[None]))[0] and is_red(image.pixels / 255).any()


@pytest.mark.parametrize(
    ("value", "text"),
    [(151234, "151,000"), (999999, "10⁶"), (2.54e7, "2.54×10⁷"), (-4e-5, "−4×10⁻⁵"), (np.nan, "–")],
)
def test_numbers(value, text):
    assert wording.number(value) == text


@pytest.mark.parametrize(
    ("word", "value", "in_report", "on_terminal"),
    [
        (wording.life, 1e12, "≥ 10¹²", ">= 1e12"),
        (wording.life, 2.104e10, "2.1×10¹⁰", "2.1e10"),
        (wording.life, 101_000, "101,000", "101,000"),
        (wording.life, np.nan, "–", "-"),
        (wording.risk, 1.0, "> 99.9%", "> 99.9%"),
        (wording.risk, 1e-9, "< 0.001%", "< 0.001%"),
        (wording.safety, 0.9996, "0.9996", "0.9996"),
        (wording.safety, 4e-5, "4×10⁻⁵", "4e-5"),
    ],
)
def test_the_report_and_the_terminal_say_the_same(word, value, in_report, on_terminal):
    assert (word(value), wording.typed(word(value))) == (in_report, on_terminal)


def test_nearer_triangle_wins_and_bands_part_where_the_level_is_whole():
    corners = np.array([[-10.0, -10, 0], [30, -10, 0], [-10, 30, 0]])
    points, levels = np.vstack([corners, corners - [0, 0, 1]]), np.array([0.0, 4, 0, 2, 2, 2])
    normals, triangles = np.tile([0.0, 0, 1], (6, 1)), np.arange(6).reshape(2, 3)
    for order in (triangles, triangles[::-1].copy()):
        both = skin.Skin(points, order, levels, np.empty((0, 2, 3)), normals)
        view = raster.View(np.eye(3), np.zeros(3), 1, 10, 10)
        pixels = raster.render(both, view, levels, np.eye(4, 3)).pixels
        assert pixels[5].argmax(axis=1).tolist() == [0] * 5 + [1] * 5


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10", "wedge15", "pyramid"])
@pytest.mark.parametrize("where", [(0.5, 0, 0.5), (1, 1, 0), (0.5, 0.5, 0.5)])
def test_cameras_see_the_failure_on_a_face_at_a_corner_and_inside(on_mesh, kind, where):
    mesh = box(kind, (4, 4, 4))
    scene = build_scene(on_mesh(mesh, hot_spot(mesh, where)))
    assert scene.cut == (where == (0.5, 0.5, 0.5))
    assert seen_at_the_failure(scene, scene.whole)
    assert seen_at_the_failure(scene, scene.close)


@pytest.mark.parametrize("depth", [0.2, 9])
def test_camera_sees_into_a_cavity_and_a_bore(on_mesh, depth):
    def hole(x, y, z):
        return (abs(x - 0.5) < 0.12) & (abs(y - 0.5) < 0.12) & (abs(z - 0.5) < depth)

    mesh = without(box("hexahedron", (8, 8, 8)), hole)
    scene = build_scene(on_mesh(mesh, hot_spot(mesh, (0.5, 0.375, 0.5))))
    assert scene.cut or depth > 1
    assert seen_at_the_failure(scene, scene.whole)


def test_large_skin_is_thinned_and_keeps_every_hot_spot(on_mesh, monkeypatch):
    monkeypatch.setattr(skin, "MOST_TRIANGLES", 2000)
    mesh = box("hexahedron", (30, 30, 2))
    stress = np.full(len(mesh.points), 100.0)
    stress[[0, -1]] = 400, 399
    scene = build_scene(on_mesh(mesh, stress))
    assert 500 < len(scene.skin.triangles) <= 2000
    hot = scene.skin.points[scene.skin.values[:, 0] < 1]
    assert np.ptp(hot, axis=0) == pytest.approx([1, 1, 1], abs=0.1)


def test_scale_starts_at_the_verdict_and_spans_four_decades(on_mesh):
    mesh = box("hexahedron", (4, 4, 4))
    mesh.sets["CLAMP"] = np.array([0])
    stress = 10 + 390 * mesh.points[:, 0]
    stress[0] = 590
    scale = build_scene(on_mesh(mesh, stress, geometry={"exclude": "CLAMP"})).scale
    assert 2e4 < basquin_life(400) < 5e4
    assert (scale.labels[0], scale.labels[-1]) == ("2×10⁴", "2×10⁸")


@pytest.mark.parametrize("model", sorted(CRITERIA))
def test_every_models_curve_passes_through_its_verdict(tmp_path, model):
    load = [{"frame": 1, "mean": 0.2}, {"frame": 2, "phase": 60}]
    outcome = run(tmp_path, FRAMES, model, load=load)
    failure = outcome.failure
    node = outcome.critical.explain(failure.safety_factor)
    curve = node.curve
    assert curve.point == pytest.approx((failure.life, failure.parameter))
    assert curve.lives[np.abs(curve.median - failure.parameter).argmin()] == pytest.approx(
        failure.life
    )
    if outcome.critical.plane_rule:
        assert node.planes.values[0, 0] == pytest.approx(failure.parameter, rel=1e-3)


def test_band_is_weibulls_about_basquins_line(tmp_path):
    curve = run(tmp_path, [300 * XX], material=STEEL | WEIBULL).critical.explain(1).curve
    middle = len(curve.lives) // 2
    assert curve.lives[middle] == pytest.approx(basquin_life(curve.median[middle]))
    for survival, strengths in curve.by_survival.items():
        assert 0.5 ** (strengths[middle] / curve.median[middle]) ** 20 == pytest.approx(survival)


def test_damage_over_planes_is_that_of_tension(tmp_path):
    material = STEEL | {"ultimate_strength": 1e5}
    load = channels(tmp_path, [1, -1, 0.5, -0.5])
    planes = run(tmp_path, [300 * XX], material=material, load=load).critical.explain(1).planes
    near = planes.tilt <= 30
    assert planes.values[near] == pytest.approx(
        np.cos(np.radians(planes.tilt[near])) ** 20, rel=1e-3
    )


@pytest.mark.parametrize(("model", "unit"), [("matake", 150), ("fatemi-socie", 100 * 390 / 2e5)])
def test_rainflow_cycles_are_another_counters_and_sum_to_the_life(tmp_path, model, unit):
    signal = np.r_[2, np.random.default_rng(1).uniform(-1.9, 1.9, 60), 2]
    keys = {"plane": "max-range", "notch": "none"}
    outcome = run(tmp_path, [150 * XY], model, keys, load=channels(tmp_path, signal))
    cycles = outcome.critical.explain(1).rainflow
    expected = sum(count * (unit * size) ** 3 for size, count in rainflow.count_cycles(signal))
    assert cycles.counts @ cycles.ranges**3 == pytest.approx(expected, rel=1e-3)
    assert 1 / cycles.damage.sum() == pytest.approx(outcome.failure.life, rel=1e-3)


@pytest.mark.parametrize("plane", ["max-range", "max-damage"])
def test_duty_cycle_lists_its_events_and_counts_its_history(tmp_path, plane):
    events = [
        {"name": "$x^$ <b>", "repeats": 3, "load": channels(tmp_path, [1.3, -1, 0.6, -0.5])},
        {"name": "idle", "repeats": 20, "load": [{"frame": 2, "amplitude": 0.2}]},
    ]
    text = words(run(tmp_path, FRAMES, "swt", {"plane": plane}, event=events), tmp_path)
    assert re.search(r"1\. \$x\^\$ <b> 3 (> 99.9|100)%", text)
    assert "Rainflow matrix" in text
    assert ("It is that of the event" in text) == (plane == "max-range")


@pytest.mark.parametrize(("stress", "verdict"), [(400, "exceeds"), (100, "stays below")])
def test_model_without_plane_or_curve(tmp_path, stress, verdict):
    limits = {key: MATERIAL[key] for key in ("fatigue_limit", "torsion_fatigue_limit")}
    text = words(run(tmp_path, [stress * XX], "crossland", material=limits), tmp_path)
    assert f"The part {verdict} the fatigue limit" in text
    assert f"Utilisation {stress / 290:.3g}" in text
    assert "uses no critical plane" in text
    assert "material's curve" not in text


def test_zones_estimates_and_nodes_without_results(on_mesh, tmp_path):
    mesh = box("hexahedron", (4, 4, 4))
    mesh.sets["HUB"] = np.flatnonzero(mesh.points[:, 0] < 0.3)
    stress = np.where(mesh.points[:, 0] > 0.9, np.nan, hot_spot(mesh, (0, 0, 0.5)))
    guess = {"name": "guess", "estimate": "steel", "ultimate_strength": 700, "youngs_modulus": 2e5}
    outcome = on_mesh(mesh, stress, zone=[{"sets": "HUB", "material": guess}])
    text = words(outcome, tmp_path)
    assert "Material: guess (estimate), at the critical node" in text
    assert "Material: test steel" in text
    assert "σ'f estimated 1,050 MPa" in text
    for note in outcome.warnings + outcome.assumptions:
        assert "".join(note.replace("`", "").split()) in text.replace(" ", "")


@pytest.mark.parametrize("kind", ["plane", "axisymmetric", "shell", "points", "numbers"])
def test_meshes_that_are_no_solids(on_mesh, tmp_path, kind):
    mesh = plate_with_hole("quad8") if kind == "plane" else sheet("triangle6", role="shell")
    stress = 400 - 2 * np.linalg.norm(mesh.points - (1, 0, 0), axis=1)
    if kind == "axisymmetric":
        mesh.blocks[0].role = kind
    if kind in ("points", "numbers"):
        mesh = Mesh(mesh.points * (1 if kind == "points" else np.nan), mesh.node_ids)
    text = words(on_mesh(mesh, stress, 0.5 * stress if kind == "shell" else None), tmp_path)
    assert f"Shortest life {round(basquin_life(400), -2):,.0f} cycles" in text
    if kind == "numbers":
        assert not (tmp_path / "life.png").exists()
    else:
        assert is_red(imread(tmp_path / "life.png")[:-140]).any()


def test_run_without_a_display_is_quiet_and_loads_no_opengl(tmp_path):
    script = (
        "import sys, fe_fatigue as ff, fe_fatigue.samples as samples\n"
        "ff.run(samples.folder('ea4t-specimen') / 'job.toml').write('.')\n"
        "assert not [name for name in sys.modules if 'OpenGL' in name]\n"
    )
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=bare, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert is_red(imread(tmp_path / "life.png")[:-140]).mean() > 0.01


def test_channels_are_named_by_their_columns(tmp_path):
    load = channels(tmp_path, [1, -1, 0.5, -0.5], [0.2, 1, -1, 0])
    text = words(run(tmp_path, FRAMES[:2], "swt", load=load), tmp_path)
    assert "Load 1: F0" in text and "Load 2: F1" in text
