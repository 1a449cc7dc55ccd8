import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR

import svar_core as sv
from svar_core.analysis import resampling
from svar_core.reduced_form.bias_correction import correct
from svar_core.reduced_form.posterior import Posterior
from svar_core.reduced_form.specification import VarSpec
from tests import textbook

HOURS = ("hours", "technology")


@pytest.fixture(scope="module")
def sample():
    return sv.economy("rbc-ckm").simulate(180)


@pytest.fixture(scope="module")
def fit(sample):
    return sv.estimate(sample, cumulate=["productivity"], dof_adjust=True)


@pytest.fixture(scope="module")
def bands(fit):
    return fit.bands(draws=2000, horizon=12)


def test_the_papers_bootstrap_agrees_with_a_textbook_loop(sample):
    bands = sv.estimate(sample).bands(draws=2000, horizon=0, band_divisor="estimate")
    values, generator = sample.to_numpy(), np.random.default_rng(0)
    constant, ar, residuals = textbook.least_squares(values, 4)
    paths = np.repeat(values[None], 2000, axis=0)
    for t in range(4, 180):
        paths[:, t] = constant + residuals[generator.integers(176, size=2000)]
        paths[:, t] += sum(paths[:, t - lag - 1] @ ar[lag].T for lag in range(4))
    impacts = []
    for path in paths:
        _, lags, errors = textbook.least_squares(path, 4)
        total = np.linalg.inv(np.eye(2) - lags.sum(axis=0))
        spectrum = total @ (errors.T @ errors / 176) @ total.T
        impacts.append(np.linalg.solve(total, np.linalg.cholesky(spectrum))[1, 0])
    assert stats.ks_2samp(impacts, bands.estimates()[(*HOURS, 0)]).pvalue > 0.001


def test_intervals_follow_their_definitions(fit, bands):
    draws, estimate = bands.estimates()["hours"]["technology"], fit.irf(12)[HOURS].to_numpy()
    low, high = np.quantile(draws, [0.16, 0.84], axis=0)
    reach = stats.norm.ppf(0.84) * draws.std().to_numpy()
    expected = {
        "percentile": (low, high),
        "hall": (2 * estimate - high, 2 * estimate - low),
        "sd": (estimate - reach, estimate + reach),
    }
    for kind, edges in expected.items():
        other = bands.at(level=0.68, interval=kind)
        np.testing.assert_allclose([other.lower[HOURS], other.upper[HOURS]], edges)
        direct = fit.bands(kind, level=0.68, draws=2000, horizon=12)
        pd.testing.assert_frame_equal(direct.summary(), other.summary())


def test_draws_are_sign_normalised_and_cumulated_before_quantiles(bands):
    growth = bands.estimates("series_response")["productivity"]["technology"]
    expected = growth.cumsum(axis=1).quantile(0.025)
    np.testing.assert_allclose(bands.lower["productivity", "technology"], expected)
    assert (bands.estimates("long_run")["productivity", "technology", np.inf] > 0).all()
    summed = bands.estimates()["hours"]["technology"].cumsum(axis=1).quantile(0.975)
    np.testing.assert_allclose(bands.edges("cumulated_response")[1][HOURS], summed)


def test_variance_share_bands_stay_between_zero_and_one(fit, bands):
    table = bands.at(interval="sd").summary("variance_share")
    assert table["lower"].min() == 0
    assert table["upper"].max() == 1
    np.testing.assert_allclose(table["estimate"], fit.fevd(12).unstack())


def test_unit_shocks_are_scaled_draw_by_draw(bands):
    lower, upper = bands.edges(unit="productivity")
    assert lower.loc[0, ("productivity", "technology")] == 1
    assert upper.loc[0, ("productivity", "technology")] == 1


@pytest.mark.parametrize("method", ["percentile", "kilian", "wild", "block", "posterior"])
def test_a_seed_fixes_the_bands_and_every_draw_differs(fit, method):
    first, again = (fit.bands(method, draws=600, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(first.summary(), again.summary(), check_exact=True)
    assert first.estimates()[(*HOURS, 0)].is_unique
    assert not first.lower.equals(fit.bands(method, draws=600, seed=2).lower)


@pytest.mark.parametrize(
    "name", [name for name, one in sv.ESTIMATORS.items() if one.gives == "model" and not one.beside]
)
def test_every_estimator_is_bootstrapped_from_its_own_model(name):
    economy = sv.economy("rbc-feve-guay")
    columns = ["productivity", *["consumption_share"] * (name == "two-step"), "hours"]
    data = economy.simulate(200, variables=columns)
    fit = sv.estimate(data, name, cumulate=["productivity"], bandwidth=20)
    model = fit.structural
    np.testing.assert_allclose(model.generate(model.innovations()), fit.source.values, atol=1e-7)
    for method in sv.BAND_METHODS.values():
        if method.obstacle(fit.estimator):
            with pytest.raises(sv.OptionError, match=f"Use '{sv.ESTIMATORS[name].usual_band}'"):
                fit.bands(method.name)
            continue
        bands = fit.bands(method.name, draws=100, level=0.9, horizon=16)
        for statistic in bands.statistics:
            table = bands.summary(statistic)
            assert np.isfinite(table[["estimate", "lower", "upper"]]).all().all()
            assert (table["lower"] <= table["upper"]).all()
        assert (bands.upper - bands.lower).loc[4, "hours"].min() > 0


def test_lsf_samples_carry_the_moving_average():
    noise = np.random.default_rng(0).normal(size=(3006, 2))
    fit = sv.estimate(noise[6:] + 0.8 * noise[:-6], "lsf", lags=1, bandwidth=40)
    bands = fit.bands(draws=100, horizon=6)
    assert bands.lower.iloc[6, 0] > 0.4


def test_posterior_moments_equal_their_closed_form():
    values = textbook.random_var_sample(2, rows=40)
    sample, ols = sv.estimate(values, lags=2).source, VAR(values).fit(2)
    draws = Posterior.of(sample, 50_000, lambda: [np.random.default_rng(1)]).var(VarSpec(2))
    mean_covariance = ols.resid.T @ ols.resid / (38 - 5 - 2 - 1)
    np.testing.assert_allclose(
        draws.covariance.mean(axis=0), mean_covariance, rtol=0.01, atol=0.005
    )
    expected_spread = stats.invwishart(38 - 5, ols.resid.T @ ols.resid).var()
    np.testing.assert_allclose(draws.covariance.var(axis=0), expected_spread, rtol=0.05)
    np.testing.assert_allclose(draws.ar.mean(axis=0), ols.coefs, atol=0.01)
    design = ols.endog_lagged
    expected = np.kron(np.linalg.inv(design.T @ design)[1:, 1:], mean_covariance)
    slopes = draws.ar.swapaxes(2, 3).reshape(50_000, -1)
    np.testing.assert_allclose(np.cov(slopes.T), expected, atol=0.02 * expected.max())


def test_kilian_removes_the_known_bias_of_an_autoregression():
    # Least squares with a constant is biased by -(1 + 3ρ)/T (Kendall 1954).
    values = np.random.default_rng(3).normal(size=100)
    for t in range(1, 100):
        values[t] += 0.7 * values[t - 1]
    fit = sv.estimate(values, "cholesky", lags=1)
    rho = fit.coefficients.iloc[0, 0]

    def mean_root(method):
        draws = fit.bands(method, draws=4000, horizon=1).estimates().to_numpy()
        return (draws[:, 1] / draws[:, 0]).mean()

    assert mean_root("percentile") == pytest.approx(rho - (1 + 3 * rho) / 100, abs=0.008)
    assert mean_root("kilian") == pytest.approx(rho + (1 + 3 * rho) / 100, abs=0.012)


def test_the_correction_shrinks_to_stay_stable_and_skips_explosive_vars():
    corrected = correct(np.reshape([0.5, 0.98, 1.01], (3, 1, 1, 1)), np.full((3, 1, 1, 1), -0.05))
    low, near, explosive = corrected.ravel()
    assert (low, explosive) == pytest.approx((0.55, 1.01))
    assert 0.995 < near < 1


def test_wild_keeps_volatility_in_place_and_blocks_keep_runs():
    generator = np.random.default_rng(0)
    errors = np.arange(1.0, 61)[:, None]
    squares = resampling.wild(errors, 20_000, generator) ** 2
    np.testing.assert_allclose(squares.mean(axis=0), errors**2, rtol=0.04)
    runs = resampling.moving_blocks(errors, 5000, generator, 5).reshape(5000, 12, 5)
    assert (np.ptp(runs, axis=2) == 0).all()
    assert abs(runs.mean()) < 0.3


def test_dropped_draws_are_counted():
    fit = sv.estimate(sv.economy("rbc-cev").simulate(180))
    bands = fit.bands("posterior")
    assert bands.dropped[bands.method.name] > 0
    assert len(bands.estimates()) == 1000 - bands.dropped.sum()
    assert f"{bands.dropped.sum()} dropped" in repr(bands)


def test_mostly_explosive_draws_are_refused():
    walks = np.random.default_rng(2).normal(size=(40, 4)).cumsum(axis=0)
    fit = sv.estimate(walks, lags=6)
    with pytest.raises(sv.EstimationError, match=r"draws were explosive.*unit root"):
        fit.bands("posterior")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"draws": 39}, "too few for a 95% band.*at least 40"),
        ({"draws": 100, "level": 0.99}, "at least 200"),
        ({"level": 95}, "above 0 and below 1"),
        ({"method": "percentil"}, "Did you mean 'percentile'"),
        ({"method": "block", "block_length": 170}, "at most 45"),
    ],
)
def test_bad_arguments_are_named(fit, arguments, message):
    with pytest.raises(sv.OptionError, match=message):
        fit.bands(**arguments)


@pytest.mark.parametrize(("rows", "length"), [(12, 4), (13, 3), (9, 2)])
def test_every_block_is_drawn_equally_often_the_last_included(rows, length):
    errors = np.arange(float(rows))[:, None]
    drawn = resampling.moving_blocks(errors, 10_000, np.random.default_rng(0), length)
    # A block's first error is the number of its first row, less the mean of those numbers.
    starts, counts = np.unique(drawn[:, ::length], return_counts=True)
    blocks = rows - length + 1
    np.testing.assert_allclose(starts, np.arange(blocks) - (blocks - 1) / 2, atol=1e-12)
    np.testing.assert_allclose(counts / counts.sum(), 1 / blocks, rtol=0.08)


def test_every_row_is_drawn_and_every_block_of_draws_is_used():
    drawn = resampling.independent_rows(np.arange(7.0)[:, None], 100, np.random.default_rng(0))
    assert set(drawn.ravel()) == set(range(7))
    fit = sv.estimate(np.random.default_rng(0).standard_normal((80, 2)), "cholesky", lags=1)
    for draws in (250, 251, 600):
        assert len(fit.bands(draws=draws, horizon=0).estimates().drop_duplicates()) == draws
