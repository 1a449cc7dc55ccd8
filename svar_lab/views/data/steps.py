"""The path through the page: what comes next, and what must come first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps

from dash import html
from dash.development.base_component import Component

from svar_core.data.choices import listing
from svar_core.data.simulated import SIMULATED_NOTE, SIMULATED_TABLE, marked_if_simulated
from svar_lab.kit import Chart, Custom, Part, Visit, state_button
from svar_lab.kit.parts import Changes
from svar_lab.kit.uploads import drop_zone
from svar_lab.views.data.controls import OPENING_STEP, STEPS, Setup
from svar_lab.views.data.list_controls import Live
from svar_lab.views.data.variable_names import card_in_words


def primary(label: str, changes: Changes) -> Component:
    return state_button(label, changes, className="button primary")


def guide(title: str, *content: str | Component) -> Custom:
    """A card that says what to do."""
    body = [html.P(one) if isinstance(one, str) else one for one in content]
    return Custom(html.Section([html.H2(title), *body], className="card prose data-guide"))


def offer_next(visit: Visit, step: str) -> None:
    """At the end of the step's controls."""
    for following in list(STEPS)[list(STEPS).index(step) + 1 :][:1]:
        visit.panel.section("Next")
        onward = state_button(f"Next: {STEPS[following]} →", {"view": following})
        visit.panel.place(Live("next", [onward]))


Cards = Callable[[Visit, Setup], Sequence[Part]]


def step_view(step: str, cards: Cards) -> Cards:
    """A view that needs variables. Until it has them, it says which step comes first."""

    @wraps(cards)
    def view(visit: Visit, setup: Setup) -> Sequence[Part]:
        if obstacle := _obstacle(setup, step):
            return [obstacle]
        _take_dropped_files(visit, setup, step)
        if simulated := SIMULATED_TABLE in setup.tables:
            visit.notify(SIMULATED_NOTE)
        if step in ("identification", "results"):
            _note_caveat(visit, setup)
        try:
            names = [one.name for one in setup.variables.formulas.values()]
            shown = [card_in_words(card, names) for card in cards(visit, setup)]
            return [_marked(card, setup) for card in shown] if simulated else shown
        finally:
            offer_next(visit, step)

    return view


def _take_dropped_files(visit: Visit, setup: Setup, step: str) -> None:
    """Without a zone, even an unseen one, a dropped file would replace the page."""
    if setup.keys or step != OPENING_STEP:
        visit.panel.section("Dropped files")
        zone = drop_zone(setup.inbox, "Add files", several=True)
        visit.panel.place(html.Div(zone, className="data-unseen"))


def _note_caveat(visit: Visit, setup: Setup) -> None:
    """A design's caveat is about its own scheme, on real data."""
    schemes = {one.name for one in setup.start.estimators} & {one.name for one in setup.estimators}
    if setup.design and setup.design.caveat and schemes and SIMULATED_TABLE not in setup.tables:
        visit.note(setup.design.caveat)


def _marked(card: Part, setup: Setup) -> Part:
    if not isinstance(card, Chart):
        return card
    return replace(card, figure=marked_if_simulated(card.figure, setup.tables))


def _obstacle(setup: Setup, step: str) -> Custom | None:
    to_files = primary("Go to Data", {"view": "files"})
    if setup.lost:
        words = (
            f"The server no longer has {listing(setup.lost)}: uploads expire. Upload again what is "
            "lost, and your variables and settings return."
        )
        return guide("An upload is lost", words, to_files)
    if not setup.tables:
        words = (
            "This tab has no data yet. Files stay in the browser that sent them, and never enter "
            "a link."
        )
        zone = drop_zone(setup.inbox, "Drop or choose your files", several=True)
        return guide("Start with your files", words, zone)
    if setup.start.obstacle:
        return guide("The design is not complete", setup.start.obstacle, to_files)
    if setup.variables.broken and step != "variables":
        words = f"Finish variable {setup.variables.broken[0]}, or remove it. All else is kept."
        back = primary("Go to Variables", {"view": "variables"})
        return guide("A variable is not complete", words, back)
    if not setup.variables.kept:
        if step != "variables":
            words = "Your files are read. Now say which of their series the VAR should use."
            return guide(
                "Build the variables first",
                words,
                primary("Go to Variables", {"view": "variables"}),
            )
        return guide(
            "Build your first variable",
            f"Under Series, type to search your {len(setup.columns):,} series. Then divide it, "
            "take logs or difference it as you need, and it is drawn here.",
            "Or let a design build the variables for you.",
            state_button("Choose a design", {"view": "files"}),
        )
    if missing := [name for name in setup.needed if name not in set(setup.columns)]:
        words = (
            f"No file holds {listing(missing, 12)}. Add the files, or choose other series under "
            "Variables."
        )
        return guide("Some series are missing", words, to_files)
    return None
