"""Each kind of layer in Matplotlib axes, with cues that survive printing in grey."""

from math import ceil, prod
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from svar_core.figures.figure import Panel
from svar_core.figures.layers import (
    MARKERS_PER_LINE,
    Area,
    Band,
    Bars,
    HeatMap,
    Intervals,
    Layer,
    Line,
    Points,
    Values,
    days_of,
    floors,
)
from svar_core.figures.looks import DASHES, INK, ON_PAPER, Look

Style = dict[str, Any]

SMALL_TYPE = 7
LITERAL: Style = {"parse_math": False, "usetex": False}
"""Left alone, Matplotlib reads formulas between dollar signs."""

_POINTS_A_PIXEL = 0.5
_BARS_SHARE, _MOST_SEPARATE_BARS = 0.8, 40
_DASHES: Style = {
    "solid": "-",
    "dot": (0, (1, 1.5)),
    "dash": (0, (3.5, 2)),
    "dashdot": (0, (3.5, 1.5, 1, 1.5)),
    "longdash": (0, (7, 2.5)),
    "longdashdot": (0, (7, 1.5, 1, 1.5)),
}
_MARKERS: Style = {
    **{"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v"},
    **{"x": "x", "star": (5, 1, 0), "cross": "+", "hexagram": (6, 1, 0), "pentagon": "p"},
    **{"x-open": "X", "cross-open": "P"},
    "hourglass": [(-1, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)],
    "bowtie": [(-1, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)],
}
_SLIM = ("star", "cross", "hexagram")


def colour_of(colour: str) -> tuple[float, float, float, float]:
    if colour.startswith("rgba("):
        red, green, blue, opacity = map(float, colour[5:-1].split(","))
        return red / 255, green / 255, blue / 255, opacity
    return to_rgba(ON_PAPER.get(colour, colour))


def width_of(ax: Axes) -> float:
    return 72 * ax.bbox.width / ax.figure.dpi


def categories_of(panel: Panel) -> list[str]:
    """The names along its bars or lines, in order of appearance. They stand at 0, 1, 2, ..."""
    if panel.x_axis.kind == "date":
        return []
    named = panel.x_axis.kind == "category"
    places = (np.asarray(getattr(layer, "x", ())) for layer in panel.layers)
    return list(
        dict.fromkeys(str(x) for xs in places if named or xs.dtype.kind in "OU" for x in xs)
    )


class Painter:
    """Draws the layers of one panel."""

    def __init__(self, panel: Panel, ax: Axes) -> None:
        self.panel, self.ax = panel, ax
        self.categories = categories_of(panel)
        self.floors = dict(floors(panel.layers))
        self.room = width_of(ax) / max(1, len(self.categories))
        """For each category, in points."""
        self.headroom = 0.0
        """The share of a fixed range to add at each end, for labels that stand upright."""

    def paint(self) -> dict[Layer, Artist]:
        """Gives what stands for each layer in a legend."""
        kinds: dict[type, Any] = {
            **{Line: self.line, Points: self.points, Band: self.band, Intervals: self.intervals},
            **{Bars: self.bars, Area: self.area, HeatMap: self.heat_map},
        }
        layers = self.panel.layers
        return {one: kinds[type(one)](one, 2 + at / len(layers)) for at, one in enumerate(layers)}

    def places(self, x: Values) -> np.ndarray:
        if self.categories:
            return np.array([self.categories.index(str(name)) for name in np.asarray(x)], float)
        if self.panel.x_axis.kind == "date":
            return days_of(x)
        return _numbers(x)

    def line(self, line: Line, order: float) -> Artist:
        x, y = self.places(line.x), _numbers(line.y)
        width, dash = line.stroke
        style = _stroke(line.look.colour, width, dash)
        if look := self._marked_as(line):
            every = 1 if line.mark_all else max(1, ceil(len(x) / MARKERS_PER_LINE))
            style |= _marker(look, 7.5 if line.role == "estimate" else 5) | {"markevery": every}
        return self.ax.plot(x, y, zorder=order, **style)[0]

    def _marked_as(self, line: Line) -> Look | None:
        """In grey, a centre would pass for the truth, and one population line for another."""
        colour, _, marker = line.look
        if line.role == "centre" and any(one.role == "truth" for one in self.panel.of_kind(Line)):
            return Look(colour)
        alone = len(line.x) == 1
        if line.role == "population" and (alone or colour != INK):
            return Look(colour, marker=marker.removesuffix("-open") + "-open")
        return line.look if alone or line.role == "estimate" else None

    def points(self, points: Points, order: float) -> Artist:
        x, y = self.places(points.x), _numbers(points.y)
        style: Style = _marker(points.look, 0) | {"linestyle": "none"}
        if points.role != "plain":
            style["marker"] = "_" if points.role == "truth" else "o"
            style["markerfacecolor"] = "none"
            style["markeredgewidth"] = _POINTS_A_PIXEL * (points.width or 2)
        sizes = _POINTS_A_PIXEL * np.broadcast_to(points.size, x.shape)
        if self.categories:
            sizes = sizes.clip(max=_BARS_SHARE * self.room)
        for size in np.unique(sizes):
            style["markersize"] = size
            self.ax.plot(x[sizes == size], y[sizes == size], zorder=order, **style)
        style["markersize"] = min(_POINTS_A_PIXEL * np.max(points.size), 7)
        return Line2D([], [], **style)

    def band(self, band: Band, order: float) -> Artist:
        """Its edges have its estimator's dash, or among bands of one colour a dash each."""
        x, lower, upper = self.places(band.x), _numbers(band.lower), _numbers(band.upper)
        bands, colour = self.panel.of_kind(Band), band.look.colour
        alike = all(one.look.colour == colour for one in bands)
        dash = DASHES[bands.index(band) % len(DASHES)] if alike else band.look.dash
        edge = _stroke(band.look.tint(0.8 if alike else 0.5), 0.7, dash)
        fill = colour_of(band.look.tint(band.opacity))
        if len(x) == 1:
            self.ax.vlines(x, lower, upper, colors=[fill], linewidth=12, zorder=order)
        else:
            self.ax.fill_between(x, lower, upper, facecolor=fill, linewidth=0, zorder=order)
            self.ax.plot(x, np.column_stack([lower, upper]), zorder=order, **edge)
        beneath = bands[: bands.index(band) + 1] if alike else [band]
        shade = colour_of(band.look.tint(1 - prod(1 - one.opacity for one in beneath)))
        return Patch(edgecolor=edge.pop("color"), facecolor=shade, **edge)

    def intervals(self, intervals: Intervals, order: float) -> Artist:
        at, centre = _numbers(intervals.at), _numbers(intervals.centre)
        ends = _numbers(intervals.lower), _numbers(intervals.upper)
        stroke = _stroke(intervals.look.colour, intervals.width, "solid")
        marker = _marker(intervals.look, intervals.size)
        segments = self.ax.hlines if intervals.horizontal else self.ax.vlines
        segments(at, *ends, zorder=order, **stroke)
        x, y = (centre, at) if intervals.horizontal else (at, centre)
        self.ax.plot(x, y, linestyle="none", zorder=order, **marker)
        return Line2D([], [], **stroke, **marker)

    def bars(self, bars: Bars, order: float) -> Artist:
        x, heights = self.places(bars.x), _numbers(bars.y)
        x = self.ax.convert_xunits(x) if self.ax.xaxis.update_units(x) else x
        width = float(np.diff(np.unique(x)).min()) if len(np.unique(x)) > 1 else 1.0
        if bars.stacked and len(x) > _MOST_SEPARATE_BARS:
            return self._steps(bars, x, width, order)
        if not bars.stacked:
            group = self.panel.of_kind(Bars)
            width *= _BARS_SHARE / len(group)
            x = x + width * (group.index(bars) - (len(group) - 1) / 2)
        colours = [bars.colour] if isinstance(bars.colour, str) else bars.colour
        fills = [_fill(colour, bars.hatch) for colour in colours]
        style: Style = fills[0] | {
            key: [one[key] for one in fills] for key in ("facecolor", "edgecolor")
        }
        draw = self.ax.barh if bars.horizontal else self.ax.bar
        drawn = draw(x, heights, width, self.floors.get(bars, 0), zorder=order, **style)
        if bars.whiskers:
            reach = np.array(bars.whiskers, float).clip(min=0)
            ends: Any = (heights, x, None, reach) if bars.horizontal else (x, heights, reach)
            ink: Style = {
                "fmt": "none",
                "ecolor": ON_PAPER[INK],
                "elinewidth": 0.75,
                "capthick": 0.75,
            }
            self.ax.errorbar(*ends, capsize=2, zorder=3, **ink)
        if bars.labels:
            turn = 90 * (0.65 * SMALL_TYPE * max(map(len, bars.labels)) > self.room * width)
            text = {"fontsize": SMALL_TYPE, "color": ON_PAPER[INK], "rotation": turn, **LITERAL}
            self.ax.bar_label(drawn, bars.labels, padding=2.5, zorder=4, **text)
            self.ax.set_ymargin(0.4 if turn else 0.2)
            self.headroom = max(self.headroom, 0.15 if turn else 0)
        return Patch(**fills[0])

    def _steps(self, bars: Bars, x: np.ndarray, width: float, order: float) -> Artist:
        """Stacked bars as one shape. Thousands of separate ones would take a minute."""
        edges = np.r_[x[0] - width / 2, (x[:-1] + x[1:]) / 2, x[-1] + width / 2].repeat(2)[1:-1]
        floor = self.floors[bars]
        top = floor + np.nan_to_num(_numbers(bars.y))
        style: Style = _fill(str(bars.colour), bars.hatch)
        if bars.hatch:  # A bar is narrower than the hatch's spacing, so it needs a ground.
            style["facecolor"] = to_rgba(style["edgecolor"], 0.35)
        unlined: Style = style | {"linewidth": 0}
        self.ax.fill_between(edges, floor.repeat(2), top.repeat(2), zorder=order, **unlined)
        return Patch(**style)

    def area(self, area: Area, order: float) -> Artist:
        x, floor = self.places(area.x), self.floors[area]
        style: Style = _fill(area.colour, area.hatch, 0.5) | {"linewidth": 0}
        top = floor + _numbers(area.y)
        self.ax.fill_between(x, floor, top, zorder=order, **style)
        self.ax.plot(x, top, zorder=order, **_stroke(area.colour, 2, "solid"))
        return Patch(**style)

    def heat_map(self, cells: HeatMap, order: float) -> Artist:
        x, y = (np.arange(len(names) + 1) - 0.5 for names in (cells.columns, cells.rows))
        colours = ListedColormap([colour_of(one) for one in cells.colours])
        scale: Style = {"cmap": colours, "vmin": -0.5, "vmax": colours.N - 0.5}
        kinds = np.ma.masked_invalid(_numbers(cells.cells))
        return self.ax.pcolormesh(x, y, kinds, edgecolor="white", lw=1.5, zorder=order, **scale)


def _numbers(values: Values) -> np.ndarray:
    array = np.asarray(values, float)
    return np.where(np.isfinite(array), array, np.nan)


def _stroke(colour: str, width: float, dash: str) -> Style:
    points = _POINTS_A_PIXEL * width
    return {"color": colour_of(colour), "linewidth": points, "linestyle": _DASHES[dash]}


def _marker(look: Look, size: float) -> Style:
    shape, colour = look.marker.removesuffix("-open"), colour_of(look.colour)
    return {
        "marker": _MARKERS.get(look.marker) or _MARKERS[shape],
        "markersize": _POINTS_A_PIXEL * size * (1.3 if shape in _SLIM else 1),
        "markeredgecolor": colour,
        "markeredgewidth": 1 if look.marker in ("x", "cross") else 0.6,
        "markerfacecolor": colour if shape == look.marker else "none",
    }


def _fill(colour: str, hatch: str, opacity: float = 1) -> Style:
    """A hatch is drawn in the colour, on no ground, which suits any theme."""
    edge = colour_of(colour)
    face = to_rgba(edge, 0 if hatch else opacity * edge[3])
    return {"facecolor": face, "edgecolor": edge, "hatch": 5 * hatch, "linewidth": 0.5}
