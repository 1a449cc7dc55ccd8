"""What a comparison is judged by, and the study that most of its views share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, filterfalse

import pandas as pd

import svar_core as sv
from svar_core.experiments.comparison import focus_of
from svar_core.text import listed, when
from svar_lab.kit import Visit
from svar_lab.kit.wording import capitalised, figures, is_imposed, spoken
from svar_lab.studies.controls import AT_HORIZON
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.summaries import Summary, columns_of, summarise
from svar_lab.studies.sweeps import explain_gaps, gist, is_gap

CORRELATION = "shock_correlation"
TIE_RULE = "A lead within Monte Carlo error is a tie."


@dataclass(frozen=True)
class Criterion:
    """One of `sv.MEASURES`, for one response."""

    measure: str
    variable: str
    horizon: int

    @property
    def is_cumulated(self) -> bool:
        return self.measure.startswith("cumulated")

    @property
    def is_about_the_shock(self) -> bool:
        return self.measure.endswith("correlation")

    @property
    def noun(self) -> str:
        label = sv.MEASURES[self.measure]
        return label if label.isupper() else label[0].lower() + label[1:]

    @property
    def best(self) -> str:
        return f"the {'highest' if self.measure == 'correlation' else 'smallest'} {self.noun}"

    @property
    def title(self) -> str:
        return capitalised(self.noun) + self.subject

    @property
    def subject(self) -> str:
        if self.is_about_the_shock:
            return ""
        if self.is_cumulated and self.horizon:
            return f" for {spoken(self.variable)}, horizons 0 to {self.horizon}"
        return f" for {spoken(self.variable)} {when(self.horizon)}"

    @property
    def keep(self) -> list[str]:
        """What a study must record besides responses."""
        return [CORRELATION] if self.is_about_the_shock else []

    @property
    def arguments(self) -> str:
        """Those of `ranking` and `winners`, as a script gives them."""
        return f"{self.measure!r}, {self.variable!r}, horizon={self.horizon}"

    def axis_title(self, experiment: Experiment) -> str:
        if self.is_about_the_shock:
            return "Mean correlation"
        if self.measure == "wrong_sign":
            return "Share of samples"
        return experiment.units(self.variable).gap

    def written(self, row: pd.Series) -> str:
        return figures(row[self.measure])


def ask_common_variable(visit: Visit, experiment: Experiment) -> str:
    """A variable that only one estimator of several sees leaves nothing to compare."""
    seen = _variables_seen(experiment)
    variables = tuple(name for name, count in seen.items() if count > 1) or tuple(seen)
    choices = {name: capitalised(name) for name in variables}
    usual = focus_of(experiment.economy, variables, otherwise=1)
    return visit.toolbar.choose("variable", "Variable", choices, usual)


def ask_measure(visit: Visit) -> str:
    explanation = "Cumulated forms add up the horizons from impact to the one under Samples."
    return visit.toolbar.choose("measure", "Judge by", sv.MEASURES, "rmse", explanation)


def ask_criterion(visit: Visit, experiment: Experiment) -> Criterion:
    """A measure, and a variable and horizon only where the measure depends on them."""
    criterion = Criterion(ask_measure(visit), "", 0)
    if criterion.is_about_the_shock:
        # Correlations are repeated in every variable's rows, so the most widely seen one serves.
        return replace(criterion, variable=_variables_seen(experiment).most_common(1)[0][0])
    variable = ask_common_variable(visit, experiment)
    if criterion.is_cumulated:
        return replace(criterion, variable=variable, horizon=experiment.design["horizon"])
    horizon = visit.toolbar.ask(replace(AT_HORIZON, slider=None))
    return replace(criterion, variable=variable, horizon=horizon)


def scored(visit: Visit, experiment: Experiment) -> Summary:
    """The study, with the tables "scores" and "shock_correlation"."""
    command = experiment.command()
    summary = visit.run(experiment.plan(CORRELATION), _with_scores, command=command)
    notify_once(visit, experiment, [summary.notes])
    return summary


def notify_once(
    visit: Visit, experiment: Experiment, notes_by_point: Sequence[Sequence[str]]
) -> None:
    """Notes that differ only in numbers or symbols come once, or a grid would fill the page."""
    explain_gaps(visit, chain(*notes_by_point))
    kinds: dict[str, dict[int, str]] = {}
    for point, notes in enumerate(notes_by_point):
        for note in filterfalse(is_gap, notes):
            kinds.setdefault(gist(note), {}).setdefault(point, note)
    for found in kinds.values():
        note = experiment.in_words(next(iter(found.values())))
        everywhere = len(found) == len(notes_by_point)
        visit.note(note if everywhere else f"{note} (This concerns {len(found)} of the points.)")


def rows_of_variable(
    visit: Visit, experiment: Experiment, table: pd.DataFrame, variable: str
) -> pd.DataFrame:
    """Those rows, with a notice of the estimators that have none."""
    rows = table[table["variable"] == variable]
    present = set(rows["estimator"])
    if blind := [one for one in table["estimator"].unique() if one not in present]:
        names = listed(experiment.names[label] for label in blind)
        visit.notify(f"Left out, since {spoken(variable)} is not among the series used: {names}.")
    return rows


def imposed_remark(scores: pd.DataFrame, experiment: Experiment) -> str:
    """Of one response's scores: whose estimate has no spread because it is not estimated."""
    labels = scores["estimator"][is_imposed(scores["sd"])].unique()
    fixed = [experiment.names[label] for label in labels]
    return f" The impact is zero by assumption for {listed(fixed)}." if fixed else ""


def _variables_seen(experiment: Experiment) -> Counter[str]:
    return Counter(name for pairing in experiment.plan().pairings for name in pairing.variables)


def _with_scores(study: sv.Study) -> Summary:
    summary = summarise(study, CORRELATION)
    return replace(summary, found={**summary.found, "scores": columns_of(study.scores)})
