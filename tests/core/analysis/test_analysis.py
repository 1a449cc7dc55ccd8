import copy
import json
import pickle
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import svar_core as sv
from svar_core.analysis.results import TABLES
from svar_core.analysis.study_file import study_bytes, study_from_dict

VERSION_1 = Path(__file__).parents[2] / "release" / "files" / "hours.json"


@pytest.fixture(scope="module")
def debate():
    return sv.Analysis.of_example("hours-debate", draws=300, horizon=12)


@pytest.mark.parametrize(
    ("estimators", "cumulate", "notes"),
    [(["long-run", "lsf"], "no", 1), (["long-run"], "yes", 0), (["cholesky"], "no", 0)],
)
def test_a_long_run_restriction_on_an_unmarked_series_is_pointed_out(estimators, cumulate, notes):
    recipe = sv.Recipe([sv.Formula("productivity", cumulate=cumulate), "hours"])
    analysis = sv.Analysis(sv.economy("rbc-cev").simulate(), recipe, estimators, bands="none")
    assert " ".join(sv.analyse(analysis).notes).count("productivity as a growth rate") == notes


def assert_same(first, second):
    for name in TABLES:
        assert_frame_equal(first.table(name), second.table(name), check_exact=True)


def test_tables_hold_what_each_estimator_gives_alone(debate):
    results, data = sv.analyse(debate.replace(unit="productivity")), debate.prepared
    for one in debate.estimators:
        fit = sv.estimate(data.frame, one, cumulate=data.cumulate)
        bands = fit.bands(draws=300, horizon=12)
        for table, quantity in (("responses", "response"), ("long_run", "long_run")):
            rows = results.table(table).query("estimator == @one.label")
            columns = ["estimate", "lower", "upper"]
            assert_allclose(
                rows[columns], bands.summary(quantity, "productivity")[columns], atol=1e-12
            )
        parts = results.historical_decomposition.query("estimator == @one.label")
        hours = parts.query("variable == 'hours'").groupby("period")["level"].sum()
        assert_allclose(hours, data.frame["hours"].iloc[-len(hours) :])
    shares = results.variance_decomposition.groupby(["estimator", "variable", "horizon"])
    assert_allclose(shares["estimate"].sum(), 1)


def test_failures_are_reported_and_the_others_go_on(debate):
    estimators = [*debate.estimators[::2], sv.estimator("lsf", lags=90)]
    results = sv.analyse(debate.replace(estimators=estimators, bands="newey"))
    assert list(results.fits) == ["Hours in levels", "Two-step"]
    assert list(results.bands) == ["Two-step"]
    assert "has no bands" in results.problems["Hours in levels"]
    assert "rows are too few" in results.problems["lsf (lags=90)"]
    banded = results.responses.dropna()
    assert set(banded["estimator"]) == {"Two-step"}


def test_tables_are_empty_if_every_estimator_fails(debate):
    results = sv.analyse(debate.replace(estimators=sv.estimator("lsf", lags=90)))
    assert all(results.table(name).empty for name in TABLES if name != "data")


def test_an_explosive_estimate_keeps_what_exists():
    noise = np.random.default_rng(1).standard_normal((80, 2))
    frame = pd.DataFrame(noise + np.outer(1.08 ** np.arange(80), [1, 0]), columns=["a", "b"])
    results = sv.analyse(sv.Analysis(frame, sv.Recipe(["a", "b"]), "cholesky", draws=100))
    assert results.long_run.empty
    assert results.conditional_correlations["correlation"].notna().all()
    assert any("explosive" in note for note in results.notes)


def test_pieces_run_anywhere_in_any_order(debate):
    plan = sv.plan_analysis(debate)
    pieces = [pickle.loads(pickle.dumps(plan)).compute(i) for i in reversed(range(plan.pieces))]
    assert_same(plan.assemble(pieces[::-1]), sv.analyse(debate))
    assert list(plan.assemble(pieces[::-1][:3]).bands) == ["Hours in levels"]
    assert plan.key != sv.plan_analysis(debate.replace(seed=2)).key
    assert plan.cost > sv.plan_analysis(debate.replace(bands="none")).cost


def test_a_study_restores_identical_numbers(debate, tmp_path):
    sv.write_analysis(debate, tmp_path / "study.json")
    restored = sv.read_analysis(tmp_path / "study.json")
    assert restored.key == debate.key
    assert_same(sv.analyse(restored), sv.analyse(debate))


@given(st.lists(st.floats(), min_size=1), st.sampled_from([None, "D", "W", "M", "Q-MAR", "Y"]))
def test_every_float_and_frequency_survives(values, frequency):
    index = frequency and pd.period_range("1950-01-01", periods=len(values), freq=frequency)
    analysis = sv.Analysis(pd.DataFrame({"x": values}, index), sv.Recipe(["x"]))
    assert sv.read_analysis(study_bytes(analysis)).key == analysis.key


def test_version_1_still_opens():
    results = sv.analyse(sv.read_analysis(VERSION_1))
    impact = results.responses.query(
        "variable == 'hours' and shock == 'technology' and horizon == 0"
    )
    assert_allclose(impact["estimate"], [0.16, -0.26], atol=0.01)


def test_trimming_keeps_a_repeated_column_apart(debate):
    us = sv.us_data()
    tables = {"new": us[["UNRATE", "OPHNFB"]], "old": us[["UNRATE", "HOANBS"]] * 2}
    analysis = sv.Analysis(tables, sv.Recipe(["UNRATE (old)", "OPHNFB"]))
    assert_frame_equal(analysis.trimmed().prepared.frame, analysis.prepared.frame)
    assert sum(table.shape[1] for table in analysis.trimmed().tables.values()) == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda study: study.update(version=3, novelty=1), "Update SVAR Lab"),
        (lambda study: study.update(format="other"), "not a study file"),
        (lambda study: study.update(code="print(1)"), "damaged at code"),
        (lambda study: study["settings"].update(level=2), "level must be"),
        (lambda study: study["estimators"][0].update(name="os.system"), "Unknown estimator"),
        (lambda study: study["tables"][0]["periods"].pop(), "differ in length"),
        (lambda study: study["tables"][0]["periods"].reverse(), "out of order"),
        (lambda study: study["tables"][0]["columns"].update(x=["1"]), "damaged at tables"),
        (lambda study: study["tables"][0]["columns"].update(x=[0.0] * 200_001), "at most 200000"),
    ],
)
def test_a_faulty_study_is_refused_in_words(change, words):
    study = json.loads(VERSION_1.read_text())
    change(study)
    with pytest.raises(sv.SvarError, match=words):
        sv.read_analysis(json.dumps(study).encode())


@pytest.mark.parametrize("kind", ["cut", "deep", "binary", "large"])
def test_other_bytes_are_refused(kind):
    content = {
        "cut": VERSION_1.read_bytes()[:900],
        "deep": b"[" * 100_000,
        "binary": pickle.dumps({"format": "svar-lab study"}),
        "large": b" " * (26 * 2**20),
    }
    with pytest.raises(sv.SvarError, match="25 MB" if kind == "large" else "not a study"):
        sv.read_analysis(content[kind])


@settings(max_examples=150)
@given(st.data())
def test_any_altered_field_opens_or_is_refused(data):
    node = study = json.loads(VERSION_1.read_text())
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 4))):
            break
        node = node[key]
    junk = [None, True, -1, 10**400, float("nan"), "", "x", [], [[1]], {}, {"a": {}}]
    node[key] = copy.deepcopy(data.draw(st.sampled_from(junk)))
    with suppress(sv.SvarError):
        assert study_from_dict(study).prepared.frame.notna().all(axis=None)


def test_a_pages_limits(debate):
    debate.check_size()
    for change in ({"horizon": 201}, {"estimators": sv.estimator("lsf", lags=49)}):
        with pytest.raises(sv.LimitError, match="svar-lab estimate"):
            debate.replace(**change).check_size()


@pytest.mark.parametrize("name", [name for name, one in sv.DATA_EXAMPLES.items() if one.bundled])
def test_every_example_runs(name):
    assert sv.analyse(sv.Analysis.of_example(name, bands="none")).problems == {}


@pytest.mark.parametrize(("content", "cause"), [(b'{"a": "\xe9"}', "UTF-8"), (b"{\n,}", "line 2")])
def test_a_study_file_edited_by_hand_is_refused_with_the_cause(content, cause):
    with pytest.raises(sv.DataError, match=cause):
        sv.read_analysis(content)
