"""What a criterion may know of a plane, and how the kernels call its formula."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from fe_fatigue.compiled import c_function, inlined
from fe_fatigue.tensors import Array


class Plane(NamedTuple):
    """One cycle as seen on one plane. Shear amplitudes are half the path's longest chord."""

    shear_strain_amplitude: float  # engineering shear, Δγ/2
    normal_strain_amplitude: float
    shear_stress_amplitude: float
    shear_stress_mean: float  # the length of the vector to the chord's middle
    shear_stress_radius: float  # of the smallest circle round the path
    normal_stress_amplitude: float
    normal_stress_mean: float
    normal_stress_max: float
    nonproportionality: float  # Zhao's Φ, of the strain: 0 on a line, 1 on a circle
    cycle_value: float  # what the criterion's own `cycle_value` found for this node


Planes = NDArray[np.void]

SHEAR_STRAIN, NORMAL_STRAIN, SHEAR_STRESS, NORMAL_STRESS, NONPROPORTIONALITY, SHEAR_RADIUS = (
    1,
    2,
    4,
    8,
    16,
    32,
)
CHORD_MIDDLE = 64
OF_STRAIN = SHEAR_STRAIN | NORMAL_STRAIN | NONPROPORTIONALITY
OF_SHEAR = SHEAR_STRAIN | SHEAR_STRESS | SHEAR_RADIUS

_MEASURED_WITH = {
    "shear_strain_amplitude": SHEAR_STRAIN,
    "normal_strain_amplitude": NORMAL_STRAIN,
    "shear_stress_amplitude": SHEAR_STRESS,
    "shear_stress_mean": SHEAR_STRESS | CHORD_MIDDLE,
    "shear_stress_radius": SHEAR_RADIUS,
    "normal_stress_amplitude": NORMAL_STRESS,
    "normal_stress_mean": NORMAL_STRESS,
    "normal_stress_max": NORMAL_STRESS,
    "nonproportionality": NONPROPORTIONALITY,
    "cycle_value": 0,
}


def _record(fields: tuple[str, ...]) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64) for name in fields], align=True)


PLANE = _record(Plane._fields)


def flags(quantities: Iterable[str]) -> int:
    """Return the bit flags that ask `measure` for these fields of `Plane`."""
    combined = 0
    for name in quantities:
        combined |= _MEASURED_WITH[name]
    return combined


def blank_planes(count: int) -> Planes:
    """Return (count,) planes of NaN, so that a formula reading an unmeasured value gives NaN."""
    return np.full((count, len(Plane._fields)), np.nan).view(PLANE)[:, 0]


class Rule(NamedTuple):
    """A criterion as the kernels see it.

    Its formulas are compiled apart and called by address, so one cached search serves every
    criterion, those of other packages too.
    """

    parameter: int
    life: int  # 0 where life follows from the parameter by a curve
    constants: Array
    uses: int


@cache
def compile_formula(formula: Callable[..., float], constants: tuple[str, ...]) -> Any:
    """`formula(plane, constants)` as a C function; both arrive as pointers to their fields."""
    arguments = numba.from_dtype(PLANE), numba.from_dtype(_record(constants or ("none",)))
    return c_function(formula, arguments, numba.float64)


@intrinsic
def _call(typing_context: Any, address: Any, plane: Any, constants: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(constants)(context, builder, values[2]).data
        shape = ir.FunctionType(ir.DoubleType(), [values[1].type, data.type])
        return builder.call(builder.inttoptr(values[0], shape.as_pointer()), [values[1], data])

    return numba.float64(address, plane, constants), generate


call = cast(Callable[[int, Any, Array], float], _call)


@inlined
def severity(rule: Rule, plane: Any) -> float:
    """Return a number to rank planes by: it grows as life shortens, about in step with the load."""
    value = call(rule.parameter, plane, rule.constants)
    if rule.life != 0:
        # The parameter ranks the planes that take no damage.
        value = call(rule.life, plane, rule.constants) ** -0.125 + 1e-30 * value
    # A plane on which the formula fails must win, so that the failure is seen.
    return math.inf if math.isnan(value) else value
