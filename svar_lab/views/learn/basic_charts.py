"""The charts of the first lesson, all in the CEV economy."""

from dataclasses import replace

import numpy as np

import svar_core as sv
from svar_core.figures import MUTED, Figure, Line, Look, Panel
from svar_core.text import horizon_title
from svar_lab.exports.python import call, script
from svar_lab.kit import Chart
from svar_lab.kit.wording import signed
from svar_lab.views.learn.charts import OTHER, VAR, hours_of, lesson_experiment, on_impact
from svar_lab.views.learn.course import ChartRequest

_ECONOMY = "rbc-cev"
_MADE = f"economy = {call('sv.economy', _ECONOMY)}"
_HORIZON = 40
_HOURS = ("hours", "technology")


def sample(request: ChartRequest) -> Chart:
    draw = request.values["draw"]
    series = sv.economy(_ECONOMY).simulate(draw=draw)
    panels = [
        Panel(title, [Line(series.index, series[name], "", VAR)], y_range=(-limit, limit))
        for name, title, limit in [
            ("productivity", "Productivity growth", 3),
            ("hours", "Hours", 16),
        ]
    ]
    low, high = signed(series["hours"].min(), 1), signed(series["hours"].max(), 1)
    return Chart(
        name="sample",
        title=f"Sample {draw}: {len(series)} quarters of a model economy",
        sentence=f"Growth jumps about, while hours drift slowly, from {low}% to {high}%.",
        figure=Figure(panels, "Quarter", "Percent, from the usual value", 1),
        table=series.reset_index(),
        code=script(_MADE, f"table = economy.simulate(draw={draw}).reset_index()"),
    )


def forecast(request: ChartRequest) -> Chart:
    lags, series = request.values["lags"], sv.economy(_ECONOMY).simulate()
    residual = sv.estimate(series, "long-run", lags=lags).residuals["hours"]
    table = series[["hours"]].assign(residual=residual).dropna().reset_index()
    table["forecast"] = table["hours"] - table["residual"]
    at = table["period"]
    paths = [
        Line(at, table["hours"], "Hours", Look(MUTED)),
        Line(at, table["forecast"], "Forecast", VAR),
    ]
    panels = [
        Panel("Hours, and their forecast a quarter earlier", paths, y_range=(-5, 11)),
        Panel("Residual", [Line(at, table["residual"], "", OTHER)], y_range=(-4, 4)),
    ]
    share = 1 - table["residual"].var() / table["hours"].var()
    return Chart(
        name="forecast",
        title="A VAR's forecasts of hours, and what they miss",
        sentence=(
            f"With {lags} lag{'s' * (lags > 1)}, the VAR foresees {share:.0%} of the variance of "
            f"hours. A typical surprise is {table['residual'].std():.2f} points."
        ),
        figure=Figure(
            [replace(one, x_range=(0, len(series))) for one in panels], "Quarter", "Percent", 1
        ),
        table=table,
        code=script(
            _MADE,
            "series = economy.simulate()",
            f"residual = sv.estimate(series, 'long-run', lags={lags}).residuals['hours']",
            "table = series[['hours']].assign(residual=residual).dropna().reset_index()",
            "table['forecast'] = table['hours'] - table['residual']",
        ),
    )


def true_responses(request: ChartRequest) -> Chart:
    size = request.values["size"]
    paths = size * sv.economy(_ECONOMY).irf(_HORIZON)
    shocks = [
        ("technology", "Technology", VAR),
        ("labour_tax", "Labour tax", OTHER._replace(dash="dash")),
    ]
    panels = [
        Panel(
            variable.capitalize(),
            [
                Line(paths.index, paths[variable, one], name, look, width=3)
                for one, name, look in shocks
            ],
            y_range=(-2, 2),
        )
        for variable in ("productivity", "hours")
    ]
    technology, tax = paths["hours"].iloc[0]
    return Chart(
        name="true-responses",
        title="True responses to the two shocks",
        sentence=(
            f"On impact, the technology shock moves hours by {signed(technology)}% and the tax "
            f"shock by {signed(tax)}%."
        ),
        figure=Figure(panels, horizon_title(), "Percent"),
        table=paths.stack("shock").reset_index(),
        code=script(
            _MADE, f"table = ({size!r} * economy.irf({_HORIZON})).stack('shock').reset_index()"
        ),
        footnote="Size 1 is one standard deviation. Productivity is cumulated to its level.",
    )


def unmixing(request: ChartRequest) -> Chart:
    angle = request.values["angle"]
    table = sv.rotated_responses(sv.economy(_ECONOMY), angle, _HORIZON)["hours"]
    table = table.assign(both=np.hypot(table["shock 1"], table["shock 2"])).reset_index()
    at, first = table["horizon"], table.iloc[0]
    stories = [
        Line(at, table["shock 1"], "Shock 1", VAR, width=3),
        Line(at, table["shock 2"], "Shock 2", OTHER._replace(dash="dash"), width=3),
    ]
    both = Line(at, table["both"], "Joint size", Look(MUTED), width=3)
    panels = [
        Panel("The story", stories, y_range=(-1, 1)),
        Panel("What data show", [both], y_range=(-1, 1)),
    ]
    return Chart(
        name="unmixing",
        title="Response of hours to two candidate shocks",
        sentence=(
            f"At {angle:g}°, shock 1 moves hours by {signed(first['shock 1'])}% on impact and "
            f"shock 2 by {signed(first['shock 2'])}%. Together they make surprises of "
            f"{first['both']:.2f}%, as at every angle."
        ),
        figure=Figure(panels, horizon_title(), "Percent"),
        table=table,
        code=script(
            _MADE,
            f"table = sv.rotated_responses(economy, {angle!r}, {_HORIZON})['hours']",
            "table = table.assign(both=(table**2).sum(axis=1) ** 0.5).reset_index()",
        ),
        footnote="The joint size is the square root of the sum of the two squared responses.",
    )


def one_estimate(request: ChartRequest) -> Chart:
    economy, draw = sv.economy(_ECONOMY), request.values["draw"]
    fit = sv.estimate(economy.simulate(draw=draw), "long-run")
    table = fit.irf(_HORIZON)[_HOURS].to_frame("estimate")
    table = table.assign(truth=economy.irf(_HORIZON)[_HOURS]).reset_index()
    at, first = table["horizon"], table.iloc[0]
    lines = [Line(at, table["estimate"], "Estimate", VAR, "centre"), Line.truth(at, table["truth"])]
    return Chart(
        name="one-estimate",
        title=f"Response of hours to a technology shock, from sample {draw}",
        sentence=(
            f"This sample puts the impact at {signed(first['estimate'])}%. The truth is "
            f"{signed(first['truth'])}%."
        ),
        figure=Figure([Panel("", lines, y_range=(-0.9, 1.1))], horizon_title(), "Percent"),
        table=table,
        code=script(
            _MADE,
            f"fit = sv.estimate(economy.simulate(draw={draw}), 'long-run')",
            f"table = fit.irf({_HORIZON})[{_HOURS!r}].to_frame('estimate')",
            f"table = table.assign(truth=economy.irf({_HORIZON})[{_HOURS!r}]).reset_index()",
        ),
        footnote=f"A VAR with {fit.lags} lags. The shock is of one standard deviation.",
    )


def many_estimates(request: ChartRequest) -> Chart:
    experiment = lesson_experiment(_ECONOMY, ["long-run"], horizon=_HORIZON, **request.values)
    # The population estimate waits for a later lesson.
    _, chart = hours_of(replace(request, revealed=False), experiment, (-0.9, 1.1))
    one = on_impact(chart["table"])
    return Chart(
        **chart,
        sentence=(
            f"On impact the truth is {signed(one['truth'])}% and the median "
            f"{signed(one['median'])}%. The middle 68% of the estimates run from "
            f"{signed(one['lower_68'])}% to {signed(one['upper_68'])}%."
        ),
    )
