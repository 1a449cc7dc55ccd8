"""The short cuts in drawing leave the same picture as drawing afresh."""

from playwright.sync_api import expect

CURVES = """[...document.querySelectorAll('.scatterlayer path')]
    .map(one => [one.getAttribute('d'), one.getAttribute('transform')])"""
TOOLTIP = """() => {
    Plotly.Fx.hover(document.querySelector('.js-plotly-plot'), {xval: 3}, 'xy');
    return document.querySelector('.hoverlayer').textContent;
}"""
COUNT_REDRAWS = """() => {
    window.redraws = [];
    for (const [name, draw] of [['react', Plotly.react], ['animate', Plotly.animate]]) {
        Plotly[name] = (...given) => { redraws.push(name); return draw(...given); };
    }
}"""


def test_curves_redrawn_alone_equal_a_fresh_chart_and_follow_the_window(dashboard):
    page = dashboard.open("?draws=50&estimators=long-run,cev-nw&view=shares").page

    def shown():
        page.wait_for_timeout(100)  # Plotly answers for tooltips only so often.
        return page.evaluate(CURVES), page.evaluate(TOOLTIP)

    before = shown()
    page.evaluate(COUNT_REDRAWS)
    dashboard.type("Variance ratio", "0.5")
    assert page.locator(".hoverlayer").text_content() == ""
    moved = shown()
    assert page.evaluate("redraws") == []

    # Where the curves cannot be moved by hand, Plotly still leaves axes and legend alone.
    page.evaluate("() => { svarLab.curves.move = () => false; }")
    dashboard.type("Variance ratio", "0.6").type("Variance ratio", "0.5")
    assert page.evaluate("redraws") == ["animate", "animate"]
    assert shown() == moved

    dashboard.reload()
    for old, new, fresh in zip(before, moved, shown(), strict=True):
        assert old != new == fresh

    page.set_viewport_size({"width": 1330, "height": 700})
    width = page.locator(".plot").evaluate("holder => holder.clientWidth")
    expect(page.locator(".main-svg").first).to_have_attribute("width", str(width))
    dashboard.click("D(1) against I")
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
