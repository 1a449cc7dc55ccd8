"""The result of a Monte Carlo study."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from operator import call
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis.partition import partition
from svar_core.analysis.quantiles import sorted_quantiles
from svar_core.arrays import Bools, Floats
from svar_core.docstrings import documented
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, ModelError, OptionError, unknown_name
from svar_core.experiments import displays
from svar_core.experiments.comparison import comparison_table, focus_of
from svar_core.experiments.scores import (
    Verdict,
    correlation_scores,
    rank,
    response_scores,
    select_scores,
    verdict_of,
)
from svar_core.experiments.statistics import STATISTICS, Pairing, Statistic
from svar_core.figures.estimates import Names
from svar_core.identification.method import Estimator, Method
from svar_core.identification.registry import OneEstimator
from svar_core.lazy import cached_property
from svar_core.runtime.pool import parallel_map
from svar_core.sealing import sealed
from svar_core.tables import Tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Columns = dict[str, np.ndarray]

BAND_LEVELS = (38, 68, 95)
_QUANTILES = {
    "median": 0.5,
    **{f"lower_{level}": 0.5 - level / 200 for level in reversed(BAND_LEVELS)},
    **{f"upper_{level}": 0.5 + level / 200 for level in BAND_LEVELS},
}
_VALUES_PER_TASK = 200_000


@sealed
@dataclass(frozen=True, eq=False)
class Outcome:
    """What one estimator gave in a run of draws."""

    usable: Bools
    values: Mapping[str, Floats]
    """By statistic: (cells, draws), so that each cell's draws lie together for sorting."""

    def kept(self, statistic: str) -> Bools:
        """The usable draws in which this statistic is finite."""
        return self.usable & np.isfinite(self.values[statistic]).all(axis=0)


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Study(Tabulated):
    """Every estimator's result on the same simulated samples."""

    economy: Economy
    pairings: tuple[Pairing, ...]
    outcomes: tuple[Outcome, ...]
    statistics: tuple[str, ...]
    sample_size: int
    horizon: int
    seed: int

    def __repr__(self) -> str:
        names = ", ".join(one.label for one in self.estimators)
        return (
            f"<Study of {names} in {self.economy!r}: {self.draws:,} samples of "
            f"{self.sample_size} periods, seed {self.seed}; see summary()>"
        )

    @property
    def estimators(self) -> tuple[Estimator, ...]:
        return tuple(pairing.estimator for pairing in self.pairings)

    @property
    def draws(self) -> int:
        return len(self.outcomes[0].usable)

    @cached_property
    def dropped(self) -> pd.Series:
        """Draws without a usable estimate, by estimator."""
        pairs = zip(self.estimators, self.outcomes, strict=True)
        counts = {one.label: int((~outcome.usable).sum()) for one, outcome in pairs}
        return labels.dropped(counts, "estimator")

    @property
    def compared(self) -> pd.DataFrame:
        """Which estimated shock stands for the true one: a row an estimator.

        That shock moves its own `variable` in `direction`, measured as `when` says, and is
        `aligned` unless the true shock does the opposite. `purity` is the true shock's share of
        what the scheme would pick if it knew the true responses: one where its assumption holds.
        """
        return comparison_table([pairing.comparison for pairing in self.pairings])

    @property
    def focus(self) -> str:
        """The variable to look at first."""
        seen = dict.fromkeys(name for pairing in self.pairings for name in pairing.variables)
        return focus_of(self.economy, list(seen))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these results should know, in sentences."""
        notes: list[str] = []
        for pairing in self.pairings:
            notes += pairing.notes
            notes += filter(None, (STATISTICS[name].obstacle(pairing) for name in self.statistics))
        notes += [
            f"{one.label} has no result: every draw was explosive, singular or not invertible."
            for one, outcome in zip(self.estimators, self.outcomes, strict=True)
            if not outcome.usable.any()
        ]
        return tuple(dict.fromkeys(notes))

    @documented
    def summary(self, statistic: str = "response") -> pd.DataFrame:
        """The estimates' distribution beside the truth.

        Returns
        -------
        pandas.DataFrame
            A row for each estimator and cell of the statistic, by default (variable, horizon).
            `population` is the estimate from exact moments, NaN where there is none. `bias` is the
            mean less the truth, and `bias_se` its Monte Carlo standard error. `lower_95` to
            `upper_95` bound the central 38, 68 and 95% of the estimates, of which there are
            `draws`. For an estimator of a set, `set_lower` and `set_upper` bound the responses in
            population.

        Examples
        --------
        >>> study = sv.monte_carlo("rbc-cev", ["long-run", "max-share"], draws=50, horizon=4)
        >>> impacts = study.summary().query("horizon == 0")
        """
        explanation = self._statistic(statistic).explanation
        return self._joined(summary_columns(self, statistic), explanation)

    def plot(
        self,
        kind: str = "responses",
        *,
        variables: Names = None,
        estimators: Names = None,
        horizon: int | None = None,
        ax: "Axes | None" = None,
        width: float | None = None,
    ) -> "Figure":
        """Draw where the estimates fall around the truth: a panel a variable and estimator.

        Parameters
        ----------
        kind : str
            "responses", or "variance" if the study kept "variance_share".
        variables, estimators : str or list of str, optional
            Draw only these, in this order.
        horizon, ax, width
            As in `Fit.plot`. Nothing is simulated again.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> study = sv.monte_carlo("rbc-cev", "long-run", draws=50, horizon=8)
        >>> figure = study.plot(variables="hours")
        """
        return displays.study_figure(self, kind, variables, estimators, horizon).plot(ax, width)

    _tabulate = displays.study_table

    @documented
    def estimates(self, estimator: OneEstimator, statistic: str = "response") -> pd.DataFrame:
        """Every draw of one estimator.

        Parameters
        ----------
        estimator
            Its label.

        Returns
        -------
        pandas.DataFrame
            A row for each draw that was kept, labelled by its number; a column a cell.

        Examples
        --------
        >>> study = sv.monte_carlo("rbc-cev", ["long-run", "max-share"], draws=50, horizon=4)
        >>> impacts = study.estimates("long-run")["hours", 0]
        """
        chosen = self._statistic(statistic)
        estimator = estimator.name if isinstance(estimator, Method) else estimator
        label = estimator if isinstance(estimator, str) else estimator.label
        known = [one.label for one in self.estimators]
        if label not in known:
            raise unknown_name("estimator of this study", label, known, "estimator")
        pairing, outcome = self.pairings[known.index(label)], self.outcomes[known.index(label)]
        if obstacle := chosen.obstacle(pairing):
            raise EstimationError(obstacle)
        axes, kept = chosen.axes(pairing), outcome.kept(statistic)
        return pd.DataFrame(
            outcome.values[statistic].T[kept],
            index=pd.Index(np.flatnonzero(kept), name="draw"),
            columns=pd.MultiIndex.from_product(list(axes.values()), names=list(axes)),
        )

    @cached_property
    def scores(self) -> pd.DataFrame:
        """`MEASURES` and their standard errors: a row for each estimator, variable and horizon.

        The correlations are there if the study kept "shock_correlation". The chance of the wrong
        sign is NaN where the true response is zero.
        """
        tables = [
            _score(pairing, outcome)
            for pairing, outcome in zip(self.pairings, self.outcomes, strict=True)
            if outcome.kept("response").any()
        ]
        return self._joined(tables, "response")

    @documented
    def ranking(
        self, measure: str = "rmse", variable: str | None = None, horizon: int = 0
    ) -> pd.DataFrame:
        """The `scores` of one response, best first.

        Parameters
        ----------
        variable
            By default the study's `focus`.
        horizon
            That of the response.

        Returns
        -------
        pandas.DataFrame
            `contender` marks the estimators within two standard errors of the best.

        Examples
        --------
        >>> study = sv.monte_carlo("rbc-cev", ["long-run", "max-share"], draws=50, horizon=4)
        >>> table = study.ranking("rmse", "hours", horizon=4)
        """
        if variable is None:
            variable = focus_of(self.economy, list(self.scores["variable"].unique()))
        return rank(select_scores(self.scores, variable, horizon), measure)

    @documented
    def verdict(
        self, measure: str = "rmse", variable: str | None = None, horizon: int = 0
    ) -> Verdict:
        """Who leads the `ranking`. There is no winner inside Monte Carlo error.

        Parameters
        ----------
        variable
            As in `ranking`.
        horizon
            As in `ranking`.

        Returns
        -------
        Verdict
            Its `winner` is a label, or None.

        Examples
        --------
        >>> study = sv.monte_carlo("rbc-cev", ["long-run", "max-share"], draws=50, horizon=4)
        >>> winner = study.verdict("rmse").winner
        """
        return verdict_of(self.ranking(measure, variable, horizon), measure)

    def _joined(self, tables: list[Columns], what: str) -> pd.DataFrame:
        if not tables:
            raise EstimationError(" ".join([f"No estimator gave a {what}.", *self.notes]))
        return pd.DataFrame(stacked(tables))

    def _statistic(self, name: str) -> Statistic:
        if name not in STATISTICS:
            raise unknown_name("statistic", name, STATISTICS, "statistic")
        if name not in self.statistics:
            raise OptionError(
                f"This study did not record that. Run it with keep=[{name!r}].", "keep"
            )
        return STATISTICS[name]


def summary_columns(study: Study, statistic: str) -> list[Columns]:
    """The summary of each estimator that has one, for callers that pandas would slow down."""
    found = [
        _Draws(pairing, outcome.values[statistic], kept)
        for pairing, outcome in zip(study.pairings, study.outcomes, strict=True)
        if statistic in outcome.values and (kept := outcome.kept(statistic)).any()
    ]
    return _summarise(STATISTICS[statistic], found)


def stacked(tables: list[Columns]) -> Columns:
    """One below another, with NaN where a table lacks a column."""
    gaps = [np.full(len(table["estimator"]), np.nan) for table in tables]
    return {
        name: np.concatenate([one.get(name, gap) for one, gap in zip(tables, gaps, strict=True)])
        for name in dict.fromkeys(chain(*tables))
    }


def _cell_labels(statistic: Statistic, pairing: Pairing) -> Columns:
    axes = {"estimator": [pairing.estimator.label], **statistic.axes(pairing)}
    grids = np.meshgrid(*map(np.asarray, axes.values()), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}


def _score(pairing: Pairing, outcome: Outcome) -> Columns:
    truth, kept = pairing.truth.T, outcome.kept("response")
    estimates = np.compress(kept, outcome.values["response"], axis=1).reshape(*truth.shape, -1)
    measures: dict[str, Any] = {"truth": truth, **response_scores(estimates, truth)}
    if (correlations := outcome.values.get("shock_correlation")) is not None:
        measures |= correlation_scores(correlations[:, outcome.kept("shock_correlation")])
    measures["dropped"] = int((~kept).sum())
    columns = {
        name: np.broadcast_to(value, truth.shape).ravel() for name, value in measures.items()
    }
    return _cell_labels(STATISTICS["response"], pairing) | columns


class _Draws(NamedTuple):
    pairing: Pairing
    values: Floats
    kept: Bools

    def tasks(self) -> list[Callable[[], Floats]]:
        step = max(1, _VALUES_PER_TASK // len(self.kept))
        starts = range(0, len(self.values), step)
        return [partial(_describe, self.values[at : at + step], self.kept) for at in starts]


def _summarise(statistic: Statistic, found: list[_Draws]) -> list[Columns]:
    def exact_values() -> Any:
        return [_exact_values(statistic, one.pairing, len(one.values)) for one in found]

    # The exact values are mostly Python, which the other threads' sorting does not hold up.
    tasks = [one.tasks() for one in found]
    exact, *described = parallel_map(call, [exact_values, *chain(*tasks)])
    parts = iter(described)
    return [
        _table(statistic, one, np.concatenate(list(islice(parts, len(own))), axis=1), *values)
        for one, own, values in zip(found, tasks, exact, strict=True)
    ]


def _table(
    statistic: Statistic, draws: _Draws, described: Floats, truth: Floats, population: Floats
) -> Columns:
    pairing, cells, count = draws.pairing, len(truth), int(draws.kept.sum())
    mean, variance, *quantiles = described
    sd = np.sqrt(variance * count / max(count - 1, 1))
    return {
        **_cell_labels(statistic, pairing),
        "truth": truth,
        "population": population,
        "mean": mean,
        "median": quantiles[0],
        "sd": sd,
        "bias": mean - truth,
        "bias_se": sd / np.sqrt(count),
        "rmse": np.sqrt(variance + (mean - truth) ** 2),
        **dict(zip(_QUANTILES, quantiles, strict=True)),
        "draws": np.full(cells, count),
        **_identified_set(statistic, pairing),
    }


def _identified_set(statistic: Statistic, pairing: Pairing) -> dict[str, Floats]:
    if statistic.name != "response" or pairing.estimator.method.gives != "set":
        return {}
    unknown = np.full((len(pairing.series), pairing.horizon + 1), np.nan)
    lower, upper = pairing.identified_set or (unknown, unknown)
    return {"set_lower": lower.ravel(), "set_upper": upper.ravel()}


def _describe(values: Floats, kept: Bools) -> Floats:
    """Mean, variance and quantiles of each row's kept draws."""
    ordered = np.compress(kept, values, axis=1)
    partition(ordered, probabilities := list(_QUANTILES.values()))
    quantiles = sorted_quantiles(ordered, probabilities)
    mean = ordered.mean(axis=1)
    ordered -= mean[:, None]
    return np.vstack([mean, np.einsum("cd,cd->c", ordered, ordered) / ordered.shape[1], quantiles])


def _exact_values(statistic: Statistic, pairing: Pairing, cells: int) -> tuple[Floats, Floats]:
    """The truth and the population estimate of each cell."""
    truth, population = np.full(cells, np.nan), np.full(cells, np.nan)
    with suppress(ModelError):
        truth[:] = np.ravel(statistic.truth(pairing))
    if (estimate := pairing.population_estimate) is not None:
        population[:] = statistic.estimate(estimate, pairing, None).ravel()
    return truth, population
