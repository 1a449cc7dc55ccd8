"""Kinds of band put to the test: the controls, the job and the script."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.analysis.band_methods import BAND_DIVISOR, BLOCK_LENGTH, LEVEL
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS
from svar_core.figures import Look
from svar_core.identification.instrument import STRENGTH
from svar_core.options import Settings
from svar_lab.exports.python import Code, call
from svar_lab.kit import Form, Several, Visit
from svar_lab.kit.page import NotReadyError
from svar_lab.studies.controls import (
    ask_options,
    ask_samples,
    changed_values,
    opening_estimators,
    with_controls,
)
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.pattern_grid import offer_patterns
from svar_lab.studies.sign_grid import offer_grid

USUAL_BANDS = ("percentile", "sd", "hall")


@dataclass(frozen=True)
class Findings:
    """What a page keeps of a coverage experiment. `summary` is None while no sample has a band."""

    summary: pd.DataFrame | None
    intervals: pd.DataFrame
    dropped: pd.DataFrame
    notes: tuple[str, ...]
    draws: int


@dataclass(frozen=True)
class CoverageStudy:
    experiment: Experiment
    """The economy, the samples and one estimator."""
    bands: Settings
    """The keywords that `sv.coverage` has beyond those of `sv.monte_carlo`."""

    @property
    def level(self) -> str:
        return f"{100 * self.bands['level']:.6g}%"

    @property
    def look(self) -> Look:
        return next(iter(self.experiment.looks.values()))

    @property
    def estimator_name(self) -> str:
        return next(iter(self.experiment.names.values()))

    def run(self, visit: Visit) -> tuple[pd.DataFrame, Findings]:
        """The summary so far, and the rest of the findings."""
        one = self.experiment
        job = sv.plan_coverage(one.economy, one.estimators[0], **one.design, **self.bands)
        findings = visit.run(job, _findings, partial=True)
        if findings.summary is None:
            if visit.progress is not None:
                raise NotReadyError
            advice = "No sample has a band: its estimate or most of its draws were dropped."
            raise sv.EstimationError(" ".join([advice, *findings.notes]))
        for note in findings.notes:
            visit.note(one.in_words(note))
        return findings.summary, findings

    def script(self, *steps: str) -> str:
        first = Code("economy"), Code("estimators[0]")
        result = call("sv.coverage", *first, **self.experiment.design, **self.bands)
        return self.experiment.plain_script(f"result = {result}", *steps)

    def footnote(self, findings: Findings) -> str:
        design = self.experiment.design
        so_far = f" of {design['draws']:,}" if findings.draws < design["draws"] else ""
        each = self.bands.get("bootstrap_draws")
        words = f"{findings.draws:,}{so_far} samples of {design['sample_size']:,} periods"
        words += f", {each:,} draws a band." if each else "."
        samples, draws = findings.dropped[["no_estimate", "bootstrap_draws"]].max()
        lost = [f"{samples:,} sample{'s' * (samples != 1)}"] if samples else []
        if draws and each:
            share = draws / (each * (findings.draws - samples))
            lost.append(f"{100 * share:.2g}% of the draws")
        if lost:
            words += f" Dropped as explosive, singular or not invertible: {', '.join(lost)}."
        return words


def ask_coverage_study(
    visit: Visit,
    economy: sv.Economy,
    estimator: str = "long-run",
    bands: Sequence[str] = USUAL_BANDS,
    **experiment: Any,
) -> CoverageStudy:
    """Every control after the economy's. Further keywords go to `Experiment`."""
    form = visit.panel
    chosen = _ask_estimator(form, economy, opening_estimators(economy, [estimator])[0])
    design = ask_samples(form, draws=250, horizon=20)
    form.section("Bands")
    is_set = chosen.method.gives == "set"
    methods = _ask_methods(visit, chosen, bands if chosen.usual_band in bands else _own(chosen))
    settings = {"methods": methods, "level": form.ask(LEVEL)}
    with form.aside("More about the bands"):
        if any(sv.BAND_METHODS[name].sampler != "formula" for name in methods):
            settings["bootstrap_draws"] = form.ask(BOOTSTRAP_DRAWS)
        if "block" in methods:
            settings["block_length"] = form.ask(BLOCK_LENGTH)
        if not is_set:
            settings["band_divisor"] = form.ask(BAND_DIVISOR)
    return CoverageStudy(Experiment(economy, (chosen,), design, **experiment), settings)


def _ask_estimator(form: Form, economy: sv.Economy, default: str) -> sv.Estimator:
    form.section("Estimator")
    labels = {name: method.label for name, method in sv.ESTIMATORS.items()}
    explanation = "Each sample is estimated in this way, and so is each of its bootstrap draws."
    method = sv.ESTIMATORS[form.choose("estimator", "Method", labels, default, explanation)]
    options = economy.design.suited(with_controls(method))
    clash = any(option.name in economy.parameters for option in method.options)
    values = ask_options(
        form,
        # The bands' own controls need the room, so few of these stay in front.
        [
            one
            if one.name in ("lags", STRENGTH.name, "change_ratio")
            else replace(one, advanced=True)
            for one in options
        ],
        prefix="estimator." if clash else "",
        folded="More about the estimator",
        economy=economy,
        method=method,
    )
    offer_grid(form, "estimator." * clash + "restrictions", values, economy.variables, economy)
    offer_patterns(form, "estimator." * clash, method, values, economy.variables, economy)
    return sv.estimator(method.name, method.name, **changed_values(options, values))


def _own(estimator: sv.Estimator) -> list[str]:
    """Its usual band, and any formulas that are made for it."""
    formulas = [one for one in sv.BAND_METHODS.values() if one.made_for]
    names = [estimator.usual_band, *(one.name for one in formulas if not one.obstacle(estimator))]
    return list(dict.fromkeys(names))


def _ask_methods(visit: Visit, estimator: sv.Estimator, default: Sequence[str]) -> list[str]:
    """A kind of band that this estimator cannot have is left out, with the reason."""
    option = Several(
        name="methods",
        label="Kinds of band",
        explanation="Each is built for the same samples, and explained under the chart.",
        default=tuple(default),
        choices=tuple((name, method.label) for name, method in sv.BAND_METHODS.items()),
    )
    obstacles = {one: sv.BAND_METHODS[one].obstacle(estimator) for one in visit.panel.ask(option)}
    possible = [name for name, obstacle in obstacles.items() if not obstacle]
    # Bands that were chosen for another sort of estimator give way to this one's own.
    unlike = estimator.usual_band not in USUAL_BANDS
    if not possible and (unlike or any(sv.BAND_METHODS[name].made_for for name in obstacles)):
        possible = list(default)
    for name, obstacle in obstacles.items():
        if obstacle and possible:
            reason = obstacle.partition(": ")[2].partition(". ")[0]
            visit.notify(f"“{sv.BAND_METHODS[name].label}” is left out: {reason}.")
        elif obstacle:
            visit.panel.refuse(sv.OptionError(obstacle, "methods"))
    return possible


def _findings(result: sv.Coverage) -> Findings:
    try:
        summary = result.summary()
    except sv.EstimationError:
        summary = None
    dropped = result.dropped_by_cause
    return Findings(summary, result.intervals(), dropped, result.notes, result.draws)
