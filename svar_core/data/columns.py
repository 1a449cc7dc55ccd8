"""What each column of a table is for: data, a key of a long table, a counter or a label."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Ints
from svar_core.data import headings
from svar_core.data.choices import (
    Choices,
    listing,
    quoted,
)
from svar_core.data.date_cells import stamp_of
from svar_core.data.grid import Grid, text_of
from svar_core.data.headings import says
from svar_core.data.numbers import Column, is_missing, whole_number
from svar_core.errors import DataError, OptionError, unknown_name


@dataclass(frozen=True)
class Table:
    """The data rows of a grid. Columns go by their position in it."""

    grid: Grid
    rows: list[int]
    index: pd.Index
    columns: dict[int, Column]
    names: dict[int, str]

    def place(self, position: int) -> str:
        line = f"{self.grid.row_word} {self.rows[position] + 1}"
        return line if isinstance(self.index, pd.RangeIndex) else f"{self.index[position]} ({line})"

    def name(self, column: int) -> str:
        return self.names[column] or f"series {column + 1}"

    def codes(self, column: int) -> Ints:
        return pd.factorize(np.array(self.columns[column].cells, dtype=object))[0]

    def named(self, wanted: Sequence[str], option: str) -> list[int]:
        known = {self.name(column): column for column in reversed(self.columns)}
        for name in wanted:
            if name not in known:
                raise unknown_name("column", name, reversed(known), option)
        return [known[name] for name in wanted]


def is_counter(column: Column) -> bool:
    values = column.values
    if column.pending:
        texts = (text_of(cell).removesuffix(".") for cell in column.cells)  # Stata counts 1. 2. 3.
        values = np.array([float(text) if text.isdecimal() else np.nan for text in texts])
    return len(values) > 1 and bool(np.all(np.diff(values) == 1))


def combined_codes(codes: Sequence[Ints], size: int) -> Ints:
    """One code for each distinct combination, numbered in order of appearance."""
    combined = np.zeros(size, np.int64)
    for code in codes:
        combined = pd.factorize(combined * size + code)[0]
    return combined


def key_columns(table: Table, choices: Choices) -> list[int]:
    """In a long table, the fewest columns that tell apart the rows of one period."""
    size = len(table.rows)
    if asked := choices.asked("keys"):
        keys = table.named(asked, "keys")
    elif table.index.is_unique:
        return []
    else:
        codes = {
            position: table.codes(position)
            for position, column in table.columns.items()
            if (not column.is_numeric or says(headings.GROUP, table.names[position]))
            and not says(headings.ATTRIBUTE, table.names[position])
            and column.cells.count("") < size / 2
            and not stamp_of(column.cells[0] if not column.is_numeric else "")
        }
        time = pd.factorize(table.index)[0]

        def told_apart(columns: Sequence[int]) -> int:
            return int(combined_codes([time, *(codes[column] for column in columns)], size).max())

        keys = [column for column, code in codes.items() if code.max() < size / 2]
        most = told_apart(keys)
        # Of a code and its label the code stays, since it comes first, unless it is a number.
        for column in sorted(
            keys, key=lambda key: (table.columns[key].is_numeric, key), reverse=True
        ):
            if told_apart([key for key in keys if key != column]) == most:
                keys.remove(column)
    if keys:
        names = [table.name(key) for key in keys]
        note = f"The table is long: {listing([*map(quoted, names)])} tells the series apart."
        choices.settle("keys", names, note)
    return keys


def value_columns(table: Table, keys: list[int], groups: Ints, choices: Choices) -> list[int]:
    numeric = [n for n, column in table.columns.items() if column.is_numeric and n not in keys]
    if asked := choices.asked("values"):
        values = table.named(asked, "values")
        if empty := [quoted(table.name(n)) for n in values if not table.columns[n].numbers]:
            raise OptionError(f"There are no numbers in {listing(empty)}.", "values")
        return values
    has_value_column = any(says(headings.VALUE, table.names[n]) for n in numeric)

    def is_data(position: int) -> bool:
        name, column = table.names[position], table.columns[position]
        if says(headings.COUNTER, name) and is_counter(column):
            # A heading such as x or n is a counter only as the first column.
            return position > 0 or len(numeric) == 1 or (name != "" and name.lower() in "xn")
        if isinstance(table.index, pd.PeriodIndex) and _repeats_the_date(name, column, table.index):
            return False
        labels_a_group = bool(keys) and says(headings.GROUP, name)
        if labels_a_group or (has_value_column and not says(headings.VALUE, name)):
            constant = (
                combined_codes([groups, table.codes(position)], len(groups)).max() == groups.max()
            )
            return not constant and not says(headings.ATTRIBUTE, name)
        return True

    values = [position for position in numeric if is_data(position)]
    if not values:
        raise DataError("The table holds dates and labels, but no series.")
    used = {*values, *keys}
    unused = [n for n in table.columns if n not in used]
    if spoiled := [quoted(table.name(n)) for n in unused if _is_spoiled(table.columns[n])]:
        choices.warnings.append(f"Left out, as more text than numbers: {listing(spoiled)}.")
    if others := [quoted(table.names[n]) for n in unused if table.names[n]]:
        choices.notes.append(f"Left out, as labels or empty: {listing(others)}.")
    return values


def _is_spoiled(column: Column) -> bool:
    return column.numbers > 0 and not column.is_numeric


def _repeats_the_date(name: str, column: Column, index: pd.PeriodIndex) -> bool:
    parts = (headings.DATE, headings.YEAR, headings.QUARTER, headings.MONTH)
    is_headed = any(says(pattern, name) for pattern in parts)
    if is_headed and (all(map(stamp_of, column.cells[:50])) or is_counter(column)):
        return True
    # Under a looser heading, only the numbers' return to 1 shows what they are.
    if not (is_headed or (says(headings.PART_OF_YEAR, name) and index.year.nunique() > 1)):
        return False
    filled = [n for n, cell in enumerate(column.cells) if not is_missing(cell)]
    numbers = [whole_number(column.cells[n]) for n in filled]
    own = (index.quarter, index.month, index.day)
    return (is_headed or len(set(numbers)) > 3) and any(
        numbers == part[filled].tolist() for part in own
    )
