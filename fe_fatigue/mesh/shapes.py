"""Reference elements: nodes, shape functions, faces and simplices for every kind of cell."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import factorial, sqrt

import numpy as np

from fe_fatigue.tensors import Array, Indices

# Keeps a pyramid's rational terms finite at its apex, where they tend to zero.
APEX_GAP = 1e-30


def _rows(words: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in words.split()]


@dataclass(frozen=True, eq=False)
class Element:
    """Nodes are in VTK's order: the corners, then the middles of `edges`. A digit is a corner."""

    corners: list[tuple[int, ...]]
    terms: str  # what the shape functions span; "q" is 1 / (1 - z)
    corner_simplices: str
    corner_faces: str = ""  # anticlockwise seen from outside
    middles: str = ""

    @property
    def dimension(self) -> int:
        """1 for an edge, 2 for a face, 3 for a solid."""
        return len(self.corners[0])

    @property
    def order(self) -> int:
        """1 for a linear element, 2 for a quadratic one."""
        return 2 if self.middles else 1

    @cached_property
    def edges(self) -> Indices:
        """(mid-side nodes, 2): the corners that each lies between."""
        return np.array(_rows(self.middles), dtype=np.int64).reshape(-1, 2)

    @cached_property
    def nodes(self) -> Array:
        """(nodes, dimension): reference coordinates."""
        corners = np.array(self.corners, dtype=float)
        return np.vstack([corners, corners[self.edges].mean(axis=1)])

    @cached_property
    def centre(self) -> Array:
        """(dimension,): the reference coordinates of the mean of the corners."""
        return np.mean(self.corners, axis=0)

    @cached_property
    def exponents(self) -> Indices:
        """(terms, 4): the powers of x, y, z and q."""
        return np.array([[term.count(c) for c in "xyzq"] for term in self.terms.split()], np.int64)

    @cached_property
    def coefficients(self) -> Array:
        """(terms, nodes): turns nodal values into the factors of the terms."""
        return np.asarray(np.linalg.inv(self._terms_at(self.nodes)), dtype=float)

    @cached_property
    def faces(self) -> list[tuple[str, list[int]]]:
        """Each face's kind and nodes, anticlockwise seen from outside. In 2D, the edges."""
        middle = {frozenset(edge): n for n, edge in enumerate(self.edges, len(self.corners))}
        faces = _rows(self.corner_faces)
        if self.dimension == 2:
            if middle:
                return [("line3", [*edge, middle[frozenset(edge)]]) for edge in faces]
            return [("line", edge) for edge in faces]
        kinds = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}
        if middle:
            faces = [
                f + [middle[frozenset((a, f[(i + 1) % len(f)]))] for i, a in enumerate(f)]
                for f in faces
            ]
        return [(kinds[len(face)], face) for face in faces]

    def shape(self, at: Array) -> Array:
        """(points, nodes): the shape functions at (points, dimension) reference coordinates."""
        return self._terms_at(np.asarray(at)) @ self.coefficients

    def gradients(self, at: Array) -> Array:
        """(points, dimension, nodes): their derivatives, by a complex step, exact to rounding."""
        step = 1e-50
        shifts = 1j * step * np.eye(self.dimension)
        return np.stack([self.shape(at + shift).imag / step for shift in shifts], axis=1)

    def simplices(self, halvings: int = 0) -> tuple[Array, Array]:
        """Linear simplices that fill the element, (n, dimension + 1, dimension), and sizes."""
        pieces = self.nodes[np.array(_rows(self.corner_simplices))]
        for _ in range(halvings):
            pieces = _halves(pieces)
        sizes = np.abs(np.linalg.det(pieces[:, 1:] - pieces[:, :1])) / factorial(self.dimension)
        return pieces, sizes

    def quadrature(self, halvings: int = 0) -> tuple[Array, Array]:
        """Points and weights that integrate a quadratic exactly on each of those simplices."""
        pieces, sizes = self.simplices(halvings)
        centres = pieces.mean(axis=1, keepdims=True)
        at = centres + (pieces - centres) / sqrt(self.dimension + 2)
        count = self.dimension + 1
        return at.reshape(-1, self.dimension), np.repeat(sizes / count, count)

    def _terms_at(self, at: Array) -> Array:
        bases = np.zeros((len(at), 4), dtype=np.result_type(at, float))
        bases[:, : self.dimension] = at
        gap = 1 - bases[:, 2]
        bases[:, 3] = 1 / np.where(gap.real == 0, APEX_GAP, gap)
        powers = np.stack([np.ones_like(bases), bases, bases * bases], axis=2)
        return powers[:, np.arange(4), self.exponents].prod(axis=2)


def _halves(simplices: Array) -> Array:
    """Return twice as many simplices: each one, cut at the middle of its longest edge."""
    edges, rows = np.array(list(combinations(range(simplices.shape[1]), 2))), range(len(simplices))
    ends = simplices[:, edges]
    longest = ((ends[:, :, 0] - ends[:, :, 1]) ** 2).sum(axis=2).argmax(axis=1)
    halves = np.stack([simplices, simplices], axis=1)
    for side in (0, 1):
        halves[rows, side, edges[longest, side]] = ends[rows, longest].mean(axis=1)
    return halves.reshape(-1, *simplices.shape[1:])


def _quadratic(linear: Element, middles: str, terms: str) -> Element:
    return replace(linear, middles=middles, terms=f"{linear.terms} {terms}")


_LINE = Element([(-1,), (1,)], "1 x", "01")
_TRIANGLE = Element([(0, 0), (1, 0), (0, 1)], "1 x y", "012", "01 12 20")
_QUAD = Element([(-1, -1), (1, -1), (1, 1), (-1, 1)], "1 x y xy", "012 023", "01 12 23 30")
_TETRA = Element([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], "1 x y z", "0123", "021 013 123 203")
_HEXAHEDRON = Element(
    corners=[(*corner, z) for z in (-1, 1) for corner in _QUAD.corners],
    terms="1 x y z xy yz xz xyz",
    corner_simplices="0126 0236 0376 0746 0456 0516",
    corner_faces="0321 4567 0154 1265 2376 3047",
)
_WEDGE = Element(
    corners=[(*corner, z) for z in (-1, 1) for corner in _TRIANGLE.corners],
    terms="1 x y z xz yz",
    corner_simplices="0123 1234 2345",
    corner_faces="021 345 0143 1254 2035",
)
_PYRAMID = Element(
    corners=[*((*corner, 0) for corner in _QUAD.corners), (0, 0, 1)],
    terms="1 x y z xyq",
    corner_simplices="0124 0234",
    corner_faces="0321 014 124 234 304",
)

ELEMENTS = {
    "line": _LINE,
    "line3": _quadratic(_LINE, "01", "xx"),
    "triangle": _TRIANGLE,
    "triangle6": _quadratic(_TRIANGLE, "01 12 20", "xx yy xy"),
    "quad": _QUAD,
    "quad8": _quadratic(_QUAD, "01 12 23 30", "xx yy xxy xyy"),
    "tetra": _TETRA,
    "tetra10": _quadratic(_TETRA, "01 12 20 03 13 23", "xx yy zz xy yz xz"),
    "hexahedron": _HEXAHEDRON,
    "hexahedron20": _quadratic(
        _HEXAHEDRON,
        "01 12 23 30 45 56 67 74 04 15 26 37",
        "xx yy zz xxy xxz xyy yyz xzz yzz xxyz xyyz xyzz",
    ),
    "wedge": _WEDGE,
    "wedge15": _quadratic(_WEDGE, "01 12 20 34 45 53 03 14 25", "xx yy zz xy xxz yyz xyz xzz yzz"),
    "pyramid": _PYRAMID,
    "pyramid13": _quadratic(_PYRAMID, "01 12 23 30 04 14 24 34", "xx yy zz xy yz xz xxyq xyyq"),
}
