"""Bring series of several files and frequencies onto one set of dates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from svar_core.data.choices import FREQUENCIES, listing, quoted
from svar_core.data.frames import named_tables, ordered_table, without_dates
from svar_core.data.limits import check_table
from svar_core.data.periods import frequency_of
from svar_core.data.row_order import check_same_rows
from svar_core.errors import DataError, unknown_name

Tables: TypeAlias = Any
"""A table of any kind or a reading, or a list or dictionary of them."""

_MONTHS_IN = {"monthly": 1, "quarterly": 3, "annual": 12}
_LONGEST_CLOSURE = 7
"""Days without a value that weekends and holidays explain."""


class Incomplete(NamedTuple):
    """An average over only part of its period."""

    column: str
    period: pd.Period
    observations: int

    def __str__(self) -> str:
        values = "1 value" if self.observations == 1 else f"{self.observations} values"
        return f"{quoted(self.column)} is incomplete in {self.period}: it averages only {values}."


@dataclass(frozen=True, eq=False)
class Combined:
    frame: pd.DataFrame
    notes: tuple[str, ...]
    incomplete: tuple[Incomplete, ...]


def columns_of(tables: Tables) -> dict[str, pd.Series]:
    """Every column by the name that recipes use.

    A name that an earlier table has taken gets its own table's name or number: "GDP (old.csv)".
    """
    columns: dict[str, pd.Series] = {}
    for label, table in named_tables(tables):
        for name, values in ordered_table(table).by_period.items():
            while name in columns:
                name = f"{name} ({label})"
            columns[name] = values.rename(name)
    return columns


def combine(
    tables: Tables, *, frequency: str | None = None, columns: Sequence[str] | None = None
) -> Combined:
    """Put columns of several tables on the union of their dates. Nothing is interpolated.

    Parameters
    ----------
    tables
        Tables or readings, alone or in a list or dictionary.
    frequency
        Higher frequencies are averaged to this one, by default the lowest among the columns. A week
        belongs to the period in which it ends.
    columns
        The columns to keep, by default all.

    Returns
    -------
    Combined
        The `frame`, with notes on what was averaged.

    Examples
    --------
    >>> yearly = sv.combine(sv.us_data(), frequency="annual", columns=["UNRATE"]).frame
    """
    return combine_columns(columns_of(tables), frequency, columns)


def combine_columns(
    available: Mapping[str, pd.Series], frequency: str | None, columns: Sequence[str] | None
) -> Combined:
    for name in columns or ():
        if name not in available:
            raise unknown_name("series", name, available, "columns")
    chosen = [_checked(available[name]) for name in dict.fromkeys(columns or available)]
    if not chosen:
        raise DataError("There are no series to combine.")
    own = {str(values.name): frequency_of(values.index) for values in chosen}
    if None in own.values():
        return Combined(_side_by_side(chosen, own, frequency), (), ())

    order = list(FREQUENCIES)
    target = frequency or max(map(str, own.values()), key=order.index)
    if target not in FREQUENCIES:
        raise unknown_name("frequency", target, FREQUENCIES, "frequency")
    code = next(
        (values.index.freqstr for values in chosen if own[values.name] == target),
        FREQUENCIES[target],
    )
    aligned, incomplete, averaged = [], [], []
    for values in chosen:
        found = str(own[values.name])
        if order.index(found) > order.index(target):
            raise DataError(
                f"{quoted(values.name)} is {found} and cannot be made {target}. "
                f"Choose the {found} frequency, or leave the series out."
            )
        if found != target:
            values, partial = _average(values, code)
            incomplete += partial
            averaged.append(quoted(values.name))
        elif values.index.freqstr != code:
            raise DataError(
                f"The periods of {quoted(values.name)} ({values.index.freqstr}) end on other days "
                f"than those of the first series ({code}). Choose a lower frequency."
            )
        aligned.append(values)
    ordinals = np.unique(np.concatenate([values.index.asi8 for values in aligned]))
    if target != "daily":
        ordinals = np.arange(ordinals[0], ordinals[-1] + 1)
    check_table(len(ordinals), len(aligned))
    index = pd.PeriodIndex.from_ordinals(ordinals, freq=code)
    frame = pd.DataFrame({values.name: values.reindex(index) for values in aligned})
    notes = (f"Averaged to {target}: {listing(averaged)}.",) if averaged else ()
    return Combined(frame, notes, tuple(incomplete))


def _checked(values: pd.Series) -> pd.Series:
    name = quoted(values.name)
    if isinstance(values.index, pd.DatetimeIndex):
        raise DataError(
            f"{name} has several rows a day. Average them first, as with resample('D')."
        )
    if not pd.api.types.is_numeric_dtype(values) or not values.notna().any():
        raise DataError(f"{name} holds text or is empty. Leave it out.")
    return values.astype(float)


def _side_by_side(
    chosen: list[pd.Series], own: Mapping[str, str | None], frequency: str | None
) -> pd.DataFrame:
    if frequency or any(own.values()) or len({len(values) for values in chosen}) > 1:
        undated = next(name for name, found in own.items() if found is None)
        raise DataError(
            f"{quoted(undated)} has no dates, so it cannot be matched with other periods. "
            "Give its table dates, or read its file with a first period, such as start='1980Q1'."
        )
    check_same_rows([(values.name, values.index) for values in chosen])
    return without_dates(pd.DataFrame({values.name: values.to_numpy() for values in chosen}))


def _average(values: pd.Series, code: str) -> tuple[pd.Series, list[Incomplete]]:
    values = values.dropna()
    periods = values.index.asfreq(code, "end")
    groups = values.groupby(periods)
    means, counts = groups.mean(), groups.count()
    found = str(frequency_of(values.index))
    if found in _MONTHS_IN:
        # A quarterly series in a monthly table is complete with one value a quarter.
        step = int(np.gcd.reduce(np.diff(values.index.asi8))) * _MONTHS_IN[found]
        months = step if step in (3, 12) and len(values) > 3 else _MONTHS_IN[found]
        whole = counts.to_numpy() >= _MONTHS_IN[str(frequency_of(periods))] // months
    else:
        days = pd.Series(values.index.asfreq("D", "end").asi8).groupby(periods)
        first, last = (means.index.asfreq("D", end).asi8 for end in ("start", "end"))
        edge = _LONGEST_CLOSURE if found == "weekly" else 4
        pause = days.diff().groupby(periods).max().fillna(0).to_numpy()
        whole = (
            (days.min().to_numpy() - first < edge + (found == "daily"))
            & (last - days.max().to_numpy() < edge)
            & (pause <= _LONGEST_CLOSURE)
        )
    partial = counts[~whole]
    return means, [Incomplete(str(values.name), period, n) for period, n in partial.items()]
