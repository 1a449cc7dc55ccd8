import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import svar_core as sv
from svar_core.reduced_form.minnesota import fit_minnesota
from tests import textbook


def walks(rows, variables, seed=0):
    return 5 + np.random.default_rng(seed).normal(size=(rows, variables)).cumsum(axis=0)


def bayesian(data, scheme="cholesky", **options):
    return sv.estimate(data, scheme, prior="minnesota", **options)


def textbook_posterior(values, p, tightness):
    """Coefficients, their covariance, the scale of Ω and the log marginal likelihood."""
    periods, n = values.shape
    y = values[p:]
    x = np.hstack([np.ones((len(y), 1)), *(values[p - lag : -lag] for lag in range(1, p + 1))])
    psi = [np.polyfit(one[:-1], one[1:], 1, full=True)[1][0] / (len(y) - 3) for one in y.T]
    variances = np.r_[
        1e7, [tightness**2 / (lag**2 * one) for lag in range(1, p + 1) for one in psi]
    ]
    mean = np.eye(1 + n * p, n, -1)
    spread = np.linalg.inv(x.T @ x + np.diag(1 / variances))
    slopes = spread @ (x.T @ y + mean / variances[:, None])
    errors, moved = y - x @ slopes, slopes - mean
    scale = np.diag(psi) + errors.T @ errors + moved.T @ (moved / variances[:, None])
    before, after = n + 2, n + 2 + periods - p
    likelihood = (
        special.multigammaln(after / 2, n)
        - special.multigammaln(before / 2, n)
        - n * len(y) / 2 * np.log(np.pi)
        + n / 2 * (np.linalg.slogdet(spread)[1] - np.log(variances).sum())
        + before / 2 * np.log(psi).sum()
        - after / 2 * np.linalg.slogdet(scale)[1]
    )
    return slopes, spread, scale, likelihood


def test_the_posterior_equals_its_closed_form():
    values = walks(60, 3)
    slopes, spread, scale, likelihood = textbook_posterior(values, 2, 0.3)
    fit = bayesian(values, lags=2, tightness=0.3, dummy_priors=False)
    ar = slopes[1:].reshape(2, 3, 3).swapaxes(1, 2)
    np.testing.assert_allclose(fit.coefficients, ar.reshape(2, -1), atol=1e-9)
    np.testing.assert_allclose(fit.innovation_covariance, scale / (58 + 5 - 3 - 1))
    assert fit.log_marginal_likelihood == pytest.approx(likelihood)
    bands = fit.bands(draws=5000, horizon=0)
    assert bands.method.name == "posterior"
    first_variance = stats.invgamma((58 + 5 - 2) / 2, scale=scale[0, 0] / 2)
    assert stats.kstest(bands.estimates().iloc[:, 0] ** 2, first_variance.cdf).pvalue > 0.001
    drawn = fit.plan_bands().replicas.block(0).form.ar[:, 0, 0, 0]
    assert drawn.std() == pytest.approx(np.sqrt(spread[1, 1] * first_variance.mean()), rel=0.15)


def test_the_tightness_is_the_posterior_mode():
    values = textbook.random_var_sample(2, rows=80)
    hyperprior = stats.gamma(1.64038820320, scale=0.31231056256)
    assert hyperprior.std() == pytest.approx(0.4)
    best = optimize.minimize_scalar(
        lambda x: -textbook_posterior(values, 3, x)[3] - hyperprior.logpdf(x), bounds=(0.01, 5)
    )
    chosen = bayesian(values, lags=3, dummy_priors=False).hyperparameters
    assert chosen.to_dict() == {"tightness": pytest.approx(best.x, rel=1e-3)}


@pytest.mark.parametrize("size", ["small", "medium"])
@pytest.mark.parametrize("priors", ["lambda", "three"])
def test_the_modes_of_giannone_lenza_and_primiceri(shared_data, size, priors):
    folder = shared_data.with_name("classics")
    cases = json.loads((folder / "references.json").read_text("utf-8"))["cases"]
    (case,) = (one for one in cases if one["id"] == f"glp_{size}_{priors}")
    spec, known = case["spec"], case["values"]
    data = pd.read_csv(folder / case["data"], index_col=0)[spec["variables"]]
    fit = bayesian(data, lags=spec["lags"], dummy_priors=spec["dummies"])
    modes = [known[name] for name in ("lambda", "mu", "delta") if name in known]
    np.testing.assert_allclose(fit.hyperparameters, modes, rtol=1e-3)
    assert fit.log_marginal_likelihood == pytest.approx(known["log_marginal_likelihood"], abs=2e-3)
    own_lags = fit.coefficients.loc[1].unstack().loc[spec["variables"], spec["variables"]]
    np.testing.assert_allclose(np.diag(own_lags), known["own_first_lag_mean"], rtol=1e-4)
    np.testing.assert_allclose(np.diag(fit.innovation_covariance) ** 0.5, known["error_sd"], 1e-4)


def test_the_extremes_are_the_prior_and_least_squares():
    data = pd.DataFrame(walks(80, 3), columns=["a", "b", "c"])
    tight = bayesian(data, lags=2, tightness=1e-4, cumulate=["b"], white_noise=["c"])
    np.testing.assert_allclose(tight.coefficients, [[1] + [0] * 8, [0] * 9], atol=1e-3)
    loose = bayesian(data, lags=2, tightness=1e4, dummy_priors=False)
    flat = sv.estimate(data, "cholesky", lags=2)
    np.testing.assert_allclose(loose.coefficients, flat.coefficients, atol=1e-5)


def test_units_rescale_only_their_own_series():
    values = walks(70, 2)
    usual, scaled = (bayesian(values * [1, factor]) for factor in (1, 1000))
    np.testing.assert_allclose(scaled.hyperparameters, usual.hyperparameters, rtol=1e-5)
    np.testing.assert_allclose(scaled.irf(8), usual.irf(8) * [1, 1, 1000, 1000], rtol=1e-4)


def test_a_batch_is_fitted_as_its_draws_are_and_a_failure_stays_apart():
    values = np.stack([walks(50, 2, seed) for seed in range(4)])
    values[2] = 1.0
    design = np.ones((50, 1)), 2, np.array([True, True]), "auto", True
    with np.errstate(all="ignore"):
        together = fit_minnesota(values, *design)
    assert np.isnan(together.covariance[2]).all()
    for draw in (0, 1, 3):
        np.testing.assert_allclose(together.ar[draw], fit_minnesota(values[[draw]], *design).ar[0])


def test_twenty_variables_with_twelve_lags_fit_in_fewer_rows_than_coefficients():
    values = walks(200, 20)
    fit = bayesian(values, lags=12, dummy_priors=False)
    likelihood = textbook_posterior(values, 12, fit.hyperparameters["tightness"])[3]
    assert fit.log_marginal_likelihood == pytest.approx(likelihood)
    fit = bayesian(values, lags=12)
    assert np.isfinite(fit.bands(draws=40, horizon=6).summary()["lower"]).all()
    assert len(fit.diagnostics().summary()) >= 3


@pytest.mark.parametrize("scheme", ["long-run", "lsf", "max-share", "two-step"])
def test_any_scheme_on_a_var_takes_the_prior(scheme):
    estimators = [sv.estimator(scheme, "flat"), sv.estimator(scheme, "prior", prior="minnesota")]
    table = sv.monte_carlo("rbc-feve-guay", estimators, draws=40, lags=8, horizon=8).summary()
    at = table.query("variable == 'productivity' and horizon == 8").set_index("estimator")
    assert at.loc["prior", "sd"] < at.loc["flat", "sd"]
    assert at.loc["prior", "population"] == at.loc["flat", "population"]


def test_what_does_not_go_with_a_prior_is_said():
    values = walks(60, 2)
    with pytest.raises(sv.OptionError, match="generous number"):
        bayesian(values, lags="aic")
    with pytest.raises(sv.OptionError, match="Unknown variable 'z'"):
        bayesian(values, white_noise=["z"])
    with pytest.raises(sv.OptionError, match="too few"):
        bayesian(values[:10], lags=4)
    with pytest.raises(sv.OptionError, match="Use 'posterior'"):
        bayesian(values).bands("kilian")
    with pytest.raises(sv.EstimationError, match="no prior"):
        _ = sv.estimate(values, "cholesky").hyperparameters
    assert "a second time" in bayesian(values).bands("percentile", draws=40).notes[0]
