"""A whole figure in Matplotlib, at its printed size. Lengths are in points.

Nothing here uses pyplot. The margins are worked out from the words, since Matplotlib's own
layout engines would draw every panel three times.
"""

from collections.abc import Iterable
from dataclasses import replace
from io import BytesIO
from math import ceil
from threading import Lock
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from svar_core.errors import OptionError
from svar_core.figures.figure import Figure, Headings, Panel
from svar_core.figures.layers import Bars, Intervals, Line
from svar_core.figures.matplotlib_axes import (
    TEXT,
    TYPE,
    Entry,
    draw_panel,
    tick_room,
    widest,
    wrapped,
    write_words,
)
from svar_core.figures.matplotlib_layers import SMALL_TYPE, width_of
from svar_core.figures.matplotlib_notebook import SCREEN_DPI, NotebookFigure, shown_once
from svar_core.options import Number

COLUMN_WIDTH, PAGE_WIDTH = 3.4, 6.8
"""In inches."""

_PIXELS_AN_INCH = 128  # Print sets smaller type than a screen, so an inch holds more.
_EDGE, _RIGHT, _GAP, _LINE, _LEGEND_ROW = 2, 9, 9, 1.25 * TYPE, 1.5 * SMALL_TYPE
_WIDTH = Number(name="width", label="", explanation="", default=None, minimum=1, maximum=100)
_GRID_COLUMN = 0.85
"""The least inches for each column of a grid with headings."""
_HEADING: dict[str, Any] = TEXT | {"fontsize": SMALL_TYPE + 0.5, "fontweight": "bold"}
_KEY_LENGTH, _ROOM_FOR_RIVALS = 2.8, 260
_LEGEND: dict[str, Any] = {
    **{"frameon": False, "fontsize": SMALL_TYPE, "handlelength": _KEY_LENGTH},
    **{"handletextpad": 0.5, "columnspacing": 1, "labelspacing": 0.4, "borderpad": 0},
}
_FILE_SETTINGS = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "svar-lab"}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_settings_in_use = Lock()


def to_bytes(figure: Figure, kind: str, width: float | None) -> bytes:
    """Matplotlib reads the font type from global settings, so threads take turns."""
    file = BytesIO()
    with _settings_in_use, matplotlib.style.context(["default", _FILE_SETTINGS]):
        drawn = draw(figure, width)
        transparent = kind == "svg"
        drawn.savefig(file, format=kind, dpi=300, metadata=_UNDATED[kind], transparent=transparent)
    return file.getvalue()


def plot(figure: Figure, ax: Axes | None, inches: float | None) -> matplotlib.figure.Figure:
    if ax is None:
        usual = max(_usual_width(figure), PAGE_WIDTH * (len(figure.panels) > 1))
        drawn = draw(figure, usual if inches is None else _WIDTH.check(inches))
        drawn.set_dpi(SCREEN_DPI)
        return drawn
    if not isinstance(ax, Axes):
        raise OptionError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.", "ax")
    draw_into(figure, figure.panels[0], ax)
    return shown_once(ax.get_figure(root=True))


def draw_into(figure: Figure, panel: Panel, ax: Axes) -> None:
    entries = _in_order(draw_panel(panel, ax))
    write_words(panel, ax, width_of(ax))
    ax.set_xlabel(figure.x_title, **TEXT)
    ax.set_ylabel(figure.y_title, **TEXT)
    if entries:
        _literal(ax.legend(list(entries.values()), list(entries), **_LEGEND))


def draw(figure: Figure, inches: float | None) -> matplotlib.figure.Figure:
    inches = inches or _usual_width(figure)
    width, (rows, columns) = 72 * inches, _grid(figure, inches)
    drawn = NotebookFigure((inches, inches))
    drawn.set_layout_engine("none")
    axes = [drawn.add_axes((0, 0, 0.8 / columns, 1)) for _ in figure.panels]
    pairs = list(zip(figure.panels, axes, strict=True))
    entries = _in_order(entry for panel, ax in pairs for entry in draw_panel(panel, ax))
    _share_scales(pairs)

    ticks, headings = max(map(tick_room, axes)), figure.headings
    # Under headings, a row shares the numbers at its left and a column those at its foot.
    gap = _GAP + ticks * (not headings)
    across = (width - _RIGHT - _EDGE - _LINE - ticks + gap) / columns - gap
    up = (
        min(max(0.7 * across, 62), 105)
        if headings
        else _panel_height(figure.panels[0], across, rows)
    )
    y_title = wrapped(figure.y_title, rows * (up + 2 * _LINE), TYPE)
    left = _EDGE + _LINE * len(y_title) + (_name_rows(headings, axes, up, ticks) if headings else 0)
    across = max((width - _RIGHT - left - ticks + gap) / columns - gap, 10)
    if headings:
        pairs = _under_headings(headings, pairs)
    rooms = [write_words(panel, ax, across) for panel, ax in pairs]
    above, below = max(room[0] for room in rooms) + 5, max(room[1] for room in rooms)

    x_title = wrapped(figure.x_title, width - 2 * _EDGE, TYPE)
    bottom, row_height = _EDGE + _LINE * len(x_title), up + (_GAP if headings else above + below)
    tall = (rows - 1) * row_height + up
    height = bottom + below + tall + above + _add_legend(drawn, entries, width) + _EDGE
    drawn.set_size_inches(inches, height / 72)
    for place, ax in enumerate(axes):
        row, column = divmod(place, columns)
        x = left + ticks + column * (across + gap)
        y = bottom + below + (rows - 1 - row) * row_height
        ax.set_position((x / width, y / height, across / width, up / height))

    x = min((left + ticks + width - _RIGHT) / 2, width - _EDGE - widest(x_title, TYPE) / 2)
    y = bottom + below + tall / 2
    drawn.supxlabel("\n".join(x_title), x=x / width, y=_EDGE / height, **TEXT)
    drawn.supylabel("\n".join(y_title), x=_EDGE / width, y=y / height, ma="center", **TEXT)
    return drawn


def _name_rows(headings: Headings, axes: list[Axes], height: float, ticks: float) -> float:
    """Gives the room that the names take."""
    names = [wrapped(name, height + 4, SMALL_TYPE + 0.5, "bold") for name in headings.rows]
    for lines, ax in zip(names, axes[:: len(headings.columns)], strict=True):
        ax.set_ylabel("\n".join(lines), **_HEADING)
        beside = ScaledTranslation(-ticks / 72, 0, ax.figure.dpi_scale_trans)
        ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + beside)
    return 1.2 * TYPE * max(map(len, names)) + 4


def _under_headings(
    headings: Headings, pairs: list[tuple[Panel, Axes]]
) -> list[tuple[Panel, Axes]]:
    """The panels with the titles that they keep, and with numbers only at the grid's edges."""
    titled, count = [], len(headings.columns)
    drawn = [ax.get_xlim() for panel, ax in pairs if panel.layers]
    for place, (panel, ax) in enumerate(pairs):
        ax.tick_params(labelleft=place % count == 0, labelbottom=place >= len(pairs) - count)
        ax.set_xlim(min(low for low, _ in drawn), max(high for _, high in drawn))
        titled.append((replace(panel, title=headings.columns[place] if place < count else ""), ax))
    return titled


def _grid(figure: Figure, inches: float) -> tuple[int, int]:
    """Without colour, many lines in a panel can be told apart only if it is wide."""
    if figure.headings:
        return len(figure.headings.rows), len(figure.headings.columns)
    rivals = sum(line.role == "estimate" for line in figure.panels[0].of_kind(Line))
    if rivals > 3 and len(figure.panels) <= 3:
        figure = replace(figure, narrowest=max(figure.narrowest, _ROOM_FOR_RIVALS))
    return figure.grid(int(inches * _PIXELS_AN_INCH))


def _usual_width(figure: Figure) -> float:
    """A column, unless that would rearrange more than a few panels."""
    if figure.headings:
        count = len(figure.headings.columns)
        return COLUMN_WIDTH if count == 2 else max(PAGE_WIDTH, _GRID_COLUMN * count)
    narrow, wide = _grid(figure, COLUMN_WIDTH), _grid(figure, PAGE_WIDTH)
    return COLUMN_WIDTH if len(figure.panels) <= 4 or narrow == wide else PAGE_WIDTH


def _panel_height(panel: Panel, width: float, rows: int) -> float:
    if panel.horizontal and panel.of_kind(Intervals):
        return 170
    if panel.horizontal:
        return 13 * max(2, len(panel.of_kind(Bars)[0].x))
    return min(max(0.62 * width, 105), 190) if rows == 1 else min(max(0.5 * width, 76), 110)


def _share_scales(pairs: list[tuple[Panel, Axes]]) -> None:
    groups: dict[str, list[Axes]] = {}
    for panel, ax in pairs:
        if panel.scale and not panel.y_range:
            groups.setdefault(panel.scale, []).append(ax)
    for axes in groups.values():
        ends = [end for ax in axes for end in ax.get_ylim()]
        for ax in axes:
            ax.set_ylim(min(ends), max(ends))


def _in_order(entries: Iterable[Entry]) -> dict[str, Any]:
    """The first key for each name, by rank."""
    keys: dict[str, Any] = {}
    for _, name, key in sorted(entries, key=lambda entry: entry[0]):
        keys.setdefault(name, key)
    return keys


def _add_legend(drawn: matplotlib.figure.Figure, entries: dict[str, Any], width: float) -> float:
    """At the top, in as many columns as fit, to be read row by row. Gives its height."""
    if not entries:
        return 0
    key = (_KEY_LENGTH + 1.5) * SMALL_TYPE
    names = [wrapped(name, width - key, SMALL_TYPE) for name in entries]
    lengths = [key + widest(lines, SMALL_TYPE) for lines in names]

    def fits(count: int) -> bool:
        return sum(max(lengths[column::count]) for column in range(count)) <= width

    columns = next(filter(fits, range(len(names), 1, -1)), 1)
    order = [place for column in range(columns) for place in range(column, len(names), columns)]
    keys, labels = list(entries.values()), ["\n".join(lines) for lines in names]
    arranged = [keys[place] for place in order], [labels[place] for place in order]
    _literal(drawn.legend(*arranged, loc="upper left", ncols=columns, borderaxespad=0.4, **_LEGEND))
    return _LEGEND_ROW * (ceil(len(names) / columns) + sum(len(lines[1:]) for lines in names)) + 2


def _literal(legend: Legend) -> None:
    for text in legend.get_texts():
        text.set(**TEXT | {"fontsize": SMALL_TYPE})
