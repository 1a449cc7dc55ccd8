"""A real Dask scheduler and two workers on loopback give the results of local threads."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import distributed
import pytest
from pandas.testing import assert_frame_equal

import svar_core as sv
from svar_core.runtime import cluster as runtime

ONE_LARGE_STUDY = """version = 1
settings = { draws = 100_000, horizon = 1 }
economies = [{ name = "rbc-cev" }]
estimators = [{ name = "long-run" }]
"""
EVERY_KIND_OF_METHOD = """version = 1
settings = { draws = 30, horizon = 2, lags = 2, sample_size = [80, 100] }
economies = [{ name = "rbc-cev" }]
estimators = [
    { name = "proxy" },
    { name = "local-projection" },
    { name = "sign" },
    { name = "long-run", options = { prior = "minnesota" } },
    { name = "ab", options = { b = "* *; 0 *" } },
    { name = "vecm", options = { long_run = "* 0; * 0", deterministic = "restricted trend" } },
    { name = "volatility" },
]
"""


@contextmanager
def started(folder, workers):
    processes = []

    def dask(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local]
        with (folder / f"{len(processes)}.log").open("w") as log:
            processes.append(subprocess.Popen(command, stderr=log, cwd=Path(__file__).parents[3]))
        return processes[-1]

    file = folder / "scheduler.json"
    try:
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
        worker = ["worker", "--scheduler-file", str(file), "--nthreads", "1", "--no-nanny"]
        for _ in range(workers):
            dask(*worker, "--local-directory", str(folder), "--memory-limit", "0")
        while scheduler.poll() is None and not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False, timeout=10) as client:
            if workers:
                client.wait_for_workers(workers, timeout=90)
            yield SimpleNamespace(address=address, client=client, processes=processes)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster"), workers=2) as running:
        yield running


def test_the_library_gives_the_same_results(cluster):
    model = sv.read_model(sv.example_models()["rbc"])
    calls = [
        lambda **where: sv.monte_carlo(model, "long-run", draws=11_000, horizon=2, **where),
        lambda **where: sv.sweep("rbc-cev", "long-run", {"lags": range(1, 24)}, draws=9, **where),
        lambda **where: sv.coverage("rbc-cev", draws=600, bootstrap_draws=40, horizon=2, **where),
    ]
    for call, scheduler in zip(
        calls, (cluster.address, cluster.client, cluster.client), strict=True
    ):
        assert_frame_equal(call(scheduler=scheduler).summary(), call().summary(), check_exact=True)
    assert cluster.client.status == "running"


def test_a_grid_gives_the_same_files(cluster, write, tmp_path):
    study = write(ONE_LARGE_STUDY.replace("100_000", "[40, 6000], lags = [2, 4]"))
    there = sv.run_batch(study, tmp_path / "there.parquet", scheduler=cluster.address)
    here = sv.run_batch(study, tmp_path / "here.parquet")
    for name, path in here.files.items():
        assert there.files[name].read_bytes() == path.read_bytes()


def test_every_kind_of_method_gives_the_same_numbers(cluster, write, tmp_path):
    study = write(EVERY_KIND_OF_METHOD)
    there = sv.run_batch(study, tmp_path / "there.parquet", scheduler=cluster.address).summary()
    here = sv.run_batch(study, tmp_path / "here.parquet").summary()
    assert there.dropna(subset="median")["estimator"].nunique() == 7
    assert_frame_equal(there, here, check_exact=True)


def test_a_worker_of_another_version_is_refused(cluster):
    def pretend(version):
        from svar_core.runtime.cluster import versions

        versions()["svar-lab"] = version

    address = min(cluster.client.nthreads())
    cluster.client.run(pretend, "0.0.1", workers=[address])
    try:
        with pytest.raises(sv.ClusterError, match=f"{address} has svar-lab 0.0.1"):
            sv.monte_carlo("rbc-cev", scheduler=cluster.client)
        # One that joins after the first check refuses its tasks.
        cluster.client.run(pretend, "0.0.1")
        with pytest.raises(sv.ClusterError, match=r"A worker has svar-lab 0\.0\.1"):
            list(runtime.as_finished(cluster.client, [("task", int)]))
    finally:
        cluster.client.run(pretend, sv.__version__)


def test_a_worker_without_the_package_is_refused(cluster):
    def hide(dask_worker):
        dask_worker.hidden, sys.modules["svar_core.runtime"] = (
            sys.modules["svar_core.runtime"],
            None,
        )

    def restore(dask_worker):
        sys.modules["svar_core.runtime"] = dask_worker.hidden

    sv.monte_carlo("rbc-cev", draws=1, scheduler=cluster.client)
    cluster.client.run(hide)
    try:
        with pytest.raises(sv.ClusterError, match="lacks SVAR Lab"):
            sv.monte_carlo("rbc-cev", scheduler=cluster.client)
    finally:
        cluster.client.run(restore)


def test_one_study_is_shared_and_survives_a_worker_and_an_interruption(cluster, write, tmp_path):
    """It leaves the cluster a worker short, so it is the last to use it."""

    def executed():
        return cluster.client.run(lambda dask_worker: dask_worker.state.executed_count)

    study, before, victim = write(ONE_LARGE_STUDY), executed(), cluster.processes[-1]

    def disturb(done, total):
        if victim.poll() is None and all(n > before[at] for at, n in executed().items()):
            victim.kill()
            victim.wait()
        if done >= 0.8 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sv.run_batch(study, scheduler=cluster.address, progress=disturb)
    assert victim.poll() is not None, "one worker never had a task"
    results = sv.run_batch(study, scheduler=cluster.address)
    assert 0.8 * results.pieces <= results.resumed < results.pieces
    calm = sv.run_batch(study, tmp_path / "calm.csv")
    for name, path in calm.files.items():
        assert results.files[name].read_bytes() == path.read_bytes()


def test_a_cluster_without_workers_or_scheduler_ends_the_wait(tmp_path, write, monkeypatch):
    monkeypatch.setattr(runtime, "CONNECT_SECONDS", 2.0)
    with started(tmp_path, workers=0) as empty:
        with monkeypatch.context() as patch:
            patch.setattr(runtime, "WORKERLESS_SECONDS", 0.1)
            with pytest.raises(sv.ClusterError, match="no worker"):
                sv.monte_carlo("rbc-cev", scheduler=empty.address)
        empty.client.close()
        with pytest.raises(sv.ClusterError, match="is lost"):
            sv.run_batch(
                write(ONE_LARGE_STUDY),
                scheduler=empty.address,
                progress=lambda *_: empty.processes[0].kill(),
            )


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(runtime, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(sv.ClusterError, match=f"Cannot reach .*{address}"):
            sv.monte_carlo("rbc-cev", scheduler=address)


def test_wrong_arguments_and_a_missing_extra(monkeypatch):
    with pytest.raises(sv.OptionError, match="must be an address"):
        sv.monte_carlo("rbc-cev", scheduler=8786)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sv.OptionError, match="not both"):
        sv.monte_carlo("rbc-cev", scheduler="unused", threads=2)
    with pytest.raises(sv.ClusterError, match=r"svar-lab\[cluster\]"):
        sv.monte_carlo("rbc-cev", scheduler="unused")
