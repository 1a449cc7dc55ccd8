"""From a grid and its dates to a frame: its rows, names, duplicates and order."""

import re

import numpy as np
import pandas as pd

from svar_core.arrays import Ints
from svar_core.data import headings
from svar_core.data.choices import (
    FREQUENCIES,
    NONE,
    AmbiguityError,
    Choices,
    counted,
    listing,
    quoted,
)
from svar_core.data.columns import Table, combined_codes, is_counter, key_columns, value_columns
from svar_core.data.data_rows import (
    check_undated_rows,
    header_shift,
    rows_without_dates,
    skipped_rows,
)
from svar_core.data.date_cells import stamp_of
from svar_core.data.date_columns import Axis
from svar_core.data.frames import without_dates
from svar_core.data.grid import Grid, text_of
from svar_core.data.headings import says
from svar_core.data.limits import MAX_SERIES, check_table
from svar_core.data.names import column_names, header_rows, made_distinct
from svar_core.data.numbers import convert, is_number, is_text, scan
from svar_core.data.periods import period_index, read_period
from svar_core.errors import DataError, OptionError

_HOLDS_A_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_START_LINE = re.compile(r"<\s*(.{4,12}?)\s*>")


def frame_from(grid: Grid, axis: Axis | None, file_stem: str, choices: Choices) -> pd.DataFrame:
    table = _lay_out(axis.grid if axis else grid, axis, choices)
    keys = key_columns(table, choices)
    groups = combined_codes([table.codes(column) for column in keys], len(table.rows))
    values = value_columns(table, keys, groups, choices)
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
    _refuse_duplicates(table, axis, groups, names, labels if keys else [], choices)

    index, positions = _in_order(table.index, choices)
    check_table(len(index), len(names))
    data = np.full((len(index), len(values), len(labels)), np.nan)
    for n, (_, column) in enumerate(named):
        data[positions, n, groups] = column.values
    frame = pd.DataFrame(data.reshape(len(index), -1), index, made_distinct(names, choices))
    if empty := [quoted(name) for name in frame.columns[frame.count() == 0]]:
        choices.notes.append(f"Left out, as empty: {listing(empty)}.")
    return without_dates(frame.dropna(axis="columns", how="all"))


def _lay_out(grid: Grid, axis: Axis | None, choices: Choices) -> Table:
    if axis:
        rows, index = _dated_rows(axis, choices)
    else:
        if not (rows := rows_without_dates(grid, choices)):
            raise OptionError("skip leaves no data.", "skip")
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
        check_undated_rows(axis, data, header[0] if header else -1, choices)
    table = Table(grid, rows, index, columns, column_names(grid, header, data, shift))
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


def _refuse_unread_dates(table: Table) -> None:
    for position, column in table.columns.items():
        years = sum(bool(_HOLDS_A_YEAR.search(str(column.cells[n]))) for n in column.texts)
        dated = says(headings.DATE, table.names[position]) or years > 0.8 * len(table.rows)
        if dated and len(set(column.cells)) > 1 and not is_counter(column):
            cells = [cell for cell in column.cells if cell != ""]
            odd = next((cell for cell in cells if not stamp_of(cell)), None)
            if odd is not None:
                name = table.names[position] or f"Column {position + 1}"
                raise AmbiguityError(
                    f"{quoted(name)} seems to hold dates, but "
                    f"{quoted(text_of(odd))} is not one. Write them like 1959Q1 or 1959-01-31.",
                    "dates",
                    {NONE: "the rows run oldest first, and need no dates"},
                )


def _name_for_lone_series(table: Table, file_stem: str, choices: Choices) -> str:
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
    table: Table,
    axis: Axis | None,
    groups: Ints,
    names: list[str],
    labels: list[str],
    choices: Choices,
) -> None:
    pairs = combined_codes([groups, pd.factorize(table.index)[0]], len(groups))
    repeats = np.flatnonzero(pd.Index(pairs).duplicated())
    if not repeats.size:
        return
    second = repeats[0]
    first = np.flatnonzero(pairs == pairs[second])[0]
    series = quoted(labels[groups[second]]) if labels else listing([*map(quoted, names)], 3)
    numbers = [table.rows[position] + 1 for position in (first, second)]
    if all(one.cells[first] == one.cells[second] for one in table.columns.values()):
        remedy = f"If {table.grid.row_word} {numbers[1]} is only a copy, name it in skip."
    else:
        remedy = "They differ, so correct the date; if they are different series, set keys."
    if choices.asked("frequency"):
        remedy += " To average to a lower frequency, read the file at its own and combine it."
    elif axis and _are_different_days(axis, [table.rows[first], table.rows[second]]):
        remedy = "They are different days. Correct the date, or set frequency to daily."
    more = f" ({counted(repeats.size - 1, 'more repeat')} follow)" if repeats.size > 1 else ""
    raise DataError(
        f"{table.index[second]} appears twice for {series}, in {table.grid.row_word}s {numbers[0]} "
        f"and {numbers[1]}{more}. {remedy}"
    )


def _are_different_days(axis: Axis, rows: list[int]) -> bool:
    return (
        len({days[row] for days in axis.timeline.days.values() for row in rows if row in days}) > 1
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
