"""Panels that several pages draw from a study's summary."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from math import isfinite
from typing import Any

import pandas as pd

from svar_core.experiments.displays import band_layers
from svar_core.experiments.study import BAND_LEVELS
from svar_core.figures import Bars, Line, Panel
from svar_lab.kit.wording import capitalised, figures
from svar_lab.studies.experiment import Experiment

BAND_COLUMNS = [f"{side}_{level}" for level in BAND_LEVELS for side in ("lower", "upper")]
ESTIMATE_COLUMNS = ["population", "median", *BAND_COLUMNS]
"""The columns of a summary that a band chart draws beside the truth."""

SHADING = "The middle 38% is like ±½ s.d."
"""For the footnote of a chart of bands. The other two levels are familiar."""


def by_estimator(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for label, rows in table.groupby("estimator", sort=False):
        yield str(label), rows


def band_panels(table: pd.DataFrame, x: str, experiment: Experiment, **panel: Any) -> list[Panel]:
    """A panel for each variable and estimator. One variable's panels share their scale."""
    names, looks = experiment.names, experiment.looks
    several = table["variable"].nunique() > 1
    return [
        Panel(
            f"{capitalised(str(variable))}: {names[label]}" if several else names[label],
            band_layers(rows, x, looks[label]),
            scale=str(variable),
            **panel,
        )
        for variable, of_variable in table.groupby("variable", sort=False)
        for label, rows in by_estimator(of_variable)
    ]


def estimator_lines(table: pd.DataFrame, x: str, y: str, experiment: Experiment) -> list[Line]:
    names, looks = experiment.names, experiment.looks
    return [
        Line(rows[x], rows[y], names[label], looks[label], "estimate")
        for label, rows in by_estimator(table)
    ]


def estimator_bars(values: Mapping[str, float], name: str, experiment: Experiment) -> Bars:
    """A bar for each estimator, named on the axis and with its value written on it."""
    colours = [experiment.looks[label].colour for label in values]
    heights = list(values.values())
    return Bars(
        list(values), heights, name, colours, labels=bar_labels(heights, figures), legend=False
    )


def bar_labels(heights: Iterable[float], written: Callable[[float], str]) -> list[str]:
    """What to write on bars."""
    return [written(height) if isfinite(height) else "" for height in heights]
