"""The simulations behind an experiment, declared with the paper's own numbers of samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Protocol

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.registry import economy
from svar_core.experiments.coverage import plan_coverage
from svar_core.experiments.monte_carlo import MonteCarloPlan, plan_monte_carlo
from svar_core.experiments.statistics import STATISTICS
from svar_core.experiments.study import Outcome, Study
from svar_core.identification.method import Estimator
from svar_core.options import Settings
from svar_core.reduced_form.history import History
from svar_core.reduced_form.posterior import Posterior
from svar_core.replication.comparisons import Measured
from svar_core.runtime.blocks import Stream, block_of
from svar_core.runtime.jobs import Job, digest
from svar_core.runtime.numpy_forms import many_draws
from svar_core.sealing import sealed

QUICK_SAMPLES = 100
_QUICK_SAMPLES_WITH_BANDS = 25
_RESAMPLES = 200
_POSTERIOR_COST = 2e-4


class Run(Protocol):
    def plan(self, quick: bool, seed: int) -> Job[Any]: ...

    def finish(self, result: Any) -> Any:
        """What the experiment gets to read."""


@sealed
@dataclass(frozen=True, eq=False)
class Simulation:
    """A Monte Carlo study. With `posterior`, it pools that many posterior draws of each sample."""

    economy: str
    estimators: Sequence[str | Estimator]
    parameters: Settings = field(default_factory=dict)
    samples: int = 1000
    sample_size: int = 180
    horizon: int = 0
    keep: Sequence[str] = ()
    posterior: int = 0

    def plan(self, quick: bool, seed: int) -> MonteCarloPlan:
        plan = plan_monte_carlo(
            economy(self.economy, **self.parameters),
            self.estimators,
            draws=min(self.samples, QUICK_SAMPLES) if quick else self.samples,
            sample_size=self.sample_size,
            horizon=self.horizon,
            keep=self.keep,
            seed=seed,
        )
        if not self.posterior:
            return plan
        design = {one.name: getattr(plan, one.name) for one in fields(plan)}
        return PooledPlan(**design, posterior=self.posterior)

    def finish(self, result: Study) -> "Simulated":
        return Simulated(result, self.samples, self.posterior or 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledPlan(MonteCarloPlan):
    """Its study has `posterior` consecutive draws for each simulated sample."""

    posterior: int

    @property
    def key(self) -> str:
        return digest(super().key, self.posterior)

    @property
    def cost(self) -> float:
        posteriors = self.draws * len({one.series for one in self.pairings})
        return super().cost * self.posterior + _POSTERIOR_COST * posteriors

    def compute(self, index: int) -> tuple[Outcome, ...]:
        block = block_of(self.draws, self.seed, index)
        history, shocks = History.simulated(
            self.economy, block, self.sample_size, self.economy.observables
        )
        shocks = np.repeat(shocks, self.posterior, axis=0)

        def generators() -> list[np.random.Generator]:
            return [block.generator(Stream.RESAMPLING, number) for number in range(block.size)]

        posteriors = {
            one.series: Posterior.of(history.sample(one.series), self.posterior, generators)
            for one in self.pairings
        }
        outcomes = []
        for pairing in self.pairings:
            model, values = pairing.estimator.identify(posteriors[pairing.series]), {}
            for name in self.statistics:
                with many_draws():
                    estimates = STATISTICS[name].estimate(model, pairing, shocks)
                values[name] = estimates.reshape(len(shocks), -1).T.copy()
            outcomes.append(Outcome(model.usable, values))
        return tuple(outcomes)


@dataclass(frozen=True, eq=False)
class Simulated:
    """A finished study, and the Monte Carlo error of whatever is computed from it."""

    study: Study
    published_samples: int
    draws_per_sample: int
    _summaries: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @property
    def samples(self) -> int:
        return self.study.draws // self.draws_per_sample

    @property
    def methods(self) -> dict[str, str]:
        """From each estimator's label to its method's name."""
        return {one.label: one.name for one in self.study.estimators}

    def rows(self, statistic: str = "response", **where: Any) -> pd.DataFrame:
        """The rows of the summary that have these values in their columns."""
        if statistic not in self._summaries:
            self._summaries[statistic] = self.study.summary(statistic)
        return select(self._summaries[statistic], **where)

    def resampled(self, estimator: str, statistic: str, cell: Any) -> Floats:
        """One cell's draws, NaN where dropped: first as they are, then a row for each resample.

        Whole samples are resampled, and the same ones in every call, so that errors allow for
        draws and estimators sharing their data.
        """
        kept = self.study.estimates(estimator, statistic)[cell]
        values = np.ravel(kept.reindex(range(self.study.draws))).reshape(self.samples, -1)
        generator = np.random.default_rng(self.study.seed)
        picks = generator.integers(self.samples, size=(1 + _RESAMPLES, self.samples))
        picks[0] = np.arange(self.samples)
        return values[picks].reshape(len(picks), -1)

    def bootstrapped(self, statistics: Floats) -> Measured:
        """From a statistic of each row of `resampled`."""
        return self.measured(statistics[0], statistics[1:].std(ddof=1))

    def measured(self, value: float, error: float) -> Measured:
        return with_published_error(value, error, self.samples, self.published_samples)


def with_published_error(value: float, error: float, ours: int, theirs: int) -> Measured:
    """No paper prints its Monte Carlo error, so we take it to be ours at its number of samples."""
    return Measured(float(value), float(error), float(error) * (ours / theirs) ** 0.5)


def select(table: pd.DataFrame, **where: Any) -> pd.DataFrame:
    chosen = np.ones(len(table), bool)
    for column, value in where.items():
        chosen &= (table[column] == value).to_numpy()
    return table[chosen].reset_index(drop=True)


@sealed
@dataclass(frozen=True, eq=False)
class BandTrial:
    """A coverage experiment with percentile and standard-deviation bands, read as its summary."""

    economy: str
    estimator: str
    parameters: Settings
    samples: int
    bootstrap_draws: int
    horizon: int

    def plan(self, quick: bool, seed: int) -> Job[Any]:
        return plan_coverage(
            economy(self.economy, **self.parameters),
            self.estimator,
            methods=["percentile", "sd"],
            draws=_QUICK_SAMPLES_WITH_BANDS if quick else self.samples,
            bootstrap_draws=self.bootstrap_draws,
            horizon=self.horizon,
            seed=seed,
            band_divisor="estimate",
        )

    def finish(self, result: Any) -> pd.DataFrame:
        return result.summary()


@sealed
@dataclass(frozen=True, eq=False)
class Call:
    """Work in one piece: `function(*arguments, seed)`, which must be a module-level function."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    cost: float = 0.2
    seed: int = 0
    pieces = 1

    def plan(self, quick: bool, seed: int) -> "Call":
        return Call(self.function, self.arguments, self.cost, seed)

    def finish(self, result: Any) -> Any:
        return result

    @property
    def key(self) -> str:
        return digest(self.function.__module__, self.function.__name__, self.arguments, self.seed)

    def compute(self, index: int) -> Any:
        return self.function(*self.arguments, self.seed)

    def assemble(self, pieces: Sequence[Any]) -> Any:
        return pieces[0]
