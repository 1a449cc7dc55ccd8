"""Real polynomials and their values on the unit circle, for several draws at once.

A grid of h points holds the roots of z^h = i: one of each conjugate pair of roots of z^2h = -1,
which is all that a real polynomial needs. Its coefficients p_k go in as p_k + i p_{k+h}, and a
negative power as p_{-k} = -p_{2h-k}. The transform splits z^m - c into z^(m/2) ∓ √c again and
again, which leaves the points in an order that no pointwise operation cares about. SciPy's
transforms take several times as long at these sizes.
"""

from functools import lru_cache

import numpy as np

from svar_core.arrays import Complexes
from svar_core.runtime.compiled import inner
from svar_core.runtime.lanes import LaneArray, lane_zeros

Shape = tuple[int, int, int]
"""Of a matrix polynomial: (lags + 1, n, n)."""


@lru_cache(maxsize=16)
def twiddles(points: int, dtype: type) -> Complexes:
    """r, r² and r³ for each split, where r⁴ = c, and their conjugates: (points / 2, 6).

    Split 1 is the first, and split k is followed by 2k and 2k + 1. `points` is a power of two.
    """
    angles = np.array([np.pi / 2])
    levels = [angles]
    while len(angles) < points // 2:
        levels.append(angles)
        angles = np.add.outer(angles / 2, [0, np.pi]).ravel()
    return np.exp(0.25j * np.outer(np.concatenate(levels), [1, 2, 3, -1, -2, -3])).astype(dtype)


@inner
def to_grid(values: LaneArray, roots: Complexes) -> None:
    """Replace coefficients by values."""
    half, splits = len(roots), 1
    if half % 3 == 1:  # An odd number of halvings; the others are taken two at a time.
        splits, root = 2, roots[1, 1]
        for k in range(np.uint64(half)):
            low, high = values[k], values[np.uint64(half) + k] * root
            values[k], values[np.uint64(half) + k] = low + high, low - high
    while splits < half:
        length, a = np.uint64(half // splits // 2), np.uint64(0)
        for split in range(np.uint64(splits), np.uint64(2 * splits)):
            r1, r2, r3 = roots[split, 0], roots[split, 1], roots[split, 2]
            b, c, d = a + length, a + length + length, a + length + length + length
            for k in range(length):
                x0, x1 = values[a + k], values[b + k] * r1
                x2, x3 = values[c + k] * r2, values[d + k] * r3
                even, odd = x0 + x2, x1 + x3
                values[a + k], values[b + k] = even + odd, even - odd
                even, odd = x0 - x2, complex(x3.imag - x1.imag, x1.real - x3.real)
                values[c + k], values[d + k] = even + odd, even - odd
            a = d + length
        splits *= 4


@inner
def from_grid(values: LaneArray, roots: Complexes) -> None:
    """Replace values by coefficients, times the number of points."""
    half = len(roots)
    splits = half // 2
    while splits:
        length, a = np.uint64(half // splits // 2), np.uint64(0)
        for split in range(np.uint64(splits), np.uint64(2 * splits)):
            r1, r2, r3 = roots[split, 3], roots[split, 4], roots[split, 5]
            b, c, d = a + length, a + length + length, a + length + length + length
            for k in range(length):
                y0, y1, y2, y3 = values[a + k], values[b + k], values[c + k], values[d + k]
                upper, lower = y0 + y1, y2 + y3
                values[a + k], values[c + k] = upper + lower, (upper - lower) * r2
                upper, lower = y0 - y1, complex(y2.imag - y3.imag, y3.real - y2.real)
                values[b + k], values[d + k] = (upper + lower) * r1, (upper - lower) * r3
            a = d + length
        splits //= 4
    if half % 3 == 1:
        root = roots[1, 4]
        for k in range(np.uint64(half)):
            low, high = values[k], values[np.uint64(half) + k]
            values[k], values[np.uint64(half) + k] = low + high, (low - high) * root


@inner
def polynomials(shape: Shape, roots: Complexes) -> LaneArray:
    """A matrix polynomial of zeros, in the precision of `roots`."""
    return lane_zeros(shape[0] * shape[1] * shape[2], roots.real.dtype).reshape(shape)


@inner
def grids(shape: Shape, roots: Complexes) -> LaneArray:
    """(n, n, points + 1). The last stays zero, and keeps rows off each other's cache lines."""
    n, padded = shape[1], 2 * len(roots) + 1
    return lane_zeros(n * n * padded, roots.dtype).reshape((n, n, padded))


@inner
def to_grids(lags: LaneArray, values: LaneArray, roots: Complexes, hermitian: bool) -> None:
    """Evaluate Σ_k M_k z^k. If `hermitian`, M_{-k} = M_k', and only the lower triangle is kept."""
    blocks, n, _ = lags.shape
    points, zero = 2 * len(roots), values[0, 0, -1]
    for i in range(n):
        for j in range(i + 1 if hermitian else n):
            row = values[i, j]
            for k in range(np.uint64(blocks)):
                row[k] = complex(lags[k, i, j], 0.0)
            for k in range(np.uint64(blocks), np.uint64(points)):
                row[k] = zero
            for k in range(1, blocks if hermitian else 0):
                row[points - k] = complex(row[points - k].real, -lags[k, j, i])
            to_grid(row, roots)


@inner
def hermitian_from_grids(values: LaneArray, lags: LaneArray, roots: Complexes) -> None:
    """The reverse of `to_grids` for a Hermitian matrix, spoiling `values`."""
    blocks, n, _ = lags.shape
    points = 2 * len(roots)
    for i in range(n):
        for j in range(i + 1):
            row = values[i, j]
            from_grid(row, roots)
            for k in range(np.uint64(blocks)):
                lags[k, i, j] = row[k].real * (1 / points)
            lags[0, j, i] = lags[0, i, j]
            for k in range(1, blocks if i != j else 0):
                lags[k, j, i] = row[points - k].imag * (-1 / points)
