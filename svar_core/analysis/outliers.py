"""Periods whose surprise is far beyond all others.

Each period is judged by the VAR that is fitted without it and without the other suspects, so that
outliers cannot hide behind each other. With normal errors that is an exact Hotelling test.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from svar_core.analysis.regression import Regression
from svar_core.arrays import Bools, Floats
from svar_core.reduced_form.varma import Varma
from svar_core.text import listed

FALSE_ALARMS = 0.002
"""The chance, if errors are normal, that some period fails its test."""
SMALLEST = 5
"""In standard deviations. Less than this is ordinary in economic data, whatever the test says."""
_FIRST_SUSPECTS = 0.1
_SPARE_ROWS = 10
_MOST_ROUNDS = 12
_MOST_NAMED = 4
# Outliers that add this share to the variance of some shock change what is estimated.
_WEIGHTY = 0.25


class _Judged(NamedTuple):
    surprises: Floats
    """(observations, n), each in the standard deviations of its series."""
    sizes: Floats
    """Their Mahalanobis lengths."""
    chances: Floats

    @property
    def outlying(self) -> Bools:
        return (self.chances * len(self.chances) < FALSE_ALARMS) & (self.sizes > SMALLEST)


def judge_periods(form: Varma, variables: Sequence[str]) -> pd.DataFrame:
    """By row of the sample: the surprise's `size`, the `variable` most out of line, its
    `p_value`, which allows for all periods having been tried, and whether it is `outlying`.
    """
    model = Regression.of(form)
    n = model.Y.shape[1]
    if model.freedom < 2 * (n + _SPARE_ROWS):  # Then the fit's own errors must do.
        errors = form.innovations[0, model.rows]
        model = Regression(np.ones((len(errors), 1)), errors, model.rows, 0)
    judged = _Judged(model.Y, np.full(len(model.Y), np.nan), np.ones(len(model.Y)))
    if model.freedom >= n + _SPARE_ROWS:
        with np.errstate(all="ignore"):
            judged = _search(model)
    columns = {
        "size": judged.sizes,
        "variable": np.array(variables)[np.abs(judged.surprises).argmax(axis=1)],
        "p_value": (judged.chances * len(model.rows)).clip(max=1),
        "outlying": judged.outlying,
    }
    return pd.DataFrame(columns, model.rows)


def _search(model: Regression) -> _Judged:
    """Set the worst rows aside, then take back each that the others do not reject."""
    suspects = np.zeros(len(model.rows), dtype=bool)
    count = int(_FIRST_SUSPECTS * model.freedom)
    for _ in range(2):
        suspects = _judge(model, ~suspects).chances.argsort().argsort() < count
    for with_followers in (False, True):
        for _ in range(_MOST_ROUNDS):
            judged = _given(model, suspects, with_followers)
            settled, suspects = (judged.outlying == suspects).all(), judged.outlying
            if settled:
                break
        if not suspects.any():
            break
    return judged


def _given(model: Regression, suspects: Bools, with_followers: bool) -> _Judged:
    """`with_followers`, the rows that have a suspect among their lags are set aside too."""
    if not (with_followers and model.lags):
        return _judge(model, ~suspects)
    aside = np.isin(model.rows, model.rows[suspects, None] + np.arange(model.lags + 1))
    clean = ~(aside if aside.sum() < model.freedom / 2 else suspects)
    fit = model.on(clean)
    return _acquit_followers(model, fit, _judge(model, clean, fit))


def _judge(model: Regression, clean: Bools, fit: Regression | None = None) -> _Judged:
    """Every row, by the regression on the `clean` rows other than itself."""
    from scipy.special import fdtrc

    fit, n = fit or (model if clean.all() else model.on(clean)), model.Y.shape[1]
    errors, coordinates = model.Y - model.X @ fit.slopes, model.X @ fit.root
    leverage, spread = (coordinates**2).sum(axis=1), np.sqrt(np.diag(fit.covariance))
    variance = np.where(clean, 1 - leverage, 1 + leverage)
    surprises = errors / spread / np.sqrt(variance)[:, None]
    # A row that has a dummy to itself cannot be predicted from the others.
    unexplained = np.abs(model.X - coordinates @ (fit.basis.T @ fit.X))
    alone = (variance < 1e-8) | (unexplained > 1e-6 * np.abs(model.X).max(axis=0)).any(axis=1)
    surprises[alone] = 0.0
    surprises = np.nan_to_num(surprises)
    weights = np.linalg.pinv(np.nan_to_num(fit.covariance / np.outer(spread, spread)))
    share = (surprises @ weights * surprises).sum(axis=1) / fit.freedom
    share, freedom = np.where(clean, share / (1 - share).clip(1e-15), share), fit.freedom - clean
    chances = fdtrc(n, freedom - n + 1, share * (freedom - n + 1) / n)
    return _Judged(surprises, np.sqrt(share * freedom), chances)


def _acquit_followers(model: Regression, fit: Regression, judged: _Judged) -> _Judged:
    """A wrong number also spoils the forecasts made from it. So a row is not outlying if it fits
    a forecast that takes the outliers before it as missing, which is the Kalman filter's.
    """
    from scipy.special import fdtrc

    n, chances, sizes = fit.Y.shape[1], judged.chances.copy(), judged.sizes.copy()
    size, freedom = n * model.lags, fit.freedom - n + 1
    transition = np.vstack([fit.slopes[-size:].T, np.eye(size - n, size)])
    judged, reach = judged._replace(sizes=sizes, chances=chances), -1
    for at, row in enumerate(model.rows):
        if row > reach:
            if not judged.outlying[at]:
                continue
            state, doubt = model.X[at, -size:], np.zeros((size, size))
        regressors = np.concatenate([model.X[at, :-size], state])
        state = np.concatenate([regressors @ fit.slopes, state[:-n]])
        doubt = transition @ doubt @ transition.T
        doubt[:n, :n] += fit.covariance * (1 + ((regressors @ fit.root) ** 2).sum())
        error, weights = model.Y[at] - state[:n], _inverse(doubt[:n, :n])
        if row <= reach:
            square = error @ weights @ error
            chances[at] = max(chances[at], fdtrc(n, freedom, square / fit.freedom * freedom / n))
            sizes[at] = min(sizes[at], np.sqrt(square))
        if judged.outlying[at]:
            reach = row + model.lags
        else:
            gain = doubt[:, :n] @ weights
            state, doubt = state + gain @ error, doubt - gain @ doubt[:n]
    return judged


def _inverse(covariance: Floats) -> Floats:
    scale = np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    return np.linalg.pinv(covariance / scale) / scale


def is_weighty(found: pd.DataFrame, observations: int) -> bool:
    return bool(len(found) and found["size"].max() ** 2 >= _WEIGHTY * observations)


def reading_of(found: pd.DataFrame, observations: int) -> str:
    """`found` has a column `period`."""
    if found.empty:
        return "No period stands far out from the others."
    largest = found.sort_values("size", ascending=False)
    worst, ordered = largest.iloc[0], found if len(found) <= _MOST_NAMED else largest
    named, several = listed(ordered["period"], _MOST_NAMED), len(found) > 1
    where = f"in {worst['period']} " * several
    advice = (
        f"That can decide the estimate, so leave {'them' if several else 'it'} out and compare."
        if is_weighty(found, observations)
        else f"See whether the estimate holds with {'them' if several else 'it'} left out."
    )
    return (
        f"{named} {'stand' if several else 'stands'} far out: {where}the surprise is "
        f"{worst['size']:,.0f} standard deviations, most of all in {worst['variable']}. {advice}"
    )
