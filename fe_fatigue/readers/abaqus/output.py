"""What the .fil and the export of an .odb share: typed elements, section points and fields."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.mesh import CellBlock, Mesh
from fe_fatigue.mesh.cells import KINDS
from fe_fatigue.notes import Notes
from fe_fatigue.readers.abaqus.elements import element_type, note_left_out
from fe_fatigue.readers.interpret.components import ABAQUS_ORDER
from fe_fatigue.readers.interpret.to_nodes import BOTTOM, TOP, Read, ToNodes
from fe_fatigue.readers.numbering import shell_cells
from fe_fatigue.readers.raw import RawField
from fe_fatigue.tensors import Array, Indices

SCALARS = ("PEEQ", "TEMP")
ZERO_IF_ABSENT = {"THE", "PE", "PEEQ"}


class Elements(NamedTuple):
    """The elements of one type in one instance, as the file lists them."""

    type: str
    ids: Indices
    nodes: Indices  # rows of Mesh.points; -1 for a node that is not there
    instance: str = ""
    thickness: Array | None = None


def cell_blocks(groups: Iterable[Elements], where: str, notes: Notes) -> list[CellBlock]:
    """Return a block for each group that can be assessed, and note the others."""
    blocks: list[CellBlock] = []
    left_out: Counter[str] = Counter()
    for name, ids, nodes, instance, thickness in groups:
        if (known := element_type(name)) is None:
            left_out[name] += len(ids)
            continue
        width = KINDS[known.kind][0]
        if nodes.shape[1] < width or (nodes[:, :width] < 0).any():
            raise InputError(f"{where} is damaged: some of its {name} elements lack nodes.")
        if known.role not in ("plane", "shell"):
            thickness = None
        blocks.append(
            CellBlock(known.kind, nodes[:, :width], ids, known.role, instance, name, thickness)
        )
    note_left_out(left_out, bool(blocks), where, notes)
    if not blocks:
        raise InputError(f"{where} holds no elements. Check that the solver finished.")
    return blocks


def outer_sides(
    mesh: Mesh, cells: Indices, sections: Indices, notes: Notes
) -> tuple[Indices, Indices]:
    """Return the rows not inside a shell's thickness, and each one's side: TOP, BOTTOM or 0."""
    shell = shell_cells(mesh)
    lowest, highest = np.full(len(shell), sections.max()), np.full(len(shell), sections.min())
    np.minimum.at(lowest, cells, sections)
    np.maximum.at(highest, cells, sections)
    layered = highest > lowest
    if (layered & ~shell).any():
        raise InputError("Solid elements with several section points (composites) are not read.")
    for low, high in np.unique(np.column_stack([lowest, highest])[layered], axis=0):
        notes.warn_if(
            low != 1,
            f"Section points {low} and {high} are taken as the bottom and top faces of shells. If "
            "they lie inside, the life is too long: request the outermost ones.",
            code="shell-sides",
            decisive=True,
        )
    sides = TOP * (sections == highest[cells]) + BOTTOM * (sections == lowest[cells])
    kept = np.flatnonzero((sides != 0) | ~layered[cells])
    return kept, sides[kept]


def nodal_fields(nodal: ToNodes, reads: dict[str, Read]) -> list[RawField]:
    """Return nodal fields. `reads` gives the rows' values, in global axes and Abaqus's order."""
    return [
        field
        for name, read in reads.items()
        for field in nodal.fields(name, read, components(name), reads["S"], "engineering")
    ]


def warn_of_unseen_orientation(kind: str, request: str, notes: Notes) -> None:
    """Warn that a file of this kind has no local directions, and no deck to supply them."""
    notes.warn(
        f"This {kind} does not show whether elements have an *ORIENTATION, so none is "
        "assumed. If some have, their nodal stress and life may be wrong. Give the .inp "
        f"as `mesh`, or request DIRECTIONS=YES on {request}.",
        code="local-axes",
    )


def components(name: str) -> tuple[str, ...]:
    """Return the names of a variable's components in Abaqus's order; none for a scalar."""
    return () if name in SCALARS else ABAQUS_ORDER
