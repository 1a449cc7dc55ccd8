"""Teaching with the dashboard: Back, pinned links, projectors, phones and pages saved to a file."""

from io import BytesIO

import pandas as pd
import pytest
from playwright.sync_api import expect

import svar_core as sv
from svar_core.figures import Figure, Line, Panel
from svar_core.options import Integer, Slider
from svar_lab import kit
from tests.browser.driver import PHONE

QUICK = "v=1&view=responses&draws=30&estimators=long-run"


def curves(dashboard, name):
    return [trace["y"] for trace in dashboard.traces if trace["name"] == name]


def drag(dashboard, label, pixels=90):
    slider, mouse = dashboard.slider(label), dashboard.page.mouse
    slider.hover()
    box = slider.bounding_box()
    mouse.down()
    for part in (1, 2, 3):
        x = box["x"] + box["width"] / 2 + pixels * part / 3
        dashboard.do(lambda x=x: mouse.move(x, box["y"] + box["height"] / 2))
    mouse.up()
    return dashboard


def test_back_undoes_a_whole_drag_or_film_and_forward_redoes_it(dashboard):
    page = dashboard.open(f"?{QUICK}&lags=21").page
    page.evaluate("window.sameDocument = true")
    start, at_first = dashboard.link, curves(dashboard, "Median")
    dragged = drag(dashboard, "Variance ratio").link
    dashboard.button("Play Lag length").click()
    page.wait_for_url(lambda address: "lags=24" in address)
    expect(dashboard.button("Play Lag length")).to_have_attribute("aria-pressed", "false")
    assert dashboard.wait().type("Lag length", "nonsense").status == "failed"

    assert dashboard.do(page.go_back).link == dragged | {"lags": "24"}
    assert dashboard.status == "ready"
    assert dashboard.do(page.go_back).link == dragged != start
    assert dashboard.do(page.go_back).link == start
    assert curves(dashboard, "Median") == at_first
    expect(dashboard.box("Variance ratio")).to_have_value("0.3453")
    assert dashboard.do(page.go_forward).link == dragged
    expect(dashboard.box("Variance ratio")).to_have_value(dragged["variance_ratio"])
    assert page.evaluate("sameDocument")


def test_a_link_carries_the_pinned_settings_and_back_unpins(dashboard, open_dashboard, server):
    dashboard.open(f"?{QUICK}&lags=2").click("Error").click("Response").button("Pin").click()
    ghosts = curves(dashboard.type("Lag length", "12"), "Pinned")
    assert "lags=2" in dashboard.link["pin"]

    other = open_dashboard(server).open(dashboard.page.url.removeprefix(server))
    expect(other.page.locator("#pin-note")).to_contain_text("pinned at Lag length 2 (now 12).")
    expect(other.page.locator(".legendtext", has_text="Pinned")).to_have_count(1)
    assert curves(other, "Pinned") == ghosts != []
    assert other.text("#messages") == ""
    other.open(f"?{QUICK}&pin=lags%3D500")
    expect(other.page.locator("#pin-note")).to_contain_text("cannot be drawn")

    dashboard.do(dashboard.page.go_back).do(dashboard.page.go_back)
    assert "pin" not in dashboard.link
    assert curves(dashboard, "Pinned") == []


def save_offline(dashboard, path, slider=None):
    dashboard.button("Save for offline").click()
    choice = dashboard.page.get_by_role("dialog").get_by_role("combobox")
    expect(dashboard.button("Save")).to_be_enabled()
    if slider:
        choice.select_option(label=slider)
    assert dashboard.accessibility_violations() == []
    path.write_bytes(dashboard.download("Save"))
    dashboard.button("Close").click()


def test_a_saved_page_shows_the_servers_numbers_on_fixed_axes(dashboard, open_dashboard, tmp_path):
    dashboard.open(f"?{QUICK}").do(lambda: dashboard.slider("Lag length").press("ArrowRight"))
    save_offline(dashboard, tmp_path / "saved.html")
    address = (tmp_path / "saved.html").as_uri()
    saved = open_dashboard(address, viewport=PHONE, offline=True, color_scheme="dark")
    saved.page.goto(address)
    expect(saved.page.locator("output")).to_have_text("5")

    ranges = set()
    for lags in (1, 11, 24):
        saved.slider("Lag length").fill(str(lags - 1))
        saved.page.wait_for_function("() => svarLab.plots.allDrawn()")
        table = pd.read_csv(BytesIO(dashboard.type("Lag length", str(lags)).download("CSV")))
        assert curves(saved, "Median") == [pytest.approx(list(table["median"]), rel=1e-4)]
        assert saved.text(".sentence") == dashboard.text(".sentence")
        plot = saved.page.locator(".js-plotly-plot")
        low, high = plot.evaluate("plot => plot.layout.yaxis.range")
        assert low < table["lower_95"].min() < table["upper_95"].max() < high
        ranges.add((low, high))
    assert len(ranges) == 1
    expect(saved.slider("Lag length")).to_be_in_viewport(ratio=1)
    expect(saved.page.locator(".canvas")).to_be_in_viewport(ratio=1)
    assert not saved.overflows()
    assert saved.accessibility_violations() == []
    words = saved.page.locator(".annotation-text").first
    expect(words).to_have_css("fill", "rgb(233, 236, 243)")
    saved.button("Switch theme").click()
    expect(words).to_have_css("fill", "rgb(27, 34, 48)")


MARKUP = "</script><!--<script><img src=x onerror=alert(1)><b>Größe</b>"


def marked_up(visit, _):
    described = {"explanation": "", "default": 2, "minimum": 1, "maximum": 5}
    visit.panel.ask(Integer(name="other", label="Other", slider=Slider(1, 5, 1), **described))
    size = visit.panel.ask(Integer(name="size", label=MARKUP, slider=Slider(1, 5, 1), **described))
    if size == 4:
        raise sv.ModelError("It has no solution.")
    figure = Figure([Panel(MARKUP, [Line([0, 1], [0.0, 10.0**size], MARKUP)])], MARKUP, MARKUP)
    words = {"title": MARKUP, "sentence": f"{MARKUP} {size}"}
    return [kit.Chart(name="marked", figure=figure, table=pd.DataFrame(), **words)]


def test_a_saved_page_keeps_text_as_text_and_skips_what_fails(
    start_server, open_dashboard, tmp_path
):
    views = [kit.View("only", "Only", marked_up)]
    page = kit.Page(path="", name="A", question=MARKUP, order=1, controls=bool, views=views)
    save_offline(open_dashboard(start_server([page])).open(), tmp_path / "saved.html", MARKUP)
    address = (tmp_path / "saved.html").as_uri()
    saved = open_dashboard(address, offline=True)
    saved.page.goto(address)
    plot, ranges = saved.page.locator(".js-plotly-plot"), []
    for index, size in enumerate([1, 2, 3, 5]):
        saved.slider(MARKUP).fill(str(index))
        saved.page.wait_for_function("() => svarLab.plots.allDrawn()")
        assert saved.text(".sentence") == f"{MARKUP} {size}"
        ranges.append(plot.evaluate("plot => plot.layout.yaxis.range"))
    assert ranges == [ranges[0]] * 4
    assert ranges[0][1] >= 10**5
    assert saved.text("h1") == saved.text("h2") == MARKUP
    expect(saved.page.locator(".legendtext")).to_have_text(MARKUP)
    assert saved.page.locator("img, b").count() == 0


def go_to(dashboard, name):
    with dashboard.page.expect_navigation():
        dashboard.page.locator("nav").get_by_role("link", name=name, exact=True).click()
    return dashboard.wait()


def test_changes_follow_the_header_but_never_alter_a_pasted_link(dashboard):
    dashboard.open(f"?{QUICK}&present=1").type("Lag length", "6")
    go_to(dashboard, "Learn")
    expected = {"draws": "30", "estimators": "long-run", "lags": "6", "present": "1"}
    assert go_to(dashboard, "Compare").link.items() > expected.items()
    dashboard.type("Variance ratio", "1").reload()
    assert go_to(dashboard, "Lab").link.items() > (expected | {"variance_ratio": "1"}).items()
    assert dashboard.text("#messages") == ""

    assert dashboard.open("compare?v=1&draws=20").link.keys() == {"v", "draws"}
    assert dashboard.box("Lag length").input_value() == "4"


SCROLLING = """() => [...document.querySelectorAll("html, #results, #panel, nav, .scroller")]
  .filter((one) => one.scrollHeight - one.clientHeight > 1 || one.scrollWidth - one.clientWidth > 1)
  .map((one) => one.id || one.className || one.tagName)"""


@pytest.mark.parametrize(
    "path",
    [
        "?v=2&draws=30&",
        "compare?v=2&draws=30&",
        "bands?v=2&draws=20&bootstrap_draws=50&",
        "learn?v=2&view=bias&bias.step=explain&",
    ],
)
def test_presenting_fits_every_projector_in_large_type(dashboard, path):
    page = dashboard.open(f"{path}present=1").page
    for width, height in [(1024, 768), (1280, 720), (1920, 1080)]:
        page.set_viewport_size({"width": width, "height": height})
        dashboard.do(lambda: page.evaluate("svarLab.session.refresh()"))
        assert page.evaluate(SCROLLING) == [], width
        for slider in page.get_by_role("slider").all():
            expect(slider).to_be_in_viewport(ratio=1)
        for words in (".sentence", ".xtick text"):
            size = page.locator(words).first.evaluate("one => getComputedStyle(one).fontSize")
            assert float(size.removesuffix("px")) >= height / 50, (width, words)


@pytest.mark.parametrize(
    ("path", "label", "pixels"),
    [
        ("?v=2&draws=30&estimators=cev-nw", "Bandwidth", -60),
        ("compare?v=2&draws=30", "Horizon", 60),
        ("model?v=2&view=verdict", "Persistence of the labour tax", -60),
    ],
)
def test_a_phone_shows_a_slider_with_its_chart(open_dashboard, server, path, label, pixels):
    phone = open_dashboard(server, viewport=PHONE).open(path)
    drag(phone, label, pixels)
    expect(phone.slider(label)).to_be_in_viewport(ratio=1)
    chart, sheet = (
        phone.page.locator(one).first.bounding_box() for one in (".canvas", "#settings")
    )
    assert -1 <= chart["y"] < chart["y"] + chart["height"] <= sheet["y"] + 1
