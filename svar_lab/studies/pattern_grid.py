"""A pattern of fixed and free entries as a grid of cells, above the same pattern as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.identification.method import Method
from svar_core.identification.patterns import FREE, Matrix, Pattern, cell_text
from svar_core.options import Settings
from svar_lab.kit import Form, Part
from svar_lab.kit.parts import Values, button, state_button
from svar_lab.kit.wording import spoken

_MOST_NAMED_COLUMNS = 3
"""With more, the columns have only the numbers of their rows."""


def offer_patterns(
    form: Form,
    prefix: str,
    method: Method,
    settings: Settings,
    usual: Sequence[str],
    economy: sv.Economy | None,
) -> None:
    """Add a grid to the control of each of the method's patterns, whose key may have the prefix.

    `usual` are the VAR's variables unless the settings name others.
    """
    names = tuple(settings.get("variables") or usual)
    for option in method.options:
        if not (isinstance(option, Pattern) and option.name in settings and names):
            continue
        key = prefix + option.name if form.has_control(prefix + option.name) else option.name
        try:
            matrix = option.matrix(settings[option.name], names)
        except sv.OptionError as error:
            matrix = None
            form.blame(sv.OptionError(str(error), key))
        if matrix is None:
            matrix = Matrix(option.when_empty(option, names, economy, settings), names)
        # Without the rows' names, the text outlives a variable's new name.
        text = str(matrix._replace(rows=()))
        form.extend(key, PatternGrid(key, option, matrix), text)


@dataclass(frozen=True, eq=False)
class PatternGrid(Part):
    key: str
    option: Pattern
    matrix: Matrix

    @property
    def shape(self) -> str:
        return repr((self.key, self.matrix.rows, self.matrix.columns))

    def frame(self) -> Component:
        rows, columns = self.matrix.rows, self._columns
        numbered = len(rows) > _MOST_NAMED_COLUMNS
        head = [
            html.Th(str(j) if numbered else spoken(name), scope="col", title=name)
            for j, name in enumerate(columns, 1)
        ]
        corner = html.Td("shock" if self.option.columns == "shocks" else "error")
        body = [
            html.Tr(
                [
                    html.Th(f"{i + 1} " * numbered + spoken(name), scope="row", title=name),
                    *(html.Td(self._cell(i, j)) for j in range(len(rows))),
                ]
            )
            for i, name in enumerate(rows)
        ]
        table = html.Table(
            [html.Thead(html.Tr([corner, *head])), html.Tbody(body)], style={"--cells": len(rows)}
        )
        label = self.option.label
        foot = [
            html.Span("∗ is free"),
            button(
                "Number…",
                {"data-action": "number", "aria-label": f"Number for the marked cell of {label}"},
                title="Fix the marked cell at a number. You can also just type it.",
            ),
            state_button("Reset", {self.key: None}, **_named(f"Reset {label}")),
        ]
        heading = str(self.matrix._replace(entries=np.empty((0, 0)), rows=()))
        about: dict[str, Any] = {"data-heading": heading}
        parts = [
            html.Div(table, className="pattern-cells"),
            html.Div(foot, className="pattern-foot"),
        ]
        return html.Div(parts, className="pattern-grid", **about)

    def values(self, width: int) -> Values:
        values: Values = []
        for (i, j), entry in np.ndenumerate(self.matrix.entries):
            text = cell_text(entry)
            label = f"{self._name(i, j)}: {'free' if text == FREE else text}"
            values.append((self._id(i, j), {"data-cell": text, "aria-label": label}))
        return values

    @property
    def _columns(self) -> tuple[str, ...]:
        return self.matrix.columns or self.matrix.rows

    def _cell(self, i: int, j: int) -> Component:
        data = {"data-action": "cell", "data-name": self._name(i, j)}
        data["data-fixed"] = "1" if i == j and self.option.columns == "variables" else "0"
        # One stop for the tab key. The arrows do the rest.
        return button(None, data, id=self._id(i, j), className="cell", tabIndex=-bool(i or j))

    def _name(self, i: int, j: int) -> str:
        return f"{self.option.label}, {spoken(self.matrix.rows[i])}, {spoken(self._columns[j])}"

    def _id(self, i: int, j: int) -> str:
        return f"cell:{self.key}:{i}:{j}"


def _named(label: str) -> dict[str, Any]:
    return {"aria-label": label}
