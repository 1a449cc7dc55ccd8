"""Which true shocks an identified shock is made of."""

import pandas as pd

from svar_core.figures import Axis, Bars, Figure, Panel, Points
from svar_lab.kit import Chart, Visit
from svar_lab.kit.wording import capitalised, same_shock, signed, span, spoken, the_shock
from svar_lab.studies.charts import by_estimator
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import code_for
from svar_lab.views.compare.measures import CORRELATION, scored

_COLUMNS = ["estimator", "shock", "mean", "sd", "median", "lower_68", "upper_68", "draws"]


def shock_mix(visit: Visit, experiment: Experiment) -> list[Chart]:
    summary = scored(visit, experiment)
    table = summary.table(CORRELATION)[_COLUMNS]
    shocks = [capitalised(name) for name in experiment.economy.shocks]
    ideal = [1.0] + [0.0] * (len(shocks) - 1)
    perfect = Points(shocks, ideal, "The true shock itself", role="truth", size=20, width=3)
    y_range = (min(table["lower_68"].min(), 0) - 0.08, 1.06)
    panels = []
    for label, rows in by_estimator(table):
        name, colour, median = (
            experiment.names[label],
            experiment.looks[label].colour,
            rows["median"],
        )
        whiskers = median - rows["lower_68"], rows["upper_68"] - median
        bars = Bars(shocks, median, "Median", colour, whiskers=whiskers, legend=False)
        panels.append(Panel(name, [bars, perfect], y_range=y_range, x_axis=Axis("category")))
    columns = 4 if len(shocks) <= 2 else 2  # More names need wider panels.
    own = table[table["shock"] == experiment.economy.shocks[0]].set_index("estimator")["median"]
    if remark := same_shock(own, experiment.estimators):
        visit.note(remark)
    chart = Chart(
        name="shock-mix",
        title=f"What the estimate of {the_shock(experiment.economy.shocks[0])} is made of",
        sentence=_read(table, own, experiment),
        figure=Figure(panels, "", "Correlation with each true shock", columns),
        table=table,
        code=experiment.script(
            code_for(CORRELATION), f"table = table[{_COLUMNS}]", keep=[CORRELATION]
        ),
        footnote=f"Bars: medians. Whiskers: the central 68%. {experiment.footnote(summary)}",
    )
    return [chart]


def _read(table: pd.DataFrame, own: pd.Series, experiment: Experiment) -> str:
    shock = experiment.economy.shocks[0]
    words = (
        f"The median correlation with the truth, {the_shock(shock)}, is "
        f"{span(own, experiment.names, '{:.2f}'.format)}."
    )
    others = table[table["shock"] != shock]
    if others.empty:
        return words
    worst = others.loc[others["median"].abs().round(9).idxmax()]
    return (
        f"{words} {experiment.names[str(worst['estimator'])]} takes in the most of another "
        f"shock: {signed(float(worst['median']))} with {spoken(str(worst['shock']))}."
    )
