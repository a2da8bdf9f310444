"""Shell normals, and the nodes at which shell cells must not simply be averaged."""

from dataclasses import dataclass
from math import cos, radians

import numpy as np

from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import unit
from fe_fatigue.notes import Notes
from fe_fatigue.readers.numbering import connectivity, shell_cells
from fe_fatigue.tensors import Array, Indices, Mask

FOLD_DEGREES = 20.0  # a sharper turn between cells is a fold, as for Abaqus's own normals
THICKNESS_STEP = 0.02  # as a share of the thickness


def normals(mesh: Mesh, block: CellBlock, at: Array) -> Array:
    """(cells, places, 3): unit normals at reference coordinates; zero where a cell is collapsed."""
    tangents = ELEMENTS[block.kind].gradients(at[:, :2]) @ mesh.points[block.nodes][:, None]
    return unit(np.cross(tangents[..., 0, :], tangents[..., 1, :]))


@dataclass(frozen=True)
class ShellJoints:
    """How shells meet, as (pairs,) masks over pairs of a cell and one of its nodes."""

    flipped: Mask  # the cell's top is the node's bottom
    on_joint: Mask  # the node is at a fold, a junction or a step in thickness


def find_joints(mesh: Mesh, cells: Indices, nodes: Indices) -> ShellJoints:
    """Return how the cells meet at these nodes. A node's top is that of its first cell."""
    shell = shell_cells(mesh)[cells]
    if not shell.any():
        return ShellJoints(shell, shell)
    normal, thickness = (values[cells] for values in _normals_and_thicknesses(mesh))
    _, first, inverse = np.unique(nodes, return_index=True, return_inverse=True)
    first_cell = first[inverse]
    agreement = np.einsum("ij,ij->i", normal, normal[first_cell])
    apart = (shell | shell[first_cell]) & (np.abs(agreement) < cos(radians(FOLD_DEGREES)))
    apart |= np.abs(thickness - thickness[first_cell]) > THICKNESS_STEP * thickness
    on_joint = np.isin(nodes, nodes[apart])
    return ShellJoints((agreement < 0) & ~on_joint, on_joint)


def warn_of_solver_averaging(mesh: Mesh, notes: Notes) -> None:
    """Warn where the solver averaged shell results across a joint or opposite normals."""
    if not shell_cells(mesh).any():
        return
    table = connectivity(mesh)
    nodes = table[table >= 0]
    joints = find_joints(mesh, np.nonzero(table >= 0)[0], nodes)
    if count := len(np.unique(nodes[joints.flipped | joints.on_joint])):
        notes.warn(
            f"At {count:,} nodes the solver averaged across a fold, a step in thickness or shell "
            "cells of opposite normals, which can hide the peak stress and overestimate life. "
            "Write the results at integration points.",
            code="nodal-averaging",
            decisive=True,
        )


def _normals_and_thicknesses(mesh: Mesh) -> tuple[Array, Array]:
    """Each cell's normal and thickness: zero and NaN where it has none."""
    directions, thicknesses = [], []
    for block in mesh.blocks:
        count, shell = len(block.ids), block.role == "shell"
        centre = ELEMENTS[block.kind].centre[None]
        directions.append(normals(mesh, block, centre)[:, 0] if shell else np.zeros((count, 3)))
        known = block.thickness if shell else None
        thicknesses.append(np.full(count, np.nan) if known is None else known)
    return np.concatenate(directions), np.concatenate(thicknesses)
