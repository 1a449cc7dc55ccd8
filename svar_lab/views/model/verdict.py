"""What stands between one scheme and this model's shock, and how much it matters."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

import svar_core as sv
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.experiments.ranking import MANY_LAGS, RANKING_HORIZON, miss_in_the_limit
from svar_core.experiments.ranking_result import CLOSE
from svar_core.experiments.ranking_setups import as_the_truth_goes, set_up
from svar_core.experiments.statistics import Pairing
from svar_core.figures import Figure, Panel
from svar_core.reduced_form.specification import LAGS
from svar_core.runtime.blocks import SEED
from svar_core.text import listed
from svar_lab.kit import Chart, NothingToShowError, Part, Text, Visit, state_button
from svar_lab.kit.wording import Units, cumulation, is_imposed, spoken, the_shock
from svar_lab.studies.charts import band_layers
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.model.controls import Chosen
from svar_lab.studies.model.economy_choice import economy_name
from svar_lab.studies.model.family import solve_ahead
from svar_lab.studies.model.texts import OWN
from svar_lab.studies.summaries import summarise
from svar_lab.studies.verdict_card import Finding, Verdict
from svar_lab.views.model.controls import ask_design, ask_ordering

ONWARD = {"Lab": "", "Compare": "compare", "Confidence bands": "bands"}
_DESIGN = {option.name: option.default for option in (SAMPLE_SIZE, DRAWS, HORIZON, SEED)}
_AIMS = ("shock", "target")
_SINGULAR = "No VAR can be fitted to these observables"


def verdict(visit: Visit, chosen: Chosen) -> list[Part]:
    methods = {name: method.label for name, method in sv.ESTIMATORS.items()}
    method = visit.toolbar.choose("estimator", "Estimator", methods, "long-run", resets=["aim.*"])
    if (economy := chosen.economy) is None:
        return [no_solution(chosen)]
    options = {option.name: option for option in sv.ESTIMATORS[method].options}
    ordering = ask_ordering(visit, economy, shown=method == "cholesky")
    design = _DESIGN | ask_design(visit)
    lags = design.pop(LAGS.name)
    visit.panel.section("What it aims at", folded=True)
    aims = {
        name: visit.panel.ask(
            replace(options[name], explanation="The usual one is that which suits the shock best."),
            key=f"aim.{name}",
            variables=economy.variables,
            private=chosen.family.file.source == OWN,
        )
        for name in _AIMS
        if name in options
    }
    if refusal := no_var(visit, chosen):
        return [refusal]
    estimator, granted, obstacle = as_the_truth_goes(method), "", ""
    try:
        estimator, granted, _ = set_up(method, economy, ordering)
    except sv.SvarError as error:
        obstacle = str(error)
    if aims := {name: one for name, one in aims.items() if one}:
        estimator, granted, obstacle = sv.estimator(estimator, method, **aims), "", ""
    if lags != LAGS.default:
        estimator = estimator.with_defaults({LAGS.name: lags})
    experiment, label = Experiment(economy, (estimator,), design), methods[method]
    findings, shock = _findings(economy), the_shock(economy.shock)
    try:
        of_scheme = _scheme_findings(experiment.plan().pairings[0], obstacle)
    except sv.SvarError:  # The card below gives the reason.
        headline = f"{label} cannot be run on these observables"
    else:
        findings += of_scheme
        holds, is_var = (
            all(one.kind == "good" for one in of_scheme),
            estimator.method.gives != "responses",
        )
        if "invertibility" in economy.dynamics.findings and is_var:
            headline = f"No VAR recovers {shock} exactly"
        elif holds:
            headline = f"With enough lags and data, {label} finds {shock}"
        else:
            headline = f"{label} would not find {shock}"
    card = Verdict(headline, findings, chosen.family.file.parse().notes, onward(visit, chosen))
    return [card, _simulated(visit, experiment, granted)]


def no_var(visit: Visit, chosen: Chosen) -> Verdict | None:
    """The verdict on a solved model whose observables have no VAR."""
    economy = chosen.economy
    if economy is None or not _is_singular(economy):
        return None
    notes = chosen.family.file.parse().notes
    return Verdict(_SINGULAR, _findings(economy), notes, onward(visit, chosen))


def _is_singular(economy: sv.Economy) -> bool:
    return "VAR is singular" in economy.dynamics.findings.get("invertibility", "")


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


def _findings(economy: sv.Economy) -> list[Finding]:
    notes, singular = economy.dynamics.findings, _is_singular(economy)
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


def _scheme_findings(pairing: Pairing, obstacle: str) -> list[Finding]:
    """Whether what the chosen estimator assumes is true of the model."""
    economy, estimator, first = pairing.economy, pairing.estimator, pairing.variables[0]
    # What an instrument is granted is no fault.
    caveats = None if pairing.beside else estimator.method.caveats
    notes = caveats(economy, pairing.series, estimator.settings) if caveats else []
    findings = [Finding.of("warning", note) for note in notes]
    if estimator.name == "cholesky":
        words = f"the innovation that it picks is {the_shock(economy.shocks[0])}."
        return findings or [Finding("good", "The Cholesky ordering holds:", words)]
    if estimator.method.allows_unit_roots:
        if obstacle:
            return [Finding("warning", "It does not apply.", obstacle)]
        limit = _in_the_limit(pairing)
        return [limit] if limit.kind == "good" else [*findings, limit]
    if pairing.differences_stationary:
        words = (
            f"the scheme takes the change in {first}, to find the one shock that moves it for "
            "good. There is none, so no number of lags helps. Put a variable with a unit root "
            "first, or choose another estimator."
        )
        findings.append(Finding("warning", "A stationary series is differenced:", words))
    # The model's own finding is about the shock that moves its first observable for good.
    if pairing.comparison.variable != economy.variables[0]:
        words = f"{the_shock(economy.shock)} is {pairing.comparison.estimated_shock}."
    elif note := economy.dynamics.findings.get("long_run"):
        return [Finding.of("warning", note), *findings]
    else:
        words = f"only {economy.shocks[0]} moves {first} for good."
    return findings or [Finding("good", "The long-run restriction holds:", words)]


def _in_the_limit(pairing: Pairing) -> Finding:
    """Such a scheme has no one restriction to check, so it is tried instead."""
    miss = miss_in_the_limit(replace(pairing, horizon=RANKING_HORIZON.default))
    if np.isnan(miss):
        return Finding("warning", "Not known:", "it has no estimate from the model's moments.")
    words = f"with endless data and {MANY_LAGS} lags, its responses are {miss:.0%} off."
    if miss <= CLOSE:
        return Finding("good", "It picks the right shock:", words)
    return Finding("warning", "It finds another shock, or a mixture:", words)


def onward(visit: Visit, chosen: Chosen) -> list[Any]:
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


def _simulated(visit: Visit, experiment: Experiment, granted: str) -> Part:
    """One estimator, set up for the shock. Its refusal must not take the verdict with it."""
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
        title=f"What {name} finds for {the_shock(economy.shocks[0])}",
        sentence=(
            f"On impact the median estimate is furthest off for {spoken(worst['variable'])}: "
            f"{estimate}, against a true {written(worst['truth'])}."
        ),
        figure=Figure(panels, units.horizon, units.level, min(len(panels), 4)),
        table=table,
        code=experiment.script("table = study.summary()"),
        footnote=" ".join(
            [f"Granted: {granted}"] * bool(granted)
            + [experiment.footnote(summary), cumulation(economy, variables)]
        ),
    )
