"""Learn: a first lesson from nothing, lessons that predict, try and explain, and the glossary."""

from svar_lab.kit import Page
from svar_lab.views.learn import VIEWS

page = Page(
    path="learn",
    name="Learn",
    question="What should I look at first?",
    order=7,
    controls=lambda visit: None,
    views=VIEWS,
)
