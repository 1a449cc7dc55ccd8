"""How often each kind of band holds the truth, what it looks like on average, and who misses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.experiments.displays import coverage_layers, coverage_range
from svar_core.figures import NEUTRAL, Band, Figure, Intervals, Layer, Line, Look, Panel
from svar_core.figures.unbounded import range_around
from svar_core.text import when
from svar_lab.exports.python import pick_rows
from svar_lab.kit import Chart, NothingToShowError, Part, Text, Visit
from svar_lab.kit.wording import Units, cumulation, is_imposed, span, spoken, the_shock
from svar_lab.studies.controls import AT_HORIZON
from svar_lab.studies.variables import ask_variable, rows_for
from svar_lab.views.bands.controls import CoverageStudy

MISS_COLOUR = "#e0451f"
_NAMES = {name: method.label for name, method in sv.BAND_METHODS.items()}
_ZERO_WIDTH = 1e-10


def coverage(visit: Visit, study: CoverageStudy) -> list[Part]:
    variable = ask_variable(visit, study.experiment)
    summary, findings = study.run(visit)
    columns = ["coverage", "coverage_se", "too_high", "too_low", "width", "draws"]
    table, code = _selected(study, summary, variable, columns)
    level = study.bands["level"]
    within = coverage_range(table, level)
    panels = [
        Panel(name, coverage_layers(rows, level, study.look, study.estimator_name), y_range=within)
        for name, rows in _by_method(table)
    ]
    chart = Chart(
        name="coverage",
        title=(
            f"How often a {study.level} band holds the true response of {spoken(variable)} to "
            f"{the_shock(study.experiment.economy.shocks[0])}"
        ),
        sentence=_read_coverage(table, study),
        figure=Figure(panels, study.experiment.units(variable).horizon, "Percent of samples", 4),
        table=table,
        code=code,
        footnote=study.footnote(findings),
    )
    return [chart, _explained(study)]


def average_bands(visit: Visit, study: CoverageStudy) -> list[Part]:
    variable = ask_variable(visit, study.experiment)
    summary, findings = study.run(visit)
    band = ["lower", "upper", "width"]
    columns = ["truth", "mean", *band, *(f"true_{name}" for name in band)]
    table, code = _selected(study, summary, variable, columns)
    units = study.experiment.units(variable)
    spread = f"Where {study.level} of the estimates fall"
    panels = []
    for name, rows in _by_method(table):
        at = rows["horizon"]
        drawn = [
            Band(at, rows["true_lower"], rows["true_upper"], spread, NEUTRAL, 0.25),
            *(
                Line(at, rows[edge], "Average band", Look(study.look.colour, "dash"), width=2.5)
                for edge in ("upper", "lower")
            ),
            Line(at, rows["mean"], "Mean estimate", Look(study.look.colour)),
            Line.truth(at, rows["truth"]),
        ]
        panels.append(Panel(name, drawn, scale="response"))
    chart = Chart(
        name="average-bands",
        title=f"The average {study.level} band for {spoken(variable)} and the estimates' spread",
        sentence=_read_widths(table, units),
        figure=Figure(panels, units.horizon, units.level, 4),
        table=table,
        code=code,
        footnote=f"{study.footnote(findings)} {cumulation(study.experiment.economy, [variable])}",
    )
    return [chart, _explained(study)]


def sample_by_sample(visit: Visit, study: CoverageStudy) -> list[Part]:
    variable = ask_variable(visit, study.experiment)
    at, last = visit.toolbar.ask(AT_HORIZON), study.experiment.design["horizon"]
    study = CoverageStudy(study.experiment.with_design(horizon=max(at, last)), study.bands)
    _, findings = study.run(visit)
    intervals = findings.intervals
    table = intervals[(intervals["variable"] == variable) & (intervals["horizon"] == at)]
    if table.empty:
        raise NothingToShowError("None of the first samples has a band. Try another seed.")
    low, high = min(table["lower"].min(), *table["truth"]), max(*table["upper"], *table["truth"])
    if endless := np.isinf(high - low):
        low, high = range_around(table["estimate"].quantile([0.05, 0.95]), table["truth"])
    margin = (high - low) / 30 if high - low > _ZERO_WIDTH else 1
    within = {edge: table[edge].clip(low - margin, high + margin) for edge in ("lower", "upper")}
    panels = [
        Panel(
            f"{name}: {(~rows['covered']).sum()} missed",
            _strip(rows.sort_values("estimate")),
            y_range=(0, len(rows) + 1),
            x_range=(low - margin, high + margin),
        )
        for name, rows in _by_method(table.assign(**within))
    ]
    units = study.experiment.units(variable)
    shown = table["draw"].max() + 1
    chart = Chart(
        name="intervals",
        title=f"Each sample's {study.level} interval for {spoken(variable)} {when(at)}",
        sentence=_read_misses(table, study) + " Unbounded sets run off the chart." * int(endless),
        figure=Figure(panels, units.level, "Samples, by their estimate", 4),
        table=table,
        code=study.script("table = result.intervals()", pick_rows(variable=variable, horizon=at)),
        footnote=f"The first {shown} of " * int(shown < findings.draws) + study.footnote(findings),
    )
    return [chart, _explained(study)]


def _selected(
    study: CoverageStudy, summary: pd.DataFrame, variable: str, columns: list[str]
) -> tuple[pd.DataFrame, str]:
    """One variable's rows of the summary, and the script that gives them."""
    columns = ["method", "variable", "horizon", *columns]
    code = study.script(f"table = result.summary()[{columns}]", pick_rows(variable=variable))
    return rows_for(summary, variable)[columns], code


def _by_method(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for method, rows in table.groupby("method", sort=False):
        yield _NAMES[str(method)], rows


def _explained(study: CoverageStudy) -> Text:
    kinds = (sv.BAND_METHODS[name] for name in study.bands["methods"])
    lines = "\n".join(f"- **{kind.label}.** {kind.explanation}" for kind in kinds)
    return Text("How these bands are made", lines, markdown=True)


def _strip(rows: pd.DataFrame) -> list[Layer]:
    """The hits, the misses, which are also crossed, and the truth."""
    rows = rows.assign(place=np.arange(1.0, len(rows) + 1))
    kinds = [
        (rows[rows["covered"]], "Holds the truth", Look(NEUTRAL.tint(0.7)), 1.5, 3),
        (rows[~rows["covered"]], "Misses", Look(MISS_COLOUR, marker="x"), 2.25, 7),
    ]
    drawn: list[Layer] = []
    for some, name, look, width, size in kinds:
        at, lower, centre, upper = some[["place", "lower", "estimate", "upper"]].to_numpy().T
        if len(some):
            drawn.append(
                Intervals(
                    at, lower, centre, upper, name, look, horizontal=True, width=width, size=size
                )
            )
    return [*drawn, Line.truth([rows["truth"].iloc[0]] * 2, [0, len(rows) + 1])]


def _read_coverage(table: pd.DataFrame, study: CoverageStudy) -> str:
    def percent(share: float) -> str:
        return f"{100 * share:.0f}%"

    first = int(min(table["horizon"][table["width"] > _ZERO_WIDTH], default=0))
    rates = table[table["horizon"] == first].set_index("method")["coverage"]
    words = f"{when(first).capitalize()} the coverage is {span(rates, _NAMES, percent)}."
    if first:
        words = f"The impact is fixed by assumption. {words}"
    level, worst = study.bands["level"], table.loc[table["coverage"].idxmin()]
    # The error under the promise itself, since an observed rate of 0 or 1 has none.
    if level - worst["coverage"] <= 2 * np.sqrt(level * (1 - level) / worst["draws"]):
        return f"{words} Nowhere does it fall short of {study.level} beyond Monte Carlo error."
    side = "above" if worst["too_high"] > worst["too_low"] else "below"
    name, at = _NAMES[str(worst["method"])], int(worst["horizon"])
    if at == first:
        return f"{words} When the {name} band misses, it mostly lies {side} the truth."
    return (
        f"{words} It falls to {percent(float(worst['coverage']))} for {name} {when(at)}, where "
        f"the bands that miss mostly lie {side} the truth."
    )


def _read_widths(table: pd.DataFrame, units: Units) -> str:
    varying = table[table["true_width"] > _ZERO_WIDTH]
    if varying.empty:
        return "Every sample gives the same estimate, so there is no spread to compare a band with."
    at = int(varying["horizon"].min())
    rows = varying[varying["horizon"] == at].set_index("method")
    truth, low, high = map(units.amount, rows.iloc[0][["truth", "true_lower", "true_upper"]])
    if (rows := rows.dropna(subset="width")).empty:
        return "Every sample's set is unbounded, so there is no average band to draw."
    ratios = span(rows["width"] / rows["true_width"], _NAMES, "{:.0%}".format)
    return (
        f"{when(at).capitalize()} the truth is {truth} and the grey interval runs from {low} to "
        f"{high}. The average band's width, as a share of that, is {ratios}."
    )


def _read_misses(table: pd.DataFrame, study: CoverageStudy) -> str:
    if is_imposed(table["lower"], table["upper"]).all():
        holds = "is zero too" if table["covered"].all() else "is not, so every sample misses it"
        return f"This response is zero by assumption. The truth {holds}. Try a later horizon."
    by_method = (~table["covered"]).groupby(table["method"], sort=False)
    shown = int(by_method.size().max())
    expected = (1 - study.bands["level"]) * shown
    return (
        f"An honest band would miss the truth in about {expected:.0f} of these {shown} samples. "
        f"The number of misses is {span(by_method.sum(), _NAMES, str)}."
    )
