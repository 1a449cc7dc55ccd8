"""The largest job that a page runs, checked on the job itself, whatever controls led to it."""

from collections.abc import Iterator
from typing import Any

from svar_core.analysis.analyse import AnalysisPlan
from svar_core.analysis.bands import BandsPlan
from svar_core.errors import LimitError
from svar_core.experiments.coverage import CoveragePlan
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.experiments.sweep import SweepPlan
from svar_core.experiments.trust import TrustPlan
from svar_core.identification.method import Estimator
from svar_lab.settings import PAGE_LIMITS

_WORDS = {
    "variables": "variables",
    "lags": "lags",
    "horizon": "periods of responses",
    "sample_size": "observations",
}


class JobTooLargeError(LimitError):
    """A job that a page will not run, though the command line would."""


def check_size(job: Any) -> None:
    for name, size in _sizes(job):
        if size > PAGE_LIMITS[name]:
            raise JobTooLargeError(
                f"This VAR has {size:,} {_WORDS[name]}, and a page allows {PAGE_LIMITS[name]:,}."
            )


def check_weight(job: Any, size: int, done: float, most_megabytes: float) -> None:
    """Refuse a job whose finished share, of `size` bytes, shows that it will keep too much.

    Only equal blocks of draws foretell the rest. Other jobs may have their heavy pieces first.
    """
    foretold = isinstance(job, MonteCarloPlan | BandsPlan)
    megabytes = size / 1e6 / (done if foretold else 1)
    if megabytes > most_megabytes:
        raise JobTooLargeError(
            f"This would keep {'about' if foretold else 'at least'} {megabytes:,.0f} MB of draws, "
            f"and a page may keep {most_megabytes:,g} MB."
        )


def _sizes(job: Any) -> Iterator[tuple[str, int]]:
    if isinstance(job, SweepPlan):
        for study in job.studies:
            yield from _sizes(study)
    elif isinstance(job, MonteCarloPlan | CoveragePlan):
        for one in job.pairings if isinstance(job, MonteCarloPlan) else [job.pairing]:
            yield from _of_var(one.estimator, len(one.series), one.sample_size, one.horizon)
    elif isinstance(job, BandsPlan):
        _, periods, variables = job.replicas.sample.values.shape
        yield from _of_var(job.replicas.estimator, variables, periods, job.horizon)
    elif isinstance(job, AnalysisPlan | TrustPlan):
        periods, variables = job.analysis.prepared.frame.shape
        for estimator in job.analysis.estimators:
            yield from _of_var(estimator, variables, periods, job.analysis.horizon)


def _of_var(
    estimator: Estimator, variables: int, periods: int, horizon: int
) -> Iterator[tuple[str, int]]:
    yield from {"variables": variables, "sample_size": periods, "horizon": horizon}.items()
    lags = estimator.settings.get("lags", 0)
    yield "lags", lags if isinstance(lags, int) else estimator.settings["max_lags"]
