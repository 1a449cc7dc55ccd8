"""What every page owes a visitor who has touched nothing."""

from svar_lab.hosting.application import load_pages
from tests.browser.driver import LAPTOP, PHONE


def test_every_page_opens_accessibly_and_can_be_reached_on_a_phone(dashboard):
    paths = [page.path for page in load_pages()]
    found = {path: dashboard.open(path).accessibility_violations() for path in paths}
    assert found == {path: [] for path in paths}

    dashboard.page.set_viewport_size(PHONE)
    links = [link.bounding_box() for link in dashboard.page.locator("nav a").all()]
    assert len(links) == len(paths) == 7
    assert max(box["x"] + box["width"] for box in links) <= PHONE["width"]


def test_two_cards_or_two_rows_of_panels_fit_a_small_projector(dashboard):
    for path in (
        "compare?present=1",
        "model?v=2&present=1",
        "model?present=1",
        "?view=residuals&draws=20&present=1",
    ):
        box = dashboard.open(path).page.locator(".card").last.bounding_box()
        assert box["y"] + box["height"] <= LAPTOP["height"], path
