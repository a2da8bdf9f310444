"""Numba's compiler, without the work that it would do twice.

Numba optimises every function alone and makes machine code of it, and then does both again in each
caller. We do both once, for the whole kernel.
"""

from typing import Any

from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelCode(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout


class _InnerCode(_KernelCode):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that links it in."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        # Numba writes to one variable of each function, so that much must exist in memory.
        variables = [str(one) for one in self._final_module.global_variables]
        environments = [one for one in variables if one.startswith("@_ZN08NumbaEnv")]
        self._codegen._add_module(parse_assembly("\n".join(environments)))
        self._finalized = True


class OnceCompiler(Compiler):
    """The `pipeline_class` of kernels and of the functions that they call."""

    def define_pipelines(self) -> Any:
        """Return Numba's own passes, which now write into our kind of library."""
        state = self.state
        kind = _InnerCode if state.flags.no_cpython_wrapper else _KernelCode
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
