"""CalculiX .frd, ASCII and binary. The mesh is read at once, a field only when it is asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from fe_fatigue.mesh import Mesh
from fe_fatigue.mesh.surface import nodes_of
from fe_fatigue.notes import Notes
from fe_fatigue.readers.calculix.frd.added_nodes import AddedNodes, remove_added_nodes
from fe_fatigue.readers.calculix.frd.elements import read_elements
from fe_fatigue.readers.calculix.frd.index import Block, Index, index_file
from fe_fatigue.readers.calculix.frd.nodes import NodeRows
from fe_fatigue.readers.calculix.frd.tables import read_table
from fe_fatigue.readers.calculix.frd.with_deck import add_deck
from fe_fatigue.readers.calculix.participation import ModalTables
from fe_fatigue.readers.inp import Deck
from fe_fatigue.readers.interpret.to_nodes import warn_of_one_point_types
from fe_fatigue.readers.numbering import cell_count
from fe_fatigue.readers.raw import Mode, RawField, RawFrame, RawResults, with_imaginary_part
from fe_fatigue.readers.settings import Settings
from fe_fatigue.tensors import Array, Indices

# The imaginary part of a field, and the name of its real part.
_REAL_NAMES = {"STRESSI": "STRESS", "TOSTRAII": "TOSTRAIN", "MESTRAII": "MESTRAIN"}


def read(path: Path, deck: Deck | None, settings: Settings) -> RawResults:
    """Return the mesh and a frame for each increment or mode. `deck` adds sets and sections."""
    index, notes = index_file(path), Notes()
    ids, points = read_table(index.source, index.nodes)
    if len(ids) == 0:
        raise index.source.error(index.nodes.start, "the file holds no nodes")
    rows = NodeRows(ids, path)
    mesh = Mesh(points, ids)
    for block in index.elements:
        mesh.blocks += read_elements(index.source, block, rows, Notes() if deck else notes)
    added = remove_added_nodes(mesh, deck)
    left_out = add_deck(mesh, deck, path, notes) if deck else np.empty(0, np.int64)
    _note_limits(mesh, deck, notes)
    encoding = "binary" if index.nodes.binary else "ASCII"
    table = partial(_table, index, rows, added, _outgrows_mesh(index, rows, deck, notes))
    frames = _frames(index, table, left_out, _in_no_cell(mesh))
    return RawResults(mesh, frames, f"CalculiX .frd ({encoding})", [path], notes)


def _in_no_cell(mesh: Mesh) -> Indices:
    """Any stress at these nodes is that of beams or other elements that are left out."""
    return np.flatnonzero(~nodes_of(mesh.blocks, len(mesh.points)) & bool(mesh.blocks))


def _outgrows_mesh(index: Index, rows: NodeRows, deck: Deck | None, notes: Notes) -> bool:
    """The file's mesh is that of its first frame. Returns whether elements are added later."""
    if deck and "MODELCHANGE" not in deck.keywords:
        return False
    sizes = set()
    for block in (block for block in index.results if block.name == "STRESS"):
        # Without the deck, only a block of a new size is worth reading now.
        suspect = deck or block.end - block.start not in sizes
        sizes.add(block.end - block.start)
        later = block.state != index.results[0].state
        if suspect and later and not rows.holds(read_table(index.source, block)[0]).all():
            notes.warn(
                f"{rows.path.name} has results at nodes that its mesh lacks, as CalculiX writes "
                "them for elements that *MODEL CHANGE adds. These elements are left out, and may "
                "fail first. To assess them, give a .dat, or solve with a first step that has all "
                "elements and writes results.",
                code="elements-left-out",
                decisive=True,
            )
            return True
    return False


def _table(index: Index, rows: NodeRows, added: AddedNodes, outgrown: bool, block: Block) -> Array:
    """(nodes of the mesh, width)."""
    numbers, values = read_table(index.source, block)
    if outgrown:
        held = rows.holds(numbers)
        numbers, values = numbers[held], values[held]
    return added.removed_from(rows.spread(numbers, values, block.name))


def _frames(
    index: Index, table_of: Callable[[Block], Array], left_out: Indices, loose: Indices
) -> list[RawFrame]:
    def of_loose_nodes(block: Block) -> Array:
        return table_of(block)[loose]

    def values(block: Block) -> Array:
        table = table_of(block)
        table[left_out] = np.nan
        return table

    frames: list[RawFrame] = []
    printed = ModalTables(index.source.path)
    for state, blocks in groupby(index.results, key=lambda block: block.state):
        for count, block in enumerate(blocks):
            if count == 0 or any(field.name == block.name for field in frames[-1].fields):
                frames.append(RawFrame([], state.label, state.time, state.modal, state.step))
                if state.mode is not None and state.time is not None:
                    factors = partial(printed.participation, state.mode, state.time)
                    frames[-1].mode = Mode(state.time, state.mass, factors)
            if block.name == "DISP" and block.width == 3 and (mode := frames[-1].mode):
                frames[-1].mode = replace(mode, read_displacement=partial(table_of, block))
            if block.name == "STRESS" and block.width == 6 and len(loose):
                frames[-1].left_out = partial(of_loose_nodes, block)
            read, names = partial(values, block), block.components
            frames[-1].fields.append(
                RawField(block.name, read, block.width, components=names, shear_strain="tensor")
            )
    return [with_imaginary_part(frame, _REAL_NAMES) for frame in frames]


def _note_limits(mesh: Mesh, deck: Deck | None, notes: Notes) -> None:
    if deck:
        warn_of_one_point_types(deck, notes)
    else:
        notes.assume(
            "Tensors are taken to be in global axes; an .frd does not show GLOBAL=NO. Give the "
            ".inp as `mesh` to have this checked.",
            code="local-axes",
        )
    if not deck and any(block.role != "solid" for block in mesh.blocks):
        notes.warn(
            "The .frd has two-dimensional elements, and only its .inp (`mesh`) can say of which "
            "kind. If they are shells, OUTPUT=2D has averaged their bending stress away, and the "
            "life is too long: solve again with OUTPUT=3D.",
            code="shell-sides",
            decisive=True,
        )
    if any(b.role == "shell" and not b.element_type.startswith("M3D") for b in mesh.blocks):
        notes.warn(
            "OUTPUT=2D has averaged the shells' bending stress away, which overestimates life. "
            "Solve again with OUTPUT=3D.",
            code="shell-sides",
            decisive=True,
        )
    wedges = sum(len(block.ids) for block in mesh.blocks if block.kind == "wedge")
    if 2 * wedges > cell_count(mesh):
        notes.warn(
            "Most elements are six-node wedges (C3D6, S3), whose top and bottom CalculiX 2.20 "
            "mixes up in an .frd. Bending stress is lost, so the life may be much too long. Use "
            "C3D15 or S6, or give the .dat.",
            code="linear-wedges",
            decisive=True,
        )
