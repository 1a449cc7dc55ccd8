"""Papers: five papers' experiments, rerun and set beside what was published."""

from svar_lab.kit import Page
from svar_lab.views.papers import VIEWS, ask_paper

page = Page(
    path="papers",
    name="Papers",
    question="Does this reproduce the literature?",
    order=6,
    controls=ask_paper,
    views=VIEWS,
)
