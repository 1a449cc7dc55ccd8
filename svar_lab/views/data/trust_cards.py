"""The verdict on a specification, as tables and charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.experiments.displays import trust_layers
from svar_core.experiments.trust_verdict import IN_PART, NO, OPENING, YES, evidence, headline
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.figures import MUTED, Figure, Line, Look, Panel
from svar_core.text import listed, shock_in_words, when
from svar_lab.kit import Chart, Part, Table
from svar_lab.kit.wording import in_words, is_imposed, span
from svar_lab.studies.charts import by_estimator
from svar_lab.studies.verdict_card import Finding, Kind, Verdict
from svar_lab.views.data.findings import looks_by_label, selected
from svar_lab.views.data.units import level_title, measured, response_of, units_of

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
_KINDS: Mapping[str, Kind] = {YES: "good", IN_PART: "warning", NO: "fault"}


@dataclass(frozen=True)
class Outcome:
    """What the page keeps of a `Trust`."""

    summary: pd.DataFrame
    comparison: pd.DataFrame
    answers: pd.DataFrame
    world: str
    caveat: str
    assumptions: tuple[str, ...]
    false_here: tuple[str, ...]
    """What the schemes assume, and the economy does not meet."""
    notes: tuple[str, ...]
    problems: tuple[str, ...]


def outcome_of(trust: sv.Trust) -> Outcome:
    problems, false_here = tuple(trust.problems.values()), []
    for one in trust.study.pairings if trust.economy.name != LONG_VAR else ():
        if (caveats := one.estimator.method.caveats) and not one.beside:
            false_here += caveats(one.economy, one.series, one.estimator.settings)
    shown = trust.caveat, *problems, *trust.assumptions, *false_here
    return Outcome(
        trust.summary(),
        trust.comparisons(),
        trust.answers(),
        trust.world,
        trust.caveat,
        trust.assumptions,
        tuple(dict.fromkeys(false_here)),
        tuple(note for note in trust.notes if note not in shown),
        problems,
    )


@dataclass(frozen=True)
class VerdictCards:
    analysis: sv.Analysis
    verdict: Outcome
    variable: str
    shock: str
    horizon: int
    script: str
    draws: int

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
                f"{when(self.horizon).capitalize()} it is zero by assumption, so choose a later "
                "horizon."
            ]
        return [f"It is zero by assumption for {listed(imposed.index[imposed])}."]

    def answer(self, actions: Sequence[Any]) -> Part:
        outcome, level, names = self.verdict, self.analysis.level, self.analysis.variables
        rows, _ = selected(outcome.answers, variable=self.variable)
        findings = [
            Finding(
                _KINDS[row.answer],
                f"{row.estimator}:" * (len(rows) > 1),
                evidence(row, level, len(rows) > 1),
            )
            for row in rows.itertuples()
        ]
        findings += [Finding.of("warning", note) for note in outcome.false_here]
        others = outcome.answers[outcome.answers["variable"] != self.variable]
        if len(rows) == 1 and len(others := others[others["estimator"].isin(rows["estimator"])]):
            groups = others.groupby("answer", sort=False)["variable"]
            words = "; ".join(
                f"{OPENING[str(one)].lower()} for {listed(own)}" for one, own in groups
            )
            findings.append(Finding("plain", "Other responses:", f"{words}."))
        findings.append(Finding("plain", "What this assumes:", " ".join(outcome.assumptions)))
        title = headline(rows, dict.fromkeys(rows["estimator"], self.shock), outcome.world)
        return Verdict(
            in_words(title, (*names, self.shock)),
            [replace(one, words=in_words(one.words, names)) for one in findings],
            [in_words(note, names) for note in outcome.notes],
            actions,
            "How it was simulated",
        )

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
        return Table(
            name="trust",
            title=f"How your estimators fare for the {self.subject} {when(self.horizon)}",
            sentence=" ".join([*words, self.verdict.caveat]),
            table=rows[list(_SCORES)].rename(columns=_SCORES),
            code=f"{self.script}table = verdict.summary()\n{picking}{_renaming(_SCORES)}",
            footnote=(
                f"{self.draws:,} samples. Wrong sign and coverage are shares of them; s.e. is the "
                f"Monte Carlo standard error. {self.units}"
            ),
        )

    def overlay(self) -> Part:
        rows, picking = selected(self.verdict.comparison, variable=self.variable)
        looks, panels = looks_by_label(self.analysis), []
        for label, own in by_estimator(rows):
            title = label * (rows["estimator"].nunique() > 1)
            panels.append(Panel(title, trust_layers(own, looks[label]), scale="all"))
        shares = rows[rows["horizon"] == self.horizon].set_index("estimator")["percentile"]
        shares = shares[~self.imposed]
        odd = list(shares.index[~shares.between(0.025, 0.975)])
        words = (
            f"lies outside the central 95% for {listed(odd)}, which speaks against this economy"
            if odd
            else "lies inside the central 95% of what this economy would give"
        )
        reading = (
            [f"{when(self.horizon).capitalize()} your estimate {words}."] if len(shares) else []
        )
        units = units_of(self.analysis, self.variable)
        return Chart(
            name="sims-cogley-nason",
            title=f"Your {self.subject} among the simulated ones",
            sentence=" ".join([*reading, *self.assumption]),
            figure=Figure(panels, units.horizon, level_title(units)),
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

        def lines(column: str, factor: float) -> list[Line]:
            return [
                Line(own["horizon"], factor * own[column], label, looks[label], "estimate")
                for label, own in by_estimator(rows)
            ]

        panels = [
            Panel("Bias", lines("bias", 1)),
            Panel("Wrong sign, % of samples", lines("wrong_sign", 100), y_range=(-2, 102)),
        ]
        if rows["coverage"].notna().any():
            ends, level = [0, self.analysis.horizon], 100 * self.analysis.level
            promise = Line(ends, [level, level], "Promised", Look(MUTED), width=1)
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


def fit_card(fitted: sv.EconomyFit, script: str) -> Part:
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
