"""The one tensor convention, and its algebra on arrays.

A symmetric tensor is six numbers on the last axis, `xx yy zz xy yz xz`, with tensor (not
engineering) shear strain. Stress is in MPa.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
IDENTITY = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
SWAP_SHEARS = [0, 1, 2, 3, 5, 4]  # exchanges yz and xz: from Abaqus's order to ours, and back
# The square of the von Mises value of a tensor s is s · VON_MISES_FORM · s.
VON_MISES_FORM = np.diag(1.5 * (2 - IDENTITY)) - 0.5 * np.outer(IDENTITY, IDENTITY)

_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
_AS_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def to_matrix(tensor: Array) -> Array:
    """Return tensors, (..., 6), as symmetric matrices, (..., 3, 3)."""
    return tensor[..., _AS_MATRIX]


def from_matrix(matrix: Array) -> Array:
    """Return symmetric matrices, (..., 3, 3), as tensors, (..., 6)."""
    return matrix[..., _ROWS, _COLUMNS]


def rotate(tensor: Array, rotation: Array) -> Array:
    """R T Rᵀ: into global axes, if the columns of R are the local axes."""
    return from_matrix(rotation @ to_matrix(tensor) @ np.swapaxes(rotation, -1, -2))


def plane_axes(normal: Array) -> Array:
    """Return (3, 3): two unit vectors in the plane of this unit normal, and the normal."""
    first = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(normal, first), normal])


def stress_weights(normal: Array, along: Array) -> Array:
    """Return (..., 6): weights · σ is the traction along `along` on the plane of this normal."""
    following = [1, 2, 0]
    across = normal * along[..., following] + normal[..., following] * along
    return np.concatenate([normal * along, across], axis=-1)


def normal_weights(normal: Array) -> Array:
    """Return (..., 6): weights · σ is the normal stress along each unit vector, (..., 3)."""
    return stress_weights(normal, normal)


def trace(tensor: Array) -> Array:
    """Return xx + yy + zz of tensors, (..., 6), as (...)."""
    return tensor[..., 0] + tensor[..., 1] + tensor[..., 2]


def deviator(tensor: Array) -> Array:
    """Return the tensors, (..., 6), less their hydrostatic part."""
    return tensor - trace(tensor)[..., None] / 3 * IDENTITY


def contract(first: Array, second: Array) -> Array:
    """Return the double dot product of tensors, (..., 6), as (...)."""
    return (first * second) @ (2 - IDENTITY)


def von_mises(tensor: Array) -> Array:
    """Return the von Mises value √(3 J2) of tensors, (..., 6), as (...)."""
    shape = deviator(tensor)
    return np.sqrt(1.5 * contract(shape, shape))


def shear_modulus(youngs_modulus: float, poisson: float) -> float:
    """G of an isotropic solid."""
    return youngs_modulus / (2 + 2 * poisson)


def compliance(youngs_modulus: float, poisson: float) -> Array:
    """Hooke's law as a symmetric matrix: `strain = stress @ compliance`."""
    return ((1 + poisson) * np.eye(6) - poisson * np.outer(IDENTITY, IDENTITY)) / youngs_modulus
