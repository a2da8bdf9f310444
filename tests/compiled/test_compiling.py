"""Kernels on disk, and the process that compiles some of them ahead of a run."""

import importlib.util
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import event

from fe_fatigue.cli import compile_ahead
from fe_fatigue.compiled import inner, using_threads

SOURCE = "from fe_fatigue.compiled import kernel\n@kernel\ndef first(x):\n    return x[0]\n"
TYPES_COMPILED = """
import sys
from numba.core.dispatcher import Dispatcher
from fe_fatigue import cli
from fe_fatigue.cli.compile_ahead import compile_common_kernels
try:
    cli.main(sys.argv[1:]) if sys.argv[1:] else compile_common_kernels()
except SystemExit as stop:
    assert not stop.code
for name, module in list(sys.modules.items()):
    for key, one in vars(module).items() if name.startswith("fe_fatigue") else ():
        if isinstance(one, Dispatcher) and one.targetoptions.get("nogil"):
            for types in one.signatures:
                print("kernel", one.__module__, key, types)
"""


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    sys.modules[path.stem] = module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    finally:
        del sys.modules[path.stem]
    return module


def test_code_kept_under_the_wrong_types_is_not_used(tmp_path):
    (source := tmp_path / "two_types.py").write_text(SOURCE)
    first = imported(source).first
    assert (first(np.array([3])), first(np.array([0.5]))) == (3, 0.5)
    cache = first._cache._cache_file
    index = cache._load_index()
    cache._save_index(dict(zip(index, reversed(index.values()), strict=True)))
    again = imported(source).first
    assert (again(np.array([3])), again(np.array([0.5]))) == (3, 0.5)


def test_inner_function_is_compiled_once_for_all_constants():
    @inner
    def add(x, step):
        return x + step

    assert numba.njit(lambda x: add(x, 1) * add(x, 2))(1.0) == 6.0
    assert len(add.signatures) == 1


def test_kernels_compiled_ahead_have_the_types_that_the_demo_uses(tmp_path):
    def kernels(*arguments):
        printed = subprocess.check_output([sys.executable, "-c", TYPES_COMPILED, *arguments])
        return {line for line in printed.splitlines() if line.startswith(b"kernel ")}

    ahead = kernels()
    assert len(ahead) >= 5
    assert ahead <= kernels("demo", "-o", str(tmp_path))


@pytest.mark.parametrize(("threads", "compiles", "started"), [(2, 2, 1), (1, 2, 0), (2, 0, 0)])
def test_second_process_needs_a_free_core_and_ends_with_the_run(
    monkeypatch, threads, compiles, started
):
    processes, start = [], subprocess.Popen

    def waiting(command, **options):
        processes.append(start([sys.executable, "-c", "import time; time.sleep(60)"], **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", waiting)
    with pytest.raises(KeyboardInterrupt), using_threads(threads), compile_ahead.compiling_ahead():
        for _ in range(compiles):
            event.start_event("numba:compile")
            event.end_event("numba:compile")
        raise KeyboardInterrupt
    assert [process.poll() is not None for process in processes] == [True] * started
