"""Work that nobody is waiting for, done only while the worker has nothing else to do."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from svar_core.runtime.jobs import Job
from svar_core.runtime.pool import in_place, single_threaded_blas
from svar_lab.jobs.admission import BusyError
from svar_lab.jobs.runner import QUICK_SLICES, Entry, Outcome, ReadingTask, Runner


class SpareRunner(Runner):
    """Shares a runner's caches for one request, and raises `BusyError` to give its work up.

    It takes no lease, no turn and no thread of the pool, so there is nothing to queue behind.
    """

    def __init__(self, runner: Runner, is_busy: Callable[[], bool]) -> None:
        vars(self).update(vars(runner))
        self._is_busy = is_busy
        self._seconds = QUICK_SLICES * self.settings.slice_seconds
        self._deadline = perf_counter() + self._seconds

    def give_way(self) -> None:
        if self._is_busy() or perf_counter() > self._deadline:
            raise BusyError

    def check_budget(self, cost: float) -> None:
        super().check_budget(cost)
        self.give_way()
        if cost > self._seconds:
            raise BusyError

    def advance(
        self,
        job: Job[Any],
        digest: Callable[[Any], Any],
        entry: Entry,
        deadline: float,
        partial: bool,
    ) -> Outcome:
        """All of a quick job that nobody has begun, or nothing."""
        # A piece cannot be interrupted, and what reading a file costs is not known.
        has_long_pieces = job.cost / job.pieces > self.settings.slice_seconds / 2
        if has_long_pieces or isinstance(job, ReadingTask) or entry.ledger().bounds[-1]:
            raise BusyError
        pieces = []
        with single_threaded_blas(), in_place():
            for index in range(job.pieces):
                self.give_way()
                pieces.append(job.compute(index))
            self.give_way()
            value = digest(job.assemble(pieces))
        entry.finish(value)
        return Outcome(1.0, value)
