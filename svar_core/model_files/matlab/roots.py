"""fzero, fsolve and csolve: a root near the file's starting value, or else nothing."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from svar_core.arrays import Floats
from svar_core.model_files.matlab.values import UnreadableError, narrowed, numbers

SOLVERS = {"fzero": 3, "fsolve": 3, "csolve": 5, "fcsolve": 3}
"""Each with the number of its own arguments. Further ones go to the function."""
_MAX_UNKNOWNS = 200
_TOLERANCE = 1e-9
_NEWTON_STEPS = 60
_HALVINGS = 12


def find_root(solver: str, function: Callable[[Any], Any], start: Any) -> tuple[Any, ...]:
    """The solver's results, with the flag that means success."""
    first = numbers(start)
    if not 0 < first.size <= _MAX_UNKNOWNS or first.dtype.kind == "c":
        raise UnreadableError(f"{solver} needs from 1 to {_MAX_UNKNOWNS} real starting values")
    form = (1, 1) if solver == "fzero" else first.shape

    def residuals(x: Any) -> Floats:
        found = numbers(function(narrowed(np.reshape(x, form, order="F").copy()))).ravel(order="F")
        return np.where(found.imag == 0, found.real, np.nan)

    flat = first.ravel(order="F")
    root = _bracketed(residuals, flat) if solver == "fzero" else _nearby(residuals, flat)
    if root is None:
        raise UnreadableError(f"{solver} finds no root from its starting value")
    # Last of all at the root, since a function may leave its results in global variables.
    x = narrowed(np.reshape(root, form, order="F"))
    missed = function(x)
    return (x, 0.0) if solver.endswith("csolve") else (x, missed, 1.0, {})


def _bracketed(residuals: Callable[[Any], Floats], start: Floats) -> float | None:
    from scipy.optimize import brentq

    def value(x: float) -> float:
        return float(residuals(x).item())

    low, high = start if len(start) > 1 else _widened(value, start[0])
    if not value(low) * value(high) <= 0:
        return None
    root = float(brentq(value, low, high, xtol=1e-300, rtol=1e-15, maxiter=2000, disp=False))
    # A change of sign may also be a pole.
    scale = max(1.0, min(abs(value(low)), abs(value(high))))
    return root if abs(value(root)) <= 1e-6 * scale else None


def _widened(value: Callable[[float], float], start: float) -> tuple[float, float]:
    """Steps out to both sides, by a factor of √2 as MATLAB does, until the sign changes."""
    at_start, step = value(start), start / 50 or 1 / 50
    low = high = start
    while at_start and math.isfinite(step):
        step *= math.sqrt(2)
        if not value(low := start - step) * at_start > 0:
            break
        if not value(high := start + step) * at_start > 0:
            break
    return low, high


def _nearby(residuals: Callable[[Any], Floats], start: Floats) -> Floats | None:
    """By Newton's method, and failing that by a trust region."""
    from scipy.optimize import least_squares

    first = residuals(start)
    if len(first) < len(start):
        raise UnreadableError("it solves fewer equations than it has unknowns")
    if len(first) > 5 * _MAX_UNKNOWNS or not np.isfinite(first).all():
        return None
    if (root := _newton(residuals, start, first)) is not None:
        return root
    tight: dict[str, Any] = {"xtol": 1e-15, "ftol": 1e-15, "gtol": None, "max_nfev": 300}
    for scale in (1.0, "jac"):
        found = least_squares(residuals, start, x_scale=scale, **tight)
        rounding = 1e-13 * np.abs(found.jac) @ np.abs(found.x)
        if (np.abs(found.fun) <= _TOLERANCE + rounding).all():
            return np.asarray(found.x)
    return None


def _newton(residuals: Callable[[Any], Floats], x: Floats, missed: Floats) -> Floats | None:
    """Its steps stay within a radius that grows as MATLAB's does, so as to reach the same root."""
    radius = 1.0
    for _ in range(_NEWTON_STEPS):
        nudges = 1e-7 * np.maximum(np.abs(x), 1e-2)
        slopes = np.transpose([residuals(x + one) - missed for one in np.diag(nudges)]) / nudges
        if not np.isfinite(slopes).all():
            return None
        step, _, rank, _ = np.linalg.lstsq(slopes, -missed, rcond=1e-14)
        if rank < len(x):
            return None
        if (np.abs(step) <= 1e-3 * nudges).all():
            return x + step if np.abs(missed + slopes @ step).max() <= _TOLERANCE else None
        step *= min(1.0, radius / np.linalg.norm(step))
        for _ in range(_HALVINGS):
            if np.linalg.norm(trial := residuals(x + step)) < np.linalg.norm(missed):
                break
            step /= 2
        else:
            return x if np.abs(missed).max() <= _TOLERANCE else None
        x, missed, radius = x + step, trial, max(radius, 2.5 * float(np.linalg.norm(step)))
    return None
