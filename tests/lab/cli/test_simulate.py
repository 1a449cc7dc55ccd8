"""`svar-lab simulate`, and the refusals of `svar-lab`."""

import socket

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_lab import cli


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(words):
        monkeypatch.setattr("sys.argv", ["svar-lab", *words.split()])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


def test_simulate_prints_a_table(command):
    code, printed = command("simulate --draws 20")
    assert code == 0
    assert ["long-run", "hours", "0", "0.232"] in [row.split()[:4] for row in printed.splitlines()]


def test_simulate_writes_the_librarys_numbers(command):
    words = "--estimator lsf:lags=2 --estimator cev-am --rho-l -0.2 --bandwidth=5 --dof-adjust"
    assert command(f"simulate --economy rbc-ckm {words} --draws 20 --out study.csv")[0] == 0
    estimators = [sv.estimator("lsf", lags=2), "cev-am"]
    economy = sv.economy("rbc-ckm", rho_l=-0.2)
    study = sv.monte_carlo(economy, estimators, bandwidth=5, dof_adjust=True, draws=20)
    np.testing.assert_allclose(pd.read_csv("study.csv")["rmse"], study.summary()["rmse"])


def test_simulate_lists_the_options_of_what_was_chosen(command):
    code, printed = command("simulate --economy nk-small --estimator lsf --options")
    assert code == 0
    assert "--calvo" in printed
    assert "--bandwidth" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--economy rbc-cve", "Did you mean 'rbc-cev'"),
        ("--estimator lfs", "Unknown estimator"),
        ("--rho-ll 0.5", "Did you mean 'rho_l'"),
        ("--variance-ratio 0", "above 0"),
        ("--lags 2 --lags 3", "given twice"),
        ("rbc-ckm", "--economy"),
        ("--out nowhere/study.csv", "folder that exists"),
    ],
)
def test_bad_input_gets_one_line(command, words, message):
    code, printed = command(f"simulate {words}")
    assert code == 2
    assert message in printed
    assert len(printed.splitlines()) == 1


def test_a_port_in_use_is_named(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        code, printed = command(f"--no-browser --port {port}")
    assert code == 2
    assert f"port {port}" in printed


def test_simulate_opens_on_the_design_of_the_chosen_shock(command):
    words = "simulate --economy acel --shock monetary --forms hours:0.9 --draws 20 --out study.csv"
    code, printed = command(words)
    assert code == 0
    assert "compared with the innovation to interest_rate" in printed
    study = sv.monte_carlo(sv.economy("acel", shock="monetary"), forms={"hours": 0.9}, draws=20)
    np.testing.assert_allclose(pd.read_csv("study.csv")["mean"], study.summary()["mean"])
    assert "blanchard-quah" in command("simulate --estimator blanchard-quah --draws 5")[1]
