"""After `compile_all`, nothing that a page can ask for needs another kernel."""

import subprocess
import sys

from tests.server.processes import ROOT

# In a fresh process, since other tests have loaded kernels into this one.
SCRIPT = """
import tempfile
from pathlib import Path

import svar_core as sv
from svar_lab.application import load_pages
from svar_lab.hosting.kernels import compile_all, kernels
from tests.lab.client import Client

def loaded():
    return {(one.__name__, types) for one in kernels() for types in one.signatures}

compile_all()
before = loaded()
assert len(before) > 10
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
