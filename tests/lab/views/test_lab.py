"""The Lab page's numbers, for every view, economy and estimator."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_core.experiments.one_sample import estimated_shocks
from svar_lab import cli
from svar_lab.kit import Chart, Text
from svar_lab.views import lab as lab_views
from tests.lab.client import Client, run_code

VIEWS = [view for view in lab_views.VIEWS if view.name != "overview"]  # It has its own tests.
QUICK = {"draws": 12, "bandwidth": 10}
EVERY_VIEW = [{"view": view.name} for view in VIEWS] + [
    {"view": "responses", "show": "bias", "variable": "all"},
    {"view": "spectrum", "frequencies": "all"},
    {"view": "impact", "spread": "distribution"},
    *({"view": view, "across": "variance_ratio"} for view in ("shares", "spectrum", "variance")),
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"))


def assert_drawn_or_explained(result):
    if result.error:
        assert isinstance(result.error, sv.SvarError), repr(result.error)
        return
    assert result.cards
    for card in result.cards:
        if isinstance(card, Text):
            assert len(card.text) > 30
            continue
        assert not {"nan", "inf"} & set(re.findall("[a-z]+", card.sentence)), card.sentence
        for width in (340, 1000):
            figure = card.figure.to_plotly(width)
            for trace in figure["data"]:
                assert any(y is not None for y in trace["y"]), (card.name, trace["name"])


@pytest.mark.parametrize("view", EVERY_VIEW, ids=str)
def test_show_code_returns_the_numbers_of_the_table(lab, view):
    changed = {"economy": "rbc-ckm", "sigma_z": 0.01, "rho_l": 0.9, "lags": 3, "seed": 7}
    cards = lab.ask(QUICK | changed | view).cards
    assert cards
    for card in cards:
        pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


def test_the_opening_chart_is_the_papers_experiment(lab):
    (chart,) = lab.ask({"draws": 50}).cards
    study = sv.monte_carlo(
        "rbc-cev", ["long-run", "cev-nw", "cev-am", "lsf"], bandwidth=150, draws=50
    )
    hours = study.summary().query("variable == 'hours'")
    medians = [
        trace["y"] for trace in chart.figure.to_plotly(1000)["data"] if trace["name"] == "Median"
    ]
    np.testing.assert_allclose(np.ravel(medians), hours["median"], rtol=1e-4)
    assert "true impact on hours is +0.23%" in chart.sentence
    np.testing.assert_allclose(lab.csv({"draws": 50}, "responses")["rmse"], hours["rmse"])


def test_the_ratio_on_the_screen_holds_when_technology_shocks_grow(lab):
    (chart,) = lab.ask(QUICK | {"sigma_z": 0.02, "view": "shares"}).cards
    assert chart.table["truth"].iloc[0] == pytest.approx(
        sv.economy("rbc-cev").fevd(0).loc[0, ("hours", "technology")]
    )


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_every_economy_has_every_view_or_says_why_not(lab, economy):
    state = {"economy": economy, "estimators": "lsf"} | QUICK
    assert isinstance(lab.ask(state).cards[0], Chart)
    for view in VIEWS:
        result = lab.ask(state | {"view": view.name})
        assert result.error is None
        assert_drawn_or_explained(result)


@pytest.mark.parametrize("estimator", sv.ESTIMATORS)
def test_every_estimator_has_every_view_or_says_why_not(lab, estimator):
    state = {"estimators": estimator} | QUICK
    assert isinstance(lab.ask(state).cards[0], Chart)
    for view in VIEWS:
        result = lab.ask(state | {"view": view.name})
        assert result.error is None
        assert_drawn_or_explained(result)


def test_all_estimators_fit_one_chart_with_distinct_controls(lab):
    result = lab.ask(QUICK | {"estimators": ",".join(sv.ESTIMATORS)})
    assert len(result.cards[0].figure.panels) == len(sv.ESTIMATORS)
    labels = [one.option.label for one in result.state.fields.values()]
    assert len(set(labels)) == len(labels)


def slider_ends(lab, state):
    for key, field in lab.ask(state).state.fields.items():
        if (slider := getattr(field.option, "slider", None)) and key != "draws":
            yield from ({key: slider.low}, {key: slider.high})


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_no_slider_end_breaks_an_economy(lab, economy):
    state = {"economy": economy, "estimators": "long-run", "draws": 12}
    for end in slider_ends(lab, state):
        assert_drawn_or_explained(lab.ask(state | end))


def test_no_mix_of_slider_ends_breaks_a_view(lab):
    state = {"estimators": ",".join(sv.ESTIMATORS), "draws": 4}
    ends, random = list(slider_ends(lab, state)), np.random.default_rng(0)
    for view in EVERY_VIEW:
        mixed = {
            key: at for index in random.choice(len(ends), 6) for key, at in ends[index].items()
        }
        assert_drawn_or_explained(lab.ask(state | mixed | view))


@pytest.mark.parametrize(
    ("state", "key", "words"),
    [
        ({"variance_ratio": 0}, "variance_ratio", "above 0"),
        ({"rho_l": 1}, "rho_l", "below 1"),
        ({"bandwidth": 500}, "bandwidth", "from 0 to 179"),
        ({"lags": 49}, "lags", "1 to 48"),
        ({"horizon": 201}, "horizon", "0 to 200"),
        ({"sample_size": 5001}, "sample_size", "5,000"),
        ({"sample_size": 60, "lags": 24}, "lags", "60"),
        ({"estimators": ""}, "estimators", "at least one"),
    ],
)
def test_bad_input_is_named_beside_its_control(lab, state, key, words):
    result = lab.ask(state)
    assert result.cards is None
    assert words in result.state.fields[key].error


def test_an_economy_without_a_solution_keeps_all_the_controls(lab):
    result = lab.ask({"economy": "toy-business-cycle", "rho_b1": 1.85, "rho_b2": -0.3})
    assert "never dies out" in str(result.error)
    assert "lags" in result.state.fields


def test_a_short_sample_cuts_the_bandwidth_and_says_so(lab):
    result = lab.ask({"sample_size": 100, "draws": 12})
    assert "99 is used" in result.state.fields["bandwidth"].remark
    assert "bandwidth=99" in result.cards[0].code


@pytest.mark.parametrize("view", ["shares", "impact"])
def test_the_command_in_a_refusal_runs_the_same_study(lab, tmp_path, monkeypatch, view):
    state = QUICK | {"view": view, "rho_l": 0.5, "dof_adjust": True, "variables": "output,hours"}
    refusal = str(Client(tmp_path, work_budget=1e-9).ask(state).error)
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(cli.app, shlex.split(refusal.splitlines()[1])[1:]).exit_code == 0
    written = pd.read_csv("results.csv").query("variable == 'hours'")
    shown = lab.ask(state).cards[0].table
    if view == "impact":
        written["median"] = 100 * (written["median"] / written["truth"] - 1)
        shown = shown[shown["variance_ratio"].round(9).isin(written["variance_ratio"].round(9))]
    np.testing.assert_allclose(written["median"], shown["median"])


def test_one_sample_is_the_studys_own_draw():
    study = sv.monte_carlo("rbc-ckm", "lsf", draws=260, keep=["shock_correlation"])
    shocks = estimated_shocks("rbc-ckm", "lsf", draw=255)
    expected = study.estimates("lsf", "shock_correlation").loc[255].iloc[0]
    assert shocks["lsf"].corr(shocks["truth"]) == pytest.approx(expected)
