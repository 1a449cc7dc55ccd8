"""The grid of a pattern of fixed and free entries."""

from playwright.sync_api import expect


def test_quick_clicks_and_keys_all_count(dashboard):
    dashboard.open("?economy=nk-three-shock&estimators=ab&draws=20")
    page = dashboard.page
    cells = page.locator('[data-field="a"] .cell')
    # Both in one tick, so that the second cannot wait for the reply to the first.
    dashboard.do(lambda: cells.evaluate_all("cells => [3, 1].forEach(at => cells[at].click())"))
    assert dashboard.link["a"] == "1 * 0; 0 1 0; * * 1"

    cells.nth(1).focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("-0.25")
    dashboard.do(lambda: page.keyboard.press("Enter"))
    assert dashboard.link["a"] == "1 * 0; -0.25 1 0; * * 1"
    expect(dashboard.button("Pattern of A, inflation, output: -0.25")).to_be_focused()
    assert not dashboard.accessibility_violations()

    dashboard.do(lambda: page.keyboard.press("Space"))
    expect(page.locator('[data-field="a"] .field-error')).to_contain_text("order condition")
    dashboard.button("Number for the marked cell of Pattern of A").click()
    page.keyboard.type("2")
    dashboard.do(lambda: page.keyboard.press("Enter"))
    expect(dashboard.box("Pattern of A")).to_have_value("1 * 0; 2 1 0; * * 1")
    dashboard.click("Reset Pattern of A")
    assert "a" not in dashboard.link
    expect(cells.nth(3)).to_have_attribute("data-cell", "*")
