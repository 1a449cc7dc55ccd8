"""The controls of the check: which economy is the truth, and what in it stands for what."""

from dataclasses import dataclass, replace
from typing import Any

import svar_core as sv
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS
from svar_core.experiments.trust import TRUST_DRAWS
from svar_core.experiments.trust_long_var import DRIFT, LONG_LAGS, usual_drift, usual_long_lags
from svar_core.experiments.trust_matching import SCALE, counterparts, guess_mapping, usual_scale
from svar_core.experiments.trust_quarters import has_quarters
from svar_core.experiments.trust_shocks import Sought
from svar_core.experiments.trust_truth import FITTED_RBC, SMETS_WOUTERS, suits_rbc, usual_truth
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.options import Flag, Slider
from svar_lab.kit import Form, Visit
from svar_lab.kit.wording import in_words, the_shock, upper_first
from svar_lab.studies.model import tab_economy
from svar_lab.studies.model.texts import held
from svar_lab.views.data.controls import Setup

OWN_MODEL, NOTHING, MORE = "model", "-", "More about the check"
TRUTHS = {
    LONG_VAR: "A long VAR of the data",
    SMETS_WOUTERS: "Smets-Wouters",
    "acel": "ACEL",
    FITTED_RBC: "RBC economy, fitted to the data",
    OWN_MODEL: "Your model",
}
_SECONDS = 3
_DRAWS = replace(
    TRUST_DRAWS, name="samples", label="Samples", default=100, slider=Slider(50, 1000, 50)
)
_SIZED = Flag(
    name="sized",
    label="Keep the shock's size",
    explanation="Every simulated estimate is scaled as yours is. Otherwise shocks are of one "
    "standard deviation.",
    default=True,
)


@dataclass(frozen=True)
class Check:
    kind: str
    economy: sv.Economy | None
    """None for the long VAR, and the starting point for a fitted one."""
    design: dict[str, Any]
    """Keywords of `sv.trust`."""
    others: dict[str, str]
    """The other truths that could be tried at once, with their labels."""

    @property
    def argument(self) -> str | sv.Economy:
        return self.economy if self.economy and self.kind == OWN_MODEL else self.kind


def ask_check(visit: Visit, setup: Setup, sought: Sought, place: int) -> Check:
    """`place` is that of the shock among all, so that each keeps its own counterpart."""
    form, keys, analysis = visit.panel, f"{setup.keys}trust.", setup.analysis
    form.section("The check")
    offered = _offered(form, analysis, sought, form.given(f"{keys}economy"))
    kind = form.choose(
        f"{keys}economy",
        "The truth is",
        {name: TRUTHS[name] for name in offered},
        usual_truth(analysis, sought),
        "The economy that stands in for the world. Only a structural one can show that an "
        "identification is wrong. A model that you bring to Your model is offered here too.",
        resets=[f"{keys}as.*"],
    )
    design: dict[str, Any] = {"shock": sought.name}
    economy = None
    if kind != LONG_VAR:
        named = "rbc-cev" if kind == FITTED_RBC else kind
        economy = tab_economy(visit) if kind == OWN_MODEL else sv.economy(named)
    if economy is not None:
        design |= _ask_counterparts(form, setup, economy, kind, sought, place)

    form.section(MORE, folded=True)
    design["draws"] = form.ask(
        replace(_DRAWS, default=_usual_draws(analysis)), key=f"{keys}samples"
    )
    of_long_var = {
        "long_lags": (replace(LONG_LAGS, default=usual_long_lags(analysis)), "lags"),
        "drift": (replace(DRIFT, default=usual_drift(analysis)), "drift"),
    }
    for name, (option, key) in of_long_var.items():
        value = (form.ask if economy is None else form.read)(option, key=f"{keys}{key}")
        design |= {name: value} if economy is None else {}
    if (form.ask if analysis.unit else form.read)(_SIZED, key=f"{keys}sized") and analysis.unit:
        design["unit"] = analysis.unit
    others = {name: TRUTHS[name] for name, ready in offered.items() if ready and name != kind}
    return Check(kind, economy, design, others)


def _offered(form: Form, analysis: sv.Analysis, sought: Sought, asked: str) -> dict[str, bool]:
    """The truths that may apply, each with whether it does without any matching by hand."""
    offered = {LONG_VAR: True}
    for name in (SMETS_WOUTERS, "acel") if has_quarters(analysis) else ():
        economy = sv.economy(name)
        matched = guess_mapping(analysis, economy)
        if matched and len(sought.variables) <= len(economy.shocks):
            whole = matched.keys() >= set(sought.variables)
            offered[name] = whole and bool(sought.counterpart(economy, matched))
    if suits_rbc(analysis):
        offered[FITTED_RBC] = sought.is_first
    if held(form.tab):
        offered[OWN_MODEL] = False
    return {asked: False, **offered} if asked in TRUTHS.keys() - {OWN_MODEL, *offered} else offered


def _usual_draws(analysis: sv.Analysis) -> int:
    """As many samples as take a few seconds. Each costs about as much as its own band."""
    each = sv.plan_analysis(analysis).cost * min(BOOTSTRAP_DRAWS.default / analysis.draws, 1)
    return next((count for count in (200, 100) if count * each <= _SECONDS), 50)


def _ask_counterparts(
    form: Form, setup: Setup, economy: sv.Economy, kind: str, sought: Sought, place: int
) -> dict[str, Any]:
    keys, analysis = f"{setup.keys}trust.as.", setup.analysis
    monetary = kind not in (OWN_MODEL, FITTED_RBC)
    usual = guess_mapping(analysis, economy) if monetary else _first_guess(analysis, economy, kind)
    known = economy.observables if kind == FITTED_RBC else counterparts(economy)
    # A guess by order needs looking at. One by name is spelled out in the verdict.
    by_name = usual if monetary else economy.observables
    sure = all(name in by_name for name in sought.variables) and sought.counterpart(economy, usual)
    undone = NOTHING in (
        form.given(f"{keys}{one}") for one in (*setup.variables.kept, f"shock{place}")
    )
    form.section("Which is which", folded=bool(sure) and not undone)
    mapping = {}
    for number, name in setup.variables.kept.items():
        mapping[name] = form.choose(
            f"{keys}{number}",
            f"{in_words(name)} stands for",
            {NOTHING: "Nothing"} | {one: in_words(one, economy.observables) for one in known},
            usual.get(name),
            "Its counterpart in the economy. A price level is cumulated inflation.",
            resets=[f"{keys}scale{number}"],
        )
    matched = {name: one for name, one in mapping.items() if one != NOTHING}
    true_shock = form.choose(
        f"{keys}shock{place}",
        f"{upper_first(the_shock(sought.name))} stands for",
        {NOTHING: "Nothing"} | {one: in_words(one) for one in economy.shocks},
        sought.counterpart(economy, matched),
        "The economy's shock that your estimate is held against.",
    )
    form.section("Units of the economy's series", folded=True)
    scale = {}
    for number, name in setup.variables.kept.items() if kind != FITTED_RBC else ():
        if name in matched:
            guess = usual_scale(analysis, name, matched[name], economy)
            option = replace(SCALE, label=f"Scale for {in_words(name)}", default=guess)
            if (factor := form.ask(option, key=f"{keys}scale{number}")) != guess:
                scale[name] = factor
    stated = {name: matched.get(name) for name in mapping}
    return {"mapping": stated, "true_shock": true_shock} | ({"scale": scale} if scale else {})


def _first_guess(analysis: sv.Analysis, economy: sv.Economy, kind: str) -> dict[str, str]:
    """By name or sense where that works. Otherwise by the VAR's order, in plain sight."""
    guess = {name: name for name in analysis.variables if name in economy.observables}
    if kind == OWN_MODEL:
        guess = guess_mapping(analysis, economy, guess)
    for name, in_place in zip(analysis.variables, economy.variables, strict=False):
        if in_place not in (one.rpartition(" ")[2] for one in guess.values()):
            guess.setdefault(name, in_place)
    return guess
