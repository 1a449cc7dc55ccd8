"""Mertens' experiment against a separate NumPy implementation's 1,000 to 3,000 draws."""

import numpy as np
import pytest

import svar_core as sv

NAMES = ["long-run", "cev-nw", "cev-am", "lsf"]


def study_at(ratio):
    economy = sv.economy("rbc-cev", variance_ratio=ratio)
    keep = ["variance_share", "implied_variance", "cumulated_ma"]
    return sv.monte_carlo(economy, NAMES, bandwidth=150, draws=4000, horizon=0, keep=keep)


@pytest.fixture(scope="module")
def study():
    return study_at(0.345)


def hours(study, statistic="response"):
    return study.summary(statistic).query("variable == 'hours'").set_index("estimator")


def test_population_var():
    fit = sv.estimate(sv.economy("rbc-cev", variance_ratio=0.345))
    expected = [[1.502, -0.191], [-0.178, 1.068]]
    assert fit.impact.loc["hours", "technology"] == pytest.approx(0.472, abs=5e-4)
    np.testing.assert_allclose(fit.true_moving_average_sum, expected, atol=5e-4)
    np.testing.assert_allclose(fit.true_moving_average(2000).sum(), np.ravel(expected), atol=5e-4)


def test_the_study_shows_the_true_cumulated_moving_average(study):
    table = study.summary("cumulated_ma").query("estimator == 'long-run' and lag == 200")
    ma = sv.estimate(study.economy).true_moving_average(200)
    np.testing.assert_allclose(table["truth"], ma.sum())
    np.testing.assert_allclose(table["median"], [1, 0, 0, 1])


def test_median_error_of_the_hours_impact(study):
    errors = 100 * hours(study).eval("median / truth - 1")
    np.testing.assert_allclose(errors, [61, -47, 13, 19], atol=10)


def test_median_error_with_equal_shock_variances():
    # The estimates' spread is about 260 points, so a median of 1,000 has a standard error of 10.
    errors = 100 * hours(study_at(1.0)).eval("median / truth - 1")
    np.testing.assert_allclose(errors, [192, -1, 103, 95], atol=20)


def test_implied_variance_of_hours(study):
    table = hours(study, "implied_variance")
    np.testing.assert_allclose(table["truth"], 17.05, atol=5e-3)
    np.testing.assert_allclose(table["median"][:3], [7.8, 2.2, 3.6], rtol=0.1)


def test_technologys_share_of_the_hours_innovation(study):
    table = hours(study, "variance_share")
    np.testing.assert_allclose(table["truth"], 0.074, atol=5e-4)
    np.testing.assert_allclose(table["median"], [0.24, 0.34, 0.46, 0.31], atol=0.04)


def test_ckm_mean_estimate():
    row = hours(sv.monte_carlo("rbc-ckm", draws=4000, horizon=0)).iloc[0]
    assert row["mean"] == pytest.approx(0.96, abs=3 * row["sd"] * np.sqrt(1 / 1000 + 1 / 4000))
