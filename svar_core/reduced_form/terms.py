"""The options that give a VAR exogenous series and seasons, or take periods out of it."""

import calendar
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.errors import OptionError
from svar_core.options import Dates, Flag, Integer, Names, Periods
from svar_core.reduced_form.exclusion import Excluded

_THROUGH = ".."
_RANGE = re.compile(r"\.{2,}|…|–|\bto\b")
# A hyphen or a colon may also stand inside a date, but not between two years.
_RANGE_OF_YEARS = re.compile(r"(\d{4}\S*?) ?[-:] ?(\d{4}\S*)")
_SEASONS = Integer(name="seasonal", label="", explanation="", default=4, minimum=2, maximum=366)


@dataclass(frozen=True, kw_only=True)
class Columns(Names):
    def check(self, value: Any) -> tuple[str, ...]:
        numbers = isinstance(value, pd.Series | np.ndarray) and value.dtype.kind in "fb"
        if numbers or isinstance(value, pd.DataFrame):
            raise OptionError(
                f"{self.name} takes names, not values. Add the series to the data as columns, and "
                "name those.",
                self.name,
            )
        return super().check(value)


@dataclass(frozen=True, kw_only=True)
class Seasons(Flag):
    """True stands for the seasons of the data's calendar, and a number for so many."""

    @property
    def allowed(self) -> str:
        return f"true, false or a number of seasons from 2 to {_SEASONS.maximum}"

    def check(self, value: Any) -> Any:
        for read in (super().check, _SEASONS.check):
            try:
                return read(value)
            except OptionError:
                continue
        raise self.refusal(value)

    def to_text(self, value: Any) -> str:
        return super().to_text(value) if isinstance(value, bool) else str(value)

    def resolved(self, value: Any, dates: Dates) -> Any:
        if value is True and dates.per_year == 1:
            raise OptionError("Annual data have no seasons. Turn seasonal off.", self.name)
        return dates.per_year or value if value is True else value


@dataclass(frozen=True, kw_only=True)
class Spans(Periods):
    """Periods, and ranges such as "2020Q2..2020Q4". A date stands for every row within it."""

    @property
    def allowed(self) -> str:
        return "a list of periods or ranges, such as 2020Q2 or 2020-03..2020-12"

    def check(self, value: Any) -> tuple[str, ...]:
        value = list(map(_as_text, value)) if isinstance(value, list) else value
        entries = []
        for entry in super().check(_as_text(value) if isinstance(value, slice) else value):
            years = _RANGE_OF_YEARS.fullmatch(entry[:100]) if _THROUGH not in entry else None
            ends = [end.strip() for end in (years.groups() if years else _RANGE.split(entry))]
            if len(ends) > 2 or not all(ends):
                raise self.refusal(entry)
            entries.append(span_of(ends[0], ends[-1]))
        return tuple(dict.fromkeys(entries))

    def resolved(self, value: Any, dates: Dates) -> tuple[str, ...]:
        spans = (span_of(*dates.span(*_ends(entry), self.name)) for entry in value)
        return tuple(dict.fromkeys(spans))


EXOGENOUS = Columns(
    name="exogenous",
    label="Exogenous series",
    explanation="Series that enter each equation in the same period, and that the VAR does not "
    "explain, such as a world price or a dummy.",
    advanced=True,
    for_data=True,
    term="deterministic",
)
SEASONAL = Seasons(
    name="seasonal",
    label="Seasonal dummies",
    explanation="Gives each quarter or month a mean of its own, for data that are not adjusted.",
    default=False,
    advanced=True,
    for_data=True,
    term="deterministic",
)
EXCLUDE = Spans(
    name="exclude",
    label="Periods left out",
    explanation="Such as 2020Q2..2020Q4. They count neither as observations nor as lags.",
    advanced=True,
    for_data=True,
    term="outlier",
)
TERM_OPTIONS = (EXOGENOUS, SEASONAL, EXCLUDE)


def span_of(first: str, last: str) -> str:
    return first if first == last else f"{first}{_THROUGH}{last}"


def spans_of(rows: Excluded, periods: pd.Index) -> tuple[str, ...]:
    """These rows as `exclude` takes them, neighbours in one range."""
    runs = np.split(np.array(rows), np.flatnonzero(np.diff(rows) > 1) + 1) if rows else []
    return tuple(span_of(str(periods[run[0]]), str(periods[run[-1]])) for run in runs)


def rows_of(spans: tuple[str, ...], periods: pd.Index) -> Excluded:
    """The rows within `spans`, whose ends are among the labels of `periods`."""
    known = {str(period): row for row, period in enumerate(periods)} if spans else {}
    rows: set[int] = set()
    for entry in spans:
        first, last = _ends(entry)
        if first not in known or last not in known:
            raise OptionError(
                f"Periods to leave out must lie in the sample, which runs from {periods[0]} to "
                f"{periods[-1]}, and {entry!r:.60} does not.",
                EXCLUDE.name,
            )
        if known[first] > known[last]:
            raise OptionError(f"The range {entry!r:.60} must run forwards.", EXCLUDE.name)
        rows.update(range(known[first], known[last] + 1))
    return tuple(sorted(rows))


def seasonal_dummies(seasons: int, periods: pd.Index, size: int) -> dict[str, Floats]:
    """One for each season but the last, over `size` rows from the first of `periods`.

    Each is centred, as in R, so that the constant stays the mean over a year.
    """
    if seasons is True:
        raise OptionError(
            "These rows are not quarters or months, so the number of seasons is not known. Give "
            "it in seasonal, such as 4.",
            SEASONAL.name,
        )
    if not seasons:
        return {}
    first, names = 0, [f"season {number}" for number in range(1, seasons + 1)]
    if isinstance(periods, pd.PeriodIndex | pd.DatetimeIndex) and len(periods) > 1:
        if seasons == 4 and set(np.diff(periods.month) % 12) == {3}:
            first, names = periods[0].quarter - 1, ["Q1", "Q2", "Q3", "Q4"]
        elif seasons == 12 and set(np.diff(periods.month) % 12) == {1}:
            first, names = periods[0].month - 1, list(calendar.month_name)[1:]
    season = (first + np.arange(size)) % seasons
    return {name: (season == number) - 1 / seasons for number, name in enumerate(names[:-1])}


def _as_text(entry: Any) -> Any:
    """A slice or a pair in a list stands for the range that has those ends."""
    ends = (entry.start, entry.stop) if isinstance(entry, slice) else entry
    return span_of(*map(str, ends)) if isinstance(ends, tuple | list) and len(ends) == 2 else entry


def _ends(entry: str) -> tuple[str, str]:
    first, _, last = entry.partition(_THROUGH)
    return first, last or first
