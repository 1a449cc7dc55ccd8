"""Panels of traces, laid out for the width of the visitor's screen as a plain Plotly figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from math import ceil, floor, log10
from textwrap import wrap
from typing import Any, Literal

from svar_lab.kit.looks import GRID, INK, MUTED
from svar_lab.kit.traces import Trace, plain

# In pixels.
ROW_HEIGHT = 190
USUAL_HEIGHT = 460
AROUND_THE_CHART = 142
"""A card's title, sentence and foot. The script measures what stands above the cards."""

_LEFT, _RIGHT, _BOTTOM, _LEGEND_ROW, _TITLE_ROW = 62, 14, 48, 22, 26
_BETWEEN_COLUMNS, _SMALL_LINE, _SMALL_LETTER = 52, 14, 7
_MOST_TITLE_LINES = 4
_USUAL_TICK_LETTERS, _MOST_TICK_LETTERS = 5, 9


@dataclass(frozen=True)
class Panel:
    title: str
    traces: Sequence[Trace]
    scale: str = ""
    """Panels with the same scale, unless it is empty, share one vertical range."""
    y_range: tuple[float, float] | None = None
    marks: Mapping[str, float] = field(default_factory=dict)
    """Vertical lines: label -> position."""
    x_axis: Mapping[str, Any] = field(default_factory=dict)
    y_axis: Mapping[str, Any] = field(default_factory=dict)
    """Further Plotly settings of the two axes."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Full names for the categories on the horizontal axis, used where they fit."""


@dataclass(frozen=True)
class Figure:
    panels: Sequence[Panel]
    x_title: str
    y_title: str
    columns: int | None = None
    """The most panels side by side. A narrow screen gets fewer."""
    narrowest: int = 150
    """The least width of a panel, in pixels."""
    size: Literal["screen", "small"] = "screen"
    layout: Mapping[str, Any] = field(default_factory=dict)
    """Further Plotly settings of the layout."""

    def css_height(self, width: int) -> str:
        least = f"calc({self._least_height(width)}px * var(--scale))"
        if self.size == "small":
            return least
        # Presenting enlarges the words but hides the buttons, so the frame grows half as fast.
        around = f"{AROUND_THE_CHART / 2}px * (1 + var(--scale))"
        free = f"100vh - var(--cards-top, 150px) - {around}"
        return f"max({least}, min({free}, 70vw, 900px))"

    def to_plotly(self, width: int) -> dict[str, Any]:
        rows, columns = self._grid(width)
        top = self._top_margin(width)
        height = max(self._least_height(width), USUAL_HEIGHT if self.size == "screen" else 0)
        ranges = _shared_ranges(self.panels)
        letters = max(_tick_letters(panel, ranges) for panel in self.panels)
        wider = _SMALL_LETTER * max(0, letters - _USUAL_TICK_LETTERS)
        between, inner = _BETWEEN_COLUMNS + wider, width - _LEFT - wider - _RIGHT
        x_gap = between / inner
        y_gap = (_TITLE_ROW + 32 + self._further_lines(width)) / (height - top - _BOTTOM)
        layout = self._base_layout(top, wider)
        titles = self._small_titles(width)
        data, listed = [], set()
        for index, panel in enumerate(self.panels):
            row, column = divmod(index, columns)
            number = str(index + 1) if index else ""
            x, y = f"x{number}", f"y{number}"
            layout[f"xaxis{number}"] = {
                **_axis(y, _domain(column, columns, x_gap)),
                **{"showgrid": False, "zeroline": False, "showline": True, "ticks": "outside"},
                **_named_ticks(panel.names, (inner + between) / columns - between),
                **panel.x_axis,
            }
            y_range = panel.y_range or ranges.get(panel.scale)
            layout[f"yaxis{number}"] = {
                **_axis(x, _domain(rows - 1 - row, rows, y_gap)),
                **({"range": list(y_range)} if y_range else {}),
                **panel.y_axis,
            }
            _annotate(layout, panel, x, y, titles.get(panel.title))
            for trace in panel.traces:
                name = trace.get("name", "")
                legend = {"legendgroup": name, "showlegend": bool(name) and name not in listed}
                data.append({**legend, **trace, "xaxis": x, "yaxis": y})
                listed.add(name)
        return {"data": data, "layout": layout | dict(self.layout)}

    def _grid(self, width: int) -> tuple[int, int]:
        count = len(self.panels)
        wanted = self.columns or (count if count <= 3 else 2 if count == 4 else ceil(count**0.5))
        columns = max(1, min(wanted, count, (width - 20) // self.narrowest))
        rows = ceil(count / columns)
        return rows, columns if columns == wanted else ceil(count / rows)

    def _small_titles(self, width: int) -> dict[str, list[str]]:
        """The lines of every title, if any of them is too long for the usual type."""
        columns = self._grid(width)[1]
        room = (width - _LEFT) // columns
        # A title may reach into the gap after its panel, but the last column has none.
        last = (width - _LEFT - _RIGHT + _BETWEEN_COLUMNS) // columns - _BETWEEN_COLUMNS + _RIGHT
        rooms = cycle([room - 10] * (columns - 1) + [last])
        if all(8.8 * len(panel.title) <= next(rooms) for panel in self.panels):
            return {}
        letters = max(12, (room - 34) // _SMALL_LETTER)
        return {panel.title: _title_lines(panel.title, letters) for panel in self.panels}

    def _further_lines(self, width: int) -> int:
        """The pixels a row needs for titles beyond two lines, and for names under its axis."""
        lines = max(map(len, self._small_titles(width).values()), default=0)
        return _SMALL_LINE * (max(0, lines - 2) + any(panel.names for panel in self.panels))

    def _top_margin(self, width: int) -> int:
        """Room for the legend: left to find it itself, Plotly would draw everything twice."""
        traces = [trace for panel in self.panels for trace in panel.traces]
        names = {trace.get("name") for trace in traces if trace.get("showlegend", True)}
        entries = [52 + 7 * len(name) for name in names if name]
        room = width - _LEFT - _RIGHT
        rows = min(len(entries), 1)
        if sum(entries) >= room:
            rows = ceil(len(entries) / max(1, room // max(entries)))
        titled = any(panel.title or panel.marks for panel in self.panels)
        return 14 + rows * _LEGEND_ROW + titled * (_TITLE_ROW + self._further_lines(width))

    def _least_height(self, width: int) -> int:
        rows, _ = self._grid(width)
        panels = rows * ROW_HEIGHT - 10 + (rows - 1) * self._further_lines(width)
        return self._top_margin(width) + max(panels, 220 if self.size == "screen" else 260)

    def _base_layout(self, top: int, wider: int) -> dict[str, Any]:
        titles = [
            _label(self.x_title, "paper", "paper", x=0.5, y=0, yanchor="top", yshift=-27),
            _label(self.y_title, "paper", "paper", x=0, y=0.5, xshift=-52 - wider, textangle=-90),
        ]
        titles[1]["xanchor"] = "center"
        return {
            "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": _LEFT + wider, "r": _RIGHT, "t": top, "b": _BOTTOM},
            "showlegend": True,
            "legend": {
                **{"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
                **{"tracegroupgap": 0, "traceorder": "normal"},
            },
            "hovermode": "x unified",
            "hoverlabel": {"bgcolor": "var(--surface)", "bordercolor": GRID, "namelength": -1},
            "dragmode": False,
            "annotations": titles,
            "shapes": [],
        }


def _axis(anchor: str, domain: list[float]) -> dict[str, Any]:
    colours = {"gridcolor": GRID, "linecolor": GRID, "tickcolor": GRID, "zerolinecolor": MUTED}
    return {
        **{"anchor": anchor, "domain": domain, "fixedrange": True, "hoverformat": ".4~g"},
        **{"tickfont": {"color": MUTED, "size": 12}, "ticklen": 4, **colours},
        **{"exponentformat": "e", "minexponent": 5},  # Left alone, 0.0005 would read 500μ.
    }


def _title_lines(title: str, letters: int) -> list[str]:
    """A title such as "Hours: Max-share" breaks best after its colon."""
    halves = title.replace(": ", ":\n", 1).splitlines()
    if len(title) > letters >= max(map(len, halves), default=0):
        return halves
    return wrap(title, letters, max_lines=_MOST_TITLE_LINES, placeholder="…")


def _tick_letters(panel: Panel, ranges: Mapping[str, tuple[float, float]]) -> int:
    """About how long the labels of the vertical axis are. Plotly leaves no room for them."""
    drawn = (y for trace in panel.traces for y in trace.get("y", ()) if isinstance(y, float))
    values = panel.y_range or ranges.get(panel.scale) or list(drawn)
    low, high = min(values, default=0), max(values, default=0)
    if high <= low:
        return 0
    decimals = max(0, -floor(log10((high - low) / 4)))
    return min(len(f"{max(-low, high):.{decimals}f}") + (low < 0), _MOST_TICK_LETTERS)


def _named_ticks(names: Mapping[str, str], width: float) -> dict[str, Any]:
    """Each name on at most two lines. Where that is too wide, the categories name themselves."""
    letters = max(1, int(width / max(1, len(names)) / _SMALL_LETTER))
    lines = [wrap(name, letters, break_long_words=False) for name in names.values()]
    if not lines or any(len(one) > 2 or max(map(len, one)) > letters for one in lines):
        return {}
    texts = ["<br>".join(map(plain, one)) for one in lines]
    return {"tickvals": list(map(plain, names)), "ticktext": texts, "tickangle": 0}


def _domain(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    start = index * (size + gap)
    return [round(start, 4), min(round(start + size, 4), 1)]


def _label(text: str, xref: str, yref: str, **place: Any) -> dict[str, Any]:
    return {"text": plain(text), "xref": xref, "yref": yref, "showarrow": False, **place}


def _annotate(
    layout: dict[str, Any], panel: Panel, x: str, y: str, lines: list[str] | None
) -> None:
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
        place = log10(at) if panel.x_axis.get("type") == "log" else at
        label = _label(text, x, up, x=place, y=1, xanchor="left", yanchor="top")
        layout["annotations"].append(label | {"font": {"color": MUTED, "size": 12}})


def _shared_ranges(panels: Sequence[Panel]) -> dict[str, tuple[float, float]]:
    """Ranges rounded outwards, so that the axes keep still while a slider moves a little."""
    values: dict[str, list[float]] = {}
    for panel in panels:
        for trace in panel.traces if panel.scale else ():
            values.setdefault(panel.scale, [0]).extend(y for y in trace["y"] if y is not None)
    ranges = {}
    for scale, found in values.items():
        low, high = min(found), max(found)
        if high > low:
            step = 10 ** floor(log10(high - low)) / 4
            ranges[scale] = (step * floor(low / step - 0.1), step * ceil(high / step + 0.1))
    return ranges
