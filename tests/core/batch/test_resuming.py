"""An interrupted run resumes to the same bytes, without repeating work."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import svar_core as sv
from svar_core.batch.checkpoints import HEADER
from svar_core.experiments.coverage import CoveragePlan
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.runtime import jobs

STUDY = """version = 1
economies = [{ name = "rbc-cev", parameters = { rho_l = [0.5, 0.9] } }]
estimators = [{ name = "long-run" }]
"""
MONTE_CARLO = STUDY + "settings = { draws = 1000, horizon = 2, seed = 1 }"
COVERAGE = (
    STUDY + 'experiment = "coverage"\nsettings = { draws = 100, bootstrap_draws = 40, horizon = 2 }'
)


@pytest.fixture
def computed(monkeypatch):
    """Makes every piece a task, and lists the pieces computed."""
    monkeypatch.setattr(jobs, "_MOST_PIECES_PER_TASK", 1)
    calls = []
    for kind in (MonteCarloPlan, CoveragePlan):

        def compute(plan, index, original=kind.compute):
            calls.append(index)
            return original(plan, index)

        monkeypatch.setattr(kind, "compute", compute)
    return calls


def interrupt(study, after):
    def progress(done, _):
        if done == after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sv.run_batch(study, threads=1, progress=progress)
    assert not study.with_suffix(".csv").exists()


def contents(results):
    return {name: path.read_bytes() for name, path in results.files.items()}


@pytest.mark.parametrize("text", [MONTE_CARLO, COVERAGE], ids=["monte-carlo", "coverage"])
def test_finished_work_is_not_repeated(write, tmp_path, computed, text):
    expected = contents(sv.run_batch(write(text, "calm.toml"), threads=2))
    interrupt(study := write(text), after=6)
    computed.clear()
    results = sv.run_batch(study, threads=1)
    assert (computed, results.resumed, results.pieces) == ([2, 3], 6, 8)
    assert contents(results) == expected
    assert not (tmp_path / "study.checkpoints").exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:-20] + bytes([content[-20] ^ 1]) + content[-19:],
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: content.replace(HEADER, b"svar-lab checkpoint 2\n"),
    ],
    ids=["one bit", "cut short", "empty", "another version"],
)
def test_a_damaged_checkpoint_is_recomputed(write, tmp_path, computed, damage):
    expected = contents(sv.run_batch(write(MONTE_CARLO, "calm.toml")))
    interrupt(study := write(MONTE_CARLO), after=6)
    (second_block,) = (tmp_path / "study.checkpoints" / "saved").glob("*-1-2")
    second_block.write_bytes(damage(second_block.read_bytes()))
    computed.clear()
    assert contents(sv.run_batch(study, threads=1)) == expected
    assert computed == [1, 2, 3]


@pytest.mark.parametrize(("old", "new", "reused"), [("seed = 1", "seed = 2", 0), ("0.9", "0.8", 4)])
def test_an_edited_file_reuses_only_what_is_unchanged(write, computed, old, new, reused):
    interrupt(write(MONTE_CARLO), after=6)
    edited = MONTE_CARLO.replace(old, new)
    results = sv.run_batch(write(edited))
    assert results.resumed == reused
    assert contents(results) == contents(sv.run_batch(write(edited, "calm.toml")))


def test_an_edited_model_file_reuses_nothing(write, computed):
    model = "svar-lab state space 1\nA: 0.5\nB: 1 0\nC: 1; 0.2\nD: 1 0; 0.3 1"
    write(model, "model.txt")
    text = MONTE_CARLO.replace(STUDY.splitlines()[1], 'economies = [{ file = "model.txt" }]')
    interrupt(study := write(text), after=2)
    write(model.replace("0.5", "0.6"), "model.txt")
    assert sv.run_batch(study).resumed == 0


def test_a_full_disk_keeps_the_earlier_results_and_the_work(write, monkeypatch):
    earlier = sv.run_batch(write(MONTE_CARLO))
    before, study = contents(earlier), write(MONTE_CARLO.replace("seed = 1", "seed = 2"))

    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(pd.DataFrame, "to_csv", full)
        with pytest.raises(sv.OptionError, match="Cannot write"):
            sv.run_batch(study)
    assert contents(earlier) == before
    assert sv.run_batch(study).resumed == 8


def test_two_runs_cannot_share_one_output(write):
    study = write(MONTE_CARLO)
    with pytest.raises(sv.OptionError, match="Another run"):
        sv.run_batch(study, progress=lambda *_: sv.run_batch(study))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_run_survives_ctrl_c_and_then_a_kill(write, tmp_path):
    text = STUDY + "settings = { draws = 100_000, horizon = 1 }"
    study, saved = write(text), tmp_path / "study.checkpoints" / "saved"
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    start = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from svar_lab.cli import main; main()"
    )
    command = [sys.executable, "-c", start, "run", str(study), "--threads", "1"]
    for stop, code, words in (
        (signal.SIGINT, 130, "Interrupted"),
        (signal.SIGKILL, -9, "Resuming"),
    ):
        before = set(saved.glob("*-*-*"))
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, cwd=Path(__file__).parents[3]
        ) as process:
            while process.poll() is None and not set(saved.glob("*-*-*")) - before:
                time.sleep(0.005)
            process.send_signal(stop)
            assert words in process.communicate(timeout=60)[1]
        assert process.returncode == code
        assert {path.name for path in tmp_path.iterdir()} == {"study.toml", "study.checkpoints"}
    results = sv.run_batch(study)
    assert 0 < results.resumed < results.pieces
    assert contents(results) == contents(sv.run_batch(write(text, "calm.toml")))
