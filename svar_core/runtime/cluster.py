"""Tasks on a Dask cluster. Dask is an extra, so it is imported only when one is asked for."""

import pickle
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from svar_core.errors import ClusterError, OptionError
from svar_core.runtime.pool import in_place, single_threaded_blas
from svar_core.version import __version__

if TYPE_CHECKING:
    from distributed import Client

Scheduler: TypeAlias = "str | Client"
Tag = TypeVar("Tag")
Result = TypeVar("Result")

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 120.0
"""How long a run waits while the cluster has no worker, as when they queue or restart."""

_LIBRARIES = ("numpy", "scipy", "numba", "pandas")
_QUEUED_PER_THREAD = 3
_CHECK_SECONDS = 1.0


@cache
def versions() -> dict[str, str]:
    """Of the packages that decide the numbers."""
    return {"svar-lab": __version__, **{name: metadata.version(name) for name in _LIBRARIES}}


@contextmanager
def connected(scheduler: Scheduler, threads: int | None = None) -> Iterator["Client"]:
    """A client whose workers have this computer's versions. One passed in is left open."""
    if threads is not None:
        raise OptionError("Give threads or a scheduler, not both: workers have their own threads.")
    try:
        import distributed
    except ImportError:
        raise ClusterError(
            "A scheduler needs Dask, which is not installed. Run: pip install 'svar-lab[cluster]'"
        ) from None
    if isinstance(scheduler, distributed.Client):
        _check_workers(scheduler)
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise OptionError(
            "scheduler must be an address such as 'tcp://head-node:8786' or a distributed.Client, "
            f"not {scheduler!r:.60}.",
            "scheduler",
        )
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(
            f"Cannot reach a Dask scheduler at {scheduler!r:.200} ({error}). Check that `dask "
            "scheduler` is running, and give the address that it prints."
        ) from None
    try:
        _check_workers(client)
        yield client
    finally:
        client.close()


def as_finished(
    client: "Client", tasks: Iterable[tuple[Tag, Callable[[], Result]]]
) -> Generator[tuple[Tag, Result], None, None]:
    """Yield each task's tag and result as it finishes, with a few tasks queued for each thread.

    Workers keep nothing but the tasks in hand, and Dask gives those of a lost worker to another.
    """
    from distributed import KilledWorker

    remaining, watch = iter(tasks), _Watch(client)
    running: dict[object, tuple[Tag, Any]] = {}
    finished: SimpleQueue[object] = SimpleQueue()
    try:
        while True:
            room = _QUEUED_PER_THREAD * max(watch.threads(), 1) - len(running)
            for tag, task in islice(remaining, max(room, 0)):
                future = client.submit(_execute, versions(), pickle.dumps(task), pure=False)
                running[future.key] = tag, future
                future.add_done_callback(lambda done: finished.put(done.key))
            if not running:
                return
            try:
                key = finished.get(timeout=_CHECK_SECONDS)
            except Empty:
                continue
            result = _fetch(running[key][1], watch)
            tag, future = running.pop(key)
            future.release()
            yield tag, result
    except KilledWorker:
        raise ClusterError(
            "Several workers died on the same task, most likely for want of memory. Give each "
            "worker more memory or fewer threads."
        ) from None
    except CancelledError:
        raise _lost() from None
    finally:
        if running and client.status == "running":
            with suppress(OSError):
                client.cancel([future for _, future in running.values()])


class _Watch:
    """Follows the cluster's size, and ends a wait that could last for ever."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._threads = 0
        self._asked = -float("inf")
        self._last_staffed = time.monotonic()

    def threads(self) -> int:
        if self._client.status != "running":
            raise _lost()
        if (now := time.monotonic()) - self._asked < _CHECK_SECONDS:
            return self._threads
        try:
            self._threads, self._asked = sum(self._client.nthreads().values()), now
        except OSError:
            raise _lost() from None
        if self._threads:
            self._last_staffed = now
        elif now - self._last_staffed > WORKERLESS_SECONDS:
            raise ClusterError(
                f"The scheduler has had no worker for {WORKERLESS_SECONDS:g} seconds. Start one "
                "with `dask worker ADDRESS`, and run this again."
            )
        return self._threads


def _fetch(future: Any, watch: _Watch) -> Any:
    """A finished task is pending again if its worker dies before handing over the result."""
    while True:
        try:
            return future.result(timeout=_CHECK_SECONDS)
        except TimeoutError:
            if future.status == "error":
                raise
            watch.threads()


def _execute(expected: dict[str, str], task: bytes) -> Any:
    """Checks again, for workers that join late, and before the task's classes are loaded."""
    _compare(expected, versions(), "A worker")
    with single_threaded_blas(), in_place():
        return pickle.loads(task)()


def _check_workers(client: "Client") -> None:
    # A nested function travels as code, so it also runs on a worker without this package.
    def installed() -> dict[str, str] | None:
        try:
            from svar_core.runtime import cluster
        except ImportError:
            return None
        return cluster.versions()

    if client.status != "running":
        raise _lost()
    try:
        # A worker that is just leaving does not answer, which is no reason to stop.
        answers = client.run(installed, on_error="ignore")
    except OSError:
        raise _lost() from None
    for address, theirs in answers.items():
        if theirs is None:
            raise ClusterError(
                f"The worker at {address} lacks SVAR Lab. Install svar-lab {__version__} there."
            )
        _compare(versions(), theirs, f"The worker at {address}")


def _compare(ours: dict[str, str], theirs: dict[str, str], who: str) -> None:
    for name, version in ours.items():
        if theirs.get(name) != version:
            raise ClusterError(
                f"{who} has {name} {theirs.get(name)}, but this computer has {version}, so their "
                "results could differ. Install the same versions everywhere."
            )


def _lost() -> ClusterError:
    return ClusterError("The connection to the Dask scheduler is lost. Check it and run again.")
