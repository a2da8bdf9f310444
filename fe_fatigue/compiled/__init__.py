"""Numba kernels that release the GIL and are cached on disk, and the threads that run them.

Kernels are serial. Python threads hand them blocks of work, which compiles several times faster
than `parallel=True`, threads the NumPy steps between kernels too, and lets Ctrl-C through.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.ccallback import CFunc

from fe_fatigue.compiled.cache import cached
from fe_fatigue.compiled.pipeline import OnceCompiler
from fe_fatigue.compiled.threads import blocks, thread_count, threaded_map, using_threads

__all__ = [
    "blocks",
    "c_function",
    "inlined",
    "inner",
    "kernel",
    "thread_count",
    "threaded_map",
    "using_threads",
]

Function = TypeVar("Function", bound=Callable[..., Any])

# Not "nnan" or "ninf": NaN marks a node without results, and must stay NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}}
_JIT_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cfunc_wrapper": True, "pipeline_class": OnceCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, cached(numba.njit(nogil=True, **_JIT_OPTIONS), function))


def inner(function: Function, **options: Any) -> Function:
    """Compile a function that kernels call.

    It counts no references, so it must allocate no array, and return none to a `kernel`.
    """
    options |= _JIT_OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    for_types = compiled.get_call_template
    # Numba would compile it again for every constant that it is called with.
    compiled.get_call_template = lambda types, keywords: for_types(
        tuple(map(numba.types.unliteral, types)), keywords
    )
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """As `inner`, for one so small or so hot that a call would cost more than its work."""
    return inner(function, forceinline=True)


def c_function(function: Callable[..., Any], arguments: tuple[Any, ...], result: Any) -> Any:
    """Compile a function of these Numba types, that kernels call by its `address`."""
    compiled = cached(lambda source: CFunc(source, (arguments, result), {}, _OPTIONS), function)
    compiled.compile()
    return compiled
