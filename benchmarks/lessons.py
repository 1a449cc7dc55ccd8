"""How long the slowest lesson takes to appear in a real browser, with nothing cached."""

import time

from playwright.sync_api import sync_playwright

from benchmarks.report import Figure
from benchmarks.slider import running_server
from svar_lab.views.learn.lessons import LESSONS
from tests.browser.driver import Dashboard, launch_chromium


def measure() -> list[Figure]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for _ in range(2):  # The first round compiles whatever is not compiled yet.
            with running_server() as (address, _):
                dashboard = Dashboard(browser, address).open("learn")
                times = [
                    (_click(dashboard, f"{number} {lesson.tab}"), _click(dashboard, "Explain"))
                    for number, lesson in enumerate(LESSONS, 2)
                ]
        browser.close()
    opening, explaining = map(max, zip(*times, strict=True))
    return [
        Figure("Slowest lesson to open", opening, "s", at_most=1),
        Figure("Slowest lesson to explain", explaining, "s"),
    ]


def _click(dashboard: Dashboard, label: str) -> float:
    started = time.perf_counter()
    dashboard.click(label)
    return time.perf_counter() - started
