"""A user's table, checked once and turned into a batch of one."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from svar_core.errors import DataError, OptionError, unknown_name
from svar_core.options import Number
from svar_core.reduced_form.history import History, Offer
from svar_core.reduced_form.sources import Sample
from svar_core.series import DIFFERENCE, LEVEL, Series

Cumulate = str | Iterable[str] | Mapping[str, float]
"""The columns that are differences, or for each the α of its quasi-difference x_t - α x_{t-1}."""

_WEIGHT = Number(
    name="cumulate", label="", explanation="", default=DIFFERENCE, minimum=0, maximum=1
)
# Squares of values outside this range, and the products of those, leave double precision.
_SMALLEST_SCALE, _LARGEST_SCALE = 1e-30, 1e30


def offer_of(frame: pd.DataFrame, cumulate: Cumulate) -> Offer:
    if isinstance(cumulate, str):
        cumulate = [cumulate]
    if not isinstance(cumulate, Iterable):
        raise OptionError("cumulate must list the columns that are differences.", "cumulate")
    pairs = cumulate if isinstance(cumulate, Mapping) else dict.fromkeys(cumulate, DIFFERENCE)
    weights = {str(name): _WEIGHT.check(weight) for name, weight in pairs.items()}
    for name in weights:
        if name not in frame.columns:
            raise unknown_name("column to cumulate", name, frame.columns, "cumulate")
    series = tuple(Series(name, weights.get(name, LEVEL)) for name in frame.columns)
    return Offer(series, tuple(frame.columns))


def sample_of(frame: pd.DataFrame, offer: Offer, series: tuple[Series, ...]) -> Sample:
    """These series of the frame. Columns that are not used may hold anything."""
    used = tuple(offer.observed(one.variable) for one in series)
    values = np.column_stack([_numbers(frame[one.variable]) for one in used])
    periods = frame.index.copy(deep=True)  # The user may yet rename theirs in place.
    return History(Offer(used, offer.usual), values[None], periods).sample(series)


def check_independent(sample: Sample) -> None:
    """Refuse a constant series, or one that the others determine."""
    values = sample.values[0]
    names = [str(one) for one in sample.series]
    spread, size = values.std(axis=0), np.abs(values).max(axis=0)
    for name, one_spread, one_size in zip(names, spread, size, strict=True):
        if one_spread <= 1e-13 * one_size:
            raise DataError(f"Column {name!r} is constant, so it has no shocks. Leave it out.")
    standard = (values - values.mean(axis=0)) / spread
    for column in range(1, len(names)):
        slopes = np.linalg.lstsq(standard[:, :column], standard[:, column], rcond=None)[0]
        if (standard[:, column] - standard[:, :column] @ slopes).std() < 1e-6:
            others = ", ".join(repr(names[i]) for i in np.flatnonzero(np.abs(slopes) > 1e-5))
            raise DataError(
                f"Column {names[column]!r} is collinear with {others}. Leave one of them out."
            )


def _numbers(column: pd.Series) -> np.ndarray:
    name = column.name
    if column.dtype.kind in "mMc" or isinstance(column.dtype, pd.PeriodDtype):
        raise DataError(
            f"Column {name!r} holds {column.dtype} values, not real numbers. Leave it out."
        )
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        cell, row = column.iloc[bad[0]], column.index[bad[0]]
        fault = "a missing value" if pd.isna(cell) is True else f"{str(cell)!r:.40}, not a number,"
        more = f" ({bad.size} such rows in all)" if bad.size > 1 else ""
        raise DataError(
            f"Column {name!r} has {fault} in row {row}{more}. Correct it or shorten the sample."
        )
    size = np.abs(values).max()
    if size > _LARGEST_SCALE or 0 < size < _SMALLEST_SCALE:
        raise DataError(f"Column {name!r} has values of size {size:.0e}. Change its units.")
    return values
