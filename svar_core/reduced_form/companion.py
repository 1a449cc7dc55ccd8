"""What follows from powers of a VAR's companion matrix F, found by repeated squaring."""

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.squaring import SQUARINGS, small_are_stable
from svar_core.runtime.numpy_forms import takes_numpy_form
from svar_core.runtime.pool import parallel_map

_LARGEST_WITHOUT_BLAS = 48
# The powers of a group of draws hold about so many numbers, and so stay in the processor's cache.
_VALUES_PER_GROUP = 250_000
_FEWEST_PER_TASK = 16
_NEWTON_STEPS = 6


def is_stable(ar: Floats) -> Bools:
    """Whether all roots of each draw's VAR lie inside the unit circle. `ar` is (draws, p, n, n).

    A power of F with norm below one proves stability, and one whose trace exceeds its size proves
    the opposite. A few squarings settle it, at a fraction of the cost of the eigenvalues.
    """
    draws, p, n, _ = ar.shape
    if ar.size == 0:
        return np.ones(draws, dtype=bool)
    if n * p <= _LARGEST_WITHOUT_BLAS and not takes_numpy_form(ar):
        return small_are_stable(np.ascontiguousarray(ar))
    step = max(_VALUES_PER_GROUP // (n * p) ** 2, _FEWEST_PER_TASK)
    tasks = [ar[at : at + step] for at in range(0, draws, step)]
    threads = 1 if len(tasks) == 1 else None
    return np.concatenate(list(parallel_map(_large_are_stable, tasks, threads)))


def roots(ar: Floats) -> np.ndarray:
    """The eigenvalues of one VAR's companion matrix, largest first. `ar` is (p, n, n)."""
    values = np.linalg.eigvals(_companions(ar[None])[0])
    return values[np.argsort(-np.abs(values))]


def free_variance(ar: Floats, state: Floats) -> Floats:
    """The leading n x n block of Σ_j F^j S S' F^j' for states S (draws, np, columns).

    NaN where the sum diverges.
    """
    draws, _, n, _ = ar.shape
    result, pending = np.full((draws, n, n), np.nan), np.arange(draws)
    power, total = _companions(ar), state @ state.mT
    with np.errstate(all="ignore"):
        for _ in range(SQUARINGS):
            total += power @ total @ power.mT
            power = power @ power
            norms = _squared_norms(power)
            result[pending[norms < 1e-30]] = total[norms < 1e-30, :n, :n]
            if not (going := (norms >= 1e-30) & (norms < np.inf)).any():
                break
            if not going.all():
                pending, power, total = pending[going], power[going], total[going]
    return result


def _companions(ar: Floats) -> Floats:
    draws, p, n, _ = ar.shape
    companions = np.tile(np.eye(n * p, k=-n), (draws, 1, 1))
    companions[:, :n] = ar.swapaxes(1, 2).reshape(draws, n, n * p)[:, : n * p]
    return companions


def _squared_norms(matrices: Floats) -> Floats:
    flat = matrices.reshape(len(matrices), matrices.shape[1] ** 2)
    return np.vecdot(flat, flat)


def _large_are_stable(ar: Floats) -> Bools:
    draws, p, n, _ = ar.shape
    stable, doubtful = np.zeros(draws, dtype=bool), np.flatnonzero(np.isfinite(ar).all((1, 2, 3)))
    step = max(_VALUES_PER_GROUP // (n * p) ** 2, 1)
    with np.errstate(all="ignore"):
        if n * p > _LARGEST_WITHOUT_BLAS and p > 1:
            doubtful = doubtful[~_found_explosive(ar[doubtful])]
        for at in range(0, len(doubtful), step):
            stable[doubtful[at : at + step]] = _powers_vanish(ar[doubtful[at : at + step]])
    return stable


def _powers_vanish(ar: Floats) -> Bools:
    """Only the first n rows of a power are squared, since the others are those of lower powers."""
    draws, p, n, _ = ar.shape
    size = n * p
    stable, pending = np.zeros(draws, dtype=bool), np.arange(draws)
    top = first = ar.swapaxes(1, 2).reshape(draws, n, size)
    space = np.empty((draws, p, n, size))
    for _ in range(SQUARINGS + 1 - p.bit_length()):
        rows = space[: len(pending)]
        rows[:, -1] = top
        for block in range(p - 1, 0, -1):
            np.matmul(rows[:, block, :, :n], first, out=rows[:, block - 1])
            rows[:, block - 1, :, :-n] += rows[:, block, :, n:]
        power = rows.reshape(len(pending), size, size)
        stable[pending] = vanished = _squared_norms(power) < 1.0
        if not (going := ~vanished & (np.abs(np.einsum("dii->d", power)) <= size)).any():
            break
        pending, first, top = pending[going], first[going], (rows[:, 0] @ power)[going]
    return stable


def _found_explosive(ar: Floats) -> Bools:
    """Whether a quick search proves that f(z) = det(I - B(z)) has a zero in the unit disc.

    Correcting a bias tries many explosive VARs, nearly all with such a zero close to z = 1. A
    real one shows in the sign of f(1). Otherwise Newton's method starts from the zeros of the
    tangent to I - B(z) there. A polynomial has a zero within its degree times Newton's step.
    """
    draws, p, n, _ = ar.shape
    lags, at_one = np.arange(1, p + 1), np.eye(n) - ar.sum(axis=1)
    found = np.linalg.slogdet(at_one).sign <= 0
    pending, flat = np.flatnonzero(~found), ar.reshape(draws, p, n * n)[~found]
    ratio = inverse((lags @ flat).reshape(-1, n, n)) @ at_one[pending]
    gaps = np.linalg.eigvals(np.nan_to_num(ratio, posinf=0, neginf=0))
    # The tangent is to be believed only nearby.
    best = (np.abs(1 + gaps) + 10 * np.abs(gaps) ** 2).argmin(axis=1)
    z = 1 + gaps[np.arange(len(gaps)), best].astype(complex)
    for _ in range(_NEWTON_STEPS):
        powers = z[:, None, None] ** (lags - 1)
        value, slope = (((powers * by) @ flat).reshape(-1, n, n) for by in (z[:, None, None], lags))
        step = 1 / np.einsum("dij,dji->d", inverse(np.eye(n) - value), slope)
        found[pending] = inside = np.abs(z) + n * p * np.abs(step) < 1
        going = ~inside & (np.abs(z + step) < 1)
        pending, flat, z = pending[going], flat[going], (z + step)[going]
        if not len(pending):
            break
    return found
