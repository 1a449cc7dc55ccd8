"""The lessons on local projections and on weak instruments."""

from dataclasses import replace

import pandas as pd

import svar_core as sv
from svar_core.figures import MUTED, NEUTRAL, Bars, Figure, Line, Look, Panel
from svar_core.text import horizon_title
from svar_lab.exports.python import Code, call, pick_rows
from svar_lab.kit import Chart
from svar_lab.kit.wording import signed
from svar_lab.studies.charts import SHADING, band_panels, bar_labels
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.summaries import summarise
from svar_lab.views.learn.charts import lesson_experiment, on_impact
from svar_lab.views.learn.course import ChartRequest, Puzzle
from svar_lab.views.learn.lesson import Guess, Lesson
from svar_lab.views.learn.sliders import slider

AT = 16
"""The horizon at which the projection and the VAR are read."""
_VARIABLE = "output"
_BANDS = {"proxy": "anderson-rubin", "local-projection": "lag-augmented"}
_SHORT = {"proxy": "VAR", "local-projection": "Projection"}
_LAGS = slider("lags", 1, 1, 10, 1)
_STRENGTH = slider("strength", 1, 0.02, 1, 0.02, "Strength")
_KEYS = ["estimator", "variable", "horizon"]


def _responses(request: ChartRequest, experiment: Experiment) -> pd.DataFrame:
    table = request.visit.run(experiment.plan(), summarise, "response").table()
    return table[table["variable"] == _VARIABLE]


def _tested(result: sv.Coverage) -> pd.DataFrame:
    return result.summary().assign(unbounded=result.unbounded.item() / result.draws)


def _with_coverage(request: ChartRequest, experiment: Experiment) -> tuple[pd.DataFrame, str]:
    """The responses of output, with how their bands fared once that is revealed, and the script."""
    if not request.revealed:
        steps = ["table = study.summary()", pick_rows(variable=_VARIABLE)]
        return _responses(request, experiment), experiment.script(*steps)
    tables, steps = [], ["import pandas as pd", "tested = []"]
    for one in experiment.estimators:
        design = {**experiment.design, "methods": _BANDS[one.name]}
        plan = sv.plan_coverage(experiment.economy, one.name, **design)
        tables.append(request.visit.run(plan, _tested).assign(estimator=one.name))
        steps += [
            f"result = {call('sv.coverage', Code('economy'), one.name, **design)}",
            "share = result.unbounded.item() / result.draws",
            f"tested.append(result.summary().assign(estimator={one.name!r}, unbounded=share))",
        ]
    columns = [*_KEYS, "coverage", "unbounded"]
    steps += [
        f"table = study.summary().merge(pd.concat(tested)[{columns}])",
        pick_rows(variable=_VARIABLE),
    ]
    table = _responses(request, experiment).merge(pd.concat(tables)[columns])
    return table, experiment.script(*steps)


def _panels(table: pd.DataFrame, experiment: Experiment, limit: tuple[float, float]) -> list[Panel]:
    shown = table.assign(population=float("nan"))
    return band_panels(shown, "horizon", experiment, y_range=limit)


def row(table: pd.DataFrame, estimator: str) -> pd.Series:
    return table.set_index(["estimator", "horizon"]).loc[estimator, AT]


def _projections(request: ChartRequest) -> Chart:
    economy = sv.economy("smets-wouters", shock="monetary")
    design = {"strength": 1, "sample_size": 400, "draws": 100, **request.values}
    experiment = lesson_experiment(economy, list(_BANDS), **design)
    table, code = _with_coverage(request, experiment)
    drawn = _panels(table, experiment, (-0.7, 0.5))
    panels = [replace(one, title=name) for one, name in zip(drawn, _SHORT.values(), strict=True)]
    var, projection = (row(table, name) for name in _BANDS)
    sentence = (
        f"At horizon {AT} the VAR has a bias of {signed(var['bias'])} and a standard deviation of "
        f"{var['sd']:.2f}; the projection {signed(projection['bias'])} and {projection['sd']:.2f}."
    )
    if request.revealed:
        lines = [Line([0, table["horizon"].max()], [95, 95], "", Look(MUTED), width=1)]
        for name, rows in table.groupby("estimator", sort=False):
            held, look = 100 * rows["coverage"], experiment.looks[str(name)]
            lines.append(Line(rows["horizon"], held, _SHORT[str(name)], look, "estimate"))
        panels.append(Panel("Bands that hold the truth", lines, y_range=(40, 101)))
        sentence += f" Their bands hold in {var['coverage']:.0%} and {projection['coverage']:.0%}."
    return Chart(
        name="projections",
        title="Response of output to a monetary shock",
        sentence=sentence,
        figure=Figure(panels, horizon_title(), "Percent", 3),
        table=table,
        code=code,
        footnote=(
            "An experiment after Li, Plagborg-Møller and Wolf (2024), not a replication: 100 "
            "Smets-Wouters samples of 400 quarters."
        ),
    )


def _weak(request: ChartRequest) -> Chart:
    economy = sv.economy("nk-three-shock", shock="monetary")
    experiment = lesson_experiment(
        economy, ["proxy"], horizon=8, lags=1, draws=250, **request.values
    )
    table, code = _with_coverage(request, experiment)
    (panel,), impact = _panels(table, experiment, (-4, 3)), on_impact(table)
    panels = [replace(panel, title="Estimates, by quarters after the shock")]
    sentence = (
        f"On impact the truth is {signed(impact['truth'])}% and the median "
        f"{signed(impact['median'])}%."
    )
    if request.revealed:
        shares = 100 * impact[["coverage", "unbounded"]].astype(float)
        colours = [experiment.looks["proxy"].colour, NEUTRAL.colour]
        labels = bar_labels(shares, "{:.0f}%".format)
        names = ["Hold the truth", "Have no end"]
        bars = Bars(names, shares, "Share of samples", colours, labels=labels, legend=False)
        panels.append(Panel("95% Anderson-Rubin sets", [bars], y_range=(0, 110)))
        sentence += f" {impact['unbounded']:.0%} of the Anderson-Rubin sets are unbounded."
    return Chart(
        name="weak",
        title="Response of output to a monetary shock",
        sentence=sentence,
        figure=Figure(panels, "", "Percent"),
        table=table,
        code=code,
        footnote=(
            "An experiment, not a replication: 250 samples of 180 quarters from a small New "
            f"Keynesian economy. {SHADING}"
        ),
    )


PROJECTIONS = Lesson(
    name="projections",
    tab="Projections",
    chapter="Remedies and traps",
    title="Projections against VARs",
    scene=(
        "Here the monetary shock itself is observed. A VAR with one lag extrapolates its effect "
        "from one quarter to the next. A local projection regresses output on it afresh at every "
        "horizon. The VAR's estimates lie much closer together."
    ),
    question="Four years after the shock, whose 95% bands hold the truth more often?",
    guesses=[
        Guess("The VAR's", "They are narrow, but around a biased estimate."),
        Guess("Both alike", "The VAR's miss several times as often: they cannot see its bias."),
        Guess("The projection's", "They are wide, and honest about it.", right=True),
    ],
    task="Add lags. Watch the VAR's bands recover, and what becomes of its spread.",
    sliders=[_LAGS],
    outcome={},
    why=r"""
A VAR with $p$ lags fits the first $p$ horizons and extrapolates the rest. That cuts noise, and adds
bias wherever the extrapolation is wrong. A projection extrapolates nothing:

$$
y_{t+h} = \beta_h\, x_t + \text{controls}_t + u_{t+h}
$$

So the VAR often has the smaller mean squared error, as here, while only the projection's bands keep
their promise. More lags repair the VAR by making it more like the projection, noise included.
""",
    chart=_projections,
    puzzle=Puzzle(
        question=(
            f"With how many lags has the VAR's spread at horizon {AT} grown to three quarters of "
            "the projection's?"
        ),
        slider=_LAGS,
        is_found=lambda table: (
            abs(row(table, "proxy")["sd"] / row(table, "local-projection")["sd"] - 0.75) < 0.015
        ),
        solution="9",
        answer="With about 9. The lags that repair its bands use up most of its advantage.",
    ),
    lab={
        "economy": "smets-wouters",
        "true_shock": "monetary",
        "estimators": ",".join(_BANDS),
        "variable": _VARIABLE,
        "strength": "1",
        "sample_size": "400",
        "draws": "100",
        "horizon": "20",
    },
)

WEAK = Lesson(
    name="weak",
    tab="Instruments",
    chapter="Remedies and traps",
    title="A weak instrument",
    scene=(
        "A monetary tightening lowers output here, and an instrument measures that shock without "
        "error. Now we drown the instrument in noise. It stays valid: the noise has nothing to do "
        "with the economy."
    ),
    question="When the instrument is nearly all noise, where is the median estimate?",
    guesses=[
        Guess("Still at the truth", "That takes a strong instrument. It ends with the wrong sign."),
        Guess("At zero", "It goes through zero, and ends with the wrong sign."),
        Guess("On the wrong side of zero", "A tightening now seems to raise output.", right=True),
    ],
    task="Drag the strength towards zero. Watch the median, and the sets on the right.",
    sliders=[_STRENGTH],
    outcome={"strength": "0.02"},
    why=r"""
The estimate is a ratio of two covariances with the instrument $z$:

$$
\hat b = \frac{\widehat{\text{cov}}(u_{\text{output}}, z)}{\widehat{\text{cov}}(u_{\text{rate}}, z)}
$$

As $z$ turns to noise both are chance, and their ratio scatters around the plain regression of one
residual on the other. That mixes in demand shocks, which raise both. Anderson-Rubin sets never
divide. They keep holding the truth by admitting that it could be anything.
""",
    chart=_weak,
    puzzle=Puzzle(
        question="At what strength are half of the Anderson-Rubin sets unbounded?",
        slider=_STRENGTH,
        is_found=lambda table: abs(table["unbounded"].iloc[0] - 0.5) < 0.025,
        solution="0.48",
        answer=(
            "At about 0.48. That sounds like a good instrument, but monetary shocks make up little "
            "of the rate's surprises."
        ),
    ),
    lab={
        "economy": "nk-three-shock",
        "true_shock": "monetary",
        "estimators": "proxy",
        "variable": _VARIABLE,
        "lags": "1",
        "draws": "250",
        "horizon": "8",
    },
)
