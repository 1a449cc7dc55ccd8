"""Ctrl-C stays Ctrl-C, wherever it arrives."""

import ctypes
import signal
import sys
from contextlib import suppress

import numpy as np
import pytest
from numba import types
from typer.testing import CliRunner

from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.runtime.compiled import brief, kernel
from svar_lab.cli import app
from svar_lab.cli.interrupts import heeding_ctrl_c, stop_if_interrupted

press_ctrl_c = types.ExternalFunction("PyErr_SetInterrupt", types.void())

STUDY = """version = 1
economies = [{ name = "rbc-cev" }]
estimators = [{ name = "long-run" }]
settings = { draws = 100_000, horizon = 1 }
"""


@pytest.fixture(autouse=True)
def foreground():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def three_arrays(interrupted):
    if interrupted:
        press_ctrl_c()
    return np.zeros(1), np.ones(2), np.ones(3)


@pytest.mark.parametrize("compiler", [kernel, brief])
def test_ctrl_c_during_a_kernel_is_a_keyboard_interrupt(compiler):
    compiled = compiler(three_arrays)
    assert [len(array) for array in compiled(False)] == [1, 2, 3]
    with pytest.raises(KeyboardInterrupt):
        compiled(True)
    assert compiled(interrupted=False)[2].sum() == 3


def discarded():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def inside_a_c_callback():
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()


def turned_into_an_error():
    discarded()
    raise RuntimeError("cannot release un-acquired lock")


@pytest.mark.parametrize("mishap", [discarded, inside_a_c_callback, turned_into_an_error])
@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_command_stops_at_the_first_ctrl_c(command, mishap, tmp_path, monkeypatch):
    computed, complaints, compute = [], [], MonteCarloPlan.compute

    def interrupted_once(plan, index):
        computed.append(index)
        if len(computed) == 1:
            mishap()
        return compute(plan, index)

    monkeypatch.setattr(MonteCarloPlan, "compute", interrupted_once)
    monkeypatch.setattr(sys, "unraisablehook", complaints.append)
    (study := tmp_path / "study.toml").write_text(STUDY)
    what = [str(study)] if command == "run" else ["--draws", "100000"]
    result = CliRunner().invoke(app, [command, *what, "--threads", "1"])
    assert result.exit_code == 130
    assert 1 <= len(computed) <= 20  # One task, of 400 pieces in all.
    assert not complaints
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    stop_if_interrupted()


def test_an_error_without_ctrl_c_stays_that_error():
    with pytest.raises(RuntimeError), heeding_ctrl_c():
        raise RuntimeError


def test_a_background_job_goes_on_ignoring_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with heeding_ctrl_c():
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN
