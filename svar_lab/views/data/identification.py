"""The Identification step: what each scheme assumes, and the responses that follow at once."""

from typing import Literal

import pandas as pd
from dash import html

import svar_core as sv
from svar_core.analysis.axis_words import analysis_words
from svar_core.analysis.description import NO_BANDS
from svar_core.figures import Figure, Line, Panel
from svar_core.identification.restrictions import Response, parse
from svar_core.identification.sign import RESTRICTIONS
from svar_core.text import listed
from svar_lab.kit import Chart, Custom, Part, Visit
from svar_lab.kit.wording import in_words, is_imposed, the_shock
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import findings_of, looks_by_label, script_of, selected
from svar_lab.views.data.instruments import first_stage
from svar_lab.views.data.option_controls import about_data
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.scheme_cards import scheme_cards
from svar_lab.views.data.steps import guide
from svar_lab.views.data.toolbar import ask_shock
from svar_lab.views.data.units import units_of
from svar_lab.views.data.var_controls import is_of_the_var


def identification(visit: Visit, setup: Setup) -> list[Part]:
    analysis = setup.analysis.replace(bands=NO_BANDS, unit="")
    try:
        found = findings_of(visit, analysis, setup)
    except sv.EstimationError as error:
        return [guide("There is no estimate yet", str(error)), _assumptions(setup)]
    shock, script = ask_shock(visit, setup, found), script_of(visit, analysis)
    rows, picking = selected(found.table("responses"), shock=shock)
    looks, words = looks_by_label(analysis), analysis_words(analysis.prepared)
    variables, steps = list(rows["variable"].unique()), units_of(analysis, None).horizon
    several = len(looks) > 1
    role: Literal["estimate", "centre"] = "estimate" if several else "centre"
    panels = [
        Panel(
            words.name(str(variable), variables),
            [
                Line(own["horizon"], own["estimate"], label, looks[label], role, legend=several)
                for label, own in by_estimator(of_variable)
            ],
            scale=str(variable),
        )
        for variable, of_variable in rows.groupby("variable", sort=False)
    ]
    chart = Chart(
        name="identified-responses",
        title=f"A first look at {the_shock(shock)}",
        sentence=_read_impact(rows, analysis),
        figure=Figure(panels, steps, words.units_title(variables), columns=3, size="small"),
        table=rows,
        code=f"{script}table = sv.analyse(analysis()).responses\n{picking}",
        footnote="Responses to a shock of one standard deviation. Their bands are under Results.",
    )
    cards: list[Part] = [chart, _assumptions(setup)]
    if len(found.table("first_stage")):
        cards.append(first_stage(ResultTable(visit, setup, found, "first_stage", script)))
    return [*cards, *scheme_cards(visit, setup, found, script)]


def _read_impact(rows: pd.DataFrame, analysis: sv.Analysis) -> str:
    """Which way each variable goes on impact, and where the estimators disagree."""
    at = rows[rows["horizon"] == 0]
    ways = at["estimate"].gt(0).map({True: "raises", False: "lowers"})
    ways = ways.mask(is_imposed(at["estimate"]), "by assumption does not move")
    if len(analysis.estimators) == 1:
        signed = [
            line.variable
            for line in parse(analysis.estimators[0].settings.get(RESTRICTIONS.name, ()))
            if isinstance(line, Response) and line.shock == at["shock"].iloc[0]
            if line.sign and not (line.first or line.long_run)
        ]
        ways = ways.mask(at["variable"].isin(signed), "by assumption " + ways)
    groups: dict[str, list[str]] = {}
    for variable, own in ways.groupby(at["variable"], sort=False):
        groups.setdefault(own.iloc[0] if own.nunique() == 1 else "", []).append(str(variable))
    disputed = groups.pop("", [])
    agreed = [f"{way} {listed(names)}" for way, names in sorted(groups.items(), reverse=True)]
    if len(agreed) > 1:
        agreed[-1] = f"and {agreed[-1]}"
    sentences = [f"On impact it {', '.join(agreed)}."] if agreed else []
    if disputed:
        sentences.append(f"The estimators disagree on which way it moves {listed(disputed)}.")
    return " ".join(sentences)


def _scheme(estimator: sv.Estimator) -> tuple[str, dict[str, str]]:
    own = (one for one in estimator.method.options if not is_of_the_var(one))
    return estimator.name, {one.name: one.to_text(estimator.settings[one.name]) for one in own}


def _assumptions(setup: Setup) -> Part:
    """In the design's own words too, for as long as its scheme and its order stand."""
    analysis, start = setup.analysis, setup.start
    methods = {one.method.name: one.method for one in analysis.estimators}
    entries = [
        html.Li(
            [
                html.B(f"{one.label}. "),
                in_words(about_data(one.explanation, analysis.variables), analysis.variables),
                html.Small(f" {one.source}."),
            ]
        )
        for one in methods.values()
    ]
    as_designed = list(map(_scheme, start.estimators)) == list(map(_scheme, setup.estimators))
    if setup.design and as_designed and list(setup.variables.formulas) == list(start.formulas):
        design = setup.design
        title, source = html.B(f"{design.title}. "), html.Small(f" {design.source}.")
        entries.insert(0, html.Li([title, design.explanation, source]))
    return Custom(
        html.Section([html.H2("What is assumed"), html.Ul(entries)], className="card data-assumed")
    )
