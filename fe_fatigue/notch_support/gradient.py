"""The relative stress gradient G at the nodes of the free surface."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.loading import Load
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.edges import edges_near
from fe_fatigue.mesh.surface import Surface, is_wall, nodes_of
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.notch_support.slopes import (
    CHORD,
    COLUMNS,
    DEPTH,
    NEARBY,
    RANGE,
    SHEAR,
    SLOPE,
    range_slopes,
)
from fe_fatigue.tensors import Array, Indices, to_matrix

# A slope over next to no stress means nothing. So it is divided by at least these shares of the
# highest range within one element, and of the highest of all.
_OF_NEARBY, _OF_HIGHEST = 0.5, 1e-3


@dataclass(frozen=True)
class Gradients:
    """Arrays are (nodes asked for,). Gradients are in 1/mm, and NaN where none can be measured."""

    relative: Array  # G
    over_one_element: Array  # G by a plain difference, which is too low beneath a notch
    amplitude: Array  # half the largest principal stress range, in MPa
    shear: Array  # minus the ratio of the principal ranges: 0 in tension, 1 in pure shear
    depth: Array  # of the element in the direction of the fall, in mm


def can_measure_gradient(mesh: Mesh) -> bool:
    """Return whether the mesh has solid or plane cells, or shells of known thickness."""
    return any(
        block.role != "shell" or (block.thickness is not None and (block.thickness > 0).any())
        for block in mesh.blocks
    )


def stress_gradients(mesh: Mesh, surface: Surface, load: Load, nodes: Indices) -> Gradients:
    """Return the steepest relative fall of the stress amplitude from these surface nodes.

    At a stress peak that is the fall along the inward normal. On a face that cuts through a notch
    or a bent beam it lies along the face, and is the gradient of that notch or beam.
    """
    cells = [block for block in mesh.blocks if block.role != "shell"]
    wanted = np.zeros(len(mesh.points), dtype=bool)
    wanted[nodes] = True
    edges = edges_near(cells, wanted)
    corners, places = np.unique(edges.ends[nodes], return_inverse=True)
    at_ends = range_slopes(mesh.points, edges, load, corners)[places.reshape(-1, 2)]
    at_ends = np.where(np.isnan(at_ends), at_ends[:, ::-1], at_ends)
    rows = at_ends.mean(axis=1).reshape(-1, COLUMNS)
    falls = [_steepest_fall(rows[:, kind], surface, nodes) for kind in (SLOPE, CHORD)]
    if len(cells) < len(mesh.blocks):
        shell = ~nodes_of(cells, len(wanted))[nodes]
        falls[0][shell] = falls[1][shell] = _fall_through_shells(mesh, surface, load, nodes[shell])
    size = np.maximum(rows[:, RANGE], _OF_NEARBY * rows[:, NEARBY])
    size = np.maximum(size, _OF_HIGHEST * np.nanmax(size, initial=1e-300))
    relative, plain = falls / size
    return Gradients(relative, plain, rows[:, RANGE] / 2, rows[:, SHEAR], rows[:, DEPTH])


def _steepest_fall(slope: Array, surface: Surface, nodes: Indices) -> Array:
    """Of all directions into the part or along its surface."""
    slope = slope.copy()
    for plane in surface.planes:
        slope[plane.nodes[nodes], plane.axis] = 0
    walls = nodes_of([block for block in surface.blocks if is_wall(block)], len(surface.points))
    normals = surface.normals[nodes] * walls[nodes, None]
    rise_inward = np.maximum(-(slope * normals).sum(axis=1), 0)
    return np.asarray(np.linalg.norm(slope + rise_inward[:, None] * normals, axis=1))


def _fall_through_shells(mesh: Mesh, surface: Surface, load: Load, nodes: Indices) -> Array:
    """From each side to the other, in MPa/mm; NaN without both sides and a thickness."""
    # Each side is a shell of half the thickness. At a step, the thicker gives less support.
    other, thickness = np.full(len(mesh.points), -1), 2 * mesh.shell_thickness()
    for block in surface.blocks:
        if block.role == "shell" and block.kind == "line" and not block.ids.any():
            other[block.nodes] = block.nodes[:, ::-1]
    fall, known = np.full(len(nodes), np.nan), (other[nodes] >= 0) & (thickness[nodes] > 0)
    if known.any():
        rows = nodes[known]
        spans = to_matrix(stress_range(load, rows, np.column_stack([rows, other[rows]])))
        values, vectors = np.linalg.eigh(np.nan_to_num(spans[:, 0]))
        largest = np.arange(len(rows)), np.abs(values).argmax(axis=1)
        along = vectors[largest[0], :, largest[1]]
        drop = np.einsum("ni,nij,nj->n", along, spans[:, 0] - spans[:, 1], along)
        fall[known] = np.maximum(np.sign(values[largest]) * drop, 0) / thickness[rows]
    return fall
