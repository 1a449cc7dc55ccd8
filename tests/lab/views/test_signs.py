import json
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_lab.cli import app
from svar_lab.studies.experiment import Experiment
from tests.lab.client import Client, run_code

MONEY = {"economy": "nk-three-shock", "true_shock": "monetary", "draws": 20, "horizon": 4}
LAB = MONEY | {"estimators": "sign", "view": "responses"}
LINES = "monetary: inflation < 0 at 0..1; monetary: interest_rate > 0 at 0..1"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"))


def pressed(result, key="restrictions"):
    marks = [one for _, one in result.state.fields[key].helper.values(0) if "data-line" in one]
    return [one["data-line"] for one in marks if one["aria-pressed"] == "true"]


def test_the_grid_starts_from_the_true_signs_and_the_chart_shows_the_set(lab):
    result = lab.ask(LAB)
    assert pressed(result) == [
        "monetary: output < 0",
        "monetary: inflation < 0",
        "monetary: interest_rate > 0",
    ]
    assert "restrictions" not in result.state.link
    chart = result.cards[0]
    assert chart.table["truth"].between(chart.table["set_lower"], chart.table["set_upper"]).all()
    assert "Identified set" in [layer.name for layer in chart.figure.panels[0].layers]


def test_lines_without_a_cell_are_kept_and_the_code_gives_the_table(lab):
    other = "monetary: output < 0 in the long run"
    result = lab.ask(LAB | {"restrictions": f"{other}; {LINES}"})
    assert pressed(result) == LINES.split("; ")
    grid = dict(result.state.fields["restrictions"].helper.values(0))
    assert json.loads(grid["signs:restrictions"]["data-rest"]) == [other]
    longer = json.loads(grid["spans:restrictions:0–5"]["data-set"])["restrictions"]
    assert longer == f"{other}; {LINES.replace('..1', '..5')}"
    chart = result.cards[0]
    pd.testing.assert_frame_equal(run_code(chart), chart.table.reset_index(drop=True))


def test_a_first_picture_comes_before_the_rest_and_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("SVAR_LAB_THREADS", "1")
    lab, state = Client(tmp_path, slice_seconds=0.005), LAB | {"draws": 130}
    first = next(one for one in map(lab.ask_once, [state] * 20) if one.cards)
    assert first.visit.progress < 1
    assert first.cards[0].footnote.startswith(f"{first.cards[0].table['draws'].max()} of 130")
    assert set(lab.ask(state).cards[0].table["draws"]) == {130}


@pytest.mark.parametrize(
    ("path", "state", "key"),
    [
        ("", LAB, "restrictions"),
        ("compare", MONEY | {"estimators": "cholesky,sign"}, "sign.restrictions"),
        ("bands", MONEY | {"estimator": "sign", "draws": 2}, "restrictions"),
        ("data", {"e.order": "4", "e.4.method": "sign", "e.edit": "4"}, "e.4.restrictions"),
    ],
)
def test_every_page_has_the_grid_and_refuses_beside_it(tmp_path, path, state, key):
    page = Client(tmp_path, path)
    result = page.ask(state)
    assert result.cards
    assert result.error is None
    assert pressed(result, key)
    assert "names no variable" in page.ask(state | {key: "m: wealth > 0"}).state.fields[key].error


def test_the_lesson_says_what_its_numbers_do(tmp_path):
    learn = Client(tmp_path, "learn")
    state = {"view": "masquerade", "masquerade.step": "try"}
    small, large = (
        learn.ask(state | size).cards[0].table for size in ({}, {"masquerade.sigma_m": 0.03})
    )
    assert (small["output"] > 0).mean() == pytest.approx(0.75, abs=0.03)
    assert small["output"].median() == pytest.approx(4 * 0.164, abs=0.07)
    assert (large["output"] > 0).mean() < 0.2
    assert (small.loc[small["output"] > 0, ["demand", "supply"]].median() > 0).all()


def test_commands_and_batch_files_take_the_same_lines(tmp_path):
    economy = sv.economy("nk-three-shock", shock="monetary")
    design = {"draws": 3, "horizon": 1, "restrictions": tuple(LINES.split("; "))}
    expected = sv.monte_carlo(economy, "sign", **design).summary()
    words = shlex.split(Experiment(economy, (sv.estimator("sign"),), design).command())
    assert CliRunner().invoke(app, [*words[1:-1], str(tmp_path / "out.csv")]).exit_code == 0
    (tmp_path / "study.toml").write_text(
        sv.batch_text(sv.plan_monte_carlo(economy, "sign", **design))
    )
    batch = sv.run_batch(tmp_path / "study.toml", tmp_path / "results.csv").summary()
    for table in (pd.read_csv(tmp_path / "out.csv"), batch):
        for column in ("median", "set_upper"):
            assert table[column].tolist() == pytest.approx(expected[column].tolist())


def test_the_estimate_command_takes_names_with_spaces(tmp_path):
    frame = sv.economy("nk-three-shock").simulate().set_axis(["real GDP", "p", "rate"], axis=1)
    frame.to_csv(tmp_path / "data.csv", index=False)
    lines = "tight money: rate > 0 at 0..1; tight money: real GDP = 0"
    words = ["estimate", str(tmp_path / "data.csv"), "--estimator", f"sign:restrictions={lines}"]
    result = CliRunner().invoke(app, [*words, "--draws", "60", "--out", str(tmp_path / "out.csv")])
    assert result.exit_code == 0, result.output
    expected = sv.estimate(frame, "sign", restrictions=lines, draws=60).bands().summary()
    assert pd.read_csv(tmp_path / "out.csv")["upper"].tolist() == pytest.approx(
        list(expected["upper"])
    )
