"""The opening view: what stands between an SVAR and this model's shock, and how much it matters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.experiments.statistics import Pairing
from svar_core.figures import Figure, Panel
from svar_core.runtime.blocks import SEED
from svar_core.text import listed
from svar_lab.kit import Chart, NothingToShowError, Part, Text, Visit, state_button
from svar_lab.kit.parts import Values
from svar_lab.kit.wording import Units, cumulation, is_imposed, spoken, the_shock
from svar_lab.studies.charts import band_layers
from svar_lab.studies.controls import with_controls
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.model.controls import Chosen
from svar_lab.studies.model.economy_choice import economy_name
from svar_lab.studies.model.family import solve_ahead
from svar_lab.studies.model.texts import OWN
from svar_lab.studies.summaries import summarise

ONWARD = {"Lab": "", "Compare": "compare", "Confidence bands": "bands"}
_DESIGN = {option.name: option.default for option in (SAMPLE_SIZE, DRAWS, HORIZON, SEED)}
_AIMS = ("shock", "target")
_MANY_LAGS = 40
_CLOSE = 0.05
"""A miss on impact, as a share of the one-step forecast error, that still counts as a find."""


@dataclass(frozen=True)
class Finding:
    kind: Literal["good", "warning", "fault"]
    heading: str
    words: str
    quoted: str = ""
    """The line of the file that it is about."""

    @classmethod
    def of(cls, kind: Literal["warning", "fault"], note: str, heading: str = "") -> "Finding":
        """Unless a heading is given, a note's own opening words serve as one."""
        opening, colon, rest = note.partition(": ")
        if heading or not colon:
            return cls(kind, heading, note)
        return cls(kind, f"{opening}:", rest)

    @property
    def item(self) -> Component:
        quoted = [html.Code(self.quoted)] if self.quoted else []
        return html.Li([html.Strong(self.heading), " ", self.words, *quoted], className=self.kind)


@dataclass(frozen=True)
class Verdict(Part):
    headline: str
    findings: Sequence[Finding]
    notices: Sequence[str]
    """What was skipped or assumed in reading the file."""
    actions: Sequence[Any]

    @property
    def shape(self) -> str:
        return repr(("verdict", self.notices))

    def frame(self) -> Component:
        count = len(self.notices)
        summary = html.Summary(
            f"Skipped or assumed in reading the file: {count} note{'s' * (count > 1)}"
        )
        notices = html.Details([summary, html.Ul(list(map(html.Li, self.notices)))])
        head = [html.H2(id="verdict:headline"), html.Div(id="verdict:actions", className="onward")]
        return html.Section(
            [
                html.Div(head, className="model-head"),
                html.Ul(id="verdict:findings", className="findings"),
                notices if count else None,
            ],
            className="card model-verdict",
        )

    def values(self, width: int) -> Values:
        return [
            ("verdict:headline", {"children": self.headline}),
            ("verdict:findings", {"children": [one.item for one in self.findings]}),
            ("verdict:actions", {"children": list(self.actions)}),
        ]


def verdict(visit: Visit, chosen: Chosen) -> list[Part]:
    methods = {name: method.label for name, method in sv.ESTIMATORS.items()}
    method = visit.toolbar.choose("estimator", "Estimator", methods, "long-run")
    if (economy := chosen.economy) is None:
        return [no_solution(chosen)]
    # Which variable a scheme aims at decides what it finds, so that is asked and not assumed.
    aims = {
        option.name: visit.toolbar.ask(
            option,
            key=f"aim.{option.name}",
            variables=economy.variables,
            private=chosen.family.file.source == OWN,
        )
        for option in with_controls(sv.ESTIMATORS[method])
        if option.name in _AIMS
    }
    estimator = sv.estimator(method, method, **{name: one for name, one in aims.items() if one})
    experiment = Experiment(economy, (estimator,), _DESIGN)
    invertibility = economy.dynamics.findings.get("invertibility", "")
    singular, shock = "VAR is singular" in invertibility, the_shock(economy.shocks[0])
    findings = _findings(economy, singular)
    if singular:
        headline = "No VAR can be fitted to these observables"
    else:
        try:
            of_scheme = _scheme_findings(experiment.plan().pairings[0])
        except sv.SvarError:  # The card below gives the reason.
            headline = f"{methods[method]} cannot be run on these observables"
        else:
            findings += of_scheme
            if invertibility:
                headline = f"No VAR recovers {shock} exactly"
            elif any(one.kind != "good" for one in of_scheme):
                headline = f"{methods[method]} would not find {shock}"
            else:
                headline = f"With enough lags and data, {methods[method]} finds {shock}"
    card = Verdict(headline, findings, chosen.family.file.parse().notes, _onward(visit, chosen))
    return [card] if singular else [card, _simulated(visit, experiment)]


def own_line(error: sv.SvarError | None) -> int:
    """The line at fault in the model's own text, or 0 if it lies in a companion or nowhere."""
    return error.line if isinstance(error, sv.ModelFileError) and not error.file else 0


def no_solution(chosen: Chosen) -> Verdict:
    """The reason, with its line if it has one, and the ways out."""
    file, error = chosen.family.file, chosen.error
    line = own_line(error)
    quoted = "".join(file.text.split("\n")[line - 1 : line]).strip()[:300]
    finding = Finding.of("fault", str(error))
    findings = [Finding("fault", finding.heading, finding.words, quoted)]
    actions = [state_button("Edit the file", {"view": "file"})]
    if chosen.parameters:
        moved = listed(f"{name} = {value}" for name, value in chosen.parameters.items())
        findings.append(Finding("warning", "Changed from the file:", f"{moved}."))
        actions.append(state_button("Restore the file's values", {f"{file.keys}.*": None}))
    headline = "The model cannot be solved at these values"
    return Verdict(headline, findings, file.parse().notes, actions)


def _findings(economy: sv.Economy, singular: bool) -> list[Finding]:
    notes = economy.dynamics.findings
    findings = [Finding("good", "Solved:", "exactly one stable path satisfies the model.")]
    if "solution" in notes:
        findings = [Finding.of("warning", notes["solution"], "Solved, with a caveat.")]
    if "invertibility" in notes:
        findings.append(Finding.of("fault" if singular else "warning", notes["invertibility"]))
    else:
        fade = economy.invertibility().largest_eigenvalue
        words = "the observables reveal the shocks. " + (
            f"Distant lags fade by {fade:.3f} a {economy.dynamics.period}"
            if fade >= 5e-4
            else "A few lags are enough"
        )
        slowly = ", so a VAR needs many" if fade > 0.9 else ""
        findings.append(Finding("good", "Invertible:", f"{words}{slowly}."))
    return findings


def _scheme_findings(pairing: Pairing) -> list[Finding]:
    """Whether what the chosen estimator assumes is true of the model."""
    economy, estimator, first = pairing.economy, pairing.estimator, pairing.variables[0]
    caveats = estimator.method.caveats
    notes = caveats(economy, pairing.series, estimator.settings) if caveats else []
    findings = [Finding.of("warning", note) for note in notes]
    if "ordering" in estimator.settings:
        words = f"the innovation that it picks is {the_shock(economy.shocks[0])}."
        return findings or [Finding("good", "The Cholesky ordering holds:", words)]
    if estimator.method.allows_unit_roots:
        return [*findings, _in_the_limit(pairing)]
    if pairing.differences_stationary:
        words = (
            f"the scheme takes the change in {first}, to find the one shock that moves it for "
            "good. There is none, so no number of lags helps. Put a variable with a unit root "
            "first, or choose another estimator."
        )
        findings.append(Finding("warning", "A stationary series is differenced:", words))
    if note := economy.dynamics.findings.get("long_run"):
        return [Finding.of("warning", note), *findings]
    words = f"only {economy.shocks[0]} moves {first} for good."
    return [Finding("good", "The long-run restriction holds:", words), *findings]


def _in_the_limit(pairing: Pairing) -> Finding:
    """A scheme that maximises a variance has no restriction to check, so it is tried instead."""
    estimator = sv.estimator(pairing.estimator, lags=_MANY_LAGS)
    found = replace(pairing, estimator=estimator, common={}).population_estimate
    if found is None:
        return Finding("warning", "Not known:", "it has no estimate from the model's moments.")
    true = pairing.true_responses[0]
    surprises = np.linalg.norm(true, axis=1)
    misses = np.abs(found.responses(0, 1)[0, 0, :, 0] - true[:, 0]) / np.where(
        surprises, surprises, np.inf
    )
    words = (
        f"with endless data and {_MANY_LAGS} lags, it misses no impact by more than "
        f"{misses.max():.1%} of that variable's one-step forecast error."
    )
    if misses.max() < _CLOSE:
        return Finding("good", "The shock dominates its target:", words)
    words = (
        f"with endless data and {_MANY_LAGS} lags, it misses the impact on "
        f"{pairing.variables[misses.argmax()]} by {misses.max():.0%} of that variable's one-step "
        "forecast error."
    )
    return Finding("warning", "It finds another shock, or a mixture:", words)


def _onward(visit: Visit, chosen: Chosen) -> list[Any]:
    """The tab carries its own model's settings to the next page; a link carries an example's."""
    file = chosen.family.file
    state = {"economy": economy_name(file)}
    if file.source != OWN:
        state |= {key: text for key, text in visit.panel.link.items() if key.startswith(file.keys)}
    links = [
        html.A(name, href=visit.address(path, state), className="button")
        for name, path in ONWARD.items()
    ]
    return [html.Span("Open in"), *links]


def _simulated(visit: Visit, experiment: Experiment) -> Part:
    """One estimator at its usual settings. Its refusal must not take the verdict with it."""
    economy, method = experiment.economy, experiment.estimators[0].label
    name, command = experiment.names[method], experiment.command()
    try:
        solve_ahead(visit, economy, {}, command)
        summary = visit.run(experiment.plan(), summarise, "response", command=command, partial=True)
        table = summary.table()
    except (sv.SvarError, NothingToShowError) as error:
        reason = str(error).replace("`", "")
        return Text(f"{name} gives no estimate here", f"{reason} Compare offers all its options.")
    variables = list(table["variable"].unique())
    units = Units.of(economy, variables)
    panels = [
        Panel(spoken(str(variable)), band_layers(rows, "horizon", experiment.looks[method]))
        for variable, rows in table.groupby("variable", sort=False)
    ]
    peaks = table["truth"].abs().groupby(table["variable"]).transform("max")
    impact = table[table["horizon"] == 0]
    misses = (impact["median"] - impact["truth"]).abs() / peaks[impact.index]
    worst = impact.loc[misses.fillna(0).idxmax()]
    written = Units.of(economy, [worst["variable"]]).amount
    fixed = is_imposed(impact["lower_95"], impact["upper_95"])[worst.name]
    estimate = "zero by assumption" if fixed else written(worst["median"])
    return Chart(
        name="trial",
        title=f"What {name} finds for {the_shock(economy.shocks[0])}, at its usual settings",
        sentence=(
            f"On impact the median estimate is furthest off for {spoken(worst['variable'])}: "
            f"{estimate}, against a true {written(worst['truth'])}."
        ),
        figure=Figure(panels, units.horizon, units.level, min(len(panels), 4)),
        table=table,
        code=experiment.script("table = study.summary()"),
        footnote=f"{experiment.footnote(summary)} {cumulation(economy, variables)}",
    )
