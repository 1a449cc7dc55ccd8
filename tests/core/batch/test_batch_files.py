"""Batch files give the library's own numbers, and refuse faults by key before any work."""

import json
import shutil
import tomllib

import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import svar_core as sv
from svar_core.batch.batch_file import read_batch
from svar_core.runtime.jobs import run
from svar_lab.cli import app

SMALL = {"draws": 30, "horizon": 3}
AWKWARD = '=1+1 "q" \'\'\' """ \\ é\r\n[[economies]]\nname = "x" # \x7f'
BASE = """version = 1
[settings]
draws = 30
horizon = 3
[[economies]]
name = "rbc-cev"
[[estimators]]
name = "long-run"
"""


def assert_same(table, expected, order=()):
    """`expected` has some of the columns. Numbers must agree to the last bit."""
    if order:
        table, expected = (one.sort_values(list(order), kind="stable") for one in (table, expected))
    assert len(table) == len(expected) > 0
    for name in expected:
        np.testing.assert_array_equal(table[name].to_numpy(), expected[name].to_numpy(), name)


def _economies():
    models = sv.example_models()
    yield sv.economy("rbc-cev", rho_l=1 / 3, timing="recursive")
    yield sv.read_model(models["supply_and_demand"])
    rbc = sv.open_model(models["rbc"])
    yield rbc.economy(percent=True, shock=rbc.shocks[-1], **{rbc.options[-1].name: 0.013})
    D = [[1, 1 / 7], [0.2, 1]]
    yield sv.state_space_model([[0.5]], [[1, 0]], [[0.3], [0.1]], D, ["a, #b", "=c"], name=AWKWARD)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_exported_studies_give_the_same_numbers(write, tmp_path, kind):
    estimators = ["long-run", sv.estimator("long-run", AWKWARD, lags=2), "cholesky"]
    for economy in _economies():
        plan = sv.plan_monte_carlo(economy, estimators, lags=3, keep=["variance_share"], **SMALL)
        results = sv.run_batch(write(sv.batch_text(plan)), tmp_path / f"out.{kind}")
        study = run(plan)
        assert_same(results.summary(), study.summary())
        assert_same(results.table("variance_share"), study.summary("variance_share"))
        assert_same(results.table("scores"), study.scores)
        assert set(results.summary()["economy"]) == {economy.name}


@pytest.mark.parametrize(
    "over",
    [
        {"lags": [2, 5], "rho_l": [0.5, 0.9], "sample_size": [80, 120]},
        {"variance_ratio": [0.5, 2.0]},
    ],
)
def test_exported_sweeps_give_the_same_numbers(write, over):
    estimators = ["long-run", sv.estimator("long-run", lags=2)]
    plan = sv.plan_sweep(sv.economy("rbc-cev", sigma_l=0.01), estimators, over, **SMALL)
    assert_same(sv.run_batch(write(sv.batch_text(plan))).summary(), run(plan).summary(), over)


def test_a_sweep_over_lists_of_names_is_exported(write):
    plan = sv.plan_sweep("rbc-cev", "long-run", {"breaks": [[], ["50", "90"]]}, **SMALL)
    table = sv.run_batch(write(sv.batch_text(plan))).summary()
    assert_same(table, run(plan).summary().drop(columns="breaks"))


def test_exported_coverage_gives_the_same_numbers(write):
    design = {"methods": ["sd", "block"], "level": 0.8, "bootstrap_draws": 20, "block_length": 7}
    plan = sv.plan_coverage("rbc-cev", lags=2, seed=4, **design, **SMALL)
    assert_same(sv.run_batch(write(sv.batch_text(plan))).summary(), run(plan).summary())


@given(st.text())
def test_any_label_stays_text(label):
    plan = sv.plan_monte_carlo("rbc-cev", sv.estimator("long-run", label))
    assert tomllib.loads(sv.batch_text(plan))["estimators"] == [
        {"name": "long-run", "label": label}
    ]


def test_a_spreadsheet_runs_no_label(write):
    results = sv.run_batch(write(BASE + 'label = "=1+1"'))
    assert set(pd.read_csv(results.files["response"])["estimator"]) == {"'=1+1"}


def test_a_grid_of_unlike_economies_is_one_tidy_table(write, tmp_path):
    (tmp_path / "models").mkdir()
    shutil.copy(sv.example_models()["supply_and_demand"], tmp_path / "models" / "mine.txt")
    text = """version = 1
    settings = { draws = 30, horizon = [1, 3], seed = 7, lags = [2, "aic"] }
    economies = [
        { file = "models/mine.txt" },
        { name = "rbc-cev", parameters = { rho_l = [0.5, 0.9] } },
    ]
    estimators = [{ name = "long-run" }, { name = "lsf", options = { bandwidth = [5, 9] } }]
    """
    results = sv.run_batch(write(text), tmp_path / "out.parquet")
    table = results.summary()
    assert len(table) == 3 * 2 * 3 * 2 * (2 + 4)
    assert table.loc[table["economy"] == "mine", "rho_l"].isna().all()
    chosen = table.query("rho_l == 0.9 and lags == 'aic' and last_horizon == 3")
    estimators = ["long-run", *(sv.estimator("lsf", bandwidth=width) for width in (5, 9))]
    economy = sv.economy("rbc-cev", rho_l=0.9)
    assert_same(chosen, sv.monte_carlo(economy, estimators, lags="aic", seed=7, **SMALL).summary())
    inside = json.loads(pyarrow.parquet.read_schema(tmp_path / "out.parquet").metadata[b"svar-lab"])
    for record in (inside, json.loads(results.record.read_text())):
        assert (record["seeds"], record["study"]) == ([7], text)
        assert record["versions"]["svar-lab"] == sv.__version__
        assert record["versions"]["numpy"] == np.__version__


def test_a_point_without_a_solution_is_noted(write):
    model = (
        "var x y; varexo e u; parameters mean; mean = 0.5; model(linear); x = mean*x(-1) + e; "
        "y = x + u; end; shocks; var e = 1; var u = 1; end;"
    )
    economy = f'text = "{model}"\nparameters = {{ mean = [0.5, 3] }}'
    results = sv.run_batch(write(BASE.replace('name = "rbc-cev"', economy)))
    assert set(results.summary()["parameter_mean"]) == {0.5}
    assert any("mean=3" in note for note in results.notes)


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("version = 1", "", "version"),
        ("version = 1", "version = 3", "version"),
        ("version = 1", "version = true", "version"),
        ("version = 1", "version = 1\nseed = 3", "seed"),
        ("version = 1", 'version = 1\nexperiment = "sweep"', "experiment"),
        ("draws = 30", "drws = 30", "settings.drws"),
        ("draws = 30", "draws = 0", "settings.draws"),
        ("draws = 30", "draws = []", "settings.draws"),
        ("draws = 30", "draws = [30, 30]", "settings.draws"),
        ("draws = 30", "draws = 2024-01-01", "settings.draws"),
        ("draws = 30", "level = 0.9", "settings.level"),
        ("draws = 30", "bandwidth = 9", "settings.bandwidth"),
        ("draws = 30", "lags = [4, 100]", "settings.lags"),
        ("draws = 30", 'keep = ["all"]', "settings.keep"),
        ("draws = 30", "keep = { spectrum = false }", "settings.keep"),
        ("[[economies]]", "[economies]", "economies"),
        ('"rbc-cev"', '"rbc"', "economies[1].name"),
        ('"rbc-cev"', "3", "economies[1].name"),
        ('"rbc-cev"', '"rbc-cev"\nshock = "e"', "economies[1].shock"),
        ('"rbc-cev"', '"rbc-cev"\nparameters.rho_l = [0.5, 7]', "economies[1].parameters.rho_l"),
        ('"rbc-cev"', '"rbc-cev"\n[[economies]]\nname = "rbc-cev"', "economies[2]"),
        ('name = "rbc-cev"', 'file = "absent.mod"', "economies[1].file"),
        ('name = "rbc-cev"', "matrices.A = [[0.5]]", "economies[1].matrices.B"),
        ('"long-run"', '"long-run"\noptions.lag = 2', "estimators[1].options.lag"),
        ('"long-run"', '"long-run"\noptions.lags = 100', "estimators[1].options.lags"),
        ('"long-run"', '"long-run"\n[[estimators]]\nname = "long-run"', "estimators[2]"),
    ],
)
def test_a_fault_is_named_before_any_work(write, tmp_path, old, new, key):
    with pytest.raises(sv.BatchFileError) as refusal:
        sv.run_batch(write(BASE.replace(old, new)))
    assert refusal.value.option == key
    assert str(refusal.value).startswith(f"{key}: ")
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_other_refusals(write, tmp_path):
    with pytest.raises(sv.BatchFileError, match="line 3"):
        sv.run_batch(write(BASE.replace("draws = 30", "draws 30")))
    with pytest.raises(sv.BatchFileError, match="Cannot open"):
        sv.run_batch(tmp_path / "absent.toml")
    many = list(range(20, 420))
    with pytest.raises(sv.LimitError, match="160,000"):
        sv.run_batch(write(BASE.replace("draws = 30", f"draws = {many}\nseed = {many}")))
    for out, reason in (("out.xlsx", "must end in"), ("absent/out.csv", "folder that exists")):
        with pytest.raises(sv.OptionError, match=reason):
            sv.run_batch(write(BASE), tmp_path / out)


def test_only_earlier_results_are_replaced(write, tmp_path):
    data = write("my,data", "data.csv")
    with pytest.raises(sv.OptionError, match="not the result of a study"):
        sv.run_batch(write(BASE), data)
    assert data.read_text() == "my,data"
    first = sv.run_batch(write(BASE.replace("horizon = 3", 'keep = ["orders"]')))
    assert len(sv.run_batch(write(BASE)).summary()) == 8
    assert not first.files["orders"].exists()


@pytest.mark.parametrize(
    "name",
    [
        "study.scores.csv",
        "study.dropped.csv",
        "study.orders.csv",
        "study.csv.json",
        "study.checkpoints",
        "study.checkpoints/lock",
        "study.checkpoints/saved/thesis.tex",
        "study.checkpoints/scratch/mine.csv",
    ],
)
def test_a_file_that_no_run_wrote_is_refused_before_any_work(write, tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    mine, study = (
        write('{"files": {}}', name),
        write(BASE.replace("horizon = 3", 'keep = ["orders"]')),
    )
    with pytest.raises(sv.OptionError, match=f"{mine.name} .* Move it"):
        sv.run_batch(study, progress=lambda *_: pytest.fail("The work began."))
    assert mine.read_text() == '{"files": {}}'


@pytest.mark.parametrize("table", ["response", "scores"])
def test_a_result_that_somebody_has_changed_is_not_replaced(write, table):
    mine = sv.run_batch(write(BASE)).files[table]
    mine.write_text("my,notes")
    with pytest.raises(sv.OptionError, match="changed since"):
        sv.run_batch(write(BASE))
    assert mine.read_text() == "my,notes"


def test_a_file_that_appears_during_the_run_is_spared_and_the_work_is_kept(write, tmp_path):
    with pytest.raises(sv.OptionError, match="not the result"):
        sv.run_batch(write(BASE), progress=lambda *_: write("mine", "study.scores.csv"))
    assert (tmp_path / "study.scores.csv").rename(tmp_path / "moved").read_text() == "mine"
    assert sv.run_batch(write(BASE)).resumed


def test_a_csv_written_in_parts_has_one_byte_order_mark(write, monkeypatch):
    monkeypatch.setattr("svar_core.batch.output._TABLES_PER_WRITE", 1)
    results = sv.run_batch(write(BASE.replace("draws = 30", "draws = [30, 40]")))
    for path in results.files.values():
        assert path.read_text(encoding="utf-8").rfind("\ufeff") == 0
    assert results.summary().columns[0] == "economy"


def test_the_command_checks_and_runs(write, tmp_path):
    study = str(write(BASE))
    assert "Studies: 1." in CliRunner().invoke(app, ["run", study, "--check"]).output
    assert not (tmp_path / "study.csv").exists()
    assert CliRunner().invoke(app, ["run", study, "--threads", "1"]).exit_code == 0
    written = {path.name for path in tmp_path.iterdir()} - {"study.toml"}
    assert written == {"study.csv", "study.scores.csv", "study.dropped.csv", "study.csv.json"}


def test_a_file_saved_as_utf_16(tmp_path):
    (tmp_path / "study.toml").write_text(BASE, encoding="utf-16")
    assert read_batch(tmp_path / "study.toml").text == BASE
