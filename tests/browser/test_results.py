from tests.browser.driver import PHONE


def test_a_shock_is_changed_where_it_is_chosen_and_every_view_follows(dashboard):
    dashboard.open("data?v=2&source=monetary&draws=100").click("Name, flip, scale")
    dashboard.type("Name", "policy").choose("Size", "Moves interest rate").type("by", "0.25")
    dashboard.do(
        dashboard.page.get_by_text("Flip", exact=True).locator("..").locator("label").click
    )
    assert "the policy shock that moves interest rate by −0.25" in dashboard.text(".card h2")
    assert dashboard.accessibility_violations() == []
    assert "without the policy shock" in dashboard.click("History").text(".card h2")

    dashboard.click("Responses").choose("Shock", "All shocks")
    assert len(dashboard.traces) == 2 * 9
    assert "policy shock" in dashboard.page.locator(".plot").first.text_content()
    dashboard.page.set_viewport_size(PHONE)
    assert not dashboard.reload().overflows()
