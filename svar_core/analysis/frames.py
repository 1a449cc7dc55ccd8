"""A user's table, checked once and turned into a batch of one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from svar_core.arrays import Bools
from svar_core.data import Prepared
from svar_core.errors import DataError, OptionError, unknown_name
from svar_core.options import Number
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import History, Offer
from svar_core.reduced_form.sources import Sample
from svar_core.reduced_form.specification import VarSpec, first_redundant
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.series import DIFFERENCE, LEVEL, Series

Cumulate = str | Iterable[str] | Mapping[str, float]
"""The columns that are differences, or for each the α of its quasi-difference x_t - α x_{t-1}."""

_WEIGHT = Number(
    name="cumulate", label="", explanation="", default=DIFFERENCE, minimum=0, maximum=1
)
# Squares of values outside this range, and the products of those, leave double precision.
_SMALLEST_SCALE, _LARGEST_SCALE = 1e-30, 1e30
_FEWEST_IN_COMMON = 10


def offer_of(frame: pd.DataFrame, cumulate: Cumulate, aside: Sequence[str] = ()) -> Offer:
    """The columns `aside` are used only where they are named."""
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
    usual = tuple(name for name in frame.columns if name not in aside)
    partial = frame.columns[frame.iloc[[0, -1]].isna().any().to_numpy()]
    return Offer(series, usual, partial=tuple(partial))


def offer_of_prepared(data: Prepared) -> Offer:
    return offer_of(pd.concat([data.frame, data.beside], axis=1), data.cumulate, list(data.beside))


def sample_of(frame: pd.DataFrame, offer: Offer, series: tuple[Series, ...]) -> Sample:
    """These series of the frame. Columns that are not used may hold anything."""
    used = tuple(offer.observed(one.variable) for one in series)
    values = np.column_stack([_numbers(frame[one.variable]) for one in used])
    periods = frame.index.copy(deep=True)  # The user may yet rename theirs in place.
    return History(Offer(used, offer.usual), values[None], periods).sample(series)


def with_columns_beside(
    sample: Sample, frame: pd.DataFrame, beside: tuple[Beside, ...], spec: VarSpec
) -> Sample:
    """The sample with these columns, which must vary in the periods that its lags leave."""
    if not beside:
        return sample
    rows = frame.iloc[-len(sample.periods) :]
    columns, kept = [], replace(spec, lags=0).used(sample.periods)
    for one in beside:
        try:
            columns.append(_partly_observed(rows[one.name], kept, spec.used(sample.periods)))
        except DataError as error:
            raise OptionError(str(error), one.option) from None
    return sample.with_beside(beside, beside_values=np.column_stack(columns)[None])


def with_exogenous(sample: Sample, frame: pd.DataFrame, spec: VarSpec) -> Sample:
    """The sample with its exogenous series, which may be empty in rows that have no residual."""
    if not spec.exogenous:
        return sample
    rows, found = frame.iloc[-len(sample.periods) :], {}
    needed = (replace(spec, lags=1) if isinstance(spec.lags, str) else spec).used(sample.periods)
    for name in spec.exogenous:
        seen = needed | rows[name].notna().to_numpy()
        values = np.full(len(rows), np.nan)
        try:
            values[seen] = _numbers(rows[name][seen])
        except DataError as error:
            raise OptionError(str(error), EXOGENOUS.name) from None
        found[name] = pd.Series(values).bfill().ffill().to_numpy()
    if redundant := first_redundant(spec.terms(sample.periods, found), spec.used(sample.periods)):
        raise OptionError(
            f"In the periods that the VAR explains, {redundant!r:.60} is zero or follows from the "
            "constant and the other terms, so its effect cannot be told. Leave it out.",
            EXOGENOUS.name,
        )
    return replace(sample, exogenous=found)


def _partly_observed(column: pd.Series, kept: Bools, used: Bools) -> np.ndarray:
    """Of the rows, those `kept` are not left out, and those `used` have a residual."""
    seen, values = column.notna().to_numpy(), np.full(len(column), np.nan)
    if (count := int(seen[used].sum())) < min(_FEWEST_IN_COMMON, max(used.sum(), 1)):
        shared = f"only {count} period{'s' * (count > 1)}" if count else "no period"
        raise DataError(
            f"{column.name!r} shares {shared} with the variables"
            f"{', once their lags are taken' * bool(seen[~used].any())}. At least "
            f"{_FEWEST_IN_COMMON} are needed: check its dates, or choose another series."
        )
    span = slice(seen.argmax(), len(seen) - seen[::-1].argmax())
    if not (known := (seen | ~kept)[span]).all():
        raise DataError(
            f"{column.name!r} is empty in row {column.index[span][known.argmin()]}, between "
            "periods that it covers. It may be empty only at its ends: write 0 where nothing "
            "happened."
        )
    values[span] = 0.0
    values[seen] = _numbers(column[seen])
    if values[seen & used].std() <= 1e-13 * np.abs(values[seen & used]).max():
        raise DataError(
            f"{column.name!r} is constant in the periods that it shares with the variables, so it "
            "says nothing of any shock. Choose another series."
        )
    return values


def check_independent(sample: Sample, spec: VarSpec | None = None) -> None:
    """Refuse a constant series, or one that the others determine."""
    kept = replace(spec or VarSpec(), lags=0).used(sample.periods)
    varying = {name: one for name, one in sample.exogenous.items() if np.ptp(one[kept])}
    values = np.column_stack([*varying.values(), sample.values[0]])[kept]
    names = [*varying, *map(str, sample.series)]
    spread, size = values.std(axis=0), np.abs(values).max(axis=0)
    for name, one_spread, one_size in zip(names, spread, size, strict=True):
        if one_spread <= 1e-13 * one_size:
            raise DataError(f"Column {name!r} is constant, so it has no shocks. Leave it out.")
    standard = (values - values.mean(axis=0)) / spread
    for column in range(max(len(varying), 1), len(names)):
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
