"""The zones of a part: each has one material and one surface finish."""

from dataclasses import dataclass

import numpy as np

from fe_fatigue.assessment.part.exclusion import set_nodes
from fe_fatigue.assessment.part.interfaces import Interfaces, ZoneSet, zone_nodes
from fe_fatigue.assessment.part.sides import Sides
from fe_fatigue.assessment.tables import JobTables
from fe_fatigue.errors import InputError
from fe_fatigue.materials import Material, load_material
from fe_fatigue.materials.finish import Finish
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.surface import Surface
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Indices


@dataclass
class Zone:
    """Nodes of one material and one surface finish."""

    material: Material
    finish: Finish


def load_zones(job: JobTables) -> list[Zone]:
    """Return the zone of the job's own [material], and then one for each [[zone]]."""
    if not job.has_parent_metal:
        return []
    zones = [Zone(load_material(job.material, f"{job.origin}: [material]"), job.surface)]
    for number, zone in enumerate(job.zone, 1):
        material, finish = zones[0].material, job.surface
        if zone.material is not None:
            material = load_material(zone.material, f"{job.origin}: zone[{number}].material")
            finish = finish.model_copy(update={"metal": None})  # that was the other material's
        zones.append(Zone(material, finish.model_copy(update=zone.surface.as_dict())))
    return zones


def zone_sets(job: JobTables, zones: list[Zone]) -> list[ZoneSet]:
    """Return each set of each zone, with the number of the first zone of the same material."""
    materials = [zone.material for zone in zones]
    return [
        (name.strip().upper(), materials.index(materials[k]))
        for k, zone in enumerate(job.zone, 1)
        for name in zone.sets
    ]


def zone_numbers(
    job: JobTables,
    zones: list[Zone],
    mesh: Mesh,
    surface: Surface,
    interfaces: Interfaces,
    sides: Sides,
    notes: Notes,
) -> Indices:
    number, said = np.zeros(len(mesh.points), np.int64), []
    for k, zone in enumerate(job.zone, 1):
        for name in zone.sets:
            rows = set_nodes(mesh, name, f"zone[{k}].sets")
            number[zone_nodes(mesh, name.strip().upper(), rows, interfaces, sides.origin)] = k
        said.append(f"Zone {k}, {', '.join(zone.sets)}, is of '{zones[k].material.name}'.")
    if said:
        notes.assume(
            f"{' '.join(said)} Nodes that a zone shares with an earlier one, or with the rest, are "
            "its own, except between the elements of two materials.",
            code="zone",
        )
    for k, zone in enumerate(job.zone, 1):
        lead = f"{job.origin}: zone[{k}], {', '.join(zone.sets)},"
        if not (own := number == k).any():
            raise InputError(
                f"{lead} has no node that a later zone does not take. Put the smaller zone last, "
                "or give the material and the surface in one."
            )
        if zone.surface.as_dict() and mesh.blocks and not surface.nodes[own].any():
            raise InputError(
                f"{lead} has a surface table but no node on the free surface. Check the sets."
            )
    return number
