"""A VAR whose errors have one covariance before a date and another from it on.

Maximum likelihood alternates between the two covariances and generalised least squares. Written as
B B' and B Λ B', they make each row of B^-1 u a weighted regression of its own. In a basis of the
regressors that is orthogonal within both regimes, each of those is a division.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.posterior_factor import regression_rows
from svar_core.reduced_form.small_linalg import cholesky, inverse, sandwich
from svar_core.reduced_form.sources import Population
from svar_core.reduced_form.varma import Varma

_MOST_ROUNDS, _SETTLED = 1000, 1e-8
_VALUES_PER_GROUP = 500_000


class TwoRegimes(NamedTuple):
    var: Varma
    """Its covariance is that of both regimes together."""
    covariances: Floats
    """(draws, 2, n, n)."""


class _Moments(NamedTuple):
    """Sums over each regime, of regressors x and of the residuals u to start from."""

    xx: Floats
    """(draws, 2, k, k)."""
    xu: Floats
    uu: Floats


def decomposed(covariances: Floats) -> tuple[Floats, Floats]:
    """B (draws, n, n) and the diagonal of Λ, rising, from the covariances (draws, 2, n, n)."""
    root = cholesky(covariances[:, 0])
    ratios, rotation = _eigen(sandwich(inverse(root), covariances[:, 1]))
    return root @ rotation, ratios


def fit_sample(var: Varma, row: int, dof_adjust: bool) -> TwoRegimes:
    """From the least-squares fit. The second regime starts at `row`."""
    assert var.sample is not None
    sample, (draws, _, n, _) = var.sample, var.ar.shape
    ar, terms, d = var.ar.copy(), sample.coefficients.copy(), sample.regressors.shape[1]
    parts = np.split(var.has_residual, [row], axis=1)
    counts = np.column_stack([part.sum(axis=1) for part in parts]).astype(float)
    covariances = np.empty((draws, 2, n, n))
    for p in np.unique(var.lags).tolist():
        group = np.flatnonzero(var.lags == p)
        moments, means = _sample_moments(var, group, row)
        shift, covariances[group] = _iterate(moments, counts[group])
        shift[:, :1] -= means @ shift
        terms[group] += shift[:, :d]
        ar[group, :p] += shift[:, d:].reshape(len(group), p, n, n).swapaxes(2, 3)
    factor = 1 / (1 - dof_adjust * (d + n * var.lags) / counts.sum(axis=1))
    fitted = replace(var, ar=ar, sample=replace(sample, coefficients=terms))
    return _pooled(fitted, covariances * factor[:, None, None, None], counts)


def fit_population(source: Population, var: Varma, row: int) -> TwoRegimes:
    """The limit for long regimes, whose shocks have the sizes that the economy gives them."""
    economy, size = source.economy, len(source.periods)
    assert economy is not None
    _, p, n, _ = var.ar.shape
    counts, products = np.array([[row, size - row]], dtype=float), []
    # From (x_{t-p}, ..., x_t) to (x_{t-1}, ..., x_{t-p}, u_t).
    weights = np.kron(np.eye(p + 1)[[*range(p - 1, -1, -1), p]], np.eye(n))
    weights[-n:, :-n] = -np.hstack(list(var.ar[0, ::-1]))
    for rows in (range(row), range(row, size)):
        change = economy.size_change
        sizes = np.sqrt(change.variances(economy.shocks, size, rows)) if change else 1.0
        system = replace(source.system, B=source.system.B * sizes, D=source.system.D * sizes)
        root = weights @ replace(source, system=system).past_factor(p)
        products.append(len(rows) * root @ root.T)
    both, k = np.array(products)[None], n * p
    moments = _Moments(both[..., :k, :k], both[..., :k, k:], both[..., k:, k:])
    shift, covariances = _iterate(moments, counts)
    ar = var.ar + shift.reshape(1, p, n, n).swapaxes(2, 3)
    return _pooled(replace(var, ar=ar), covariances, counts)


def _pooled(var: Varma, covariances: Floats, counts: Floats) -> TwoRegimes:
    shares = counts / counts.sum(axis=1, keepdims=True)
    pooled = np.einsum("dr,drij->dij", shares, covariances)
    return TwoRegimes(replace(var, covariance=pooled), covariances)


def _sample_moments(var: Varma, group: Ints, row: int) -> tuple[_Moments, Floats]:
    """Of draws with one lag length. The regressors are net of the means that come second."""
    assert var.sample is not None
    values, regressors, p = var.sample.values, var.sample.regressors, int(var.lags[group[0]])
    n, kept = values.shape[2], var.has_residual[group[0], p:]
    k, before = regressors.shape[1] + n * p, int(kept[: row - p].sum())
    products, means = np.empty((len(group), 2, k + n, k + n)), np.zeros((len(group), 1, k))
    step = max(1, _VALUES_PER_GROUP // (len(kept) * (k + n)))
    for first in range(0, len(group), step):
        at = slice(first, first + step)
        rows = regression_rows(values[group[at]], regressors, p)
        rows[:, :, k:] = var.residuals[group[at], p:]
        rows = rows if kept.all() else rows[:, kept]
        if regressors.size and (regressors[:, 0] == 1).all():  # Centring keeps levels accurate.
            means[at, 0, 1:] = rows[:, :, 1:k].mean(axis=1)
            rows[:, :, :k] -= means[at]
        for regime, part in enumerate(np.split(rows, [before], axis=1)):
            products[at, regime] = part.swapaxes(1, 2) @ part
    return _Moments(products[..., :k, :k], products[..., :k, k:], products[..., k:, k:]), means


def _iterate(moments: _Moments, counts: Floats) -> tuple[Floats, Floats]:
    """What to add to the coefficients (draws, k, n), and the covariances that then result."""
    whiten = inverse(cholesky(moments.xx.sum(axis=1)))
    late, rotation = _eigen(sandwich(whiten, moments.xx[:, 1]))
    basis = rotation.swapaxes(1, 2) @ whiten
    # In that basis each regime's x'x is diagonal, and the two add up to the identity.
    shares, xu = np.stack([1 - late, late], axis=1)[..., None], basis[:, None] @ moments.xu
    covariances, shift = moments.uu / counts[..., None, None], np.zeros_like(xu[:, 0])
    ratios, going = np.zeros(covariances.shape[::3]), np.arange(len(counts))
    for _ in range(_MOST_ROUNDS):
        impact, found = decomposed(covariances[going])
        moving = ~(np.abs(found - ratios[going]) <= _SETTLED * found).all(axis=1)
        moving &= np.isfinite(found).all(axis=1)
        ratios[going] = found
        going, impact, weight = going[moving], impact[moving], 1 / found[moving, None]
        if not len(going):
            break
        cross, share = xu[going], shares[going]
        own = cross @ inverse(impact).swapaxes(1, 2)[:, None]
        slopes = (own[:, 0] + weight * own[:, 1]) / (share[:, 0] + weight * share[:, 1])
        shift[going] = moved = slopes @ impact.swapaxes(1, 2)
        half = moved.swapaxes(1, 2)[:, None] @ (cross - share * moved[:, None] / 2)
        squares = moments.uu[going] - half - half.swapaxes(2, 3)
        covariances[going] = squares / counts[going, :, None, None]
    covariances[going] = np.nan
    return basis.swapaxes(1, 2) @ shift, covariances


def _eigen(symmetric: Floats) -> tuple[Floats, Floats]:
    """NaN in a draw that has failed, which LAPACK would not let pass."""
    sound = np.asarray(np.isfinite(symmetric).all(axis=(1, 2)))
    values, vectors = np.linalg.eigh(np.where(sound[:, None, None], symmetric, 0.0))
    values[~sound], vectors[~sound] = np.nan, np.nan
    return values, vectors
