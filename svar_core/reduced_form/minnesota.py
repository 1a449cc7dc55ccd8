"""The conjugate Minnesota prior, as tight as the data ask (Giannone, Lenza and Primiceri 2015).

Ω is inverse Wishart with scale diag(ψ) and n + 2 degrees of freedom, where ψ_j is the residual
variance of an AR(1) in series j. Given Ω, the coefficient of lag l of series j has variance
Ω λ² / (l² ψ_j), around a random walk. Two dummy priors add that a unit root (μ) and a shared
trend (δ) are likely.

Each prior is written as rows (x, y) of artificial data, divided by its hyperparameter. The
triangular factor of all rows then gives the posterior, and its diagonal the marginal likelihood.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.reduced_form.chosen_rows import least_squares_weights
from svar_core.reduced_form.exclusion import Excluded, lags_at_hand
from svar_core.reduced_form.posterior_factor import PosteriorFactor, regression_rows, triangle_of
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.varma import FittedSample, Varma
from svar_core.runtime.pool import single_threaded_blas

HYPERPARAMETERS = ("tightness", "sum_of_coefficients", "initial_observation")

# Gamma hyperpriors of λ, μ and δ.
_MODES, _SPREADS = np.array([0.2, 1.0, 1.0]), np.array([0.4, 1.0, 1.0])
_SCALES = (np.sqrt(_MODES**2 + 4 * _SPREADS**2) - _MODES) / 2
_DETERMINISTIC_VARIANCE = 1e7
_MOST_STEPS, _SMALLEST_STEP = 60, 1e-6


@dataclass(frozen=True, eq=False)
class MinnesotaVar(Varma):
    """The posterior mean of the coefficients and of Ω."""

    posterior: PosteriorFactor
    hyperparameters: Floats
    """(draws, 1), or (draws, 3) with dummy priors."""
    log_marginal_likelihood: Floats


class _Rows(NamedTuple):
    """Of a batch of regressions. The last three are (draws, rows, regressors + n)."""

    k: int
    observations: int
    prior_degrees: int
    owners: Ints
    """For each row of `scaled`, the number of its hyperparameter."""
    data: Floats
    fixed: Floats
    scaled: Floats


class _Expansion(NamedTuple):
    """A function of the hyperparameters' logarithms, to second order."""

    value: Floats
    gradient: Floats
    hessian: Floats


def fit_minnesota(
    values: Floats,
    regressors: Floats,
    p: int,
    random_walks: Bools,
    tightness: float | str,
    dummy_priors: bool,
    excluded: Excluded = (),
    further: int = 0,
) -> MinnesotaVar:
    """For `values` (draws, T, n). A series that is not among the `random_walks` is white noise
    a priori. A `tightness` that is not a number is chosen with the others, at the posterior mode.

    The last `further` regressors are seasons or exogenous series: ψ is net of them, their
    prior is as wide in any units, and each costs Ω a degree of freedom, as under a flat prior.
    """
    rows = _rows(values, regressors, p, random_walks, dummy_priors, excluded, further)
    start = _MODES[: 3 if dummy_priors else 1].copy()
    free = np.ones(len(start), dtype=bool)
    if not isinstance(tightness, str):
        start[0], free[0] = tightness, False
    with single_threaded_blas():
        logs = _climb(rows, np.tile(np.log(start), (len(values), 1)), free)
    likelihood, triangle = _marginal_likelihood(rows, logs, np.arange(len(values)))
    degrees = np.full(len(values), rows.prior_degrees + rows.observations)
    draws, _, n = values.shape
    k, d = rows.k, regressors.shape[1]
    slopes = inverse(triangle[:, :k, :k]) @ triangle[:, :k, k:]
    root = triangle[:, k:, k:]
    return MinnesotaVar(
        ar=slopes[:, d:].reshape(draws, p, n, n).swapaxes(2, 3).copy(),
        ma=np.empty((draws, 0, n, n)),
        covariance=root.swapaxes(1, 2) @ root / (degrees - n - 1)[:, None, None],
        lags=np.full(draws, p),
        sample=FittedSample(values, regressors, slopes[:, :d], excluded),
        posterior=PosteriorFactor(triangle, degrees),
        hyperparameters=np.exp(logs),
        log_marginal_likelihood=likelihood.value,
    )


def _rows(
    values: Floats,
    regressors: Floats,
    p: int,
    walks: Bools,
    dummy_priors: bool,
    excluded: Excluded,
    further: int,
) -> _Rows:
    draws, periods, n = values.shape
    d = regressors.shape[1]
    k = d + n * p
    at_hand = lags_at_hand(periods, excluded)
    used, others = np.flatnonzero(at_hand >= p), regressors[:, d - further :]
    spreads = np.sqrt(_autoregressive_variances(values, others, np.flatnonzero(at_hand > p)))
    units = np.concatenate([np.ones(d - further), np.sqrt((others[used] ** 2).mean(axis=0))])
    series, lagged = np.arange(n), np.arange(n * p)

    fixed = np.zeros((draws, d + n, k + n))
    fixed[:, range(d), range(d)] = _DETERMINISTIC_VARIANCE**-0.5 * units
    fixed[:, d + series, k + series] = spreads

    shrinking = np.zeros((draws, n * p, k + n))
    shrinking[:, lagged, d + lagged] = (1 + lagged // n) * np.tile(spreads, p)
    shrinking[:, series, k + series] = spreads * walks
    parts = [shrinking]
    if dummy_priors:
        first = slice(used[0] - p, used[0])
        initial = values[:, first].mean(axis=1)
        one_by_one = (initial[:, :, None] * np.eye(n))[:, walks]
        unit_roots = np.dstack([np.zeros((draws, walks.sum(), d)), *[one_by_one] * (p + 1)])
        terms = np.broadcast_to(regressors[first].mean(axis=0), (draws, d))
        parts += [unit_roots, np.hstack([terms, *[initial] * (p + 1)])[:, None]]
    owners = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    return _Rows(
        k=k,
        observations=len(used) - further,
        prior_degrees=n + 2 + int((owners > 0).sum()),
        owners=owners,
        data=triangle_of(regression_rows(values, regressors, p, excluded)),
        fixed=fixed,
        scaled=np.concatenate(parts, axis=1),
    )


def _autoregressive_variances(values: Floats, others: Floats, rows: Ints) -> Floats:
    """ψ, from these rows: (draws, n)."""
    today, before = (
        part - part.mean(axis=1, keepdims=True) for part in (values[:, rows], values[:, rows - 1])
    )
    if others.size:
        terms = others[rows] - others[rows].mean(axis=0)
        weights = least_squares_weights(terms)
        today, before = (part - terms @ (weights @ part) for part in (today, before))
    slopes = (today * before).sum(axis=1, keepdims=True) / (before**2).sum(axis=1, keepdims=True)
    return ((today - slopes * before) ** 2).sum(axis=1) / (len(rows) - 2 - others.shape[1])


def _climb(rows: _Rows, logs: Floats, free: Bools) -> Floats:
    """Newton's method for all draws at once. A step that goes downhill is halved."""
    best, steps = np.full(len(logs), -np.inf), np.zeros_like(logs)
    pending = np.flatnonzero(np.full(len(logs), free.any()))
    for _ in range(_MOST_STEPS):
        if not pending.size:
            break
        trial = logs[pending] + steps[pending]
        found = _log_posterior(rows, trial, pending)
        better = found.value >= best[pending]
        moved = pending[better]
        logs[moved], best[moved] = trial[better], found.value[better]
        steps[pending] /= 2
        curvatures, axes = np.linalg.eigh(found.hessian[better][:, free][:, :, free])
        along = np.einsum("dia,di->da", axes, found.gradient[better][:, free])
        uphill = np.einsum("dia,da->di", axes, along / np.abs(curvatures).clip(min=1e-3))
        longest = np.abs(uphill).max(axis=1, keepdims=True)
        steps[np.ix_(moved, free)] = uphill / longest.clip(min=1)
        pending = pending[np.abs(steps[pending]).max(axis=1) > _SMALLEST_STEP]
    return logs


def _log_posterior(rows: _Rows, logs: Floats, draws: Ints) -> _Expansion:
    """Up to a constant."""
    count = logs.shape[1]
    ratios, powers = np.exp(logs) / _SCALES[:count], (_MODES / _SCALES)[:count]
    likelihood, _ = _marginal_likelihood(rows, logs, draws)
    return _Expansion(
        likelihood.value + (powers * logs - ratios).sum(axis=1),
        likelihood.gradient + powers - ratios,
        likelihood.hessian - ratios[:, :, None] * np.eye(count),
    )


def _marginal_likelihood(rows: _Rows, logs: Floats, draws: Ints) -> tuple[_Expansion, Floats]:
    """Its logarithm in these draws, and their posteriors' triangular factors."""
    scaled = rows.scaled[draws] * np.exp(-logs[:, rows.owners, None])
    prior = triangle_of(np.concatenate([scaled, rows.fixed[draws]], axis=1))
    posterior = triangle_of(np.concatenate([rows.data[draws], prior], axis=1))
    members = np.equal.outer(rows.owners, np.arange(logs.shape[1])).astype(float)
    before = _normaliser(prior, scaled, members, rows.k, rows.prior_degrees)
    after = _normaliser(posterior, scaled, members, rows.k, rows.prior_degrees + rows.observations)
    value, gradient, hessian = (one - other for one, other in zip(after, before, strict=True))
    constant = (posterior.shape[2] - rows.k) * rows.observations / 2 * np.log(np.pi)
    return _Expansion(value - constant, gradient, hessian), posterior


def _normaliser(
    triangle: Floats, scaled: Floats, members: Floats, k: int, degrees: int
) -> _Expansion:
    """log Γ_n(ν/2) + (ν - n)/2 log |X'X| - ν/2 log |Z'Z| for rows Z = (X, Y) and ν degrees.

    A row's share in either determinant is its leverage, which gives the derivatives.
    """
    from scipy.special import multigammaln

    n = triangle.shape[2] - k
    whitened = scaled @ inverse(triangle)
    diagonal = np.log(np.einsum("dii->di", triangle))
    value = np.full(len(triangle), multigammaln(degrees / 2, n))
    gradient, hessian = np.zeros((len(triangle), members.shape[1])), 0.0
    for weight, columns in ((degrees - n, k), (-degrees, k + n)):
        leverages = whitened[:, :, :columns] @ whitened[:, :, :columns].swapaxes(1, 2)
        value += weight * diagonal[:, :columns].sum(axis=1)
        gradient -= weight * np.einsum("drr->dr", leverages) @ members
        hessian -= 2 * weight * (members.T @ leverages**2 @ members)
    return _Expansion(value, gradient, hessian - 2 * gradient[:, :, None] * np.eye(len(members.T)))
