"""A data frame as a table on the page, as CSV and as LaTeX. Text stays text in all three."""

from typing import Any

import numpy as np
import pandas as pd

_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {"−": "$-$", "–": "--", "±": r"$\pm$", "×": r"$\times$", "²": "$^2$", "\n": " ", "\r": " "}
    | {"Δ": r"$\Delta$", "σ": r"$\sigma$", "ρ": r"$\rho$", "β": r"$\beta$", "τ": r"$\tau$"}
)


def cell_text(value: Any, digits: int = 3) -> str:
    if pd.isna(value) is True:
        return "–"
    if not isinstance(value, float | np.floating):
        return str(value)
    size = abs(float(value))
    text = f"{value:.1e}" if 1e-12 < size < 10**-digits or size >= 1e7 else f"{value:z.{digits}f}"
    return text.replace("-", "−")


def rows_of(table: pd.DataFrame, digits: int = 3) -> list[list[str]]:
    return [[cell_text(value, digits) for value in row] for row in table.itertuples(index=False)]


def to_csv(table: pd.DataFrame) -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets a leading quote."""
    return table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def to_latex(table: pd.DataFrame, digits: int = 3) -> str:
    """A tabular for the booktabs package."""
    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table))
    head, *body = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
        for row in [list(map(str, table.columns)), *rows_of(table, digits)]
    )
    opening = rf"\begin{{tabular}}{{{alignment}}}"
    lines = [opening, r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]


def _inert(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
