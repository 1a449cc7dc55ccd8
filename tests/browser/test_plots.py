"""The short cuts in drawing leave the same picture as drawing afresh."""

from playwright.sync_api import expect

CURVES = "[...document.querySelectorAll('.scatterlayer path')].map(one => one.getAttribute('d'))"
COUNT_FULL_REDRAWS = """() => {
    const react = Plotly.react;
    window.redraws = 0;
    Plotly.react = (...given) => { redraws += 1; return react(...given); };
}"""


def test_curves_redrawn_alone_equal_a_fresh_chart_and_follow_the_window(dashboard):
    page = dashboard.open("?draws=50&estimators=long-run,cev-nw&view=shares").page
    before = page.evaluate(CURVES)
    page.evaluate(COUNT_FULL_REDRAWS)
    moved = dashboard.type("Variance ratio", "0.5").page.evaluate(CURVES)
    assert page.evaluate("redraws") == 0
    assert before != moved == dashboard.reload().page.evaluate(CURVES)

    page.set_viewport_size({"width": 1330, "height": 700})
    width = page.locator(".plot").evaluate("holder => holder.clientWidth")
    expect(page.locator(".main-svg").first).to_have_attribute("width", str(width))
    dashboard.click("D(1) against I")
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
