"""The hot-spot stress of solved joints, in different meshes."""

import os
from functools import cache

import numpy as np
import pytest
from support import needs_ccx, shared

import fe_fatigue as ff
from sample_models import calculix
from validation.weld_meshes import TURN, hot_spot_stresses, solved
from validation.weld_models import CRUCIFORM, NOMINAL, TUBE

pytestmark = needs_ccx
slow = pytest.mark.skipif(os.environ.get("CI") != "true", reason="takes a minute: set CI=true")
joints = pytest.mark.parametrize(
    "joint", [pytest.param(CRUCIFORM, id="cruciform"), pytest.param(TUBE, id="tube", marks=slow)]
)
stresses = cache(hot_spot_stresses)


@pytest.mark.parametrize(("load", "expected"), [("tension", 100.4), ("bending", 99.6)])
def test_cruciform_joint_with_rounded_toes_in_plane_strain(load, expected, tmp_path):
    deck = shared(f"specs/data/cruciform_{load}.inp").read_text(encoding="ascii")
    calculix.solve(deck, tmp_path / "joint.frd")
    job = {
        "results": {"file": str(tmp_path / "joint.frd")},
        "load": [{"frame": 1, "amplitude": 0.5}],
        "weld": [{"curve": "IIW 100", "toe": [[20, 10, 0]], "thickness": 20}],
    }
    assert 100 * (2e6 / ff.run(job).failure.life) ** (1 / 3) == pytest.approx(expected, rel=0.005)


def test_cruciform_joint_has_its_nominal_stress():
    np.testing.assert_allclose(stresses(CRUCIFORM, "Hexahedra, 0.2t"), NOMINAL, rtol=0.01)


@joints
@pytest.mark.parametrize("name", ["Hexahedra, 0.3t", "Tetrahedra, 0.2t"])
def test_fine_meshes_agree(joint, name, request):
    if joint is TUBE and name.startswith("Tetrahedra"):
        reason = "3.5% above the hexahedra: see Weld meshes in docs/validation.md"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    np.testing.assert_allclose(stresses(joint, name), stresses(joint, "Hexahedra, 0.2t"), rtol=0.03)


@joints
def test_shells_agree_with_solids(joint):
    shells = stresses(joint, "Shells with the weld, 0.4t")
    np.testing.assert_allclose(shells, stresses(joint, "Hexahedra, 0.2t"), rtol=0.1)


def tube_run(name, radius, folder):
    """The shells' hot-spot stress from a toe at this radius, and the codes of the warnings."""
    level = -TUBE.plate / 2
    toe = TUBE.placed(np.array([(radius, level, share) for share in np.linspace(0, 1, 25)]))
    weld = {"curve": {"fat": 20}, "toe": toe.tolist(), "direction": "x"}
    outcome = ff.run(
        {
            "results": {"file": str(solved(TUBE, name, folder))},
            "load": [{"frame": 1, "amplitude": 0.5}],
            "weld": [weld | {"thickness": TUBE.plate}],
        }
    )
    codes = {note.code for note in outcome.notes if note.severity == "warning"}
    return 20 * (2e6 / outcome.failure.life) ** (1 / 3), codes


@slow
def test_shells_that_fall_short_of_the_solids_are_reported(tmp_path):
    solid = stresses(TUBE, "Hexahedra, 0.2t")[0]
    assert not tube_run("Shells with the weld, 0.4t", TUBE.toe, tmp_path)[1]
    stress, codes = tube_run("Shells without it, 0.4t", TUBE.toe, tmp_path)
    assert stress < 0.9 * solid
    assert codes == {"weld-not-modelled"}
    stress, codes = tube_run("Shells without it, 0.4t", np.mean(TUBE.wall), tmp_path)
    assert stress > solid
    assert not codes


@joints
def test_turning_the_model_changes_nothing(joint):
    turned = hot_spot_stresses(joint, "Hexahedra, 0.4t", TURN)
    np.testing.assert_allclose(turned, stresses(joint, "Hexahedra, 0.4t"), rtol=1e-3)
