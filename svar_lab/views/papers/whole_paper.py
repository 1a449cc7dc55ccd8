"""A whole paper: its verdicts, filled in experiment by experiment, and then its report."""

from collections.abc import Sequence

import pandas as pd
from dash import html
from dash.development.base_component import Component
from flask import request

import svar_core as sv
from svar_core.replication.comparisons import VERDICTS, Comparison
from svar_core.replication.experiment import Experiment, Findings, Paper
from svar_lab.exports.python import call, script
from svar_lab.exports.tables import csv_file
from svar_lab.kit import Downloads, Part, Visit, state_button
from svar_lab.replication import layout
from svar_lab.replication.report import report_html
from svar_lab.views.papers import verdicts
from svar_lab.views.papers.rerun import Rerun, ask_rerun

_COUNTING = f"""\
counts = pd.crosstab(rows["experiment"], rows["verdict"]).rename_axis(columns=None)
counts = counts.reindex(rows["experiment"].unique())
table = counts.reindex(columns={list(VERDICTS)}, fill_value=0).reset_index()"""


def whole_paper(visit: Visit, paper: Paper) -> list[Part]:
    rerun = ask_rerun(visit, paper, paper.experiments)
    found = rerun.findings(visit)
    finished = len(found) == len(paper.experiments)
    counts = [(one.experiment.name, *layout.tally(one.comparisons).values()) for one in found]
    replication = call("sv.replicate", paper.name, quick=rerun.quick, seed=rerun.seed)
    code = script(f"rows = {replication}.comparisons()", _COUNTING, pandas=True)
    card = verdicts.Verdicts(
        name=f"{paper.name}-verdicts",
        title=f"{paper.label}, rerun",
        sentence=_sentence(paper, found),
        body=[verdicts.scroller(_overview(paper, found), "Verdicts by experiment")],
        table=pd.DataFrame(counts, columns=["experiment", *VERDICTS]),
        code=code if finished else "",
        footnote=f"Numbers and claims together. {rerun.effort}",
    )
    return [card, *([_files(visit, rerun, found)] if finished else []), verdicts.THE_RULE]


def _sentence(paper: Paper, found: Sequence[Findings]) -> str:
    comparisons = [one for findings in found for one in findings.comparisons]
    kinds = {
        "printed number": [one for one in comparisons if not one.claim],
        "claim": [one for one in comparisons if one.claim],
    }
    sentences = [f"{verdicts.tally_words(some, noun)}." for noun, some in kinds.items() if some]
    if len(found) < len(paper.experiments):
        sentences.insert(0, f"{len(found)} of {len(paper.experiments)} experiments so far.")
    return " ".join(sentences)


def _overview(paper: Paper, found: Sequence[Findings]) -> Component:
    head = [html.Th("Experiment", scope="col")]
    head += [html.Th(f"{verdicts.SIGNS[one]} {one.capitalize()}", scope="col") for one in VERDICTS]
    head.append(html.Th("Shares", scope="col", className="shares"))
    results = {one.experiment: one.comparisons for one in found}
    rows = [html.Tr([_name(one), *_counts(results.get(one))]) for one in paper.experiments]
    everything = [one for comparisons in results.values() for one in comparisons]
    label = "In all" if len(found) == len(paper.experiments) else "So far"
    total = html.Tr([html.Th(label, scope="row"), *_counts(everything)])
    parts = [html.Thead(html.Tr(head)), html.Tbody(rows), html.Tfoot(total)]
    return html.Table(parts, className="overview")


def _name(experiment: Experiment) -> Component:
    opener = state_button(
        experiment.title, {"view": None, "experiment": experiment.name}, className="opener"
    )
    return html.Th([opener, html.Small(verdicts.symbols(experiment.covers))], scope="row")


def _counts(comparisons: Sequence[Comparison] | None) -> list[Component]:
    if comparisons is None:
        waiting = html.Td("Not run yet", colSpan=len(VERDICTS), className="waiting")
        return [waiting, html.Td(className="shares")]
    counts = layout.tally(comparisons)
    bar = [
        html.Span(className=verdicts.style_of(verdict), style={"flexGrow": count})
        for verdict, count in counts.items()
        if count
    ]
    return [*(html.Td(str(n)) for n in counts.values()), html.Td(html.Div(bar), className="shares")]


def _files(visit: Visit, rerun: Rerun, found: Sequence[Findings]) -> Part:
    """The two files of `svar-lab replicate`."""
    result = sv.Replication({rerun.paper.name: tuple(found)}, rerun.quick, rerun.seed)

    def report() -> bytes:
        return report_html(result, request.host_url.rstrip("/") + visit.address("")).encode()

    def comparisons() -> bytes:
        return csv_file(result.comparisons().to_csv(index=False, lineterminator="\n"))

    files = {
        "Download the report (HTML)": ("report.html", report),
        "Download comparison.csv": ("comparison.csv", comparisons),
    }
    return Downloads("files", files)
