"""Ordinary least squares for a batch of VARs, from one Cholesky factor of the moment matrix.

With columns ordered (deterministic terms, lag 1, ..., lag p, today), the factor's last rows hold
the coefficients and the residual sums of squares of this and of every shorter VAR.
"""

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import cholesky_in_place, dot
from svar_core.runtime.compiled import kernel


def fit_var(values: Floats, regressors: Floats, lags: Ints) -> tuple[Floats, Floats, Floats]:
    """Regress `values` (draws, T, n) on `regressors` (T, d) and on `lags` (draws,) of themselves.

    A constant must be the first regressor. Returns the lag coefficients (draws, longest lag, n,
    n), the deterministic ones (draws, d, n) and the residual sums of squares (draws, n, n), all
    NaN for a singular draw.
    """
    return _fit(np.ascontiguousarray(values), regressors.T.flatten(), lags, int(lags.max()))


def log_determinants(values: Floats, regressors: Floats, max_lags: int) -> Floats:
    """log |Ω| with 0 to `max_lags` lags, all on the same rows: (draws, max_lags + 1)."""
    return _log_determinants(np.ascontiguousarray(values), regressors.T.flatten(), max_lags)


@kernel
def _load(sample: Floats, regressors: Floats, rows: Floats, means: Floats) -> None:
    """Lay each series out as one run. Centring first keeps the moments accurate for levels."""
    periods, n = sample.shape
    for i in range(n):
        total = 0.0
        for t in range(periods):
            total += sample[t, i]
        means[i] = total / periods if len(regressors) else 0.0
        for t in range(periods):
            rows[i * periods + t] = sample[t, i] - means[i]


@kernel
def _factor_moments(rows: Floats, regressors: Floats, n: int, p: int, moments: Floats) -> bool:
    periods = len(rows) // n
    d = len(regressors) // periods
    used = periods - p
    today = d + n * p
    for a in range(d):
        for b in range(a + 1):
            moments[a, b] = dot(regressors, a * periods + p, regressors, b * periods + p, used)
    for gap in range(p + 1):
        lagged = today if gap == 0 else d + (gap - 1) * n
        for j in range(n):
            start = j * periods + p - gap
            for a in range(d):
                moments[lagged + j, a] = dot(regressors, a * periods + p, rows, start, used)
            for i in range(n):
                total = dot(rows, i * periods + p, rows, start, used)
                moments[today + i, lagged + j] = total
                # Shifting both lags by one adds a term at one end and drops one at the other.
                for lag in range(1, p - gap + 1):
                    near, far = i * periods - lag, j * periods - lag - gap
                    total += rows[near + p] * rows[far + p]
                    total -= rows[near + periods] * rows[far + periods]
                    moments[d + (lag + gap - 1) * n + j, d + (lag - 1) * n + i] = total
    return cholesky_in_place(moments, today + n)


@kernel
def _fit(
    values: Floats, regressors: Floats, lags: Ints, longest: int
) -> tuple[Floats, Floats, Floats]:
    draws, periods, n = values.shape
    d = len(regressors) // periods
    ar = np.zeros((draws, longest, n, n))
    deterministic = np.empty((draws, d, n))
    squares = np.empty((draws, n, n))
    size = d + n * (longest + 1)
    factor, slopes = np.empty((size, size)), np.empty(size)
    rows, means = np.empty(n * periods), np.empty(n)
    for draw in range(draws):
        p = lags[draw]
        k = d + n * p
        _load(values[draw], regressors, rows, means)
        if not _factor_moments(rows, regressors, n, p, factor):
            ar[draw] = np.nan
            deterministic[draw] = np.nan
            squares[draw] = np.nan
            continue
        for i in range(n):
            for a in range(k - 1, -1, -1):
                total = factor[k + i, a]
                for b in range(a + 1, k):
                    total -= factor[b, a] * slopes[b]
                slopes[a] = total / factor[a, a]
            shift = means[i]
            for lag in range(p):
                for j in range(n):
                    ar[draw, lag, i, j] = slopes[d + lag * n + j]
                    shift -= slopes[d + lag * n + j] * means[j]
            for a in range(d):
                deterministic[draw, a, i] = slopes[a] + (shift if a == 0 else 0.0)
            for j in range(i + 1):
                total = 0.0
                for c in range(j + 1):
                    total += factor[k + i, k + c] * factor[k + j, k + c]
                squares[draw, i, j] = squares[draw, j, i] = total
    return ar, deterministic, squares


@kernel
def _log_determinants(values: Floats, regressors: Floats, longest: int) -> Floats:
    draws, periods, n = values.shape
    d = len(regressors) // periods
    k = d + n * longest
    result = np.full((draws, longest + 1), np.nan)
    factor, covariance = np.empty((k + n, k + n)), np.empty((n, n))
    rows, means = np.empty(n * periods), np.empty(n)
    for draw in range(draws):
        _load(values[draw], regressors, rows, means)
        if not _factor_moments(rows, regressors, n, longest, factor):
            continue
        for p in range(longest + 1):
            for i in range(n):
                for j in range(i + 1):
                    total = 0.0
                    for c in range(d + n * p, k + j + 1):
                        total += factor[k + i, c] * factor[k + j, c]
                    covariance[i, j] = total / (periods - longest)
            if cholesky_in_place(covariance, n):
                total = 0.0
                for i in range(n):
                    total += 2.0 * np.log(covariance[i, i])
                result[draw, p] = total
    return result
