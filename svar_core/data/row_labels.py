"""From the dates that a user types to the labels of a table's rows."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from svar_core.data.choices import quoted
from svar_core.data.periods import first_row_of, ordinal_in, read_period
from svar_core.errors import OptionError
from svar_core.lazy import cached_property

_PER_YEAR = {"Y": 1, "Q": 4, "M": 12}


@dataclass(frozen=True, eq=False)
class RowLabels:
    """The `options.Dates` of a table. A date outside it is left as it is."""

    index: pd.Index
    periods: pd.PeriodIndex | pd.DatetimeIndex | None = None
    """One for each row, if the rows are dated."""
    numbered: bool = False
    """Whether to answer with the row's number, which labels it in a simulated sample."""

    @property
    def per_year(self) -> int | None:
        if not isinstance(self.periods, pd.PeriodIndex):
            return None
        count = _PER_YEAR.get(self.periods.freqstr.lstrip("0123456789")[0], 0)
        step = int(self.periods.asi8[1] - self.periods.asi8[0]) if len(self.periods) > 1 else 1
        return count // step if count and not count % step else None

    def label(self, date: str, option: str, last: bool = False) -> str:
        row = self._row(date, option, last)
        return self._name(row) if row is not None and 0 <= row < len(self.index) else date

    def labels(self, dates: Iterable[str], option: str) -> tuple[str, ...]:
        found: dict[str, str] = {}
        for date in dates:
            if (label := self.label(date, option)) in found:
                raise OptionError(
                    f"{quoted(found[label])} and {quoted(date)} are the same period. Give it once.",
                    option,
                )
            found[label] = date
        return tuple(found)

    def span(self, first: str, last: str, option: str) -> tuple[str, str]:
        start, end = self._row(first, option, False), self._row(last, option, True)
        if start is None or end is None or end < 0 or start >= len(self.index):
            return first, last
        return self._name(max(start, 0)), self._name(min(end, len(self.index) - 1))

    @cached_property
    def _known(self) -> list[str]:
        return [str(label) for label in self.index]

    def _name(self, row: int) -> str:
        return str(row) if self.numbered else self._known[row]

    def _row(self, date: str, option: str, last: bool) -> int | None:
        """-1 before the first row, their number after the last, and None without dates."""
        if date in self._known:
            return self._known.index(date)
        if (periods := self.periods) is None:
            return None
        first = first_row_of(periods, date, option)
        if not last or (isinstance(periods, pd.DatetimeIndex) and ":" in date):
            return first
        if isinstance(periods, pd.PeriodIndex):
            rows, end = periods.asi8, ordinal_in(periods, date, "end")
        else:
            rows, end = periods.tz_localize(None), read_period(date, None, option).end_time
        return len(rows) if end > rows[-1] else int(rows.searchsorted(end, "right")) - 1
