import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.text import shock_in_words

NAMES = ["output", "inflation", "rate"]


def analysis(method, names=NAMES, **settings):
    impact = np.array([[1, 0, 0], [0.5, 1, 0], [0.3, 0.6, 0.4]])
    values = np.random.default_rng(0).standard_normal((400, 3)) @ impact.T
    recipe = sv.Recipe([sv.Formula(name, cumulate=method == "long-run") for name in names])
    estimators = [sv.estimator(method, lags=1)]
    return sv.Analysis(
        pd.DataFrame(values, columns=NAMES), recipe, estimators, horizon=2, **settings
    )


@pytest.mark.parametrize(
    ("method", "names", "shock"), [("cholesky", NAMES, "rate"), ("long-run", NAMES[:2], "shock 2")]
)
def test_the_named_shock_is_the_one_tested(method, names, shock):
    mine = analysis(method, names, draws=100)
    verdict = sv.trust(mine, "long-var", shock=shock, long_lags=2, draws=40)
    data = mine.prepared
    long, short = (sv.estimate(data, method, lags=lags).impact[shock] for lags in (2, 1))
    impact = verdict.comparisons().query("horizon == 0")
    np.testing.assert_allclose(impact["truth"], long, atol=1e-12)
    np.testing.assert_allclose(impact["estimate"], short, atol=1e-12)
    np.testing.assert_allclose(impact["mean"], long, atol=0.05)
    assert verdict.summary().query("horizon == 0")["coverage"].min() > 0.75
    assert verdict.true_shock == shock
    assert shock_in_words(shock) in verdict.readings()[0]


def test_each_shock_has_its_own_job():
    mine = analysis("cholesky", bands="none")
    assert len({sv.plan_trust(mine, "long-var", shock=name).key for name in NAMES}) == 3


def test_a_shock_without_a_counterpart_is_not_tested():
    mine, mapping = analysis("cholesky", NAMES[:2], bands="none"), {"inflation": "hours"}
    with pytest.raises(sv.ModelError, match="stand for the output shock"):
        sv.trust(mine, "rbc-cev", shock="output", mapping=mapping)
    economy = sv.economy("rbc-cev")
    tax = economy.shocks[1]
    verdict = sv.trust(mine, economy, shock="inflation", mapping=mapping, draws=20)
    truth = verdict.summary().query("variable == 'inflation'")["truth"]
    np.testing.assert_allclose(truth, -economy.irf(2)["hours", tax])
    assert any("is reversed" in note for note in verdict.notes)


@pytest.mark.parametrize(
    ("name", "article", "words"),
    [
        ("shock 1", "the", "shock 1"),
        ("shock 2", "a", "shock 2"),
        ("oil", "a", "an oil shock"),
        ("monetary shock", "the", "the monetary shock"),
    ],
)
def test_a_shock_is_called_a_shock_once(name, article, words):
    assert shock_in_words(name, article) == words


def test_a_study_says_what_differencing_a_stationary_series_means():
    study = sv.monte_carlo("rbc-cev", "long-run", variables=["hours", "productivity"], draws=5)
    assert any("hours is stationary" in one and "no shock of this" in one for one in study.notes)
    assert not sv.monte_carlo("rbc-cev", "long-run", draws=5).notes
