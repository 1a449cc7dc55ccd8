"""The identified shocks over time, and what each of them did to a series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.figures import NEUTRAL, Bars, Figure, Line, Look, Panel
from svar_core.figures.estimates import BASELINES, parts_of, shock_fills
from svar_core.text import shock_in_words
from svar_lab.exports.python import call
from svar_lab.kit import Chart, Part
from svar_lab.kit.wording import signed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.findings import selected
from svar_lab.views.data.list_controls import Name
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.units import calendar_for, is_cumulated, level_title, units_of

_LEAD_IN = 4
"""A counterfactual is drawn from a little before it parts from the data."""
_SINCE = Name(
    name="since", label="From", explanation="The first period in which the shock is switched off."
)


def shocks(result: ResultTable) -> Part:
    shock, calendar = result.shock, calendar_for(result.analysis)
    rows, card = result.rows(shock=shock)
    largest = rows.loc[rows["value"].abs().idxmax()]
    sentence = (
        f"The largest is {signed(largest['value'], 1)} standard deviations, in "
        f"{largest['period']} ({largest['estimator' if shock else 'shock']})."
    )
    if shock is None:
        figure = result.estimates.shocks()
        return Chart(title="The shocks, as identified", sentence=sentence, figure=figure, **card)
    line = result.estimates.shock_line
    panels = [
        Panel(label, [line(own)], "shocks", x_axis=calendar.axis)
        for label, own in by_estimator(rows)
    ]
    if len(panels) > 1:
        pairs = rows.pivot(index="period", columns="estimator", values="value").corr().stack()
        first, second = pairs.idxmin()
        sentence += (
            f" {first} and {second} agree least, with a correlation of {signed(pairs.min())}."
        )
    figure = Figure(
        panels,
        calendar.title,
        "Standard deviations",
        columns=1 if len(panels) < 3 else 2,
        narrowest=300,
    )
    return Chart(
        title=f"{upper_first(shock_in_words(shock))}, as identified",
        sentence=sentence,
        figure=figure,
        **card,
    )


def history(result: ResultTable) -> list[Part]:
    variable = str(result.variable(or_all=False))
    label = result.estimator(result.table.loc[result.table["variable"] == variable, "estimator"])
    column = result.visit.toolbar.choose(
        f"{result.setup.keys}show.history", "As", {"series": "The VAR's form", "level": "Level"}
    )
    alone = result.shock not in result.found.fits[label].shock_names
    parts = _decomposition(result, variable, label, column, alone)
    return [parts] if alone else [_counterfactual(result, variable, label, column), parts]


def _subject(result: ResultTable, variable: str, column: str) -> str:
    return "cumulated " * (column == "level" and is_cumulated(result.analysis, variable)) + variable


def _counterfactual(result: ResultTable, variable: str, label: str, column: str) -> Part:
    fit, shock, since = result.found.fits[label], str(result.shock), ""
    periods = fit.source.periods
    if isinstance(periods, pd.PeriodIndex):
        option = replace(_SINCE, default=str(periods[0]))
        since = result.visit.toolbar.ask(option, key=f"{result.setup.keys}show.since")
    asked: dict[str, Any] = {"since": since or None, "original_units": column == "level"}
    made = fit.counterfactual(shock, **asked)
    rows, picking = selected(made.summary().astype({"period": str}), variable=variable)
    gaps, written = rows["effect"], units_of(result.analysis, variable).amount
    if column == "level" and result.analysis.prepared.removed[variable].log:
        gaps = 100 * np.log(rows["actual"] / rows["counterfactual"])
    widest, moved = gaps.abs().idxmax(), int(gaps.ne(0).cummax().sum())
    period, its = rows["period"][widest], written(gaps[widest])
    sentence = f"The effect of {shock_in_words(shock)} is largest in {period}, at {its}."
    if widest != gaps.index[-1]:
        sentence += f" At the end of the sample it is {written(gaps.iloc[-1])}."
    chart = made.chart(variable, history=moved + moved // 5 + _LEAD_IN)
    (panel,), subject = chart.panels, upper_first(_subject(result, variable, column))
    return Chart(
        name="counterfactual",
        title=f"{subject} without {shock_in_words(shock)}{result.by(label)}",
        sentence=sentence,
        figure=Figure([replace(panel, title="")], chart.x_title, panel.title, size="small"),
        table=rows,
        code=f"{result.fit_code(label)}table = {call('fit.counterfactual', shock, **asked)}\n"
        f"table = table.astype({{'period': str}})\n{picking}",
        footnote=" ".join(made.notes),
    )


def _decomposition(
    result: ResultTable, variable: str, label: str, column: str, alone: bool
) -> Part:
    """If it stands `alone`, it also shows the data and their path without any shock."""
    calendar = calendar_for(result.analysis)
    rows, card = result.rows(variable=variable, estimator=label)
    parts = parts_of(rows, column)
    baseline = next(part for part in BASELINES if part in parts)
    at, moved = calendar.at(parts.index.to_series()), parts.drop(columns=baseline)
    bars = [
        Bars(at, moved[part], str(part), *fill, stacked=True)
        for part, fill in zip(moved, shock_fills(result.looks[label]), strict=False)
    ]
    total = moved.sum(axis=1)
    data = [
        Line(at, parts.sum(axis=1), "Data", width=1.5),
        Line(at, parts[baseline], BASELINES[baseline], Look(NEUTRAL.colour, "dash")),
    ]
    panels = [
        Panel(
            f"The data, and their path {BASELINES[baseline].lower()}", data, x_axis=calendar.axis
        ),
        Panel("The gap between the two, by shock", bars, x_axis=calendar.axis),
    ]
    figure = Figure(panels, calendar.title, level_title(units_of(result.analysis, variable)), 1)
    if not alone:
        figure = replace(figure, panels=[replace(panels[1], title="")], size="small")
    units, widest, first = (
        units_of(result.analysis, variable),
        total.abs().idxmax(),
        str(result.shock if result.shock in moved else moved.columns[0]),
    )
    subject = _subject(result, variable, column) + " as it enters the VAR" * (column == "series")
    sentence = f"Together the shocks add most in {widest}: {units.amount(total[widest])}"
    if len(bars) > 1:
        sentence += (
            f", of which {shock_in_words(first)} accounts for {units.amount(moved[first][widest])}"
        )
    return Chart(
        title=f"What moved {subject}{result.by(label)}",
        sentence=sentence + ".",
        figure=figure,
        footnote=(
            "The parts add up to the data. The level of a differenced variable starts from zero."
        ),
        **card,
    )
