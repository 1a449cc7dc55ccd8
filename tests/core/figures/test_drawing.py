"""A described figure in Matplotlib: what is drawn, and what a PDF of it holds."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from svar_core.figures import (
    Area,
    Axis,
    Band,
    Bars,
    Figure,
    HeatMap,
    Intervals,
    Line,
    Look,
    Panel,
    Points,
)
from svar_core.figures.looks import DASHES, MARKERS, look_from_name, told_apart

BLUE = Look("#1f83c8")
WORDS = [r"$\input{x}$", "_cost in $ or $", r"C:\new \$5", "σ_χ ρ Δ", "<b>&amp;", r"$\frac{$"]


def with_words():
    title, name, category, mark, x_title, y_title = WORDS
    bars = Bars([category, "b"], [1, -2], name, BLUE.colour, "/", labels=["$1$", "−2"])
    return Figure([Panel(title, [bars], marks={mark: 0.5})], x_title, y_title)


def line_panel(title, heights, **panel):
    return Panel(title, [Line(range(len(heights)), heights, "A line")], **panel)


def axes_of(*layers, **panel):
    return Figure([Panel("", layers, **panel)], "x", "y").draw().axes[0]


def test_matplotlib_is_imported_only_to_draw_and_pyplot_never():
    script = """
import sys, svar_core, svar_lab.kit
from svar_core.figures import Figure, Line, Panel
figure = Figure([Panel("", [Line([0, 1], [0, 1])])], "x", "y")
svar_lab.kit.Figure.of(figure).to_plotly(800)
svar_core.economy("rbc-cev")._repr_html_()
print("matplotlib" in sys.modules)
figure.to_bytes("pdf")
figure.plot()._repr_png_()
print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True", "False"], done.stderr


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler's tools are not installed")
def test_text_in_a_pdf_stays_the_same_text(tmp_path):
    path = tmp_path / "figure.pdf"
    path.write_bytes(with_words().to_bytes("pdf"))
    text, fonts = (
        subprocess.run(command, capture_output=True, encoding="utf-8").stdout
        for command in (["pdftotext", path, "-"], ["pdffonts", path])
    )
    assert [word for word in [*WORDS, "$1$", "−2"] if word not in text] == []
    assert fonts.splitlines()[2:]
    assert all(re.search("TrueType +Identity-H +yes", row) for row in fonts.splitlines()[2:])


def test_files_ignore_the_global_settings_and_leave_them_alone_in_any_thread():
    usual = with_words().to_bytes("pdf")
    assert b"/FontFile2" in usual
    with matplotlib.rc_context({"pdf.fonttype": 3, "text.usetex": True, "font.family": "serif"}):
        before = dict(matplotlib.rcParams.items())
        with ThreadPoolExecutor(3) as threads:
            assert set(threads.map(with_words().to_bytes, ["pdf"] * 3)) == {usual}
        assert dict(matplotlib.rcParams.items()) == before


@pytest.mark.parametrize(("panels", "inches"), [(1, 3.4), (4, 3.4), (9, 6.8)])
def test_words_are_legible_and_on_the_page_at_the_printed_width(panels, inches):
    names = [f"An estimator with a long name, number {n}" for n in range(3)]
    lines = [Line([0, 1], [-1e-5, 2e-5], name) for name in names]
    panel = Panel("Consumption share: Limited spectral max-share", lines)
    drawn = Figure([panel] * panels, "Quarters after the shock", "Percent of the truth").draw()
    assert drawn.get_figwidth() == inches
    assert min(text.get_fontsize() for text in drawn.findobj(Text) if text.get_text()) >= 7
    renderer = FigureCanvasAgg(drawn).get_renderer()
    ink = drawn.get_tightbbox(renderer)
    assert (ink.min >= 0).all()
    assert (ink.max <= drawn.get_size_inches()).all()
    boxes = [one.get_tightbbox(renderer) for one in (*drawn.axes, *drawn.legends, *drawn.texts)]
    assert not any(one.overlaps(other) for at, one in enumerate(boxes) for other in boxes[:at])


def test_panels_of_one_scale_share_a_range_that_holds_zero():
    panels = [line_panel("", [1, 2], scale="a"), line_panel("", [3, 9], scale="a")]
    first, second, own = Figure([*panels, line_panel("", [3, 4])], "", "").draw().axes
    low, high = first.get_ylim()
    assert second.get_ylim() == (low, high)
    assert low <= 0 < 9 <= high
    assert own.get_ylim()[0] > 2


def test_one_panel_goes_into_given_axes():
    mine, untouched = matplotlib.figure.Figure().subplots(2)
    Figure([line_panel("A", [1, 2]), line_panel("B", [3, 4])], "x", "y").draw_into(mine, panel=1)
    assert (mine.get_title("left"), mine.get_xlabel(), mine.get_ylabel()) == ("B", "x", "y")
    assert list(mine.lines[0].get_ydata()) == [3, 4]
    assert [text.get_text() for text in mine.get_legend().get_texts()] == ["A line"]
    assert not untouched.has_data()


def test_stacked_bars_pile_up_and_down_from_zero():
    heights = [[1, -1], [2, 3], [-4, -5]]
    ax = axes_of(*(Bars([0, 1], y, "", BLUE.colour, stacked=True) for y in heights))
    assert [bar.get_y() for bar in ax.patches] == [0, 0, 1, 0, 0, -1]


def test_areas_lie_on_each_other_and_grouped_bars_side_by_side():
    ax = axes_of(Area([0, 1], [1, 2], "a", BLUE.colour), Area([0, 1], [3, 3], "b", "#d55e00", "/"))
    assert list(ax.lines[1].get_ydata()) == [4, 5]
    ax = axes_of(*(Bars(["u", "v"], [1, 2], name, BLUE.colour) for name in "ab"))
    assert [bar.get_x() for bar in ax.patches] == pytest.approx([-0.4, 0.6, 0, 1])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["u", "v"]


def test_a_long_stack_is_one_shape_a_layer_with_the_bars_area():
    heights = np.random.default_rng(0).standard_normal((2, 500))
    ax = axes_of(*(Bars(range(500), y, "", BLUE.colour, stacked=True) for y in heights))
    for shape, y in zip(ax.collections, heights, strict=True):
        across, up = shape.get_paths()[0].vertices.T
        assert abs(np.trapezoid(up, across)) == pytest.approx(abs(y.sum()))
    assert ax.dataLim.y1 == pytest.approx(heights.clip(min=0).sum(axis=0).max())


@pytest.mark.parametrize("heights", [(-0.3, 0.3), (1e-20, 3e-20), (1e6, 1e6 + 1e-3)])
def test_tick_labels_state_their_values(heights):
    ax = axes_of(Line([0, 1], heights))
    written = [float(label.get_text().replace("−", "-")) for label in ax.get_yticklabels()]
    assert written == pytest.approx(ax.get_yticks(), rel=0, abs=1e-5 * np.ptp(heights))
    assert (0 in written) == (heights[0] < 0)


@pytest.mark.parametrize("days", [("0001-01-01", "0090-01-01"), ("9900-01-01", "9999-01-01")])
def test_the_ends_of_the_calendar_can_be_drawn(days):
    ax = axes_of(Line(days, [1, 2]), x_axis=Axis("date"))
    FigureCanvasAgg(ax.figure).draw()
    assert len(ax.get_xticklabels()) > 1


def test_a_hatch_is_not_faded_in_svg():
    styles = re.findall(r'style="(fill: url\(#h[^"]*)"', with_words().to_bytes("svg").decode())
    assert styles
    assert not any("fill-opacity" in style for style in styles)


def test_periods_are_placed_at_their_first_day():
    quarters = pd.period_range("1999Q4", periods=3, freq="Q")
    ax = axes_of(Line(quarters, [1, 2, 3]), x_axis=Axis("date"))
    assert list(pd.DatetimeIndex(ax.lines[0].get_xdata())) == list(quarters.to_timestamp())


def test_every_look_and_kind_of_layer_draws_even_without_numbers():
    gaps = [np.nan, np.inf]
    looks = [Look(BLUE.colour, DASHES[n % 5], marker) for n, marker in enumerate(MARKERS)]
    lines = [Line([0, 1], [0, 1], "", look, "estimate") for look in told_apart(looks) + looks]
    empty = [
        Line.truth([0, 1], gaps),
        Band([0, 1], gaps, gaps, "Band", BLUE),
        Points([], [], "Points"),
        Intervals([0, 1], gaps, gaps, gaps, "Intervals", BLUE),
        Bars([0, 1], gaps, "Bars", BLUE.colour, labels=["", ""], whiskers=(gaps, gaps)),
    ]
    cells = HeatMap(["a", "b"], ["c"], [[0, None]], [BLUE.tint(0.3)])
    panels = [Panel("", layers) for layers in (lines, empty, [cells], [], [Line([], [])])]
    drawn = Figure(panels, "", "").draw()
    FigureCanvasAgg(drawn).draw()
    listed = {text.get_text() for text in drawn.legends[0].get_texts()}
    assert listed == {"Truth", "Band", "Points", "Intervals", "Bars"}


def test_looks_of_one_colour_differ_in_dash_and_marker():
    first, second, third = told_apart([BLUE, BLUE, Look(BLUE.colour, "dash")])
    assert first == BLUE
    assert len({one.dash for one in (first, second, third)}) == 3
    assert len({one.marker for one in (first, second, third)}) == 3
    assert look_from_name("proxy") != look_from_name("sign")


def test_a_drawing_needs_no_latex_whatever_the_settings_say():
    figure = Figure([line_panel("5% of $", [-1, 1], marks={"a_b": 0.5})], "x", "y")
    with matplotlib.rc_context({"text.usetex": True, "figure.constrained_layout.use": True}):
        drawn = figure.draw()
        FigureCanvasAgg(drawn).draw()
    assert not any(
        text.get_usetex() for text in drawn.findobj(Text) if text.get_text() and text.get_visible()
    )
