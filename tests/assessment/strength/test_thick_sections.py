"""A grade's strength is that of thin sections. A run says so where the part is thicker."""

import re

import numpy as np
import pytest
from flat_meshes import sheet
from jobs import tension
from made_results import run_made
from meshes import bar, box

SHAFT = bar("hexahedron20", radius=20, length=80, along=4)


def warned_thickness(mesh, material="42CrMo4", **tables):
    middle = mesh.points.mean(axis=0)
    stress = tension(400 - np.abs(mesh.points - middle)[:, 1:].sum(axis=1), component=1)
    notes = run_made(mesh, [stress], material=material, **tables).notes
    texts = [note.text for note in notes if note.code == "section-thicker-than-grade"]
    return float(re.search(r"about (\d+) mm", texts[0])[1]) if texts else None


@pytest.mark.parametrize(
    ("mesh", "geometry", "thickness"),
    [
        (SHAFT, {}, 40),
        (box("hexahedron", high=(200, 200, 30)), {}, 30),  # it fails on its narrow side
        (box("hexahedron", high=(200, 200, 12)), {}, None),
        (box("hexahedron", high=(200, 200, 12)), {"symmetry_planes": ["z=0"]}, 24),
        (sheet("quad", high=(15, 100), role="axisymmetric"), {}, 30),
        (sheet("quad", low=(90, 0), high=(100, 100), role="axisymmetric"), {}, None),
        (sheet("quad", high=(100, 100)), {"thickness": 25}, 25),
        (sheet("quad", high=(100, 100)), {"thickness": 5}, None),
    ],
)
def test_thickness_is_the_wall_or_the_diameter(mesh, geometry, thickness):
    assert warned_thickness(mesh, geometry=geometry) == thickness


def test_shell_has_its_own_thickness():
    mesh, bottoms = sheet("quad", high=(100, 100), role="shell"), [tension([10], 1)]
    assert warned_thickness(mesh, geometry={"thickness": 25}, bottoms=bottoms) == 25
    assert warned_thickness(mesh, geometry={"thickness": 25}) == 25


@pytest.mark.parametrize(
    "material",
    ["S355J2", {"name": "42CrMo4", "ultimate_strength": 1000}, "EA4T"],
)
def test_no_warning_where_the_strength_holds_or_was_given(material):
    assert warned_thickness(SHAFT, material) is None
