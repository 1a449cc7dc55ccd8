"""The Lab page as a visitor uses it."""

from playwright.sync_api import expect

from svar_lab.views.lab import VIEWS
from tests.browser.driver import LAPTOP, PHONE


def test_it_opens_on_a_finished_chart_that_fits_beside_its_sliders(dashboard):
    dashboard.open("?view=responses")
    assert "true impact on hours is +0.23%" in dashboard.text(".sentence")
    sliders = ["Variance ratio", "Persistence of the labour tax", "Lag length", "Bandwidth"]
    for part in [*map(dashboard.slider, sliders), dashboard.page.locator(".card")]:
        box = part.bounding_box()
        assert box["y"] + box["height"] <= LAPTOP["height"]

    assert dashboard.download("PNG").startswith(b"\x89PNG")
    assert dashboard.download("PDF").startswith(b"%PDF")
    picture = dashboard.download("SVG").decode()
    assert "Response of hours" in picture
    assert "var(--ink)" not in picture
    assert dashboard.download("CSV").startswith("\ufeffestimator,variable,horizon,truth".encode())
    assert dashboard.download("LaTeX").startswith(rb"\begin{table}")
    dashboard.button("Show code").click()
    expect(dashboard.page.get_by_role("dialog")).to_contain_text("sv.monte_carlo(")
    expect(dashboard.page.get_by_role("dialog")).to_have_css("opacity", "1")
    expect(dashboard.button("Close")).to_be_in_viewport()
    assert dashboard.accessibility_violations() == []
    dashboard.page.keyboard.press("Escape")
    dashboard.button("Table").click()
    expect(dashboard.page.get_by_role("dialog")).to_contain_text("0.232")


def test_the_address_holds_the_state_and_errors_stay_beside_their_control(dashboard):
    dashboard.open("?draws=50&lags=500")
    assert "Lag length must be a whole number from 1 to 48" in dashboard.text("#messages")
    dashboard.type("Variance ratio", "1").click("AIC").click("Error")
    assert dashboard.text("#messages") == ""
    state = {"v": "2", "variance_ratio": "1", "draws": "50", "lags": "aic", "show": "bias"}
    assert dashboard.link == state | {"view": "responses"}
    drawn = dashboard.traces
    assert dashboard.reload().traces == drawn
    expect(dashboard.slider("Variance ratio")).to_have_attribute("aria-valuenow", "1")

    dashboard.type("Persistence of the labour tax", "1")
    assert "below 1" in dashboard.text('[data-field="rho_l"]')
    assert dashboard.traces == drawn
    dashboard.click("CKM")
    assert dashboard.status == "ready"
    assert dashboard.box("Persistence of the labour tax").input_value() == "0.952"
    assert "variance_ratio" not in dashboard.link

    dashboard.choose("Model", "Toy process, unit root")
    expect(dashboard.page.locator('input[aria-label="Model"]')).to_be_focused()
    dashboard.do(lambda: dashboard.slider("Size of confounding shocks").press("ArrowRight"))
    assert dashboard.link["sigma_b"] == "2.05"
    dashboard.choose("Methods", "Long-run (OLS)")
    assert dashboard.link["estimators"] == "cev-nw,cev-am,lsf"


def test_every_view_draws_on_a_phone_and_the_theme_switches_offline(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE).open("?draws=20&bandwidth=10")
    for view in reversed(VIEWS):
        assert phone.click(view.label).traces
        assert phone.status == "ready"
        assert not phone.overflows()

    phone.page.context.set_offline(True)
    phone.button("Switch theme").click()
    expect(phone.page.locator(".annotation-text").first).to_have_css("fill", "rgb(233, 236, 243)")
    assert phone.accessibility_violations() == []


def test_folded_controls_have_their_latest_values_and_open_to_show_an_error(dashboard):
    dashboard.open("?draws=50&estimators=long-run&sample_size=60&sigma_z=0.02")
    dashboard.click("CKM").unfold("More about the economy")
    expect(dashboard.box("Size of technology shocks")).to_have_value("0.0131")
    assert dashboard.type("Size of technology shocks", "0.01").link["sigma_z"] == "0.01"

    dashboard.open("?draws=50&estimators=long-run&sample_size=60&breaks=12").type(
        "Lag length", "14"
    )
    expect(dashboard.page.locator('[data-field="breaks"] .field-error')).to_be_visible()
