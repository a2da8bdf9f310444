"""What is special about the VTU files of ODB2VTK: integration points side by side, local axes."""

from pathlib import Path

import numpy as np

from fe_fatigue import tensors
from fe_fatigue.errors import InputError
from fe_fatigue.mesh.cells import KINDS
from fe_fatigue.readers.abaqus import local_axes
from fe_fatigue.readers.grids.meshes import Grid, Key, Table
from fe_fatigue.readers.interpret import integration_points
from fe_fatigue.readers.interpret.spelling import component
from fe_fatigue.readers.interpret.to_nodes import warn_of_one_value
from fe_fatigue.tensors import Array

_FIRST_AXIS: Key = ("Material_Orientation", "cell")
_AT_POINTS, _AT_CENTROID = "_IntegrationPoints", "_Centroid"
_STRAINS = ("E", "LE", "NE", "EE", "PE", "THE")
_QUARTER_ROLL = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
_MISFIT = 0.2  # of the strain: room for distorted cells, far below what wrong axes give


def adapt(grid: Grid, path: Path) -> None:
    """Change the grid's tensors in place: into global axes, and split by integration point."""
    tensor_keys = [key for key in grid.components if _is_tensor(grid, key[0])]
    axes = _local_axes(grid, path) if tensor_keys else None
    for key in tensor_keys:
        name, names = key[0], tuple(dict.fromkeys(grid.components[key]))
        values = np.array(grid.arrays[key], float).reshape(len(grid.arrays[key]), -1, len(names))
        if strain := name.partition("_")[0] in _STRAINS:
            grid.shear[name] = "engineering"
        if axes is not None:
            turns = axes.repeat(values.shape[1], axis=0)
            turned = local_axes.to_global(values.reshape(-1, 6), turns, strain)
            values = turned.reshape(values.shape)
        if name.endswith(_AT_POINTS) and values.shape[1] > 1:
            del grid.arrays[key]
            grid.tables[name] = Table("integration points", _unpadded(grid, values), names)
        else:
            grid.arrays[key] = values[:, 0]


def _is_tensor(grid: Grid, name: str) -> bool:
    names = grid.components.get((name, "cell"), ())
    held = {component(one) for one in names}
    whole = len(held) > 2 and None not in held and len(names) % len(set(names)) == 0
    return name.endswith((_AT_POINTS, _AT_CENTROID)) and whole


def _unpadded(grid: Grid, values: Array) -> Array:
    """Cells with fewer points than others are filled up with zeros."""
    numbers = np.arange(1, values.shape[1] + 1)
    used = (values.any(axis=2) * numbers).max(axis=1)
    coarse = []
    for kind, _, rows in grid.cells:
        if kind in KINDS:
            loaded = rows[used[rows] > 0]
            rules = np.array([n for n in numbers if integration_points.is_known(kind, n)])
            used[rows] = rules[np.searchsorted(rules, used[rows]).clip(max=len(rules) - 1)]
            counts = np.unique(used[loaded])
            coarse += [kind for n in counts if integration_points.misses_gradient(kind, n)]
    warn_of_one_value(coarse, grid.notes)
    return np.where((numbers <= used[:, None])[..., None], values, np.nan)


def _local_axes(grid: Grid, path: Path) -> Array | None:
    """The file has the first axis only, or zeros. The displacements must show the others."""
    first = np.array(grid.arrays.get(_FIRST_AXIS, np.zeros((0, 3))), float).reshape(-1, 3)
    if not first.any():
        return None
    first[~first.any(axis=1)] = 1, 0, 0
    along_x = np.allclose(first, [1, 0, 0], atol=1e-5)
    strain = next((n for n in ("E", "LE") if _is_tensor(grid, n + _AT_CENTROID)), "")
    local = np.array(grid.arrays.get((strain + _AT_CENTROID, "cell"), np.empty((0, 0))), float)
    moved = grid.arrays.get(("U", "node"), np.empty(0))
    if local.shape[1] == 6 and moved.shape == grid.points.shape:
        expected = _displacement_strain(grid, moved)
        allowed = _MISFIT**2 * np.square(expected).sum()
        if along_x and _misfits(local, None, expected).sum() <= allowed:
            return None
        axes, misfit = _best_axes(first, local, expected)
        if misfit <= allowed:
            grid.notes.assume(
                f"Components were turned into global axes. {_FIRST_AXIS[0]} gives the first local "
                "axis, and the displacements show the other two.",
                code="local-axes",
            )
            return axes
    if along_x:
        grid.notes.warn(
            "The cells have local axes, which are taken to be global because the first is x. If "
            "the other two differ, the life is wrong. Export the .odb with fe_fatigue's own "
            "script.",
            code="local-axes",
        )
        return None
    raise InputError(
        f"{path} holds components in local axes, of which {_FIRST_AXIS[0]} gives only the first, "
        "and its U and E do not show the others. Export the .odb with fe_fatigue's own script."
    )


def _best_axes(first: Array, local: Array, expected: Array) -> tuple[Array, float]:
    """Each cell's axes may be rolled about the first by any number of quarter turns."""
    guess = _least_turn(first)
    best, least = guess.copy(), _misfits(local, guess, expected)
    for _ in range(3):
        guess = guess @ _QUARTER_ROLL
        misfits = _misfits(local, guess, expected)
        best[misfits < least] = guess[misfits < least]
        least = np.minimum(least, misfits)
    return best, float(least.sum())


def _misfits(local: Array, axes: Array | None, expected: Array) -> Array:
    turned = local_axes.to_global(local, axes, engineering=True)
    return np.square(turned[:, tensors.SWAP_SHEARS] / np.repeat([1, 2], 3) - expected).sum(axis=1)


def _least_turn(first: Array) -> Array:
    """The shortest rotations that take x to these directions; a half turn is about z."""
    from scipy.spatial.transform import Rotation

    pivot = np.cross([1.0, 0, 0], first)
    sine = np.linalg.norm(pivot, axis=1, keepdims=True)
    pivot = np.where(sine > 1e-6, pivot / sine.clip(min=1e-6), [0, 0, 1.0])
    return Rotation.from_rotvec(pivot * np.arctan2(sine, first[:, :1])).as_matrix()


def _displacement_strain(grid: Grid, moved: Array) -> Array:
    """For each cell, the small strain of the linear field nearest to its displacements."""
    strain = np.zeros((grid.cell_count, 6))
    for _, nodes, rows in grid.cells:
        places = grid.points[nodes]
        gradient = np.linalg.pinv(places - places.mean(axis=1, keepdims=True)) @ moved[nodes]
        strain[rows] = tensors.from_matrix(gradient + gradient.swapaxes(1, 2)) / 2
    return strain
