"""Johansen's reduced-rank estimate of a cointegrated VAR, for a batch.

    Δy_t = α (β' y_{t-1} + restricted terms) + Σ Γ_i Δy_{t-i} + free terms + e_t

All comes from one Cholesky factor of the moments of (free terms, lagged differences | restricted
terms, y_{t-1} | Δy_t). Its diagonal blocks are the roots of what earlier blocks leave unexplained.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.economies.state_space import StateSpace
from svar_core.errors import EstimationError
from svar_core.lazy import cached_property
from svar_core.options import Settings
from svar_core.reduced_form import companion, rank_tests
from svar_core.reduced_form.exclusion import lags_at_hand
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.sources import Population, Sample
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import FittedSample, Varma
from svar_core.series import DIFFERENCE, Series

_VALUES_PER_GROUP = 500_000


@dataclass(frozen=True)
class VecmSpec:
    var: VarSpec
    """The VAR in levels of which it is a restriction."""
    deterministic: str

    @classmethod
    def of(cls, settings: Settings) -> "VecmSpec":
        return cls(VarSpec.of(settings), settings["deterministic"])

    def restricted(self) -> dict[int, str]:
        """The VAR's regressors that enter only through the relations, by position."""
        if self.deterministic == "restricted constant":
            return dict(enumerate(["constant", *(f"from {one}" for one in self.var.breaks)]))
        return {1: "trend"} if self.deterministic == "restricted trend" else {}


@dataclass(frozen=True, eq=False)
class Vecm(Varma):
    """The VAR in levels that the estimate implies. Columns of α and β beyond the rank are zero."""

    ranks: Ints
    alpha: Floats
    """(draws, n, n)."""
    beta: Floats
    """(draws, n + restricted terms, n), scaled so that β' R R' β = I."""
    level_root: Floats
    """R R' holds the sums of squares of what β multiplies, given the other regressors."""
    eigenvalues: Floats
    """The squared canonical correlations, largest first: (draws, n)."""
    observations: Floats
    restricted: tuple[int, ...] = ()
    """The positions among the sample's regressors of the terms that are in β."""

    def free_directions(self) -> Floats:
        """Given the first draw's β, the columns span what an equation's coefficients may do.

        The rows are the terms, and then lag 1 of each series, ..., lag p of each.
        """
        n, p, d = self.ar.shape[2], int(self.lags[0]), self._sample.regressors.shape[1]
        each = np.eye(d + n * p)
        free = np.delete(each[:, :d], list(self.restricted), axis=1)
        relations = each[:, [*range(d, d + n), *self.restricted]] @ self.beta[0, :, : self.ranks[0]]
        return np.hstack([free, relations, each[:, d:-n] - each[:, d + n :]])

    @cached_property
    def stationary_ar(self) -> Floats:
        """The VAR of y_t - Q y_{t-1}, which has all the roots but the imposed unit roots."""
        before = np.eye(self.ar.shape[2]) - (np.cumsum(self.ar, axis=1) - self.ar)
        return self.ar - before @ self._along_trends[:, None]

    @cached_property
    def stable(self) -> Bools:
        """Whether the differences and the relations are stationary."""
        return companion.is_stable(self.stationary_ar)

    @cached_property
    def long_run(self) -> Floats:
        """Ξ = β⊥ (α⊥' Γ β⊥)^-1 α⊥': the permanent effects of e on the levels."""
        at_one = np.eye(self.ar.shape[2]) - self.stationary_ar.sum(axis=1)
        return self._along_trends @ inverse(at_one)

    @cached_property
    def _along_trends(self) -> Floats:
        """Q, a projection on the directions that β' ignores. Ω makes it free of the units."""
        n = self.ar.shape[2]
        beta = self.beta[:, :n]
        unused = np.eye(n) * (np.arange(n) >= self.ranks[:, None, None])
        weighted = self.covariance @ beta
        across = inverse(beta.swapaxes(1, 2) @ weighted + unused) @ beta.swapaxes(1, 2)
        return np.eye(n) - weighted @ across


class _Estimate(NamedTuple):
    ar: Floats
    terms: Floats
    """The coefficients of the free terms and then of the restricted ones: (draws, d, n)."""
    squares: Floats
    ranks: Ints
    alpha: Floats
    beta: Floats
    level_root: Floats
    eigenvalues: Floats


def fit_vecm(source: Sample, spec: VecmSpec, rank: int | Ints | str) -> Vecm:
    """`rank` may name one of the `rank_tests.TESTS`, which chooses up to n - 1 in each draw."""
    draws, size, n = source.values.shape
    chosen = isinstance(spec.var.lags, str)
    lags = source.var(spec.var).lags if chosen else np.full(draws, spec.var.lags)
    regressors, inside = source.regressors(spec.var), list(spec.restricted())
    excluded = spec.var.excluded(source.periods)
    at_hand, observations = lags_at_hand(size, excluded), np.empty(draws)
    order = [*(term for term in range(regressors.shape[1]) if term not in inside), *inside]
    free, longest = len(order) - len(inside), int(lags.max())
    step = max(_VALUES_PER_GROUP // (size * (len(order) + n * (longest + 1))), 1)
    groups, parts = [], []
    for p in np.unique(lags).tolist():
        alike, used = np.flatnonzero(lags == p), at_hand >= p
        observations[alike] = used.sum()
        for group in np.split(alike, range(step, len(alike), step)):
            factor = _moment_factor(source.values[group], regressors[:, order], used, free, spec, p)
            wanted = rank if isinstance(rank, str) else np.broadcast_to(rank, draws)[group]
            part = _reduce(factor, n, p, free, wanted, spec, observations[group])
            groups.append(group)
            parts.append(
                part._replace(ar=np.pad(part.ar, [(0, 0), (0, longest - p), (0, 0), (0, 0)]))
            )
    back = np.argsort(np.concatenate(groups))
    found = _Estimate(*(np.concatenate(each)[back] for each in zip(*parts, strict=True)))
    terms = found.terms[:, np.argsort(order).astype(int)]
    sample = FittedSample(source.values, regressors, terms, excluded)
    # An equation's coefficients, with its share of those in β.
    spent = free + n * (lags - 1) + found.ranks * (1 + (n + len(inside) - found.ranks) / n)
    divisors = observations - spent * (spec.var.dof_adjust or source.dof_adjust)
    covariance = found.squares / divisors[:, None, None]
    no_ma = np.empty((draws, 0, n, n))
    return Vecm(found.ar, no_ma, covariance, lags, sample, *found[3:], observations, tuple(inside))


def _moment_factor(
    values: Floats, terms: Floats, used: Bools, free: int, spec: VecmSpec, p: int
) -> Floats:
    draws, size, n = values.shape
    has_constant = spec.deterministic != "none"
    paths = values.swapaxes(1, 2)
    changes = np.diff(paths, axis=2)
    # Centred levels keep the moments accurate. The factor gets their means back below.
    means = paths[:, :, used].mean(axis=2, keepdims=True) * has_constant
    each = np.broadcast_to(terms[p:].T, (draws, terms.shape[1], size - p))
    lagged = [changes[:, :, p - 1 - lag : size - 1 - lag] for lag in range(1, p)]
    levels = paths[:, :, p - 1 : -1] - means
    blocks = [each[:, :free], *lagged, each[:, free:], levels, changes[:, :, p - 1 :]]
    rows = np.concatenate(blocks, axis=1)
    rows[:, :, ~used[p:]] = 0.0
    factor = cholesky(rows @ rows.swapaxes(1, 2))
    if has_constant:
        constant = free + n * (p - 1) if 0 in spec.restricted() else 0
        factor[:, -2 * n : -n] += means * factor[:, None, constant]
    return factor


def _reduce(
    factor: Floats, n: int, p: int, free: int, rank: Ints | str, spec: VecmSpec, rows: Floats
) -> _Estimate:
    """The singular vectors of L22^-1 L21 are Johansen's eigenvectors, and λ = s² / (1 + s²)."""
    singular = np.asarray(~np.isfinite(factor).all(axis=(1, 2)))
    factor = np.where(singular[:, None, None], np.eye(factor.shape[1]), factor)
    start = free + n * (p - 1)
    short, level, today = slice(start), slice(start, -n), slice(-n, None)
    root, explained, left = (
        factor[:, level, level],
        factor[:, today, level],
        factor[:, today, today],
    )
    _, sizes, directions = np.linalg.svd(np.linalg.solve(left, explained), full_matrices=False)
    eigenvalues = np.where(singular[:, None], np.nan, sizes**2 / (1 + sizes**2))
    if isinstance(rank, str):
        found = rank_tests.statistics(rank, eigenvalues, rows)
        chances = rank_tests.p_values(rank, spec.deterministic, found)
        rank = np.minimum(rank_tests.chosen_rank(chances), n - 1)
    kept = directions.swapaxes(1, 2) * (np.arange(n) < rank[:, None, None])
    alpha, beta = explained @ kept, np.linalg.solve(root.swapaxes(1, 2), kept)
    lost = explained - alpha @ kept.swapaxes(1, 2)
    squares = left @ left.swapaxes(1, 2) + lost @ lost.swapaxes(1, 2)
    pull = alpha @ beta.swapaxes(1, 2)
    remainder = (factor[:, today, short] - pull @ factor[:, level, short]).swapaxes(1, 2)
    slopes = _back_substitute(factor[:, short, short], remainder)
    gammas = slopes[:, free:].reshape(len(factor), p - 1, n, n).swapaxes(2, 3)
    first = -np.eye(n) - pull[:, None, :, -n:]
    ar = np.diff(np.concatenate([first, gammas, np.zeros_like(first)], axis=1), axis=1)
    terms = np.concatenate([slopes[:, :free], pull[:, :, :-n].swapaxes(1, 2)], axis=1)
    ar[singular] = squares[singular] = np.nan
    beta, root = np.roll(beta, n, axis=1), np.roll(root, n, axis=1)
    return _Estimate(ar, terms, squares, rank, alpha, beta, root, eigenvalues)


def _back_substitute(lower: Floats, right: Floats) -> Floats:
    """lower'^-1 right. NumPy has no triangular solver, and would factor each matrix again."""
    solved = np.empty(right.shape)
    for row in reversed(range(lower.shape[1])):
        known = lower[:, None, row + 1 :, row] @ solved[:, row + 1 :]
        solved[:, row] = (right[:, row] - known[:, 0]) / lower[:, row, row, None]
    return solved


def project_vecm(source: Population, spec: VecmSpec, rank: int, relations: Floats) -> Vecm:
    """What `fit_vecm` converges to, given orthonormal columns that span the true relations.

    In the limit the rest of y_{t-1} explains nothing, so independent noise can stand in for it.
    """
    assert source.economy is not None
    n, within = len(source.series), relations @ relations.T
    if rank > relations.shape[1]:
        raise EstimationError(
            f"The true rank is {relations.shape[1]}, so an estimate of rank {rank} has no limit: "
            "its other relations stay random in samples of any length. Lower the rank."
        )
    p = spec.var.lags if isinstance(spec.var.lags, int) else int(source.var(spec.var).lags[0])
    growth = source.economy.state_space([Series(one.variable, DIFFERENCE) for one in source.series])
    both = np.vstack([np.eye(n), within])
    system = StateSpace(growth.A, growth.B, both @ growth.C, both @ growth.D)
    gamma, steps = system.undifferenced(range(n, 2 * n)).autocovariances(p), np.arange(p + 1)
    two_sided = np.concatenate([gamma[:0:-1].swapaxes(1, 2), gamma])
    moments = two_sided[p + steps - steps[:, None]].swapaxes(1, 2).reshape(2 * n * (p + 1), -1)
    changes, levels = np.arange(len(moments)).reshape(p + 1, 2, n).swapaxes(0, 1)
    order = np.concatenate([*changes[1:p], levels[1], changes[0]])
    moments = moments[np.ix_(order, order)]
    moments[-2 * n : -n, -2 * n : -n] += (np.eye(n) - within) * gamma[0].diagonal().max()
    rows = np.full(1, np.inf)
    found = _reduce(cholesky(moments[None]), n, p, 0, np.full(1, rank), spec, rows)
    no_ma = np.empty((1, 0, n, n))
    return Vecm(found.ar, no_ma, found.squares, np.array([p]), None, *found[3:], rows)
