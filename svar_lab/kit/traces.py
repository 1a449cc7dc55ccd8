"""Plotly traces as plain dictionaries, so that truth, estimates and bands look alike everywhere."""

from html import escape
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from svar_lab.kit.looks import INK, Look

Trace = dict[str, Any]

MARKERS_PER_LINE = 7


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


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, width: float = 2, dash: str = "solid"
) -> Trace:
    points = rounded(x)
    return {
        "type": "scatter",
        "mode": "lines" if len(points) > 1 else "markers",
        "x": points,
        "y": rounded(y),
        "name": plain(name),
        "line": {"color": colour, "width": width, "dash": dash},
        "marker": {"color": colour},
    }


def truth(x: ArrayLike, y: ArrayLike, name: str = "Truth") -> Trace:
    return line(x, y, name, INK, 2.75) | {"legendrank": 1}


def population(x: ArrayLike, y: ArrayLike, colour: str = INK, name: str = "Population") -> Trace:
    """What an estimator gives on an endless sample. Only this is ever dotted."""
    return line(x, y, name, colour, 1.75, "dot")


def estimate(x: ArrayLike, y: ArrayLike, name: str, look: Look) -> Trace:
    """An estimator's line among others, told apart by colour, dash and marker."""
    marker = {"color": look.colour, "symbol": look.marker, "size": 8}
    return line(x, y, name, look.colour, 2.25, look.dash) | {
        "mode": "lines+markers",
        "marker": marker | {"maxdisplayed": MARKERS_PER_LINE},
    }


def band(
    x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str, look: Look, opacity: float = 0.2
) -> Trace:
    """One polygon: the browser's time goes by the number of traces."""
    there, low, high = rounded(x), rounded(lower), rounded(upper)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": there + there[::-1],
        "y": high + low[::-1],
        "name": plain(name),
        "fill": "toself",
        "fillcolor": look.tint(opacity),
        "line": {"width": 0 if len(there) > 1 else 24, "color": look.tint(opacity)},
        "hoverinfo": "skip",
        "legendrank": 2000,
    }


def bars(x: ArrayLike, y: ArrayLike, name: str, colour: str | list[str], hatch: str = "") -> Trace:
    """`hatch` is a second cue beside the colour: one of / \\ x - | + and the full stop."""
    marker = {"color": colour, "pattern": {"shape": hatch}}
    return {"type": "bar", "x": rounded(x), "y": rounded(y), "name": plain(name), "marker": marker}
