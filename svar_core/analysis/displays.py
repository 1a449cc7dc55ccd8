"""What the charts and the reader's tables of fits, bands and analyses are made from."""

import math
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import pandas as pd

from svar_core import labels
from svar_core.analysis.axis_words import Origin, analysis_words, calendar_of, style_of
from svar_core.analysis.scaling import UNIT, Unit, position_of, read_sizes
from svar_core.errors import EstimationError, OptionError, SvarError
from svar_core.figures.estimates import Estimates, grouped
from svar_core.figures.looks import told_apart
from svar_core.figures.plotted import Request
from svar_core.tables import Table
from svar_core.tables.layouts import Horizons, furthest

if TYPE_CHECKING:
    from svar_core.analysis.bands import Bands
    from svar_core.analysis.description import Analysis
    from svar_core.analysis.fit import Fit
    from svar_core.analysis.results import AnalysisResults

CHARTED = {
    "responses": "responses",
    "variance": "variance_decomposition",
    "history": "historical_decomposition",
    "shocks": "shocks",
}
"""For each kind of chart, the table of an analysis that it draws."""


def fit_estimates(fit: "Fit", request: Request) -> Estimates:
    if request.simultaneous:
        raise OptionError("A fit has no bands. Plot fit.bands() instead.", "simultaneous")
    if request.kind == "responses":
        table = _responses(fit, request)
    elif request.kind == "variance":
        table = labels.in_rows(fit.fevd(request.reach), "estimate")
    elif request.kind == "history":
        table = _over_time(fit.historical_decomposition(), "series")
    else:
        fit._sample("series of shocks")
        table = _over_time(fit.shocks, "value")
    return _one(table, fit._origin, request.unit)


def band_estimates(bands: "Bands", request: Request) -> Estimates:
    statistics = {"responses": "response", "variance": "variance_share"}
    if request.kind not in statistics:
        raise OptionError(f"There are no bands for the {request.kind}. Plot the fit.", "kind")
    table = bands.summary(statistics[request.kind], request.unit, request.simultaneous)
    return _one(table, bands._origin, request.unit, bands.level)


def result_estimates(results: "AnalysisResults", request: Request) -> Estimates:
    asked = {"unit": request.unit, "simultaneous": request.simultaneous}
    if changes := {name: value for name, value in asked.items() if value}:
        results = replace(results, analysis=results.analysis.replace(**changes))
    estimates = analysis_estimates(results.analysis, results.table(CHARTED[request.kind]))
    if estimates.table.empty:
        reasons = " ".join(results.problems.values())
        raise EstimationError(
            f"No estimator of this analysis has {request.kind} to show. {reasons}"
        )
    return estimates


def analysis_estimates(analysis: "Analysis", table: pd.DataFrame) -> Estimates:
    """For any table of its results. A page keeps those, and not the fits."""
    looks = told_apart(one.method.look for one in analysis.estimators)
    styles = {
        one.label: style_of(one, analysis.level)._replace(look=look)
        for one, look in zip(analysis.estimators, looks, strict=True)
    }
    data = analysis.prepared
    calendar = calendar_of(data.frame.index, as_text=True) if "period" in table else None
    sizes = _sizes(table, analysis.unit)
    return Estimates(table, styles, analysis_words(data), sizes=sizes, calendar=calendar)


def fit_table(fit: "Fit", horizons: Horizons = None, digits: int = 3) -> Table:
    estimates = fit_estimates(fit, Request(horizon=furthest(horizons)))
    notes = [f"{fit.lags} lag{'s' * (fit.lags != 1)}, {_sample(fit._origin)}.", *fit.notes]
    return estimates.response_table(_title(fit._origin), horizons, digits, notes)


def band_table(bands: "Bands", horizons: Horizons = None, digits: int = 3) -> Table:
    draws = f", {bands.draws:,} draws" * bool(bands.draws)
    notes = [f"Bands: {bands.method.label}{draws}, {_sample(bands._origin)}.", *bands.notes]
    estimates = band_estimates(bands, Request())
    return estimates.response_table(_title(bands._origin), horizons, digits, notes)


def result_table(results: "AnalysisResults", horizons: Horizons = None, digits: int = 3) -> Table:
    estimates = result_estimates(results, Request())
    return estimates.response_table("Responses", horizons, digits, results.notes)


def _responses(fit: "Fit", request: Request) -> pd.DataFrame:
    """Responses alone may not reach the usual horizon, which then halves until they do."""
    horizon = request.reach
    while True:
        try:
            return fit.summary(horizon, request.unit)
        except SvarError:
            if request.horizon is not None or not horizon:
                raise
            horizon //= 2


def _one(table: pd.DataFrame, origin: Origin, unit: Unit, level: float | None = None) -> Estimates:
    label = origin.estimator.label
    table = table.assign(estimator=label)
    return Estimates(
        table,
        {label: style_of(origin.estimator, level)},
        origin.words,
        sizes=_sizes(table, unit),
        calendar=calendar_of(origin.periods) if "period" in table else None,
    )


def _sizes(table: pd.DataFrame, unit: Unit) -> dict[str, str]:
    """Read from the responses: a flip turns the amount, and a shock that leaves the variable alone
    is not scaled.
    """
    if not unit or not {"horizon", "estimate", "shock"} <= set(table):
        return {}
    found = {}
    for _, rows in grouped(table[table["horizon"] == 0], "estimator"):
        shocks, variables = list(rows["shock"].unique()), list(table["variable"].unique())
        try:
            sizes = sorted(read_sizes(unit, variables), key=lambda one: bool(one.shock))
        except OptionError:  # An observed shock, which is no variable of the table.
            return dict.fromkeys(shocks, f"of the size {UNIT.check(unit)}")
        for size, row in product(sizes, rows.itertuples()):
            named = not size.shock or position_of(size.shock, shocks) == shocks.index(row.shock)
            if named and row.variable == size.variable and abs(row.estimate / size.amount) > 1e-9:
                amount = math.copysign(size.amount, row.estimate)
                found[row.shock] = f"that {size._replace(amount=amount).words}"
    return found


def _over_time(wide: pd.DataFrame, value: str) -> pd.DataFrame:
    table = wide.columns.repeat(len(wide)).to_frame(index=False)
    return table.assign(
        period=list(wide.index) * wide.shape[1], **{value: wide.to_numpy().T.ravel()}
    )


def _title(origin: Origin) -> str:
    return f"Responses: {origin.estimator.method.label}"


def _sample(origin: Origin) -> str:
    if origin.economy is not None:
        return f"from the exact moments of {origin.economy.family.label}"
    periods, dates = origin.periods, origin.dates
    span = f", {dates[0]} to {dates[-1]}" if dates is not None else ""
    return f"on {len(periods):,} observations{span}"
