"""Nominal and effective notch stress: both are the stress of nodes, as it stands."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.part.exclusion import set_nodes
from fe_fatigue.errors import InputError
from fe_fatigue.mesh.surface import is_wall, nodes_of, unit
from fe_fatigue.methods.welds.notch_checks import check_notch_class
from fe_fatigue.methods.welds.seam import Seam
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask


def nominal_seam(weld: Weld, part: Part, notes: Notes) -> Seam:
    """Return a row for each node of the weld's sets. Its first axis is `direction`, if given."""
    nodes = np.flatnonzero(_chosen(weld, part))
    sides = 1 if part.sides.twins is None else 2  # each is a shell of half the thickness
    thickness = sides * part.mesh.shell_thickness()[nodes]
    if weld.thickness:
        thickness[:] = weld.thickness
    return _seam(part, nodes, _axes(part, nodes, weld.direction), thickness)


def notch_stress_seam(weld: Weld, part: Part, notes: Notes) -> Seam:
    """Return a row for each surface node of the weld's sets. `check_notch` tests the worst."""
    walls = list(filter(is_wall, part.surface.blocks))
    nodes = np.flatnonzero(_chosen(weld, part) & nodes_of(walls, len(part.mesh.points)))
    if not len(nodes):
        raise InputError(
            f"Weld '{weld.name}': notch stress needs nodes on the surface of a solid, plane or "
            "axisymmetric mesh, and there are none. Check its sets, and name the solver's input "
            'file with results.mesh if the results hold no cells. For shells, take "hot-spot".'
        )
    check_notch_class(weld, notes)
    thickness = np.full(len(nodes), weld.thickness or np.nan)
    seam = _seam(part, nodes, _axes(part, nodes, None), thickness)
    if weld.sets:  # the radius is fictitious, so the parent's curve does not apply to its stress
        seam.singular = _chosen(weld, part)
    return seam


def _chosen(weld: Weld, part: Part) -> Mask:
    chosen = np.full(len(part.mesh.points), weld.sets is None)
    for name in weld.sets or ():
        chosen[set_nodes(part.mesh, name, f"Weld '{weld.name}', sets")] = True
    if not (chosen & ~part.excluded).any():
        raise InputError(
            f"Weld '{weld.name}' has no node to judge. Check its sets, and geometry.exclude."
        )
    return chosen


def _axes(part: Part, nodes: Indices, direction: tuple[float, float, float] | None) -> Array:
    """(nodes, 3, 3): the direction first, and last the nearest to the surface's normal."""
    if direction is None:
        return np.tile(np.eye(3), (len(nodes), 1, 1))
    first = np.broadcast_to(unit(np.array(direction, float)), (len(nodes), 3))
    normals = np.nan_to_num(part.surface.normals[nodes])
    third = np.linalg.qr(np.stack([first, normals], axis=2), "complete")[0][:, :, 1]
    return np.stack([first, np.cross(third, first), third], axis=1)


def _seam(part: Part, nodes: Indices, axes: Array, thickness: Array) -> Seam:
    from scipy.sparse import csr_array

    count, rows = len(part.mesh.points), np.arange(len(nodes))
    return Seam(
        points=part.mesh.points[nodes],
        distance=np.zeros(len(nodes)),  # a set has no order
        axes=axes,
        thickness=thickness,
        nodes=nodes,
        stress=csr_array((np.ones(len(nodes)), (rows, nodes)), shape=(len(nodes), count)),
        readouts=[],
        membrane=None,
        valid=np.ones(len(nodes), bool),
        singular=np.zeros(count, bool),
    )
