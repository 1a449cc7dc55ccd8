"""Ordinary least squares for a batch of VARs, from one Cholesky factor of the moment matrix.

With columns ordered (deterministic terms, lag 1, ..., lag p, today), the factor's last rows hold
the coefficients and the residual sums of squares of this and of every shorter VAR.
"""

from contextlib import nullcontext

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import SINGULAR_PIVOT, cholesky
from svar_core.runtime.compiled import inlined, inner, kernel, numpy_form_of
from svar_core.runtime.lanes import (
    DOUBLE_LANES,
    LaneArray,
    Lanes,
    as_numbers,
    four_dots,
    gather,
    lane_zeros,
    scatter,
)
from svar_core.runtime.numpy_forms import parts_of_one_estimate

# So many periods of every series stay in the processor's first cache while they are multiplied.
_STRETCH = 96


def fit_var(values: Floats, regressors: Floats, lags: Ints) -> tuple[Floats, Floats, Floats]:
    """Regress `values` (draws, T, n) on `regressors` (T, d) and on `lags` (draws,) of themselves.

    A constant must be the first regressor. Returns the lag coefficients (draws, longest lag, n,
    n), the deterministic ones (draws, d, n) and the residual sums of squares (draws, n, n), all
    NaN for a singular draw.
    """
    (draws, _, n), d = values.shape, regressors.shape[1]
    ar = np.zeros((draws, int(lags.max()), n, n))
    deterministic, root = np.empty((draws, d, n)), np.empty((draws, n, n))
    lengths = np.flatnonzero(np.bincount(lags)).tolist()
    for p in lengths:
        group = lags == p if len(lengths) > 1 else slice(None)
        rows = _last_rows(values, regressors, p, np.arange(draws)[group], solved=True)[group]
        ar[group, :p] = rows[:, :, d:-n].reshape(len(rows), n, p, n).swapaxes(1, 2)
        deterministic[group], root[group] = rows[:, :, :d].swapaxes(1, 2), rows[:, :, -n:]
    squares = np.einsum("dic,djc->dij", root, root)
    singular = np.isnan(root[:, -1, -1])
    ar[singular] = deterministic[singular] = squares[singular] = np.nan
    return ar, deterministic, squares


def log_determinants(values: Floats, regressors: Floats, max_lags: int) -> Floats:
    """log |Ω| with 0 to `max_lags` lags, all on the same rows: (draws, max_lags + 1)."""
    (draws, periods, n), d = values.shape, regressors.shape[1]
    rows = _last_rows(values, regressors, max_lags, np.arange(draws), solved=False)
    by_lag = rows[:, :, d:].reshape(draws, n, max_lags + 1, n)
    # What a VAR leaves unexplained is what the longer lags and today's errors account for.
    squares = np.einsum("dilc,djlc->dlij", by_lag, by_lag)[:, ::-1].cumsum(axis=1)[:, ::-1]
    with parts_of_one_estimate() if draws == 1 else nullcontext():
        roots = cholesky(squares.reshape(-1, n, n) / (periods - max_lags))
    return 2 * np.log(np.einsum("dii->di", roots)).sum(axis=1).reshape(draws, -1)


def _last_rows(values: Floats, regressors: Floats, p: int, draws: Ints, solved: bool) -> Floats:
    """The factor's last n rows, for these of the draws: (all draws, n, d + np + n).

    If `solved`, the coefficients of each equation take the place of all but the last n columns.
    """
    count, periods, n = values.shape
    d = regressors.shape[1]
    # Where each column starts, if the terms and then the series are laid end to end.
    lagged = (d + np.arange(n)) * periods - np.array([*range(1, p + 1), 0])[:, None]
    starts = p + np.concatenate([np.arange(d) * periods, lagged.ravel()])
    rows = np.empty((count, n, len(starts)))
    terms = np.array(regressors.T, dtype=float, order="C").reshape(1, d * periods)
    _factor(np.ascontiguousarray(values), terms, starts, int(p), draws, solved, rows)
    return rows


@kernel
def _factor(
    values: Floats, terms: Floats, starts: Ints, p: int, draws: Ints, solved: bool, rows: Floats
) -> None:
    count, periods, n = values.shape
    d, size = terms.shape[1] // periods, len(starts)
    k, width = size - n, size + size % 2
    sample, runs = lane_zeros(periods * n, np.float64), lane_zeros((d + n) * periods, np.float64)
    factor, scales = lane_zeros(width * width, np.float64), lane_zeros(width, np.float64)
    last, means = lane_zeros(n * size, np.float64), lane_zeros(n, np.float64)
    zero = means[0]
    for at in range(d * periods):
        runs[at] = zero + terms[0, at]
    for first in range(0, len(draws), DOUBLE_LANES):
        group = draws[first : first + DOUBLE_LANES]
        gather(values.reshape(count, periods * n), group, sample)
        for i in range(n):  # Centring first keeps the moments accurate for levels.
            total = zero
            for t in range(periods if d else 0):
                total += sample[np.uint64(t * n + i)]
            means[i] = mean = total / periods
            for t in range(periods):
                runs[np.uint64((d + i) * periods + t)] = sample[np.uint64(t * n + i)] - mean
        _moments(runs, starts, d, n, periods - p, factor, zero)
        _cholesky(factor, scales, zero)
        for i in range(n):
            for a in range(size):
                last[i * size + a] = factor[(k + i) * width + a] if a <= k + i else zero
        for a in range(k - 1 if solved else -1, -1, -1):
            for i in range(n):
                last[i * size + a] = slope = last[i * size + a] * scales[a]
                row, column = np.uint64(i * size), np.uint64(a * width)
                for b in range(np.uint64(a)):
                    last[row + b] -= slope * factor[column + b]
        for i in range(n if solved and d else 0):
            shift = means[i]
            for lag in range(p):
                for j in range(n):
                    shift -= last[i * size + d + lag * n + j] * means[j]
            last[i * size] += shift
        scatter(last, rows.reshape(count, n * size), group)


@inner
def _moments(
    runs: LaneArray, starts: Ints, d: int, n: int, used: int, moments: LaneArray, zero: Lanes
) -> None:
    """The lower triangle of the sums of products of the runs of `used` items from `starts`."""
    size = len(starts)
    k, width = size - n, size + size % 2
    # Only the deterministic terms and today's values are multiplied out with every column.
    for one in range(d + n):
        a = one if one < d else one + k - d
        for c in range(width):
            moments[a * width + c] = zero
    for begin in range(0, used, _STRETCH):
        length = min(_STRETCH, used - begin)
        for one in range(0, d + n, 2):
            two = min(one + 1, d + n - 1)
            a, b = one if one < d else one + k - d, two if two < d else two + k - d
            for c in range(0, size, 2):
                ac, ad, bc, bd = four_dots(
                    runs, starts[a] + begin, starts[b] + begin,
                    runs, starts[c] + begin, starts[min(c + 1, size - 1)] + begin, length, zero,
                )  # fmt: skip
                moments[np.uint64(a * width + c)] += ac
                moments[np.uint64(a * width + c + 1)] += ad
                if b != a:
                    moments[np.uint64(b * width + c)] += bc
                    moments[np.uint64(b * width + c + 1)] += bd
    # Shifting both lags by one adds a term at one end and drops one at the other.
    for a in range(d, k):
        for b in range(d):
            moments[a * width + b] = moments[b * width + a]
        nearer = a - n if a >= d + n else a - d + k
        entering, leaving = runs[starts[a]], runs[starts[a] + used]
        for b in range(d, a + 1):
            before = (b - d + k) * width + nearer if b < d + n else nearer * width + b - n
            start = np.uint64(starts[np.uint64(b)])
            total = moments[np.uint64(before)] + entering * runs[start]
            moments[np.uint64(a * width + b)] = total - leaving * runs[start + np.uint64(used)]


@inner
def _cholesky(matrix: LaneArray, scales: LaneArray, zero: Lanes) -> None:
    """Factor the lower triangle, two columns at a time. `scales` gets one over the diagonal."""
    width = len(scales)
    numbers = as_numbers(scales)
    below = zero
    for j in range(0, width, 2):
        for i in range(j, width, 2):
            a, b = i * width, (i + 1) * width
            ac, ad, bc, bd = four_dots(matrix, a, b, matrix, j * width, (j + 1) * width, j, zero)
            upper, lower, one = np.uint64(a + j), np.uint64(b + j), np.uint64(1)
            ac, ad = matrix[upper] - ac, matrix[upper + one] - ad
            bc, bd = matrix[lower] - bc, matrix[lower + one] - bd
            if i == j:
                _set_scale(numbers, j, ac, matrix[upper])
                below = bc * scales[j]
                _set_scale(numbers, j + 1, bd - below * below, matrix[lower + one])
            left, right = scales[np.uint64(j)], scales[np.uint64(j + 1)]
            ac, bc = ac * left, bc * left
            matrix[upper], matrix[upper + one] = ac, (ad - ac * below) * right
            matrix[lower], matrix[lower + one] = bc, (bd - bc * below) * right


@inlined
def _set_scale(numbers: Floats, column: int, pivot: Lanes, diagonal: Lanes) -> None:
    """NaN for a singular draw, which spreads to all that follows."""
    for lane in range(DOUBLE_LANES):
        regular = pivot[lane] > SINGULAR_PIVOT * diagonal[lane]
        numbers[column * DOUBLE_LANES + lane] = 1.0 / np.sqrt(pivot[lane]) if regular else np.nan


@numpy_form_of(_factor)
def _factor_in_numpy(
    values: Floats, terms: Floats, starts: Ints, p: int, draws: Ints, solved: bool, rows: Floats
) -> None:
    _, periods, n = values.shape
    d, k = terms.shape[1] // periods, len(starts) - n
    means = values[draws].mean(axis=1) if d else np.zeros((len(draws), n))
    centred = (values[draws] - means[:, None]).swapaxes(1, 2).reshape(len(draws), -1)
    runs = np.concatenate([terms.repeat(len(draws), axis=0), centred], axis=1)
    columns = runs.take(starts[:, None] + np.arange(periods - p), axis=1)
    factor = cholesky(columns @ columns.mT)
    last = factor[:, k:]
    if solved:
        last[:, :, :k] = np.linalg.solve(factor[:, :k, :k].mT, last[:, :, :k].mT).mT
    if solved and d:
        last[:, :, 0] += means - np.einsum("dia,da->di", last[:, :, d:k], np.tile(means, p))
    rows[draws] = last
