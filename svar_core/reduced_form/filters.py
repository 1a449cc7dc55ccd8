"""Matrix lag polynomials applied to batches of paths.

Coefficients are (draws, p, n, n), lag 1 first. Paths are (paths, T, n) or (paths, T, n, columns)
and are zero before their first row. There may be several consecutive paths to each draw of the
coefficients, as in a bootstrap.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats, Ints
from svar_core.runtime.compiled import brief, inlined, kernel
from svar_core.runtime.lanes import (
    DOUBLE_LANES,
    LaneArray,
    Lanes,
    gather,
    lane_zeros,
    neighbours,
    scatter,
)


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
    draws, p, n, _ = coefficients.shape
    if p == 0:
        return paths
    # With the oldest lag first, each equation is one inner product with the recent past.
    weights = np.zeros((draws, n, -(-p * n // 4) * 4))
    weights[:, :, -p * n :] = coefficients[:, ::-1].swapaxes(1, 2).reshape(draws, n, p * n)
    live = np.empty((draws, 0))
    if given is not None:
        live = (np.arange(given.max()) >= given[:, None]).astype(float)
    columns = np.ascontiguousarray(paths if paths.ndim == 4 else paths[..., None])
    return _filter(weights, columns, feedback, live).reshape(paths.shape)


@kernel
def _filter(weights: Floats, paths: Floats, feedback: bool, live: Floats) -> Floats:
    """`live` (draws, first rows) is zero where a row is taken as it is, and otherwise one."""
    draws, n, reach = weights.shape
    count, periods, _, columns = paths.shape
    result = np.empty_like(paths)
    rows, switches = lane_zeros(n * reach, np.float64), lane_zeros(live.shape[1], np.float64)
    values = lane_zeros(periods * n * columns, np.float64)
    past = lane_zeros(reach + periods * n, np.float64)
    for first in range(0, count, DOUBLE_LANES):
        group = neighbours(first, count)
        gather(weights.reshape(draws, -1), group * draws // count, rows)
        gather(live, group * draws // count, switches)
        gather(paths.reshape(count, -1), group, values)
        for column in range(columns):
            for t in range(periods):
                before_the_start = max(reach - t * n - 1, 0) // 4 * 4
                for i in range(n):
                    lagged = _dot(rows, i * reach, past, t * n, before_the_start, reach)
                    if t < len(switches):
                        lagged *= switches[t]
                    at = np.uint64((t * n + i) * columns + column)
                    past[np.uint64(reach + t * n + i)] = (
                        values[at] + lagged if feedback else values[at]
                    )
                    values[at] += lagged
        scatter(values, result.reshape(count, -1), group)
    return result


@inlined
def _dot(
    left: LaneArray, left_start: int, right: LaneArray, right_start: int, begin: int, end: int
) -> Lanes:
    """Of terms `begin` to `end`, in four sums that need not wait for each other."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    i, j = np.uint64(left_start + begin), np.uint64(right_start + begin)
    a, b = left[i] * right[j], left[i + one] * right[j + one]
    c, d = left[i + two] * right[j + two], left[i + three] * right[j + three]
    for _ in range((end - begin) // 4 - 1):
        i, j = i + np.uint64(4), j + np.uint64(4)
        a, b = a + left[i] * right[j], b + left[i + one] * right[j + one]
        c, d = c + left[i + two] * right[j + two], d + left[i + three] * right[j + three]
    return (a + b) + (c + d)
