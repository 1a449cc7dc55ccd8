import numpy as np
import pytest
from scipy import optimize

import svar_core as sv
from svar_core.identification.ab_likelihood import AbEstimate, has_rivals, maximise, standard_errors
from svar_core.identification.ab_space import AbSpace, Product, check_identified
from svar_core.identification.patterns import Pattern

CYCLE, DIAGONAL = "1 * 0; 0 1 *; * 0 1", "* 0 0; 0 * 0; 0 0 *"
LOWER, FULL = "* 0 0; * * 0; * * *", "* * *; * * *; * * *"


def entries(text):
    names = list("wxyz"[: text.count(";") + 1]) if text else []
    return Pattern(name="b", label="", explanation="").matrix(text, names).entries if text else None


def covariances(draws=20, n=3, rows=12, seed=0):
    errors = np.random.default_rng(seed).normal(size=(draws, n, rows))
    return errors @ errors.swapaxes(1, 2) / rows


def space_of(covariance, a, b, products=()):
    return AbSpace.of(covariance, entries(a), entries(b), products)


@pytest.mark.parametrize(
    ("a", "b"), [("", LOWER), (LOWER, "1 0 0; 0 1 0; 0 0 1"), ("1 0 0; * 1 0; * * 1", DIAGONAL)]
)
def test_recursive_patterns_are_cholesky_in_any_units(a, b):
    units = np.array([1e-7, 1, 1e9])
    covariance = covariances()
    space = space_of(covariance * units * units[:, None], a, b)
    found = maximise(space)
    np.testing.assert_allclose(
        found.impact / units[:, None], np.linalg.cholesky(covariance), atol=1e-9
    )
    assert not has_rivals(space, found)


def test_a_false_pattern_gets_the_maximum_that_scipy_finds():
    a, b = entries("1 * 0; 0 1 -0.7; * 0 1"), entries(DIAGONAL)
    covariance = covariances(4, rows=5)
    found = maximise(AbSpace.of(covariance, a, b))

    def misfit(values, omega):
        left, right = a.copy(), np.diag(values[2:])
        left[np.isnan(a)] = values[:2]
        impact = np.linalg.solve(left, right)
        ratio = np.linalg.solve(impact @ impact.T, omega)
        return np.trace(ratio) - np.linalg.slogdet(ratio)[1] - 3

    for draw, omega in enumerate(covariance):
        mine = np.r_[found.a[draw][np.isnan(a)], np.diag(found.b[draw])]
        other = optimize.minimize(misfit, [0, 0, 1, 1, 1], args=(omega,))
        assert misfit(mine, omega) == pytest.approx(found.misfit[draw])
        assert 1e-3 < found.misfit[draw] <= other.fun + 1e-9


def test_long_run_zeros_that_differ_by_draw_give_blanchard_and_quah():
    covariance = covariances()
    multiplier = np.eye(3) + 0.3 * np.random.default_rng(1).normal(size=covariance.shape)
    covariance[3] = multiplier[5] = np.nan
    found = maximise(space_of(covariance, "", FULL, [Product(multiplier, entries(LOWER))]))
    sound = np.isfinite(found.misfit)
    assert np.flatnonzero(~sound).tolist() == [3, 5]
    expected = np.linalg.cholesky((multiplier @ covariance @ multiplier.swapaxes(1, 2))[sound])
    np.testing.assert_allclose(np.abs(multiplier @ found.b)[sound], np.abs(expected), atol=1e-8)


def test_redundant_zeros_count_once():
    rng = np.random.default_rng(2)
    multiplier = rng.normal(size=(20, 3, 2)) @ rng.normal(size=(20, 2, 3))
    transitory = Product(multiplier, entries("* 0 0; * * 0; * * 0"))
    space = space_of(covariances(), "", FULL, [transitory])
    check_identified(space, "xyz", "b")
    assert space.overidentifying == 0
    assert np.abs(multiplier @ maximise(space).b)[:, :, 2].max() < 1e-9


def test_a_warm_start_keeps_its_signs():
    space = space_of(covariances(rows=200), "", LOWER)
    cold, signs = maximise(space), np.array([1, -1, 1])
    warm = maximise(space, AbEstimate(cold.a[:1], cold.b[:1] * signs, cold.misfit[:1]))
    np.testing.assert_allclose(warm.b, cold.b * signs, atol=1e-9)


def test_standard_errors_are_the_spread_of_the_estimates():
    a = np.array([[1, 0.5, 0], [0, 1, -0.4], [0, 0, 1]])
    impact = np.linalg.solve(a, np.diag([1, 20, 0.3]))
    covariance = impact @ covariances(1500, rows=300) @ impact.T
    space = space_of(covariance, "1 * 0; 0 1 *; 0 0 1", DIAGONAL)
    found = maximise(space)
    spread = np.stack([found.a, found.b], axis=1).std(axis=0)
    np.testing.assert_allclose(standard_errors(space, found, 300).mean(axis=0), spread, rtol=0.07)
    assert 300 * found.misfit.mean() == pytest.approx(1, abs=0.12)


def test_a_cycle_is_identified_only_locally():
    impact = np.linalg.inv([[1, 0.5, 0], [0, 1, 0.4], [0.3, 0, 1]])
    space = space_of((impact @ impact.T)[None], CYCLE, DIAGONAL)
    found = maximise(space)
    np.testing.assert_allclose(found.impact[0], impact, atol=1e-9)
    assert has_rivals(space, found)


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        ("", "* * 0; * * *; * * *", "order condition.*at least 2 more"),
        ("", "* * 0; * * 0; 0 0 *", "the shocks x and y: .*rank condition"),
        ("* 0 0; 0 1 0; 0 0 1", DIAGONAL, "identify row 1 of A and B"),
        ("", "* 0 0; * 0 0; * * *", "makes B singular"),
        ("1 1 0; 1 1 0; 0 * 1", DIAGONAL, "makes A singular"),
    ],
)
def test_a_pattern_that_does_not_identify_is_refused_with_the_reason(a, b, words):
    with pytest.raises(sv.OptionError, match=words):
        check_identified(space_of(covariances(1), a, b), "xyz", "b")


def test_a_normalised_equation_is_no_barrier():
    """With ones on A's diagonal, the way to the maximum may lead through infinity."""
    covariance = covariances(30, n=4, rows=7)
    unit = space_of(
        covariance, "1 * 0 0; 0 1 * 0; 0 0 1 *; * 0 0 1", "* 0 0 0; 0 * 0 0; 0 0 * 0; 0 0 0 *"
    )
    free = space_of(
        covariance, "* * 0 0; 0 * * 0; 0 0 * *; * 0 0 *", "1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 1"
    )
    np.testing.assert_allclose(maximise(unit).misfit, maximise(free).misfit, equal_nan=False)
