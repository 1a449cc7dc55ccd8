"""Step 5: the user's own specification, run where the truth is known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS
from svar_core.experiments.trust import FITTED_RBC, LONG_LAGS, TRUST_DRAWS
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.options import Flag, Integer, Slider
from svar_core.text import listed
from svar_lab.charts import band_traces, by_estimator
from svar_lab.data.desk import Desk
from svar_lab.data.files import as_it_is
from svar_lab.data.findings import (
    ask_variable,
    level_title,
    looks_by_label,
    notes_card,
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
from svar_lab.wording import span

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


def _verdict(trust: sv.Trust) -> _Verdict:
    problems = tuple(trust.problems.values())
    notes = tuple(note for note in trust.notes if note not in (trust.caveat, *problems))
    return _Verdict(trust.summary(), trust.comparisons(), trust.caveat, notes, problems)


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
    design: dict[str, Any] = {
        "draws": form.ask(replace(_DRAWS, default=_usual_draws(analysis)), key=f"{keys}samples")
    }
    if kind == LONG_VAR:
        design["long_lags"] = form.ask(LONG_LAGS, key=f"{keys}lags")
    else:
        design["mapping"] = _ask_mapping(visit, desk, model or sv.economy("rbc-cev"))
    form.section("Running", hidden=True)
    if not form.ask(_RUN, key=f"{keys}run"):
        return [_invitation(analysis, kind, design["draws"], f"{keys}run")]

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
    cards = _Cards(
        analysis, verdict, str(variable), _ask_horizon(visit, desk), script, design["draws"]
    )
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


def _invitation(analysis: sv.Analysis, kind: str, draws: int, key: str) -> Part:
    return guide(
        "Should I trust this estimate?",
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
    horizon: int
    script: str
    draws: int

    @property
    def when(self) -> str:
        return f"at horizon {self.horizon}" if self.horizon else "on impact"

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
            if len(values := named[column].dropna())
        ]
        return Table(
            name="trust",
            title=f"How your estimators fare for {self.variable} {self.when}",
            sentence=" ".join([*words, self.verdict.caveat]),
            table=rows[list(_SCORES)].rename(columns=_SCORES),
            code=f"{self.script}table = verdict.summary()\n{picking}{_renaming(_SCORES)}",
            footnote=(
                f"{self.draws:,} samples. Wrong sign and coverage are shares of them; s.e. is the "
                "Monte Carlo standard error."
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
        odd = list(shares.index[~shares.between(0.025, 0.975)])
        words = (
            f"lies outside the central 95% for {listed(odd)}, which speaks against this economy"
            if odd
            else "lies inside the central 95% of what this economy would give"
        )
        units = units_of(self.analysis, self.variable)
        return Chart(
            name="sims-cogley-nason",
            title=f"Your response of {self.variable} among the simulated ones",
            sentence=f"{self.when.capitalize()} your estimate {words}.",
            figure=Figure(panels, units.horizon, level_title(units), size="small"),
            table=rows,
            code=f"{self.script}table = verdict.comparisons()\n{picking}",
            footnote=(
                "The Sims-Cogley-Nason comparison: the same estimator on your data and on the "
                "economy's, pointwise."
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
            title="Bias, wrong sign and coverage by horizon",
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
