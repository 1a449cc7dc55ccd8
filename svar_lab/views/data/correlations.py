"""The correlation of two series if only one shock were at work."""

from svar_core.figures import HATCHES, Axis, Bars, Figure, Panel
from svar_core.text import shock_in_words
from svar_lab.kit import Chart, NothingToShowError, Part
from svar_lab.kit.wording import decimals, signed, span
from svar_lab.studies.charts import bar_labels, by_estimator
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import ask_among


def correlations(result: ResultTable) -> Part:
    if result.table.empty:
        raise NothingToShowError("A correlation needs two variables.")
    visit, keys = result.visit, result.setup.keys
    pairs = {f"{a} and {b}": (a, b) for a, b in result.table[["variable", "other"]].to_numpy()}
    pair = ask_among(visit, f"{keys}show.pair", "Between", list(pairs))
    explanation = "Growth rates compare across VARs in levels and in differences."
    form = visit.toolbar.choose(
        f"{keys}show.form",
        "In",
        {"growth": "Growth rates", "as estimated": "The VAR's form"},
        None,
        explanation,
    )
    rows, card = result.rows(form=form, variable=pairs[pair][0], other=pairs[pair][1])
    bars = [
        Bars(
            own["shock"],
            own["correlation"],
            label,
            result.looks[label].colour,
            HATCHES[place % len(HATCHES)],
            labels=bar_labels(own["correlation"], decimals),
        )
        for place, (label, own) in enumerate(by_estimator(rows))
    ]
    overall, *conditional = rows["shock"].unique()
    alone = str(result.shock if result.shock in conditional else conditional[0])

    def spread(shock: str) -> str:
        values = rows[rows["shock"] == shock].set_index("estimator")["correlation"].dropna()
        return (
            span(values, {one: one for one in values.index}, signed) if len(values) else "undefined"
        )

    panel = Panel("", bars, y_range=(-1.1, 1.1), x_axis=Axis("category"))
    return Chart(
        title=f"Correlation of {pair}, shock by shock",
        sentence=(
            f"With {shock_in_words(alone)} alone it would be {spread(alone)}. "
            f"In the data it is {spread(overall)}."
        ),
        figure=Figure([panel], "The only shock at work", "Correlation"),
        footnote=(
            "Conditional correlations as in Galí (1999), beside the sample's own. They have no "
            "bands."
        ),
        **card,
    )
