"""1,000 bootstrap draws of the schemes that maximise a likelihood in every draw.

The environment variables CANADA_CSV and USA_CSV may name the data of R's vars and svars. Without
them, a simulated VAR of the same size stands in.
"""

import os

import numpy as np
import pandas as pd

import svar_core as sv
from benchmarks.report import Figure, seconds

CANADA_PATTERNS = {
    "A model": {"a": "* 0 0 0; * * 0 0; 0 0 * 0; * 0 0 *"},
    "B model": {"b": "* 0 0 0; 0 * 0 0; 0 * * 0; * 0 * *"},
    "non-recursive": {"a": "1 0 * 0; 0 1 0 0; 0 * 1 *; * 0 0 1"},
}


def data(variable: str, names: list[str], rows: int, start: str) -> tuple[pd.DataFrame, str]:
    """The file that this environment variable names, or a stand-in; and which it is."""
    periods = pd.period_range(start, periods=rows, freq="Q")
    if path := os.environ.get(variable):
        return pd.read_csv(path)[names].set_axis(periods), ""
    values = np.random.default_rng(1).normal(size=(rows, len(names)))
    values[rows // 3 :] *= np.geomspace(0.45, 1.1, len(names))
    values = values @ (np.eye(len(names)) + 0.15)
    for row in range(1, rows):
        values[row] += 0.9 * values[row - 1]
    return pd.DataFrame(values, periods, names), " (simulated)"


def bootstrap(name: str, fit: sv.Fit) -> Figure:
    time = seconds(lambda: fit.bands(draws=1000).edges(), 3)
    return Figure(f"1,000 draws, {name}", time, "s", at_most=2)


def ab() -> list[Figure]:
    canada, kind = data("CANADA_CSV", ["e", "prod", "rw", "U"], 84, "1980Q1")
    return [
        bootstrap(f"Canada{kind}, {name}", sv.estimate(canada, "ab", lags=2, **patterns))
        for name, patterns in CANADA_PATTERNS.items()
    ]


def volatility() -> list[Figure]:
    usa, kind = data("USA_CSV", ["x", "pi", "i"], 175, "1965Q1")
    fit = sv.estimate(usa, "volatility", lags=6, change="1979Q3")
    return [bootstrap(f"USA{kind}, change in volatility", fit)]


def measure() -> list[Figure]:
    return [*ab(), *volatility()]
