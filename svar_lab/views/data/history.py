"""The identified shocks over time, and what each of them did to a series."""

from itertools import cycle

import svar_core as sv
from svar_core.figures import HATCHES, NEUTRAL, Bars, Figure, Line, Look, Panel
from svar_core.text import shock_in_words
from svar_lab.kit import Chart, Part
from svar_lab.kit.wording import signed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import ask_among
from svar_lab.views.data.units import Calendar, is_cumulated, level_title, units_of

_BASELINES = {"initial and deterministic": "Without shocks", "everything else": "Without the shock"}


def shocks(result: ResultTable) -> Part:
    shock, calendar = result.shock(), Calendar.of(result.analysis)
    rows, card = result.rows(shock=shock)
    panels = []
    for label, own in by_estimator(rows):
        at, look = calendar.at(own["period"]), Look(result.looks[label].colour)
        line = Line(at, own["value"], label, look, width=1.5, legend=False)
        panels.append(Panel(label, [line], "shocks", x_axis=calendar.axis))
    largest = rows.loc[rows["value"].abs().idxmax()]
    sentence = (
        f"The largest is {signed(largest['value'], 1)} standard deviations, in "
        f"{largest['period']} ({largest['estimator']})."
    )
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


def history(result: ResultTable) -> Part:
    visit, keys, calendar = result.visit, result.setup.keys, Calendar.of(result.analysis)
    variable = result.variable(or_all=False)
    labels = result.table.loc[result.table["variable"] == variable, "estimator"].unique()
    label = ask_among(visit, f"{keys}show.estimator", "Estimator", list(labels))
    column = visit.toolbar.choose(
        f"{keys}show.history", "As", {"series": "The VAR's form", "level": "Level"}
    )
    rows, card = result.rows(variable=variable, estimator=label)
    parts = rows.pivot(index="period", columns="part", values=column).loc[
        rows["period"].unique(), rows["part"].unique()
    ]
    baseline = next(part for part in _BASELINES if part in parts)
    at, moved = calendar.at(parts.index.to_series()), parts.drop(columns=baseline)
    own = result.looks[label].colour
    others = (one.look.colour for one in sv.ESTIMATORS.values() if one.look.colour != own)
    colours, hatches = cycle([own, NEUTRAL.colour, *others]), cycle(HATCHES)
    bars = [
        Bars(at, moved[part], str(part), next(colours), next(hatches), stacked=True)
        for part in moved
    ]
    total = moved.sum(axis=1)
    data = [
        Line(at, parts.sum(axis=1), "Data", width=1.5),
        Line(at, parts[baseline], _BASELINES[baseline], Look(NEUTRAL.colour, "dash")),
    ]
    panels = [
        Panel(
            f"The data, and their path {_BASELINES[baseline].lower()}", data, x_axis=calendar.axis
        ),
        Panel("The gap between the two, by shock", bars, x_axis=calendar.axis),
    ]
    units, widest, first = (
        units_of(result.analysis, variable),
        total.abs().idxmax(),
        shock if (shock := result.shock()) in moved else moved.columns[0],
    )
    summed = column == "level" and is_cumulated(result.analysis, str(variable))
    subject = f"{'cumulated ' * summed}{variable}" + " as it enters the VAR" * (column == "series")
    sentence = f"The gap is widest in {widest}, at {units.amount(total[widest])}"
    if len(bars) > 1:
        sentence += (
            f", of which {shock_in_words(first)} accounts for {units.amount(moved[first][widest])}"
        )
    return Chart(
        title=f"What moved {subject}, by {label}",
        sentence=sentence + ".",
        figure=Figure(panels, calendar.title, level_title(units), columns=1),
        footnote=(
            "The parts add up to the data. The level of a differenced variable starts from zero."
        ),
        **card,
    )
