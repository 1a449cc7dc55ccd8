"""`svar_lab.charts`: the shared charts as Plotly's dictionaries, for pages that adjust those."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from svar_lab.kit import Look, Panel
from svar_lab.kit.plotly_traces import Trace, labelled
from svar_lab.kit.traces import trace_of
from svar_lab.studies import charts
from svar_lab.studies.experiment import Experiment

BAND_COLUMNS, ESTIMATE_COLUMNS = charts.BAND_COLUMNS, charts.ESTIMATE_COLUMNS
by_estimator = charts.by_estimator


def band_traces(rows: pd.DataFrame, x: str, look: Look) -> list[Trace]:
    return list(map(trace_of, charts.band_layers(rows, x, look)))


def band_panels(table: pd.DataFrame, x: str, experiment: Experiment, **panel: Any) -> list[Panel]:
    return [
        Panel(one.title, list(map(trace_of, one.layers)), one.scale, **panel)
        for one in charts.band_panels(table, x, experiment)
    ]


def estimator_lines(table: pd.DataFrame, x: str, y: str, experiment: Experiment) -> list[Trace]:
    return list(map(trace_of, charts.estimator_lines(table, x, y, experiment)))


def estimator_bars(values: Mapping[str, float], name: str, experiment: Experiment) -> Trace:
    return trace_of(charts.estimator_bars(values, name, experiment))


def with_values(bars: Trace, written: Callable[[float], str]) -> Trace:
    return bars | labelled("" if height is None else written(height) for height in bars["y"])
