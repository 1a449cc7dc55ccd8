"""What a chart shows, as plain data. The pages draw it with Plotly, all else with Matplotlib."""

from svar_core.figures.figure import Axis, Figure, FileKind, Headings, Panel
from svar_core.figures.layers import Area, Band, Bars, HeatMap, Intervals, Layer, Line, Points
from svar_core.figures.looks import HATCHES, INK, MUTED, NEUTRAL, Look

__all__ = [
    "HATCHES",
    "INK",
    "MUTED",
    "NEUTRAL",
    "Area",
    "Axis",
    "Band",
    "Bars",
    "Figure",
    "FileKind",
    "Headings",
    "HeatMap",
    "Intervals",
    "Layer",
    "Line",
    "Look",
    "Panel",
    "Points",
]
