"""The usual layers as Plotly's dictionaries, for a page that wants to add Plotly's settings."""

from numpy.typing import ArrayLike

from svar_core.figures import INK, Band, Bars, Layer, Line, Look
from svar_lab.kit.plotly_traces import RawTrace, Trace, plain, rounded, traces_of

__all__ = ["Trace", "band", "bars", "estimate", "line", "plain", "population", "rounded", "truth"]


class LayerTrace(Trace):
    """A trace that remembers the layer it was made from."""

    layer: Layer


def trace_of(layer: Layer) -> Trace:
    trace = LayerTrace(*traces_of(layer))
    trace.layer = layer
    return trace


def layer_of(trace: Trace | Layer) -> Layer:
    if isinstance(trace, Layer):
        return trace
    if isinstance(trace, LayerTrace) and [trace] == traces_of(trace.layer):
        return trace.layer
    return RawTrace(trace, trace.get("name", ""), legend=trace.get("showlegend", True))


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, width: float = 2, dash: str = "solid"
) -> Trace:
    return trace_of(Line(x, y, name, Look(colour, dash), width=width))


def truth(x: ArrayLike, y: ArrayLike, name: str = "Truth") -> Trace:
    return trace_of(Line.truth(x, y, name))


def population(x: ArrayLike, y: ArrayLike, colour: str = INK, name: str = "Population") -> Trace:
    return trace_of(Line.population(x, y, name, Look(colour)))


def estimate(x: ArrayLike, y: ArrayLike, name: str, look: Look) -> Trace:
    return trace_of(Line(x, y, name, look, "estimate"))


def band(
    x: ArrayLike, lower: ArrayLike, upper: ArrayLike, name: str, look: Look, opacity: float = 0.2
) -> Trace:
    return trace_of(Band(x, lower, upper, name, look, opacity))


def bars(x: ArrayLike, y: ArrayLike, name: str, colour: str | list[str], hatch: str = "") -> Trace:
    return trace_of(Bars(x, y, name, colour, hatch))
