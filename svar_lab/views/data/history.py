"""The identified shocks over time, and what each of them did to a series."""

from svar_core.figures import NEUTRAL, Bars, Figure, Line, Look, Panel
from svar_core.figures.estimates import BASELINES, parts_of, shock_fills
from svar_core.text import shock_in_words
from svar_lab.kit import Chart, Part
from svar_lab.kit.wording import signed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import ask_among
from svar_lab.views.data.units import calendar_for, is_cumulated, level_title, units_of


def shocks(result: ResultTable) -> Part:
    shock, calendar = result.shock(), calendar_for(result.analysis)
    rows, card = result.rows(shock=shock)
    line = result.estimates.shock_line
    panels = [
        Panel(label, [line(own)], "shocks", x_axis=calendar.axis)
        for label, own in by_estimator(rows)
    ]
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
    visit, keys, calendar = result.visit, result.setup.keys, calendar_for(result.analysis)
    variable = result.variable(or_all=False)
    labels = result.table.loc[result.table["variable"] == variable, "estimator"].unique()
    label = ask_among(visit, f"{keys}show.estimator", "Estimator", list(labels))
    column = visit.toolbar.choose(
        f"{keys}show.history", "As", {"series": "The VAR's form", "level": "Level"}
    )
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
