import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from tests.core.identification.instrumented import classic, published, reference, sample

FRAME = sample(160)[["a", "b", "c"]]
CHAIN, CYCLE = "1 0 0; * 1 0; 0 * 1", "1 * 0; 0 1 *; * 0 1"


@pytest.mark.parametrize(
    "name", ["canada_a_model", "canada_b_model", "canada_nonrecursive", "blanchard_perotti"]
)
def test_the_numbers_of_r(name):
    case = reference(f"ab_{name}")
    file = "canada.csv" if "canada" in name else "fiscal_ag2012.csv"
    frame = classic(file).loc[case["start"] : case["end"], case["variables"]] * case.get("scale", 1)
    spec, values = (published(f"ab_{name}")[part] for part in ("spec", "values"))
    fit = sv.estimate(frame, "ab", a=spec["A"], b=spec["B"], lags=case["lags"], dof_adjust=True)
    report = fit.ab
    for key in ("A", "B", "A_se", "B_se"):
        np.testing.assert_allclose(getattr(report, key.lower()), values[key], atol=1e-7)
    for horizon, expected in values["responses"].items():
        np.testing.assert_allclose(fit.irf(8).loc[int(horizon)], np.ravel(expected), atol=1e-7)
    test = report.overidentification
    if "canada" in name:
        assert test[1:4] == pytest.approx((values["lr"], values["lr_df"], values["lr_p"]))
    else:
        assert test is None


@pytest.mark.parametrize(
    "data", [FRAME, sv.economy("acel", shock="monetary")], ids=["sample", "population"]
)
def test_without_a_pattern_it_is_cholesky(data):
    found, expected = (sv.estimate(data, name).irf(8) for name in ("ab", "cholesky"))
    pd.testing.assert_frame_equal(found, expected, atol=1e-9)


@pytest.mark.parametrize("band", ["percentile", "kilian", "posterior"])
def test_recursive_bands_are_those_of_cholesky(band):
    lower = np.where(np.tri(3), np.nan, 0)
    found, expected = (
        fit.bands(band, draws=50, horizon=4).lower
        for fit in (sv.estimate(FRAME, "ab", b=lower), sv.estimate(FRAME, "cholesky"))
    )
    pd.testing.assert_frame_equal(found, expected, atol=1e-8)


def test_a_true_pattern_that_no_ordering_gives_recovers_the_economy():
    economy = sv.economy("rbc-cev")
    truth = economy.impact.to_numpy()
    a = [[1, -truth[0, 1] / truth[1, 1]], [np.nan, 1]]
    fit = sv.estimate(economy, "ab", a=a, lags=200)
    np.testing.assert_allclose(fit.impact.iloc[:, 0], truth[:, 0], atol=1e-3)
    right, wrong = sv.estimator("ab", "right", a=a), sv.estimator("ab", "wrong")
    study = sv.monte_carlo(economy, [right, wrong], draws=40, horizon=0)
    assert study.compared["purity"].round(6).eq(1).tolist() == [True, False]
    assert sum("pattern is false" in note for note in study.notes) == 1


def test_labels_order_the_pattern_and_name_the_shocks():
    b = pd.DataFrame(np.where(np.tri(3), np.nan, 0), ["c", "a", "b"], ["oil", "demand", "policy"])
    fit = sv.estimate(FRAME, "ab", b=b, shock="policy")
    assert fit.shock_names == ("policy", "demand", "oil")
    expected = sv.estimate(FRAME, "cholesky", ordering=["c", "a", "b"]).impact[["b", "a", "c"]]
    np.testing.assert_allclose(fit.impact, expected, atol=1e-9)
    report = fit.flip("oil").ab
    np.testing.assert_allclose(report.b[list(fit.shock_names)], expected * [1, 1, -1], atol=1e-9)


def test_a_bootstrap_draws_from_the_model_in_which_the_pattern_holds():
    fit = sv.estimate(FRAME, "ab", b="* 0 0; 0 * 0; 0 0 *", lags=1)
    assert "reject it" in fit.ab.overidentification.reading
    assert fit.ab.overidentification.p_value < 1e-3
    drawn = fit.plan_bands(draws=200).replicas.block(0)
    assert 159 * drawn.estimate.misfit.mean() == pytest.approx(3, abs=0.7)


def test_draws_stay_with_a_shock_that_hardly_moves_its_own_variable():
    errors = np.random.default_rng(0).normal(size=(200, 2))
    frame = pd.DataFrame(errors @ np.array([[0.02, 1], [1, 0]]), columns=["x", "y"])
    fit = sv.estimate(frame, "ab", b="* *; * 0", lags=1)
    draws = fit.bands(draws=100, horizon=0).estimates()
    assert (draws["x", "x", 0] < 0).any()
    assert (np.sign(draws["y", "x", 0]) == np.sign(fit.impact.loc["y", "x"])).all()


def test_the_fit_says_what_it_found():
    text = repr(sv.estimate(FRAME, "ab", a=CHAIN))
    assert "A, with standard errors" in text
    assert "1 restriction more than identification needs" in text
    assert "only locally" not in text
    assert "only locally" in repr(sv.estimate(FRAME, "ab", a=CYCLE))
    with pytest.raises(sv.EstimationError, match="no A/B model"):
        _ = sv.estimate(FRAME, "cholesky").ab


def test_an_elasticity_that_the_data_cannot_meet_is_noted():
    fit = sv.estimate(FRAME[["a", "b"]], "ab", b="* 9; * *")
    assert "No values of the free entries" in " ".join(fit.notes)
    assert fit.ab.summary()["se"].isna().all()


def test_a_pattern_that_does_not_identify_is_refused_before_a_study_starts():
    with pytest.raises(sv.OptionError, match="order condition") as refusal:
        sv.plan_monte_carlo("rbc-cev", "ab", b="* *; * *")
    assert refusal.value.option == "b"
