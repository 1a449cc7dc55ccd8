"""What a sweep runs over, and running it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.experiments.sweep import PointResult, SweepPlan, sweepable
from svar_core.options import Integer, Number, Option
from svar_core.text import listed
from svar_lab.kit import NothingToShowError, Visit
from svar_lab.settings import PAGE_LIMITS
from svar_lab.studies.experiment import Experiment, Grid
from svar_lab.studies.grids import grid_over
from svar_lab.studies.model.family import solve_ahead
from svar_lab.studies.summaries import Summary, summarise
from svar_lab.studies.sweeps import plan_once, run_points
from svar_lab.views.compare.controls import without
from svar_lab.views.compare.measures import Criterion, imposed_remark, notify_once, rows_of_variable

MOST_VALUES = 20


@dataclass(frozen=True, kw_only=True)
class Values(Option):
    """A few values of a numeric option, separated by commas."""

    of: Number | Integer

    @property
    def allowed(self) -> str:
        return f"2 to {MOST_VALUES} different values separated by commas, each {self.of.allowed}"

    def check(self, value: Any) -> tuple[float, ...]:
        try:
            values = {self.of.check(word) for word in str(value).replace(",", " ").split()}
        except sv.OptionError:
            raise self.refusal(value) from None
        if not 2 <= len(values) <= MOST_VALUES:
            raise self.refusal(value)
        return tuple(sorted(values))

    def to_text(self, value: Any) -> str:
        return ",".join(map(self.of.to_text, value))


@dataclass(frozen=True)
class Axis:
    option: Number | Integer
    values: tuple[Any, ...]

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def noun(self) -> str:
        label = self.option.label
        return label[0].lower() + label[1:] if label[1:2].islower() else label


@dataclass(frozen=True)
class Swept:
    """A sweep so far, with the experiment and axes as they were run."""

    experiment: Experiment
    axes: tuple[Axis, ...]
    scores: pd.DataFrame
    """Those that the criterion reads: a row for each point and estimator."""
    winners: pd.DataFrame
    footnote: str
    keep: Sequence[str]

    def script(self, *steps: str) -> str:
        return self.experiment.script(*steps, keep=self.keep, over=_grid(self.axes))


def ask_axis(
    visit: Visit,
    experiment: Experiment,
    key: str,
    label: str,
    points: int,
    default: str | None = None,
    taken: str = "",
) -> Axis:
    """A parameter in the toolbar, and its values in a folded section of the panel."""
    options = {name: one for name, one in _sliders(experiment).items() if name != taken}
    if not options:
        raise NothingToShowError("There is no second setting to vary here.")
    labels = {name: one.label for name, one in options.items()}
    option = options[visit.toolbar.choose(key, label, labels, default)]
    if isinstance(option, Integer):
        limit = PAGE_LIMITS.get(option.name, option.maximum)
        option = replace(option, maximum=min(option.maximum, limit))
    values = Values(
        name=f"values.{option.name}",
        label=f"Values of “{option.label}”",
        explanation="Numbers separated by commas. Empty the box to cover the slider's range.",
        default=tuple(grid_over(option, points)),
        of=replace(option, keywords=()),
    )
    with visit.panel.aside("Values to sweep"):
        return Axis(option, visit.panel.ask(values))


def run_sweep(
    visit: Visit, experiment: Experiment, axes: Sequence[Axis], criterion: Criterion
) -> Swept:
    experiment = _freed(experiment, [axis.name for axis in axes])
    experiment = experiment.with_design(horizon=criterion.horizon)
    axes = _feasible(visit, experiment, axes)
    over = _grid(axes)
    command = experiment.command(over=over)
    solve_ahead(visit, experiment.economy, over, command)
    design = {**experiment.design, "keep": criterion.keep}
    job = plan_once(visit, experiment.economy, experiment.estimators, over, command, **design)
    result = run_points(visit, job, _scores_only, command=command, partial=True)
    notify_once(visit, experiment, [point.notes for point in result.results])

    measure, where = criterion.measure, list(over)
    scores = pd.DataFrame(columns=[*where, "estimator", "variable", measure, f"{measure}_se"])
    winners = pd.DataFrame(columns=[*where, "best", "value", "contenders", "winner"])
    imposed = ""
    if visit.progress is None or any("scores" in one.tables for one in result.results):
        rows = rows_of_variable(visit, experiment, result.scores, criterion.variable)
        rows = rows[rows["horizon"] == criterion.horizon]
        scores = rows[scores.columns].dropna(subset=measure)
        imposed = "" if criterion.is_about_the_shock else imposed_remark(rows, experiment)
        winners = _winners(visit, job, result, criterion).dropna(subset="value")
        if scores.empty and visit.progress is None:
            raise NothingToShowError(
                "The true response is zero here, so no sign is wrong. Choose another horizon."
            )
    footnote = _footnote(experiment, summarise(result) if len(scores) else None, where)
    return Swept(experiment, tuple(axes), scores, winners, footnote + imposed, criterion.keep)


def _winners(visit: Visit, job: SweepPlan, result: sv.Sweep, criterion: Criterion) -> pd.DataFrame:
    """`Sweep.winners`, judging only the points that have come in since the last request."""
    judged, tables = visit.recall(job, _winners, criterion) or (0, ())
    if judged > len(result.points):  # The sweep has left the cache, and is being run again.
        judged, tables = 0, ()
    new = replace(result, points=result.points[judged:], results=result.results[judged:])
    if any("scores" in one.tables for one in new.results):
        tables += (new.winners(criterion.measure, criterion.variable, criterion.horizon),)
        visit.remember((len(result.points), tables), job, _winners, criterion)
    return pd.concat(tables, ignore_index=True).infer_objects()


def _grid(axes: Sequence[Axis]) -> Grid:
    return {axis.name: axis.values for axis in axes}


def _sliders(experiment: Experiment) -> dict[str, Number | Integer]:
    """What has a slider and matters now, the main ones first."""
    economy = experiment.economy
    chosen = [one.with_defaults(experiment.design) for one in experiment.estimators]
    everything = [option.name for one in chosen for option in one.method.options]
    found = sweepable(economy, _freed(experiment, everything).estimators)
    states = [economy.parameters, *(one.settings for one in chosen)]
    replaced = {option.instead_of for option in economy.family.options}
    return {
        option.name: option
        for option in sorted(found.values(), key=lambda option: option.advanced)
        if isinstance(option, Number | Integer) and option.slider and option.name not in replaced
        if any(map(option.matters, states))
    }


def _freed(experiment: Experiment, names: Sequence[str]) -> Experiment:
    """A sweep overrides an estimator's own value, unless that is what tells copies apart."""
    free = [name for name in names if name not in experiment.economy.parameters]
    estimators = []
    for one in experiment.estimators:
        copies = [other.given for other in experiment.estimators if other.name == one.name]
        alike = [name for name in free if all(c.get(name) == one.given.get(name) for c in copies)]
        estimators.append(without(one, alike))
    return replace(experiment, estimators=tuple(estimators))


def _feasible(visit: Visit, experiment: Experiment, axes: Sequence[Axis]) -> list[Axis]:
    """Without the values that an estimator refuses, such as more lags than a sample can carry."""
    grid = {axis.name: list(axis.values) for axis in axes}
    names = [name for name in grid if name not in experiment.economy.parameters]
    refused = {}
    for values in product(*(grid[name] for name in names)) if names else ():
        try:
            experiment.with_design(**dict(zip(names, values, strict=True))).plan()
        except sv.SvarError as error:
            refused[values] = error
    reason = next(iter(refused.values()), None)
    gone: dict[str, list[Any]] = {}
    while refused:
        # The row or column with the most refusals goes first, which keeps most of the grid.
        lines = [(at, point[at]) for point in refused for at in range(len(names))]
        at, value = max(lines, key=lines.count)
        grid[names[at]].remove(value)
        gone.setdefault(names[at], []).append(value)
        refused = {point: error for point, error in refused.items() if point[at] != value}
    if reason and not all(grid.values()):
        raise NothingToShowError(f"No value of this sweep can be run. {reason}")
    if reason:
        left_out = listed(
            f"{axis.noun} {', '.join(f'{value:g}' for value in sorted(gone[axis.name]))}"
            for axis in axes
            if axis.name in gone
        )
        visit.notify(f"Left out: {left_out}. {reason}")
    return [replace(axis, values=tuple(grid[axis.name])) for axis in axes]


def _trimmed(point: PointResult) -> PointResult:
    kept = {name: point.tables[name] for name in ("scores", "dropped") if name in point.tables}
    return replace(point, tables=kept)


def _scores_only(result: sv.Sweep) -> sv.Sweep:
    return replace(result, results=tuple(map(_trimmed, result.results)))


def _footnote(experiment: Experiment, summary: Summary | None, swept: Sequence[str]) -> str:
    design = experiment.design
    periods = "" if "sample_size" in swept else f" of {design['sample_size']:,} periods"
    words = f"{design['draws']:,} samples{periods} at each point, with the same shocks."
    most = max(summary.dropped.values()) if summary else 0
    return f"{words} Dropped: at most {most:,}." if most else words
