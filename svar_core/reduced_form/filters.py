"""Matrix lag polynomials applied to batches of paths.

Coefficients are (draws, p, n, n), lag 1 first. Paths are (paths, T, n) or (paths, T, n, columns)
and are zero before their first row. There may be several consecutive paths to each draw of the
coefficients, as in a bootstrap.
"""

import numpy as np

from svar_core.arrays import Complexes, Floats, Ints
from svar_core.runtime.compiled import brief, kernel, numpy_form_of
from svar_core.runtime.lanes import DOUBLE_LANES, four_dots, gather, lane_zeros, scatter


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


@numpy_form_of(_value_at_one)
def _value_at_one_in_numpy(coefficients: Floats, sign: float) -> Floats:
    return np.eye(coefficients.shape[2]) + sign * coefficients.sum(axis=1)


def _apply(coefficients: Floats, paths: Floats, feedback: bool, given: Ints | None) -> Floats:
    draws, p, n, _ = coefficients.shape
    if p == 0:
        return paths
    # With the oldest lag first, each equation is one inner product with the recent past.
    weights = np.array(coefficients[:, ::-1].swapaxes(1, 2), order="C").reshape(draws, n * p * n)
    live = np.empty((draws, 0))
    if given is not None:
        live = (np.arange(given.max()) >= given[:, None]).astype(float)
    columns = np.ascontiguousarray(paths if paths.ndim == 4 else paths[..., None])
    result, owners = np.empty(columns.shape), np.arange(len(paths)) * draws // max(len(paths), 1)
    if result.size:
        _filter(columns, weights, live, owners, np.arange(len(paths)), feedback, result)
    return result.reshape(paths.shape)


@kernel
def _filter(
    paths: Floats, weights: Floats, live: Floats, owners: Ints, numbers: Ints,
    feedback: bool, result: Floats,
) -> None:  # fmt: skip
    """Path `numbers[i]` takes row `owners[i]` of `weights` and of `live`.

    `live` (draws, first rows) is zero where a row is taken as it is, and otherwise one. Two
    periods are taken at once: the second sees the first's input, and is then put right.
    """
    count, periods, n, columns = paths.shape
    reach, given = weights.shape[1] // n, live.shape[1]
    rows, switches = lane_zeros((n + 1) * reach, np.float64), lane_zeros(given, np.float64)
    values = lane_zeros((periods + 1) * n * columns, np.float64)
    past = lane_zeros(reach + (periods + 1) * n, np.float64)
    now, later = lane_zeros(n + 1, np.float64), lane_zeros(n + 1, np.float64)
    zero, size = now[0], periods * n * columns
    for first in range(0, count, DOUBLE_LANES):
        group, own = numbers[first : first + DOUBLE_LANES], owners[first : first + DOUBLE_LANES]
        gather(weights, own, rows[: n * reach])
        gather(live, own, switches)
        gather(paths.reshape(count, size), group, values[:size])
        for column in range(columns):
            for at in range(periods * n):
                past[np.uint64(reach + at)] = values[np.uint64(at * columns + column)]
            for t in range(0, periods, 2):
                skip = max(reach - (t + 1) * n, 0)  # These lags lie before the start.
                start = t * n + skip
                for i in range(0, n, 2):
                    row, one, two = i * reach + skip, np.uint64(i), np.uint64(i + 1)
                    now[one], later[one], now[two], later[two] = four_dots(
                        rows, row, row + reach, past, start, start + n, reach - skip, zero
                    )
                if t < given:
                    for i in range(n):
                        now[i] *= switches[t]
                for i in range(n):
                    change, second = now[np.uint64(i)], later[np.uint64(i)]
                    for j in range(n if feedback else 0):
                        second += rows[np.uint64((i + 1) * reach - n + j)] * now[np.uint64(j)]
                    if t + 1 < given:
                        second *= switches[t + 1]
                    values[np.uint64((t * n + i) * columns + column)] += change
                    values[np.uint64((t * n + n + i) * columns + column)] += second
                    if feedback:
                        past[np.uint64(reach + t * n + i)] += change
                        past[np.uint64(reach + t * n + n + i)] += second
        scatter(values[:size], result.reshape(count, size), group)


@numpy_form_of(_filter)
def _filter_in_numpy(
    paths: Floats, weights: Floats, live: Floats, owners: Ints, numbers: Ints,
    feedback: bool, result: Floats,
) -> None:  # fmt: skip
    count, periods, n, columns = paths.shape
    own = weights if len(weights) in (1, count) else weights[owners]
    rows = own.reshape(len(own), n, -1)
    result[:] = paths
    past = (result if feedback else paths).reshape(count, periods * n, columns)
    for t in range(1, periods):
        reach = min(t * n, rows.shape[2])
        lagged = rows[:, :, -reach:] @ past[:, t * n - reach : t * n]
        result[:, t] += lagged * live[owners, t, None, None] if t < live.shape[1] else lagged
