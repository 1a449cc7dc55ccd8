"""What the page keeps of an analysis, and the code and notes that go with it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from dash import html

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.diagnostics import Diagnostics
from svar_core.figures import Look
from svar_core.figures.looks import told_apart
from svar_lab.exports.analysis_script import definitions
from svar_lab.exports.python import pick_rows
from svar_lab.kit import Custom, Form, Part, Task, Visit
from svar_lab.kit.page import NotReadyError
from svar_lab.kit.wording import in_words
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.files import as_it_is

COMMAND = "svar-lab estimate study.json"
_BANDED = ("responses", "variance_decomposition", "long_run")
_WORTH_WAITING = 0.15
"""Bands that take fewer seconds of processor time come with their estimate."""


@dataclass(frozen=True)
class Findings:
    """`AnalysisResults` without the draws. A table that needs none is made when it is shown."""

    analysis: sv.Analysis
    notes: tuple[str, ...]
    problems: Mapping[str, str]
    fits: Mapping[str, sv.Fit]
    tables: dict[str, pd.DataFrame]
    checks: Mapping[str, Diagnostics]
    culprits: Mapping[str, str]

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            results = sv.AnalysisResults(self.analysis, self.fits, {}, self.problems)
            self.tables[name] = results.table(name)
        return self.tables[name]


def _findings(results: sv.AnalysisResults) -> Findings:
    tables = {name: results.table(name) for name in (_BANDED if results.bands else _BANDED[:1])}
    found = results.notes, results.problems, results.fits, tables, results.checks, results.culprits
    return Findings(results.analysis, *found)


def findings_of(visit: Visit, analysis: sv.Analysis, setup: Setup | None = None) -> Findings:
    """Given the `setup`, a problem is also shown beside the control that causes it."""
    return _checked(visit, visit.run(sv.plan_analysis(analysis), _findings, command=COMMAND), setup)


def findings_so_far(visit: Visit, setup: Setup) -> Findings:
    """While slow bands are under way, the estimates alone. The browser then asks again."""
    whole = sv.plan_analysis(setup.analysis)
    visit.admit(whole, COMMAND)
    if found := visit.recall(whole, _findings):
        return _checked(visit, found, setup)
    quick = sv.plan_analysis(setup.analysis.replace(bands=NO_BANDS))
    if whole.cost - quick.cost < max(quick.cost, _WORTH_WAITING):
        return findings_of(visit, setup.analysis, setup)
    if found := visit.recall(quick, _findings):
        with suppress(NotReadyError):
            return findings_of(visit, setup.analysis, setup)
    found = _checked(visit, found or visit.run(quick, _findings), setup)
    visit.progress = visit.progress or 0.0
    return found


def _checked(visit: Visit, found: Findings, setup: Setup | None) -> Findings:
    if setup is not None:
        _point_at_culprits(visit.panel, setup, found)
    if not found.fits:
        raise sv.EstimationError(" ".join(found.problems.values()))
    for problem in found.problems.values():
        visit.notify(problem)
    return found


def _point_at_culprits(form: Form, setup: Setup, found: Findings) -> None:
    for label, option in found.culprits.items():
        reason = found.problems[label].removeprefix(label).partition(". ")[2]
        if option == "horizon" and not found.fits:
            raise sv.OptionError(reason, option)  # Its control is folded, and opens for an error.
        for key in filter(form.has_control, (setup.editors[label] + option, setup.keys + option)):
            form.remark(key, reason)


def script_of(visit: Visit, analysis: sv.Analysis) -> str:
    """The start of each card's code. It holds the data, so it is worth caching."""
    return visit.run(Task(f"script {analysis.key}", 0.01, partial(definitions, analysis)), as_it_is)


def selected(table: pd.DataFrame, **wanted: Any) -> tuple[pd.DataFrame, str]:
    """The rows with these values (None takes all), and code that picks them from `table`."""
    wanted = {column: value for column, value in wanted.items() if value is not None}
    for column, value in wanted.items():
        table = table[table[column] == value]
    return table, f"{pick_rows(**wanted)}\n"


def looks_by_label(analysis: sv.Analysis) -> dict[str, Look]:
    looks = told_apart(one.method.look for one in analysis.estimators)
    return dict(zip((one.label for one in analysis.estimators), looks, strict=True))


def notes_card(setup: Setup, notes: Sequence[str]) -> list[Part]:
    names = setup.variables.kept.values()
    items = html.Ul([html.Li(in_words(note, names)) for note in dict.fromkeys(notes)])
    card = html.Section([html.H2("Notes"), items], className="card data-notes")
    return [Custom(card)] if notes else []
