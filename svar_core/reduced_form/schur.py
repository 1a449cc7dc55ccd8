"""The block Schur recursion for ψ(z) ψ(z)* = S(z).

It keeps two polynomials U and V such that the spectrum is U U* - V V*. Each step shifts V by one
lag and rotates its leading block into U, so V dies out and U tends to ψ. A step costs O(q), against
O(q²) for a step of the Riccati iteration in Mertens' (2008) appendix A, and gives the same iterate.
"""

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import dot
from svar_core.runtime.compiled import inlined, inner, kernel

_STRETCH = 16
# Bartlett weights keep the spectrum away from zero, and need about 5 steps a lag.
_MAX_STEPS_PER_LAG = 2000


@kernel
def schur_factor(
    gamma: Floats, factor: Floats, draws: Ints, orders: Ints, tolerance: float
) -> None:
    """Write ψ_0, ψ_1, ... of these draws into `factor`, each up to its order; NaN if there is none.

    Both arrays are (all draws, lags, n, n), and Γ_0 = I. `tolerance` bounds the variance left in V.
    """
    _, blocks, n, _ = gamma.shape
    # A column is a flat run over (lag, row), followed by zeros.
    columns = n + n % 2
    gap = _padded(blocks * n) + _padded(n)
    v = columns * gap
    store = _aligned(np.empty(3 * v + 8), 3 * v)
    weights = np.empty((2, columns))
    for draw in draws:
        order = orders[draw]
        length = _padded((order + 1) * n)
        store[:], weights[:] = 0.0, 1.0
        for lag in range(order + 1):
            for i in range(n):
                for j in range(n):
                    at = j * gap + lag * n + i
                    store[at] = store[v + at] = gamma[draw, lag, i, j]
        left = np.inf
        for _ in range(1 + _MAX_STEPS_PER_LAG * (order + 1) // _STRETCH):
            _steps(store, gap, length, weights, n)
            left = 0.0
            for m in range(n):
                left += weights[1, m] * dot(store, v + m * gap, store, v + m * gap, length)
            if not (left > tolerance and weights.min() > 0.0):
                break
        converged = left <= tolerance and weights.min() > 0.0
        for j in range(n):
            scale = np.sqrt(weights[0, j]) if converged else np.nan
            for lag in range(blocks):
                for i in range(n):
                    factor[draw, lag, i, j] = store[j * gap + lag * n + i] * scale


@inlined
def _rotation(v: float, u_weight: float, v_weight: float) -> tuple[float, float, float, float]:
    """The step u -= c v, v -= a u that zeroes v, with the weights that keep U U* - V V* as it was.

    Carrying weights, in place of normalising, halves the multiplications. The pivot u stays equal
    to one over its weight, which saves a division.
    """
    a, c = v * u_weight, v * v_weight
    growth = 1.0 / (1.0 - a * c)
    return a, c, u_weight * growth, v_weight * growth


@inlined
def _rotations(
    store: np.ndarray, v0: np.uint64, v1: np.uint64, u_below: float,
    weights: Floats, j: int, m: int, n: int,
) -> tuple[float, ...]:  # fmt: skip
    """The four steps that zero rows j, j + 1 of V's columns m, m + 1, which begin at v0 and v1."""
    top, below = np.uint64(j), np.uint64(j + 1)
    du0, du1, dv0, dv1 = weights[0, j], weights[0, j + 1], weights[1, m], weights[1, m + 1]
    a00, c00, du0, dv0 = _rotation(store[v0 + top], du0, dv0)
    a01, c01, du0, dv1 = _rotation(store[v1 + top], du0, dv1)
    a10 = c10 = a11 = c11 = 0.0
    if j + 1 < n:
        y0, y1 = store[v0 + below], store[v1 + below]
        a10, c10, du1, dv0 = _rotation(y0 - a00 * u_below, du1, dv0)
        a11, c11, du1, dv1 = _rotation(y1 - a01 * (u_below - c00 * y0), du1, dv1)
    weights[0, j], weights[0, j + 1], weights[1, m], weights[1, m + 1] = du0, du1, dv0, dv1
    return a00, a01, a10, a11, c00, c01, c10, c11


@inlined
def _pair(start: int, column: int, gap: int) -> tuple[np.uint64, np.uint64]:
    """Where two neighbouring columns begin."""
    return np.uint64(start + column * gap), np.uint64(start + (column + 1) * gap)


@inner
def _steps(store: Floats, gap: int, length: int, weights: Floats, n: int) -> None:
    """Take a stretch of steps. `store` holds U, V and a spare V, each column `gap` long.

    V moves to and fro between its two places, and is shifted by reading it one lag late, so that
    every write stays aligned. An even number of steps leaves it where it began.
    """
    size = weights.shape[1] * gap
    v, spare = size, 2 * size
    for _ in range(_STRETCH):
        for j in range(0, n, 2):
            u0, u1 = _pair(0, j, gap)
            for m in range(0, n, 2):
                v0, v1 = _pair(v + n if j == 0 else v, m, gap)
                w0, w1 = _pair(spare, m, gap)
                below = store[u0 + np.uint64(j + 1)]
                steps = _rotations(store, v0, v1, below, weights, j, m, n)
                a00, a01, a10, a11, c00, c01, c10, c11 = steps
                for k in range(np.uint64(length)):
                    x0, x1, y0, y1 = store[u0 + k], store[u1 + k], store[v0 + k], store[v1 + k]
                    x0, y0 = x0 - c00 * y0, y0 - a00 * x0
                    x0, y1 = x0 - c01 * y1, y1 - a01 * x0
                    x1, y0 = x1 - c10 * y0, y0 - a10 * x1
                    x1, y1 = x1 - c11 * y1, y1 - a11 * x1
                    store[u0 + k], store[u1 + k], store[w0 + k], store[w1 + k] = x0, x1, y0, y1
            v, spare = spare, v


@inlined
def _padded(count: int) -> int:
    """Rounded up to whole cache lines."""
    return (count + 7) // 8 * 8


@inlined
def _aligned(array: np.ndarray, size: int) -> np.ndarray:
    """So many entries, from the first that starts a cache line."""
    start = int(64 - np.int64(array.ctypes.data % 64)) % 64 // array.itemsize
    return array[start : start + size]
