"""Trust for every scheme, shock and kind of truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.experiments.trust_instruments import first_stages
from svar_core.experiments.trust_matching import guess_mapping, usual_scale

IMPACT = np.array([[1, 0, 0], [0.5, 1, 0], [0.3, 0.6, 0.8]])
NAMES = ["a", "b", "c"]
OPTIONS = {
    "proxy": {"instrument": "z", "shock": "c"},
    "local-projection": {"instrument": "z", "shock": "c"},
    "sign": {
        "restrictions": ["up: a > 0", "up: b > 0", "late: a = 0", "late: b = 0", "late: c < 0"]
    },
    "nams": {"target_form": "level"},
    "ab": {"b": "* 0 0; * * 0; * 0 *"},
    "volatility": {"change": "2000Q1"},
    "vecm": {"rank": 2, "lags": 2},
    "two-step": {"shock_lags": 3},
}


@cache
def table(size=400, frequency="Q"):
    """The first series is a change. The shocks' sizes change half way, and z measures the last."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((size, 3))
    shocks[size // 2 :] *= [0.5, 1, 2]
    values = shocks @ IMPACT.T
    for row in range(1, size):
        values[row] += 0.5 * values[row - 1]
    frame = pd.DataFrame(values, pd.period_range("1950-01", periods=size, freq=frequency), NAMES)
    return frame.assign(z=shocks[:, 2] + 2 * rng.standard_normal(size), w=rng.standard_normal(size))


def analysis(name, data=None, settings=None, **options):
    beside = [sv.Formula(one, keep=False) for one in "zw"]
    recipe = sv.Recipe([sv.Formula("a", cumulate="yes"), "b", "c", *beside])
    one = sv.estimator(name, "mine").with_defaults({"lags": 1, **OPTIONS.get(name, {}), **options})
    design = {"horizon": 3, "draws": 40, "level": 0.8, **(settings or {})}
    return sv.Analysis(table() if data is None else data, recipe, [one], **design)


def check(mine, **design):
    """The last shock, where the long VAR has hardly more lags, so that all should be well."""
    shock = sv.analyse(mine.replace(bands="none")).fits["mine"].shock_names[-1]
    verdict = sv.trust(mine, "long-var", shock=shock, long_lags=2, **{"draws": 20, **design})
    assert not verdict.problems
    rows = verdict.comparisons().query("horizon < 2")
    size = rows["truth"].abs().max()
    assert np.abs(rows["estimate"] - rows["truth"]).max() < 0.5 * size
    assert np.abs(rows["median"] - rows["truth"]).max() < 0.3 * size
    return verdict


@pytest.mark.parametrize("name", sv.ESTIMATORS)
def test_every_scheme_finds_its_own_shock_in_a_long_var(name):
    slow = name in ("varma", "subspace", "lsf")
    verdict = check(analysis(name, settings={"bands": "none"} if slow else {}))
    assert slow or verdict.answers()["coverage"].mean() > 0.6
    words = " ".join([verdict.verdict(), *verdict.notes])
    assert words.startswith(("Yes", "Only in part", "No"))
    assert verdict.shocks["mine"] in verdict.verdict()
    assert not any(word in words for word in ("hours", "technology", "productivity"))


@pytest.mark.parametrize("drift", [False, True])
@pytest.mark.parametrize(
    "options",
    [{"prior": "minnesota"}, {"exogenous": "w", "seasonal": True, "exclude": "1990Q1..1990Q4"}],
    ids=["prior", "terms"],
)
def test_a_prior_and_further_terms_are_repeated(options, drift):
    data = table().assign(b=table()["b"] + 30 * table()["w"] * ("exogenous" in options))
    verdict = check(analysis("cholesky", data, {"bands": "none"}, **options), drift=drift)
    (simulated,) = verdict.study.estimators
    assert simulated.has_prior == ("prior" in options)
    assert simulated.settings["exclude"] == ("160..163",) * ("exclude" in options)
    assert any("without w" in note for note in verdict.notes) == ("exogenous" in options)


def test_a_flipped_and_scaled_shock_is_tested_as_it_is_shown():
    mine = analysis("cholesky", settings={"flip": "c", "unit": "c = 0.25", "simultaneous": True})
    own = check(mine, unit=mine.unit).comparisons().query("variable == 'c' and horizon == 0")
    assert_allclose(own[["estimate", "truth", "lower_95", "upper_95"]], -0.25)
    verdict = check(mine)
    assert verdict.comparisons().query("variable == 'c'")["truth"].iloc[0] < -1
    assert any("one standard deviation" in note for note in verdict.notes)
    held = verdict.coverage["mine"].whole_paths().query("method == 'simultaneous percentile'")
    assert_allclose(verdict.answers()["coverage"].iloc[-1], held["coverage"].iloc[-1])


def test_narrative_lines_are_left_out_and_named():
    lines = ["up: a > 0", "up: b > 0", "up: c > 0", "up: positive in 1980Q1"]
    verdict = sv.trust(
        analysis("sign", restrictions=lines, settings={"bands": "none"}), "auto", draws=5
    )
    assert verdict.study.estimators[0].settings["restrictions"] == tuple(lines[:3])
    assert any("'up: positive in 1980Q1' cannot be repeated" in one for one in verdict.assumptions)
    with pytest.raises(sv.ModelError, match="Only narrative restrictions"):
        sv.plan_trust(analysis("sign", restrictions=lines[3:]), "long-var")


def test_a_root_above_one_is_replayed_from_the_datas_first_rows():
    errors = np.random.default_rng(1).standard_normal((300, 2))
    values = np.full((300, 2), 100.0)
    for row in range(1, 300):
        values[row] = [1.004, 0.5] * values[row - 1] + errors[row] + [0, 50]
    frame = pd.DataFrame(values, pd.period_range("1990-01", periods=300, freq="M"), ["a", "b"])
    mine = sv.Analysis(
        frame, sv.Recipe(["a", "b"]), [sv.estimator("cholesky", lags=12)], bands="none"
    )
    verdict, long = sv.trust(mine, "auto", draws=20), sv.estimate(frame, "cholesky", lags=24)
    assert abs(long.roots[0]) > 1
    assert_allclose(verdict.economy.irf(40), long.irf(40), atol=1e-9)
    samples = [verdict.economy.simulate(300, draw=draw)["a"] for draw in range(30)]
    assert_allclose(np.mean(samples, axis=0), frame["a"], rtol=0.15)
    assert verdict.study.summary()["population"].isna().all()
    assert any("no more lags" in one for one in sv.trust(mine, "long-var", draws=5).assumptions)
    with pytest.raises(sv.ModelError, match="explosive"):
        sv.plan_trust(
            mine.replace(tables=frame.assign(a=frame["a"] + 1.05 ** np.arange(300))), "auto"
        )


def monetary(economy, estimator, frequency="Q", size=200, **settings):
    """As a user would bring it: the levels of GDP and prices, and an annual rate."""
    solved = sv.economy(economy, shock="monetary")
    series = solved.simulate(size, variables=["output", "inflation", "interest_rate"])
    per_year = 4 if economy == "acel" else 1
    noise = np.random.default_rng(2).standard_normal(size)
    columns = {
        "GDPC1": np.exp(
            (series["output"].cumsum() if economy == "acel" else series["output"]) / 100
        ),
        "CPIAUCSL": np.exp(series["inflation"].cumsum() / per_year / 100),
        "FEDFUNDS": 5 + 4 / per_year * series["interest_rate"],
        "z": solved.simulate_shocks(size)["monetary"] + 2 * noise,
    }
    frame = pd.DataFrame(columns).set_axis(pd.period_range("1960-01", periods=size, freq=frequency))
    recipe = sv.Recipe(
        [sv.Formula("GDPC1", log=True), sv.Formula("CPIAUCSL", log=True), "FEDFUNDS"]
    )
    return sv.Analysis(frame, recipe, [estimator], **{"horizon": 12, "bands": "none", **settings})


def test_a_recursive_monetary_var_passes_in_acel_and_fails_in_smets_wouters():
    mine = monetary("acel", sv.estimator("cholesky", "Recursive", shock="FEDFUNDS"))
    good, bad = sv.trust(mine, "acel", draws=100), sv.trust(mine, "auto", draws=100)
    assert good.verdict().startswith(
        "Yes. If the world is like ACEL, Recursive finds the response of GDPC1"
    )
    assert bad.verdict("CPIAUCSL").startswith("No. If the world is like Smets-Wouters")
    assert "yes" not in set(bad.answers()["answer"])
    assert good.true_shock == bad.true_shock == "monetary"


@pytest.mark.parametrize(("name", "sign", "per_year"), [("acel", -1, 4), ("smets-wouters", 1, 1)])
def test_the_truth_is_in_the_users_units_and_sign(name, sign, per_year):
    mine = monetary(name, sv.estimator("cholesky", shock="FEDFUNDS"))
    verdict = sv.trust(mine, name, draws=1)
    true = sign * sv.economy(name).irf(12).xs("monetary", axis=1, level="shock")
    table = verdict.comparisons().set_index("variable")
    assert_allclose(table.loc["GDPC1", "truth"], true["output"], atol=1e-12)
    assert_allclose(
        table.loc["CPIAUCSL", "truth"], true["inflation"].cumsum() / per_year, atol=1e-12
    )
    assert_allclose(table.loc["FEDFUNDS", "truth"], true["interest_rate"] * 4 / per_year)
    # The data are the economy's first sample, unless a shock is reversed in it.
    assert np.allclose(table["median"], table["estimate"], atol=1e-6) == (sign == 1)
    assert not any("surprises" in note for note in verdict.notes)
    wrong = sv.trust(mine, name, scale={"FEDFUNDS": 100}, draws=1)
    assert any("times the economy's for FEDFUNDS" in note for note in wrong.notes)


@pytest.mark.parametrize(
    ("formula", "counterpart", "scale"),
    [
        (sv.Formula("inflation", "cpi", log=True, difference=1, cumulate="no"), "inflation", 1),
        (sv.Formula("inflation", "cpi", log=True, difference=1), "cumulated inflation", 1),
        (sv.Formula("inflation", "tbilrate"), "inflation", 4),
        (sv.Formula("x", "realgdp", log=True, difference=1, cumulate="no"), "change in output", 1),
        (sv.Formula("policy rate", "tbilrate", scale=0.01), "interest_rate", 0.04),
        (sv.Formula("unemployment rate", "tbilrate"), None, None),
        (sv.Formula("commodity_prices", "cpi", log=True), None, None),
    ],
)
def test_a_counterpart_is_guessed_from_the_name_and_the_formula(formula, counterpart, scale):
    mine, economy = sv.Analysis(sv.us_data(), sv.Recipe([formula])), sv.economy("smets-wouters")
    assert guess_mapping(mine, economy).get(formula.name) == counterpart
    assert not scale or usual_scale(mine, formula.name, counterpart, economy) == scale
    assert guess_mapping(mine, economy, {formula.name: None}) == {}


def test_monthly_data_meet_a_quarterly_economy_in_quarters():
    lines = ["monetary: FEDFUNDS > 0 at 0..5", "monetary: CPIAUCSL < 0 at 0..5"]
    signs = sv.estimator("sign", lags=12, restrictions=lines, draws=20)
    mine = monetary("smets-wouters", signs, "M", 361, horizon=24)
    (pairing,) = sv.trust(mine, "acel", draws=2).study.pairings
    assert (pairing.sample_size, pairing.horizon, pairing.estimator.settings["lags"]) == (120, 8, 4)
    assert pairing.estimator.settings["restrictions"][0] == "monetary: FEDFUNDS > 0 at 0..1"
    assert pairing.truth[0, 2] > 0
    with pytest.raises(sv.ModelError, match="runs in quarters"):
        sv.plan_trust(monetary("acel", sv.estimator("cholesky"), "Y"), "acel")


@pytest.mark.parametrize("truth", ["long-var", "smets-wouters", "acel"])
@pytest.mark.parametrize("name", ["proxy", "local-projection"])
def test_the_simulated_instrument_has_the_real_ones_first_stage(name, truth):
    mine = monetary(
        "smets-wouters", sv.estimator(name, instrument="z", shock="FEDFUNDS"), horizon=1
    )
    (frame,) = mine.tables.values()
    mine = mine.replace(tables=frame.assign(z=frame["z"].mask(np.arange(200) < 60)))
    verdict = sv.trust(mine, truth, draws=1)
    (fit,), (pairing,) = verdict.fits.values(), verdict.study.pairings
    simulated = np.mean([one.f for one in first_stages(pairing, 120, seed=5)])
    assert simulated == pytest.approx(fit.first_stage.f, rel=0.12)


def test_a_long_var_that_finds_another_shock_says_so():
    """The first series answers the second only after five periods, which one lag cannot see."""
    shocks = np.random.default_rng(3).standard_normal((600, 2))
    late = np.r_[np.zeros(5), shocks[:-5, 1]]
    frame = pd.DataFrame({"a": shocks[:, 0] + 3 * late, "b": shocks[:, 1]})
    recipe = sv.Recipe([sv.Formula("a", cumulate="yes"), "b"])
    for lags, doubted in ((1, True), (6, False)):
        mine = sv.Analysis(frame, recipe, [sv.estimator("long-run", lags=lags)], bands="none")
        assert ("finds another shock" in sv.trust(mine, "auto", draws=5).verdict()) == doubted


@pytest.mark.parametrize("drift", [False, True])
def test_simulated_shocks_change_size_when_and_as_the_datas_do(drift):
    verdict = check(analysis("volatility", settings={"bands": "none"}), drift=drift)
    economy = verdict.study.economy
    shocks = pd.concat([economy.simulate_shocks(400, draw=draw) for draw in range(10)])
    ratios = shocks[shocks.index >= 200].var() / shocks[shocks.index < 200].var()
    assert_allclose(ratios[NAMES], [0.25, 1, 4], rtol=0.35)
