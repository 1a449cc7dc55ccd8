"""A band is for the truth, whichever divisor the estimate uses."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from tests import textbook

WITH_THE_OPTION = [
    name
    for name, method in sv.ESTIMATORS.items()
    if method.gives == "model" and any(option.name == "dof_adjust" for option in method.options)
]


def white_noise(seed, rows, variables):
    return np.random.default_rng(seed).normal(size=(rows, variables))


def share_of_own_impacts_held(variables, lags, rows, **bands):
    hits = []
    for seed in range(20):
        fit = sv.estimate(white_noise(seed, rows, variables), "cholesky", lags=lags)
        own = fit.bands(draws=100, horizon=0, **bands).summary().query("variable == shock")
        hits += list((own["lower"] <= 1) & (own["upper"] >= 1))
    return np.mean(hits)


@pytest.mark.parametrize("size", [(2, 4, 180), (6, 4, 100), (4, 12, 396)], ids=str)
def test_default_bands_hold_the_true_impact(size):
    assert share_of_own_impacts_held(*size) > 0.8


def test_the_papers_procedure_shrinks_twice():
    assert share_of_own_impacts_held(6, 4, 100, band_divisor="estimate") < 0.1


@pytest.mark.parametrize("name", WITH_THE_OPTION)
def test_every_band_is_the_same_under_either_divisor(name):
    data = textbook.random_var_sample(3, rows=90)
    options = {}
    if name == "proxy":
        data = pd.DataFrame(data).assign(z=lambda frame: frame.iloc[:, 0].diff())
        options = {"instrument": "z"}
    plain, adjusted = (
        sv.estimate(data, name, dof_adjust=flag, **options) for flag in (False, True)
    )
    for method in sv.BAND_METHODS.values():
        # Anderson-Rubin sets take the size of the estimate's own shock as given.
        if not method.obstacle(plain.estimator) and method.name != "anderson-rubin":
            ours, theirs = (
                fit.bands(method.name, draws=40, level=0.68, horizon=3).summary()
                for fit in (plain, adjusted)
            )
            edges = ["lower", "upper"]
            pd.testing.assert_frame_equal(ours[edges], theirs[edges])
            own = plain.irf(3).unstack()
            if method.name != "lag-augmented":  # That has a lag more.
                np.testing.assert_allclose(ours["estimate"], own.iloc[: len(ours)])


@pytest.mark.parametrize("name", ["varma", "subspace"])
def test_moving_average_models_are_resampled_with_the_true_variance(name):
    variances = []
    for seed in range(30):
        values = white_noise(seed, 100, 6)
        for t in range(1, 100):
            values[t] += 0.5 * values[t - 1]
        model = sv.estimate(values, name).plan_bands().replicas.model
        variances.append(np.diag(model.form.covariance[0]))
    assert np.mean(variances) == pytest.approx(1, abs=0.04)


def test_coverage_studies_correct_too():
    design = {"methods": ["percentile", "sd"], "draws": 25, "bootstrap_draws": 50, "horizon": 1}
    economy, columns = textbook.exact_var_economy(), ["coverage", "lower", "upper"]
    plain, adjusted, papers = (
        sv.coverage(economy, **design, **options).summary()
        for options in ({}, {"dof_adjust": True}, {"band_divisor": "estimate"})
    )
    pd.testing.assert_frame_equal(plain[columns], adjusted[columns])
    np.testing.assert_allclose(plain["mean"], papers["mean"])
    assert (plain["width"] > papers["width"]).all()


def test_a_note_says_when_the_divisor_matters():
    data = white_noise(0, 100, 6)
    fit = sv.estimate(data, "cholesky")
    assert f"{1 - np.sqrt((96 - 25) / 96):.0%} smaller" in fit.notes[0]
    assert fit.notes[0] in repr(fit)
    assert "nearer to zero" in fit.bands(draws=40).notes[-1]
    for harmless in (
        sv.estimate(data, "cholesky", dof_adjust=True),
        sv.estimate(white_noise(0, 180, 2), "cholesky"),
    ):
        assert harmless.notes == harmless.bands(draws=40).notes == ()
