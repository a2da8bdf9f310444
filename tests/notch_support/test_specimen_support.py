"""A curve from torsion or bending holds its specimens' support, which must not count twice."""

import tomllib

import numpy as np
import pytest
from jobs import STEEL, basquin_life, tension
from made_results import reading
from meshes import bar
from part_cases import made_case
from support import needs_ccx

import fe_fatigue as ff
from fe_fatigue.materials import load_material
from fe_fatigue.materials.specimens import specimens_read
from fe_fatigue.methods.vibration.settings import Vibration
from fe_fatigue.methods.vibration.strength import strength_of
from fe_fatigue.models import find_criterion
from fe_fatigue.models.criterion import Options

SN = {key: value for key, value in STEEL.items() if "ductility" not in key}
TWISTED = SN | {"torsion_sn_curve": [[1e4, 300], [1e6, 200]]}
BENT = SN | {"specimen_loading": "bending"}
SHAFT = bar("hexahedron20", radius=5, length=10, across=4, along=2)
BOTH = ("tension", "torsion")


def bending(stress):
    return tension(stress * SHAFT.points[:, 0] / 5)


def torsion(stress):
    x, y = stress * SHAFT.points[:, :2].T / 5
    return tension(x, component=4) - tension(y, component=5)


def run(stress, material, control=None, **tables):
    tables |= {"size_effect": control} if control else {}
    with reading(SHAFT, [stress]):
        return ff.run({"results": {"file": "-"}, "material": material, "load": [{}]} | tables)


def factor(outcome):
    return outcome.fields["size_factor"][outcome.failure.index]


def said(outcome):
    return " ".join(note.text for note in outcome.notes if note.code == "specimen-support")


def n(gradient, shear=False):
    """FKM's factor for the test steel, with G from 0.1 to 1/mm."""
    return 1 + gradient**0.5 * 10 ** -(0.5 + (0.577 if shear else 1) * 900 / 2700)


@needs_ccx
def test_solved_tube_in_torsion_with_no_model_named(tmp_path, monkeypatch):
    monkeypatch.chdir(made_case("torsion-by-normal-stress", tmp_path))
    job = tomllib.loads((tmp_path / "job.toml").read_text())
    del job["analysis"]
    tested = 0.5 * (221.2 / 749.81) ** (-1 / 0.12233)
    # The tube has 20 mm and the specimens 12.5 mm, so it is weaker by 1.117 / 1.148.
    x = 10 ** -(0.05 + 0.577 * 561 / 850)
    weaker = (1 + (2 / 20) ** 0.5 * x) / (1 + (2 / 12.5) ** 0.5 * x)
    found = ff.run(job)
    assert found.failure.life == pytest.approx(tested * weaker ** (1 / 0.12233), rel=0.1)
    assert "1.148" in said(found)
    job["material"]["specimen_diameter"] = 20
    assert ff.run(job).failure.life == pytest.approx(tested, rel=0.1)


@pytest.mark.parametrize(
    ("control", "constants"),
    [
        ({"control": "gradient"}, {}),
        ({"control": "critical-distance", "critical_distance": 1.0}, {}),
        ({"control": "critical-distance"}, {"critical_distance": 1.0}),
        (
            {"control": "critical-distance"},
            {
                "critical_distance": 0.3,
                "critical_distance_exponent": -0.3,
                "critical_distance_life": 1e7,
            },
        ),
        ({"control": "strain-energy", "control_radius": 0.5}, {}),
    ],
)
def test_specimen_has_the_life_of_its_own_curve(control, constants):
    own, elastic = constants | {"specimen_diameter": 10}, {"analysis": {"notch": "none"}}
    twisted = run(torsion(250), TWISTED | own, control, **elastic)
    on_curve = 1e4 * (300 / 250) ** (np.log(100) / np.log(300 / 200))
    assert twisted.failure.life == pytest.approx(on_curve, rel=0.05)
    assert "in torsion, of 10 mm" in said(twisted)
    # At this stress the bar yields, as the specimens did. Their curve holds that too.
    bent = run(bending(500), BENT | own, control)
    assert bent.failure.life == pytest.approx(basquin_life(500), rel=0.05)


def test_specimen_in_tension_with_torsion_gets_no_factor():
    found = run(torsion(150) + tension([250]), TWISTED | {"specimen_diameter": 10})
    assert factor(found) == pytest.approx(1, abs=0.003)


def test_support_is_relative_to_the_specimens():
    thin, thick = (run(bending(300), BENT | {"specimen_diameter": d}) for d in (4, 16))
    assert factor(thin) == pytest.approx(n(0.2) / n(0.5), rel=1e-3)
    assert factor(thick) == pytest.approx(n(0.2) / n(0.125), rel=1e-3)
    pulled = run(tension([300]), BENT | {"specimen_diameter": 4})
    assert pulled.failure.life == pytest.approx(basquin_life(300 * n(0.5)), rel=1e-3)


def test_assumed_diameter_takes_no_factor_below_one():
    found = run(torsion(220), TWISTED)
    assert factor(found) == 1
    assert f"{n(2 / 7.5, shear=True):.3f}" in said(found)
    assert "specimen_diameter" in said(found)


def test_curves_for_uniform_stress_keep_the_whole_support():
    bent = run(bending(300), TWISTED)
    assert factor(bent) == pytest.approx(n(0.2), rel=1e-3)
    synthetic = {"estimate": "fkm", "metal": "steel", "ultimate_strength": 900}
    twisted = run(torsion(300), synthetic)
    assert factor(twisted) == pytest.approx(n(0.2, shear=True), rel=3e-3)
    assert not said(bent) + said(twisted)


@pytest.mark.parametrize(
    ("material", "model", "tests"),
    [
        ("7075-T651", "shear-stress", BOTH),
        ("7075-T651", "wang-shang", BOTH),
        ("7075-T651", "dang-van", BOTH),
        ("7075-T651", "von-mises", None),
        ({"name": "7075-T651", "findley_k": 0.2}, "findley", None),  # it reads the axial limit
        ("TC4", "li-chaboche", BOTH),
        ("16MnR", "fatemi-socie", ("torsion",)),
        ({"name": "16MnR", "fatemi_socie_k": 0.8}, "fatemi-socie", BOTH),
        ("16MnR", "swt", None),
        ("S460N", "fatemi-socie", None),  # its torsion curve is the axial one over √3
        ("S355J2", "shear-stress", None),
        ({"name": "S355J2", "torsion_fatigue_limit": 130}, "crossland", BOTH),
        ({"name": "S355J2", "specimen_loading": "bending"}, "shear-stress", None),
        ("EA4T", "normal-stress", ("bending",)),
        (TWISTED | BENT, "shear-stress", ("bending", "torsion")),
    ],
)
def test_only_the_tested_curves_that_a_model_reads_count(material, model, tests):
    found = specimens_read(load_material(material), find_criterion(model).calibrate, Options())
    assert (found and found.tests) == tests


@pytest.mark.parametrize(("stress", "tests"), [("shear", ("torsion",)), ("von-mises", None)])
def test_curves_of_random_vibration(stress, tests):
    settings = Vibration.model_construct(stress=stress)
    found = specimens_read(load_material("7075-T651"), strength_of, settings, Options(), False)
    assert (found and found.tests) == tests
