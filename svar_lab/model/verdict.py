"""The opening view: what stands between an SVAR and this model's shock, and how much it matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.runtime.blocks import SEED
from svar_core.text import listed
from svar_lab.charts import band_traces
from svar_lab.experiment import Experiment
from svar_lab.kit import Chart, Figure, NothingToShowError, Panel, Part, Text, Visit, state_button
from svar_lab.kit.parts import Values
from svar_lab.model.choosing import Chosen
from svar_lab.model.family import solve_ahead
from svar_lab.model.panel import economy_name
from svar_lab.model.texts import OWN
from svar_lab.summaries import summarise
from svar_lab.wording import Units, spoken

ONWARD = {"Lab": "", "Compare": "compare", "Confidence bands": "bands"}
_DESIGN = {option.name: option.default for option in (SAMPLE_SIZE, DRAWS, HORIZON, SEED)}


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
    findings, notices = economy.dynamics.findings, chosen.family.file.parse().notes
    shock = f"the {economy.shocks[0]} shock"
    singular = "VAR is singular" in findings.get("invertibility", "")
    if singular:
        headline = "No VAR can be fitted to these observables"
    elif "invertibility" in findings:
        headline = f"No VAR recovers {shock} exactly"
    elif findings.get("long_run", "").startswith("The long-run restriction is false"):
        headline = f"A long-run restriction would not find {shock}"
    else:
        headline = f"With enough lags and data, a VAR finds {shock}"
    card = Verdict(headline, _findings(economy, singular), notices, _onward(visit, chosen))
    return [card] if singular else [card, _trial(visit, economy, method)]


def no_solution(chosen: Chosen) -> Verdict:
    """The reason, with its line if it has one, and the ways out."""
    file, error = chosen.family.file, chosen.error
    line = getattr(error, "line", 0)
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
    if "long_run" in notes:
        return [*findings, Finding.of("warning", notes["long_run"])]
    words = f"only {economy.shocks[0]} moves {economy.variables[0]} for good."
    return [*findings, Finding("good", "The long-run restriction holds:", words)]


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


def _trial(visit: Visit, economy: sv.Economy, method: str) -> Part:
    """One estimator at its usual settings. Its refusal must not take the verdict with it."""
    experiment = Experiment(economy, (sv.estimator(method, method),), _DESIGN)
    name, command = experiment.names[method], experiment.command()
    try:
        solve_ahead(visit, economy, {}, command)
        summary = visit.run(experiment.plan(), summarise, "response", command=command, partial=True)
        table = summary.table()
    except (sv.SvarError, NothingToShowError) as error:
        return Text(f"{name} gives no estimate here", str(error))
    variables = list(table["variable"].unique())
    units = Units.of(economy, variables)
    panels = [
        Panel(spoken(str(variable)), band_traces(rows, "horizon", experiment.looks[method]))
        for variable, rows in table.groupby("variable", sort=False)
    ]
    peaks = table["truth"].abs().groupby(table["variable"]).transform("max")
    impact = table[table["horizon"] == 0]
    misses = (impact["median"] - impact["truth"]).abs() / peaks[impact.index]
    worst = impact.loc[misses.fillna(0).idxmax()]
    written = Units.of(economy, [worst["variable"]]).amount
    return Chart(
        name="trial",
        title=f"What {name} finds, at its usual settings",
        sentence=(
            f"On impact the median estimate is furthest off for {spoken(worst['variable'])}: "
            f"{written(worst['median'])}, against a true {written(worst['truth'])}."
        ),
        figure=Figure(panels, units.horizon, units.level, min(len(panels), 4)),
        table=table,
        code=experiment.script("table = study.summary()"),
        footnote=experiment.footnote(summary),
    )
