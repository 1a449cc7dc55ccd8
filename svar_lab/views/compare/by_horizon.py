"""Every estimator's bias, spread or RMSE against the horizon, in one chart."""

from dataclasses import replace

import pandas as pd

from svar_core.figures import Axis, Band, Figure, Layer, Line, Panel
from svar_lab.exports.python import pick_rows
from svar_lab.kit import Chart, Visit
from svar_lab.kit.wording import a_shock, capitalised, cumulation, span, spoken
from svar_lab.studies.charts import by_estimator, estimator_lines
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import rows_for
from svar_lab.views.compare.measures import (
    CORRELATION,
    Criterion,
    ask_common_variable,
    imposed_remark,
    rows_of_variable,
    scored,
)

SHADING = "Shading: two Monte Carlo standard errors."


def errors(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_common_variable(visit, experiment)
    kinds = {"bias": "Bias", "sd": "Standard deviation", "rmse": "RMSE"}
    measure = visit.toolbar.choose("error", "Show", kinds)
    summary = scored(visit, experiment)
    columns = ["estimator", "variable", "horizon", "truth", measure, f"{measure}_se"]
    seen = rows_of_variable(visit, experiment, summary.tables["scores"], variable)
    table = rows_for(seen, variable)[columns]

    drawn = lines_with_errors(table, "horizon", measure, experiment)
    noun, last = Criterion(measure, variable, 0).noun, table["horizon"].max()
    first, final = (table[table["horizon"] == at].set_index("estimator") for at in (0, last))
    units = experiment.units(variable)
    written = units.difference if measure == "bias" else units.distance
    sentence = f"On impact the {noun} is {span(first[measure], experiment.names, written)}."
    if last:
        sentence += f" At horizon {last} it is {span(final[measure], experiment.names, written)}."
    sentence += imposed_remark(seen[seen["horizon"] == 0], experiment)
    panel = Panel("", drawn, x_range=(-0.2, last + 0.2), y_axis=Axis(with_zero=True))
    chart = Chart(
        name="errors-by-horizon",
        title=(
            f"{capitalised(noun)} of the estimated response of {spoken(variable)} to "
            f"{a_shock(experiment.economy.shocks[0])}"
        ),
        sentence=sentence,
        figure=Figure([panel], units.horizon, units.gap),
        table=table,
        code=experiment.script(
            "table = study.scores",
            pick_rows(variable=variable),
            f"table = table[{columns}]",
            keep=[CORRELATION],
        ),
        footnote=f"{experiment.footnote(summary)} {SHADING} "
        + cumulation(experiment.economy, [variable]),
    )
    return [chart]


def lines_with_errors(
    table: pd.DataFrame, x: str, measure: str, experiment: Experiment, *, mark_all: bool = False
) -> list[Layer]:
    """A line for each estimator inside two standard errors, and for a bias the truth at zero."""
    drawn: list[Layer] = []
    for label, rows in by_estimator(table):
        reach = 2 * rows[f"{measure}_se"]
        edges = rows[measure] - reach, rows[measure] + reach
        name, look = experiment.names[label], experiment.looks[label]
        # It shares its line's name, so that a click in the legend hides both.
        drawn.append(Band(rows[x], *edges, name, look, 0.16, legend=False))
    if measure == "bias":
        drawn.append(Line.truth([table[x].min(), table[x].max()], [0, 0]))
    lines = estimator_lines(table, x, measure, experiment)
    return [*drawn, *(replace(line, mark_all=mark_all) for line in lines)]
