"""How large each region is, on the surface or in the volume."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.mesh.cells import CellBlock
from fe_fatigue.mesh.integration import Integrand
from fe_fatigue.mesh.shapes import ELEMENTS
from fe_fatigue.tensors import Array, Indices, Mask

# How far from linear the field may be on a clipped simplex, over the drop from peak to level.
_FLATNESS = 0.02
# Coarse: fewer than two node spacings lead from the peak down to the level.
_COARSE_STEP = 0.5
# Noise makes coarse cells by the hundred thousand, and their own interpolation errs far more than
# any clipping. Once the highest regions have used up this many, the rest are clipped roughly.
_COARSE_CELLS = 5_000
_ROUGH_FLATNESS = 0.5


@dataclass
class Extent:
    """Arrays over the regions: size (mm² or mm³), weakest-link risk, and if the mesh is coarse."""

    size: Array
    risk: Array
    coarse: Mask


@dataclass
class CellIntegrator:
    """Integrates over what cells stand for: themselves, a slab of their thickness, or a ring."""

    points: Array
    field: Array
    scale: float
    exponent: float

    @cached_property
    def _plain(self) -> Integrand:
        return self._weighted(np.ones(len(self.field)))

    @cached_property
    def _revolved(self) -> Integrand:
        return self._weighted(2 * np.pi * np.abs(self.points[:, 0]))

    def _weighted(self, weight: Array) -> Integrand:
        return Integrand(self.points, self.field, weight, self.scale, self.exponent)

    def _integrand(self, block: CellBlock) -> Integrand:
        return self._revolved if block.role == "axisymmetric" else self._plain

    def whole(self, block: CellBlock) -> Array:
        """Return (cells, 2): each cell's size (mm² or mm³) and weakest-link risk."""
        return _thickened(block, self._integrand(block).whole(block.kind, block.nodes))

    def above(self, block: CellBlock, level: Array, tolerance: Array) -> Array:
        """Return the same as `whole`, for the part of each cell where the field reaches `level`."""
        found = self._integrand(block).above(block.kind, block.nodes, level, tolerance)
        return _thickened(block, found)


def _thickened(block: CellBlock, found: Array) -> Array:
    """Return `found` times the thickness: NaN if that is not known, but 0 stays 0."""
    if block.thickness is None:
        return found
    return np.where(found > 0, found * block.thickness[:, None], 0.0)


def measure(
    blocks: Sequence[CellBlock],
    integrator: CellIntegrator,
    member: Indices,
    peak: Array,
    level: Array,
) -> Extent:
    """Return each region's extent above its `level`. The regions must come highest first."""
    drop = peak - level
    claims = _claims(blocks, integrator.field, member, level)
    steps = [_step(cells, integrator.field) / drop[region] for cells, region in claims]
    coarse_cells = np.zeros(len(peak))
    for (_, region), step in zip(claims, steps, strict=True):
        coarse_cells += np.bincount(region, step > _COARSE_STEP, len(peak))
    rough = np.cumsum(coarse_cells) > _COARSE_CELLS
    totals = np.zeros((3, len(peak)))
    for (cells, region), step in zip(claims, steps, strict=True):
        flatness = np.clip(rough[region] * step**2 / 4, _FLATNESS, _ROUGH_FLATNESS)
        size, risk = integrator.above(cells, level[region], flatness * drop[region]).T
        for total, part in zip(totals, (size, risk, size * step), strict=True):
            total += np.bincount(region, part, len(peak))
    return Extent(totals[0], totals[1], coarse=totals[2] > _COARSE_STEP * totals[0])


def _step(cells: CellBlock, field: Array) -> Array:
    """The field's change from node to node, in each cell."""
    return np.ptp(np.ascontiguousarray(field[cells.nodes].T), axis=0) / ELEMENTS[cells.kind].order


def _claims(
    blocks: Sequence[CellBlock], field: Array, member: Indices, level: Array
) -> list[tuple[CellBlock, Indices]]:
    """Cells of one kind, and the region that each may hold a part of."""
    claims: list[tuple[CellBlock, Indices]] = []
    holds = [(member >= 0)[block.nodes].any(axis=1) for block in blocks]
    for block, held in zip(blocks, holds, strict=True):
        claims += _by_region(block.subset(held), member)
    if all(held.all() for held in holds):
        return claims
    # A quadratic field can bulge over the level in a neighbouring cell that has no node above it.
    beside = np.full(len(field), -1)
    for cells, region in claims:
        np.maximum.at(beside, cells.nodes.ravel(), np.repeat(region, cells.nodes.shape[1]))
    for block, held in zip(blocks, holds, strict=True):
        if ELEMENTS[block.kind].order == 2:
            cells = block.subset((beside >= 0)[block.nodes].any(axis=1) & ~held)
            values = field[cells.nodes]
            highest = values.max(axis=1, keepdims=True)
            region = np.where(values == highest, beside[cells.nodes], -1).max(axis=1)
            near = (region >= 0) & (highest[:, 0] < level[region])
            claims.append((cells.subset(near), region[near]))
    return claims


def _by_region(cells: CellBlock, member: Indices) -> Iterator[tuple[CellBlock, Indices]]:
    """A cell comes once for each region among its nodes: a thin wall may have one on each side."""
    labels = member[cells.nodes]
    while len(labels):
        region = labels.max(axis=1)
        yield cells, region
        labels[labels == region[:, None]] = -1
        left = (labels >= 0).any(axis=1)
        cells, labels = cells.subset(left), labels[left]
