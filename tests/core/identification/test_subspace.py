"""Canonical correlation analysis against the paper's four steps, the truth and Table 2."""

import numpy as np
import pytest
from scipy import linalg

import svar_core as sv
from tests.core.identification import moving_average_checks as checks
from tests.core.identification.moving_average_checks import first_responses, lagged, regression

ECONOMY = sv.economy("rbc-km-ckm")
DATA = ECONOMY.simulate(180, seed=2)


def textbook(y, states, past, future):
    """A, K, C and Ω by appendix C, with symmetric roots and a singular value decomposition."""
    rows = np.arange(past, len(y) - future + 1)
    behind, ahead = lagged(y, range(1, past + 1), rows), lagged(y, range(0, -future, -1), rows)
    past_root, future_root = (linalg.sqrtm(np.cov(part.T)) for part in (behind, ahead))
    beta = regression(ahead, behind)[0]
    _, values, vectors = np.linalg.svd(np.linalg.solve(future_root, beta @ past_root))
    loadings = np.sqrt(values[:states, None]) * vectors[:states] @ np.linalg.inv(past_root)
    x = lagged(y, range(1, past + 1), np.arange(past, len(y) + 1)) @ loadings.T
    C, u = regression(y[past:], x[:-1])
    A, K = np.hsplit(regression(x[1:], np.hstack([x[:-1], u]))[0], [states])
    return A, K, C, u.T @ u / len(u)


@pytest.mark.parametrize(
    ("data", "options", "sizes"),
    [
        (DATA, {}, (2, 8, 8)),
        (DATA, {"states": 1, "past": 3, "future": 5}, (1, 3, 5)),
        (DATA, {"states": 5, "past": 6, "future": 4}, (5, 6, 4)),
        (sv.economy("rbc-ckm-3").simulate(400), {}, (3, 12, 12)),
    ],
)
def test_equals_the_papers_steps(data, options, sizes):
    y, fit = data.to_numpy(), sv.estimate(data, "subspace", **options)
    A, K, C, covariance = textbook(y, *sizes)
    wold = [np.eye(len(C)), *(C @ np.linalg.matrix_power(A, h) @ K for h in range(30))]
    total = np.eye(len(C)) + C @ np.linalg.solve(np.eye(len(A)) - A, K)
    expected = checks.long_run_responses(wold, total, covariance)
    np.testing.assert_allclose(first_responses(fit, 30), expected, atol=1e-8)

    state, innovations = np.zeros(len(A)), []
    for deviation in y - y.mean(axis=0):
        innovations.append(deviation - C @ state)
        state = A @ state + K @ innovations[-1]
    found = fit.structural.innovations()[fit.structural.has_residual]
    np.testing.assert_allclose(found, innovations[len(A) :], atol=1e-7)


@pytest.mark.parametrize("name", ["rbc-km-kp", "rbc-km-ckm"])
def test_is_exact_in_population_with_a_long_enough_past(name):
    economy = sv.economy(name)
    fit = sv.estimate(economy, "subspace", past=200)
    np.testing.assert_allclose(first_responses(fit, 40), first_responses(economy, 40), atol=1e-4)
    np.testing.assert_allclose(fit.implied_variance, economy.state_space().autocovariances(0)[0])


def test_approaches_the_truth_in_a_very_long_sample_where_a_var_does_not():
    estimators = [sv.estimator("subspace", past=100, future=20), "long-run"]
    own, of_a_var = checks.long_sample_errors(ECONOMY, 400_000, estimators)
    assert own < 0.1 * of_a_var


def test_table_2():
    checks.check_table_2("subspace")


def test_relative_mean_squared_error_is_that_of_a_separate_implementation():
    """The paper's 0.77 and 0.87 are lower than either finds."""
    errors = checks.impacts("rbc-km-kp", 1)["rmse"]
    ratio = (errors["subspace"].to_numpy() / errors["long-run"].to_numpy()) ** 2
    assert ratio == pytest.approx([0.93, 0.93], abs=0.05)


@pytest.mark.parametrize(
    "options",
    [{}, {"states": 8}, {"deterministic": "none"}, {"deterministic": "trend", "breaks": ["90"]}],
)
def test_its_innovations_give_back_the_data(options):
    checks.check_regenerates(DATA, "subspace", **options)


def test_units_means_trends_and_breaks_do_not_matter():
    checks.check_units(DATA, "subspace")


def test_only_stationary_and_invertible_draws_are_kept():
    sample = checks.awkward_samples(15)
    values = sample.values
    values[0, :, 1] = values[0, :, 0]
    model = sv.estimator("subspace", states=2, past=4, future=1).identify(sample)
    systems = [textbook(y, 2, 4, 1) for y in values[1:]]
    roots = np.linalg.eigvals([[A, A - K @ C] for A, K, C, _ in systems])
    stationary, invertible = (np.abs(roots).max(axis=2) < 1).T
    assert (stationary & ~invertible).any()
    assert (invertible & ~stationary).any()
    assert list(model.usable) == [False, *(stationary & invertible)]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (DATA, {"states": 7, "past": 3}, "at most 6 states"),
        (DATA, {"past": 40, "future": 40}, "need at least 240"),
        (ECONOMY, {"states": 3}, "a state of size 2"),
        (ECONOMY, {"variables": ["productivity", "hours", "output"]}, "singular"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(sv.SvarError, match=message):
        sv.estimate(source, "subspace", **options)
