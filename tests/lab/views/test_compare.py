"""The Compare page's numbers and words."""

import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_lab import cli
from svar_lab.kit import Page, Text
from svar_lab.studies import sweeps
from svar_lab.views.compare import VIEWS, ask_comparison
from tests.lab.client import Client, run_code
from tests.lab.readable import assert_readable

QUICK = {"draws": 20, "horizon": 4}
SMALL_GRID = {"values.variance_ratio": "0.1,1", "values.sample_size": "80,120"}
EVERY_VIEW = [{"view": view.name} for view in VIEWS] + [
    {"view": "ranking", "measure": "cumulated_bias", "at": 6},
    {"view": "bias", "error": "rmse", "variable": "productivity"},
    {"view": "sweep", "across": "lags", "values.lags": "1,2", "measure": "correlation"},
    {"view": "sweep", "across": "bandwidth", "values.bandwidth": "5,9", "measure": "wrong_sign"},
]


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "compare")


@pytest.mark.parametrize("view", EVERY_VIEW, ids=str)
def test_show_code_returns_the_numbers_of_the_table(compare, view):
    field = {"estimators": "long-run,cev-nw,long-run.2", "long-run.2.hours": "difference"}
    changed = {"economy": "rbc-ckm", "rho_l": 0.9, "lags": 3, "cev-nw.bandwidth": 20}
    cards = compare.ask(QUICK | SMALL_GRID | field | changed | view).cards
    assert cards
    for card in cards:
        pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


def test_the_ranking_is_that_of_the_draws(compare):
    chart, scores = compare.ask({"draws": 200, "estimators": "long-run,cev-nw"}).cards
    study = sv.monte_carlo("rbc-cev", ["long-run", "cev-nw"], draws=200, horizon=20)
    truth = study.economy.irf(20)["hours", "technology"]
    for row in scores.table.itertuples():
        estimates = study.estimates(row.estimator)["hours"]
        errors = estimates - truth
        assert row.bias == pytest.approx(errors[0].mean())
        assert row.bias_se == pytest.approx(errors[0].sem())
        assert row.cumulated_rmse == pytest.approx(np.sqrt((errors**2).mean()).sum())
        assert row.wrong_sign == pytest.approx((estimates[0] < 0).mean())
        assert row.dropped == 200 - len(estimates)
    assert chart.sentence.startswith("CEV Newey-West wins with the smallest RMSE")


def test_equal_shock_correlations_are_explained_only_where_they_are_equal(compare):
    state = QUICK | {"estimators": "long-run,cev-nw,lsf"}
    remark = "Long-run (OLS) and CEV Newey-West find the same shock"
    assert remark in compare.ask(state).cards[1].footnote
    assert remark not in compare.ask(state | {"cev-nw.lags": 2}).cards[1].footnote


def test_background_on_an_economy_is_a_note_and_no_warning(compare):
    state = compare.ask(QUICK | {"economy": "nk-small", "estimators": "long-run"}).state
    assert "long-run restriction is false" in state.notes[0]
    assert state.notices == []


def test_no_winner_is_named_inside_monte_carlo_error(compare):
    twins = {"estimators": "long-run,long-run.2", "long-run.2.dof_adjust": "true"}
    chart, scores = compare.ask(QUICK | twins).cards
    assert chart.sentence.startswith("No winner")
    assert "★" not in str(scores.values(1000)[-1])
    (winners,) = compare.ask(QUICK | twins | SMALL_GRID | {"view": "map"}).cards
    assert winners.table["winner"].isna().all()
    assert winners.sentence.startswith("No estimator wins")
    assert "at least 20 draws" in compare.ask({"draws": 2}).state.fields["draws"].error


def test_the_map_marks_each_cell_as_its_table_says(compare):
    state = {
        "view": "map",
        "draws": 100,
        "values.variance_ratio": "0.01,0.1,2",
        "values.sample_size": "60,400",
    }
    (chart,) = compare.ask(state).cards
    cells, *markers = chart.figure.panels[0].layers
    assert chart.table["winner"].isna().any()
    assert chart.table["winner"].notna().any()
    labels = {method.label: name for name, method in sv.ESTIMATORS.items()}
    for point in chart.table.itertuples():
        place = [0.01, 0.1, 2].index(point.variance_ratio), [60, 400].index(point.sample_size)
        marked = {
            labels[points.name]
            for points in markers
            for x, y in zip(points.x, points.y, strict=True)
            if (round(x), round(y)) == place
        }
        assert marked == set(point.contenders.split("; "))
        assert (cells.cells[place[1]][place[0]] == 0) == (len(marked) > 1)


def test_a_copy_keeps_its_own_lags_while_the_shared_ones_are_swept(compare):
    state = QUICK | {"estimators": "long-run,long-run.2", "long-run.2.lags": 8}
    (chart,) = compare.ask(state | {"view": "sweep", "across": "lags", "values.lags": "2,8"}).cards
    rmse = chart.table.pivot(index="lags", columns="estimator", values="rmse")
    assert list(rmse) == ["long-run", "long-run with 8 lags"]
    assert rmse.loc[2, "long-run with 8 lags"] == rmse.loc[8, "long-run"] != rmse.loc[2, "long-run"]
    unchanged = compare.ask(QUICK | {"estimators": "long-run,long-run.2"})
    assert "change one of its options" in unchanged.state.notices[0]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"estimators": "long-run,subspace", "subspace.states": 9, "subspace.past": 2}, "state"),
        ({"estimators": "long-run,lsf", "lsf.variables": "gold"}, "gold"),
        ({"estimators": "long-run,spectral", "spectral.longest_period": 10}, "is left out"),
        ({"estimators": "long-run,nams", "nams.target": "output"}, "not in the VAR"),
        ({"estimators": "long-run,varma", "view": "truncation"}, "VARMA has no lag length"),
    ],
)
def test_an_estimator_that_cannot_work_is_explained_while_the_rest_show(compare, fault, reason):
    result = compare.ask(QUICK | fault)
    assert reason in " ".join(result.state.notices)
    assert set(result.cards[0].table["estimator"]) == {"long-run"}


def test_alone_it_gets_the_error_beside_its_control(compare):
    result = compare.ask(QUICK | {"estimators": "lsf", "lsf.variables": "gold"})
    assert "gold" in result.state.fields["lsf.variables"].error


def test_a_sweep_leaves_out_what_a_sample_cannot_carry(compare):
    state = QUICK | {"view": "map", "across": "bandwidth", "values.bandwidth": "10,90"}
    result = compare.ask(state | {"values.sample_size": "60,100,120"})
    assert result.state.notices[0].startswith("Left out:")
    assert len(result.cards[0].table) in (3, 4)
    too_long = compare.ask(QUICK | {"view": "sweep", "across": "lags", "values.lags": "2,49"})
    assert "1 to 48" in too_long.state.fields["values.lags"].error


def test_truncation_bias_vanishes_by_300_lags(compare):
    state = {"view": "truncation", "economy": "rbc-ckm", "estimators": "long-run"}
    bias = compare.ask(state).cards[0].table.set_index("lags")["bias"]
    assert bias[4] > 0.5
    assert abs(bias[300]) < 1e-4


def test_a_zero_response_has_no_wrong_sign(compare):
    state = QUICK | {"timing": "recursive", "measure": "wrong_sign"}
    for view in ("ranking", "sweep"):
        card = compare.ask(state | SMALL_GRID | {"view": view}).cards[0]
        assert isinstance(card, Text)
        assert "no sign is wrong" in card.text


def test_long_points_are_sliced_and_give_the_same_sweep(compare, tmp_path, monkeypatch):
    state = {
        "view": "sweep",
        "estimators": "long-run",
        "draws": 2000,
        "values.variance_ratio": "0.1,1",
    }
    (whole,) = compare.ask(state).cards
    monkeypatch.setattr(sweeps, "_LONGEST_PIECE_SECONDS", 0)
    slow = Client(tmp_path, "compare", slice_seconds=0.004)
    shares = []
    while (result := slow.ask_once(state)).visit.progress is not None:
        shares.append(result.visit.progress)
    assert shares == sorted(shares)
    assert set(shares) - {0, 0.5}, "Some request ended within a point."
    pd.testing.assert_frame_equal(result.cards[0].table, whole.table)


def test_work_beyond_the_budget_gets_a_command_that_does_it(tmp_path, monkeypatch):
    state = QUICK | SMALL_GRID | {"view": "map", "estimators": "lsf,lsf.2", "lsf.2.lags": 2}
    refused = Client(tmp_path / "cache", "compare", work_budget=1e-4).ask(state)
    assert isinstance(refused.error, sv.LimitError)
    monkeypatch.chdir(tmp_path)
    words = shlex.split(str(refused.error).partition("\n")[2])
    assert CliRunner().invoke(cli.app, words[1:]).exit_code == 0
    rows = pd.read_csv("results.csv")
    assert rows.groupby(["variance_ratio", "sample_size", "estimator"]).ngroups == 8


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_every_estimator_meets_every_economy(compare, economy):
    state = QUICK | {"economy": economy, "estimators": ",".join(sv.ESTIMATORS)}
    for view in ("ranking", "bias", "mix"):
        result = compare.ask(state | {"view": view})
        assert_readable(result)
        assert result.cards[0].table["estimator"].nunique() >= 8


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)
def test_the_views_serve_a_model_in_its_own_units(tmp_path, view):
    economy = sv.state_space_model(np.diag([0.9, 0.5]), np.eye(2), np.eye(2), [[1, 0.2], [0.5, 1]])
    page = Page(
        path="",
        name="Own",
        question="",
        order=1,
        controls=lambda visit: ask_comparison(visit, economy, economy_code="model"),
        views=[view],
    )
    grid = {"values.lags": "1,2", "values.sample_size": "80,120"}
    result = Client(tmp_path, pages=[page]).ask(QUICK | grid)
    assert_readable(result)
    figure = result.cards[0].figure
    assert "Percent" not in figure.x_title + figure.y_title


def test_a_map_is_planned_once_however_many_requests_it_takes(compare, tmp_path, monkeypatch):
    state = QUICK | SMALL_GRID | {"view": "map", "seed": 71}
    whole = compare.ask(state).cards[0].table
    plans, plan_sweep = [], sv.plan_sweep
    monkeypatch.setattr(sweeps, "_plans", {})
    monkeypatch.setattr(sv, "plan_sweep", lambda *a, **k: plans.append(a) or plan_sweep(*a, **k))
    sliced = Client(tmp_path, "compare", slice_seconds=0.004)
    assert sliced.ask_once(state).visit.progress is not None
    pd.testing.assert_frame_equal(sliced.ask(state).cards[0].table, whole)
    assert len(plans) == 1

    monkeypatch.setattr(sweeps, "_POINTS_KEPT", 7)
    assert not sliced.ask(state | {"lags": 2}).cards[0].table.equals(whole)
    assert (len(plans), len(sweeps._plans)) == (2, 1)


def test_planning_a_map_counts_against_the_budget(tmp_path, monkeypatch):
    monkeypatch.delattr(sv, "plan_sweep")
    refused = Client(tmp_path, "compare", work_budget=0.05).ask(QUICK | {"view": "map"})
    assert "a page may use 0.05" in str(refused.error)
