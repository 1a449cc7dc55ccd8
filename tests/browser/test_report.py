"""The replication report, opened as a file."""

from axe_playwright_python.sync_playwright import Axe

import svar_core as sv
from svar_lab.replication.report import report_html


def test_the_report_draws_offline_fits_a_phone_and_is_accessible(chromium, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report_html(sv.replicate("cev", quick=True), "/"), encoding="utf-8")
    trouble = []
    with chromium.new_context(viewport={"width": 390, "height": 800}) as context:
        page = context.new_page()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda one: one.url.startswith("http") and trouble.append(one.url))
        page.goto(path.as_uri())
        last = page.locator("#cev-acel .chart").first
        last.scroll_into_view_if_needed()
        assert last.get_by_text("Quarters after the shock").is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        violations = Axe().run(page).response["violations"]
        page.get_by_label("Only differences").check()
        assert page.locator("#cev-variance-shares td.differs").is_visible()
        assert page.locator("#cev-variance-shares li.agrees").first.is_hidden()
    assert [one["id"] for one in violations if one["impact"] in ("serious", "critical")] == []
    assert trouble == []
