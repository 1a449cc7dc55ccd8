"""The requests for a page's content, its downloads and links, and for the server's health."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from io import BytesIO
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import dcc, html
from flask import Blueprint, Flask, Response, abort, request, send_file
from plotly.io.json import to_json_plotly

from svar_core.errors import SvarError
from svar_core.tables.tabulated import to_latex
from svar_lab.exports.tables import csv_file, encoded, rows_of, to_csv
from svar_lab.hosting.ahead import Ahead
from svar_lab.hosting.following import Follower, opening_of
from svar_lab.hosting.guards import SMALL_BYTES, media_type
from svar_lab.hosting.kernels import is_compiling
from svar_lab.hosting.logs import note_in_log
from svar_lab.hosting.recent_replies import RecentReplies
from svar_lab.hosting.replies import Answer, Question, answer
from svar_lab.hosting.snapshots import plan_positions, snapshot
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.runner import Runner
from svar_lab.jobs.visitors import current_visitor
from svar_lab.kit import Chart, Downloads, Page, Table, Text, View
from svar_lab.kit.cards import ROWS_SHOWN, Card, cut_short

STATE_ENTRIES = 1000
NAME_LENGTH = 1000

_NOT_FOUND = Text("There is no page at this address", "Choose one from the menu above.")
_MISSING_PAGE: Page[None] = Page(
    path="?",
    name="Not found",
    question="Page not found",
    order=0,
    controls=lambda visit: None,
    views=[View("missing", "", lambda visit, setup: [_NOT_FOUND])],
)


def page_routes(pages: Mapping[str, Page], runner: Runner, requests: Lane) -> Blueprint:
    routes = Blueprint("svar_lab", __name__, url_prefix=f"{runner.settings.url_prefix}_svar")
    spare_time, recent = Ahead(runner, requests), RecentReplies()

    def page_named(name: Any) -> Page:
        return pages.get(str(name or ""), _MISSING_PAGE)

    def answered(body: Mapping[str, Any], question: Question) -> Answer:
        result = answer(page_named(body.get("page")), question, runner)
        ending = type(result.error).__name__ if result.error else "done"
        if result.visit.progress is not None and not result.error:
            ending = f"{result.visit.progress:.0%}"
        note_in_log(f"{result.page.name}/{result.view.name} {ending}")
        return result

    @routes.post("/answer")
    def content() -> Response:
        body, question = _read_request()
        page, wants = page_named(body.get("page")), body.get("wants")
        if wants == "rest" and runner.is_working:
            return Response(status=204)
        question = replace(question, hurried=wants == "anything" and runner.is_swamped)
        note_in_log(f"{page.name} repeated")
        return _json(recent.reply(page.path, question, lambda: answered(body, question)))

    @routes.post("/ahead")
    def ahead() -> Response:
        body, question = _read_request()
        found = spare_time.reply(page_named(body.get("page")), question)
        return _json(found) if found else Response(status=204)

    @routes.post("/export")
    def export() -> Response:
        body, question = _read_request()
        result = answered(body, question)
        if isinstance(result.error, SvarError):
            return _json({"error": str(result.error)}, 409)
        # Cards that wait for their bands or for more draws would pass for the finished ones.
        cards = result.cards if result.cards and result.visit.progress is None else []
        name, kind = body.get("card"), str(body.get("kind"))
        for card in cards:
            if isinstance(card, Card) and card.name == name:
                return _export_card(card, kind)
            if isinstance(card, Downloads) and card.name == name:
                with runner.turn_to_write():
                    return _export_file(card, kind.removeprefix("file:"))
        return _json({"error": "This result is not ready. Try again when it has finished."}, 409)

    @routes.post("/snapshot")
    def charts_as_data() -> Response:
        result = answered(*_read_request())
        return _or_refusal(lambda: snapshot(result))

    @routes.post("/positions")
    def positions() -> Response:
        body, question = _read_request()
        page = page_named(body.get("page"))
        return _or_refusal(lambda: plan_positions(page, question, runner, str(body.get("slider"))))

    @routes.post("/follow")
    def follow() -> Response:
        body, question = _read_request()
        arrived, carried = (body.get(name) or {} for name in ("arrived", "carried"))
        if not (_is_texts(arrived) and _is_texts(carried)):
            abort(400)
        follower = Follower(question, runner)
        carried = follower.leaving(page_named(body.get("page")), arrived, carried)
        return _json(opening_of(follower.arriving(page_named(body.get("to")), carried), carried))

    return routes


def install_health(server: Flask, runner: Runner) -> None:
    """At the root for the container, and under the prefix for whoever comes through a proxy."""

    def health() -> Response:
        runner.cache.get("health")  # Finds out whether Redis has gone, or come back.
        state = {"status": "ok", "cache": runner.cache.in_use, "compiling": is_compiling()}
        response = _json(state)
        response.cache_control.no_store = True
        return response

    for prefix in {"/", runner.settings.url_prefix}:
        server.add_url_rule(f"{prefix}healthz", "health", health)


def _read_request() -> tuple[dict[str, Any], Question]:
    request.max_content_length = SMALL_BYTES
    try:
        body = request.get_json()
    except RecursionError:
        abort(400)
    if not isinstance(body, dict):
        abort(400)
    state, private, shapes = (body.get(name) or {} for name in ("state", "private", "shapes"))
    width = body.get("width", 1000)
    if not (_is_texts(state) and _is_texts(shapes)):
        abort(400)
    if not (_is_table(private) and isinstance(width, int)):
        abort(400)
    width = min(max(width, 280), 4000)
    remembered, held = _words(body.get("remembered")), frozenset(_words(body.get("held")))
    opening, visitor = bool(body.get("opening")), current_visitor()
    return body, Question(state, private, opening, width, shapes, remembered, visitor, held)


def _words(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value[:STATE_ENTRIES])) if isinstance(value, list) else ()


def _is_table(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and len(value) <= STATE_ENTRIES
        and all(len(name) <= NAME_LENGTH for name in value)
    )


def _is_texts(value: Any) -> bool:
    return _is_table(value) and all(isinstance(text, str) for text in value.values())


def _export_card(card: Card, kind: str) -> Response:
    table = card.sorted_table if isinstance(card, Table) else card.table
    if kind == "csv":
        return _file(f"{card.name}.csv", csv_file(to_csv(table)))
    if kind == "latex":
        latex = to_latex(table, digits=card.digits, title=card.title, notes=card.footnote or ())
        return _file(f"{card.name}.tex", encoded(latex))
    if kind == "pdf" and isinstance(card, Chart) and card.has_pdf:
        return _file(f"{card.name}.pdf", card.figure.to_bytes("pdf"))
    if kind == "code":
        script = card.script
        copy = dcc.Clipboard(content=script, title="Copy the code", className="copy")
        return _dialog("The same result in Python", [copy, _scroller(html.Pre(script), "Code")])
    if kind == "table":
        rows = rows_of(table.head(ROWS_SHOWN), card.digits)
        data: Any = {"head": list(map(str, table.columns)), "body": rows}
        grid = dmc.Table(data=data, className="numbers right")
        return _dialog(card.title, [_scroller(grid, "Table"), html.P(cut_short(table))])
    return abort(400)


def _export_file(card: Downloads, label: str) -> Response:
    if label not in card.files:
        abort(400)
    name, make = card.files[label]
    try:
        return _file(name, make())
    except SvarError as error:
        return _json({"error": str(error)}, 422)


def _scroller(content: Any, label: str) -> html.Div:
    named: dict[str, Any] = {"aria-label": label}
    return html.Div(content, className="scroller", tabIndex=0, role="region", **named)


def _dialog(title: str, children: list[Any]) -> Response:
    return _json({"title": title, "children": children})


def _file(name: str, content: bytes) -> Response:
    response = send_file(BytesIO(content), media_type(name), as_attachment=True, download_name=name)
    response.headers["X-File-Name"] = quote(name)
    return response


def _or_refusal(make: Callable[[], Any]) -> Response:
    """A refusal is an ordinary reply here: a slider may well pass settings that have no result."""
    try:
        return _json(make())
    except SvarError as error:
        return _json({"refusal": str(error)})


def _json(content: Any, status: int = 200) -> Response:
    return Response(to_json_plotly(content), status, mimetype="application/json")
