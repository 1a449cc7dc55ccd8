import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from tests import textbook


def hours_on_impact(coverage):
    return coverage.summary().query("variable == 'hours' and horizon == 0").set_index("method")


def test_each_sample_gets_the_band_that_fit_bands_gives():
    economy = sv.economy("rbc-ckm")
    methods = ["percentile", "sd", "hall", "kilian", "wild", "block", "posterior"]
    result = sv.coverage(economy, methods=methods, draws=3, bootstrap_draws=300, horizon=5)
    fit = sv.estimate(economy.simulate(), cumulate=["productivity"])
    columns = ["estimate", "lower", "upper"]
    for method in methods:
        own = result.intervals().query("method == @method and draw == 0")
        direct = fit.bands(method, draws=300, horizon=5).summary().query("shock == 'technology'")
        np.testing.assert_allclose(own[columns], direct[columns], atol=1e-9, err_msg=method)


def test_summary_adds_up_the_intervals_on_any_number_of_threads():
    design = {"draws": 90, "bootstrap_draws": 60, "horizon": 3, "level": 0.8}
    result = sv.coverage("rbc-ckm", threads=1, **design)
    table = result.summary().set_index(["variable", "horizon"])
    intervals = result.intervals().assign(too_high=lambda rows: rows["lower"] > rows["truth"])
    groups = intervals.groupby(["variable", "horizon"], sort=False)
    np.testing.assert_allclose(
        table[["coverage", "too_high", "lower", "upper"]],
        groups[["covered", "too_high", "lower", "upper"]].mean(),
    )
    estimates = sv.monte_carlo("rbc-ckm", draws=90, horizon=3).estimates("long-run")
    np.testing.assert_allclose(table["true_upper"], estimates.quantile(0.9))
    again = sv.coverage("rbc-ckm", threads=3, **design)
    pd.testing.assert_frame_equal(again.summary(), result.summary(), check_exact=True)


@pytest.mark.parametrize(
    ("economy", "checked"), [("rbc-cev", [0.95, 0.81]), ("rbc-ckm", [0.86, 0.71])]
)
def test_cevs_coverage_rates(economy, checked):
    table = hours_on_impact(sv.coverage(economy, methods=["percentile", "sd"], horizon=0))
    # The comparison figures rest on 600 samples.
    error = table["coverage_se"] * np.sqrt(1 + 1000 / 600)
    assert (np.abs(table["coverage"] - checked) < 3 * error).all()


def test_cholesky_bands_hold_roughly_nine_times_in_ten_under_recursive_timing():
    economy = sv.economy("rbc-cev", timing="recursive")
    table = sv.coverage(economy, "cholesky", methods=["percentile", "sd"], draws=300, horizon=10)
    hours = table.summary().query("variable == 'hours'")
    assert hours.query("horizon > 0")["coverage"].between(0.84, 0.97).all()
    assert (hours.query("horizon == 0")["coverage"] == 1).all()


def test_cevs_example_in_which_the_bands_fail():
    economy = sv.economy("rbc-ckm", curvature=0, sigma_l=2 * 0.0136)
    table = hours_on_impact(
        sv.coverage(economy, methods=["percentile", "sd"], draws=300, horizon=0)
    )
    assert (table["truth"] < table["lower"]).all()
    assert (table["coverage"] < 0.5).all()


def test_every_band_is_near_nominal_on_a_well_specified_var():
    methods = [name for name, one in sv.BAND_METHODS.items() if one.sampler != "formula"]
    design = {"lags": 1, "sample_size": 600, "draws": 400, "horizon": 3, "level": 0.9}
    table = sv.coverage(textbook.exact_var_economy(), methods=methods, **design).summary()
    # Four standard errors in the worst of 56 cells; an average over cells is steadier.
    assert table["coverage"].between(0.84, 0.96).all()
    assert table.groupby("method")["coverage"].mean().between(0.865, 0.935).all()
    np.testing.assert_allclose(table["width"], table["true_width"], rtol=0.15)


def test_two_step_bands_match_the_spread_of_the_estimates():
    result = sv.coverage(
        sv.economy("rbc-feve-guay"),
        "two-step",
        methods=["newey", "sd"],
        sample_size=800,
        draws=200,
        bootstrap_draws=50,
        horizon=4,
    )
    hours = result.summary().query("variable == 'hours'")
    np.testing.assert_allclose(hours["width"], hours["true_width"], rtol=0.3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bootstrap_draws": 20}, "too few for a 95% band"),
        ({"methods": []}, "at least one"),
        ({"methods": ["newey"]}, "two-step"),
        ({"estimator": "lsf", "methods": "posterior"}, "lsf has no 'posterior' band"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(arguments, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.plan_coverage("rbc-cev", **arguments)
