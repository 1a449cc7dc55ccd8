import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR

import svar_core as sv
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.processes import ObservedProcess
from svar_core.reduced_form.sources import Population, Sample
from svar_core.reduced_form.specification import VarSpec
from svar_core.series import Series
from tests import textbook


def sample_of(*draws):
    values = np.array(draws)
    series = tuple(Series(f"x{i}") for i in range(values.shape[2]))
    return Sample(series=series, periods=pd.RangeIndex(values.shape[1]), values=values)


def process_of(values):
    rows = np.array([len(values)])
    return ObservedProcess(rows, values[None].copy(), rows)


@given(
    n=st.integers(2, 6),
    lags=st.integers(1, 6),
    terms=st.sampled_from([("none", "n"), ("constant", "c"), ("trend", "ct")]),
    seed=st.integers(0, 1000),
)
def test_fit_equals_statsmodels(n, lags, terms, seed):
    values = textbook.random_var_sample(n, seed=seed)
    expected = VAR(values).fit(lags, trend=terms[1])
    for dof_adjust, covariance in ((False, expected.sigma_u_mle), (True, expected.sigma_u)):
        var = sample_of(values).var(VarSpec(lags, deterministic=terms[0], dof_adjust=dof_adjust))
        np.testing.assert_allclose(var.ar[0], expected.coefs, atol=1e-8)
        np.testing.assert_allclose(var.covariance[0], covariance, rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(var.residuals[0, lags:], expected.resid, atol=1e-8)
    np.testing.assert_allclose(var.responses(np.eye(n)[None], 9)[0], expected.ma_rep(9), atol=1e-8)
    np.testing.assert_allclose(var.long_run[0], expected.long_run_effects(), rtol=1e-6, atol=1e-7)
    if expected.is_stable():
        root = np.linalg.cholesky(var.covariance)
        np.testing.assert_allclose(
            var.variance(root)[0], expected.acf(lags)[0], rtol=1e-6, atol=1e-8
        )


def test_break_dummies_equal_exogenous_steps():
    values = textbook.random_var_sample(2)
    steps = (np.arange(150)[:, None] >= [40, 90]).astype(float)
    var = sample_of(values).var(VarSpec(2, breaks=("40", "90")))
    np.testing.assert_allclose(var.ar[0], VAR(values, exog=steps).fit(2).coefs, atol=1e-9)


def test_a_large_mean_costs_no_accuracy():
    values = textbook.random_var_sample(3)
    var = sample_of(values, values + 1e7).var(VarSpec(4))
    np.testing.assert_allclose(var.ar[1], var.ar[0], atol=1e-7)


@pytest.mark.parametrize(("criterion", "theirs"), [("aic", "aic"), ("bic", "bic"), ("hq", "hqic")])
def test_each_draw_gets_the_lags_that_statsmodels_chooses(criterion, theirs):
    noise = np.random.default_rng(1).normal(size=(12, 201, 2))
    draws = noise[:, 1:] + np.linspace(0.3, 0.95, 12)[:, None, None] * noise[:, :-1]
    var = sample_of(*draws).var(VarSpec(criterion, max_lags=7))
    expected = [1 + np.argmin(VAR(draw).select_order(7).ics[theirs][1:]) for draw in draws]
    assert var.lags.tolist() == expected
    assert len(set(expected)) > 1
    for draw, ar, lags in zip(draws, var.ar, expected, strict=True):
        np.testing.assert_allclose(ar[:lags], VAR(draw).fit(lags).coefs, atol=1e-9)
        assert not ar[lags:].any()
    np.testing.assert_allclose(var.generate(var.innovations), draws, atol=1e-9)


def test_a_singular_draw_fails_alone():
    good = textbook.random_var_sample(2)
    var = sample_of(good, good[:, [0, 0]] * [1, 3]).var(VarSpec(2))
    assert np.isfinite(var.ar).all(axis=(1, 2, 3)).tolist() == [True, False]
    assert var.stable.tolist() == [True, False]


@given(n=st.integers(1, 5), p=st.integers(1, 8), seed=st.integers(0, 1000))
def test_stability_agrees_with_eigenvalues_on_both_sides_of_one(n, p, seed):
    ar = np.random.default_rng(seed).normal(size=(p, n, n))
    radii = np.array([0.2, 0.99, 1 - 1e-6, 1 + 1e-6, 1.01, 5.0])
    scales = (radii / textbook.largest_root(ar))[:, None] ** np.arange(1, p + 1)
    assert is_stable(scales[:, :, None, None] * ar).tolist() == (radii < 1).tolist()


def test_a_unit_root_is_not_stable():
    assert not is_stable(np.eye(2)[None, None]).any()


@given(n=st.integers(1, 4), bandwidth=st.integers(0, 149))
def test_bartlett_estimates_equal_the_weighted_sum(n, bandwidth):
    values = textbook.random_var_sample(n)
    process, bandwidths = process_of(values), np.array([bandwidth])
    np.testing.assert_allclose(
        process.bartlett_autocovariances(bandwidths)[0],
        textbook.bartlett_autocovariances(values, bandwidth),
        atol=1e-10,
    )
    np.testing.assert_allclose(
        process.long_run_covariance(bandwidths)[0],
        textbook.long_run_covariance(values, bandwidth),
        atol=1e-9,
    )


@pytest.mark.parametrize("seed", range(5))
def test_automatic_bandwidth_follows_newey_and_west(seed):
    values = textbook.random_var_sample(2, rows=300, seed=seed)
    values -= values.mean(axis=0)
    summed = (values / values.std(axis=0)).sum(axis=1)
    pilot = int(4 * 3 ** (2 / 9))
    sigma = np.array([summed[j:] @ summed[: 300 - j] for j in range(pilot + 1)])
    ratio = 2 * np.arange(pilot + 1) @ sigma / (sigma[0] + 2 * sigma[1:].sum())
    expected = int(1.1447 * (ratio**2) ** (1 / 3) * 300 ** (1 / 3))
    assert process_of(values).bandwidths("auto").tolist() == [expected]


def test_population_var_is_the_limit_of_a_long_sample():
    economy = sv.economy("rbc-ckm")
    population = Population.of(economy, economy.series(), 180)
    sample = sample_of(economy.simulate(400_000).to_numpy())
    spec = VarSpec(3)
    np.testing.assert_allclose(sample.var(spec).ar, population.var(spec).ar, atol=0.012)
    np.testing.assert_allclose(sample.var(spec).covariance, population.var(spec).covariance, 0.01)


def test_population_residual_moments_equal_those_of_the_true_moving_average():
    economy = sv.economy("rbc-ckm")
    population = Population.of(economy, economy.series(), 180)
    ma = population.residual_moving_average(population.var(VarSpec(4)).ar[0], 1500)
    impact = economy.impact.to_numpy()
    expected = [
        np.einsum("jab,bc,jdc->ad", ma[lag:], impact @ impact.T, ma[: len(ma) - lag])
        for lag in range(10)
    ]
    actual = population.residuals(VarSpec(4)).autocovariances(9)[0]
    np.testing.assert_allclose(actual, expected, atol=1e-9)


def test_long_population_var_is_the_infinite_one():
    economy = sv.economy("rbc-ckm")
    fit = sv.estimate(economy, lags=300)
    np.testing.assert_allclose(fit.coefficients.iloc[:8], economy.infinite_var(8), atol=1e-6)
    np.testing.assert_allclose(fit.impact.iloc[:, 0], economy.impact["technology"], atol=1e-4)
