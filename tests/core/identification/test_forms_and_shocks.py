"""The options that every scheme shares: forms, the direction, and which long-run shock."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import VAR

import svar_core as sv
from svar_core.identification.aim import DIRECTION

ECONOMY = sv.economy("acel")
FRAME = ECONOMY.simulate(300, seed=2)
LONG_RUN = ["long-run", "cev-nw", "cev-am", "lsf", "varma", "subspace"]


def test_blanchard_quah_is_the_textbook_factorization():
    var = VAR(FRAME.to_numpy()).fit(4)
    total = np.linalg.inv(np.eye(3) - var.coefs.sum(axis=0))
    lasting = np.linalg.cholesky(total @ var.sigma_u @ total.T)
    responses = var.ma_rep(10) @ np.linalg.solve(total, lasting)
    for position, variable in enumerate(FRAME):
        fit = sv.estimate(FRAME, "blanchard-quah", shock=variable, dof_adjust=True)
        order = [position, *(other for other in range(3) if other != position)]
        assert_allclose(fit.irf(10).to_numpy().reshape(11, 3, 3), responses[:, :, order], atol=1e-9)
        assert_allclose(fit.long_run, lasting[:, order], atol=1e-9)
    assert fit.shock_names == ("shock 3", "shock 1", "shock 2")


@pytest.mark.parametrize("name", LONG_RUN)
def test_any_long_run_shock_is_that_column_of_the_recursive_scheme(name):
    everything = sv.estimate(FRAME, name, recursive=True)
    second = sv.estimate(FRAME, name, shock="productivity")
    assert_allclose(second.impact, everything.impact.iloc[:, [1]])
    assert_allclose(second.shocks.iloc[:, 0], everything.shocks.iloc[:, 1], atol=1e-9)


def test_a_shock_shared_with_cholesky_is_choleskys():
    plan = sv.plan_monte_carlo("rbc-cev", ["long-run", "cholesky"], shock="hours")
    assert [one.estimator.settings["shock"] for one in plan.pairings] == ["", "hours"]


@pytest.mark.parametrize(
    "name",
    [name for name, one in sv.ESTIMATORS.items() if DIRECTION in one.options and not one.beside],
)
def test_down_turns_over_the_first_shock_and_its_bands(name):
    up, down = (sv.estimate(FRAME, name, direction=way) for way in ("up", "down"))
    signs = np.where(np.arange(up.impact.shape[1]) == 0, -1, 1)
    assert_allclose(down.impact, up.impact * signs)
    assert_allclose(down.shocks, up.shocks * signs, atol=1e-9)
    first = [fit.bands(draws=50, horizon=3).estimates().iloc[:, :4] for fit in (up, down)]
    assert_allclose(first[1], -first[0], atol=1e-8)


def test_two_steps_standard_errors_do_not_depend_on_the_direction():
    up, down = (
        sv.estimate(FRAME, "two-step", second_step="difference", direction=way).structural
        for way in ("up", "down")
    )
    assert_allclose(down.response_standard_errors(8), up.response_standard_errors(8))


def test_any_variable_takes_any_form():
    levels = FRAME.cumsum()
    forms = {"investment_price": "difference", "productivity": 0.9, "hours": "level"}
    by_hand = (levels - levels.shift() * [1, 0.9, 0]).dropna()
    expected = sv.estimate(
        by_hand, "cholesky", cumulate={"investment_price": 1, "productivity": 0.9}
    )
    for written in (
        forms,
        "investment_price:1, productivity: 0.9",
        [f"{a}:{b}" for a, b in forms.items()],
    ):
        assert_allclose(
            sv.estimate(levels, "cholesky", forms=written).irf(8), expected.irf(8), atol=1e-9
        )


@pytest.mark.parametrize(
    ("name", "shorthand", "forms"),
    [
        ("long-run", {"hours": "difference"}, "hours:difference"),
        ("lsf", {"hours": "quasi-difference", "quasi_difference": 0.9}, "hours:0.9"),
        ("nams", {"productivity": "difference"}, "productivity:difference"),
    ],
)
def test_the_released_options_are_shorthands(name, shorthand, forms):
    short, general = (
        sv.monte_carlo("rbc-ckm", name, draws=5, **options).estimates(name)
        for options in (shorthand, {"forms": forms})
    )
    assert_array_equal(short, general)


def test_forms_reach_two_steps_first_step():
    plan = sv.plan_monte_carlo("rbc-feve-guay", "two-step", forms="consumption_share:0.5")
    assert str(plan.pairings[0].series[1]) == "(1 - 0.5L) consumption_share"


def test_a_study_file_keeps_them(tmp_path):
    options = {"forms": {"hours": 0.5}, "shock": "productivity", "direction": "down"}
    analysis = sv.Analysis(
        FRAME, sv.Recipe(list(FRAME)), [sv.estimator("blanchard-quah", **options)]
    )
    sv.write_analysis(analysis, tmp_path / "study.json")
    assert sv.read_analysis(tmp_path / "study.json").key == analysis.key
    assert analysis.estimators[0].settings["recursive"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (FRAME, {"forms": "hours"}, "variable:form"),
        (FRAME, {"forms": "hours:growth"}, "variable:form"),
        (FRAME, {"forms": {"hours": 1.5}}, "from 0 to 1"),
        (FRAME, {"forms": "hours:nan"}, "from 0 to 1"),
        (FRAME, {"forms": "hours:1,hours:level"}, "each variable once"),
        (FRAME, {"forms": "huors:level"}, "Did you mean 'hours'"),
        (FRAME, {"shock": "wages"}, "not in the VAR"),
        (FRAME, {"direction": "truth"}, "true shock is not known"),
        (ECONOMY, {"forms": "investment_price:level"}, "in differences"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.estimate(data, **options)
