import numpy as np
import pytest
from numpy.testing import assert_allclose

from svar_core.economies.solver import LinearModel, solve
from svar_core.errors import ModelError


def solved(variables, *equations):
    return solve(LinearModel.from_equations(variables, ["e"], equations))


def test_forward_looking_price_is_the_discounted_sum_of_dividends():
    solution = solved(["p", "d"], {"p": -1, "p(+1)": 0.9, "d": 1}, {"d": -1, "d(-1)": 0.5, "e": 2})
    price = 1 / (1 - 0.9 * 0.5)
    assert_allclose(solution.impact[:, 0], [2 * price, 2])
    assert_allclose(solution.transition, [[0, 0.5 * price], [0, 0.5]])


def test_second_order_equation_takes_its_stable_root():
    solution = solved(["x"], {"x(+1)": 1, "x": -2.5, "x(-1)": 1, "e": 1})
    assert_allclose([solution.transition.item(), solution.impact.item()], [0.5, 0.5])


@pytest.mark.parametrize("seed", range(10))
def test_recovers_a_planted_solution_whatever_the_scale_of_the_equations(seed):
    rng = np.random.default_rng(seed)
    stable, forward = (0.9 * m / np.linalg.norm(m, 2) for m in rng.standard_normal((2, 4, 4)))
    impact = rng.standard_normal((4, 2))
    mix = 10.0 ** rng.integers(-6, 6, (4, 1)) * rng.standard_normal((4, 4))
    # (I - forward L^-1)(I - stable L) x = impact ε
    matrices = (-forward, np.eye(4) + forward @ stable, -stable, -impact)
    solution = solve(LinearModel(tuple("abcd"), ("u", "v"), *(mix @ m for m in matrices)))
    assert_allclose(solution.transition, stable, atol=1e-9)
    assert_allclose(solution.impact, impact, atol=1e-9)


def test_model_without_lags_has_no_states():
    system = solved(["x"], {"x": -1, "x(+1)": 0.5, "e": 3}).state_space(["x"])
    assert system.A.shape == (0, 0)
    assert_allclose(system.autocovariances(1).ravel(), [9, 0])


def test_random_walk_can_be_a_state():
    assert_allclose(solved(["x"], {"x": -1, "x(-1)": 1, "e": 1}).transition, [[1]])


@pytest.mark.parametrize(
    ("variables", "equations", "message"),
    [
        (["x"], [{"x": -1, "x(+1)": 2, "e": 1}], "indeterminate"),
        (["x"], [{"x": -1, "x(-1)": 2, "e": 1}], "every path explodes"),
        (["x", "y"], [{"x": -1, "x(-1)": 2}, {"y": -1, "y(+1)": 2}], "rank condition"),
        (["x", "y"], [{"x": 1, "e": 1}], "1 equations for 2 variables"),
        (["x", "y"], [{"x": 1, "y": 1}, {"x": 2, "y": 2}], "do not determine"),
        (["x"], [{"e": 1}], "do not determine"),
        (["x"], [{"x": np.nan}], "infinite or undefined"),
    ],
)
def test_refusals_name_the_cause(variables, equations, message):
    with pytest.raises(ModelError, match=message):
        solved(variables, *equations)
