"""The plugin and the written script in real ParaView, which is started once."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

import matplotlib.image
import numpy as np
import pytest
import pyvista as pv
from displays import on_own_display
from support import ROOT

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.job import given_tables
from fe_fatigue.materials.grades import grades
from fe_fatigue.materials.lookup import library_names
from fe_fatigue.models import CRITERIA
from fe_fatigue.output.conversion import convert
from fe_fatigue.plugin_files import PLUGINS, plugin_path
from fe_fatigue.size_effect.settings import Control
from fe_fatigue.tensors import COMPONENTS
from fe_fatigue.text.units import LENGTH_UNITS, STRESS_UNITS

pytestmark = pytest.mark.skipif(
    not (shutil.which("pvpython") and shutil.which("xvfb-run")),
    reason="ParaView (pvpython) and xvfb-run are not installed",
)

SPECIMEN = samples.folder("ea4t-specimen") / "specimen.frd"
JOINT, BRACKET = samples.folder("welded-joint"), samples.folder("shaken-bracket")
UNSET = "(not set)"
LISTS = {
    "Material": [UNSET, *library_names(), *(grade.name for grade in grades())],
    "Model": [UNSET, "recommended", *CRITERIA],
    "SizeEffect": ["auto", *(name for name in get_args(Control) if name != "auto")],
    "StressUnit": [UNSET, *STRESS_UNITS],
    "LengthUnit": [UNSET, *LENGTH_UNITS],
}
MATERIAL = "fatigue_strength_coefficient = 1200\nfatigue_strength_exponent = -0.1\n"
MATERIAL += "ultimate_strength = 900\n"
JOB = """
results = {file = "elsewhere.frd"}
material = {file = "my 'steel'.toml"}
load = [{frame = 2, amplitude = 0.5}, {frame = 3, phase = 90}]
analysis = {model = "normal-stress"}
"""


def bar():
    return pv.ImageData(dimensions=(5, 3, 3), spacing=(5, 5, 5)).cast_to_unstructured_grid()


def write_steps(folder):
    """Three unlike states with six distinct components, as an .frd."""
    grid, random = bar(), np.random.default_rng(1)
    bricks = grid.cell_connectivity.reshape(-1, 8)[:, [0, 1, 3, 2, 4, 5, 7, 6]] + 101

    def rows(values):
        lines = (
            f" -1{n:10}{''.join(f'{v:12.5E}' for v in row)}" for n, row in enumerate(values, 101)
        )
        return [*lines, " -3"]

    lines = ["    1C", f"    2C{grid.n_points:30}{1:38}", *rows(grid.points)]
    lines.append(f"    3C{len(bricks):30}{1:38}")
    for number, nodes in enumerate(bricks, 1):
        lines += [f" -1{number:10}    1    0    1", " -2" + "".join(f"{n:10}" for n in nodes)]
    lines.append(" -3")
    for step, factor in enumerate([1, -0.8, 0.2], 1):
        state = factor * np.array([250, 30, -40, 80, 50, 20]) + random.normal(0, 10, 6)
        lines.append(f"    1PSTEP{step:26}{1:12}{step:12}")
        lines.append(f"  100CL  10{step}{step / 2:12.9f}{grid.n_points:12}{0:22}{step:5}{1:12}")
        lines.append(" -4  STRESS      6    1")
        lines += [f" -5  S{name.upper()}         1    4    1    1" for name in COMPONENTS]
        lines += rows(np.outer(1 + grid.points @ [0.02, 0.005, 0.002], state))
    (folder / "steps.frd").write_text("\n".join([*lines, " 9999", ""]))


def write_inputs(folder):
    write_steps(folder)
    convert(folder / "steps.frd", folder / "steps.pvd")
    whole = pv.read(folder / "steps-1.vtu")
    whole.points /= 1000
    whole.point_data["odd name"] = whole.point_data.pop("stress") * 1e6
    halves = [whole.extract_cells(cells) for cells in np.split(np.arange(whole.n_cells), 2)]
    pv.MultiBlock(halves).save(folder / "halves.vtm")
    (folder / "my 'steel'.toml").write_text(MATERIAL)
    (folder / "job.toml").write_text(JOB)


def cases(folder):
    frd, pvd = str(folder / "steps.frd"), str(folder / "steps.pvd")
    steel = {"Material": "S460N", "Model": "swt"}
    si = {"StressArray": "odd name", "StressUnit": "Pa", "LengthUnit": "m"}
    own = {"MaterialFile": str(folder / "my 'steel'.toml"), "Model": "normal-stress"}
    return {
        "frame": {
            "file": frd,
            "time": 1.0,
            "Scale": -1.2,
            "Ratio": 0.1,
            "DesignLife": 1e5,
            **steel,
        },
        "steps": {"file": frd, "UseTimeSteps": 1, **steel},
        "vtk_steps": {"file": pvd, "UseTimeSteps": 1, **steel},
        "blocks": {"file": str(folder / "halves.vtm"), **si, **steel},
        "job": {"file": pvd, "JobFile": str(folder / "job.toml")},
        "changed": {"file": frd, "between": "Reflect", "SizeEffect": "none", **own},
        "refused": {"file": pvd, "Ratio": 1, **steel},
        "no_command": {"file": pvd, "Executable": str(folder / "absent"), **steel},
        "no_material": {"file": pvd},
        "welds": {
            "file": str(JOINT / "joint.frd.gz"),
            "Material": "S355",
            "Scale": 2.5,
            "DesignLife": 2e5,
            "WeldToes": "PLATE_TOE; TUBE_TOE",
            "WeldCurve": "IIW 90",
            "WeldThickness": 10.0,
        },
        "shaken": {
            "file": str(BRACKET / "bracket.frd.gz"),
            "Material": "EN AW-6082 T6",
            "PSD": "20 0.01; 80 0.04; 350 0.04; 2000 0.007",
            "ShakenAlong": "x",
            "Damping": 0.02,
            "Duration": 14400,
        },
        "decimal_comma": {"file": pvd, "PSD": "20 0,01; 80 0,04", **steel},
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("para view")
    write_inputs(folder)
    ff.run(SPECIMEN.with_name("job.toml")).write(folder / "first", report=False)
    moved = (folder / "first").rename(folder / "moved")
    plan = {"plugin": str(plugin_path(PLUGINS["paraview"])), "lists": list(LISTS)}
    (folder / "plan.json").write_text(json.dumps(plan | {"cases": cases(folder)}))
    session = ROOT / "tests" / "helpers" / "paraview_session.py"
    command = shutil.which("fe-fatigue", path=Path(sys.executable).parent)
    done = subprocess.run(
        [*on_own_display(), "pvpython", session, folder, moved / "open_in_paraview.py"],
        env=os.environ | {"FE_FATIGUE": command, "PATH": os.defpath},
        capture_output=True,
        text=True,
    )
    assert (folder / "script.npz").exists(), done.stdout + done.stderr
    return folder


def found(folder, name):
    return dict(np.load(folder / f"{name}.npz"))


def expected(folder, design_life=1e6, **tables):
    analysis = {"model": "swt", "design_life": design_life}
    job = {"results": {"file": folder / "steps.frd"}, "material": {"name": "S460N"}}
    return ff.run(job | {"analysis": analysis} | tables)


def assert_same(case, outcome):
    assert "life" in case, str(case["messages"])
    assert outcome.failure.life < 1e11
    for name, values in outcome.to_pyvista().point_data.items():
        np.testing.assert_allclose(case[name], values, rtol=1e-9, err_msg=name)
    np.testing.assert_allclose(case["failure_points"][0], outcome.failure.position)
    np.testing.assert_allclose(case["spots_life"], [spot.life for spot in outcome.hot_spots])
    assert ("seams_life" in case) == bool(outcome.seams)


def test_welds_reach_their_port(folder):
    case, outcome = found(folder, "welds"), ff.run(JOINT / "job.toml")
    assert_same(case, outcome)
    np.testing.assert_allclose(case["seams_life"], np.hstack([s.life for s in outcome.seams]))
    np.testing.assert_allclose(case["seams_points"], np.vstack([s.points for s in outcome.seams]))


def test_a_psd_shakes_the_modes(folder):
    job = given_tables(BRACKET / "job.toml")
    del job["geometry"]
    assert_same(case := found(folder, "shaken"), ff.run(job))
    assert "Life " in str(case["messages"])
    assert "mode-shapes-written" not in str(case["messages"])


def test_the_lists_are_those_of_the_library(folder):
    assert {name: list(values) for name, values in found(folder, "lists").items()} == LISTS


def test_the_step_that_is_shown_is_the_peak(folder):
    case = found(folder, "frame")
    load = {"frame": 2, "mean": -0.66, "amplitude": -0.54}
    outcome = expected(folder, 1e5, load=[load])
    assert_same(case, outcome)
    assert list(case["times"]) == [0.5, 1.0, 1.5]
    np.testing.assert_array_equal(case["stress"], outcome.results.frames[1].stress)


@pytest.mark.parametrize("name", ["steps", "vtk_steps"])
def test_time_steps_form_the_cycle(folder, name):
    assert_same(found(folder, name), expected(folder, sequence={}))


def test_blocks_are_joined_and_keep_their_units(folder):
    case, outcome = found(folder, "blocks"), expected(folder, load=[{"frame": 1}])
    order = np.argsort(case["node_id"])
    np.testing.assert_allclose(case["life"][order], outcome.fields["life"], rtol=1e-5)
    np.testing.assert_allclose(case["failure_points"][0] * 1000, outcome.failure.position, 1e-6)
    np.testing.assert_allclose(case["spots_points"][0] * 1000, outcome.failure.position, 1e-6)


def test_a_job_file_is_applied_to_the_input(folder):
    (folder / "direct.toml").write_text(JOB.replace("elsewhere", "steps"))
    assert_same(found(folder, "job"), ff.run(folder / "direct.toml"))


def test_changed_data_are_assessed_as_they_stand_with_a_warning(folder):
    case = found(folder, "changed")
    assert len(case["life"]) == 2 * bar().n_points
    assert "Warning: [filter-input-changed] The input is no longer" in str(case["messages"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("refused", "Error: --ratio 1 gives no cycle."),
        ("no_command", "absent' was not found"),
        ("no_material", "choose a Material"),
        ("decimal_comma", "is not pairs of Hz"),
    ],
)
def test_a_refusal_reaches_the_messages_and_leaves_no_lives(folder, name, words):
    case = found(folder, name)
    assert words in str(case["messages"])
    assert "Traceback" not in str(case["messages"])
    assert "life" not in case


def test_the_script_shows_the_hot_spot_from_a_moved_folder(folder):
    view = found(folder, "script")
    failure = json.loads((folder / "moved/summary.json").read_text())["failure"]
    (low, *first), *_, (high, *last) = view["colours"].reshape(-1, 4)
    assert view["log"] and low == pytest.approx(failure["life"]) and 10 < high / low < 1e5
    assert np.argmax(first) == 0 and np.argmax(last) == 2
    np.testing.assert_allclose(view["marker"], failure["position"])
    picture = matplotlib.image.imread(folder / "view.png")
    red, green, _ = picture[len(picture) // 4 : -len(picture) // 4, :, :3].T
    assert (red > green + 0.25).sum() > 100
