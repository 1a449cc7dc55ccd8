"""Regressions among leads and lags, from one moment matrix of a sample or of the population."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.errors import EstimationError
from svar_core.reduced_form import chosen_rows
from svar_core.reduced_form.exclusion import Excluded
from svar_core.reduced_form.small_linalg import cholesky, cholesky_in_place, dot
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.runtime.compiled import inner, kernel, numpy_form_of

Columns = Sequence[int] | Ints


def leading_series(source: Source, count: int) -> Source:
    """The same source with only its first series."""
    series = source.series[:count]
    if isinstance(source, Population):
        return replace(source, series=series, system=source.system.select(range(count)))
    sample = as_sample(source)
    return replace(sample, series=series, values=sample.values[:, :, :count].copy())


def as_sample(source: Source) -> Sample:
    if not isinstance(source, Sample):
        raise EstimationError(
            "This estimator runs regressions of its own, so it needs the data and not only a VAR."
        )
    return source


def lagged_moments(source: Source, spec: VarSpec, lags: int) -> Floats:
    """The covariance of (x_t, ..., x_{t-lags}), net of `spec`'s deterministic terms.

    (draws, n (lags + 1), n (lags + 1)), over all rows that have these lags.
    """
    if isinstance(source, Population):
        return exact_moments(source, np.eye(len(source.series))[None], lags)
    sample = as_sample(source)
    first, excluded = np.full(len(sample.values), lags), spec.excluded(sample.periods)
    return sample_moments(sample.values, sample.regressors(spec), lags, first, excluded)


def sample_moments(
    values: Floats, regressors: Floats, lags: int, first: Ints, excluded: Excluded
) -> Floats:
    """`lagged_moments` of `values` (draws, T, n), net of the `regressors` (T, d).

    A draw's rows are those that have its number of lags in `first`, which is at least `lags`.
    """
    if not chosen_rows.suits_kernels(regressors, excluded):
        return chosen_rows.moments(values, regressors, lags, first, excluded)
    return _sample_moments(np.ascontiguousarray(values), regressors.T.flatten(), lags, first)


def exact_moments(population: Population, weights: Floats, lags: int) -> Floats:
    """`lagged_moments` of z_t = Σ_j W_j x_{t-j}, for `weights` W of shape (p + 1, m, n)."""
    terms, m, n = weights.shape
    steps = np.arange(lags + terms)
    gamma = population.system.autocovariances(len(steps) - 1)
    two_sided = np.concatenate([gamma[:0:-1].swapaxes(1, 2), gamma])
    blocks = two_sided[len(steps) - 1 + steps - steps[:, None]]
    covariance = blocks.swapaxes(1, 2).reshape(len(steps) * n, -1)
    filters = np.zeros((lags + 1, m, len(steps), n))
    for lag in range(lags + 1):
        filters[lag, :, lag : lag + terms] = weights.swapaxes(0, 1)
    stacked = filters.reshape((lags + 1) * m, -1)
    return (stacked @ covariance @ stacked.T)[None]


def block(moments: Floats, rows: Columns, columns: Columns) -> Floats:
    return moments[:, np.asarray(rows)[:, None], np.asarray(columns)]


def regress(moments: Floats, targets: Columns, regressors: Columns) -> tuple[Floats, Floats]:
    """Slopes (draws, targets, regressors) and the residuals' covariance. NaN if collinear."""
    cross = block(moments, regressors, targets)
    slopes = solve_positive(block(moments, regressors, regressors), cross).swapaxes(1, 2)
    return slopes, block(moments, targets, targets) - slopes @ cross


def fitted_values(targets: Floats, regressors: Floats, rows: Bools) -> Floats:
    """The least-squares fit, in every row, of a regression on the chosen `rows` (draws, T).

    `targets` is (draws, T, m), and `regressors` (T, k) or (draws, T, k).
    """
    used = (regressors * rows[:, :, None]).swapaxes(1, 2)
    return regressors @ solve_positive(used @ regressors, used @ targets)


def solve_positive(matrices: Floats, right: Floats) -> Floats:
    """matrices^-1 right, NaN for a draw whose matrix is not positive definite."""
    factors = cholesky(matrices)
    return solve_lower(factors, solve_lower(factors, right), transposed=True)


def solve_lower(factors: Floats, right: Floats, transposed: bool = False) -> Floats:
    """L^-1 right, or L'^-1 right, for lower triangular L."""
    solution = np.array(right, order="C")
    _substitute(np.ascontiguousarray(factors), solution, transposed)
    return solution


@kernel
def _substitute(factors: Floats, right: Floats, transposed: bool) -> None:
    draws, size, columns = right.shape
    for draw in range(draws):
        for step in range(size):
            i = size - 1 - step if transposed else step
            for done in range(step):
                j = size - 1 - done if transposed else done
                weight = factors[draw, j, i] if transposed else factors[draw, i, j]
                for column in range(columns):
                    right[draw, i, column] -= weight * right[draw, j, column]
            scale = 1.0 / factors[draw, i, i]
            for column in range(columns):
                right[draw, i, column] *= scale


@numpy_form_of(_substitute)
def _substitute_in_numpy(factors: Floats, right: Floats, transposed: bool) -> None:
    if transposed:  # From the last row to the first, L' is lower triangular too.
        factors, right = factors.mT[:, ::-1, ::-1], right[:, ::-1]
    for i in range(right.shape[1]):
        right[:, i] -= (factors[:, i, None, :i] @ right[:, :i])[:, 0]
        right[:, i] /= factors[:, i, i, None]


@kernel
def _sample_moments(values: Floats, regressors: Floats, lags: int, first: Ints) -> Floats:
    draws, periods, n = values.shape
    d, size = len(regressors) // periods, n * (lags + 1)
    result = np.empty((draws, size, size))
    runs, gram, explained = np.empty(n * periods), np.empty((d, d)), np.empty((d, size))
    for draw in range(draws):
        start, moments = first[draw], result[draw]
        used = periods - start
        for i in range(n):
            # Centring first keeps the moments accurate for levels.
            mean = values[draw, :, i].mean() if d else 0.0
            for t in range(periods):
                runs[i * periods + t] = values[draw, t, i] - mean
        _lagged_sums(runs, n, lags, start, moments)
        for a in range(d):
            for b in range(a + 1):
                gram[a, b] = dot(
                    regressors, a * periods + start, regressors, b * periods + start, used
                )
        if not cholesky_in_place(gram, d):
            moments[:] = np.nan
            continue
        for a in range(d):
            for column in range(size):
                run = (column % n) * periods + start - column // n
                total = dot(regressors, a * periods + start, runs, run, used)
                for b in range(a):
                    total -= gram[a, b] * explained[b, column]
                explained[a, column] = total / gram[a, a]
            for row in range(size):
                weight = explained[a, row]
                for column in range(size):
                    moments[row, column] -= weight * explained[a, column]
        moments *= 1.0 / used
    return result


@numpy_form_of(_sample_moments)
def _sample_moments_in_numpy(values: Floats, regressors: Floats, lags: int, first: Ints) -> Floats:
    _, periods, _ = values.shape
    used = (np.arange(periods) >= first[:, None])[:, :, None]
    centred = values - values.mean(axis=1, keepdims=True) if len(regressors) else values
    columns = np.concatenate([np.roll(centred, lag, axis=1) for lag in range(lags + 1)], axis=2)
    columns, terms = columns * used, regressors.reshape(-1, periods).T * used
    explained = solve_lower(cholesky(terms.mT @ terms), terms.mT @ columns)
    return (columns.mT @ columns - explained.mT @ explained) / (periods - first)[:, None, None]


@inner
def _lagged_sums(runs: Floats, n: int, lags: int, start: int, sums: Floats) -> None:
    """Moving both factors of a sum of products back one lag changes only its two end terms."""
    periods = len(runs) // n
    for gap in range(lags + 1):
        for i in range(n):
            for j in range(n):
                recent, earlier = i * periods, j * periods - gap
                total = dot(runs, recent + start, runs, earlier + start, periods - start)
                for lag in range(lags - gap + 1):
                    if lag:
                        total += runs[recent + start - lag] * runs[earlier + start - lag]
                        total -= runs[recent + periods - lag] * runs[earlier + periods - lag]
                    row, column = lag * n + i, (lag + gap) * n + j
                    sums[row, column] = sums[column, row] = total
