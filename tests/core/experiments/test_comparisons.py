"""Scores, rankings, sweeps and truncation bias."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.experiments.scores import response_scores


@pytest.fixture(scope="module")
def study():
    estimators = ["long-run", "cev-nw", sv.estimator("cev-am", "twin", bandwidth=0)]
    return sv.monte_carlo(
        "rbc-ckm", estimators, bandwidth=150, horizon=6, keep=["shock_correlation"]
    )


def test_scores_equal_their_definitions(study):
    row = study.ranking(horizon=4).set_index("estimator").loc["long-run"]
    truth = study.economy.irf(4)["hours", "technology"]
    errors = study.estimates("long-run")["hours"].loc[:, :4] - truth
    correlations = study.estimates("long-run", "shock_correlation").to_numpy()
    expected = {
        "bias": errors[4].mean(),
        "cumulated_bias": errors.mean().abs().sum(),
        "cumulated_sd": errors.std().sum(),
        "cumulated_rmse": np.sqrt((errors**2).mean()).sum(),
        "wrong_sign": (errors[4] + truth[4] < 0).mean(),
        "correlation": correlations[:, 0].mean(),
        "other_correlation": np.abs(correlations[:, 1]).mean(),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_standard_errors_match_the_spread_over_repeated_studies():
    generator = np.random.default_rng(0)
    truth = np.array([[0.5, 0.4, 0.3]])
    studies = [
        response_scores(1 + generator.gamma(4, size=(1, 3, 400)).cumsum(axis=1) - 4, truth)
        for _ in range(400)
    ]
    for measure in ("bias", "sd", "rmse", "cumulated_bias", "cumulated_sd", "cumulated_rmse"):
        spread = np.std([one[measure] for one in studies], axis=0)
        claimed = np.mean([one[f"{measure}_se"] for one in studies], axis=0)
        np.testing.assert_allclose(claimed, spread, rtol=0.12, err_msg=measure)


def test_a_winner_is_named_only_beyond_monte_carlo_error(study):
    assert study.verdict("rmse").winner == "cev-nw"
    assert study.ranking("rmse")["contender"].tolist() == [True, False, False]
    # By Mertens' first remark, all three find the same shock up to scale.
    tie = study.verdict("correlation")
    assert tie.winner is None
    assert len(tie.contenders) == 3


def test_a_zero_response_has_no_wrong_sign():
    study = sv.monte_carlo(sv.economy("rbc-cev", timing="recursive"), ["cholesky", "long-run"])
    assert study.ranking("wrong_sign")["wrong_sign"].isna().all()
    assert study.verdict("wrong_sign").winner is None


def test_a_sweep_is_a_study_at_each_point():
    over = {"variance_ratio": [0.2, 1], "lags": [2, "aic"], "sample_size": [100]}
    sweep = sv.sweep("rbc-cev", ["long-run", "cev-nw"], over, draws=100, horizon=2)
    economy = sv.economy("rbc-cev", variance_ratio=1)
    study = sv.monte_carlo(
        economy, ["long-run", "cev-nw"], lags=2, sample_size=100, draws=100, horizon=2
    )
    point = sweep.summary().query("variance_ratio == 1 and lags == 2").drop(columns=list(over))
    pd.testing.assert_frame_equal(point.reset_index(drop=True), study.summary())
    winners = sweep.winners("sd")
    assert len(winners) == 4
    assert winners["contenders"][2] == study.verdict("sd").contenders


def test_a_point_without_a_solution_is_skipped_with_a_note():

    sweep = sv.sweep("rbc-cev", "long-run", {"tau_x": [-0.9, 0.3]}, draws=10, horizon=0)
    assert sweep.summary()["tau_x"].unique().tolist() == [0.3]
    assert sweep.notes[0].startswith("No result at tau_x=-0.9")


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({"rho_l": [0.5, 1.0]}, "below 1"),
        ({"bandwidth": [1]}, "Unknown parameter to sweep"),
        ({"lags": []}, "no values"),
        ("lags", "must map"),
    ],
)
def test_bad_grids_are_refused(over, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.plan_sweep("rbc-cev", "long-run", over)


def test_truncation_bias_dies_out_at_the_rate_of_the_inverse_root():
    economy = sv.economy("rbc-ckm")
    table = sv.truncation_bias(economy).query("variable == 'hours'").set_index("lags")
    assert table.loc[4, "population"] == pytest.approx(sv.estimate(economy).impact.iloc[1, 0])
    rate = (table.loc[300, "bias"] / table.loc[200, "bias"]) ** (1 / 100)
    assert rate == pytest.approx(economy.invertibility().largest_eigenvalue, abs=1e-4)


@pytest.mark.parametrize(("measure", "best"), [("correlation", max), ("other_correlation", min)])
def test_the_estimator_that_finds_the_shock_leads_by_either_correlation(measure, best):
    # With this timing the recursive scheme is right, and far more precise than the others.
    economy = sv.economy("rbc-cev", timing="recursive")
    estimators = ["long-run", "cholesky", sv.estimator("long-run", hours="difference")]
    study = sv.monte_carlo(economy, estimators, draws=250, horizon=0, keep=["shock_correlation"])
    ranked = study.ranking(measure)[measure].tolist()
    assert ranked == sorted(ranked, reverse=best is max)
    assert study.verdict(measure).winner == "cholesky"
