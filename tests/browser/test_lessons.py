"""The course from its first step to its last."""

from playwright.sync_api import expect

from svar_lab.views.learn import COURSE
from tests.browser.driver import LAPTOP, PHONE


def test_a_lecturer_walks_every_lesson_with_one_key(dashboard):
    page = dashboard.open("learn?present=1").page
    for lesson in COURSE:
        for step in lesson.steps:
            expect(page.locator(f".lesson.{step} h2")).to_have_text(lesson.title)
            assert dashboard.traces
            assert dashboard.text("#messages") == ""
            if step == "explain":
                expect(page.locator(".lesson mjx-container[display] svg").first).to_be_visible()
                assert page.locator("[data-mjx-error]").count() == 0
                assert "$" not in dashboard.text(".lesson")
            box = page.locator(".lesson").bounding_box()
            assert box["y"] + box["height"] <= LAPTOP["height"], (lesson.name, step)
            dashboard.do(lambda: page.keyboard.press("ArrowRight"))
    assert dashboard.link == {"v": "2", "view": "glossary", "present": "1"}
    back = dashboard.do(lambda: page.keyboard.press("ArrowLeft"))
    assert back.link[COURSE[-1].key("step")] == "find"
    assert dashboard.accessibility_violations() == []


def test_a_student_is_told_when_the_slider_has_found_the_answer(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE).open("learn")
    assert phone.accessibility_violations() == []
    verdict = phone.click("4 D(1)").click("Find").page.locator("#found")
    phone.type("Lag length", "18")
    expect(verdict).to_contain_text("Not there yet")
    for _ in range(2):
        phone.do(lambda: phone.slider("Lag length").press("ArrowLeft"))
    expect(verdict).to_contain_text("Found. About 16.")
    phone.reload()
    expect(verdict).to_contain_text("Found.")
    assert not phone.overflows()
