"""A data frame as a table on the page, as CSV and as LaTeX. Text stays text in all three."""

from typing import Any

import pandas as pd

from svar_core.tables.cells import numeric_columns, rows_of
from svar_core.tables.latex_text import latex_text
from svar_core.text import FORMULA

_LINE = 150
"""Characters across a landscape page."""
_WRAPPED = 28
"""A column with longer text than this may be wrapped."""


def to_csv(table: pd.DataFrame) -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets a leading quote."""
    return table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def encoded(text: str) -> bytes:
    """UTF-8, also of the stray surrogates that an undecodable file name leaves in text."""
    return text.encode(errors="backslashreplace")


def csv_file(text: str) -> bytes:
    """UTF-8 behind a byte-order mark, without which Excel reads the local code page."""
    return text.encode("utf-8-sig", errors="backslashreplace")


def to_latex(table: pd.DataFrame, digits: int = 3, long: bool = False) -> str:
    """A tabular for the booktabs package or, if `long`, a longtable that repeats its head."""
    rows = [list(map(str, table.columns)), *rows_of(table, digits)]
    columns = ["r" if numeric else "l" for numeric in numeric_columns(table)]
    alignment = "".join(_fitted(columns, rows) if long else columns)
    head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in rows)
    kind, rule = ("longtable", r"\midrule\endhead") if long else ("tabular", r"\midrule")
    opening, closing = rf"\begin{{{kind}}}{{{alignment}}}", rf"\end{{{kind}}}"
    lines = [opening, r"\toprule", head, rule, *body, r"\bottomrule", closing]
    return "\n".join(lines) + "\n"


def _fitted(columns: list[str], rows: list[list[str]]) -> list[str]:
    """Where the table would run off the page, its columns of long text share what is left."""
    widths = [max(map(len, cells)) + 4 for cells in zip(*rows, strict=True)]
    wide = sum(width for width in widths if width > _WRAPPED)
    if sum(widths) <= _LINE or not wide:
        return columns
    left = max(1 - (sum(widths) - wide) / _LINE, 0.4)
    return [
        rf"p{{\dimexpr{left * width / wide:.3f}\linewidth-2\tabcolsep}}"
        if width > _WRAPPED
        else one
        for one, width in zip(columns, widths, strict=True)
    ]


def _inert(value: Any) -> Any:
    is_formula = isinstance(value, str) and FORMULA.match(value)
    return f"'{value}" if is_formula else value
