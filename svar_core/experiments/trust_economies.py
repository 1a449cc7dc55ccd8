"""Which economy can stand in for a user's data, and how an estimate is repeated in it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from svar_core.analysis.description import Analysis
from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit
from svar_core.data.row_labels import RowLabels
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.experiments.matching import match, unmatched
from svar_core.experiments.trust_instruments import as_simulated, cannot_simulate
from svar_core.experiments.trust_shocks import settled
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.identification.method import Estimator
from svar_core.options import Settings
from svar_core.reduced_form.history import Offer
from svar_core.series import DIFFERENCE, LEVEL, Series


def as_estimated(fit: Fit) -> Estimator:
    """The estimator held to the series it had in the data, whatever it would pick in an economy."""
    original = fit.estimator.dated(RowLabels(fit.source.periods, numbered=True))
    # No series of an economy is exogenous: its samples are as the data would be without them.
    given = {name: value for name, value in original.given.items() if name != "exogenous"}
    if original.settings.get("ordering") == ():
        given["ordering"] = fit.variables  # An economy has a usual ordering of its own.
    if isinstance(fit, SetFit):
        given["draws"] = "auto"
    if original.settings.get("rank") == "auto":
        # In an economy that would be the true rank. Patterns are written for the one found.
        written = original.settings["short_run"] or original.settings["long_run"]
        given["rank"] = settled(fit).settings["rank"] if written else "trace"
    given |= as_simulated(fit)
    method = replace(original.method, series=partial(_these, fit.source.series))
    return replace(original, method=method, given=given)


def _these(series: tuple[Series, ...], _: Offer, __: Settings) -> tuple[Series, ...]:
    return series


def obstacle_to(fit: Fit, economy: Economy, matched: Mapping[str, str]) -> str | None:
    """Why this estimate cannot be repeated in the economy, if it cannot."""
    if strangers := [name for name in fit.variables if name not in matched]:
        if economy.name == LONG_VAR:
            return f"The long VAR leaves out {', '.join(strangers)}: it is not stable with them."
        return unmatched(strangers, economy)
    if reason := cannot_simulate(fit):
        return reason
    if (size := fit.structural.impact.shape[1]) > len(economy.shocks):
        return (
            f"Its VAR has {size} series, but {economy.name} has only {len(economy.shocks)} shocks, "
            "so the VAR would be singular. Use fewer variables or another economy."
        )
    forms = economy.series([matched[name] for name in fit.variables])
    for ours, theirs in zip(fit.source.series, forms, strict=True):
        if theirs.difference not in (LEVEL, DIFFERENCE, ours.difference):
            return f"The economy gives {theirs}, which cannot be turned into {ours}."
    first, needs_stationarity = fit.source.series[0], not fit.estimator.method.allows_unit_roots
    if needs_stationarity and first.difference == LEVEL and forms[0].difference == DIFFERENCE:
        return (
            f"It takes {first.variable!r} as a stationary level, but that has a unit root in "
            f"{economy.name}. Difference it or, if it is a growth rate, cumulate its responses."
        )
    return None


def rbc_for(fits: Mapping[str, Fit], analysis: Analysis, mapping: Any) -> Economy:
    """Three shocks if some VAR that can be matched has three series, otherwise two."""
    larger = registry.economy("rbc-cev-3")
    matched = match(analysis.variables, larger, mapping)
    needed = any(
        fit.structural.impact.shape[1] == 3 and obstacle_to(fit, larger, matched) is None
        for fit in fits.values()
    )
    return larger if needed else registry.economy("rbc-cev")
