"""Compare: any estimators raced against one known truth."""

from svar_lab.compare import VIEWS, ask_comparison
from svar_lab.controls import ask_economy
from svar_lab.experiment import Experiment
from svar_lab.kit import Page, Visit


def controls(visit: Visit) -> Experiment:
    return ask_comparison(visit, ask_economy(visit.panel))


page = Page(
    path="compare",
    name="Compare",
    question="Which estimator wins here, and where does that change?",
    order=2,
    controls=controls,
    views=VIEWS,
)
