"""What a message advises must run, and must remove its cause."""

import re
import tomllib

import pytest
from jobs import tension
from made_results import BLOCK, MATERIAL, run_made

from fe_fatigue.cli.verdict import show_verdict
from fe_fatigue.errors import InputError
from fe_fatigue.materials import load_material

PEAKED = 1 / (1 + BLOCK.points.sum(axis=1))
TURNING = [{"frame": 1, "amplitude": 1}, {"frame": 2, "amplitude": 0.1, "phase": 90}]


def keys_in(text):
    pairs = re.findall(r'\w+ = (?:"[\w-]+"|\d+)', text)
    return tomllib.loads("\n".join(pairs))


def by_code(found):
    return {note.code: note for note in found.notes}


@pytest.mark.parametrize(
    ("name", "loads", "model"),
    [("S355", 1, "p-ram"), ("S355", 2, "swt"), ("EN AW-6082 T6", 2, "swt"), ("TC4", 1, "swt")],
)
def test_the_advice_on_yielding_works(name, loads, model):
    peak = 1.1 * load_material(name).yield_strength * PEAKED
    frames, load = [tension(peak), tension(peak, 3)], TURNING[:loads]
    note = by_code(run_made(BLOCK, frames, material={"name": name}, load=load))[
        "yield-not-corrected"
    ]
    assert note.node == BLOCK.node_ids[PEAKED.argmax()]
    assert f"at node {note.node}, in '{name}'" in note.text
    keys = keys_in(note.text)
    assert keys.pop("model") == model
    analysis = {"notch": keys.pop("notch")}
    again = run_made(BLOCK, frames, model, {"name": name} | keys, load=load, analysis=analysis)
    assert "yield-not-corrected" not in by_code(again)
    assert again.failure.life > 1


@pytest.mark.parametrize(
    ("name", "strength"), [("10.9", 1000), ("class 8.8", 800), ("M12 12.9", 1200), ("A2-70", 700)]
)
def test_a_bolts_class_is_refused_with_keys_that_work(name, strength):
    with pytest.raises(InputError, match="VDI 2230") as refusal:
        load_material(name)
    bolt = load_material({"name": "bolt"} | keys_in(str(refusal.value)))
    assert bolt.ultimate_strength == strength
    assert bolt.has("sn_curve")


@pytest.mark.parametrize("surface", [{}, {"roughness": 25}, {"treatment_factor": 1}])
def test_a_polished_surface_is_stated_unless_a_finish_is_given(surface, capsys):
    material = MATERIAL | {"metal": "steel", "ultimate_strength": 900}
    found = run_made(BLOCK, [tension(300 * PEAKED)], material=material, surface=surface)
    show_verdict(found)
    assert ("surface-polished" in by_code(found)) == (not surface)
    assert ("taken as polished" in capsys.readouterr().out) == (not surface)
