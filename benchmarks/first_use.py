"""What a newcomer waits for: the import, a first estimate, and the dashboard's first chart.

Each runs in a new process, from a copy of the program that has its bytecode, as after an
installation, and no compiled kernel.
"""

import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import Figure
from svar_lab.hosting.kernels import compile_all
from tests.browser.driver import Dashboard, launch_chromium

ROOT = Path(__file__).parents[1]
ESTIMATES = {
    "long-run": (2, '"long-run", lags=4'),
    "cholesky": (2, '"cholesky", lags="aic"'),
    "lsf": (2, '"lsf", lags=4'),
    "spectral": (2, '"spectral", lags=4'),
    "long-run, 6 variables, 12 lags": (6, '"long-run", lags=12'),
    "cholesky, 6 variables, 12 lags": (6, '"cholesky", lags=12'),
    "Minnesota prior, 6 variables, 12 lags": (6, '"cholesky", lags=12, prior="minnesota"'),
    "proxy, 6 variables, 12 lags": (7, '"proxy", lags=12, instrument="g"'),
    "sign, 6 variables, 12 lags": (6, '"sign", lags=12, restrictions=["s: a > 0 at 0..1"]'),
}
"""The number of columns, and the arguments of `estimate` after the data."""

_FIRST_ESTIMATE = """
from time import perf_counter
start = perf_counter()
import numpy as np, pandas as pd
libraries = perf_counter()
import svar_core as sv
imported = perf_counter()
noise = np.random.default_rng(1).normal(size=(400, {n}))
frame = pd.DataFrame(noise, columns=list("abcdefg")[:{n}]).ewm(alpha=0.3).mean()
fit = sv.estimate(frame, {arguments})
fit.irf(40), fit.fevd(40)
print(libraries - start, imported - start, perf_counter() - imported)
"""


@contextmanager
def _installed() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        for part in ("svar_core", "svar_lab", "pages", "assets"):
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / part, Path(folder, part), ignore=ignored)
        shutil.copy(ROOT / "app.py", folder)
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)


def _environment(folder: Path, new: bool) -> dict[str, str]:
    """With an empty cache of results and, if `new`, of kernels."""
    empty = tempfile.mkdtemp(dir=folder)
    kernels = {"NUMBA_CACHE_DIR": empty} if new else {}
    return os.environ | {"PYTHONPATH": str(folder), "SVAR_LAB_CACHE_DIR": empty} | kernels


def first_estimates() -> list[Figure]:
    times = {}
    with _installed() as folder:
        for name, (n, arguments) in ESTIMATES.items():
            command = [sys.executable, "-c", _FIRST_ESTIMATE.format(n=n, arguments=arguments)]
            printed = subprocess.check_output(command, cwd=folder, env=_environment(folder, True))
            times[name] = np.array(printed.split(), dtype=float)
    libraries, imported, _ = np.median(list(times.values()), axis=0)
    return [
        Figure("import svar_core", imported, "s"),
        Figure("... of which NumPy and pandas", libraries, "s"),
        *(
            Figure(f"first estimate over the import: {name}", first / own, "x", at_most=2)
            for name, (_, own, first) in times.items()
        ),
    ]


def _first_chart(browser: Browser, folder: Path, new: bool) -> float:
    """Seconds from the command, with nothing in the browser's cache."""
    command = [sys.executable, "app.py", "--no-browser", "--port", "0"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    environment, started = _environment(folder, new), time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=environment, **streams) as server:
        try:
            address = re.findall(r"http://\S+", server.stdout.readline())[0]
            dashboard = Dashboard(browser, address).open()
            seconds = time.perf_counter() - started
            assert dashboard.status == "ready"
            dashboard.page.context.close()
        finally:
            server.terminate()
    return seconds


def first_charts() -> list[Figure]:
    compile_all()
    with _installed() as folder, sync_playwright() as playwright:
        for kernels in ROOT.glob("svar_core/__pycache__/kernels-*"):
            shutil.copytree(kernels, folder / kernels.relative_to(ROOT))
        browser = launch_chromium(playwright)
        later = median(_first_chart(browser, folder, new=False) for _ in range(3))
        first = _first_chart(browser, folder, new=True)
    return [
        Figure("from the command to the first chart, newly installed", first, "s", at_most=15),
        Figure("the same once the kernels are compiled", later, "s", at_most=4),
    ]


def measure() -> list[Figure]:
    return [*first_estimates(), *first_charts()]
