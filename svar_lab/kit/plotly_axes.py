"""A panel's two axes as Plotly's settings, and the room that their labels take."""

import re
from collections.abc import Mapping, Sequence
from math import ceil, floor, log10
from textwrap import wrap
from typing import Any

import numpy as np

from svar_core.figures import INK, MUTED, Axis, Bars, HeatMap, Panel
from svar_core.figures.layers import floors
from svar_core.figures.looks import GRID
from svar_lab.kit.plotly_traces import Trace, plain

Settings = dict[str, Any]
Range = tuple[float, float]

SMALL_LETTER = 7
"""Its width in pixels."""

_MOST_TICK_LETTERS = 9
_DATES = {"month": "%Y-%m", "quarter": "%YQ%q", "year": "%Y"}
_USUAL = {
    **{"fixedrange": True, "hoverformat": ".4~g"},
    **{"tickfont": {"color": MUTED, "size": 12}, "ticklen": 4},
    **{"gridcolor": GRID, "linecolor": GRID, "tickcolor": GRID, "zerolinecolor": MUTED},
    **{"exponentformat": "e", "minexponent": 5},  # Left alone, 0.0005 would read 500μ.
}
_NO_LINES = {"showgrid": False, "zeroline": False}


def axes_of(panel: Panel, y_range: Range | None, width: float) -> tuple[Settings, Settings]:
    x = _USUAL | _NO_LINES | {"showline": True, "ticks": "outside"}
    x |= _settings(panel.x_axis, panel.x_range) | _named_ticks(panel, width)
    y = _USUAL | _settings(panel.y_axis, y_range)
    if panel.equal_units:
        y["scaleanchor"] = "x"
    for cells in panel.of_kind(HeatMap):
        x, y = x | _cell_ticks(cells.columns), y | _cell_ticks(cells.rows)
    if is_ranking(panel):
        x |= {"showgrid": True, "zeroline": True, "rangemode": "tozero"}
        y |= {"autorange": "reversed", "automargin": True, "showgrid": False, "type": "category"}
        y |= {"tickfont": {"color": INK, "size": 13}, "ticklabelstandoff": 6}
    elif panel.horizontal:
        y |= _NO_LINES
    return x, y


def is_ranking(panel: Panel) -> bool:
    return any(bars.horizontal for bars in panel.of_kind(Bars))


def shared_ranges(panels: Sequence[Panel], traces: Sequence[list[Trace]]) -> dict[str, Range]:
    """Ranges rounded outwards, so that the axes keep still while a slider moves a little."""
    values: dict[str, list[float]] = {}
    for panel, drawn in zip(panels, traces, strict=True):
        if panel.scale:
            found = values.setdefault(panel.scale, [0])
            found += [y for trace in drawn for y in trace["y"] if y is not None]
            for layer, start in floors(panel.layers):
                found += np.nan_to_num(start + np.asarray(layer.y, float)).tolist()
    ranges = {}
    for scale, found in values.items():
        low, high = min(found), max(found)
        if high > low:
            step = 10 ** floor(log10(high - low)) / 4
            ranges[scale] = (step * floor(low / step - 0.1), step * ceil(high / step + 0.1))
    return ranges


def tick_letters(traces: Sequence[Trace], y_range: Range | None) -> int:
    """About how long the labels of the vertical axis are. Plotly leaves no room for them."""
    values = y_range or [y for trace in traces for y in trace.get("y", ()) if isinstance(y, float)]
    low, high = min(values, default=0), max(values, default=0)
    if high <= low:
        return 0
    decimals = max(0, -floor(log10((high - low) / 4)))
    return min(len(f"{max(-low, high):,.{decimals}f}") + (low < 0), _MOST_TICK_LETTERS)


def _settings(axis: Axis, ends: Range | None) -> Settings:
    """On a logarithmic axis Plotly takes the range and the step as exponents."""
    scaled = log10 if axis.kind == "log" else lambda value: value
    settings = {
        "type": axis.kind != "linear" and axis.kind,
        "range": ends and list(map(scaled, ends[::-1] if axis.reverse else ends)),
        "tickvals": list(axis.ticks),
        "dtick": axis.step and scaled(axis.step),
        "autorange": axis.reverse and not ends and "reversed",
        "rangemode": axis.with_zero and "tozero",
        "hoverformat": axis.kind == "date" and _DATES.get(axis.period, "%Y-%m-%d"),
    }
    return {name: value for name, value in settings.items() if value}


def _named_ticks(panel: Panel, width: float) -> Settings:
    """Each name on at most two lines. Where that is too wide, the categories name themselves."""
    if panel.x_axis.crowded:
        broken = {one: re.split(",? ", one, maxsplit=1) for one in panel.of_kind(Bars)[0].x}
        return _level_ticks(broken) | {"tickfont": {"size": 10, "color": MUTED}}
    names = panel.x_axis.names
    letters = max(1, int(width / max(1, len(names)) / SMALL_LETTER))
    lines = {one: wrap(name, letters, break_long_words=False) for one, name in names.items()}
    if not lines or any(len(one) > 2 or max(map(len, one)) > letters for one in lines.values()):
        return {}
    return _level_ticks(lines)


def _level_ticks(lines: Mapping[str, list[str]]) -> Settings:
    texts = ["<br>".join(map(plain, one)) for one in lines.values()]
    return {"tickvals": list(map(plain, lines)), "ticktext": texts, "tickangle": 0}


def _cell_ticks(names: Sequence[str]) -> Settings:
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(plain, names)), "ticks": ""}
    return ticks | _NO_LINES | {"range": [-0.5, len(names) - 0.5], "showline": False}
