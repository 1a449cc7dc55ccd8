"""Causality, coefficients and residual tests, against statsmodels and against R's vars."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, het_arch

import svar_core as sv

CLASSICS = Path(__file__).parents[4] / "shared" / "classics"


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(5)
    shocks, oil, values = (
        rng.standard_normal((150, 3)),
        rng.standard_normal(150),
        np.zeros((150, 3)),
    )
    for t in range(1, 150):
        values[t] = (
            0.5 * values[t - 1] + shocks[t] + [0, 0.4 * values[t - 1, 0] + shocks[t, 0], oil[t]]
        )
    periods = pd.period_range("1980Q1", periods=150, freq="Q")
    return pd.DataFrame(values, periods, ["a", "b", "c"]).assign(oil=oil)


@pytest.fixture(scope="module")
def both(data):
    ours = sv.estimate(data, "cholesky", lags=2, exogenous="oil", deterministic="trend")
    return ours, sm.tsa.VAR(data[["a", "b", "c"]], exog=data[["oil"]]).fit(2, trend="ct")


def test_coefficients_and_likelihood_equal_statsmodels(both):
    fit, theirs = both
    table = fit.coefficient_table()
    names = {"constant": "const"}
    keys = [
        (
            f"L{row.lag}.{row.regressor}" if row.lag else names.get(row.regressor, row.regressor),
            row.equation,
        )
        for row in table.itertuples()
    ]
    assert len(keys) == theirs.params.size
    assert_allclose(table["coefficient"], [theirs.params.loc[key] for key in keys])
    assert_allclose(table["se"], [theirs.stderr.loc[key] for key in keys])
    ols = sm.OLS(theirs.endog[2:, 0], theirs.endog_lagged).fit()
    assert_allclose(np.sort(table["p_value"][:9]), np.sort(ols.pvalues))
    assert fit.log_likelihood == pytest.approx(theirs.llf)


@pytest.mark.parametrize(("cause", "others"), [("b", ["a", "c"]), (["c", "a"], ["b"])])
def test_causality_equals_statsmodels(both, cause, others):
    fit, theirs = both
    pairs = [
        (fit.granger(cause), theirs.test_causality(others, cause)),
        (fit.instantaneous_causality(cause), theirs.test_inst_causality(cause)),
    ]
    for ours, other in pairs:
        assert_allclose([ours.statistic, ours.p_value], [other.test_statistic, other.pvalue])


def test_one_effect_gets_the_ordinary_f_test_and_a_plain_reading(both):
    fit, theirs = both
    ols = sm.OLS(theirs.endog[2:, 1], theirs.endog_lagged).fit().f_test(np.eye(9)[[3, 6]])
    test = fit.granger("a", "b")
    assert_allclose([test.statistic, test.p_value], [ols.fvalue, ols.pvalue])
    assert test.reading.startswith("The past of a helps to predict b")
    assert fit.granger("c", "a").reading.startswith("No sign that the past of c")
    assert "move with" in fit.instantaneous_causality("a", "b").reading
    assert len(fit.causality_table()) == 6 + 3 + 3


@pytest.mark.filterwarnings("ignore:acorr_.* currently returns a plain tuple")
def test_residual_tests_equal_statsmodels(both, data):
    fit, theirs = both
    checks = fit.diagnostics(portmanteau_lags=9)
    assert checks.normality.table["statistic"][0] == pytest.approx(
        theirs.test_normality().test_statistic
    )
    assert checks.autocorrelation.table["unadjusted"][0] == pytest.approx(
        theirs.test_whiteness(9).test_statistic
    )
    alone = sv.estimate(data[["b"]], "cholesky", lags=1).diagnostics(lm_lags=3, arch_lags=4)
    ols = sm.OLS(data.b.to_numpy()[1:], sm.add_constant(data.b.to_numpy()[:-1])).fit()
    lm = alone.breusch_godfrey.table.iloc[-1]
    assert_allclose(
        lm[["statistic", "p_value", "f", "f_p_value"]], acorr_breusch_godfrey(ols, 3)[:4]
    )
    assert_allclose(alone.arch.table.iloc[-1][["statistic", "p_value"]], het_arch(ols.resid, 4)[:2])


def test_the_residual_tests_find_what_they_look_for():
    errors = np.random.default_rng(1).standard_normal((301, 2))
    checks = sv.estimate(errors, "cholesky", lags=1).diagnostics()
    assert all(one.passed for one in checks.checks)
    calm_then_wild = errors * np.where(np.arange(301) % 100 < 70, 1, 4)[:, None]
    checks = sv.estimate(calm_then_wild, "cholesky", lags=1).diagnostics()
    assert (checks.arch.passed, checks.normality.passed) == (False, False)
    checks = sv.estimate(errors[2:] + 0.8 * errors[:-2], "cholesky", lags=1).diagnostics()
    assert (checks.breusch_godfrey.passed, checks.autocorrelation.passed) == (False, False)


def test_the_portmanteau_test_alone_does_not_condemn_a_large_var():
    noise = np.random.default_rng(0).standard_normal((200, 6))
    check = sv.estimate(noise, "cholesky", lags=12).diagnostics().autocorrelation
    assert check.table["p_value"].iloc[-1] < 0.01
    assert check.passed


def test_no_test_sees_a_period_that_is_left_out(data):
    wild = data.copy()
    wild.loc["1999Q1"] = 500.0
    fits = [sv.estimate(one, "cholesky", lags=2, exclude="1999Q1") for one in (data, wild)]
    tables = [
        [
            fit.coefficient_table(),
            fit.causality_table(),
            *(one.table for one in fit.diagnostics().checks),
        ]
        for fit in fits
    ]
    for one, other in zip(*tables, strict=True):
        pd.testing.assert_frame_equal(one, other)
    assert fits[0].log_likelihood == pytest.approx(fits[1].log_likelihood)


def test_under_a_prior_the_table_describes_the_posterior(data):
    from svar_core.reduced_form.posterior import draw_coefficients, factor_of

    fit = sv.estimate(data[:40], "cholesky", lags=2, prior="minnesota")
    draws, _ = draw_coefficients(
        *factor_of(fit.structural.form, 0), 4, 8000, np.random.default_rng(0)
    )
    table = fit.coefficient_table()
    assert_allclose(table["se"], np.roll(draws.std(axis=0), -1, axis=0).T.ravel(), rtol=0.04)
    assert table["coefficient"][1] == pytest.approx(fit.coefficients.loc[1, ("a", "b")])
    assert "without the prior" in fit.granger("a").reading


@pytest.mark.parametrize(
    ("name", "options", "groups", "message"),
    [
        ("cholesky", {}, ("a", "a"), "both a cause and an effect"),
        ("cholesky", {"exogenous": "oil"}, ("oil",), "variable of the VAR"),
        ("cholesky", {}, (["a", "b", "c", "oil"],), "leaves no effect"),
        ("cholesky", {}, ("a", []), "at least one"),
        ("cholesky", {"lags": 40, "prior": "minnesota"}, ("a",), "without a prior"),
        ("varma", {}, ("a",), "fits no VAR"),
        ("local-projection", {}, ("a",), "responses alone"),
    ],
)
def test_a_test_that_makes_no_sense_is_refused(data, name, options, groups, message):
    fit = sv.estimate(data, name, **options)
    with pytest.raises(sv.SvarError, match=message):
        fit.granger(*groups)


def test_an_analysis_has_the_tables(data):
    chosen = ["cholesky", "varma", "local-projection"]
    results = sv.analyse(sv.Analysis(data, sv.Recipe(["a", "b"]), chosen, bands="none"))
    assert results.table("coefficients")["estimator"].tolist() == ["cholesky"] * 18
    assert (
        results.table("causality")["p_value"][0]
        == results.fits["cholesky"].granger("a", "b").p_value
    )
    assert results.table("residual_tests")["estimator"].tolist() == ["cholesky"] * 5 + ["varma"] * 5


def reference(name):
    if not CLASSICS.exists():
        pytest.skip("The reference numbers are not here.")
    cases = json.loads((CLASSICS / "references.json").read_text("utf-8"))["cases"]
    found = next(one for one in cases if one["id"] == name)
    case = found["spec"] | found["values"]
    frame = sv.read_file(CLASSICS / found["data"]).frame.loc[case["start"] : case["end"]]
    options = {"seasonal": case.get("seasons", False), "exogenous": case.get("exogenous", ())}
    options["deterministic"] = "trend" if case.get("trend") else "constant"
    return case, sv.estimate(
        frame, "cholesky", lags=case["lags"], variables=case["variables"], **options
    )


@pytest.mark.parametrize("name", ["granger_canada", "granger_sw"])
def test_causality_equals_r(name):
    case, fit = reference(name)
    test, same_period = fit.granger(case["cause"]), fit.instantaneous_causality(case["cause"])
    assert_allclose(
        [test.statistic, *test.df, test.p_value], [case["f"], *case["df"], case["p"]], 1e-6
    )
    assert_allclose(
        [same_period.statistic, same_period.p_value],
        [case["instantaneous_chi2"], case["instantaneous_p"]],
        1e-6,
    )
    for i, j in zip(*np.nonzero(1 - np.eye(len(fit.variables))), strict=True):
        found = fit.granger(fit.variables[i], fit.variables[j]).p_value
        assert found == pytest.approx(case["single_equation_p"][i][j], rel=1e-6)


@pytest.mark.parametrize(
    "name", ["forecast_canada", "varx_canada_trend_seasons", "varx_canada_exogenous"]
)
def test_trends_seasons_and_exogenous_series_equal_r(name):
    case, fit = reference(name)
    table = fit.coefficient_table()
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], rel=1e-8)
    assert_allclose(table.query("lag == 1")["coefficient"], np.ravel(case["first_lag"]), 1e-6)
    for regressor, key in (("trend", "trend_coefficients"), ("prod", "exogenous_coefficients")):
        if key in case:
            assert_allclose(
                table["coefficient"][table["regressor"] == regressor], np.ravel(case[key]), 1e-6
            )


def test_residual_tests_equal_r():
    case, fit = reference("diagnostics_canada_p3")
    checks = fit.diagnostics(portmanteau_lags=16)
    found = checks.residual_tests[["statistic", "df", "p_value"]].to_numpy()[[0, 1, 3, 4]]
    names = "portmanteau_adjusted", "breusch_godfrey", "jarque_bera", "arch"
    assert_allclose(found, [case[name] for name in names], 1e-7)
    assert checks.autocorrelation.table["unadjusted"][0] == pytest.approx(case["portmanteau"][0])
