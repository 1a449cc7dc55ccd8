"""Restrictions as a grid of +, - and 0 to click, above the same lines as text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from json import dumps
from typing import Any

from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.identification.restrictions import Response, Restriction, parse
from svar_core.identification.sign import RESTRICTIONS, Stated, usual_lines
from svar_core.lazy import cached_property
from svar_core.options import Settings
from svar_core.series import Series
from svar_lab.kit import Form, Part
from svar_lab.kit.fields import Buttons
from svar_lab.kit.parts import Values, button
from svar_lab.kit.wording import spoken

_MARKS = {">": ("+", "raises"), "<": ("−", "lowers"), "=": ("0", "does not move")}
_SPANS = {"Impact": 0, "0–1": 1, "0–3": 3, "0–5": 5, "0–11": 11}
_SIDE_BY_SIDE = 2


def offer_grid(
    form: Form, key: str, settings: Settings, usual: Sequence[str], economy: sv.Economy | None
) -> None:
    """Add the grid to the control `key`, if these settings of an estimator have restrictions.

    `usual` are the VAR's variables unless the settings name others.
    """
    if RESTRICTIONS.name not in settings:
        return
    known = economy.observables if economy else usual
    variables = tuple(name for name in settings.get("variables") or usual if name in known)
    if not variables:
        return
    lines = parse(settings[RESTRICTIONS.name]) or usual_lines(variables, economy)
    grid = SignGrid(key, variables, economy.shocks if economy else (), tuple(lines))
    form.extend(key, grid, "\n".join(map(str, lines)))
    try:
        Stated.of(tuple(map(Series, variables)), economy, settings).pattern.check_zeros()
    except sv.OptionError as error:
        form.blame(sv.OptionError(str(error), key))


@dataclass(frozen=True)
class SignGrid(Part):
    """A cell shows a shock's first line on a variable. All other lines are kept as they are."""

    key: str
    variables: tuple[str, ...]
    true_shocks: tuple[str, ...]
    lines: tuple[Restriction, ...]

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(line.shock for line in self.lines))[: len(self.variables)]

    @property
    def shape(self) -> str:
        return repr((self.key, self.variables, self.shocks, [one.shape for one in self._rows]))

    def frame(self) -> Component:
        starts = range(0, len(self.shocks), _SIDE_BY_SIDE)
        tables = [self._table(self.shocks[at : at + _SIDE_BY_SIDE]) for at in starts]
        spans, more = (row.frame() for row in self._rows)
        when = html.Div([html.Span("Horizons"), spans], className="sign-spans")
        return html.Div([*tables, when, more], id=f"signs:{self.key}", className="sign-grid")

    def values(self, width: int) -> Values:
        rest = [str(line) for line in self.lines if line not in self._cells.values()]
        values: Values = [(f"signs:{self.key}", {"data-rest": dumps(rest)})]
        for shock in self.shocks:
            for variable in self.variables:
                for line in self._choices(shock, variable):
                    pressed = str(line == self._cells.get((shock, variable))).lower()
                    properties = {"data-line": str(line), "aria-pressed": pressed}
                    values.append((self._id(shock, variable, line.relation), properties))
        return values + [pair for row in self._rows for pair in row.values(width)]

    @cached_property
    def _cells(self) -> dict[tuple[str, str], Response]:
        return {
            (line.shock, line.variable): line
            for line in reversed(self.lines)
            if isinstance(line, Response) and not line.long_run
            if line.variable in self.variables and line.shock in self.shocks
        }

    @cached_property
    def _spans(self) -> Counter[tuple[int, int]]:
        return Counter((line.first, line.last) for line in self._cells.values() if line.sign)

    def _choices(self, shock: str, variable: str) -> Iterator[Response]:
        """A sign keeps its cell's horizons, or takes those of most other cells."""
        own = self._cells.get((shock, variable))
        usual = max(self._spans, key=self._spans.__getitem__, default=(0, 0))
        span = (own.first, own.last) if own and own.sign else usual
        for relation in _MARKS:
            yield Response(shock, variable, relation, *((0, 0) if relation == "=" else span))

    @cached_property
    def _rows(self) -> tuple[Buttons, Buttons]:
        signs = [line for line in self._cells.values() if line.sign]
        spans = {
            label: self._set(
                [
                    replace(line, first=0, last=last)
                    if isinstance(line, Response) and line in signs
                    else line
                    for line in self.lines
                ]
            )
            for label, last in _SPANS.items()
        }
        pressed = [label for label, last in _SPANS.items() if set(self._spans) == {(0, last)}]
        more: dict[str, Any] = {}
        if len(self.shocks) < len(self.variables):
            numbered = (f"shock {number}" for number in range(2, len(self.variables) + 2))
            name = next(one for one in (*self.true_shocks, *numbered) if one not in self.shocks)
            more["Add a shock"] = self._set([*self.lines, Response(name, self.variables[0], ">")])
        more["True signs" if self.true_shocks else "Start again"] = {self.key: None}
        return (
            Buttons(f"spans:{self.key}", "Horizons of the signs", spans, pressed),
            Buttons(f"more:{self.key}", "Shocks of the restrictions", more),
        )

    def _set(self, lines: Sequence[Restriction]) -> dict[str, str]:
        return {self.key: RESTRICTIONS.to_text(map(str, lines))}

    def _table(self, shocks: Sequence[str]) -> Component:
        head = html.Tr([html.Td(), *(html.Th(spoken(shock), scope="col") for shock in shocks)])
        rows = [
            html.Tr(
                [
                    html.Th(spoken(variable), scope="row", title=variable),
                    *(html.Td(self._marks(shock, variable)) for shock in shocks),
                ]
            )
            for variable in self.variables
        ]
        return html.Table([html.Thead(head), html.Tbody(rows)])

    def _marks(self, shock: str, variable: str) -> list[Component]:
        return [
            button(
                mark,
                {"aria-label": f"{spoken(shock)} {verb} {spoken(variable)}", "data-action": "sign"},
                id=self._id(shock, variable, relation),
                className="sign",
            )
            for relation, (mark, verb) in _MARKS.items()
        ]

    def _id(self, shock: str, variable: str, relation: str) -> str:
        place = (
            self.shocks.index(shock),
            self.variables.index(variable),
            list(_MARKS).index(relation),
        )
        return f"sign:{self.key}:{':'.join(map(str, place))}"
