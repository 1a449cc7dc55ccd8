"""Matrix lag polynomials applied to batches of paths.

Coefficients are (draws, p, n, n), lag 1 first. Paths are (paths, T, n) or (paths, T, n, columns)
and are zero before their first row. There may be several consecutive paths to each draw of the
coefficients, as in a bootstrap.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats, Ints
from svar_core.reduced_form.small_linalg import dot
from svar_core.runtime.compiled import brief, kernel


def add_lags(coefficients: Floats, paths: Floats) -> Floats:
    """y_t = u_t + Σ_i M_i u_{t-i}."""
    return _apply(coefficients, paths, False, None)


def feed_back(coefficients: Floats, paths: Floats, given: Ints | None = None) -> Floats:
    """y_t = u_t + Σ_i M_i y_{t-i}. The first `given` rows of a draw are taken as they are."""
    return _apply(coefficients, paths, True, given)


def polynomial_at(coefficients: Floats, frequencies: Floats) -> Complexes:
    """I + Σ_i M_i exp(-iωi): (draws, frequencies, n, n)."""
    draws, order, n, _ = coefficients.shape
    angles = np.outer(frequencies, np.arange(1, order + 1))
    flat = coefficients.reshape(draws, order, n * n)
    values = np.cos(angles) @ flat - 1j * (np.sin(angles) @ flat)
    return np.eye(n, dtype=np.complex128) + values.reshape(draws, len(frequencies), n, n)


def value_at_one(coefficients: Floats, sign: float) -> Floats:
    """I + sign Σ_i M_i: (draws, n, n)."""
    return _value_at_one(np.ascontiguousarray(coefficients), sign)


@brief
def _value_at_one(coefficients: Floats, sign: float) -> Floats:
    draws, order, n, _ = coefficients.shape
    result = np.empty((draws, n, n))
    for draw in range(draws):
        for i in range(n):
            for j in range(n):
                total = 0.0
                for lag in range(order):
                    total += coefficients[draw, lag, i, j]
                result[draw, i, j] = (i == j) + sign * total
    return result


def _apply(coefficients: Floats, paths: Floats, feedback: bool, given: Ints | None) -> Floats:
    if coefficients.shape[1] == 0:
        return paths
    if given is None:
        given = np.zeros(len(coefficients), dtype=np.int64)
    columns = np.ascontiguousarray(paths if paths.ndim == 4 else paths[..., None])
    filtered = _filter(np.ascontiguousarray(coefficients), columns, feedback, given)
    return filtered.reshape(paths.shape)


@kernel
def _filter(coefficients: Floats, paths: Floats, feedback: bool, given: Ints) -> Floats:
    draws, p, n, _ = coefficients.shape
    count, periods, _, columns = paths.shape
    result = np.empty_like(paths)
    # With the oldest lag first, each equation is one inner product with the recent past.
    weights = np.empty(n * p * n)
    past = np.empty(periods * n)
    for path in range(count):
        draw = path * draws // count
        for lag in range(p):
            for i in range(n):
                for j in range(n):
                    weights[(i * p + p - 1 - lag) * n + j] = coefficients[draw, lag, i, j]
        for column in range(columns):
            for t in range(periods):
                reach = min(t, p) if t >= given[draw] else 0
                for i in range(n):
                    value = paths[path, t, i, column]
                    total = value + dot(
                        weights, ((i + 1) * p - reach) * n, past, (t - reach) * n, reach * n
                    )
                    past[t * n + i] = total if feedback else value
                    result[path, t, i, column] = total
    return result
