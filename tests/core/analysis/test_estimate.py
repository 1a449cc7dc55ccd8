"""Labels, transformations and refusals of `estimate`."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv


@pytest.fixture
def data():
    sample = sv.economy("rbc-cev").simulate(120)
    return sample.set_axis(pd.period_range("1960Q1", periods=120, freq="Q"))


def test_results_are_labelled_like_the_truth(data):
    fit = sv.estimate(data, cumulate=["productivity"])
    truth = sv.economy("rbc-cev").irf(8)
    assert fit.irf(8).index.equals(truth.index)
    assert fit.irf(8).columns.names == truth.columns.names
    assert fit.irf(8).loc[0, ("hours", "technology")] == fit.impact.loc["hours", "technology"]
    assert fit.shocks.index.equals(data.index[4:])
    np.testing.assert_allclose(fit.shocks.cov(ddof=0), np.eye(2), atol=1e-10)
    np.testing.assert_allclose(fit.fevd(8)["hours"].sum(axis=1), 1)
    assert "long-run" in repr(fit)
    assert list(sv.estimate(data, shock_names=["supply", "demand"]).shocks) == ["supply", "demand"]


def test_only_named_columns_are_cumulated_and_before_variance_shares(data):
    plain, cumulated = sv.estimate(data), sv.estimate(data, cumulate="productivity")
    levels = plain.irf(12)["productivity"].cumsum()
    pd.testing.assert_frame_equal(cumulated.irf(12)["productivity"], levels)
    pd.testing.assert_frame_equal(cumulated.irf(12)["hours"], plain.irf(12)["hours"])
    share = (levels["technology"] ** 2).sum() / (levels**2).sum().sum()
    assert cumulated.fevd(12).loc[12, ("productivity", "technology")] == pytest.approx(share)


@pytest.mark.parametrize(("form", "weight"), [("difference", 1.0), ("quasi-difference", 0.9)])
def test_the_hours_option_equals_transforming_by_hand(data, form, weight):
    by_hand = data.assign(hours=data["hours"] - weight * data["hours"].shift()).iloc[1:]
    expected = sv.estimate(by_hand, cumulate={"hours": weight})
    fit = sv.estimate(data, hours=form, quasi_difference=0.9)
    pd.testing.assert_frame_equal(fit.irf(), expected.irf())
    level = fit.irf()["hours"]
    undone = level - weight * level.shift(fill_value=0)
    pd.testing.assert_frame_equal(undone, fit.irf(levels=False)["hours"])


def test_unit_shocks_move_the_named_variable_by_one(data):
    fit = sv.estimate(data)
    expected = fit.irf(4)["hours"] / fit.impact.loc["productivity"]
    pd.testing.assert_frame_equal(fit.irf(4, unit="productivity")["hours"], expected)


def test_unused_columns_may_hold_anything(data):
    fit = sv.estimate(data.assign(note="x"), variables=["productivity", "hours"])
    pd.testing.assert_frame_equal(fit.impact, sv.estimate(data).impact)


def test_another_estimators_option_is_ignored_aloud(data):
    with pytest.warns(sv.UnusedOptionWarning, match="productivity has no effect on long-run"):
        sv.estimate(data, "long-run", productivity="difference")


def with_cell(data, value):
    changed = data.astype(object)
    changed.loc["1970Q3", "hours"] = value
    return changed


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: with_cell(d, np.nan), "'hours' has a missing value in row 1970Q3"),
        (lambda d: with_cell(d, np.inf), "'hours' has 'inf', not a number, in row 1970Q3"),
        (lambda d: with_cell(d, "n/a"), "'hours' has 'n/a', not a number, in row 1970Q3"),
        (lambda d: d.assign(hours=3.1), "'hours' is constant"),
        (lambda d: d.assign(z=2 * d["hours"] + 1), "'z' is collinear with 'hours'"),
        (lambda d: d.assign(z=np.arange(120)), "singular"),
        (lambda d: d.assign(hours=d["hours"] + 1.1 ** np.arange(120)), "explosive"),
        (lambda d: d.assign(hours=d["hours"] * 1e200), "Change its units"),
        (lambda d: d.iloc[:12], "12 rows are too few: 4 lags of 2 variables need at least 15"),
        (lambda d: d.iloc[:0], "empty"),
        (lambda d: d.drop(d.index[10]), "missing between 1962Q2 and 1962Q4"),
        (lambda d: d.to_timestamp().drop(pd.Timestamp("1962-07-01")), "missing between 1962Q2"),
        (lambda d: pd.concat([d.iloc[:11], d.iloc[10:]]), "1962Q3 appears twice"),
        (lambda d: d.set_axis(["a", "a"], axis=1), "Two columns are named 'a'"),
        (lambda d: d.assign(seen=d.index.to_timestamp()), "'seen' holds datetime"),
        (lambda d: "data.csv", "read_series"),
    ],
)
def test_bad_data_are_named(data, spoil, message):
    with pytest.raises(sv.SvarError, match=message):
        sv.estimate(spoil(data))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("lsf", {"bandwidth": 120}, "from 0 to 119"),
        ("lsf", {"bandwidth": -1}, "from 0 to"),
        ("long-run", {"lags": 0}, "from 1 to 1,000 or 'aic'"),
        ("long-run", {"lags": 2.5}, "whole number"),
        ("long-run", {"lags": True}, "whole number"),
        ("long-run", {"lag": 2}, "Did you mean 'lags'"),
        ("longrun", {}, "Did you mean 'long-run'"),
        ("long-run", {"cumulate": ["output"]}, "Choose from: productivity, hours"),
        ("long-run", {"breaks": ["1950Q1"]}, "from 1961Q2 to 1989Q4"),
        ("long-run", {"lags": "aic", "max_lags": 50}, "max_lags to at most 39"),
    ],
)
def test_bad_options_name_what_is_allowed(data, name, options, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.estimate(data, name, **options)


def test_a_population_estimate_has_no_sample():
    fit = sv.estimate(sv.economy("rbc-cev"))
    with pytest.raises(sv.EstimationError, match="no sample"):
        _ = fit.shocks
    with pytest.raises(sv.EstimationError, match="no sampling error"):
        fit.bands()
