"""What a run found."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.seams import SeamResult
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.assessment.verdict import Failure, Region, Verdict
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.hot_spots import HotSpot
from fe_fatigue.materials import Material
from fe_fatigue.mesh import Mesh
from fe_fatigue.notes import Notes
from fe_fatigue.readers.results import Results
from fe_fatigue.tensors import Indices

Fields = dict[str, NDArray[Any]]
MOST_EXPLAINED = 3  # hot spots


@dataclass(frozen=True, repr=False)
class Place:
    """A leading hot spot, with all that gives its life."""

    spot: HotSpot
    assessment: Assessment  # at its node only
    surface_factor: float | None = None  # None where a finish does not act, or is not known
    static_factor: float = math.nan  # on the load, that breaks its section


@dataclass(frozen=True, repr=False)
class Findings:
    """All that the outputs are written from."""

    failure: Failure
    hot_spots: list[HotSpot]  # shortest life first, so the first is the failure
    regions: list[Region]  # shortest life first
    fields: Fields  # the point data of fatigue.vtu
    notes: Notes
    job: JobTables
    results: Results
    critical: Assessment  # at the critical node only
    seams: tuple[SeamResult, ...] = ()  # the welds, in the job's order
    leading: tuple[Place, ...] = ()  # the hot spots that the report explains; the failure first

    @property
    def material(self) -> Material:
        """The material at the failure."""
        return self.critical.material

    @property
    def life_unit(self) -> str:
        """What a life counts: "cycles", or "repeats" of a history or of all events."""
        return self.critical.load.life_unit

    @property
    def assumptions(self) -> list[str]:
        """The texts of the assumptions."""
        return self.notes.assumptions

    @property
    def warnings(self) -> list[str]:
        """The texts of the warnings; those that can change the verdict come first."""
        return self.notes.warnings

    @property
    def inputs(self) -> list[Path]:
        """Every file that was read."""
        return list(dict.fromkeys([*self.job.files, *self.results.files]))

    @property
    def instances(self) -> list[str]:
        """The names of the part instances. In the array `instance`, 1 means the first."""
        names = self.results.mesh.node_instances
        return [] if names is None else np.unique(names).tolist()


def label_fields(mesh: Mesh) -> Fields:
    """Return the arrays that name the nodes."""
    if mesh.node_instances is None:
        return {"node_id": mesh.node_ids}
    numbers = np.unique(mesh.node_instances, return_inverse=True)[1] + 1
    return {"node_id": mesh.node_ids, "instance": numbers}


def gather_findings(
    job: JobTables,
    results: Results,
    part: Part,
    zoning: Zoning,
    solution: Solution,
    verdict: Verdict,
    hot_spots: list[HotSpot],
    hot_spot_ids: Indices,
    notes: Notes,
) -> Findings:
    """Return the verdict, with the output arrays at the input's nodes."""
    final, critical = solution.final, zoning.assessment_at(verdict.row)
    fields = {
        "life": final.life,
        "log10_life": np.log10(final.life),
        "life_local": solution.local_life,
        "damage": job.analysis.design_life / final.life,
        "parameter": solution.local_parameter,
        "plane_normal": final.normal,
        "max_principal": zoning.peak,
        "region": verdict.region_ids,
        "safety_factor": solution.safety_factor,
        "hot_spot": hot_spot_ids,
    }
    if any(zone.can_estimate for zone in zoning.assessments):
        fields["estimated"] = solution.estimated.astype(np.int64)
    return Findings(
        verdict.failure,
        hot_spots,
        verdict.regions,
        part.sides.fold(fields | zoning.fields() | final.fields) | label_fields(results.mesh),
        notes,
        job,
        results,
        critical,
        leading=tuple(_place(spot, part, zoning, solution) for spot in hot_spots[:MOST_EXPLAINED]),
    )


def _place(spot: HotSpot, part: Part, zoning: Zoning, solution: Solution) -> Place:
    # A node has a row for each side of a shell, and for each metal that meets there.
    rows = np.flatnonzero(part.sides.origin == spot.index)
    same = (solution.safety_factor[rows] == spot.safety_factor).astype(int)
    row = int(rows[np.argmax(same + (solution.final.life[rows] == spot.life))])
    node, factors = zoning.assessment_at(row), zoning.surface_factors[zoning.number[row]]
    inside = part.mesh.blocks and not part.surface.nodes[row]
    finish = None if inside else 1.0 if factors is None else float(factors[row])
    return Place(spot, node, finish, float(solution.static_factor[row]))
