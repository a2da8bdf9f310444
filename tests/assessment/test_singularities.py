import numpy as np
import pytest
from flat_meshes import plate_with_hole, sheet, solved, without
from jobs import job, tension, write_frames
from meshes import box
from scipy.spatial.transform import Rotation
from support import needs_ccx

import fe_fatigue as ff
from fe_fatigue import samples
from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.mesh.surface import free_surface
from fe_fatigue.mesh.touching import touching_node

KINDS = {
    "C3D8": "hexahedron",
    "C3D20R": "hexahedron20",
    "C3D10": "tetra10",
    "CPS8": "quad8",
    "CPE8": "quad8",
    "CPE4": "quad",
}
each_type = pytest.mark.parametrize("element_type", KINDS)


def block(element_type, length=4):
    kind = KINDS[element_type]
    if kind.startswith("quad"):
        return sheet(kind, (4 * length, 16), high=(length, 4))
    return box(kind, (2 * length, 8, 4), high=(length, 4, 2))


def warning(results, **tables):
    found = [w for w in ff.run(job(results, **tables)).warnings if "singularity" in w]
    assert all("geometry.exclude" in sentence for sentence in found)
    return "".join(found)


def sliding(mesh, element_type):
    x, y, z = mesh.points.T
    return [(x == 0, 1, 1), (y == 0, 2, 2), *[(z == 0, 3, 3)] * element_type.startswith("C3D")]


@needs_ccx
@each_type
def test_point_load(tmp_path, element_type):
    mesh = block(element_type)
    x, y, z = mesh.points.T
    pulled = [((x == 2) & (y == 4) & (z == z.max() / 2), 2, 100)]
    held = sliding(mesh, element_type)
    results = solved(tmp_path / "a.frd", mesh, element_type, held, forces=pulled, thickness=0.1)
    assert "point load" in warning(results)


@needs_ccx
@each_type
@pytest.mark.parametrize("axis", [1, 2], ids=["pulled", "bent"])
def test_clamp(tmp_path, element_type, axis):
    mesh = block(element_type, 8)
    x = mesh.points[:, 0]
    held = [(x == 0, 1, 3 if element_type.startswith("C3D") else 2)]
    moved = [(x == 8, axis, 0.01)]
    results = solved(tmp_path / "a.frd", mesh, element_type, held, moved, thickness=0.1)
    assert "clamp" in warning(results)


@needs_ccx
@each_type
def test_sharp_corner(tmp_path, element_type):
    mesh = without(block(element_type), lambda x, y, z: (x > 2) & (y > 2))
    held, moved = sliding(mesh, element_type), [(mesh.points[:, 0] == 4, 1, 0.002)]
    results = solved(tmp_path / "a.frd", mesh, element_type, held, moved, thickness=0.1)
    assert "turns by 90°" in warning(results)


@needs_ccx
@pytest.mark.parametrize("element_type", ["CPS8", "CPE8", "CPE4"])
@pytest.mark.parametrize("planes", [[], ["x=0", "y=0"]])
def test_hole_is_no_singularity(tmp_path, element_type, planes):
    mesh = plate_with_hole(KINDS[element_type], outward=24)
    held, moved = sliding(mesh, element_type), [(mesh.points[:, 1] == 20, 2, 0.01)]
    results = solved(tmp_path / "a.frd", mesh, element_type, held, moved, thickness=0.05)
    assert not warning(results, geometry={"symmetry_planes": planes})


def test_sample_is_no_singularity_and_in_one_piece():
    warnings = ff.run(samples.folder("ea4t-specimen") / "job.toml").warnings
    assert not [w for w in warnings if "singularity" in w or "touch" in w]


def stacked(gap, divisions):
    lower = box("hexahedron", (3, 3, 2))
    upper = box("hexahedron", divisions, (0, 0, 1 + gap), (1, 1, 2))
    nodes = np.vstack([lower.blocks[0].nodes, upper.blocks[0].nodes + len(lower.points)])
    points = np.vstack([lower.points, upper.points])
    cells = CellBlock("hexahedron", nodes, np.arange(len(nodes)))
    return Mesh(points, np.arange(len(points)), [cells])


@pytest.mark.parametrize("divisions", [(3, 3, 2), (4, 7, 2)])
def test_parts_that_touch_are_told_from_parts_apart(tmp_path, divisions):
    mesh = stacked(0, divisions)
    assert mesh.points[touching_node(free_surface(mesh)), 2] == 1
    assert touching_node(free_surface(stacked(0.05, divisions))) is None
    outcome = ff.run(job(write_frames(tmp_path, mesh, [tension([300])])))
    assert any("without sharing nodes" in sentence for sentence in outcome.warnings)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("gap", [0, 0.1])
def test_small_part_on_a_large_one_is_found_at_any_angle(seed, gap):
    random = np.random.default_rng(seed)
    mesh, lower = stacked(gap, (3, 2, 2)), 4 * 4 * 3
    mesh.points[lower:, :2] = 0.4 * mesh.points[lower:, :2] + random.uniform(0, 0.6, 2)
    mesh.points[:] = Rotation.random(random_state=seed).apply(mesh.points)
    assert (touching_node(free_surface(mesh)) is None) == (gap > 0)


def test_thin_wall_does_not_touch_itself():
    assert touching_node(free_surface(box("hexahedron", (2, 2, 1), high=(1, 1, 0.002)))) is None
