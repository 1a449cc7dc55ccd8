import shlex

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import svar_core as sv
from svar_lab.cli import app
from svar_lab.cli.estimate import read_formula


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def estimate(words, *files):
    arguments = ["estimate", *map(str, files), *shlex.split(words)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False).output


def test_two_downloads_to_every_format_and_back(shared_data, tmp_path):
    files = shared_data / "fredqd_2026-02.csv", shared_data / "fred_CNP16OV_new.csv"
    printed = estimate(
        "--variable productivity=OPHNFB:log:difference --variable hours=HOANBS:over=CNP16OV:log "
        "--end 2002Q4 --estimator long-run --estimator long-run:hours=difference --lags 4 "
        "--draws 100 "
        + " ".join(f"--out a.{one}" for one in ("csv", "xlsx", "zip", "tex", "py", "json")),
        *files,
    )
    assert "long-run (hours=difference)" in printed
    assert len(list(tmp_path.iterdir())) == 6
    estimate("a.json --out b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    impact = pd.read_csv("a.csv").query(
        "variable == 'hours' and shock == 'technology' and horizon == 0"
    )
    assert impact["estimate"].iloc[0] > 0 > impact["estimate"].iloc[1]


def test_a_file_as_it_is_gives_the_numbers_of_r(shared_data):
    estimate(
        "--variables e,prod,rw,U --lags 2 --dof-adjust --recursive --bands none --out a.csv",
        shared_data / "canada_vars.csv",
    )
    impact = pd.read_csv("a.csv").query("horizon == 0")["estimate"]
    assert_allclose(impact[:4], [-0.007644, -0.28470, 0.07374, -0.21234], atol=5e-5)


def test_figures_and_everything_for_a_paper(tmp_path, monkeypatch):
    monkeypatch.setattr("svar_lab.exports.paper.paper_files", lambda results: {"a/b": b"c"})
    estimate("--example hours-1955 --bands none --table shocks --out a.svg --paper new")
    assert "non-technology shock" in (tmp_path / "a.svg").read_text("utf-8")
    assert (tmp_path / "new/a/b").read_bytes() == b"c"


def test_options_override_an_example():
    printed = estimate("--example blanchard-quah --lags 2 --bands none --table diagnostics")
    assert "the model has 2" in printed
    assert "stands in" in printed
    other = estimate("--example blanchard-quah --estimator lsf --bands none --table diagnostics")
    assert "the model has 8" in other


def test_an_ambiguity_names_the_flag_that_settles_it(tmp_path):
    (tmp_path / "a.csv").write_text("date;x\n2024Q1;1.234\n2024Q2;1.250\n")
    with pytest.raises(sv.DataError, match=r"--read a\.csv:decimal=comma"):
        estimate("a.csv --columns")
    assert estimate("a.csv --columns --read a.csv:decimal=comma").endswith("\nx\n")


def test_formulas():
    expected = sv.Formula("s", ["a:b", "c"], over="d", scale=100, log=True, difference=0.9)
    assert read_formula("s=a:b:add=c:over=d:scale=100:log:difference=0.9") == expected
    assert "kilian" in estimate("--options")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Name data files"),
        ("missing.csv", "missing.csv"),
        ("--example ecb --lag 3", "Did you mean 'lags'"),
        ("--example ecb --out a.doc", "must end in"),
        ("--example ecb --out a.pdf --table diagnostics", "--table must be one of"),
        ("--example ecb --read decimal=comma", "named on the command line"),
        ("--example ecb --lags 100", "too few"),
        ("--example ecb-table-7", "Download"),
        ("us.csv --out us.csv", "overwrite your data"),
    ],
)
def test_refusals(words, message):
    sv.us_data().to_csv("us.csv")
    with pytest.raises(sv.SvarError, match=message):
        estimate(words)
