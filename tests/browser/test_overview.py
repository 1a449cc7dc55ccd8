"""The first screen as a visitor meets it."""

from playwright.sync_api import expect

from tests.browser.driver import LAPTOP, PHONE

SLIDERS = ["Variance ratio", "Persistence of the labour tax", "Lag length", "Bandwidth"]


def test_four_sliders_move_three_charts_on_one_screen(dashboard):
    page = dashboard.open().page
    assert page.evaluate("document.documentElement.scrollHeight") <= LAPTOP["height"]
    expect(page.locator(".tile .js-plotly-plot")).to_have_count(3)
    expect(page.locator(".legend")).to_have_count(0)
    for label in SLIDERS:
        expect(dashboard.slider(label)).to_be_in_viewport(ratio=1)
        before = page.evaluate("[...svarLab.charts.figures.values()]")
        dashboard.do(lambda label=label: dashboard.slider(label).press("ArrowLeft"))
        after = page.evaluate("[...svarLab.charts.figures.values()]")
        assert [old != new for old, new in zip(before, after, strict=True)] == [True] * 3
    assert dashboard.link["v"] == "2"
    assert "view" not in dashboard.link

    assert "Spectral factorization" in dashboard.download("SVG").decode()
    assert dashboard.download("PDF").startswith(b"%PDF")
    expect(page.locator(".menu[open]")).to_have_count(0)
    assert dashboard.click("Open in full").link["view"] == "residuals"
    dashboard.click("Error split")
    expect(page.locator("#tabs summary")).to_have_text("More: Error split")


def test_an_old_link_keeps_its_view_and_becomes_a_new_one(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE).open("?v=1&draws=20")
    assert phone.text(".card h2").startswith("Response of hours to")
    changed = {"v": "2", "view": "responses", "draws": "20", "lags": "2"}
    assert phone.type("Lag length", "2").link == changed
    assert "view" not in phone.click("Overview").reload().link
    expect(phone.page.locator(".tile")).to_have_count(3)
    assert not phone.overflows()

    phone.page.locator("#tabs summary").press("Enter")
    assert phone.accessibility_violations() == []
    assert not phone.overflows()
    phone.page.keyboard.press("Escape")
    expect(phone.page.locator(".menu[open]")).to_have_count(0)
