"""The units, periods and dates by which an estimate's charts are labelled."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from svar_core.analysis.response_units import units_of_response
from svar_core.data import Prepared
from svar_core.data.frames import ordered_table
from svar_core.economies.economy import Economy
from svar_core.figures import Axis
from svar_core.figures.axis_words import AxisWords, Calendar
from svar_core.figures.estimates import Style
from svar_core.identification.method import Estimator
from svar_core.reduced_form.sources import Source
from svar_core.series import Series

_PERIOD_WORDS = {"D": "day", "B": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}


@dataclass(frozen=True, eq=False)
class Origin:
    """What a fit and its bands were estimated by and on, without the data."""

    estimator: Estimator
    series: tuple[Series, ...]
    periods: pd.Index
    units: Mapping[str, str]
    economy: Economy | None

    @classmethod
    def of(cls, estimator: Estimator, source: Source, units: Mapping[str, str]) -> "Origin":
        return cls(estimator, source.series, source.periods, units, source.economy)

    @property
    def dates(self) -> pd.Index | None:
        return _dates(self.periods)

    @property
    def words(self) -> AxisWords:
        if self.economy is not None:
            return self.economy.dynamics.axis_words()
        return _words(self.periods, self.units, self.series)


def units_of(data: object) -> dict[str, str]:
    """Only a recipe says what a column measures."""
    formulas = data.recipe.formulas if isinstance(data, Prepared) else ()
    return {one.name: units_of_response(one) for one in formulas}


def analysis_words(data: Prepared) -> AxisWords:
    return _words(data.frame.index, units_of(data), data.series)


def calendar_of(index: pd.Index, as_text: bool = False) -> Calendar:
    """An analysis's tables give their periods `as_text`, or without dates count them from 1."""
    dates, counted = _dates(index), range(1, len(index) + 1)
    if dates is None:
        labels = counted if as_text else index
        places = labels if pd.api.types.is_integer_dtype(index) else counted
        return Calendar(dict(zip(labels, places, strict=True)), Axis(), "Observation")
    days = dates.asfreq("D", "start") if isinstance(dates, pd.PeriodIndex) else dates
    places = dict(zip(index.astype(str) if as_text else index, days.astype(str), strict=True))
    return Calendar(places, Axis("date", period=_period_word(dates)), "Date")


def style_of(estimator: Estimator, level: float | None = None) -> Style:
    band, method = f"{100 * level:g}% band" if level else "", estimator.method
    return Style(method.look, band, "Median" if method.gives == "set" else "Estimate")


def _words(index: pd.Index, units: Mapping[str, str], series: Iterable[Series]) -> AxisWords:
    cumulated = [one.variable for one in series if one.difference]
    return AxisWords(_period_word(_dates(index)) or "period", units, cumulated)


def _dates(index: pd.Index) -> pd.Index | None:
    """Rows keep the labels that the user gave them, which may be dates in any spelling."""
    if isinstance(index, pd.PeriodIndex):
        return index
    with warnings.catch_warnings(action="ignore"):  # The estimate has warned of odd labels.
        return ordered_table(pd.DataFrame({"value": 0.0}, index)).periods


def _period_word(dates: pd.Index | None) -> str:
    code = dates.freqstr.split("-")[0] if isinstance(dates, pd.PeriodIndex) else ""
    return _PERIOD_WORDS.get(code, "")
