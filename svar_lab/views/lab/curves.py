"""One estimator's line in a small chart, as arrays: pandas would cost as much as the study."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.experiments.study import Columns

_ROUNDING = 1e-12
_COLUMNS = ("truth", "population", "median", "lower_68", "upper_68", "lower_95", "upper_95")


class Curve(NamedTuple):
    rows: np.ndarray
    """Its positions in the study's table."""
    variable: str
    at: np.ndarray
    truth: Floats
    population: Floats
    median: Floats
    lower_68: Floats
    upper_68: Floats
    lower_95: Floats
    upper_95: Floats

    @property
    def starts_at_imposed_zero(self) -> bool:
        return bool(max(abs(self.lower_95[0]), abs(self.upper_95[0])) < _ROUNDING)

    @property
    def stays_at_one(self) -> bool:
        """So do the sums of an estimator that has no moving average."""
        return bool((self.lower_95 == 1).all() and (self.upper_95 == 1).all())


Curves = Mapping[str, Curve]
"""By the estimator's label."""


def curves_of(table: Columns | None, variable: str | None, factor: float = 1) -> Curves:
    """Of one variable by horizon, or with None, of each estimator's top left element by lag."""
    if table is None:
        return {}
    labels, variables = table["estimator"], table["variable"]
    at = table["horizon" if variable else "lag"]
    wanted = variables == (variable or table["other"])
    columns = [factor * table[name] for name in _COLUMNS]
    curves = {}
    for label in dict.fromkeys(labels[wanted]):
        rows = np.flatnonzero(wanted & (labels == label))
        rows = rows[variables[rows] == variables[rows[0]]]
        values = (one[rows] for one in columns)
        curves[str(label)] = Curve(rows, str(variables[rows[0]]), at[rows], *values)
    return curves
