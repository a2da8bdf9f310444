"""A checker with only `explain --json` gets the map's life, by the formulas that it prints."""

import json
import math

import numpy as np
import pytest
from jobs import STEEL, WEIBULL, job, write_frames
from meshes import box
from scipy.optimize import brentq

import fe_fatigue as ff
from fe_fatigue.cli import app
from fe_fatigue.explaining.criteria import MODELS, QUANTITIES

MESH = box("hexahedron")
FALL = 0.6  # of the stress, over the block's 1 mm
AXIAL = STEEL | {"metal": "steel", "fatigue_limit": 280, "poisson": 0.3}
BOTH = AXIAL | {
    "torsion_fatigue_limit": 180,
    "shear_fatigue_strength_coefficient": 620,
    "shear_fatigue_strength_exponent": -0.085,
    "shear_fatigue_ductility_coefficient": 0.6,
    "shear_fatigue_ductility_exponent": -0.5,
}
SUPPORTS = {
    "none": ({"control": "none"}, {}, set()),
    "gradient": ({"control": "gradient"}, {}, {"G", "aG", "bG", "n"}),
    "distance": ({"control": "critical-distance", "critical_distance": 0.2}, {}, {"L", "Δσx"}),
    "distance by life": (
        {"control": "critical-distance"},
        {"critical_distance": 0.1, "critical_distance_exponent": -0.2}
        | {"critical_distance_life": 1e7, "specimen_diameter": 5},
        {"NL", "Δσx"},
    ),
    "energy": ({"control": "strain-energy", "control_radius": 0.2}, {}, {"Rc", "W"}),
    "surface": ({"survival": 0.9}, WEIBULL, {"A", "Ps"}),
    "volume": ({"control": "volume"}, WEIBULL | {"weibull_location": 100}, {"A", "σs"}),
}
FUNCTIONS = {"ln": math.log, "log10": math.log10, "sqrt": math.sqrt}


def work_out(lines, known):
    """Take only the givens. Each other value comes from its formula, and must be as printed."""
    for line in lines:
        value = math.inf if line["value"] is None else line["value"]
        if line["formula"]:
            value = evaluate(line["formula"], known)
            assert value == pytest.approx(line["value"], rel=3e-3, abs=1e-9), line
        assert line["meaning"]
        known[line["symbol"]] = value
    return known


def evaluate(formula, known):
    for sign, python in {"×": "*", "−": "-", "^": "**", "√": "sqrt"}.items():
        formula = formula.replace(sign, python)
    if not formula.startswith("P = "):
        return eval(formula, FUNCTIONS | known)

    def excess(log_life):
        return eval(formula[4:], FUNCTIONS | known | {"N": math.exp(log_life)}) - known["P"]

    return math.exp(brentq(excess, -1, 200))


@pytest.fixture
def checked(tmp_path, capsys):
    def check(model, material=BOTH, stress=(0, 0, 330, 0, 130, 0), **tables):
        field = np.outer(1 - FALL * MESH.points[:, 0], stress)
        tables.setdefault("load", [{"amplitude": 1.0, "mean": 0.3}])
        outcome = ff.run(job(write_frames(tmp_path, MESH, [field]), model, material, **tables))
        outcome.write(tmp_path / "out", report=False)
        capsys.readouterr()
        app(["explain", str(tmp_path / "out"), "--json"], standalone_mode=False)
        walk = json.loads(capsys.readouterr().out)
        sheets = walk["by_hand"]
        events = [
            work_out(one["factors"] + one["parameter"] + one["life"], {})
            for one in sheets["events"]
        ]
        damage = {f"D{k}": one.get("D") for k, one in enumerate(events, 1)}
        lines = [line for line in sheets["sum"] if line["symbol"] not in damage]
        life = work_out(lines, events[0] | damage)["life"]
        assert life == pytest.approx(outcome.failure.life, rel=3e-3) and 10 < life < 1e11
        return events[0], walk

    return check


@pytest.mark.parametrize("support", SUPPORTS)
@pytest.mark.parametrize("model", MODELS)
def test_each_model_with_each_support(checked, model, support):
    settings, constants, symbols = SUPPORTS[support]
    known, _ = checked(model, BOTH | constants, size_effect=settings, analysis={"notch": "none"})
    assert symbols <= known.keys()
    if "G" in known:
        assert known["G"] == pytest.approx(FALL)
    if "Δσx" in known:
        assert known["Δσx"] / known["Δσ0"] == pytest.approx(1 - FALL * known["x"], rel=1e-3)
    if "NL" in known:
        assert known["NL"] == pytest.approx(known["N"], rel=3e-3)
    if "n" in known and model in ("shear-stress", "fatemi-socie", "findley"):
        assert known["ns"] > 1
    # Where K acts before the plane is read, the plane's quantities follow from the solver's stress.
    radius = math.hypot(165, 130) / known["K"]
    if model == "shear-stress":
        assert known["τa"] == pytest.approx(radius, rel=1e-3)
    if model == "fatemi-socie":
        assert known["γa"] == pytest.approx(radius * 2.6 / 200_000, rel=1e-3)


@pytest.mark.parametrize(
    ("rule", "mean"),
    [(rule, 0.5) for rule in ("none", "goodman", "gerber", "morrow", "swt", "fkm")]
    + [("fkm", 1.2), ("fkm", -0.4), ("goodman", -0.4)],
)
def test_mean_stress_rules(checked, rule, mean):
    load = [{"amplitude": 0.7, "mean": mean}]
    checked("normal-stress", analysis={"mean_stress": rule}, load=load)


@pytest.mark.parametrize("below", ["haibach", "extend"])
@pytest.mark.parametrize("stress", [(0, 0, 0, 0, 150, 0), (90, 120, 300, 0, 0, 0)])
@pytest.mark.parametrize("material", [AXIAL, BOTH])
def test_shear_stress_from_torsion_to_past_tension(checked, material, stress, below):
    checked("shear-stress", material, stress, analysis={"below_limit": below})


def test_axial_form_on_a_rough_surface_that_yields(checked):
    surface = {"roughness": 25, "notch_factor": 2, "treatment_factor": 1.1}
    known, _ = checked("fatemi-socie", AXIAL, surface=surface, analysis={"notch": "neuber"})
    assert {"KR", "νp"} <= known.keys()


@pytest.mark.parametrize("model", MODELS)
def test_events(checked, model):
    events = [
        {"name": "high", "repeats": 3, "load": [{"amplitude": 1.1}]},
        {"name": "low", "repeats": 50, "load": [{"amplitude": 0.7, "mean": 0.6}]},
    ]
    checked(model, load=[], event=events, size_effect={"control": "gradient"})


@pytest.mark.parametrize("model", MODELS)
def test_every_cycle_of_a_history(checked, tmp_path, model):
    (tmp_path / "road.csv").write_text("force\n1.2\n-0.9\n1\n-1.1\n1.1\n-0.7\n")
    known, walk = checked(model, load=[{"history": tmp_path / "road.csv"}])
    (sheets,), damage = walk["by_hand"]["events"], 0
    for cycle in walk["cycles"]["most_damaging"]:
        own = known | {QUANTITIES[name][0]: cycle[name] for name in cycle.keys() & QUANTITIES}
        for line in sheets["parameter"] + sheets["life"]:
            if line["formula"]:
                own[line["symbol"]] = evaluate(line["formula"], own)
        damage += cycle["count"] / own["N"]
    assert len(walk["cycles"]["most_damaging"]) == 3
    assert 1 / damage == pytest.approx(walk["life"], rel=1e-3)


def test_text_has_every_line(checked, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    (sheets,) = checked("shear-stress", size_effect={"control": "gradient"})[1]["by_hand"]["events"]
    app(["explain", str(tmp_path / "out")], standalone_mode=False)
    text = capsys.readouterr().out
    for line in sheets["factors"] + sheets["parameter"] + sheets["life"]:
        assert f"= {line['value']:.6g}" in text and line["meaning"] in text
        assert (line["formula"] or "") in text
    assert "torsion (MPa)" in text and "intercept" not in text
