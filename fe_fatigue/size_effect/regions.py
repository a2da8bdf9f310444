"""Each stress peak's own region, with its control surface and volume.

A region is the connected set around a peak where the stress reaches `threshold` of that peak,
provided that it holds no higher point (Li, Song, Yang, Chen, Sun and Hong, 2019).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fe_fatigue.mesh.cells import CellBlock, Mesh
from fe_fatigue.mesh.sectors import ring_copies
from fe_fatigue.mesh.surface import Surface, cell_blocks, lies_in
from fe_fatigue.mesh.symmetry import SymmetryPlane
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.extent import CellIntegrator, measure
from fe_fatigue.size_effect.peaks import extend_basins, find_peaks, members, pieces
from fe_fatigue.tensors import Array, Indices, Mask


@dataclass
class Regions:
    """Arrays over the regions, highest peak first; from `member` on, over the nodes."""

    peak_node: Indices  # rows of Mesh.points
    peak_stress: Array
    control_surface: Array  # mirrored; 0 for a control volume that stays below the surface
    control_volume: Array  # mirrored; like the surface, NaN where the mesh does not give it
    copies: Indices  # its separate images, mirrored or turned, in the whole part, itself included
    risk_share: Array  # of the weakest-link risk, mirror images included; NaN without a shape
    coarse: Mask  # too few elements span it
    member: Indices  # the node's region, or -1; interior nodes have one under volume control only
    basin: Indices  # the region whose peak the node climbs to, or -1
    assessed: Mask  # has a result, and is not excluded

    def __len__(self) -> int:
        return len(self.peak_node)


def find_regions(
    mesh: Mesh,
    surface: Surface,
    field: Array,
    *,
    control: str,
    threshold: float,
    excluded: Mask | None,
    weibull_shape: float | None,
    notes: Notes,
) -> Regions:
    """The regions of `field`: in the volume if `control` is "volume", else on the free surface.

    A face or cell with a node that is excluded, or has no result, is no part of any region.
    """
    field = np.ascontiguousarray(field, dtype=float)
    ids = np.ascontiguousarray(mesh.node_ids, dtype=np.int64)
    body, known = _body(mesh), np.isfinite(field)
    assessed = known if excluded is None else known & ~excluded
    faces, cells = _within(surface.blocks, assessed), _within(body, assessed)
    by_volume = control == "volume"
    domain = cells if by_volume else faces
    in_body, on_rim = _links(surface, assessed), _links(surface, assessed & surface.nodes)
    links = in_body if by_volume else on_rim
    joined = [*domain, _lines(links)]

    peaks, basin = find_peaks(joined, field, ids, threshold)
    if not len(peaks):
        none = np.empty(0)
        return Regions(
            peaks, none, none, none, peaks, none, none > 0, basin, basin.copy(), assessed
        )
    peak, level = field[peaks], threshold * field[peaks]
    member = members(joined, field, peaks, basin, level)
    if (known & (basin < 0)).any():
        basin = extend_basins(_within(body, known), field, ids, peaks, basin)
    in_volume = (
        member if by_volume else members([*cells, _lines(in_body)], field, peaks, basin, level)
    )

    integrator = CellIntegrator(mesh.points, field, peak[0], weibull_shape or 1.0)
    area = measure(faces, integrator, member, peak, level)
    volume = measure(cells, integrator, in_volume, peak, level)
    own = volume if by_volume else area
    share = np.full(len(peaks), np.nan)
    if weibull_shape is not None:
        share = _risk_shares(domain, integrator, own.risk, notes)
    images = _mirror_factors(surface.planes, member, len(peaks), notes)
    rings = _ring_copies(surface, domain, links, member, len(peaks))
    volume_rings = _ring_copies(surface, cells, in_body, in_volume, len(peaks))
    sectors = surface.sectors.count if surface.sectors else 1
    return Regions(
        peak_node=peaks,
        peak_stress=peak,
        control_surface=area.size * images * (sectors // rings),
        control_volume=volume.size
        * (sectors // volume_rings)
        * _mirror_factors(surface.planes, in_volume, len(peaks), Notes()),
        copies=(2 ** len(surface.planes) // images).astype(np.int64) * rings,
        risk_share=share,
        coarse=own.coarse,
        member=member,
        basin=basin,
        assessed=assessed,
    )


def _body(mesh: Mesh) -> list[CellBlock]:
    """Return the cells that have volume. A shell has none: its stress in depth is not known."""
    return [
        replace(block, thickness=np.full(len(block.ids), np.nan))
        if block.role == "shell"
        else block
        for block in cell_blocks(mesh, 3) + cell_blocks(mesh, 2)
    ]


def _within(blocks: Sequence[CellBlock], nodes: Mask) -> Sequence[CellBlock]:
    if nodes.all():
        return blocks
    return [block.subset(lies_in(block, nodes)) for block in blocks]


def _risk_shares(
    blocks: Sequence[CellBlock], integrator: CellIntegrator, risk: Array, notes: Notes
) -> Array:
    """The shares of ∫ (σ / σ_peak)^k in each region."""
    total = sum(integrator.whole(block)[:, 1].sum() for block in blocks)
    if np.isnan(total):
        return np.full(len(risk), np.nan)
    share = risk / max(total, risk.sum())
    outside = max(0.0, 1 - float(share.sum()))
    if outside > 0.5:
        notes.warn(
            f"{outside:.0%} of the weakest-link risk lies outside all regions: a broad zone of "
            "lower stress may govern, and the life may be too long. Lower size_effect.threshold "
            "to take it in, and compare.",
            code="risk-outside-regions",
            decisive=True,
        )
    return share


def _links(surface: Surface, nodes: Mask) -> Indices:
    return np.asarray(surface.links[nodes[surface.links[:, :2]].all(axis=1)])


def _lines(links: Indices) -> CellBlock:
    """Cells that join a region across ties and a sector's cuts."""
    return CellBlock("line", np.ascontiguousarray(links[:, :2]), np.zeros(len(links), np.int64))


def _ring_copies(
    surface: Surface, blocks: Sequence[CellBlock], links: Indices, member: Indices, count: int
) -> Indices:
    """How many of each region the whole ring has: 1 if it is closed, else one for each sector."""
    if surface.sectors is None:
        return np.ones(count, np.int64)
    copies, piece = np.full(count, surface.sectors.count), pieces(blocks, member)
    ends = member[links[:, :2]]
    within = links[(ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)]
    for node, separate in ring_copies(surface.sectors.count, piece, within).items():
        copies[member[node]] = separate
    return copies


def _mirror_factors(
    planes: Sequence[SymmetryPlane], member: Indices, count: int, notes: Notes
) -> Array:
    """How many times each region grows by mirroring across the planes that it touches."""
    touched = np.zeros((3, count))
    for plane in planes:
        touched[plane.axis, np.unique(member[plane.nodes & (member >= 0)])] += 1
    if (touched > 1).any():
        notes.warn(
            "A region reaches two parallel planes of geometry.symmetry_planes, so the model does "
            "not show where it ends. Its size was doubled for each plane. If the real region is "
            "longer, the life is too long: model its whole length.",
            code="region-between-symmetry-planes",
        )
    return 2 ** touched.sum(axis=0)
