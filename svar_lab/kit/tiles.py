"""Small charts that stand side by side under one line and one legend, and open into full views."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from json import dumps
from typing import Any

from dash import html
from dash.development.base_component import Component

from svar_core.figures import Band, Figure, Layer, Line, Panel
from svar_lab.kit.cards import Chart
from svar_lab.kit.menus import menu
from svar_lab.kit.parts import Changes, Part, Values, button
from svar_lab.kit.plotly_figure import to_plotly


@dataclass(frozen=True, kw_only=True)
class Tile(Chart):
    """Its legend is in its downloads, and on the screen in the `Headline` above it."""

    opens: Changes
    """What leads to its full view."""

    @property
    def shape(self) -> str:
        return repr(("tile", super().shape))

    def _frame(self, body: Component, actions: Mapping[str, str]) -> Component:
        about: dict[str, Any] = {"aria-describedby": f"title:{self.name}"}
        foot = [
            button("Open in full", about, id=f"open:{self.name}", className="quiet open"),
            html.Div(menu(self.name, "Download", self._buttons(actions)), className="actions"),
        ]
        return html.Section(
            [
                html.H2(id=f"title:{self.name}"),
                body,
                html.P(id=f"sentence:{self.name}", className="sentence"),
                html.Div(foot, className="card-foot"),
            ],
            className="card tile",
        )

    def values(self, width: int) -> Values:
        drawn = to_plotly(self.figure, width)
        drawn["layout"]["showlegend"] = False
        drawn["layout"]["margin"]["t"] = 8
        return [
            (f"title:{self.name}", {"text": self.title}),
            (f"sentence:{self.name}", {"text": self.sentence}),
            (f"open:{self.name}", {"data-set": dumps(dict(self.opens))}),
            (f"chart:{self.name}", {"figure": drawn | {"title": self.title}}),
        ]


@dataclass(frozen=True)
class EmptyTile(Part):
    """Keeps the place of a tile that does not apply, and says why."""

    title: str
    reason: str

    @property
    def shape(self) -> str:
        return repr(self)

    def frame(self) -> Component:
        return html.Section([html.H2(self.title), html.P(self.reason)], className="card tile empty")


@dataclass(frozen=True)
class Headline(Part):
    """The line that reads some tiles together, and the legend that they share."""

    line: str
    figures: Sequence[Figure]

    @property
    def _entries(self) -> list[tuple[str, str, str]]:
        """Each name, with the kind and the colour of its swatch. The truth leads; bands end."""
        layers = [one for figure in self.figures for panel in figure.panels for one in panel.layers]
        ordered = sorted(Panel("", layers).legend.values(), key=_place_in_legend)
        return [
            (one.name, "band", one.look.tint(one.opacity))
            if isinstance(one, Band)
            else (one.name, one.stroke[1], one.look.colour)
            for one in ordered
            if isinstance(one, Band | Line)
        ]

    @property
    def shape(self) -> str:
        return repr(("headline", self._entries))

    def frame(self) -> Component:
        entries = [
            html.Li([html.Span(className=f"swatch {kind}", style={"color": colour}), name])
            for name, kind, colour in self._entries
        ]
        named: dict[str, Any] = {"aria-label": "Legend"}
        legend = html.Ul(entries, className="shared-legend", **named)
        return html.Div([html.P(id="headline"), legend], className="headline")

    def values(self, width: int) -> Values:
        return [("headline", {"text": self.line})]


@dataclass(frozen=True)
class Asides(Part):
    """Short paragraphs under the tiles: name -> (heading, text). Both may follow a slider."""

    paragraphs: Mapping[str, tuple[str, str]]
    footnote: str

    @property
    def shape(self) -> str:
        return repr(("asides", list(self.paragraphs)))

    def frame(self) -> Component:
        paragraphs = [
            html.P([html.B(id=f"heading:{name}"), " ", html.Span(id=f"aside:{name}")])
            for name in self.paragraphs
        ]
        return html.Div([*paragraphs, html.P(id="asides-footnote")], className="asides")

    def values(self, width: int) -> Values:
        texts = {"asides-footnote": self.footnote}
        for name, (heading, text) in self.paragraphs.items():
            texts |= {f"heading:{name}": heading, f"aside:{name}": text}
        return [(name, {"text": text}) for name, text in texts.items()]


def _place_in_legend(layer: Layer) -> int:
    return 2 if isinstance(layer, Band) else int(getattr(layer, "role", "") != "truth")
