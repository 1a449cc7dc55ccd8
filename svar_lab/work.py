"""Long computations, done a slice at a time while a browser keeps asking.

Nothing runs between requests. Finished pieces wait in the cache, so any worker can carry on,
and a job that is cancelled or abandoned simply stops.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any
from weakref import WeakValueDictionary

from svar_core.errors import LimitError
from svar_core.runtime.jobs import Job
from svar_core.runtime.pool import parallel_map, thread_count
from svar_lab.cache import ResultCache
from svar_lab.settings import ServerSettings

UNFINISHED_SECONDS = 3600


@dataclass(frozen=True)
class Task:
    """A job of one piece, for a computation that is worth caching but cannot be divided."""

    key: str
    cost: float
    function: Callable[[], Any]
    pieces = 1

    def compute(self, index: int) -> Any:
        return self.function()

    def assemble(self, pieces: Sequence[Any]) -> Any:
        return pieces[0]


@dataclass(frozen=True)
class Outcome:
    done: float
    """The share of the pieces that is finished."""
    value: Any = None
    """The digest of the result so far; None while there is nothing to show."""


@dataclass(frozen=True)
class _Ledger:
    """Which pieces wait in the cache: one entry for each slice, from one bound to the next."""

    bounds: tuple[int, ...] = (0,)
    size: int = 0


class JobTooLargeError(LimitError):
    """A job that a page will not run, though the command line would."""


class Runner:
    def __init__(self, cache: ResultCache, settings: ServerSettings) -> None:
        self.cache = cache
        self.settings = settings
        self._locks: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()
        self._locks_guard = threading.Lock()

    def advance(
        self, job: Job[Any], digest: Callable[[Any], Any], name: str, deadline: float, partial: bool
    ) -> Outcome:
        """Compute until `deadline`. The finished job is cached as `digest(result)` under `name`."""
        key = f"{name}/{job.key}"
        with self._locks_guard:
            lock = self._locks.setdefault(key, threading.Lock())
        with lock:  # Visitors who open one link together share one computation.
            if (finished := self.cache.get(key)) is not None:
                return finished
            ledger = self.cache.get(f"{key}/ledger") or _Ledger()
            start = ledger.bounds[-1]
            fresh = _compute_slice(job, start, deadline)
            reached = start + len(fresh)
            if fresh and reached < job.pieces:
                self._shelve(key, ledger, fresh, job.pieces)
            if reached < job.pieces and not (partial and reached):
                return Outcome(reached / job.pieces)

            earlier = [self.cache.get(f"{key}/from/{bound}") for bound in ledger.bounds[:-1]]
            if any(pieces is None for pieces in earlier):
                self.cache.delete(f"{key}/ledger")
                return Outcome(0.0)
            pieces = [piece for stored in [*earlier, fresh] for piece in stored]
            outcome = Outcome(reached / job.pieces, digest(job.assemble(pieces)))
            if reached == job.pieces:
                self.cache.set(key, outcome)
                self._clear(key, ledger)
            return outcome

    def _shelve(self, key: str, ledger: _Ledger, fresh: list[Any], total: int) -> None:
        start = ledger.bounds[-1]
        size = ledger.size + self.cache.set(f"{key}/from/{start}", fresh, UNFINISHED_SECONDS)
        ledger = _Ledger((*ledger.bounds, start + len(fresh)), size)
        megabytes = size / ledger.bounds[-1] * total / 1e6
        # Pieces that outgrew the cache would push each other out, and the job would never end.
        limit = min(self.settings.job_megabytes, self.settings.cache_megabytes / 2)
        if megabytes > limit:
            self._clear(key, ledger)
            raise JobTooLargeError(
                f"This would keep about {megabytes:,.0f} MB of draws, and a page may keep "
                f"{limit:,g} MB."
            )
        self.cache.set(f"{key}/ledger", ledger, UNFINISHED_SECONDS)

    def _clear(self, key: str, ledger: _Ledger) -> None:
        self.cache.delete(f"{key}/ledger")
        for bound in ledger.bounds[:-1]:
            self.cache.delete(f"{key}/from/{bound}")


def _compute_slice(job: Job[Any], start: int, deadline: float) -> list[Any]:
    """The pieces from `start` on that are begun before the deadline, in order."""
    pieces: list[Any] = []
    seconds_each = job.cost / job.pieces / thread_count()
    while (first := start + len(pieces)) < job.pieces and (now := perf_counter()) < deadline:
        # Half of the time left, since the cost is an estimate until a round has been timed.
        affordable = int((deadline - now) / 2 / max(seconds_each, 1e-6))
        count = min(max(affordable, thread_count()), job.pieces - first)
        pieces += parallel_map(job.compute, range(first, first + count))
        seconds_each = (perf_counter() - now) / count
    return pieces
