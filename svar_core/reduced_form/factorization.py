"""Spectral factorization: the invertible moving average with given autocovariances.

Given Γ_0, ..., Γ_q, find D(L) = I + D_1 L + ... + D_q L^q and Ω with Γ_k = Σ_j D_{j+k} Ω D_j'
(Mertens 2008, theorem 1). Wilson's iteration is the quicker way for all but the shortest moving
averages. The Schur recursion takes those, and every draw that Wilson's leaves unsettled.
"""

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.schur import schur_factor
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.wilson import wilson_factor
from svar_core.reduced_form.wilson_in_numpy import wilson_factor_in_numpy
from svar_core.runtime.compiled import kernel, numpy_form_of
from svar_core.runtime.lanes import DOUBLE_LANES, gather, lane_zeros, scatter
from svar_core.runtime.numpy_forms import takes_numpy_form

TOLERANCE = 1e-10
"""How far the spectrum may be off, where each series has variance one."""
SHORTEST_FOR_WILSON = 16


def factorize(autocovariances: Floats, orders: Ints | None = None) -> tuple[Floats, Floats]:
    """D_1, ..., D_q (draws, q, n, n) and Ω (draws, n, n) from Γ (draws, q + 1, n, n).

    `orders` cuts each draw to its own q. Both are NaN where the spectrum is not positive definite.
    """
    draws, blocks = autocovariances.shape[:2]
    if orders is None:
        orders = np.full(draws, blocks - 1)
    root = cholesky(autocovariances[:, 0])
    whitener = inverse(root)
    gamma = _sandwich(whitener, autocovariances, whitener.mT, 0)
    in_numpy = takes_numpy_form(gamma)
    wilson = wilson_factor_in_numpy if in_numpy else wilson_factor
    factor, short = np.zeros_like(gamma), orders < (0 if in_numpy else SHORTEST_FOR_WILSON)
    unsettled = [np.flatnonzero(short)]
    for order in set(orders[~short].tolist()):
        unsettled.append(wilson(gamma, factor, np.flatnonzero(orders == order), order, TOLERANCE))
    if len(rest := np.concatenate(unsettled)):
        schur_factor(gamma, factor, rest, orders, TOLERANCE)
    leading = root @ factor[:, 0]
    return _sandwich(root, factor, inverse(leading), 1), leading @ leading.mT


def _sandwich(left: Floats, lags: Floats, right: Floats, first: int) -> Floats:
    """left @ lags[k] @ right for every draw, and every lag k from `first` on."""
    left, lags, right = map(np.ascontiguousarray, (left, lags, right))
    return _sandwich_lags(left, lags, right, first, np.arange(len(lags)))


@kernel
def _sandwich_lags(left: Floats, lags: Floats, right: Floats, first: int, numbers: Ints) -> Floats:
    draws, count, n, _ = lags.shape
    result = np.empty((draws, count - first, n, n))
    before = lane_zeros(n * n, np.float64).reshape((n, n))
    after = lane_zeros(n * n, np.float64).reshape((n, n))
    middle = lane_zeros(count * n * n, np.float64).reshape((count, n, n))
    half = lane_zeros(count * n * n, np.float64).reshape((count, n, n))
    for start in range(0, draws, DOUBLE_LANES):
        group = numbers[start : start + DOUBLE_LANES]
        gather(left.reshape(draws, -1), group, before)
        gather(lags.reshape(draws, -1), group, middle)
        gather(right.reshape(draws, -1), group, after)
        for i in range(n):
            for j in range(n):
                for k in range(np.uint64(count)):
                    total = before[i, 0] * middle[k, 0, j]
                    for m in range(1, n):
                        total += before[i, m] * middle[k, m, j]
                    half[k, i, j] = total
        for i in range(n):
            for j in range(n):
                for k in range(np.uint64(count)):
                    total = half[k, i, 0] * after[0, j]
                    for m in range(1, n):
                        total += half[k, i, m] * after[m, j]
                    middle[k, i, j] = total
        scatter(middle[first:], result.reshape(draws, (count - first) * n * n), group)
    return result


@numpy_form_of(_sandwich_lags)
def _sandwich_lags_in_numpy(
    left: Floats, lags: Floats, right: Floats, first: int, numbers: Ints
) -> Floats:
    return left[:, None] @ lags[:, first:] @ right[:, None]
