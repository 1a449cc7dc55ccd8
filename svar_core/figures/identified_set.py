"""How charts draw an identified set."""

import pandas as pd

from svar_core.figures.layers import Band, Layer, Line
from svar_core.figures.looks import MUTED, NEUTRAL, Look

SET_COLUMNS = ["set_lower", "set_upper"]
"""A table of responses has them if an estimator gives a set of models."""


def set_layers(rows: pd.DataFrame, x: str) -> list[Layer]:
    """A grey area with dashed edges, if these rows have a set."""
    if SET_COLUMNS[0] not in rows or rows[SET_COLUMNS[0]].isna().all():
        return []
    name, edges = "Identified set", [rows[column] for column in SET_COLUMNS]
    outline = Look(MUTED, "dash")
    return [
        Band(rows[x], edges[0], edges[1], name, NEUTRAL, 0.12),
        *(Line(rows[x], one, name, outline, width=1, legend=False, tooltip=False) for one in edges),
    ]
