"""What a visitor sees of the password, a busy server, a compilation and the work budget."""

import tomllib

from playwright.sync_api import expect

from tests.browser.test_model import choose_files
from tests.lab.views.test_data import csv_of


def test_the_password_leads_to_the_link_and_a_refused_study_downloads(start_server, open_dashboard):
    dashboard = open_dashboard(start_server(password="open", url_prefix="/in/"))
    page = dashboard.page
    page.goto(dashboard.address + "?v=1&draws=50000000")
    for guess in ("shut", "open"):
        page.get_by_label("password").fill(guess)
        page.get_by_role("button", name="Open").click()
        if guess == "shut":
            expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    dashboard.wait()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download study.toml").click()
    assert download.value.suggested_filename == "study.toml"
    assert tomllib.loads(download.value.path().read_text())["settings"]["draws"] == 50_000_000
    dashboard.problems[:] = [one for one in dashboard.problems if "401" not in one]


def test_the_page_explains_a_wait_and_asks_again_when_the_server_is_busy(dashboard):
    page, held = dashboard.page, []
    page.route("**/healthz", lambda route: route.fulfill(json={"compiling": True}))
    page.route("**/_svar/answer", lambda route: held.append(route), times=1)
    page.goto(dashboard.address)
    expect(page.locator("#status")).to_contain_text("Compiling", timeout=30_000)
    held[0].fulfill(status=503, headers={"Retry-After": "2"}, json={"error": "Busy."})
    expect(page.locator("#status")).to_contain_text("The server is busy")
    dashboard.wait()
    assert dashboard.traces
    dashboard.problems[:] = [one for one in dashboard.problems if "503" not in one]


def test_a_rough_chart_is_shown_while_the_page_asks_for_the_rest(dashboard):
    page, asked, refusing = dashboard.page, [], [True]

    def swamped(route):
        asked.append(route.request.post_data_json["wants"])
        if len(asked) == 1:
            route.fulfill(json=route.fetch().json() | {"rough": True, "progress": 0.25})
        elif refusing:
            route.fulfill(status=204)
        else:
            route.continue_()

    page.route("**/_svar/answer", swamped)
    with page.expect_response(lambda response: response.status == 204):
        page.goto(dashboard.address + "?v=2&draws=250")
    expect(page.locator("#status")).to_contain_text("first samples")
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    refusing.clear()
    dashboard.wait()
    assert (asked[0], set(asked[1:])) == ("anything", {"rest"})
    assert len(asked) > 2


def test_the_old_chart_fades_while_its_reply_is_late(dashboard):
    page, held = dashboard.open("?view=responses").page, []
    page.route("**/_svar/answer", lambda route: held.append(route), times=1)
    dashboard.button("Error").click()
    page.wait_for_function("() => getComputedStyle(document.querySelector('.canvas')).opacity < 1")
    dashboard.do(held[0].continue_)
    expect(page.locator(".canvas")).to_have_css("opacity", "1")


def test_an_upload_is_sent_again_when_the_server_is_busy(dashboard):
    page = dashboard.open("data").page
    busy = {"status": 503, "headers": {"Retry-After": "1"}, "json": {"error": "Busy."}}
    page.route("**/_svar/upload/**", lambda route: route.fulfill(**busy), times=1)
    choose_files(dashboard, {"mine.csv": csv_of(["x"])})
    expect(page.locator(".upload-message").first).to_contain_text("waiting for its turn")
    expect(page.locator(".data-file")).to_contain_text("mine.csv", timeout=30_000)
    dashboard.problems[:] = [one for one in dashboard.problems if "503" not in one]
