"""Sup-t bands, against the closed form for independent horizons and against new paths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import svar_core as sv
from svar_core.analysis.simultaneous import simultaneous_interval
from svar_core.identification.formulas import simultaneous_critical

SIDAK = norm.ppf(0.5 + 0.9 ** (1 / 5) / 2)


@pytest.mark.parametrize("kind", ["percentile", "sd", "hall"])
def test_independent_horizons_give_sidaks_band(kind):
    paths = np.random.default_rng(1).normal(size=(6, 40_000)) * np.arange(6)[:, None]
    paths[:, ::50] = np.nan
    lower, upper = simultaneous_interval(kind, np.zeros(6), paths, 0.9)
    assert_allclose([-lower, upper], [SIDAK * np.arange(6)] * 2, rtol=0.025)


def test_the_formula_lies_between_sidak_and_the_pointwise_band():
    covariances = np.array([[np.diag(np.arange(6.0)), np.ones((6, 6))]])
    assert_allclose(simultaneous_critical(covariances, 0.9), [[[SIDAK, 1.645]]], rtol=0.015)


def test_weights_count_as_repeated_draws():
    paths = np.random.default_rng(2).normal(size=(4, 6000)).cumsum(axis=0)
    weights = np.where(paths[0] > 0, 3, 1)
    weighted = simultaneous_interval("percentile", np.zeros(4), paths, 0.8, weights)
    repeated = simultaneous_interval("percentile", np.zeros(4), paths.repeat(weights, 1), 0.8)
    assert_allclose(weighted, repeated, rtol=0.02)


@pytest.mark.parametrize("draws", [60, 600])
def test_a_new_path_is_held_as_often_as_claimed_even_with_few_draws(draws):
    paths = np.random.default_rng(3).normal(size=(60, 12, draws + 100))
    edges = simultaneous_interval("percentile", np.zeros((60, 12)), paths[..., :draws], 0.9)
    new, (lower, upper) = paths[..., draws:], np.array(edges)[..., None]
    assert 0.86 < ((lower < new) & (new < upper)).all(axis=1).mean() < 0.95


@pytest.mark.parametrize(
    ("estimator", "method"),
    [
        ("long-run", "percentile"),
        ("sign", "posterior"),
        ("two-step", "newey"),
        ("proxy", "anderson-rubin"),
        ("local-projection", "lag-augmented"),
    ],
)
def test_every_kind_is_wider_than_pointwise_and_narrower_than_bonferroni(estimator, method):
    design = {"methods": method, "draws": 4, "horizon": 7, "bootstrap_draws": 400}
    result = sv.coverage("rbc-cev", estimator, level=0.6, simultaneous=True, **design)
    bonferroni = sv.coverage("rbc-cev", estimator, level=0.95, **design).intervals()
    bands = result.intervals().set_index("method")
    narrow, wide = bands.loc[method], bands.loc[f"simultaneous {method}"]
    upper = np.array([narrow["upper"], wide["upper"], bonferroni["upper"]])
    assert (np.diff(upper, axis=0) > -1e-12).all()
    assert (np.diff(upper, axis=0).mean(axis=1) > 0.01).all()
    held = bands.groupby(["method", "variable", "draw"])["covered"].all().groupby(level=[0, 1])
    found = result.whole_paths().set_index(["method", "variable"])["coverage"]
    assert found.to_dict() == held.mean().to_dict()


def test_a_fits_band_holds_its_share_of_other_draws_whole_paths():
    fit = sv.estimate(sv.economy("rbc-cev").simulate(150))
    table = fit.bands(level=0.8, draws=2000, horizon=9).summary(simultaneous=True)
    draws, count = fit.bands(draws=2000, horizon=9, seed=2).estimates().to_numpy(), len(table) // 10

    def held(lower, upper):
        inside = (table[lower].to_numpy() <= draws) & (draws <= table[upper].to_numpy())
        return inside.reshape(len(draws), count, 10).all(axis=2).mean(axis=0)

    assert_allclose(held("simultaneous_lower", "simultaneous_upper"), 0.8, atol=0.035)
    assert (held("lower", "upper") < 0.76).all()


def test_the_formula_for_two_step_agrees_with_its_bootstrap():
    values = np.random.default_rng(4).normal(size=(1500, 3))
    for t in range(1, len(values)):
        values[t] += 0.6 * values[t - 1] + 0.1 * values[t - 1, 0]
    fit = sv.estimate(values, "two-step", lags=1)

    def widening(method):
        table = fit.bands(method, level=0.9, draws=300, horizon=8).summary(simultaneous=True)
        return (table["simultaneous_upper"] - table["estimate"]) / (
            table["upper"] - table["estimate"]
        )

    assert_allclose(widening("newey"), widening("sd"), rtol=0.1)
