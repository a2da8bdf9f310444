"""Compiled code on disk: beside the source, else in the user's cache folder, else not kept."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, cast

from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.sigutils import normalize_signature
from numba.extending import _Intrinsic


def cached(compiler: Callable[[Any], Any], function: Callable[..., Any]) -> Any:
    """Return `compiler(function)`, a dispatcher or a C function, that keeps its code on disk."""
    with suppress(RuntimeError, OSError):  # no source file, or no folder to write to
        function = _stamped(function)
        compiled, kept = compiler(function), _Cache(function)
        compiled._cache = kept
        return compiled
    return compiler(function)


@cache
def _source_digest(module_name: str) -> str:
    """Changes with the module's source, and with that of the kernels that it imports."""
    module = sys.modules[module_name]
    imported = {
        value.__module__
        for value in vars(module).values()
        if isinstance(value, Dispatcher | _Intrinsic)
    }
    digest = hashlib.sha1(
        Path(getattr(module, "__file__", None) or "").read_bytes(), usedforsecurity=False
    )
    for name in sorted(imported - {module_name}):
        digest.update(_source_digest(name).encode())
    return digest.hexdigest()[:8]


def _stamped(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy whose cache entry goes stale with its callees; Numba watches its own file only."""
    source = cast(FunctionType, function)
    copy = FunctionType(source.__code__, source.__globals__, source.__name__, source.__defaults__)
    copy.__doc__ = source.__doc__
    copy.__qualname__ = f"{source.__qualname__}_{_source_digest(source.__module__)}"
    return copy


class _Cache(FunctionCache):
    """Numba reads and writes its cache at the first call, and would stop there on a full disk."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own method first imports its whole compiler, which takes half a second.
        rtsys.initialize(target_context)
        with suppress(OSError):
            found = self._load_overload(sig, target_context)
            # Two programs that save at once can leave one's code under the other's types.
            if found and found.signature.args == tuple(normalize_signature(sig)[0]):
                return found
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
