"""The Model step: whether a VAR suits the variables."""

from functools import partial

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.diagnostics import Diagnostic
from svar_core.figures import MUTED, Axis, Figure, Line, Look, Panel, Points
from svar_core.options import Flag
from svar_core.text import listed
from svar_lab.kit import Chart, Part, Table, Task, Text, Visit
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.files import as_it_is
from svar_lab.views.data.findings import findings_of, looks_by_label, script_of
from svar_lab.views.data.toolbar import ask_among

_TREND = Flag(
    name="trend",
    label="Allow a trend",
    explanation=(
        "The unit-root tests then ask whether a series is stationary around a linear trend."
    ),
    default=False,
)
_TEST_COLUMNS = {
    "variable": "Variable",
    "adf": "ADF",
    "adf_p": "ADF p",
    "kpss": "KPSS",
    "kpss_p": "KPSS p",
    "reading": "Reading",
}
_PORTMANTEAU = {"df": "degrees of freedom", "p_value": "p-value"}
_CRITERIA = {"aic": ("solid", "circle"), "bic": ("dash", "square"), "hq": ("dashdot", "diamond")}


def checks(visit: Visit, setup: Setup) -> list[Part]:
    analysis = setup.analysis.replace(bands=NO_BANDS, unit="")
    trend = visit.toolbar.ask(_TREND, key=f"{setup.keys}show.trend")
    script = script_of(visit, analysis)
    cards = [_unit_roots(visit, analysis, trend, script)]
    try:
        found = findings_of(visit, analysis)
    except sv.EstimationError as error:
        return [*cards, Text("There is no VAR to check", str(error))]
    if not found.checks:
        words = "A local projection gives responses alone, so it has no roots or residuals to test."
        return [*cards, Text("There is no VAR to check", words)]
    label = ask_among(visit, f"{setup.keys}show.estimator", "Estimator", list(found.checks))
    own, look = found.checks[label], looks_by_label(analysis)[label]
    code = f"{script}checks = sv.analyse(analysis()).checks[{label!r}]\ntable = checks."
    test = own.autocorrelation
    return [
        *cards,
        _lag_criteria(own.lag_criteria, label, look, f"{code}lag_criteria.table\n"),
        _roots(own.roots, label, look, f"{code}roots.table\n"),
        Table(
            name="autocorrelation",
            title=f"{test.title}: {label}",
            sentence=test.reading,
            table=test.table.rename(columns=_PORTMANTEAU),
            code=f"{code}autocorrelation.table.rename(columns={_PORTMANTEAU!r})\n",
            footnote="The adjusted portmanteau test. A small p-value points to autocorrelation.",
        ),
    ]


def _unit_roots(visit: Visit, analysis: sv.Analysis, trend: bool, script: str) -> Part:
    frame = analysis.prepared.frame
    key = f"unit roots {trend} {sv.Analysis(analysis.tables, analysis.recipe).key}"
    try:
        tests: pd.DataFrame = visit.run(
            Task(key, 0.02 * frame.shape[1], partial(sv.unit_root_tests, frame, trend)), as_it_is
        )
    except sv.DataError as error:
        return Text("There are no unit-root tests", str(error))
    doubtful = list(tests.index[tests["verdict"] != "stationary"])
    sentence = "Every variable looks stationary as it is built."
    if doubtful:
        sentence = (
            f"Not clearly stationary: {listed(doubtful)}. Results may depend on differencing, so "
            "compare both ways."
        )
    return Table(
        name="unit-roots",
        title="Unit roots",
        sentence=sentence,
        table=tests.reset_index()[list(_TEST_COLUMNS)].rename(columns=_TEST_COLUMNS),
        code=f"{script}tests = sv.unit_root_tests(analysis().prepared.frame, trend={trend})\n"
        f"columns = {_TEST_COLUMNS!r}\n"
        "table = tests.reset_index()[list(columns)].rename(columns=columns)\n",
        footnote=(
            "ADF's null is a unit root, and KPSS's is stationarity. KPSS p-values stop at 0.01 "
            "and 0.10."
        ),
    )


def _lag_criteria(check: Diagnostic, label: str, look: Look, code: str) -> Part:
    table = check.table
    lines = []
    for name, style in _CRITERIA.items():
        excess, own = table[name] - table[name].min(), Look(look.colour, *style)
        lines.append(Line(table["lags"], excess, name.upper(), own, "estimate", mark_all=True))
    axis = Axis(step=max(1, len(table) // 8))
    figure = Figure([Panel("", lines, x_axis=axis)], "Lags", "Above its minimum", size="small")
    return Chart(
        name="lag-criteria",
        title=f"{check.title}: {label}",
        sentence=check.reading,
        figure=figure,
        table=table,
        code=code,
    )


def _roots(check: Diagnostic, label: str, look: Look, code: str) -> Part:
    angles = np.linspace(0, 2 * np.pi, 73)
    x, y = np.cos(angles), np.sin(angles)
    circle = Line(x, y, "Unit circle", Look(MUTED), width=1, tooltip=False)
    roots = Points(check.table["real"], check.table["imaginary"], "Roots", Look(look.colour))
    panel = Panel("", [circle, roots], equal_units=True)
    figure = Figure([panel], "Real part", "Imaginary part", size="small")
    return Chart(
        name="roots",
        title=f"{check.title}: {label}",
        sentence=check.reading,
        figure=figure,
        table=check.table,
        code=code,
    )
