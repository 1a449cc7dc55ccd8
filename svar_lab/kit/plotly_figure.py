"""A described figure, laid out for the width of the visitor's screen as a plain Plotly figure."""

from dataclasses import replace
from itertools import cycle
from math import ceil, log10
from textwrap import wrap
from typing import Any

from svar_core.figures import INK, MUTED, Area, Bars, Figure, HeatMap, Panel
from svar_core.figures.layers import days_of
from svar_core.figures.looks import GRID
from svar_lab.kit.plotly_axes import (
    SMALL_LETTER,
    Settings,
    axes_of,
    is_ranking,
    shared_ranges,
    tick_letters,
)
from svar_lab.kit.plotly_grid import Grid
from svar_lab.kit.plotly_traces import Trace, plain, traces_of

# In pixels.
ROW_HEIGHT = 190
USUAL_HEIGHT = 460
AROUND_THE_CHART = 142
"""A card's title, sentence and foot. The script measures what stands above the cards."""

_LEFT, _RIGHT, _BOTTOM, _LEGEND_ROW, _TITLE_ROW = 62, 14, 48, 22, 26
_BETWEEN_COLUMNS, _SMALL_LINE = 52, 14
_BAR_HEIGHT, _AROUND_THE_BARS = 27, 54
_INTERVALS_HEIGHT = 340
"""Enough for a hundred intervals to stay apart."""
_PHONE = 480

_MOST_TITLE_LINES = 4
_USUAL_TICK_LETTERS = 5


def css_height(figure: Figure, width: int) -> str:
    first = figure.panels[0]
    if is_ranking(first):
        # As tall as its bars need. Presenting thickens them only on a screen that is tall enough.
        bar = f"clamp({_BAR_HEIGHT}px, 3.5vh, {_BAR_HEIGHT}px * var(--scale))"
        count = len(first.of_kind(Bars)[0].x)
        return f"calc({_AROUND_THE_BARS}px * var(--scale) + {count} * {bar})"
    frame = _Frame(figure, width)
    height = f"calc({frame.least_height}px * var(--scale))"
    if figure.size == "screen":
        # Presenting enlarges the words but hides the buttons, so the frame grows half as fast.
        around = f"{AROUND_THE_CHART / 2}px * (1 + var(--scale))"
        free = f"100vh - var(--cards-top, 150px) - {around}"
        height = f"max({height}, min({free}, 70vw, 900px))"
    return f"max({frame.rows * _INTERVALS_HEIGHT}px, {height})" if first.horizontal else height


def to_plotly(figure: Figure, width: int) -> dict[str, Any]:
    frame, panels = _Frame(figure, width), figure.panels
    traces = [_panel_traces(panel) for panel in panels]
    shared = shared_ranges(panels, traces)
    ranges = [panel.y_range or shared.get(panel.scale) for panel in panels]
    wider = SMALL_LETTER * max(0, max(map(tick_letters, traces, ranges)) - _USUAL_TICK_LETTERS)
    between, inner = _BETWEEN_COLUMNS + wider, width - _LEFT - wider - _RIGHT
    height = max(frame.least_height, USUAL_HEIGHT if figure.size == "screen" else 0)
    y_gap = (_TITLE_ROW + 32 + frame.further_lines) / (height - frame.top - _BOTTOM)
    layout = _base_layout(figure, frame.top, wider)
    data, listed = [], {""}
    for index, panel in enumerate(panels):
        row, column = divmod(index, frame.columns)
        number = str(index + 1) if index else ""
        x, y = f"x{number}", f"y{number}"
        across, up = axes_of(panel, ranges[index], (inner + between) / frame.columns - between)
        if panel.x_axis.kind == "category" and not figure.x_title:
            across["automargin"] = True  # Slanting names may then take the title's place.
        across |= {"anchor": y, "domain": _domain(column, frame.columns, between / inner)}
        up |= {"anchor": x, "domain": _domain(frame.rows - 1 - row, frame.rows, y_gap)}
        if frame.grid:
            sideways, upwards, headings = frame.grid.place(index, x, y)
            across, up, panel = across | sideways, up | upwards, replace(panel, title="")
            layout["annotations"] += headings
        layout |= {f"xaxis{number}": across, f"yaxis{number}": up}
        _annotate(layout, panel, x, y, frame.small_titles.get(panel.title))
        for trace in traces[index]:
            name = trace.get("name", "")
            legend = {"legendgroup": name, "showlegend": name not in listed}
            data.append({**legend, **trace, "xaxis": x, "yaxis": y})
            if data[-1]["showlegend"]:
                listed.add(name)
    return {"data": data, "layout": layout}


class _Frame:
    """The grid of panels at one width, and the pixels that its words take."""

    def __init__(self, figure: Figure, width: int) -> None:
        self.panels, self.width = figure.panels, width
        if width < _PHONE and self.panels[0].x_axis.kind == "category":
            figure = replace(figure, columns=1)  # Names would slant into the next row.
        self.rows, self.columns = figure.grid(width)
        self.grid = figure.headings and Grid(figure.headings, width - _LEFT - _RIGHT)
        self.small_titles = {} if self.grid else self._small_titles()
        lines = max(map(len, self.small_titles.values()), default=0)
        named = any(panel.x_axis.names for panel in self.panels)
        self.further_lines = _SMALL_LINE * (max(0, lines - 2) + named)
        self.top = self._top_margin()
        rows = self.rows * ROW_HEIGHT - 10 + (self.rows - 1) * self.further_lines
        rows = self.grid.height + _BOTTOM if self.grid else rows
        self.least_height = self.top + max(rows, 220 if figure.size == "screen" else 260)

    def _small_titles(self) -> dict[str, list[str]]:
        """The lines of every title, if any of them is too long for the usual type."""
        inner, columns = self.width - _LEFT, self.columns
        room = inner // columns
        # A title may reach into the gap after its panel, but the last column has none.
        last = (inner - _RIGHT + _BETWEEN_COLUMNS) // columns - _BETWEEN_COLUMNS + _RIGHT
        rooms = cycle([room - 10] * (columns - 1) + [last])
        if all(8.8 * len(panel.title) <= next(rooms) for panel in self.panels):
            return {}
        letters = max(12, (room - 34) // SMALL_LETTER)
        return {panel.title: _title_lines(panel.title, letters) for panel in self.panels}

    def _top_margin(self) -> int:
        """Room for the legend: left to find it itself, Plotly would draw everything twice."""
        names = {name for panel in self.panels for name in panel.legend}
        entries = [52 + 7 * len(name) for name in names]
        room = self.width - _LEFT - _RIGHT
        rows = min(len(entries), 1)
        if sum(entries) >= room:
            rows = ceil(len(entries) / max(1, room // max(entries)))
        titled = not self.grid and any(panel.title or panel.marks for panel in self.panels)
        return 14 + rows * _LEGEND_ROW + titled * (_TITLE_ROW + self.further_lines)


def _panel_traces(panel: Panel) -> list[Trace]:
    """Its layers' traces, with the settings that depend on what else the panel holds."""
    traces, has_rows = [], panel.horizontal and not is_ranking(panel)
    for layer in panel.layers:
        settings = {}
        if isinstance(layer, Area) and len(panel.of_kind(Area)) > 1:
            settings = {"stackgroup": "areas", "fill": "tonexty"}
        elif isinstance(layer, Bars) and layer.labels and not (panel.scale or panel.y_range):
            settings = {"textposition": "auto"}  # Plotly's own range leaves no room outside.
        elif has_rows:
            settings = {"hoverinfo": "x"}
        if panel.x_axis.kind == "date":
            layer = replace(layer, x=days_of(vars(layer)["x"]))  # type: ignore[call-arg]
        traces += [trace | settings for trace in traces_of(layer)]
    return traces


def _base_layout(figure: Figure, top: int, wider: int) -> Settings:
    titles = [
        _label(figure.x_title, "paper", "paper", x=0.5, y=0, yanchor="top", yshift=-27),
        _label(figure.y_title, "paper", "paper", x=0, y=0.5, xshift=-52 - wider, textangle=-90),
    ]
    titles[1]["xanchor"] = "center"
    first = figure.panels[0]
    is_plane = first.horizontal or first.equal_units or first.of_kind(HeatMap)
    layout = {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": _LEFT + wider, "r": _RIGHT, "t": top, "b": _BOTTOM},
        "showlegend": True,
        "legend": {
            **{"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
            **{"tracegroupgap": 0, "traceorder": "normal"},
        },
        "hovermode": "closest" if is_plane else "x unified",
        "hoverlabel": {"bgcolor": "var(--surface)", "bordercolor": GRID, "namelength": -1},
        "dragmode": False,
        "annotations": titles,
        "shapes": [],
    }
    if is_ranking(first):
        margin = {"l": 10, "r": _RIGHT, "t": top - 12, "b": _BOTTOM}
        layout |= {"margin": margin, "bargap": 0.3}
    if any(bars.stacked for panel in figure.panels for bars in panel.of_kind(Bars)):
        layout |= {"barmode": "relative", "bargap": 0}
    return layout


def _title_lines(title: str, letters: int) -> list[str]:
    """A title such as "Hours: Max-share" breaks best after its colon."""
    halves = title.replace(": ", ":\n", 1).splitlines()
    if len(title) > letters >= max(map(len, halves), default=0):
        return halves
    return wrap(title, letters, max_lines=_MOST_TITLE_LINES, placeholder="…")


def _domain(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    start = index * (size + gap)
    return [round(start, 4), min(round(start + size, 4), 1)]


def _label(text: str, xref: str, yref: str, **place: Any) -> dict[str, Any]:
    return {"text": plain(text), "xref": xref, "yref": yref, "showarrow": False, **place}


def _annotate(layout: Settings, panel: Panel, x: str, y: str, lines: list[str] | None) -> None:
    """The title, in small type if it comes in `lines`, and the marks."""
    across, up = f"{x} domain", f"{y} domain"
    if panel.title:
        title = _label(panel.title, across, up, x=0, y=1, xanchor="left", yanchor="bottom")
        if lines:
            title |= {"text": "<br>".join(map(plain, lines)), "align": "left"}
        layout["annotations"].append(title | {"font": {"size": 11 if lines else 14, "weight": 600}})
    for text, at in panel.marks.items():
        stroke = {"color": MUTED, "width": 1.25, "dash": "dash"}
        ends = {"x0": at, "x1": at, "y0": 0, "y1": 1}
        layout["shapes"].append({"type": "line", "xref": x, "yref": up, "line": stroke, **ends})
        # On a logarithmic axis Plotly places shapes by value and annotations by exponent.
        place = log10(at) if panel.x_axis.kind == "log" else at
        label = _label(text, x, up, x=place, y=1, xanchor="left", yanchor="top")
        layout["annotations"].append(label | {"font": {"color": MUTED, "size": 12}})
