"""Does a series have a unit root? Two tests with opposite null hypotheses."""

import warnings
from dataclasses import astuple, dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from svar_core.data.choices import quoted
from svar_core.data.frames import single_table
from svar_core.docstrings import documented
from svar_core.errors import DataError

_LEVEL = 0.05
_FEWEST = 20


@dataclass(frozen=True)
class UnitRootTest:
    variable: str
    adf: float
    adf_p: float
    adf_lags: int
    kpss: float
    kpss_p: float
    """Interpolated in a table that runs from 0.01 to 0.10, and held at those ends."""
    kpss_lags: int
    verdict: str
    """At 5%: "stationary", "unit root", "conflicting" or "inconclusive"."""
    reading: str


def unit_root_test(values: pd.Series, trend: bool = False) -> UnitRootTest:
    """Augmented Dickey-Fuller (lags by AIC) and KPSS (automatic bandwidth) tests.

    Both allow a constant, and with `trend` a linear trend.
    """
    frame = _consecutive(values)
    if frame.shape[1] > 1:
        raise DataError("unit_root_test takes one series. For a table, use unit_root_tests.")
    return _test(frame.iloc[:, 0], trend)


def _consecutive(data: Any) -> pd.DataFrame:
    table = single_table(data)
    table.check_consecutive()
    return table.by_period


def _test(values: pd.Series, trend: bool) -> UnitRootTest:
    from statsmodels.tsa.stattools import adfuller, kpss

    name = str(values.name)
    sample = _testable(values, trend)
    regression = "ct" if trend else "c"
    with warnings.catch_warnings():
        # KPSS warns whenever its statistic lies beyond the table, which the reading allows for.
        warnings.simplefilter("ignore")
        try:
            adf, adf_p, adf_lags, *_ = adfuller(sample, regression=regression, autolag="AIC")
            level, kpss_p, kpss_lags, *_ = kpss(sample, regression=regression, nlags="auto")
        except (ValueError, OverflowError) as error:
            raise DataError(f"{quoted(name)} is too regular to be tested.") from error
    around = " around a trend" if trend else ""
    verdict, reading = {
        (True, False): (
            "stationary",
            f"{name} looks stationary{around}: ADF rejects a unit root, and KPSS does not object.",
        ),
        (False, True): (
            "unit root",
            f"{name} looks non-stationary: KPSS rejects stationarity{around}, and ADF cannot "
            "reject a unit root.",
        ),
        (True, True): (
            "conflicting",
            f"The tests conflict on {name}: both reject, which suggests a break or a slow drift.",
        ),
        (False, False): (
            "inconclusive",
            f"The sample cannot tell whether {name} has a unit root: neither test rejects.",
        ),
    }[bool(adf_p < _LEVEL), bool(kpss_p < _LEVEL)]
    return UnitRootTest(
        name,
        *(float(adf), float(adf_p), int(adf_lags)),
        *(float(level), float(kpss_p), int(kpss_lags)),
        verdict,
        reading,
    )


@documented
def unit_root_tests(data: Any, trend: bool = False) -> pd.DataFrame:
    """The ADF and KPSS tests of each column.

    Parameters
    ----------
    trend
        Whether the tests allow for a linear trend.

    Returns
    -------
    pandas.DataFrame
        A row for each column, with the fields of `UnitRootTest`, a `reading` among them.

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    >>> readings = sv.unit_root_tests(data)["reading"]
    """
    rows = [astuple(_test(values, trend)) for _, values in _consecutive(data).items()]
    return pd.DataFrame(rows, columns=[f.name for f in fields(UnitRootTest)]).set_index("variable")


def _testable(values: pd.Series, trend: bool) -> np.ndarray:
    name = quoted(values.name)
    if not pd.api.types.is_numeric_dtype(values):
        raise DataError(f"{name} holds {values.dtype} values, not numbers. Leave it out.")
    numbers = values.to_numpy(float)
    present = np.flatnonzero(np.isfinite(numbers))
    if present.size < _FEWEST:
        raise DataError(f"{name} has {present.size} values; the tests need at least {_FEWEST}.")
    if (holes := np.flatnonzero(np.diff(present) > 1)).size:
        where = values.index[present[holes[0]] + 1]
        raise DataError(f"{name} has no value for {where}. Choose a sample without gaps.")
    sample = numbers[present]
    if np.ptp(np.diff(sample) if trend else sample) <= 1e-12 * np.abs(sample).max():
        raise DataError(f"{name} does not vary{' around its trend' * trend}: there is no test.")
    # Neither statistic depends on the units, and standard ones keep the regressions accurate.
    return (sample - sample.mean()) / sample.std()
