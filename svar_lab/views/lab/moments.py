"""Second moments that the estimates imply: the spectrum and the variance."""

from math import tau

import pandas as pd

from svar_core.experiments.spectrum_errors import JOINTLY, zero_spectrum_errors
from svar_core.figures import Axis, Figure, Line, Panel, Points
from svar_lab.exports.python import Code, call
from svar_lab.kit import Chart, Part, Text, Visit
from svar_lab.kit.wording import capitalised, figures, signed, span, spoken
from svar_lab.studies.charts import by_estimator, estimator_bars, estimator_lines
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import ask_variable, code_for, rows_for
from svar_lab.views.lab.parameter_sweep import Swept, offer_parameter, sweep

_PERIODS = Axis("log", ticks=(2, 4, 8, 16, 32, 100, 300, 1000), reverse=True)


def spectrum(visit: Visit, experiment: Experiment) -> list[Part]:
    experiment = experiment.with_design(horizon=0)
    kinds = {"zero": "Errors at zero", "all": "Across frequencies"}
    if visit.toolbar.choose("frequencies", "Show", kinds) == "zero":
        return [_zero_frequency(visit, experiment)]
    return [_across_frequencies(visit, experiment)]


def implied_variance(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment)
    if parameter := offer_parameter(visit, experiment, "Estimators"):
        return [_variance_across(sweep(visit, experiment, "implied_variance", parameter), variable)]
    experiment = experiment.with_design(horizon=0)
    summary = experiment.run(visit, "implied_variance")
    table = rows_for(summary.table("implied_variance"), variable)
    rows = table.set_index("estimator")
    true = span(rows["truth"], experiment.names, figures)
    drawn = [
        estimator_bars(rows["median"].to_dict(), "Median", experiment),
        Points(rows.index, rows["truth"], "Truth", role="truth", size=60, width=2.75),
        Points(rows.index, rows["population"], "Population", role="population", size=11),
    ]
    medians = span(rows["median"], experiment.names, figures)
    units = f"Variance, {experiment.units(variable).squared.lower()}"
    chart = Chart(
        name="implied-variance",
        title=_variance_title(experiment, variable),
        sentence=f"The true variance is {true}. The median estimate implies {medians}.",
        figure=Figure(
            [Panel("", drawn, "variance", x_axis=_named_axis(table, experiment))], "", units
        ),
        table=table,
        code=experiment.script(code_for("implied_variance", variable), keep=["implied_variance"]),
        footnote=f"{experiment.footnote(summary)} Bars are medians.",
    )
    return [chart]


def _variance_across(swept: Swept, variable: str) -> Chart:
    experiment, x = swept.experiment, swept.x
    table = rows_for(swept.table, variable)
    drawn = estimator_lines(table, x, "median", experiment)
    for label, rows in by_estimator(table):
        if rows["population"].notna().any():
            drawn.append(Line.population(rows[x], rows["population"], look=experiment.looks[label]))
    drawn += _truths(table, x)
    now, names = swept.current(table), experiment.names
    units = f"{experiment.units(variable).squared}, log scale"
    panel = Panel("", drawn, y_axis=Axis("log"), **swept.panel)
    return Chart(
        name="implied-variance",
        title=_variance_title(experiment, variable),
        sentence=(
            f"{swept.setting} the true variance is {span(now['truth'], names, figures)}. "
            f"The median estimate implies {span(now['median'], names, figures)}."
        ),
        figure=Figure([panel], swept.parameter.label, units),
        table=table,
        code=swept.script(code_for("implied_variance", variable)),
        footnote=f"{swept.footnote} Markers are medians; dots, each one's population estimate.",
    )


def _variance_title(experiment: Experiment, variable: str) -> str:
    subject = _series_name(experiment, variable)
    return f"Variance of {subject} that the estimated responses add up to"


def _zero_frequency(visit: Visit, experiment: Experiment) -> Part:
    parameter = offer_parameter(visit, experiment, "Estimators")
    swept = sweep(visit, experiment, "zero_spectrum", parameter) if parameter else None
    by = [swept.x] if swept else []
    errors = call("sv.zero_spectrum_errors", Code("study.summary('zero_spectrum')"), by)
    if swept:
        summary, footnote, code = swept.table, swept.footnote, swept.script(f"table = {errors}")
    else:
        study = experiment.run(visit, "zero_spectrum")
        summary, footnote = study.table("zero_spectrum"), experiment.footnote(study)
        code = experiment.script(f"table = {errors}", keep=["zero_spectrum"])
    table = zero_spectrum_errors(summary, by)
    current = swept.current(table) if swept else table.set_index("estimator")
    if current.empty:
        return Text("No percentage errors here", "The true spectrum is zero at frequency zero.")
    panels = [
        _error_panel(_element(str(variable), str(other)), rows, experiment, swept)
        for (variable, other), rows in table.groupby(["variable", "other"], sort=False)
    ]
    x_title = parameter.label if parameter else ""
    narrowest = 200 if swept else 70 * len(experiment.estimators)
    return Chart(
        name="zero-spectrum",
        title="Median error of the spectrum at frequency zero, S(0)",
        sentence=_read_errors(current, experiment, swept.setting if swept else "Here"),
        figure=Figure(panels, x_title, "Percent of the true value", narrowest=narrowest),
        table=table,
        code=code,
        footnote=f"{footnote} Trace measure: trace(Ŝ S⁻¹)/n − 1, for the median Ŝ.",
    )


def _error_panel(
    title: str, rows: pd.DataFrame, experiment: Experiment, swept: Swept | None
) -> Panel:
    if swept:
        return Panel(title, estimator_lines(rows, swept.x, "error", experiment), **swept.panel)
    errors = rows.set_index("estimator")["error"].to_dict()
    bars = estimator_bars(errors, "Error", experiment)
    return Panel(title, [bars], x_axis=_named_axis(rows, experiment))


def _named_axis(rows: pd.DataFrame, experiment: Experiment) -> Axis:
    return Axis(names={label: experiment.names[label] for label in rows["estimator"]})


def _read_errors(current: pd.DataFrame, experiment: Experiment, setting: str) -> str:
    if len(joint := current[current["variable"] == JOINTLY]):
        errors = span(joint["error"], experiment.names, _whole_percent)
        return f"{setting} the overall error, or trace measure, is {errors}."
    worst = current.iloc[current["error"].abs().argmax()]
    same = (current["variable"] == worst["variable"]) & (current["other"] == worst["other"])
    errors = span(current.loc[same, "error"], experiment.names, _whole_percent)
    element = _element(worst["variable"], worst["other"]).lower()
    return f"{setting} the error is largest for {element}: {errors}."


def _truths(table: pd.DataFrame, x: str) -> list[Line]:
    """Estimators that see the variable in different forms face different true moments."""
    distinct = {tuple(rows["truth"]): rows[x] for _, rows in by_estimator(table)}
    return [Line.truth(at, values) for values, at in distinct.items()]


def _across_frequencies(visit: Visit, experiment: Experiment) -> Chart:
    variable = ask_variable(visit, experiment)
    summary = experiment.run(visit, "spectrum")
    table = rows_for(summary.table("spectrum"), variable)
    table = table[table["frequency"] > 0]
    cycles = table.assign(period=tau / table["frequency"])
    drawn = [*estimator_lines(cycles, "period", "median", experiment), *_truths(cycles, "period")]
    longest = cycles[cycles["period"] == cycles["period"].max()].set_index("estimator")
    ratios = span(longest["median"] / longest["truth"], experiment.names, figures)
    steps = [code_for("spectrum", variable), "table = table[table['frequency'] > 0]"]
    panel = Panel("", drawn, x_axis=_PERIODS, y_axis=Axis("log", step=10))
    units = experiment.units(variable)
    length = f"Length of the cycle, in {units.period}s"
    return Chart(
        name="spectrum",
        title=f"Spectrum of {_series_name(experiment, variable)}: median estimates and the truth",
        sentence=(
            f"For cycles of {cycles['period'].max():,.0f} {units.period}s, the longest shown, the "
            f"median estimate as a multiple of the truth is {ratios}."
        ),
        figure=Figure([panel], length, f"{units.squared}, log scale"),
        table=table,
        code=experiment.script(*steps, keep=["spectrum"]),
        footnote=experiment.footnote(summary),
    )


def _series_name(experiment: Experiment, variable: str) -> str:
    """Moments are those of the series as the VAR sees it, which may be a difference."""
    forms = (one for pairing in experiment.plan().pairings for one in pairing.series)
    return spoken(" or ".join(dict.fromkeys(str(one) for one in forms if one.variable == variable)))


def _element(variable: str, other: str) -> str:
    if variable == JOINTLY:
        return "Trace measure"
    return capitalised(variable) + ("" if variable == other else f" with {spoken(other)}")


def _whole_percent(value: float) -> str:
    return f"{signed(value, 0)}%"
