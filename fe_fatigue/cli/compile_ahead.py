"""On a first run, a second process compiles the kernels that most runs need later.

Numba compiles on one core. The run finds these kernels in the cache when it reaches them, or else
compiles them itself, so nothing depends on this process.
"""

import gc
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from numba.core import event

from fe_fatigue.compiled import thread_count


class _AtFirstCompile(event.Listener):
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.wanted = thread_count() > 1

    def on_start(self, event: event.Event) -> None:
        """Start the second process, once."""
        if self.wanted:
            self.wanted, quiet = False, subprocess.DEVNULL
            # -P: the user's working folder is no place to import from.
            command = [sys.executable, "-P", "-m", __name__]
            with suppress(OSError):
                self.process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)

    def on_end(self, event: event.Event) -> None:
        """Numba requires this method."""


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Let a second core help, if anything in the `with` block has to be compiled."""
    listener = _AtFirstCompile()
    try:
        with event.install_listener("numba:compile", listener):
            yield
    finally:
        if listener.process:
            listener.process.kill()
            listener.process.wait()


def compile_common_kernels() -> None:
    """Call each on no data, in the order in which a run needs them."""
    from fe_fatigue.planes.max_range.two_instants import measure_two_instants, two_instant_planes
    from fe_fatigue.planes.quantities import Rule, blank_planes

    stress, vectors, planes = np.empty((0, 2, 6)), np.empty((0, 3)), blank_planes(0)
    two_instant_planes(stress, stress, 0, Rule(0, 0, np.empty(0), 0), vectors, planes)

    from fe_fatigue.materials.curves import lives_on, power_curve

    lives_on(power_curve((1.0, -1.0)), np.empty(0))
    measure_two_instants(stress, stress, vectors, planes)

    from fe_fatigue.output.report.raster import View, render
    from fe_fatigue.output.report.skin import Skin

    skin = Skin(vectors, np.empty((0, 3), np.int64), vectors, np.empty((0, 2, 3)), vectors)
    render(skin, View(np.eye(3), np.zeros(3), 1.0, 1, 1), np.empty(0), np.eye(3))


if __name__ == "__main__":
    gc.disable()  # it would take a fifth of this short life
    compile_common_kernels()
