"""What a solver's deck says of the mesh's faces: ties, contact, sectors and symmetry."""

from dataclasses import dataclass, field, replace

import numpy as np

from fe_fatigue.tensors import Array, Indices


@dataclass(frozen=True)
class Pair:
    """The nodes of two surfaces that act on one another."""

    first: Indices
    second: Indices
    gap: float = 0.0  # the widest that a tie bridges, where the deck gives it


@dataclass(frozen=True)
class Cyclic:
    """The mesh is one of `count` equal sectors."""

    count: int
    axis: Array  # (2, 3): two points on it
    cuts: Indices | None = None  # the nodes of both cuts, where they are known


@dataclass(frozen=True)
class Held:
    """Nodes that are held in one direction, as on a plane of symmetry."""

    nodes: Indices
    axis: int | None  # None if the direction is a local one, or the condition is no plain mirror
    named: bool  # the deck calls it symmetry; else it may be a frictionless support


@dataclass(frozen=True)
class Conditions:
    """Nodes are rows of Mesh.points, and lengths are in the mesh's unit."""

    ties: list[Pair] = field(default_factory=list)
    contacts: list[Pair] = field(default_factory=list)
    general_contact: bool = False  # any face may touch any other
    cyclic: list[Cyclic] = field(default_factory=list)
    held: list[Held] = field(default_factory=list)
    pre_tension: bool = False  # a bolt is tightened

    def of_origins(self, origin: Indices) -> "Conditions":
        """Return them for a mesh whose nodes come from these rows of ours; -1 is none."""

        def rows(ours: Indices) -> Indices:
            return np.flatnonzero(np.isin(origin, ours))

        return Conditions(
            [Pair(rows(pair.first), rows(pair.second), pair.gap) for pair in self.ties],
            [Pair(rows(pair.first), rows(pair.second)) for pair in self.contacts],
            self.general_contact,
            [c if c.cuts is None else replace(c, cuts=rows(c.cuts)) for c in self.cyclic],
            [replace(held, nodes=rows(held.nodes)) for held in self.held],
            self.pre_tension,
        )

    def scaled(self, scale: float) -> "Conditions":
        """Return them with every length multiplied."""
        ties = [replace(pair, gap=pair.gap * scale) for pair in self.ties]
        return replace(
            self, ties=ties, cyclic=[replace(c, axis=c.axis * scale) for c in self.cyclic]
        )
