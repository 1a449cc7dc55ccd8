"""Checks of a fitted VAR, each a table with a one-line reading."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats
from svar_core.reduced_form import companion
from svar_core.reduced_form.chosen_rows import log_determinants
from svar_core.reduced_form.specification import CRITERIA, MAX_LAGS, lag_criterion
from svar_core.reduced_form.varma import Varma
from svar_core.sealing import sealed

_SIGNIFICANCE = 0.05
_NEAR_UNIT_ROOT = 0.98
_LAGS_BEYOND_THE_MODEL = (4, 8, 12)


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Diagnostic:
    title: str
    table: pd.DataFrame
    reading: str
    passed: bool
    """False where the reading asks for attention."""

    def __repr__(self) -> str:
        return f"{self.title}: {self.reading}"


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    lag_criteria: Diagnostic
    roots: Diagnostic
    autocorrelation: Diagnostic

    @property
    def checks(self) -> tuple[Diagnostic, ...]:
        return self.lag_criteria, self.roots, self.autocorrelation

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.checks))

    def summary(self) -> pd.DataFrame:
        """A row for each check, with its verdict ("fine" or "look") and its reading."""
        rows = [(one.title, "fine" if one.passed else "look", one.reading) for one in self.checks]
        return pd.DataFrame(rows, columns=["check", "verdict", "reading"])


def diagnose(form: Varma, max_lags: int | None, with_moving_average: bool) -> Diagnostics:
    """`with_moving_average` tests what a fitted moving average leaves, not the lags alone."""
    errors = form.innovations if with_moving_average else form.residuals
    fitted = int(form.lags[0]) + with_moving_average * form.ma.shape[1]
    return Diagnostics(
        _lag_criteria(form, max_lags),
        _roots(form.ar[0, : form.lags[0]]),
        _autocorrelation(errors[0], form.has_residual[0], fitted),
    )


def _lag_criteria(form: Varma, max_lags: int | None) -> Diagnostic:
    assert form.sample is not None
    values, regressors, used = form.sample.values, form.sample.regressors, int(form.lags[0])
    n, at_hand = values.shape[2], form.sample.lags_at_hand
    wanted = max(MAX_LAGS.default, used) if max_lags is None else MAX_LAGS.check(max_lags)
    tried = np.arange(1, wanted + 1)
    possible = form.sample.observations(tried) >= regressors.shape[1] + n * (tried + 1)
    longest = max(int(possible.sum()), 1)
    size = int((at_hand >= longest).sum()) + longest
    # A break in the rows that serve only as lags would repeat the constant.
    varies = np.ptp(regressors[at_hand >= longest], axis=0) > 0
    varies[:1] = True
    fits = log_determinants(values, regressors[:, varies], longest, form.sample.excluded)
    criteria = {name: lag_criterion(name, fits, n, size)[0, 1:] for name in CRITERIA}
    best = {
        name: 1 + int(np.nan_to_num(one, nan=np.inf).argmin()) for name, one in criteria.items()
    }
    table = pd.DataFrame({"lags": np.arange(1, longest + 1), **criteria})
    choices = ", ".join(f"{name.upper()} {lags}" for name, lags in best.items())
    enough = used >= min(best.values())
    verdict = f"the model has {used}" + ("" if enough else ", fewer than any of them")
    reading = f"Of 1 to {longest} lags the criteria choose: {choices}; {verdict}."
    return Diagnostic("Lag length", table, reading, enough)


def _roots(ar: Floats) -> Diagnostic:
    roots = companion.roots(ar) if ar.size else np.zeros(1)
    table = pd.DataFrame({"modulus": np.abs(roots), "real": roots.real, "imaginary": roots.imag})
    largest = float(np.abs(roots).max())
    if largest >= 1:
        verdict = "the model is explosive, so long-run effects do not exist"
    elif largest >= _NEAR_UNIT_ROOT:
        verdict = "stable, but so near one that long-run effects and their bands are fragile"
    else:
        verdict = "the model is stable"
    reading = f"The largest root is {largest:.3f}: {verdict}."
    return Diagnostic("Roots", table, reading, largest < _NEAR_UNIT_ROOT)


def _autocorrelation(errors: Floats, used: Bools, fitted: int) -> Diagnostic:
    """The adjusted portmanteau test, Q_h = T² Σ_k tr(Γ_k' Γ_0⁻¹ Γ_k Γ_0⁻¹) / (T - k).

    Without autocorrelation it is χ² with n² (h - fitted lags) degrees of freedom.
    """
    from scipy.special import chdtrc

    title, (size, n) = "Residual autocorrelation", errors[used].shape
    tested = np.array([fitted + more for more in _LAGS_BEYOND_THE_MODEL])
    tested = tested[tested < size]
    # Orthonormal columns have Γ_0 = I / T, which leaves a sum of squares.
    white = np.zeros_like(errors)
    white[used] = np.linalg.qr(errors[used] - errors[used].mean(axis=0))[0]
    terms = [
        ((white[lag:].T @ white[:-lag]) ** 2).sum() / max((used[lag:] & used[:-lag]).sum(), 1)
        for lag in range(1, tested.max(initial=0) + 1)
    ]
    statistic, freedom = size**2 * np.cumsum(terms)[tested - 1], n**2 * (tested - fitted)
    chances = chdtrc(freedom, statistic)
    table = pd.DataFrame(
        {"lags": tested, "statistic": statistic, "df": freedom, "p_value": chances}
    )
    if not tested.size:
        return Diagnostic(title, table, f"{size} residuals are too few for the test.", False)
    passed = bool(chances[-1] >= _SIGNIFICANCE)
    evidence = f"up to lag {tested[-1]} (portmanteau test, p = {chances[-1]:.3f})"
    reading = (
        f"No sign of autocorrelation {evidence}."
        if passed
        else f"The residuals are autocorrelated {evidence}: try more lags."
    )
    return Diagnostic(title, table, reading, passed)
