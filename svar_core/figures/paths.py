"""The charts of a forecast and of a counterfactual history."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from svar_core.figures.figure import Axis, Figure, Panel
from svar_core.figures.layers import Band, Layer, Line, Points
from svar_core.figures.looks import Look

_PERIOD_WORDS = {"D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
_OPACITY = 0.16


def fan_panel(
    title: str,
    past: pd.Series,
    forecast: pd.Series,
    intervals: Mapping[float, tuple[np.ndarray, np.ndarray]],
    look: Look,
    imposed: np.ndarray,
) -> Panel:
    """The `intervals` are by level, widest first. The fan opens from the last observation."""
    before, ahead = _places(past.index), _places(forecast.index)
    at, last = [*before[-1:], *ahead], past.to_numpy()[-1:]
    layers: list[Layer] = [
        Band(
            at,
            np.r_[last, lower],
            np.r_[last, upper],
            f"{100 * level:g}% interval",
            look,
            _OPACITY,
            shade=1 - (1 - _OPACITY) ** depth,
        )
        for depth, (level, (lower, upper)) in enumerate(intervals.items(), 1)
    ]
    layers += [Line(before, past, "Data", width=1.5)] * bool(before)
    layers.append(Line(at, np.r_[last, forecast], "Forecast", look, "centre"))
    if imposed.any():
        layers.append(Points(np.array(ahead)[imposed], forecast[imposed], "Imposed", size=4))
    return Panel(title, layers, x_axis=_axis(forecast.index))


def counterfactual_panel(
    title: str, actual: pd.Series, otherwise: pd.Series, name: str, look: Look
) -> Panel:
    at = _places(actual.index)
    layers = [
        Line(at, actual, "Data", width=1.5),
        Line(at, otherwise, name, Look(look.colour, "dash")),
    ]
    return Panel(title, layers, x_axis=_axis(actual.index))


def over_time(panels: list[Panel], y_title: str) -> Figure:
    x_title = "Date" if panels[0].x_axis.kind == "date" else "Observation"
    return Figure(panels, x_title, y_title, narrowest=260)


def _places(periods: pd.Index) -> list[Any]:
    if isinstance(periods, pd.PeriodIndex):
        periods = periods.asfreq("D", "start")
    return list(periods if pd.api.types.is_integer_dtype(periods) else periods.astype(str))


def _axis(periods: pd.Index) -> Axis:
    if pd.api.types.is_integer_dtype(periods):
        return Axis()
    code = periods.freqstr[0] if isinstance(periods, pd.PeriodIndex) else ""
    return Axis("date", period=_PERIOD_WORDS.get(code, ""))
