"""The form in which a variable enters a VAR, and the way back to its level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats

LEVEL = 0.0
DIFFERENCE = 1.0
FORM_WORDS = {"level": LEVEL, "difference": DIFFERENCE}


class Series(NamedTuple):
    """The series x_t - difference * x_{t-1}, where x is the level of `variable`."""

    variable: str
    difference: float = LEVEL

    def __str__(self) -> str:
        if self.difference == LEVEL:
            return self.variable
        if self.difference == DIFFERENCE:
            return f"Δ {self.variable}"
        return f"(1 - {self.difference:g}L) {self.variable}"


def variables_of(series: Sequence[Series]) -> tuple[str, ...]:
    return tuple(one.variable for one in series)


def to_levels(paths: Floats, series: Sequence[Series]) -> Floats:
    """Undo the differencing of paths that start from zero: (draws, steps, series, ...)."""
    levels = paths.copy()
    for column, (_, difference) in enumerate(series):
        path = levels[:, :, column]
        if difference == DIFFERENCE:
            np.cumsum(path, axis=1, out=path)
        elif difference != LEVEL:
            for step in range(1, path.shape[1]):
                path[:, step] += difference * path[:, step - 1]
    return levels


def forecast_error_shares(responses: Floats, shocks: int | None = None) -> Floats:
    """The first shocks' shares of forecast-error variance, from (..., horizons, n, all shocks)."""
    parts = np.cumsum(responses[..., :shocks] ** 2, axis=-3)
    total = np.cumsum(np.einsum("...s,...s->...", responses, responses), axis=-2)[..., None]
    total = np.maximum(total, parts)  # Rounding must not lift a share above one.
    return np.divide(parts, total, out=np.zeros_like(parts), where=total != 0)
