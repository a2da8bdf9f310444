"""Static strength: a section that carries more than the tensile strength breaks at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.peaks import peak_stresses
from fe_fatigue.assessment.safety import SMALLEST_FACTOR, factors_at_limit
from fe_fatigue.assessment.section import carried_stresses, section_stresses, spread_from_sections
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.assessment.zones import Zoning
from fe_fatigue.compiled import blocks
from fe_fatigue.loading import Load
from fe_fatigue.materials.curves import SHORTEST_LIFE
from fe_fatigue.mesh.surface import nodes_of
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

# Sections between the peaks are followed where their factor could be this near the lowest.
_COULD_GOVERN = 2.0
_NIL = 10 * SMALLEST_FACTOR


def limit_to_static_strength(
    part: Part, zoning: Zoning, solution: Solution, judged: Mask, notes: Notes
) -> Array:
    """Cut the lives and safety factors of `solution` to what the sections can carry.

    Return (nodes,): the section stress over the tensile strength; NaN where it was not needed.
    """
    strength, safety = zoning.constant("ultimate_strength"), solution.safety_factor
    brittle = np.array([zone.material.kind == "grey-iron" for zone in part.zones])[zoning.number]
    stress = np.where(brittle, zoning.peak, zoning.von_mises)
    counted, lowest = zoning.solved & ~part.excluded, np.nanmin(safety[judged], initial=np.inf)
    # No section carries more than its most stressed node.
    bound = np.where(counted, stress / strength, np.nan)
    held = zoning.load.has_fixed_part
    # Without a fixed load, the reserve is the inverse of the usage.
    nearness = 1 / _own_reserves(zoning.load, strength, brittle, counted) if held else bound
    wanted = (bound > 1) | (nearness * safety > 1)
    closely = (bound > 1) | (nearness * np.minimum(safety, _COULD_GOVERN * max(lowest, 1)) > 1)
    usage, reserve = np.full(len(stress), np.nan), solution.static_factor
    for number in np.unique(zoning.number[wanted]):
        own = counted & (zoning.number == number)
        field, in_tension = np.where(own, stress, np.nan), bool(brittle[own][0])
        carried = carried_stresses(part, zoning.load, field, wanted, in_tension, closely)
        usage[own] = (carried / strength)[own]
        found = usage
        if held:
            # The usage ranks the nodes that the fixed load alone takes past the strength.
            field = np.where(own, nearness + bound * (nearness * SMALLEST_FACTOR > 0.5), np.nan)
            of_sections = partial(_section_nearness, part, zoning.load, strength, in_tension)
            found = spread_from_sections(part, field, wanted, of_sections, closely)
        reserve[own & (found > 0)] = 1 / found[own & (found > 0)]

    loaded, broken = reserve > 0, usage > 1
    safety[loaded] = np.fmin(safety[loaded], np.maximum(reserve[loaded], SMALLEST_FACTOR))
    for life in (solution.final.life, solution.local_life):
        life[broken] = np.fmin(life[broken], SHORTEST_LIFE)
    if not (broken & judged).any():
        _note_unknown_section(part, stress, usage, bound > 1, notes)
        if np.nanmin(safety[judged], initial=np.inf) < lowest:
            node = int(np.where(judged & loaded, reserve, np.inf).argmin())
            notes.assume(
                "The safety factor is that against static failure, which is lower than that "
                f"against fatigue: {describe_section(part, zoning, usage, node)}.",
                code="static-strength-governs",
            )
    if held and safety[node := int(np.where(judged, safety, np.inf).argmin())] < _NIL:
        notes.warn(
            f"At node {part.mesh.node_name(node)} the fixed load alone breaks the part, or leaves "
            "it no fatigue strength. No service load is small enough, so the safety factor is "
            "nil. Check the fixed load, or exclude the spot if it is a singularity.",
            code="fixed-load-fails",
            decisive=True,
            node=int(part.mesh.node_ids[node]),
        )
    return usage


def _own_reserves(load: Load, strength: Array, brittle: Mask, counted: Mask) -> Array:
    """Return (nodes,): the factor on the service load that takes the node to the strength."""

    def solve(nodes: Indices) -> Array:
        own = load[nodes]

        def stress(rows: Indices, factor: Array) -> Array:
            return np.where(brittle[nodes[rows]], *peak_stresses(own[rows].factored(factor)))

        return _reserves(stress, strength[nodes])

    nodes, found = np.flatnonzero(counted), np.full(len(load), np.nan)
    for block in blocks(len(nodes), 4 * load.nodes_at_once):
        found[nodes[block]] = solve(nodes[block])
    return found


def _section_nearness(
    part: Part, load: Load, strength: Array, brittle: bool, nodes: Indices
) -> Array:
    """Return (n,): one over the factor on the service load that breaks each node's section."""
    return 1 / _reserves(
        lambda rows, factor: section_stresses(part, load, nodes[rows], brittle, factor),
        strength[nodes],
    )


def _reserves(stress: Callable[[Indices, Array], Array], strength: Array) -> Array:
    def overload(rows: Indices, factor: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(stress(rows, factor), 0) / strength[rows])

    rows, start = np.arange(len(strength)), np.ones(len(strength))
    found = factors_at_limit(overload, start, overload(rows, start))
    # A service load that relieves the fixed one comes too late.
    return np.where(overload(rows, 0 * start) > 0, SMALLEST_FACTOR, found)


def describe_section(part: Part, zoning: Zoning, usage: Array, node: int) -> str:
    """Return a clause that sets the section stress at this node against the strength."""
    material = zoning.assessments[zoning.number[node]].material
    strength = material.need("ultimate_strength")
    return (
        f"the section at node {part.mesh.node_name(node)} carries {usage[node] * strength:.4g} "
        f"MPa, and the ultimate_strength of '{material.name}' is {strength:.4g} MPa"
    )


def _note_unknown_section(
    part: Part, stress: Array, usage: Array, above: Mask, notes: Notes
) -> None:
    """Warn of a peak above the strength, where its section is unknown or only that of a shell."""
    if not above.any():
        return
    node = int(np.where(above, stress, -np.inf).argmax())
    shells = [block for block in part.mesh.blocks if block.role == "shell"]
    if not part.mesh.blocks:
        cause = "Without cells, the section is not known"
    elif np.isnan(usage[node]):
        cause = "Its section could not be followed"
    elif nodes_of(shells, len(stress))[node]:
        cause = "The section of a shell is known only roughly"
    else:
        return
    notes.warn(
        f"The stress at node {part.mesh.node_name(node)} reaches {stress[node]:.4g} MPa, above "
        f"the ultimate_strength. {cause}. Unless this is a local peak, the part breaks as it is "
        "first loaded. Check the load, the units and the net section's stress.",
        code="static-strength-unknown",
        decisive=True,
        node=int(part.mesh.node_ids[node]),
    )
