"""Who leads by one measure, and the table of every measure."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.experiments.scores import rank, select_scores, verdict_of
from svar_core.figures import Bars, Figure, Panel
from svar_core.text import listed, when
from svar_lab.exports.tables import rows_of
from svar_lab.kit import Chart, Part, Table, Text, Visit
from svar_lab.kit.parts import Values
from svar_lab.kit.wording import same_shock, spoken
from svar_lab.studies.controls import AT_HORIZON
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import rows_for
from svar_lab.views.compare.measures import (
    CORRELATION,
    TIE_RULE,
    Criterion,
    ask_common_variable,
    ask_measure,
    imposed_remark,
    rows_of_variable,
    scored,
)

HEADINGS = {
    "estimator": "Estimator",
    "bias": "Bias",
    "sd": "SD",
    "rmse": "RMSE",
    "cumulated_bias": "Cumul. |bias|",
    "cumulated_sd": "Cumul. SD",
    "cumulated_rmse": "Cumul. RMSE",
    "wrong_sign": "Wrong sign",
    "correlation": "Corr. true",
    "other_correlation": "Corr. others",
    "dropped": "Dropped",
}
_COLUMNS = ["estimator", *(one + end for one in sv.MEASURES for end in ("", "_se")), "dropped"]
_CUMULATED = [name for name in _COLUMNS if name.startswith("cumulated")]


@dataclass(frozen=True, kw_only=True)
class ScoreTable(Table):
    """Each standard error under its measure, and a mark on those who lead or tie for the lead."""

    names: dict[str, str]

    @property
    def orders(self) -> tuple[str, ...]:
        return ("", *(sign + column for column in HEADINGS for sign in ("", "-")))

    def values(self, width: int) -> Values:
        texts = [pair for pair in super().values(width) if pair[0] != f"table:{self.name}"]
        head = [self._heading(one, "left" if one == "estimator" else "right") for one in HEADINGS]
        for cell, words in zip(head, HEADINGS.values(), strict=True):
            cell.children.children = words
        leaders = {measure: self._leaders(measure) for measure in sv.MEASURES}
        body = [
            self._row(dict(zip(self.table.columns, row, strict=True)), leaders)
            for row in rows_of(self.sorted_table, self.digits)
        ]
        content = [html.Thead(html.Tr(head)), html.Tbody(body)]
        return [
            *texts,
            (f"table:{self.name}", {"children": content, "className": "numbers scores"}),
        ]

    def _leaders(self, measure: str) -> tuple[str, ...]:
        rows = self.table.dropna(subset=measure)
        return verdict_of(rank(rows, measure), measure).contenders if len(rows) > 1 else ()

    def _row(self, row: dict[str, str], leaders: dict[str, tuple[str, ...]]) -> Component:
        cells = [html.Td(self.names[row["estimator"]])]
        for measure, ahead in leaders.items():
            kind = "winner" if len(ahead) == 1 else "tied"
            mark = {"winner": "★ ", "tied": "☆ "}[kind] if row["estimator"] in ahead else ""
            content: list[Any] = [mark + row[measure], html.Small(f"({row[f'{measure}_se']})")]
            cells.append(html.Td(content, className=f"right {kind}" if mark else "right"))
        return html.Tr([*cells, html.Td(row["dropped"], className="right")])


def ranking(visit: Visit, experiment: Experiment) -> list[Part]:
    measure = ask_measure(visit)
    variable = ask_common_variable(visit, experiment)
    at, last = visit.toolbar.ask(AT_HORIZON), experiment.design["horizon"]
    experiment = experiment.with_design(horizon=max(at, last))
    summary = scored(visit, experiment)
    scores = rows_of_variable(visit, experiment, summary.tables["scores"], variable)
    scores = rows_for(scores, variable)

    criterion = Criterion(measure, variable, at)
    if criterion.is_cumulated:
        criterion = replace(criterion, horizon=last)
    ranked = rank(select_scores(scores, variable, criterion.horizon), measure)
    table = select_scores(scores, variable, at).reset_index(drop=True)[_COLUMNS]
    table[_CUMULATED] = select_scores(scores, variable, last)[_CUMULATED].to_numpy()
    remark = same_shock(table.set_index("estimator")["correlation"], experiment.estimators)
    every_measure = ScoreTable(
        name="scores",
        title=f"Every measure for {spoken(variable)} {when(at)}",
        sentence=(
            "★ wins its column; ☆ ties for the lead. In brackets: standard errors. "
            f"Cumulated: horizons 0 to {last}."
        ),
        table=table,
        names=experiment.names,
        code=experiment.script(
            f"scores = study.scores[study.scores['variable'] == {variable!r}]",
            f"table = scores[scores['horizon'] == {at}].copy()",
            "cumulated = [name for name in scores if name.startswith('cumulated')]",
            f"table[cumulated] = scores[scores['horizon'] == {last}][cumulated].to_numpy()",
            "measures = [name + end for name in sv.MEASURES for end in ('', '_se')]",
            "table = table[['estimator', *measures, 'dropped']]",
            keep=[CORRELATION],
        ),
        footnote=f"{remark} {experiment.footnote(summary)}".strip(),
    )
    return [_lead(ranked, criterion, experiment), every_measure]


def _lead(ranked: pd.DataFrame, criterion: Criterion, experiment: Experiment) -> Part:
    measure = criterion.measure
    if ranked[measure].isna().all():
        reason = f"The true response {when(criterion.horizon)} is zero, so no sign is wrong."
        return Text(criterion.title, f"{reason} Choose another horizon or measure.")
    columns = ["estimator", measure, f"{measure}_se", "contender"]
    names = [experiment.names[label] for label in ranked["estimator"]]
    colours = [experiment.looks[label].colour for label in ranked["estimator"]]
    reach = 2 * ranked[f"{measure}_se"]
    bars = Bars(names, ranked[measure], "", colours, horizontal=True, whiskers=(reach, reach))
    return Chart(
        name="ranking",
        title=criterion.title,
        sentence=_read_lead(ranked, criterion, names)
        + ("" if criterion.is_about_the_shock else imposed_remark(ranked, experiment)),
        figure=Figure([Panel("", [bars])], criterion.axis_title(experiment), ""),
        table=ranked[columns],
        code=experiment.script(
            f"table = study.ranking({criterion.arguments})[{columns}]", keep=[CORRELATION]
        ),
        footnote=f"Whiskers: two standard errors. {TIE_RULE}",
    )


def _read_lead(ranked: pd.DataFrame, criterion: Criterion, names: list[str]) -> str:
    values = [criterion.written(row) for _, row in ranked.iterrows()]
    if len(ranked) == 1:
        return f"The {criterion.noun} of {names[0]} is {values[0]}. Add an estimator to compare."
    close = [at for at, contender in enumerate(ranked["contender"]) if contender]
    if len(close) == 1:
        return (
            f"{names[0]} wins with {criterion.best}: {values[0]}, against {values[1]} for "
            f"{names[1]}."
        )
    tied = listed(f"{names[at]} ({values[at]})" for at in close)
    return f"No winner: {tied} are within Monte Carlo error of each other."
