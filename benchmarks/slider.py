"""The Lab page in a real browser: four estimators, 1,000 draws, bandwidth 150.

Every time ends when a frame with the finished charts has been painted.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright
from plotly.offline import get_plotlyjs

from benchmarks.report import Figure
from svar_lab.hosting.kernels import compile_all
from tests.browser.driver import LAPTOP, Dashboard, launch_chromium

POSITIONS = [0.25 + 0.025 * step for step in range(25)]
"""Along the variance ratio's slider."""
VIEWS = ("overview", "responses", "residuals", "shares")
OTHER_STUDIES = {
    "economy=acel": 500,
    "economy=acel&true_shock=monetary": 500,
    "economy=smets-wouters": 500,
    "economy=smets-wouters&true_shock=monetary": 500,
    "economy=nk-three-shock": 500,
    "economy=smets-wouters&true_shock=monetary&estimators=proxy": 500,
    "economy=smets-wouters&true_shock=monetary&estimators=local-projection": 500,
    "economy=nk-three-shock&true_shock=monetary&estimators=sign": 1000,
}
"""Settings of the overview, with the milliseconds in which its first slider must show a result."""
STEPS = 20
PAUSE_MILLISECONDS = 400
"""Between two presses of the arrow key."""

# From the key or button going down, since that already moves the slider.
STOPWATCH = """() => {
    for (const kind of ["mousedown", "keydown"]) {
        addEventListener(kind, event => { window.began = event.timeStamp; }, true);
    }
    window.took = () => new Promise(done => document.addEventListener("svar-lab:settled",
        () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began))),
        {once: true}));
}"""
FIRST_PICTURE = """() => {
    const heights = () => String([...document.querySelectorAll(".js-plotly-plot")].flatMap(
        plot => plot.data.map(one => one.y)));
    const before = heights();
    window.firstPicture = new Promise(done => (function look() {
        if (heights() === before) return requestAnimationFrame(look);
        setTimeout(() => done(performance.now() - began));
    })());
}"""
_CHARTS = """() => JSON.stringify([...document.querySelectorAll(".js-plotly-plot")].map(
    ({data, layout, clientWidth, clientHeight}) => ({data, layout, clientWidth, clientHeight})))"""
_BARE_REDRAW = """async text => {
    const charts = JSON.parse(text);
    window.plots ??= charts.map(({clientWidth, clientHeight}) => {
        const plot = document.body.appendChild(document.createElement("div"));
        plot.style = `float: left; width: ${clientWidth}px; height: ${clientHeight}px`;
        return plot;
    });
    const began = performance.now();
    await Promise.all(charts.map(({data, layout}, at) =>
        Plotly.react(plots[at], data, layout, {displayModeBar: false})));
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""
_FILM = """button => new Promise(done => {
    const [clicked, frames] = [performance.now(), []];
    document.addEventListener("svar-lab:settled", () => frames.push(performance.now() - clicked));
    button.click();
    new MutationObserver(() => button.ariaPressed === "false" && done(frames))
        .observe(button, {attributes: true});
})"""


def measure() -> list[Figure]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        compile_all()
        with running_server() as (address, process):
            figures = [one for view in VIEWS for one in glide(browser, address, view)]
            figures += _jumps(browser, address)
            megabytes = process.memory_info().rss / 1e6
            figures += [_other_study(browser, address, *one) for one in OTHER_STUDIES.items()]
            figures.append(
                Figure("Server memory after those", process.memory_info().rss / 1e6, "MB")
            )
        browser.close()
    return [
        *figures,
        Figure("Server memory after the slider moves", megabytes, "MB", at_most=500),
    ]


def glide(browser: Browser, address: str, view: str) -> list[Figure]:
    """Steps to positions that are new to the server, each beside its bare redraw; then Play."""
    dashboard = _timed_tab(browser, address, view)
    page = dashboard.page
    bare = browser.new_context(viewport=LAPTOP).new_page()  # Plotly alone: no server, no Dash.
    bare.add_script_tag(content=get_plotlyjs())
    bare.evaluate(_BARE_REDRAW, page.evaluate(_CHARTS))
    dashboard.slider("Variance ratio").focus()
    pairs = []
    for _ in range(STEPS):
        page.wait_for_timeout(PAUSE_MILLISECONDS)
        step = _time(page, lambda: page.keyboard.press("ArrowRight"))
        page.wait_for_timeout(PAUSE_MILLISECONDS)  # Work sent ahead would slow the bare redraw.
        pairs.append((step, bare.evaluate(_BARE_REDRAW, page.evaluate(_CHARTS))))
    step, redraw = map(median, zip(*pairs, strict=True))
    dashboard.do(lambda: page.keyboard.press("Home"))
    frames = dashboard.button("Play Variance ratio").evaluate(_FILM)
    rate = 1000 * (len(frames) - 1) / (frames[-1] - frames[0])
    for one in (page, bare):
        one.context.close()
    return [
        Figure(f"{view}: arrow key to paint", step, "ms", at_most=100),
        Figure(f"{view}: bare redraw", redraw, "ms"),
        Figure(f"{view}: step over bare redraw", step / redraw, "times", at_most=1.2),
        Figure(f"{view}: Play", rate, "frames a second", at_least=8),
        Figure(f"{view}: wait for the first of {len(frames)} frames", frames[0] / 1000, "s"),
    ]


def _jumps(browser: Browser, address: str) -> list[Figure]:
    """Clicks far along the track, which nothing is sent ahead for. A second tab repeats them."""
    tabs = [_timed_tab(browser, address, "responses", "&seed=7") for _ in range(2)]
    # Each few moves are repeated at once, so that a drifting machine slows both alike.
    rounds = [
        [[_jump(tab.page, share) for share in POSITIONS[start::5]] for tab in tabs]
        for start in range(5)
    ]
    uncached, cached = (median(chain(*moves)) for moves in zip(*rounds, strict=True))
    return [
        Figure("A jump to the finished chart, uncached", uncached, "ms", at_most=250),
        Figure("A jump to the finished chart, cached", cached, "ms"),
        Figure("A jump, uncached over cached", uncached / cached, "times", at_most=1.5),
    ]


def _other_study(browser: Browser, address: str, settings: str, limit: float) -> Figure:
    page = _timed_tab(browser, address, "overview", f"&{settings}").page
    times = []
    for share in POSITIONS[::5]:
        page.evaluate(FIRST_PICTURE)
        _jump(page, share)
        times.append(page.evaluate("firstPicture"))
    page.context.close()
    return Figure(f"A jump to the first picture, {settings}", median(times), "ms", at_most=limit)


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


def _timed_tab(browser: Browser, address: str, view: str, more: str = "") -> Dashboard:
    dashboard = Dashboard(browser, address).open(f"?v=2&view={view}{more}")
    dashboard.page.evaluate(STOPWATCH)
    return dashboard


def _time(page: Page, action: Callable[[], None]) -> float:
    page.evaluate("() => { window.timing = took(); }")
    action()
    return page.evaluate("timing")


def _jump(page: Page, share: float) -> float:
    track = page.locator("#controls .mantine-Slider-track").first.bounding_box()
    x, y = track["x"] + share * track["width"], track["y"] + track["height"] / 2
    milliseconds = _time(page, lambda: page.mouse.click(x, y))
    page.evaluate("document.activeElement.blur()")  # Its neighbours would slow the other tab.
    return milliseconds
