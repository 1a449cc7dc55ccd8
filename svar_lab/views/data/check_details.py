"""What the Model step shows on request: the tests behind its readings, and the coefficients."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.analysis.diagnostics import Diagnostic, Diagnostics
from svar_core.analysis.residual_tests import SIGNIFICANCE
from svar_core.figures import MUTED, Axis, Figure, Line, Look, Panel, Points
from svar_core.options import Flag
from svar_core.text import listed
from svar_lab.kit import Chart, Part, Table, Task, Text, Visit
from svar_lab.kit.wording import in_words
from svar_lab.views.data.files import as_it_is
from svar_lab.views.data.findings import Findings, selected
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
_CRITERIA = {"aic": ("solid", "circle"), "bic": ("dash", "square"), "hq": ("dashdot", "diamond")}
_HEADINGS = {
    "test": "Test",
    "cause": "Variable",
    "regressor": "Regressor",
    "lag": "Lag",
    "lags": "Lags",
    "coefficient": "Coefficient",
    "se": "Standard error",
    "t": "Ratio (t)",
    "statistic": "Statistic",
    "df": "Degrees of freedom",
    "p_value": "p-value",
}


@dataclass(frozen=True)
class Checked:
    """The estimator whose VAR is on show."""

    visit: Visit
    keys: str
    found: Findings
    label: str
    look: Look
    script: str

    @property
    def checks(self) -> Diagnostics:
        return self.found.checks[self.label]

    def code(self, table: str) -> str:
        """For a table among the `checks`."""
        checks = f"sv.analyse(analysis()).checks[{self.label!r}]"
        return f"{self.script}checks = {checks}\ntable = checks.{table}\n"

    def rows(self, name: str, **wanted: str) -> tuple[pd.DataFrame, str]:
        """This estimator's rows of a table of the results, and their code."""
        rows, picking = selected(self.found.table(name), estimator=self.label, **wanted)
        return rows, f"{self.script}table = sv.analyse(analysis()).{name}\n{picking}"


def lags_and_roots(checked: Checked) -> list[Part]:
    own, shared = checked.checks, (checked.label, checked.look)
    return [
        _lag_criteria(own.lag_criteria, *shared, checked.code("lag_criteria.table")),
        _roots(own.roots, *shared, checked.code("roots.table")),
    ]


def residuals(checked: Checked) -> list[Part]:
    own, columns = checked.checks, ["test", "lags", "statistic", "df", "p_value"]
    table, code = _headed(*checked.rows("residual_tests"), columns)
    tests = own.autocorrelation, own.breusch_godfrey, own.normality, own.arch
    doubts = [one.reading for one in tests if not one.passed]
    if doubts and not own.outliers.passed:
        doubts.append("Outlying periods alone can do this, so look at those first.")
    calm = "The residuals look uncorrelated over time, normal, and of steady volatility."
    card = Table(
        name="residual-tests",
        title=f"Tests of the residuals: {checked.label}",
        sentence=" ".join(doubts) or calm,
        table=table,
        code=code,
        footnote=(
            "A small p-value points to autocorrelation in the first three, to errors that are not "
            "normal in Jarque-Bera, and to clusters of volatility in ARCH. Of the first three, "
            "only the F form holds its size when the VAR has many coefficients."
        ),
    )
    names = {"df": "degrees of freedom", "p_value": "p-value"}
    by_lag = Table(
        name="autocorrelation",
        title="The portmanteau test, by how far back it looks",
        sentence=own.autocorrelation.reading,
        table=own.autocorrelation.table.drop(columns="unadjusted").rename(columns=names),
        code=checked.code(
            f"autocorrelation.table.drop(columns='unadjusted').rename(columns={names!r})"
        ),
    )
    return [card, by_lag]


def causality(checked: Checked) -> list[Part]:
    rows, code = checked.rows("causality", test="Granger")
    if rows.empty:
        words = "They need a least-squares VAR in two or more variables."
        return [Text(f"{checked.label} has no Granger tests", words)]
    names = list(rows["cause"].unique())
    headings = [in_words(name) for name in names]
    pairs = rows[rows["effect"].isin(names)]
    grid = pairs.pivot(index="cause", columns="effect", values="p_value").loc[names, names]
    code += (
        f"names = {names!r}\ntable = table[table['effect'].isin(names)]\n"
        "table = table.pivot(index='cause', columns='effect', values='p_value').loc[names, names]\n"
        f"table = table.set_axis({headings!r}, axis=1).rename_axis('The past of').reset_index()\n"
    )
    count, clearest = (pairs["p_value"] < SIGNIFICANCE).sum(), pairs["p_value"].idxmin()
    sentence = "No variable's past clearly helps to predict another."
    if count:
        reading = pairs.loc[clearest, "reading"]
        sentence = f"Significant at 5%: {count} of {len(pairs)} links. The clearest: t{reading[1:]}"
    granger = Table(
        name="granger",
        title=f"Whose past helps to predict whom: {checked.label}",
        sentence=sentence,
        table=grid.set_axis(headings, axis=1).rename_axis("The past of").reset_index(),
        code=code,
        footnote=(
            "P-values of the F test that the row's lags are absent from the column's equation. "
            "Helping to predict is not causing."
        ),
    )
    rows, code = checked.rows("causality", test="instantaneous")
    table, code = _headed(rows, code, ["cause", "statistic", "df", "p_value"])
    same_period = Table(
        name="instantaneous",
        title="Whose surprises move with the others'",
        sentence=rows.loc[rows["statistic"].idxmax(), "reading"],
        table=table,
        code=code,
        footnote="The test of instantaneous causality. Without it, the ordering would not matter.",
    )
    return [granger, same_period]


def coefficients(checked: Checked) -> list[Part]:
    if not (names := list(checked.rows("coefficients")[0]["equation"].unique())):
        words = "Its coefficients are not those of a least-squares or Bayesian VAR."
        return [Text(f"{checked.label} has no table of coefficients", words)]
    equation = ask_among(checked.visit, f"{checked.keys}show.equation", "Equation", names)
    rows, code = checked.rows("coefficients", equation=equation)
    table, code = _headed(rows, code, ["regressor", "lag", "coefficient", "se", "t", "p_value"])
    card = Table(
        name="coefficients",
        title=f"The equation of {equation}: {checked.label}",
        sentence=(
            f"Different from zero at 5%: {(rows['p_value'] < SIGNIFICANCE).sum()} of its "
            f"{len(rows)} coefficients. Lags move together, so a single one says little."
        ),
        table=table,
        code=code,
        footnote="Terms and exogenous series have lag 0. Under a prior, these are the posterior's.",
    )
    return [card]


def _headed(rows: pd.DataFrame, code: str, columns: list[str]) -> tuple[pd.DataFrame, str]:
    names = {column: _HEADINGS.get(column, column) for column in columns}
    code += f"columns = {names!r}\ntable = table[list(columns)].rename(columns=columns)\n"
    return rows[columns].rename(columns=names), code


def unit_roots(visit: Visit, analysis: sv.Analysis, trend_key: str, script: str) -> Part:
    frame, trend = analysis.prepared.frame, visit.toolbar.ask(_TREND, key=trend_key)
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
