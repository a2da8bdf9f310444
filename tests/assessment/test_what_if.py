"""Each what-if is the life of a whole run with that one change."""

import numpy as np
import pytest
import rainflow
from brute_force import matrices
from histories import FRAMES, XX, XY, channels
from histories import run as run_on_cube
from jobs import STEEL, WEIBULL, basquin_life, job, tension, write_frames
from manual import page
from meshes import box

import fe_fatigue as ff
from fe_fatigue.assessment import what_if


def lives_of(place):
    explained = place.assessment.explain(place.spot.safety_factor)
    return {one.change: one.life for one in what_if.what_ifs(place, explained)}


@pytest.fixture
def run(tmp_path):
    mesh = box("hexahedron", (6, 2, 2))
    x = mesh.points[:, 0] / mesh.points[:, 0].max()
    field = 150 + 200 * np.exp(-30 * x**2) + 180 * np.exp(-30 * (x - 1) ** 2)
    results = write_frames(tmp_path, mesh, [tension(field) + tension(0.3 * field, 4)])

    def run(model, scale=1.0, mean=0.4, **tables):
        load = [{"frame": 1, "amplitude": scale, "mean": scale * mean}]
        given = {
            "surface": {"treatment_factor": 0.8},
            "size_effect": {"control": "surface"},
        } | tables
        return ff.run(job(results, model, STEEL | WEIBULL, {"notch": "none"}, load=load, **given))

    return run


def test_change_that_saves_a_failing_part_gives_its_life(run):
    rough = {"surface": {"treatment_factor": 0.5}}
    place = run("normal-stress", 0.6, **rough).leading[0]
    polished = run("normal-stress", 0.6, surface={}).fields["life"][place.spot.index]
    assert place.spot.safety_factor < 1 and polished > 1e6
    found = lives_of(place)["Surface factor 1 (polished, untreated)"]
    assert found == pytest.approx(polished, rel=2e-3)


@pytest.mark.parametrize(("share", "breaks"), [(0.95, True), (0.88, False)])
def test_higher_load_may_break_the_section(tmp_path, share, breaks):
    mesh = box("hexahedron", (2, 2, 2))
    results = write_frames(tmp_path, mesh, [tension(np.ones(len(mesh.points)))])
    load = [{"frame": 1, "mean": share * 900 - 1, "amplitude": 1}]
    material = STEEL | {"ultimate_strength": 900}
    place = ff.run(job(results, "swt", material, {"notch": "none"}, load=load)).leading[0]
    assert (lives_of(place)["Load 10% higher"] == 0.5) == breaks


@pytest.mark.parametrize(
    ("model", "other"), [("normal-stress", "von-mises"), ("swt", "fatemi-socie")]
)
def test_what_ifs_match_whole_runs(run, model, other):
    reruns = {
        "Load 10% lower": run(model, 0.9),
        "Load 10% higher": run(model, 1.1),
        "Surface factor 1 (polished, untreated)": run(model, surface={}),
        "No notch support or size effect": run(model, size_effect={"control": "none"}),
        "No mean stress from the load": run(model, mean=0),
        f"Model {other}": run(other),
    }
    places = run(model).leading
    assert len(places) > 1
    for place in places:
        found = lives_of(place)
        for change, rerun in reruns.items():
            assert found[change] == pytest.approx(rerun.fields["life"][place.spot.index], rel=2e-3)
            assert found[change] != pytest.approx(place.spot.life, rel=0.01)


def test_changes_are_offered_only_where_they_apply(run):
    plain = {"mean": 0, "size_effect": {"control": "none"}}
    place = run("swt", surface={}, **plain).leading[0]
    found, rougher = lives_of(place), run("swt", surface={"treatment_factor": 0.9}, **plain)
    assert not [change for change in found if change.startswith("No ")]
    assert found["Surface factor 0.9"] == pytest.approx(rougher.failure.life, rel=2e-3)


def test_report_gives_the_table_and_the_scatter(run, tmp_path):
    outcome = run("swt", size_effect={"control": "surface", "survival": 0.9})
    outcome.write(tmp_path / "out")
    text = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Load 10% lower" in text
    assert "do not apply to a survival other than 50%" in text


def test_scatter_is_that_of_the_validation():
    row = next(r for r in page("docs/validation.md").splitlines() if r.startswith("| all |"))
    assert f"| {what_if.WITHIN_3:.0%} | {what_if.TOO_LONG_BY_3:.0%} |" in row


def test_loops_reach_the_tips_of_neubers_rule(tmp_path):
    load = channels(tmp_path, 2.5 * np.array([1, -1, 0.5, -0.3, 0.2, -0.6]))
    outcome = run_on_cube(tmp_path, [300 * XX], "swt", {"notch": "neuber"}, load=load)
    strain, stress = np.ptp(outcome.critical.explain(1.0).loops, axis=0)
    assert stress < 1400
    assert strain * stress == pytest.approx(1500**2 / STEEL["youngs_modulus"], rel=0.02)


@pytest.mark.parametrize("in_events", [False, True])
def test_damage_by_channel_is_that_of_a_plain_rainflow_count(tmp_path, in_events):
    signals = np.random.default_rng(4).normal(0.2, 1, (3, 60))
    signals[2] = 0.3 * signals[2] - 0.5 * signals[0]  # it works against the first
    frames, load = np.array([200 * XX, 60 * XY, 90 * XX + 20 * XY]), channels(tmp_path, *signals)
    events = [{"load": [{"frame": 1, "amplitude": 0.5}]}, {"repeats": 7, "load": load}]
    tables = {"event": events} if in_events else {"load": load}
    outcome = run_on_cube(tmp_path, frames, analysis={"mean_stress": "goodman"}, **tables)
    found = outcome.critical.explain(1.0)

    def damage(kept):
        stress = matrices(signals.T * kept @ frames) @ found.normal @ found.normal
        closed = np.r_[np.roll(stress, -stress.argmax()), stress.max()]
        size, mean, count = np.array([*rainflow.extract_cycles(closed)]).T[:3]
        amplitude = size / 2 / (1 - np.maximum(mean, 0) / STEEL["ultimate_strength"])
        return np.sum(count / basquin_life(amplitude))

    for one, only in zip(found.channels, np.eye(3), strict=True):
        expected = np.array([damage(1 - only), damage(only)]) / damage(np.ones(3))
        assert [one.without, one.alone] == pytest.approx(expected, rel=1e-3, abs=1e-7)
    assert found.channels[2].without > 1 > found.channels[0].without


def test_long_history_keeps_its_plane(tmp_path):
    signals = np.random.default_rng(1).normal(0.1, 0.3, (2, what_if.LONG + 1000))
    place = run_on_cube(tmp_path, FRAMES, load=channels(tmp_path, *signals)).leading[0]
    rerun = run_on_cube(tmp_path, FRAMES, load=channels(tmp_path, *1.1 * signals))
    assert lives_of(place)["Load 10% higher"] == pytest.approx(rerun.failure.life, rel=0.02)


def test_support_follows_the_changed_life(tmp_path):
    mesh = box("hexahedron", (12, 1, 1), high=(3, 1, 1))
    results = write_frames(tmp_path, mesh, [tension(500 * np.exp(-mesh.points[:, 0]))])
    law = {"critical_distance": 0.03, "critical_distance_exponent": -0.3}
    material = STEEL | law | {"critical_distance_life": 1e7}

    def run(scale):
        load, size = [{"frame": 1, "amplitude": scale}], {"control": "critical-distance"}
        return ff.run(job(results, material=material, load=load, size_effect=size))

    place, rerun = run(1.0).leading[0], run(1.1).fields["life"]
    life = lives_of(place)["Load 10% higher"]
    assert life == pytest.approx(rerun[place.spot.index], rel=2e-3)
    assert life > 1.05 * place.assessment.lives(np.array([1.1])).life[0]
