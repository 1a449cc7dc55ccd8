"""Hannan and Rissanen's estimator against the paper's own formula, the truth and Table 2."""

import numpy as np
import pytest
from scipy import signal

import svar_core as sv
from tests.core.identification import moving_average_checks as checks
from tests.core.identification.moving_average_checks import first_responses, lagged, regression

ECONOMY = sv.economy("rbc-km-ckm")
DATA = ECONOMY.simulate(180, seed=2)


def textbook(y, p, q, long_lags, horizon):
    """Generalised least squares with an explicit restriction matrix, as in appendix C."""
    periods, n = y.shape
    rows = np.arange(long_lags, periods)
    u = np.zeros_like(y)
    u[rows] = regression(y[rows], lagged(y, range(1, long_lags + 1), rows))[1]
    weight = np.linalg.inv(u.T @ u)
    rows = rows[max(p, q) :]
    X = np.vstack(
        [np.ones(len(rows)), lagged(y, range(1, p + 1), rows).T, lagged(u, range(1, q + 1), rows).T]
    )
    free = n * (1 + n * p)
    R = np.zeros((free + q * n * n, free + q))
    R[:free, :free] = np.eye(free)
    R[free:, free:] = np.kron(np.eye(q), np.eye(n).reshape(-1, 1))
    gamma = np.linalg.solve(
        R.T @ np.kron(X @ X.T, weight) @ R, R.T @ np.kron(X, weight) @ y[rows].ravel()
    )
    slopes = (R @ gamma).reshape(-1, n)
    residuals = y[rows] - X.T @ slopes
    ar, ma = np.split(slopes[1:].reshape(-1, n, n).swapaxes(1, 2), [p])
    wold = [np.eye(n)]
    for h in range(1, horizon + 1):
        echo = sum(ar[i] @ wold[h - 1 - i] for i in range(min(h, p)))
        wold.append(echo + (ma[h - 1] if h <= q else 0))
    total = np.linalg.solve(np.eye(n) - ar.sum(axis=0), np.eye(n) + ma.sum(axis=0))
    return checks.long_run_responses(wold, total, residuals.T @ residuals / len(rows))


@pytest.mark.parametrize(
    ("data", "options", "orders"),
    [
        (DATA, {}, (2, 1, 7)),
        (DATA, {"ar_order": 1, "ma_order": 3, "long_lags": 5}, (1, 3, 5)),
        (sv.economy("rbc-ckm-3").simulate(400), {"ar_order": 3, "ma_order": 2}, (3, 2, 10)),
    ],
)
def test_equals_the_papers_formula(data, options, orders):
    found = first_responses(sv.estimate(data, "varma", **options), 12)
    np.testing.assert_allclose(found, textbook(data.to_numpy(), *orders, 12), atol=1e-8)


@pytest.mark.parametrize("name", ["rbc-km-kp", "rbc-km-ckm"])
def test_is_exact_in_population_with_a_long_enough_first_var(name):
    economy = sv.economy(name)
    fit = sv.estimate(economy, "varma", long_lags=200)
    np.testing.assert_allclose(first_responses(fit, 40), first_responses(economy, 40), atol=1e-5)
    root = economy.invertibility().largest_eigenvalue
    np.testing.assert_allclose(fit.structural.form.ma[0, 0], -root * np.eye(2), atol=1e-5)


def test_approaches_the_truth_in_a_very_long_sample_where_a_var_does_not():
    """Slowly, since the economy's autoregressive and moving-average roots almost cancel."""
    shorter, longer = (
        checks.long_sample_errors(ECONOMY, periods, ["varma", "long-run"])
        for periods in (100_000, 1_000_000)
    )
    assert longer[0] < 0.5 * shorter[0]
    assert longer[1] > 0.9 * shorter[1]


def test_recovers_a_well_identified_varma_and_its_innovations():
    noise = np.random.default_rng(1).standard_normal((20_000, 2))
    data = np.column_stack(
        [
            signal.lfilter([1, 0.6], [1, -rho], one)
            for rho, one in zip((0.3, 0.8), noise.T, strict=True)
        ]
    )
    form = sv.estimate(data + 5, "varma", ar_order=1).structural.form
    np.testing.assert_allclose(form.ar[0, 0], np.diag([0.3, 0.8]), atol=0.03)
    np.testing.assert_allclose(form.ma[0, 0], 0.6 * np.eye(2), atol=0.03)
    np.testing.assert_allclose(form.innovations[0, 1:], noise[1:], atol=0.15)


@pytest.mark.parametrize("estimator", ["long-run", "varma"])
def test_table_2(estimator):
    checks.check_table_2(estimator)


@pytest.mark.parametrize(
    "options",
    [{}, {"ar_order": 1, "ma_order": 3}, {"deterministic": "none"}, {"breaks": ["90"]}],
)
def test_its_innovations_give_back_the_data(options):
    checks.check_regenerates(DATA, "varma", **options)


def test_units_means_trends_and_breaks_do_not_matter():
    checks.check_units(DATA, "varma")


def test_only_stationary_and_invertible_draws_are_kept():
    model = sv.estimator("varma").identify(checks.awkward_samples(30))
    companions = [np.vstack([np.hstack(ar), np.eye(2, 4)]) for ar in model.form.ar]
    stationary = np.abs(np.linalg.eigvals(companions)).max(axis=1) < 1
    invertible = np.abs(model.form.ma[:, 0, 0, 0]) < 1
    assert (stationary & ~invertible).any()
    assert (invertible & ~stationary).any()
    assert (model.usable == stationary & invertible).all()


def test_options_are_its_own():
    shared = sv.estimate(DATA, "varma", lags=12, bandwidth=20)
    assert shared.irf(8).equals(sv.estimate(DATA, "varma").irf(8))
    own = {
        one.name
        for name in ("varma", "subspace", "two-step")
        for one in sv.ESTIMATORS[name].options
    }
    parameters = {one.name for family in sv.ECONOMIES.values() for one in family.options}
    assert not own & (parameters | {"horizon", "draws", "seed", "sample_size", "keep", "level"})


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (DATA, {"ar_order": 4, "long_lags": 3}, "long_lags must be at least ar_order"),
        (DATA, {"long_lags": 60}, "needs at least 183"),
        (DATA[:10], {}, "10 rows are too few"),
        (ECONOMY, {"ar_order": 4, "ma_order": 3, "long_lags": 200}, "not identified"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(sv.SvarError, match=message):
        sv.estimate(source, "varma", **options)
