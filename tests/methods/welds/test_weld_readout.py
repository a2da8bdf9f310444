"""Hot-spot stress along a toe, against analytic fields and a solved joint."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from flat_meshes import sheet
from jobs import job
from made_results import MATERIAL, with_sets
from meshes import box
from scipy.spatial.transform import Rotation
from support import shared

from fe_fatigue.assessment.part import build_part
from fe_fatigue.assessment.part.metals import load_zones
from fe_fatigue.errors import InputError
from fe_fatigue.job import load_job
from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.methods.welds.readout import hot_spot_seam
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.notes import Notes
from fe_fatigue.readers import read
from fe_fatigue.readers.results import Frame, Results
from fe_fatigue.tensors import from_matrix

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
TOE = [[0, 0, 10], [0, 12, 10]]


def seam_of(results, geometry=None, zone=(), **keys):
    """The seam, its local stress in the first frame, and the codes of the warnings."""
    tables = load_job(
        job({"file": "unused"}, material=MATERIAL, geometry=geometry or {}, zone=list(zone))
    )
    part, notes = build_part(results, tables, load_zones(tables), Notes()), Notes()
    seam = hot_spot_seam(Weld(curve="IIW 100", **keys), part, notes)
    codes = {note.code for note in notes if note.severity == "warning"}
    return seam, seam.local(part.results.frames[0].stress), codes


def loaded(mesh, size, way=(1, 0, 0), bottom=None):
    way = np.broadcast_to(way, mesh.points.shape)
    along = from_matrix(way[:, :, None] * way[:, None] * 1.0)
    frame = Frame(lambda: size[:, None] * along)
    frame.bottom = None if bottom is None else Frame(lambda: bottom[:, None] * along)
    return Results(mesh, [frame], "test")


def merged(points, kind, nodes, **block):
    points, number = np.unique(points.round(8) + 0.0, axis=0, return_inverse=True)
    cells = CellBlock(kind, number.ravel()[nodes], np.arange(1, len(nodes) + 1), **block)
    return Mesh(points, np.arange(1, len(points) + 1), [cells])


def fillet(kind, size=3.0, length=30, across=2):
    """A plate 10 thick, whose face rises at 45° behind the toe at x = 0."""
    mesh = box(kind, (round((length + 6) / size), across, 2), (-6, 0, 0), (length, 12, 10))
    mesh.points[:, 2] *= 1 + np.maximum(-mesh.points[:, 0], 0) / 10
    return mesh


def rising(mesh):
    """Linear, and so 200 at the toe, at y = 0, by every rule."""
    x, y, _ = mesh.points.T
    return 200 - 3 * x + y


@pytest.mark.parametrize(
    ("rule", "at_10", "at_16"),
    [
        ("linear", 149.193, 139.519),
        ("quadratic", 155.581, 148.349),
        ("coarse", 143.573, 131.616),
        ("edge-fine", 156.345, 156.345),
        ("edge-coarse", 143.573, 143.573),
    ],
)
def test_each_rule_gives_its_reference_value(rule, at_10, at_16):
    for thickness, expected in ((10, at_10), (16, at_16)):
        mesh = sheet("quad8", (61, 1), (0, 0), (30, thickness))
        results = loaded(mesh, 100 + 60 * np.exp(-mesh.points[:, 0] / 8))
        keys = {"thickness": thickness} if "edge" in rule else {}
        _, stress, codes = seam_of(
            results, toe=[[0, thickness, 0]], direction="x", rule=rule, **keys
        )
        assert stress[0, 0] == pytest.approx(expected, abs=2e-3)
        assert not codes


@pytest.mark.parametrize("kind", ["hexahedron", "hexahedron20", "tetra", "tetra10", "wedge15"])
@pytest.mark.parametrize("turned", [False, True])
def test_the_mesh_shows_direction_and_thickness_however_it_is_turned(kind, turned):
    mesh = fillet(kind)
    turn = Rotation.from_rotvec(turned * np.array([0.4, -1.1, 2.0])).as_matrix()
    on_toe = np.flatnonzero(np.abs(mesh.points[:, ::2] - [0, 10]).max(axis=1) < 1e-9)
    moved = with_sets(replace(mesh, points=mesh.points @ turn.T), TOE=on_toe)
    for toe in ((TOE @ turn.T).tolist(), "toe"):
        seam, stress, codes = seam_of(loaded(moved, rising(mesh), turn[:, 0]), toe=toe)
        assert not codes
        assert seam.thickness == pytest.approx(10)
        assert seam.distance[-1] == pytest.approx(12)
        assert seam.axes[:, 0] @ turn[:, 0] == pytest.approx(1)
        assert stress[:, 0] == pytest.approx(200 + seam.points @ turn[:, 1])
        assert sorted(seam.nodes) == sorted(on_toe)
        assert seam.singular[on_toe].all()
        assert not seam.singular[mesh.points[:, 0] > 4].any()


def test_a_point_off_the_plate_is_reported_and_not_clamped():
    mesh = fillet("hexahedron20", length=15, across=4)
    x, y, _ = mesh.points.T
    mesh.points[:, 0] = np.where(x > 0, x * (1 - y / 20), x)  # the plate ends at 15 - 0.75 y
    seam, stress, codes = seam_of(loaded(mesh, rising(mesh)), toe=TOE, direction="x", thickness=10)
    assert codes == {"weld-off-plate"}
    assert (seam.valid == (15 - 0.75 * seam.points[:, 1] >= 10)).all()
    assert stress[:, 0] == pytest.approx(np.where(seam.valid, 200 + seam.points[:, 1], 0))


@pytest.mark.parametrize(
    ("kind", "keys", "expected"),
    [
        ("hexahedron20", {}, {"weld-mesh-too-coarse"}),
        ("hexahedron20", {"rule": "coarse"}, set()),
        ("hexahedron", {"rule": "coarse"}, {"weld-mesh-too-coarse", "weld-stress-averaged"}),
        ("hexahedron20", {"thickness": 16}, {"weld-thickness-differs"}),
    ],
)
def test_what_does_not_fit_the_rule_is_reported(kind, keys, expected):
    mesh = fillet(kind, size=6)
    assert seam_of(loaded(mesh, rising(mesh)), toe=TOE, **keys)[2] == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"toe": [[12, 0, 10], [12, 12, 10]]}, "on which side.*direction"),
        ({"toe": [[0, 0, 30], [0, 12, 30]]}, "from the free surface"),
        ({"toe": TOE[:1]}, "two points or more"),
        ({"toe": TOE, "direction": "y"}, "along direction"),
        ({"toe": TOE, "direction": "-x"}, "Give the plate's thickness"),
        ({"toe": TOE, "direction": "-x", "thickness": 10}, "face ends within"),
        ({"toe": "face"}, "form no line"),
    ],
)
def test_what_the_mesh_does_not_settle_is_refused(keys, message):
    mesh = fillet("hexahedron")
    mesh = with_sets(mesh, FACE=np.flatnonzero(mesh.points[:, 2] == 10))
    with pytest.raises(InputError, match=message):
        seam_of(loaded(mesh, rising(mesh)), **keys)


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
@pytest.mark.parametrize("on_tube", [True, False])
def test_a_closed_toe_is_followed_from_four_points_or_from_a_set(kind, on_tube):
    """Round a tube with a collar, and round a boss on a disc."""
    mesh = fillet(kind, length=18, across=24)
    x, y, z = mesh.points.T
    out = np.column_stack([np.cos(y * np.pi / 6), np.sin(y * np.pi / 6), 0 * y])
    radius, height = (30 + z, x) if on_tube else (40 + x, z)
    ring = merged(radius[:, None] * out + np.outer(height, [0, 0, 1]), kind, mesh.blocks[0].nodes)
    radius, level = np.hypot(*ring.points.T[:2]), 0 if on_tube else 10
    ring = with_sets(
        ring, TOE=np.flatnonzero(np.hypot(radius - 40, ring.points[:, 2] - level) < 1e-6)
    )
    ahead = ring.points[:, 2] if on_tube else radius - 40
    way = (0, 0, 1) if on_tube else ring.points * [1, 1, 0] / radius[:, None]
    results = loaded(ring, 200 - 3 * ahead + 20 * ring.points[:, 0] / radius, way)
    four = [[40, 0, level], [0, 40, level], [-40, 0, level], [0, -40, level]]
    for keys in ({"toe": "toe"}, {"toe": four, "closed": True}):
        seam, stress, codes = seam_of(results, **keys)
        assert not codes
        assert len(seam.points) == 48 + 1  # it ends with its first point
        assert seam.thickness == pytest.approx(10, rel=1e-3)
        assert stress[:, 0] == pytest.approx(200 + seam.points[:, 0] / 2, rel=2e-3)


def test_one_long_element_is_reported_and_a_stray_one_is_not():
    for stretch, expected in ((1.6, set()), (2.4, {"weld-mesh-too-coarse"})):
        mesh = fillet("hexahedron20", across=12)
        x, y, _ = mesh.points.T
        mesh.points[(x > 0) & (y == 0), 0] *= stretch
        assert seam_of(loaded(mesh, rising(mesh)), toe=TOE)[2] == expected


@pytest.mark.parametrize(
    ("size", "rule", "sharp", "found"),
    [
        (4.0, "linear", True, True),
        (4.0, "linear", False, False),
        (3.0, "linear", True, False),
        (5.0, "coarse", True, True),
        (10.0, "coarse", True, False),
    ],
)
def test_a_read_out_at_the_end_of_a_sharp_toes_element_is_found(size, rule, sharp, found):
    for mesh, toe, up in (
        (box("hexahedron20", (8, 2, 2), (-2 * size, 0, 0), (6 * size, 12, 10)), TOE, 2),
        (sheet("quad8", (8, 2), (-2 * size, 0), (6 * size, 10)), [[0, 10, 0]], 1),
    ):
        mesh.points[:, up] *= 1 + sharp * np.maximum(-mesh.points[:, 0], 0) / 10
        seam = seam_of(loaded(mesh, rising(mesh)), toe=toe, direction="x", rule=rule)[0]
        assert (seam.at_element_end == found).all()


def test_a_direction_onto_a_long_weld_is_doubted():
    mesh = sheet("quad8", (20, 2), (-21, 0), (39, 10))
    mesh.points[:, 1] *= 1 + np.maximum(-mesh.points[:, 0], 0) / 10
    codes = seam_of(loaded(mesh, rising(mesh)), toe=[[0, 10, 0]], direction="-x", thickness=10)[2]
    assert "weld-direction-doubtful" in codes


@pytest.mark.parametrize(("radius", "expected"), [(100, set()), (30, {"weld-plate-curved"})])
def test_read_outs_follow_a_curved_plate(radius, expected):
    mesh = sheet("quad8", (12, 2), (0, -10), (36, 0))
    arc, height, _ = mesh.points.T.copy()
    turn = np.column_stack([np.sin(arc / radius), np.cos(arc / radius)])
    mesh.points[:, :2] = (radius + height)[:, None] * turn
    seam, _, codes = seam_of(loaded(mesh, arc), toe=[[0, radius, 0]], direction="x")
    assert codes == expected
    assert [(matrix @ arc)[0] for _, matrix in seam.readouts] == pytest.approx([4, 10], rel=5e-3)


def test_stress_averaged_with_another_material_is_reported():
    mesh = fillet("hexahedron20")
    results = loaded(with_sets(mesh, FAR=np.flatnonzero(mesh.points[:, 0] > 8.9)), rising(mesh))
    zone = [{"sets": ["far"], "material": {"name": "45-steel"}}]
    assert seam_of(results, zone=zone, toe=TOE)[2] == {"weld-stress-averaged"}


def test_an_axisymmetric_toe_is_a_point():
    mesh = sheet("triangle6", (3, 12), (30, -6), (40, 30))
    mesh.points[:, 0] += (mesh.points[:, 0] - 30) * np.maximum(-mesh.points[:, 1], 0) / 10
    results = loaded(mesh, 200 - 3 * mesh.points[:, 1], (0, 1, 0))
    seam, stress, _ = seam_of(results, {"axisymmetric": True}, toe=[[40, 0, 0]])
    assert [*seam.thickness, *stress[:, 0]] == pytest.approx([10, 200])


def shell_tee(kind):
    """A flange in z = 0, and a web on it in x = 0."""
    flange, web = sheet(kind, (16, 2), (-24, 0), (24, 12)), sheet(kind, (8, 2), (0, 0), (24, 12))
    nodes = np.vstack([flange.blocks[0].nodes, web.blocks[0].nodes + len(flange.points)])
    points = np.vstack([flange.points, web.points[:, ::-1]])
    return merged(points, kind, nodes, role="shell", thickness=np.full(len(nodes), 10.0))


@pytest.mark.parametrize("kind", ["quad", "quad8", "triangle6"])
def test_both_faces_of_every_shell_at_a_joint_are_judged(kind):
    mesh = shell_tee(kind)
    x, _, z = mesh.points.T
    junction = (x == 0) & (z == 0)
    top = np.where(junction, 1e4, np.where(z > 0, 50 - z, np.where(x > 0, 200 - 3 * x, 120 + x)))
    results = loaded(
        with_sets(mesh, TOE=np.flatnonzero(junction)), top, np.eye(3)[2 * (z > 0)], -top / 2
    )
    seam, stress, codes = seam_of(results, toe="toe")
    assert not codes
    assert np.unique(stress[:, 0].round(6)).tolist() == [-100, -60, -25, 50, 120, 200]
    seam, stress, _ = seam_of(results, toe=[[0, 0, 0], [0, 12, 0]], direction="x")
    assert seam.thickness == pytest.approx(10)
    assert stress[:, 0] == pytest.approx(np.where(seam.axes[:, 2, 2] > 0, 200, -100))
    assert seam.membrane @ np.append(top, -top / 2) == pytest.approx(50)


@pytest.mark.parametrize(
    ("x", "direction", "under_weld", "warns"),
    [
        (9, "x", 10.0, True),
        (-9, "-x", 10.0, True),
        (0, "x", 10.0, False),  # on the joint
        (9, "x", 15.0, False),  # thicker shells stand for the weld
        (-18, "x", 10.0, False),  # a butt weld, with the joint ahead of it
    ],
)
def test_a_toe_ahead_of_a_joint_of_shells_needs_its_weld(x, direction, under_weld, warns):
    mesh = shell_tee("quad8")
    cells = mesh.blocks[0]
    cells.thickness[np.abs(mesh.points[cells.nodes]).max(axis=1)[:, ::2].max(1) <= 9] = under_weld
    results = loaded(mesh, rising(mesh), bottom=rising(mesh))
    codes = seam_of(results, toe=[[x, 0, 0], [x, 12, 0]], direction=direction)[2]
    assert codes == ({"weld-not-modelled"} if warns else set())


def solved(deck):
    subprocess.run(["ccx", deck.stem], cwd=deck.parent, check=True, capture_output=True)
    return read(deck.with_suffix(".frd"))


@needs_ccx
@pytest.mark.parametrize("output", ["2D", "3D"])
def test_calculix_shells_give_the_beam_stress_whether_expanded_or_not(output, tmp_path):
    mesh = shell_tee("quad8")
    x, y, z = mesh.points.T
    lines = ["*NODE", *(f"{n}, {a}, {b}, {c}" for n, (a, b, c) in enumerate(mesh.points, 1))]
    lines += ["*ELEMENT, TYPE=S8, ELSET=ALL"]
    lines += [", ".join(map(str, [n, *cell + 1])) for n, cell in enumerate(mesh.blocks[0].nodes, 1)]
    lines += ["*NSET, NSET=TOE", *map(str, np.flatnonzero((x == 0) & (z == 0)) + 1)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", "206000, 0", "*SHELL SECTION, ELSET=ALL, MATERIAL=M"]
    lines += ["10", "*BOUNDARY", *(f"{n + 1}, 1, 6" for n in np.flatnonzero(x == -24))]
    shares = {0: 1, 3: 4, 6: 2, 9: 4, 12: 1}
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{n + 1}, 1, {1000 * shares[y[n]]}" for n in np.flatnonzero(x == 24)]
    if output == "3D":  # the mid-surface shows no bending
        lines += [f"{n + 1}, 3, {-25 * shares[y[n]]}" for n in np.flatnonzero(x == 24)]
    lines += [f"*EL FILE, OUTPUT={output}", "S", "*END STEP\n"]
    (deck := tmp_path / "tee.inp").write_text("\n".join(lines))
    results = solved(deck)
    for toe in ("toe", [[0, 0, 0], [0, 12, 0]]):
        seam, stress, _ = seam_of(results, toe=toe, direction="x")
        bending = (output == "3D") * 300 * 24 / (12 * 10**2 / 6) * seam.axes[:, 2, 2]
        assert len(seam.points) == (10 if output == "3D" else 5)
        assert seam.thickness == pytest.approx(10, rel=1e-3)
        assert stress[:, 0] == pytest.approx(100 + bending, rel=0.02)


@needs_ccx
@pytest.mark.parametrize(
    ("load", "expected"), [("tension", [100.4, 101.8, 98.3]), ("bending", [99.6, 99.5, 99.6])]
)
def test_the_cruciform_joint_gives_its_reference_stresses(load, expected, tmp_path):
    deck = tmp_path / "joint.inp"
    shutil.copyfile(shared(f"specs/data/cruciform_{load}.inp"), deck)
    results, cut = solved(deck), {"symmetry_planes": ["x=0", "y=0"]}
    for rule, value in zip(("linear", "quadratic", "coarse"), expected, strict=True):
        seam, stress, codes = seam_of(results, cut, toe=[[20, 10, 0]], rule=rule)
        assert not codes
        assert seam.thickness == pytest.approx(20)
        assert abs(stress[0, 0]) == pytest.approx(value, rel=3e-3)
    if load == "tension":  # half the thickness must not pass for the whole
        with pytest.raises(InputError, match="symmetry_planes"):
            seam_of(results, toe=[[20, 10, 0]])


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
@pytest.mark.parametrize(("x", "warns"), [(0, False), (1, False), (6, True), (45, False)])
def test_a_toe_on_the_plain_face_ahead_of_the_real_one_is_reported(kind, x, warns):
    mesh = fillet(kind, length=60)
    codes = seam_of(loaded(mesh, rising(mesh)), toe=[[x, 0, 10], [x, 12, 10]], direction="x")[2]
    assert ("weld-toe-off-edge" in codes) == warns
