"""`fe-fatigue compare`, on bars whose lives follow from Basquin's law."""

import json
import shutil

import jobs
import numpy as np
import pytest
import pyvista as pv
from vtkmodules.vtkFiltersGeometry import vtkLinearToQuadraticCellsFilter

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.cli import app
from fe_fatigue.comparison import compare, files
from fe_fatigue.comparison.sampling import NodalFields
from fe_fatigue.errors import InputError


def peak(points):
    return 400 - 2 * (points[:, 2] - 5) ** 2


def run(folder, cells=4, stress=peak, width=4.0, amplitude=1.0, name="steel", change=None):
    folder.mkdir()
    counts = np.broadcast_to(cells, 3) + 1
    axes = [np.linspace(0, size, n) for size, n in zip((width, 4.0, 10.0), counts, strict=True)]
    grid = pv.RectilinearGrid(*axes).cast_to_structured_grid().cast_to_unstructured_grid()
    grid = change(grid) if change else grid
    grid.point_data["S"] = jobs.tension(stress(grid.points))
    grid.save(folder / "bar.vtu")
    load = [{"frame": 1, "amplitude": amplitude}]
    job = jobs.job({"file": folder / "bar.vtu"}, material=jobs.STEEL | {"name": name}, load=load)
    ff.run(job).write(folder / "out", report=False)
    return folder / "out"


def edit(folder, change):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    change(summary)
    (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")


@pytest.fixture
def base(tmp_path):
    return run(tmp_path / "a")


def test_lower_load_follows_basquin(base, tmp_path, capsys):
    other = run(tmp_path / "b", amplitude=0.9, name="<b>x</b>")
    before = {path: path.read_bytes() for path in [*base.iterdir(), *other.iterdir()]}
    out = tmp_path / "c"
    app(["compare", str(base), str(other), "--json", "-o", str(out)], standalone_mode=False)
    found = json.loads(capsys.readouterr().out)
    assert found["life_ratio"] == pytest.approx(0.9**-10, rel=1e-3)
    assert {"kind": "job", "key": "load[1].amplitude", "a": 1, "b": 0.9} in found["differences"]
    assert "input" not in {row["kind"] for row in found["differences"]}
    assert found["convergence"]["status"] == "not a mesh study"
    assert np.nanmedian(pv.read(out / "ratio.vtu")["life_ratio"]) == pytest.approx(0.9**-10, 1e-3)
    assert "&lt;b&gt;x" in (out / "comparison.html").read_text(encoding="utf-8")
    assert before == {path: path.read_bytes() for path in [*base.iterdir(), *other.iterdir()]}


def test_map_interpolates_and_is_blank_outside_a(tmp_path):
    def stress(points):  # the logarithm of life is linear, so interpolation is exact
        return 400 * np.exp(-0.02 * points[:, 2])

    found = compare(run(tmp_path / "a", 3, stress), run(tmp_path / "b", 5, stress, width=6.0))
    grid = pv.read(files.write(found, tmp_path / "c")[1])
    outside = grid.points[:, 0] > 4
    assert np.isnan(grid["life_ratio"][outside]).all()
    ratio = grid["life_ratio"][~outside & (grid.points[:, 1] == 0)]
    assert ratio == pytest.approx(1, rel=1e-3)
    assert "shapes differ" in found.convergence.reason


@pytest.mark.parametrize(
    ("cells", "status"), [((4, 8), "converged"), ((3, 8), "not converged"), ((8, 10), "undecided")]
)
def test_convergence(tmp_path, cells, status):
    found = compare(run(tmp_path / "a", cells[0]), run(tmp_path / "b", cells[1]))
    assert found.convergence.status == status
    assert found.pairs[0].a.id == found.pairs[0].b.id == 1


def verdict(a, b):
    forth, back = compare(a, b).convergence, compare(b, a).convergence
    assert forth.status == back.status
    return f"{forth.status}: {forth.reason}"


def test_refinement_in_one_direction_decides_nothing(base, tmp_path):
    assert "undecided" in (found := verdict(base, run(tmp_path / "b", (16, 16, 4))))
    assert "1.00 to 4.00 times" in found


def test_expanded_shell_keeps_its_thickness(tmp_path):
    runs = run(tmp_path / "a", (1, 4, 4)), run(tmp_path / "b", (1, 8, 8))
    assert verdict(*runs).startswith("undecided")
    for folder in runs:
        edit(folder, lambda summary: summary.update(expanded_shells=True))
    assert verdict(*runs).startswith("converged")


def test_small_step_leaves_a_larger_error(tmp_path):
    def first_order(cells):  # the lives are 28% and 20% too long, and only 6% apart
        return run(tmp_path / f"{cells}", cells, lambda x: peak(x) * (1 + 2.8 / cells) ** -0.1)

    assert "an error of about 17% may be left" in verdict(first_order(10), first_order(14))


def test_finer_linear_mesh_is_no_refinement_of_a_quadratic_one(base, tmp_path):
    def quadratic(grid):
        raising = vtkLinearToQuadraticCellsFilter()
        raising.SetInputData(grid)
        raising.Update()
        return pv.wrap(raising.GetOutput())

    second = run(tmp_path / "b", 4, change=quadratic)
    assert verdict(base, second).startswith("converged")
    assert "agree by chance" in verdict(second, run(tmp_path / "c", 12))


@pytest.mark.parametrize(("power", "status"), [(1, "concave corner of 5°"), (2, "converged: ")])
def test_shallow_corner_never_converges_but_a_round_waist_does(tmp_path, power, status):
    def waisted(grid):
        grid.points[:, 0] *= 1 + 0.0545 * np.abs(grid.points[:, 2] / 5 - 1) ** power
        return grid

    def stress(points):
        return peak(points) + points[:, 0]

    assert status in verdict(*(run(tmp_path / f"{n}", n, stress, change=waisted) for n in (4, 8)))


def test_size_effect_does_not_hide_a_rising_peak(base, tmp_path):
    fine = run(tmp_path / "b", 8)
    grid = pv.read(fine / "fatigue.vtu")
    grid["life_local"] /= 1.3
    grid.save(fine / "fatigue.vtu")
    assert verdict(base, fine).startswith("not converged")


@pytest.mark.parametrize(("rival", "status"), [((350, 385), "undecided"), ((250, 255), "conv")])
def test_hot_spot_that_may_take_the_lead_must_converge_too(tmp_path, rival, status):
    def ends(top):
        return lambda points: np.interp(points[:, 2], [0, 5, 10], [400, 240, top])

    found = verdict(run(tmp_path / "a", 8, ends(rival[0])), run(tmp_path / "b", 16, ends(rival[1])))
    assert found.startswith(status)


def test_parts_that_break_at_once_have_not_converged(tmp_path):
    runs = (run(tmp_path / f"{n}", n, amplitude=4) for n in (4, 8))
    assert "breaks at once" in verdict(*runs)


def test_better_weld_class(tmp_path):
    sample = shutil.copytree(samples.folder("welded-joint"), tmp_path / "joint")
    text = (sample / "job.toml").read_text(encoding="utf-8")
    for fat in ("90", "100"):
        (sample / "job.toml").write_text(text.replace("IIW 90", f"IIW {fat}"), encoding="utf-8")
        ff.run(sample / "job.toml").write(tmp_path / fat, report=False)
    found = compare(tmp_path / "90", tmp_path / "100")
    assert found.life_ratio == pytest.approx((100 / 90) ** 3)
    assert [row.key for row in found.differences] == ["weld[1].curve", "weld[2].curve"]
    assert all(pair.a.node == pair.b.node for pair in found.pairs if pair.life_a < 1e12)


def test_life_is_read_between_the_nodes_of_a_curved_toe():
    def ring(angles, radius=38):
        return radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])

    angles = np.linspace(0, 3, 13)
    arrays = {"life": np.exp(10 + angles), "safety_factor": 1 + 0 * angles, "weld": 1 + 0 * angles}
    fields = NodalFields(ring(angles), arrays | {"node_id": np.arange(13)}, None)
    between = np.linspace(0, 3, 31)
    assert fields.on_welds(ring(between))[:, 0] == pytest.approx(np.exp(10 + between), rel=1e-3)
    assert np.isnan(fields.on_welds(ring(between, 60))).all()
    assert np.isnan(fields.at(ring(angles))).all()  # it is no life of the parent metal


def test_singular_or_unchecked_failure_never_converges(base, tmp_path):
    fine = run(tmp_path / "b", 8)
    edit(fine, lambda summary: summary["hot_spots"][0].update(doubts=["singularity"]))
    assert compare(base, fine).convergence.status == "not converged"
    edit(fine, lambda summary: summary.pop("hot_spots"))
    assert compare(base, fine).convergence.status == "undecided"


def test_hot_spots_pair_by_place_and_not_by_rank(tmp_path):
    def ends(tilt):
        return lambda points: 200 + 8 * (points[:, 2] - 5) ** 2 + tilt * (points[:, 2] - 5)

    found = compare(run(tmp_path / "a", 4, ends(2)), run(tmp_path / "b", 6, ends(-2)))
    assert [(pair.a.id, pair.b.id) for pair in found.pairs] == [(2, 1), (1, 2)]
    assert found.pairs[0].life_ratio == pytest.approx((410 / 390) ** -10, rel=1e-3)


def test_capped_life_gives_a_bound(base, tmp_path):
    idle = run(tmp_path / "b", amplitude=0.01)
    assert (compare(base, idle).bound, compare(idle, base).bound) == ("at least", "at most")
    assert np.isnan(compare(idle, idle).life_ratio)


def test_table_of_lives_is_read(base, tmp_path):
    other = shutil.copytree(base, tmp_path / "b")
    (other / "fatigue.vtu").unlink()
    (other / "lives.csv").write_text("node,x,y,z,life,safety_factor\n1,,,,100,0.5\n")
    assert [path.name for path in files.write(compare(base, other), tmp_path / "c")] == [files.PAGE]


def test_refusals(base, tmp_path):
    other = shutil.copytree(base, tmp_path / "b")
    with pytest.raises(InputError, match="holds a run"):
        files.write(compare(base, other), other)
    for spoil, message in [
        (lambda: edit(other, lambda summary: summary.update(life_unit="seconds")), "in seconds"),
        (lambda: (other / "fatigue.vtu").write_text("<VTK"), "damaged"),
        (lambda: (other / "summary.json").write_text("[]"), "not a run's summary"),
        ((other / "summary.json").unlink, "not the output folder"),
        ((other / "INCOMPLETE-OUTPUTS.txt").touch, "marked incomplete"),
    ]:
        spoil()
        with pytest.raises(InputError, match=message):
            compare(base, other)


def test_result_file_typed_as_a_relative_path_is_no_change_of_job(base, tmp_path):
    fine = run(tmp_path / "b", 8)
    for folder in (base, fine):
        edit(folder, lambda summary: summary["inputs"][0].update(file="bar.vtu"))
    assert compare(base, fine).convergence.status == "converged"


def skin_stress(width):
    """A peak on the face x = width, which falls steeply with depth."""
    return lambda points: peak(points) * np.exp(2 * (points[:, 0] - width)) - points[:, 1]


def without_hot_spots_near(folder):
    edit(folder, lambda summary: summary["hot_spots"][0].update(id=9, position=[0, 40, 0]))


@pytest.mark.parametrize("flat", [False, True])
def test_buried_hot_spot_is_compared_with_the_surface_above_it(tmp_path, flat):
    def plate(grid):
        axes = np.unique(grid.points[:, 0]), np.unique(grid.points[:, 2])
        return pv.RectilinearGrid(*axes).cast_to_structured_grid().cast_to_unstructured_grid()

    def design(name, width):
        def stress(points):
            return skin_stress(width)(points[:, [0, 2, 1]] if flat else points)

        return run(tmp_path / name, 10, stress, width, change=plate if flat else None)

    old, new = design("a", 4.0), design("b", 4.3)
    without_hot_spots_near(new)  # as when its partner is taken by another hot spot
    for found in compare(old, new), compare(new, old):
        (pair,) = [pair for pair in found.pairs if pair.nearby_node is not None]
        assert (pair.life_a, pair.life_b) == pytest.approx([jobs.basquin_life(400)] * 2, rel=1e-3)
        assert f"nearby node {pair.nearby_node}" in str(files.spot_rows(found))
    grid = pv.read(files.write(found, tmp_path / "c")[1])
    face = (grid.points[:, 0] == 4) & np.isin(grid.points[:, 1 if flat else 2], [4, 5])
    assert np.isnan(grid["life_ratio"][face & (flat | (grid.points[:, 1] == 2))]).all()


def test_hot_spot_far_from_the_other_surface_has_no_partner(tmp_path):
    def stress(width):
        return lambda x: peak(x) * np.exp(2 * (x[:, 0] - width) - (x[:, 1] - 2) ** 2)

    found = compare(*(run(tmp_path / f"{w}", 10, stress(w), w) for w in (4.0, 7.0)))
    assert len(found.pairs) == 2 and all(np.isnan(pair.life_ratio) for pair in found.pairs)
    assert [row[:2].count("no partner") for row in files.spot_rows(found)] == [1, 1]
