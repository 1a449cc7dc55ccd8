"""The views of the Learn page: the lessons, and then the glossary."""

from dash import html

from svar_core.options import Choice
from svar_lab.kit import Custom, View, Visit
from svar_lab.kit.glossary import TERMS
from svar_lab.views.learn.basics import BASICS
from svar_lab.views.learn.course import views_of
from svar_lab.views.learn.lessons import LESSONS

_SOUGHT = Choice(
    name="term",
    label="The term",
    explanation="",
    default="none",
    choices=(("none", ""), *((name, term.word) for name, term in TERMS.items())),
)


def _glossary(visit: Visit, _: None) -> list[Custom]:
    sought = visit.panel.read(_SOUGHT)
    entries = [
        html.Div([html.Dt(term.word), html.Dd(term.meaning)], className="sought" * (name == sought))
        for name, term in TERMS.items()
    ]
    content = [html.H2("Glossary"), html.Dl(entries, className="glossary")]
    return [Custom(html.Section(content, className="card"))]


COURSE = (BASICS, *LESSONS)
VIEWS = (*views_of(COURSE), View("glossary", "Glossary", _glossary, secondary=True))
