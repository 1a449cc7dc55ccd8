import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import svar_core as sv
from svar_core.runtime.jobs import run
from tests.core.identification.instrumented import IMPACT, LAG, classic, reference


def sample(ratios=(0.2, 1, 5), rows=160, seed=2):
    """A VAR(1) in a, b and c, whose shocks change size in 1975Q1."""
    shocks = np.random.default_rng(seed).normal(size=(rows, 3))
    shocks[60:] *= np.sqrt(ratios)
    values = shocks @ IMPACT.T
    for row in range(1, rows):
        values[row] += LAG @ values[row - 1]
    return pd.DataFrame(values + 5, pd.period_range("1960Q1", periods=rows, freq="Q"), list("abc"))


def fitted(frame=None, **options):
    frame = sample() if frame is None else frame
    return sv.estimate(frame, "volatility", **{"change": "1975Q1", "lags": 1} | options)


def test_the_numbers_of_r():
    case = reference("volatility_usa")
    fit = sv.estimate(classic("usa_svars.csv"), "volatility", change="1979Q3", lags=6)
    report = fit.volatility
    assert list(report.observations) == case["regime_observations"]
    np.testing.assert_allclose(fit.impact, case["ml_impact"], atol=1e-5)
    np.testing.assert_allclose(report.ratios, case["ml_variance_ratios"], rtol=1e-5)
    assert fit.log_likelihood == pytest.approx(case["ml_log_likelihood"], abs=1e-5)
    # R takes these from a numerical Hessian.
    np.testing.assert_allclose(report.standard_errors, case["ml_variance_ratios_se"], rtol=3e-3)
    np.testing.assert_allclose(report.tests["statistic"][1:], [3.80, 12.56, 7.66], rtol=3e-3)


def test_it_is_the_maximum_that_scipy_finds():
    frame = sample()[["a", "c"]]
    fit, y = fitted(frame, exclude="1980Q1"), frame.to_numpy()
    rows = np.setdiff1d(np.arange(1, len(y)), [80, 81])

    def minus_log_likelihood(values):
        errors = y[rows] - values[:2] - y[rows - 1] @ values[2:6].reshape(2, 2).T
        impact = values[6:10].reshape(2, 2)
        sizes = np.where(rows[:, None] < 60, 1, np.exp(values[10:] / 2))
        density = stats.norm.logpdf(np.linalg.solve(impact, errors.T).T, scale=sizes).sum()
        return len(rows) * np.linalg.slogdet(impact)[1] - density

    found = optimize.minimize(minus_log_likelihood, [2, 2, 0.5, 0, 0, 0.5, 1, 0, 0, 1, -1, 1])
    assert fit.log_likelihood == pytest.approx(-found.fun, abs=1e-6)
    np.testing.assert_allclose(fit.coefficients.to_numpy()[0], found.x[2:6], atol=1e-4)
    np.testing.assert_allclose(fit.impact.to_numpy().ravel(), found.x[6:10], atol=1e-4)
    np.testing.assert_allclose(fit.volatility.ratios, np.exp(found.x[10:]), rtol=1e-4)


def test_shocks_are_named_and_signed_whatever_the_units():
    units = np.array([1e-6, 1, 1e7])
    fit, scaled = fitted(), fitted(sample() * units + [0, 1e5, 0])
    assert fit.shock_names == scaled.shock_names == ("a", "b", "c")
    assert (np.diag(fit.impact) > 0).all()
    np.testing.assert_allclose(scaled.impact / units[:, None], fit.impact, atol=1e-6)
    chosen = fitted(shock="c", shock_size="after", change="1975-02-15")
    assert chosen.shock_names == ("c", "a", "b")
    expected = fit.impact * np.sqrt(fit.volatility.ratios)
    pd.testing.assert_frame_equal(chosen.impact, expected[["c", "a", "b"]])


def test_ratios_that_may_be_equal_bring_a_warning():
    assert fitted().volatility.identified
    report = fitted(sample((1, 1, 9))).volatility
    assert not report.identified
    assert "That does not concern c." in " ".join(report.notes)
    assert report.tests["p_value"][0] < 0.01 < fitted(sample((3, 3, 3))).volatility.tests.p_value[0]
    assert "split in the middle, at 1980Q1" in repr(fitted(change=""))


@pytest.mark.parametrize("band", ["percentile", "kilian", "wild", "block"])
def test_a_bootstrap_keeps_the_regimes_apart_and_the_shocks_in_their_places(band):
    fit = fitted(shock="c", dof_adjust=True)
    drawn = fit.plan_bands(band, draws=100).replicas.block(0)
    np.testing.assert_allclose(np.median(drawn.ratios, axis=0), fit.volatility.ratios, rtol=0.2)
    np.testing.assert_allclose(np.median(drawn.impact, axis=0), fit.impact, atol=0.1)


def test_draws_are_matched_by_their_shocks_and_not_by_their_ratios():
    fit = fitted(sample((1, 1, 9)))
    drawn = fit.plan_bands(draws=100).replicas.block(0)
    assert (drawn.ratios[:, 0] > drawn.ratios[:, 1]).any()
    overlap = np.linalg.solve(fit.impact.to_numpy(), drawn.impact).diagonal(axis1=1, axis2=2)
    assert overlap.min() > 0.3


def test_a_batch_with_several_lag_lengths_is_its_samples_one_by_one():
    economy = sv.economy("rbc-cev").with_size_change({"technology": 4})
    study = sv.monte_carlo(economy, "volatility", lags="aic", draws=16, horizon=3, keep=["orders"])
    assert study.estimates("volatility", "orders").iloc[:, 0].nunique() > 1
    for draw, expected in study.estimates("volatility").iterrows():
        options = {"lags": "aic", "shock_size": "average", "cumulate": ["productivity"]}
        fit = sv.estimate(economy.simulate(draw=draw), "volatility", **options)
        found = fit.irf(3).xs(fit.volatility.ratios.idxmax(), axis=1, level="shock").unstack()
        np.testing.assert_allclose(found.abs(), expected.abs(), atol=1e-7)


def test_it_recovers_every_shock_in_population():
    economy = sv.economy("nk-three-shock", shock="monetary")
    fit = sv.estimate(economy, "volatility", change=50, lags=2)
    np.testing.assert_allclose(fit.volatility.ratios, [4, 0.5, 1], rtol=1e-6)
    np.testing.assert_allclose(fit.impact.iloc[:, 0], economy.impact.iloc[:, 0], atol=1e-7)
    np.testing.assert_allclose(fit.impact.abs(), economy.impact.abs().iloc[:, [0, 2, 1]], atol=1e-7)


def test_a_study_finds_the_shock_until_the_ratios_meet():
    over, kept = {"change_ratio": [1, 4]}, ["shock_correlation"]
    sweep = sv.sweep("rbc-cev", "volatility", over, draws=100, horizon=0, keep=kept)
    table = sweep.summary("shock_correlation").query("shock == 'technology'")
    assert table["median"].tolist() == [pytest.approx(0.7, abs=0.15), pytest.approx(0.97, abs=0.03)]
    assert any("cannot identify the technology shock" in note for note in sweep.notes)


def test_all_estimators_of_a_study_share_the_changed_samples():
    design = {"draws": 3, "horizon": 2, "sample_size": 100}
    both = sv.monte_carlo("rbc-cev", ["cholesky", "volatility"], change=30, **design)
    changed = sv.economy("rbc-cev").with_size_change({"technology": 4}, period=30)
    alone, plain = (sv.monte_carlo(one, "cholesky", **design) for one in (changed, "rbc-cev"))
    pd.testing.assert_frame_equal(both.estimates("cholesky"), alone.estimates("cholesky"))
    assert not np.allclose(alone.estimates("cholesky"), plain.estimates("cholesky"))
    assert changed.replace(rho_l=0.9).key != sv.economy("rbc-cev", rho_l=0.9).key
    sizes = (changed.simulate_shocks(100) / sv.economy("rbc-cev").simulate_shocks(100)) ** 2
    np.testing.assert_allclose(sizes.mean(), 1)
    np.testing.assert_allclose(sizes.iloc[30] / sizes.iloc[29], [4, 1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"change": "1961Q1"}, "leaves 3 residuals before it.*from 1962Q2 to 1998Q1"),
        ({"change": "2030Q1"}, "runs from 1960Q1 to 1999Q4"),
        ({"change": ["1970Q1", "1980Q1"]}, "one period"),
        ({"lags": 30}, "need 95 on each side"),
        ({"change_ratio": 2}, "for an economy"),
        ({"prior": "minnesota"}, "one covariance"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(sv.OptionError, match=words):
        fitted(**options)


def test_a_batch_file_holds_the_change_that_an_estimator_brings_and_no_other(tmp_path):
    pattern = sv.estimator("ab", b=[[None, 0], [None, None]])
    plan = sv.plan_monte_carlo("rbc-cev", [pattern, "volatility"], change_ratio=2, draws=3)
    (file := tmp_path / "study.toml").write_text(
        sv.batch_text(plan).replace('b = "* 0; * *"', "b = [[nan, 0], [nan, nan]]")
    )
    assert "[[nan" in file.read_text()
    np.testing.assert_allclose(sv.run_batch(file).summary()["mean"], run(plan).summary()["mean"])
    own = sv.economy("rbc-cev").with_size_change({"technology": 2})
    with pytest.raises(sv.OptionError, match="cannot hold"):
        sv.batch_text(sv.plan_monte_carlo(own, "cholesky"))


def test_a_study_takes_no_dates_and_one_ratio():
    with pytest.raises(sv.OptionError, match="numbers and no dates"):
        sv.plan_monte_carlo("rbc-cev", "volatility", change="1984Q1")
    with pytest.raises(sv.OptionError, match="all estimators share"):
        sv.plan_monte_carlo("rbc-cev", [sv.estimator("volatility", change_ratio=r) for r in (2, 3)])
