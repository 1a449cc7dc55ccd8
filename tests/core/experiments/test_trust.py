import pickle
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import svar_core as sv


@pytest.fixture(scope="module")
def debate():
    return sv.Analysis.of_example("hours-debate", horizon=4, draws=50)


def analysis_of(frame, estimators, **settings):
    first, *rest = frame.columns
    recipe = sv.Recipe([sv.Formula(first, cumulate="yes"), *rest])
    return sv.Analysis(frame, recipe, estimators, horizon=3, **settings)


def test_it_is_the_monte_carlo_and_coverage_of_that_specification(debate):
    result = sv.trust(debate, draws=50)
    assert result.economy.key == sv.fit_economy(debate.prepared).economy.key
    assert "only for this economy" in result.caveat
    for one, size in zip(debate.estimators, (148, 147, 148), strict=True):
        design = {"sample_size": size, "draws": 50, "horizon": 4}
        rows = result.summary().query("estimator == @one.label")
        scores = sv.monte_carlo(result.economy, one, **design).scores
        bands = sv.coverage(result.economy, one, bootstrap_draws=50, **design).summary()
        assert_allclose(rows[["bias", "wrong_sign"]], scores[["bias", "wrong_sign"]], atol=1e-9)
        assert_allclose(rows["coverage"], bands["coverage"])
    assert all(
        one.label in text for one, text in zip(debate.estimators, result.readings(), strict=True)
    )


@pytest.mark.parametrize(
    "estimator",
    [
        sv.estimator("cholesky"),
        sv.estimator("max-share", lags=2),
        sv.estimator("long-run", breaks=["1980Q1"], lags="aic"),
    ],
    ids=lambda one: one.name,
)
def test_a_draw_is_what_the_user_would_get_on_that_sample(estimator):
    economy = sv.economy("rbc-ckm")
    frame = economy.simulate(120, seed=1, draw=7)
    frame.index = pd.period_range("1960Q1", periods=120, freq="Q")
    result = sv.trust(analysis_of(frame, estimator, bands="none"), economy, draws=20)
    table, draws = result.comparisons(), result.study.estimates(estimator)
    assert_allclose(draws.loc[7], table["estimate"], atol=1e-10)
    ranks = (draws.rank().loc[7] - 0.5) / len(draws)
    assert_allclose(table["percentile"], ranks, atol=0.51 / len(draws))


def test_a_model_file_with_a_mapping():
    model = sv.read_model(str(files("svar_core.model_files") / "examples" / "rbc.mod"))
    frame = model.simulate(150).set_axis(["a", "n"], axis="columns")
    analysis = analysis_of(frame, "long-run", bands="none")
    with pytest.raises(sv.ModelError, match="stands for 'a', 'n'"):
        sv.trust(analysis, model)
    mapping = dict(zip(frame, model.variables, strict=True))
    table = sv.trust(analysis, model, mapping=mapping, draws=30).summary()
    truth = model.irf(3)[model.variables[1], model.shocks[0]]
    assert_allclose(table.query("variable == 'n'")["truth"], truth)
    assert table["coverage"].isna().all()


def test_a_var_economy_has_the_fits_responses_and_is_its_own_projection(debate):
    data = debate.prepared
    fit = sv.estimate(data.frame[["productivity", "hours"]], lags=6, cumulate=data.cumulate)
    economy = sv.var_economy(fit)
    assert_allclose(economy.irf(30), fit.irf(30), atol=1e-10)
    assert_allclose(sv.estimate(economy, lags=6).impact, fit.impact, atol=1e-8)
    with pytest.raises(sv.EstimationError, match="plain VAR"):
        sv.var_economy(sv.estimate(data.frame, "two-step", cumulate=data.cumulate))


def test_the_long_var_says_that_its_truth_is_assumed():
    analysis = sv.Analysis.of_example("blanchard-quah", bands="none", horizon=2)
    result, data = sv.trust(analysis, "long-var", draws=30), analysis.prepared
    long = sv.estimate(data.frame, lags=12, cumulate=data.cumulate)
    assert_allclose(result.summary()["truth"][:3], long.irf(2).iloc[:, 0])
    assert any("not known but assumed" in note for note in result.notes)
    assert any("not repeated" in note for note in result.notes)
    with pytest.raises(sv.ModelError, match="stands for 'unemployment'"):
        sv.trust(analysis)


def test_three_series_need_three_shocks():
    analysis = analysis_of(sv.economy("rbc-ckm-3").simulate(150), "long-run", bands="none")
    assert sv.plan_trust(analysis).economy.name == "rbc-cev-3"
    with pytest.raises(sv.ModelError, match="only 2 shocks"):
        sv.plan_trust(analysis, "rbc-cev")


def test_a_growth_rate_that_is_not_marked_as_one_is_refused():
    frame = sv.economy("rbc-cev").simulate(100)
    with pytest.raises(sv.ModelError, match="cumulate its responses"):
        sv.plan_trust(sv.Analysis(frame, sv.Recipe(list(frame))))


def test_as_a_job_with_a_band_that_only_one_estimator_has(debate):
    plan = sv.plan_trust(debate.replace(bands="newey"), "rbc-cev", draws=300)
    copy = pickle.loads(pickle.dumps(plan))
    pieces = [copy.compute(index) for index in reversed(range(plan.pieces))][::-1]
    result = plan.assemble(pieces)
    assert_frame_equal(result.summary(), sv.trust(plan.analysis, "rbc-cev", draws=300).summary())
    assert set(result.summary().dropna()["estimator"]) == {"Two-step"}
    assert "no band to test" in result.problems["Hours in levels"]
    for count in (1, 4, 7):
        assert np.isfinite(plan.assemble(pieces[:count]).summary()["bias"]).all()
