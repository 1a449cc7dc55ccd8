"""The Lab: the experiment of Mertens (2008), live, for any economy and estimators."""

from svar_lab.kit import Page, Visit
from svar_lab.studies.controls import PAPERS_BANDWIDTH, ask_economy, ask_estimators, ask_samples
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.following import follow_study
from svar_lab.views.lab import VIEWS

PAPERS_ESTIMATORS = ("long-run", "cev-nw", "cev-am", "lsf")
PAPERS_OPTIONS = {"bandwidth": PAPERS_BANDWIDTH}
SMALL_VAR = 4
"""With more variables, a factorization at the paper's bandwidth would make the sliders lag."""


def controls(visit: Visit) -> Experiment:
    with visit.panel.following():
        economy = ask_economy(visit.panel)
    samples = ask_samples(visit.panel)
    preferred = PAPERS_OPTIONS if len(economy.variables) <= SMALL_VAR else {}
    estimators, shared = ask_estimators(
        visit.panel, economy, PAPERS_ESTIMATORS, samples["sample_size"], preferred
    )
    follow_study(visit.panel, estimators)
    return Experiment(economy, estimators, samples | shared)


page = Page(
    path="",
    name="Lab",
    question="How far off is the estimate, and why?",
    order=1,
    controls=controls,
    follows=True,
    views=VIEWS,
)
