"""The long-run estimators against textbook formulas, Mertens' remarks and published results."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import svar_core as sv
from tests import textbook

NAMES = ["long-run", "cev-nw", "cev-am", "lsf"]


@pytest.fixture(scope="module")
def economy():
    return sv.economy("rbc-cev", variance_ratio=0.345)


@pytest.fixture(scope="module", params=["sample", "population"])
def fits(request, economy):
    data = economy.simulate(180) if request.param == "sample" else economy
    return {name: sv.estimate(data, name, bandwidth=150) for name in NAMES}


def outer(frame):
    return frame.to_numpy() @ frame.to_numpy().T


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_impacts_equal_the_papers_formulas(n):
    values = textbook.random_var_sample(n, seed=n)
    _, ar, residuals = textbook.least_squares(values, 2)
    gap = np.eye(n) - ar.sum(axis=0)
    total = np.linalg.inv(gap)
    ma, _ = textbook.riccati_factorization(textbook.bartlett_autocovariances(residuals, 12))

    def impact(spectrum):
        return gap @ np.linalg.cholesky(spectrum)

    prewhitened = impact(total @ textbook.long_run_covariance(residuals, 12) @ total.T)
    expected = {
        "long-run": impact(total @ textbook.long_run_covariance(residuals, 0) @ total.T),
        "cev-nw": impact(textbook.long_run_covariance(values - values.mean(axis=0), 12)),
        "cev-am": prewhitened,
        "lsf": np.linalg.solve(np.eye(n) + ma.sum(axis=0), prewhitened),
    }
    for name in NAMES:
        fit = sv.estimate(values, name, lags=2, bandwidth=12, recursive=True)
        np.testing.assert_allclose(fit.impact, expected[name], atol=1e-6, err_msg=name)
        assert sv.estimate(values, name, lags=2).impact.shape == (n, 2 if n == 2 else 1)


@pytest.mark.parametrize("name", ["cev-nw", "cev-am"])
def test_remark_1_cev_shocks_are_a_rescaling_of_ols(economy, name):
    sample = economy.simulate(180)
    ols, cev = sv.estimate(sample), sv.estimate(sample, name, bandwidth=150)
    scale = ols.long_run.iloc[0, 0] / cev.long_run.iloc[0, 0]
    assert abs(scale - 1) > 0.05
    np.testing.assert_allclose(cev.shocks["technology"], scale * ols.shocks["technology"])


@pytest.mark.parametrize("name", ["cev-nw", "cev-am"])
def test_remark_2_cev_impacts_miss_the_residual_covariance(fits, name):
    covariance = fits["long-run"].innovation_covariance.to_numpy()
    np.testing.assert_allclose(outer(fits["long-run"].impact), covariance)
    assert np.abs(outer(fits[name].impact) - covariance).max() > 0.1 * covariance.max()


@pytest.mark.parametrize("name", ["cev-nw", "cev-am"])
def test_remark_3_cev_responses_miss_the_total_variance(fits, name):
    ols, cev = fits["long-run"].implied_variance, fits[name].implied_variance
    assert np.abs(np.diag(cev) / np.diag(ols) - 1).max() > 0.1


def test_remark_3_ols_matches_the_true_variance_in_population(economy):
    implied = sv.estimate(economy).implied_variance.to_numpy()
    np.testing.assert_allclose(implied.ravel(), economy.autocovariances(0).iloc[0])


def test_proposition_2_lsf_matches_the_residual_variance(fits):
    lsf = fits["lsf"]
    ma = np.concatenate([np.eye(2)[None], lsf.moving_average.to_numpy().reshape(150, 2, 2)])
    implied = np.einsum("kab,bc,kdc->ad", ma, outer(lsf.impact), ma)
    np.testing.assert_allclose(implied, fits["long-run"].innovation_covariance, atol=1e-7)


def test_responses_add_up_to_long_run_effects_and_implied_variance(fits):
    for fit in fits.values():
        responses = fit.irf(4000, levels=False).to_numpy().reshape(-1, 2, 2)
        np.testing.assert_allclose(responses.sum(axis=0), fit.long_run, atol=1e-8)
        np.testing.assert_allclose(
            np.einsum("has,hbs->ab", responses, responses), fit.implied_variance
        )
        assert fit.long_run.iloc[0, 0] > 0
        assert fit.long_run.iloc[0, 1] == pytest.approx(0, abs=1e-10)


def test_lsf_shocks_pass_through_the_moving_average(economy):
    fit = sv.estimate(economy.simulate(180), "lsf", bandwidth=20)
    innovations = fit.shocks.to_numpy() @ fit.impact.to_numpy().T
    rebuilt = innovations.copy()
    for lag, matrix in enumerate(fit.moving_average.to_numpy().reshape(20, 2, 2), start=1):
        rebuilt[lag:] += innovations[:-lag] @ matrix.T
    np.testing.assert_allclose(rebuilt, fit.residuals, atol=1e-10)


@pytest.mark.parametrize("name", ["cev-am", "lsf"])
@pytest.mark.parametrize("dof_adjust", [False, True])
def test_bandwidth_zero_is_the_standard_estimator(economy, name, dof_adjust):
    for data in (economy.simulate(180), economy):
        nested = sv.estimate(data, name, bandwidth=0, dof_adjust=dof_adjust)
        pd.testing.assert_frame_equal(nested.irf(), sv.estimate(data, dof_adjust=dof_adjust).irf())


def test_lsf_removes_truncation_bias_as_the_bandwidth_grows():
    economy = sv.economy("rbc-ckm")
    errors = [
        abs(sv.estimate(economy, "lsf", bandwidth=b).impact - economy.impact.to_numpy()).iloc[1, 0]
        for b in (10, 100, 3000)
    ]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.02


@given(
    name=st.sampled_from(NAMES),
    exponents=st.lists(st.integers(-8, 8), min_size=3, max_size=3),
    lags=st.sampled_from([2, "aic"]),
)
def test_a_change_of_units_rescales_that_series_alone(name, exponents, lags):
    values, units = textbook.random_var_sample(3), 10.0 ** np.array(exponents)
    plain, scaled = (sv.estimate(data, name, lags=lags) for data in (values, values * units))
    np.testing.assert_allclose(scaled.irf(8) / units, plain.irf(8), atol=1e-7)
    np.testing.assert_allclose(scaled.fevd(8), plain.fevd(8), atol=1e-7)
    np.testing.assert_allclose(scaled.shocks, plain.shocks, atol=1e-6)


def test_canada_matches_the_r_package_vars(shared_data):
    data = pd.read_csv(shared_data / "canada_vars.csv")[["e", "prod", "rw", "U"]]
    fit = sv.estimate(data, lags=2, dof_adjust=True, recursive=True)
    impact = [
        [-0.007644, -0.28470, 0.07374, -0.21234],
        [0.543663, 0.21658, -0.03379, -0.28652],
        [0.082112, 0.28588, 0.71874, 0.06162],
        [0.129451, 0.05668, -0.01039, 0.24111],
    ]
    long_run = [
        [104.37, 0, 0, 0],
        [45.35, 5.1971, 0, 0],
        [168.41, -2.1145, 10.72, 0],
        [-19.26, -0.4562, 1.41, 0.5331],
    ]
    # The file is rounded to four decimals, which moves the results by this much.
    np.testing.assert_allclose(fit.impact, impact, atol=3e-5, rtol=0)
    np.testing.assert_allclose(fit.long_run, long_run, atol=6e-3, rtol=0)


@pytest.mark.parametrize(
    ("labour", "published"), [("LPMHU", [-0.823320, 0.263596]), ("LHEM", [-0.841964, 0.643124])]
)
def test_galis_conditional_correlations(shared_data, labour, published):
    levels = sv.read_series(shared_data / "gali1999_rats.xlsx")
    logs = 100 * np.log(pd.DataFrame({"x": levels["GDPQ"] / levels[labour], "n": levels[labour]}))
    fit = sv.estimate(logs.diff().loc["1948Q2":], lags=4, cumulate=["x", "n"])
    responses = fit.irf(13, levels=False)
    x, n = responses["x"], responses["n"]
    correlations = (x * n).sum() / np.sqrt((x**2).sum() * (n**2).sum())
    np.testing.assert_allclose(correlations, published, atol=5e-7, rtol=0)
