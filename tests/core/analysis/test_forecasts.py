"""Forecasts and counterfactual histories, against R, statsmodels and plain recursions."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2, norm

import svar_core as sv
from tests.core.identification import cointegrated
from tests.core.identification.instrumented import classic, reference, sample

EDGES = ["forecast", "lower", "upper"]


@cache
def data():
    return sample(120)[list("abc")]


def wide(table, column="forecast"):
    return table[column].to_numpy().reshape(table["variable"].nunique(), -1).T


def spread(table, level=0.95):
    return (wide(table, "upper") - wide(table)) / norm.ppf(0.5 + level / 2)


@pytest.mark.parametrize(
    "name", ["forecast_canada", "varx_canada_trend_seasons", "varx_canada_exogenous"]
)
def test_forecasts_match_r(name):
    case, canada = reference(name), classic("canada.csv")
    exogenous = case.get("exogenous", [])
    fit = sv.estimate(
        canada.loc[: case["end"], case["variables"] + exogenous],
        "cholesky",
        lags=case["lags"],
        deterministic="trend" if case["trend"] else "constant",
        seasonal=case["seasons"],
        exogenous=exogenous,
    )
    table = fit.forecast(8, level=case["level"], exogenous=canada if exogenous else None)
    for column in EDGES:
        expected = [case[column][str(step)] for step in case["steps"]]
        assert_allclose(wide(table, column)[np.array(case["steps"]) - 1], expected, rtol=2e-9)


@pytest.mark.parametrize("scheme", ["cholesky", "long-run", "max-share", "sign"])
def test_forecasts_match_statsmodels_whatever_the_scheme(scheme):
    from statsmodels.tsa.api import VAR

    values, future = sample(120).to_numpy(), np.arange(5.0)[:, None]
    theirs = VAR(values[:, :3], exog=values[:, 3:]).fit(3, trend="ct")
    expected = theirs.forecast_interval(values[-3:, :3], 5, 0.1, exog_future=future)
    options = {"draws": 50} if scheme == "sign" else {}
    fit = sv.estimate(sample(120), scheme, lags=3, deterministic="trend", exogenous="z", **options)
    table = fit.forecast(5, level=0.9, exogenous={"z": future[:, 0]})
    assert list(table.columns) == ["variable", "period", *EDGES]
    assert list(map(str, table["period"][:5])) == ["1990Q1", "1990Q2", "1990Q3", "1990Q4", "1991Q1"]
    assert_allclose([wide(table, column) for column in EDGES], expected, rtol=1e-9)


@pytest.mark.parametrize("scheme", ["varma", "subspace", "lsf"])
def test_a_moving_average_carries_its_last_errors_forward(scheme):
    fit = sv.estimate(data(), scheme, deterministic="trend")
    form = fit.structural.form
    ar, ma, errors = form.ar[0], form.ma[0], form.innovations[0]
    drift = form.sample.deterministic_part()[0]
    path, errors = list(data().to_numpy()), [*errors, *np.zeros((3, 3))]
    for step in range(1, 4):
        t = len(path)
        value = drift[-1] + step * (drift[-1] - drift[-2])
        value += sum(one @ path[t - lag] for lag, one in enumerate(ar, 1))
        path.append(value + sum(one @ errors[t - lag] for lag, one in enumerate(ma[:t], 1)))
    assert_allclose(wide(fit.forecast(3)), path[-3:], rtol=1e-8)


@pytest.mark.parametrize(
    ("case", "theirs"), [("restricted constant", "ci"), ("restricted trend", "coli")]
)
def test_a_vecm_forecasts_as_that_of_statsmodels(case, theirs):
    from statsmodels.tsa.vector_ar.vecm import VECM

    levels = cointegrated.sample()
    other = VECM(levels.to_numpy(), k_ar_diff=1, coint_rank=2, deterministic=theirs).fit()
    centre, _, upper = other.predict(4, alpha=0.05)
    table = sv.estimate(levels, "vecm", rank=2, lags=2, deterministic=case).forecast(4, levels=True)
    assert_allclose(wide(table), centre, rtol=1e-8)
    # Theirs divides by T, which leaves one ratio between all the widths.
    ratios = (wide(table, "upper") - centre) / (upper - centre)
    assert_allclose(ratios, ratios[0, 0], rtol=1e-6)
    assert 1 < ratios[0, 0] < 1.04


def test_after_a_change_in_volatility_the_shocks_keep_their_later_size():
    sizes = np.where(np.arange(2000)[:, None] < 1000, [1, 1], [3, 0.5])
    values = np.random.default_rng(1).normal(size=sizes.shape) * sizes
    fit = sv.estimate(values, "volatility", change=1000, lags=1)
    assert_allclose(spread(fit.forecast(1))[0], [3, 0.5], rtol=0.07)
    scenario = fit.forecast(1, conditions={"0": 6.0}, shocks=fit.shock_names)
    assert scenario.shocks.abs().max(axis=None) == pytest.approx(2, rel=0.07)


def test_levels_start_from_the_last_one_and_add_up_the_errors():
    levels = np.exp(data().cumsum() / 100)
    recipe = sv.Recipe([sv.Formula("a", log=True, difference=1), sv.Formula("b", log=True)])
    fit = sv.estimate(sv.prepare(levels, recipe), "cholesky", lags=2, dof_adjust=True)
    changes, logs = fit.forecast(6), fit.forecast(6, levels=True)
    last = 100 * np.log(levels["a"].iloc[-1])
    assert_allclose(wide(logs)[:, 0], last + wide(changes)[:, 0].cumsum())
    assert_allclose(wide(logs)[:, 1], wide(changes)[:, 1])
    assert_allclose(spread(logs)[:, 0] ** 2, (fit.irf(5)["a"] ** 2).sum(axis=1).cumsum())
    assert_allclose(fit.forecast(6, original_units=True)[EDGES], np.exp(logs[EDGES] / 100))


@pytest.mark.parametrize("weight", [1, 0.8])
def test_every_way_to_difference_gives_the_same_levels(weight):
    levels = data()[["a", "b"]].assign(a=data()["a"].cumsum())
    built = sv.prepare(levels, sv.Recipe([sv.Formula("a", difference=weight), "b"]))
    changes = levels.assign(a=levels["a"].diff()).iloc[1:]
    start = {"a": levels["a"].iloc[0]}
    tables = [
        sv.estimate(built, "cholesky").forecast(levels=True),
        sv.estimate(levels, "cholesky", forms={"a": weight}).forecast(levels=True),
        sv.estimate(built.frame, "cholesky", cumulate={"a": weight}).forecast(
            levels=True, start=start
        ),
    ]
    if weight < 1:  # The estimator cumulates the changes, and its constant absorbs the start.
        fit = sv.estimate(changes, "cholesky", cumulate="a", forms={"a": weight})
        tables.append(fit.forecast(levels=True, start=start))
        assert "counts from zero" in fit.forecast(levels=True).notes[-1]
    for table in tables[1:]:
        assert_allclose(table[EDGES], tables[0][EDGES])


@pytest.mark.parametrize("difference", [0, 1])
def test_levels_get_back_the_trend_that_a_recipe_removed(difference):
    def forecast(added):
        formula = sv.Formula("a", difference=difference, detrend="quadratic", breaks="1975Q1")
        built = sv.prepare(data().assign(a=data()["a"] + added), sv.Recipe([formula, "b"]))
        return wide(sv.estimate(built, "cholesky").forecast(9, levels=True))[:, 0]

    time = np.arange(129.0)
    trend = 3 + 0.5 * time - 0.01 * time**2 + 7 * (time >= 60)
    trend = trend.cumsum() if difference else trend
    assert_allclose(forecast(trend[:120]) - forecast(0), trend[120:])


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.date_range("2000-01-31", periods=120, freq="ME"), ["2010-01", "2010-02"]),
        (pd.period_range("2000Q1", periods=120, freq="Q").astype(str), ["2030Q1", "2030Q2"]),
        (pd.bdate_range(end="2024-03-07", periods=120), ["2024-03-08", "2024-03-11"]),
        (pd.RangeIndex(120), ["120", "121"]),
    ],
)
def test_future_periods_continue_the_dates(index, expected):
    fit = sv.estimate(data().set_axis(index), "cholesky")
    table = fit.forecast(2, conditions={"a": {expected[1]: 7.0}})
    assert list(map(str, table["period"][:2])) == expected
    assert table["forecast"][1] == 7
    assert fit.counterfactual(since=index[-1])["effect"].ne(0).sum() == 3


def test_conditions_are_those_of_a_joint_normal():
    fit = sv.estimate(data(), "cholesky", lags=2, dof_adjust=True, cumulate="a")
    responses = fit.irf(3).to_numpy().reshape(4, 3, 3)
    M = np.block([[responses[h - k] * (h >= k) for k in range(4)] for h in range(4)])
    mean, V, fixed = wide(fit.forecast(4, levels=True)).ravel(), M @ M.T, [0, 5, 6]
    wanted = mean[fixed] + [1, -2, 0.5]
    paths = {"a": [wanted[0], None, wanted[2]], "c": pd.Series({"1990Q2": wanted[1]})}
    table = fit.forecast(4, levels=True, conditions=paths)
    gain = V[:, fixed] @ np.linalg.inv(V[np.ix_(fixed, fixed)])
    assert_allclose(wide(table).ravel(), mean + gain @ [1, -2, 0.5])
    assert_allclose(spread(table).ravel() ** 2, np.diag(V - gain @ V[fixed]), atol=1e-10)
    assert_allclose(mean + M @ table.shocks.to_numpy().ravel(), wide(table).ravel())
    distance = [1, -2, 0.5] @ np.linalg.solve(V[np.ix_(fixed, fixed)], [1, -2, 0.5])
    assert table.p_value == pytest.approx(chi2.sf(distance, 3))
    assert "ordinary" in table.notes[0]
    assert "unusual" in fit.forecast(4, conditions={"c": -20}).notes[0]


def test_one_shock_holds_a_variable_on_its_path_while_the_others_go_on():
    fit = sv.estimate(data(), "cholesky", lags=1, dof_adjust=True)
    table = fit.forecast(3, conditions={"b": 4.0}, shocks="b")
    B, A = fit.coefficients.to_numpy().reshape(3, 3), fit.impact.to_numpy()
    values = data().to_numpy()
    constant = values[-1] - B @ values[-2] - fit.residuals.to_numpy()[-1]
    generator, x = np.random.default_rng(1), values[-1]
    for step in range(3):
        x = constant + x @ B.T + generator.normal(size=(100_000, 3)) * [1, 0, 1] @ A.T
        x += (4.0 - x[:, 1:2]) / A[1, 1] * A[:, 1]
        assert_allclose(wide(table)[step], x.mean(axis=0), atol=0.02)
        assert_allclose(spread(table)[step], x.std(axis=0), atol=0.02)
    assert_allclose(table.shocks[["a", "c"]], 0, atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"steps": 0}, "steps must be"),
        ({"level": 90}, "level must be"),
        ({"conditions": [1, 2]}, "must be a dictionary"),
        ({"conditions": {"d": 1}}, "Unknown variable 'd'"),
        ({"conditions": {"a": "high"}}, "conditions must be a number"),
        ({"conditions": {"a": [1] * 9}}, "a value for step 9"),
        ({"conditions": {"a": {"1980Q1": 1}}}, "runs from 1990Q1 to 1991Q4"),
        ({"conditions": {"a": 1}, "shocks": "c"}, "cannot meet"),
        ({"conditions": {"b": 1, "c": 1}, "shocks": "a"}, "cannot meet"),
        ({"conditions": {"a": 1}, "steps": 2000}, "may have 1,333 steps"),
        ({"shocks": "a"}, "Give some"),
        ({"exogenous": {"z": 1}}, "no exogenous"),
    ],
)
def test_an_impossible_forecast_is_refused(arguments, words):
    with pytest.raises(sv.SvarError, match=words):
        sv.estimate(data(), "cholesky").forecast(**arguments)


def test_an_estimate_without_a_model_or_a_future_says_so():
    for fit, words in [
        (sv.estimate(data(), "local-projection"), "responses alone"),
        (sv.estimate(data(), "two-step"), "does not model the variables jointly"),
        (sv.estimate(sv.economy("rbc-cev")), "no sample"),
        (sv.estimate(sample(), "cholesky", exogenous="z"), "needs its values from 2020Q1"),
    ]:
        with pytest.raises(sv.SvarError, match=words):
            fit.forecast()


def test_the_table_is_the_callers_and_its_slices_are_plain():
    fit = sv.estimate(data(), "cholesky", prior="minnesota")
    table = fit.forecast(4, level=0.9)
    before = table.summary()
    assert {type(one) for one in (before, table[:2], table.set_index("period"))} == {pd.DataFrame}
    table["forecast"] *= 2
    pd.testing.assert_frame_equal(fit.forecast(4, level=0.9).summary(), before)
    restored = pickle.loads(pickle.dumps(table))
    *bands, history, centre = restored.chart("b", history=5).panels[0].layers
    assert [one.name for one in bands] == ["90% interval", "68% interval", "38% interval"]
    assert_allclose(history.y, data()["b"][-5:])
    assert_allclose(bands[0].upper[1:], wide(before, "upper")[:, 1])
    assert_allclose(centre.y, [history.y.iloc[-1], *wide(before)[:, 1]])
    assert "too narrow" in table._repr_html_()
    ax = table.plot().axes[0]
    assert table.plot("a", ax=ax) is ax.figure


@pytest.mark.parametrize("scheme", ["cholesky", "varma", "sign", "two-step"])
def test_a_counterfactual_takes_away_the_shocks_part_of_history(scheme):
    options = {"draws": 50} if scheme == "sign" else {}
    fit = sv.estimate(data(), scheme, cumulate="a", **options)
    for levels in (False, True):
        parts = fit.historical_decomposition(levels=levels)
        table = fit.counterfactual(levels=levels)
        own = parts.xs(fit.shock_names[0], axis=1, level="part")
        assert_allclose(wide(table, "effect"), own, atol=1e-9)
        total = parts.T.groupby("variable", sort=False).sum().T
        assert_allclose(wide(table, "counterfactual"), total - own, atol=1e-8)


def test_a_shock_can_be_switched_off_for_one_year():
    fit = sv.estimate(data(), "cholesky")
    table = fit.counterfactual("b", since="1985", until="1985")
    shocks, responses = fit.shocks["b"]["1985Q1":"1985Q4"], fit.irf(19)["c", "b"]
    assert_allclose(wide(table, "effect")[:100], 0)
    assert_allclose(wide(table, "effect")[100:, 2], np.convolve(shocks, responses)[:20])
    assert table.notes[0].startswith("Without the b shock from 1985Q1 to 1985Q4")
    assert len(table.plot().axes) == 3
    with pytest.raises(sv.OptionError, match="from 1960Q1 to 1989Q4"):
        fit.counterfactual(since="1995Q1")


def test_an_analysis_has_its_forecasts_in_both_forms():
    recipe = sv.Recipe([sv.Formula("a", difference=1), "b", sv.Formula("z", keep=False)])
    estimators = [sv.estimator("cholesky", "VARX", exogenous="z"), "local-projection"]
    results = sv.analyse(sv.Analysis(sample(), recipe, estimators, bands="none", horizon=3))
    table = results.table("forecast").set_index(["estimator", "form"]).sort_index()
    held = {"z": sample()["z"].iloc[-1]}
    expected = results.fits["VARX"].forecast(3, original_units=True, exogenous=held)
    assert_allclose(table.loc[("VARX", "level"), EDGES], expected[EDGES])
    assert len(table) == 12
    assert any("z at the last value" in note for note in results.notes)
