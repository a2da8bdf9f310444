"""The job's load at the rows of the seams.

A weld's stress is linear in the nodal stress. So each frame is mapped to the rows once, and any
kind of load is built on them as it is on nodes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.loading import Load
from fe_fatigue.loading.events import build_load
from fe_fatigue.loading.frames import Source
from fe_fatigue.mesh import Mesh
from fe_fatigue.methods.vibration import vibration_load
from fe_fatigue.methods.vibration.assessment import Excitation
from fe_fatigue.methods.welds.seam import Seam
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import DerivedResults
from fe_fatigue.tensors import Array


@dataclass(frozen=True)
class SeamLoads:
    """Loads over the rows of one seam, in its local axes."""

    stress: Load
    readouts: list[Load]
    membrane: Load | None
    excitations: list[Excitation]  # one for each profile of a random load


def seam_loads(
    seams: list[Seam], job: Any, part: Part, notes: Notes
) -> tuple[list[SeamLoads], Any]:
    """Return each seam's loads, and the job with its load's defaults filled in."""
    maps = [(seam, matrix) for seam in seams for matrix in _matrices(seam)]

    def derive(nodal: Array) -> Array:
        return np.concatenate([seam.local(nodal, matrix) for seam, matrix in maps])

    nodes = np.concatenate([seam.nodes for seam, _ in maps])
    mesh = Mesh(part.mesh.points[nodes], part.mesh.node_ids[nodes])
    results = DerivedResults.of(part.results, mesh, derive)
    if job.vibration:
        load, excitations, job = vibration_load(job, results, notes)
    else:
        excitations = []
        load, job = build_load(job, Source(results, [], needs_strain=False), "none", notes)
    ends = np.cumsum([len(seam.nodes) for seam, _ in maps]).tolist()
    pieces = (load[start:end] for start, end in zip([0, *ends], ends, strict=False))
    return [
        SeamLoads(
            next(pieces),
            [next(pieces) for _ in seam.readouts],
            None if seam.membrane is None else next(pieces),
            excitations,
        )
        for seam in seams
    ], job


def _matrices(seam: Seam) -> list[Any]:
    membrane = [] if seam.membrane is None else [seam.membrane]
    return [seam.stress, *(matrix for _, matrix in seam.readouts), *membrane]
