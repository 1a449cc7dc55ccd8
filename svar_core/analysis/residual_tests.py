"""Tests of a VAR's residuals, as in Lütkepohl (2005, chapters 4 and 16) and R's vars.

Each takes `errors` (T, n) that are zero outside the rows `used`, so a lag that reaches before the
sample or into a period left out adds nothing.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from svar_core.analysis.regression import Regression
from svar_core.arrays import Bools, Floats, Ints
from svar_core.identification.reports import p_in_words

SIGNIFICANCE = 0.05
_LAGS_BEYOND_THE_MODEL = (4, 8, 12)
_SPARE_ROWS = 10


class Finding(NamedTuple):
    table: pd.DataFrame
    reading: str
    passed: bool


def portmanteau(
    errors: Floats, used: Bools, model: Regression, fitted: int, lags: int | None, roots: int = 0
) -> Finding:
    """The adjusted test, Q_h = T² Σ_k tr(Γ_k' Γ_0⁻¹ Γ_k Γ_0⁻¹) / (T - k), beside the unadjusted.

    Without autocorrelation it is χ² with n² (h - fitted lags) degrees of freedom, in large
    samples. With many coefficients or with seasons it rejects nearly always, so a rejection counts
    only if the LM test's F form agrees. Each of a VECM's unit `roots` gives back n of them.
    """
    size, n = errors[used].shape
    tested = np.array([lags] if lags else [fitted + more for more in _LAGS_BEYOND_THE_MODEL])
    tested = tested[tested < size]
    # Orthonormal columns have Γ_0 = I / T, which leaves a sum of squares.
    white, steps = _orthonormal(errors, used), range(1, tested.max(initial=0) + 1)
    terms = np.array([((white[lag:].T @ white[:-lag]) ** 2).sum() for lag in steps])
    pairs = np.array([max((used[lag:] & used[:-lag]).sum(), 1) for lag in steps])
    statistic = size**2 * np.cumsum(terms / pairs)[tested - 1]
    freedom = n**2 * (tested - fitted) + n * roots
    table = _chi_square({"lags": tested}, statistic, freedom)
    table["unadjusted"] = size * np.cumsum(terms)[tested - 1]
    if not tested.size:
        return Finding(table, f"{size} residuals are too few for the test.", False)
    chance = table["p_value"].iloc[-1]
    evidence = f"up to lag {tested[-1]} (portmanteau test, {p_in_words(chance)})"
    most = min(tested[-1], model.freedom // (2 * n), _most_lm_lags(model))
    if chance < SIGNIFICANCE and most > 0:
        second = _lm_tests(errors, used, model, np.array([most]))["f_p_value"].iloc[0]
        if second >= SIGNIFICANCE:
            reading = (
                f"No firm sign of autocorrelation. The portmanteau test finds some up to lag "
                f"{tested[-1]} ({p_in_words(chance)}), but does so too often in small samples, and "
                f"the LM test, corrected for those, does not up to lag {most} "
                f"({p_in_words(second)})."
            )
            return Finding(table, reading, True)
    return _on_autocorrelation(table, chance, evidence)


def breusch_godfrey(errors: Floats, used: Bools, model: Regression, lags: int) -> Finding:
    """Regress the errors on the VAR's regressors and on 1 to `lags` of their own lags.

    The χ² form, T (n - tr(Σ_0⁻¹ Σ_1)), rejects far too often in a large VAR. The reading rests on
    Edgerton and Shukur's (1999) F form, which does not.
    """
    tested = np.arange(1, min(lags, _most_lm_lags(model)) + 1)
    table = _lm_tests(errors, used, model, tested)
    if not tested.size:
        return _too_few(table, len(model.rows))
    chance = table["f_p_value"].iloc[-1]
    evidence = f"up to lag {tested[-1]} (LM test in its small-sample form, {p_in_words(chance)})"
    return _on_autocorrelation(table, chance, evidence)


def _most_lm_lags(model: Regression) -> int:
    return (model.freedom - _SPARE_ROWS) // model.Y.shape[1] - 1


def _lm_tests(errors: Floats, used: Bools, model: Regression, tested: Ints) -> pd.DataFrame:
    from scipy.special import fdtrc

    (size, n), steps = errors[used].shape, range(1, tested.max(initial=0) + 1)
    lagged = [np.pad(errors, ((lag, 0), (0, 0)))[:-lag][used] for lag in steps]
    both = np.hstack([*lagged, errors[used]])
    both -= model.basis @ (model.basis.T @ both)
    own, past = np.linalg.qr(both[:, -n:])[0], np.linalg.qr(both[:, :-n])[0]
    # Squared canonical correlations between the errors and their past.
    shares = [np.linalg.svd(past[:, : n * h].T @ own, compute_uv=False) ** 2 for h in tested]
    explained, m = np.reshape(shares, (len(tested), n)), n * tested
    table = _chi_square({"lags": tested}, size * explained.sum(axis=1), n * m)
    with np.errstate(all="ignore"):
        r = np.where(n * m > 2, np.sqrt((n**2 * m**2 - 4) / (n**2 + m**2 - 5)), 1.0)
        second = (model.freedom - m - (n - m + 1) / 2) * r - n * m / 2 + 1
        table["f"] = ((1 - explained).prod(axis=1) ** (-1 / r) - 1) * second / (n * m)
    table["f_p_value"] = fdtrc(n * m, np.floor(second), table["f"])
    return table


def jarque_bera(errors: Floats, used: Bools) -> Finding:
    """Skewness and kurtosis of the errors, once their Cholesky factor has standardised them."""
    size, n = errors[used].shape
    standard = _orthonormal(errors, used)[used] * np.sqrt(size)
    skewness = size * ((standard**3).mean(axis=0) ** 2).sum() / 6
    kurtosis = size * (((standard**4).mean(axis=0) - 3) ** 2).sum() / 24
    statistic, freedom = (
        np.array([skewness + kurtosis, skewness, kurtosis]),
        n * np.array([2, 1, 1]),
    )
    table = _chi_square({"test": ["joint", "skewness", "kurtosis"]}, statistic, freedom)
    chance = table["p_value"].iloc[0]
    evidence = f"(Jarque-Bera test, {p_in_words(chance)})"
    if chance >= SIGNIFICANCE:
        return Finding(table, f"The residuals look normal {evidence}.", True)
    fault = "are skewed" if skewness > kurtosis else "do not have normal tails"
    reading = (
        f"The residuals {fault} {evidence}. That is common, and estimates and bootstrap bands do "
        "not rest on normality, but posterior bands and forecast intervals do."
    )
    return Finding(table, reading, False)


def arch(errors: Floats, used: Bools, lags: int) -> Finding:
    """Regress the errors' squares and cross products on 1 to `lags` of their own lags."""
    size, n = errors[used].shape
    white, (first, second) = _orthonormal(errors, used), np.triu_indices(n)
    m, found = len(first), []
    for q in range(1, lags + 1):
        rows = np.flatnonzero(np.convolve(used, np.ones(q + 1))[: len(used)] > q)
        if len(rows) < m * (q + 1) + _SPARE_ROWS:
            break
        today, *past = (
            white[rows - lag][:, first] * white[rows - lag][:, second] for lag in range(q + 1)
        )
        own, others = (np.linalg.qr(one - one.mean(axis=0))[0] for one in (today, np.hstack(past)))
        found.append(len(rows) * ((others.T @ own) ** 2).sum())
    tested = np.arange(1, len(found) + 1)
    table = _chi_square({"lags": tested}, np.array(found), tested * m**2)
    if not found:
        return _too_few(table, size)
    chance = table["p_value"].iloc[-1]
    evidence = f"(ARCH test up to lag {tested[-1]}, {p_in_words(chance)})"
    if chance >= SIGNIFICANCE:
        return Finding(table, f"No sign that volatility clusters {evidence}.", True)
    reading = (
        f"Calm and turbulent periods cluster {evidence}. The estimates stand, and moving-block "
        "bands allow for it."
    )
    return Finding(table, reading, False)


def _orthonormal(errors: Floats, used: Bools) -> Floats:
    white = np.zeros_like(errors)
    white[used] = np.linalg.qr(errors[used] - errors[used].mean(axis=0))[0]
    return white


def _chi_square(labels: dict[str, object], statistic: Floats, freedom: Ints) -> pd.DataFrame:
    from scipy.special import chdtrc

    figures = {"statistic": statistic, "df": freedom, "p_value": chdtrc(freedom, statistic)}
    return pd.DataFrame(labels | figures)


def _on_autocorrelation(table: pd.DataFrame, chance: float, evidence: str) -> Finding:
    if chance >= SIGNIFICANCE:
        return Finding(table, f"No sign of autocorrelation {evidence}.", True)
    return Finding(table, f"The residuals are autocorrelated {evidence}: try more lags.", False)


def _too_few(table: pd.DataFrame, size: int) -> Finding:
    return Finding(table, f"{size:,} residuals are too few for this test of so large a VAR.", True)
