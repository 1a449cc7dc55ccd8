from tests.browser.driver import PHONE

LINK = "data?v=2&source=ecb&view=identification&e.order=6&e.6.method=cholesky&horizon=4"
KEY = "e.6.ordering"


def grip(dashboard, name):
    return dashboard.page.locator(f'[data-field="{KEY}"] [aria-label^="Move {name},"]')


def middle(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def test_rows_move_by_mouse_keys_and_finger(open_dashboard, server):
    dashboard = open_dashboard(server, viewport=PHONE, has_touch=True).open(LINK)
    page = dashboard.page
    dashboard.do(lambda: grip(dashboard, "productivity").drag_to(grip(dashboard, "inflation")))
    assert dashboard.link[KEY] == "2,3,4,5,1,6"
    assert "does not move hours" in dashboard.text(".sentence")

    grip(dashboard, "interest rate").focus()
    for _ in range(2):  # The second press shows that the focus has followed the row.
        dashboard.do(lambda: page.keyboard.press("ArrowUp"))
    assert dashboard.link[KEY] == "2,3,4,6,5,1"

    start, end = middle(grip(dashboard, "inflation")), middle(grip(dashboard, "productivity"))
    start["y"] = middle(grip(dashboard, "inflation"))["y"]
    screen = page.context.new_cdp_session(page)

    def swipe():
        for kind, points in [("Start", [start]), ("Move", [end]), ("End", [])]:
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    assert dashboard.do(swipe).link[KEY] == "2,3,4,6,1,5"
    shown = page.locator(f'[data-field="{KEY}"] li')
    assert shown.all_inner_texts()[-2:] == ["productivity", "inflation"]
    assert dashboard.accessibility_violations() == []
