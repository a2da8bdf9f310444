"""A sector, a half and tied pieces give the result of the whole part."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from jobs import STEEL, WEIBULL, job, write_frames
from meshes import box
from support import needs_ccx, shared

import fe_fatigue as ff
from fe_fatigue.errors import InputError
from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.tensors import from_matrix

METAL = STEEL | WEIBULL


def codes(found, severity="warning"):
    return {note.code for note in found.notes if note.severity == severity}


def case(name, tmp_path):
    return shutil.copytree(shared(f"cases/parts/{name}"), tmp_path / name)


def of_ea4t(file, **tables):
    return ff.run(job({"file": file}, material={"name": "EA4T"}, **tables))


@needs_ccx
def test_a_pre_tension_cut_is_closed(tmp_path):
    folder = case("pre-tension-deck-rejected", tmp_path)
    subprocess.run([sys.executable, "make.py"], cwd=folder, check=True)
    found = ff.run(folder / "job.toml")
    assert len(found.results.mesh.sets["HEAD"]) == 21
    # The sides, less the excluded ends. The cut would add 200 mm², or halve the region.
    assert found.regions[0].control_surface == pytest.approx(4 * 10 * 30, abs=5)
    assert "parts-touch" not in codes(found)
    assert "threads-not-assessed" in codes(found, "assumption")


@needs_ccx
@pytest.mark.parametrize("drawn", [1, 3, 24])
def test_a_solved_sector_gives_the_life_of_the_ring(tmp_path, drawn):
    deck = case("cyclic-sector", tmp_path) / "sector.inp"
    deck.write_text(deck.read_text().replace("NGRAPH=1", f"NGRAPH={drawn}"))
    subprocess.run(["ccx", "sector"], cwd=deck.parent, check=True, capture_output=True)
    found = of_ea4t(deck.with_suffix(".frd"))
    assert found.failure.life == pytest.approx(401_000, rel=0.01)
    assert found.regions[0].control_surface == pytest.approx(1688, rel=0.002)


def test_the_decks_planes_are_used_and_recorded(tmp_path):
    file = case("symmetry-in-deck", tmp_path) / "quarter.rpt"
    found = of_ea4t(file)
    assert found.failure.life == pytest.approx(397_000, rel=0.002)
    assert found.job.as_dict()["geometry"]["symmetry_planes"] == ["x=0", "y=0"]
    assert ff.run(found.job.as_dict()).failure.life == found.failure.life
    without = of_ea4t(file, geometry={"symmetry_planes": []})
    assert without.failure.life == pytest.approx(598_000, rel=0.002)


def ring_run(folder, sectors, count, phase, wave, control, geometry):
    """`sectors` of the `count` of a ring, whose hoop stress has one wave in each."""
    mesh = box("hexahedron20", (2, 4 * sectors, 1), (20, 0, 0), (30, sectors / count, 4))
    radius, angle, z = (mesh.points * [1, 2 * np.pi, 1]).T
    points = np.c_[radius * np.cos(angle), radius * np.sin(angle), z]
    _, first, rows = np.unique(points.round(7), axis=0, return_index=True, return_inverse=True)
    block = CellBlock("hexahedron20", rows[mesh.blocks[0].nodes], mesh.blocks[0].ids)
    hoop = np.c_[-np.sin(angle), np.cos(angle), 0 * z]
    size = 180 * (20 / radius) ** 2 * (1 + wave * np.cos(count * angle - phase))
    stress = from_matrix(size[:, None, None] * hoop[:, :, None] * hoop[:, None])
    folder.mkdir()
    results = write_frames(folder, Mesh(points[first], first + 1, [block]), [stress[first]])
    material = METAL | ({"critical_distance": 6.0} if control == "critical-distance" else {})
    size_effect = {"control": control}
    return ff.run(job(results, material=material, geometry=geometry, size_effect=size_effect))


@pytest.mark.parametrize("seed", range(6))
def test_a_sector_a_half_and_the_whole_agree(tmp_path, seed):
    random = np.random.default_rng(seed)
    count, phase = 2 * int(random.integers(1, 6)), np.pi * (seed // 4)
    wave = random.uniform(0.15, 0.3) if seed % 2 == 0 else random.uniform(0.01, 0.03)
    load = count, phase, wave, ["surface", "volume", "critical-distance"][seed % 3]
    whole = ring_run(tmp_path / "whole", count, *load, {})
    half = ring_run(tmp_path / "half", count // 2, *load, {"symmetry_planes": ["y=0"]})
    sector = ring_run(tmp_path / "sector", 1, *load, {"sectors": count, "sector_axis": "z"})
    assert 0 < whole.failure.failure_probability < 0.9
    for part in (half, sector):
        assert part.failure.life == pytest.approx(whole.failure.life, rel=2e-3)
        chance = pytest.approx(-np.log1p(-whole.failure.failure_probability), rel=2e-3, abs=0)
        assert -np.log1p(-part.failure.failure_probability) == chance


@pytest.mark.parametrize(("count", "axis"), [(4, "z"), (16, "z"), (8, "x")])
def test_wrong_sectors_are_refused(tmp_path, count, axis):
    with pytest.raises(InputError, match="does not meet itself"):
        ring_run(tmp_path / "a", 1, 8, 0, 0, "surface", {"sectors": count, "sector_axis": axis})


def deck_run(folder, text, nodes, **tables):
    """`nodes` maps "instance,node" or "node" to its stress along z."""
    (folder / "model.inp").write_text(text)
    head = "Part Instance Name," if "," in next(iter(nodes)) else ""
    rows = "".join(f"{node},0,0,{stress},0,0,0\n" for node, stress in nodes.items())
    (folder / "model.csv").write_text(f"{head}Node Label,S11,S22,S33,S12,S13,S23\n{rows}")
    return ff.run(job({"file": folder / "model.csv"}, **{"material": METAL} | tables))


def cards_of(mesh, first=1):
    lines = ["*NODE", *(f"{n},{x},{y},{z}" for n, (x, y, z) in enumerate(mesh.points, first))]
    cells = enumerate(mesh.blocks[0].nodes + first, first)
    lines += ["*ELEMENT,TYPE=C3D8", *(",".join(map(str, [n, *cell])) for n, cell in cells)]
    return "\n".join(lines) + "\n"


def listed(keyword, numbers, after=""):
    return f"{keyword}\n" + "".join(f"{number}{after}\n" for number in numbers)


def stacked(folder, joint, peak_at=None, **tables):
    """A block of 2 x 2 x 2 mm on one of 4 x 4 x 2 mm. Their meshes do not match."""
    low = box("hexahedron", (4, 4, 1), (0, 0, 0), (4, 4, 2))
    high = box("hexahedron", (3, 3, 1), (1, 1, 2), (3, 3, 4))
    text = cards_of(low) + cards_of(high, 101) + listed("*SURFACE,NAME=LOW", range(1, 17), ",S2")
    foot = 101 + np.flatnonzero(high.points[:, 2] == 2)
    text += listed("*NSET,NSET=FOOT", foot) + "*SURFACE,NAME=HIGH,TYPE=NODE\nFOOT\n"
    text += listed("*NSET,NSET=TOP", 1 + np.flatnonzero(low.points[:, 2] == 2))
    nodes = {
        str(n): 400 if tuple(point) == peak_at else 300
        for mesh, first in ((low, 1), (high, 101))
        for n, point in enumerate(mesh.points, first)
    }
    return deck_run(folder, text + joint, nodes, **tables)


@pytest.mark.parametrize(
    ("joint", "geometry"),
    [
        ("*TIE,NAME=T\nHIGH,LOW\n", {}),
        ("*CONTACT PAIR,INTERACTION=I,TIED\nHIGH,LOW\n", {}),
        (
            "*SURFACE INTERACTION,NAME=I\n*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=TIED\n1e7\n"
            "*CONTACT PAIR,INTERACTION=I\nHIGH,LOW\n",
            {},
        ),
        ("", {"tied": ["foot", "top"]}),
        ("", {"tied": True}),
    ],
)
def test_tied_faces_are_no_surface_where_they_overlap(tmp_path, joint, geometry):
    found = stacked(tmp_path, joint, geometry=geometry)
    assert [region.control_surface for region in found.regions] == pytest.approx([64 + 24 - 2 * 4])
    assert "parts-touch" not in codes(found)
    assert len(found.hot_spots) == 1


def test_a_metal_may_fail_where_it_is_tied_to_another(tmp_path):
    zone = {"sets": ["FOOT"], "material": METAL | {"name": "other"}}
    found = stacked(tmp_path, "*TIE,NAME=T\nHIGH,LOW\n", (2, 2, 2), zone=[zone])
    assert found.failure.position == pytest.approx((2, 2, 2))


@pytest.mark.parametrize("joint", ["*CONTACT PAIR,INTERACTION=I\nHIGH,LOW\n", "*CONTACT\n"])
def test_a_failure_in_contact_is_told_of_fretting(tmp_path, joint):
    found = codes(stacked(tmp_path, joint, (2, 2, 2)))
    assert found & {"fretting", "parts-touch"} == {"fretting"}
    assert "fretting" not in codes(stacked(tmp_path, joint, (2, 2, 0)))


def test_instances_are_tied_and_mirrored(tmp_path):
    cube = box("hexahedron", (1, 1, 1))
    text = f"*PART,NAME=P\n{cards_of(cube)}*ELSET,ELSET=E\n1\n*SURFACE,NAME=UP\nE,S2\n"
    text += listed("*NSET,NSET=CUT", 1 + np.flatnonzero(cube.points[:, 0] == 0))
    text += "*END PART\n*ASSEMBLY\n*INSTANCE,NAME=A,PART=P\n*END INSTANCE\n"
    text += "*INSTANCE,NAME=B,PART=P\n0,0,1\n*END INSTANCE\n*ELSET,ELSET=_S,INSTANCE=B\n1\n"
    text += "*SURFACE,NAME=DOWN\n_S,S1\n*TIE,NAME=T\nDOWN,A.UP\n*END ASSEMBLY\n"
    text += "*BOUNDARY\nA.CUT,XSYMM\nB.CUT,XSYMM\n"
    found = deck_run(tmp_path, text, {f"{i},{n}": 300 for i in "AB" for n in range(1, 9)})
    assert found.regions[0].control_surface == pytest.approx(2 * (2 + 2 + 4))  # 2 x 1 x 2 mm


@pytest.mark.parametrize(
    ("boundary", "area", "warning"),
    [
        ("*BOUNDARY\nFACE,XSYMM\n", 10, None),
        ("*NSET,NSET=SYM_X\nFACE\n*BOUNDARY\nSYM_X,1,1\n", 10, None),
        ("*BOUNDARY\nFACE,1\n", 6, "symmetry-or-support"),
        ("*BOUNDARY\nFACE,1,3\n", 6, None),
        ("*BOUNDARY\nFACE,1,1,0.1\n", 6, None),
        ("*BOUNDARY\nFACE,XASYMM\n", 6, "symmetry-not-used"),
        ("*BOUNDARY\nFACE,YSYMM\n", 6, "symmetry-not-used"),
        ("*TRANSFORM,NSET=FACE\n0,1,0,-1,0,0\n*BOUNDARY\nFACE,XSYMM\n", 6, "symmetry-not-used"),
        (
            "*STEP\n*BOUNDARY\nFACE,XSYMM\n*END STEP\n*STEP\n*BOUNDARY,OP=NEW\n*END STEP\n",
            6,
            "symmetry-not-used",
        ),
    ],
)
def test_a_held_face_is_a_cut_only_where_that_is_certain(tmp_path, boundary, area, warning):
    cube = box("hexahedron", (1, 1, 1))
    text = cards_of(cube) + listed("*NSET,NSET=FACE", 1 + np.flatnonzero(cube.points[:, 0] == 0))
    found = deck_run(tmp_path, text + boundary, {str(n): 300 for n in range(1, 9)})
    for run in (found, ff.run(found.job.as_dict())):
        assert run.regions[0].control_surface == pytest.approx(area)
        assert {code for code in codes(run) if code.startswith("symmetry")} == {warning} - {None}


@pytest.mark.parametrize(
    ("material", "control", "peak", "effect"),
    [
        (STEEL, "surface", (0, 0, 4), None),
        (STEEL, "surface", (0, 2, 2), "the failure lies inside"),
        (METAL, "none", (0, 0, 4), None),
        (METAL, "surface", (0, 0, 4), "the life may be too long"),
        (METAL, "surface", (4, 4, 4), "the failure probability is too low"),
        (STEEL | {"metal": "steel"}, "gradient", (0, 0, 4), "the life may be too long"),
        (STEEL | {"metal": "steel"}, "gradient", (4, 4, 4), None),
    ],
)
def test_held_faces_warn_once_and_only_if_a_cut_matters(tmp_path, material, control, peak, effect):
    cube = box("hexahedron", (4, 4, 4), high=(4, 4, 4))
    x, y = (1 + np.flatnonzero(cube.points[:, axis] == 0) for axis in (0, 1))
    text = cards_of(cube) + listed("*BOUNDARY", x, ",1") + listed("*BOUNDARY", y, ",2")
    stress = dict(enumerate(400 - 40 * np.linalg.norm(cube.points - peak, axis=1), 1))
    nodes = {str(node): value for node, value in stress.items()}
    tables = {"material": material, "size_effect": {"control": control}}
    found = deck_run(tmp_path, text, nodes, **tables)
    (note,) = [note for note in found.notes if note.code == "symmetry-or-support"]
    assert "x=0, y=0" in note.text
    assert note.severity == ("warning" if effect else "assumption")
    assert (effect or "hardly changes") in note.text
    if not effect:
        cut = deck_run(
            tmp_path, text, nodes, geometry={"symmetry_planes": ["x=0", "y=0"]}, **tables
        )
        assert cut.failure.life == pytest.approx(found.failure.life)
