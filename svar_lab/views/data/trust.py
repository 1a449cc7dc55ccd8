"""The Trust step: how fragile the estimate is, and how it fares where the truth is known."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from dash import html

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.experiments.fragility import FragilityPlan
from svar_core.experiments.trust import TrustPlan
from svar_core.experiments.trust_matching import TO_ANNUAL
from svar_core.experiments.trust_quarters import MONTHS, is_monthly
from svar_core.experiments.trust_shocks import Sought
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.options import Flag, Integer, Slider
from svar_core.runtime.jobs import digest
from svar_core.text import listed
from svar_lab.exports.python import Code, call
from svar_lab.kit import Chart, Part, Task, Visit, state_button
from svar_lab.kit.wording import in_words, is_imposed, spoken, the_shock, upper_first
from svar_lab.studies.model.family import economy_code
from svar_lab.studies.verdict_card import Finding, Verdict
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.files import as_it_is
from svar_lab.views.data.findings import Findings, findings_of, script_of, selected
from svar_lab.views.data.steps import primary
from svar_lab.views.data.toolbar import ask_shock, ask_variable, offer_cumulation
from svar_lab.views.data.trust_cards import VerdictCards, fit_card, outcome_of
from svar_lab.views.data.trust_controls import MORE, NOTHING, TRUTHS, Check, ask_check
from svar_lab.views.data.units import measured, response_of

_RUN = Flag(name="run", label="Run the check", explanation="", default=False)


def trust(visit: Visit, setup: Setup) -> list[Part]:
    form, keys, analysis = visit.panel, f"{setup.keys}trust.", setup.analysis
    found = findings_of(visit, analysis.replace(bands=NO_BANDS))
    shock = ask_shock(visit, setup, found)
    responses, _ = selected(found.table("responses"), shock=shock)
    variable = str(ask_variable(visit, setup, list(responses["variable"].unique()), or_all=False))
    offer_cumulation(visit, setup, variable)

    sought = Sought.of(found.fits.values(), shock)
    place = list(found.table("responses")["shock"].unique()).index(shock) + 1
    check = ask_check(visit, setup, sought, place)
    horizon = _ask_horizon(visit, setup, check, selected(responses, variable=variable)[0])
    form.section("Running", hidden=True)
    running = form.ask(_RUN, key=f"{keys}run")
    fragility = _fragility(visit, setup, found, shock, variable)

    if reason := _unmatched(check, sought, responses):
        return [_obstacle(shock, reason, keys, check), fragility]
    if not running:
        return [_invitation(check, shock, f"{keys}run"), fragility]
    try:
        plan = _plan(visit, found, analysis, check)
    except sv.ModelError as error:
        return [_obstacle(shock, str(error), keys, check), fragility]
    outcome = visit.run(plan, outcome_of)
    for problem in outcome.problems:
        visit.notify(problem)
    if variable not in outcome.answers["variable"].to_numpy():
        reason = f"No estimator that could be tested has {in_words(variable)}."
        return [_obstacle(shock, reason, keys, check), fragility]

    economy = check.argument
    written = economy_code(economy) if isinstance(economy, sv.Economy) else repr(economy)
    run = call("sv.trust", Code("analysis()"), Code("economy"), **check.design)
    script = f"{script_of(visit, analysis)}economy = {written}\nverdict = {run}\n"
    cards = VerdictCards(plan.analysis, outcome, variable, shock, horizon, script, plan.draws)
    fit = [fit_card(plan.fitting, script)] if isinstance(plan.fitting, sv.EconomyFit) else []
    answer = cards.answer(_other_truths(keys, check))
    return [answer, cards.overlay(), fragility, cards.scores(), cards.by_horizon(), *fit]


def _plan(visit: Visit, found: Findings, analysis: sv.Analysis, check: Check) -> TrustPlan:
    """Planning and fitting are cached apart, or every slice of the work would do them again."""
    inputs = analysis.key, check.kind, check.economy and check.economy.key, check.design
    make = partial(sv.plan_trust, analysis, check.argument, **check.design)
    cost = 3 * sv.plan_analysis(found.analysis).cost
    plan: TrustPlan = visit.run(Task(digest("planning trust", inputs), cost, make), as_it_is)
    if plan.fitting is None or isinstance(plan.fitting, sv.EconomyFit):
        return plan
    fitted = visit.run(plan.fitting, as_it_is)
    return replace(plan, economy=fitted.economy, fitting=fitted)


def _fragility(visit: Visit, setup: Setup, found: Findings, shock: str, variable: str) -> Part:
    rows, _ = selected(found.table("responses"), shock=shock, variable=variable)
    places = {one.label: str(place) for place, one in enumerate(setup.estimators, 1)}
    labels = {places[label]: label for label in rows["estimator"].unique()}
    label = next(iter(labels.values()))
    if len(labels) > 1:
        visit.panel.section("How fragile is it?")
        explanation = "The estimator whose choices are varied."
        key = f"{setup.keys}trust.varied"
        label = labels[visit.panel.choose(key, "Estimator", labels, None, explanation)]
    which = {"shock": shock, "estimator": label}
    result = visit.run(FragilityPlan.of(found.analysis, found.fits[label], shock), as_it_is)
    table, picking = selected(result.summary(), variable=variable)
    run = call("sv.fragility", Code("analysis()"), **which)
    subject = f"{response_of(setup.analysis, variable)} to {the_shock(shock)}"
    return Chart(
        name="fragility",
        title=f"How fragile is it? The {subject}",
        sentence=f"{label}. " * (len(labels) > 1) + result.reading(variable),
        figure=result.figure(variable),
        table=table,
        code=f"{script_of(visit, setup.analysis)}table = {run}.summary()\n{picking}",
        footnote=" ".join([*result.notes, measured(setup.analysis, [variable])]),
    )


def _ask_horizon(visit: Visit, setup: Setup, check: Check, rows: pd.DataFrame) -> int:
    """At first the impact or, where that is zero by assumption, the estimate's peak."""
    step = MONTHS if check.kind in TO_ANNUAL and is_monthly(setup.analysis) else 1
    imposed = is_imposed(rows.loc[rows["horizon"] == 0, "estimate"]).any()
    peak = int(rows["horizon"].iloc[rows["estimate"].abs().argmax()]) if imposed else 0
    last = setup.analysis.horizon // step
    option = Integer(
        name="at",
        label="Horizon of the scores",
        explanation="Where the table of bias, wrong signs and coverage is read.",
        default=peak // step,
        minimum=0,
        maximum=200,
        slider=Slider(0, last, 1),
    )
    visit.panel.section(MORE, folded=True)
    return min(visit.panel.ask(option, key=f"{setup.keys}trust.horizon"), last)


def _unmatched(check: Check, sought: Sought, responses: pd.DataFrame) -> str:
    """Why nothing can be tested until more is matched, if that is so."""
    if check.economy is None:
        return ""
    if check.design["true_shock"] == NOTHING:
        return (
            f"This economy has no counterpart of {the_shock(sought.name)}. Its shocks are "
            f"{listed(map(spoken, check.economy.shocks))}: if you mean one of them, pick it under "
            "Which is which."
        )
    lacking = [name for name, one in check.design["mapping"].items() if one is None]
    if responses["variable"].isin(lacking).groupby(responses["estimator"]).any().all():
        return (
            f"Nothing in this economy stands for {listed(map(in_words, lacking))}. Pick a "
            "counterpart under Which is which."
        )
    return ""


def _other_truths(keys: str, check: Check) -> list[Any]:
    buttons = [
        state_button(
            "Long VAR" if name == LONG_VAR else label.partition(",")[0],
            {f"{keys}as.*": None, f"{keys}economy": name},
        )
        for name, label in check.others.items()
    ]
    return [html.Span("Try another truth"), *buttons] if buttons else []


def _obstacle(shock: str, reason: str, keys: str, check: Check) -> Part:
    headline = f"{upper_first(the_shock(shock))} has not been tested"
    return Verdict(headline, [Finding("warning", "", reason)], (), _other_truths(keys, check))


def _invitation(check: Check, shock: str, key: str) -> Part:
    truth = TRUTHS[check.kind]
    if check.kind not in TO_ANNUAL:
        truth = f"the {truth}" if truth.startswith("RBC") else truth[0].lower() + truth[1:]
    words = (
        f"The check repeats your analysis on {check.design['draws']:,} samples from {truth}, where "
        "the true response is known."
    )
    headline = f"Should I trust this estimate of {the_shock(shock)}?"
    return Verdict(
        headline, [Finding("plain", "", words)], (), [primary("Run the check", {key: "true"})]
    )
