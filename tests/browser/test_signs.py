"""The grid of sign restrictions."""

from playwright.sync_api import expect


def test_quick_clicks_and_keys_all_count(dashboard):
    dashboard.open("?economy=nk-three-shock&true_shock=monetary&estimators=sign&draws=20")
    page = dashboard.page
    # Both in one tick, so that the second cannot wait for the reply to the first.
    clicks = "names => names.forEach(n => document.querySelector(`[aria-label='${n}']`).click())"
    both = ["monetary lowers output", "monetary does not move inflation"]
    dashboard.do(lambda: page.evaluate(clicks, both))
    assert dashboard.link["restrictions"] == "monetary: inflation = 0; monetary: interest_rate > 0"
    dashboard.button("monetary does not move inflation").focus()
    page.keyboard.press("ArrowLeft")
    dashboard.do(lambda: page.keyboard.press("Space"))
    lines = "monetary: inflation < 0\nmonetary: interest_rate > 0"
    expect(page.locator("textarea[aria-label='Restrictions']")).to_have_value(lines)
    expect(dashboard.button("monetary lowers inflation")).to_be_focused()
    dashboard.type("Restrictions", "monetary:output<0 at 0..2")
    assert dashboard.link["restrictions"] == "monetary: output < 0 at 0..2"
    expect(dashboard.button("monetary lowers output")).to_have_attribute("aria-pressed", "true")
    expect(dashboard.button("monetary lowers inflation")).to_have_attribute("aria-pressed", "false")
    assert not dashboard.accessibility_violations()
