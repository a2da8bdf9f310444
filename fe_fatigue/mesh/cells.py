"""A mesh: nodes, blocks of like cells, and named sets."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fe_fatigue.mesh.conditions import Conditions
from fe_fatigue.tensors import Array, Indices, Mask

# What a cell stands for. A two-dimensional cell is "plane" until something says otherwise.
Role = Literal["solid", "plane", "plane-stress", "plane-strain", "axisymmetric", "shell"]

# Kind: (nodes, dimension, VTK cell type). The names are meshio's and the node order is VTK's.
KINDS = {
    "tetra": (4, 3, 10),
    "tetra10": (10, 3, 24),
    "hexahedron": (8, 3, 12),
    "hexahedron20": (20, 3, 25),
    "wedge": (6, 3, 13),
    "wedge15": (15, 3, 26),
    "pyramid": (5, 3, 14),
    "pyramid13": (13, 3, 27),
    "triangle": (3, 2, 5),
    "triangle6": (6, 2, 22),
    "quad": (4, 2, 9),
    "quad8": (8, 2, 23),
}


@dataclass
class CellBlock:
    """Cells of one kind. Either handedness may occur: nothing relies on a positive Jacobian."""

    kind: str
    nodes: Indices  # (cells, nodes a cell): rows of Mesh.points
    ids: Indices  # (cells,): the solver's element numbers
    role: Role = "solid"
    instance: str = ""  # the one that the ids belong to
    element_type: str = ""  # the solver's, in upper case: "CPE4R"
    thickness: Array | None = None  # (cells,), in mm: of plane and shell cells, where it is known

    def subset(self, keep: Mask | Indices | np.bool_) -> "CellBlock":
        """Return a block of the cells that `keep` selects."""
        thickness = None if self.thickness is None else self.thickness[keep]
        return replace(self, nodes=self.nodes[keep], ids=self.ids[keep], thickness=thickness)


Elements = list[tuple[str, Indices]]  # instances, each with some of its element numbers


@dataclass(frozen=True)
class SolverMaterial:
    """A material as the solver was given it."""

    name: str
    moduli: tuple[float, ...]  # Young's, at each temperature; none if it is not isotropic
    behaviour: str  # equal for materials that respond alike


@dataclass
class Section:
    """The elements of one set, and their material in the solver."""

    set_name: str
    material: SolverMaterial
    elements: Elements


@dataclass
class Mesh:
    """Nodes, blocks of cells and named node sets."""

    points: Array  # (nodes, 3), in mm
    node_ids: Indices  # (nodes,): the solver's node numbers
    blocks: list[CellBlock] = field(default_factory=list)
    sets: dict[str, Indices] = field(default_factory=dict)  # upper-case name: rows of points
    # (nodes,) of text, where the mesh has instances: a node's number is then local to its own.
    node_instances: NDArray[np.str_] | None = None
    conditions: Conditions = field(default_factory=Conditions, kw_only=True)
    element_sets: dict[str, Elements] = field(default_factory=dict, kw_only=True)
    sections: list[Section] = field(default_factory=list, kw_only=True)

    def shell_thickness(self) -> Array:
        """Return (nodes,): that of the thickest shell cell at each node, in mm, or NaN."""
        found = np.full(len(self.points), np.nan)
        for block in self.blocks:
            if block.role == "shell" and block.thickness is not None:
                np.fmax.at(found, block.nodes, block.thickness[:, None])
        return found

    def instance_of(self, row: int) -> str | None:
        """Return the name of the part instance that holds the node, or None."""
        return None if self.node_instances is None else str(self.node_instances[row]) or None

    def node_name(self, row: int) -> str:
        """Return the node's name for a message: what follows the word "node"."""
        instance = self.instance_of(row)
        return f"{self.node_ids[row]}{f' of {instance}' if instance else ''}"
