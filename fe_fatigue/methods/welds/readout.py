"""Hot-spot stress: the surface stress ahead of the toe, extrapolated to it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.errors import InputError
from fe_fatigue.methods.welds.faces import Spots, walk
from fe_fatigue.methods.welds.mesh_checks import is_sharp
from fe_fatigue.methods.welds.seam import Seam
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.methods.welds.toe import Toe, find_toe
from fe_fatigue.methods.welds.toe_line import place
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SLACK = 1.1  # a mesher's elements come out a little longer than it was asked for
_STRAY = 1.5  # and a few of a free mesh much longer
# Of the first read-out's distance: a quadratic element so long gives it half from its last node.
_REACHES = 0.85
_MIXED = 0.15  # of a read-out: more than this from nodes with averaged stress is reported
_TURN = 15  # degrees that the surface may turn between the toe and a read-out


@dataclass(frozen=True)
class Rule:
    """A rule of the IIW recommendations. Lengths are in thicknesses, or else in mm."""

    stops: tuple[float, ...]
    element: float  # the longest at the toe
    order: int = 1  # the lowest of the elements
    in_mm: bool = False

    @property
    def weights(self) -> Array:
        """(stops,): those of the polynomial through the read-outs, at the toe."""
        return np.asarray(np.linalg.inv(np.vander(self.stops))[-1])


RULES = {
    "linear": Rule((0.4, 1.0), 0.4),
    "quadratic": Rule((0.4, 0.9, 1.4), 0.4),
    "coarse": Rule((0.5, 1.5), 1.0, order=2),
    "edge-fine": Rule((4, 8, 12), 4, in_mm=True),
    "edge-coarse": Rule((5, 15), 10, order=2, in_mm=True),
}


def hot_spot_seam(weld: Weld, part: Part, notes: Notes) -> Seam:
    """Return the seam whose stress is extrapolated to the toe by the weld's rule."""
    toe, rule = find_toe(weld, part, notes), RULES[weld.extrapolation]
    lead, count = f"Weld '{weld.name}'", len(part.mesh.points)
    scale = np.ones(len(toe.points)) if rule.in_mm else toe.thickness
    distances = np.outer(rule.stops, scale)
    (first, _), *stops = walk(
        toe.faces, toe.points, toe.axes, np.vstack([distances[0] / 4, distances])
    )
    spots, valid = [each for each, _ in stops], stops[-1][1]
    _report_off_plate(lead, toe, valid, distances[-1], notes)
    at_end = _check_elements(lead, toe, first, rule, scale, valid, notes)
    _report_mixed(lead, toe, spots, part, valid, notes)
    _report_turn(lead, toe, spots, rule, valid, notes)

    def extrapolated(matrices: list["csr_array"]) -> "csr_array":
        terms = [weight * matrix for weight, matrix in zip(rule.weights, matrices, strict=True)]
        return sum(terms[1:], terms[0])

    tops = [interpolation(each.top, each.weights, valid, count) for each in spots]
    stress, membrane = extrapolated(tops), None
    if (spots[0].top != spots[0].bottom).any(axis=1)[valid].all():
        bottoms = [interpolation(each.bottom, each.weights, valid, count) for each in spots]
        membrane = (stress + extrapolated(bottoms)) / 2
    readouts = list(zip(distances, tops, strict=True))
    place_of_rows = (toe.points, toe.distance, toe.axes, toe.thickness, toe.nodes)
    return Seam(*place_of_rows, stress, readouts, membrane, valid, toe.singular, at_end)


def interpolation(nodes: Indices, weights: Array, valid: Mask, count: int) -> "csr_array":
    """Return the (rows, count) matrix with these weights at these nodes, in the valid rows."""
    from scipy.sparse import csr_array

    row, column = np.nonzero((np.abs(weights) > 1e-12) & valid[:, None])
    return csr_array((weights[row, column], (row, nodes[row, column])), shape=(len(nodes), count))


def _some(rows: Mask, toe: Toe) -> str:
    return f"{rows.sum():,} of {len(rows):,} points, the first at {place(toe.points[rows][0])}"


def _report_off_plate(lead: str, toe: Toe, valid: Mask, reach: Array, notes: Notes) -> None:
    if valid.all():
        return
    found = (
        f"{lead}: the plate's meshed face ends within {reach[~valid].max():.4g} mm of the toe, "
        f"short of the last read-out, at {_some(~valid, toe)}."
    )
    remedy = 'Check toe, direction and thickness, or take method = "structural".'
    if not valid.any():
        raise InputError(f"{found} {remedy}")
    notes.warn(
        f"{found} They get no life, and the weld may crack there. {remedy}",
        code="weld-off-plate",
        decisive=True,
    )


def _check_elements(
    lead: str, toe: Toe, first: Spots, rule: Rule, scale: Array, valid: Mask, notes: Notes
) -> Mask:
    """Warn of a coarse mesh. Else return where the first read-out ends a sharp toe's element."""
    # Linear elements serve a coarse rule if they are as short as the fine rule asks.
    limit = rule.element * scale * np.where(first.order < rule.order, 0.4, 1)
    length = first.length(toe.axes[:, 0])
    coarse = valid & (length > _SLACK * limit)
    if coarse.sum() > valid.sum() / 4 or (coarse & (length > _STRAY * limit)).any():
        worst = np.where(coarse, length / limit, 0).argmax()
        notes.warn(
            f"{lead}: the mesh is too coarse for the rule at {_some(coarse, toe)}. Elements at "
            f"the toe are up to {length[worst]:.3g} mm long, and should be at most "
            f"{limit[worst]:.3g} mm. The life may be too long. Refine the mesh, or with quadratic "
            "elements as long as the plate is thick, take a coarse rule.",
            code="weld-mesh-too-coarse",
            decisive=True,
        )
        return np.zeros(len(valid), bool)
    # Elements as long as a coarse rule asks have the read-out in their middle, which is sound.
    reach = length / (rule.stops[0] * scale)
    at_end = valid & (reach > _REACHES) & (reach < _STRAY)
    at_end &= is_sharp(toe.faces, toe.points, toe.axes, toe.thickness)
    return np.asarray(at_end & (at_end.sum() > valid.sum() / 4))


def _report_mixed(
    lead: str, toe: Toe, spots: list[Spots], part: Part, valid: Mask, notes: Notes
) -> None:
    outline, origin = toe.faces.outline, part.sides.origin
    on_crease = np.zeros(len(outline.points), bool)
    on_crease[outline.links[outline.creased]] = True
    averaged = np.zeros(len(origin), bool)
    averaged[outline.rows[:, on_crease[outline.number]]] = True
    if part.interfaces.averaged:
        averaged |= np.isin(origin, part.interfaces.copies)
    shares = [np.abs((each.weights * averaged[each.top]).sum(axis=1)) for each in spots]
    names = [zone.material.name for zone in part.zones] or [""]  # welds alone have no zone
    metal = np.array([names.index(name) for name in names])[part.zone_number]
    own = metal[spots[0].top[np.arange(len(valid)), spots[0].weights.argmax(axis=1)]][:, None]
    shares += [np.abs((each.weights * (metal[each.top] != own)).sum(axis=1)) for each in spots]
    if (mixed := valid & (np.max(shares, axis=0) > _MIXED)).any():
        notes.warn(
            f"{lead}: at {_some(mixed, toe)}, a read-out draws on nodes at a corner, at a joint "
            "of shells or of another material. Their stress is singular or not the plate's own, so "
            'the life may be wrong either way. Refine the mesh, or take method = "structural".',
            code="weld-stress-averaged",
            decisive=True,
        )


def _report_turn(
    lead: str, toe: Toe, spots: list[Spots], rule: Rule, valid: Mask, notes: Notes
) -> None:
    between = np.arccos(np.clip((spots[0].normals * spots[-1].normals).sum(axis=1), -1, 1))
    from_toe = np.degrees(between) / (1 - rule.stops[0] / rule.stops[-1])
    if (turned := valid & (from_toe > _TURN)).any():
        notes.warn(
            f"{lead}: the plate turns by more than {_TURN}° between the toe and a read-out, at "
            f"{_some(turned, toe)}. Stresses are extrapolated in fixed axes, so the life may be "
            'wrong either way. Compare with method = "structural".',
            code="weld-plate-curved",
        )
