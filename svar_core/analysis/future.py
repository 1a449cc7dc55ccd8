"""The periods after a sample, and the values that a user gives for them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.data.row_labels import RowLabels
from svar_core.errors import OptionError, unknown_name
from svar_core.options import Number, one_or_several

Paths: TypeAlias = Mapping[str, Any] | pd.DataFrame
"""For each series: one number for all periods, a list from the first on, or values by period."""


def past_labels(labels: pd.Index, dates: pd.Index | None) -> pd.Index:
    """Dates, or else numbers: the rows' own if they count upwards."""
    if dates is not None:
        return dates
    counts = pd.api.types.is_integer_dtype(labels) and (np.diff(labels) == 1).all()
    return labels if counts else pd.RangeIndex(len(labels))


def periods_after(past: pd.Index, steps: int) -> pd.Index:
    """They keep the usual spacing. Days pass over the weekdays that the data never have."""
    ahead = np.arange(1, steps + 1)
    if isinstance(past, pd.DatetimeIndex):
        return past[-1] + pd.TimedeltaIndex(ahead * (past[1:] - past[:-1]).median())
    if not isinstance(past, pd.PeriodIndex):
        return pd.Index(past[-1] + ahead)
    step = int(np.median(np.diff(past.asi8)))
    ordinals = past.asi8[-1] + step * ahead
    if past.freqstr == "D" and step == 1:
        days = past.asi8[-1] + np.arange(1, 7 * steps + 1)
        ordinals = days[np.isin(days % 7, past.asi8 % 7)][:steps]
    return pd.PeriodIndex.from_ordinals(ordinals, freq=past.freq)


def read_paths(
    given: Paths | None, names: Sequence[str], periods: pd.Index, option: str, spare: bool = False
) -> Floats:
    """(periods, names), NaN where nothing is given. With `spare`, more may be given than fits."""
    if not isinstance(given, Mapping | pd.DataFrame | None):
        raise OptionError(
            f"{option} must be a dictionary or a table with a path for each series, such as "
            f"{{{names[0]!r}: [1.0, 1.5]}}.",
            option,
        )
    found, number = np.full((len(periods), len(names)), np.nan), _value(option)
    paths: Paths = {} if given is None else given
    for name, path in paths.items():
        if str(name) not in names:
            if spare:
                continue
            raise unknown_name("variable", name, names, option)
        for row, when, value in _rows(path, periods, option):
            if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
                continue
            if row is not None:
                found[row, names.index(str(name))] = number.check(value)
            elif not spare:
                raise OptionError(
                    f"The forecast runs from {periods[0]} to {periods[-1]}, and the path of "
                    f"{name} has a value for {when:.40}. Forecast further, or leave it out.",
                    option,
                )
    return found


def _value(option: str) -> Number:
    return Number(name=option, label="", explanation="", default=0.0)


def _rows(path: Any, periods: pd.Index, option: str) -> Iterable[tuple[int | None, str, Any]]:
    """Each value with its row, if it has one, and with its period in words."""
    unlabelled = isinstance(path, pd.Series) and path.index.equals(pd.RangeIndex(len(path)))
    if isinstance(path, Mapping | pd.Series) and not unlabelled:
        dated = not pd.api.types.is_integer_dtype(periods)
        labels = RowLabels(periods, periods if dated else None)
        rows = {str(period): row for row, period in enumerate(periods)}
        dates = [str(when).removesuffix(" 00:00:00") for when, _ in path.items()]
        named = zip(labels.labels(dates, option), dates, path.items(), strict=True)
        return [(rows.get(label), date, value) for label, date, (_, value) in named]
    values = one_or_several(path) * (1 if np.iterable(path) else len(periods))
    return [
        (row if row < len(periods) else None, f"step {row + 1}", value)
        for row, value in enumerate(values)
    ]
