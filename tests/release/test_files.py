"""Files that the release read or wrote open whole, and give the numbers that they gave."""

import json
import shutil

import pandas as pd
import pytest

import svar_core as sv
from svar_core.batch.batch_file import read_batch
from svar_core.batch.grid import plan_grid
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.options import Flag
from svar_core.runtime import jobs
from svar_core.runtime.cluster import versions
from tests.release.pinned import FILES, assert_pinned, stored

RESULTS = (
    "responses",
    "variance_decomposition",
    "long_run",
    "shocks",
    "conditional_correlations",
    "historical_decomposition",
)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FILES, tmp_path / "files")


@pytest.fixture
def released_libraries(monkeypatch):
    """Under other libraries a run rightly starts afresh, since they may give other numbers."""
    libraries = stored("files/finished.csv.json")["versions"]
    for name in ("numpy", "scipy", "numba", "pandas"):
        monkeypatch.setitem(versions(), name, libraries[name])


def assert_tables_pinned(name, results):
    for table in stored("numbers.json")[f"tables of {name}"]:
        assert_pinned(f"{name} {table}", results.table(table))


@pytest.mark.parametrize("name", ["hours.json", "three-series.json", "posterior.json"])
def test_a_study_file(name, tmp_path):
    analysis = sv.read_analysis(FILES / name)
    settings = json.loads((FILES / name).read_bytes())["settings"]
    settings["shock_names"] = tuple(settings["shock_names"])
    assert {key: getattr(analysis, key) for key in settings} == settings

    results = sv.analyse(analysis)
    assert not results.problems
    for table in RESULTS:
        assert_pinned(f"{name} {table}", getattr(results, table))

    sv.write_analysis(analysis, tmp_path / name)
    assert sv.read_analysis(tmp_path / name).key == analysis.key


def test_a_recipe():
    recipe = sv.Recipe.from_dict(stored("files/recipe.json"))
    prepared = sv.prepare(sv.us_data(), recipe)
    assert (str(prepared.frame.index[0]), str(prepared.frame.index[-1])) == ("1970", "2000")
    assert_pinned("recipe.json", prepared.frame)
    assert_pinned("recipe.json responses", flat(sv.estimate(prepared, "cholesky", lags=1).irf(4)))


def test_a_state_space_file():
    economy = sv.read_model(FILES / "matrices.txt", stderr_demand=2)
    assert_pinned("matrices.txt responses", flat(economy.irf(12)))
    assert_pinned("matrices.txt sample", economy.simulate(50, seed=3))


def flat(responses):
    return responses.set_axis([" to ".join(pair) for pair in responses], axis=1).reset_index()


@pytest.mark.parametrize("name", ["grid.toml", "coverage.toml", "exported.toml"])
def test_a_batch_file(name, folder):
    assert_tables_pinned(name, sv.run_batch(folder / name, threads=1))


def test_a_result_record_lets_its_results_be_replaced(folder):
    then = json.loads((folder / "finished.csv.json").read_bytes())
    (folder / "finished.toml").write_text(then["study"], "utf-8")
    earlier = {name: pd.read_csv(folder / file) for name, file in then["files"].items()}

    results = sv.run_batch(folder / "finished.toml", threads=1)
    now = json.loads(results.record.read_bytes())
    assert now.keys() >= then.keys()
    assert now["files"].items() >= then["files"].items()
    assert (now["seeds"], now["study"]) == (then["seeds"], then["study"])
    for name, table in earlier.items():
        pd.testing.assert_frame_equal(pd.read_csv(results.files[name])[list(table)], table)


@pytest.mark.usefixtures("released_libraries")
@pytest.mark.parametrize("upgraded", [False, True])
def test_an_interrupted_run_resumes_without_repeating_work(upgraded, folder, monkeypatch):
    """Of its three studies, one was finished, one was under way and one had not begun."""
    if upgraded:  # To a version that has one more option, and cuts its tasks smaller.
        method = sv.ESTIMATORS["long-run"]
        added = Flag(name="added", label="Added", explanation="", default=False)
        monkeypatch.setitem(vars(method), "options", (*method.options, added))
        monkeypatch.setitem(versions(), "svar-lab", "9.0.0")
        monkeypatch.setattr(jobs, "_MOST_PIECES_PER_TASK", 8)
    computed, compute = [], MonteCarloPlan.compute

    def counted(plan, index):
        computed.append(index)
        return compute(plan, index)

    monkeypatch.setattr(MonteCarloPlan, "compute", counted)
    results = sv.run_batch(folder / "interrupted.toml", threads=1)
    assert (results.resumed, results.pieces) == (41, 63)
    assert computed == [20, *range(21)]
    assert_tables_pinned("interrupted.toml", results)
    assert not (folder / "interrupted.checkpoints").exists()


@pytest.mark.usefixtures("released_libraries")
@pytest.mark.parametrize("name", stored("checkpoint_names.json"))
def test_every_kind_of_study_would_find_its_checkpoints(name):
    assert list(plan_grid(read_batch(FILES / name)).keys) == stored("checkpoint_names.json")[name]
