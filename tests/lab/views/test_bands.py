"""The Confidence bands page's numbers and words."""

import json

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_lab.views.bands import VIEWS
from tests.lab.client import Client, run_code
from tests.lab.readable import assert_readable

QUICK = {"draws": 10, "bootstrap_draws": 50, "horizon": 3}


@pytest.fixture(scope="module")
def bands(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "bands")


def example(client, name):
    """The state that one of the toolbar's examples sets."""
    toolbar = dict(client.ask(QUICK).visit.toolbar.parts[0].parts[0].values(1000))
    changes = json.loads(toolbar[f"CEV's examples:{name}"]["data-set"])
    return {key: text for key, text in changes.items() if text is not None}


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)
def test_show_code_returns_the_numbers_of_the_table(bands, view):
    changed = {"economy": "rbc-ckm", "estimator": "cev-am", "bandwidth": 12, "lags": 2, "at": 5}
    kinds = {"methods": "block,sd", "block_length": 3, "level": 0.8, "view": view.name}
    chart, _ = bands.ask(QUICK | changed | kinds).cards
    pd.testing.assert_frame_equal(run_code(chart), chart.table.reset_index(drop=True))


def test_the_strip_and_the_coverage_count_the_same_misses(bands):
    state = QUICK | {"draws": 60, "methods": "hall"}
    strip, _ = bands.ask(state | {"view": "samples"}).cards
    traces = strip.figure.to_plotly(1000)["data"]
    drawn = {one["name"]: one for one in traces if one["mode"] == "lines"}
    truth = sv.economy("rbc-cev").impact.loc["hours", "technology"]
    hits, misses = (
        np.array(drawn[name]["x"], float).reshape(-1, 3) for name in ("Holds the truth", "Misses")
    )
    assert ((hits[:, 0] <= truth) & (truth <= hits[:, 1])).all()
    assert ((misses[:, 0] > truth) | (truth > misses[:, 1])).all()
    on_impact = bands.ask(state).cards[0].table["coverage"].iloc[0]
    assert on_impact == pytest.approx(len(hits) / (len(hits) + len(misses)))


def test_the_examples_show_what_the_paper_found(bands):
    design = QUICK | {"draws": 100, "bootstrap_draws": 100, "methods": "percentile"}
    failing, _ = bands.ask(design | example(bands, "Bands fail")).cards
    assert failing.table["coverage"].max() < 0.6
    assert "above the truth" in failing.sentence
    short_run, _ = bands.ask(design | example(bands, "Short-run")).cards
    assert short_run.table["coverage"].min() > 0.8
    assert short_run.sentence.startswith("The impact is fixed by assumption.")


@pytest.mark.parametrize("estimator", sv.ESTIMATORS)
def test_every_estimator_gets_its_bands_and_a_reason_for_the_others(bands, estimator):
    state = QUICK | {"draws": 2, "estimator": estimator, "methods": ",".join(sv.BAND_METHODS)}
    for view in VIEWS:
        result = bands.ask(state | {"view": view.name, "level": 0.8})
        assert_readable(result)
    shown = set(result.cards[0].table["method"])
    if sv.ESTIMATORS[estimator].gives == "set":
        assert shown == {"posterior"}
    elif estimator == "local-projection":
        assert shown == {"newey-west", "lag-augmented"}
    elif estimator == "proxy":
        assert {"block", "anderson-rubin"} <= shown
        assert "wild" not in shown
    else:
        assert {"percentile", "sd", "hall", "wild", "block"} <= shown
    for name in sv.BAND_METHODS.keys() - shown:
        assert any(sv.BAND_METHODS[name].label in notice for notice in result.state.notices)


def test_refusals_stand_beside_their_cause(bands):
    few = bands.ask(QUICK | {"level": 0.99}).state.fields["bootstrap_draws"]
    assert "too few for a 99% band" in few.error
    assert "two-step" in bands.ask(QUICK | {"methods": "newey"}).state.fields["methods"].error


def test_work_beyond_the_budget_is_refused_with_its_job(bands):
    refusal = bands.ask({"draws": 10**6}).error
    assert isinstance(refusal, sv.LimitError)
    assert refusal.job.draws == 10**6


def test_it_fills_in_and_ends_on_the_same_numbers(bands, tmp_path):
    state = QUICK | {"draws": 300}
    slow, counts = Client(tmp_path, "bands", slice_seconds=0.01), []
    while (result := slow.ask_once(state)).visit.progress is not None:
        counts += [card.table["draws"].iloc[0] for card in (result.cards or [])[:1]]
    assert counts == sorted(counts)
    assert 0 < counts[0] < 290
    pd.testing.assert_frame_equal(result.cards[0].table, bands.ask(state).cards[0].table)
