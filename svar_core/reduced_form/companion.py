"""What follows from powers of a VAR's companion matrix F, found by repeated squaring."""

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.runtime.compiled import inlined, kernel
from svar_core.runtime.lanes import LaneArray, as_numbers, lane_zeros

# F^(2^40) tells apart roots that differ from one by more than about 1e-11.
_SQUARINGS = 40
# BLAS takes a lock for each product, for which threads would queue longer than they multiply.
_LARGEST_WITHOUT_BLAS = 12


def is_stable(ar: Floats) -> Bools:
    """Whether all roots of each draw's VAR lie inside the unit circle. `ar` is (draws, p, n, n).

    A power of F with norm below one proves stability, and one whose trace exceeds its size proves
    the opposite. A few squarings settle it, at a fraction of the cost of the eigenvalues.
    """
    if ar.shape[1] == 0:
        return np.ones(len(ar), dtype=bool)
    return _is_stable(np.ascontiguousarray(ar))


def roots(ar: Floats) -> np.ndarray:
    """The eigenvalues of one VAR's companion matrix, largest first. `ar` is (p, n, n)."""
    p, n, _ = ar.shape
    companion = np.empty((n * p, n * p))
    _fill_companion(np.ascontiguousarray(ar), companion)
    values = np.linalg.eigvals(companion)
    return values[np.argsort(-np.abs(values))]


def free_variance(ar: Floats, state: Floats) -> Floats:
    """The leading n x n block of Σ_j F^j S S' F^j' for states S (draws, np, columns).

    NaN where the sum diverges.
    """
    return _free_variance(np.ascontiguousarray(ar), state @ state.swapaxes(1, 2))


@kernel
def _fill_companion(ar: Floats, companion: Floats) -> None:
    p, n, _ = ar.shape
    companion[:] = 0.0
    for lag in range(p):
        for i in range(n):
            for j in range(n):
                companion[i, lag * n + j] = ar[lag, i, j]
    for i in range(n, n * p):
        companion[i, i - n] = 1.0


@kernel
def _squared_norm(matrix: Floats) -> float:
    total = 0.0
    for value in matrix.ravel():
        total += value * value
    return total


@inlined
def _square(matrix: Floats, rows: LaneArray, result: LaneArray) -> None:
    """`rows` is `matrix` with four columns to an item. The size must be a multiple of four."""
    size = len(matrix)
    quarter = size // 4
    for i in range(0, size, 4):
        for j in range(quarter):
            right = rows[j]
            a, b = right * matrix[i, 0], right * matrix[i + 1, 0]
            c, d = right * matrix[i + 2, 0], right * matrix[i + 3, 0]
            for k in range(1, size):
                right = rows[k * quarter + j]
                a, b = a + right * matrix[i, k], b + right * matrix[i + 1, k]
                c, d = c + right * matrix[i + 2, k], d + right * matrix[i + 3, k]
            at = i * quarter + j
            result[at], result[at + quarter] = a, b
            result[at + 2 * quarter], result[at + 3 * quarter] = c, d


@kernel
def _is_stable(ar: Floats) -> Bools:
    draws, p, n, _ = ar.shape
    size = (n * p + 3) // 4 * 4
    stable = np.zeros(draws, dtype=np.bool_)
    rows, spare_rows = lane_zeros(size**2 // 4, np.float64), lane_zeros(size**2 // 4, np.float64)
    power, spare = as_numbers(rows).reshape(size, size), as_numbers(spare_rows).reshape(size, size)
    for draw in range(draws):
        _fill_companion(ar[draw], power)
        for _ in range(_SQUARINGS // 2):
            if size > _LARGEST_WITHOUT_BLAS:
                np.dot(power, power, spare)
                np.dot(spare, spare, power)
            else:
                _square(power, rows, spare_rows)
                _square(spare, spare_rows, rows)
            trace = 0.0
            for i in range(size):
                trace += power[i, i]
            stable[draw] = _squared_norm(power) < 1.0
            if stable[draw] or not abs(trace) <= size:
                break
    return stable


@kernel
def _free_variance(ar: Floats, start: Floats) -> Floats:
    draws, p, n, _ = ar.shape
    size = n * p
    result = np.full((draws, n, n), np.nan)
    power, spare, term = np.empty((size, size)), np.empty((size, size)), np.empty((size, size))
    for draw in range(draws):
        _fill_companion(ar[draw], power)
        total = start[draw]
        for _ in range(_SQUARINGS):
            np.dot(power, total, spare)
            np.dot(spare, power.T, term)
            for i in range(size):
                for j in range(size):
                    total[i, j] += term[i, j]
            np.dot(power, power, spare)
            power, spare = spare, power
            if _squared_norm(power) < 1e-30:
                for i in range(n):
                    for j in range(n):
                        result[draw, i, j] = total[i, j]
                break
    return result
