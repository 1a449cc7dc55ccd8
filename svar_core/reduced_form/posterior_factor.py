"""A normal-inverse-Wishart posterior, held as the triangular factor of its rows (X, Y).

With the factor [[R, Z], [0, S]], Ω is inverse Wishart with scale S'S, and given Ω the coefficients
are normal around R^-1 Z with covariance Ω ⊗ (R'R)^-1.
"""

from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.exclusion import Excluded, lags_at_hand


@dataclass(frozen=True, eq=False)
class PosteriorFactor:
    triangle: Floats
    """(draws, k + n, k + n)."""
    degrees: Ints
    """Of freedom of the inverse Wishart: (draws,)."""


def regression_rows(values: Floats, regressors: Floats, p: int, excluded: Excluded = ()) -> Floats:
    """(terms, lag 1, ..., lag p, today) in the rows that have p lags: (draws, rows, k + n)."""
    draws, periods, _ = values.shape
    terms = np.broadcast_to(regressors[p:], (draws, *regressors[p:].shape))
    lagged = [values[:, p - lag : periods - lag] for lag in range(1, p + 1)]
    rows = np.concatenate([terms, *lagged, values[:, p:]], axis=2)
    return rows[:, lags_at_hand(periods, excluded)[p:] >= p] if excluded else rows


def triangle_of(rows: Floats) -> Floats:
    """R with R'R = rows' rows and no negative diagonal. Squaring would lose digits in levels."""
    triangle = np.asarray(np.linalg.qr(rows, mode="r"))
    return triangle * np.copysign(1, triangle.diagonal(axis1=1, axis2=2))[:, :, None]
