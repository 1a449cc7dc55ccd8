"""The opening view: every scheme, set up for the model's shock, best first."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.experiments.ranking_result import NO, ROUGHLY, YES
from svar_lab.exports.python import Code, call, script
from svar_lab.kit import Part, Table, Text, Visit, state_button
from svar_lab.kit.cards import Card
from svar_lab.kit.parts import Values
from svar_lab.kit.wording import in_words, the_shock
from svar_lab.studies.model.controls import Chosen
from svar_lab.studies.model.family import economy_code, solve_ahead
from svar_lab.views.model.controls import ask_design, ask_ordering
from svar_lab.views.model.verdict import no_solution, no_var

_DRAWS = 100
_HEADS = ("", "Scheme", "With endless data", "Miss in a sample", "What it was granted")
_MARKS = {YES: ("Finds it", "good"), ROUGHLY: ("Roughly", "warning"), NO: ("Misses", "fault")}


@dataclass(frozen=True)
class _Ranked:
    answer: str
    in_samples: str
    table: pd.DataFrame
    problems: Mapping[str, str]


def _ranked(ranking: sv.Ranking) -> _Ranked:
    return _Ranked(ranking.answer, ranking.in_samples, ranking.summary(), ranking.problems)


@dataclass(frozen=True, kw_only=True)
class RankingTable(Table):
    """A row a scheme, with its miss as a bar. Its name opens the scheme's own view."""

    problems: Mapping[str, str]
    names: tuple[str, ...]
    """The model's, to be shown as words."""

    def values(self, width: int) -> Values:
        longest = min(max(self.table["miss"].max(), 0.5), 1.5)
        rows = [self._row(one, longest) for one in self.table.itertuples()]
        for name, reason in self.problems.items():
            why = html.Td(f"Does not apply. {in_words(reason, self.names)}", colSpan=3)
            rows.append(html.Tr([html.Td(), _scheme(name), why], className="idle"))
        head = html.Tr([html.Th(one, scope="col") if one else html.Td() for one in _HEADS])
        content = {"children": [html.Thead(head), html.Tbody(rows)]}
        return [*Card.values(self, width), (f"table:{self.name}", content)]

    def _row(self, one: Any, longest: float) -> Component:
        colour = sv.ESTIMATORS[one.scheme].look.colour
        style = {"width": f"{min(one.miss / longest, 1):.1%}", "background": colour}
        bar = html.Span(html.Span(style=style), className="bar")
        limit = f" ({one.limit:.0%} off)" if one.finds_it in (ROUGHLY, NO) else ""
        words, mark = _MARKS.get(one.finds_it, ("Not known", None))
        return html.Tr(
            [
                html.Td(one.rank),
                _scheme(one.scheme),
                html.Td(words + limit, className=mark),
                html.Td([html.Span(f"{one.miss:.0%}"), bar], className="miss"),
                html.Td(in_words(one.granted, self.names), className="granted"),
            ]
        )


def _scheme(name: str) -> Component:
    changes = {"view": "verdict", "estimator": name, "aim.*": None}
    opener = state_button(sv.ESTIMATORS[name].label, changes, className="quiet")
    return html.Th(opener, scope="row")


def ranking(visit: Visit, chosen: Chosen) -> list[Part]:
    if (economy := chosen.economy) is None:
        return [no_solution(chosen)]
    design = {"ordering": list(ask_ordering(visit, economy)), **ask_design(visit), "draws": _DRAWS}
    if refusal := no_var(visit, chosen):
        return [refusal]
    solve_ahead(visit, economy, {})
    try:
        found = visit.run(sv.plan_rank_schemes(economy, **design), _ranked)
    except sv.ModelError as error:
        return [Text(f"No scheme can look for {the_shock(economy.shock)}", str(error))]
    # What is true of the long run is in the ranking itself.
    notes = [note for topic, note in economy.dynamics.findings.items() if topic != "long_run"]
    for note in (*notes, *chosen.family.file.parse().notes):
        visit.note(note)
    names = (*economy.variables, *economy.shocks)
    run = call("sv.rank_schemes", Code("economy"), **design)
    card = RankingTable(
        name="schemes",
        title=in_words(found.answer, names),
        sentence=found.in_samples,
        table=found.table,
        code=script(f"economy = {economy_code(economy)}", f"table = {run}.summary()"),
        footnote=(
            "A miss is the distance from the true responses, as a share of their size: the median "
            f"of {_DRAWS} samples, with {design['lags']} lags."
        ),
        problems=found.problems,
        names=names,
    )
    return [card]
