"""Whether a preloaded joint opens, within the load or below its safety factor.

The contact pressure is the normal stress on faces that lie against others. Faces that the preload
presses and that join one another form a seat, so each bolt of a flange is judged by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.compiled import blocks
from fe_fatigue.loading import Load
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.mesh.surface import is_wall, lies_in
from fe_fatigue.mesh.touching import against, middles
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask, to_matrix

# Nodal stresses give a pressure only roughly, so less than this share counts as none: of a face's
# own pressure under the preload, of the highest pressure, or of the largest seat's force.
_NONE = 0.1
_MOST = 0.5  # of a seat's force. A sound joint lifts at its rim too


class _Faces(NamedTuple):
    corners: Indices  # (faces, 4): rows of the mesh. A face with fewer repeats some
    centres: Array
    normals: Array
    sizes: Array

    def only(self, rows: Mask | slice) -> "_Faces":
        return _Faces(self.corners[rows], self.centres[rows], self.normals[rows], self.sizes[rows])


def check_joints(job: JobTables, part: Part, load: Load, safety: float, notes: Notes) -> None:
    """Warn if a joint opens. The preload is the fixed load, or else a bolted deck's first frame."""
    conditions = part.mesh.conditions
    if conditions.pre_tension:
        notes.assume(
            "The deck has a pre-tensioned bolt. Its thread is not assessed unless it is modelled, "
            "and a bolt usually breaks there. Check it by a bolt standard, such as VDI 2230.",
            code="threads-not-assessed",
        )
    held = load.has_fixed_part and not load.fixed_part_cycles
    sequences = [event.sequence for event in job.event] or [job.sequence]
    solved = all(one and not one.from_rest for one in sequences)
    if not (held or (solved and conditions.pre_tension)):
        return
    seats = (
        seat for faces in _sides(part) for seat in _seats(faces, *_on(faces, part, load, held))
    )
    factor, row = min(seats, default=(np.inf, 0))
    if factor <= 1 / (1 - _NONE):
        notes.warn(
            f"The joint opens within the load: the contact at node {part.mesh.node_name(row)} "
            "presses under the preload, and most of it later carries next to nothing. A bolt then "
            "takes the whole load and may work loose, so the life may be far too long. Check the "
            "preload, and raise it.",
            code="joint-opens",
            decisive=True,
            node=int(part.mesh.node_ids[row]),
        )
    elif held and factor < safety:
        notes.warn(
            f"The contact at node {part.mesh.node_name(row)} opens at about {factor:.3g} times the "
            f"service load, if its pressure goes on falling in step. The safety factor of "
            f"{safety:.3g} lies beyond that, so it may be too high. Count on no more than "
            f"{factor:.3g}, or solve again under the factored load.",
            code="joint-opens-below-factor",
            node=int(part.mesh.node_ids[row]),
        )


def _sides(part: Part) -> Iterator[_Faces]:
    """The faces of each contact surface that lie against the other: it may be a whole skin."""
    conditions, rows = part.mesh.conditions, np.arange(len(part.mesh.points))
    pairs = [(pair.first, pair.second) for pair in conditions.contacts]
    pairs += [(other, own) for own, other in pairs] + [(rows, rows)] * conditions.general_contact
    for own, other in pairs:
        if (faces := _faces_in(part, own)) is None:
            continue
        if opposite := _faces_in(part, other):  # else it is rigid, or only nodes
            faces = faces.only(against(faces[1:], opposite[1:]))
        if len(faces.sizes):
            yield faces


def _faces_in(part: Part, rows: Indices) -> _Faces | None:
    inside = np.zeros(len(part.mesh.points), bool)
    inside[rows] = True
    found = []
    for block in filter(is_wall, part.surface.blocks):
        if len((own := block.subset(lies_in(block, inside))).ids):
            corners = np.arange(4) % len(ELEMENTS[own.kind].corners)
            found.append((own.nodes[:, corners], *middles(own, part.mesh.points)))
    return _Faces(*map(np.concatenate, zip(*found, strict=True))) if found else None


def _on(faces: _Faces, part: Part, load: Load, held: bool) -> tuple[Array, Array]:
    """(faces,), in MPa: the pressure under the preload, and the least over the load."""
    first = None if held else next(f for f in part.results.frames if f.has_stress).read_stress()
    preload, least = np.zeros(len(faces.sizes)), np.full(len(faces.sizes), np.inf)
    for rows in blocks(len(preload), max(1, load.nodes_at_once // 4)):
        some = faces.only(rows)
        for event in load.events:
            if held and not event.has_fixed_part:
                continue
            at_corners = event[some.corners.ravel()]
            steps = _pressures(at_corners.extremes().history().sampled(24).stress, some)
            both = np.zeros((len(some.sizes), 2), np.int64)
            start = (
                event.fixed_sum_of_steps(some.corners, both, np.full(both.shape, 0.5))
                if first is None
                else first[some.corners]
            )
            preload[rows] = _pressures(start, some).mean(axis=(1, 2))
            least[rows] = np.minimum(least[rows], steps.min(axis=2).mean(axis=1))
    return preload, least


def _pressures(stress: Array, faces: _Faces) -> Array:
    """(faces, 4, steps), from the stress at each corner of each face in turn."""
    tensors = to_matrix(stress.reshape(len(faces.sizes), 4, -1, 6))
    return np.asarray(-np.einsum("fi,fcsij,fj->fcs", faces.normals, tensors, faces.normals))


def _seats(faces: _Faces, preload: Array, least: Array) -> Iterator[tuple[float, int]]:
    """For each seat: the factor on the service load that opens most of it, and a row of it."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    known = np.isfinite(preload + least)
    pressed = known & (preload > _NONE * preload[known].max(initial=0))
    if not pressed.any():
        return
    faces, preload, fall = faces.only(pressed), preload[pressed], (preload - least)[pressed]
    ends = np.repeat(faces.corners[:, 0], 4), faces.corners.ravel()
    links = coo_array((np.ones(len(ends[0])), ends), shape=(faces.corners.max() + 1,) * 2)
    seat = connected_components(links, directed=False)[1][faces.corners[:, 0]]
    force = preload * faces.sizes**2
    factors = np.divide(preload, fall, out=np.full(len(fall), np.inf), where=fall > 0)
    totals = np.bincount(seat, force)
    for number in np.flatnonzero(totals > _NONE * totals.max()):
        own = np.flatnonzero(seat == number)
        own = own[np.argsort(factors[own])]
        last = own[np.searchsorted(force[own].cumsum(), _MOST * totals[number])]
        yield float(factors[last]), int(faces.corners[last, 0])
