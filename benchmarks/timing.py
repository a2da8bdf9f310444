"""Times, memory and the rows of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from timeit import repeat
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    ours: str
    against: str
    ratio: str


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    """The best of several runs, so that compiling does not count."""
    return min(repeat(work, number=1, repeat=runs))


def in_python(*arguments: str | Path, runs: int = 3, **variables: str) -> tuple[float, float]:
    """A new process's best time, and its peak memory in GB. Needs Linux or macOS."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        # A child's peak memory starts from its parent's, so a small process stands between.
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, *arguments],
            env=environment | variables,
            capture_output=True,
            text=True,
        )
        times.append(time.perf_counter() - start)
        if done.returncode:
            sys.exit(done.stderr)
    return min(times), int(done.stdout) * (1e-9 if sys.platform == "darwin" else 1.024e-6)


_LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
