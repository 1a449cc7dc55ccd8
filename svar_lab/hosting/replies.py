"""From the state that a browser sends to the controls and cards that it should show."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from hashlib import sha256
from operator import attrgetter
from typing import Any
from urllib.parse import quote

from dash import html

from svar_core import batch_text
from svar_core.errors import LimitError, OptionError, SvarError
from svar_lab.hosting.deltas import stamped
from svar_lab.hosting.logs import log_fault
from svar_lab.jobs.admission import BusyError
from svar_lab.jobs.runner import Runner
from svar_lab.kit import Custom, NothingToShowError, Page, Part, Table, Text, View, Visit
from svar_lab.kit.fields import Buttons, Exact
from svar_lab.kit.form import State
from svar_lab.kit.links import LINK_VERSION, is_known, migrated, query_of, version_of
from svar_lab.kit.menus import MenuTab
from svar_lab.kit.page import NotReadyError, RefusedJobError


@dataclass(frozen=True)
class Question:
    """One request of the browser."""

    state: Mapping[str, str] = field(default_factory=dict)
    private: Mapping[str, Any] = field(default_factory=dict)
    opening: bool = False
    width: int = 1000
    shapes: Mapping[str, str] = field(default_factory=dict)
    """The shape of each region that the browser has now."""
    remembered: tuple[str, ...] = ()
    """The names of the state that the tab restored, and that no link gave."""
    visitor: str = ""
    """The browser's cookie, without which its uploads cannot be read."""
    held: frozenset[str] = frozenset()
    """The stamps of the values that the browser has now."""
    hurried: bool = False
    """The server is swamped, and the browser will ask again for what a rough answer lacks."""

    @property
    def version(self) -> str:
        return version_of({key: self.state[key] for key in self.state.keys() - self.remembered})

    @property
    def settings(self) -> dict[str, str]:
        return {key: text for key, text in self.state.items() if key != "v"}


@dataclass
class Answer:
    page: Page
    view: View
    state: State
    visit: Visit
    cards: list[Part] | None = None
    """None while there is nothing new to show, so that the old cards stay."""
    error: Exception | None = None


def answer(page: Page, question: Question, runner: Runner) -> Answer:
    """Run the page. Values of a link that cannot work together fall back to their defaults."""
    given = current = migrated(page.path, question.settings, question.version)
    first = result = _attempt(page, given, question, runner)
    reasons = []
    while question.opening and isinstance(result.error, SvarError):
        suspects = set(result.state.link) - {"view"}
        if (culprit := result.state.culprit(result.error)) and culprit.key in suspects:
            suspects = {culprit.key}
        if not suspects or isinstance(result.error, LimitError):
            return first
        reasons.append(f"In this link: {result.error} The default is shown instead.")
        given = {key: text for key, text in given.items() if key not in suspects}
        result = _attempt(page, given, question, runner)

    state = result.state
    state.dropped |= current.keys() - given.keys()
    state.notices[:0] = reasons
    if not is_known(question.version):
        state.notices.append("This link is from another version of SVAR Lab: check the settings.")
    unknown = given.keys() - state.fields.keys() - set(question.remembered)
    if question.opening and result.cards and unknown:
        names = ", ".join(sorted(name[:40] for name in unknown)[:10])
        state.notices.append(f"This link has settings that do not apply here: {names}.")
        state.dropped |= unknown
    return result


def reply(result: Answer, question: Question) -> dict[str, Any]:
    """The answer as the script in assets/ reads it."""
    state, visit = result.state, result.visit
    failed = result.error is not None or state.blocked
    regions = {
        "controls": visit.panel.parts,
        "tabs": _tabs(result),
        "toolbar": visit.toolbar.parts,
        "messages": _messages(result),
    }
    other_view = not question.shapes.get("cards", "").startswith(f"{result.view.name}/")
    if result.cards is not None or (failed and other_view):
        regions["cards"] = result.cards or []
    if failed and not other_view and not regions["toolbar"]:
        del regions["toolbar"]  # The view ended before it asked, so the old one stays.
    return {
        "page": result.page.path,
        "title": f"{result.page.name} · SVAR Lab",
        "question": result.page.question,
        "regions": {
            name: _region(parts, name, result.view, question) for name, parts in regions.items()
        },
        **_link(result, question),
        "private": sorted(state.private),
        "dropped": sorted(state.dropped),
        "progress": None if failed else visit.progress,
        "rough": visit.is_rough,
        "failed": failed,
    }


def _link(result: Answer, question: Question) -> dict[str, Any]:
    """The address, and the changes that make the browser's state one of today's version.

    A link that needs such changes keeps its own words and version until the next request.
    """
    state, then = result.state, question.settings
    now = migrated(result.page.path, then, question.version)
    upgrade = {key: now.get(key) for key in then | now if now.get(key) != then.get(key)}
    query = query_of(state.link)
    if upgrade:
        public = (state.fields.keys() | upgrade.keys()) - state.private - state.dropped
        query = query_of({key: then[key] for key in then if key in public}, question.version)
    # An unknown version stays until the result is there, and with it the notice.
    if is_known(question.version) or result.visit.progress is None:
        upgrade["v"] = LINK_VERSION
    return {"query": query, "upgrade": upgrade}


def _attempt(page: Page, given: Mapping[str, str], question: Question, runner: Runner) -> Answer:
    state = State(given, question.opening, question.remembered, question.private)
    views = {view.name: view for view in page.views}
    usual = page.opens_on or page.views[0].name
    view = views[_hidden_choice(state, "view", "The view", tuple(views), usual)]
    visit = Visit(state, question.private, runner, question.visitor, question.hurried)
    result = Answer(page, view, state, visit)
    try:
        setup = page.controls(result.visit)
        if state.refusal:
            raise state.refusal
        cards = view.cards(result.visit, setup)
        if not state.blocked:
            result.cards = [_in_chosen_order(card, state) for card in cards]
    except NotReadyError:
        pass
    except NothingToShowError as reason:
        result.cards = None if state.blocked else [Text("Nothing to show here", str(reason))]
    except SvarError as error:
        if not state.blocked:  # Otherwise it is about a stand-in for the value at fault.
            result.error = error
            if culprit := state.culprit(error):
                culprit.error = str(error)
    except BusyError:
        raise
    except Exception as error:
        private = bool(question.private or state.private)
        log_fault(f"The view {view.name} of the page {page.name}", error, private=private)
        result.error = error
    return result


def _hidden_choice(state: State, key: str, label: str, words: tuple[str, ...], default: str) -> str:
    choices = tuple(zip(words, words, strict=True))
    option = Exact(name=key, label=label, explanation="", default=default, choices=choices)
    return state.read(key, option).value


def _in_chosen_order(card: Part, state: State) -> Part:
    if not isinstance(card, Table):
        return card
    if state.private:  # The columns may be named after the user's data.
        state.private.add(card.sort_key)
    order = _hidden_choice(state, card.sort_key, "The order", card.orders, card.sort)
    return replace(card, sort=order)


def _tabs(result: Answer) -> list[Part]:
    views, showing = result.page.views, [result.view.label]
    groups: dict[tuple[bool, str], dict[str, Any]] = {}
    for view in sorted(views, key=attrgetter("secondary")) if len(views) > 1 else ():
        groups.setdefault((view.secondary, view.menu), {})[view.label] = {"view": view.name}
    rows = {False: ("Views", "tabs"), True: ("More views", "tabs secondary")}
    return [
        MenuTab("view", menu, changes, showing, style="")
        if menu
        else Buttons("view", rows[secondary][0], changes, showing, style=rows[secondary][1])
        for (secondary, menu), changes in groups.items()
    ]


def _messages(result: Answer) -> list[Part]:
    notices: list[Any] = [
        html.P(text, className="notice") for text in dict.fromkeys(result.state.notices)
    ]
    notices += _folded(list(dict.fromkeys(result.state.notes)))
    faulty = [one.option.label for one in result.state.fields.values() if one.error]
    if faulty:
        error = f"Not updated: see the message at {' and '.join(faulty)}."
    elif isinstance(result.error, SvarError):
        error = str(result.error)
    elif result.error:
        error = "SVAR Lab failed on these settings. The server's log has the details."
    else:
        return list(map(Custom, notices))
    words, _, command = error.partition("\n")
    content: Any = [words, html.Code(command)] if command else words
    refusal = html.P(content, className="notice error", role="alert")
    return list(map(Custom, [*notices, refusal, *_study_offer(result.error)]))


def _folded(notes: list[str]) -> list[Any]:
    if len(notes) < 2:
        return [html.P([html.B("Note"), " ", text], className="notes") for text in notes]
    first = html.Summary([html.B(f"{len(notes)} notes"), " ", notes[0]])
    return [html.Details([first, *map(html.P, notes[1:])], className="notes")]


def _study_offer(error: Exception | None) -> list[html.P]:
    """A refused study as a file. It travels inside the link, so the click asks for nothing."""
    if not isinstance(error, RefusedJobError):
        return []
    try:
        text = batch_text(error.job)  # type: ignore[arg-type]
    except OptionError:
        return []
    address = "data:application/toml;charset=utf-8," + quote(text, errors="replace")
    link = html.A("Download study.toml", href=address, download="study.toml")
    words = " to run all of it on your own computer or a cluster:"
    return [html.P([link, words, html.Code("svar-lab run study.toml")], className="notice")]


def _region(parts: list[Part], name: str, view: View, question: Question) -> dict[str, Any]:
    digest = sha256("\n".join(part.shape for part in parts).encode(errors="replace")).hexdigest()
    shape = f"{view.name if name == 'cards' else ''}/{digest[:16]}"
    values = [pair for part in parts for pair in part.values(question.width)]
    region = {"shape": shape, **stamped(values, question.held)}
    if shape != question.shapes.get(name):
        region["frame"] = [part.frame() for part in parts]
    return region
