"""The first screen: three charts from one study, and words that the numbers bear out."""

import re

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_lab.kit import Page
from svar_lab.kit.tiles import EmptyTile, Tile
from svar_lab.studies.experiment import Experiment
from svar_lab.views.lab import VIEWS
from tests.lab.client import Client, run_code

QUICK = {"v": 2, "draws": 40}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"))


def shown(lab, state=None):
    """The headline, the three tiles, and the paragraph on the estimate of D(1)."""
    result = lab.ask(state, opening=True)
    assert (result.error, result.view.name, result.state.notices) == (None, "overview", [])
    headline, *tiles, asides = result.cards
    return headline.line, tiles, " ".join(asides.paragraphs["estimate"])


def last_sums(economy="rbc-cev", **design):
    design = {"bandwidth": 150, "draws": 100, "horizon": 0, "keep": ["cumulated_ma"], **design}
    sums = sv.monte_carlo(economy, "lsf", **design).summary("cumulated_ma")
    return sums.query("lag == 200").iloc[0]


def test_the_bare_address_tells_the_argument_with_the_numbers_of_its_charts(lab):
    line, (sums, responses, shares), why = shown(lab)
    end = sums.table.query("lag == 200").set_index("estimator")
    impact, share = (one.table.query("horizon == 0").iloc[0] for one in (responses, shares))
    assert line == (
        f"Long-run (OLS) takes D(1) to be 1 where the true sum reaches {end['truth'].iloc[0]:.2f}, "
        f"so its median impact on hours is {impact['median']:+.2f}% instead of +0.23%, and the "
        f"variance share {share['median']:.0%} instead of 7%."
    )
    assert end["truth"].tolist() == pytest.approx([1.5, 1.5], abs=0.03)
    assert end["median"].to_dict() == {"long-run": 1, "lsf": pytest.approx(0.6, abs=0.05)}
    assert f"{end['median']['lsf']:.2f}? Small-sample error: endless data would give 1.39" in why
    assert sum(len(one.figure.panels[0].layers) for one in (sums, responses, shares)) == 16


def test_it_is_the_gap_in_the_sums_that_bends_the_plain_var():
    economy = sv.economy("rbc-cev")
    plain, told = (sv.estimate(economy, "long-run", true_lag_sum=one) for one in (False, True))
    truth = economy.impact.loc["hours"].iloc[0]
    assert plain.impact.loc["hours"].iloc[0] > 2 * truth
    assert told.impact.loc["hours"].iloc[0] == pytest.approx(truth, abs=0.01)


def test_it_is_the_constant_and_the_wide_bandwidth_that_pull_the_estimate_below_one():
    usual = last_sums()
    assert usual["median"] < 0.75 < 1.3 < usual["population"] < usual["truth"]
    # The simulated series have mean zero, so the constant can be left out.
    assert last_sums(deterministic="none")["median"] > 0.95
    assert usual["median"] < last_sums(bandwidth=75)["median"] < last_sums(bandwidth=25)["median"]
    assert last_sums(sample_size=1500)["median"] > 1.2


def test_a_slider_move_simulates_once(lab, monkeypatch):
    blocks, compute = [], MonteCarloPlan.compute
    monkeypatch.setattr(
        MonteCarloPlan, "compute", lambda plan, at: blocks.append(at) or compute(plan, at)
    )
    shown(lab, QUICK | {"rho_l": 0.9})
    shown(lab, QUICK | {"rho_l": 0.9, "variable": "productivity", "of": "cev-nw"})
    assert blocks == [0]


def test_each_tile_has_the_numbers_of_its_code_and_of_its_full_view(lab):
    state = QUICK | {"lags": 2, "bandwidth": 20}
    for tile in shown(lab, state)[1]:
        table = tile.table.reset_index(drop=True)
        pd.testing.assert_frame_equal(run_code(tile), table)
        opens = {key: text for key, text in tile.opens.items() if text}
        (full,) = lab.ask(state | opens).cards
        assert full.name == tile.name
        keys = [*table.columns[: table.columns.get_loc("truth")]]
        both = table.merge(full.table, on=keys)
        assert len(both) >= len(table) / 2
        np.testing.assert_allclose(both["median_x"], both["median_y"])


@pytest.mark.parametrize(
    ("state", "in_line", "in_why"),
    [
        ({"bandwidth": 0}, "takes D(1) to be 1", "Can it be estimated?"),
        ({"bandwidth": 3}, "takes D(1) to be 1", "The sample is not to blame"),
        ({"estimators": "cev-am", "variance_ratio": 1, "bandwidth": 20}, ". Its", "Can it be"),
        ({"estimators": "cev-nw"}, ". Its median impact", "Can it be estimated?"),
        ({"estimators": "lsf"}, "puts D(1) at 0.", "sum to zero"),
        ({"estimators": "lsf", "deterministic": "none"}, "puts D(1)", "small-sample error"),
        ({"estimators": "long-run", "true_lag_sum": "true"}, "(truly +0.23%)", "Can it be"),
        ({"estimators": "max-share"}, "For Max-share", "Can it be estimated?"),
        ({"estimators": "cholesky", "variable": "productivity"}, "(truly", "Can it be"),
    ],
)
def test_a_cause_is_named_only_where_it_is_one(lab, state, in_line, in_why):
    line, _, why = shown(lab, QUICK | state)
    assert in_line in line
    assert in_why in why
    assert ", so its" not in line or "estimators" not in state


@pytest.mark.parametrize(
    "state",
    [
        *({"economy": name} for name in sv.ECONOMIES),
        *({"estimators": name} for name in sv.ESTIMATORS),
        {"estimators": ",".join(sv.ESTIMATORS), "of": "varma"},
        {"variance_ratio": 0.01, "rho_l": 0.5, "lags": 24, "bandwidth": 175},
        {"lags": "aic", "bandwidth": "auto", "horizon": 0, "draws": 1},
    ],
    ids=str,
)
def test_any_economy_and_estimator_fill_three_places_with_sound_words(lab, state):
    result = lab.ask({"v": 2, "draws": 8} | state)
    assert result.error is None
    headline, *tiles, asides = result.cards
    assert [type(tile) in (Tile, EmptyTile) for tile in tiles] == [True] * 3
    texts = [headline.line, *asides.paragraphs["estimate"]]
    texts += [tile.sentence for tile in tiles if isinstance(tile, Tile)]
    assert not re.search(r"\b(nan|inf|None)\b| -\d|_", " ".join(texts))
    assert ("D(1)" in headline.line) == isinstance(tiles[0], Tile)


def test_the_words_follow_another_shock_and_report_no_imposed_zero(tmp_path):
    economy = sv.economy("acel", shock="monetary")
    estimators = (sv.estimator("cholesky", shock="interest_rate"),)
    experiment = Experiment(economy, estimators, {"draws": 8, "sample_size": 180})
    page = Page(path="", name="", question="", order=1, controls=lambda _: experiment, views=VIEWS)
    line, (_, responses, shares), _ = shown(Client(tmp_path, "", [page]))
    assert "is zero by assumption" in line
    assert "monetary shock" in responses.sentence
    assert "monetary shock" in shares.sentence
