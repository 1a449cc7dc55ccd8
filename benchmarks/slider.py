"""The Lab page in a real browser: four estimators, 1,000 draws, bandwidth 150."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import Figure
from svar_lab.hosting.kernels import compile_all
from tests.browser.driver import Dashboard, launch_chromium

POSITIONS = [0.25 + 0.025 * step for step in range(25)]
"""Along the variance ratio's slider."""

# From the button going down, since that already moves the slider, until a frame has been painted.
_STOPWATCH = """() => {
    addEventListener("mousedown", event => { window.began = event.timeStamp; }, true);
    window.took = () => new Promise(done => document.addEventListener("svar-lab:settled",
        () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began))),
        {once: true}));
}"""


def measure() -> list[Figure]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        compile_all()
        first_chart = median(_first_chart(browser) for _ in range(5))
        with running_server() as (address, process):
            dashboard = Dashboard(browser, address).open()
            dashboard.page.evaluate(_STOPWATCH)
            # Each few moves are repeated at once, so that a drifting machine slows both alike.
            rounds = [
                [[_move(dashboard, share) for share in POSITIONS[start::5]] for _ in range(2)]
                for start in range(5)
            ]
            uncached, cached = (median(chain(*moves)) for moves in zip(*rounds, strict=True))
            megabytes = process.memory_info().rss / 1e6
        browser.close()
    return [
        Figure("Slider to finished chart, uncached", uncached, "ms", at_most=250),
        Figure("Slider to finished chart, cached", cached, "ms"),
        Figure("Slider, uncached over cached", uncached / cached, "times", at_most=1.5),
        Figure("From svar-lab to the first chart", first_chart, "s", at_most=5),
        Figure("Server memory after the slider moves", megabytes, "MB", at_most=500),
    ]


@contextmanager
def running_server() -> Iterator[tuple[str, psutil.Process]]:
    """`python app.py` with an empty cache."""
    app = Path(__file__).parent.parent / "app.py"
    command = [sys.executable, str(app), "--no-browser", "--port", "0"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"SVAR_LAB_CACHE_DIR": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                address = re.findall(r"http://\S+", server.stdout.readline())[0]
                yield address, psutil.Process(server.pid)
            finally:
                server.terminate()


def _first_chart(browser: Browser) -> float:
    """Seconds from the command, with nothing in the server's or the browser's cache."""
    started = time.perf_counter()
    with running_server() as (address, _):
        dashboard = Dashboard(browser, address).open()
        seconds = time.perf_counter() - started
        dashboard.page.context.close()
    return seconds


def _move(dashboard: Dashboard, share: float) -> float:
    page = dashboard.page
    track = page.locator('[data-field="variance_ratio"] .mantine-Slider-track').bounding_box()
    page.evaluate("() => { window.timing = took(); }")
    page.mouse.click(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
    return page.evaluate("timing")
