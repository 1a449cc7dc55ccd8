import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.sandbox.regression.gmm import IV2SLS

import svar_core as sv
from tests.core.identification.instrumented import classic, reference, sample

Z = 1.959963984540054


def project(frame, **options):
    return sv.estimate(frame, "local-projection", **options)


def coefficients(fit, variable, horizon, kind="newey-west", band_divisor="estimate"):
    bands = fit.bands(kind, horizon=horizon, band_divisor=band_divisor)
    rows = bands.summary(unit=fit.impulse).set_index(["variable", "horizon"]).loc[variable]
    return rows["estimate"], (rows["upper"] - rows["lower"]) / (2 * Z)


def controls(frame, lagged, lags, today=()):
    parts = [frame[list(lagged)].shift(lag) for lag in range(1, lags + 1)]
    return sm.add_constant(pd.concat([frame[list(today)], *parts], axis=1))


def regression(outcome, impulse, others):
    table = pd.concat([outcome, impulse, others], axis=1).dropna().to_numpy()
    return sm.OLS(table[:, 0], table[:, 1:])


@pytest.mark.parametrize("horizon", [0, 1, 7, 30])
def test_a_recursive_projection_equals_statsmodels(horizon):
    frame = sample().drop(columns="z")
    fit, ahead = project(frame, shock="b", lags=2), frame["c"].shift(-horizon)
    for kind, lags, errors in (
        ("newey-west", 2, {"cov_type": "HAC", "cov_kwds": {"maxlags": horizon + 1}}),
        ("lag-augmented", 3, {"cov_type": "HC0"}),
    ):
        ols = regression(ahead, frame["b"], controls(frame, "abc", lags, "a")).fit(**errors)
        slope, error = coefficients(fit, "c", 30, kind)
        assert_allclose([slope[horizon], error[horizon]], [ols.params[0], ols.bse[0]])
        corrected = coefficients(fit, "c", 30, kind, "corrected")[1][horizon]
        assert corrected == pytest.approx(ols.bse[0] * np.sqrt(ols.nobs / ols.df_resid))


def test_on_impact_it_is_the_cholesky_var():
    frame = sample().drop(columns="z")
    for options in ({"shock": "b"}, {"ordering": ["c"], "lags": "bic", "dof_adjust": True}):
        fit, var = project(frame, **options), sv.estimate(frame, "cholesky", **options)
        assert_allclose(fit.irf(0).iloc[0], var.impact.iloc[:, 0], atol=1e-10)
        assert_allclose(fit.shocks.iloc[:, 0].corr(var.shocks.iloc[:, 0]), 1)
    assert project(frame, shock="b").impact.loc["a", "b"] == 0


@pytest.mark.parametrize("horizon", [0, 3, 12])
def test_an_observed_shock_may_be_empty_at_its_ends(horizon):
    frame = sample(missing=(50, 6))
    fit = project(frame, shock="z", controls=["b", "z"], lags=3, deterministic="trend")
    others = controls(frame, "bz", 3).assign(trend=np.arange(len(frame)))
    ols = regression(frame["c"].shift(-horizon), frame["z"], others).fit()
    assert fit.variables == ("a", "b", "c")
    assert fit.irf(12, unit="z").loc[horizon, "c"].item() == pytest.approx(ols.params[0])


@pytest.mark.parametrize("horizon", [0, 5])
def test_instrumented_responses_and_multipliers_are_two_stage_least_squares(horizon):
    frame = sample(missing=(30, 0))
    fit = project(frame, instrument="z", lags=2)

    def two_stage(outcome, impulse):
        parts = [outcome, impulse, frame["z"], controls(frame, "abcz", 2)]
        table = pd.concat(parts, axis=1).dropna().to_numpy()
        return IV2SLS(table[:, 0], np.delete(table, [0, 2], axis=1), table[:, 2:]).fit().params[0]

    response = two_stage(frame["b"].shift(-horizon), frame["a"])
    assert fit.irf(5, unit="a").loc[horizon, "b"].item() == pytest.approx(response)
    sums = frame.rolling(horizon + 1).sum().shift(-horizon)
    found = fit.multipliers(5).set_index(["variable", "horizon"])["multiplier"]
    assert found["b", horizon] == pytest.approx(two_stage(sums["b"], sums["a"]))
    stage = regression(frame["a"], frame["z"], controls(frame, "abcz", 2))
    expected = stage.fit().tvalues[0] ** 2, stage.fit(cov_type="HC1").tvalues[0] ** 2
    assert_allclose([fit.first_stage.f, fit.first_stage.robust_f], expected)


def test_with_the_same_controls_an_instrument_gives_the_proxy_svars_size():
    frame = sample(rows=4000)
    fit, var = (sv.estimate(frame, one, instrument="z") for one in ("local-projection", "proxy"))
    assert_allclose(fit.impact, var.impact, atol=0.01)


def test_down_turns_over_the_responses_the_shocks_and_the_bands():
    up, down = (project(sample(), instrument="z", direction=way) for way in ("up", "down"))
    assert_allclose(down.irf(3), -up.irf(3))
    assert_allclose(down.shocks, -up.shocks)
    assert_allclose(down.bands(horizon=3).lower, -up.bands(horizon=3).upper)


def test_a_differenced_outcome_is_its_change_since_before_the_shock():
    frame = sample().drop(columns="z")
    level = frame["c"].cumsum()
    ols = regression(level.shift(-6) - level.shift(1), frame["a"], controls(frame, "abc", 4)).fit()
    found = project(frame, cumulate=["c"]).irf(6, unit="a").loc[6, "c"].item()
    assert found == pytest.approx(ols.params[0])


def test_redundant_controls_and_a_late_break_change_nothing_that_they_should_not():
    frame = sample().drop(columns="z")
    plain = project(frame, lags=2, controls=["a", "b"])
    wider = frame.assign(twice=2 * frame["b"])
    twice = project(wider, lags=2, variables=list(frame), controls=["a", "twice", "b"])
    assert_allclose(twice.irf(9), plain.irf(9), atol=1e-9)
    broken = project(frame, lags=2, controls=["a", "b"], breaks=[frame.index[-4]])
    assert_allclose(broken.irf(9, unit="a")[4:], plain.irf(9, unit="a")[4:], atol=1e-6)


def test_whatever_needs_a_model_is_refused_in_words():
    fit = pickle.loads(pickle.dumps(project(sample(), instrument="z")))
    for ask in (
        fit.historical_decomposition,
        fit.diagnostics,
        fit.conditional_correlations,
        lambda: fit.roots,
        lambda: fit.long_run,
        lambda: fit.coefficients,
    ):
        with pytest.raises(sv.EstimationError, match="responses alone"):
            ask()
    with pytest.raises(sv.EstimationError, match="no variance decomposition"):
        fit.fevd()
    with pytest.raises(sv.OptionError, match=r"responses alone.*Use 'newey-west'"):
        fit.bands("percentile")


def test_a_horizon_that_leaves_too_few_rows_is_refused_with_the_longest():
    fit = project(sample(rows=60).drop(columns="z"))
    for ask in (fit.irf, fit.multipliers, lambda horizon: fit.bands(horizon=horizon)):
        with pytest.raises(sv.OptionError, match="at most 37") as refusal:
            ask(38)
        assert refusal.value.option == "horizon"
    assert np.isfinite(fit.irf(37)).all().all()
    with pytest.raises(sv.OptionError, match="Horizon 55 leaves 1 row"):
        sv.plan_monte_carlo("rbc-cev", "local-projection", sample_size=60, horizon=55)
    with pytest.raises(sv.OptionError, match="The lags leave 40 rows"):
        project(sample(rows=60).drop(columns="z"), lags=20)


def test_a_shock_that_the_controls_determine_is_refused():
    frame = sample()
    with pytest.raises(sv.OptionError, match="determine 'z' exactly"):
        project(frame.assign(z=frame["b"].shift(1)), instrument="z")
    with pytest.raises(sv.OptionError, match="would leave no shock"):
        project(frame, shock="b", contemporaneous=["b"])


GK, GK_IV = "gertler_karadi2015.csv", {"shock": "gs1", "instrument": "ff4_tc"}
MONETARY = {"variables": ["gs1", "logcpi", "logip", "ebp"]}
PUBLISHED = {
    "lp_gk_newey_west": (GK, "logip", {"shock": "ff4_tc", "variables": ["logip"], "lags": 12}),
    "lp_recursive_jorda": ("jorda2005.csv", "GDP_gap", {"shock": "FF"}),
    "lp_lag_augmented_jorda": ("jorda2005.csv", "GDP_gap", {"shock": "FF"}),
    "lp_blanchard_perotti": ("fiscal_ag2012.csv", "GDP", {"variables": ["Gov", "Tax", "GDP"]}),
    "lp_iv_gk": (GK, "logip", GK_IV | MONETARY),
    "lp_iv_gk_ebp": (GK, "ebp", GK_IV | MONETARY),
}


@pytest.mark.parametrize("case", PUBLISHED)
def test_the_classic_projections(case):
    (file, outcome, options), known = PUBLISHED[case], reference(case)
    kind, horizons = "lag-augmented" if "augmented" in case else "newey-west", known["horizons"]
    slopes, errors = coefficients(project(classic(file), **options), outcome, horizons[-1], kind)
    assert_allclose(slopes[horizons], known["coefficient"], rtol=1e-6)
    assert_allclose(errors[horizons], known["se"], rtol=1e-6)


def test_ramey_and_zubairys_multipliers():
    known = reference("lp_iv_multiplier_rz")
    fit = project(classic("ramey_zubairy2018.csv")[["g", "y", "newsy"]], instrument="newsy")
    rows = fit.multipliers(19, band_divisor="estimate").set_index("horizon")
    assert list(rows["multiplier"][[7, 15]].round(2)) == [0.66, 0.71]
    for name in ("se", "first_stage_f", "observations"):
        assert_allclose(rows[name][known["horizons"]], known[name], rtol=1e-6)
