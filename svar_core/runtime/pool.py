"""The process's one thread pool. Kernels release the GIL, so threads use every core."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from svar_core.options import Integer

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = Integer(
    name="threads",
    label="Threads",
    explanation="How many cores to use. Results do not depend on it.",
    default=None,
    minimum=1,
    maximum=4096,
)

_this_thread = threading.local()

# glibc returns freed memory to the system, and faults it in again for the next block of draws,
# until it has seen a larger array come and go. That would add a quarter to a study's time.
np.empty(16_000_000, np.uint8)


def thread_count() -> int:
    """`SVAR_LAB_THREADS` if set, otherwise the cores this process may use."""
    if asked := os.environ.get("SVAR_LAB_THREADS"):
        return int(THREADS.check(asked))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None
) -> Iterator[Result]:
    """Yield `function(item)` in order, with at most a few items queued at a time.

    The short queue bounds memory, lets concurrent callers take turns, and stops the work soon
    after the caller stops reading. Called from inside the pool, it runs in place.
    """
    threads = getattr(_this_thread, "threads", None) if threads is None else threads
    threads = thread_count() if threads is None else THREADS.check(threads)
    with single_threaded_blas():
        if threads == 1 or getattr(_this_thread, "in_pool", False):
            yield from map(function, items)
            return
        pool, remaining = _pool(os.getpid(), threads), iter(items)
        queue: deque[Future[Result]] = deque(
            pool.submit(function, item) for item in islice(remaining, 2 * threads)
        )
        try:
            while queue:
                result = queue.popleft().result()
                queue.extend(pool.submit(function, item) for item in islice(remaining, 1))
                yield result
        finally:
            for future in queue:
                future.cancel()


@contextmanager
def using_threads(threads: int | None) -> Iterator[None]:
    """Make this the usual number for the `parallel_map`s that this thread calls."""
    before = getattr(_this_thread, "threads", None)
    _this_thread.threads = before if threads is None else THREADS.check(threads)
    try:
        yield
    finally:
        _this_thread.threads = before


@contextmanager
def in_place() -> Iterator[None]:
    """Keep `parallel_map` on this thread, which already belongs to someone else's pool."""
    before, _this_thread.in_pool = getattr(_this_thread, "in_pool", False), True
    try:
        yield
    finally:
        _this_thread.in_pool = before


@cache
def _pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    """Keyed by process, because threads do not survive a server's fork."""
    return ThreadPoolExecutor(
        threads, "svar", initializer=lambda: setattr(_this_thread, "in_pool", True)
    )


@cache
def _controller(with_scipy: bool) -> ThreadpoolController:
    """It knows the libraries loaded so far, and SciPy brings a BLAS of its own."""
    return ThreadpoolController()


class _BlasLimit:
    """BLAS threads are a process-wide setting: the first user lowers it, the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limiter: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                controller = _controller("scipy.linalg" in sys.modules)
                self._limiter = controller.limit(limits=1, user_api="blas")
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._limiter.restore_original_limits()


single_threaded_blas = _BlasLimit()
