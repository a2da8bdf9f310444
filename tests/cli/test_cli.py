import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from support import shared

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.cli import main, terminal

SHORT = ("--material", "EA4T", "--model", "normal-stress")
SPECIMEN = samples.folder("ea4t-specimen")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder. Gives its standard output, or its error if it fails."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")

    def call(*arguments, status=0, report=False):
        if arguments[0] in ("run", "demo") and not report:
            arguments += ("--no-report",)
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert end.value.code == status, out + err
        return err if status else out

    return call


def write_bar(name, stress=300.0):
    """A block in plain tension along x."""
    grid = pv.ImageData(dimensions=(3, 3, 3)).cast_to_unstructured_grid()
    cells = grid.cell_connectivity.reshape(-1, 8)[:, [0, 1, 3, 2, 4, 5, 7, 6]]
    bar = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: cells}, grid.points)
    bar["stress"] = np.tile([stress, 0, 0, 0, 0, 0], (bar.n_points, 1))
    bar.save(name)
    return name


def write_two_frames():
    rows = [f'<DataSet timestep="{n}" file="{write_bar(f"{n}.vtu", 150.0 * n)}"/>' for n in (1, 2)]
    text = f'<VTKFile type="Collection"><Collection>{"".join(rows)}</Collection></VTKFile>'
    Path("two.pvd").write_text(text)
    return "two.pvd"


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_demo_gives_a_verdict_and_leaves_a_job_that_runs(cli):
    out = cli("demo")
    first = summary("ea4t-specimen-fatigue")["failure"]
    assert f"node {first['node']} " in out
    assert re.search(r"normal \(-?0[.\d]*, -?0[.\d]*, 1\)", out)
    cli("run", "ea4t-specimen-fatigue/job.toml", "--threads", 1)
    assert summary("job-fatigue")["failure"] == first


def test_no_report_removes_an_earlier_report_but_not_a_users_own(cli):
    page, picture = Path("bar-fatigue/report.html"), Path("bar-fatigue/life.png")
    assert "report.html, life.png" in cli("run", write_bar("bar.vtu"), *SHORT, report=True)
    cli("run", "bar.vtu", *SHORT)
    assert not page.exists()
    assert not picture.exists()
    page.write_text("mine")
    cli("run", "bar.vtu", *SHORT)
    assert page.read_text() == "mine"


def test_demo_keeps_an_edited_job_and_says_so(cli):
    Path("job.toml").write_text("# mine")
    assert "job.toml differs" in cli("demo", "-o", ".")
    assert Path("job.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("flags", "amplitude", "mean"),
    [((), 300, 0), (("--scale", 2, "--ratio", 0.1), 270, 330), (("--scale", -1.5), 450, 0)],
)
def test_short_form_gives_the_life_of_basquin_and_goodman(cli, flags, amplitude, mean):
    Path("mine.toml").write_text(
        "youngs_modulus = 2e5\npoisson = 0.3\nultimate_strength = 900\n"
        "fatigue_strength_coefficient = 1500\nfatigue_strength_exponent = -0.1\n"
    )
    cli("run", write_bar("bar.vtu"), "--material", "mine.toml", "--model", "normal-stress", *flags)
    expected = 0.5 * (amplitude / (1 - mean / 900) / 1500) ** -10
    assert summary("bar-fatigue")["failure"]["life"] == pytest.approx(expected, rel=1e-4)


def test_design_life_is_a_flag_and_overrides_a_job(cli):
    Path("mine.toml").write_text(
        "youngs_modulus = 2e5\npoisson = 0.3\nultimate_strength = 900\n"
        "fatigue_strength_coefficient = 1500\nfatigue_strength_exponent = -0.1\n"
    )
    Path("job.toml").write_text(
        'results.file = "bar.vtu"\nmaterial.file = "mine.toml"\nload = [{amplitude = 1}]\n'
        'analysis = {model = "normal-stress", design_life = 1e7}\n'
    )
    short = write_bar("bar.vtu"), "--material", "mine.toml", "--model", "normal-stress"
    for source in (short, ["job.toml"]):
        assert "for 20,000 cycles" in cli("run", *source, "--design-life", "2e4", "-o", "out")
        found = summary("out")["failure"]["safety_factor"]
        assert found == pytest.approx(1500 * 4e4**-0.1 / 300, rel=1e-3)


def test_plain_run_fits_one_screen_and_names_every_assumption(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    plain, full = cli("demo", "-o", "out"), cli("demo", "-o", "out", "--verbose")
    assert sum(1 + len(line) // 81 for line in plain.splitlines()) <= 24
    assert not re.search(r" $", plain + full, re.M)
    notes = summary("out")["diagnostics"]
    assert f"Assumed ({len(notes)};" in plain
    for note in notes:
        assert note["code"] in plain
        assert note["text"] in " ".join(full.split())


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ((), "from 1 to -1 times its stress (scale 1, ratio -1)"),
        (("--scale", "-2", "--ratio", "0"), "from -2 to 0 times its stress (scale -2, ratio 0)"),
        (
            ("--scale", "0.5", "--ratio", "0.1"),
            "0.5 to 0.05 times its stress (scale 0.5, ratio 0.1)",
        ),
    ],
)
def test_verdict_names_the_load(cli, flags, said):
    out = cli("run", write_bar("bar.vtu"), "--material", "EA4T", "--no-report", *flags)
    assert re.search(f"Load: +frame 1, .*{re.escape(said)}", out)


def test_wide_table_wraps_its_words_and_keeps_its_figures(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "40")
    terminal.table(("curve", "life"), [("FAT 90 for steel, which is a design curve", ">= 1e12")])
    head, first, second = capsys.readouterr().out.splitlines()
    assert head.split() == ["curve", "life"]
    assert first.endswith(">= 1e12") and len(first) <= 40
    assert second.strip() == "design curve"


def test_plain_run_gives_the_route_and_whole_warnings(cli):
    out = " ".join(cli("run", write_bar("bar.vtu", 900.0), "--material", "S460N").split())
    found = summary("bar-fatigue")
    assert f'Route: recommended, notch = "{found["job"]["analysis"]["notch"]}"' in out
    assert found["warnings"]
    assert all(text in out for text in found["warnings"])


def test_short_form_runs_on_a_prepomax_result(cli):
    file = shared("solver-files/frd/prepomax_Analysis-1.frd")
    cli("run", file, "--material", "S460N", "--model", "fatemi-socie", "--scale", 25, "-o", "out")
    assert 1 < summary("out")["failure"]["life"] < 1e12


def test_short_form_picks_no_frame_by_itself(cli):
    assert "frame" in cli("run", write_two_frames(), *SHORT, status=2)
    cli("run", "two.pvd", *SHORT, "--frame", 1)
    assert pv.read("two-fatigue/fatigue.vtu")["max_principal"] == pytest.approx(150)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "job.toml", "--scale", 1), "--scale cannot be used with a job file"),
        (("run", "job.toml", "--stress-unit", "Pa"), "--stress-unit cannot be used"),
        (("run", "absent.toml"), "absent.toml"),
        (("run", "bar.vtu"), "needs --material"),
        (("run", "bar.vtu", *SHORT, "--scale", "nan"), "--scale"),
        (("run", "bar.vtu", *SHORT, "--design-life", 0), "--design-life"),
        (("run", "bar.vtu", *SHORT, "--design-life", "nan"), "--design-life"),
        (("run", "bar.vtu", *SHORT, "--ratio", 1), "--ratio"),
        (("run", "bar.vtu", *SHORT, "--threads", 0), "--threads"),
        (("run", "bar.vtu", *SHORT, "-o", "bar.vtu/out"), "bar.vtu is not a folder"),
        (("run", "bar.vtu", "--material", "EA4", "--model", "swt"), "EA4T"),
        (("inspect", "[red]absent[bold].frd"), "[red]absent[bold].frd"),
        (("init", "bar.vtu", "--model", "fatemi"), "fatemi-socie"),
        (("demo", "ea4t-specimn"), "ea4t-specimen"),
        (("materials", "S460"), "S460N"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(cli, arguments, message):
    write_bar("bar.vtu")
    assert message in cli(*arguments, status=2)
    assert [path.name for path in Path().iterdir()] == ["bar.vtu"]


def test_inspect_json_is_json_alone_and_applies_units(cli):
    file = write_bar("bar.vtu", stress=3e8)
    found = json.loads(cli("inspect", file, "--json", "--stress-unit", "Pa", "--length-unit", "m"))
    assert found["nodes"] == 27
    assert found["bounds"] == [[0, 0, 0], [2000, 2000, 2000]]
    assert found["cells"] == [{"kind": "hexahedron", "role": "solid", "count": 8}]
    assert found["frames"][0]["max_von_mises"] == pytest.approx(300)


def test_inspect_shows_names_as_they_are(cli):
    shutil.copy(SPECIMEN / "specimen.frd", "[bold]part.frd")
    out = cli("inspect", "[bold]part.frd")
    for text in ("[bold]part.frd", "21,719", "hexahedron20", "MESTRAIN"):
        assert text in out


def test_init_writes_a_job_that_runs_and_never_overwrites(cli):
    job = Path("jobs/it's {mine}.toml")
    cli("init", write_bar("bär's.vtu", 3e8), "--stress-unit", "Pa", "-o", job)
    cli("run", job, "-o", "out")
    assert pv.read("out/fatigue.vtu")["max_principal"] == pytest.approx(300)
    job.write_text("# edited")
    assert "exists" in cli("init", "bär's.vtu", "-o", job, status=2)
    assert job.read_text() == "# edited"


def test_catalogues_and_version(cli):
    assert "S460N" in cli("materials")
    assert "23.055" in cli("materials", "EA4T")
    assert "fatemi-socie" in cli("models")
    assert cli("--version") == f"fe-fatigue {ff.__version__}\n"


def test_narrow_ascii_terminal_shows_whole_numbers(tmp_path):
    narrow = os.environ | {"COLUMNS": "30", "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "fe_fatigue", "demo", "-o", tmp_path, "--no-report"]
    command.append("--verbose")
    out = subprocess.run(command, env=narrow, capture_output=True, check=True).stdout.decode()
    for region in summary(tmp_path)["regions"]:
        assert f"surface mm^2: {region['control_surface']:.4g}" in out


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fe_fatigue", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pyvista", "scipy"}


def test_verdict_at_a_weld_leaves_out_what_holds_for_the_parent_metal(cli):
    out = cli("demo", "welded-joint", "--no-report")
    assert "surface-polished" in out and "recommended-route" in out
    assert "Finish:" not in out and "Route:" not in out
