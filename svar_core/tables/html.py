"""A table for Jupyter. It takes its colours from the notebook's theme."""

from collections.abc import Iterable
from html import escape

from svar_core.tables.table import Row, Table

_MOST_ROWS = 16
_QUIET = "opacity:0.7;font-size:0.9em"
_RULE = "border-bottom:1px solid rgba(128,128,128,0.6)"


def to_html(table: Table) -> str:
    """A long table stops after its first groups, and says so."""
    count, shown, body = len(table.heads), 0, []
    for heading, rows in table.groups:
        if shown and shown + len(rows) > _MOST_ROWS:
            break
        if heading:
            body.append([_cell("th", _text(heading), "text-align:left;font-style:italic", count)])
        body += [_cells(table, row) for row in rows[:_MOST_ROWS]]
        shown += len(rows[:_MOST_ROWS])
    head = [
        [
            _cell("th", _text(name), f"{_side(numeric)};{_RULE}")
            for name, numeric in zip(table.heads, table.numeric, strict=True)
        ]
    ]
    if table.spanner:
        over = _cell("th", _text(table.spanner), "text-align:center", count - table.stubs)
        head.insert(0, ["<td></td>"] * table.stubs + [over])
    cut = f"These are the first {shown} of {len(table.rows):,} rows. summary() has them all."
    notes = [cut] * (shown < len(table.rows)) + list(table.notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{_text(table.title)}</strong></p>'
        '<table style="border-collapse:collapse;table-layout:auto;margin-left:0;'
        'font-variant-numeric:tabular-nums">'
        f"<thead>{_lines(head)}</thead><tbody>{_lines(body)}</tbody></table>"
        + "".join(f'<p style="{_QUIET};margin:0;max-width:52em">{_text(one)}</p>' for one in notes)
        + "</div>"
    )


def _cells(table: Table, row: Row) -> list[str]:
    below = row.below or [""] * len(row.cells)
    return [
        _cell(
            "td",
            _text(text) + f'<br><span style="{_QUIET}">{_text(under)}</span>' * bool(under),
            f"{_side(numeric)};vertical-align:top" + ";white-space:nowrap" * numeric,
        )
        for text, under, numeric in zip(row.cells, below, table.numeric, strict=True)
    ]


def _side(numeric: bool) -> str:
    return f"text-align:{'right' if numeric else 'left'}"


def _cell(tag: str, content: str, style: str, span: int = 1) -> str:
    across = f' colspan="{span}"' * (span > 1)
    return f'<{tag}{across} style="padding:0.25em 0.6em;{style}">{content}</{tag}>'


def _lines(rows: Iterable[list[str]]) -> str:
    return "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)


def _text(text: str) -> str:
    """Jupyter would set a formula between two dollar signs, but not across elements."""
    return escape(text).replace("$", "<span>$</span>")
