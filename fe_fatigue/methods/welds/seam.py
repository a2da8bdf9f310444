"""The places of one weld at which its stress is judged, and how that follows from nodal stress."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fe_fatigue.tensors import Array, Indices, Mask, rotate

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass
class Seam:
    """Rows along a weld. Each matrix is sparse, (rows, the part's nodes), and acts on stresses."""

    points: Array  # (rows, 3), in mm
    distance: Array  # (rows,): along the seam, in mm
    axes: Array  # (rows, 3, 3): away from the weld, along the toe, and the surface's normal
    thickness: Array  # (rows,): of the plate, in mm
    nodes: Indices  # (rows,): the nearest row of the part's mesh
    stress: "csr_array"  # gives the weld's stress
    readouts: list[tuple[Array, "csr_array"]]  # each with its distances from the toe, (rows,)
    membrane: "csr_array | None"  # gives the mean through the thickness, where that is known
    valid: Mask  # (rows,): the stress could be read. Other rows of the matrices are empty
    singular: Mask  # (the part's nodes,): at and next to the toe, where stress means nothing
    at_element_end: Mask | None = None  # (rows,): where the first read-out ends the toe's element

    def local(self, nodal: Array, matrix: "csr_array | None" = None) -> Array:
        """Return (rows, 6): the weld's stress, or that of another matrix, in the rows' `axes`."""
        stress = np.asarray((self.stress if matrix is None else matrix) @ nodal)
        return rotate(stress, self.axes)
