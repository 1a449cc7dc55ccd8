"""The one door for tables in memory: whatever a user passes as data, as a frame in time order."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svar_core.data.row_dates import find_dates, may_hold_dates, repeats_the_dates
from svar_core.data.row_order import check_no_gaps, check_one_row_a_period, warn_of_odd_labels
from svar_core.errors import DataError

_KNOWN_SERIES = "svar_series"


@dataclass(frozen=True, eq=False)
class OrderedTable:
    frame: pd.DataFrame
    """Oldest first, under the table's own row labels, and without the columns that held dates."""
    periods: pd.PeriodIndex | pd.DatetimeIndex | None
    """One for each row. Timestamps only where a day holds several."""
    dated_by_columns: bool = False

    @property
    def by_period(self) -> pd.DataFrame:
        return self.frame if self.periods is None else self.frame.set_axis(self.periods)

    def check_consecutive(self) -> None:
        if isinstance(self.periods, pd.PeriodIndex):
            check_no_gaps(self.periods, isinstance(self.frame.index, pd.PeriodIndex))


def ordered_table(data: Any) -> OrderedTable:
    """Find a table's dates and sort its rows by them. Without dates, the rows stay as they are."""
    frame = _to_pandas(data)
    if frame.empty:
        return OrderedTable(frame, None)
    index = frame.index
    if index.nlevels == 1 and all(isinstance(label, tuple) for label in index):
        index = pd.MultiIndex.from_tuples(index)
    levels = [index.get_level_values(n) for n in range(index.nlevels)]
    dates = find_dates(levels)
    dropped: list[int] = []
    if dates is None or not dates.periods.is_unique:
        known = frame.attrs.get(_KNOWN_SERIES, ())
        columns = {
            position: pd.Index(column, tupleize_cols=False)
            for position, (name, column) in enumerate(frame.items())
            if name not in known and may_hold_dates(column) and _varies(column)
        }
        if columns and (dates := find_dates([*levels, *columns.values()])):
            dropped = [
                position
                for line, (position, column) in enumerate(columns.items(), len(levels))
                if line in dates.lines or repeats_the_dates(column, dates.periods)
            ]
            frame = frame.iloc[:, [n for n in range(frame.shape[1]) if n not in dropped]]
    check_one_row_a_period(frame, dates.periods if dates else None)
    if dates is None:
        warn_of_odd_labels(index)
        return OrderedTable(frame, None)
    order = np.argsort(dates.periods.asi8)
    return OrderedTable(frame.iloc[order], dates.periods[order], bool(dropped))


def single_table(data: Any) -> OrderedTable:
    """A table that has rows, and columns with distinct names."""
    table = ordered_table(data)
    frame = table.frame
    if frame.empty:
        raise DataError(f"The data are empty: {len(frame)} rows and {frame.shape[1]} columns.")
    if frame.columns.has_duplicates:
        name = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Two columns are named {name!r}. Rename one.")
    return table


def named_tables(tables: Any) -> list[tuple[str, Any]]:
    """One table, or a list or dictionary of them, each with its name or else its number."""
    if isinstance(tables, Mapping) and all(map(_is_table, tables.values())):
        return [
            (str(name), table.rename(name) if isinstance(table, pd.Series) else table)
            for name, table in tables.items()
        ]
    if isinstance(tables, Iterator):
        tables = list(tables)
    several = isinstance(tables, Iterable) and not isinstance(tables, str | bytes | Mapping)
    if _is_table(tables) or not (several and all(map(_is_table, tables))):
        tables = [tables]
    return [
        ((_holds_a_frame(table) and getattr(table, "name", "")) or str(number), table)
        for number, table in enumerate(tables, 1)
    ]


def without_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Record that every column of an undated frame is a series, even one headed "year"."""
    if isinstance(frame.index, pd.RangeIndex) and (
        names := [name for name, column in frame.items() if may_hold_dates(column)]
    ):
        frame.attrs[_KNOWN_SERIES] = names
    return frame


def _varies(column: pd.Series) -> bool:
    """A vintage or a date of download does not, and dates no row. A part of a date need not."""
    return pd.api.types.is_numeric_dtype(column) or column.astype(str).nunique() > 1


def _holds_a_frame(data: Any) -> bool:
    """As the results of `read_file`, `combine` and `prepare` do."""
    return isinstance(getattr(data, "frame", None), pd.DataFrame)


def _is_table(data: Any) -> bool:
    """As against a column, a row or a collection of tables."""
    if isinstance(data, np.ndarray):
        return data.ndim == 2 or data.dtype.names is not None
    if isinstance(data, Mapping):
        return all(map(pd.api.types.is_list_like, data.values()))
    if isinstance(data, list | tuple):
        return bool(data) and pd.api.types.is_list_like(data[0]) and not _is_table(data[0])
    framed = any(hasattr(type(data), name) for name in ("columns", "column_names", "to_frame"))
    return framed or isinstance(data, os.PathLike | str) or _holds_a_frame(data)


def _to_pandas(data: Any) -> pd.DataFrame:
    """A frame whose columns are named by text."""
    if _holds_a_frame(data):
        data = data.frame
    elif not isinstance(data, pd.DataFrame | pd.Series | np.ndarray | Mapping | Sequence):
        data = _from_other_library(data)
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        if isinstance(data, Mapping):
            raise DataError(f"The dictionary does not make a table: {error}.") from error
        raise DataError(
            "The data must be a table with a row a period and a column a variable, not a "
            f"{type(data).__name__}. To read a file, use read_file or read_series."
        ) from error
    return frame.set_axis([str(name) for name in frame.columns], axis="columns")


def _from_other_library(data: Any) -> Any:
    """The columns of a polars, Arrow or other frame that Narwhals knows. All else is returned."""
    import narwhals as nw

    is_arrow = hasattr(data, "column_names") and hasattr(data, "__arrow_c_stream__")
    if is_arrow and getattr(data.schema, "pandas_metadata", None):
        return data.to_pandas()  # Arrow has kept the index that it was given.
    frame = nw.from_native(data, pass_through=True, allow_series=True)
    if frame is data and is_arrow:
        frame = nw.from_arrow(data, backend="pyarrow")
    if isinstance(frame, nw.Series):
        frame = frame.to_frame()
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        return data
    # Column by column, because polars would need pyarrow to make a whole pandas frame.
    columns = {}
    for column in frame.iter_columns():
        if isinstance(column.dtype, nw.Datetime):
            column = column.dt.replace_time_zone(None)
        elif isinstance(column.dtype, nw.Decimal):
            column = column.cast(nw.Float64)
        columns[column.name] = column.to_numpy() if column.dtype.is_numeric() else column.to_list()
    return columns
