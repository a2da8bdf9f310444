"""FKM's support factor: the rule, and its place in a run."""

from dataclasses import replace

import numpy as np
import pytest
from flat_meshes import sheet
from jobs import STEEL, WEIBULL, basquin_life, tension
from kirsch import hole
from made_results import run_made
from meshes import bar, box

from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material
from fe_fatigue.materials.groups import GROUPS
from fe_fatigue.notch_support.siebel_stieler import has_gradient_rule, support_factor

METAL = STEEL | {"metal": "steel"}
GRADIENT = {"size_effect": {"control": "gradient"}}
# Metal, Rm, G, shear, and n as pyLife 2.3.1 gives it.
REFERENCE = [
    ("grey-iron", 210, 0.5, 0, 1.68212),
    ("steel", 473, 0.172, 0, 1.08762),
    ("steel", 900, 0.05, 0, 1.02321),
    ("steel", 900, 4, 0, 1.20758),
    ("steel", 900, 0.5, 1, 1.14360),
    ("cast-steel", 500, 0.8, 0, 1.28284),
    ("nodular-iron", 400, 2, 0, 1.79480),
    ("aluminium", 310, 1.5, 0, 1.42591),
    ("cast-aluminium", 240, 0.3, 0, 1.51708),
]


def metal(kind, strength):
    return Material(name="test", metal=kind, ultimate_strength=strength)


@pytest.mark.parametrize(("kind", "strength", "gradient", "shear", "expected"), REFERENCE)
def test_reference_values(kind, strength, gradient, shear, expected):
    found = support_factor(metal(kind, strength), gradient, shear)
    assert found == pytest.approx(expected, abs=6e-6)


def test_factor_is_bounded():
    found = support_factor(metal("steel", 1350), [-1, 0, np.nan, 100, 1e4, np.inf])
    assert found == pytest.approx([1, 1, 1] + [1 + 10**-0.5] * 3)


def test_bent_bar_lives_longer():
    mesh = bar("hexahedron", radius=4, length=16)
    run = run_made(mesh, [tension(100 * mesh.points[:, 0])], material=METAL, **GRADIENT)
    n = 1 + 0.25**0.5 * 10 ** -(0.5 + 900 / 2700)
    assert run.failure.life == pytest.approx(basquin_life(400 / n), rel=1e-4)
    assert not {"gradient-beyond-rule", "mesh-too-coarse-for-gradient"} & codes(run)


def codes(run):
    return {note.code for note in run.notes if note.severity == "warning"}


@pytest.mark.parametrize(
    ("change", "remedy"),
    [({"metal": "titanium"}, "critical-distance"), ({"ultimate_strength": None}, "Give it under")],
)
def test_metal_without_a_rule_is_refused(change, remedy):
    material = {key: value for key, value in (METAL | change).items() if value is not None}
    assert has_gradient_rule(Material(**METAL))
    assert not has_gradient_rule(Material(**material))
    with pytest.raises(InputError, match=remedy):
        run_made(bar("hexahedron"), [tension([100])], material=material, **GRADIENT)


@pytest.mark.parametrize("kind", GROUPS)
def test_pylife_agrees(kind):
    rule = pytest.importorskip("pylife.strength.fkm_linear.fkm_functions").F.stieler_support
    group = GROUPS[kind]
    for gradient in np.geomspace(0.003, 99, 12):
        for shear, share in enumerate([1, group.shear_ratio]):
            given = share, group.a_gradient, group.b_gradient, gradient, 430
            expected = rule(*np.array(given, dtype=float)[:, None])
            assert support_factor(metal(kind, 430), gradient, shear) == pytest.approx(expected[0])


def at_hole(first=0.1, scale=1.0, material=METAL, **tables):
    mesh, stress = hole("quad8", first)
    mesh.points *= scale
    geometry = {"symmetry_planes": ["x=0", "y=0"], "thickness": 1} | tables.pop("geometry", {})
    mesh.sets["NEAR"] = np.flatnonzero(np.hypot(*mesh.points.T[:2]) < 4 * scale)
    return run_made(mesh, [130 * stress], material=material, geometry=geometry, **tables)


def test_factor_is_one_below_the_surface():
    mesh = bar("hexahedron", radius=4)
    run = run_made(mesh, [tension(100 * mesh.points[:, 0])], material=METAL, **GRADIENT)
    inside = (np.hypot(*mesh.points.T[:2]) < 3.9) & (np.abs(mesh.points[:, 2]) < 1.9)
    assert (run.fields["size_factor"][inside] == 1).all()
    assert (run.fields["size_factor"][~inside & (mesh.points[:, 0] != 0)] > 1).all()


def test_doubtful_gradient_is_told_only_where_it_can_govern():
    coarse, steep = "mesh-too-coarse-for-gradient", "gradient-beyond-rule"
    assert not {coarse, steep} & codes(at_hole(**GRADIENT))
    assert coarse in codes(at_hole(first=0.6, **GRADIENT))
    assert coarse not in codes(at_hole(first=0.6, geometry={"exclude": ["NEAR"]}, **GRADIENT))
    assert steep in codes(at_hole(scale=0.01, **GRADIENT))


@pytest.mark.parametrize("bottom", [-400, 0, 400])
def test_shell_has_the_gradient_between_its_sides(bottom):
    shell = {"bottoms": [tension([bottom], 0)], "material": METAL, **GRADIENT}
    mesh, top = sheet("quad", high=(20, 20), role="shell"), [tension([400], 0)]
    run = run_made(mesh, top, geometry={"thickness": 4}, **shell)
    n = 1 + ((1 - bottom / 400) / 4) ** 0.5 * 10 ** -(0.5 + 900 / 2700)
    assert run.failure.life == pytest.approx(basquin_life(400 / n), rel=1e-4)
    run = run_made(mesh, top, **shell)
    assert run.failure.life == pytest.approx(basquin_life(400), rel=1e-4)
    assert "support-not-measured" in codes(run)


def test_sharp_notch_without_support_is_told():
    code = "notch-without-support"
    assert code in codes(at_hole())
    assert code not in codes(at_hole(scale=50))
    assert code not in codes(at_hole(size_effect={"control": "none"}))
    assert code not in codes(at_hole(**GRADIENT))
    assert code not in codes(at_hole(material=METAL | WEIBULL))
    assert code not in codes(at_hole(material=METAL | {"metal": "titanium"}))
    wire = bar("hexahedron")  # steep, but smooth
    assert code not in codes(run_made(wire, [tension(400 * wire.points[:, 0])], material=METAL))


def test_end_of_a_plain_tube_is_no_notch():
    wall = box("hexahedron", (1, 12, 2), (9, 0, 0), (10, np.pi, 10))
    radius, angle, z = wall.points.T
    points = 0.2 * np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    stress = tension(40 * radius * (1 + 1e-3 * z - 1e-3 * (angle - np.pi / 2) ** 2))
    weak = METAL | {"metal": "aluminium", "ultimate_strength": 560, "yield_strength": 500}
    run = run_made(replace(wall, points=points), [stress], material=weak)
    assert run.failure.position == pytest.approx((0, 2, 2), abs=1e-9)
    assert "notch-without-support" not in codes(run)


def test_unsupported_core_is_told_only_if_it_is_really_worse():
    mesh, stress = hole("hexahedron", first=0.02, around=6, layers=4)
    tables = {"geometry": {"symmetry_planes": ["x=0", "y=0"]}, "material": METAL, **GRADIENT}
    assert "shorter-life-inside" not in codes(run_made(mesh, [130 * stress], **tables))
    stress[(mesh.points[:, 2] == 0.2) & np.isclose(mesh.points[:, 1], 1.02**2)] *= 1.5
    assert "shorter-life-inside" in codes(run_made(mesh, [130 * stress], **tables))


def test_a_coarse_mesh_draws_one_warning():
    warned = {n.code for n in at_hole(first=0.6, **GRADIENT).notes if n.severity == "warning"}
    assert warned & {"few-elements", "mesh-too-coarse-for-gradient"} == {
        "mesh-too-coarse-for-gradient"
    }
