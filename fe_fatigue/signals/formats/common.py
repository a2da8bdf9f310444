"""What the readers of signal files share."""

import logging
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from fe_fatigue.errors import InputError
from fe_fatigue.tensors import Array
from fe_fatigue.text.damage import refusing_damage

SECONDS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "min": 60.0, "h": 3600.0}


@contextmanager
def library_faults(path: Path, format_: str) -> Iterator[None]:
    """As `refusing_damage`, and keep the library's warnings from being printed."""
    with refusing_damage(path, format_), warnings.catch_warnings(action="ignore"):
        yield


@contextmanager
def complaints_of(logger_name: str) -> Iterator[list[str]]:
    """Collect a library's logged warnings, which would else be printed."""
    found: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            found.append(record.getMessage())

    names = [name for name in logging.root.manager.loggerDict if name.startswith(logger_name)]
    before = [(one, one.handlers, one.propagate) for one in map(logging.getLogger, names)]
    for logger, _, _ in before:
        logger.handlers, logger.propagate = [Collector(logging.WARNING)], False
    try:
        yield found
    finally:
        for logger, handlers, propagate in before:
            logger.handlers, logger.propagate = handlers, propagate


def optional_library(name: str, extra: str, path: Path) -> ModuleType:
    """Return the library that an extra installs, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{path} is in the {extra.upper()} format, which needs {name}. Install it with: "
            f"pip install 'fe_fatigue[{extra}]'"
        ) from None


def told_apart(names: list[str]) -> list[str]:
    """Return the names, with its place from 1 after each one that is empty or repeated."""
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} #{place}".strip()
        for place, name in enumerate(names, 1)
    ]


def real_numbers(values: np.ndarray, file: Path | str, name: str) -> Array:
    """Return (samples,) floats. Text, complex numbers and arrays of arrays are refused."""
    if values.dtype.kind not in "iufb" or values.ndim != 1:
        held = "complex numbers" if values.dtype.kind == "c" else "no plain series of numbers"
        raise InputError(f"{file}, channel '{name}' holds {held}, so it is no time history.")
    return values.astype(float)
