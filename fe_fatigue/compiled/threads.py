"""The threads that hand blocks of work to the kernels."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """The threads asked for, else NUMBA_NUM_THREADS, else the cores that this process may use."""
    return _threads.get() or int(os.environ.get("NUMBA_NUM_THREADS", 0)) or _usable_cores()


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads inside the `with` block. None keeps the present number."""
    token = _threads.set(count or _threads.get())
    try:
        yield
    finally:
        _threads.reset(token)


def threaded_map(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map` on all threads, in order, with only a few items under way at a time."""
    threads = thread_count()
    if threads == 1:
        yield from map(work, items)
        return

    def alone(item: Item) -> Result:
        with using_threads(1):
            return work(item)

    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(copy_context().run, alone, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def blocks(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `count` items, and that the threads can share."""
    size = max(1, min(size, max(-(-count // (4 * thread_count())), size // 16)))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
