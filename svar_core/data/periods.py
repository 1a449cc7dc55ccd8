"""From a column of stamps to periods: what the column as a whole says its dates mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from svar_core.arrays import Ints
from svar_core.data.choices import FREQUENCIES, AmbiguityError, Choices, quoted
from svar_core.data.date_cells import Kind, Stamp, halves_a_month, stamp_of, starts_a_month
from svar_core.errors import DataError, OptionError

Stamps = Mapping[int, Stamp]
"""By row."""

_EPOCH = date(1970, 1, 1).toordinal()
_LATEST_TWO_DIGIT_YEAR = 2040
_SHORTEST_MONTH = 26
"""In days, between dates such as the last working day of each."""
_WEEKDAYS = ("THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED")


@dataclass
class Timeline:
    """A day inside each dated row's period (counted from 1970), by frequency and then by row."""

    days: dict[str, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    settled: list[tuple[str, object, str]] = field(default_factory=list)
    """Option, value and note for each choice made."""
    doubt: AmbiguityError | None = None
    """Raised only if this column is the one that is used."""
    swapped: bool = False
    """The months or quarters were stored as days, with day and month swapped."""

    @property
    def frequencies(self) -> list[str]:
        return [name for name in FREQUENCIES if self.days.get(name)]

    @property
    def rows(self) -> list[int]:
        return sorted(row for days in self.days.values() for row in days)

    @property
    def distinct(self) -> int:
        return sum(len(set(days.values())) for days in self.days.values())

    @property
    def regularity(self) -> float:
        """The share of the finest frequency's periods that directly follow another."""
        if not self.frequencies:
            return 0.0
        finest = self.frequencies[0]
        steps = np.diff(np.unique(period_index(self.days[finest].values(), finest).asi8))
        return float(np.mean(steps <= (4 if finest == "daily" else 1))) if steps.size else 0.0

    @property
    def sporadic(self) -> bool:
        """Whether the dates are those of events, with most periods between them left out."""
        if days := self.days.get("daily"):
            return _usual_step(np.unique(list(days.values()))) >= _SHORTEST_MONTH
        return self.regularity < 0.3


def period_labels(first: int, per_year: int, count: int) -> tuple[str, ...]:
    """Consecutive years, quarters or months. `first` counts them from the start of year 0."""
    form = {1: "{}", 4: "{}Q{}", 12: "{}M{:02}"}[per_year]
    periods = (divmod(number, per_year) for number in range(first, first + count))
    return tuple(form.format(year, part + 1) for year, part in periods)


def period_index(days: Iterable[int], frequency: str) -> pd.PeriodIndex:
    numbers = np.fromiter(days, np.int64)
    code = FREQUENCIES[frequency]
    if code == "W":
        code = f"W-{_WEEKDAYS[np.bincount(numbers % 7).argmax()]}"
    return pd.PeriodIndex.from_ordinals(numbers, freq="D").asfreq(code)


def frequency_of(index: pd.Index) -> str | None:
    """The name of an index's frequency; None without dates."""
    if not isinstance(index, pd.PeriodIndex):
        return None
    for name, code in FREQUENCIES.items():
        if index.freqstr.split("-")[0] == code:
            return name
    raise DataError(f"The frequency {index.freqstr} is not one of: {', '.join(FREQUENCIES)}.")


def read_period(text: str, frequency: str | None, option: str) -> pd.Period:
    """One typed period, at its own frequency. `frequency` says what 1959:1 means."""
    stamp = stamp_of(text.strip())
    if stamp and stamp.year >= 100:
        style = {"quarterly": "quarters", "monthly": "months"}.get(frequency or "")
        if style == "quarters" and re.fullmatch(r"\d{4}-[2-4]", text.strip()):
            style = None
        elif "-" in text and stamp.kind is Kind.NUMBERED:
            style = "months"
        timeline = resolve({0: stamp}, Choices({"date_style": style}))
        if timeline.doubt:
            readings = " or ".join(timeline.doubt.candidates.values())
            raise OptionError(
                f"{quoted(text)} in {option} may be {readings}. Write it like 1959Q2, 1959-02 or "
                "1959-02-01.",
                option,
            )
        if timeline.frequencies:
            name = timeline.frequencies[0]
            period = period_index(timeline.days[name].values(), name)[0]
            # Among months, 1959.25 is April and not a whole quarter.
            is_month = stamp.kind is Kind.DECIMAL and frequency == "monthly"
            return period.asfreq("M", "start") if is_month else period
    raise OptionError(
        f"{option} must be a period such as 1959Q1, 1959-01 or 1959, not {quoted(text)}.", option
    )


def ordinal_in(index: pd.PeriodIndex, text: str, option: str) -> int:
    """The first of the index's periods that a typed one touches, or the last for `end`."""
    code = index.freqstr.lstrip("0123456789").split("-")[0]
    frequency = next((name for name in FREQUENCIES if FREQUENCIES[name] == code), None)
    period = read_period(text, frequency, option)
    if code in ("Q", "Y") and period.freqstr[0] == code:
        return int(pd.Period(str(period), index.freq).ordinal)  # Fiscal years keep their names.
    return int(period.asfreq(index.freq, "end" if option == "end" else "start").ordinal)


def first_row_of(index: pd.PeriodIndex | pd.DatetimeIndex, text: str, option: str) -> int:
    """The first row at or after a typed period; -1 if that lies before them all."""
    if isinstance(index, pd.PeriodIndex):
        rows, first = index.asi8, ordinal_in(index, text, option)
    else:
        rows, first = index.tz_localize(None), read_period(text, None, option).start_time
        if clock := re.search(r"[T ]([01]?\d|2[0-3]):([0-5]\d)", text):
            first += pd.Timedelta(hours=int(clock[1]), minutes=int(clock[2]))
    return -1 if first < rows[0] else int(rows.searchsorted(first))


def resolve(stamps: Stamps, choices: Choices) -> Timeline:
    """Rows whose stamp is no real date, such as 30 February, are left out of the result."""
    timeline = Timeline()
    groups: dict[Kind, dict[int, Stamp]] = defaultdict(dict)
    for row, stamp in _with_centuries(stamps, choices, timeline).items():
        groups[stamp.kind][row] = stamp
    style = choices.asked("date_style")
    if groups[Kind.DECIMAL]:
        _settle_decimals(groups, style, timeline)
    if groups[Kind.NUMBERED]:
        groups[_settle_numbered(groups[Kind.NUMBERED], style, timeline)] |= groups[Kind.NUMBERED]

    timeline.days["annual"] |= _days((r, s.year, 1, 1) for r, s in groups[Kind.YEAR].items())
    timeline.days["quarterly"] |= _days(
        (r, s.year, 3 * s.first - 2, 1) for r, s in groups[Kind.QUARTER].items()
    )
    for row, stamp in groups[Kind.WEEK].items():
        if 1 <= stamp.first <= date(stamp.year, 12, 28).isocalendar().week:
            sunday = date.fromisocalendar(stamp.year, stamp.first, 7)
            timeline.days["weekly"][row] = sunday.toordinal() - _EPOCH
    months = _days((r, s.year, s.first, 1) for r, s in groups[Kind.MONTH].items())
    days = _days((r, s.year, s.first, s.second) for r, s in groups[Kind.DAY].items())
    if groups[Kind.SLASHED]:
        written = _settle_slashed(groups[Kind.SLASHED], style, timeline)
        days = _in_step_with(written, days, groups[Kind.DAY], timeline) | written
    elif days:
        days = _settle_swapped(days, groups[Kind.DAY], choices.asked("frequency"), timeline)
    if months and (len(days) < 3 or spacing(days.values()) not in ("daily", "weekly")):
        months, days = months | days, {}
    if months:
        timeline.days[spacing(months.values(), finest="monthly")] |= months
    if days:
        timeline.days[spacing(days.values())] |= days
    return timeline


def _days(dates: Iterable[tuple[int, int, int, int]]) -> dict[int, int]:
    days = {}
    for row, year, month, day in dates:
        try:
            days[row] = date(year, month, day).toordinal() - _EPOCH
        except ValueError:
            continue
    return days


def spacing(days: Iterable[int], finest: str = "daily") -> str:
    """The frequency that calendar dates stand for. A few stray dates do not change it."""
    distinct: Ints = np.unique(np.fromiter(days, np.int64))
    if distinct.size < 2:
        return finest
    step = _usual_step(distinct)
    if step >= _SHORTEST_MONTH or finest == "monthly":
        frequency = "annual" if step >= 360 else "quarterly" if step >= 85 else "monthly"
        return "daily" if finest == "daily" and _are_events(distinct, frequency) else frequency
    return "weekly" if len(np.unique(distinct % 7)) == 1 else "daily"


def _usual_step(distinct: Ints) -> int:
    return int(np.quantile(np.diff(distinct), 0.2, method="lower")) if distinct.size > 1 else 0


def _are_events(distinct: Ints, frequency: str) -> bool:
    """Days that share a period and keep to no part of the month cannot stand for periods."""
    if period_index(distinct, frequency).is_unique:
        return False
    of_month = period_index(distinct, "daily").day.to_numpy()
    at_the_turn = (of_month <= 5) | (of_month >= _SHORTEST_MONTH)
    return max(at_the_turn.mean(), np.mean(np.abs(of_month - np.median(of_month)) <= 3)) < 0.7


def _swapped(stamps: Stamps) -> dict[int, int]:
    """The days with day and month exchanged; none unless that is possible for all."""
    if any(stamp.second > 12 for stamp in stamps.values()):
        return {}
    return _days((r, s.year, s.second, s.first) for r, s in stamps.items())


def _settle_swapped(
    days: dict[int, int], stamps: Stamps, asked: str | None, timeline: Timeline
) -> dict[int, int]:
    """A spreadsheet that expects the month first stores 01/04/1990, a quarter, as 4 January."""
    if asked == "daily" or len({s.first for s in stamps.values()}) > 1:
        return days
    swapped = _swapped(stamps)
    if len(swapped) < len(days) or len({s.year for s in stamps.values()}) < 2:
        return days
    frequency = spacing(swapped.values())
    is_even = Timeline({frequency: swapped}).regularity > 0.7
    if (
        frequency not in ("monthly", "quarterly")
        or not is_even
        or spacing(days.values()) != "daily"
    ):
        return days
    timeline.swapped = True
    periods, first = period_index(swapped.values(), frequency), sorted(set(days.values()))[:3]
    timeline.settled.append(("frequency", frequency, "Day and month were swapped back."))
    if asked != frequency:
        timeline.doubt = AmbiguityError(
            f"The dates are {', '.join(map(_spelled, first))} and so on, all in one month of each "
            "year. A spreadsheet may have swapped their day and month.",
            "frequency",
            {
                frequency: f"swap them back, for {periods.min()} to {periods.max()}",
                "daily": "they are these days",
            },
        )
    return swapped


def _in_step_with(
    written: dict[int, int], days: dict[int, int], stamps: Stamps, timeline: Timeline
) -> dict[int, int]:
    """Such a spreadsheet leaves 13/04/1990 as text, so the order of the rows shows the swap."""

    def runs_one_way(stored: dict[int, int]) -> bool:
        steps = np.diff([day for _, day in sorted((stored | written).items())])
        return bool(np.all(steps > 0) or np.all(steps < 0))

    swapped = _swapped(stamps)
    if min(len(swapped), len(written)) < 3 or runs_one_way(days) or not runs_one_way(swapped):
        return days
    note = "A spreadsheet had swapped day and month up to the 12th. They were swapped back."
    timeline.settled.insert(0, ("date_style", "auto", note))
    return swapped


def _with_centuries(stamps: Stamps, choices: Choices, timeline: Timeline) -> Stamps:
    """Two-digit years form one unbroken run, which starts after the widest hole among them."""
    years = sorted({stamp.year for stamp in stamps.values() if stamp.year < 100})
    if not years:
        return stamps
    newest, oldest = max(pairwise([years[-1] - 100, *years]), key=lambda pair: pair[1] - pair[0])
    span = (newest - oldest) % 100
    usual = 2000 if 2000 + oldest + span <= _LATEST_TWO_DIGIT_YEAR else 1900
    century = (choices.asked("century") or usual) // 100 * 100
    first = century + oldest
    note = f"Two-digit years were read as {first} to {first + span}."
    timeline.settled.append(("century", century, note))
    return {
        row: s._replace(year=first + (s.year - oldest) % 100) if s.year < 100 else s
        for row, s in stamps.items()
    }


def _settle_decimals(
    groups: dict[Kind, dict[int, Stamp]], style: str | None, timeline: Timeline
) -> None:
    """The decimals are the share of the year at a period's start (1959.25) or middle (1959.125),
    or they count its periods (1959.1, 1959.01).
    """
    decimals = groups[Kind.DECIMAL]
    shares = {stamp.first for stamp in decimals.values()}
    if shares == {5000} and len({s.year for s in decimals.values()}) > 1 and not groups[Kind.YEAR]:
        groups[Kind.YEAR] |= decimals
        timeline.settled.append(("date_style", style or "auto", "Dates are the middles of years."))
    elif all(halves_a_month(share / 10_000) for share in shares) and max(shares) > 1200:
        months = {row: stamp.first * 12 // 10_000 + 1 for row, stamp in decimals.items()}
        # The spacing of the months shows whether they stand for quarters.
        groups[Kind.MONTH] |= {row: decimals[row]._replace(first=months[row]) for row in months}
        note = "Dates are shares of a year, at the middle of each period."
        timeline.settled.append(("date_style", style or "auto", note))
    elif all(starts_a_month(share / 10_000) for share in shares):
        per_year = 4 if all(share % 2500 == 0 for share in shares) else 12
        kind = Kind.QUARTER if per_year == 4 else Kind.MONTH
        for row, stamp in (decimals | groups.pop(Kind.YEAR, {})).items():
            groups[kind][row] = Stamp(kind, stamp.year, round(stamp.first * per_year / 10_000) + 1)
        note = "Dates are shares of a year: a whole number is the year's first period."
        timeline.settled.append(("date_style", style or "auto", note))
    else:
        # A spreadsheet drops the zero of 1959.10, so .1 is October wherever .01 is January.
        padded = any(0 < share < 1000 for share in shares)
        for row, stamp in decimals.items():
            unit = 100 if padded or (stamp.second == 2 and max(shares) > 4000) else 1000
            if stamp.first % unit == 0:
                groups[Kind.NUMBERED][row] = stamp._replace(first=stamp.first // unit)


def _settle_numbered(stamps: Stamps, style: str | None, timeline: Timeline) -> Kind:
    ordered = sorted({(stamp.year, stamp.first) for stamp in stamps.values()})
    numbers = [number for _, number in ordered]
    turns = list(pairwise(numbers))
    if style not in ("quarters", "months"):
        if len(ordered) > 1 and all(number == (year + 1) % 100 for year, number in ordered):
            return Kind.YEAR  # 2001/02 is a fiscal year.
        # A single mistyped 1959:5 must not turn a quarterly file into a monthly one.
        if (4, 1) in turns and sum(number > 4 for number in numbers) <= len(numbers) // 8:
            style = "quarters"
        elif max(numbers) > 4 or all(stamp.second and not stamp.bare for stamp in stamps.values()):
            return Kind.MONTH
        elif len(numbers) > 1 and len(set(numbers)) == 1:
            return Kind.YEAR
        else:
            year, number = ordered[-1]
            timeline.doubt = AmbiguityError(
                f"The date with year {year} and number {number} may be a quarter or a month.",
                "date_style",
                {"quarters": f"{year}Q{number}", "months": f"{date(year, number or 1, 1):%B %Y}"},
            )
            return Kind.QUARTER
    timeline.settled.append(("date_style", style, f"The numbers beside the years are {style}."))
    return Kind.QUARTER if style == "quarters" else Kind.MONTH


def _settle_slashed(stamps: Stamps, style: str | None, timeline: Timeline) -> dict[int, int]:
    readings = {
        "day-first": _days((r, s.year, s.second, s.first) for r, s in stamps.items()),
        "month-first": _days((r, s.year, s.first, s.second) for r, s in stamps.items()),
    }
    by_day, by_month = readings.values()
    if by_day == by_month:
        return by_day
    if style not in readings:
        merits = {name: _merit(days) for name, days in readings.items()}
        style = max(merits, key=merits.__getitem__)
        if len(set(merits.values())) == 1:
            row = next(row for row in stamps if by_day.get(row) != by_month.get(row))
            stamp = stamps[row]
            timeline.doubt = AmbiguityError(
                f"The date {stamp.first:02}/{stamp.second:02}/{stamp.year} can be read day first "
                "or month first, and the other dates do not settle it.",
                "date_style",
                {name: _spelled(days.get(row)) for name, days in readings.items()},
            )
    timeline.settled.append(("date_style", style, f"Dates are written {style.replace('-', ' ')}."))
    return readings[style]


def _merit(days: dict[int, int]) -> tuple[int, bool]:
    """How many dates exist on this reading, and whether they follow one another evenly."""
    if not days:
        return 0, False
    distinct = np.unique(list(days.values()))
    even = Timeline({spacing(days.values()): days}).regularity > 0.7
    # Read the wrong way, monthly dates are twelve days of each January.
    bunched = spacing(days.values()) == "daily" and np.diff(distinct).max(initial=0) > 300
    return len(days), bool(even and not bunched)


def _spelled(day: int | None) -> str:
    if day is None:
        return "no such date"
    when = date.fromordinal(day + _EPOCH)
    return f"{when.day} {when:%B %Y}"
