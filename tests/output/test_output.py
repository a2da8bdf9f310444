import csv
import hashlib
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue import output, samples
from fe_fatigue.output.datasets import failure_marker
from fe_fatigue.output.staging import staged
from fe_fatigue.output.summary import strict_json

SPECIMEN = samples.folder("ea4t-specimen")
NAMES = [
    "failure.vtp",
    "fatigue.vtu",
    "hot_spots.csv",
    "hot_spots.vtp",
    "open_in_paraview.py",
    "regions.csv",
    "summary.json",
]


@pytest.fixture(scope="module")
def outcome():
    return ff.run(SPECIMEN / "job.toml")


@pytest.fixture(scope="module")
def written(outcome, tmp_path_factory):
    folder = tmp_path_factory.mktemp("output") / "new" / "Prüfung [1]"
    assert sorted(outcome.write(folder, report=False)) == [folder / name for name in NAMES]
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_map_holds_the_nodes_in_order_with_every_array(outcome, written):
    grid = pv.read(written / "fatigue.vtu")
    np.testing.assert_array_equal(grid.points, outcome.results.points)
    assert set(grid.point_data) == set(outcome.fields)
    for name, values in outcome.fields.items():
        np.testing.assert_array_equal(grid[name], values)
    cells = np.concatenate([block.nodes.ravel() for block in outcome.results.mesh.blocks])
    np.testing.assert_array_equal(grid.cell_connectivity, cells)
    assert set(grid.celltypes) == {pv.CellType.QUADRATIC_WEDGE, pv.CellType.QUADRATIC_HEXAHEDRON}


def test_changing_the_grid_leaves_the_outcome_alone(outcome):
    grid = outcome.to_pyvista()
    grid["life"][:] = -1
    grid.points[:] = 0
    assert outcome.fields["life"].min() > 0
    assert outcome.results.points.any()


def test_disc_lies_in_the_critical_plane(outcome):
    normal = np.array([2.0, -1.0, 2.0]) / 3
    turned = replace(outcome, failure=replace(outcome.failure, normal=normal))
    marker = pv.wrap(failure_marker(turned))
    spokes = marker.points[1:] - outcome.failure.position
    np.testing.assert_array_equal(marker.points[0], outcome.failure.position)
    np.testing.assert_allclose(spokes @ normal, 0, atol=1e-12)
    assert marker.area == pytest.approx(np.pi * spokes[0] @ spokes[0], rel=0.01)


def test_outcome_without_plane_or_regions_is_written(outcome, tmp_path):
    replace(outcome, failure=replace(outcome.failure, normal=None), regions=[]).write(
        tmp_path, report=False
    )
    assert pv.read(tmp_path / "failure.vtp").n_points == 1
    assert (tmp_path / "regions.csv").read_text().startswith("id,node,x,y,z,")
    assert json.loads((tmp_path / "summary.json").read_text())["failure"]["normal"] is None


def test_summary_and_table_agree_with_the_outcome(outcome, written):
    summary = json.loads((written / "summary.json").read_text())
    assert (summary["format"], summary["version"]) == (1, ff.__version__)
    assert summary["failure"]["life"] == outcome.failure.life
    assert "index" not in summary["failure"]
    assert summary["job"]["size_effect"]["threshold"] == 0.9
    digest = hashlib.sha256((SPECIMEN / "specimen.frd").read_bytes()).hexdigest()
    assert digest in [entry["sha256"] for entry in summary["inputs"]]
    with (written / "regions.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row, listed, region in zip(rows, summary["regions"], outcome.regions, strict=True):
        assert float(row["life"]) == listed["life"] == region.life
        assert [float(row[axis]) for axis in "xyz"] == listed["position"] == list(region.position)


def test_json_is_strict():
    text = strict_json({"a": np.array([np.nan, 1.0]), "b": (np.float32("inf"), np.int64(3))})
    assert json.loads(text) == {"a": [None, 1.0], "b": [None, 3]}


def test_failed_writer_leaves_earlier_outputs_whole(outcome, tmp_path, monkeypatch):
    def disk_full(outcome, path):
        raise OSError("No space left on device")

    for name in NAMES:
        (tmp_path / name).write_text("earlier")
    monkeypatch.setitem(output.WRITERS, "summary.json", disk_full)
    with pytest.raises(OSError, match="No space"):
        outcome.write(tmp_path, report=False)
    assert contents(tmp_path) == dict.fromkeys(NAMES, b"earlier")


def test_file_held_open_leaves_earlier_outputs_whole(outcome, tmp_path, monkeypatch):
    move = Path.replace

    def move_unless_held(source, target):
        if target.name == "regions.csv":
            raise PermissionError("in use by another program")
        return move(source, target)

    for name in NAMES[1:]:
        (tmp_path / name).write_text("earlier")
    monkeypatch.setattr(Path, "replace", move_unless_held)
    with pytest.raises(PermissionError, match="close it") as refusal:
        outcome.write(tmp_path, report=False)
    (rescued,) = tmp_path.parent.glob(f"{tmp_path.name}-new-*")
    assert str(rescued) in str(refusal.value)
    assert sorted(contents(rescued)) == NAMES
    assert contents(tmp_path) == dict.fromkeys(NAMES[1:], b"earlier")


@pytest.mark.parametrize("limit", [0, 10_000, 2_000_000])
def test_disk_that_fills_under_vtk_leaves_earlier_outputs_whole(outcome, tmp_path, limit):
    resource = pytest.importorskip("resource")
    for name in NAMES:
        (tmp_path / name).write_text("earlier")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def cut_short(outcome, path):
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, before[1]))
        try:
            output.write_map(outcome, path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(output.WRITERS, "fatigue.vtu", cut_short)
        with pytest.raises(OSError, match="too large"):
            outcome.write(tmp_path, report=False)
    assert contents(tmp_path) == dict.fromkeys(NAMES, b"earlier")


def test_killed_run_leaves_earlier_outputs_whole_and_the_next_tidies_up(outcome, tmp_path):
    (tmp_path / "summary.json").write_text("earlier")
    script = (
        "import os, pathlib\n"
        "from fe_fatigue.output.staging import staged\n"
        "with staged(pathlib.Path()) as stage:\n"
        "    (stage / 'summary.json').write_text('half')\n"
        "    os._exit(9)\n"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert (tmp_path / "summary.json").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2
    outcome.write(tmp_path, report=False)
    assert sorted(contents(tmp_path)) == NAMES


def test_outputs_of_a_killed_run_do_not_join_the_next(outcome, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(output.staging, "_move_in", lambda scratch: None)  # killed before it
        outcome.write(tmp_path, report=False, frd=True)
    outcome.write(tmp_path, report=False)
    assert sorted(contents(tmp_path)) == NAMES


def test_live_run_in_the_same_folder_is_left_alone(tmp_path):
    with staged(tmp_path) as first:
        (first / "a").write_text("first")
        with staged(tmp_path) as second:
            (second / "b").write_text("second")
    assert contents(tmp_path) == {"a": b"first", "b": b"second"}


def test_users_own_table_of_lives_stays(outcome, tmp_path):
    (tmp_path / "lives.csv").write_text("sigma_a,cycles")
    outcome.write(tmp_path, report=False)
    assert (tmp_path / "lives.csv").read_text() == "sigma_a,cycles"


def test_input_is_never_overwritten(outcome, tmp_path):
    source = tmp_path / "fatigue.vtu"
    source.write_text("input")
    with pytest.raises(ff.InputError, match="is an input"):
        replace(outcome, results=replace(outcome.results, files=[source])).write(
            tmp_path, report=False
        )
    assert contents(tmp_path) == {"fatigue.vtu": b"input"}


@pytest.mark.skipif(not shutil.which("pvpython"), reason="ParaView (pvpython) is not installed")
def test_paraview_reads_the_outputs(outcome, written, tmp_path):
    script = tmp_path / "open.py"
    script.write_text(
        "from paraview.simple import OpenDataFile\n"
        "for name in ('fatigue.vtu', 'failure.vtp'):\n"
        "    print(OpenDataFile(name).PointData['life'].GetRange()[0])\n"
    )
    done = subprocess.run(["pvpython", script], cwd=written, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    lives = [float(line) for line in done.stdout.split()]
    assert lives == pytest.approx([outcome.fields["life"].min(), outcome.failure.life])
