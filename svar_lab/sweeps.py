"""A sweep on a page, in slices that stay short however many draws each point has."""

from collections.abc import Callable, Hashable
from typing import TypeVar

from svar_core.experiments.sweep import PointResult, SweepPlan
from svar_lab.kit import Visit
from svar_lab.kit.page import NotReadyError

_LONGEST_PIECE_SECONDS = 0.3

Result = TypeVar("Result")


def run_points(
    visit: Visit,
    job: SweepPlan,
    digest: Callable[..., Result],
    *arguments: Hashable,
    command: str,
    partial: bool,
) -> Result:
    """Like `visit.run`, but points that would hold up a request run as jobs of their own."""
    studies = [one for one in job.studies if not isinstance(one, str)]
    if max(one.cost for one in studies) < _LONGEST_PIECE_SECONDS:
        return visit.run(job, digest, *arguments, command=command, partial=partial)
    finished = visit.run_parts(job, studies, PointResult.of, command)
    if len(finished) < len(studies) and not partial:
        raise NotReadyError
    points = []
    for index, study in enumerate(job.studies):
        if not (finished or isinstance(study, str)):
            break
        points.append(job.compute(index) if isinstance(study, str) else finished.pop(0))
    return digest(job.assemble(points), *arguments)
