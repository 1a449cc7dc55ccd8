"""The verdict rule, and the Monte Carlo errors that go into it."""

import numpy as np
import pytest

import svar_core as sv
from svar_core.replication.comparisons import Measured, at_least, at_most, between, claim, number
from svar_core.replication.papers.kascha_mertens import trimmed
from svar_core.replication.runs import Simulation
from svar_core.runtime.jobs import run


def finished(simulation, quick=False, seed=1):
    return simulation.finish(run(simulation.plan(quick, seed)))


@pytest.mark.parametrize(
    ("text", "ours", "verdict"),
    [
        ("0.3", 0.349, "agrees"),
        ("0.30", 0.306, "differs"),
        ("-0.30", -0.304, "agrees"),
        ("91", 90.4, "differs"),
        ("0.30", Measured(0.454, 0.03, 0.04), "agrees"),
        ("0.30", Measured(0.456, 0.03, 0.04), "differs"),
        ("0.30", Measured(0.144, 0.04, 0.03), "differs"),
        ("0.30", Measured(np.nan, 9, 9), "differs"),
        ("0.30", Measured(0.5, np.nan, np.nan), "differs"),
    ],
)
def test_a_number_is_judged_by_its_rounding_and_both_errors(text, ours, verdict):
    assert number("Table 1", "row", "column", text, ours).verdict == verdict


@pytest.mark.parametrize(
    ("allowed", "inside", "outside"),
    [(at_least(70), 1e9, 69.9), (at_most(0), -5, 0.01), (between(10, 20), 10, 21)],
)
def test_a_claim_is_judged_by_its_range(allowed, inside, outside):
    verdicts = [claim("Figure 1", "Words.", "x", allowed, x).verdict for x in (inside, outside)]
    assert verdicts == ["agrees", "differs"]


def test_an_obstacle_outranks_closeness_and_a_cause_shows_only_with_a_difference():
    apart = number("Table 1", "row", "", "1.0", 1.0, obstacle="Other data.")
    assert (apart.verdict, apart.note) == ("not comparable", "Other data.")
    notes = [number("Table 1", "row", "", "1.0", x, cause="Why.").note for x in (1.0, 2.0)]
    assert notes == ["", "Why."]


def test_resampling_gives_the_textbook_error_of_a_mean_and_scales_the_papers():
    result = finished(Simulation("rbc-ckm", ["long-run"], samples=400), quick=True)
    ours = result.bootstrapped(
        np.nanmean(result.resampled("long-run", "response", ("hours", 0)), 1)
    )
    row = result.rows(variable="hours").iloc[0]
    assert ours.value == pytest.approx(row["mean"])
    assert ours.error == pytest.approx(row["sd"] / np.sqrt(row["draws"]), rel=0.15)
    assert ours.published_error == pytest.approx(ours.error / 2)


def test_the_error_of_pooled_draws_matches_their_spread_across_seeds():
    simulation = Simulation("toy-low-frequency", ["max-share"], samples=40, posterior=20)
    found = []
    for seed in range(40):
        result = finished(simulation, seed=seed)
        draws = result.resampled("max-share", "response", ("productivity", 0))
        found.append(result.bootstrapped(draws.mean(axis=1)))
    spread = np.std([one.value for one in found], ddof=1)
    assert np.mean([one.error for one in found]) == pytest.approx(spread, rel=0.3)


def test_pooled_draws_come_from_each_samples_own_posterior():
    keep = ["shock_correlation"]
    pooled = finished(
        Simulation("toy-low-frequency", ["cholesky"], samples=3, posterior=1500, keep=keep)
    )
    impacts = pooled.study.estimates("cholesky")["productivity", 0].to_numpy().reshape(3, -1)
    for draw, of_sample in enumerate(impacts):
        sample = sv.economy("toy-low-frequency").simulate(draw=draw)
        fit = sv.estimate(sample, "cholesky", ordering=["hours"])
        alone = fit.bands("posterior", draws=1500, horizon=0).estimates().iloc[:, 0]
        assert of_sample.mean() == pytest.approx(alone.mean(), abs=0.2 * alone.std())
        assert of_sample.std() == pytest.approx(alone.std(), rel=0.1)


def test_trimming_drops_each_tail_of_the_usable_draws():
    values = np.append(np.random.default_rng(0).permutation(100), [np.nan] * 50)
    kept = trimmed(values[None], 0.02)[0]
    assert kept[np.isfinite(kept)].tolist() == list(range(2, 98))


@pytest.mark.parametrize(
    ("ours", "second", "verdict", "note"),
    [(1.0, 2.0, "agrees", ""), (2.0, 1.0, "explained", "Zeros."), (2.0, 3.0, "differs", "Why.")],
)
def test_a_second_reading_can_explain_a_difference_but_never_agree(ours, second, verdict, note):
    one = number("Table 1", "row", "", "1.0", ours, cause="Why.")
    one = one.read_again("zeroed", "Zeros.", second)
    assert (one.verdict, one.note, one.computed.value) == (verdict, note, ours)
