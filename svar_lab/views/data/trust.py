"""Step 5: the user's own specification, run where the truth is known."""

from dataclasses import replace
from typing import Any

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS
from svar_core.experiments.trust import TRUST_DRAWS
from svar_core.experiments.trust_long_var import LONG_LAGS
from svar_core.experiments.trust_shocks import Sought
from svar_core.experiments.trust_truth import FITTED_RBC
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.options import Flag, Integer, Slider
from svar_core.text import listed
from svar_lab.exports.python import Code, call
from svar_lab.kit import Part, Visit
from svar_lab.kit.wording import in_words, spoken, the_shock, upper_first
from svar_lab.studies.model import tab_economy
from svar_lab.studies.model.family import economy_code
from svar_lab.studies.model.texts import held
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.files import as_it_is
from svar_lab.views.data.findings import Findings, findings_of, notes_card, script_of
from svar_lab.views.data.steps import guide, primary
from svar_lab.views.data.toolbar import ask_shock, ask_variable, offer_cumulation
from svar_lab.views.data.trust_cards import VerdictCards, fit_card, verdict_of

OWN_MODEL = "model"
_UNMATCHED = "-"
_SECONDS = 3
_DRAWS = replace(
    TRUST_DRAWS, name="samples", label="Samples", default=100, slider=Slider(50, 1000, 50)
)
_RUN = Flag(name="run", label="Run the check", explanation="", default=False)
_ECONOMIES = {
    FITTED_RBC: (
        "RBC economy, fitted to the data",
        "the RBC economy, once its shock processes are fitted to these data by maximum likelihood",
    ),
    LONG_VAR: ("A long VAR of the data", "a VAR with many lags, fitted to these data"),
    OWN_MODEL: ("Your model", "your model, as it is set up under Your model"),
}


def trust(visit: Visit, setup: Setup) -> list[Part]:
    form, keys, analysis = visit.panel, f"{setup.keys}trust.", setup.analysis
    form.section("The check")
    names = {
        word: name for word, (name, _) in _ECONOMIES.items() if word != OWN_MODEL or held(form.tab)
    }
    explanation = (
        "The economy that stands in for the world. A model that you bring to Your model is "
        "offered here too."
    )
    kind = form.choose(
        f"{keys}economy",
        "The truth is",
        names,
        _usual_economy(analysis),
        explanation,
        resets=[f"{keys}as.*"],
    )
    model = tab_economy(visit) if kind == OWN_MODEL else None
    found = findings_of(visit, analysis.replace(bands=NO_BANDS, unit=""))
    shock = ask_shock(visit, setup, found)
    design: dict[str, Any] = {
        "shock": shock,
        "draws": form.ask(replace(_DRAWS, default=_usual_draws(analysis)), key=f"{keys}samples"),
    }
    if kind == LONG_VAR:
        design["long_lags"] = form.ask(LONG_LAGS, key=f"{keys}lags")
    else:
        truth = model or sv.economy("rbc-cev")
        design["mapping"] = _ask_mapping(visit, setup, truth)
        design["true_shock"] = _ask_true_shock(visit, setup, found, shock, truth)
    form.section("Running", hidden=True)
    running = form.ask(_RUN, key=f"{keys}run")
    if design.get("true_shock") == _UNMATCHED:
        return [_no_counterpart(shock, truth)]
    if not running:
        return [_invitation(analysis, kind, shock, design["draws"], f"{keys}run")]

    script = script_of(visit, analysis)
    plan, fitted = sv.plan_trust(analysis, model or kind, **design), None
    if plan.fitting is not None and not isinstance(plan.fitting, sv.EconomyFit):
        # Cached apart, or every slice of the simulations would fit the economy again.
        fitted = visit.run(plan.fitting, as_it_is)
        plan = replace(plan, economy=fitted.economy, fitting=fitted)
    verdict = visit.run(plan, verdict_of)
    for problem in verdict.problems:
        visit.notify(problem)
    run = call("sv.trust", Code("analysis()"), Code("economy"), **design)
    script += f"economy = {economy_code(model) if model else kind!r}\nverdict = {run}\n"

    variable = ask_variable(visit, setup, list(verdict.summary["variable"].unique()), or_all=False)
    offer_cumulation(visit, setup, variable)
    horizon = _ask_horizon(visit, setup)
    cards = VerdictCards(analysis, verdict, str(variable), shock, horizon, script, design["draws"])
    fit = [fit_card(fitted, script)] if fitted else []
    return [
        cards.scores(),
        cards.overlay(),
        cards.by_horizon(),
        *fit,
        *notes_card(setup, verdict.notes),
    ]


def _usual_economy(analysis: sv.Analysis) -> str:
    """The RBC economy has at most three shocks, and says nothing about most series."""
    suits = {"productivity", "hours"} <= set(analysis.variables) and len(analysis.variables) <= 3
    return FITTED_RBC if suits else LONG_VAR


def _usual_draws(analysis: sv.Analysis) -> int:
    """As many samples as take a few seconds. Each costs about as much as its own band."""
    each = sv.plan_analysis(analysis).cost * min(BOOTSTRAP_DRAWS.default / analysis.draws, 1)
    return next((count for count in (200, 100) if count * each <= _SECONDS), 50)


def _ask_mapping(visit: Visit, setup: Setup, economy: sv.Economy) -> dict[str, str]:
    """By name where that works. Otherwise the VAR's order is a first guess, in plain sight."""
    visit.panel.section("Which is which")
    variables, mapping = setup.variables.kept, {}
    guesses = [one if one not in variables.values() else None for one in economy.variables]
    for place, (number, name) in enumerate(variables.items()):
        choices = {one: in_words(one) for one in economy.observables}
        if name not in choices:
            choices = {_UNMATCHED: "Nothing", **choices}
        usual = name if name in choices else guesses[place] if place < len(guesses) else None
        explanation = "Its counterpart in the economy, which must be in the same units."
        chosen = visit.panel.choose(
            f"{setup.keys}trust.as.{number}",
            f"{in_words(name)} stands for",
            choices,
            usual,
            explanation,
        )
        if chosen != _UNMATCHED:
            mapping[name] = chosen
    return mapping


def _ask_true_shock(
    visit: Visit, setup: Setup, found: Findings, shock: str, economy: sv.Economy
) -> str:
    responses = found.table("responses")
    firsts = responses.groupby("estimator")["shock"].first()
    place = list(responses["shock"].unique()).index(shock) + 1
    return visit.panel.choose(
        f"{setup.keys}trust.as.shock{place}",
        f"{upper_first(the_shock(shock))} stands for",
        {_UNMATCHED: "Nothing"} | {one: in_words(one) for one in economy.shocks},
        Sought(shock, "", (), shock in set(firsts) - set(setup.analysis.variables)).counterpart(
            economy, {}
        ),
        "The economy's shock that your estimate is held against.",
    )


def _no_counterpart(shock: str, economy: sv.Economy) -> Part:
    return guide(
        f"This economy has no counterpart of {the_shock(shock)}",
        f"Its shocks are {listed(map(spoken, economy.shocks))}, so nothing has been tested.",
        "If one of them is what you mean, pick it under Which is which. Otherwise make the truth "
        "a long VAR of the data, which has your shocks.",
    )


def _ask_horizon(visit: Visit, setup: Setup) -> int:
    last = setup.analysis.horizon
    option = Integer(
        name="at",
        label="Horizon",
        explanation="",
        default=0,
        minimum=0,
        maximum=200,
        slider=Slider(0, last, 1),
    )
    return min(visit.toolbar.ask(option, key=f"{setup.keys}trust.horizon"), last)


def _invitation(analysis: sv.Analysis, kind: str, shock: str, draws: int, key: str) -> Part:
    return guide(
        f"Should I trust this estimate of {the_shock(shock)}?",
        f"The check draws {draws:,} samples of {len(analysis.prepared.frame):,} observations from "
        f"{_ECONOMIES[kind][1]}. On each it runs "
        f"{listed(one.label for one in analysis.estimators)} "
        "exactly as you have set them up.",
        "Since the truth is known there, you learn each estimator's bias, how often it gets the "
        "sign wrong and how often its band holds the truth. That holds for this economy only.",
        primary("Run the check", {key: "true"}),
    )
