"""The support that each region gets from the less stressed material beneath it."""

from dataclasses import replace

import numpy as np

from fe_fatigue.errors import InputError, named
from fe_fatigue.loading import Load
from fe_fatigue.materials.specimens import Specimens
from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.locating import Locator
from fe_fatigue.mesh.surface import Surface
from fe_fatigue.notch_support.cycles import equivalent_cycles
from fe_fatigue.notch_support.probes import Probe, point_probe
from fe_fatigue.notch_support.profiles import DEEPEST_SHARE, depth_ladder, support_profiles
from fe_fatigue.notch_support.ranges import stress_range
from fe_fatigue.notch_support.sampler import SubsurfaceSampler
from fe_fatigue.notes import Notes
from fe_fatigue.size_effect.by_life import Distance, SupportByLife
from fe_fatigue.size_effect.regions import Regions
from fe_fatigue.tensors import Array, Indices, Mask, to_matrix

# Noise makes peaks without end. The highest are probed, until this many points are spent.
_MOST_POINTS = 500_000
_FLANK_POINTS = 100_000
# A note on a region is a warning if its effective stress reaches this share of the highest.
_MAY_GOVERN = 0.7
_TIED, _AS_SMOOTH = 0.99, 0.95
_CLEARLY_HIGHER, _LEVEL = 1.05, 0.04


def support_factors(
    mesh: Mesh,
    surface: Surface,
    regions: Regions,
    load: Load,
    field: Array,
    probe: Probe,
    notes: Notes,
    specimens: Specimens | None = None,
) -> tuple[Array, Array]:
    """Return each region's support relative to that of the `specimens`, and theirs: (regions,).

    A region has no support of its own where it is not measured.
    """
    _require_depth(mesh)
    factors, in_curve = np.ones((2, len(regions)))
    if not len(regions):
        return factors, in_curve
    sampler = SubsurfaceSampler(surface, Locator(mesh), load, probe)
    peaks = probe_nodes(surface, regions, field)[: _MOST_POINTS // sampler.cost]
    measured, spacing = sampler.measure(peaks)
    factors[: len(peaks)] = np.nan_to_num(measured, nan=1.0)
    spacing[np.isnan(measured)] = np.nan
    _check(sampler, mesh, regions, field, peaks, factors, spacing, notes)
    if not specimens:
        return factors, in_curve
    inside = probe.offsets[:, 0] > 0
    left = _left_in_specimens(specimens, load, peaks, probe.offsets[inside, 0])
    in_curve[: len(peaks)] = np.average(left**2, axis=1, weights=probe.weights[inside]) ** -0.5
    return specimens.relative(factors, in_curve), in_curve


def support_by_life(
    mesh: Mesh,
    surface: Surface,
    regions: Regions,
    load: Load,
    field: Array,
    distance: Distance,
    design_life: float,
    notes: Notes,
    duty: Load | None = None,
    specimens: Specimens | None = None,
) -> SupportByLife:
    """Return each node's support at any life. The mesh is checked for that at the design life.

    `duty` is the whole load, whose repeats the life counts, if `load` is one of its events.
    """
    _require_depth(mesh)
    depths, revolved = depth_ladder(surface.points), mesh.blocks[0].role == "axisymmetric"
    sampler = SubsurfaceSampler(
        surface, Locator(mesh), load, point_probe(distance.length), revolved
    )
    peaks = probe_nodes(surface, regions, field)[: _MOST_POINTS // len(depths)]
    count, cycles = len(peaks), np.ones(len(peaks) + 1)
    factors = np.ones((count + 1, len(depths)))  # the last row serves all that is not probed
    row = np.where((regions.basin >= 0) & (regions.basin < count), regions.basin, count)
    if not count:
        return SupportByLife(distance, depths, factors, row, cycles[row])
    measured, deepest = support_profiles(sampler, peaks, depths)
    factors[:count] = np.nan_to_num(measured, nan=1.0)
    if distance.exponent:
        cycles[:count] = equivalent_cycles(load if duty is None else duty, peaks, load)

    at_peaks = SupportByLife(distance, depths, measured, np.arange(count), cycles[:count])
    at_design = at_peaks.at(design_life)
    by_region = np.r_[np.nan_to_num(at_design, nan=1.0), np.ones(len(regions) - count)]
    worst = (regions.peak_stress / by_region)[:count].argmax()
    if (length := float(distance.at(design_life * cycles[worst]))) > 2 * deepest[worst]:
        notes.assume(
            f"Beneath {_peaks_at(mesh, peaks[[worst]])}, L/2 = {length / 2:.3g} mm at the design "
            f"life is cut to {deepest[worst]:.3g} mm, a sixth of the section.",
            code="critical-distance-bounded",
        )
    sampler = replace(sampler, probe=point_probe(min(length, 2 * deepest[worst])))
    spacing = np.where(np.isnan(at_design), np.nan, np.nan_to_num(sampler.measure(peaks)[1]))
    _check(sampler, mesh, regions, field, peaks, by_region, spacing, notes)
    in_curve = None
    if specimens:
        in_curve, probed = np.ones_like(factors), np.minimum(depths, deepest[:, None])
        in_curve[:count] = 1 / _left_in_specimens(specimens, load, peaks, probed)
        factors = specimens.relative(factors, in_curve)
    return SupportByLife(distance, depths, factors, row, cycles[row], in_curve)


def shear_share(load: Load, peaks: Indices) -> Array:
    """Return (peaks,): minus the ratio of the principal ranges; 0 in tension, 1 in pure shear."""
    spans = np.nan_to_num(stress_range(load, peaks, peaks[:, None])[:, 0])
    low, _, high = np.linalg.eigvalsh(to_matrix(spans)).T
    return np.asarray(np.minimum(high, -low).clip(0) / np.maximum(high, -low).clip(1e-300))


def _left_in_specimens(specimens: Specimens, load: Load, peaks: Indices, depths: Array) -> Array:
    """(peaks, depths): the share of its surface stress in a specimen stressed like each peak."""
    fall = specimens.state(shear_share(load, peaks))[0][:, None] * depths
    return np.asarray(1 - np.minimum(fall, 2 * DEEPEST_SHARE))


def _check(
    sampler: SubsurfaceSampler,
    mesh: Mesh,
    regions: Regions,
    field: Array,
    peaks: Indices,
    factors: Array,
    spacing: Array,
    notes: Notes,
) -> None:
    """Warn where the regions' `factors` are in doubt. The first regions were probed, at `peaks`."""
    count, probe, effective = len(peaks), sampler.probe, regions.peak_stress / factors
    governs = effective >= _MAY_GOVERN * effective.max()
    if count < len(regions):
        notes.warn_if(
            governs[count:].any(),
            f"Only the highest {count:,} of {len(regions):,} peaks were probed to depth "
            f"{probe.name}. The rest take a factor of 1, so their lives may be too short. Leave "
            "out noisy zones with geometry.exclude.",
            code="peaks-not-probed",
        )
    _check_depths(mesh, peaks, governs[:count], spacing, probe, notes)
    flanks = sampler.surface.nodes & regions.assessed & (regions.basin >= 0)
    _check_flanks(sampler, mesh, field, flanks, effective.max(), notes)


def can_probe(mesh: Mesh) -> bool:
    """Return whether the mesh gives the stress beneath its surface."""
    roles = {block.role for block in mesh.blocks}
    return not ("shell" in roles or ("solid" in roles and len(roles) > 1))


def _require_depth(mesh: Mesh) -> None:
    if not can_probe(mesh):
        raise InputError(
            "size_effect.control: this method probes the stress beneath the surface, which a model "
            "with shells, or with both solid and plane cells, does not give. "
            'Use "surface" or "none".'
        )


def probe_nodes(surface: Surface, regions: Regions, field: Array) -> Indices:
    """Each peak, or a node nearly as high on smoother surface: an edge has no normal of its own."""
    nodes = np.flatnonzero(regions.member >= 0)
    nodes = nodes[field[nodes] >= _TIED * regions.peak_stress[regions.member[nodes]]]
    region, smoothness = regions.member[nodes], surface.smoothness[nodes]
    smoothest = np.zeros(len(regions))
    np.maximum.at(smoothest, region, smoothness)
    rough = smoothness < _AS_SMOOTH * smoothest[region]
    order = np.lexsort((nodes != regions.peak_node[region], -field[nodes], rough, region))
    return np.asarray(nodes[order[np.unique(region[order], return_index=True)[1]]])


def _check_depths(
    mesh: Mesh, peaks: Indices, governs: Mask, spacing: Array, probe: Probe, notes: Notes
) -> None:
    """Warn where probing failed (`spacing` is NaN), or the mesh is too coarse in depth."""
    if (lost := np.isnan(spacing)).any():
        notes.warn_if(
            governs[lost].any(),
            f"Beneath {_peaks_at(mesh, peaks[lost])}, the depth {probe.name} = {probe.depth:.4g} "
            "mm leaves the part, or meets no results or no stress range. The factor is 1 there, "
            "so the life may be too short. Check the depth, and that inner nodes have results.",
            code="support-not-measured",
        )
    if (coarse := governs & (spacing > 1.001 * probe.depth / 2)).any():
        notes.warn(
            f"The mesh is too coarse for {probe.name} = {probe.depth:.4g} mm beneath "
            f"{_peaks_at(mesh, peaks[coarse])}: nodes lie up to {spacing[coarse].max():.3g} mm "
            "apart in depth, and the life may be too long. "
            f"Refine it to {probe.depth / 2:.3g} mm or less.",
            code="mesh-too-coarse-in-depth",
            decisive=True,
        )


def _peaks_at(mesh: Mesh, peaks: Indices) -> str:
    return f"the peak at {named('node', map(mesh.node_name, peaks), 5)}"


def _check_flanks(
    sampler: SubsurfaceSampler, mesh: Mesh, field: Array, flanks: Mask, highest: float, notes: Notes
) -> None:
    """Warn if a blunt shoulder takes the factor of a sharp peak, but lacks its support."""
    high = flanks & (field > _CLEARLY_HIGHER * highest)
    # On a face that cuts through the gradient, such as a beam's side, support lies along the face.
    level = _slopes(sampler.surface, field, high) * sampler.probe.depth < _LEVEL * field
    nodes = np.flatnonzero(high & level)
    if not len(nodes):
        return
    nodes = nodes[np.argsort(field[nodes])][:: 1 + len(nodes) * sampler.cost // _FLANK_POINTS]
    own = np.nan_to_num(field[nodes] / sampler.measure(nodes)[0])
    if own.max() > _CLEARLY_HIGHER * highest:
        notes.warn(
            f"Node {mesh.node_name(nodes[own.argmax()])} is no peak, but its effective stress to "
            f"depth {sampler.probe.name} is {own.max() / highest - 1:.0%} above that of any peak. "
            "It takes the support factor of a sharper peak, so the life may be too long. "
            'Compare with size_effect.control = "none".',
            code="notch-support-borrowed",
            decisive=True,
        )


def _slopes(surface: Surface, field: Array, wanted: Mask) -> Array:
    """At the wanted nodes, the field's steepest slope towards another node of their faces."""
    slopes = np.zeros(len(field))
    for block in surface.blocks:
        face, place = np.nonzero(wanted[block.nodes])
        node, around = block.nodes[face, place], block.nodes[face]
        apart = np.linalg.norm(surface.points[around] - surface.points[node, None], axis=2)
        slope = np.abs(field[around] - field[node, None]) / np.where(apart > 0, apart, np.inf)
        np.fmax.at(slopes, node, slope.max(axis=1))
    return slopes
