"""The dates of a table in memory: in its index or its columns, read as a file's are."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from svar_core.data import headings
from svar_core.data.choices import Choices, quoted
from svar_core.data.date_cells import Kind, stamp_of
from svar_core.data.date_columns import find_axis
from svar_core.data.grid import Cell, Grid, text_of
from svar_core.data.headings import says
from svar_core.data.numbers import is_number
from svar_core.data.periods import period_index, spacing
from svar_core.errors import DataError

_USUAL_YEARS = range(1600, 2101)
"""Whole numbers outside it count rows, unless their heading says that they are dates."""
_PARTS = (headings.QUARTER, headings.MONTH, headings.DAY)
_SAMPLE = 40


class Dates(NamedTuple):
    periods: pd.PeriodIndex | pd.DatetimeIndex
    """One for each row. Timestamps only where a day holds several."""
    lines: tuple[int, ...]
    """The positions of the lines that they were read from."""


def may_hold_dates(column: pd.Series) -> bool:
    """A column of numbers is data, unless its heading suggests otherwise."""
    if not pd.api.types.is_numeric_dtype(column):
        return True
    name = str(column.name)
    was_an_index = says(headings.COUNTER, name) and name.lower() not in ("x", "n")
    return (was_an_index and column.is_unique) or _is_headed(name) or _is_named_part(column)


def repeats_the_dates(column: pd.Series, periods: pd.PeriodIndex | pd.DatetimeIndex) -> bool:
    """Whether it only gives each row's quarter, month or day again."""
    parts = periods.quarter, periods.month, periods.day
    return _is_named_part(column) and any(np.array_equal(column, part) for part in parts)


def _is_named_part(line: pd.Series | pd.Index) -> bool:
    """A quarter, month or day, which needs a year beside it."""
    if not any(says(part, str(line.name)) for part in _PARTS):
        return False
    return not pd.api.types.is_numeric_dtype(line) or bool(line.isin(range(1, 32)).all())


def find_dates(lines: Sequence[pd.Index]) -> Dates | None:
    """The finest dates that these index levels or columns hold, alone or together.

    A line that is mostly dates must be dates throughout, unless another line dates the rows.
    """
    lines = [_plain(line) for line in lines]
    found, faults = [], []
    for position in range(len(lines)):
        try:
            if dates := _dates_from(lines, position):
                found.append(dates)
        except DataError as fault:
            faults.append(fault)
    if faults and not any(dates.periods.is_unique for dates in found):
        raise faults[0]
    if not found:
        return None

    def merit(dates: Dates) -> tuple[int, bool]:
        return dates.periods.nunique(), _is_headed(lines[dates.lines[0]].name)

    best = max(found, key=merit)
    for rival in found:
        if merit(rival) == merit(best) and not rival.periods.equals(best.periods):
            names = (_called(lines[dates.lines[0]]) for dates in (best, rival))
            raise DataError(
                f"Both {' and '.join(names)} hold dates, and they differ. If each dates its own "
                "series, make a table of each and combine them. Otherwise keep the one that does."
            )
    return Dates(best.periods, tuple(sorted({n for dates in found for n in dates.lines})))


def _plain(line: pd.Index) -> pd.Index:
    """The index that pandas makes of the same values, without categories or Arrow types."""
    if isinstance(line, pd.PeriodIndex | pd.DatetimeIndex) or line.dtype in (np.int64, np.float64):
        return line
    values = [one.decode(errors="replace") if type(one) is bytes else one for one in line.tolist()]
    values = [one if pd.api.types.is_scalar(one) else str(one) for one in values]
    return pd.Index(values, name=line.name, tupleize_cols=False)


def _dates_from(lines: Sequence[pd.Index], position: int) -> Dates | None:
    line = lines[position]
    if isinstance(line, pd.PeriodIndex | pd.DatetimeIndex):
        if line.hasnans:
            raise _undated_row(line, int(np.argmax(line.isna())))
        return Dates(line if isinstance(line, pd.PeriodIndex) else _periods_of(line), (position,))
    if line.dtype.kind in "bcm" or not _looks_dated(line):
        return None

    # A grid in which this line comes first. The last column stands for the data.
    order = [position, *(n for n in range(len(lines)) if n != position and _is_part(lines[n]))]
    names = ["date", *(_heading(lines[n]) for n in order[1:])]
    if "day" in names:
        names = ["month" if name == "period" else name for name in names]
    columns = [[name, *_cells(lines[n])] for name, n in zip(names, order, strict=True)]
    grid = Grid(list(zip(*columns, ["value", *[0.0] * len(line)], strict=True)))
    axis = find_axis(grid, Choices({"layout": "down"}))
    if axis is None or axis.columns[0] != 0:
        return None
    timeline = axis.timeline
    if timeline.doubt:
        raise DataError(
            f"{timeline.doubt.question} Write the dates in {_called(line)} like 1959Q1 or "
            "1959-01-31, or convert them with pandas.to_datetime and a format."
        )
    if len(timeline.frequencies) > 1:
        raise DataError(
            f"The table mixes {' and '.join(timeline.frequencies)} dates in {_called(line)}. Make "
            "a table of each frequency, and combine them."
        )
    (frequency,) = timeline.frequencies
    days = timeline.days[frequency]
    rows = range(1, len(line) + 1)
    if len(days) < len(line):
        raise _undated_row(line, next(row for row in rows if row not in days) - 1)
    periods = period_index((days[row] for row in rows), frequency)
    if line.dtype.kind not in "iuf" and line.is_unique and not periods.is_unique:
        with suppress(ValueError, TypeError):  # Times of day may tell the rows apart.
            if ":" in str(line[0])[10:]:
                periods = _periods_of(pd.to_datetime(line, format="ISO8601"))
    return Dates(periods, tuple(order[column] for column in axis.columns))


def _looks_dated(line: pd.Index) -> bool:
    """Numbers must all be dates. Of text, enough must be that the rest are faults."""
    filled = line.dropna().unique()
    sample = _cells(filled[:: max(len(filled) // _SAMPLE, 1)].append(filled[-1:]))
    sample = [cell for cell in sample if cell != ""]
    stamps = [stamp for cell in sample if (stamp := stamp_of(cell))]
    if not all(map(is_number, sample)):
        return len(stamps) > len(sample) / 5
    steps = np.unique(np.diff(pd.to_numeric(filled, errors="coerce").to_numpy(float)))
    if _is_headed(line.name) and line.name != "period":
        # Excel's day numbers run one way, which data under a heading such as "time" do not.
        excel = steps.size and (steps[0] > 0 or steps[-1] < 0) and list(steps) != [1]
        return bool(excel) or len(stamps) > 0.8 * len(sample)
    if line.name == "period" and isinstance(line, pd.RangeIndex):
        return False  # The rows of a simulated sample.
    return bool(stamps) and all(
        (stamp := stamp_of(cell)) and (stamp.kind is not Kind.YEAR or stamp.year in _USUAL_YEARS)
        for cell in _cells(filled)
    )


def _periods_of(times: pd.DatetimeIndex) -> pd.PeriodIndex | pd.DatetimeIndex:
    """The spacing gives the frequency. A date counts in its own time zone."""
    days = times.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.int64)
    distinct = np.unique(days)
    if len(distinct) < 0.8 * times.nunique():
        return times
    periods = period_index(days, spacing(distinct))
    # Even steps such as 28 or 90 days drift through the calendar's periods.
    drifts = len(set(np.diff(distinct))) == 1 < len(set(np.diff(np.sort(periods.asi8))))
    return period_index(days, "daily") if drifts and times.is_unique else periods


def _is_headed(name: object) -> bool:
    return name is not None and (says(headings.DATE, str(name)) or says(headings.YEAR, str(name)))


def _is_part(line: pd.Index) -> bool:
    return line.name is None or _is_named_part(line)


def _heading(line: pd.Index) -> str:
    """For a part of a date, one that the reader knows, since it takes a heading as evidence."""
    for pattern, word in zip(_PARTS, ("quarter", "month", "day"), strict=True):
        if says(pattern, str(line.name)):
            return word
    # Of a year, a month and a day without names, only the day goes past 12.
    return "day" if line.dtype.kind in "iu" and 28 <= line.max() <= 31 else "period"


def _cells(line: pd.Index) -> list[Cell]:
    if line.dtype.kind in "iuf":
        # Rounding undoes the error that sums of twelfths collect.
        return ["" if np.isnan(one) else one for one in line.to_numpy(float).round(4).tolist()]
    return ["" if gone else str(one).strip() for one, gone in zip(line, line.isna(), strict=True)]


def _called(line: pd.Index) -> str:
    return "the index" if line.name is None else quoted(line.name)


def _undated_row(line: pd.Index, row: int) -> DataError:
    cell = text_of(_cells(line[row : row + 1])[0])
    holds = f": {_called(line)} holds {quoted(cell)} there" if cell else f" in {_called(line)}"
    return DataError(f"Row {row + 1} has no date{holds}. Date it, unless it is no observation.")
