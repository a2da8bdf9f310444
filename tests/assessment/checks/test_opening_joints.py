"""A pressure p that falls by d under the service load is gone at p/d times that load."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import tension
from made_results import run_made
from meshes import box

from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.mesh.conditions import Conditions, Pair

LOW, HIGH = (box("hexahedron", (8, 1, 1), (0, 0, z), (16, 2, z + 2)) for z in (0, 2))
POINTS, HALF = np.vstack([LOW.points, HIGH.points]), len(LOW.points)
CELLS = np.vstack([LOW.blocks[0].nodes, HIGH.blocks[0].nodes + HALF])
MESH = Mesh(POINTS, np.arange(1, 2 * HALF + 1), [CellBlock("hexahedron", CELLS, np.arange(1, 17))])
X = POINTS[:, 0]
SKINS = Conditions(contacts=[Pair(np.arange(HALF), HALF + np.arange(HALF))])
HELD = {"sequence": {"fixed_frame": 1}}
OPENS, BELOW = "joint-opens", "joint-opens-below-factor"


def notes_of(*pressures, conditions=SKINS, **tables):
    frames = [tension(-each * np.ones(len(X))) for each in pressures]
    found = run_made(replace(MESH, conditions=conditions), frames, **(tables or HELD))
    return {note.code: note.text for note in found.notes if note.code.startswith(("joint", "thr"))}


@pytest.mark.parametrize("conditions", [SKINS, Conditions(general_contact=True)])
def test_a_contact_that_loses_its_pressure_is_reported(conditions):
    assert notes_of(100, 0, conditions=conditions).keys() == {OPENS}


def test_the_factor_that_opens_it_is_given_if_the_safety_factor_is_higher():
    assert "about 2.5 times" in notes_of(100, 60)[BELOW]
    assert not notes_of(
        100, 60, material={"name": "weak", "sn_curve": [[1e3, 90], [1e7, 30]]}, **HELD
    )


@pytest.mark.parametrize(("amplitude", "code"), [(0.25, BELOW), (1.2, OPENS)])
def test_a_sum_of_frames_is_followed_too(amplitude, code):
    load = [{"frame": 1, "mean": 1, "amplitude": 0, "fixed": True}]
    found = notes_of(100, 100, load=[*load, {"frame": 2, "amplitude": amplitude}])
    assert found.keys() == {code}
    assert code == OPENS or "about 4 times" in found[code]


def test_a_sound_joint_is_not_reported():
    assert not notes_of(100, 130)
    assert not notes_of(100, np.where(X > 13, 0, 100))  # its rim lifts
    assert not notes_of(100, 0, conditions=Conditions())


def test_one_open_bolt_of_two_is_found():
    left, right = 100.0 * (X < 7), 60.0 * (X > 11)
    assert notes_of(left + right, left).keys() == {OPENS}


def test_a_pre_tension_shows_the_preload_and_the_missing_thread():
    bolted = replace(SKINS, pre_tension=True)
    found = notes_of(100, 5, 0, conditions=bolted, sequence={"frames": [2, 3]})
    assert found.keys() == {OPENS, "threads-not-assessed"}
    at_rest = notes_of(100, 90, conditions=bolted, sequence={"from_rest": True})
    assert at_rest.keys() == {"threads-not-assessed"}
