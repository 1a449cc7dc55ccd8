"""What the page keeps of an analysis, and what its charts share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from dash import html

import svar_core as sv
from svar_core.analysis.diagnostics import Diagnostics
from svar_core.analysis.response_units import describe_response, units_of_response
from svar_core.analysis.results import TABLES
from svar_core.data.choices import AUTO
from svar_core.data.periods import frequency_of
from svar_core.text import listed
from svar_lab.data.desk import Desk
from svar_lab.data.files import as_it_is
from svar_lab.data.naming import in_words
from svar_lab.exports.script import definitions
from svar_lab.kit import Custom, Look, Part, Task, Visit, looks_of
from svar_lab.wording import Units

ALL = "all"
COMMAND = "svar-lab estimate study.json"
_FEW_VARIABLES = 3
_PERIODS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "annual": "year",
}
_HOVER = {"monthly": "%Y-%m", "quarterly": "%YQ%q", "annual": "%Y"}


@dataclass(frozen=True)
class Findings:
    """The tables of `AnalysisResults`, without the draws behind them."""

    analysis: sv.Analysis
    notes: tuple[str, ...]
    problems: Mapping[str, str]
    tables: Mapping[str, pd.DataFrame]
    checks: Mapping[str, Diagnostics]

    def table(self, name: str) -> pd.DataFrame:
        return self.tables[name]


def _findings(results: sv.AnalysisResults) -> Findings:
    tables = {name: results.table(name) for name in TABLES}
    return Findings(results.analysis, results.notes, results.problems, tables, results.checks)


def findings_of(visit: Visit, analysis: sv.Analysis) -> Findings:
    found = visit.run(sv.plan_analysis(analysis), _findings, command=COMMAND)
    if not found.checks:
        raise sv.EstimationError(" ".join(found.problems.values()))
    for problem in found.problems.values():
        visit.notify(problem)
    return found


def script_of(visit: Visit, analysis: sv.Analysis) -> str:
    """The start of each card's code. It holds the data, so it is worth caching."""
    return visit.run(Task(f"script {analysis.key}", 0.01, partial(definitions, analysis)), as_it_is)


def selected(table: pd.DataFrame, **wanted: Any) -> tuple[pd.DataFrame, str]:
    """The rows with these values (None takes all), and code that picks them from `table`."""
    code = ""
    for column, value in wanted.items():
        if value is not None:
            table = table[table[column] == value]
            code += f"table = table[table[{column!r}] == {value!r}]\n"
    return table, code


def looks_by_label(analysis: sv.Analysis) -> dict[str, Look]:
    looks = looks_of(one.name for one in analysis.estimators)
    return dict(zip((one.label for one in analysis.estimators), looks, strict=True))


def units_of(analysis: sv.Analysis, variable: str | None) -> Units:
    """Percent only where the recipe takes logs."""
    chosen = [one for one in analysis.recipe.formulas if one.keep and variable in (None, one.name)]
    period = _PERIODS.get(frequency_of(analysis.prepared.frame.index) or "", "period")
    return Units(all(one.log for one in chosen), period)


def formula_of(analysis: sv.Analysis, variable: str) -> sv.Formula:
    return next(one for one in analysis.recipe.formulas if one.name == variable)


def is_cumulated(analysis: sv.Analysis, variable: str) -> bool:
    return bool(formula_of(analysis, variable).series.difference)


def response_of(analysis: sv.Analysis, variable: str) -> str:
    return f"{'cumulated ' * is_cumulated(analysis, variable)}response of {variable}"


def measured(analysis: sv.Analysis, variables: Iterable[str]) -> str:
    """Whether these variables' responses are cumulated, and their units."""
    formulas = [formula_of(analysis, name) for name in variables]
    if len(formulas) > _FEW_VARIABLES:
        units = listed(f"{one.name} in {units_of_response(one)}" for one in formulas)
        return f"Cumulated only where a panel says so. Units: {units}."
    return in_words(" ".join(map(describe_response, formulas)), analysis.variables)


def offer_cumulation(visit: Visit, desk: Desk, variable: str | None) -> None:
    """For a variable built as a change: its own response, or that of the level behind it."""
    for number, one in desk.variables.formulas.items():
        if one.name == variable and (one.difference or one.cumulate == "yes"):
            key = f"{desk.keys}v.{number}.cumulate"
            summed = AUTO if one.difference else "yes"
            changes = {"Cumulated": {key: summed}, "Not cumulated": {key: "no"}}
            pressed = "Cumulated" if one.series.difference else "Not cumulated"
            visit.toolbar.buttons("Cumulation", changes, [pressed])


def ask_shock(visit: Visit, desk: Desk, found: Findings) -> str:
    """One choice for every view, so that the shock on show is the one that is tested."""
    names = list(found.table("responses")["shock"].unique())
    return ask_among(visit, f"{desk.keys}show.shock", "Shock", names)


def level_title(units: Units) -> str:
    return "Percent" if units.percent else "The variable's units"


@dataclass(frozen=True)
class Calendar:
    """Places the periods of result tables on an axis."""

    places: Mapping[Any, Any]
    axis: Mapping[str, str]
    title: str

    @classmethod
    def of(cls, analysis: sv.Analysis) -> "Calendar":
        index = analysis.prepared.frame.index
        if not isinstance(index, pd.PeriodIndex):
            return cls({row: row for row in range(1, len(index) + 1)}, {}, "Observation")
        days = index.asfreq("D", "start").astype(str)
        axis = {"type": "date", "hoverformat": _HOVER.get(frequency_of(index) or "", "%Y-%m-%d")}
        return cls(dict(zip(index.astype(str), days, strict=True)), axis, "Date")

    def at(self, periods: pd.Series) -> list[Any]:
        return [self.places[period] for period in periods]


def ask_variable(visit: Visit, desk: Desk, among: Sequence[str], *, or_all: bool) -> str | None:
    """At first hours, or else the second variable. None stands for all."""
    names = {number: name for number, name in desk.variables.kept.items() if name in among}
    numbers = list(names)
    usual = next((n for n in numbers if names[n] == "hours"), numbers[min(1, len(numbers) - 1)])
    key = f"{desk.keys}show.variable"
    labels = {number: in_words(name) for number, name in names.items()}
    return names.get(
        visit.toolbar.choose(key, "Variable", labels | ({ALL: "All"} if or_all else {}), usual)
    )


def ask_among(visit: Visit, key: str, label: str, names: Sequence[str]) -> str:
    """One of these names, without a control if there is no other."""
    choices = {str(place): name for place, name in enumerate(dict.fromkeys(names), 1)}
    labels = {place: " ".join(map(in_words, name.split(" "))) for place, name in choices.items()}
    return choices[visit.toolbar.choose(key, label, labels) if len(choices) > 1 else "1"]


def notes_card(desk: Desk, notes: Sequence[str]) -> list[Part]:
    names = desk.variables.kept.values()
    items = html.Ul([html.Li(in_words(note, names)) for note in dict.fromkeys(notes)])
    card = html.Section([html.H2("Notes"), items], className="card data-notes")
    return [Custom(card)] if notes else []
