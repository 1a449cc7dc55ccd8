"""Panels that several pages draw from a study's summary."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from svar_core.experiments.study import BAND_LEVELS
from svar_lab.kit import Look, Panel, traces
from svar_lab.kit.traces import Trace
from svar_lab.kit.wording import capitalised, figures
from svar_lab.studies.experiment import Experiment

BAND_COLUMNS = [f"{side}_{level}" for level in BAND_LEVELS for side in ("lower", "upper")]
ESTIMATE_COLUMNS = ["population", "median", *BAND_COLUMNS]
"""The columns of a summary that a band chart draws beside the truth."""

_OPACITY = {95: 0.2, 68: 0.22, 38: 0.26}


def by_estimator(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for label, rows in table.groupby("estimator", sort=False):
        yield str(label), rows


def band_traces(rows: pd.DataFrame, x: str, look: Look) -> list[Trace]:
    """One estimator's 95, 68 and 38% bands, median and population estimate, and the truth."""
    at = rows[x]
    drawn, clear = [], 1.0
    for level, opacity in _OPACITY.items():
        clear *= 1 - opacity  # The legend shows the shade that the nested bands make together.
        edges = rows[f"lower_{level}"], rows[f"upper_{level}"]
        swatch = {"meta": {"swatch": look.tint(round(1 - clear, 2))}}
        drawn.append(traces.band(at, *edges, f"{level}%", look, opacity) | swatch)
    if rows["population"].notna().any():
        drawn.append(traces.population(at, rows["population"]) | {"legendrank": 3})
    drawn.append(traces.line(at, rows["median"], "Median", look.colour, 2.5) | {"legendrank": 2})
    if rows["truth"].notna().any():
        drawn.append(traces.truth(at, rows["truth"]))
    return drawn


def band_panels(table: pd.DataFrame, x: str, experiment: Experiment, **panel: Any) -> list[Panel]:
    """A panel for each variable and estimator. One variable's panels share their scale."""
    names, looks = experiment.names, experiment.looks
    several = table["variable"].nunique() > 1
    return [
        Panel(
            f"{capitalised(str(variable))}: {names[label]}" if several else names[label],
            band_traces(rows, x, looks[label]),
            scale=str(variable),
            **panel,
        )
        for variable, of_variable in table.groupby("variable", sort=False)
        for label, rows in by_estimator(of_variable)
    ]


def estimator_lines(table: pd.DataFrame, x: str, y: str, experiment: Experiment) -> list[Trace]:
    names, looks = experiment.names, experiment.looks
    return [
        traces.estimate(rows[x], rows[y], names[label], looks[label])
        for label, rows in by_estimator(table)
    ]


def estimator_bars(values: Mapping[str, float], name: str, experiment: Experiment) -> Trace:
    """A bar for each estimator, named on the axis and with its value written on it."""
    colours = [experiment.looks[label].colour for label in values]
    bars = traces.bars(list(values), list(values.values()), name, colours)
    return with_values(bars, figures) | {"showlegend": False}


def with_values(bars: Trace, written: Callable[[float], str]) -> Trace:
    """Each bar's height at its end. Plotly's own formats would write a hyphen for a minus."""
    texts = ["" if height is None else written(height) for height in bars["y"]]
    placed = {"textposition": "outside", "cliponaxis": False}
    return bars | placed | {"text": texts, "hoverinfo": "x+y+name"}
