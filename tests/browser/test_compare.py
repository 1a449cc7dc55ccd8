"""The Compare page as a visitor uses it."""

from playwright.sync_api import expect

from svar_lab.views.compare import VIEWS
from tests.browser.driver import PHONE


def test_it_opens_on_a_ranking_that_sorts_and_takes_an_estimator_twice(dashboard):
    dashboard.open("compare")
    assert "CEV Newey-West wins" in dashboard.text(".sentence")
    assert dashboard.fits_the_screen("Lag length")
    first_row = dashboard.page.locator("table.scores tbody tr").first
    dashboard.click("SD")
    expect(first_row).to_contain_text("CEV Newey-West")
    expect(first_row).to_contain_text("★")

    dashboard.choose("Methods", "Long-run (OLS) #2")
    dashboard.page.keyboard.press("Escape")
    dashboard.unfold("Long-run (OLS) #2").type("Own lag length", "12")
    assert dashboard.link["long-run.2.lags"] == "12"
    assert "Long-run (OLS) with 12 lags" in dashboard.reload().text("table.scores")
    expect(first_row).to_contain_text("CEV Newey-West")


def test_the_map_fills_in_and_can_be_cancelled(dashboard):
    dashboard.page.goto(f"{dashboard.address}compare?view=map&draws=3000&up=lags")
    expect(dashboard.page.locator(".sentence")).to_contain_text("points", timeout=30_000)
    dashboard.button("Cancel").click()
    expect(dashboard.button("Continue")).to_be_visible()
    expect(dashboard.page.locator(".hm image")).to_be_visible()
    cells = [cell for row in dashboard.traces[0]["z"] for cell in row]
    assert 0 < cells.count(None) < len(cells)


def test_every_view_draws_on_a_dark_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE, color_scheme="dark")
    phone.open("compare?draws=20&estimators=long-run,max-share&view=map&values.sample_size=60,90")
    for view in reversed(VIEWS):
        assert phone.click(view.label).traces
        assert phone.status == "ready"
        assert not phone.overflows()
    assert phone.accessibility_violations() == []
