"""Maximum likelihood for A u = B ε, in all draws at once.

With K = B^-1 A and W = K Ω K', the estimate minimises the misfit tr W - log |W| - n, which is the
likelihood-ratio statistic over T. The steps are those of scoring (Amisano and Giannini 1997),
halved until they help. A draw that is slow, as under a false pattern, goes on by Newton's method.
"""

import math
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.identification.ab_space import AbSpace
from svar_core.reduced_form.small_linalg import cholesky, inverse, sandwich
from svar_core.runtime.numpy_forms import parts_of_one_estimate, takes_numpy_form

EXACT = 1e-9
"""A smaller misfit is none, and misfits that differ by less are equal."""
_SCORING_STEPS, _MOST_STEPS, _MOST_HALVINGS = 6, 100, 30
_MOST_STARTS, _AGREEING_STARTS, _RIVAL_STARTS = 24, 4, 60
_SETTLED, _ROUNDING = 1e-15, 1e-11
# In standard units an entry this large is on its way to infinity.
_RUNAWAY = 1e6
_VALUES_PER_GROUP = 2_000_000


class AbEstimate(NamedTuple):
    """NaN in a draw for which no maximum was found."""

    a: Floats
    """(draws, n, n)."""
    b: Floats
    misfit: Floats
    """The likelihood-ratio statistic of the restrictions over T: (draws,)."""

    @property
    def impact(self) -> Floats:
        return inverse(self.a) @ self.b


def maximise(space: AbSpace, near: AbEstimate | None = None) -> AbEstimate:
    """Find A and B in every draw.

    Parameters
    ----------
    space : AbSpace
        The covariances and the restrictions, which must have passed `check_identified`.
    near : AbEstimate, optional
        The estimates that a bootstrap is about, each for an equal run of the draws. A draw starts
        from its own and gives its shocks the same signs. Without them, several starts are tried and
        free diagonal entries are positive.

    Returns
    -------
    AbEstimate

    Examples
    --------
    >>> import numpy as np
    >>> from svar_core.identification.ab_likelihood import maximise
    >>> from svar_core.identification.ab_space import AbSpace
    >>> lower = np.array([[np.nan, 0], [np.nan, np.nan]])
    >>> maximise(AbSpace.of(np.array([[[4.0, 2], [2, 10]]]), None, lower)).b[0].round(6).tolist()
    [[2.0, 0.0], [1.0, 3.0]]
    """
    with np.errstate(all="ignore"):
        best, lowest = np.full_like(space.offset, np.nan), np.full(len(space.offset), np.inf)
        sound = np.isfinite(cholesky(space.correlation)).all(axis=(1, 2))
        draws = np.flatnonzero(sound & np.isfinite(space.offset).all(axis=(1, 2, 3)))
        if near is not None:
            near = AbEstimate(*(np.repeat(one, len(best) // len(one), axis=0) for one in near))
            start = (np.stack([near.a, near.b], axis=1) / space.units)[draws]
            best[draws], lowest[draws] = _climb(space, draws, start)
            draws = draws[lowest[draws] > (np.finfo(float).max if space.overidentifying else EXACT)]
        _search(space, draws, best, lowest)
        point = _signed(space, best, near) * space.units
    found = np.isfinite(lowest)
    point = np.where(np.isfinite(space.pattern) & found[:, None, None, None], space.pattern, point)
    return AbEstimate(point[:, 0], point[:, 1], np.where(found, np.maximum(lowest, 0), np.nan))


def standard_errors(space: AbSpace, estimate: AbEstimate, observations: int) -> Floats:
    """Standard errors from the expected information, given the multipliers of any products.

    Parameters
    ----------
    space : AbSpace
    estimate : AbEstimate
    observations : int
        T, the number of residuals.

    Returns
    -------
    array (draws, 2, n, n)
        Those of A and of B, zero where an entry is fixed. NaN if the information is singular.

    Examples
    --------
    >>> import numpy as np
    >>> from svar_core.identification.ab_likelihood import maximise, standard_errors
    >>> from svar_core.identification.ab_space import AbSpace
    >>> space = AbSpace.of(np.ones((1, 1, 1)), None, np.array([[np.nan]]))
    >>> standard_errors(space, maximise(space), 50).round(6).ravel().tolist()
    [0.0, 0.1]
    """
    point = np.stack([estimate.a, estimate.b], axis=1) / space.units
    root = cholesky(_information(space.slopes(np.arange(len(point)), point)[0]))
    spread = inverse(root) @ space.basis.reshape(len(space.basis), space.free, space.pattern.size)
    errors = np.sqrt((spread**2).sum(axis=1) / observations).reshape(point.shape) * space.units
    return np.where(np.isnan(space.pattern), errors, 0.0)


def has_rivals(space: AbSpace, estimate: AbEstimate) -> bool:
    """Whether other shocks fit the first draw just as well, so that identification is only local.

    Parameters
    ----------
    space : AbSpace
    estimate : AbEstimate

    Returns
    -------
    bool
        True if one of many starts ends in such shocks. False is therefore no proof.

    Examples
    --------
    >>> import numpy as np
    >>> from svar_core.identification.ab_likelihood import has_rivals, maximise
    >>> from svar_core.identification.ab_space import AbSpace
    >>> space = AbSpace.of(np.eye(2)[None], None, np.diag([np.nan, np.nan]))
    >>> has_rivals(space, maximise(space))
    False
    """
    with np.errstate(all="ignore"):
        draws = np.zeros(_RIVAL_STARTS, dtype=int)
        points, misfits = _climb(space, draws, _starts(space, _RIVAL_STARTS))
    a, b = (points[misfits < estimate.misfit[0] + EXACT] * space.units[0]).swapaxes(0, 1)
    overlap = np.einsum("dii->di", inverse(b) @ a @ estimate.impact[0])
    return bool((np.abs(np.abs(overlap) - 1) > 1e-4).any())


def _search(space: AbSpace, draws: Ints, best: Floats, lowest: Floats) -> None:
    """Improve on `best` until the fit is exact or enough starts agree. One estimate tries all."""
    agreeing, starts = np.zeros(len(best), dtype=int), _starts(space, _MOST_STARTS)
    alone = len(best) == 1 and takes_numpy_form(best)  # Not a draw that a block left over.
    for group in np.split(starts, [1] if alone else _MOST_STARTS):
        if not len(draws):
            break
        points, misfits = _climb(space, np.tile(draws, len(group)), group.repeat(len(draws), 0))
        for point, misfit in zip(
            *(np.split(one, len(group)) for one in (points, misfits)), strict=True
        ):
            better = misfit < lowest[draws] - EXACT
            agreeing[draws] += np.abs(misfit - lowest[draws]) <= EXACT
            won = draws[better]
            best[won], lowest[won], agreeing[won] = point[better], misfit[better], 1
        draws = draws[(lowest[draws] > EXACT) & (agreeing[draws] < _AGREEING_STARTS)]


def _starts(space: AbSpace, count: int) -> Floats:
    """The first is all but the identity: of equal maxima, the estimate is the one it leads to."""
    noise = np.random.default_rng(0).normal(size=(count, *space.pattern.shape))
    noise[0] = np.eye(noise.shape[-1]) + 0.01 * noise[0]
    return noise


@parts_of_one_estimate()
def _climb(space: AbSpace, draws: Ints, guess: Floats) -> tuple[Floats, Floats]:
    """The maximum that each guess leads to and its misfit, which is infinite if there is none."""
    point, misfit = space.nearest(draws, guess), np.empty(len(draws))
    size = max(1, _VALUES_PER_GROUP // (space.pattern.size * max(space.free, 1)))
    for first in range(0, len(draws), size):
        group = slice(first, first + size)
        misfit[group] = _climb_in_place(space.unnormalised, draws[group], point[group])
    point = space.normalised(draws, point)
    return np.where(np.isfinite(misfit)[:, None, None, None], point, np.nan), misfit


def _climb_in_place(space: AbSpace, draws: Ints, point: Floats) -> Floats:
    misfit, whitened = _misfit(point, space.correlation[draws])
    settled = np.zeros(len(draws), dtype=bool)
    going = np.flatnonzero(np.isfinite(misfit))
    for count in range(_MOST_STEPS):
        if not len(going):
            break
        step, gain = _step(space, draws[going], point[going], whitened[going], count)
        settled[going] = gain < _SETTLED
        trying, stuck = going, np.zeros(len(draws), dtype=bool)
        for _ in range(_MOST_HALVINGS):
            trial = point[trying] + step
            after, white = _misfit(trial, space.correlation[draws[trying]])
            helps = after <= misfit[trying] + _ROUNDING
            moved = trying[helps]
            point[moved], misfit[moved], whitened[moved] = trial[helps], after[helps], white[helps]
            trying, step = trying[~helps], step[~helps] / 2
            if not len(trying):
                break
        stuck[trying] = count >= _SCORING_STEPS
        bounded = np.abs(point[going]).max(axis=(1, 2, 3)) < _RUNAWAY
        going = going[~settled[going] & ~stuck[going] & bounded]
    return np.where(settled, misfit, np.inf)


def _misfit(point: Floats, correlation: Floats) -> tuple[Floats, Floats]:
    whitened = sandwich(inverse(point[:, 1]) @ point[:, 0], correlation)
    log_determinant = 2 * np.log(np.einsum("dii->di", cholesky(whitened))).sum(axis=1)
    return np.einsum("dii->d", whitened) - log_determinant - point.shape[-1], whitened


def _step(
    space: AbSpace, draws: Ints, point: Floats, whitened: Floats, count: int
) -> tuple[Floats, Floats]:
    """The change in the point, and what it should take off the misfit."""
    slopes, of_b = space.slopes(draws, point)
    gap = np.eye(point.shape[-1]) - whitened
    score = np.einsum("dpij,dij->dp", slopes, gap)
    curvature = _information(slopes)
    if len(space.scalable):  # Rescaling an equation changes nothing, so steps are kept from it.
        idle = _inner(space.directions(draws), space.equations(point))
        weights = np.einsum("dpe,dpp->de", idle**2, curvature)
        curvature += idle * weights[:, None] @ idle.swapaxes(1, 2)
    sizes = np.sqrt(np.einsum("dpp->dp", curvature))
    if count >= _SCORING_STEPS:
        mixed = _inner(gap[:, None] @ of_b, slopes.swapaxes(2, 3))
        curvature += mixed + mixed.swapaxes(1, 2) - _inner(slopes @ gap[:, None], slopes)
    standard = np.nan_to_num(curvature / sizes[:, :, None] / sizes[:, None], posinf=0, neginf=0)
    step = (inverse(_positive(standard)) @ (score / sizes)[..., None])[..., 0] / sizes
    return space.moved(draws, step), np.abs(np.einsum("dp,dp->d", step, score))


def _positive(curvature: Floats) -> Floats:
    """With the sizes of its eigenvalues in their place, so that every step leads upwards."""
    doubtful = ~np.isfinite(cholesky(curvature)).all(axis=(1, 2))
    values, vectors = np.linalg.eigh(curvature[doubtful])
    curvature[doubtful] = vectors * np.abs(values).clip(1e-10)[:, None] @ vectors.swapaxes(1, 2)
    return curvature


def _information(slopes: Floats) -> Floats:
    return _inner(slopes, slopes + slopes.swapaxes(2, 3))


def _inner(left: Floats, right: Floats) -> Floats:
    """tr(left_p right_q'): (draws, free, free)."""
    size = math.prod(left.shape[2:])
    return left.reshape(*left.shape[:2], size) @ right.reshape(*right.shape[:2], size).swapaxes(
        1, 2
    )


def _signed(space: AbSpace, point: Floats, near: AbEstimate | None) -> Floats:
    """A shock is turned over through its column of B, or else through its whole equation."""
    n = point.shape[-1]
    in_a, in_b = space.pinned
    beside = in_b & ~np.eye(n, dtype=bool)
    by_column = ~in_b.any(axis=0)
    by_equation = ~by_column & ~(in_a.any(axis=1) | beside.any(axis=0) | beside.any(axis=1))
    if near is None:
        own = np.where(by_column, _leading(point[:, 1]), _leading(point[:, 0].swapaxes(1, 2)))
    else:
        a, b = (point * space.units).swapaxes(0, 1)
        own = np.einsum("dii->di", inverse(b) @ a @ near.impact)
    rows, columns = _signs((own < 0) & by_equation), _signs((own < 0) & (by_equation | by_column))
    turned = point * rows[:, None, :, None]
    turned[:, 1] *= columns[:, None, :]
    return turned


def _leading(matrices: Floats) -> Floats:
    """Each column's diagonal entry or, if that is zero, its largest."""
    largest = np.take_along_axis(matrices, np.abs(matrices).argmax(axis=1)[:, None], axis=1)[:, 0]
    diagonal = np.einsum("dii->di", matrices)
    return np.where(np.abs(diagonal) > 1e-7 * np.abs(largest), diagonal, largest)


def _signs(negative: Bools) -> Floats:
    return np.where(negative, -1.0, 1.0)
