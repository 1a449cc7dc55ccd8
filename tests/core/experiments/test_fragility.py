from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from tests.core.experiments.test_trust_schemes import analysis

GDP, CPI = sv.Formula("output", "realgdp", log=True), sv.Formula("prices", "cpi", log=True)
RECIPE = sv.Recipe([GDP, CPI, sv.Formula("rate", "tbilrate")], end="2007Q4")


def monetary(recipe=RECIPE, settings=None, **options):
    chosen = [sv.estimator("cholesky", "mine", **options)]
    return sv.Analysis(sv.us_data(), recipe, chosen, horizon=8, bands="none", **(settings or {}))


def responses(mine, shock="rate"):
    return sv.analyse(mine).table("responses").query("shock == @shock")["estimate"].to_numpy()


def of_variant(result, name):
    return result.summary().query("variant == @name")["estimate"].to_numpy()


@pytest.mark.parametrize(
    "settings", [{}, {"flip": "rate"}, {"flip": "rate", "unit": "rate: rate = 2"}]
)
def test_each_variant_is_what_the_user_would_get_by_making_that_choice(settings):
    result = sv.fragility(monetary(settings=settings), shock="rate")
    by_hand = {
        "your estimate": monetary(settings=settings),
        "6 lags": monetary(settings=settings, lags=6),
        "starting in 1964Q1": monetary(replace(RECIPE, start="1964Q1"), settings),
        "ending in 1998Q1": monetary(replace(RECIPE, end="1998Q1"), settings),
        "rate ordered first": monetary(settings=settings, ordering=["rate"]),
        "prices in differences": monetary(
            replace(RECIPE, formulas=[GDP, replace(CPI, difference=1), RECIPE.formulas[2]]),
            settings,
        ),
    }
    for name, mine in by_hand.items():
        assert_allclose(of_variant(result, name), responses(mine), atol=1e-8, err_msg=name)


def test_a_growth_rate_that_enters_as_a_level_is_still_compared_as_a_growth_rate():
    inflation = replace(CPI, difference=1, cumulate="no")
    result = sv.fragility(monetary(sv.Recipe([inflation, RECIPE.formulas[2]])), shock="rate")
    level = responses(monetary(sv.Recipe([CPI, RECIPE.formulas[2]], start="1959Q2")))
    expected = np.r_[np.diff(level[:9], prepend=0), level[9:]]
    assert_allclose(of_variant(result, "prices summed to a level"), expected, atol=1e-8)


@pytest.mark.parametrize("name", sv.ESTIMATORS)
def test_every_scheme_follows_its_shock_through_the_choices_that_suit_it(name):
    mine = analysis(name, settings={"bands": "none"})
    shock = sv.analyse(mine).fits["mine"].shock_names[-1]
    result = sv.fragility(mine, shock=shock)
    table = result.summary().query("horizon == 0")
    assert ("ordering" in set(table["choice"])) == (name == "cholesky")
    if not sv.ESTIMATORS[name].allows_unit_roots:
        assert "a in levels" not in set(table["variant"])
    own = table.query("variant == 'your estimate'")["estimate"].to_numpy()
    for variant, rows in table.query("choice in ['lags', 'sample']").groupby("variant"):
        other = rows["estimate"].to_numpy()
        assert own @ other > 0.8 * np.linalg.norm(own) * np.linalg.norm(other), variant


def test_the_hours_debate_turns_on_levels_or_differences():
    result = sv.fragility(sv.Analysis.of_example("hours-debate", horizon=12))
    assert result.reading().startswith("Differencing matters most (hours in")
    assert "flips on impact in 2 of 9" in result.reading()
    assert "survives all 9 variants" in result.reading("productivity")
    assert "productivity in levels" not in set(result.summary()["variant"])
    top, paths = result.influence().iloc[0], result.summary().query("variable == 'hours'")
    own, other = (
        paths.query("variant == @name")["estimate"].to_numpy()
        for name in ("your estimate", top["variant"])
    )
    assert top["share"] == pytest.approx(np.abs(other - own).max() / np.abs(own).max())
    drawn = result.plot(variables="hours").axes[0].lines
    assert sum(len(line.get_xdata()) == 13 for line in drawn) >= 10
    assert "hours in differences" in result._repr_html_()


def test_a_variant_without_an_estimate_is_listed_and_an_outdated_break_is_dropped():
    recipe = replace(RECIPE, start="1995Q1")
    result = sv.fragility(monetary(recipe, lags=7, breaks="2006Q1", exclude="2007Q3"))
    assert "too few" in result.problems["14 lags"]
    assert any(note.startswith("No estimate for 14 lags.") for note in result.notes)
    expected = responses(monetary(replace(recipe, end="2005Q2"), lags=7), "output")
    assert_allclose(of_variant(result, "ending in 2005Q2"), expected)


def test_rows_without_dates_and_wrong_names():
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((100, 2)), columns=["a", "b"])
    mine = sv.Analysis(frame, sv.Recipe(["a", "b"]), ["cholesky"], horizon=2)
    expected = sv.estimate(frame[10:], "cholesky").irf(2).xs("a", axis=1, level="shock")
    assert_allclose(
        of_variant(sv.fragility(mine), "starting in row 11"), expected.to_numpy().T.ravel()
    )
    for wrong in ({"shock": "c"}, {"estimator": "sign"}):
        with pytest.raises(sv.OptionError):
            sv.fragility(mine, **wrong)
