"""The shocks' shares of forecast-error variance: one with its band, or all of them stacked."""

from svar_core.figures import Figure
from svar_core.text import listed, shock_in_words
from svar_lab.kit import Chart, NothingToShowError, Part
from svar_lab.kit.wording import is_imposed, span
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.units import is_cumulated, units_of


def variance_shares(result: ResultTable) -> Part:
    if result.table.empty:
        raise NothingToShowError(
            "None of these estimators models the variables jointly, so none splits their variance."
        )
    if (shock := result.shock) is None:
        return _stacked(result)
    variable, horizon = result.variable(), result.analysis.horizon
    rows, card = result.rows(variable=variable, shock=shock)
    read = variable or rows["variable"].unique()[:2][-1]
    last = rows[(rows["horizon"] == horizon) & (rows["variable"] == read)].set_index("estimator")
    shares = span(last["estimate"], {one: one for one in last.index}, "{:.0%}".format)
    units = units_of(result.analysis, variable)
    first = rows[(rows["horizon"] == 0) & (rows["variable"] == read)].set_index("estimator")
    subject = f"{'cumulated ' * is_cumulated(result.analysis, read)}{read}"
    sentence = f"At horizon {horizon}, its share in {subject} is {shares}." * (horizon > 0)
    # A share is all or nothing only where the other shocks, or this one, are ruled out.
    for value, words in ((0, "zero"), (1, "100%")):
        if (fixed := is_imposed(first["estimate"] - value)).any():
            whose = "" if fixed.all() else f" for {listed(first.index[fixed])}"
            sentence += f" On impact it is {words} by assumption{whose}."
    return Chart(
        title=f"Share of {shock_in_words(shock)} in the forecast-error variance"
        + (f" of {subject}" if variable else ""),
        sentence=sentence.strip() or f"On impact, its share in {subject} is {shares}.",
        figure=Figure(
            result.banded(rows, 100, y_range=(-2, 102)),
            units.horizon,
            "Percent of the variance",
            columns=result.columns(rows),
        ),
        footnote=result.footnote,
        **card,
    )


def _stacked(result: ResultTable) -> Part:
    label, horizon = result.estimator(result.table["estimator"].unique()), result.analysis.horizon
    rows, card = result.rows(estimator=label)
    rows = card["table"] = rows.drop(columns=["lower", "upper"])
    card["code"] += "table = table.drop(columns=['lower', 'upper'])\n"
    last = rows[rows["horizon"] == horizon]
    by_variable = last.groupby("variable", sort=False)["estimate"]
    largest = last.loc[by_variable.idxmax()]
    parts = [
        f"{shock_in_words(str(shock))} leads in "
        + listed(f"{one.variable} ({one.estimate:.0%})" for one in own.itertuples())
        for shock, own in largest.groupby("shock", sort=False)
    ]
    rest = " What is left blank belongs to shocks that are not identified."
    return Chart(
        title=f"Shares of all shocks in the forecast-error variance{result.by(label)}",
        sentence=f"At horizon {horizon}, {'; '.join(parts)}.",
        figure=result.spoken(rows).variance_shares(),
        footnote=result.footnote + rest * bool(by_variable.sum().min() < 0.999),
        **card,
    )
