"""The stored map in place of the lives that one node's steps do not need."""

import numpy as np

from fe_fatigue.assessment.part import Part
from fe_fatigue.assessment.solving import Solution
from fe_fatigue.explaining.places import Place
from fe_fatigue.explaining.stored import StoredRun
from fe_fatigue.tensors import Mask


def recall(stored: StoredRun, place: Place, part: Part) -> tuple[Solution, Mask] | None:
    """Return the stored solution, and (rows,): those at `place`. None without a map that fits."""
    arrays, origin, count = stored.arrays, part.sides.origin, part.sides.count
    if not np.array_equal(arrays.get("node_id", []), part.mesh.node_ids[:count]):
        return None
    # A node's rows are its shell sides and metals. The map holds the worst, which stands for all.
    solution = Solution.blank(len(origin))
    solution.final.life[:] = solution.local_life[:] = arrays["life"][origin]
    solution.safety_factor[:] = arrays["safety_factor"][origin]
    if "parameter" in arrays:
        solution.final.parameter[:] = solution.local_parameter[:] = arrays["parameter"][origin]
    if "estimated" in arrays:
        solution.estimated[:] = arrays["estimated"][origin]
    return solution, origin == place.find(part.mesh, arrays["life"], stored.summary)[0]
