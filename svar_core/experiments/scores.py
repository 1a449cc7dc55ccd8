"""How good each estimator is, with Monte Carlo standard errors, and whether any is the best."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.errors import OptionError, unknown_name
from svar_core.sealing import Registry, sealed

MEASURES: Mapping[str, str] = Registry(
    {
        "bias": "Bias",
        "sd": "Standard deviation",
        "rmse": "RMSE",
        "cumulated_bias": "Cumulated absolute bias",
        "cumulated_sd": "Cumulated standard deviation",
        "cumulated_rmse": "Cumulated RMSE",
        "wrong_sign": "Chance of the wrong sign",
        "correlation": "Correlation with the true shock",
        "other_correlation": "Correlation with other shocks",
    }
)
"""Each has a column `<name>_se`. Cumulated forms add up horizons 0 to the row's."""

# A lead counts when it exceeds this many standard errors of the difference.
_STANDARD_ERRORS = 2.0
_ZERO_RESPONSE = 1e-10


def response_scores(estimates: Floats, truth: Floats) -> dict[str, Floats]:
    """The response measures (variables, horizons) from estimates (variables, horizons, draws).

    Standard errors come from each draw's influence on a measure, so those of the cumulated forms
    allow for errors being correlated across horizons.
    """
    draws = estimates.shape[-1]
    errors = estimates - truth[..., None]
    bias = errors.mean(axis=-1)
    deviations = errors - bias[..., None]
    sd = np.sqrt((deviations**2).sum(axis=-1) / max(draws - 1, 1))
    rmse = np.sqrt((errors**2).mean(axis=-1))

    def root_influence(values: Floats, root: Floats) -> Floats:
        return values**2 / np.where(root > 0, 2 * root, 1.0)[..., None]

    def standard_error(influence: Floats) -> Floats:
        return influence.std(axis=-1) / np.sqrt(max(draws - 1, 1))

    scores = {}
    for name, value, influence in (
        ("bias", bias, deviations * np.where(bias < 0, -1.0, 1.0)[..., None]),
        ("sd", sd, root_influence(deviations, sd)),
        ("rmse", rmse, root_influence(errors, rmse)),
    ):
        scores[name], scores[f"{name}_se"] = value, standard_error(influence)
        scores[f"cumulated_{name}"] = np.abs(value).cumsum(axis=1)
        scores[f"cumulated_{name}_se"] = standard_error(influence.cumsum(axis=1))
    has_sign = np.abs(truth) > _ZERO_RESPONSE * np.abs(truth).max()
    wrong = np.where(has_sign, (estimates * truth[..., None] < 0).mean(axis=-1), np.nan)
    return scores | {"wrong_sign": wrong, "wrong_sign_se": np.sqrt(wrong * (1 - wrong) / draws)}


def correlation_scores(correlations: Floats) -> dict[str, float]:
    """Means over draws, from each draw's correlation with every true shock: (shocks, draws).

    The other shocks count together, as the root of the sum of their squared correlations.
    """
    own, others = correlations[0], np.sqrt((correlations[1:] ** 2).sum(axis=0))
    scores = {}
    for name, values in (("correlation", own), ("other_correlation", others)):
        scores[name] = float(values.mean())
        scores[f"{name}_se"] = float(values.std() / np.sqrt(max(len(values) - 1, 1)))
    return scores


@sealed
@dataclass(frozen=True)
class Verdict:
    """`contenders` are the best estimator and those too close to it to tell apart, best first."""

    measure: str
    contenders: tuple[str, ...]

    @property
    def winner(self) -> str | None:
        return self.contenders[0] if len(self.contenders) == 1 else None


def select_scores(scores: pd.DataFrame, variable: str, horizon: int) -> pd.DataFrame:
    """The rows of one response."""
    variables = list(dict.fromkeys(scores["variable"]))
    if variable not in variables:
        raise unknown_name("variable", variable, variables, "variable")
    rows = scores[(scores["variable"] == variable) & (scores["horizon"] == horizon)]
    if rows.empty:
        last = scores["horizon"].max()
        raise OptionError(f"horizon must be from 0 to {last}, not {horizon!r}.", "horizon")
    return rows


def rank(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Rows, one an estimator, best first, with a column `contender`.

    The estimators share their samples, so their errors mostly move together; treating them as
    independent errs towards calling a tie.
    """
    if measure not in MEASURES:
        raise unknown_name("measure", measure, MEASURES, "measure")
    if measure not in rows:
        raise OptionError(f"{measure} needs a study run with keep=['shock_correlation'].", "keep")
    loss = -rows[measure] if measure == "correlation" else rows[measure].abs()
    order = np.argsort(loss.to_numpy(), kind="stable")
    ranked = rows.iloc[order].reset_index(drop=True)
    losses, errors = loss.to_numpy()[order], ranked[f"{measure}_se"].to_numpy()
    behind = losses - losses[0] > _STANDARD_ERRORS * np.hypot(errors, errors[0])
    return ranked.assign(contender=~behind)


def verdict_of(ranked: pd.DataFrame, measure: str) -> Verdict:
    return Verdict(measure, tuple(ranked["estimator"][ranked["contender"]]))
