"""Patterns and changes in volatility on the pages, in study files and on the command line."""

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import svar_core as sv
from svar_lab import cli
from tests.core.identification.test_volatility import sample
from tests.lab.client import Client, run_code

STATE = {"view": "identification", "e.order": "4,5", "e.4.method": "ab", "e.4.b": "* 0; 0 *"}
STATE |= {"e.5.method": "volatility", "e.5.change": "1984Q1", "horizon": 4}


def test_your_data_shows_the_tests_and_the_parameters(tmp_path):
    data = Client(tmp_path, "data")
    *_, tests, parameters = data.ask(STATE).cards
    assert list(tests.table["Test"])[:2] == ["over-identification", "all ratios equal"]
    assert "1 restriction more" in tests.sentence
    assert "From 1984Q1 on" in parameters.sentence
    pd.testing.assert_frame_equal(run_code(parameters), parameters.table)
    field = data.ask(STATE | {"e.4.b": "* *; * *"}).state.fields["e.4.b"]
    assert "order condition" in field.error + field.remark


def test_the_same_text_serves_in_a_study_file_and_as_a_flag(tmp_path):
    frame, pattern = sample(), "(s, d, m); c: * 0 0; a: * * 0; b: 0 * *"
    estimators = [sv.estimator("ab", b=pattern), sv.estimator("volatility", change="1975Q1")]
    analysis = sv.Analysis(frame, sv.Recipe(list("abc")), estimators, bands="none", horizon=1)
    sv.write_analysis(analysis, tmp_path / "study.json")
    results = sv.analyse(sv.read_analysis(tmp_path / "study.json"))
    expected = sv.estimate(frame, "ab", b=pattern).ab.summary()["estimate"]
    np.testing.assert_allclose(results.scheme_parameters["estimate"][:5], expected)
    assert len(results.scheme_tests) == 5

    out = tmp_path / "out.csv"
    words = ["simulate", "--estimator", "ab", "--b", "* *; 0 *", "--draws", "5", "--out", str(out)]
    assert CliRunner().invoke(cli.app, words).exit_code == 0
    impact = pd.read_csv(out).query("horizon == 0").set_index("variable")["mean"]
    assert impact["hours"] == 0 < impact["productivity"]


def test_your_data_shows_johansens_tests_with_a_vecm(tmp_path):
    state = {"view": "identification", "e.order": "4", "e.4.method": "vecm", "e.4.rank": 1}
    *_, ranks, parameters = Client(tmp_path, "data").ask(state).cards
    assert "the trace test" in ranks.sentence
    assert list(ranks.table["Rank"]) == [0, 1]
    assert list(parameters.table["Parameter"]) == ["beta", "beta", "alpha", "alpha"]
    pd.testing.assert_frame_equal(run_code(ranks), ranks.table)
