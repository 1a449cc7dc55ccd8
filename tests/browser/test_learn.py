"""The lessons and the classroom's tools, as a student and a lecturer use them."""

from itertools import groupby

from playwright.sync_api import expect

from tests.browser.driver import PHONE

QUICK_LAB = "?draws=20&estimators=long-run"


def press(dashboard, key):
    return dashboard.do(lambda: dashboard.page.keyboard.press(key))


def formulas_are_drawn(dashboard):
    expect(dashboard.page.locator(".lesson mjx-container[display] svg").first).to_be_visible()
    assert dashboard.page.locator("[data-mjx-error]").count() == 0
    assert "$" not in dashboard.text(".lesson")


def truth_of(dashboard):
    return next(trace for trace in dashboard.traces if trace["name"] == "Truth")


def test_a_student_predicts_tries_and_is_answered_on_a_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE, color_scheme="dark").open("learn?view=bias")
    assert phone.page.get_by_role("slider").count() == 0
    assert phone.accessibility_violations() == []
    before = phone.text(".sentence")
    phone.click("A. It closes in on the truth").click("Do it for me")
    assert phone.box("Sample size").input_value() == "2000"
    assert not phone.text(".sentence").startswith(before)

    phone.click("Check and explain").reload()
    assert phone.text(".verdict").startswith("Not quite.")
    formulas_are_drawn(phone)
    assert not phone.overflows()
    assert phone.accessibility_violations() == []
    phone.page.get_by_role("link", name="Open in the Lab").click()
    phone.page.wait_for_url(lambda address: "learn" not in address)
    assert phone.wait().link["sample_size"] == "2000"


def test_a_controls_explanation_leads_to_its_term_by_keyboard(dashboard):
    dashboard.open(QUICK_LAB).button("About Variance ratio").focus()
    dashboard.page.keyboard.press("Tab")
    dashboard.page.keyboard.press("Enter")
    expect(dashboard.page.locator(".sought dt")).to_have_text("Variance ratio")
    expect(dashboard.page.locator(".sought")).to_be_in_viewport()
    assert dashboard.accessibility_violations() == []


def test_presenting_thickens_lines_and_turns_views_but_leaves_sliders_their_keys(dashboard):
    thin = truth_of(dashboard.open(QUICK_LAB))["line"]["width"]
    assert dashboard.click("Present").link["present"] == "1"
    assert truth_of(dashboard)["line"]["width"] > 1.5 * thin
    expect(dashboard.page.get_by_role("link", name="Learn")).to_have_js_property(
        "search", "?present=1"
    )
    assert press(dashboard, "ArrowRight").link["view"] == "residuals"
    dashboard.slider("Lag length").focus()
    assert press(dashboard, "ArrowRight").link.items() >= {"view": "residuals", "lags": "5"}.items()
    assert press(dashboard, "PageUp").link["view"] == "responses"
    assert "present" not in press(dashboard, "Escape").link
    assert truth_of(dashboard)["line"]["width"] == thin


def test_a_pin_keeps_the_old_curves_and_names_what_has_changed(dashboard):
    def curves(name):
        return [trace["y"] for trace in dashboard.traces if trace["name"] == name]

    dashboard.open(QUICK_LAB)
    (before,) = curves("Median")
    dashboard.button("Pin").click()
    dashboard.type("Lag length", "12")
    assert before in curves("Pinned")
    assert curves("Median") != [before]
    assert "Lag length 4 (now 12)" in dashboard.text("#pin-note")
    assert "Pinned" in dashboard.download("SVG").decode()

    dashboard.click("Productivity")
    assert curves("Pinned") == []
    assert "another chart: Response of hours" in dashboard.text("#pin-note")
    dashboard.click("Hours").button("Pin").click()
    expect(dashboard.page.locator(".legendtext", has_text="Pinned")).to_have_count(0)
    assert dashboard.text("#pin-note") == ""


def test_play_shows_every_frame_in_turn_and_can_be_stopped(dashboard):
    dashboard.open(f"{QUICK_LAB}&lags=20")
    events = []
    dashboard.page.on(
        "request", lambda one: one.post_data and events.append(one.post_data_json["state"]["lags"])
    )
    dashboard.page.on("response", lambda one: one.request.post_data and events.append("reply"))
    dashboard.page.evaluate("""() => {
        window.shown = [];
        const note = () => shown.push(new URLSearchParams(location.search).get("lags"));
        document.addEventListener("svar-lab:settled", note);
    }""")
    play = dashboard.button("Play Lag length")
    play.click()
    expect(dashboard.box("Lag length")).to_have_value("24", timeout=20_000)
    expect(play).to_have_attribute("aria-pressed", "false")
    assert set(events[1::2]) == {"reply"}
    assert set(events[::2]) == {"21", "22", "23", "24"}
    assert [one for one, _ in groupby(dashboard.page.evaluate("shown"))] == ["21", "22", "23", "24"]

    # Both clicks happen inside the page, or a slow machine could finish the film between them.
    play.evaluate("""button => new Promise(done => {
        shown.length = 0;
        document.addEventListener("svar-lab:settled", () => done(button.click()), {once: true});
        button.click();
    })""")
    dashboard.page.wait_for_timeout(600)
    assert set(dashboard.page.evaluate("shown")) == {"1"}
    expect(play).to_have_attribute("aria-pressed", "false")
