"""Where a weld's toe lies, which way the plate runs from it, and how thick that plate is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.section.chords import WholePart
from fe_fatigue.errors import InputError
from fe_fatigue.mesh.symmetry import fold
from fe_fatigue.methods.welds.faces import Faces, Spots, across, walk
from fe_fatigue.methods.welds.mesh_checks import check_shell_weld, check_solid_toe
from fe_fatigue.methods.welds.settings import Weld
from fe_fatigue.methods.welds.toe_line import Line, place, toe_lines
from fe_fatigue.notes import Notes
from fe_fatigue.tensors import Array, Indices, Mask

_PROBE = 0.2  # of the thickness: how far from the toe the surface is sought, past any rounding
_RAYS = 16  # round the toe
_ALIKE = 0.1  # thicknesses that differ by less are the same
_SAMPLES = 25  # points of a toe at which the thickness is measured


@dataclass
class Toe:
    """Points along a toe. On shells each plate that is judged has a row for each of its faces."""

    points: Array  # (rows, 3), on the surface; on the mid-surface of shells
    distance: Array  # (rows,): along the toe, in mm. It starts again for each plate and face
    axes: Array  # (rows, 3, 3): away from the weld, along the toe, and the outward normal
    thickness: Array  # (rows,), in mm
    nodes: Indices  # (rows,): the nearest row of the part's mesh, on that face
    shell: Mask  # (rows,)
    singular: Mask  # (the part's nodes,)
    faces: Faces


@dataclass
class _Side:
    """A surface that runs away from a line."""

    axes: Array  # (n, 3, 3)
    spots: Spots  # a little way along it
    thickness: Array  # (n,): as the mesh shows it, or NaN
    plate: bool = True  # it keeps that thickness for a length as great
    doubt: str = ""  # why the thickness is not to be trusted


def find_toe(weld: Weld, part: Part, notes: Notes) -> Toe:
    """Return the toe of a weld. Raise InputError where neither the job nor the mesh settles it."""
    assert weld.toe is not None
    finder = _Finder(weld, part, notes)
    given = weld.toe if isinstance(weld.toe, str) else np.array(weld.toe, float)
    if weld.closed and not isinstance(given, str):
        given = np.vstack([given, given[0]])
    runs, start = [], 0.0
    for line in toe_lines(given, part, finder.faces, f"{finder.lead}: toe"):
        for side in finder.chosen_sides(line):
            run = (line.points, start + line.distance, side.axes, finder.thickness(side))
            runs.append(run)
            if (side.spots.top != side.spots.bottom).any():
                runs.append((*run[:2], side.axes * [[1], [-1], [-1]], run[3]))
        start += line.distance[-1]
    points, distance, axes, thickness = (np.concatenate(each) for each in zip(*runs, strict=True))
    spots = finder.faces.nearest(points + 1e-3 * thickness[:, None] * axes[:, 0], axes[:, 2])
    nodes = spots.top[np.arange(len(points)), spots.weights.argmax(axis=1)]
    for check, on in (check_shell_weld, spots.shell), (check_solid_toe, ~spots.shell):
        check(finder.lead, finder.faces, points[on], axes[on, 0], thickness[on], notes)
    singular = _singular(part, points, thickness, nodes)
    return Toe(points, distance, axes, thickness, nodes, spots.shell, singular, finder.faces)


class _Finder:
    def __init__(self, weld: Weld, part: Part, notes: Notes) -> None:
        self.weld, self.part, self.notes = weld, part, notes
        self.lead, self.faces = f"Weld '{weld.name}'", Faces(part)
        self.on_edge = weld.extrapolation.startswith("edge")
        if not self.faces.patches:
            raise InputError(
                f"{self.lead}: a toe needs the mesh's elements, and the results have none. Name "
                "the solver's input file with results.mesh."
            )
        if self.on_edge and weld.thickness is None:
            raise InputError(f"{self.lead}: a toe on a plate's edge needs the plate's thickness.")

    @cached_property
    def whole(self) -> WholePart:
        return WholePart(self.part)

    def chosen_sides(self, line: Line) -> list[_Side]:
        """The plates that are judged along this line."""
        where = f"{self.lead}, at {place(line.points[0])}"
        spots = self.faces.nearest(line.points)
        scale = self.weld.thickness or self._rough_thickness(spots)
        if line.gap > (0.75 if spots.shell.any() else 0.25) * scale:
            raise InputError(
                f"{where}: the toe lies up to {line.gap:.3g} mm from the free surface. Give its "
                "points in mm, and more of them where it is curved."
            )
        sides = self._sides(line, _PROBE * scale)
        if not sides:
            raise InputError(
                f"{where}: no surface runs away from the toe. Check toe and thickness."
            )
        chosen = (
            self._as_told(sides, where) if self.weld.direction else self._as_found(sides, where)
        )
        ways = " and ".join(place(side.axes[0, 0]) for side in chosen)
        faces = " Both faces of a shell are judged." if chosen[0].spots.shell.any() else ""
        if faces and len(chosen) < len(sides):
            faces += " The other shells at the toe are not: give each a [[weld]] if it may crack."
        self.notes.assume(
            f"{where}: the stress is read towards {ways}, from {len(line.points):,} "
            f"point{'s' * (len(line.points) > 1)} of the toe.{faces}",
            code="weld-direction",
        )
        return chosen

    def _as_told(self, sides: list[_Side], where: str) -> list[_Side]:
        told = np.array(self.weld.direction) / np.linalg.norm(np.array(self.weld.direction))
        cosines = np.array([side.axes[:, 0] @ told for side in sides])
        best = cosines.max(axis=1)
        if best.max() < 0.5:
            raise InputError(
                f"{where}: no surface runs from the toe along direction. {_ways(sides)}"
            )
        tied = best > best.max() - 0.05  # as inside and outside a closed toe
        if tied.sum() > 1 and not isinstance(self.weld.toe, str) and cosines[tied, 0].max() > 0.5:
            tied &= cosines[:, 0] == cosines[tied, 0].max()
        chosen = [side for side, kept in zip(sides, tied, strict=True) if kept]
        if not any(s.plate for s in chosen) and any(s.plate for s in sides) and not self.on_edge:
            self.notes.warn(
                f"{where}: direction leads onto the weld or a short face, and the plate seems to "
                "lie on the other side. The life may mean nothing. Check direction.",
                code="weld-direction-doubtful",
                decisive=True,
            )
        return [side for side in chosen if side.plate] or chosen

    def _as_found(self, sides: list[_Side], where: str) -> list[_Side]:
        plates, given = [side for side in sides if side.plate], self.weld.thickness
        # Shells that meet may each crack. Within one flat shell, nothing shows where the weld is.
        flat = len(sides) == 2 and (sides[0].axes[:, 0] * sides[1].axes[:, 0]).sum(1).mean() < -0.96
        joint = all(side.spots.shell.all() for side in sides) and not flat
        if given and not self.on_edge and not flat:
            like = [s for s in plates if abs(np.median(s.thickness) / given - 1) < _ALIKE]
            plates = like or plates
        if joint or (len(plates) == 1 and not self.on_edge):
            return plates
        raise InputError(
            f"{where}: the mesh does not show on which side of the toe the plate lies. "
            f"{_ways(sides)} Give the one that leads away from the weld as direction."
        )

    def thickness(self, side: _Side) -> Array:
        """(n,): the job's thickness, or else the mesh's."""
        given, found = self.weld.thickness, side.thickness
        known = np.isfinite(found).all()
        if given is None:
            if not known or side.doubt:
                cause = side.doubt or "the mesh shows no plate of even thickness at the toe"
                raise InputError(f"{self.lead}: {cause}. Give the plate's thickness, in mm.")
            span = " to ".join(dict.fromkeys(f"{t:.4g}" for t in (found.min(), found.max())))
            self.notes.assume(
                f"{self.lead}: the plate is {span} mm thick, from the mesh.", code="weld-thickness"
            )
            return found
        differs = known and np.median(np.abs(found / given - 1)) > _ALIKE
        if differs and not side.doubt and not self.on_edge:
            self.notes.warn(
                f"{self.lead}: thickness is {given:g} mm, but the mesh shows {np.median(found):.4g}"
                " mm. It sets where the stress is read, so the life may be wrong either way. "
                "Check thickness and direction, and geometry.symmetry_planes if the plate is cut.",
                code="weld-thickness-differs",
            )
        return np.full(len(found), given)

    def _rough_thickness(self, spots: Spots) -> float:
        spots = spots[_sample(len(spots.points))]
        depth = spots.thickness
        if not spots.shell.any():  # the nodes' normals halve the angle of a corner
            normals = (spots.weights[:, None] @ self.part.surface.normals[spots.top])[:, 0]
            depth = self._depth(spots.points, across(normals, np.zeros(3)))
        if not (scale := float(np.median(depth))) > 0:
            raise InputError(f"{self.lead}: the results do not show it, so give thickness, in mm.")
        return scale

    def _depth(self, points: Array, normals: Array) -> Array:
        return self.whole.reach(points, -normals, np.zeros(len(points)))

    def _sides(self, line: Line, radius: float) -> list[_Side]:
        """Feel round the toe for the surfaces that leave it, and follow each along the toe."""
        count, tangents, length = len(line.points), line.tangents, line.distance[-1]
        margin = min(0.3 * radius, length / 2)  # keeps clear of the faces at which the toe ends
        shift = np.clip(line.distance, margin, length - margin) - line.distance
        centres = (line.points + shift[:, None] * tangents)[:, None]
        first = np.cross(self.faces.nearest(centres[:, 0]).normals, tangents)
        first = across(
            np.where(np.linalg.norm(first, axis=1)[:, None] > 0.1, first, [3, 5, 7]), tangents
        )
        angles = (np.arange(_RAYS)[:, None] + 0.25) * 2 * np.pi / _RAYS
        rays = np.cos(angles) * first[:, None] + np.sin(angles) * np.cross(tangents, first)[:, None]
        probes = centres + radius * rays
        spots = self.faces.nearest(probes.reshape(-1, 3))
        reached, normals = spots.points.reshape(rays.shape), spots.normals.reshape(rays.shape)
        gap = np.linalg.norm(reached - probes, axis=2) / radius
        gap[np.abs((normals * tangents[:, None]).sum(axis=2)) > 0.5] = np.inf
        hit = (gap < 0.25) & (gap <= np.roll(gap, 1, axis=1)) & (gap < np.roll(gap, -1, axis=1))
        ways = across(np.cross(tangents[:, None], normals), np.zeros(3))
        ways *= np.sign((ways * rays).sum(axis=2, keepdims=True))
        counts = hit.sum(axis=1)
        usual = np.flatnonzero(counts == np.sort(counts)[count // 2])
        seed, sides = usual[len(usual) // 2], []
        for ray in np.flatnonzero(hit[seed]):
            picked, rows = _followed(ways, hit, seed, int(ray)), np.arange(count)
            own = spots[picked]
            away = across(ways.reshape(-1, 3)[picked], tangents)
            normal = np.where(own.shell[:, None], np.cross(away, tangents), own.normals)
            normal = across(normal, away)
            if own.shell.any() and normal[seed] @ own.normals[seed] < 0:  # the top comes first
                normal = -normal
            side = _Side(
                np.stack([away, np.cross(normal, away), normal], axis=1), own, own.thickness
            )
            if not own.shell.all():
                self._measure(side, rows[_sample(count)], radius)
            sides.append(side)
        return sides

    def _measure(self, side: _Side, rows: Indices, radius: float) -> None:
        """A plate's back is parallel to its face. So may a weld's be, but not for as long."""
        near, axes = side.spots[rows], side.axes[rows]
        depth = self._depth(near.points, near.normals)
        ends = fold(near.points - depth[:, None] * near.normals, self.part.surface.planes)
        back = self.faces.nearest(ends)
        rest = ((back.points - ends) * back.normals).sum(axis=1)
        depth = np.maximum(depth + np.where(np.abs(rest) < 0.01 * depth, rest, 0), 1e-3 * radius)
        stops = walk(self.faces, near.points, axes, np.outer([0.15, 0.45, 0.8], depth))
        change = np.abs(self._depth(stops[0][0].points, stops[0][0].normals) / depth - 1)
        even = stops[0][1] & (change < 0.02)
        side.plate = bool((even & stops[-1][1]).mean() > 0.3)
        if even.mean() <= 0.3:
            return
        side.thickness = np.full(len(side.axes), typical := np.median(depth[even]))
        if (np.abs(depth[even] / typical - 1) > _ALIKE).any():
            side.doubt = (
                f"the plate is {depth[even].min():.4g} to {depth[even].max():.4g} mm thick along "
                "the toe, which needs a [[weld]] for each thickness"
            )
        for plane, held in self.part.deck_planes.possible.items():
            if held[back.top[even]].all(axis=1).any():
                side.doubt = (
                    f"the plate's back is held at {plane}. If that is a cut, which "
                    "geometry.symmetry_planes would say, the mesh has half the plate"
                )


def _followed(ways: Array, hit: Mask, seed: int, ray: int) -> Indices:
    """(n,): the probes that carry on a surface from the seed's. Where none does, the last stays."""
    picked = np.full(len(hit), seed * _RAYS + ray)
    for rows in (range(seed + 1, len(hit)), range(seed - 1, -1, -1)):
        last = picked[seed]
        for row in rows:
            cosines = np.where(hit[row], ways[row] @ ways[divmod(last, _RAYS)], -1)
            last = picked[row] = row * _RAYS + cosines.argmax() if cosines.max() > 0.5 else last
    return picked


def _sample(count: int) -> Indices:
    return np.unique(np.linspace(0, count - 1, _SAMPLES).round().astype(np.int64))


def _ways(sides: list[_Side]) -> str:
    return f"Surfaces run towards {' and '.join(place(side.axes[0, 0]) for side in sides)}."


def _singular(part: Part, points: Array, thickness: Array, nodes: Indices) -> Mask:
    """The nodes within 0.4 thicknesses of the toe, where its notch acts, and those of its cells."""
    from scipy.spatial import KDTree

    gap, row = KDTree(points).query(part.mesh.points, distance_upper_bound=thickness.max())
    near = gap < 0.399 * np.append(thickness, 0)[row]
    at_toe = np.isin(part.sides.origin, part.sides.origin[nodes])
    for block in part.mesh.blocks:
        near[block.nodes[at_toe[block.nodes].any(axis=1)]] = True
    return np.asarray(near)
