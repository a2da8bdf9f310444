"""The direction of the principal range, and whether normal and shear stress keep in step."""

import numpy as np

from fe_fatigue.methods.vibration.variance_plane import largest_variance
from fe_fatigue.tensors import IDENTITY, Array, Mask, to_matrix

_NEGLIGIBLE = 0.15  # of one component over the other: IIW's limit for shear
_IN_STEP = np.cos(np.radians(10))  # the correlation of two sinusoids with this lag
_FAN = np.radians(np.arange(0, 180, 10))  # a peak between two is missed by 0.8% at most


def pooled(covariances: list[Array], repeats: Array) -> Array:
    """Return (rows, 6, 6): the events' covariances, each weighted about as its damage is."""
    sizes = [np.sqrt(np.einsum("nii,i->n", one, 2 - IDENTITY).clip(0)) for one in covariances]
    weights = repeats[:, None] * sizes
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    return np.asarray(np.einsum("en,enij->nij", weights, np.array(covariances)))


def _parts(covariance: Array) -> Array:
    """(rows, 6, 6): uncorrelated tensors that make up the covariance, the largest last."""
    values, vectors = np.linalg.eigh(covariance)
    return np.ascontiguousarray((vectors * np.sqrt(values.clip(0))[:, None]).swapaxes(1, 2))


def principal_direction(covariance: Array) -> Array:
    """Return (rows, 3): along which the normal stress varies most."""
    normal = largest_variance(np.ascontiguousarray(covariance), False)[0]
    return np.where(np.isfinite(normal), normal, [1.0, 0.0, 0.0])


def fan(covariance: Array) -> list[Array]:
    """Return (rows, 3) directions all round the plane that holds most of the stress.

    There are none if every row's stress only grows and shrinks.
    """
    parts = _parts(covariance)
    sizes = (parts**2).sum(axis=2)
    if (sizes[:, -2] <= 1e-10 * sizes[:, -1]).all():
        return []
    axes = np.linalg.eigh((to_matrix(parts) @ to_matrix(parts)).sum(axis=1))[1]
    return [np.cos(angle) * axes[..., 2] + np.sin(angle) * axes[..., 1] for angle in _FAN]


def out_of_step(covariance: Array) -> Mask:
    """Return (rows,): where xx and xy both matter, and do not rise and fall together."""
    normal, shear, both = covariance[:, 0, 0], covariance[:, 3, 3], covariance[:, 0, 3]
    matter = np.minimum(normal, shear) > _NEGLIGIBLE**2 * np.maximum(normal, shear)
    return np.asarray(matter & (both**2 < _IN_STEP**2 * normal * shear))
