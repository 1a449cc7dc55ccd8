"""What each shock did: to the comovement of the series, and to their history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.errors import EstimationError, unknown_name
from svar_core.identification.structural import Structural
from svar_core.reduced_form.sources import Sample
from svar_core.runtime.numpy_forms import parts_of_one_estimate
from svar_core.series import DIFFERENCE, Series, to_levels, variables_of

UNCONDITIONAL = "unconditional"
BASELINE = "initial and deterministic"
OTHER_SHOCKS = "other shocks"
EVERYTHING_ELSE = "everything else"
LEFT_OUT = "periods left out"

# Stands in for infinity where the sum of squared responses has no closed form.
_DISTANT_HORIZON = 2000


def conditional_correlations(
    model: Structural,
    sample: Sample | None,
    shock_names: Sequence[str],
    horizon: int | None,
    growth: bool,
) -> pd.DataFrame:
    """Σ_h C_h[i] C_h[j] / sqrt(Σ_h C_h[i]² Σ_h C_h[j]²) for each shock's responses C (Galí 1999).

    A row is a pair of variables. A sample's own correlation comes first.
    """
    covariances = list(_covariances(model, len(shock_names), horizon, growth))
    names = list(shock_names)
    if sample is not None:
        assert model.form.sample is not None
        values, at_hand = sample.values, model.form.sample.lags_at_hand
        kept = at_hand >= 0
        if growth:
            differenced = np.array([one.difference == DIFFERENCE for one in model.series])
            changes = np.diff(to_levels(values, model.series), axis=1)
            if not differenced.all():
                values, kept = changes, at_hand[1:] > 0
        covariances.insert(0, np.atleast_2d(np.cov(values[0, kept].T)))
        names.insert(0, UNCONDITIONAL)
    stacked = np.array(covariances)
    spread = np.sqrt(np.einsum("sii->si", stacked))
    with np.errstate(all="ignore"):
        correlations = stacked / (spread[:, :, None] * spread[:, None])
    variables = variables_of(model.series)
    first, second = np.triu_indices(len(variables), 1)
    pairs = pd.MultiIndex.from_tuples(list(combinations(variables, 2)), names=["variable", "other"])
    return pd.DataFrame(correlations[:, first, second].T, pairs, pd.Index(names, name="shock"))


def _covariances(model: Structural, shocks: int, horizon: int | None, growth: bool) -> Floats:
    if horizon is None:
        if not (model.form.stable[0] and np.isfinite(model.long_run(shocks)).all()):
            raise EstimationError(
                "The estimate is explosive, so its conditional correlations need a horizon at "
                "which to stop."
            )
        if not growth and model.impact.shape[1] == len(model.series):
            return np.array([model.form.variance(model.impact[..., [s]])[0] for s in range(shocks)])
        horizon = _DISTANT_HORIZON
    if growth:
        responses = np.diff(model.responses(horizon, shocks)[0], axis=0, prepend=0)
    else:
        responses = model.series_responses(horizon, shocks)[0]
    return np.asarray(np.einsum("his,hjs->sij", responses, responses))


@parts_of_one_estimate()
def historical_decomposition(
    model: Structural,
    sample: Sample,
    shock_names: Sequence[str],
    levels: bool,
    start: Mapping[str, float],
) -> pd.DataFrame:
    """x_t = b_t + Σ_j Σ_h C_h A_0[:, j] ε_{j, t-h}: a row a period, a column a (variable, part).

    b_t is the path that the first rows and the deterministic terms give without any shock. A
    method without a joint model has only its own shock, and everything else.

    A period that is left out has no shock, nor have those that serve as lags after it. What the
    model does not predict in them, and all that follows from that, is a part of its own.
    """
    modelled, identified = model.impact.shape[1], len(shock_names)
    shocks, impact = model.shocks()[0], model.impact[0]
    groups = [slice(shock, shock + 1) for shock in range(identified)]
    names = list(shock_names)
    joint = modelled == len(model.series)
    if joint and identified < modelled:
        groups.append(slice(identified, None))
        names.append(OTHER_SHOCKS)
    errors = np.zeros((1 + len(groups), *sample.values.shape[1:]))
    for row, group in enumerate(groups, 1):
        errors[row, :, :modelled] = shocks[:, group] @ impact[:, group].T
    paths = unbroken(model).generate(errors)
    paths[1:] -= paths[0]
    if not joint:
        paths[0] = sample.values[0] - paths[1:].sum(axis=0)
    elif model.form.sample is not None and model.form.sample.excluded:
        paths = np.concatenate([paths, sample.values - paths.sum(axis=0)])
        names.append(LEFT_OUT)
    if levels:
        paths[0, 0] += _carried_over(model.series, start)
        paths = to_levels(paths, model.series)
    columns = pd.MultiIndex.from_product(
        [variables_of(model.series), [BASELINE if joint else EVERYTHING_ELSE, *names]],
        names=["variable", "part"],
    )
    return pd.DataFrame(paths.transpose(1, 2, 0).reshape(len(shocks), -1), sample.periods, columns)


def unbroken(model: Structural) -> Structural:
    """The same model, whose `generate` runs on through the periods that were left out."""
    if (sample := model.form.sample) is None or not sample.excluded:
        return model
    return replace(model, form=replace(model.form, sample=replace(sample, excluded=())))


def _carried_over(series: Sequence[Series], start: Mapping[str, float]) -> Floats:
    """What the levels of the period before the sample add to those of its first."""
    for name in start:
        if name not in variables_of(series):
            raise unknown_name("variable", name, variables_of(series), "start")
    return np.array([one.difference * start.get(one.variable, 0.0) for one in series])
