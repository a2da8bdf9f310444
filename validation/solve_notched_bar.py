"""Solves a notched bar in CalculiX: `python -m validation.solve_notched_bar` (a few minutes).

The model is a thin wedge whose nodes all move as those of its first face do. Its metal is an
overlay of coincident, perfectly plastic elements (Besseling's model), which gives Masing loops.
CalculiX's own kinematic hardening does not follow a multilinear curve round a loop.
"""

import json
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import fe_fatigue as ff
from fe_fatigue.loading.notch import CyclicCurve
from fe_fatigue.tensors import Array

SOLVED = Path(__file__).with_name("notched_bar.json")
CURVE = CyclicCurve(206000.0, 0.3, 0.5, 1184.0, 0.187)
CORNERS = np.array([0, 1e-4, 3e-4, 6e-4, 1.1e-3, 1.9e-3, 3.2e-3, 5.5e-3, 1e-2])  # plastic strains
STRESSES = CURVE.coefficient * np.maximum(CORNERS, 1e-5) ** CURVE.exponent
OUTER, NOTCH, BORE, LENGTH = 10.0, 2.5, 0.5, 16.0
ACROSS, ALONG, AROUND_NOTCH, WEDGE = 6, 8, 5, 0.02
STEPS = 24  # a cycle
# Nominal amplitudes of tension and shear on the net section.
CASES = [(170, 0), (250, 0), (330, 0), (150, 120), (210, 170), (260, 210)]
_BRICK = "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021"


def overlay(cells: list[list[int]]) -> list[str]:
    """Layers whose sum is a polygon on the cyclic curve."""
    modulus, poisson = CURVE.youngs_modulus, CURVE.poisson
    reach = STRESSES + 1.5 * modulus / (1 + poisson) * CORNERS
    shares = -np.diff(np.r_[1, np.diff(STRESSES) / np.diff(reach), 0])
    lines = []
    for k, share in enumerate(shares):
        lines.append(f"*ELEMENT,TYPE=C3D{len(cells[0])}{'R' * (len(cells[0]) > 8)},ELSET=L{k}")
        for number, cell in enumerate(cells, k * len(cells) + 1):
            row = [str(n) for n in (number, *cell)]
            lines.append(",\n".join(",".join(row[i : i + 12]) for i in range(0, len(row), 12)))
        lines += [f"*MATERIAL,NAME=M{k}", "*ELASTIC", f"{share * modulus:.9g},{poisson}"]
        if k < len(shares) - 1:
            lines += ["*PLASTIC", f"{share * reach[k]:.9g},0", f"{share * reach[k]:.9g},1"]
        lines.append(f"*SOLID SECTION,ELSET=L{k},MATERIAL=M{k}")
    return lines


def solve(deck: list[str], node: int) -> tuple[Array, Array]:
    """A node's stress and strain in each frame. The file holds the mean of the layers."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bar.inp").write_text("\n".join(deck) + "\n", encoding="ascii")
        subprocess.run(["ccx", "bar"], cwd=folder, check=True, capture_output=True)
        Path(folder, "bar.inp").unlink()
        results = ff.read(Path(folder, "bar.frd"))
        row = list(results.node_ids).index(node)
        stress = np.array([frame.stress[row] for frame in results.frames])
        strain = np.array([np.asarray(frame.strain)[row] for frame in results.frames])
        return len(CORNERS) * stress, strain


def step(amplitudes: dict[str, Array], loads: list[str]) -> list[str]:
    """One increment for each value of the amplitudes, from rest."""
    lines = []
    for name, values in amplitudes.items():
        lines += [f"*AMPLITUDE,NAME={name}", "0,0"]
        lines += [f"{time},{value:.8g}" for time, value in enumerate(values, 1)]
    lines += ["*STEP,INC=1000", "*STATIC,DIRECT", f"1,{len(values)}"]
    return [*lines, *loads, "*EL FILE", "S,E", "*END STEP"]


def _number(i: int, turn: int, j: int) -> int:
    """From the surface inwards, round the axis, and away from the notch. The root is node 1."""
    return 1 + i + 100 * j + 10_000 * turn


def _place(i: int, j: int) -> Array:
    """Radius and height."""
    arc = 2 * AROUND_NOTCH
    angle, beyond = np.pi / 2 * min(j / arc, 1) ** 1.3, max(j - arc, 0) / (2 * ALONG - arc)
    height = NOTCH * np.sin(angle) + (LENGTH - NOTCH) * beyond**1.3
    surface = np.array([OUTER - NOTCH * np.cos(angle), height])
    bore = np.array([BORE, LENGTH * (j / (2 * ALONG)) ** 1.2])
    depths = (1.9 ** np.arange(ACROSS + 1) - 1) / (1.9**ACROSS - 1)
    return surface + (bore - surface) * np.interp(i / 2, range(ACROSS + 1), depths)


def _wedge() -> list[str]:
    nodes, ties, held = ["*NODE"], ["*EQUATION"], ["*BOUNDARY"]
    for i, turn, j in product(range(2 * ACROSS + 1), range(3), range(2 * ALONG + 1)):
        if i % 2 + turn % 2 + j % 2 > 1:
            continue
        own, first, (radius, height) = _number(i, turn, j), _number(i, 0, j), _place(i, j)
        cos, sin = np.cos(turn * WEDGE), np.sin(turn * WEDGE)
        nodes.append(f"{own},{radius * cos:.12g},{radius * sin:.12g},{height:.12g}")
        if turn:
            ties += ["3", f"{own},1,-1,{first},1,{cos:.12g},{first},2,{-sin:.12g}"]
            ties += ["3", f"{own},2,-1,{first},1,{sin:.12g},{first},2,{cos:.12g}"]
            ties += ["2", f"{own},3,-1,{first},3,1"]
        elif j == 0:
            held.append(f"{own},2,3")
    offsets = [[int(digit) for digit in word] for word in _BRICK.split()]
    cells = [
        [_number(2 * i + 2 - a, turn, 2 * j + b) for a, turn, b in offsets]
        for i, j in product(range(ACROSS), range(ALONG))
    ]
    return [*nodes, *overlay(cells), *ties, *held]


def _end_forces(name: str, direction: int, power: int) -> list[str]:
    """For a nominal stress of 1 MPa. The traction grows as the radius to the `power`."""
    radii = np.array([_place(i, 2 * ALONG)[0] for i in range(2 * ACROSS + 1)])
    forces, net = np.zeros_like(radii), OUTER - NOTCH
    for i in range(0, 2 * ACROSS, 2):
        forces[i : i + 3] += (radii[i] - radii[i + 2]) * np.array([1, 4, 1])
    forces *= radii ** (1 + power)
    order = 2 + 2 * power
    forces *= 2 * WEDGE * (net**order - BORE**order) / order / net**power / (forces @ radii**power)
    rows = [f"{_number(i, 0, 2 * ALONG)},{direction},{f:.9g}" for i, f in enumerate(forces)]
    return [f"*CLOAD,AMPLITUDE={name}", *rows]


def root(tension: Array, shear: Array) -> tuple[Array, Array]:
    loads = [*_end_forces("PULL", 3, 0), *_end_forces("TWIST", 2, 1)]
    return solve([*_wedge(), *step({"PULL": tension, "TWIST": shear}, loads)], 1)


def main() -> None:
    solved = {"unit": root(np.array([1.0, 0.0]), np.array([0.0, 1.0]))[0].tolist(), "cases": []}
    for tension, shear in CASES:
        # Reversed tension repeats from its first peak; out of phase, the second cycle is kept.
        angle = np.arange((2 if shear else 1) * STEPS + 1) * 2 * np.pi / STEPS
        pull = tension * np.r_[0.4, 0.6, 0.8, np.cos(angle)]
        stress, strain = root(pull, shear * np.r_[0, 0, 0, np.sin(angle)])
        if len(stress) != len(pull):
            raise RuntimeError(f"CalculiX did not converge at {tension} and {shear} MPa.")
        case = {"tension": tension, "shear": shear, "stress": stress[-STEPS:].round(1).tolist()}
        solved["cases"].append(case | {"strain": strain[-STEPS:].round(7).tolist()})
        SOLVED.write_text(json.dumps(solved, separators=(",", ":")) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
