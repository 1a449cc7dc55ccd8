"""The Lab page in a real browser: four estimators, 1,000 draws, bandwidth 150."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.report import Figure
from tests.browser.driver import Dashboard, launch_chromium

POSITIONS = [0.25 + 0.045 * step for step in range(15)]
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
        with running_server():
            pass  # This start compiles whatever is not compiled yet.
        started = time.perf_counter()
        with running_server() as (address, process):
            dashboard = Dashboard(browser, address).open()
            first_chart = time.perf_counter() - started
            dashboard.page.evaluate(_STOPWATCH)
            uncached = median(_move(dashboard, share) for share in POSITIONS)
            cached = median(_move(dashboard, share) for share in POSITIONS)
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
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                address = re.findall(r"http://\S+", server.stdout.readline())[0]
                yield address, psutil.Process(server.pid)
            finally:
                server.terminate()


def _move(dashboard: Dashboard, share: float) -> float:
    page = dashboard.page
    track = page.locator('[data-field="variance_ratio"] .mantine-Slider-track').bounding_box()
    page.evaluate("() => { window.timing = took(); }")
    page.mouse.click(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
    return page.evaluate("timing")
