"""How far the hot-spot stress depends on the mesh. It needs CalculiX, and takes a minute."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import fe_fatigue as ff
from fe_fatigue.tensors import Array
from sample_models import calculix
from validation.page import Page, detail, prose, table
from validation.weld_models import CRUCIFORM, TUBE, Joint, Mesh, deck

# Each element's length at the toe is in plate thicknesses. The rule allows 0.4.
MESHES = {
    "Hexahedra, 0.2t": ("C3D20R", 0.2, True),
    "Hexahedra, 0.3t": ("C3D20R", 0.3, True),
    "Hexahedra, 0.4t": ("C3D20R", 0.4, True),
    "Tetrahedra, 0.2t": ("C3D10", 0.2, True),
    "Tetrahedra, 0.4t": ("C3D10", 0.4, True),
    "Shells with the weld, 0.4t": ("S8R", 0.4, True),
    "Shells without it, 0.4t": ("S8R", 0.4, False),
}
TURN = Rotation.from_rotvec([0.4, -0.7, 1.1]).as_matrix()
_FAT = 10.0  # any curve of one slope serves: the stress is read back from the life


def solved(joint: Joint, name: str, folder: Path, turn: Array | None = None) -> Path:
    element, share, weld = MESHES[name]
    mesh = Mesh(element, share * joint.plate, 12 if joint is TUBE else 2, weld)
    result = folder / "joint.frd"
    text = deck(joint, mesh, turn)
    calculix.solve(text, result)
    result.with_suffix(".inp").write_text(text, encoding="ascii")  # it says which cells are shells
    return result


def hot_spot_stresses(joint: Joint, name: str, turn: Array | None = None) -> Array:
    """The worst along the plate's toe under each load, in MPa, by a whole run of the program."""
    shell = MESHES[name][0] == "S8R"
    level = -joint.plate / 2 if shell else 0
    toe = joint.placed(np.array([(joint.toe, level, share) for share in np.linspace(0, 1, 25)]))
    weld = {
        "curve": {"fat": _FAT, "slope": 3},
        "toe": (toe if turn is None else toe @ turn.T).tolist(),
        "thickness": joint.plate,
    }
    if shell:  # the plate runs on under the weld
        weld["direction"] = [1, 0, 0] if turn is None else turn[:, 0].tolist()
    with tempfile.TemporaryDirectory() as folder:
        results = {"file": str(solved(joint, name, Path(folder), turn))}
        jobs = [
            {"results": results, "load": [{"frame": frame, "amplitude": 0.5}], "weld": [weld]}
            for frame in ((1,) if joint is TUBE else (1, 2))
        ]
        lives = np.array([ff.run(job).failure.life for job in jobs])
    return _FAT * (2e6 / lives) ** (1 / 3)


def section(page: Page) -> list[str]:
    def both(name: str, turn: Array | None = None) -> Array:
        return np.concatenate([hot_spot_stresses(joint, name, turn) for joint in (CRUCIFORM, TUBE)])

    found = {name: both(name) for name in MESHES}
    finest = found["Hexahedra, 0.2t"]
    headers = ["Mesh", "Cruciform, pulled", "Cruciform, bent", "Tube"]
    turned = np.abs(both("Hexahedra, 0.4t", TURN) / found["Hexahedra, 0.4t"] - 1).max()
    detail(
        f"Hot-spot stress in MPa. Turning a model changes it by {turned:.2%} at most.",
        table(headers, [[name, *(f"{s:.1f}" for s in found[name])] for name in MESHES]),
    )
    rows = [
        [name, *(f"{error:+z.0%}" for error in stresses / finest - 1)]
        for name, stresses in found.items()
        if stresses is not finest
    ]
    return [
        "### Weld meshes",
        prose("""The table shows how the hot-spot stress differs from that with hexahedra of 0.2t,
            where t is the plate's thickness. All elements are quadratic, and the rule is the linear
            one. The cruciform joint has t = 20 mm and sharp fillets of 10 mm. The tube is the
            [sample](../sample_models/welded-joint/README.md). Shells are read from the real toe,
            and their weld is a sloping strip as thick as its throat."""),
        table(headers, rows),
        prose("""At 0.4t, the first read-out lies on the element at the toe, where the stress is
            singular. The cruciform's hexahedra in that row are 0.375t long; at exactly 0.4t, they
            give -6%. Shells without the weld give +53% on the tube if they are read where they
            meet. The run [reports](messages.md#welds) both meshes that read too low, as
            `weld-read-out-at-toe-element` and `weld-not-modelled`."""),
    ]
