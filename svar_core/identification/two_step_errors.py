"""Asymptotic standard errors of the two-step estimator (Fève and Guay 2006, appendix B).

The first step's shock is η_t = w' e_t, with w' the first row of A_0^-1, and its impact is a = Ω w.
An error dB in the VAR's coefficients moves η_t through b = w' dB alone: directly by -b z_t, where
z_t holds the lags, and through the long-run restriction, which turns w by r - w (r'a), where r' is
b(1) C(1). An error in Ω only rescales η_t.
"""

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.reduced_form.filters import feed_back
from svar_core.reduced_form.lagged_moments import fitted_values, solve_lower, solve_positive
from svar_core.reduced_form.processes import ObservedProcess
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.varma import Varma


def with_lags(paths: Floats, first: int, last: int) -> Floats:
    """Lags `first` to `last` side by side, zero before the first row: (draws, T, lags * n)."""
    draws, periods, n = paths.shape
    lagged = np.zeros((draws, periods, last + 1 - first, n))
    for lag in range(first, min(last + 1, periods)):
        lagged[:, lag:, lag - first] = paths[:, : periods - lag]
    return lagged.reshape(draws, periods, -1)


def first_step_deviations(var: Varma, impact: Floats, horizon: int) -> Floats:
    """How the VAR's responses move with each of its independent, unit-variance estimation errors.

    (draws, horizon + 1, n, errors). This is the delta method for Gaussian shocks, with
    Ω ⊗ (Z'Z)^-1 as the covariance of the coefficients.
    """
    draws, p, n, _ = var.ar.shape
    root, _ = _whitened_lags(var)
    first = impact[:, :, :1]
    responses = var.responses(first, horizon)[..., 0]
    pushes = with_lags(responses, 1, p) @ root.swapaxes(1, 2)
    by_coefficients = impact[:, None, :, :, None] * pushes[:, :, None, None, :]
    turns = _turns(var, root)
    by_coefficients[:, 0, :, 0] = (var.covariance - first @ first.swapaxes(1, 2)) @ turns
    by_covariance = np.zeros((draws, horizon + 1, n, n))
    by_covariance[:, 0] = impact / np.sqrt(var.has_residual.sum(axis=1))[:, None, None]
    by_covariance[:, 0, :, 0] /= np.sqrt(2)
    inputs = [by_coefficients.reshape(draws, horizon + 1, n, -1), by_covariance]
    return feed_back(var.ar, np.concatenate(inputs, axis=3))


def second_step_covariance(
    var: Varma,
    impact: Floats,
    shock: Floats,
    slopes: Floats,
    others: Floats,
    errors: Floats,
    rows: Bools,
) -> Floats:
    """Newey's (1984) covariance of the slopes on η_t, ..., η_{t-q} and then on `others`.

    `shock` and the regression's `errors` are (draws, T, 1), `slopes` (draws, q + 1) are those on
    the shock, `others` is (draws, T, k), and `rows` marks the periods of the regression.

    Each period's influence on the slopes is its own score plus what it does to the generated
    regressor. The score η_{t-i} ν_t is dated by its shock, which lines it up with the first
    step's scores and leaves little serial correlation to the Newey-West (1994) estimate.
    """
    assert var.sample is not None
    periods, count = shock.shape[1], slopes.shape[1]
    used = rows[:, :, None]
    design = np.concatenate([with_lags(shock, 0, count - 1), others], axis=2)
    design = (design - fitted_values(design, var.sample.regressors, rows)) * used
    errors = errors * used

    # by_shock[t] is the derivative of the normal equations with respect to η_t.
    scores, by_shock = design * errors, np.zeros_like(design)
    for lag in range(count):
        earlier = slice(0, periods - lag)
        by_shock[:, earlier] -= slopes[:, lag, None, None] * design[:, lag:]
        by_shock[:, earlier, lag] += errors[:, lag:, 0]
        scores[:, :, lag] = np.roll(scores[:, :, lag], -lag, axis=1)

    root, lags = _whitened_lags(var)
    fitted = var.has_residual[:, :, None]
    length = fitted.sum(axis=1, keepdims=True)
    unexplained = var.residuals - shock * impact[:, None, :, 0]
    moves = np.concatenate([unexplained @ _turns(var, root) - lags, -shock / 2], axis=2)
    squares = shock**2 - (shock**2).sum(axis=1, keepdims=True) / length
    first_scores = np.concatenate([shock * lags, squares * fitted / length], axis=2)
    scores += first_scores @ (moves.swapaxes(1, 2) @ by_shock)

    influence = solve_positive(design.swapaxes(1, 2) @ design, scores.swapaxes(1, 2))
    process = ObservedProcess(
        length.ravel(), influence.swapaxes(1, 2).copy(), np.ones(len(shock), dtype=np.int64)
    )
    return process.long_run_covariance(process.bandwidths("auto"))


def _whitened_lags(var: Varma) -> tuple[Floats, Floats]:
    """R with R'R = (Z'Z)^-1, and Z R', for the VAR's lags Z net of its deterministic terms.

    The rows of R for lags that a draw does not use are zero.
    """
    assert var.sample is not None
    _, p, n, _ = var.ar.shape
    lags = with_lags(var.sample.values, 1, p)
    lags -= fitted_values(lags, var.sample.regressors, var.has_residual)
    in_use = (np.arange(n * p) < n * var.lags[:, None])[:, None, :]
    lags *= var.has_residual[:, :, None] & in_use
    identity = np.eye(n * p)
    factor = cholesky(lags.swapaxes(1, 2) @ lags + identity * ~in_use)
    root = solve_lower(factor, identity * in_use)
    return root, lags @ root.swapaxes(1, 2)


def _turns(var: Varma, root: Floats) -> Floats:
    """r for each row of `root` taken as b: (draws, n, n p)."""
    draws, p, n, _ = var.ar.shape
    return (root.reshape(draws, -1, p, n).sum(axis=2) @ var.long_run).swapaxes(1, 2)
