"""Long computations, cut into pieces that can run in any order, anywhere, and be stored."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, Protocol, TypeVar

from svar_core.runtime.cluster import Scheduler, as_finished, connected
from svar_core.runtime.pool import parallel_map, using_threads
from svar_core.runtime.progress import Progress, Report, reporting

Result = TypeVar("Result", covariant=True)

NUMBERS_SINCE = "0.1.0"
"""The release since which a key has meant the same numbers, so that checkpoints outlive upgrades.

A correction to a stored result must change that job's own key, or else this.
"""

# A task is long enough to be worth sending or storing, and short enough to lose or hold in memory.
_TASK_SECONDS = 0.25
_MOST_PIECES_PER_TASK = 20


class Job(Protocol[Result]):
    """A checked, picklable plan. Making one computes nothing heavy."""

    @property
    def key(self) -> str:
        """Equal for jobs with equal results, in any process."""

    @property
    def pieces(self) -> int: ...

    @property
    def cost(self) -> float:
        """Roughly the seconds it takes on one core."""

    def compute(self, index: int) -> Any:
        """One piece. It depends on nothing but the plan and `index`."""

    def assemble(self, pieces: Sequence[Any]) -> Result:
        """The result from the first so many pieces: partial until all are there."""


def run(
    job: Job[Result],
    threads: int | None = None,
    progress: Progress | None = None,
    scheduler: "Scheduler | None" = None,
) -> Result:
    """Compute every piece, on the thread pool or a Dask cluster, and assemble the result."""
    with reporting(progress) as report:
        if scheduler is not None:
            return job.assemble(_on_cluster(job, scheduler, threads, report))
        pieces = []
        with using_threads(threads):
            # A single piece stays on this thread, from which it may share out its own work.
            alone = 1 if job.pieces == 1 else None
            for piece in parallel_map(job.compute, range(job.pieces), alone):
                pieces.append(piece)
                report(len(pieces), job.pieces)
        return job.assemble(pieces)


def spans(job: Job[Any]) -> list[range]:
    """The job's pieces, grouped into tasks. The grouping depends on nothing but the plan."""
    fitting = int(_TASK_SECONDS * job.pieces / max(job.cost, 1e-9))
    step = min(max(fitting, 1), _MOST_PIECES_PER_TASK)
    return [range(job.pieces)[at : at + step] for at in range(0, job.pieces, step)]


def compute_span(job: Job[Any], span: range) -> list[Any]:
    return [job.compute(index) for index in span]


def _task(job: Job[Any], span: range) -> Callable[[], list[Any]]:
    """A large plan offers `part(span)`, a job of just those pieces, so that less has to travel."""
    if hasattr(job, "part"):
        return partial(compute_span, job.part(span), range(len(span)))
    return partial(compute_span, job, span)


def _on_cluster(
    job: Job[Any], scheduler: Scheduler, threads: int | None, report: Report
) -> list[Any]:
    pieces: dict[int, Any] = {}
    tasks = ((span, _task(job, span)) for span in spans(job))
    with connected(scheduler, threads) as client, closing(as_finished(client, tasks)) as results:
        for span, computed in results:
            pieces.update(zip(span, computed, strict=True))
            report(len(pieces), job.pieces)
    return [pieces[index] for index in range(job.pieces)]


def digest(*parts: object) -> str:
    """A short key for plain values (text, numbers, tuples of them), the same in any process."""
    return hashlib.sha256(repr((NUMBERS_SINCE, parts)).encode()).hexdigest()[:32]
