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
from svar_core.runtime.lanes import LaneArray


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
