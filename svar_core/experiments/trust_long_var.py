"""A VAR of the user's data, with more lags than theirs, as the truth."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from svar_core.analysis.description import Analysis
from svar_core.analysis.estimation import estimate
from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit, shock_names_for
from svar_core.data.periods import frequency_of
from svar_core.economies.economy import Economy
from svar_core.errors import ModelError, SvarError
from svar_core.experiments.trust_instruments import as_var
from svar_core.experiments.var_economy import var_economy
from svar_core.identification.registry import estimator
from svar_core.options import Flag, Slider
from svar_core.reduced_form.specification import LAGS, PRIOR, VarSpec

LONG_LAGS = replace(
    LAGS,
    name="long_lags",
    label="Lags of the long VAR",
    explanation="The VAR that stands in for the truth should have more lags than yours.",
    default=12,
    maximum=48,
    keywords=(),
    slider=Slider(4, 36, 1),
)
DRIFT = Flag(
    name="drift",
    label="Keep the data's trends",
    explanation="Samples start from your first observations and keep the constant and any trend. "
    "They always do if the long VAR has a root of one or more.",
    default=False,
)
_ALIKE = 0.6
_LONG = {"monthly": 24, "annual": 4}


def _most_lags(analysis: Analysis, n: int, rows: int) -> int:
    """As many as leave so many `rows` for each coefficient of an equation."""
    return len(analysis.prepared.frame) // (rows * n + 1)


def usual_long_lags(analysis: Analysis) -> int:
    """Half as many again as the user's, and three years of quarters or two of months, if they fit.

    Yet more would fit mostly noise, which no shorter VAR could be blamed for missing.
    """
    own = max(VarSpec.of(one.settings).longest for one in analysis.estimators)
    wanted = max(
        own + (own + 1) // 2, _LONG.get(frequency_of(analysis.prepared.frame.index) or "", 12)
    )
    n = len(analysis.variables)
    room = max(_most_lags(analysis, n, 4), min(own + 1, _most_lags(analysis, n, 2)), own)
    return min(wanted, room, LONG_LAGS.maximum)


def is_trending(values: Iterable[float]) -> bool:
    """Whether a straight line explains nine tenths of the variance."""
    path = np.fromiter(values, float)
    return bool(path.std() and np.corrcoef(np.arange(len(path)), path)[0, 1] ** 2 > 0.9)


def usual_drift(analysis: Analysis) -> bool:
    """A trend pins down the roots of a VAR in levels, so samples without it would look worse."""
    return any(is_trending(values) for _, values in analysis.prepared.frame.items())


def long_var_for(
    fits: Mapping[str, Fit], analysis: Analysis, lags: int, shock: str | None, drift: bool
) -> Economy:
    """The first estimator that is a plain VAR, with more lags and, if that stays stable, with the
    other estimators' variables too. Failing such an estimator, the long-run restriction.

    A VAR that is not stable has no other samples than those with drift.
    """
    first = next(iter(fits.values()))
    model = next((fit for fit in fits.values() if as_var(fit)), first)
    base = as_var(model) or estimator("long-run")
    everything = (*model.variables, *(name for fit in fits.values() for name in fit.variables))

    def fitted(variables: Sequence[str]) -> Fit:
        long = estimator(base, lags=lags, variables=variables)
        # A truth that the prior has shrunk would flatter the prior.
        if long.has_prior and lags <= _most_lags(analysis, len(variables), 2):
            long = estimator(long, **{PRIOR.name: PRIOR.default})
        names = analysis.shock_names or model.shock_names * bool(model.source.beside)
        fit = estimate(analysis.prepared, long, shock_names=shock_names_for(long, names))
        # With more lags a scheme may find the same shocks in another order.
        called = dict(zip(model.structural.shock_names, model.shock_names, strict=False))
        if called.keys() == set(fit.structural.shock_names) and len(called) == len(variables):
            return replace(
                fit, shock_names=tuple(map(called.__getitem__, fit.structural.shock_names))
            )
        return fit

    found, reason = [], ""
    for variables in dict.fromkeys([tuple(dict.fromkeys(everything)), model.variables]):
        try:
            fit = fitted(variables)
        except SvarError as error:
            reason = str(error)
            continue
        # More variables can leave a later shock unidentified.
        if variables == model.variables or shock in (None, model.shock_names[0], *fit.shock_names):
            found.append(fit)
    for drifting, fit in product(dict.fromkeys([drift, True]), found):
        try:
            return _with_doubts(var_economy(fit, drift=drifting), fit, model, shock)
        except SvarError as error:
            reason = str(error)
    raise ModelError(f"A VAR with {lags} lags cannot stand in for the truth. {reason}")


def _with_doubts(economy: Economy, long: Fit, own: Fit, shock: str | None) -> Economy:
    """A scheme that turns on the lags may find quite another shock with more of them."""
    name = shock or own.shock_names[0]
    if isinstance(own, SetFit) or name not in long.shock_names:
        return economy
    if not (alike := long.shocks[name].corr(own.shocks[name])) < _ALIKE:
        return economy
    note = (
        f"With more lags the scheme finds another shock, whose correlation with yours is only "
        f"{alike:.2f}. That is a warning in itself, and makes this a harsh test."
    )
    return replace(economy, dynamics=replace(economy.dynamics, notes=(*economy.notes, note)))
