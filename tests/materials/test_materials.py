import csv
import re

import numpy as np
import pytest
from support import shared

import fe_fatigue as ff
from fe_fatigue.errors import InputError
from fe_fatigue.materials import library_names, load_material
from fe_fatigue.materials.curves import lives_on, power_curve, strength_at
from fe_fatigue.materials.stress_life import axial_curve, torsion_curve
from fe_fatigue.notes import Notes


def paper_rows(name, starts):
    lines = shared(f"papers/{name}.txt").read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if line.startswith(starts) and "\t" in line]


@pytest.mark.parametrize("name", library_names())
def test_library_materials_cite_a_source_and_load_in_any_case(name):
    material = load_material(name.lower())
    assert material.name == name
    assert "Table" in material.source


@pytest.mark.parametrize(
    ("column", "name", "printed"),
    [
        (1, "16MnR", "16MnR"),
        (2, "GH4169", "GH4169"),
        (3, "S460N", "S460N"),
        (4, "45 steel", "45 钢"),
        (5, "pure Ti", "Pure Ti"),
    ],
)
def test_lius_materials_are_as_printed(column, name, printed):
    axial, torsion = (
        list(map(float, row[1:])) for row in paper_rows("liu2021-equivalent-strain", printed)
    )
    m = load_material(name)
    (strength, b), (ductility, c) = m.basquin(), m.manson_coffin()[1]
    assert [m.youngs_modulus / 1e3, m.yield_strength, strength, ductility, b, c] == axial
    (strength, b), (ductility, c) = m.shear_basquin(), m.shear_manson_coffin()[1]
    assert [m.shear_modulus / 1e3, strength, ductility, b, c] == torsion
    assert m.liu_mu == float(paper_rows("liu2021-equivalent-strain", "μ\t")[0][column])


@pytest.mark.parametrize(
    "name", ["S460N-Zhao", "1050N", "1050QT", "1050IH", "16MnR-Zhao", "AISI304", "Q235B"]
)
def test_zhaos_materials_are_as_printed(name):
    text = shared("papers/zhao2016-non-proportional.txt").read_text(encoding="utf-8")
    row = re.search(rf"(?m)^{name.removesuffix('-Zhao')} (\d[\d. −]+)$", text)[1]
    row = re.sub(r"(?<= \d) (?=\d{3})", "", row).replace("−", " -")
    m = load_material(name)
    (strength, b), (ductility, c) = m.basquin(), m.manson_coffin()[1]
    found = [m.youngs_modulus / 1e3, m.yield_strength, strength, ductility, b, c]
    assert found == list(map(float, row.split()))


def test_tc4_is_as_printed():
    m = load_material("TC4")
    properties = ("Ultimate", "Tensional", "Torsional", "Fatigue ", "Elastic ", "Plastic", "Empir")
    assert [float(row[2]) for row in paper_rows("li2023-tc4-damage", properties)] == [
        *(m.ultimate_strength, m.fatigue_limit, m.torsion_fatigue_limit),
        *(*m.basquin(), *m.manson_coffin()[1]),
        *(m.youngs_modulus / 1e3, *m.poisson_ratios(), m.fatemi_socie_k),
    ]
    printed = paper_rows("li2023-tc4-damage", "1.86×")[0]
    assert [float(cell.replace("×10^{10}", "e10")) for cell in printed] == [
        *(m.chaboche_m, m.chaboche_h, m.chaboche_h_scale, m.chaboche_beta, m.chaboche_b)
    ]


def test_7075_gives_its_published_curves_in_cycles():
    m, cycles = load_material("7075-t651"), np.array([2e4, 1e6])
    axial, torsion = (curve(m, "extend", Notes()) for curve in (axial_curve, torsion_curve))
    assert strength_at(axial, cycles) == pytest.approx(888.90 * cycles**-0.10042, rel=1e-5)
    assert strength_at(torsion, cycles) == pytest.approx(688.85 * cycles**-0.12233, rel=1e-5)


@pytest.mark.parametrize("name", ["S460N", "16MnR", "45 steel", "pure Ti", "Q235B"])
def test_tensile_constants_are_chens(name):
    m = load_material(name)
    with shared("fatigue-data/tubes-strain-controlled.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["material"] == name)
    assert (m.poisson, m.ultimate_strength) == (float(row["nu"]), float(row["Su_MPa"]))


def test_ea4t_gives_its_papers_median_strengths():
    rows = paper_rows("li2019-control-volume", ("7.0×", "1.0×", "1.3×", "5.0×", "1.26×"))
    material = load_material("EA4T")
    assert len(rows) == 5
    for cycles, _, shape, _, median, _ in rows:
        strength = strength_at(power_curve(material.basquin()), float(cycles.replace("×10^", "e")))
        # The table's first row is 0.02% off its own Weibull scale.
        assert strength == pytest.approx(float(median), rel=3e-4)
        assert material.weibull_shape == float(shape)


def test_given_constants_override_the_library_and_leave_it_unchanged():
    material = load_material({"name": "s460n", "yield_strength": 460})
    assert (material.yield_strength, material.ultimate_strength) == (460, 643)
    assert "Given instead: yield_strength" in material.source
    assert load_material("S460N").yield_strength == 500


def test_a_file_and_constants_over_it(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("youngs_modulus = 70000\npoisson = 0.33\n")
    assert load_material(path).name == "mine"
    assert load_material(str(path)).elastic() == (70000, 0.33)
    assert load_material({"file": str(path), "poisson": 0.3}).elastic() == (70000, 0.3)


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ("S460", "Did you mean 'S460N', 'S460N-Zhao'"),
        ({"name": "EA4"}, "Did you mean 'EA4T'"),
        ("absent.toml", "absent.toml: cannot be read"),
        (7, "give a library name"),
        ({"file": 7}, "file"),
        ({"name": "EA4T", "file": "mine.toml"}, "Keep one"),
        ({"fatigue_strength_exponent": 0.09}, "fatigue_strength_exponent.*less than"),
        ({"youngs_modulus": 209}, "youngs_modulus.*in MPa"),
        ({"yield_strength": 500e6}, "yield_strength.*in MPa"),
        ({"poisson": float("nan")}, "poisson"),
        ({"estimate": "steel"}, "needs ultimate_strength"),
        (
            {"estimate": "brass", "ultimate_strength": 400},
            "'steel', 'aluminium', 'titanium' or 'fkm'",
        ),
        ({"estimate": "steel", "ultimate_strength": 2400}, "is beyond"),
        ({"sn_curve": [[1e3, 400]]}, "sn_curve.*at least 2"),
        ({"sn_curve": [[1e3, 400], [1e6, 400]]}, "must fall.*cut-off"),
        ({"sn_curve": [[1e3, 400], [1e3, 300]]}, "must fall"),
        ({"torsion_sn_curve": [[400, 1e3], [200, 1e6]]}, "torsion_sn_curve"),
        ({"kbm_s": True}, "should be a number"),
        ({"yeild_strength": 500}, "Did you mean 'yield_strength'"),
        ({"name": "S460N", "yield_strength": 700}, "yield_strength exceeds ultimate_strength"),
    ],
)
def test_bad_materials_are_refused(material, message):
    with pytest.raises(InputError, match=message):
        load_material(material)


def test_a_missing_constant_says_how_to_get_it():
    with pytest.raises(InputError, match=r"'S460N' has no fatigue_limit .*staircase.*\[material\]"):
        load_material("S460N").need("fatigue_limit")


def test_the_derived_cyclic_curve_agrees_with_the_strain_life_curve():
    notes = Notes()
    coefficient, exponent = load_material("S460N").cyclic_curve(notes)
    assert (969 * 2e4**-0.09 / coefficient) ** (1 / exponent) == pytest.approx(0.28 * 2e4**-0.5)
    assert "n' = b/c" in notes.assumptions[0]


@pytest.mark.parametrize("seed", range(10))
def test_curves_are_inverted_closely(seed):
    rng = np.random.default_rng(seed)
    elastic, b, plastic, c = rng.uniform([2e-3, -0.15, 0, -0.9], [2e-2, -0.03, 2, -0.4])
    cycles = 10 ** rng.uniform(0, 15, 200)
    strain = elastic * (2 * cycles) ** b + plastic * (2 * cycles) ** c
    curve = power_curve((elastic, b), (plastic, c))
    assert lives_on(curve, strain) == pytest.approx(cycles, rel=1e-5)
    assert strength_at(curve, cycles) == pytest.approx(strain, rel=1e-4)
    ends = lives_on(curve, np.array([-1, 0, 1e-30, 10, np.nan]))
    np.testing.assert_array_equal(ends, [np.inf, np.inf, np.inf, 0.5, np.nan])


def life_between(low, high, material, **options):
    stress = np.zeros((1, 2, 6))
    stress[0, :, 0] = low, high
    return ff.evaluate(stress, material=material, model="normal-stress", **options).life[0]


# Code_Aster's table W, as its tests szlz100a and szlz101a use it.
W_CYCLES = [1e6, 5e5, 2e5, 1e5, 5e4, 2e4, 1.2e4, 1e4, 5000, 2000, 1000, 500, 200, 100, 50, 20, 10]
W_STRESS = [138, 152, 165, 180, 200, 250, 295, 305, 340, 430, 540, 690, 930, 1210, 1590, 2210, 2900]
W = list(map(list, zip(W_CYCLES, W_STRESS, strict=True)))


def test_a_table_gives_code_asters_damage():
    material = {"sn_curve": W, "ultimate_strength": 850}
    assert 1 / life_between(-550, 550, material) == pytest.approx(1.0532567e-3, rel=1e-6)
    assert 1 / life_between(-500, 600, material) == pytest.approx(1.250219e-3, rel=1e-6)


def test_beyond_a_tables_ends():
    material = load_material({"name": "EA4T", "torsion_sn_curve": W, "torsion_fatigue_limit": 152})
    assert (material.shortest_tested_life, material.longest_tested_life) == (10, 1e6)
    stresses = np.array([2900**2 / 2210, 152.001, 138**2 / 152])
    extended, cut = (torsion_curve(material, rule, Notes()) for rule in ("extend", "cut-off"))
    assert lives_on(extended, stresses) == pytest.approx([5, 5e5, 2e6], rel=1e-3)
    assert lives_on(cut, stresses) == pytest.approx([5, 5e5, np.inf], rel=1e-3)


@pytest.mark.parametrize(
    ("metal", "ultimate", "basquin", "ductility"),
    [
        ("steel", 500, (750, -0.087), (0.59, -0.58)),
        ("Steel", 1030, (1545, -0.087), (0.59 * 0.75, -0.58)),
        ("aluminium", 400, (668, -0.095), (0.35, -0.69)),
        ("titanium", 1000, (1670, -0.095), (0.35, -0.69)),
    ],
)
def test_the_uniform_material_law(metal, ultimate, basquin, ductility):
    material, notes = load_material({"estimate": metal, "ultimate_strength": ultimate}), Notes()
    assert material.basquin() == pytest.approx(basquin)
    assert material.manson_coffin()[1] == pytest.approx(ductility)
    material.caveats(notes)
    assert all("estimate" in text for text in (material.name, material.source, *notes.warnings))
    assert "fatigue_strength_coefficient" in notes.warnings[0]


def test_estimates_fill_gaps_only_and_follow_an_override(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('estimate = "steel"\nultimate_strength = 500\nyield_strength = 300\n')
    material = load_material({"file": path, "ultimate_strength": 600})
    assert (material.name, material.yield_strength) == ("mine (estimate)", 300)
    assert material.fatigue_strength_coefficient == 900
    assert load_material(material.as_dict()).as_dict() == material.as_dict()
    halved = load_material({"file": path, "fatigue_strength_coefficient": 1000})
    with pytest.raises(InputError, match="no fatigue_strength_exponent"):
        halved.basquin()
