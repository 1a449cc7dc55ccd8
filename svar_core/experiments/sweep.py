"""The same study, with the same shocks, at every point of a grid."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import TYPE_CHECKING, Any

import pandas as pd

from svar_core.docstrings import documented
from svar_core.economies import registry
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, SHOCK, Economy
from svar_core.errors import EstimationError, ModelError, OptionError, unknown_name
from svar_core.experiments import displays
from svar_core.experiments.comparison import focus_of
from svar_core.experiments.monte_carlo import DRAWS, MonteCarloPlan, plan_monte_carlo
from svar_core.experiments.scores import rank, select_scores, verdict_of
from svar_core.experiments.study import Study
from svar_core.figures.estimates import Names
from svar_core.identification.method import Estimator
from svar_core.identification.registry import Estimators, estimators_sharing, names_true_shock
from svar_core.options import Option, Settings, one_or_several
from svar_core.runtime.blocks import SEED
from svar_core.runtime.cluster import Scheduler
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.sealing import sealed
from svar_core.tables import Tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Grid = Mapping[str, Iterable[Any]]


@sealed
@dataclass(frozen=True, eq=False)
class PointResult:
    """Only tables are kept of a point, so that memory does not grow with draws x points."""

    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, study: Study) -> "PointResult":
        tables = {"dropped": study.dropped.reset_index()}
        # Where a table is missing, the study's notes say why.
        with suppress(EstimationError):
            tables["scores"] = study.scores
        for name in study.statistics:
            with suppress(EstimationError):
                tables[name] = study.summary(name)
        return cls(tables, study.notes)


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabulated):
    """Its tables are a study's, with a column in front for each swept parameter."""

    economy: Economy
    parameters: tuple[str, ...]
    statistics: tuple[str, ...]
    points: tuple[Settings, ...]
    results: tuple[PointResult, ...]
    draws: int
    """At each point."""
    estimators: tuple[Estimator, ...] = ()

    def __repr__(self) -> str:
        over = " and ".join(self.parameters)
        return f"<Sweep of {self.economy!r} over {over}: {len(self.points)} points; see summary()>"

    @documented
    def summary(self, statistic: str = "response") -> pd.DataFrame:
        """`Study.summary` at every point.

        Returns
        -------
        pandas.DataFrame
            With a further column for each swept parameter.

        Examples
        --------
        >>> sweep = sv.sweep("rbc-cev", "long-run", {"lags": [2, 8]}, draws=50, horizon=0)
        >>> table = sweep.summary()
        """
        if statistic not in self.statistics:
            raise unknown_name("recorded statistic", statistic, self.statistics, "keep")
        return self._stacked(statistic)

    @property
    def scores(self) -> pd.DataFrame:
        """`Study.scores` at every point."""
        return self._stacked("scores")

    def plot(
        self,
        measure: str | None = None,
        *,
        variables: Names = None,
        estimators: Names = None,
        horizon: int = 0,
        ax: "Axes | None" = None,
        width: float | None = None,
    ) -> "Figure":
        """Draw the estimates at one horizon across the first swept parameter, beside the truth.

        Each value of any further parameter has its own panels. Nothing is simulated again.

        Parameters
        ----------
        measure : str, optional
            One of `MEASURES`, such as "rmse", to draw in their place: a line an estimator.
        variables, estimators : str or list of str, optional
            Draw only these, in this order.
        horizon : int
            The horizon of the responses.
        ax, width
            As in `Fit.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> swept = sv.sweep("rbc-cev", "long-run", {"lags": [2, 4]}, draws=50, horizon=0)
        >>> figure = swept.plot("rmse", variables="hours")
        """
        return displays.sweep_figure(self, measure, variables, estimators, horizon).plot(ax, width)

    _tabulate = displays.sweep_table

    @documented
    def winners(
        self, measure: str = "rmse", variable: str | None = None, horizon: int = 0
    ) -> pd.DataFrame:
        """Who leads at each point.

        Parameters
        ----------
        variable
            As in `Study.ranking`.
        horizon
            As in `Study.ranking`.

        Returns
        -------
        pandas.DataFrame
            A row a point: the `best` estimator and its `value`, the `contenders` within Monte Carlo
            error of it, and the `winner`, which is missing unless the best stands alone.

        Examples
        --------
        >>> sweep = sv.sweep("rbc-cev", "long-run", {"lags": [2, 8]}, draws=50, horizon=0)
        >>> table = sweep.winners()
        """
        rows = []
        table = self.scores
        if variable is None:
            variable = focus_of(self.economy, list(table["variable"].unique()))
        chosen = select_scores(table, variable, horizon)
        for values, scores in chosen.groupby(list(self.parameters), sort=False):
            ranked = rank(scores, measure)
            verdict = verdict_of(ranked, measure)
            best = verdict.contenders[0], ranked[measure].iloc[0]
            rows.append((*values, *best, verdict.contenders, verdict.winner))
        columns = [*self.parameters, "best", "value", "contenders", "winner"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def dropped(self) -> pd.Series:
        """Draws without a usable estimate, by the swept parameters and the estimator."""
        return self._stacked("dropped").set_index([*self.parameters, "estimator"])["dropped"]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these results should know, in sentences."""
        return tuple(dict.fromkeys(note for result in self.results for note in result.notes))

    def _stacked(self, name: str) -> pd.DataFrame:
        done = [
            (point, result.tables[name])
            for point, result in zip(self.points, self.results, strict=True)
            if name in result.tables
        ]
        if not done:
            raise EstimationError(" ".join(["No point of the sweep has a result.", *self.notes]))
        grid = pd.DataFrame([point for point, _ in done])
        repeated = grid.loc[grid.index.repeat([len(table) for _, table in done])]
        stacked = pd.concat([table for _, table in done], ignore_index=True)
        taken = {name: f"parameter_{name}" for name in grid if name == "shock" and name in stacked}
        repeated = repeated.rename(columns=taken)
        return pd.concat([repeated.reset_index(drop=True), stacked], axis="columns")


@dataclass(frozen=True, eq=False)
class SweepPlan:
    """A `Job` whose pieces are the points of the grid."""

    economy: Economy
    statistics: tuple[str, ...]
    points: tuple[Settings, ...]
    studies: tuple[MonteCarloPlan | str, ...]
    """Each point's study, or the reason why the economy has no solution there."""
    draws: int

    @property
    def key(self) -> str:
        studies = [one if isinstance(one, str) else one.key for one in self.studies]
        return digest("sweep", self.points, studies)

    @property
    def pieces(self) -> int:
        return len(self.points)

    @property
    def cost(self) -> float:
        return sum(_point_cost(one) for one in self.studies if not isinstance(one, str))

    def compute(self, index: int) -> PointResult:
        plan = self.studies[index]
        if isinstance(plan, str):
            return PointResult({}, (plan,))
        return PointResult.of(run(plan, progress=False))

    def part(self, span: range) -> "SweepPlan":
        chosen = slice(span.start, span.stop)
        return replace(self, points=self.points[chosen], studies=self.studies[chosen])

    def assemble(self, pieces: Sequence[PointResult]) -> Sweep:
        done = self.points[: len(pieces)]
        swept = tuple(self.points[0])
        planned = (one for one in self.studies if not isinstance(one, str))
        used = {one.estimator.label: one.estimator for plan in planned for one in plan.pairings}
        results, estimators = tuple(pieces), tuple(used.values())
        return Sweep(self.economy, swept, self.statistics, done, results, self.draws, estimators)


def _point_cost(plan: MonteCarloPlan) -> float:
    """The study and its tables. At a few hundred draws, fixed costs outweigh the arithmetic."""
    tables = len(plan.pairings) * (len(plan.statistics) + 1)
    blocks = len(plan.pairings) * plan.pieces
    values = plan.draws * (plan.horizon + 1) * sum(len(one.series) for one in plan.pairings)
    return plan.cost + 0.008 + 0.004 * tables + 0.002 * blocks + 1e-7 * values


def sweepable(economy: Economy, estimators: Estimators) -> dict[str, Option]:
    """What a sweep can vary: the economy's parameters, the estimators' options, the sample size."""
    chosen = estimators_sharing(estimators, {})
    free = [one for each in chosen for one in each.method.options if one.name not in each.given]
    options: dict[str, Option] = {}
    for option in (*economy.family.options, *free, SAMPLE_SIZE):
        options.setdefault(option.name, option)
    return options


@documented
def plan_sweep(
    economy: str | Economy,
    estimators: Estimators | None,
    over: Grid,
    *,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = DRAWS.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    keep: Sequence[str] = (),
    **options: Any,
) -> SweepPlan:
    """Check the arguments of `sweep` and return its work, undone.

    Parameters
    ----------
    over
        From a parameter of the economy, "shock", an estimators' option or "sample_size" to its
        values.

    Returns
    -------
    SweepPlan
        A job, with its `key`, its `cost` in seconds and its `pieces`.

    Examples
    --------
    >>> seconds = sv.plan_sweep("rbc-cev", "lsf", {"lags": [2, 8]}).cost
    """
    economy = registry.economy(economy)
    if names_true_shock(economy, options.get(SHOCK.name)):
        economy = economy.replace(shock=options.pop(SHOCK.name))
    names = economy.design.estimators if estimators is None else estimators
    estimators = estimators_sharing(names, {})
    points = _points(over, {SHOCK.name: SHOCK} | sweepable(economy, estimators))
    design = {"sample_size": sample_size, "draws": draws, "horizon": horizon, "seed": seed}
    options |= {**design, "keep": keep}
    studies: list[MonteCarloPlan | str] = []
    # Along an axis that is no parameter, the economy stays the same.
    solve = cache(partial(registry.economy, economy))
    for point in points:
        parameters = {name: point[name] for name in point if name in economy.parameters}
        rest = {name: point[name] for name in point if name not in parameters}
        try:
            solved = solve(**parameters)
        except ModelError as error:
            at = ", ".join(f"{name}={value}" for name, value in parameters.items())
            studies.append(f"No result at {at}. {error}")
        else:
            studies.append(plan_monte_carlo(solved, estimators, **options | rest))
    planned = [one for one in studies if not isinstance(one, str)]
    if not planned:
        raise ModelError(str(studies[0]))
    return SweepPlan(economy, planned[0].statistics, points, tuple(studies), planned[0].draws)


@documented
def sweep(
    economy: str | Economy,
    estimators: Estimators | None,
    over: Grid,
    *,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = DRAWS.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    keep: Sequence[str] = (),
    threads: int | None = None,
    scheduler: "Scheduler | None" = None,
    progress: Progress | None = None,
    **options: Any,
) -> Sweep:
    """Run `monte_carlo` at every combination of some values, on the same random numbers.

    Parameters
    ----------
    over
        From a parameter of the economy, "shock", an estimators' option or "sample_size" to its
        values.

    Returns
    -------
    Sweep
        With `summary`, `winners` and `plot`.

    Examples
    --------
    >>> sweep = sv.sweep("rbc-cev", "long-run", {"lags": [2, 8]}, draws=50, horizon=0)
    >>> table = sweep.summary()
    """
    plan = plan_sweep(
        economy,
        estimators,
        over,
        sample_size=sample_size,
        draws=draws,
        horizon=horizon,
        seed=seed,
        keep=keep,
        **options,
    )
    return run(plan, threads, progress, scheduler)


def _points(over: Grid, options: Mapping[str, Option]) -> tuple[Settings, ...]:
    if not isinstance(over, Mapping) or not over:
        raise OptionError("over must map what to vary to its values: {'lags': [2, 4, 8]}.", "over")
    axes = []
    for name, values in over.items():
        if name not in options:
            raise unknown_name("parameter to sweep", name, options, "over")
        checked = dict.fromkeys(map(options[name].check, one_or_several(values)))
        if not checked:
            raise OptionError(f"The sweep over {name} has no values.", "over")
        axes.append(checked)
    return tuple(dict(zip(over, values, strict=True)) for values in product(*axes))
