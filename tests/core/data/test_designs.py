"""Designs on data that they have never seen, and FRED's transformation codes."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.data import DESIGNS, with_fred_code
from svar_core.data.simulated import MADE_UP, SIMULATED_NOTE, simulated_data
from tests.core.data.fred_layout import fred_file


def described(filled):
    return {one.name: one.describe() for one in filled.recipe.formulas}


def responses(analysis, shock):
    results = sv.analyse(analysis.replace(bands="none"))
    assert results.problems == {}
    rows = results.responses.query("shock == @shock")
    return rows.pivot(index="horizon", columns="variable", values="estimate")


@pytest.mark.parametrize(
    ("frequency", "lags", "horizon", "end", "span"),
    [("Q", 4, 20, "2007Q4", "0..1"), ("M", 12, 60, "2007-12", "0..5")],
)
def test_lags_restrictions_and_sample_follow_the_data(frequency, lags, horizon, end, span):
    filled = DESIGNS["monetary-signs"].fill(sv.read_file(fred_file(frequency)))
    assert (filled.lags, filled.horizon, filled.recipe.end) == (lags, horizon, end)
    assert filled.specifications[0].options["restrictions"] == (
        f"monetary: interest_rate > 0 at {span}",
        f"monetary: prices < 0 at {span}",
    )
    assert "2020" in filled.notes[0]


def test_a_sample_that_needs_the_recent_years_keeps_them_and_has_no_break_in_1974():
    recent = sv.us_data()["2010":]
    assert DESIGNS["monetary"].fill(recent).recipe.end is None
    assert DESIGNS["monetary"].fill(sv.us_data()["1999":]).recipe.end == "2019Q4"
    assert DESIGNS["blanchard-quah"].fill(recent).recipe.formulas[0].breaks == ()
    assert DESIGNS["blanchard-quah"].fill(sv.us_data()).recipe.formulas[0].breaks == ("1974Q1",)


@pytest.mark.parametrize(
    "stored",
    [lambda x: x, np.log, lambda x: 100 * np.log(x), lambda x: np.log(x / x.mean())],
    ids=["level", "log", "100 log", "log around zero"],
)
@pytest.mark.parametrize("dated", [True, False])
def test_a_log_is_taken_once_however_the_file_holds_it(stored, dated):
    us = sv.us_data()["1960":"2007"]
    mine = pd.DataFrame({"FFR": us.FEDFUNDS, "CPI": stored(us.CPIAUCSL), "gdp": stored(us.GDPC1)})
    found = sv.Analysis.of_design("monetary", mine if dated else mine.reset_index(drop=True))
    expected = sv.Analysis.of_design("monetary", us)
    assert "logs of gdp and CPI was judged" in DESIGNS["monetary"].fill(mine).notes[0]
    assert DESIGNS["monetary"].fill(us).notes == ()
    np.testing.assert_allclose(
        responses(found, "monetary"), responses(expected, "monetary"), atol=1e-7
    )


def test_growth_rates_and_gaps_are_not_logged_and_keep_a_true_name():
    us = sv.us_data()["1960":"2007"]
    mine = pd.DataFrame({"dy": 100 * np.log(us.GDPC1).diff(), "u": us.UNRATE, "ff": us.FEDFUNDS})
    mine["Infl"] = 100 * np.log(us.CPIAUCSL).diff()
    output = DESIGNS["blanchard-quah"].fill(mine).recipe.formulas[0]
    assert (output.log, output.difference, output.cumulate) == (False, 0, "yes")
    filled = DESIGNS["monetary-signs"].fill(mine.rename(columns={"u": "unemp"}))
    assert described(filled) == {
        "unemployment": "unemp",
        "inflation": "Infl",
        "interest_rate": "ff",
    }
    assert "inflation < 0" in filled.specifications[0].options["restrictions"][1]


def test_frequencies_are_mixed_only_if_they_must_be():
    monthly, gdp = sv.read_series(fred_file("M")), sv.us_data()[["GDPC1"]]
    assert DESIGNS["monetary"].guess([gdp, monthly])["output"] == "INDPRO"
    mixed = DESIGNS["monetary"].fill([gdp, monthly[["CPIAUCSL", "FEDFUNDS"]]])
    assert (mixed.recipe.columns()[0], mixed.lags) == ("GDPC1", 4)


def test_hours_are_per_person_where_they_can_be():
    with_people, without = sv.us_data(), sv.us_data().drop(columns="CNP16OV")
    assert (
        described(DESIGNS["technology"].fill(with_people))["hours"] == "100 log(HOANBS / CNP16OV)"
    )
    assert "not per person" in " ".join(DESIGNS["technology"].fill(without).notes)
    lone = DESIGNS["technology"].fill(with_people, {"consumption_share": ""})
    assert [one.estimator for one in lone.specifications] == ["long-run", "long-run"]


@pytest.mark.parametrize(
    ("name", "series", "words"),
    [
        ("monetry", {}, "monetary"),
        ("monetary-instrument", {}, "No series was recognised for surprise"),
        ("monetary", {"rate": "FEDFUNDS"}, "interest_rate"),
        ("monetary", {"output": "GDP"}, "GDPC1"),
        ("monetary", {"output": "FEDFUNDS"}, "cannot play both output and interest_rate"),
    ],
)
def test_a_refusal_names_its_cause(name, series, words):
    with pytest.raises(sv.SvarError, match=words):
        sv.Analysis.of_design(name, sv.us_data(), series)


def test_the_monetary_design_equals_statsmodels():
    from statsmodels.tsa.api import VAR

    us = sv.us_data()["1954Q3":"2007Q4"]
    data = np.c_[100 * np.log(us[["GDPC1", "CPIAUCSL"]]), us["FEDFUNDS"]]
    expected = VAR(data).fit(4, trend="ct").irf(20).orth_irfs[:, :, 2]
    found = responses(sv.Analysis.of_design("monetary", sv.us_data()), "monetary")
    np.testing.assert_allclose(found[["output", "prices", "interest_rate"]], expected, atol=1e-7)


def test_every_design_has_an_example():
    assert {one.design for one in sv.DATA_EXAMPLES.values() if one.bundled} == set(DESIGNS)


@pytest.mark.parametrize("name", MADE_UP)
def test_a_simulated_example_says_so_and_its_design_finds_the_truth(name):
    example = sv.Analysis.of_example(name, bands="none")
    assert SIMULATED_NOTE in sv.analyse(example).notes
    long = example.replace(tables=simulated_data(name, 6000).reset_index(drop=True))
    impact = responses(long, example.shock_names[0]).loc[0, list(example.variables)]
    truth = np.array(MADE_UP[name].b)[:3, 0] * (-1 if name == "oil" else 1)
    np.testing.assert_allclose(impact, truth, rtol=0.15, atol=0.06 if name == "oil" else 0.02)


def test_a_tightening_lowers_output_and_then_prices_in_fred_qd(shared_data):
    reading = sv.read_file(shared_data / "fredqd_2026-02.csv")
    analysis = sv.Analysis.of_design("monetary", reading)
    assert analysis.recipe.columns() == ("GDPC1", "GDPCTPI", "FEDFUNDS")
    paths = responses(analysis, "monetary")
    assert paths["output"][4:12].between(-0.7, -0.25).all()
    assert paths["prices"][12:].max() < 0
    assert len(reading.fred_codes) == 245


def test_the_fiscal_and_oil_designs_give_rs_numbers(shared_data):
    classics = shared_data.parent / "classics"
    if not classics.exists():
        pytest.skip("The classic data sets are absent.")
    oil = sv.Analysis.of_design("oil", sv.read_file(classics / "kilian2009_oil.csv"))
    impact = responses(oil, "oil supply").loc[0, list(oil.variables)]
    np.testing.assert_allclose(impact, [-18.74, -0.073525, 0.4407], rtol=1e-4)
    data = sv.read_series(classics / "fiscal_ag2012.csv")["1960":"1997"]
    fiscal = sv.Analysis.of_design("fiscal", data)
    without_trend = sv.estimator(fiscal.estimators[0], deterministic="constant")
    impact = responses(fiscal.replace(estimators=without_trend), "spending").loc[0]
    assert impact["spending"] == pytest.approx(1.2006, rel=1e-4)
    assert impact["output"] == pytest.approx(
        (0.2331 * 1.2006 - 0.11448 * 0.026712) / (1 + 0.11448 * 2.08), rel=1e-3
    )


@pytest.mark.parametrize("code", range(1, 8))
def test_each_of_freds_codes_is_what_its_authors_define(code):
    x = sv.us_data()["CPIAUCSL"]
    log, growth = 100 * np.log(x), 100 * (x / x.shift() - 1)
    expected = [x, x.diff(), x.diff().diff(), log, log.diff(), log.diff().diff(), growth.diff()]
    recipe = sv.Recipe([with_fred_code(sv.Formula("CPIAUCSL"), code)])
    built = sv.prepare(x, sv.Recipe.from_dict(recipe.to_dict())).frame["CPIAUCSL"]
    pd.testing.assert_series_equal(built, expected[code - 1].dropna())
    assert recipe.to_dict()["version"] == (2 if code in (3, 6, 7) else 1)


def test_a_growth_rate_from_zero_is_refused_with_its_date():
    x = pd.Series([1.0, 2, 0, 3, 4, 5], pd.period_range("2000Q1", periods=6, freq="Q"), name="x")
    with pytest.raises(sv.DataError, match="zero in 2000Q3"):
        sv.prepare(x, sv.Recipe([with_fred_code(sv.Formula("x"), 7)]))


@pytest.mark.parametrize("frequency", ["Q", "M"])
def test_a_file_gives_its_own_codes(frequency):
    reading = sv.read_file(fred_file(frequency))
    assert list(reading.fred_codes.values()) == [5, 2, 6, 7, 2]
    assert list(reading.fred_codes) == list(reading.frame)
    assert sv.read_file("date,x\n2000Q1,1\n2000Q2,5\n").fred_codes == {}


@pytest.mark.parametrize("written", ["5", "5.00", "5.000000e+00"])
def test_a_code_is_read_however_a_spreadsheet_wrote_it(written):
    rows = [f"1990Q{quarter},{9000.5 + quarter}" for quarter in range(1, 5)]
    text = "\n".join(["sasdate,GDPC1", f"transform,{written}", *rows])
    assert sv.read_file(text).fred_codes == {"GDPC1": 5}
