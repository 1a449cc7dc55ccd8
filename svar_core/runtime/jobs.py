"""Long computations, cut into pieces that can run in any order, anywhere, and be stored."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

from svar_core.runtime.pool import parallel_map
from svar_core.version import __version__

Result = TypeVar("Result", covariant=True)

Progress = Callable[[int, int], None]
"""Called with the pieces done and their total. Raising from it cancels the job."""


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


def run(job: Job[Result], threads: int | None = None, progress: Progress | None = None) -> Result:
    """Compute every piece on the thread pool and assemble the result."""
    pieces = []
    for piece in parallel_map(job.compute, range(job.pieces), threads):
        pieces.append(piece)
        if progress is not None:
            progress(len(pieces), job.pieces)
    return job.assemble(pieces)


def digest(*parts: object) -> str:
    """A short key for plain values (text, numbers, tuples of them) under this version."""
    return hashlib.sha256(repr((__version__, parts)).encode()).hexdigest()[:32]
