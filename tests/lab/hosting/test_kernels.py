"""After `compile_all`, nothing that a page can ask for needs another kernel."""

import subprocess
import sys

from svar_lab.hosting import kernels
from tests.lab.hosting.processes import ROOT

# In a fresh process, since other tests have loaded kernels into this one.
SCRIPT = """
import importlib
import pkgutil
import tempfile
from pathlib import Path

import svar_core as sv
from svar_lab.hosting.application import load_pages
from svar_lab.hosting.kernels import compile_all, kernels
from tests.lab.client import Client

def loaded():
    return {(one.__name__, types) for one in kernels() for types in one.dispatcher.signatures}

compile_all()
before = loaded()
assert len(before) > 10
for module in pkgutil.walk_packages(sv.__path__, "svar_core."):
    importlib.import_module(module.name)
missed = {one.__name__ for one in kernels() if not one.dispatcher.signatures}
assert not missed, f"compile_all reaches none of {missed}"
for options in ({"lags": 1}, {"lags": "bic", "deterministic": "none"}, {"deterministic": "trend"}):
    sv.monte_carlo("rbc-cev", list(sv.ESTIMATORS), draws=1, horizon=0, **options)
fit = sv.estimate(sv.economy("rbc-cev").simulate(100, seed=1), "lsf", cumulate=["productivity"])
fit.bands("wild", draws=50, level=0.68).summary()
fit.historical_decomposition()
with tempfile.TemporaryDirectory() as folder:
    client = Client(Path(folder), slice_seconds=0.01)
    for client.page in load_pages():
        client.ask_once()
    client.page = next(page for page in load_pages() if not page.path)
    for view in client.page.views:
        client.ask_once({"view": view.name, "draws": 20})
assert loaded() == before, loaded() - before
"""


def test_no_kernel_is_left_for_the_first_visitor():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_background_compiler_ends_with_its_parent_and_is_not_started_in_vain(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(kernels._store, "folders", [tmp_path / "kernels-1"])
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    process = kernels.compile_in_background()
    process.communicate(timeout=120)  # It closes the pipe, as the parent's death would.
    assert process.returncode == kernels.ORPHANED
    monkeypatch.setattr(kernels, "_exercise", lambda economy: None)
    kernels.compile_all()
    assert kernels.compile_in_background() is None


def test_kernels_that_could_not_be_kept_do_not_count_as_compiled(monkeypatch, tmp_path):
    monkeypatch.setattr(kernels._store, "folders", [tmp_path / "kernels-1"])
    monkeypatch.setattr(kernels._store, "failed", True)
    monkeypatch.setattr(kernels, "_exercise", lambda economy: None)
    kernels.compile_all()
    assert not kernels.all_compiled()
    assert kernels.compile_in_background() is None
