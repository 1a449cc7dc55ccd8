"""Combining files and building variables, against the same steps in plain pandas."""

import json

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core import DataError, Formula, OptionError, Recipe
from svar_core.series import Series


def made_up(names, start="2000Q1", periods=24, freq="Q"):
    index = pd.period_range(start, periods=periods, freq=freq)
    values = np.random.default_rng(1).uniform(1, 2, (periods, len(names)))
    return pd.DataFrame(values, index, list(names))


DATA = made_up("abcd")


def built(*formulas, data=DATA, **settings):
    return sv.prepare(data, Recipe(formulas, **settings))


def test_arithmetic_logs_and_differences():
    formula = Formula("x", ["a", "b"], times="c", over="d", scale=4, log=True, difference=0.9)
    prepared = built(formula, Formula("spread", "a", subtract="b"), start="2001Q1", end="2004")
    level = 100 * np.log(4 * (DATA.a + DATA.b) * DATA.c / DATA.d)
    expected = pd.DataFrame({"x": level - 0.9 * level.shift(), "spread": DATA.a - DATA.b})
    pd.testing.assert_frame_equal(prepared.frame, expected["2001Q1":"2004Q4"])
    assert prepared.series == (Series("x", 0.9), Series("spread"))
    assert formula.describe() == "(1 - 0.9L) 100 log(4 × (a + b) × c / d)"


def test_which_variables_are_cumulated():
    prepared = built(
        Formula("a", difference=1),
        Formula("b", difference=1, cumulate="no"),
        Formula("c", cumulate="yes"),
        "d",
    )
    assert prepared.cumulate == {"a": 1, "c": 1}
    assert str(prepared.frame.index[0]) == "2000Q2"


def test_a_quasi_difference_is_undone_in_the_responses():
    prepared = built(Formula("a", difference=1), Formula("b", difference=0.5))
    fit = sv.estimate(prepared.frame, lags=1, cumulate=prepared.cumulate)
    level, entered = (fit.irf(5, levels=flag)["b"].to_numpy() for flag in (True, False))
    np.testing.assert_allclose(level[1:] - 0.5 * level[:-1], entered[1:], atol=1e-12)


def test_a_formula_may_use_an_earlier_one():
    inflation = Formula("inflation", "a", log=True, difference=1, keep=False)
    prepared = built(inflation, Formula("real rate", "b", subtract="inflation"))
    assert list(prepared.frame) == ["real rate"]
    np.testing.assert_allclose(
        prepared.frame["real rate"], (DATA.b - 100 * np.log(DATA.a).diff())[1:]
    )


@pytest.mark.parametrize(("detrend", "degree"), [("mean", 0), ("linear", 1), ("quadratic", 2)])
def test_trends_are_fitted_over_the_sample(detrend, degree):
    values, time = DATA.a[4:], np.arange(20)
    expected = values - np.polyval(np.polyfit(time, values, degree), time)
    np.testing.assert_allclose(built(Formula("a", detrend=detrend), start=2001).frame.a, expected)


def test_a_break_starts_a_new_mean():
    regime = np.repeat([0, 1, 2], [5, 8, 11])
    expected = DATA.a - DATA.a.groupby(regime).transform("mean")
    np.testing.assert_allclose(built(Formula("a", breaks=["2001:2", "2003Q2"])).frame.a, expected)


def test_months_are_averaged_and_partial_quarters_flagged():
    monthly = made_up("m", "2000-02", 20, "M")
    monthly.loc["2000-11"] = np.nan
    prepared = built("a", "m", data=[DATA, monthly])
    np.testing.assert_allclose(prepared.frame.m, monthly.m.to_timestamp().resample("QS").mean())
    assert [str(flag.period) for flag in prepared.incomplete] == ["2000Q1", "2000Q4"]
    assert built("a", "m", data=[DATA, monthly], start="2001Q1").incomplete == ()
    lagged = built("a", Formula("m", difference=1), data=[DATA, monthly], start="2001Q1")
    assert lagged.warnings == ("'m' is incomplete in 2000Q4: it averages only 2 values.",)
    with pytest.raises(DataError, match="'m' has no value for 2000Q4"):
        built("a", "m", data=[DATA, monthly], incomplete="drop")


@pytest.mark.parametrize("step", ["B", "W-FRI"])
def test_weekends_do_not_make_a_quarter_incomplete(step):
    days = pd.date_range("2020-01-01", "2021-02-10", freq=step)
    days = days[(days < "2020-08-01") | (days > "2020-08-31")]
    frame = pd.DataFrame({"x": 1.0}, days.to_period("D" if step == "B" else step))
    flagged = sv.combine(frame, frequency="quarterly").incomplete
    assert [str(flag.period) for flag in flagged] == ["2020Q3", "2021Q1"]


def test_a_quarterly_series_in_a_monthly_table_is_complete():
    monthly = made_up("q", "2000-01", 24, "M")
    monthly[monthly.index.month % 3 != 1] = np.nan
    combined = sv.combine(monthly, frequency="quarterly")
    assert (combined.frame.q.tolist(), combined.incomplete) == (monthly.q.dropna().tolist(), ())


def test_only_the_columns_used_set_the_frequency():
    assert len(built("a", data=[DATA, made_up("y", "2000", 6, "Y")]).frame) == 24


def test_a_name_in_two_files_is_told_apart():
    frame = sv.combine({"new.csv": DATA[["a"]], "old.csv": 2 * DATA[["a"]]}).frame
    np.testing.assert_allclose(frame["a (old.csv)"], 2 * frame["a"])


def test_without_dates_the_sample_counts_observations():
    undated = DATA.reset_index(drop=True)
    assert built("a", data=undated, start=3, end=5).frame.a.tolist() == DATA.a[2:5].tolist()


def spoiled(value):
    data = DATA.copy()
    data.loc["2002Q3", "b"] = value
    return data


@pytest.mark.parametrize(
    ("formula", "data", "message"),
    [
        (Formula("x", "a", over="b", difference=1), spoiled(np.nan), "'b' has no value for 2002Q3"),
        (Formula("x", "a", over="b"), spoiled(0), "'b' is zero in 2002Q3"),
        (Formula("b", log=True), spoiled(-2), "-2 in 2002Q3, which has no logarithm"),
        (Formula("b", log=True), spoiled(-2)["2002Q3":], "no logarithm"),
        ("a", DATA.drop(pd.Period("2002Q3")), "'a' has no value for 2002Q3"),
        ("a", pd.concat([DATA, DATA[3:4]]), "2000Q4 appears twice for 'a'"),
        (Formula("x", ["a", "z"]), [DATA, made_up("z", "1980Q1")], "never cover the same"),
        (Formula("x", ["a", "z"]), [DATA, pd.DataFrame({"z": range(24)})], "'z' has no dates"),
        ("a", DATA.set_axis(pd.date_range("2000", periods=24, freq="h")), "several rows a day"),
    ],
)
def test_faults_are_named_by_column_and_date(formula, data, message):
    with pytest.raises(DataError, match=message):
        built(formula, data=data)


def test_a_gap_outside_the_sample_does_no_harm():
    assert len(built("b", data=spoiled(np.nan), end="2002Q2").frame) == 10


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: built(Formula("a", difference=1), start="2000Q1"), "'a' begins in 2000Q2"),
        (lambda: built("a", end="2030Q1"), "'a' ends in 2005Q4"),
        (lambda: built("a", start="2003", end="2001"), "before it starts"),
        (lambda: built("a", start="soon"), "such as 1959Q1"),
        (lambda: built(Formula("a", breaks="1990Q1")), "inside the sample"),
        (lambda: built("aa"), "Did you mean 'a'"),
        (lambda: built("a", "a"), "Two variables"),
        (lambda: built(), "at least one"),
        (lambda: Formula("a", difference=2), "at most 1"),
        (lambda: Recipe.from_dict({"version": 3}), "version 3"),
        (lambda: Recipe.from_dict({"formulas": [{"name": "a", "eval": "1"}]}), "'eval'"),
        (lambda: Recipe.from_dict({"formulas": 3}), "list of formulas"),
    ],
)
def test_impossible_recipes(attempt, message):
    with pytest.raises(OptionError, match=message):
        attempt()


def test_nothing_is_interpolated():
    with pytest.raises(DataError, match="cannot be made monthly"):
        built("a", frequency="monthly")


AWKWARD = Recipe([Formula("x'); raise SystemExit #\n", 'a, "b"\\', scale=1e-7)], start=3)


@pytest.mark.parametrize("recipe", [AWKWARD, *(one.recipe for one in sv.DATA_EXAMPLES.values())])
def test_a_recipe_survives_json_and_python(recipe):
    assert Recipe.from_dict(json.loads(json.dumps(recipe.to_dict()))) == recipe
    assert eval(recipe.to_python(), {"sv": sv}) == recipe
