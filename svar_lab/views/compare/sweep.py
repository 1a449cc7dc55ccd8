"""One measure as one setting runs over its range."""

from typing import Any

import pandas as pd

from svar_core.figures import Axis as FigureAxis
from svar_core.figures import Figure, Panel
from svar_core.text import listed
from svar_lab.exports.python import pick_rows
from svar_lab.kit import Chart, Visit
from svar_lab.kit.wording import figures
from svar_lab.studies.experiment import Experiment
from svar_lab.views.compare.by_horizon import SHADING, lines_with_errors
from svar_lab.views.compare.measures import Criterion, ask_criterion
from svar_lab.views.compare.sweep_axes import Axis, ask_axis, run_sweep

POINTS = 10
WAITING = "The first results are on their way."


def sweep(visit: Visit, experiment: Experiment) -> list[Chart]:
    asked = ask_axis(visit, experiment, "across", "Across", POINTS)
    criterion = ask_criterion(visit, experiment)
    swept = run_sweep(visit, experiment, [asked], criterion)
    (axis,), table, measure = swept.axes, swept.scores, criterion.measure

    drawn = []
    if len(table):  # Each marker is a study.
        drawn = lines_with_errors(table, axis.name, measure, swept.experiment, mark_all=True)
    low, high = axis.values[0], axis.values[-1]
    margin = (high - low) / 60 or 1
    now = current_value(experiment, axis)
    panel = Panel(
        "",
        drawn,
        y_axis=FigureAxis(with_zero=not criterion.is_about_the_shock),
        marks={"now": now} if isinstance(now, int | float) and low <= now <= high else {},
        x_range=(low - margin, high + margin),
    )
    chart = Chart(
        name="sweep",
        title=f"{criterion.title}, by {axis.noun}",
        sentence=_read(swept.winners, axis, criterion, swept.experiment),
        figure=Figure([panel], axis.option.label, criterion.axis_title(experiment)),
        table=table,
        code=swept.script(
            "table = study.scores",
            pick_rows(variable=criterion.variable, horizon=criterion.horizon),
            f"table = table.dropna(subset={measure!r})",
            f"table = table[{list(table.columns)}]",
        ),
        footnote=f"{swept.footnote} {SHADING}",
    )
    return [chart]


def current_value(experiment: Experiment, axis: Axis) -> Any:
    """Where the controls stand on this axis; None if the estimators disagree."""
    if axis.name in experiment.economy.parameters:
        return experiment.economy.parameters[axis.name]
    settings = [one.with_defaults(experiment.design).settings for one in experiment.estimators]
    values = {one[axis.name] for one in settings if axis.name in one}
    return values.pop() if len(values) == 1 else experiment.design.get(axis.name)


def _read(winners: pd.DataFrame, axis: Axis, criterion: Criterion, experiment: Experiment) -> str:
    if winners.empty:
        return WAITING
    if len(experiment.estimators) == 1:
        ends = [
            f"{figures(row['value'])} at {row[axis.name]:g}"
            for _, row in winners.iloc[[0, -1]].iterrows()
        ]
        return f"The {criterion.noun} goes from {ends[0]} to {ends[1]}."
    outcome = winners["winner"].fillna("")
    stretches: dict[str, list[str]] = {}
    for _, run in winners.groupby((outcome != outcome.shift()).cumsum()):
        first, last = run[axis.name].iloc[[0, -1]]
        where = f"at {first:g}" if first == last else f"from {first:g} to {last:g}"
        stretches.setdefault(outcome[run.index[0]], []).append(where)
    ties = stretches.pop("", None)
    if not stretches:
        return "No estimator wins at any value: every lead is within Monte Carlo error."
    wins = "; ".join(
        f"{experiment.names[label]} wins {listed(where)}" for label, where in stretches.items()
    )
    rest = " Elsewhere the lead is within Monte Carlo error." if ties else ""
    return f"{wins}.{rest}"
