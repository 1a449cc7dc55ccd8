"""The Variables step: each variable as it enters the VAR, in a plot and in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.data import unit_root_test
from svar_core.data.simulated import SIMULATED_NOTE
from svar_core.figures import Figure, Line, Panel
from svar_lab.kit import Part, Task, Visit
from svar_lab.kit.cards import Card
from svar_lab.kit.menus import menu
from svar_lab.kit.parts import Values, button
from svar_lab.kit.tiles import Tile
from svar_lab.kit.wording import in_words, upper_first
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.files import as_it_is
from svar_lab.views.data.findings import script_of
from svar_lab.views.data.units import calendar_for

_VARIABLES = 'sv.analyse(analysis().replace(bands="none")).data'
_MOST_WARNINGS = 6
_CHANGES = {"none": "", "difference": "the change in ", "percent": "the percent growth of "}
_VERDICTS = {
    "stationary": "Looks stationary",
    "unit root": "Looks non-stationary",
    "conflicting": "Unit-root tests conflict",
    "inconclusive": "Unit-root tests cannot tell",
}


@dataclass(frozen=True, kw_only=True)
class _AllVariables(Card):
    """The heading of the tiles, whose downloads hold them all."""

    @property
    def shape(self) -> str:
        return repr(("variables", self.name))

    def frame(self) -> Component:
        words = [html.H2(id=f"title:{self.name}"), html.P(id=f"sentence:{self.name}")]
        actions = html.Div(self._buttons({"table": "Table"}), className="actions")
        return html.Section([html.Div(words), actions], className="data-heading")


@dataclass(frozen=True, kw_only=True)
class _VariableTile(Tile):
    """Its footnote is the unit-root reading."""

    def _frame(self, body: Component, actions: Mapping[str, str]) -> Component:
        about: dict[str, Any] = {"aria-describedby": f"title:{self.name}"}
        head = [
            html.H2(id=f"title:{self.name}"),
            button("Change", about, id=f"open:{self.name}", className="quiet"),
            html.Div(menu(self.name, "Save", self._buttons(actions)), className="actions"),
        ]
        return html.Section(
            [
                html.Div(head, className="head"),
                html.P(id=f"sentence:{self.name}", className="sentence"),
                body,
                html.P(id=f"footnote:{self.name}", className="field-remark"),
            ],
            className="card tile data-variable",
        )

    def values(self, width: int) -> Values:
        values = super().values(width)
        if not self.figure.x_title:
            dict(values)[f"chart:{self.name}"]["figure"]["layout"]["margin"]["b"] = 28
        return [*values, (f"footnote:{self.name}", {"text": self.footnote})]


def series(visit: Visit, setup: Setup) -> list[Part]:
    analysis = setup.analysis
    prepared, calendar = analysis.prepared, calendar_for(analysis)
    if warnings := prepared.warnings:
        more = " There are more." * (len(warnings) > _MOST_WARNINGS)
        visit.notify(" ".join(warnings[:_MOST_WARNINGS]) + more)
    frame = pd.concat([prepared.frame, prepared.beside], axis="columns")
    key = f"unit-root readings {sv.Analysis(analysis.tables, analysis.recipe).key}"
    task = Task(key, 0.02 * len(analysis.variables), partial(_unit_root_readings, prepared.frame))
    readings, table = visit.run(task, as_it_is), sv.AnalysisResults(analysis, {}, {}, {}).data
    words = [note for note in reversed(prepared.notes) if note != SIMULATED_NOTE]
    words += ["A VAR needs a second variable: build it in the list."] * (len(readings) == 1)
    script = script_of(visit, analysis)
    cards: list[Part] = [
        _AllVariables(
            name="variables",
            title="What enters the VAR",
            sentence=" ".join(words),
            table=table,
            code=f"{script}table = {_VARIABLES}\n",
        )
    ]
    dates = list(calendar.places.values())
    for number, one in setup.variables.formulas.items():
        if one.name not in frame:
            continue
        line = Line(dates, frame[one.name], in_words(one.name), width=1.5, legend=False)
        cards.append(
            _VariableTile(
                name=f"variable-{number}",
                title=one.name,
                sentence=transformation_in_words(one),
                figure=Figure([Panel("", [line], x_axis=calendar.axis)], "", ""),
                table=table.iloc[:, :1].assign(value=frame[one.name].to_numpy()),
                code=f"{script}data = analysis().prepared\n"
                f"values = pd.concat([data.frame, data.beside], axis='columns')[{one.name!r}]\n"
                f"table = {_VARIABLES}.iloc[:, :1].assign(value=values.to_numpy())\n",
                footnote=readings.get(one.name, "It stays out of the VAR."),
                opens={f"{setup.keys}v.edit": number},
            )
        )
    return cards


def transformation_in_words(formula: sv.Formula) -> str:
    plain = replace(formula, log=False, change="none", difference=0)
    level = replace(plain, detrend="none", breaks=()).describe()
    steps = _CHANGES[formula.change] + "100 × the log of " * formula.log
    if formula.difference == 1 and formula.change == "difference":
        steps = "the second difference of " + "100 × the log of " * formula.log
    elif formula.difference:
        weight = formula.difference
        steps = f"the {'first ' if weight == 1 else f'{weight:g} quasi-'}difference of {steps}"
    words = upper_first(steps) + plain.describe()
    if formula.cumulate == "yes" and not formula.difference:
        return f"{words}, which already is a change."
    return f"{words}{', as it is' * (words == level)}."


def _unit_root_readings(frame: pd.DataFrame) -> dict[str, str]:
    readings = {}
    for name, values in frame.items():
        try:
            test = unit_root_test(values)
        except sv.DataError as error:
            readings[str(name)] = str(error)
            continue
        adf = "< 0.01" if test.adf_p < 0.01 else f"= {test.adf_p:.2f}"
        kpss = {0.01: "< 0.01", 0.1: "> 0.10"}.get(test.kpss_p, f"= {test.kpss_p:.2f}")
        readings[str(name)] = f"{_VERDICTS[test.verdict]}:\nADF p {adf}, KPSS p {kpss}."
    return readings
