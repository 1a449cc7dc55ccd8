import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from svar_core.economies.simulation import draw_initial_states, draw_shocks, observe
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.runtime.blocks import Block


def moving_average(weight):
    return StateSpace([[0]], [[1]], [[weight]], [[1]])


@pytest.fixture(params=range(4))
def system(request):
    """Two observables of three shocks, so that the Wold form needs the Riccati equation."""
    rng = np.random.default_rng(request.param)
    A, B = rng.standard_normal((2, 3, 3))
    return StateSpace(0.8 * A / np.linalg.norm(A, 2), B, *rng.standard_normal((2, 2, 3)))


def test_ar1_closed_forms():
    ar1 = StateSpace([[0.9]], [[2]], [[0.9]], [[2]])
    powers, frequencies = 0.9 ** np.arange(6), np.array([0, 1, np.pi])
    assert_allclose(ar1.responses(5).ravel(), 2 * powers)
    assert_allclose(ar1.autocovariances(5).ravel(), 4 * powers / (1 - 0.81))
    assert_allclose(ar1.spectrum(frequencies).ravel(), 4 / (1.81 - 1.8 * np.cos(frequencies)))
    assert_allclose(ar1.var_coefficients(3).ravel(), [0.9, 0, 0], atol=1e-14)
    assert_allclose([ar1.long_run().item(), ar1.wold_sum().item()], [20, 10])


def test_non_invertible_moving_average_has_its_root_flipped():
    system = moving_average(2)
    assert system.inverse_radius == pytest.approx(2)
    assert_allclose(system.innovations[1], [[4]])
    assert_allclose(system.wold_coefficients(2).ravel(), [1, 0.5, 0], atol=1e-12)
    assert_allclose(system.var_coefficients(3).ravel(), [0.5, -0.25, 0.125])


def test_moments_are_sums_over_responses(system):
    r = system.responses(200)
    expected = [np.einsum("hik,hjk->ij", r[lag:], r[: len(r) - lag]) for lag in range(4)]
    assert_allclose(system.autocovariances(3), expected)
    assert_allclose(system.long_run(), r.sum(axis=0))


def test_spectrum_is_the_transform_of_the_autocovariances(system):
    gamma = system.autocovariances(200)
    half = np.einsum("k,kij->ij", np.exp(-0.7j * np.arange(201)), gamma)
    assert_allclose(system.spectrum([0.7])[0], half + half.conj().T - gamma[0])


def test_infinite_var_is_the_limit_of_projections(system):
    lags = 150
    gamma = system.autocovariances(lags)
    past = np.block(
        [[gamma[j - i] if j >= i else gamma[i - j].T for j in range(lags)] for i in range(lags)]
    )
    cross = np.hstack(gamma[1:])
    projection = np.linalg.solve(past, cross.T).T
    assert_allclose(np.hstack(system.var_coefficients(5)), projection[:, :10], atol=1e-6)
    assert_allclose(system.innovations[1], gamma[0] - projection @ cross.T, atol=1e-6)


def test_quasi_differencing_filters_the_responses(system):
    expected = system.responses(10)
    expected[1:, 1] -= 0.6 * system.responses(9)[:, 1]
    assert_allclose(system.quasi_differenced([0, 0.6]).responses(10), expected, atol=1e-12)


def test_more_observables_than_shocks_have_no_var():
    with pytest.raises(ModelError, match="2 observables driven by 1 shocks"):
        moving_average(0.5).select([0, 0]).var_coefficients(1)


def test_simulation_follows_the_textbook_recursion(system):
    block = Block(seed=1, number=0, size=37)
    state, shocks = draw_initial_states(system, block), draw_shocks(block, 20, 3)
    observed = observe(system, state, shocks)
    for t in range(20):
        assert_allclose(observed[:, t], state @ system.C.T + shocks[:, t] @ system.D.T, atol=1e-12)
        state = state @ system.A.T + shocks[:, t] @ system.B.T


def test_initial_states_have_the_stationary_covariance(system):
    draws = 40_000
    states = draw_initial_states(system, Block(seed=1, number=0, size=draws))
    P = system.state_covariance
    assert_allclose(P, system.A @ P @ system.A.T + system.B @ system.B.T)
    standard_error = np.sqrt((np.outer(P.diagonal(), P.diagonal()) + P**2) / draws)
    assert (abs(np.cov(states.T) - P) < 4 * standard_error).all()


def test_shocks_depend_on_neither_the_number_of_draws_nor_of_periods():
    many = draw_shocks(Block(1, 0, 10), 200, 2)
    assert_array_equal(draw_shocks(Block(1, 0, 3), 70, 2), many[:3, :70])
    assert not np.isin(draw_shocks(Block(1, 1, 10), 200, 2), many).any()
    assert not np.isin(draw_shocks(Block(2, 0, 10), 200, 2), many).any()
