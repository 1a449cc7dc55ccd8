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
from svar_core.runtime.lanes import LaneArray, Lanes, lane_zeros

Shape = tuple[int, int, int]
"""Of a matrix polynomial: (lags + 1, n, n)."""
Four = tuple[Lanes, Lanes, Lanes, Lanes]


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
def _split(x0: Lanes, x1: Lanes, x2: Lanes, x3: Lanes) -> Four:
    """Two splits at once, of quarters that have been multiplied by 1, r, r² and r³."""
    even, odd = x0 + x2, x1 + x3
    first, second = even + odd, even - odd
    even, odd = x0 - x2, complex(x3.imag - x1.imag, x1.real - x3.real)
    return first, second, even + odd, even - odd


@inner
def _merge(y0: Lanes, y1: Lanes, y2: Lanes, y3: Lanes) -> Four:
    """The reverse of `_split`, times four."""
    upper, lower = y0 + y1, y2 + y3
    first, third = upper + lower, upper - lower
    upper, lower = y0 - y1, complex(y2.imag - y3.imag, y3.real - y2.real)
    return first, upper + lower, third, upper - lower


@inner
def to_grid(values: LaneArray, roots: Complexes, splits: int) -> None:
    """Replace coefficients by values. `splits` is 1, or 4 if the first two halvings are done."""
    half = len(roots)
    if half % 3 == 1:  # An odd number of halvings; the others are taken two at a time.
        length, a = np.uint64(half // splits), np.uint64(0)
        for split in range(splits, 2 * splits):
            root, b = roots[split, 1], a + length
            for k in range(length):
                low, high = values[a + k], values[b + k] * root
                values[a + k], values[b + k] = low + high, low - high
            a = b + length
        splits *= 2
    while splits < half:
        length, a = np.uint64(half // splits // 2), np.uint64(0)
        for split in range(np.uint64(splits), np.uint64(2 * splits)):
            r1, r2, r3 = roots[split, 0], roots[split, 1], roots[split, 2]
            b, c, d = a + length, a + length + length, a + length + length + length
            for k in range(length):
                values[a + k], values[b + k], values[c + k], values[d + k] = _split(
                    values[a + k], values[b + k] * r1, values[c + k] * r2, values[d + k] * r3
                )
            a = d + length
        splits *= 4


@inner
def from_grid(values: LaneArray, roots: Complexes, last: int) -> None:
    """The reverse of `to_grid` with `splits = last`, times the number of points."""
    half = len(roots)
    splits = half // 2
    while splits >= last:
        length, a = np.uint64(half // splits // 2), np.uint64(0)
        for split in range(np.uint64(splits), np.uint64(2 * splits)):
            r1, r2, r3 = roots[split, 3], roots[split, 4], roots[split, 5]
            b, c, d = a + length, a + length + length, a + length + length + length
            for k in range(length):
                x0, x1, x2, x3 = _merge(values[a + k], values[b + k], values[c + k], values[d + k])
                values[a + k], values[b + k] = x0, x1 * r1
                values[c + k], values[d + k] = x2 * r2, x3 * r3
            a = d + length
        splits //= 4
    if half % 3 == 1:
        length, a = np.uint64(half // last), np.uint64(0)
        for split in range(last, 2 * last):
            root, b = roots[split, 4], a + length
            for k in range(length):
                low, high = values[a + k], values[b + k]
                values[a + k], values[b + k] = low + high, (low - high) * root
            a = b + length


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
def to_grids(lags: LaneArray, values: LaneArray, roots: Complexes) -> None:
    """Evaluate Σ_k M_k z^k, whose lags fill at most three quarters of the grid.

    The first two splits are taken while the lags are read, which saves a pass over memory.
    """
    blocks, n = np.uint64(len(lags)), lags.shape[1]
    quarter, zero = np.uint64(len(roots) // 2), values[0, 0, -1]
    r1, r2 = roots[1, 0], roots[1, 1]
    for i in range(n):
        for j in range(n):
            row = values[i, j]
            for a in range(quarter):
                b, c, d = a + quarter, a + quarter + quarter, a + quarter + quarter + quarter
                row[a], row[b], row[c], row[d] = _split(
                    complex(lags[a, i, j], 0.0) if a < blocks else zero,
                    lags[b, i, j] * r1 if b < blocks else zero,
                    lags[c, i, j] * r2 if c < blocks else zero,
                    zero,
                )
            to_grid(row, roots, 4)


@inner
def add_from_grid(row: LaneArray, lags: LaneArray, roots: Complexes, scale: Lanes) -> None:
    """Add `scale` times the first coefficients of `from_grid` to `lags`, spoiling `row`.

    The lags fill between a quarter and three quarters of the grid.
    """
    blocks, quarter = np.uint64(len(lags)), np.uint64(len(roots) // 2)
    r1, r2 = roots[1, 3], roots[1, 4]
    from_grid(row, roots, 4)
    for a in range(quarter):
        b, c, d = a + quarter, a + quarter + quarter, a + quarter + quarter + quarter
        x0, x1, x2, _ = _merge(row[a], row[b], row[c], row[d])
        lags[a] += x0.real * scale
        if b < blocks:
            lags[b] += (x1 * r1).real * scale
        if c < blocks:
            lags[c] += (x2 * r2).real * scale


@inner
def hermitian_to_grids(lags: LaneArray, values: LaneArray, roots: Complexes) -> None:
    """The lower triangle of Σ_k M_k z^k, where M_{-k} = M_k'."""
    blocks, n, _ = lags.shape
    points, zero = 2 * len(roots), values[0, 0, -1]
    for i in range(n):
        for j in range(i + 1):
            row = values[i, j]
            for k in range(np.uint64(blocks)):
                row[k] = complex(lags[k, i, j], 0.0)
            for k in range(np.uint64(blocks), np.uint64(points)):
                row[k] = zero
            for k in range(1, blocks):
                row[points - k] = complex(row[points - k].real, -lags[k, j, i])
            to_grid(row, roots, 1)


@inner
def hermitian_from_grids(values: LaneArray, lags: LaneArray, roots: Complexes) -> None:
    """The reverse of `hermitian_to_grids`, spoiling `values`."""
    blocks, n, _ = lags.shape
    points = 2 * len(roots)
    for i in range(n):
        for j in range(i):
            row = values[i, j]
            from_grid(row, roots, 1)
            lags[0, i, j] = lags[0, j, i] = row[0].real * (1 / points)
            for k in range(np.uint64(1), np.uint64(blocks)):
                lags[k, i, j] = row[k].real * (1 / points)
                lags[k, j, i] = row[np.uint64(points) - k].imag * (-1 / points)
    # The diagonal is real on the grid, so two of its entries share a transform. Their symmetry,
    # p_k = p_{-k}, tells them apart afterwards.
    for i in range(0, n, 2):
        j = min(i + 1, n - 1)
        row, other = values[i, i], values[j, j]
        for k in range(np.uint64(points)):
            row[k] = complex(row[k].real, other[k].real)
        from_grid(row, roots, 1)
        lags[0, i, i], lags[0, j, j] = row[0].real * (1 / points), row[0].imag * (1 / points)
        for k in range(np.uint64(1), np.uint64(blocks)):
            ahead, behind = row[k], row[np.uint64(points) - k]
            lags[k, i, i] = (ahead.real - behind.imag) * (0.5 / points)
            lags[k, j, j] = (ahead.imag + behind.real) * (0.5 / points)
