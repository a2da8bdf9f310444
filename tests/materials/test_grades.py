"""Grades by their usual names, and FKM's synthetic curves."""

import json

import numpy as np
import pytest
from jobs import STEEL, basquin_life, job, tension, write_frames
from meshes import box
from scipy.optimize import brentq

import fe_fatigue as ff
from fe_fatigue.materials import library_names, load_material
from fe_fatigue.materials.curves import power_sum
from fe_fatigue.materials.grades import grades
from fe_fatigue.materials.lookup import name_key

SPELLINGS = {
    "S235": "S235JR, s235 jr+AR, 1.0038, St37-2",
    "S355": "S355J2+N, 1.0577, S355 JR, St 52-3, EN S355K2, S355+N, S355 steel",
    "S355N": "S355NL, S355M",
    "C45+N": "C45, C45E, Ck45, 1.0503",
    "C45+QT": "C45E+QT",
    "42CrMo4+QT": "42CrMo4, 42 CrMo 4 QT, 1.7225",
    "AISI 4140": "4140, SAE 4140",
    "316L": "1.4404, AISI 316L, SS316L, X2CrNiMo17-12-2, 316L stainless steel",
    "EN-GJS-400-15": "GGG40, GGG-40, GJS-400-15",
    "EN-GJL-250": "GG25, GJL-250",
    "6061-T6": "Al 6061-T6, AA6061 T651, EN AW-6061 T6, aluminum 6061-T6",
    "EN AW-6082 T6": "6082-T6, AlSi1MgMn T6",
    "Ti-6Al-4V": "Ti6Al4V, Ti Grade 5",
    "Inconel 718": "IN718, Alloy 718, 2.4668",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_usual_spellings(name):
    assert {load_material(one).name for one in SPELLINGS[name].split(", ")} == {name}


def test_each_grade_has_one_name_says_its_basis_and_reloads():
    for grade in grades():
        assert [g.name for g in grades() if g.matches(name_key(grade.name))] == [grade.name]
        material = load_material(grade.name)
        assert material.basis == ("design" if material.is_synthetic else "median")
        again = load_material(json.loads(json.dumps(material.as_dict())))
        assert again.as_dict() == material.as_dict()
        assert again.is_synthetic == material.is_synthetic


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("6061", "EN AW-6061 T4, 6061-T6"),
        ("6082-O", "EN AW-6082 T4, EN AW-6082 T6"),
        ("42CrMo4+A", r"Choose from: 42CrMo4\+QT"),
        ("Al 1045", "neither in the library"),
        ("42CrMo5", r"Did you mean '42CrMo4\+QT', .*'fe-fatigue materials' lists all"),
        ("kryptonite", r"TOML file\. 'fe-fatigue materials' lists all"),
    ],
)
def test_another_condition_is_refused(name, message):
    with pytest.raises(ff.InputError, match=message):
        load_material(name)


def test_the_library_knows_its_metals():
    kinds = {name: load_material(name).metal for name in library_names()}
    assert all(kinds.values())
    assert (kinds["GH4169"], kinds["AISI 304"]) == ("other", "stainless-steel")
    assert load_material("Ti6Al4V").basquin() == load_material("TC4").basquin()


def test_a_grade_is_only_a_label_beside_a_curve_of_ones_own():
    own = STEEL | {"name": "S355"}
    assert load_material(own).as_dict() == own | {"source": ""}
    assert not load_material({"name": "S355", "estimate": "steel", "ultimate_strength": 500}).basis
    mixed = load_material(own | {"estimate": "fkm", "metal": "steel"})
    assert not (mixed.is_synthetic or mixed.sn_curve or mixed.fatigue_limit or mixed.basis)


def test_the_synthetic_curve_follows_the_strength():
    thick = load_material({"name": "42CrMo4", "ultimate_strength": 900, "yield_strength": 650})
    assert thick.is_synthetic
    assert (thick.fatigue_limit, thick.torsion_fatigue_limit) == pytest.approx((405, 233.685))


@pytest.mark.parametrize(
    ("name", "lives"),
    [
        ("Man-Ten", (873.46, 12003)),
        ("RQC-100", (439.76, 4644.9)),
        ("2024-T351", (523.20, 39852)),
        ("7075-T6", (1331.8, 1.6281e5)),
        ("6061-T6", (375.83, 5846.2)),
        ("A356-T6", (14.553, 695.91)),
    ],
)
def test_reference_lives(name, lives):
    terms = load_material(name).manson_coffin()
    for strain, life in zip((0.010, 0.004), lives, strict=True):
        found = brentq(lambda n, e=strain: power_sum(terms, np.array([n]))[0] - e, 1, 1e9)
        assert found == pytest.approx(life, rel=1e-4)


def lives_at(amplitudes, material, below_limit):
    stress = np.stack([tension(amplitudes), -tension(amplitudes)], axis=1)
    return ff.evaluate(stress, None, material, "normal-stress", below_limit=below_limit).life


@pytest.mark.parametrize(
    ("below_limit", "damage"),
    [("cut-off", 0.00667028), ("extend", 0.0674448), ("haibach", 0.0279944)],
)
def test_miners_variants(below_limit, damage):
    """A knee at 200 MPa. The sums are pyLife's; lives are capped at 1e12, not infinite."""
    steel = {"estimate": "fkm", "metal": "forging-steel", "ultimate_strength": 500}
    lives = lives_at([400.0, 300, 220, 180, 100], steel, below_limit)
    cycles = np.array([10, 200, 3e3, 5e4, 1e6])
    assert (cycles / lives)[lives < 1e12].sum() == pytest.approx(damage, rel=1e-5)


def test_aluminium_falls_on_to_a_second_knee():
    knee = 0.3 * 310
    lives = lives_at(knee * np.array([2, 1, 0.8, 0.73]), "6082-T6", "cut-off")
    assert lives == pytest.approx([1e6 / 32, 1e6, 1e6 / 0.8**15, 1e12], rel=1e-5)
    cycles, stress = np.log(load_material("6082-T6").torsion_sn_curve).T
    assert -np.diff(cycles) / np.diff(stress) == pytest.approx([8, 25], rel=1e-6)


@pytest.mark.parametrize("metal", [{}, {"metal": "titanium"}])
def test_the_synthetic_curve_needs_a_group(metal):
    with pytest.raises(ff.InputError, match="needs the key metal"):
        load_material({"estimate": "fkm", "ultimate_strength": 900} | metal)


def test_a_run_says_that_it_is_a_design_curve(tmp_path):
    results = write_frames(tmp_path, box("hexahedron", (2, 2, 2)), [tension([250.0])])
    outcome = ff.run(job(results, material="S355"))
    assert outcome.failure.life == pytest.approx(1e6 * (0.45 * 470 / 250) ** 5)
    assert any("design curve" in text and "16 mm" in text for text in outcome.assumptions)
    assert not any("S355" in text for text in outcome.warnings)
    outcome.write(tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert "on a design curve" in report
    assert "50% survival" not in report
    own = ff.run(job(results, material=STEEL | {"name": "S355"}))
    assert own.failure.life == pytest.approx(basquin_life(250))
