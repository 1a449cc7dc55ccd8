"""A whole analysis, the likelihood fit, the test of a specification, and a change on the page."""

from statistics import median

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import svar_core as sv
from benchmarks.report import Figure, seconds
from benchmarks.slider import FIRST_PICTURE, STOPWATCH, running_server
from svar_core.analysis.results import TABLES
from svar_core.analysis.study_file import study_bytes
from svar_lab.exports import to_workbook
from tests.browser.driver import Dashboard, launch_chromium

CHANGES = 5


def _all_tables(analysis: sv.Analysis) -> None:
    results = sv.analyse(analysis)
    for name in TABLES:
        results.table(name)


def monthly_analysis() -> sv.Analysis:
    """Six persistent monthly series over forty years, twelve lags and 1,000 draws."""
    generator = np.random.default_rng(1)
    values = generator.normal(size=(480, 6)) @ (np.eye(6) + 0.3 * generator.normal(size=(6, 6)))
    for t in range(1, len(values)):
        values[t] += 0.95 * values[t - 1]
    names = ["rate", "output", "prices", "money", "credit", "spread"]
    frame = pd.DataFrame(values, pd.period_range("1980-01", periods=480, freq="M"), names)
    estimator = sv.estimator("cholesky", lags=12, dof_adjust=True)
    return sv.Analysis(frame, sv.Recipe(names), estimator, horizon=48, unit={1: "rate"})


def _changes(dashboard: Dashboard, first: int) -> tuple[float, float]:
    """Each new size of the shock is a new analysis, of which the server has nothing cached."""
    page, times = dashboard.page, []
    for amount in range(first, first + CHANGES + 1):
        box = dashboard.box("by").first
        box.fill(str(amount))
        page.evaluate("() => { window.timing = took(); }")
        page.evaluate(FIRST_PICTURE)
        box.press("Enter")
        times.append((page.evaluate("firstPicture"), page.evaluate("timing")))
    estimates, bands = zip(*times[1:], strict=True)
    return median(estimates), median(bands)


def a_change_on_the_page() -> list[Figure]:
    """In a real browser, from the key going down to the painted frame."""
    file = {"name": "study.json", "mimeType": "application/json"}
    with sync_playwright() as playwright, running_server() as (address, _):
        browser = launch_chromium(playwright)
        dashboard = Dashboard(browser, address).open("data")
        with dashboard.page.expect_file_chooser() as chooser:
            dashboard.page.locator(".drop-zone").first.click()
        content = study_bytes(monthly_analysis())
        dashboard.do(lambda: chooser.value.set_files([file | {"buffer": content}]))
        dashboard.click("Name, flip, scale").page.evaluate(STOPWATCH)
        estimate, bands = _changes(dashboard, 2)
        grid = _changes(dashboard.choose("Shock", "All shocks"), 20)
        browser.close()
    return [
        Figure("six monthly variables, 12 lags: the estimate redrawn", estimate, "ms", at_most=500),
        Figure("its bands, from 1,000 draws", bands, "ms", at_most=2000),
        Figure("the grid of all 36 responses: the estimate redrawn", grid[0], "ms"),
        Figure("its bands", grid[1], "ms"),
    ]


def measure() -> list[Figure]:
    debate = sv.Analysis.of_example("hours-debate")
    six = sv.Analysis.of_example("ecb", estimators="cholesky")
    results = sv.analyse(debate)
    work = {
        "hours debate: three estimators, 1,000 draws, every table": lambda: _all_tables(debate),
        "its Excel workbook": lambda: to_workbook(results),
        "six variables, four lags, 1,000 draws, every table": lambda: _all_tables(six),
        "likelihood fit, two shocks, three starts": lambda: sv.fit_economy(debate.prepared),
        "likelihood fit, three shocks": lambda: sv.fit_economy(six.prepared, "rbc-cev-3"),
        "trust in the hours debate, 500 x 200 draws": lambda: sv.trust(debate).summary(),
    }
    figures = [Figure(name, seconds(task, 3), "s") for name, task in work.items()]
    return figures + a_change_on_the_page()
