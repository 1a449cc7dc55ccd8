"""One bar where someone looks, and silence anywhere else."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import svar_core as sv
from svar_core.runtime import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def written(monkeypatch, call, stream=Terminal, after=0):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "SHOWN_AFTER", after)
    monkeypatch.setattr(sys, "stderr", stream())
    call()
    return sys.stderr.getvalue()


def sweep(**how):
    grid = {"lags": [1, 2]}
    return sv.sweep("rbc-cev", "long-run", grid, draws=600, horizon=0, threads=1, **how)


def test_a_terminal_gets_one_bar_also_where_calls_are_nested(monkeypatch):
    text = written(monkeypatch, sweep)
    assert "Computing" in text
    assert "50%" in text
    hidden, shown = "\x1b[?25l", "\x1b[?25h"
    assert text.count(hidden) == text.count(shown) == 1


def test_silence(monkeypatch):
    assert written(monkeypatch, sweep, io.StringIO) == ""
    assert written(monkeypatch, sweep, after=3600) == ""
    assert written(monkeypatch, lambda: sweep(progress=False)) == ""
    with ThreadPoolExecutor(1) as server:
        assert written(monkeypatch, lambda: server.submit(sweep).result()) == ""


def test_a_callback_takes_the_place_of_the_bar(monkeypatch):
    calls = []
    assert written(monkeypatch, lambda: sweep(progress=lambda *both: calls.append(both))) == ""
    assert calls == [(1, 2), (2, 2)]
    with pytest.raises(sv.OptionError, match="progress must be"):
        sweep(progress="yes")
