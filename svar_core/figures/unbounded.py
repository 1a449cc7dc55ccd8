"""Sets with no end, drawn up to the edge of their panel."""

import numpy as np

from svar_core.figures.layers import Band, Values
from svar_core.figures.looks import Look


def range_around(*values: Values) -> tuple[float, float]:
    """A range that holds zero and every finite value, with room for a set to run beyond them."""
    joined = np.concatenate([[0.0], *(np.ravel(np.asarray(one, float)) for one in values)])
    low, high = joined[np.isfinite(joined)].min(), joined[np.isfinite(joined)].max()
    margin = (high - low) / 2 or 1.0
    return float(low - margin), float(high + margin)


def unbounded_bands(
    x: Values,
    edges: tuple[Values, Values],
    gap: tuple[Values, Values],
    within: tuple[float, float],
    name: str,
    look: Look,
    opacity: float,
) -> list[Band]:
    """The parts of a set below and above its gap, whose ends are NaN where it has none."""
    lower, upper, low, high = (np.asarray(one, float).clip(*within) for one in (*edges, *gap))
    name = f"{name}, unbounded"
    if np.isnan(low).all():
        return [Band(x, lower, upper, name, look, opacity, tooltip=False)]
    # Where there is no gap the two parts meet, on the line that joins the middles of the others.
    places, has_gap = np.asarray(x, float), np.isfinite(low)
    seam = np.interp(places, places[has_gap], ((low + high) / 2)[has_gap]).clip(lower, upper)
    parts = (lower, np.where(has_gap, low, seam)), (np.where(has_gap, high, seam), upper)
    return [Band(x, *part, name, look, opacity, tooltip=False) for part in parts]
