"""Carry out a recipe: from the series in files to the variables of a VAR."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from svar_core.data.choices import counted, listing, quoted
from svar_core.data.common_dates import Incomplete, Tables, columns_of, combine_columns
from svar_core.data.frames import without_dates
from svar_core.data.periods import frequency_of, ordinal_in
from svar_core.data.recipes import TREND_DEGREES, Formula, Recipe
from svar_core.data.simulated import SIMULATED_NOTE, SIMULATED_TABLE
from svar_core.errors import DataError, OptionError, check_type
from svar_core.labels import spans
from svar_core.sealing import sealed
from svar_core.series import Series


class Removed(NamedTuple):
    """What a formula took from a variable, so that a forecast can put it back."""

    trend: np.ndarray
    """In the sample and in the three periods after it, which fix how it goes on."""
    start: float | None = None
    """The level in the period before the sample, if the formula took a difference."""
    log: bool = False
    """Whether that level is 100 times a log."""


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Prepared:
    """Variables that are ready for a VAR: finite, on consecutive periods."""

    frame: pd.DataFrame
    series: tuple[Series, ...]
    """For each column, the difference that its responses must undo."""
    recipe: Recipe
    notes: tuple[str, ...]
    incomplete: tuple[Incomplete, ...]
    """The partly observed periods that entered the sample."""
    beside: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The formulas that are not kept, such as an instrument: on the same periods, and NaN in those
    that they do not cover."""
    removed: Mapping[str, Removed] = field(default_factory=dict)

    def summary(self) -> pd.DataFrame:
        """A row for each variable: its first and last period, count, mean and sd."""
        return spans(self.frame)

    @property
    def cumulate(self) -> dict[str, float]:
        """The differenced variables with their coefficients, as `estimate` takes them."""
        return {one.variable: one.difference for one in self.series if one.difference}

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.incomplete))

    def __repr__(self) -> str:
        formulas = [f"{f.name} = {f.describe()}" for f in self.recipe.formulas]
        return "\n".join([*formulas, *self.notes, *self.warnings])


def prepare(tables: Tables, recipe: Recipe) -> Prepared:
    """Build the recipe's variables from one or several tables or readings.

    A missing or impossible value inside the sample is refused, with its column and date.

    Parameters
    ----------
    tables
        Tables or the results of `read_file`, alone or in a list or dictionary.
    recipe
        A `Recipe`: a `Formula` for each variable, and the sample.

    Returns
    -------
    Prepared
        Its `frame` is what a VAR sees. Give the whole to `estimate`.

    Examples
    --------
    >>> growth = sv.Formula("output", "GDPC1", log=True, difference=1)
    >>> data = sv.prepare(sv.us_data(), sv.Recipe([growth, "UNRATE"], end="2019Q4"))
    """
    check_type("recipe", recipe, Recipe, "Write sv.Recipe([...]) around the names or formulas.")
    available = columns_of(tables)
    combined = combine_columns(available, recipe.frequency, recipe.columns(available))
    source = combined.frame
    if recipe.incomplete == "drop":
        for column, period, _ in combined.incomplete:
            source.loc[period, column] = np.nan
    is_simulated = isinstance(tables, Mapping) and SIMULATED_TABLE in tables
    notes = [*[SIMULATED_NOTE] * is_simulated, *combined.notes]
    if frequency_of(source.index) == "daily":
        source = source.dropna(how="all")
        notes.append("Days on which no series has a value are taken as closed, and passed over.")

    builder = _Builder(source, {formula.name: formula for formula in recipe.formulas})
    kept = [formula for formula in recipe.formulas if formula.keep]
    rows = _sample(builder, kept, recipe)
    for formula in kept:
        if (broken := np.flatnonzero(~np.isfinite(builder.values[formula.name][rows]))).size:
            raise DataError(builder.explain(formula, rows.start + int(broken[0]), broken.size))
    index = source.index[rows]
    frame = pd.DataFrame(
        {f.name: _detrended(builder.values[f.name][rows], f, source.index, rows) for f in kept},
        index if isinstance(index, pd.PeriodIndex) else None,
    )
    first, last = (_label(source.index, row) for row in (rows.start, rows.stop - 1))
    notes.append(f"The sample is {first} to {last}, {counted(len(frame), 'observation')}.")
    reach = builder.reach(kept)
    incomplete = tuple(
        flag
        for flag in combined.incomplete
        if flag.column in reach
        and source.index[max(rows.start - reach[flag.column], 0)] <= flag.period <= index[-1]
    )
    series = tuple(formula.series for formula in kept)
    beside = pd.DataFrame(_not_kept(builder, rows), frame.index)
    removed = {formula.name: _removed(builder, formula, rows) for formula in kept}
    return Prepared(without_dates(frame), series, recipe, tuple(notes), incomplete, beside, removed)


def _removed(builder: "_Builder", formula: Formula, rows: slice) -> Removed:
    trend = _trend(builder.values[formula.name][rows], formula, builder.source.index, rows, 3)
    if formula.series.difference != formula.difference:  # Its level is not that of the formula.
        return Removed(trend)
    if not formula.difference:
        return Removed(trend, log=formula.log)
    before = float(builder.levels[formula.name][rows.start - 1])
    return Removed(trend, 100 * float(np.log(before)) if formula.log else before, formula.log)


def _not_kept(builder: "_Builder", rows: slice) -> dict[str, np.ndarray]:
    """Most are only steps, so nothing is refused here. An impossible value becomes infinite."""
    built = {}
    for name, formula in builder.formulas.items():
        if formula.keep:
            continue
        values, seen = builder.values[name][rows], builder.observed[name][rows]
        values = np.where(np.isfinite(values), values, np.where(seen, np.inf, np.nan))
        span = slice(int(seen.argmax()), len(seen) - int(seen[::-1].argmax()))
        with suppress(OptionError):
            if np.isfinite(values[span]).all():
                own = slice(rows.start + span.start, rows.start + span.stop)
                values[span] = _detrended(values[span], formula, builder.source.index, own)
            built[name] = values
    return built


class _Builder:
    """Every formula over all periods, before any trend is removed."""

    def __init__(self, source: pd.DataFrame, formulas: Mapping[str, Formula]) -> None:
        self.source, self.formulas = source, formulas
        self.levels: dict[str, np.ndarray] = {}
        self.values: dict[str, np.ndarray] = {}
        self.observed: dict[str, np.ndarray] = {}
        """Where all inputs exist, whether or not the arithmetic on them is possible."""
        with np.errstate(all="ignore"):
            for formula in formulas.values():
                self._build(formula)

    def _term(self, name: str) -> np.ndarray:
        return self.source[name].to_numpy() if name in self.source else self.values[name]

    def _build(self, formula: Formula) -> None:
        total = sum(map(self._term, formula.add)) - sum(map(self._term, formula.subtract))
        level = formula.scale * np.asarray(total)
        for name in formula.times:
            level = level * self._term(name)
        for name in formula.over:
            level = level / self._term(name)
        values = 100 * np.log(level) if formula.log else level
        observed = np.logical_and.reduce(
            [
                ~np.isnan(self._term(name)) if name in self.source else self.observed[name]
                for name in formula.terms
            ]
        )
        if formula.change != "none":
            last = np.r_[np.nan, values[:-1]]
            values = 100 * (values / last - 1) if formula.change == "percent" else values - last
        if formula.difference:
            values = values - formula.difference * np.r_[np.nan, values[:-1]]
        for _ in range(formula.periods_lost):
            observed = observed & np.r_[False, observed[:-1]]
        self.levels[formula.name], self.values[formula.name] = level, values
        self.observed[formula.name] = observed

    def reach(self, kept: list[Formula]) -> dict[str, int]:
        """How many periods before the sample each column is used."""
        back = {formula.name: 0 for formula in kept}
        reach: dict[str, int] = {}
        for formula in reversed(list(self.formulas.values())):
            for term in formula.terms if formula.name in back else ():
                lags = back[formula.name] + formula.periods_lost
                book = reach if term in self.source else back
                book[term] = max(book.get(term, 0), lags)
        return reach

    def explain(self, formula: Formula, row: int, count: int) -> str:
        more = f" In all, it lacks {count:,} values in the sample." if count > 1 else ""
        return (
            f"{quoted(formula.name)} cannot be built: {self._cause(formula, row)}.{more} "
            "Correct the data, or choose a sample that avoids it."
        )

    def _cause(self, formula: Formula, row: int) -> str:
        for at in range(row, row - formula.periods_lost - 1, -1):
            when = _label(self.source.index, at)
            for term in formula.terms:
                if not np.isfinite(self._term(term)[at]):
                    if term in self.source:
                        return f"{quoted(term)} has no value for {when}"
                    return self._cause(self.formulas[term], at)
                if term in formula.over and self._term(term)[at] == 0:
                    return f"its divisor {quoted(term)} is zero in {when}"
            if formula.log and (level := self.levels[formula.name][at]) <= 0:
                return f"its level is {level:g} in {when}, which has no logarithm"
            if formula.change == "percent" and at < row and self.levels[formula.name][at] == 0:
                return f"its level is zero in {when}, from which there is no growth rate"
        return f"it is too large to compute in {_label(self.source.index, row)}"


def _label(index: pd.Index, row: int) -> str:
    return str(index[row]) if isinstance(index, pd.PeriodIndex) else f"observation {row + 1}"


def _row_of(index: pd.Index, text: str, option: str) -> int:
    """The first row of a typed period, or its last for `end`. It may lie outside the index."""
    if not isinstance(index, pd.PeriodIndex):
        if not (text.isdecimal() and len(text) < 9):
            raise OptionError(
                f"The data have no dates, so {option} must be an observation's number.", option
            )
        return int(text) - 1
    ordinal = ordinal_in(index, text, option)
    if index.freqstr != "D":
        return int(ordinal - index.asi8[0])
    if option == "end":
        return int(np.searchsorted(index.asi8, ordinal, "right")) - 1
    return int(np.searchsorted(index.asi8, ordinal))


def _sample(builder: _Builder, kept: list[Formula], recipe: Recipe) -> slice:
    index = builder.source.index
    spans = {}
    for formula in kept:
        rows = np.flatnonzero(builder.observed[formula.name])
        if not rows.size:
            raise DataError(
                f"{quoted(formula.name)} has no values: {listing([*map(quoted, formula.terms)])} "
                "never cover the same, consecutive periods. Check their dates and frequency."
            )
        spans[formula.name] = int(rows[0]), int(rows[-1])
    latest = max(spans, key=lambda name: spans[name][0])
    earliest = min(spans, key=lambda name: spans[name][1])
    first, last = spans[latest][0], spans[earliest][1]
    begins = f"{quoted(latest)} begins in {_label(index, first)}"
    ends = f"{quoted(earliest)} ends in {_label(index, last)}"
    if first > last:
        raise DataError(f"The variables have no period in common: {ends} and {begins}.")
    start = _row_of(index, recipe.start, "start") if recipe.start else first
    end = _row_of(index, recipe.end, "end") if recipe.end else last
    for option, row, typed in (("start", start, recipe.start), ("end", end, recipe.end)):
        if not first <= row <= last:
            raise OptionError(
                f"The sample cannot {option} in {typed}: {begins if row < first else ends}.", option
            )
    if start > end:
        raise OptionError(
            f"The sample ends ({recipe.end}) before it starts ({recipe.start}).", "end"
        )
    return slice(start, end + 1)


def _detrended(values: np.ndarray, formula: Formula, index: pd.Index, rows: slice) -> np.ndarray:
    return values - _trend(values, formula, index, rows)


def _trend(
    values: np.ndarray, formula: Formula, index: pd.Index, rows: slice, ahead: int = 0
) -> np.ndarray:
    """The fit of a polynomial in time and of a step at each break, and so many periods more."""
    size = len(values)
    if formula.detrend == "none" and not formula.breaks:
        return np.zeros(size + ahead)
    time = np.r_[np.linspace(-1, 1, size), 1 + 2 * np.arange(1, ahead + 1) / max(size - 1, 1)]
    regressors = [np.vander(time, TREND_DEGREES.get(formula.detrend, 0) + 1)]
    for text in formula.breaks:
        row = _row_of(index, text, "breaks") - rows.start
        if not 0 < row < size:
            raise OptionError(
                f"The break in {text} of {quoted(formula.name)} must lie inside the sample, after "
                f"{_label(index, rows.start)} and by {_label(index, rows.stop - 1)}.",
                "breaks",
            )
        regressors.append(np.arange(size + ahead)[:, None] >= row)
    design = np.hstack(regressors)
    return np.asarray(design @ np.linalg.lstsq(design[:size], values)[0])
