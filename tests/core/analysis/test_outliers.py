"""Outlying periods are named, and leaving them out gives back the estimate without them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import svar_core as sv

FORMULAS = [
    sv.Formula("productivity", "OPHNFB", log=True, difference=1),
    sv.Formula("hours", "HOANBS", over="CNP16OV", log=True),
]


def us(end, name="long-run", **options):
    chosen = sv.estimator(name, "it", **options)
    recipe = sv.Recipe(FORMULAS, end=end)
    return sv.analyse(sv.Analysis(sv.us_data(), recipe, chosen, bands="none"))


def test_the_pandemic_is_named_and_leaving_it_out_restores_the_estimate():
    before, whole = us("2019Q4"), us("2026Q1")
    assert before.checks["it"].outliers.passed
    outliers = whole.checks["it"].outliers
    assert outliers.periods == ("2020Q2", "2020Q3")
    assert whole.outliers["period"].tolist() == ["2020Q2", "2020Q3"]
    assert "look" in whole.diagnostics["verdict"].tolist()
    assert f"it: {outliers.reading}" in whole.notes
    assert outliers.reading in us("2026Q1", "local-projection").fits["it"].notes
    without = us("2026Q1", exclude=outliers.exclude)
    impacts = [one.fits["it"].impact.loc["hours"].iloc[1] for one in (before, whole, without)]
    assert_allclose(impacts, [0.58, 1.18, 0.56], atol=0.005)
    assert without.fits["it"].shocks.abs().max().max() < 4
    assert without.checks["it"].outliers.passed
    assert "Without 2020Q2 to 2020Q3" in without.fits["it"].notes[0]


def simulated(seed, size=200, n=2, pushes=()):
    errors = np.random.default_rng(seed).standard_normal((size, n))
    errors[list(pushes), 0] += 12
    for t in range(1, size):
        errors[t] += 0.8 * errors[t - 1]
    return pd.DataFrame(errors)


def found(frame, **options):
    outliers = sv.estimate(frame, "cholesky", **{"lags": 2} | options).diagnostics().outliers
    return [int(one) for one in outliers.periods]


def test_outliers_do_not_hide_each_other():
    pushes = [20, 21, 22, 45, 60, 77, 90]
    frame = simulated(0, 100, pushes=pushes)
    assert sv.estimate(frame, "cholesky", lags=2).shocks.abs().max().max() < 4.5
    assert found(frame) == pushes


@pytest.mark.parametrize("error", [15, 1e5])
@pytest.mark.parametrize("options", [{}, {"lags": 12}, {"prior": "minnesota"}])
def test_a_wrong_number_is_named_without_the_periods_after_it(error, options):
    frame = simulated(1, 300, n=6)
    frame.iloc[150, 2] += error
    assert found(frame, **options) == [150]


def test_the_size_is_the_externally_studentised_residual():
    frame = simulated(2, n=1, pushes=[199])
    values = frame.to_numpy()[:, 0]
    ols = sm.OLS(values[1:], sm.add_constant(values[:-1])).fit()
    table = sv.estimate(frame, "cholesky", lags=1).diagnostics().outliers.table
    assert_allclose(table[["size", "p_value"]].iloc[0], ols.outlier_test()[-1, [0, 2]])


def test_normal_data_and_periods_with_a_dummy_raise_no_alarm():
    assert not any(found(simulated(seed, 60, n=3)) for seed in range(8))
    frame = simulated(3, pushes=[80]).assign(strike=np.arange(200) == 80)
    assert found(frame, exogenous="strike") == []


def test_a_handful_of_rows_is_not_called_clean():
    outliers = sv.estimate(simulated(0, 12), "cholesky", lags=1).diagnostics().outliers
    assert outliers.reading == "11 residuals are too few to tell an outlier."


def test_the_offer_keeps_what_is_out_already():
    fit = sv.estimate(simulated(4, pushes=[50, 120]), "cholesky", lags=2, exclude="49..50")
    assert fit.diagnostics().outliers.exclude == ("49..50", "120")
