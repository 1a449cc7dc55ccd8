"""From a grid and its dates to a frame: data columns, long tables, duplicates and order."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Ints
from svar_core.data import headings
from svar_core.data.axis import Axis
from svar_core.data.body import (
    check_one_timeline,
    check_undated_rows,
    header_shift,
    rows_without_dates,
    skipped_rows,
)
from svar_core.data.choices import (
    FREQUENCIES,
    NONE,
    AmbiguityError,
    Choices,
    counted,
    listing,
    quoted,
)
from svar_core.data.grid import Grid, text_of
from svar_core.data.headings import says
from svar_core.data.limits import MAX_SERIES, check_table
from svar_core.data.names import column_names, header_rows, made_distinct
from svar_core.data.numbers import Column, convert, is_number, is_text, scan
from svar_core.data.periods import period_index, read_period
from svar_core.data.stamps import stamp_of
from svar_core.errors import DataError, OptionError, unknown_name

_HOLDS_A_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_START_LINE = re.compile(r"<\s*(.{4,12}?)\s*>")


@dataclass(frozen=True)
class _Table:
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


def frame_from(grid: Grid, axis: Axis | None, file_stem: str, choices: Choices) -> pd.DataFrame:
    table = _lay_out(axis.grid if axis else grid, axis, choices)
    keys = _key_columns(table, choices)
    groups = _combine([table.codes(column) for column in keys], len(table.rows))
    values = _value_columns(table, keys, groups, choices)
    check_table(len(table.rows), len(values) * (groups.max() + 1))
    named = [(table.name(column), table.columns[column]) for column in values]
    convert(named, table.grid.separator, table.place, choices)

    firsts = np.unique(groups, return_index=True)[1]
    labels = [" ".join(text_of(table.columns[key].cells[n]) for key in keys) for n in firsts]
    if not keys:
        names = [name for name, _ in named]
        if len(values) == 1 and says(headings.VALUE, names[0]):
            names = [_name_for_lone_series(table, file_stem, choices) or names[0]]
    elif len(values) == 1:
        names = labels
    else:
        names = [f"{name} {label}" for name, _ in named for label in labels]
    _refuse_duplicates(table, groups, names, labels if keys else [], choices)

    index, positions = _in_order(table.index, choices)
    check_table(len(index), len(names))
    data = np.full((len(index), len(values), len(labels)), np.nan)
    for n, (_, column) in enumerate(named):
        data[positions, n, groups] = column.values
    frame = pd.DataFrame(data.reshape(len(index), -1), index, made_distinct(names, choices))
    if empty := [quoted(name) for name in frame.columns[frame.count() == 0]]:
        choices.notes.append(f"Left out, as empty: {listing(empty)}.")
    return frame.dropna(axis="columns", how="all")


def _lay_out(grid: Grid, axis: Axis | None, choices: Choices) -> _Table:
    if axis:
        rows, index = _dated_rows(axis, choices)
    else:
        rows = rows_without_dates(grid, choices)
        index = _index_without_dates(grid, rows, choices)
    dates = axis.columns if axis else ()
    # A few rows show an excess of series at once; the margin allows for dates and labels.
    if len(grid.columns) > MAX_SERIES + 20:
        sample = [*rows[:: max(len(rows) // 10, 1)], rows[-1]]
        series = sum(any(is_number(cells[row]) for row in sample) for cells in grid.columns)
        check_table(0, series if series > MAX_SERIES + 20 else 0)
    check_table(len(rows), 0)
    columns = {
        position: scan([cells[row] for row in rows], choices)
        for position, cells in enumerate(grid.columns)
        if position not in dates
    }
    data = [position for position, column in columns.items() if column.is_numeric]
    if not data:
        raise DataError("No column of numbers was found. Check the sheet and the separator.")
    first, last = rows[0], rows[-1]
    # Several frequencies share the names at the top, unless each block has its own.
    if axis and not (first and all(is_text(grid.columns[n][first - 1]) for n in data)):
        first = axis.timeline.rows[0]
    header = header_rows(grid, first, last, data, dates[0] if dates else None, choices)
    shift = header_shift(grid, header[0] if header else None, rows, data)
    if header:
        note = f"The names are in {grid.row_word} {header[0] + 1}."
        choices.settle("header", header[0] + 1, note, [str(row + 1) for row in sorted(header)])
    else:
        choices.settle("header", NONE, "The series have no names, so they were numbered.")
    if axis:
        check_one_timeline(axis, rows, data, choices)
        check_undated_rows(axis, data, header[0] if header else -1, choices)
    table = _Table(grid, rows, index, columns, column_names(grid, header, data, shift))
    if not axis and choices.asked("dates") != NONE and not choices.asked("start"):
        _refuse_unread_dates(table)
    return table


def _dated_rows(axis: Axis, choices: Choices) -> tuple[list[int], pd.Index]:
    timeline, grid = axis.timeline, axis.grid
    if timeline.doubt:
        raise timeline.doubt
    if choices.asked("start"):
        raise OptionError("The file has dates. To replace them, also set dates='none'.", "start")
    where = " and ".join(str(column + 1) for column in sorted(axis.columns))
    layout = "across" if grid.transposed else "down"
    choices.settle("layout", layout, f"Dates run {layout} {grid.column_word} {where}.")
    choices.settle("dates", str(axis.columns[0] + 1))
    for option, value, note in timeline.settled:
        choices.settle(option, value, note)
    found = timeline.frequencies
    frequency = choices.asked("frequency") or found[0]
    if frequency not in found and len(found) > 1:
        raise OptionError(f"The file holds {' and '.join(found)} data only.", "frequency")
    choices.settle("frequency", frequency, among=found)
    if others := [name for name in found if name != frequency and len(found) > 1]:
        left = " and ".join(f"{len(timeline.days[name]):,} {name}" for name in others)
        choices.notes.append(
            f"The file holds several frequencies. The {frequency} data were taken, and {left} "
            f"{grid.row_word}s left out."
        )
    days = timeline.days[frequency if frequency in found else found[0]]
    rows = sorted(days.keys() - skipped_rows(choices))
    if not rows:
        raise OptionError("skip leaves no data.", "skip")
    return rows, period_index((days[row] for row in rows), frequency)


def _index_without_dates(grid: Grid, rows: list[int], choices: Choices) -> pd.Index:
    """Plain row numbers, unless the user or a line such as <1960 Q1> gives the first period."""
    lines = (" ".join(map(text_of, row)).strip() for row in grid.rows[: rows[0]])
    stated = [m[1] for line in lines if (m := _START_LINE.fullmatch(line)) and stamp_of(m[1])]
    start = choices.asked("start") or next(iter(stated), None)
    choices.settle("dates", NONE)
    if not start:
        choices.notes.append("No dates were found, so the rows are taken to run oldest first.")
        return pd.RangeIndex(len(rows))
    frequency = choices.asked("frequency")
    first = read_period(start, frequency, "start")
    first = first.asfreq(FREQUENCIES[frequency], "start") if frequency else first
    choices.settle("start", start, f"The rows are consecutive periods from {first}.")
    return pd.period_range(first, periods=len(rows))


def _refuse_unread_dates(table: _Table) -> None:
    for position, column in table.columns.items():
        years = sum(bool(_HOLDS_A_YEAR.search(str(column.cells[n]))) for n in column.texts)
        dated = says(headings.DATE, table.names[position]) or years > 0.8 * len(table.rows)
        if dated and len(set(column.cells)) > 1 and not _is_counter(column):
            cells = [cell for cell in column.cells if cell != ""]
            odd = next((cell for cell in cells if not stamp_of(cell)), None)
            if odd is not None:
                name = table.names[position] or f"Column {position + 1}"
                raise AmbiguityError(
                    f"{quoted(name)} seems to hold dates, but "
                    f"{quoted(text_of(odd))} is not one. Write them like 1959Q1 or 1959-01-31.",
                    "dates",
                    {NONE: "read the table without dates"},
                )


def _is_counter(column: Column) -> bool:
    values = column.values
    if column.pending:
        values = np.array([float(c) if text_of(c).isdecimal() else np.nan for c in column.cells])
    return len(values) > 1 and bool(np.all(np.diff(values) == 1))


def _combine(codes: Sequence[Ints], size: int) -> Ints:
    """One code for each distinct combination, numbered in order of appearance."""
    combined = np.zeros(size, np.int64)
    for code in codes:
        combined = pd.factorize(combined * size + code)[0]
    return combined


def _key_columns(table: _Table, choices: Choices) -> list[int]:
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
            return int(_combine([time, *(codes[column] for column in columns)], size).max())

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


def _value_columns(table: _Table, keys: list[int], groups: Ints, choices: Choices) -> list[int]:
    numeric = [n for n, column in table.columns.items() if column.is_numeric and n not in keys]
    if asked := choices.asked("values"):
        values = table.named(asked, "values")
        if empty := [quoted(table.name(n)) for n in values if not table.columns[n].numbers]:
            raise OptionError(f"There are no numbers in {listing(empty)}.", "values")
        return values
    has_value_column = any(says(headings.VALUE, table.names[n]) for n in numeric)

    def is_data(position: int) -> bool:
        name, column = table.names[position], table.columns[position]
        if says(headings.COUNTER, name) and _is_counter(column):
            # A heading such as x or n is a counter only as the first column.
            return position > 0 or len(numeric) == 1 or (name != "" and name.lower() in "xn")
        if isinstance(table.index, pd.PeriodIndex) and _repeats_the_date(name, column, table.index):
            return False
        labels_a_group = bool(keys) and says(headings.GROUP, name)
        if labels_a_group or (has_value_column and not says(headings.VALUE, name)):
            constant = _combine([groups, table.codes(position)], len(groups)).max() == groups.max()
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
    if not any(says(pattern, name) for pattern in parts):
        return False
    cells = [text_of(cell).removesuffix(".0") for cell in column.cells]
    if all(map(stamp_of, cells[:50])) or _is_counter(column):
        return True
    return any(cells == [*map(str, part)] for part in (index.quarter, index.month, index.day))


def _name_for_lone_series(table: _Table, file_stem: str, choices: Choices) -> str:
    """A heading such as 'value' names nothing: a code in the file or the file's name does."""
    for position, column in table.columns.items():
        named = re.fullmatch(r"(?i)key|series[ _]?(id|key|code)?|variable", table.names[position])
        if named and len(set(column.cells)) == 1 and column.cells[0] != "":
            return text_of(column.cells[0])
    for row in table.grid.rows[: table.rows[0]]:
        if stated := re.fullmatch(r"(?i)series id:? +(\S+)", " ".join(map(text_of, row)).strip()):
            return stated[1]
    if file_stem:
        choices.notes.append("The series was named after the file.")
    return file_stem


def _refuse_duplicates(
    table: _Table, groups: Ints, names: list[str], labels: list[str], choices: Choices
) -> None:
    pairs = _combine([groups, pd.factorize(table.index)[0]], len(groups))
    repeats = np.flatnonzero(pd.Index(pairs).duplicated())
    if not repeats.size:
        return
    second = repeats[0]
    first = np.flatnonzero(pairs == pairs[second])[0]
    series = quoted(labels[groups[second]]) if labels else listing([*map(quoted, names)], 3)
    numbers = [table.rows[position] + 1 for position in (first, second)]
    remedy = "Delete one or name it in skip; in a long table, set keys."
    if choices.asked("frequency"):
        remedy += " To average to a lower frequency, read the file at its own and combine it."
    more = f" ({counted(repeats.size - 1, 'more repeat')} follow)" if repeats.size > 1 else ""
    raise DataError(
        f"{table.index[second]} appears twice for {series}, in {table.grid.row_word}s {numbers[0]} "
        f"and {numbers[1]}{more}. {remedy}"
    )


def _in_order(index: pd.Index, choices: Choices) -> tuple[pd.Index, Ints]:
    """The index oldest first, and each row's place in it. Only days may be left out."""
    if not isinstance(index, pd.PeriodIndex):
        return index, np.arange(len(index))
    if index.is_unique and not index.is_monotonic_increasing:
        order = "newest first" if index.is_monotonic_decreasing else "out of order"
        choices.notes.append(f"The periods were {order}, and were sorted.")
    ordinals = np.unique(index.asi8)
    if index.freqstr != "D":
        ordinals = np.arange(ordinals[0], ordinals[-1] + 1)
    whole = pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq)
    return whole, np.searchsorted(ordinals, index.asi8)
