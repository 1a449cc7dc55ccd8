"""Step 5: the user's own specification, run where the truth is known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS
from svar_core.experiments.trust import FITTED_RBC, LONG_LAGS, TRUST_DRAWS
from svar_core.experiments.trust_shocks import counterpart
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.options import Flag, Integer, Slider
from svar_core.text import listed, shock_in_words
from svar_lab.charts import band_traces, by_estimator
from svar_lab.data.desk import Desk
from svar_lab.data.files import as_it_is
from svar_lab.data.findings import (
    Findings,
    ask_shock,
    ask_variable,
    findings_of,
    level_title,
    looks_by_label,
    measured,
    notes_card,
    offer_cumulation,
    response_of,
    script_of,
    selected,
    units_of,
)
from svar_lab.data.naming import in_words
from svar_lab.data.steps import guide, primary
from svar_lab.kit import MUTED, Chart, Figure, Panel, Part, Table, Visit, traces
from svar_lab.model import tab_economy
from svar_lab.model.family import economy_code
from svar_lab.model.texts import held
from svar_lab.wording import is_imposed, span, spoken, the_shock, upper_first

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
_SCORES = {
    "estimator": "Estimator",
    "truth": "Truth",
    "bias": "Bias",
    "bias_se": "Bias s.e.",
    "wrong_sign": "Wrong sign",
    "wrong_sign_se": "Sign s.e.",
    "coverage": "Coverage",
    "coverage_se": "Coverage s.e.",
}
_FIT = {
    "parameter": "Parameter",
    "meaning": "Meaning",
    "estimate": "Estimate",
    "standard_error": "Standard error",
    "calibration": "CEV",
}


@dataclass(frozen=True)
class _Verdict:
    summary: pd.DataFrame
    comparison: pd.DataFrame
    caveat: str
    notes: tuple[str, ...]
    problems: tuple[str, ...]
    true_shock: str


def _verdict(trust: sv.Trust) -> _Verdict:
    problems = tuple(trust.problems.values())
    notes = tuple(note for note in trust.notes if note not in (trust.caveat, *problems))
    return _Verdict(
        trust.summary(), trust.comparisons(), trust.caveat, notes, problems, trust.true_shock
    )


def trust(visit: Visit, desk: Desk) -> list[Part]:
    form, keys, analysis = visit.panel, f"{desk.keys}trust.", desk.analysis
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
    shock = ask_shock(visit, desk, found)
    design: dict[str, Any] = {
        "shock": shock,
        "draws": form.ask(replace(_DRAWS, default=_usual_draws(analysis)), key=f"{keys}samples"),
    }
    if kind == LONG_VAR:
        design["long_lags"] = form.ask(LONG_LAGS, key=f"{keys}lags")
    else:
        truth = model or sv.economy("rbc-cev")
        design["mapping"] = _ask_mapping(visit, desk, truth)
        design["true_shock"] = _ask_true_shock(visit, desk, found, shock, truth)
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
    verdict = visit.run(plan, _verdict)
    for problem in verdict.problems:
        visit.notify(problem)
    arguments = "".join(f", {name}={value!r}" for name, value in design.items())
    economy = economy_code(model) if model else repr(kind)
    script += f"economy = {economy}\nverdict = sv.trust(analysis(), economy{arguments})\n"

    variable = ask_variable(visit, desk, list(verdict.summary["variable"].unique()), or_all=False)
    offer_cumulation(visit, desk, variable)
    horizon = _ask_horizon(visit, desk)
    cards = _Cards(analysis, verdict, str(variable), shock, horizon, script, design["draws"])
    fit = [_fit(fitted, script)] if fitted else []
    return [
        cards.scores(),
        cards.overlay(),
        cards.by_horizon(),
        *fit,
        *notes_card(desk, verdict.notes),
    ]


def _usual_economy(analysis: sv.Analysis) -> str:
    """The RBC economy has at most three shocks, and says nothing about most series."""
    suits = {"productivity", "hours"} <= set(analysis.variables) and len(analysis.variables) <= 3
    return FITTED_RBC if suits else LONG_VAR


def _usual_draws(analysis: sv.Analysis) -> int:
    """As many samples as take a few seconds. Each costs about as much as its own band."""
    each = sv.plan_analysis(analysis).cost * min(BOOTSTRAP_DRAWS.default / analysis.draws, 1)
    return next((count for count in (200, 100) if count * each <= _SECONDS), 50)


def _ask_mapping(visit: Visit, desk: Desk, economy: sv.Economy) -> dict[str, str]:
    """By name where that works. Otherwise the VAR's order is a first guess, in plain sight."""
    visit.panel.section("Which is which")
    variables, mapping = desk.variables.kept, {}
    guesses = [one if one not in variables.values() else None for one in economy.variables]
    for place, (number, name) in enumerate(variables.items()):
        choices = {one: in_words(one) for one in economy.observables}
        if name not in choices:
            choices = {_UNMATCHED: "Nothing", **choices}
        usual = name if name in choices else guesses[place] if place < len(guesses) else None
        explanation = "Its counterpart in the economy, which must be in the same units."
        chosen = visit.panel.choose(
            f"{desk.keys}trust.as.{number}",
            f"{in_words(name)} stands for",
            choices,
            usual,
            explanation,
        )
        if chosen != _UNMATCHED:
            mapping[name] = chosen
    return mapping


def _ask_true_shock(
    visit: Visit, desk: Desk, found: Findings, shock: str, economy: sv.Economy
) -> str:
    responses = found.table("responses")
    firsts = responses.groupby("estimator")["shock"].first()
    place = list(responses["shock"].unique()).index(shock) + 1
    return visit.panel.choose(
        f"{desk.keys}trust.as.shock{place}",
        f"{upper_first(the_shock(shock))} stands for",
        {_UNMATCHED: "Nothing"} | {one: in_words(one) for one in economy.shocks},
        counterpart(shock, firsts, desk.analysis.variables, economy.shocks),
        "The economy's shock that your estimate is held against.",
    )


def _no_counterpart(shock: str, economy: sv.Economy) -> Part:
    return guide(
        f"This economy has no counterpart of {the_shock(shock)}",
        f"Its shocks are {listed(map(spoken, economy.shocks))}, so nothing has been tested.",
        "If one of them is what you mean, pick it under Which is which. Otherwise make the truth "
        "a long VAR of the data, which has your shocks.",
    )


def _ask_horizon(visit: Visit, desk: Desk) -> int:
    last = desk.analysis.horizon
    option = Integer(
        name="at",
        label="Horizon",
        explanation="",
        default=0,
        minimum=0,
        maximum=200,
        slider=Slider(0, last, 1),
    )
    return min(visit.toolbar.ask(option, key=f"{desk.keys}trust.horizon"), last)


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


@dataclass(frozen=True)
class _Cards:
    analysis: sv.Analysis
    verdict: _Verdict
    variable: str
    shock: str
    horizon: int
    script: str
    draws: int

    @property
    def when(self) -> str:
        return f"at horizon {self.horizon}" if self.horizon else "on impact"

    @property
    def subject(self) -> str:
        return f"{response_of(self.analysis, self.variable)} to {shock_in_words(self.shock)}"

    @property
    def units(self) -> str:
        return measured(self.analysis, [self.variable])

    @property
    def imposed(self) -> pd.Series:
        """By estimator: whether this response is set to zero, and not estimated."""
        rows, _ = selected(self.verdict.comparison, variable=self.variable, horizon=self.horizon)
        return is_imposed(rows.set_index("estimator")["estimate"])

    @property
    def assumption(self) -> list[str]:
        if not (imposed := self.imposed).any():
            return []
        if imposed.all():
            return [
                f"{self.when.capitalize()} it is zero by assumption, so choose a later horizon."
            ]
        return [f"It is zero by assumption for {listed(imposed.index[imposed])}."]

    def scores(self) -> Part:
        rows, picking = selected(self.verdict.summary, variable=self.variable, horizon=self.horizon)
        named, names = rows.set_index("estimator"), {one: one for one in rows["estimator"]}
        level = f"{100 * self.analysis.level:g}%"
        words = [
            phrase.format(span(values, names, "{:.0%}".format))
            for column, phrase in (
                ("wrong_sign", "The chance of the wrong sign is {}."),
                ("coverage", f"The coverage of the {level} band is {{}}."),
            )
            if len(values := named.loc[~self.imposed, column].dropna())
        ]
        words += self.assumption
        if self.verdict.true_shock != self.shock:
            words.append(f"The truth is {the_shock(self.verdict.true_shock)} of the economy.")
        return Table(
            name="trust",
            title=f"How your estimators fare for the {self.subject} {self.when}",
            sentence=" ".join([*words, self.verdict.caveat]),
            table=rows[list(_SCORES)].rename(columns=_SCORES),
            code=f"{self.script}table = verdict.summary()\n{picking}{_renaming(_SCORES)}",
            footnote=(
                f"{self.draws:,} samples. Wrong sign and coverage are shares of them; s.e. is the "
                f"Monte Carlo standard error. {self.units}"
            ),
            digits=2,
        )

    def overlay(self) -> Part:
        rows, picking = selected(self.verdict.comparison, variable=self.variable)
        looks, panels = looks_by_label(self.analysis), []
        for label, own in by_estimator(rows):
            simulated = band_traces(own.assign(population=float("nan")), "horizon", looks[label])
            yours = traces.estimate(
                own["horizon"],
                own["estimate"],
                "Your estimate",
                looks[label]._replace(dash="dash", marker="diamond"),
            )
            panels.append(Panel(label, [*simulated, yours], scale="all"))
        shares = rows[rows["horizon"] == self.horizon].set_index("estimator")["percentile"]
        shares = shares[~self.imposed]
        odd = list(shares.index[~shares.between(0.025, 0.975)])
        words = (
            f"lies outside the central 95% for {listed(odd)}, which speaks against this economy"
            if odd
            else "lies inside the central 95% of what this economy would give"
        )
        reading = [f"{self.when.capitalize()} your estimate {words}."] if len(shares) else []
        units = units_of(self.analysis, self.variable)
        return Chart(
            name="sims-cogley-nason",
            title=f"Your {self.subject} among the simulated ones",
            sentence=" ".join([*reading, *self.assumption]),
            figure=Figure(panels, units.horizon, level_title(units), size="small"),
            table=rows,
            code=f"{self.script}table = verdict.comparisons()\n{picking}",
            footnote=(
                "The Sims-Cogley-Nason comparison: the same estimator on your data and on the "
                f"economy's, pointwise. {self.units}"
            ),
        )

    def by_horizon(self) -> Part:
        rows, picking = selected(self.verdict.summary, variable=self.variable)
        looks, units = looks_by_label(self.analysis), units_of(self.analysis, self.variable)

        def lines(column: str, factor: float) -> list[traces.Trace]:
            return [
                traces.estimate(own["horizon"], factor * own[column], label, looks[label])
                for label, own in by_estimator(rows)
            ]

        panels = [
            Panel("Bias", lines("bias", 1)),
            Panel("Wrong sign, % of samples", lines("wrong_sign", 100), y_range=(-2, 102)),
        ]
        if rows["coverage"].notna().any():
            promise = traces.line(
                [0, self.analysis.horizon], [100 * self.analysis.level] * 2, "Promised", MUTED, 1
            )
            panels.append(
                Panel(
                    "Coverage, % of samples", [promise, *lines("coverage", 100)], y_range=(-2, 102)
                )
            )
        worst = rows.loc[rows["bias"].abs().idxmax()]
        return Chart(
            name="trust-by-horizon",
            title=f"Bias, wrong sign and coverage of the {self.subject}",
            sentence=(
                f"The largest bias is {units.difference(worst['bias'])}, for {worst['estimator']} "
                f"at horizon {worst['horizon']}."
            ),
            figure=Figure(
                panels,
                units.horizon,
                "Percent" if units.percent else "Own units; percent",
                size="small",
                narrowest=220,
            ),
            table=rows,
            code=f"{self.script}table = verdict.summary()\n{picking}",
        )


def _fit(fitted: sv.EconomyFit, script: str) -> Part:
    return Table(
        name="fitted-economy",
        title="The fitted economy" + ("" if fitted.converged else ": the search did not converge"),
        sentence=" ".join(fitted.notes),
        table=fitted.summary()[list(_FIT)].rename(columns=_FIT),
        code=f"{script}table = verdict.economy_fit.summary()\n{_renaming(_FIT)}",
        footnote=(
            "Kalman-filter maximum likelihood. CEV: Christiano, Eichenbaum and Vigfusson (2006), "
            "on their own US series."
        ),
        digits=4,
    )


def _renaming(columns: Mapping[str, str]) -> str:
    return f"columns = {columns!r}\ntable = table[list(columns)].rename(columns=columns)\n"
