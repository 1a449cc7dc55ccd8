"""The error on impact as one parameter of the economy runs over its slider's range."""

from dataclasses import dataclass

import pandas as pd

from svar_core.figures import Figure, Line, Look, Panel
from svar_lab.kit import Chart, NothingToShowError, Visit
from svar_lab.kit.wording import Units, signed, span, spoken
from svar_lab.studies.charts import (
    ESTIMATE_COLUMNS,
    SHADING,
    band_panels,
    by_estimator,
    estimator_lines,
)
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import ask_variable, code_for, rows_for
from svar_lab.views.lab.parameter_sweep import Swept, ask_parameter, sweep

SMALLEST_BASE = 0.02
"""Below this true impact, in percent, an error is not expressed as a share of it."""


@dataclass(frozen=True)
class _Errors:
    """A sweep's summary on impact, with the estimates turned into errors."""

    swept: Swept
    table: pd.DataFrame
    relative: bool
    units: Units
    subject: str
    code: str

    def written(self, error: float) -> str:
        return f"{signed(error, 0)}%" if self.relative else self.units.difference(error)

    def figure(self, panels: list[Panel]) -> Figure:
        units = "Percent of the true impact" if self.relative else self.units.gap
        return Figure(panels, self.swept.parameter.label, units, columns=4)


def impact_bias(visit: Visit, experiment: Experiment) -> list[Chart]:
    kinds = {"median": "Medians", "distribution": "Distributions"}
    kind = visit.toolbar.choose("spread", "Show", kinds)
    errors = _sweep(visit, experiment)
    table, x, current = errors.table, errors.swept.x, errors.swept.current(errors.table)
    if kind == "median":
        ends = [table[x].min(), table[x].max()]
        drawn = [*estimator_lines(table, x, "median", experiment), Line.truth(ends, [0, 0])]
        panels = [Panel("", drawn, **errors.swept.panel)]
        title = f"Median error in {errors.subject}"
        reading = f"the median error is {span(current['median'], experiment.names, errors.written)}"
    else:
        panels = band_panels(table, x, experiment, **errors.swept.panel)
        title = f"Distribution of the error in {errors.subject}"
        widths = (current["upper_68"] - current["lower_68"]).abs()
        width = span(widths, experiment.names, lambda value: errors.written(value).lstrip("+"))
        reading = f"the width of the 68% band is {width}"
    chart = Chart(
        name="impact-bias",
        title=title,
        sentence=f"{errors.swept.setting} {reading}.",
        figure=errors.figure(panels),
        table=table,
        code=errors.code,
        footnote=errors.swept.footnote + f" {SHADING}" * (kind != "median"),
    )
    return [chart]


def bias_split(visit: Visit, experiment: Experiment) -> list[Chart]:
    errors = _sweep(visit, experiment)
    x, names = errors.swept.x, experiment.names
    table = errors.table.assign(
        truncation=errors.table["population"],
        small_sample=errors.table["median"] - errors.table["population"],
    ).dropna(subset="truncation")
    current = errors.swept.current(table)
    if current.empty:
        raise NothingToShowError(
            "The split needs an estimate from the economy's exact moments, and no chosen estimator "
            "has one here: a series has a unit root, or the method works on samples only."
        )
    for label in names.keys() - set(table["estimator"]):
        visit.notify(f"{names[label]} has no estimate from exact moments here, so no split.")
    panels = []
    for label, rows in by_estimator(table):
        colour = experiment.looks[label].colour
        drawn = [
            Line(rows[x], rows["median"], "Total (median error)", Look(colour), "centre"),
            Line.population(rows[x], rows["truncation"], "Truncation"),
            Line(rows[x], rows["small_sample"], "Small sample", Look(colour, "dash")),
        ]
        panels.append(Panel(names[label], drawn, scale="error", **errors.swept.panel))
    worst = current.loc[current["median"].abs().idxmax()]
    total, cut, small = map(errors.written, worst[["median", "truncation", "small_sample"]])
    steps = (
        "table['truncation'] = table['population']\n"
        "table['small_sample'] = table['median'] - table['population']\n"
        "table = table.dropna(subset='truncation')\n"
    )
    chart = Chart(
        name="bias-split",
        title=f"Truncation and small-sample parts of the median error in {errors.subject}",
        sentence=(
            f"{errors.swept.setting} the largest error is {total}, for {names[str(worst.name)]}: "
            f"{cut} from truncation, which endless data would not remove, and {small} from the "
            "short sample."
        ),
        figure=errors.figure(panels),
        table=table,
        code=errors.code + steps,
        footnote=errors.swept.footnote,
    )
    return [chart]


def _sweep(visit: Visit, experiment: Experiment) -> _Errors:
    variable = ask_variable(visit, experiment)
    swept = sweep(visit, experiment, "response", ask_parameter(visit, experiment))
    table, x = rows_for(swept.table, variable), swept.x
    columns = ["truth", *ESTIMATE_COLUMNS]
    table = table[[x, "estimator", "variable", *columns]]
    true = table["truth"]
    units = experiment.units(variable)
    # A model's own units have no known scale, so there the estimates' spread stands in for it.
    spread = (table["upper_68"] - table["lower_68"]).median()
    least = SMALLEST_BASE if units.percent else max(SMALLEST_BASE * spread, 1e-12)
    relative = bool((true > least).all() or (true < -least).all())
    scale = 100 / true if relative else 1
    table = table.assign(**{name: (table[name] - true) * scale for name in columns})
    as_share = ".mul(100 / true, axis=0)" if relative else ""
    code = swept.script(
        code_for("response", variable),
        f"columns = {columns}",
        f"table, true = table[[{x!r}, 'estimator', 'variable', *columns]], table['truth']",
        f"table[columns] = table[columns].sub(true, axis=0){as_share}",
    )
    subject = f"the impact of {spoken(experiment.economy.shocks[0])} on {spoken(variable)}"
    return _Errors(swept, table, relative, units, subject, code)
