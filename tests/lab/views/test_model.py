import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_core.model_files.dynare import DynareModel
from svar_lab import kit
from svar_lab.cli import app
from svar_lab.hosting.replies import Question, reply
from svar_lab.kit.cards import Card
from svar_lab.studies.model import family, tab_economy
from svar_lab.studies.model.texts import EXAMPLES
from tests.core.experiments.test_scheme_ranking import RECURSIVE
from tests.lab.client import Client, run_code

# Its names occur nowhere in the dashboard, and two of them would break a careless script.
TEXT = """var zork quux plugh; varexo xyzzy frob; parameters lambda shock lags;
lambda = 0.8; shock = 0.3; lags = 0.5;
model(linear);
  zork - quux = zork(-1) - quux(-1) + xyzzy;
  quux = lambda*quux(-1) + frob - shock*xyzzy;
  plugh = lags*quux;
end;
shocks; var xyzzy; stderr 0.001; var frob; stderr 0.0005; end;
varobs zork quux;
"""
NAMES = ("zork", "quux", "plugh", "xyzzy", "frob", "lambda", "mine")
MEDIUM = Path(__file__).parents[2] / "core/model_files/dynare/medium_scale.mod"
FEW = {"economy": "own", "draws": 20, "bandwidth": 5}


def tab(text=TEXT, name="mine.mod"):
    return {"model": {"name": name, "text": text}}


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    return {path: Client(folder, path) for path in ("model", "", "compare", "bands")}


@pytest.fixture
def page(clients):
    return clients["model"]


@pytest.fixture
def beside_the_file(tmp_path, monkeypatch):
    (tmp_path / "mine.mod").write_text(TEXT)
    monkeypatch.chdir(tmp_path)


def words_of(verdict):
    return " ".join([verdict.headline, *(f"{one.heading} {one.words}" for one in verdict.findings)])


def upload(page, content, name="new.mod", **query):
    address = "/_svar/upload/model"
    return page.http.post(address, data=content, query_string={"name": name, **query}).json


def test_it_opens_on_the_rbc_model_whose_truth_is_the_built_in_one(page):
    verdict, chart = page.ask({"view": "verdict"}).cards
    assert [one.kind for one in verdict.findings] == ["good"] * 3
    truth = chart.table[chart.table["variable"] == "hours"]["truth"]
    np.testing.assert_allclose(truth, sv.economy("rbc-cev").irf(40)["hours", "technology"], 1e-7)
    assert EXAMPLES.keys() == sv.example_models().keys()


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ({"source": "news"}, "No VAR recovers the news shock exactly"),
        ({"source": "news", "model.at_once": 0.9}, "Long-run (OLS) finds the news shock"),
        ({"source": "new_keynesian", "model.phi_pi": 0.5}, "indeterminate"),
        ({"model-shock": "labour_tax"}, "Long-run (OLS) finds the labour tax shock"),
        ({"model-shock": "labour_tax", "aim.shock": "productivity"}, "(OLS) would not find"),
        ({"estimator": "ab"}, "It needs 1 of the impacts to be zero"),
        ({"source": "news", "estimator": "local-projection"}, "Local projection finds the news"),
        ({"model-observables": "productivity,hours,tax"}, "More observables than shocks"),
        ({"model-differenced": "productivity,hours"}, "differencing the stationary hours"),
    ],
)
def test_the_verdict_says_what_matters(page, state, expected):
    assert expected in words_of(page.ask(state).cards[0])


def test_it_opens_on_the_ranking_which_obeys_the_shock_and_the_ordering(page):
    own, state = tab(RECURSIVE), {"v": 2, "tab.model-shock": "policy", "lags": 1}
    result = page.ask({**state, "ordering": "y,p,r"}, private=own)
    (card,) = result.cards
    assert "the policy shock from the series alone" in card.title
    assert card.table.set_index("scheme")["finds_it"]["cholesky"] == "yes"
    assert "for good" in card.problems["long-run"]
    assert result.state.link == {"lags": "1"}

    state |= {"view": "verdict", "estimator": "cholesky"}
    verdict, chart = page.ask({**state, "ordering": "y,p,r"}, private=own).cards
    assert "finds the policy shock" in verdict.headline
    impact = chart.table.query("variable == 'r' and horizon == 0")
    np.testing.assert_allclose(impact[["truth", "median"]], -1, atol=0.05)
    assert "would not find" in page.ask(state, private=own).cards[0].headline
    assert "policy" in page.ask({**state, "view": "truth"}, private=own).cards[0].title


def test_skipped_commands_are_listed_and_a_missing_steady_state_quotes_its_line(page):
    verdict = page.ask({"view": "verdict"}, private=tab(TEXT + "stoch_simul(order=1);")).cards[0]
    assert "stoch_simul" in " ".join(verdict.notices)
    (verdict,) = page.ask({"model.tau_x": -3}).cards
    fault = verdict.findings[0]
    line = int(fault.heading.removeprefix("Line ").rstrip(":"))
    assert "no steady state" in fault.words
    assert fault.quoted == sv.example_models()["rbc"].read_text().split("\n")[line - 1].strip()


@pytest.mark.parametrize("path", ["model", ""])
@pytest.mark.parametrize(
    ("choice", "value", "expected"),
    [("differenced", "", "zork needs differencing"), ("logs", "quux", "quux has no logarithm")],
)
def test_an_impossible_choice_is_explained_at_its_control(clients, path, choice, value, expected):
    key = f"tab.model-{choice}"
    result = clients[path].ask({**FEW, key: value}, private=tab())
    assert expected in result.state.fields[key].error


def test_a_large_model_keeps_the_panel_short_and_the_var_within_its_limit(page):
    text = MEDIUM.read_text()
    model = sv.parse_model(text)
    state = {"view": "file", "tab.model-observables": ",".join(model.variables[:13])}
    result = page.ask(state, private=tab(text))
    in_sight = [one for part in result.visit.panel.parts if not part.folded for one in part.parts]
    assert len(in_sight) <= 8
    assert {f"tab.model.{one.name}" for one in model.options} <= result.state.fields.keys()
    assert result.state.fields["tab.model-observables"].value == model.varobs


@pytest.mark.parametrize("view", ["ranking", "verdict", "truth", "steady"])
@pytest.mark.parametrize("changed", [{"lambda": 0.6}, {"shock": 0.1, "lambda": 0.6}])
def test_show_code_gives_the_cards_numbers(page, beside_the_file, view, changed):
    state = {f"tab.model.{name}": value for name, value in changed.items()}
    cards = page.ask({**state, "view": view, "tab.model-percent": "quux"}, private=tab()).cards
    cards = [card for card in cards if isinstance(card, Card)]
    assert cards
    for card in cards:
        pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


def test_true_responses_follow_the_sliders_and_units(page):
    state = {"view": "truth", "tab.model.lambda": 0.5, "tab.model-percent": "quux", "shown": "quux"}
    (chart,) = page.ask(state, private=tab()).cards
    np.testing.assert_allclose(chart.table["quux"], -0.03 * 0.5 ** np.arange(41), atol=1e-12)
    assert chart.figure.y_title == "Percent"


@pytest.mark.parametrize("path", ["", "compare", "bands"])
def test_every_view_works_on_a_model_in_its_own_words(clients, path):
    client = clients[path]
    state = {**FEW, "estimators": "long-run,lsf", "bootstrap_draws": 40, "tab.model.lambda": 0.7}
    state |= {"variable": "zork", "across": "lambda", "across.values": "0.2,0.5"}
    for view in client.page.views:
        result = client.ask({**state, "view": view.name}, private=tab())
        assert result.error is None
        charts = [card for card in result.cards if isinstance(card, kit.Chart)]
        assert charts, view.name
        for chart in charts:
            axes = (chart.figure.x_title, chart.figure.y_title)
            words = " ".join([chart.title, chart.sentence, *axes]).lower()
            assert not any(one in words for one in ("quarter", "hours", "technology", "percentage"))
            assert not {"Percent", "Percent², log scale"} & set(axes), view.name
        query = reply(result, Question())["query"]
        assert "economy=own" in query
        assert not any(name in query for name in NAMES), view.name


def test_an_estimators_own_options_keep_the_models_names_out_of_the_link(clients):
    state = {"v": 2, **FEW, "estimators": "cholesky", "shock": "quux", "ordering": "quux,zork"}
    result = clients[""].ask(state, private=tab())
    assert result.cards
    assert result.state.link.keys() == {"economy", "draws", "estimators"}


@pytest.mark.parametrize(("path", "key"), [("", "economy"), ("model", "source")])
def test_a_link_to_an_absent_model_falls_back_with_a_notice(clients, path, key):
    result = clients[path].ask({"v": 2, key: "own"}, opening=True)
    assert result.cards
    assert result.state.link == {}
    (notice,) = result.state.notices
    assert "stays in their browser tab" in notice


def test_an_example_travels_in_its_link(page, clients):
    verdict = page.ask({"source": "news", "model.at_once": 0.5}).cards[0]
    assert verdict.actions[1].href == "/?v=2&economy=example-news&model.at_once=0.5&view=responses"
    state = {**FEW, "economy": "example-news", "model.at_once": 0.5, "variable": "productivity"}
    (chart,) = clients[""].ask(state, opening=True).cards
    assert chart.table["truth"].iloc[0] == pytest.approx(0.5)


def test_a_sweep_solves_each_point_once_and_counts_against_the_budget(tmp_path, monkeypatch):
    solved, solve = [], DynareModel.solve
    monkeypatch.setattr(DynareModel, "solve", lambda *both: solved.append(1) or solve(*both))
    own, state = tab(TEXT + "// swept"), {**FEW, "view": "impact"}
    client = Client(tmp_path)
    (chart,) = client.ask(state, private=own).cards
    assert len(solved) == chart.table["lambda"].nunique() + 1  # One finds the usual observables.
    solved.clear()
    assert client.ask({**state, "lags": 2}, private=own).cards
    assert not solved

    clock = iter(range(0, 10**6, 20))
    monkeypatch.setattr(family, "thread_time", lambda: next(clock))
    result = client.ask(state, private=tab(TEXT + "// slow"))
    assert isinstance(result.error, sv.LimitError)
    assert "--model mine.mod" in str(result.error)
    assert len(solved) == 2
    assert reply(result, Question())["failed"]


def test_a_refused_study_becomes_a_study_file_that_holds_the_model(tmp_path):
    client = Client(tmp_path, "compare", work_budget=5)
    result = client.ask({"economy": "own", "draws": 10**7}, private=tab(name="rbc-cev.mod"))
    assert result.state.notices == []
    assert "plugh = lags*quux" in sv.batch_text(result.error.job)


@pytest.mark.parametrize(("path", "view"), [("", "impact"), ("compare", "sweep")])
def test_a_sweep_says_once_and_in_sight_where_the_model_is_indeterminate(clients, path, view):
    state = {**FEW, "economy": "example-new_keynesian", "view": view, "estimators": "long-run"}
    result = clients[path].ask(state | {"values.phi_pi": "0.25,0.5,1.5"})
    (notice,) = result.state.notices
    assert re.match(r"No result at phi_pi=[\d.]+ and phi_pi=[\d.]+\. .*indeterminate", notice)
    assert not any("indeterminate" in one for one in result.state.notes)
    assert result.cards[0].table["phi_pi"].min() > 0.9


@pytest.mark.parametrize(
    ("state", "title"),
    [
        ({}, "Percent"),
        ({"source": "new_keynesian"}, "Percent"),
        ({"shown": "hours,l"}, "Model's units"),
        ({"model-percent": "hours"}, "Model's units"),
        ({"source": "news"}, "Model's units"),
    ],
)
def test_an_example_written_in_percent_is_drawn_so(page, state, title):
    assert page.ask({"view": "truth", **state}).cards[0].figure.y_title == title


def test_the_rbc_example_reads_as_the_built_in_economy_does(page):
    chart = page.ask({"view": "truth"}).cards[0]
    built_in = sv.economy("rbc-cev").irf(40)["productivity", "technology"]
    assert (
        f"{built_in[0]:+.2f}% on impact and {built_in[40]:+.2f}% after 40 quarters"
        in chart.sentence
    )


def test_a_variable_that_cannot_be_shown_is_left_out_or_explained(page):
    own = tab(TEXT.replace("lags*quux", "plugh(-1) + lags*zork"))
    (chart,) = page.ask({"view": "truth"}, private=own).cards
    assert list(chart.table) == ["horizon", "zork", "quux"]
    result = page.ask({"view": "truth", "shown": "plugh"}, private=own)
    assert "not stationary even when differenced" in result.state.fields["shown"].error


def test_the_refusals_command_gives_the_pages_numbers(clients, tmp_path, beside_the_file):
    state = {**FEW, "estimators": "cholesky,lsf", "shock": "quux", "lags": 2, "variable": "all"}
    state |= {"tab.model.lags": 0.2, "tab.model.shock": 0.1, "tab.model-percent": "zork"}
    refusal = Client(tmp_path / "cache", work_budget=1e-9).ask(state, private=tab()).error
    assert CliRunner().invoke(app, shlex.split(str(refusal).split("\n")[1])[1:]).exit_code == 0
    (chart,) = clients[""].ask(state, private=tab()).cards
    np.testing.assert_allclose(pd.read_csv("results.csv")["median"], chart.table["median"])


def test_simulate_takes_a_model_and_its_choices(tmp_path):
    out = tmp_path / "out.csv"
    words = "--model rbc --observables productivity,l --logs l --percent l --rho-l 0.9 --draws 5"
    assert CliRunner().invoke(app, ["simulate", *words.split(), "--out", str(out)]).exit_code == 0
    truth = pd.read_csv(out).query("variable == 'l'")["truth"]
    expected = sv.economy("rbc-cev", rho_l=0.9).irf(40)["hours", "technology"]
    np.testing.assert_allclose(truth, expected, 1e-7)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--observables hours", "needs --model"),
        ("--model rbc --economy rbc-ckm", "not both"),
        ("--model absent.mod", "Cannot open"),
        ("--model rbc --parameter theta", "NAME=VALUE"),
        ("--model rbc --shock technolgy", "Did you mean 'technology'"),
    ],
)
def test_simulate_explains_a_wrong_choice(words, expected):
    error = CliRunner().invoke(app, ["simulate", *words.split()]).exception
    assert isinstance(error, sv.SvarError)
    assert expected in str(error)


def test_other_pages_get_the_tabs_model_as_it_was_set_up(page):
    assert tab_economy(page.ask().visit) is None
    state = {"view": "file", "tab.model.lambda": 0.1, "tab.model-observables": "zork,plugh"}
    economy = tab_economy(page.ask(state, private=tab()).visit)
    assert (economy.variables, economy.given) == (("zork", "plugh"), {"lambda": 0.1})
    with pytest.raises(sv.ModelError, match="no stable solution"):
        tab_economy(page.ask({**state, "tab.model.lambda": 3}, private=tab()).visit)


def test_an_upload_replaces_the_model_only_if_it_can_be_read(page):
    taken = upload(page, TEXT.replace("\n", "\r\n").encode("utf-16"), "C:\\files\\new.mod")
    assert taken["private"]["model"] == {"name": "new.mod", "text": TEXT}
    for content, expected in [
        (b" ", "empty"),
        (b"PK\0\1\2\3", "not a text"),
        (b"x" * 2_000_001, "2 MB"),
    ]:
        (error,) = upload(page, content).values()
        assert expected in error

    faulty = upload(page, TEXT.replace("lags*quux", "lags**").encode())["private"]
    assert "model" not in faulty
    (box,) = page.ask({"view": "file"}, private=tab() | faulty).cards
    assert (box.line, box.file_name) == (6, "new.mod")
    assert "Still in use: Your model: mine.mod" in box.sentence


def test_names_that_differ_only_in_case_stay_apart(clients):
    own = tab(TEXT.replace("zork", "r").replace("quux", "R"))
    field = clients[""].ask(FEW, private=own).state.fields["variable"]
    assert [label for _, label in field.option.choices] == ["r", "R", "All"]


def test_names_from_a_file_stay_text(page, tmp_path, monkeypatch):
    text = sv.example_models()["supply_and_demand"].read_text().replace("unemployment", "<b>'$u$")
    name = "a'b\".txt"
    (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    (chart,) = page.ask({"view": "truth"}, private=tab(text, name)).cards
    assert "<b>" not in str(chart.figure.to_plotly(1000))
    pd.testing.assert_frame_equal(run_code(chart), chart.table)
