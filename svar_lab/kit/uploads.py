"""Files and text that a visitor brings: a drop zone, and a box to paste or edit in.

Both send their content to an `Inbox`, whose `receive` decides what the tab keeps of it. If it
raises a `SvarError`, the message appears at the zone or box and the tab stays as it was.
assets/uploads.js is the browser's half.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from json import dumps, loads
from typing import Any

from dash import Dash, html
from dash.development.base_component import Component
from flask import Response, abort, current_app, jsonify, request
from werkzeug.exceptions import RequestEntityTooLarge

from svar_core.errors import LimitError, SvarError
from svar_lab.jobs.visitors import current_visitor
from svar_lab.kit.page import Visit, keep_upload
from svar_lab.kit.parts import Changes, Part, Values, button

NAME_LETTERS = 100
_TAB_BYTES = 1_000_000


@dataclass(frozen=True)
class Upload:
    name: str
    """The file's name, without folders or control characters. Show it as text only."""
    content: bytes = field(repr=False)
    typed: bool = False
    """It comes from a `TextBox`, as UTF-8."""
    others: tuple["Upload", ...] = ()
    """The files that came with it, to an inbox that takes them together."""
    tab: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """The entries of `visit.private` that the inbox asks for."""


@dataclass(frozen=True)
class Receipt:
    """What an upload changes in the tab that sent it."""

    private: Mapping[str, Any]
    """Entries of `visit.private`, as JSON values. None removes one."""
    changes: Changes = field(default_factory=dict)
    """New text for controls. None under a key that ends in * restores all that start so."""


@dataclass(frozen=True)
class Inbox:
    """Where uploads of one kind arrive. Give its `register` to `Page(callbacks=...)`."""

    name: str
    limit: int
    """Bytes in one file. The browser refuses more without sending it, and so does the server."""
    receive: Callable[[Upload], Receipt]
    queued: bool = True
    """`receive` waits for the worker's turn to read a file. If not, it needs a queue of its own."""
    with_tab: Sequence[str] = ()
    """Entries of `visit.private` to send along. Files then come together, within one `limit`."""

    def register(self, app: Dash) -> None:
        address = f"{app.config.routes_pathname_prefix}_svar/upload/{self.name}"
        app.server.add_url_rule(address, f"upload_{self.name}", self._answer, methods=["POST"])

    def keep(self, upload: Upload) -> dict[str, str]:
        """Store a file on the server, and give the entry of a `Receipt` that `files` reads.

        It joins the tab's other files, or replaces the one of the same name.
        """
        return {self.key(upload.name): keep_or_refuse(upload.content)}

    def names(self, visit: Visit) -> list[str]:
        """Of the files that this tab has kept, oldest first."""
        start = self.key("")
        return [key.removeprefix(start) for key in visit.private if key.startswith(start)]

    def files(self, visit: Visit) -> list[Upload]:
        tokens = {name: str(visit.private[self.key(name)]) for name in self.names(visit)}
        return [Upload(name, visit.upload(token)) for name, token in tokens.items()]

    def key(self, file_name: str) -> str:
        return f"{self.name}/{file_name}"

    @property
    def too_large(self) -> str:
        megabytes = self.limit / 1e6
        size = f"{megabytes:.0f} MB" if megabytes >= 1 else f"{1000 * megabytes:.0f} kB"
        return f"It is larger than the limit of {size}."

    @property
    def attributes(self) -> dict[str, Any]:
        limit = {"data-limit": self.limit, "data-refusal": self.too_large}
        return {"data-inbox": self.name, "data-with-tab": dumps(list(self.with_tab)), **limit}

    def _answer(self) -> Response:
        # A refusal is an answer like any other: the browser would log another status as a fault.
        try:
            upload = self._upload()  # Before its turn, which a slow connection must not hold.
            runner = current_app.extensions["svar_lab"]
            with runner.turn_to_read() if self.queued else nullcontext():
                receipt = self.receive(upload)
        except SvarError as error:
            return jsonify(error=str(error))
        return jsonify(private=dict(receipt.private), changes=dict(receipt.changes))

    def _upload(self) -> Upload:
        # One byte more, since a body of unstated length is cut off at the maximum, not refused.
        request.max_content_length = self.limit + 1
        try:
            if self.with_tab and request.mimetype == "multipart/form-data":
                return _together()
            content = request.get_data(cache=False)
        except RequestEntityTooLarge:
            raise LimitError(self.too_large) from None
        if len(content) > self.limit:
            raise LimitError(self.too_large)
        return Upload(file_name(request.args.get("name", "")), content, "typed" in request.args)


def _together() -> Upload:
    parts = request.files.getlist("file")
    files = [Upload(file_name(part.filename or ""), part.read()) for part in parts]
    try:
        tab = loads(request.files["tab"].read(_TAB_BYTES))
    except (ValueError, RecursionError):
        abort(400)
    if not files or not isinstance(tab, dict):
        abort(400)
    return Upload(files[0].name, files[0].content, "typed" in request.args, tuple(files[1:]), tab)


def keep_or_refuse(value: Any) -> str:
    """The token of `keep_upload`. Its refusal comes now, before it could replace a good file."""
    token = keep_upload(value)
    current_app.extensions["svar_lab"].uploads.get(token, current_visitor())
    return token


def file_name(text: str) -> str:
    last = text.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, last)).strip()[-NAME_LETTERS:] or "upload"


def drop_zone(inbox: Inbox, label: str, hint: str = "", *, several: bool = False) -> Component:
    """For `form.place`. A click or the keyboard opens the file chooser."""
    words = [html.Strong(label), html.Small(hint)]
    zone = button(words, {"data-several": "true" if several else ""}, className="drop-zone")
    return html.Div([zone, _message()], className="upload", **inbox.attributes)


def private_button(label: Any, receipt: Receipt, **properties: Any) -> Component:
    """A button that changes what the tab keeps, such as one that removes a file."""
    content = {"private": dict(receipt.private), "changes": dict(receipt.changes)}
    return button(label, {"data-receipt": dumps(content)}, **properties)


@dataclass(frozen=True, kw_only=True)
class TextBox(Part):
    """A card with numbered lines to paste or edit in. Leaving the box sends what was typed."""

    inbox: Inbox
    title: str
    file_name: str
    """The name that the text is sent and downloaded under."""
    text: str = ""
    sentence: str = ""
    error: str = ""
    line: int = 0
    """The line at fault, counting from 1. It is quoted, marked and scrolled to."""
    buttons: Sequence[Component] = ()
    """Further ones, beside Apply and Download."""

    @property
    def shape(self) -> str:
        return repr(("text box", self.inbox.name, self.title))

    def frame(self) -> Component:
        named: dict[str, Any] = {"aria-label": self.title, "aria-describedby": self._id("error")}
        hidden: dict[str, Any] = {"aria-hidden": "true"}
        box = html.Textarea(id=self._id("text"), wrap="off", spellCheck="false", **named)
        row = [
            button("Apply", {"data-text-action": "apply"}, className="button primary"),
            button("Download", {"data-text-action": "download"}),
            html.Span(id=self._id("buttons"), className="button-row"),
        ]
        return html.Section(
            [
                html.H2(self.title),
                html.P(id=self._id("sentence")),
                html.Div(id=self._id("error"), role="alert"),
                _message(),
                html.Div([html.Div(className="line-numbers", **hidden), box], className="text-box"),
                html.Div(row, className="button-row"),
            ],
            className="card upload",
            **self.inbox.attributes,
        )

    def values(self, width: int) -> Values:
        lines = self.text.split("\n")
        quoted = [html.Code(text.strip()[:300]) for text in lines[self.line - 1 : self.line]]
        error = html.P([self.error, *quoted], className="notice error") if self.error else ""
        text = {"data-text": self.text, "data-name": self.file_name, "data-line": self.line}
        return [
            (self._id("text"), text),
            (self._id("sentence"), {"children": self.sentence}),
            (self._id("error"), {"children": error}),
            (self._id("buttons"), {"children": list(self.buttons)}),
        ]

    def _id(self, slot: str) -> str:
        return f"{slot}:box:{self.inbox.name}"


def _message() -> Component:
    """The script writes here what has become of an upload."""
    return html.P(className="upload-message", role="status")
