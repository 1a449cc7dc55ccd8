"""Positions sent ahead, dragging and Play, on a page whose sentence tells all that it was asked."""

from itertools import groupby

import pandas as pd
import pytest
from playwright.sync_api import expect

from svar_core.errors import OptionError
from svar_core.figures import Band, Bars, Figure, Line, Look, Panel
from svar_core.options import Flag, Number, Slider
from svar_lab import kit

SLOPE = Number(name="slope", label="Slope", explanation="", default=1.0, slider=Slider(0, 2, 0.1))
DOUBLE = Flag(name="double", label="Double", explanation="", default=False)
CAPPED = Flag(name="capped", label="Capped", explanation="", default=False)

AXES = """() => Object.values(document.querySelector('.js-plotly-plot')._fullLayout._plots)
    .map(({xaxis, yaxis}) => [yaxis.range, xaxis.range, xaxis._offset])"""
PICTURE = """() => [...document.querySelectorAll('.cartesianlayer :is(path, text)')].map(one =>
    ['d', 'transform', 'style'].map(name => one.getAttribute(name)) + one.textContent)"""
RECORD = f"""() => {{
    window.film = [];
    document.addEventListener('svar-lab:settled', () => film.push({{
        sentence: document.querySelector('.sentence').textContent,
        heights: document.querySelector('.js-plotly-plot').data.map(trace => [...trace.y]),
        axes: ({AXES})(),
        status: document.documentElement.dataset.status,
    }}));
}}"""


def controls(visit):
    slope, double, capped = map(visit.panel.ask, (SLOPE, DOUBLE, CAPPED))
    if capped and slope > 1.35:
        raise OptionError("Too steep.", "slope")
    return slope * (1 + double)


def cards(visit, slope):
    x, look = [0, 1, 2], Look("#0072b2")
    peak = 1000 / (1 + 100 * (slope - 1.3) ** 2)  # Highest between the ends of a film.
    band = Band(x, [0, 0, 0], [1, 2, 3 * slope], "Band", look, 0.2, shade=0.2)
    panels = [
        Panel("Shared scale", [Line(x, [0, slope, 2 * slope], "Line", look), band], "y"),
        Panel("Plotly's scale", [Bars(x, [1, peak, -slope], "Bars", "#0072b2")]),
    ]
    sentence = f"Slope {slope:g} of {visit.private.get('file', 'nothing')}."
    figure, table = Figure(panels, "x", "y"), pd.DataFrame({"slope": [slope]})
    return [kit.Chart(name="line", title="Line", sentence=sentence, figure=figure, table=table)]


@pytest.fixture(scope="module")
def address(start_server):
    views = [kit.View("line", "Line", cards)]
    page = kit.Page(path="", name="Line", question="?", order=1, controls=controls, views=views)
    return start_server([page], slice_seconds=30)


@pytest.fixture
def tab(open_dashboard, address):
    """`asked` has the slopes of its requests, by route."""
    dashboard = open_dashboard(address).open()
    dashboard.asked = {"answer": [], "ahead": []}

    def note(request):
        if (route := request.url.rpartition("/")[2]) in dashboard.asked:
            dashboard.asked[route].append(request.post_data_json["state"].get("slope"))

    dashboard.page.on("request", note)
    return dashboard


def wait_for_neighbours(tab, *slopes):
    tab.slider("Slope").blur()  # After a refusal, only the user's next act wakes it.
    tab.slider("Slope").focus()
    tab.page.wait_for_function(
        "all => all.every(slope => svarLab.kept.has(svarLab.session.questionAfter({slope})))",
        arg=slopes,
    )


def step(tab, key="ArrowRight"):
    """Before anything more can be sent ahead."""
    tab.page.evaluate("""() => {
        window.send = fetch;
        window.fetch = (...given) =>
            given[0].endsWith("/ahead") ? Promise.reject(new TypeError()) : send(...given);
    }""")
    tab.do(lambda: tab.slider("Slope").press(key))
    tab.page.evaluate("() => { window.fetch = send; }")
    return tab.text(".sentence")


def test_neighbours_come_ahead_in_the_direction_of_travel_and_a_step_asks_nothing(tab):
    wait_for_neighbours(tab, "0.8")
    assert tab.asked == {"answer": [], "ahead": ["1.1", "1.2", "0.9", "1.3", "1.4", "0.8"]}
    assert tab.text(".sentence") == "Slope 1 of nothing."

    tab.do(lambda: tab.slider("Slope").press("ArrowLeft"))
    wait_for_neighbours(tab, "0.5")
    assert tab.asked["ahead"][6:] == ["0.7", "1", "0.6", "0.5"]
    assert tab.asked["answer"] == []
    assert tab.text(".sentence") == "Slope 0.9 of nothing."
    assert (tab.link["slope"], tab.box("Slope").input_value()) == ("0.9", "0.9")
    assert tab.download("CSV").split()[-1] == b"0.9"
    # The box was written behind Dash's back, so its old value must still count as a change.
    assert tab.type("Slope", "1").text(".sentence") == "Slope 1 of nothing."


def test_a_reply_kept_for_one_state_is_not_shown_for_another(tab):
    page = tab.page

    def switch():
        page.get_by_role("switch", name="Double").click(force=True)

    def upload():
        page.evaluate("dash_clientside.set_props('private', {data: {file: 'mine'}})")

    def narrow():
        page.set_viewport_size({"width": 500, "height": 768})

    for change, slope, sentence in [
        (switch, "1.1", "Slope 2.2 of nothing."),
        (upload, "1.2", "Slope 2.4 of mine."),
        (narrow, "1.3", "Slope 2.6 of mine."),
    ]:
        wait_for_neighbours(tab, slope)
        page.evaluate("document.activeElement.blur()")
        tab.do(change)
        assert step(tab) == sentence
        assert tab.asked["answer"][-1] == slope


def test_a_kept_reply_is_drawn_as_a_fresh_page_would_be_in_the_present_theme(tab):
    wait_for_neighbours(tab, "1.1")
    tab.button("Switch theme").click()
    assert step(tab) == "Slope 1.1 of nothing."
    assert tab.asked["answer"] == []
    assert tab.page.evaluate(PICTURE) == tab.reload().page.evaluate(PICTURE)


def test_a_step_does_not_wait_for_work_ahead_nor_is_a_refusal_repeated(tab):
    held = []
    tab.page.route("**/_svar/ahead", lambda route: held.append(route))
    with tab.page.expect_request("**/_svar/ahead"):
        tab.slider("Slope").focus()
    tab.do(lambda: tab.slider("Slope").press("ArrowRight"))
    assert tab.text(".sentence") == "Slope 1.1 of nothing."
    tab.page.wait_for_timeout(200)
    with tab.page.expect_request("**/_svar/ahead"):
        held[0].fulfill(status=204)
    tab.page.wait_for_timeout(100)
    held[1].fulfill(status=204)
    tab.page.wait_for_timeout(300)
    assert tab.asked == {"answer": ["1.1"], "ahead": ["1.1", "1.2"]}


def test_a_box_selected_right_after_a_step_is_typed_over(tab):
    box = tab.box("Slope").element_handle()
    select = "box => { svarLab.regions.update({key: 'slope', widget: 'text'}, {value: '1.1'}); "
    box.evaluate(select + "box.select(); box.focus(); }")
    tab.page.wait_for_timeout(200)
    tab.page.keyboard.type("0.5")
    assert box.input_value() == "0.5"


def test_changes_that_come_faster_than_frames_are_drawn_once(tab):
    wait_for_neighbours(tab, "1.4")
    tab.page.evaluate(RECORD)
    burst = "['1.1', '1.2', '1.3', '1.4'].forEach(slope => svarLab.session.change({slope}))"
    tab.do(lambda: tab.page.evaluate(burst))
    assert [one["sentence"] for one in tab.page.evaluate("film")] == ["Slope 1.4 of nothing."]


def play(tab):
    tab.page.evaluate(RECORD)
    button = tab.button("Play Slope")
    tab.do(button.click)
    expect(button).to_have_attribute("aria-pressed", "false", timeout=30_000)
    # A frame may settle twice, which nobody can see as long as nothing in it differs.
    return [frame for frame, _ in groupby(tab.page.evaluate("film"))]


def test_play_shows_each_position_in_turn_on_axes_that_hold_them_all(tab):
    # The clock stands still for the wait, so that a slow machine gets every frame too.
    tab.page.evaluate("performance.now = () => 0")
    film = play(tab)
    slopes = [round(1 + step / 10, 1) for step in range(1, 11)]
    assert [one["sentence"] for one in film] == [f"Slope {one:g} of nothing." for one in slopes]
    assert sorted(map(float, tab.asked["answer"])) == slopes
    for slope, frame in zip(slopes, film, strict=True):
        assert frame["axes"] == film[0]["axes"]
        line, band, bars = frame["heights"][:3]
        assert line[1] == slope
        for ((low, high), *_), heights in zip(frame["axes"], (line + band, bars), strict=True):
            assert low < min(heights) < max(heights) < high
    assert (tab.link["slope"], tab.box("Slope").input_value()) == ("2", "2")

    own_axes = tab.type("Slope", "0.55").page.evaluate(AXES)
    assert film[0]["axes"] != own_axes == tab.reload().page.evaluate(AXES)


def test_play_ends_on_the_first_position_with_an_error(tab):
    tab.do(lambda: tab.page.get_by_role("switch", name="Capped").click(force=True))
    film = play(tab)
    assert [one["heights"][0][1] for one in film] == [1.1, 1.2, 1.3, 1.3]
    assert (tab.text(".field-error"), tab.box("Slope").input_value()) == ("Too steep.", "1.4")


def test_play_can_be_cancelled_while_its_frames_are_computed(tab):
    held = []
    tab.page.route("**/_svar/answer", lambda route: held.append(route), times=1)
    tab.button("Play Slope").click()
    expect(tab.page.locator("#status")).to_have_text("Computing the frames")
    tab.click("Cancel")
    held[0].continue_()
    tab.page.wait_for_timeout(300)
    assert (tab.status, tab.text(".sentence")) == ("ready", "Slope 1 of nothing.")
    assert tab.asked["answer"] == ["1.1", None]
