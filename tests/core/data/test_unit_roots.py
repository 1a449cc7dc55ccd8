import numpy as np
import pandas as pd
import pytest

from svar_core import DataError
from svar_core.data import unit_root_test, unit_root_tests

NOISE = pd.Series(np.random.default_rng(0).normal(size=400), name="x")


def test_noise_is_stationary_and_its_sum_is_not():
    table = unit_root_tests(pd.DataFrame({"noise": NOISE, "walk": NOISE.cumsum()}))
    assert table["verdict"].tolist() == ["stationary", "unit root"]
    assert table.loc["walk", "reading"].startswith("walk looks non-stationary")


def test_a_trend_can_be_allowed_for():
    trending = (NOISE + 0.1 * np.arange(400)).rename("x")
    assert unit_root_test(trending).verdict == "unit root"
    assert unit_root_test(trending, trend=True).verdict == "stationary"


def test_the_statistics_are_the_textbook_ones():
    level = 1e6 + 50 * NOISE.cumsum().to_numpy()
    test = unit_root_test(pd.Series(level))
    change, lags = np.diff(level), test.adf_lags
    lagged = [change[lags - k : -k] for k in range(1, lags + 1)]
    x = np.column_stack([level[lags:-1] - 1e6, np.ones(399 - lags), *lagged])
    slopes, (squares,), *_ = np.linalg.lstsq(x, change[lags:])
    error = np.sqrt(squares / (len(x) - x.shape[1]) * np.linalg.inv(x.T @ x)[0, 0])
    assert test.adf == pytest.approx(slopes[0] / error)

    e, b = level - level.mean(), test.kpss_lags
    long_run = e @ e + 2 * sum((1 - k / (b + 1)) * e[k:] @ e[:-k] for k in range(1, b + 1))
    assert test.kpss == pytest.approx((e.cumsum() ** 2).sum() / (400 * long_run))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (NOISE[:10], "at least 20"),
        (NOISE * 0, "does not vary"),
        (NOISE.drop(7).reindex(NOISE.index), "for 7"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(DataError, match=message):
        unit_root_test(values)
