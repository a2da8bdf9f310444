"""Each zone's assessment, with the factors on its strength."""

from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.assessment.method import Assessment
from fe_fatigue.assessment.own_life import at_life
from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.peaks import peak_stresses
from fe_fatigue.assessment.strength.damaging import DamagingStress, real_tension
from fe_fatigue.assessment.strength.finishing import finish_factors, residual_stresses
from fe_fatigue.assessment.strength.heating import temperature_factors
from fe_fatigue.assessment.strength.size_factors import factors_of_events
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.life_map import LifeMap
from fe_fatigue.loading import Load
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect import Regions, find_regions
from fe_fatigue.size_effect.by_event import EventFactors
from fe_fatigue.tensors import Array, Indices, Mask


@dataclass
class Zoning:
    """Each zone's assessment, and the stress peaks, ready to solve. Arrays are (nodes,)."""

    assessments: list[Assessment]  # one for each zone, each over all nodes
    number: Indices  # the zone of each node
    solved: Mask  # the nodes that get a life
    peak: Array  # the largest principal stress over the load, in MPa
    von_mises: Array  # the largest von Mises stress over the load, in MPa
    regions: Regions
    # An assessment's `finish` is the product of these two.
    surface_factors: list[Array | None]  # one for each zone
    temperature_factor: Array | None
    coarse: Mask  # too few elements span the region that gives the node its size factor
    damaging: DamagingStress  # each event's own stress peaks

    @property
    def load(self) -> Load:
        """The load, which all zones share."""
        return self.assessments[0].load

    def to_solve(self) -> list[tuple[Assessment, Indices]]:
        """Return each zone's assessment, with the nodes at which it is to be solved."""
        zones = enumerate(self.assessments)
        return [(zone, np.flatnonzero(self.solved & (self.number == k))) for k, zone in zones]

    def at_lives(self, lives: LifeMap) -> "Zoning":
        """Return the zoning with each node's support at its own life, and its worst event."""
        zones = [_led_by_damage(at_life(zone, lives.life), lives) for zone in self.assessments]
        return replace(self, assessments=zones)

    def assessment_at(self, node: int) -> Assessment:
        """Return the assessment of this one node."""
        return self.assessments[self.number[node]][node : node + 1]

    def constant(self, key: str) -> Array:
        """Return the material constant `key` at each node; NaN where it is not given."""
        values = [getattr(zone.material, key) for zone in self.assessments]
        return np.array(values, dtype=float)[self.number]

    def size_factor(self) -> Array:
        """Return the size factor at each node; NaN where it is not solved."""
        sizes = (zone.size for zone in self.assessments)
        return self._per_node([None if size is None else size.at(1.0) for size in sizes])

    def fields(self) -> dict[str, np.ndarray]:
        """Return the output arrays of the factors and the zones."""
        found: dict[str, np.ndarray] = {"size_factor": self.size_factor()}
        if any(factor is not None for factor in self.surface_factors):
            found["surface_factor"] = self._per_node(self.surface_factors)
        if self.temperature_factor is not None:
            found["temperature_factor"] = np.where(self.solved, self.temperature_factor, np.nan)
        return found | ({"zone": self.number} if self.assessments[1:] else {})

    def _per_node(self, factors: list[Array | None]) -> Array:
        by_node = np.where(self.solved, 1.0, np.nan)
        for factor, (_, nodes) in zip(factors, self.to_solve(), strict=True):
            by_node[nodes] = 1.0 if factor is None else factor[nodes]
        return by_node


def add_strength_factors(
    assessments: list[Assessment], job: JobTables, part: Part, notes: Notes
) -> Zoning:
    """Find the highly stressed regions, and give each zone the factors on its strength."""
    mesh, surface, settings, load = part.mesh, part.surface, job.size_effect, assessments[0].load
    peak, von_mises = assessments[0].peaks or peak_stresses(load)
    design_life = job.analysis.design_life
    rules = assessments[0].factor_rules

    def find(field: Array, notes: Notes) -> Regions:
        return find_regions(
            mesh,
            surface,
            field,
            control=settings.control,
            threshold=settings.threshold,
            excluded=part.excluded,
            weibull_shape=assessments[0].material.weibull_shape,
            notes=notes,
        )

    damaging = DamagingStress(load, real_tension(peak, von_mises), find)
    assessments = [
        replace(
            assessment,
            size=factors_of_events(
                mesh, surface, damaging, assessment, zone.material, settings, notes, design_life
            ),
            residual=residual_stresses(zone, assessment, part, notes),
        )
        for zone, assessment in zip(part.zones, assessments, strict=True)
    ]
    notes.extend(damaging.doubts())
    regions, coarse = damaging.tension.regions, damaging.coarse()
    solved = np.isfinite(peak)
    if job.analysis.surface_only:
        notes.assume(
            "Only the free surface is evaluated; the nodes below it hold NaN.", code="surface-only"
        )
        solved &= surface.nodes
    finishes = [finish_factors(zone, part, notes, rules) for zone in part.zones]
    heat = temperature_factors(job, part, solved, notes)
    assessments = [
        replace(assessment, finish=_product(finish, heat))
        for assessment, finish in zip(assessments, finishes, strict=True)
    ]
    found = solved, peak, von_mises, regions, finishes, heat, coarse, damaging
    return Zoning(assessments, part.zone_number, *found)


def _led_by_damage(zone: Assessment, lives: LifeMap) -> Assessment:
    if not isinstance(zone.size, EventFactors) or not (shares := zone.damage_shares(lives)):
        return zone
    leading = np.where(np.max(shares, axis=0) > 0, np.argmax(shares, axis=0), zone.size.leading)
    return replace(zone, size=replace(zone.size, leading=leading))


def _product(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return first * second
