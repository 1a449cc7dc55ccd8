"""An answer in one line, the findings behind it, and folded notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dash import html
from dash.development.base_component import Component

from svar_lab.kit import Part
from svar_lab.kit.parts import Values

Kind = Literal["good", "warning", "fault", "plain"]


@dataclass(frozen=True)
class Finding:
    kind: Kind
    heading: str
    words: str
    quoted: str = ""
    """The line of a file that it is about."""

    @classmethod
    def of(cls, kind: Kind, note: str, heading: str = "") -> "Finding":
        """Unless a heading is given, a note's own opening words serve as one."""
        opening, colon, rest = note.partition(": ")
        if heading or not colon:
            return cls(kind, heading, note)
        return cls(kind, f"{opening}:", rest)

    @property
    def item(self) -> Component:
        quoted = [html.Code(self.quoted)] if self.quoted else []
        return html.Li([html.Strong(self.heading), " ", self.words, *quoted], className=self.kind)


@dataclass(frozen=True)
class Verdict(Part):
    headline: str
    findings: Sequence[Finding]
    notices: Sequence[str]
    actions: Sequence[Any]
    about_notices: str = "Skipped or assumed in reading the file"

    @property
    def shape(self) -> str:
        return repr(("verdict", self.notices, self.about_notices))

    def frame(self) -> Component:
        count = len(self.notices)
        summary = html.Summary(f"{self.about_notices}: {count} note{'s' * (count > 1)}")
        notices = html.Details([summary, html.Ul(list(map(html.Li, self.notices)))])
        head = [html.H2(id="verdict:headline"), html.Div(id="verdict:actions", className="onward")]
        return html.Section(
            [
                html.Div(head, className="verdict-head"),
                html.Ul(id="verdict:findings", className="findings"),
                notices if count else None,
            ],
            className="card verdict-card",
        )

    def values(self, width: int) -> Values:
        return [
            ("verdict:headline", {"children": self.headline}),
            ("verdict:findings", {"children": [one.item for one in self.findings]}),
            ("verdict:actions", {"children": list(self.actions)}),
        ]
