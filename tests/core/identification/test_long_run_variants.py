"""Hours in other forms, and the experiment that supplies the true B(1)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import svar_core as sv

FAMILY = ("long-run", "cev-nw", "cev-am", "lsf")


@pytest.mark.parametrize("name", FAMILY)
@pytest.mark.parametrize(("form", "weight"), [("difference", 1.0), ("quasi-difference", 0.9)])
def test_hours_forms_equal_transforming_by_hand(name, form, weight):
    frame = sv.economy("rbc-ckm").simulate(200, seed=4)
    options = {"bandwidth": 20, "quasi_difference": weight}
    fit = sv.estimate(frame, name, hours=form, **options)
    by_hand = frame.assign(hours=frame["hours"] - weight * frame["hours"].shift()).dropna()
    changes = sv.estimate(by_hand, name, **options).irf(12)["hours"].to_numpy()
    undo = np.tril(weight ** np.subtract.outer(np.arange(13.0), np.arange(13.0)))
    assert_allclose(fit.irf(12)["hours"], undo @ changes, atol=1e-9)


@pytest.mark.parametrize("name", FAMILY)
def test_quasi_differences_run_from_levels_to_differences(name):
    def estimates(**options):
        return sv.monte_carlo("rbc-ckm", name, draws=20, **options).estimates(name)

    assert_allclose(estimates(hours="quasi-difference", quasi_difference=0), estimates())
    assert_allclose(
        estimates(hours="quasi-difference", quasi_difference=1), estimates(hours="difference")
    )


@pytest.mark.parametrize("name", ["long-run", "cev-am", "lsf"])
def test_many_lags_cure_a_quasi_difference_but_not_a_difference(name):
    economy = sv.economy("rbc-ckm")
    options = {"lags": 300, "bandwidth": 20, "quasi_difference": 0.9, "sample_size": 5000}
    quasi = sv.estimate(economy, name, hours="quasi-difference", **options)
    assert_allclose(
        quasi.irf(20)["hours", "technology"], economy.irf(20)["hours", "technology"], atol=1e-3
    )
    differenced = sv.estimate(economy, name, hours="difference", **options)
    assert abs((differenced.impact - economy.impact).loc["hours", "technology"]) > 0.05


def test_true_lag_sum_is_the_textbook_formula_with_the_infinite_var():
    economy = sv.economy("rbc-ckm")
    fit = sv.estimate(economy, "long-run", true_lag_sum=True)
    gap = np.eye(2) - economy.infinite_var(1000).sum().to_numpy().reshape(2, 2)
    spectrum = np.linalg.solve(gap, np.linalg.solve(gap, fit.innovation_covariance).T)
    assert_allclose(fit.impact, gap @ np.linalg.cholesky(spectrum), atol=1e-9)
    assert_allclose(fit.coefficients, sv.estimate(economy, "long-run").coefficients)


def test_true_lag_sum_removes_the_bias_and_most_of_the_spread():
    """Christiano, Eichenbaum and Vigfusson (2006), section 4."""
    told = sv.estimator("long-run", label="told", true_lag_sum=True)
    table = sv.monte_carlo("rbc-ckm", ["long-run", told], horizon=0).summary()
    hours = table.query("variable == 'hours'").set_index("estimator")
    assert abs(hours.loc["told", "bias"]) < 0.1 * hours.loc["long-run", "bias"]
    assert hours.loc["told", "sd"] < 0.5 * hours.loc["long-run", "sd"]


def test_true_lag_sum_is_refused_on_data():
    with pytest.raises(sv.OptionError, match="known only in an economy"):
        sv.estimate(sv.economy("rbc-cev").simulate(), "long-run", true_lag_sum=True)


@pytest.mark.parametrize(
    ("economy", "options"),
    [
        ("rbc-cev", {"hours": "difference"}),
        ("rbc-cev", {"variables": "productivity,hours,investment_share"}),
        ("toy-low-frequency", {}),
        ("toy-unit-root", {"hours": "difference"}),
    ],
)
def test_true_lag_sum_is_refused_where_it_is_infinite(economy, options):
    with pytest.raises(sv.OptionError, match=r"no finite B\(1\)"):
        sv.plan_monte_carlo(economy, "long-run", true_lag_sum=True, **options)
