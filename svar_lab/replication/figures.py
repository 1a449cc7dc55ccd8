"""A replication's plots as the kit's figures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from svar_core.replication.plots import Curve, Plot
from svar_lab.kit import INK, MUTED, NEUTRAL, Figure, Look, Panel, looks_of, traces
from svar_lab.kit.looks import LOOKS
from svar_lab.kit.traces import Trace

_HATCHES = ("", "/", ".", "x")
_NARROWEST_WITH_BARS = 320
_SMALL = {"size": 10, "color": MUTED}


def figure_of(plot: Plot) -> Figure:
    looks = _looks(plot)
    has_bars = any(curve.role == "bars" for curve in plot.curves)
    panels = []
    for title in plot.panels:
        curves = [curve for curve in plot.curves if curve.panel == title]
        scale = "all" if plot.scales is None else plot.scales.get(title, "")
        panel = Panel(title, [_trace(curve, looks) for curve in curves], scale, marks=plot.marks)
        panels.append(_for_bars(panel, curves[0].x) if has_bars else panel)
    narrowest = _NARROWEST_WITH_BARS if has_bars else Figure.narrowest
    return Figure(panels, plot.x_title, plot.y_title, plot.columns, narrowest=narrowest)


def _for_bars(panel: Panel, names: Sequence[str]) -> Panel:
    """Bars stand on the axis, and their names break over two lines rather than tilt."""
    lines = [traces.plain(re.sub(",? ", "\n", name, count=1)) for name in names]
    ticks = {"tickvals": list(names), "ticktext": [one.replace("\n", "<br>") for one in lines]}
    return replace(panel, scale="", x_axis=ticks | {"tickangle": 0, "tickfont": _SMALL})


def _looks(plot: Plot) -> dict[str, Look]:
    """By label. Curves that are no estimator's borrow the colours that the plot leaves free."""
    lines = {one.label: one.estimator for one in plot.curves if one.role in ("estimate", "bars")}
    taken = {curve.estimator for curve in plot.curves}
    spare = cycle(name for name in LOOKS if name not in taken)
    return dict(zip(lines, looks_of(name or next(spare) for name in lines.values()), strict=True))


def _trace(curve: Curve, looks: dict[str, Look]) -> Trace:
    x, y, label = curve.x, curve.y, curve.label
    own = LOOKS.get(curve.estimator, NEUTRAL)
    match curve.role:
        case "truth":
            return traces.truth(x, y, label)
        case "population":
            return traces.population(x, y, INK, label)
        case "centre":
            return traces.line(x, y, label, own.colour, 2.5) | {"legendrank": 2}
        case "band":
            return traces.band(x, y, curve.upper, label, own)
        case "bars":
            hatch = _HATCHES[list(looks).index(label) % len(_HATCHES)]
            return traces.bars(x, y, label, looks[label].colour, hatch)
    return traces.estimate(x, y, label, looks[label])
