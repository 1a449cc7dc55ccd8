"""The Data step's choice of a design, and what the chosen one has filled in."""

from typing import Any

from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.data import DESIGNS, Design
from svar_core.text import listed
from svar_lab.kit import Custom, Part, Visit, state_button
from svar_lab.kit.parts import Changes
from svar_lab.kit.wording import in_words
from svar_lab.views.data import files as tab
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.sources import BLANK, DESIGN, EXAMPLE_KEYS, EXAMPLES, frequencies_of
from svar_lab.views.data.steps import guide, primary
from svar_lab.views.data.variable_cards import transformation_in_words


def worked_examples(visit: Visit, setup: Setup) -> Part:
    """One for each design. Files that come next start from the design last looked at."""
    firsts = {sv.data_example(name).design: name for name in reversed(EXAMPLES)}
    entries = []
    for name, design in DESIGNS.items():
        changes = {**dict.fromkeys(EXAMPLE_KEYS), "source": firsts[name]}
        changes |= {} if tab.entries(visit.private) else {DESIGN: name}
        words = "Simulated data" if sv.data_example(firsts[name]).simulated else "US data"
        pressed = setup.example is not None and setup.example.design == name
        entries.append(_entry(design.title, words, design.explanation, changes, pressed))
    return _gallery("Or start from a worked example", entries)


def designs(visit: Visit, setup: Setup) -> Part:
    chosen = visit.panel.given(DESIGN) if setup.source == tab.OWN else ""
    texts = {name: (d.title, _found(d, setup), d.explanation) for name, d in DESIGNS.items()}
    texts[BLANK] = "Blank", "Build every variable yourself", "Any series, in any scheme."
    entries = [
        _entry(*own, {"source": tab.OWN, DESIGN: name}, name == chosen)
        for name, own in texts.items()
    ]
    return _gallery("What do you want to estimate?", entries)


def _found(design: Design, setup: Setup) -> str:
    guessed = design.guess_among(frequencies_of(setup.tables))
    lacking = [r.name for r in design.roles if not (guessed[r.name] or r.optional)]
    if lacking:
        return f"You pick {listed(map(in_words, lacking))}"
    return f"✓ {', '.join(filter(None, guessed.values()))}"


def _entry(title: str, words: str, explanation: str, changes: Changes, pressed: bool) -> Component:
    state: dict[str, Any] = {"aria-label": title, "aria-pressed": str(pressed).lower()}
    content = [html.Strong(title), html.Small(words)]
    return state_button(content, changes, className="entry", title=explanation, **state)


def _gallery(title: str, entries: list[Component]) -> Part:
    grid = html.Div(entries, className="data-designs")
    return Custom(html.Section([html.H2(title), grid], className="card"))


def filled_in(setup: Setup) -> Part:
    """What the example or the design does with these data, and the short way to its results."""
    about, start = setup.example or setup.design, setup.start
    if about is None:
        return guide(
            "Start from nothing",
            "Pick and transform each series under Variables, and the scheme under Identification.",
            primary("Build the variables", {"view": "variables"}),
        )
    opening = f"{about.explanation} After {about.source}."
    # On a narrow screen the side panel lies below all the cards.
    jump = (
        []
        if setup.example
        else [html.A("Pick the series ↓", href="#settings", className="data-jump")]
    )
    if start.obstacle:
        return guide(about.title, opening, html.P(start.obstacle, className="notice"), *jump)
    variables = [
        html.Li([html.B(in_words(one.name)), " ", transformation_in_words(one)])
        for one in setup.variables.formulas.values()
    ]
    notes = [*start.notes, *(setup.example.stand_ins if setup.example else ())]
    return guide(
        about.title,
        opening,
        html.Ul(variables, className="data-parts"),
        *[html.P(" ".join(notes), className="field-remark")] * bool(notes),
        primary("See the results", {"view": "results"}),
        *jump,
    )
