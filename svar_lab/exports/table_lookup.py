"""Finds a chart's arrays in its table: in which rows, and as what expression of their columns."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from svar_core.figures.layers import days_of

Selection = tuple[tuple[Any, Any], ...]
"""The rows in which each of these columns has its value. Empty, it is the whole table."""

_MOST_KEYS, _MOST_KEY_COLUMNS = 3, 6


class Lookup:
    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table = table.loc[:, ~table.columns.duplicated()]
        self._expressions = dict(_expressions(table))
        self._selections = list(_selections(table))
        self._by_length: dict[int, dict[object, dict[Selection, str]]] = {}

    def find(
        self, arrays: Mapping[str, Any], preferred: Selection | None
    ) -> tuple[Selection, dict[str, str]]:
        """The rows that hold most of these arrays, and for each of those its expression."""
        matches = {
            name: self._index(len(values)).get(_fingerprint(values), {})
            for name, values in arrays.items()
            if len(values)
        }
        counts = Counter(one for found in matches.values() for one in found)
        if not counts:
            return (), {}
        best = max(counts, key=lambda one: (counts[one], one == preferred))
        return best, {name: found[best] for name, found in matches.items() if best in found}

    def _index(self, length: int) -> dict[object, dict[Selection, str]]:
        if length not in self._by_length:
            index = self._by_length[length] = {}
            for selection, rows in self._selections:
                for code, values in self._expressions.items() if len(rows) == length else ():
                    index.setdefault(_fingerprint(values[rows]), {}).setdefault(selection, code)
        return self._by_length[length]


def _selections(table: pd.DataFrame) -> Iterator[tuple[Selection, np.ndarray]]:
    """The simplest come first, and text before numbers."""
    yield (), np.arange(len(table))
    plain = table.map(lambda one: isinstance(one, str | int | float | np.number)).all()
    keys = [name for name in table if plain[name] and table[name].notna().all()]
    words = [name for name in keys if not pd.api.types.is_numeric_dtype(table[name])]
    numbers = [
        name for name in keys if name not in words and 2 * table[name].nunique() <= len(table)
    ]
    keys = [name for name in (*words, *numbers) if table[name].nunique() > 1][:_MOST_KEY_COLUMNS]
    for count in range(1, _MOST_KEYS + 1):
        for columns in combinations(keys, count):
            for values, rows in table.groupby(list(columns), sort=False).indices.items():
                yield tuple(zip(columns, values if count > 1 else [values], strict=True)), rows


def _expressions(table: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
    """What charts do with a column: take it as it is, with its error, in percent, less its
    minimum, summed in each period, or as dates.
    """
    numbers = {name: one.to_numpy(float) for name, one in table.select_dtypes("number").items()}
    plain = {f"rows[{name!r}]": values for name, values in numbers.items()}
    for name, values in numbers.items():
        if (errors := numbers.get(f"{name}_se")) is not None:
            for sign, times in (("-", -2), ("+", 2)):
                edge = f"(rows[{name!r}] {sign} 2 * rows[{f'{name}_se'!r}])"
                plain[edge] = values + times * errors
                plain[f"{edge}.clip(0, 1)"] = plain[edge].clip(0, 1)
                plain[f"{edge}.clip(0)"] = plain[edge].clip(0)
    yield from plain.items()
    yield from ((f"100 * {code}", 100 * values) for code, values in plain.items())
    for name, values in numbers.items():
        yield f"rows[{name!r}] - table[{name!r}].min()", values - table[name].astype(float).min()
        if "period" in table:
            sums = table.groupby("period")[name].transform("sum").to_numpy(float)
            yield f"table.groupby('period')[{name!r}].transform('sum')[rows.index]", sums
    for name, column in table.items():
        if name not in numbers:
            yield f"rows[{name!r}]", column.to_numpy(object)
        if name not in numbers and len(column) and str(name).lower() == "period":
            with suppress(ValueError):
                frequency = pd.Period(str(column.iloc[0])).freqstr
                days = days_of(pd.PeriodIndex(column, freq=frequency)).astype(str)
                yield f"pd.PeriodIndex(rows[{name!r}], freq={frequency!r})", days


def _fingerprint(values: Any) -> object:
    """Equal for arrays that differ by rounding at most."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        return tuple(map(str, array))
    with np.errstate(over="ignore"):
        return np.nan_to_num(array.astype(np.float32) + 0.0, nan=np.e).tobytes()
