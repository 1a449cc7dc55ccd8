import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import svar_core as sv
from svar_core.reduced_form.factorization import TOLERANCE, factorize
from svar_core.reduced_form.schur import schur_factor
from svar_core.reduced_form.wilson import wilson_factor
from svar_core.runtime.numpy_forms import many_draws
from tests import textbook


def factorized(gamma):
    """By the kernels, after a check that NumPy's way for a single draw agrees with them."""
    with many_draws():
        ma, covariance = factorize(gamma[None])
    for alone, compiled in zip(factorize(gamma[None]), (ma, covariance), strict=True):
        np.testing.assert_allclose(alone, compiled, atol=1e-7)
    return ma[0], covariance[0]


def autocovariances_of(ma, covariance):
    full = np.concatenate([np.eye(len(covariance))[None], ma])
    return np.array(
        [
            np.einsum("jab,bc,jdc->ad", full[lag:], covariance, full[: len(full) - lag])
            for lag in range(len(full))
        ]
    )


def check_against_riccati(gamma):
    ma, covariance = factorized(gamma)
    expected_ma, expected_covariance = textbook.riccati_factorization(gamma)
    np.testing.assert_allclose(ma, expected_ma, atol=1e-7, rtol=0)
    np.testing.assert_allclose(ma.sum(axis=0), expected_ma.sum(axis=0), atol=1e-7, rtol=0)
    np.testing.assert_allclose(covariance, expected_covariance, atol=1e-7, rtol=0)
    np.testing.assert_allclose(autocovariances_of(ma, covariance), gamma, atol=1e-7, rtol=0)
    assert textbook.largest_root(-ma) < 1


@pytest.mark.parametrize("n", range(1, 7))
@pytest.mark.parametrize("bandwidth", [1, 7, 25])
def test_equals_riccati_is_invertible_and_reproduces_its_autocovariances(n, bandwidth):
    residuals = textbook.least_squares(textbook.random_var_sample(n, seed=n), 1)[2]
    check_against_riccati(textbook.bartlett_autocovariances(residuals, bandwidth))


@pytest.mark.parametrize("draw", [0, 1])
def test_equals_riccati_at_the_papers_bandwidth(draw):
    sample = sv.economy("rbc-cev").simulate(180, draw=draw).to_numpy()
    residuals = textbook.least_squares(sample, 4)[2]
    check_against_riccati(textbook.bartlett_autocovariances(residuals, 150))


@given(st.floats(-3, 3).filter(lambda theta: abs(abs(theta) - 1) > 0.05))
def test_scalar_ma1_is_flipped_to_its_invertible_twin(theta):
    ma, covariance = factorized(np.array([1 + theta**2, theta]).reshape(2, 1, 1))
    expected = (theta, 1.0) if abs(theta) < 1 else (1 / theta, theta**2)
    assert (ma.item(), covariance.item()) == pytest.approx(expected, abs=1e-7)


def test_a_draw_that_is_no_spectrum_fails_alone():
    gamma = np.array([[1.0, 0.6], [1.0, 0.4], [np.nan, 0.0]]).reshape(3, 2, 1, 1)
    ma, _ = factorize(gamma)
    assert np.isnan(ma.ravel()).tolist() == [True, False, True]
    assert ma[1].item() == pytest.approx(0.5)


def test_each_draw_has_its_own_order():
    residuals = textbook.random_var_sample(3)
    residuals -= residuals.mean(axis=0)
    gamma = np.zeros((2, 13, 3, 3))
    gamma[0, :3] = textbook.bartlett_autocovariances(residuals, 2)
    gamma[1] = textbook.bartlett_autocovariances(residuals, 12)
    ma, _ = factorize(gamma, np.array([2, 12]))
    np.testing.assert_allclose(ma[0, :2], factorized(gamma[0, :3])[0], atol=1e-12)
    assert not ma[0, 2:].any()


@pytest.mark.parametrize(("n", "bandwidth"), [(1, 179), (2, 150), (3, 100)])
def test_every_draw_reproduces_its_autocovariances_at_wide_bandwidths(n, bandwidth):
    # Undifferenced random walks have spectra that span many orders of magnitude.
    noise = np.random.default_rng(n).normal(size=(20, 180, n))
    series = np.concatenate([noise, noise.cumsum(axis=1), np.diff(noise, axis=1, prepend=0)])
    series -= series.mean(axis=1, keepdims=True)
    series /= series.std(axis=1, keepdims=True)
    gammas = np.array([textbook.bartlett_autocovariances(one, bandwidth) for one in series])
    for gamma, ma, covariance in zip(gammas, *factorize(gammas), strict=True):
        np.testing.assert_allclose(autocovariances_of(ma, covariance), gamma, atol=1e-8, rtol=0)


def whitened_autocovariances(n, bandwidth, draws=11):
    series = np.random.default_rng(bandwidth).normal(size=(draws, 176, n))
    gamma = np.array([textbook.bartlett_autocovariances(one, bandwidth) for one in series])
    whitener = np.linalg.inv(np.linalg.cholesky(gamma[:, :1]))
    return whitener @ gamma @ whitener.mT


@pytest.mark.parametrize(("n", "bandwidth"), [(1, 43), (2, 16), (2, 150), (2, 175), (5, 30)])
def test_wilsons_iteration_settles_ordinary_draws_where_the_schur_recursion_does(n, bandwidth):
    gamma = whitened_autocovariances(n, bandwidth)
    draws, ours, theirs = np.arange(len(gamma)), np.zeros_like(gamma), np.zeros_like(gamma)
    assert not len(wilson_factor(gamma, ours, draws, bandwidth, TOLERANCE))
    schur_factor(gamma, theirs, draws, np.full(len(gamma), bandwidth), 1e-14)
    # The two differ by a rotation of the shocks.
    np.testing.assert_allclose(ours @ ours[:, :1].mT, theirs @ theirs[:, :1].mT, atol=TOLERANCE)


def test_a_draw_does_not_depend_on_its_neighbours():
    gamma = whitened_autocovariances(2, 60)
    gamma[3, 1:] *= 3
    gamma[4] = np.nan
    together, _ = factorize(gamma)
    assert np.isnan(together).any(axis=(1, 2, 3)).nonzero()[0].tolist() == [3, 4]
    for draw, one in enumerate(gamma):
        np.testing.assert_array_equal(factorized(one)[0], together[draw])


@pytest.mark.parametrize("theta", [0.5, 0.9, 0.97, 0.995, 1 / 0.97, 2.0])
@pytest.mark.parametrize("lag", [1, 20])
def test_roots_too_near_the_circle_for_the_grid_still_give_the_invertible_factor(theta, lag):
    gamma, expected = np.zeros((21, 1, 1)), np.zeros(20)
    gamma[0], gamma[lag], expected[lag - 1] = 1 + theta**2, theta, min(theta, 1 / theta)
    np.testing.assert_allclose(factorized(gamma)[0].ravel(), expected, atol=1e-7)


@pytest.mark.parametrize("n", [2, 3])
def test_a_factor_that_fits_but_is_not_invertible_is_rejected(n, monkeypatch):
    ma = np.zeros((20, n, n))
    ma[0] = np.diag([0.3, 1.5, 0.2][:n])
    scales = 1 / (1 + ma[0].diagonal() ** 2)
    wrong = np.concatenate([np.eye(n)[None], ma]) * np.sqrt(scales)

    def arrive_at_the_wrong_factor(gamma, factor, *_):
        factor[:] = wrong.ravel()

    monkeypatch.setattr("svar_core.reduced_form.wilson._approach", arrive_at_the_wrong_factor)
    found, _ = factorized(autocovariances_of(ma, np.diag(scales)))
    np.testing.assert_allclose(found[0], np.diag([0.3, 1 / 1.5, 0.2][:n]), atol=1e-7)
