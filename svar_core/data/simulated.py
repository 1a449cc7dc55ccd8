"""Made-up data for the designs whose real series cannot be bundled.

Each set comes from x_t = A x_{t-1} + B ε_t with round numbers, in which the design's assumption is
true. They are fitted to nothing, and their dates mean nothing.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.figures import Figure

SIMULATED_TABLE = "Simulated data"
SIMULATED_NOTE = "These data are simulated, so the results say nothing about any real economy."
_BURN_IN = 200


class MadeUp(NamedTuple):
    columns: Mapping[str, str]
    """Each with how it follows from its state: as it is, or as an index of its level or changes."""
    frequency: str
    rows: int
    a: list[list[float]]
    b: list[list[float]]
    """The shock of interest comes first."""


MADE_UP = {
    "monetary-instrument": MadeUp(
        {"output": "level", "prices": "changes", "interest_rate": "as is", "surprise": "as is"},
        "M",
        360,
        [[0.95, 0, -0.15, 0], [0.005, 0.4, -0.02, 0], [0.02, 0.1, 0.92, 0], [0, 0, 0, 0]],
        [[-0.1, 0.4, -0.2, 0], [-0.03, 0.03, 0.12, 0], [0.2, 0.08, 0.04, 0], [0.025, 0, 0, 0.04]],
    ),
    "fiscal": MadeUp(
        {"spending": "level", "taxes": "level", "output": "level"},
        "Q",
        200,
        [[0.9, 0, 0], [0, 0.7, 0.4], [0.02, -0.04, 0.9]],
        # Taxes move by 2.08 times output, and by their own shock.
        [[1.2, 0, 0], [0.52, 1.584, 1.664], [0.25, -0.2, 0.8]],
    ),
    "oil": MadeUp(
        {"oil_production": "changes", "real_activity": "as is", "oil_price": "level"},
        "M",
        420,
        [[-0.1, 0, 0], [0, 0.95, -0.01], [-0.3, 0.08, 0.94]],
        [[1.5, 0, 0], [0.2, 4, 0], [-1.5, 1, 5]],
    ),
}


def marked_if_simulated(figure: Figure, tables: Mapping[str, pd.DataFrame]) -> Figure:
    """On its own axis, since a figure travels without its caption."""
    if SIMULATED_TABLE not in tables:
        return figure
    return replace(figure, x_title=f"{figure.x_title} (simulated data)".strip())


def simulated_data(design: str, rows: int | None = None) -> pd.DataFrame:
    """Always the same table, with a column "simulated_..." for each of the design's parts."""
    made = MADE_UP[design]
    rows, a = rows or made.rows, np.array(made.a)
    shocks = np.random.default_rng(1).standard_normal((_BURN_IN + rows, len(a)))
    states: Floats = shocks @ np.transpose(made.b)
    for row in range(1, len(states)):
        states[row] += a @ states[row - 1]
    columns = {}
    for (name, form), state in zip(made.columns.items(), states[_BURN_IN:].T, strict=True):
        path = state.cumsum() if form == "changes" else state
        columns[f"simulated_{name}"] = path if form == "as is" else 100 * np.exp(path / 100)
    dates = pd.period_range(end="2019-12", periods=rows, freq=made.frequency)
    return pd.DataFrame(columns, dates).round(6)
