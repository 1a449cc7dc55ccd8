"""One panel in Matplotlib axes: its layers, ranges, ticks and words. Lengths are in points."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from itertools import chain
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from svar_core.figures.figure import Axis, Panel
from svar_core.figures.layers import Band, Bars, HeatMap, Layer
from svar_core.figures.looks import GRID, INK, MUTED, ON_PAPER
from svar_core.figures.matplotlib_layers import (
    LITERAL,
    SMALL_TYPE,
    Painter,
    Style,
    categories_of,
    width_of,
)

TYPE = 8
TEXT: Style = {"fontsize": TYPE, "color": ON_PAPER[INK], **LITERAL}

Entry = tuple[int, str, Artist]
"""Of a legend: its rank, its name and its key."""

_MOST_LINES, _LONGEST_NAME = 7, 65


def draw_panel(panel: Panel, ax: Axes) -> list[Entry]:
    """All but the words whose layout depends on its final width, which `write_words` adds."""
    for axis, set_scale in ((panel.x_axis, ax.set_xscale), (panel.y_axis, ax.set_yscale)):
        if axis.kind == "log":
            set_scale("log", nonpositive="mask")
    painter = Painter(panel, ax)
    keys = painter.paint()
    entries = [(_rank(layer), name, keys[layer]) for name, layer in panel.legend.items()]
    _set_ranges(panel, ax, painter.headroom)
    _set_ticks(panel.x_axis, ax.xaxis, max(3, int(width_of(ax) / 36)))
    _set_ticks(panel.y_axis, ax.yaxis, 6)
    _set_frame(panel, ax)
    for label, at in panel.marks.items():
        ax.axvline(at, color=ON_PAPER[MUTED], linewidth=0.6, linestyle=(0, (5, 3)), zorder=3)
        place: Style = {"xycoords": ("data", "axes fraction"), "va": "top"}
        style: Style = TEXT | {"fontsize": SMALL_TYPE, "color": ON_PAPER[MUTED]}
        ax.annotate(label, (at, 1), (2, -1), textcoords="offset points", **place, **style)
    return entries


def write_words(panel: Panel, ax: Axes, width: float) -> tuple[float, float]:
    """The title and the categories of a panel so wide. Gives the room they take above and below."""
    title = wrapped(panel.title, width + 4, SMALL_TYPE + 0.5, "bold")
    style: Style = TEXT | {"fontsize": SMALL_TYPE + 0.5, "fontweight": "bold"}
    ax.set_title("\n".join(title), loc="left", y=1, pad=4, **style)
    above = 1.2 * TYPE * len(title) + 3 * bool(title)
    categories = [] if panel.horizontal else categories_of(panel)
    if not categories:
        return above, SMALL_TYPE + 6
    room = width / len(categories) - 2
    names = [panel.x_axis.names.get(one, one) for one in categories]
    lines = [wrapped(name, room, SMALL_TYPE, whole_words=True) for name in names]
    if widest(chain(*lines), SMALL_TYPE) <= room:
        _name_ticks(ax.xaxis, ["\n".join(one) for one in lines])
        return above, 1.2 * SMALL_TYPE * max(map(len, lines)) + 6
    longest = _LONGEST_NAME if room > 2.4 * SMALL_TYPE else 2 * _LONGEST_NAME
    lines = [wrapped(name, longest, SMALL_TYPE) for name in names]
    _name_ticks(ax.xaxis, ["\n".join(one) for one in lines], rotation=90, ma="right")
    return above, widest(chain(*lines), SMALL_TYPE) + 6


def tick_room(ax: Axes) -> float:
    """What the labels of the vertical axis take."""
    low, high = sorted(ax.get_ylim())
    places = ax.yaxis.get_majorticklocs()
    labels = ax.yaxis.get_major_formatter().format_ticks(list(places))
    shown = [label for at, label in zip(places, labels, strict=True) if low <= at <= high]
    return widest("\n".join(shown).splitlines(), SMALL_TYPE) + 6


def widest(lines: Iterable[str], size: float, weight: str = "normal") -> float:
    return max((_length(line, size, weight) for line in lines), default=0)


def wrapped(
    text: str, room: float, size: float, weight: str = "normal", *, whole_words: bool = False
) -> list[str]:
    """The fewest lines that fit. A title such as "Hours: Max-share" breaks best after its colon."""
    text = " ".join(text.split())[:300]
    lines = [text] if text else []
    if widest(lines, size, weight) > room:
        lines = text.replace(": ", ":\n", 1).splitlines()
    letters = min(len(text), int(2.5 * room / size))
    while widest(lines, size, weight) > room and letters > 2:
        most = None if whole_words else _MOST_LINES
        lines = wrap(
            text.replace("_", "_\t"),  # A code such as FED_FUNDS breaks best after an underscore.
            letters,
            break_long_words=not whole_words,
            max_lines=most,
            placeholder="…",
            expand_tabs=False,
            replace_whitespace=False,
        )
        lines = [line.replace("\t", "") for line in lines]
        letters -= 1
    return lines


@lru_cache(maxsize=4096)
def _length(line: str, size: float, weight: str) -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]


def _rank(layer: Layer) -> int:
    role = getattr(layer, "role", "")
    return 3 if isinstance(layer, Band) else {"truth": 0, "centre": 1}.get(role, 2)


def _set_ranges(panel: Panel, ax: Axes, headroom: float) -> None:
    if panel.y_axis.with_zero or (panel.scale and panel.y_axis.kind != "log"):
        ax.update_datalim([(0, 0)], updatex=False)
    if panel.x_axis.with_zero:
        ax.update_datalim([(0, 0)], updatey=False)
    if not (panel.equal_units or panel.horizontal):
        ax.set_xmargin(0.02)
    ax.autoscale_view()
    if count := len(categories_of(panel)):
        if panel.horizontal:
            ax.set_ylim(count - 0.5, -0.5)
        else:
            ax.set_xlim(-0.5, count - 0.5)
    elif ax.dataLim.width == 0 and panel.x_axis.kind == "linear":
        ax.set_xlim(ax.dataLim.x0 - 1, ax.dataLim.x0 + 1)
    elif panel.x_axis.kind == "date":
        ax.set_xlim(*np.clip(ax.get_xlim(), *dates.date2num([date.min, date.max])))
    if panel.x_range:
        ax.set_xlim(panel.x_range)
    if panel.y_range:
        low, high = panel.y_range
        ax.set_ylim(low - headroom * (high - low), high + headroom * (high - low))
    if panel.equal_units:
        ax.set_aspect("equal")


def _set_ticks(axis: Axis, drawn: DrawnAxis, most: int) -> None:
    if axis.reverse:
        drawn.set_inverted(True)
    drawn.get_major_ticks(1)[0].label1.set(**LITERAL)  # Later ticks copy the first.
    drawn.set_minor_locator(ticker.NullLocator())
    if axis.kind == "date":
        locator = dates.AutoDateLocator(minticks=2, maxticks=most + 1)
        drawn.set_major_locator(locator)
        drawn.set_major_formatter(dates.ConciseDateFormatter(locator, usetex=False))
        return
    low, high = sorted(drawn.get_view_interval())
    if axis.ticks:
        drawn.set_major_locator(ticker.FixedLocator(axis.ticks))
    elif axis.kind == "log" and (axis.step or high > 5 * low):
        within = (1,) if axis.step or high > 300 * low else (1, 2, 5)
        drawn.set_major_locator(ticker.LogLocator(axis.step or 10, within, numticks=9))
    elif axis.step:
        drawn.set_major_locator(ticker.MultipleLocator(axis.step))
    else:
        drawn.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=3))
    drawn.set_major_formatter(_PlainNumbers())


class _PlainNumbers(ticker.Formatter):
    """Each tick in full. Matplotlib's own formats use formulas, or a factor beside the axis."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = sorted(self.axis.get_view_interval() if self.axis else (x, x))
        # Evenly spaced ticks meet zero only up to rounding.
        is_zero = low <= 0 and abs(x) < 1e-9 * (high - low)
        return f"{0 if is_zero else x:z.12g}".replace("-", "−")


def _name_ticks(drawn: DrawnAxis, names: Sequence[str], **style: Any) -> None:
    drawn.set_ticks(range(len(names)), names, **LITERAL, **style)


def _set_frame(panel: Panel, ax: Axes) -> None:
    muted, maps = ON_PAPER[MUTED], panel.of_kind(HeatMap)
    ax.tick_params(labelsize=SMALL_TYPE, labelcolor=ON_PAPER[INK], color=muted, width=0.5, pad=2)
    ax.tick_params(axis="x", length=0 if maps else 2.5)
    ax.tick_params(axis="y", length=0, pad=3)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set(color=muted, linewidth=0.5, visible=not maps)
    ax.set_axisbelow(True)
    ax.grid(False)
    zero: Style = {"color": muted, "linewidth": 0.5, "zorder": 1}
    if maps:
        _name_ticks(ax.xaxis, maps[0].columns)
        _name_ticks(ax.yaxis, maps[0].rows)
    elif panel.horizontal and panel.of_kind(Bars):
        names = (wrapped(one, 2 * _LONGEST_NAME, SMALL_TYPE) for one in categories_of(panel))
        _name_ticks(ax.yaxis, ["\n".join(lines) for lines in names])
        ax.grid(axis="x", color=ON_PAPER[GRID], linewidth=0.5)
        ax.axvline(0, **zero)
    elif not panel.horizontal:
        ax.grid(axis="y", color=ON_PAPER[GRID], linewidth=0.5)
        if panel.y_axis.kind != "log":
            # Added as a bare artist, so that it does not pull zero into the range.
            ax.add_artist(Line2D([0, 1], [0, 0], transform=ax.get_yaxis_transform(), **zero))
