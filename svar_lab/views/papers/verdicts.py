"""Published numbers and claims beside ours. A verdict is a sign and a word as well as a colour."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from svar_core.replication.comparisons import (
    AGREES,
    DIFFERS,
    EXPLAINED,
    NOT_COMPARABLE,
    RULE,
    Comparison,
)
from svar_core.text import listed
from svar_lab.kit import Custom
from svar_lab.kit.cards import Card
from svar_lab.kit.parts import Values
from svar_lab.replication import layout

SIGNS = {AGREES: "✓", EXPLAINED: "≈", DIFFERS: "≠", NOT_COMPARABLE: "◇"}
_VERBS = {AGREES: "agree", DIFFERS: "differ"}
"""In the plural. The other verdicts are adjectives."""
_RAISED = "ᵃᵇᶜᵈᵉᶠᵍʰ"
_MOST_WIDE_COLUMNS = 5

_ERRORS = (
    "± is one Monte Carlo standard error. No paper prints its own, so we take it to be ours at the "
    "paper's number of samples; where one error is shown, it holds for each side. A value without "
    "one is exact, or summarises a whole figure, and gets no allowance. Claims are in our words, "
    "and their ranges are our reading of the paper's."
)
THE_RULE = Custom(
    html.Section(
        [html.H2("How a verdict is reached"), html.P(RULE), html.P(_ERRORS)], className="card prose"
    )
)


@dataclass(frozen=True, kw_only=True)
class Verdicts(Card):
    """A card with the usual downloads, whose body is laid out by the view."""

    body: Sequence[Component]

    @property
    def shape(self) -> str:
        return repr(("verdicts", self.name, bool(self.code)))

    def frame(self) -> Component:
        return self._frame(html.Div(id=f"body:{self.name}", className="verdicts"), {})

    def values(self, width: int) -> Values:
        return [*super().values(width), (f"body:{self.name}", {"children": list(self.body)})]


def counted(verdict: str, count: int) -> str:
    return f"{count} {verdict if count == 1 else _VERBS.get(verdict, verdict)}"


def _predicate(verdict: str, count: int) -> str:
    if verdict in _VERBS:
        return verdict if count == 1 else _VERBS[verdict]
    return f"{'is' if count == 1 else 'are'} {verdict}"


def tally_words(comparisons: Sequence[Comparison], noun: str) -> str:
    """Such as "Of 12 numbers, 11 agree and 1 differs"."""
    counts = {verdict: n for verdict, n in layout.tally(comparisons).items() if n}
    if len(comparisons) == 1:
        return f"The one {noun} {_predicate(comparisons[0].verdict, 1)}"
    parts = [f"{n} {_predicate(verdict, n)}" for verdict, n in counts.items()]
    if len(parts) == 1:
        every = "Both" if len(comparisons) == 2 else f"All {len(comparisons)}"
        return f"{every} {noun}s {parts[0].partition(' ')[2]}"
    return f"Of {len(comparisons)} {noun}s, {listed(parts)}"


def badges(comparisons: Iterable[Comparison]) -> Component:
    counts = layout.tally(comparisons).items()
    row = [_badge(verdict, counted(verdict, count)) for verdict, count in counts if count]
    return html.Span(row, className="badges")


def scroller(table: Component, label: str) -> Component:
    named: dict[str, Any] = {"aria-label": label}
    return html.Div(table, className="scroller", tabIndex=0, role="region", **named)


def number_grid(exhibit: layout.Exhibit) -> list[Component]:
    """The paper's own table with our number under each of its own, and then the causes."""
    columns, notes = exhibit.columns, exhibit.notes
    # Where there are several causes, a raised letter leads from a number to its own.
    letters = dict(zip(notes, _RAISED, strict=False)) if len(notes) > 1 else {}

    def cell(one: Comparison | None) -> Component:
        if one is None:
            return html.Td()
        letter = letters.get((one.verdict, layout.note(one)), "")
        return _cell(one, letter, narrow=len(columns) > _MOST_WIDE_COLUMNS)

    head = [html.Th("Case", scope="col", colSpan=2)]
    head += [html.Th(symbols(column or "Value"), scope="col") for column in columns]
    rows = [
        html.Tr(
            [
                html.Th(symbols(row), scope="row"),
                html.Td(
                    f"paper\nours\n{layout.second_label(cells.values())}".strip(), className="side"
                ),
                *(cell(cells.get(column)) for column in columns),
            ]
        )
        for row, cells in exhibit.rows.items()
    ]
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="beside")
    causes = [
        html.P(
            [_badge(verdict, verdict, letters.get((verdict, text), "")), " ", *symbols(text)],
            className="cause",
        )
        for verdict, text in notes
    ]
    return [scroller(table, f"{exhibit.source}: the numbers"), *causes]


def claim_list(claims: Sequence[Comparison]) -> list[Component]:
    items, before = [], ""
    for one in claims:
        ours, theirs = _error(one.computed.error), _error(one.computed.published_error)
        check = [
            *symbols(f"{layout.quantity_text(one)}: "),
            html.B(layout.computed_text(one)),
            f" {ours}".rstrip(),
            f"; {one.second.label}: {layout.second_text(one)}" if one.second else "",
            f". Claimed: {layout.published_text(one)}",
            f" ({theirs})." if theirs else ".",
        ]
        lines = [html.P(symbols(one.claim)), html.P(check, className="check")]
        if cause := layout.note(one):
            words = "For the same reason." if cause == before and one.note else cause
            lines.append(html.P(symbols(words), className="cause"))
        before = cause
        items.append(html.Li([_badge(one.verdict, one.verdict), html.Div(lines)]))
    return [html.Ul(items, className="claims")]


def symbols(text: str) -> list[Any]:
    """The text, with the letter of σ_l or ρ_l lowered."""
    pieces = re.split(r"(?<=[σρ])_(\w)", text)
    return [html.Sub(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def style_of(verdict: str) -> str:
    return verdict.replace(" ", "-")


def _badge(verdict: str, words: str, letter: str = "") -> Component:
    return html.Span(f"{SIGNS[verdict]}{letter} {words}", className=f"badge {style_of(verdict)}")


def _cell(one: Comparison, letter: str, narrow: bool) -> Component:
    """Few components, since a table has hundreds of cells and the browser is the slow end."""
    published, computed = layout.published_text(one), layout.computed_text(one)
    ours, theirs = _error(one.computed.error), _error(one.computed.published_error)
    value = html.B(f"{SIGNS[one.verdict]}{letter} {computed}")
    second = [f"\n{layout.second_text(one)}"] if one.second else []
    lines: list[Any]
    if narrow:
        errors = layout.error_text(one).replace(", ", "\n")
        lines = [f"{published}\n", value, *second, html.Small(errors, className="below")]
    else:
        lines = [published, html.Small(theirs), "\n", value, html.Small(ours), *second]
        if one.second:
            lines.append(html.Small(_error(one.second.computed.error)))
    again = f", {one.second.label} {layout.second_text(one)}" if one.second else ""
    spoken: dict[str, Any] = {
        "aria-label": f"Paper {published}{theirs}, ours {computed}{ours}{again}: {one.verdict}"
    }
    return html.Td(lines, className=style_of(one.verdict), **spoken)


def _error(error: float) -> str:
    if not error > 0:
        return ""
    return "±" + np.format_float_positional(error, 2, fractional=False, trim="-")
