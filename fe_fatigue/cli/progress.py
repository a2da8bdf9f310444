"""Progress on standard error: a bar on a terminal, and a line for each long stage in a log."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from fe_fatigue.cli import terminal

SECONDS_BETWEEN_LOG_LINES = 5.0
_FEWEST_BLOCKS, _FEWEST_SECONDS = 8, 2.0  # on which an estimate rests


class TimeLeft:
    """Estimates the rest of a stage from its mean pace so far."""

    def __init__(self) -> None:
        self._stage, self._done, self._first = "", 0, (0, 0.0)

    def words(self, stage: str, done: int, total: int, now: float) -> str:
        """Return the time left, or nothing if it is too early to say."""
        # The clock starts after the first block, which may have waited for the compiler.
        if stage != self._stage or done < self._done or not self._first[0]:
            self._first = done, now
        self._stage, self._done = stage, done
        blocks, spent = done - self._first[0], now - self._first[1]
        if blocks < _FEWEST_BLOCKS or spent < _FEWEST_SECONDS or done >= total:
            return ""
        left = spent * (total - done) / blocks
        if left < 90:
            return f"about {math.ceil(left)} s left"
        return (
            f"about {left / 60:.0f} min left" if left < 5400 else f"about {left / 3600:.1f} h left"
        )


class _CompilingNotice(event.Listener):
    def __init__(self, display: Progress) -> None:
        self.display = display
        self.given = False

    def on_start(self, event: event.Event) -> None:
        """Say, once, that Numba is compiling."""
        if not self.given:
            self.given = True
            self.display.console.print("Compiling for this machine. Later runs reuse the result.")

    def on_end(self, event: event.Event) -> None:
        """Numba requires this method."""


@contextmanager
def showing_progress() -> Iterator[Callable[[str, int, int], None]]:
    """Show progress, and yield the function to call with (stage, done, total)."""
    screen = terminal.console(stderr=True)
    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        console=screen,
        transient=True,
        disable=not screen.is_interactive,
    )
    task = display.add_task("Starting", total=None, left="")
    logged, time_left = time.monotonic(), TimeLeft()

    def report(stage: str, done: int, total: int) -> None:
        nonlocal logged
        left = time_left.words(stage, done, total, time.monotonic())
        display.update(task, description=stage, completed=done, total=max(total, 1), left=left)
        display.tasks[0].finished_time = None  # the clock runs on through all stages
        if display.disable and total > 1 and time.monotonic() - logged > SECONDS_BETWEEN_LOG_LINES:
            logged = time.monotonic()
            line = f"Still running. {stage}: {done / total:.0%} done"
            terminal.tell(f"{line}, {left}." if left else f"{line}.")

    with display, event.install_listener("numba:compile", _CompilingNotice(display)):
        yield report
