"""What every page gets from the kit, seen in a browser."""

import time

import pytest
from playwright.sync_api import expect

from tests.lab import toy_page


@pytest.fixture(scope="module")
def toy_server(start_server):
    return start_server([toy_page.page], slice_seconds=0.1)


@pytest.fixture
def toy(open_dashboard, toy_server):
    return open_dashboard(toy_server)


def test_a_dragged_slider_has_one_request_in_flight_and_the_last_position_wins(toy):
    toy.open("toy")
    toy.page.evaluate("""() => {
        const send = fetch;
        window.flight = {now: 0, most: 0, total: 0};
        window.fetch = async (...request) => {
            if (!request[0].endsWith("/answer")) return send(...request);
            flight.most = Math.max(flight.most, ++flight.now);
            flight.total++;
            await new Promise(resume => setTimeout(resume, 150));
            return send(...request).finally(() => flight.now--);
        };
    }""")
    thumb = toy.slider("Count").bounding_box()
    toy.page.mouse.move(thumb["x"] + 9, thumb["y"] + 9)
    toy.page.mouse.down()
    toy.page.mouse.move(thumb["x"] + 400, thumb["y"] + 9, steps=25)
    toy.page.mouse.up()
    expect(toy.page.locator(".sentence")).to_have_text("Sum 328350.")
    toy.wait()
    flight = toy.page.evaluate("flight")
    assert flight["most"] == 1
    assert flight["total"] > 1
    assert toy.box("Count").input_value() == "100"
    assert toy.link == {"v": "2", "count": "100"}


def test_a_long_job_fills_in_stops_when_cancelled_and_continues(toy):
    toy.open("toy?count=99")
    toy_page.COMPUTED.clear()
    toy.page.get_by_role("switch", name="Slow").click(force=True)
    toy.button("Cancel").click()
    expect(toy.button("Continue")).to_be_visible()
    time.sleep(0.5)
    stopped_at = len(toy_page.COMPUTED)
    time.sleep(0.3)
    assert 0 < len(toy_page.COMPUTED) == stopped_at < 99
    assert len(toy.traces[0]["y"]) == stopped_at
    toy.click("Continue")
    assert sorted(toy_page.COMPUTED) == list(range(99))


def test_a_lost_connection_keeps_the_chart_and_can_be_retried(toy):
    toy.open("toy")
    toy.page.context.set_offline(True)
    toy.slider("Count").press("ArrowRight")
    expect(toy.page.locator("#status")).to_contain_text("cannot be reached")
    assert toy.text(".sentence") == "Sum 14."
    toy.page.context.set_offline(False)
    assert toy.click("Continue").text(".sentence") == "Sum 30."
    assert all("ERR_INTERNET_DISCONNECTED" in problem for problem in toy.problems)
    toy.problems.clear()


def test_tables_sort_and_private_state_survives_a_reload_outside_the_link(toy):
    toy.open("toy")
    assert toy_page.HOSTILE in toy.text(".card h2")
    assert toy_page.HOSTILE in toy.page.locator(".legendtext").text_content()
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"1"}
    toy.do(lambda: toy.page.locator("input[type=file]").set_input_files(file))
    toy.choose("Column", toy_page.HOSTILE).click("List")
    toy.do(toy.page.locator(".sorter").first.click).do(toy.page.locator(".sorter").first.click)
    assert toy.link == {"v": "2", "view": "list", "count": "5"}

    toy.reload()
    assert toy.text(".sentence") == "Uploaded mine.csv."
    assert toy.text("td:first-child") == "16 9 4 1 0"
    assert toy.page.locator('input[aria-label="Column"]').input_value() == toy_page.HOSTILE
    assert toy.download("Everything") == b"all"
    expect(toy.page.locator("mjx-container")).to_be_visible()
