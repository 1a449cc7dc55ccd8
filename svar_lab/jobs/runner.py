"""Long computations, done a slice at a time while a browser keeps asking.

Nothing runs between requests. Finished pieces wait in the cache, so any worker can carry on,
and a job that is cancelled or abandoned simply stops.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from time import monotonic, perf_counter
from typing import Any

from svar_core.runtime.jobs import Job
from svar_core.runtime.pool import in_place, parallel_map, single_threaded_blas, thread_count
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.cache import Cache
from svar_lab.jobs.limits import JobTooLargeError, check_weight
from svar_lab.jobs.stores import RedisStore
from svar_lab.jobs.uploads import Uploads
from svar_lab.settings import ServerSettings

RESULT_SECONDS = 30 * 24 * 3600
UNFINISHED_SECONDS = 3600
QUICK_SLICES = 3
"""A job that needs more slices than this is a long one, and gives way to the quick."""
WAIT_SECONDS = 1.0
"""How long a request waits for somebody else's slice before it reports their progress."""
QUEUE_SECONDS = 2.0
"""How long a quick job waits for its turn before the server calls itself busy, and a long job for
the quick ones before it computes one piece all the same."""
SWAMPED_QUEUE = 3
"""So many of the Lab's studies, and the two under way, take over half a second."""
READING_SECONDS = 10.0
"""How long a file waits for its turn to be read or written."""
TIDY_SECONDS = 300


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


class ReadingTask(Task):
    """Parses a file. A file's size says little of what that takes, so it queues with uploads."""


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
    shown: Any = None
    """The latest partial digest, for those who only watch."""


@dataclass(frozen=True)
class Entry:
    """One job's place in a cache."""

    cache: Cache
    key: str

    def finished(self) -> Outcome | None:
        return self.cache.get(self.key)

    def finish(self, value: Any) -> None:
        self.cache.set(self.key, Outcome(1.0, value))

    def ledger(self) -> _Ledger:
        return self.cache.get(f"{self.key}/ledger") or _Ledger()

    def record(self, ledger: _Ledger) -> None:
        self.cache.set(f"{self.key}/ledger", ledger, UNFINISHED_SECONDS)

    def shelve(self, ledger: _Ledger, fresh: list[Any]) -> _Ledger:
        span = ledger.bounds[-1], ledger.bounds[-1] + len(fresh)
        # Both ends name a slice, so that two workers who overlap in an outage mix nothing up.
        size = self.cache.set(f"{self.key}/{span}", fresh, UNFINISHED_SECONDS)
        return replace(ledger, bounds=(*ledger.bounds, span[1]), size=ledger.size + size)

    def pieces(self, ledger: _Ledger) -> list[Any] | None:
        """None if any are lost. The ledger is then wound back to the first of those."""
        pieces: list[Any] = []
        for count, span in enumerate(pairwise(ledger.bounds), 1):
            if (stored := self.cache.get(f"{self.key}/{span}")) is None:
                self.record(
                    _Ledger(ledger.bounds[:count], ledger.size * span[0] // ledger.bounds[-1])
                )
                return None
            pieces += stored
        return pieces

    def clear(self, ledger: _Ledger) -> None:
        self.cache.delete(f"{self.key}/ledger")
        for span in pairwise(ledger.bounds):
            self.cache.delete(f"{self.key}/{span}")


class Runner:
    """One worker's access to the shared caches, and its queues for the processor."""

    def __init__(self, settings: ServerSettings) -> None:
        self.settings = settings
        redis = RedisStore(settings.redis_url) if settings.redis_url else None
        folder, megabytes = settings.cache_dir, settings.cache_megabytes
        self.cache = Cache(folder / "results", megabytes, RESULT_SECONDS, redis)
        self.uploads = Uploads(settings, redis)
        self._derived = Cache(folder / "derived", megabytes, self.uploads.cache.lifetime, redis)
        self._quick_turns = Lane(max(thread_count(), 2), QUEUE_SECONDS)
        self._long_turns = Lane(2, WAIT_SECONDS)
        self._long_requests = Lane(settings.requests // 2)
        # Parsing holds the interpreter's lock: a second place would add memory and no speed.
        self._reading_turns = Lane(1, READING_SECONDS)
        self._writing_turns = Lane(1, READING_SECONDS)
        self._next_tidy = self._swamped_until = 0.0

    @property
    def is_working(self) -> bool:
        """On a quick job, such as a slider's."""
        return self._quick_turns.occupied

    @property
    def is_swamped(self) -> bool:
        """Whether quick jobs are queueing, or were a moment ago."""
        if self._quick_turns.waiting >= SWAMPED_QUEUE:
            self._swamped_until = monotonic() + WAIT_SECONDS
        return monotonic() < self._swamped_until

    @contextmanager
    def turn_to_read(self) -> Iterator[None]:
        """For parsing a file, or else `BusyError`. Those who wait leave room for sliders."""
        with self._long_requests.place(), self._reading_turns.place():
            yield

    @contextmanager
    def turn_to_write(self) -> Iterator[None]:
        """The same for making a download, which may draw dozens of figures."""
        with self._long_requests.place(), self._writing_turns.place():
            yield

    def check_budget(self, cost: float) -> None:
        """Refuse a request whose jobs need this many core-seconds, if that is too many."""
        if cost > (budget := self.settings.work_budget):
            raise JobTooLargeError(
                f"This needs about {float(f'{cost:.3g}'):,.15g} seconds of processor time, and "
                f"a page may use {budget:,g}."
            )

    def advance(
        self,
        job: Job[Any],
        digest: Callable[[Any], Any],
        entry: Entry,
        deadline: float,
        partial: bool,
    ) -> Outcome:
        """Compute until `deadline`. The finished job is cached as `digest(result)` in `entry`.

        Time spent in a queue does not count.
        """
        if finished := entry.finished():
            return finished
        seconds = deadline - perf_counter()
        reads = isinstance(job, ReadingTask)
        long_turns = self._reading_turns if reads else self._long_turns
        long = reads or job.cost > QUICK_SLICES * self.settings.slice_seconds
        long = long or len(entry.ledger().bounds) > QUICK_SLICES
        # Visitors who open one link together take turns at one computation.
        with (
            self._long_requests.place() if long else nullcontext(),
            entry.cache.lease(entry.key, WAIT_SECONDS if seconds > 0 else 0) as leased,
        ):
            if finished := entry.finished():
                return finished
            if leased and seconds > 0:
                with (
                    long_turns.attempt() if long else self._quick_turns.place() as turn,
                    # Several quick jobs fill the cores as they are, without the pool's hand-overs.
                    in_place() if self._quick_turns.crowded else nullcontext(),
                ):
                    if turn:
                        return self._take_turn(job, digest, entry, seconds, partial, long)
        ledger = entry.ledger()
        return Outcome(ledger.bounds[-1] / job.pieces, ledger.shown if partial else None)

    def entry(self, job: Job[Any], name: str, owner: str = "") -> Entry:
        """The results of an `owner` are theirs alone, and expire as uploads do."""
        return Entry(self._derived if owner else self.cache, f"{owner}/{name}/{job.key}")

    def tidy(self) -> None:
        """Now and then, delete expired uploads and their results from the disk."""
        if monotonic() > self._next_tidy:
            self._next_tidy = monotonic() + min(TIDY_SECONDS, self._derived.lifetime)
            self.uploads.cache.disk.trim()
            self._derived.disk.trim()

    def _take_turn(
        self,
        job: Job[Any],
        digest: Callable[[Any], Any],
        entry: Entry,
        seconds: float,
        partial: bool,
        long: bool,
    ) -> Outcome:
        before = entry.ledger()
        fresh = self._compute_slice(job, before.bounds[-1], seconds, long)
        done = (before.bounds[-1] + len(fresh)) / job.pieces
        if done < 1:
            after = entry.shelve(before, fresh)
            self._check_weight(job, entry, after, done)
            if not partial:
                entry.record(after)
                return Outcome(done)
        if (earlier := entry.pieces(before)) is None:
            return Outcome(entry.ledger().bounds[-1] / job.pieces)
        outcome = Outcome(done, digest(job.assemble(earlier + fresh)))
        if done < 1:
            entry.record(replace(after, shown=outcome.value))
        else:
            entry.finish(outcome.value)
            entry.clear(before)
        return outcome

    def _check_weight(self, job: Job[Any], entry: Entry, ledger: _Ledger, done: float) -> None:
        # Pieces that outgrew the cache would push each other out, and the job would never end.
        limit = min(self.settings.job_megabytes, self.settings.cache_megabytes / 2)
        try:
            check_weight(job, ledger.size, done, limit)
        except JobTooLargeError:
            entry.clear(ledger)
            raise

    def _compute_slice(self, job: Job[Any], start: int, seconds: float, long: bool) -> list[Any]:
        """The pieces from `start` on that are begun in time, in order: at least one."""
        pieces: list[Any] = []
        now = perf_counter()
        deadline, seconds_each = now + seconds, job.cost / job.pieces / thread_count()
        while (first := start + len(pieces)) < job.pieces and not (pieces and now > deadline):
            # Half of the time left, since the cost is an estimate until a round has been timed.
            affordable = int((deadline - now) / 2 / max(seconds_each, 1e-6))
            count = max(affordable, thread_count())
            if long and self._quick_turns.used_within(WAIT_SECONDS):
                self._quick_turns.wait_until_empty(QUEUE_SECONDS)
                count = 1
            indices = range(job.pieces)[first : first + count]
            pieces += _compute_aside(job, indices) if long else parallel_map(job.compute, indices)
            began, now = now, perf_counter()
            seconds_each = (now - began) / len(indices)
        return pieces


def _compute_aside(job: Job[Any], indices: range) -> list[Any]:
    """On threads of their own, so that no slider queues behind a long piece."""

    def compute(index: int) -> Any:
        with in_place():
            return job.compute(index)

    with single_threaded_blas():
        return list(_side_pool(os.getpid(), thread_count()).map(compute, indices))


@cache
def _side_pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "svar-long")
