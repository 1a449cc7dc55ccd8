"""The kernel of `companion.is_stable`, for matrices too small to be worth a call of BLAS."""

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.runtime.compiled import inner, kernel
from svar_core.runtime.lanes import LaneArray, as_numbers, lane_zeros

# F^(2^40) tells apart roots that differ from one by more than about 1e-11.
SQUARINGS = 40


@kernel
def small_are_stable(ar: Floats) -> Bools:
    draws, p, n, _ = ar.shape
    size = (n * p + 3) // 4 * 4
    stable = np.empty(draws, dtype=np.bool_)
    rows, spare = lane_zeros(size * size // 4, np.float64), lane_zeros(size * size // 4, np.float64)
    power, half = as_numbers(rows), as_numbers(spare)
    for draw in range(draws):
        for at in range(np.uint64(size * size)):
            power[at] = 0.0
        for lag in range(p):
            for i in range(n):
                for j in range(n):
                    power[i * size + lag * n + j] = ar[draw, lag, i, j]
        for i in range(n, n * p):
            power[i * size + i - n] = 1.0
        for _ in range(SQUARINGS // 2):
            _square(power, rows, spare, size)
            _square(half, spare, rows, size)
            trace = squares = 0.0
            for i in range(size):
                trace += power[np.uint64(i * size + i)]
            for at in range(np.uint64(size * size)):
                squares += power[at] * power[at]
            stable[draw] = squares < 1.0
            if stable[draw] or not abs(trace) <= size:
                break
    return stable


@inner
def _square(matrix: Floats, rows: LaneArray, result: LaneArray, size: int) -> None:
    """`rows` is the flat `matrix` with four columns to an item. `size` is a multiple of four."""
    width, quarter = np.uint64(size), np.uint64(size // 4)
    for i in range(0, size, 4):
        r0 = np.uint64(i * size)
        r1, r2, r3 = r0 + width, r0 + width + width, r0 + width + width + width
        for j in range(quarter):
            right = rows[j]
            a, b, c, d = (
                right * matrix[r0],
                right * matrix[r1],
                right * matrix[r2],
                right * matrix[r3],
            )
            for k in range(np.uint64(1), width):
                right = rows[k * quarter + j]
                a, b = a + right * matrix[r0 + k], b + right * matrix[r1 + k]
                c, d = c + right * matrix[r2 + k], d + right * matrix[r3 + k]
            at = np.uint64(i) * quarter + j
            result[at], result[at + quarter] = a, b
            result[at + quarter + quarter], result[at + quarter + quarter + quarter] = c, d
