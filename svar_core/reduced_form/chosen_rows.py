"""Least squares for a batch of VARs on any rows and any terms.

The kernels of `least_squares` are faster, and take over for an unbroken sample with a constant.
"""

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form import least_squares
from svar_core.reduced_form.exclusion import Excluded, lags_at_hand
from svar_core.reduced_form.small_linalg import cholesky, inverse

_VALUES_PER_GROUP = 250_000
# A share of a series' squares that only rounding leaves.
_NOTHING_LEFT = 1e-22


def suits_kernels(regressors: Floats, excluded: Excluded) -> bool:
    return not excluded and bool((regressors[:, :1] == 1).all())


def fit_var(
    values: Floats, regressors: Floats, lags: Ints, excluded: Excluded
) -> tuple[Floats, Floats, Floats]:
    """As `least_squares.fit_var`, on the rows that have all their lags."""
    if suits_kernels(regressors, excluded):
        return least_squares.fit_var(values, regressors, lags)
    draws, _, n = values.shape
    ar = np.zeros((draws, lags.max(), n, n))
    terms, squares = np.empty((draws, regressors.shape[1], n)), np.empty((draws, n, n))
    for p in np.unique(lags).tolist():
        group, k = lags == p, n * p
        products, loadings = net_products(values[group], regressors, _today_last(p), p, excluded)
        factor = cholesky(products)
        slopes = factor[:, k:, :k] @ inverse(factor[:, :k, :k]) if p else factor[:, :, :0]
        ar[group, :p] = slopes.reshape(len(slopes), n, p, n).swapaxes(1, 2)
        terms[group] = loadings[:, :, k:] - loadings[:, :, :k] @ slopes.swapaxes(1, 2)
        squares[group] = factor[:, k:, k:] @ factor[:, k:, k:].swapaxes(1, 2)
    return ar, terms, squares


def log_determinants(
    values: Floats, regressors: Floats, max_lags: int, excluded: Excluded
) -> Floats:
    """As `least_squares.log_determinants`, on the rows that have `max_lags` lags."""
    if suits_kernels(regressors, excluded):
        return least_squares.log_determinants(values, regressors, max_lags)
    _, size, n = values.shape
    products, _ = net_products(values, regressors, _today_last(max_lags), max_lags, excluded)
    today = cholesky(products)[:, -n:] / np.sqrt((lags_at_hand(size, excluded) >= max_lags).sum())
    left = (today[:, :, n * p :] for p in range(max_lags + 1))
    with np.errstate(invalid="ignore"):
        return np.column_stack([np.linalg.slogdet(one @ one.swapaxes(1, 2))[1] for one in left])


def moments(
    values: Floats, regressors: Floats, lags: int, first: Ints, excluded: Excluded
) -> Floats:
    """The covariance of (x_t, ..., x_{t-lags}) net of the `regressors`, over the rows that have
    each draw's `first` lags.
    """
    draws, size, n = values.shape
    found = np.empty((draws, n * (lags + 1), n * (lags + 1)))
    for reach in np.unique(first).tolist():
        group = first == reach
        products, _ = net_products(values[group], regressors, np.arange(lags + 1), reach, excluded)
        found[group] = products / (lags_at_hand(size, excluded) >= reach).sum()
    return found


def net_products(
    values: Floats, regressors: Floats, lags: Ints, reach: int, excluded: Excluded
) -> tuple[Floats, Floats]:
    """Regress these `lags` of the series on the `regressors`, in the rows that have `reach` lags.

    Returns the residuals' cross products (draws, m, m) and the slopes (draws, d, m).
    """
    draws, size, n = values.shape
    rows = np.flatnonzero(lags_at_hand(size, excluded) >= reach)
    terms, m = regressors[rows], n * len(lags)
    weights = least_squares_weights(terms)
    products, slopes = np.empty((draws, m, m)), np.empty((draws, len(weights), m))
    step = max(_VALUES_PER_GROUP // max(len(rows) * m, 1), 1)
    for start in range(0, draws, step):
        group = slice(start, start + step)
        left = values[group].take(rows[:, None] - lags, axis=1).reshape(-1, len(rows), m)
        slopes[group] = weights @ left
        left -= terms @ slopes[group]
        products[group] = left.swapaxes(1, 2) @ left
    explained = (slopes * (terms.T @ terms @ slopes)).sum(axis=1)
    products[(np.einsum("dii->di", products) <= _NOTHING_LEFT * explained).any(axis=1)] = np.nan
    return products, slopes


def least_squares_weights(terms: Floats) -> Floats:
    """(X'X)^-1 X' for X (rows, d), whatever the units of its columns."""
    lengths = np.linalg.norm(terms, axis=0)
    lengths[lengths == 0] = 1.0
    return np.linalg.pinv(terms / lengths, 1e-13) / lengths[:, None]


def _today_last(lags: int) -> Ints:
    return np.roll(np.arange(lags + 1), -1)
