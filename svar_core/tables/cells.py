"""The values of a data frame as text, rounded for reading."""

from typing import Any

import numpy as np
import pandas as pd

MISSING = "–"


def rows_of(table: pd.DataFrame, digits: int = 3) -> list[list[str]]:
    columns = [column_text(column, digits) for _, column in table.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]


def column_text(column: pd.Series, digits: int) -> list[str]:
    """One format a column: fixed decimals, unless they would hide all of it or run very long."""
    values = column.tolist()
    largest = max((abs(one) for one in values if _is_real(one) and np.isfinite(one)), default=0)
    style = ".2e" if 1e-12 < largest < 10**-digits or largest >= 1e9 else f"z.{digits}f"
    return [
        f"{value:{style}}".replace("-", "−").replace("inf", "∞")
        if _is_real(value)
        else (MISSING if pd.isna(value) is True else str(value))
        for value in values
    ]


def _is_real(value: Any) -> bool:
    return isinstance(value, float | np.floating) and not np.isnan(value)
