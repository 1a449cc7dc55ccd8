"""The three main views: responses, the residuals' moving average, and variance shares."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from svar_lab.charts import ESTIMATE_COLUMNS, band_panels, band_traces
from svar_lab.experiment import Experiment
from svar_lab.kit import MUTED, Chart, Figure, NothingToShowError, Panel, Visit, traces
from svar_lab.lab.choices import ALL, ask_variable, code_for, main_variable, rows_for
from svar_lab.lab.sweeping import Swept, offer_parameter, sweep
from svar_lab.wording import (
    a_shock,
    capitalised,
    cumulation,
    is_imposed,
    span,
    span_or_imposed,
    spoken,
    the_shock,
)

_ROUNDING = 1e-12


def responses(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment, offer_all=True)
    as_bias = visit.toolbar.choose("show", "Show", {"response": "Response", "bias": "Error"})
    summary = experiment.run(visit)
    table = rows_for(summary.table(), variable)
    steps, focus = [code_for("response", variable)], _focus(table)
    subject = "every variable" if variable == ALL else spoken(variable)
    shock = f"{a_shock(experiment.economy.shocks[0])} of one standard deviation"
    measured = experiment.units(*table["variable"].unique())
    if as_bias == "bias":
        columns = ["truth", "mean", *ESTIMATE_COLUMNS]
        table = table.assign(**{name: table[name] - table["truth"] for name in columns})
        steps += [
            f"columns = {columns}",
            "table[columns] = table[columns].sub(table['truth'], axis=0)",
        ]
        title, units = f"Error in the response of {subject} to {shock}", measured.gap
        sentence = _read_bias(focus, experiment)
    else:
        title, units = f"Response of {subject} to {shock}", measured.level
        sentence = _read_impact(focus, experiment)
    chart = Chart(
        name="responses",
        title=title,
        sentence=sentence,
        figure=_by_horizon(table, experiment, units),
        table=table,
        code=experiment.script(*steps),
        footnote=(
            f"{experiment.footnote(summary)} Population: the estimate from endless data. "
            f"{cumulation(experiment.economy, table['variable'].unique())}"
        ),
    )
    return [chart]


def variance_shares(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment, offer_all=True)
    if parameter := offer_parameter(visit, experiment, "Horizons"):
        return [_shares_across(sweep(visit, experiment, "variance_share", parameter), variable)]
    summary = experiment.run(visit, "variance_share")
    table = rows_for(summary.table("variance_share"), variable)
    percent = _in_percent(table)
    focus = _focus(percent)
    shock, horizon = spoken(experiment.economy.shocks[0]), focus["horizon"].max()
    first, last = (focus[focus["horizon"] == at].set_index("estimator") for at in (0, horizon))
    periods = f"{horizon} {experiment.economy.dynamics.period}s"
    later = f" and {last['truth'].iloc[0]:.0f}% after {periods}" if horizon else ""
    medians = _medians(first, experiment, "{:.0f}%".format)
    subject = "every variable" if variable == ALL else spoken(variable)
    chart = Chart(
        name="variance-shares",
        title=f"Share of {the_shock(shock)} in the forecast-error variance of {subject}",
        sentence=(
            f"{capitalised(shock)} truly explains {first['truth'].iloc[0]:.0f}% of the variance "
            f"of {spoken(focus['variable'].iloc[0])} on impact{later}. On impact the median "
            f"estimate is {medians}."
        ),
        figure=_by_horizon(percent, experiment, "Percent of variance", y_range=(-2, 102)),
        table=table,
        code=experiment.script(code_for("variance_share", variable), keep=["variance_share"]),
        footnote=experiment.footnote(summary),
    )
    return [chart]


def residual_sums(visit: Visit, experiment: Experiment) -> list[Chart]:
    # One estimator at a time, since the true D(L) depends on its lags and its series.
    label = visit.toolbar.choose("of", "Estimator", experiment.names, "lsf")
    chosen = tuple(one for one in experiment.estimators if one.label == label)
    experiment = replace(experiment, estimators=chosen).with_design(horizon=0)
    summary = experiment.run(visit, "cumulated_ma")
    table = summary.table("cumulated_ma")
    if table["truth"].isna().all():
        raise NothingToShowError(
            "The true D(L) is defined where a stable VAR can be fitted to the economy's exact "
            f"moments, and for {experiment.names[label]} none can be here."
        )
    panels = []
    for (variable, other), rows in table.groupby(["variable", "other"], sort=False):
        ends = [0, rows["lag"].max()]
        identity = traces.line(ends, [float(variable == other)] * 2, "Identity", MUTED, 1.5, "dash")
        drawn = [*band_traces(rows, "lag", experiment.looks[label]), identity | {"legendrank": 4}]
        panels.append(Panel(f"{capitalised(str(variable))} on {spoken(str(other))}", drawn))
    lag = f"Lag K, in {experiment.economy.dynamics.period}s"
    chart = Chart(
        name="residual-sums",
        title="What the VAR leaves in its residuals: D₀ + D₁ + … up to lag K",
        sentence=_read_sums(table, experiment.names[label]),
        figure=Figure(panels, lag, "Cumulated sum", table["other"].nunique()),
        table=table,
        code=experiment.script(code_for("cumulated_ma"), keep=["cumulated_ma"]),
        footnote=f"{experiment.footnote(summary)} The residuals are v = D(L)e, for white noise e.",
    )
    return [chart]


def _shares_across(swept: Swept, variable: str) -> Chart:
    experiment, table = swept.experiment, rows_for(swept.table, variable)
    percent, shock = _in_percent(table), spoken(experiment.economy.shocks[0])
    now = swept.current(_focus(percent))
    panels = band_panels(percent, swept.x, experiment, y_range=(-2, 102), **swept.panel)
    subject = "every variable" if variable == ALL else spoken(variable)
    return Chart(
        name="variance-shares",
        title=f"Share of {the_shock(shock)} in the variance of {subject} on impact",
        sentence=(
            f"{swept.setting} {shock} truly explains {now['truth'].iloc[0]:.0f}% of the variance "
            f"of {spoken(now['variable'].iloc[0])}. The median estimate is "
            f"{_medians(now, experiment, '{:.0f}%'.format)}."
        ),
        figure=Figure(panels, swept.parameter.label, "Percent of variance", _columns(table)),
        table=table,
        code=swept.script(code_for("variance_share", variable)),
        footnote=swept.footnote,
    )


def _in_percent(shares: pd.DataFrame) -> pd.DataFrame:
    return shares.assign(**{name: 100 * shares[name] for name in ["truth", *ESTIMATE_COLUMNS]})


def _by_horizon(
    table: pd.DataFrame,
    experiment: Experiment,
    units: str,
    y_range: tuple[float, float] | None = None,
) -> Figure:
    panels = band_panels(table, "horizon", experiment, y_range=y_range)
    return Figure(panels, experiment.units().horizon, units, _columns(table))


def _columns(table: pd.DataFrame) -> int | None:
    """Side by side, the panels of one variable are tall enough to show a bias."""
    estimators = table["estimator"].nunique()
    return min(estimators, 4) if estimators > 1 else None


def _focus(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that the sentence reads."""
    return rows_for(table, main_variable(tuple(table["variable"].unique())))


def _read_impact(rows: pd.DataFrame, experiment: Experiment) -> str:
    impact = rows[rows["horizon"] == 0].set_index("estimator")
    written = experiment.units(impact["variable"].iloc[0]).amount
    reading = (
        f"The true impact on {spoken(impact['variable'].iloc[0])} is "
        f"{written(impact['truth'].iloc[0])}. The median estimate is "
        f"{_medians(impact, experiment, written)}."
    )
    everyone, impact = len(impact), impact[~is_imposed(impact["lower_95"], impact["upper_95"])]
    if impact.empty:
        return reading
    other = "other " * (len(impact) < everyone)
    unsure = int(((impact["lower_95"] < _ROUNDING) & (impact["upper_95"] > -_ROUNDING)).sum())
    if len(impact) == 1:
        bands = f"The {other}95% band {'includes' if unsure else 'excludes'} zero"
    elif unsure in (0, len(impact)):
        bands = f"Every {other}95% band {'includes' if unsure else 'excludes'} zero"
    else:
        bands = f"The 95% band includes zero for {unsure} of the {len(impact)} {other}estimators"
    return f"{reading} {bands} on impact."


def _medians(rows: pd.DataFrame, experiment: Experiment, written: Callable[[float], str]) -> str:
    imposed = is_imposed(rows["lower_95"], rows["upper_95"])
    return span_or_imposed(rows["median"], imposed, experiment.names, written)


def _read_bias(rows: pd.DataFrame, experiment: Experiment) -> str:
    misses = (rows["median"] - rows["truth"]).abs().groupby(rows["estimator"], sort=False).mean()
    units = experiment.units(rows["variable"].iloc[0])
    distance = span(misses, experiment.names, units.distance)
    return (
        f"On average over these horizons, the median misses the true response of "
        f"{spoken(rows['variable'].iloc[0])} by {distance}."
    )


def _read_sums(table: pd.DataFrame, name: str) -> str:
    last = table[table["lag"] == table["lag"].max()]
    identity = (last["variable"] == last["other"]).astype(float)
    worst = last.loc[(last["truth"] - identity).abs().idxmax()]
    element = f"{spoken(worst['variable'])} on {spoken(worst['other'])}"
    corrects = (table["sd"] > 1e-12).any() or (last["median"] != identity).any()
    estimate = (
        f"The median estimate is {worst['median']:z.2f}."
        if corrects
        else f"{name} has no moving average, so its responses keep to the identity."
    )
    return (
        f"A VAR assumes that these sums stay at the identity. For {element}, the true sum by lag "
        f"{worst['lag']} is {worst['truth']:z.2f} rather than "
        f"{identity[worst.name]:.0f}. {estimate}"
    ).replace(" -", " −")
