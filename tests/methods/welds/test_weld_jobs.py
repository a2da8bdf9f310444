"""Welds through `ff.run`: each kind of load against a hand value, and the one verdict."""

import csv
import json
import math

import numpy as np
import pytest
from flat_meshes import sheet
from histories import channels
from jobs import STEEL, basquin_life, tension, write_frames
from made_results import reading, with_sets
from meshes import box
from support import shared

import fe_fatigue as ff
from fe_fatigue.assessment.what_if import what_ifs
from fe_fatigue.cli.verdict import show_verdict

PLATE = box("hexahedron", (10, 4, 2), high=(40, 40, 10))
X, Y, Z = PLATE.points.T
# At the toe, x = 8 on the top face, this is 0.5 at y = 0 and 1 at y = 40.
UNIT = tension((1.08 - X / 100) * (0.5 + Y / 80), 0)
CURVE = {"curve": {"fat": 100}, "miner_sum": 1}
TOE = {"name": "toe", "toe": [[8, 0, 10], [8, 40, 10]], "direction": "x", "thickness": 10} | CURVE
NOMINAL = {"name": "all", "method": "nominal"} | CURVE
SINE = {"load": [{"frame": 1, "amplitude": 50, "mean": 300}]}
FLAT = [[50, 4.0], [150, 4.0]]  # 20 MPa rms
CROSSINGS = math.sqrt((150**3 - 50**3) / 300)


def cycles(stress_range):
    return 2e6 * (100 / stress_range) ** 3


def loads(folder):
    """Each with its life."""
    history = channels(folder, [0, 100, 20, 70, 0])
    within = [{"frame": 1, "amplitude": 40, "mean": 50}]
    events = [{"load": history, "repeats": 3}, {"load": within}]
    shaken = {
        "dwell": {"dwell": {"frequency": 25, "amplitude": 50}},
        "sweep": {"sweep": [[20, 50], [60, 50]], "hz_per_second": 1},
        "random": {"psd": FLAT},
    }
    vibration = {key: {"input": [{"frame": 1} | one]} for key, one in shaken.items()}
    vibration["random"]["method"] = "narrow-band"
    one_history = 1 / cycles(100) + 1 / cycles(50)
    rayleigh = cycles(2 * math.sqrt(2) * 20) / math.gamma(2.5)
    return {
        "sinusoid": (SINE, cycles(100)),
        "two sinusoids": (
            {"load": [{"frame": 1, "amplitude": 30}, {"frame": 1, "amplitude": 40, "phase": 90}]},
            cycles(100),
        ),
        "sequence": ({"sequence": {"frames": [2, 3], "counted": False}}, cycles(150)),
        "history": ({"load": history}, 1 / one_history),
        "events": ({"event": events}, 1 / (3 * one_history + 1 / cycles(80))),
        "dwell": ({"vibration": vibration["dwell"]}, cycles(100) / 25),
        "sweep": ({"vibration": vibration["sweep"]}, cycles(100) / 40),
        "random": ({"vibration": vibration["random"]}, rayleigh / CROSSINGS),
    }


def run(*welds, stress=UNIT, mesh=PLATE, **tables):
    with reading(mesh, [stress, 100 * stress, -50 * stress]):
        return ff.run({"results": {"file": "unused"}, "weld": list(welds)} | tables)


KINDS = "sinusoid,two sinusoids,sequence,history,events,dwell,sweep,random"


@pytest.mark.parametrize("kind", KINDS.split(","))
@pytest.mark.parametrize(("weld", "peak"), [(TOE, 1.0), (NOMINAL, 1.08)], ids=["toe", "nominal"])
def test_each_kind_of_load_gives_the_hand_value(kind, weld, peak, tmp_path):
    tables, life = loads(tmp_path)[kind]
    found, life = run(weld, **tables), life / peak**3
    failure = found.failure
    assert failure.life == pytest.approx(life, rel=3e-3)
    reserve = (life / found.job.analysis.design_life) ** (1 / 3)
    assert failure.safety_factor == pytest.approx(reserve, rel=2e-3)
    assert found.fields["life"][failure.index] == np.nanmin(found.fields["life"]) == failure.life
    assert found.fields["node_id"][failure.index] == failure.node == found.hot_spots[0].node
    assert (failure.weld, failure.position[1]) == (weld["name"], pytest.approx(40))
    assert (found.life_unit == "seconds") == ("vibration" in tables)


def test_read_outs_extrapolate_to_the_toe():
    (seam,) = run(TOE, **SINE).seams
    assert seam.readout_distances == pytest.approx((4, 10))
    assert seam.readout_stresses == pytest.approx((96, 90))
    assert seam.extrapolated == pytest.approx(100, rel=1e-3)
    assert seam.stress_range == pytest.approx(50 + seam.points[:, 1] * 1.25, rel=1e-3)


def with_metal(spike, far, **tables):
    """Amplitudes of 50 MPa, with others at the toe's nodes and at the plate's far corner."""
    stress = np.where((X == 8) & (Z == 10), spike, np.where((X == 40) & (Y == 0), far, 50))
    plain = {"analysis": {"model": "normal-stress"}, "size_effect": {"control": "none"}}
    load = {"load": [{"frame": 1}], "material": STEEL}
    return run(TOE, stress=tension(stress, 0), **plain | load | tables)


def test_singular_toe_is_left_out_of_the_parent_metal():
    found = with_metal(spike=900, far=60)
    assert (found.failure.weld, found.failure.life) == ("toe", pytest.approx(cycles(100), 1e-3))
    assert np.nanmin(found.fields["life"]) == found.failure.life
    assert "weld-nodes-left-out" in {note.code for note in found.notes}


def test_weld_and_parent_metal_share_one_ranked_list():
    found = with_metal(spike=900, far=400)
    assert [(spot.id, spot.weld) for spot in found.hot_spots] == [(1, None), (2, "toe")]
    assert found.failure.life == pytest.approx(basquin_life(400), rel=1e-3)
    assert found.failure.weld is None
    assert found.failure.safety_factor == min(spot.safety_factor for spot in found.hot_spots)
    for number, spot in enumerate(found.hot_spots):
        at = {name: found.fields[name][spot.index] for name in ("hot_spot", "life", "weld")}
        assert at == {"hot_spot": spot.id, "life": spot.life, "weld": number}


def test_finish_of_the_parent_metal_leaves_the_weld_alone():
    rough = {"treatment_factor": 0.8, "residual_stress": 100}
    plain, found = with_metal(900, 400), with_metal(900, 400, surface=rough)
    assert found.failure.life < plain.failure.life
    assert found.seams[0].life == pytest.approx(plain.seams[0].life)


def test_each_weld_has_its_own_hot_spots():
    stress = tension(100 + 40 * np.abs(Y - 20) / 20 + Y / 10, 0)
    weaker = TOE | {"name": "weak", "toe": [[20, 10, 10], [20, 20, 10]], "curve": {"fat": 50}}
    found = run(TOE, weaker, stress=stress, load=[{"frame": 1}])
    assert [spot.weld for spot in found.hot_spots] == ["weak", "toe", "toe"]
    lives = [cycles(2 * 242), cycles(288), cycles(280)]
    assert [spot.life for spot in found.hot_spots] == pytest.approx(lives, rel=1e-3)


def test_nominal_stress_keeps_to_its_set_and_to_the_exclusions():
    mesh = with_sets(PLATE, SEAM=np.flatnonzero(X == 8), END=np.flatnonzero(Y > 20))
    found = run(NOMINAL | {"sets": ["seam"]}, mesh=mesh, geometry={"exclude": "END"}, **SINE)
    assert found.failure.life == pytest.approx(cycles(75))


def test_missing_stress_at_a_weld_is_reported():
    stress = np.where((Y == 40)[:, None], np.nan, UNIT)
    found = run(NOMINAL, stress=stress, **SINE)
    assert found.failure.life == pytest.approx(cycles(108 * 0.875))
    assert found.notes.warns_of("missing-results")


@pytest.mark.parametrize("metal", [{}, {"material": STEEL}], ids=["alone", "with metal"])
@pytest.mark.parametrize("kind", ["history", "random"])
def test_summary_says_design_curve_and_its_job_reruns(metal, kind, tmp_path, capsys):
    job = {"results": write_frames(tmp_path, PLATE, [UNIT]), "weld": [TOE]}
    found = ff.run(job | loads(tmp_path)[kind][0] | metal)
    found.write(tmp_path / "out", report=kind == "history" and not metal, frd=True)
    summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    assert [(one["name"], one["basis"]) for one in summary["welds"]] == [("toe", "design")]
    assert summary["hot_spots"][0]["weld"] == summary["failure"]["weld"] == "toe"
    with (tmp_path / "out/hot_spots.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["weld"] == "toe"
    again = ff.run(summary["job"])
    assert again.hot_spots == found.hot_spots
    assert again.job.as_dict() == summary["job"]
    show_verdict(found)
    assert "design curves" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("welds", "tables", "message"),
    [
        ([], SINE, "'material' is missing"),
        ([TOE, TOE], SINE, "two welds of the same name"),
        ([TOE], SINE | {"surface": {"roughness": 50}}, "never acts on a weld"),
        ([TOE], SINE | {"size_effect": {"survival": 0.9}}, "never acts on a weld"),
        ([TOE], SINE | {"analysis": {"mean_stress": "goodman"}}, "mean_stress has no meaning"),
        ([TOE], SINE | {"geometry": {"exclude": {"box": [[0] * 3, [9] * 3]}}}, "exclude has no"),
    ],
)
def test_keys_that_would_change_nothing_are_refused(welds, tables, message):
    with pytest.raises(ff.InputError, match=message):
        run(*welds, **tables)


@pytest.mark.parametrize("source", [{"base": "z"}, {"force": "z", "node": 618}])
def test_modes_are_driven_on_the_whole_model(source):
    """A run of plain metal gives the rms and frequency."""
    shaking = source | {"psd": [[20, 0.01], [2000, 0.01]]}
    vibration = {"method": "narrow-band", "damping": 0.02, "input": [shaking]}
    job = {"results": {"file": shared("specs/data/beam_modes.frd")}, "vibration": vibration}
    found = ff.run(job | {"weld": [NOMINAL]})
    plain = ff.run(job | {"material": STEEL, "vibration": vibration | {"stress": "normal"}})
    rms, frequency = (
        plain.fields[k][found.failure.index] for k in ("rms_stress", "mean_frequency")
    )
    life = cycles(2 * math.sqrt(2) * rms) / math.gamma(2.5) / frequency
    assert found.failure.life == pytest.approx(life, rel=3e-3)


@pytest.mark.parametrize(("frames", "warns"), [([1, 2], False), ([2, 4], True)])
def test_sequence_that_starts_loaded_is_doubted(frames, warns):
    with reading(PLATE, [UNIT, 100 * UNIT, -UNIT, 150 * UNIT]):
        job = {"results": {"file": "unused"}, "weld": [TOE], "sequence": {"frames": frames}}
        assert ff.run(job).notes.warns_of("starts-loaded") == warns


@pytest.mark.parametrize(("xz", "warns"), [(0, False), (1, True)])
def test_unnamed_shear_order_is_doubted_where_it_matters(xz, warns, tmp_path):
    results = write_frames(tmp_path, PLATE, [np.array([1, 0, 0, 0, 0, xz])])
    found = ff.run({"results": results, "weld": [NOMINAL]} | SINE)
    assert found.notes.warns_of("shear-order") == warns


@pytest.mark.parametrize(("amplitude", "warns"), [(280, False), (300, True)])
def test_life_below_the_curves_range_is_doubted(amplitude, warns):
    found = run(TOE, load=[{"frame": 1, "amplitude": amplitude}])
    assert found.notes.warns_of("curve-extrapolated") == (cycles(2 * amplitude) < 1e4) == warns


def test_toe_on_shells_is_one_line_with_the_worse_face():
    mesh = sheet("quad", (10, 4), high=(40, 40), role="shell")
    y, toe = mesh.points[:, 1], TOE | {"toe": [[8, 0, 0], [8, 40, 0]]}
    with reading(mesh, [tension(1 - y / 80, 0)], [tension(0.4 + y / 50, 0)]):
        found = ff.run({"results": {"file": "unused"}, "weld": [toe]} | SINE)
    (seam,), along = found.seams, found.seams[0].distance
    assert (np.diff(along) > 0).all()
    assert seam.stress_range == pytest.approx(100 * np.maximum(1 - along / 80, 0.4 + along / 50))
    assert [spot.life for spot in found.hot_spots] == pytest.approx([cycles(120), cycles(100)])
    assert seam.life[seam.worst] == found.failure.life == np.nanmin(found.fields["life"])


def explained(outcome):
    return outcome.critical.explain(outcome.failure.safety_factor)


def test_explained_cycles_and_curve_give_the_hand_values(tmp_path):
    outcome = run(TOE | {"partial_factor": 1.25, "miner_sum": 0.5}, **loads(tmp_path)["history"][0])
    shown = explained(outcome)
    counted, order = shown.rainflow, np.argsort(shown.rainflow.ranges)
    assert counted.ranges[order] == pytest.approx([50, 100])
    assert counted.means[order] == pytest.approx([45, 50])
    assert counted.damage[order] == pytest.approx([2 / cycles(62.5), 2 / cycles(125)])
    life, size = shown.curve.point
    assert life == pytest.approx(1 / counted.damage.sum())
    assert shown.curve.lives == pytest.approx(life * (size / shown.curve.median) ** 3)
    ratios = {one.change: one.ratio for one in what_ifs(outcome.leading[0], shown)}
    assert ratios["Load 10% higher"] == pytest.approx(1.1**-3)
    others = {change: one.lives().life[0] / life for change, one in shown.alternatives}
    assert others == pytest.approx(
        {"Weld without its partial factor": 1.25**3, "Weld with a Miner sum of 1": 2}
    )


@pytest.mark.parametrize(("component", "name"), [(0, "normal"), (3, "shear")])
def test_spectrum_is_that_of_the_stress_that_is_counted(component, name, tmp_path):
    stress = np.outer(np.ones(len(X)), np.eye(6)[component] + 2 * np.eye(6)[1])
    outcome = run(TOE, stress=stress, **loads(tmp_path)["random"][0])
    (response,) = explained(outcome).shaking.responses
    assert response.quantity.startswith(name)
    assert response.values == pytest.approx(4.0)  # the stress along the weld adds nothing
    assert outcome.hot_spots[0].mode_shares == {"frame 1": 1.0}


def test_events_shares_add_up_with_the_cycle_between_them():
    events = [{"load": [{"frame": 1, "amplitude": 25, "mean": mean}]} for mean in (25, 75)]
    shares = [share for _, _, share in explained(run(TOE, event=events)).events]
    assert shares == pytest.approx([1 / 9, 1 / 9, 7 / 9])  # 100 MPa in place of one of 50 MPa


@pytest.mark.parametrize(("factor", "severity"), [(1.05, "warning"), (1.5, "assumption")])
def test_elements_at_the_rules_limit_draw_a_warning_if_the_margin_is_small(factor, severity):
    mesh = box("hexahedron", (10, 4, 2), high=(40, 40, 10))
    mesh.points[:, 2] *= 1 + np.maximum(8 - X, 0) / 10  # a fillet behind the toe
    load = [{"frame": 1, "amplitude": 50 / factor}]
    outcome = run(TOE, mesh=mesh, load=load, analysis={"design_life": 2e6})
    found = {note.code: note.severity for note in outcome.notes}
    assert outcome.failure.safety_factor == pytest.approx(factor, rel=0.01)
    assert found["weld-read-out-at-toe-element"] == severity


@pytest.mark.parametrize("kind", [*KINDS.split(","), "profiles"])
@pytest.mark.parametrize("weld", [TOE, NOMINAL], ids=["toe", "nominal"])
def test_every_load_is_explained_with_its_own_life(kind, weld, tmp_path):
    profiles = [{"duration": 60, "input": [{"frame": k, "psd": FLAT}]} for k in (1, 3)]
    tables = {"vibration": {"profile": profiles}}
    outcome = run(weld, **(tables if kind == "profiles" else loads(tmp_path)[kind][0]))
    shown = explained(outcome)
    life, size = shown.curve.point
    assert life == pytest.approx(outcome.failure.life)
    assert shown.curve.lives[shown.curve.median == size] == pytest.approx([life])
    assert sum(share for _, _, share in shown.events) == pytest.approx(int(bool(shown.events)))
    assert (shown.shaking is not None) == (kind in ("random", "profiles"))


def test_each_channel_is_tried_alone_and_left_out(tmp_path):
    load = channels(tmp_path, [0, 60, 0, 30, 0], [0, 40, 0, 20, 0])
    found = explained(run(TOE, load=[one | {"frame": 1} for one in load])).channels
    assert [one.alone for one in found] == pytest.approx([0.6**3, 0.4**3])
    assert [one.without for one in found] == pytest.approx([0.4**3, 0.6**3])
