"""The lessons' live charts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.economies.rotation import rotated_responses
from svar_core.figures import MUTED, NEUTRAL, Area, Axis, Bars, Figure, Intervals, Line, Look, Panel
from svar_core.text import horizon_title, listed
from svar_lab.exports.python import call, pick_rows, script
from svar_lab.kit import Chart
from svar_lab.kit.wording import decimals, signed
from svar_lab.studies.charts import SHADING, band_panels, bar_labels
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.model.family import economy_code
from svar_lab.studies.summaries import Summary, summarise
from svar_lab.views.learn.course import ChartRequest

DRAWS = 500
LONG_RUN = 400
"""A horizon by which the responses have settled."""
VAR, OTHER = (Look(sv.ESTIMATORS[name].look.colour) for name in ("long-run", "cev-nw"))


def rotation(request: ChartRequest) -> Chart:
    economy, angle = sv.economy("rbc-cev"), request.values["angle"]
    table = rotated_responses(economy, angle, LONG_RUN)["productivity"]
    true = economy.irf(LONG_RUN)["productivity"]
    panels = []
    for shock, true_shock in zip(table, true, strict=True):
        drawn = [Line(table.index, table[shock], "Candidate", Look(VAR.tint(0.75)), width=6)]
        if request.revealed:
            drawn.append(Line.truth(true.index, true[true_shock]))
        panels.append(Panel(str(shock).capitalize(), drawn, y_range=(-1.05, 1.05)))
    first, last = table["shock 2"].iloc[[0, -1]]
    return Chart(
        name="rotation",
        title="Response of productivity to two candidate shocks",
        sentence=(
            f"At {angle:g}°, shock 2 moves productivity by {signed(first)}% on impact and by "
            f"{signed(last)}% a century later."
        ),
        figure=Figure(panels, horizon_title(), "Percent"),
        table=table.reset_index(),
        code=script(
            f"responses = {call('sv.rotated_responses', economy_code(economy), angle, LONG_RUN)}",
            "table = responses['productivity'].reset_index()",
        ),
        footnote="Exact responses in the CEV economy: there is no sampling error here.",
    )


def residual_sum(request: ChartRequest) -> Chart:
    lags, element = request.values["lags"], ("productivity", "productivity")
    fit = sv.estimate(sv.economy("rbc-cev"), "long-run", lags=lags)
    table = fit.true_moving_average()[element].to_frame("term")
    table = table.assign(sum=table["term"].cumsum()).reset_index()
    terms = table.iloc[1:]
    each = Area(terms["lag"], terms["term"], "", VAR.colour)
    panels = [Panel("Each term, from lag 1", [each], y_range=(-0.01, 0.02), y_axis=Axis(step=0.01))]
    sentence = f"With {lags} lag{'s' * (lags > 1)} in the VAR, no term is larger than "
    sentence += f"{np.ceil(1000 * terms['term'].abs().max()) / 1000:.3f}."
    if request.revealed:
        ends = table["lag"].iloc[[0, -1]]
        drawn = [
            Line.truth(table["lag"], table["sum"], "True sum"),
            Line(ends, [1, 1], "What the VAR assumes", Look(MUTED, "dash")),
        ]
        panels.append(Panel("Their running sum, from 1", drawn, y_range=(0.9, 1.7)))
        sentence += f" All of them together make {fit.true_moving_average_sum.loc[element]:.2f}."
    return Chart(
        name="residual-sum",
        title="Past surprises left in the productivity residual",
        sentence=sentence,
        figure=Figure(panels, "Lag, in quarters", "Coefficient"),
        table=table,
        code=script(
            f"fit = sv.estimate(sv.economy('rbc-cev'), 'long-run', lags={lags})",
            f"table = fit.true_moving_average()[{element!r}].to_frame('term')",
            "table = table.assign(sum=table['term'].cumsum()).reset_index()",
        ),
        footnote="The top left element of D(L), from the CEV economy's exact moments.",
    )


def two_biases(request: ChartRequest) -> Chart:
    experiment = lesson_experiment("rbc-cev", ["long-run"], **request.values)
    impact, chart = hours_of(request, experiment, (-0.7, 0.9))
    one = impact.iloc[0]
    split = (
        f" The error is {signed(one['population'] - one['truth'])} from truncation and "
        f"{signed(one['median'] - one['population'])} from the short sample."
    )
    return Chart(**chart, sentence=_median_and_truth(one) + split * request.revealed)


def bandwidth(request: ChartRequest) -> Chart:
    return _centre_and_width(request, lesson_experiment("rbc-ckm", ["lsf"], **request.values))


def differences(request: ChartRequest) -> Chart:
    design = {"hours": "quasi-difference", **request.values}
    return _centre_and_width(request, lesson_experiment("rbc-ckm", ["long-run"], **design))


def moving_averages(request: ChartRequest) -> Chart:
    estimators = ["long-run", "varma", "subspace"] if request.revealed else ["long-run"]
    experiment = lesson_experiment("rbc-km-ckm", estimators, **request.values)
    impact, chart = hours_of(request, experiment, (-0.5, 1.4))
    medians = listed(
        f"{signed(impact['median'][label])}% for {name}" for label, name in experiment.names.items()
    )
    true = signed(impact["truth"].iloc[0])
    return Chart(**chart, sentence=f"The true impact is {true}%. The median is {medians}.")


def confounders(request: ChartRequest) -> Chart:
    economy = sv.economy("toy-low-frequency", **request.values)
    estimators = ["max-share", "spectral", "nams"]
    experiment = lesson_experiment(economy, estimators, sample_size=250, horizon=0)
    summary = _run(request, experiment, "shock_correlation")
    table = summary.table("shock_correlation")
    medians = table.pivot(index="estimator", columns="shock", values="median").loc[estimators]
    names = ["Max-share", "Spectral", "NAMS"]
    colours = [look.colour for look in experiment.looks.values()]
    own, other = medians["technology"], medians["non_technology"]
    drawn = [
        Bars(names, own, "With technology", colours, labels=bar_labels(own, decimals)),
        Bars(
            names,
            other,
            "With the confounder",
            NEUTRAL.colour,
            "/",
            labels=bar_labels(other, decimals),
        ),
    ]
    panel = Panel("", drawn, y_range=(-0.1, 1.08))
    each = listed(map("{:.2f} for {}".format, own, names))
    return Chart(
        name="confounders",
        title="What the estimated shock is made of",
        sentence=f"Its median correlation with true technology is {each}.",
        figure=Figure([panel], "", "Correlation"),
        table=table,
        code=experiment.script(
            "table = study.summary('shock_correlation')", keep=["shock_correlation"]
        ),
        footnote=experiment.footnote(summary),
    )


def bands(request: ChartRequest) -> Chart:
    design = {**request.values, "draws": 100, "bootstrap_draws": 100, "horizon": 0}
    table = request.visit.run(sv.plan_coverage("rbc-ckm", "long-run", **design), _bands_of_hours)
    drawn = [
        _intervals(table[table["covered"]], "Holds the truth", VAR),
        _intervals(table[~table["covered"]], "Misses it", OTHER._replace(marker="x")),
        Line.truth([0, design["draws"] + 1], table["truth"].iloc[[0, 0]]),
    ]
    return Chart(
        name="bands",
        title="One 95% band a sample, for the impact on hours",
        sentence=(
            f"With {design['sample_size']:,} quarters, {table['covered'].sum()} of {len(table)} "
            f"bands hold the truth. Their average width is "
            f"{(table['upper'] - table['lower']).mean():.2f} points."
        ),
        figure=Figure([Panel("", drawn, y_range=(-2, 3))], "Sample", "Percent"),
        table=table,
        code=script(
            f"result = {call('sv.coverage', 'rbc-ckm', 'long-run', **design)}",
            "table = result.intervals()",
            pick_rows(variable="hours"),
        ),
        footnote=f"CKM economy. Percentile bands from {design['bootstrap_draws']} bootstrap draws.",
    )


def on_impact(table: pd.DataFrame, estimator: str | None = None) -> pd.Series:
    """That row of a chart of responses, with the median's `error`. By default the first one's."""
    rows = table[table["horizon"] == 0].set_index("estimator")
    row = rows.loc[estimator or rows.index[0]]
    return pd.Series({**row, "error": row["median"] - row["truth"]})


def _bands_of_hours(result: sv.Coverage) -> pd.DataFrame:
    return result.intervals().query("variable == 'hours'")


def _intervals(rows: pd.DataFrame, name: str, look: Look) -> Intervals:
    return Intervals(rows["draw"] + 1, rows["lower"], rows["estimate"], rows["upper"], name, look)


def lesson_experiment(
    economy: str | sv.Economy, estimators: Sequence[str], **design: Any
) -> Experiment:
    usual = {"sample_size": 180, "draws": DRAWS, "horizon": 20}
    return Experiment(sv.economy(economy), tuple(map(sv.estimator, estimators)), usual | design)


def _run(request: ChartRequest, experiment: Experiment, statistic: str) -> Summary:
    """Without the study's notes, which would run ahead of the lesson."""
    return request.visit.run(experiment.plan(statistic), summarise, statistic)


def hours_of(
    request: ChartRequest, experiment: Experiment, y_range: tuple[float, float]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The impact by estimator, and all of a chart but its sentence. The axes keep still."""
    summary = _run(request, experiment, "response")
    table = summary.table().query("variable == 'hours'")
    shown = table if request.revealed else table.assign(population=np.nan)
    panels = band_panels(shown, "horizon", experiment, y_range=y_range)
    if len(experiment.estimators) == 1:
        panels = [replace(panel, title="") for panel in panels]
    chart = {
        "name": "responses",
        "title": "Response of hours to a technology shock",
        "figure": Figure(panels, horizon_title(), "Percent"),
        "table": table,
        "code": experiment.script("table = study.summary().query('variable == \"hours\"')"),
        "footnote": f"{experiment.economy.family.label}. {experiment.footnote(summary)} {SHADING}",
    }
    return table[table["horizon"] == 0].set_index("estimator"), chart


def _median_and_truth(impact: pd.Series) -> str:
    true, median = signed(impact["truth"]), signed(impact["median"])
    return f"On impact the truth is {true}% and the median {median}%."


def _centre_and_width(request: ChartRequest, experiment: Experiment) -> Chart:
    impact, chart = hours_of(request, experiment, (-1.8, 2.3))
    one = impact.iloc[0]
    spread = (
        f" The estimates have a standard deviation of {one['sd']:.2f} and a root mean squared "
        f"error of {one['rmse']:.2f}."
    )
    return Chart(**chart, sentence=_median_and_truth(one) + spread)
