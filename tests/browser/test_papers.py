"""The Papers page as a visitor uses it."""

from playwright.sync_api import expect

from tests.browser.driver import PHONE


def test_an_experiment_is_filtered_and_opened_in_the_lab(dashboard):
    dashboard.open("papers")
    assert "furthest from the truth" in dashboard.text(".sentence")
    card = dashboard.page.locator(".card").first.bounding_box()
    assert card["y"] + card["height"] <= dashboard.page.viewport_size["height"]

    dashboard.choose("Experiment", "Three shocks")
    differing = dashboard.page.locator("td.explained").count()
    assert differing > 0
    dashboard.click("What differs")
    expect(dashboard.page.locator("td.agrees")).to_have_count(0)
    expect(dashboard.page.locator("td.explained")).to_have_count(differing)

    dashboard.page.get_by_role("link", name="Open in the Lab").click()
    dashboard.page.wait_for_url("**/svar/?*")
    assert dashboard.wait().link["economy"] == "rbc-feve-guay-3"
    assert dashboard.link["mean_hours"].startswith("0.1225")
    assert dashboard.traces
    assert "this link" not in dashboard.text(".notice").lower()


def test_a_whole_paper_is_cancelled_or_downloaded_on_a_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE, color_scheme="dark")
    phone.page.goto(server + "papers?view=paper&paper=mertens")
    expect(phone.page.locator(".sentence")).to_contain_text("1 of 5", timeout=30_000)
    phone.button("Cancel").click()
    expect(phone.button("Continue")).to_be_visible()
    assert "Not run yet" in phone.text(".overview")

    phone.choose("Paper", "Fève and Guay (2006)")
    assert phone.download("Download comparison.csv").startswith(
        "\ufeffpaper,item,published,computed".encode()
    )
    assert phone.accessibility_violations() == []
    assert not phone.overflows()

    assert phone.click("Three shocks").link == {"v": "2", "experiment": "feve-guay-three-shocks"}
    assert phone.traces
    assert not phone.overflows()
