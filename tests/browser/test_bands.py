"""The Confidence bands page as a visitor uses it."""

from playwright.sync_api import expect

from svar_lab.views.bands import VIEWS
from tests.browser.driver import PHONE


def test_it_opens_on_coverage_and_a_long_run_can_be_cancelled(dashboard):
    dashboard.open("bands")
    assert "On impact the coverage is between" in dashboard.text(".sentence")
    assert dashboard.fits_the_screen("Confidence level")

    dashboard.unfold("Samples").box("Draws").fill("10000")
    dashboard.box("Draws").press("Enter")
    expect(dashboard.page.locator(".card-foot")).to_contain_text("of 10,000", timeout=30_000)
    dashboard.button("Cancel").click()
    expect(dashboard.button("Continue")).to_be_visible()
    assert dashboard.traces


def test_every_view_of_the_failing_example_draws_on_a_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE).open("bands?draws=25&bootstrap_draws=50")
    assert phone.click("Bands fail").link["curvature"] == "0"
    for view in reversed(VIEWS):
        assert phone.click(view.label).traces
        assert phone.status == "ready"
        assert not phone.overflows()
