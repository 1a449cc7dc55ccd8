"""Two ways to fit a moving average by regressions (Kascha and Mertens 2008, appendix C)."""

from dataclasses import replace

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import EstimationError
from svar_core.reduced_form.exclusion import stretches
from svar_core.reduced_form.filters import add_lags, feed_back
from svar_core.reduced_form.lagged_moments import (
    as_sample,
    block,
    exact_moments,
    lagged_moments,
    regress,
    sample_moments,
    solve_lower,
    solve_positive,
)
from svar_core.reduced_form.small_linalg import cholesky, inverse, sandwich
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import FittedSample, Varma

# In exact moments, shares of variance this small are rounding error.
_NO_CORRELATION = 1e-12
_NOTHING_NEW = 1e-10


def hannan_rissanen(source: Source, long_var: VarSpec, p: int, q: int) -> Varma:
    """x_t = Σ B_i x_{t-i} + e_t + Σ m_k e_{t-k} with scalar m_k, the final moving-average form.

    The residuals of `long_var` stand in for the lagged e_t, and their covariance weights the
    generalised least squares. Ω is the covariance of that regression's residuals.
    """
    net = _net_of_breaks(source, long_var)
    var, n, reach = net.var(long_var), len(source.series), max(p, q)
    if isinstance(source, Population):
        residual_filter = np.concatenate([np.eye(n)[None], -var.ar[0]])
        filters = np.concatenate([np.zeros_like(residual_filter), residual_filter], axis=1)
        filters[0, :n] = np.eye(n)
        moments = exact_moments(source, filters, reach)
    else:
        assert var.sample is not None
        both = np.concatenate([var.sample.values, var.residuals], axis=2)
        terms, excluded = var.sample.regressors, var.sample.excluded
        moments = sample_moments(both, terms, reach, var.lags + reach, excluded)
    series, residuals = np.arange(2 * n * (reach + 1)).reshape(reach + 1, 2, n).swapaxes(0, 1)

    # Every equation has the same lags of x, so they can be regressed out before weighting.
    targets = np.concatenate([series[:1], residuals[1 : q + 1]]).ravel()
    slopes, left = regress(moments, targets, series[1 : p + 1].ravel())
    left = left.reshape(-1, q + 1, n, q + 1, n)
    weights = inverse(var.covariance)
    weighted = np.einsum("djakb,dab->djk", left, weights)
    m = solve_positive(weighted[:, 1:, 1:], weighted[:, 1:, :1])[:, :, 0]
    # What is new in each lagged residual is measured against its whole weighted variance, n.
    new = np.einsum("dkk->dk", cholesky(weighted[:, 1:, 1:])) ** 2
    m[~(new.min(axis=1) > _NOTHING_NEW * n)] = np.nan
    if isinstance(source, Population) and np.isnan(m).any():
        raise EstimationError(
            f"A VARMA({p}, {q}) is not identified in this economy, which a smaller model describes "
            "exactly. Lower ar_order or ma_order, or use a plain VAR."
        )
    mix = np.concatenate([np.ones((len(m), 1)), -m], axis=1)
    ar = np.einsum("dj,djaib->diab", mix, slopes.reshape(-1, q + 1, n, p, n))
    covariance = np.einsum("dj,djakb,dk->dab", mix, left, mix)
    covariance *= _dof_factor(source, long_var, long_var.longest + reach, n * p + q)
    return _model(source, long_var, ar, m[:, :, None, None] * np.eye(n), covariance)


def canonical_state_space(
    source: Source, spec: VarSpec, states: int, past: int, future: int
) -> Varma:
    """s_{t+1} = A s_t + K e_t, x_t = C s_t + e_t, by Larimore's canonical correlation analysis.

    The state is made of those combinations of the last `past` values of x that are most correlated
    with the next `future` ones. Two regressions on it then give C, and A and K.
    """
    n, net = len(source.series), _net_of_breaks(source, spec)
    loadings = _state_loadings(net, spec, states, past, future)
    # From (x_t, ..., x_{t-past}) to (s_t, x_t, s_{t+1}).
    select = np.zeros((len(loadings), 2 * states + n, n * (past + 1)))
    state, today, following = np.split(np.arange(2 * states + n), [states, states + n])
    select[:, :states, n:] = loadings
    select[:, today, np.arange(n)] = 1.0
    select[:, states + n :, :-n] = loadings
    moments = sandwich(select, lagged_moments(net, spec, past))
    observation, covariance = regress(moments, today, state)
    # The state's loadings are fitted too, but to the whole future: each costs about half a row.
    covariance *= _dof_factor(source, spec, past, (states + n * past) // 2)
    slopes, _ = regress(moments, following, np.arange(states + n))
    gain = slopes[:, :, states:]
    transition = slopes[:, :, :states] + gain @ observation
    return _model(source, spec, *lag_polynomials(transition, gain, observation), covariance)


def lag_polynomials(transition: Floats, gain: Floats, observation: Floats) -> tuple[Floats, Floats]:
    """B_i and D_k, each (draws, m, n, n), of the VARMA(m, m) equal to the state space (A, K, C).

    By Cayley and Hamilton, det(I - A L) x_t = (det(I - A L) + C adj(I - A L) K L) e_t. The
    recursion of Faddeev and LeVerrier gives the determinant and the adjugate term by term.
    """
    draws, n, m = observation.shape
    ar, ma = np.empty((2, draws, m, n, n))
    adjugate = np.broadcast_to(np.eye(m), transition.shape)
    for lag in range(m):
        product = transition @ adjugate
        coefficient = np.einsum("dii->d", product)[:, None, None] / (lag + 1)
        ar[:, lag] = coefficient * np.eye(n)
        ma[:, lag] = observation @ adjugate @ gain - ar[:, lag]
        adjugate = product - coefficient * np.eye(m)
    return ar, ma


def _dof_factor(source: Source, spec: VarSpec, lost_rows: int, slopes: int) -> float:
    """N / (N - k) for the regression that gives Ω, if the sample asks for it."""
    if not (isinstance(source, Sample) and source.dof_adjust):
        return 1.0
    rows = int(replace(spec, lags=lost_rows).used(source.periods).sum())
    return rows / (rows - slopes - spec.regressors(source.periods).shape[1])


def _net_of_breaks(source: Source, spec: VarSpec) -> Source:
    """A step in the mean is taken out first: unlike a trend, its lags are not among the terms."""
    if not spec.breaks or isinstance(source, Population):
        return source
    sample = as_sample(source)
    terms, trend = _trend(sample, spec)
    return replace(sample, values=sample.values - terms @ trend)


def _trend(sample: Sample, spec: VarSpec) -> tuple[Floats, Floats]:
    """The deterministic terms, and the series' least-squares coefficients on them."""
    terms, kept = sample.regressors(spec), replace(spec, lags=0).used(sample.periods)
    return terms, np.linalg.pinv(terms * kept[:, None]) * kept @ sample.values


def _state_loadings(source: Source, spec: VarSpec, states: int, past: int, future: int) -> Floats:
    """The leading canonical variates' weights on (x_{t-1}, ..., x_{t-past}): (draws, m, n past)."""
    n = len(source.series)
    moments = lagged_moments(source, spec, past + future - 1)
    ahead, behind = np.split(np.arange(n * (past + future)), [n * future])
    past_root = cholesky(block(moments, behind, behind))
    future_root = cholesky(block(moments, ahead, ahead))
    half = solve_lower(future_root, block(moments, ahead, behind))
    correlations = solve_lower(past_root, half.swapaxes(1, 2))
    products = correlations @ correlations.swapaxes(1, 2)
    singular = np.flatnonzero(~np.isfinite(products).all(axis=(1, 2)))
    products[singular] = 0.0
    squares, vectors = np.linalg.eigh(products)
    vectors[singular] = np.nan
    if isinstance(source, Population) and not singular.size:
        rank = int((squares[0] > _NO_CORRELATION).sum())
        if rank < states:
            raise EstimationError(
                f"In this economy the past of these series reveals a state of size {rank}, so one "
                f"of size {states} is not identified. Lower states."
            )
    return solve_lower(past_root, vectors[:, :, -states:], transposed=True).swapaxes(1, 2)


def _model(source: Source, spec: VarSpec, ar: Floats, ma: Floats, covariance: Floats) -> Varma:
    """The fitted model, for the series' deviations from their least-squares deterministic terms.

    A `Varma` takes the innovations of its first p rows as zero. With roots near one that error
    would grow for dozens of periods, so they are filtered from the start of each stretch instead,
    and what they pass on to later rows joins the deterministic terms, as one-period dummies.
    """
    draws, p, n, _ = ar.shape
    ar, ma, lags = np.ascontiguousarray(ar), np.ascontiguousarray(ma), np.full(draws, p)
    if isinstance(source, Population):
        return Varma(ar, ma, covariance, lags, None)
    values, q, excluded = as_sample(source).values, ma.shape[1], spec.excluded(source.periods)
    terms, trend = _trend(as_sample(source), spec)
    coefficients = [trend, -(trend[:, None] @ ar.swapaxes(2, 3)).reshape(draws, -1, n)]
    regressors = [np.roll(terms, lag, axis=0) for lag in range(p + 1)]
    for rows in stretches(len(terms), excluded):
        first, reach = slice(rows.start, rows.start + p), min(q, rows.stop - rows.start - p)
        if reach > 0:
            early = np.zeros((draws, p + reach, n))
            early[:, :p] = feed_back(-ma, add_lags(-ar, values[:, first] - terms[first] @ trend))
            coefficients.append(add_lags(ma, early)[:, p:])
            regressors.append(np.eye(len(terms), reach, -first.stop))
    fitted = FittedSample(values, np.hstack(regressors), np.hstack(coefficients), excluded)
    return Varma(ar, ma, covariance, lags, fitted)
