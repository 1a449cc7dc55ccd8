"""The Papers page: one experiment beside its paper, or a whole paper's verdicts."""

from svar_lab.kit import View
from svar_lab.views.papers.one_experiment import one_experiment
from svar_lab.views.papers.rerun import ask_paper
from svar_lab.views.papers.whole_paper import whole_paper

VIEWS = [
    View("experiment", "One experiment", one_experiment),
    View("paper", "The whole paper", whole_paper),
]

__all__ = ["VIEWS", "ask_paper"]
