"""Read a data file as it was downloaded, and say how it was read."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from svar_core.data.calendars import unfold_calendar
from svar_core.data.choices import (
    FREQUENCIES,
    AmbiguityError,
    Choices,
    counted,
    listing,
    located,
    quoted,
)
from svar_core.data.date_columns import Axis, find_axis
from svar_core.data.files import Source, grids_from, load
from svar_core.data.fred_codes import codes_in
from svar_core.data.grid import Grid
from svar_core.data.numbers import is_number
from svar_core.data.periods import frequency_of
from svar_core.data.side_by_side import joined_frame, tables_beside
from svar_core.data.table import frame_from
from svar_core.data.text import confirm_code_page
from svar_core.errors import DataError, OptionError, unknown_name
from svar_core.labels import spans
from svar_core.sealing import sealed

_SEPARATED_BY = {"aligned": "two or more spaces", "bar": "vertical bars"}
_MOST_OFFERED = 30
_ENOUGH_PERIODS = 8
"""A sheet with fewer is more likely a note or a summary than the data."""


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """A file's series, with an account of how they were read."""

    frame: pd.DataFrame
    name: str
    notes: tuple[str, ...]
    """What was done, a sentence each."""
    warnings: tuple[str, ...]
    """What deserves a look, such as a gap inside a series."""
    choices: Mapping[str, Any]
    """The value that each relevant option took. Given as corrections, they repeat this reading."""
    alternatives: Mapping[str, tuple[str, ...]]
    """For sheet, frequency and header: the values that this file offers, if more than one."""
    fred_codes: Mapping[str, int] = field(default_factory=dict)
    """By series, the transformation that a FRED-MD or FRED-QD file suggests. None is applied."""

    @property
    def frequency(self) -> str | None:
        return frequency_of(self.frame.index)

    @property
    def headline(self) -> str:
        rows, series = self.frame.shape
        if self.frequency is None:
            return f"{series:,} series, {counted(rows, 'row')} without dates."
        first, last = self.frame.index[[0, -1]]
        return f"{series:,} {self.frequency} series, {first} to {last} ({counted(rows, 'row')})."

    def summary(self) -> pd.DataFrame:
        """A row for each series: its first and last period, count, mean and sd."""
        return spans(self.frame)

    def __repr__(self) -> str:
        title = f"{self.name}: {self.headline}" if self.name else self.headline
        return "\n  ".join([title, *self.notes, *self.warnings])


def read_series(source: Source, *, name: str | None = None, **corrections: Any) -> pd.DataFrame:
    """The series of a file, without the account of how it was read.

    Parameters
    ----------
    source
        As in `read_file`.
    name
        As in `read_file`.
    corrections
        As in `read_file`.

    Returns
    -------
    pandas.DataFrame
        Float columns on a PeriodIndex, oldest first, or on a RangeIndex where there are no dates.

    Examples
    --------
    >>> text = b"date,output\\n2000Q1,1.5\\n2000Q2,2.5\\n2000Q3,2.0"
    >>> sv.read_series(text)["output"].tolist()
    [1.5, 2.5, 2.0]
    """
    return read_file(source, name=name, **corrections).frame


def read_file(source: Source, *, name: str | None = None, **corrections: Any) -> Reading:
    """Read a CSV, text, Excel, ods, Stata, MATLAB, R or gretl file.

    Parameters
    ----------
    source
        A path, bytes, an open file, or text of more than one line. Hand over what a stranger typed
        as bytes, so that it cannot be taken for a path.
    name
        The file's name, where the source has none.
    corrections
        Any of `READ_OPTIONS`, such as `sheet` or `decimal`. A file that can be read in two ways
        raises an `AmbiguityError` that names the one to set.

    Returns
    -------
    Reading
        The series as `frame`. Printed, it says how the file was read.

    Examples
    --------
    >>> text = b"date,output\\n2000Q1,1.5\\n2000Q2,2.5\\n2000Q3,2.0"
    >>> frame = sv.read_file(text).frame
    """
    choices = Choices.from_user(corrections)
    content, own_name = load(source)
    name = name or own_name
    grid, axis, others = _choose_sheet(grids_from(content, name, choices), choices)
    if grid.encoding:
        assumed = " (assumed, as it is not UTF-8)" if grid.legacy_bytes else ""
        choices.settle("encoding", grid.encoding, f"The text is in {grid.encoding}{assumed}.")
    if grid.separator:
        marks = _SEPARATED_BY.get(grid.separator, f"{grid.separator}s")
        choices.settle("separator", grid.separator, f"Cells are separated by {marks}.")
    choices.notes += grid.notes
    choices.warnings += grid.warnings
    stem = re.sub(r"(?i)(\.(?:[a-z]{2,4}|rdata|bz2))+$", "", name)
    with _naming_sheets(grid.sheet, others):
        if grid.doubt:
            raise grid.doubt
        tables = tables_beside(axis, choices) if axis else {}
        frame = joined_frame(tables, choices) if tables else frame_from(grid, axis, stem, choices)
    if grid.legacy_bytes and isinstance(content, bytes):
        confirm_code_page((column for column in frame if column != stem), content)
    warnings = (*choices.warnings, *_gaps(frame))
    made = {**choices.given, **choices.made}
    plain = {key: list(value) if isinstance(value, tuple) else value for key, value in made.items()}
    codes = codes_in(grid, made.get("header"), frame.columns)
    return Reading(frame, name, tuple(choices.notes), warnings, plain, choices.alternatives, codes)


@contextmanager
def _naming_sheets(sheet: str, others: Mapping[str, str]) -> Iterator[None]:
    """A refusal says which sheet was tried and offers the `others`, which may hold the data."""
    if not others:
        yield
        return
    try:
        with located(f"In sheet {quoted(sheet)}"):
            yield
    except AmbiguityError as doubt:
        also = f"(Numbers are also in sheet {listing([*map(quoted, others)])}.)"
        raise AmbiguityError(f"{doubt.question} {also}", doubt.option, doubt.candidates) from None
    except DataError as fault:
        offered = dict(list(others.items())[:_MOST_OFFERED])
        raise AmbiguityError(f"{fault} Or is another sheet meant?", "sheet", offered) from None


def _choose_sheet(grids: list[Grid], choices: Choices) -> tuple[Grid, Axis | None, dict[str, str]]:
    """The first sheet of the finest frequency, or of the one asked for, and what others hold."""
    asked = choices.asked("sheet")
    names = [grid.sheet for grid in grids]
    if asked and asked not in names:
        if not any(names):
            raise OptionError("This file has no sheets.", "sheet")
        raise unknown_name("sheet", asked, names, "sheet")
    candidates = [
        _with_axis(grid, choices)
        for grid in grids
        if asked in (None, grid.sheet) and _has_numbers(grid)
    ]
    if not candidates:
        where = f"sheet {quoted(asked)}" if asked else "the file"
        raise DataError(f"No numbers were found in {where}.")

    def merit(candidate: tuple[Grid, Axis | None]) -> tuple[bool, bool, bool, bool, int, int]:
        grid, axis = candidate
        if axis is None:
            return not grid.hidden, False, False, False, -len(FREQUENCIES), len(grid.rows)
        timeline, enough = axis.timeline, axis.size >= _ENOUGH_PERIODS
        wanted = choices.asked("frequency") in timeline.frequencies
        # As stored, swapped dates are days. So answering their question keeps the sheet.
        fineness = -list(FREQUENCIES).index(
            "daily" if timeline.swapped else timeline.frequencies[0]
        )
        return not grid.hidden, wanted, enough, enough and not timeline.sporadic, fineness, 0

    grid, axis = max(candidates, key=merit)
    others = {one.sheet: _contents(its) for one, its in candidates if one is not grid}
    if grid.sheet:
        also = f" Numbers are also in {listing([*map(quoted, others)])}." if others else ""
        choices.settle("sheet", grid.sheet, f"Sheet {quoted(grid.sheet)} was read.{also}", names)
        held = {name for _, axis in candidates if axis for name in axis.timeline.frequencies}
        if len(held) > 1:
            choices.alternatives["frequency"] = tuple(name for name in FREQUENCIES if name in held)
    return grid, axis, others


def _contents(axis: Axis | None) -> str:
    if axis is None:
        return "no dates"
    return counted(axis.size, f"{' or '.join(axis.timeline.frequencies)} period")


def _has_numbers(grid: Grid) -> bool:
    return any(is_number(cell) for row in reversed(grid.rows) for cell in row)


def _with_axis(grid: Grid, choices: Choices) -> tuple[Grid, Axis | None]:
    if choices.asked("frequency") != "annual" and choices.asked("dates") != "none":
        grid = unfold_calendar(grid, choices.asked("frequency"))
    return grid, find_axis(grid, choices)


def _gaps(frame: pd.DataFrame) -> list[str]:
    """A sentence for each of the first few series that miss a value between two others."""
    present = frame.notna().to_numpy()
    begun = np.logical_or.accumulate(present)
    unfinished = np.logical_or.accumulate(present[::-1])[::-1]
    holes = begun & unfinished & ~present
    columns = np.flatnonzero(holes.any(axis=0))
    dated = isinstance(frame.index, pd.PeriodIndex)
    sentences = []
    for column in columns[:5]:
        where = frame.index[holes[:, column]]
        places = listing(where, 3) if dated else f"observation {listing(where + 1, 3)}"
        sentences.append(f"{quoted(frame.columns[column])} has no value for {places}.")
    if len(columns) > 5:
        sentences.append(f"There are gaps inside {len(columns) - 5:,} more series.")
    return sentences
