"""Each kind of layer as Plotly traces, which are plain dictionaries."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import singledispatch
from html import escape
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from svar_core.figures import INK, Area, Band, Bars, HeatMap, Intervals, Layer, Line, Look, Points
from svar_core.figures.layers import MARKERS_PER_LINE

Trace = dict[str, Any]

_RANKS = {"truth": {"legendrank": 1}, "centre": {"legendrank": 2}}


@dataclass(frozen=True, eq=False)
class RawTrace(Layer):
    """A trace written for Plotly, which no other renderer can draw."""

    trace: Trace
    name: str


def rounded(values: ArrayLike) -> list[Any]:
    """Five significant digits, which keeps a reply small. A missing value becomes a gap."""
    array = np.asarray(values)
    if array.dtype.kind in "iu":
        return array.tolist()
    if array.dtype.kind != "f":
        return [plain(str(value)) for value in array]
    return [float(f"{value:.5g}") if isfinite(value) else None for value in array.tolist()]


def plain(text: str) -> str:
    """Plotly reads tags, and formulas between dollar signs, in any text."""
    return escape(text, quote=False).replace("$", "&#36;")


def traces_of(layer: Layer) -> list[Trace]:
    """As few as can be: the browser's time goes by the number of traces."""
    traces = _traces(layer)
    for trace in traces:
        if not layer.legend:
            trace["showlegend"] = False
        if not layer.tooltip:
            trace["hoverinfo"] = "skip"
    return traces


@singledispatch
def _traces(layer: Layer) -> list[Trace]:
    raise TypeError(f"A panel cannot hold {layer!r:.60}.")


@_traces.register
def _raw(layer: RawTrace) -> list[Trace]:
    return [dict(layer.trace)]


@_traces.register
def _line(line: Line) -> list[Trace]:
    (width, dash), colour = line.stroke, line.look.colour
    trace = _scatter(line.x, line.y, line.name, "lines" if len(line.x) > 1 else "markers")
    trace |= {"line": {"color": colour, "width": width, "dash": dash}, "marker": {"color": colour}}
    if line.role == "estimate":
        few = {} if line.mark_all else {"maxdisplayed": MARKERS_PER_LINE}
        trace |= {"mode": "lines+markers", "marker": _marker(line.look, 8) | few}
    return [trace | _RANKS.get(line.role, {})]


@_traces.register
def _points(points: Points) -> list[Trace]:
    x, y = (points.x, points.y) if len(points.x) else ([np.nan], [np.nan])
    marker = _marker(points.look, points.size)
    if points.role != "plain":
        symbol = "line-ew-open" if points.role == "truth" else "circle-open"
        marker |= {"symbol": symbol, "line": {"width": points.width or 2}}
    elif isinstance(points.size, list | tuple):  # Plotly would fade them, with white outlines.
        marker |= {"opacity": 1, "line": {"color": points.look.colour}}
    trace = _scatter(x, y, points.name, "markers") | {"marker": marker}
    return [trace | _RANKS.get(points.role, {})]


@_traces.register
def _band(band: Band) -> list[Trace]:
    there, low, high = rounded(band.x), rounded(band.lower), rounded(band.upper)
    tint = band.look.tint(band.opacity)
    polygon = {
        "type": "scatter",
        "mode": "lines",
        "x": there + there[::-1],
        "y": high + low[::-1],
        "name": plain(band.name),
        "fill": "toself",
        "fillcolor": tint,
        "line": {"width": 0 if len(there) > 1 else 24, "color": tint},
        "hoverinfo": "skip",
        "legendrank": 2000,
    }
    return [polygon | ({"meta": {"swatch": band.look.tint(band.shade)}} if band.shade else {})]


@_traces.register
def _intervals(some: Intervals) -> list[Trace]:
    """One broken line for all of them."""
    gaps, marker = np.full(len(some.at), np.nan), _marker(some.look, some.size)
    line = {"line": {"color": some.look.colour, "width": some.width, "dash": "solid"}}
    if not some.horizontal:
        heights = np.column_stack([some.lower, some.centre, some.upper, gaps]).ravel()
        marker |= {"size": [0, some.size, 0, 0] * len(gaps), "opacity": 1, "line": {"width": 0}}
        trace = _scatter(np.repeat(some.at, 4), heights, some.name, "lines+markers")
        return [trace | line | {"marker": marker}]
    x = np.column_stack([some.lower, some.upper, gaps]).ravel()
    y = np.column_stack([some.at, some.at, gaps]).ravel()
    both = [
        _scatter(x, y, some.name, "lines") | line,
        _scatter(some.centre, some.at, some.name, "markers") | {"marker": marker},
    ]
    # The legend shows the first. A marker of their own is the cue that is not a colour.
    return both if some.look.marker == "circle" else both[::-1]


@_traces.register
def _bars(bars: Bars) -> list[Trace]:
    across, up = "yx" if bars.horizontal else "xy"
    trace: Trace = {
        "type": "bar",
        across: rounded(bars.x),
        up: rounded(bars.y),
        "name": plain(bars.name),
        "marker": {"color": bars.colour, "pattern": {"shape": bars.hatch}},
    }
    if bars.horizontal:
        trace |= {"orientation": "h", "hovertemplate": "%{y}: %{x:.3~g}<extra></extra>"}
    if bars.whiskers:
        below, above = map(rounded, bars.whiskers)
        stroke = {"color": INK, "thickness": 1.5, "width": 4 if bars.horizontal else 5}
        trace[f"error_{up}"] = {"array": above, "arrayminus": below, **stroke}
    if bars.labels:
        trace |= labelled(bars.labels)
    return [trace]


@_traces.register
def _area(area: Area) -> list[Trace]:
    [trace] = _line(Line(area.x, area.y, area.name, Look(area.colour)))
    pattern = {"fillpattern": {"shape": area.hatch}} if area.hatch else {}
    return [trace | {"fill": "tozeroy"} | pattern]


@_traces.register
def _heat_map(cells: HeatMap) -> list[Trace]:
    count = len(cells.colours)
    steps = [[(at + end) / count, one] for at, one in enumerate(cells.colours) for end in (0, 1)]
    texts = [[plain(note).replace("\n", "<br>") for note in row] for row in cells.notes]
    trace = {
        **{"type": "heatmap", "name": "", "z": cells.cells, "text": texts, "hoverinfo": "text"},
        **{"x": list(range(len(cells.columns))), "y": list(range(len(cells.rows)))},
        **{"colorscale": steps, "zmin": -0.5, "zmax": count - 0.5, "showscale": False},
        **{"xgap": 3, "ygap": 3, "hoverongaps": False},
    }
    return [trace]


def labelled(texts: Iterable[str]) -> Trace:
    """The settings that write these texts at the ends of bars."""
    placed = {"textposition": "outside", "cliponaxis": False}
    return placed | {"text": list(map(plain, texts)), "hoverinfo": "x+y+name"}


def _scatter(x: ArrayLike, y: ArrayLike, name: str, mode: str) -> Trace:
    return {"type": "scatter", "mode": mode, "x": rounded(x), "y": rounded(y), "name": plain(name)}


def _marker(look: Look, size: Any) -> dict[str, Any]:
    return {"color": look.colour, "symbol": look.marker, "size": size}
