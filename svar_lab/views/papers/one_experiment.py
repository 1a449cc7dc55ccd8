"""One experiment: its charts, the paper's numbers beside ours, and the claims of its text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from json import dumps

import pandas as pd
from dash import html

from svar_core.replication.comparisons import DIFFERS, EXPLAINED, Comparison
from svar_core.replication.experiment import Experiment, Findings, Paper
from svar_lab.kit import Chart, Custom, Part, Text, Visit
from svar_lab.kit.page import NotReadyError
from svar_lab.replication import layout
from svar_lab.replication.links import onward
from svar_lab.views.papers import verdicts
from svar_lab.views.papers.rerun import CHOICE, DESIGN, Rerun, ask_rerun
from svar_lab.views.papers.sentences import sentence_of

OPENING_EXPERIMENT = "feve-guay-benchmark"
_COLUMNS = ["item", "published", "published_se", "computed", "computed_se", "verdict", "note"]
_DIFFERING = [EXPLAINED, DIFFERS]
_KEY = "✓ agrees, ≈ explained, ≠ differs, ◇ not comparable. ± is one Monte Carlo standard error."


def one_experiment(visit: Visit, paper: Paper) -> list[Part]:
    experiment = _ask_experiment(visit, paper)
    rerun = ask_rerun(visit, paper, [experiment])
    shown = visit.toolbar.choose("show", "Show", {"all": "Everything", DIFFERS: "What differs"})
    if not (finished := rerun.findings(visit)):
        raise NotReadyError
    [findings] = finished
    cards = [
        card
        for number, exhibit in enumerate(layout.exhibits(findings), 1)
        for card in _cards(rerun, findings, exhibit, number, shown == DIFFERS)
    ]
    nothing = Text("Nothing differs", "No number or claim of this experiment has that verdict.")
    return [_heading(visit, rerun, findings), *(cards or [nothing]), verdicts.THE_RULE]


def _ask_experiment(visit: Visit, paper: Paper) -> Experiment:
    form, by_name = visit.panel, {one.name: one for one in paper.experiments}
    form.section(CHOICE)
    titles = {name: one.title for name, one in by_name.items()}
    explanation = "Each reruns some of the paper's figures and tables."
    chosen = form.choose("experiment", "Experiment", titles, OPENING_EXPERIMENT, explanation)
    experiment = by_name[chosen]
    form.section(DESIGN)
    words = verdicts.symbols(f"{experiment.covers}. {experiment.design}")
    form.place(html.P(words, className="about"))
    if experiment.inferred:
        label = html.B("Inferred, not stated in the paper. ")
        form.place(
            html.P([label, *verdicts.symbols(" ".join(experiment.inferred))], className="about")
        )
    return experiment


def _heading(visit: Visit, rerun: Rerun, findings: Findings) -> Part:
    """It names the experiment, since its cards stay while the next one is computed."""
    experiment = findings.experiment
    label, path, state = onward(experiment)
    row = [
        html.H2(f"{rerun.paper.short_label} · {experiment.title}"),
        verdicts.badges(findings.comparisons),
        html.A(label, href=visit.address(path, state), className="button"),
    ]
    return Custom(html.Div(row, className="experiment-head"))


def _cards(
    rerun: Rerun, findings: Findings, exhibit: layout.Exhibit, number: int, only_differing: bool
) -> Iterator[Part]:
    def kept(comparisons: Sequence[Comparison]) -> list[Comparison]:
        return [one for one in comparisons if one.verdict in _DIFFERING or not only_differing]

    experiment, numbers, claims = findings.experiment, kept(exhibit.numbers), kept(exhibit.claims)
    if only_differing and not numbers + claims:
        return
    for plot in exhibit.plots:
        position = findings.plots.index(plot)
        yield Chart(
            name=f"{experiment.name}-chart-{position + 1}",
            title=f"{plot.source}: {plot.title}",
            sentence=sentence_of(plot),
            figure=plot.figure,
            table=plot.table,
            code=rerun.script(experiment, f"table = findings.plots[{position}].table"),
            footnote=rerun.effort,
        )
    if numbers:
        table, lines = _selection(findings, numbers, only_differing)
        yield verdicts.Verdicts(
            name=f"{experiment.name}-numbers-{number}",
            title=f"{exhibit.source}: the paper's numbers and ours",
            sentence=f"{verdicts.tally_words(exhibit.numbers, 'number')}.",
            body=verdicts.number_grid(replace(exhibit, numbers=numbers)),
            table=table,
            code=rerun.script(experiment, *lines),
            footnote=f"{_KEY} {rerun.effort}",
            digits=4,
        )
    if claims:
        table, lines = _selection(findings, claims, only_differing)
        yield verdicts.Verdicts(
            name=f"{experiment.name}-claims-{number}",
            title=f"{exhibit.source}: what the text claims",
            sentence=f"{verdicts.tally_words(exhibit.claims, 'claim')}.",
            body=verdicts.claim_list(claims),
            table=table,
            code=rerun.script(experiment, *lines),
            footnote="" if exhibit.plots else rerun.effort,
        )


def _selection(
    findings: Findings, shown: Sequence[Comparison], only_differing: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The table of these numbers or claims, and the lines of Python that pick it out."""
    are_claims = bool(shown[0].claim)
    columns = ["claim", *_COLUMNS] if are_claims else [*_COLUMNS]
    if any(one.second for one in shown):
        columns.insert(columns.index("verdict"), "second_reading")
    table = replace(findings, comparisons=tuple(shown)).table[columns]
    sources = tuple(dict.fromkeys(f"{one.source}: " for one in shown))
    wanted = f"kind == '{'claim' if are_claims else 'number'}'"
    wanted += f" and verdict in {_DIFFERING}" if only_differing else ""
    lines = [
        f'table = findings.table.query("{wanted}")',
        f'table = table[table["item"].str.startswith({sources!r})]',
        f"table = table[{dumps(columns)}]",
    ]
    if are_claims:
        return table, lines
    as_numbers = 'table = table.astype({"published": float})'
    return table.astype({"published": float}), [*lines, as_numbers]
