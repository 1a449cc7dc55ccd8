"""The two-step estimator against plain regressions, its own sampling spread, and the paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.reduced_form.history import History, Offer
from svar_core.runtime.blocks import Block

FORMS = ("level", "difference", "ar1")
NAMES = ["productivity", "consumption_share", "hours"]
ECONOMY = sv.economy("rbc-feve-guay")
DATA = ECONOMY.simulate(200, seed=3, variables=NAMES) + np.array([0.4, -30.0, 450.0])


def batch(estimator, periods, draws=250, economy=ECONOMY):
    offer = Offer.of(economy)
    _, observed = economy.history(Block(1, 0, draws), periods)
    return History(offer, observed, pd.RangeIndex(periods)).sample(estimator.series(offer))


def textbook(data, form, horizon, p=4, q=12):
    """The response of hours and the shock, by the paper's equations 2 and 4 to 6."""
    x, h = data[:, :2], data[:, 2]
    if form == "difference":
        x, h = x[1:], np.diff(h)
    lags = np.array([[1, *x[t - p : t][::-1].ravel()] for t in range(p, len(x))])
    slopes = np.linalg.lstsq(lags, x[p:])[0]
    residuals = x[p:] - lags @ slopes
    total = np.linalg.inv(np.eye(2) - slopes[1:].reshape(p, 2, 2).sum(axis=0).T)
    long_run = np.linalg.cholesky(total @ np.cov(residuals.T, ddof=0) @ total.T)
    shock = np.linalg.solve(long_run, total @ residuals.T)[0]
    design = [
        [1, *shock[t - p - q : t - p + 1][::-1], *[h[t - 1]] * (form == "ar1")]
        for t in range(p + q, len(h))
    ]
    second = np.linalg.lstsq(np.array(design), h[p + q :])[0]
    rho = {"level": 0.0, "difference": 1.0, "ar1": second[-1]}[form]
    return np.convolve(second[1 : q + 2], rho ** np.arange(horizon + 1))[: horizon + 1], shock


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("horizon", "q"), [(30, 12), (3, 12), (5, 0)])
def test_equals_plain_regressions(form, horizon, q):
    fit = sv.estimate(DATA, "two-step", second_step=form, shock_lags=q)
    response, shock = textbook(DATA.to_numpy(), form, horizon, q=q)
    np.testing.assert_allclose(fit.irf(horizon)["hours", "technology"], response, atol=1e-8)
    np.testing.assert_allclose(fit.shocks["technology"], shock, atol=1e-8)


@pytest.mark.parametrize("form", FORMS)
def test_long_run_effects_sum_the_responses(form):
    fit = sv.estimate(DATA, "two-step", second_step=form)
    summed = fit.irf(3000, levels=False).sum()
    np.testing.assert_allclose(fit.long_run["technology"], summed, atol=1e-8)


def test_an_explosive_second_step_has_no_finite_long_run_effect():
    model = sv.estimate(DATA, "two-step").structural
    effects = replace(model, persistence=np.array([1.01])).long_run(1)[0, :, 0]
    assert np.isinf(effects).tolist() == [False, False, True]


@pytest.mark.parametrize("form", FORMS)
def test_population_is_the_limit_of_samples_and_with_many_lags_the_truth(form):
    def hours(source, **options):
        return sv.estimate(source, "two-step", second_step=form, **options).irf(12)["hours"]

    long_sample = ECONOMY.simulate(200_000, variables=NAMES)
    np.testing.assert_allclose(hours(long_sample), hours(ECONOMY), atol=0.04)
    truth = ECONOMY.irf(12)["hours"][["technology"]]
    np.testing.assert_allclose(hours(ECONOMY, lags=700), truth, atol=1e-3)


@pytest.mark.parametrize(
    ("columns", "order", "options"),
    [
        (NAMES, [2, 0, 1], {}),
        (["a", "b", "c"], [0, 1, 2], {}),
        (["a", "b", "hours"], [2, 0, 1], {}),
        (["a", "consumption_share", "c"], [1, 0, 2], {}),
        (["productivity", "consumption_share", "c"], [2, 1, 0], {}),
        (["a", "b", "c"], [0, 2, 1], {"explained": "c"}),
        (["a", "b", "c"], [2, 1, 0], {"variables": ["a", "b", "c"]}),
        (NAMES, [0, 1, 2], {"variables": ["productivity", "hours"]}),
        (NAMES, [0, 1, 2], {"variables": ["productivity", "hours", "consumption_share"]}),
    ],
)
def test_columns_are_found_by_name_by_position_or_as_told(columns, order, options):
    fit = sv.estimate(DATA.set_axis(columns, axis=1).iloc[:, order], "two-step", **options)
    assert list(fit.variables) == columns
    np.testing.assert_allclose(fit.irf(8), sv.estimate(DATA, "two-step").irf(8))


def test_units_rescale_one_series_and_nothing_else():
    units = np.array([1e-4, 1e3, 1e6])
    plain, scaled = (sv.estimate(data, "two-step") for data in (DATA, DATA * units))
    np.testing.assert_allclose(scaled.irf(20) / units, plain.irf(20), atol=1e-8)
    np.testing.assert_allclose(
        scaled.structural.response_standard_errors(20) / units,
        plain.structural.response_standard_errors(20),
        rtol=1e-6,
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "options",
    [{}, {"lags": "aic"}, {"deterministic": "none"}, {"deterministic": "trend", "breaks": ["70"]}],
)
def test_each_draw_stands_alone_and_its_innovations_give_back_its_data(form, options):
    estimator = sv.estimator("two-step", second_step=form, **options)
    sample = batch(estimator, 120, draws=12)
    model = estimator.identify(sample)
    twice = model.generate(np.repeat(model.innovations(), 2, axis=0))
    np.testing.assert_allclose(twice, np.repeat(sample.values, 2, axis=0), atol=1e-8)
    shortest = int(model.form.lags.argmin())
    alone = estimator.identify(replace(sample, values=sample.values[[shortest]]))
    np.testing.assert_allclose(alone.responses(15, 1)[0], model.responses(15, 1)[shortest])
    np.testing.assert_allclose(
        alone.response_standard_errors(15)[0], model.response_standard_errors(15)[shortest]
    )


@pytest.mark.parametrize("form", FORMS)
def test_bootstrap_samples_centre_on_the_estimate_with_the_sampling_spread(form):
    estimator = sv.estimator("two-step", second_step=form)
    # The model in differences has a unit root, so it is true to life only where hours drift.
    economy = sv.economy("rbc-drifting-hours") if form == "difference" else ECONOMY
    sample = batch(estimator, 2000, economy=economy)
    spread = estimator.identify(sample).responses(12, 1)[:, :, 2, 0].std(axis=0)
    model = estimator.identify(replace(sample, values=sample.values[:1]))
    pool = model.innovations()[model.has_residual]
    rows = np.random.default_rng(1).integers(len(pool), size=(400, 2000))
    again = estimator.identify(replace(sample, values=model.generate(pool[rows])))
    errors = (again.responses(12, 1) - model.responses(12, 1))[:, :, 2, 0]
    # What is left of the mean is the first step's small-sample bias.
    assert (np.abs(errors.mean(axis=0)) < 0.5 * spread).all()
    np.testing.assert_allclose(errors.std(axis=0), spread, rtol=0.25)


@pytest.mark.parametrize("form", FORMS)
def test_standard_errors_agree_with_the_monte_carlo_spread(form):
    estimator = sv.estimator("two-step", second_step=form)
    sample = batch(estimator, 1500)
    spread = estimator.identify(sample).responses(20, 1)[..., 0].std(axis=0)
    errors = estimator.identify(replace(sample, values=sample.values[:60]))
    typical = errors.response_standard_errors(20).mean(axis=0)
    # A standard deviation from 250 draws is known to 4.5%.
    np.testing.assert_allclose(typical, spread, rtol=0.15)


def test_first_step_standard_errors_equal_a_numerical_delta_method():
    model = sv.estimate(DATA, "two-step", cumulate="productivity").structural
    x, omega = DATA.to_numpy()[:, :2], model.form.covariance[0]
    lags = np.array([[1, *x[t - 4 : t][::-1].ravel()] for t in range(4, len(x))])

    def responses(parameters):
        slopes, covariance = parameters[:16].reshape(2, 8), parameters[16:].reshape(2, 2)
        covariance = (covariance + covariance.T) / 2
        gap = np.eye(2) - slopes.reshape(2, 4, 2).sum(axis=1)
        spectrum = np.linalg.solve(gap, np.linalg.solve(gap, covariance).T)
        path = [*np.zeros((3, 2)), gap @ np.linalg.cholesky(spectrum)[:, 0]]
        for _ in range(10):
            path.append(slopes @ np.concatenate(path[:-5:-1]))
        return np.column_stack([np.cumsum(path[3:], axis=0)[:, 0], np.array(path[3:])[:, 1]])

    centre = np.concatenate([model.form.ar[0].swapaxes(0, 1).ravel(), omega.ravel()])
    steps = 1e-6 * np.eye(20)
    jacobian = np.array([responses(centre + h) - responses(centre - h) for h in steps]) / 2e-6
    covariance = np.zeros((20, 20))
    covariance[:16, :16] = np.kron(omega, np.linalg.inv(lags.T @ lags)[1:, 1:])
    covariance[16:, 16:] = 2 * np.kron(omega, omega) / len(lags)
    expected = np.sqrt(np.einsum("ahv,ab,bhv->hv", jacobian, covariance, jacobian))
    np.testing.assert_allclose(model.response_standard_errors(10)[0, :, :2], expected, rtol=1e-5)


def paper_study(economy):
    estimators = [
        sv.estimator("long-run", label="DSVAR", hours="difference"),
        sv.estimator("long-run", label="LSVAR"),
        sv.estimator("two-step", label="CYSVAR"),
    ]
    return sv.monte_carlo(
        economy, estimators, sample_size=200, draws=3000, horizon=12, keep=["shock_correlation"]
    )


@pytest.mark.parametrize(
    ("parameters", "one_step_rows", "correlations"),
    [
        (
            {},
            {"DSVAR": (0.917, 11.202, 0.944, 11.729), "LSVAR": (0.290, 2.101, 0.545, 5.123)},
            [0.799, 0.531, 0.898, -0.215, 0.931, -0.047],
        ),
        (
            {"rho_chi": 0.9, "sigma_chi": 0.005},
            {"DSVAR": (0.321, 3.477, 0.346, 3.970), "LSVAR": (0.046, 0.563, 0.224, 2.163)},
            [0.908, 0.325, 0.937, -0.085, 0.943, 0.030],
        ),
    ],
)
def test_tables_2_to_4_of_the_paper(parameters, one_step_rows, correlations):
    study = paper_study(ECONOMY.replace(**parameters))
    for label, (bias, total_bias, rmse, total_rmse) in one_step_rows.items():
        rows = study.summary().query(f"variable == 'hours' and estimator == '{label}'")
        errors = rows[["bias", "rmse"]].abs()
        assert list(errors.iloc[0]) == pytest.approx([bias, rmse], abs=0.04)
        assert list(errors.sum()) == pytest.approx([total_bias, total_rmse], abs=0.35)
    assert list(study.summary("shock_correlation")["mean"]) == pytest.approx(correlations, abs=0.02)


def test_benchmark_impact_is_that_of_a_separate_implementation_not_the_papers():
    """The paper's 0.097 and 0.384 do not follow from its own Table 4: see docs/estimators.md."""
    study = sv.monte_carlo(ECONOMY, "two-step", sample_size=200, draws=3000, horizon=0)
    hours = study.summary().iloc[-1]
    assert [hours["bias"], hours["rmse"]] == pytest.approx([0.03, 0.46], abs=0.03)


@pytest.mark.parametrize("form", FORMS)
def test_drifting_hours_get_a_response_at_every_horizon(form):
    study = sv.monte_carlo("rbc-drifting-hours", "two-step", second_step=form, draws=50, horizon=60)
    assert np.isfinite(study.summary()["mean"]).all()
    assert any("does not converge" in note for note in study.notes) == (form == "level")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (sv.economy("toy-unit-root"), {}, "needs consumption_share"),
        (ECONOMY, {"variables": [*NAMES, "output"]}, "fewer than 3 shocks"),
        (DATA[["productivity", "hours"]], {}, "needs two series besides 'hours'"),
        (DATA, {"explained": "hour"}, "Did you mean 'hours'"),
        (DATA[:40], {"shock_lags": 20}, "shock_lags to at most 14"),
        (DATA, {"breaks": ["10"]}, "from 17 to 199"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(sv.SvarError, match=message):
        sv.estimate(source, "two-step", **options)


def test_the_most_lags_allowed_still_give_standard_errors():
    model = sv.estimate(DATA[:40], "two-step", shock_lags=14).structural
    assert (model.response_standard_errors(20) > 0).all()
