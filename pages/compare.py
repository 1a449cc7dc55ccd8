"""Compare: any estimators raced against one known truth."""

from svar_lab.kit import Page, Visit
from svar_lab.studies.controls import ask_economy
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.following import follow_study
from svar_lab.studies.model.family import FileFamily
from svar_lab.views.compare import VIEWS, ask_comparison

FOR_ANY_MODEL = ("long-run", "cev-nw", "lsf", "max-share")
"""The usual estimators include two-step, which must be told what a user's variables are."""


def controls(visit: Visit) -> Experiment:
    with visit.panel.following():
        economy = ask_economy(visit.panel)
    if isinstance(economy.family, FileFamily):
        experiment = ask_comparison(visit, economy, FOR_ANY_MODEL)
    else:
        experiment = ask_comparison(visit, economy)
    follow_study(visit.panel, experiment.estimators)
    return experiment


page = Page(
    path="compare",
    name="Compare",
    question="Which estimator wins here, and where does that change?",
    order=2,
    controls=controls,
    follows=True,
    views=VIEWS,
)
