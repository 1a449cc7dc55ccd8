"""Spectral factorization: the invertible moving average with given autocovariances.

Given Γ_0, ..., Γ_q, find D(L) = I + D_1 L + ... + D_q L^q and Ω with Γ_k = Σ_j D_{j+k} Ω D_j'
(Mertens 2008, theorem 1). The block Schur recursion keeps two polynomials U and V such that the
spectrum is U U* - V V*. Each step shifts V by one lag and rotates its leading block into U, so V
dies out and U tends to D(L) Ω^(1/2). A step costs O(q), against O(q²) for a step of the Riccati
iteration in the paper's appendix A, and gives the same iterate.
"""

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import cholesky, inverse, sandwich
from svar_core.runtime.compiled import kernel

# On the variance left in V, where each series has variance one: the spectrum is off by this much.
_TOLERANCE = 1e-10
_STEPS_BETWEEN_CHECKS = 16
# Bartlett weights keep the spectrum away from zero, and need about 4 steps a lag.
_MAX_STEPS_PER_LAG = 2000


def factorize(autocovariances: Floats, orders: Ints | None = None) -> tuple[Floats, Floats]:
    """D_1, ..., D_q (draws, q, n, n) and Ω (draws, n, n) from Γ (draws, q + 1, n, n).

    `orders` cuts each draw to its own q. Both are NaN where the spectrum is not positive definite.
    """
    draws, blocks = autocovariances.shape[:2]
    if orders is None:
        orders = np.full(draws, blocks - 1)
    root = cholesky(autocovariances[:, 0])
    polynomial, weights = _schur(np.ascontiguousarray(autocovariances), inverse(root), orders)
    n = root.shape[1]
    leading = root @ polynomial[:, 0]
    ma = _sandwich_lags(root, polynomial[:, 1:].copy(), inverse(leading))
    return ma, sandwich(leading, weights[:, :, None] * np.eye(n))


@kernel
def _sandwich_lags(left: Floats, lags: Floats, right: Floats) -> Floats:
    """left @ lags[k] @ right for every lag k of every draw."""
    draws, count, n, _ = lags.shape
    half, result = np.empty(count), np.zeros_like(lags)
    for draw in range(draws):
        for i in range(n):
            for b in range(n):
                half[:] = 0.0
                for a in range(n):
                    weight = left[draw, i, a]
                    for k in range(count):
                        half[k] += weight * lags[draw, k, a, b]
                for j in range(n):
                    weight = right[draw, b, j]
                    for k in range(count):
                        result[draw, k, i, j] += half[k] * weight
    return result


@kernel
def _rotation(
    u: float, v: float, u_weight: float, v_weight: float
) -> tuple[float, float, float, float]:
    """The step u -= c v, v -= a u that zeroes v, with the weights that keep U U* - V V* as it was.

    Carrying weights, in place of normalising, halves the multiplications.
    """
    scale = 1.0 / (u * u_weight)
    a = v * u_weight * scale
    c = v * v_weight * scale
    growth = 1.0 / (1.0 - a * c)
    return a, c, u_weight * growth, v_weight * growth


@kernel
def _rotate(
    u: Floats, u_start: int, u_gap: int, v: Floats, v_start: int, v_gap: int,
    weights: Floats, j: int, m: int, second_row: bool, length: int,
) -> None:  # fmt: skip
    """Zero rows j, j + 1 of V's columns m, m + 1 against U's columns j, j + 1, in one pass."""
    u0, v0 = np.uint64(u_start + j * u_gap), np.uint64(v_start + m * v_gap)
    u1, v1 = u0 + np.uint64(u_gap), v0 + np.uint64(v_gap)
    top, below = np.uint64(j), np.uint64(j + 1)
    du0, du1, dv0, dv1 = weights[0, j], weights[0, j + 1], weights[1, m], weights[1, m + 1]
    a00, c00, du0, dv0 = _rotation(u[u0 + top], v[v0 + top], du0, dv0)
    a01, c01, du0, dv1 = _rotation(u[u0 + top] - c00 * v[v0 + top], v[v1 + top], du0, dv1)
    a10 = c10 = a11 = c11 = 0.0
    if second_row:
        left0 = v[v0 + below] - a00 * u[u0 + below]
        left1 = v[v1 + below] - a01 * (u[u0 + below] - c00 * v[v0 + below])
        a10, c10, du1, dv0 = _rotation(u[u1 + below], left0, du1, dv0)
        a11, c11, du1, dv1 = _rotation(u[u1 + below] - c10 * left0, left1, du1, dv1)
    weights[0, j], weights[0, j + 1], weights[1, m], weights[1, m + 1] = du0, du1, dv0, dv1
    for k in range(np.uint64(length)):
        x0, x1, y0, y1 = u[u0 + k], u[u1 + k], v[v0 + k], v[v1 + k]
        x0, y0 = x0 - c00 * y0, y0 - a00 * x0
        x0, y1 = x0 - c01 * y1, y1 - a01 * x0
        x1, y0 = x1 - c10 * y0, y0 - a10 * x1
        x1, y1 = x1 - c11 * y1, y1 - a11 * x1
        u[u0 + k], u[u1 + k], v[v0 + k], v[v1 + k] = x0, x1, y0, y1


@kernel
def _aligned(array: Floats) -> int:
    """The first index that starts a cache line."""
    return int(64 - np.int64(array.ctypes.data % 64)) % 64 // 8


@kernel
def _schur(autocovariances: Floats, whitener: Floats, orders: Ints) -> tuple[Floats, Floats]:
    """U (draws, q + 1, n, n) and its column weights (draws, n), for the whitened series."""
    draws, blocks, n, _ = autocovariances.shape
    polynomial = _sandwich_lags(whitener, autocovariances, whitener.transpose(0, 2, 1).copy())
    final_weights = np.full((draws, n), np.nan)
    # A column is a flat run over (lag, row). V is shifted by sliding a window along its run.
    columns = n + n % 2
    u_gap = (blocks * n + 15) // 16 * 16
    v_gap = u_gap + n * _STEPS_BETWEEN_CHECKS
    u, v = np.empty(columns * u_gap + 8), np.empty(columns * v_gap + 8)
    u_start, v_start = _aligned(u), _aligned(v)
    weights = np.empty((2, columns))
    for draw in range(draws):
        order = orders[draw]
        length = ((order + 1) * n + 15) // 16 * 16
        u[:], v[:], weights[:] = 0.0, 0.0, 1.0
        for lag in range(order + 1):
            for i in range(n):
                for j in range(n):
                    entry = polynomial[draw, lag, i, j]
                    u[u_start + j * u_gap + lag * n + i] = entry
                    v[v_start + j * v_gap + lag * n + i] = entry
        left = np.inf
        for _ in range(1 + _MAX_STEPS_PER_LAG * (order + 1) // _STEPS_BETWEEN_CHECKS):
            for step in range(1, _STEPS_BETWEEN_CHECKS + 1):
                for j in range(0, n, 2):
                    for m in range(0, n, 2):
                        window = v_start + step * n
                        _rotate(
                            u, u_start, u_gap, v, window, v_gap, weights, j, m, j + 1 < n, length
                        )
            left = _rewind(v, v_start, v_gap, n * _STEPS_BETWEEN_CHECKS, length, weights[1])
            if not (left > _TOLERANCE and weights.min() > 0.0):
                break
        converged = left <= _TOLERANCE and weights.min() > 0.0
        for lag in range(blocks):
            for i in range(n):
                for j in range(n):
                    entry = u[u_start + j * u_gap + lag * n + i]
                    polynomial[draw, lag, i, j] = entry if converged else np.nan
        for j in range(n):
            final_weights[draw, j] = weights[0, j]
    return polynomial, final_weights


@kernel
def _rewind(v: Floats, start: int, gap: int, slid: int, length: int, weights: Floats) -> float:
    """Move each column's window back to the start of its run, and return V's variance."""
    variance = 0.0
    for column in range(len(weights)):
        to = np.uint64(start + column * gap)
        source, end = to + np.uint64(slid), to + np.uint64(length)
        total = 0.0
        for k in range(np.uint64(length)):
            value = v[source + k]
            v[to + k] = value
            total += value * value
        for k in range(np.uint64(slid)):
            v[end + k] = 0.0
        variance += weights[column] * total
    return variance
