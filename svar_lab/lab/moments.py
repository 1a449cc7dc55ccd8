"""Second moments that the estimates imply: the spectrum and the variance."""

from math import tau

from svar_lab.charts import by_estimator, estimator_bars, estimator_lines
from svar_lab.experiment import Experiment
from svar_lab.kit import INK, Chart, Figure, Panel, Part, Text, Visit, traces
from svar_lab.lab.choices import ask_variable, code_for, rows_for
from svar_lab.wording import capitalised, figures, signed, span, spoken

NEGLIGIBLE = 1e-9
_PERIODS = {"type": "log", "tickvals": [2, 4, 8, 16, 32, 100, 300, 1000], "autorange": "reversed"}


def spectrum(visit: Visit, experiment: Experiment) -> list[Part]:
    experiment = experiment.with_design(horizon=0)
    kinds = {"zero": "Errors at zero", "all": "Across frequencies"}
    if visit.toolbar.choose("frequencies", "Show", kinds) == "zero":
        return [_zero_frequency(visit, experiment)]
    return [_across_frequencies(visit, experiment)]


def implied_variance(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment)
    experiment = experiment.with_design(horizon=0)
    summary = experiment.run(visit, "implied_variance")
    table = rows_for(summary.table("implied_variance"), variable)
    rows = table.set_index("estimator")
    true = span(rows["truth"], experiment.names, figures)
    drawn = [
        estimator_bars(rows["median"].to_dict(), "Median", experiment),
        traces.truth(rows.index, rows["truth"]) | _markers("line-ew-open", 60, 2.75),
        traces.population(rows.index, rows["population"]) | _markers("circle-open", 11, 2),
    ]
    subject = _series_name(experiment, variable)
    medians = span(rows["median"], experiment.names, figures)
    units = f"Variance, {experiment.units(variable).squared.lower()}"
    chart = Chart(
        name="implied-variance",
        title=f"Variance of {subject} that the estimated responses add up to",
        sentence=f"The true variance is {true}. The median estimate implies {medians}.",
        figure=Figure([Panel("", drawn, scale="variance")], "", units),
        table=table,
        code=experiment.script(code_for("implied_variance", variable), keep=["implied_variance"]),
        footnote=f"{experiment.footnote(summary)} Bars are medians.",
    )
    return [chart]


def _zero_frequency(visit: Visit, experiment: Experiment) -> Part:
    summary = experiment.run(visit, "zero_spectrum")
    table = summary.table("zero_spectrum")
    table = table[(table["variable"] <= table["other"]) & (table["truth"].abs() > NEGLIGIBLE)]
    if table.empty:
        return Text("No percentage errors here", "The true spectrum is zero at frequency zero.")
    table = table.assign(error=100 * (table["median"] / table["truth"] - 1))
    panels = [
        Panel(
            _element(str(variable), str(other)),
            [estimator_bars(rows.set_index("estimator")["error"].to_dict(), "Error", experiment)],
        )
        for (variable, other), rows in table.groupby(["variable", "other"], sort=False)
    ]
    own = table[table["variable"] == table["other"]]
    own = own if len(own) else table
    worst = own.loc[own["error"].abs().idxmax()]
    rows = own[(own["variable"] == worst["variable"]) & (own["other"] == worst["other"])]
    errors = span(rows.set_index("estimator")["error"], experiment.names, _whole_percent)
    steps = [
        code_for("zero_spectrum"),
        "table = table[table['variable'] <= table['other']]  # The matrix is symmetric.",
        f"table = table[table['truth'].abs() > {NEGLIGIBLE}]",
        "table['error'] = 100 * (table['median'] / table['truth'] - 1)",
    ]
    return Chart(
        name="zero-spectrum",
        title="Median error of the spectrum at frequency zero, S(0)",
        sentence=(
            "Long-run restrictions are read off this matrix. On its diagonal the error is largest "
            f"for {spoken(worst['variable'])}: {errors}."
        ),
        figure=Figure(panels, "", "Percent of the true value", narrowest=70 * len(rows)),
        table=table,
        code=experiment.script(*steps, keep=["zero_spectrum"]),
        footnote=experiment.footnote(summary),
    )


def _across_frequencies(visit: Visit, experiment: Experiment) -> Chart:
    variable = ask_variable(visit, experiment)
    summary = experiment.run(visit, "spectrum")
    table = rows_for(summary.table("spectrum"), variable)
    table = table[table["frequency"] > 0]
    cycles = table.assign(period=tau / table["frequency"])
    # Estimators that see the variable in different forms face different true spectra.
    truths = {tuple(rows["truth"]): rows["period"] for _, rows in by_estimator(cycles)}
    drawn = [
        *estimator_lines(cycles, "period", "median", experiment),
        *(traces.truth(periods, values) for values, periods in truths.items()),
    ]
    longest = cycles[cycles["period"] == cycles["period"].max()].set_index("estimator")
    ratios = span(longest["median"] / longest["truth"], experiment.names, figures)
    steps = [code_for("spectrum", variable), "table = table[table['frequency'] > 0]"]
    panel = Panel("", drawn, x_axis=_PERIODS, y_axis={"type": "log", "dtick": 1})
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


def _markers(symbol: str, size: int, width: float) -> dict[str, object]:
    marker = {"symbol": symbol, "size": size, "color": INK, "line": {"width": width}}
    return {"mode": "markers", "marker": marker}


def _element(variable: str, other: str) -> str:
    return capitalised(variable) + ("" if variable == other else f" with {spoken(other)}")


def _whole_percent(value: float) -> str:
    return f"{signed(value, 0)}%"
