from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import svar_core as sv


@pytest.fixture(scope="module")
def frame():
    return sv.economy("rbc-ckm-3").simulate(200, seed=3).set_axis(["a", "b", "c"], axis="columns")


@pytest.mark.parametrize("ordering", list(permutations("abc")))
@pytest.mark.parametrize("shock", ["a", "c"])
def test_equals_statsmodels_in_every_ordering(frame, ordering, shock):
    fit = sv.estimate(frame, "cholesky", ordering=ordering, shock=shock, dof_adjust=True)
    expected = VAR(frame[list(ordering)].to_numpy()).fit(4).irf(12).orth_irfs
    assert fit.variables == ("a", "b", "c")
    assert fit.shock_names == (shock, *(name for name in ordering if name != shock))
    columns = pd.MultiIndex.from_product([ordering, ordering])
    assert_allclose(fit.irf(12)[columns], expected.reshape(13, 9), atol=1e-9)


def test_data_are_ordered_by_column_even_if_they_hold_hours():
    impact = sv.estimate(sv.economy("rbc-cev").simulate(), "cholesky").impact
    assert list(impact.columns) == ["technology", "non-technology"]
    assert impact.loc["productivity", "non-technology"] == 0
    assert impact.loc["hours", "technology"] != 0


def test_variables_left_out_of_the_ordering_follow_in_their_own_order(frame):
    short = sv.estimate(frame, "cholesky", ordering="c")
    full = sv.estimate(frame, "cholesky", ordering=["c", "a", "b"], shock="a")
    pd.testing.assert_frame_equal(short.impact, full.impact)


def test_shocks_are_orthonormal(frame):
    shocks = sv.estimate(frame, "cholesky", ordering="b,c").shocks
    assert_allclose(shocks.T @ shocks / len(shocks), np.eye(3), atol=1e-10)


def test_units_rescale_one_series_only(frame):
    units = np.array([1e-8, 1.0, 1e8])
    plain, scaled = (sv.estimate(one, "cholesky", ordering="c") for one in (frame, frame * units))
    assert_allclose(scaled.impact, plain.impact.mul(units, axis=0), rtol=1e-8)


@pytest.mark.parametrize("name", ["rbc-cev", "rbc-cev-3", "rbc-ckm", "rbc-ckm-3"])
def test_recursive_timing_is_recovered_with_many_lags(name):
    economy = sv.economy(name, timing="recursive")
    fit = sv.estimate(economy, "cholesky", lags=200)
    truth = economy.irf(20).xs("technology", axis="columns", level="shock")
    assert_allclose(fit.irf(20).xs("technology", axis="columns", level="shock"), truth, atol=2e-3)


@pytest.mark.parametrize("name", ["rbc-cev", "rbc-ckm"])
def test_close_to_unbiased_under_recursive_timing(name):
    study = sv.monte_carlo(sv.economy(name, timing="recursive"), "cholesky", horizon=10)
    hours = study.summary().query("variable == 'hours'").set_index("horizon")
    assert hours.loc[0, ["mean", "sd"]].tolist() == [0, 0]
    assert hours.loc[0, "truth"] == pytest.approx(0, abs=1e-10)
    assert (hours["bias"].abs() < 0.3 * hours["sd"]).loc[1:].all()
    assert not any("Cholesky" in note for note in study.notes)


def test_a_study_says_when_the_ordering_is_false():
    notes = " ".join(sv.monte_carlo("rbc-cev", "cholesky", draws=5).notes)
    assert "technology moves hours on impact. Under recursive timing it does not." in notes


def test_explosive_data_are_kept():
    rng = np.random.default_rng(1)
    data = rng.normal(size=(120, 2)) + 1.05 ** np.arange(120)[:, None] * [1, 0]
    assert abs(sv.estimate(data, "cholesky", lags=1).roots[0]) > 1


@pytest.mark.parametrize("option", ["ordering", "shock"])
def test_a_variable_outside_the_var_is_refused_before_any_work(option):
    with pytest.raises(sv.OptionError, match="'output', which is not in the VAR") as refusal:
        sv.plan_monte_carlo("rbc-cev", "cholesky", **{option: "output"})
    assert refusal.value.option == option
