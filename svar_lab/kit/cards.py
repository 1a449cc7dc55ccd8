"""What a view returns: charts, tables, text and files, each with its downloads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from json import dumps
from typing import Any, cast

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from svar_core import figures
from svar_core.tables.cells import numeric_columns, rows_of
from svar_lab.exports.chart_code import finished_script
from svar_lab.kit.figures import Figure
from svar_lab.kit.parts import Part, Values, button

ROWS_SHOWN = 200


@dataclass(frozen=True, kw_only=True)
class Card(Part):
    """Numbers with a title and a sentence that reads them. All text is shown as it is."""

    name: str
    """Unique in its view, and the stem of its files' names."""
    title: str
    sentence: str
    table: pd.DataFrame
    """The numbers shown, in columns; the index is ignored."""
    code: str = ""
    """A script that leaves the same numbers in a variable named `table`."""
    footnote: str = ""
    digits: int = 3

    @property
    def script(self) -> str:
        """What "Show code" shows: the `code`, and a line that prints the table."""
        return finished_script(self.code, self.table, None, self.name)

    def _buttons(self, actions: Mapping[str, str]) -> list[Component]:
        actions = {**actions, "csv": "CSV", "latex": "LaTeX"}
        actions |= {"code": "Show code"} if self.code else {}
        return [
            button(label, {"data-action": action, "data-card": self.name}, className="quiet")
            for action, label in actions.items()
        ]

    def _frame(self, body: Component, actions: Mapping[str, str]) -> Component:
        row = self._buttons(actions)
        foot = [html.P(id=f"footnote:{self.name}"), html.Div(row, className="actions")]
        return html.Section(
            [
                html.H2(id=f"title:{self.name}"),
                html.P(id=f"sentence:{self.name}", className="sentence"),
                body,
                html.Div(foot, className="card-foot"),
            ],
            className="card",
        )

    def values(self, width: int) -> Values:
        texts = {"title": self.title, "sentence": self.sentence, "footnote": self.footnote}
        return [(f"{slot}:{self.name}", {"text": text}) for slot, text in texts.items()]


@dataclass(frozen=True, kw_only=True)
class Chart(Card):
    figure: figures.Figure
    figure_code: str = ""
    """An expression that gives `figure` after the `code`, if the table is not enough for that."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "figure", Figure.of(self.figure))

    @property
    def shape(self) -> str:
        return repr(("chart", self.name, bool(self.code), self.has_pdf))

    @property
    def has_pdf(self) -> bool:
        return cast(Figure, self.figure).is_described

    @property
    def script(self) -> str:
        """It draws the chart too."""
        return finished_script(self.code, self.table, self.figure_code or self.drawing, self.name)

    @property
    def drawing(self) -> figures.Figure | None:
        return cast(Figure, self.figure).described if self.has_pdf else None

    def frame(self) -> Component:
        graph = html.Div(id=f"chart:{self.name}", className="plot")
        named: dict[str, Any] = {"aria-labelledby": f"title:{self.name} sentence:{self.name}"}
        body = html.Div(graph, id=f"canvas:{self.name}", className="canvas", role="img", **named)
        pdf = {"pdf": "PDF"} if self.has_pdf else {}
        return self._frame(body, {"table": "Table", "svg": "SVG", "png": "PNG", **pdf})

    def values(self, width: int) -> Values:
        figure = cast(Figure, self.figure)
        return [
            *super().values(width),
            (f"canvas:{self.name}", {"style": {"height": figure.css_height(width)}}),
            (f"chart:{self.name}", {"figure": figure.to_plotly(width) | {"title": self.title}}),
        ]


@dataclass(frozen=True, kw_only=True)
class Table(Card):
    """A table that a click on a heading sorts. The order is part of the address."""

    sort: str = ""
    """The column it is sorted by at first; with a leading minus sign, largest first."""

    @property
    def sort_key(self) -> str:
        return f"sort.{self.name}"

    @property
    def orders(self) -> tuple[str, ...]:
        return ("", *(f"{sign}{column}" for column in self.table.columns for sign in ("", "-")))

    @property
    def sorted_table(self) -> pd.DataFrame:
        for column in self.table.columns:
            if self.sort in (f"{column}", f"-{column}"):
                return self.table.sort_values(
                    column, ascending=self.sort == f"{column}", kind="stable", key=_comparable
                )
        return self.table

    @property
    def shape(self) -> str:
        return repr(("table", self.name, bool(self.code)))

    def frame(self) -> Component:
        named: dict[str, Any] = {"aria-labelledby": f"title:{self.name}"}
        table = html.Table(id=f"table:{self.name}", className="numbers")
        body = html.Div(table, className="scroller", tabIndex=0, role="region", **named)
        return self._frame(body, {})

    def values(self, width: int) -> Values:
        styles = ["right" if numeric else "left" for numeric in numeric_columns(self.table)]
        head = list(map(self._heading, map(str, self.table.columns), styles))
        body = [
            html.Tr(
                [html.Td(text, className=style) for text, style in zip(row, styles, strict=True)]
            )
            for row in rows_of(self.sorted_table.head(ROWS_SHOWN), self.digits)
        ]
        content = [html.Caption(cut_short(self.table)), html.Thead(html.Tr(head)), html.Tbody(body)]
        return [*super().values(width), (f"table:{self.name}", {"children": content})]

    def _heading(self, column: str, style: str) -> Component:
        direction = {column: "ascending", f"-{column}": "descending"}.get(self.sort, "none")
        changes = {self.sort_key: f"-{column}" if direction == "ascending" else column}
        name = f"{self.sort_key}:{column}"
        sorter = button(column, {"data-set": dumps(changes)}, className="sorter", id=name)
        sorted_as: dict[str, Any] = {"aria-sort": direction}
        return html.Th(sorter, className=style, scope="col", **sorted_as)


@dataclass(frozen=True)
class Text(Part):
    """A few words in place of a chart, or beside one. `markdown` is never for users' text."""

    title: str
    text: str
    markdown: bool = False
    """The text is Markdown, with formulas between dollar signs."""

    @property
    def shape(self) -> str:
        return repr(self)

    def frame(self) -> Component:
        body = (
            dcc.Markdown(self.text, mathjax="$" in self.text)
            if self.markdown
            else html.P(self.text)
        )
        heading = [html.H2(self.title)] if self.title else []
        return html.Section([*heading, body], className="card prose")


@dataclass(frozen=True)
class Downloads(Part):
    """Buttons for whole files: label -> (file name, a function that makes it when asked)."""

    name: str
    files: Mapping[str, tuple[str, Callable[[], bytes]]] = field(repr=False)
    primary: bool = False
    """Whether they stand out as the thing to press."""

    @property
    def shape(self) -> str:
        return repr((self, list(self.files)))

    def frame(self) -> Component:
        style = "button primary" if self.primary else "button"
        row = [
            button(label, {"data-action": f"file:{label}", "data-card": self.name}, className=style)
            for label in self.files
        ]
        return html.Div(row, className="button-row")


def cut_short(table: pd.DataFrame) -> str:
    if len(table) <= ROWS_SHOWN:
        return ""
    return f"The first {ROWS_SHOWN} of {len(table):,} rows. The downloads hold them all."


def _comparable(column: pd.Series) -> pd.Series:
    return column.astype(str) if column.dtype == object else column
