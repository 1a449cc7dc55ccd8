"""The identified shocks over time, and what each of them did to a series."""

from svar_core.text import shock_in_words
from svar_lab.kit import (
    INK,
    Chart,
    Figure,
    Panel,
    Part,
    traces,
)
from svar_lab.kit.looks import LOOKS, NEUTRAL
from svar_lab.kit.wording import signed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.result_table import HATCHES, ResultTable
from svar_lab.views.data.toolbar import ask_among
from svar_lab.views.data.units import Calendar, is_cumulated, level_title, units_of

_BASELINES = {"initial and deterministic": "Without shocks", "everything else": "Without the shock"}


def shocks(result: ResultTable) -> Part:
    shock, calendar = result.shock(), Calendar.of(result.analysis)
    rows, card = result.rows(shock=shock)
    panels = [
        Panel(
            label,
            [
                traces.line(
                    calendar.at(own["period"]), own["value"], label, result.looks[label].colour, 1.5
                )
                | {"showlegend": False}
            ],
            scale="shocks",
            x_axis=calendar.axis,
        )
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
    colours = [own, NEUTRAL.colour, *(one.colour for one in LOOKS.values() if one.colour != own)]
    bars = [
        traces.bars(
            at, values, str(part), colours[place % len(colours)], HATCHES[place % len(HATCHES)]
        )
        for place, (part, values) in enumerate(moved.items())
    ]
    total = moved.sum(axis=1)
    data = [
        traces.line(at, parts.sum(axis=1), "Data", INK, 1.5),
        traces.line(at, parts[baseline], _BASELINES[baseline], NEUTRAL.colour, 2, "dash"),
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
        figure=Figure(
            panels,
            calendar.title,
            level_title(units),
            columns=1,
            layout={"barmode": "relative", "bargap": 0},
        ),
        footnote=(
            "The parts add up to the data. The level of a differenced variable starts from zero."
        ),
        **card,
    )
