"""One estimate, repeated in an economy: its estimator there, and what differs from the data."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from svar_core.analysis.description import Analysis
from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit
from svar_core.economies.economy import Economy
from svar_core.experiments.monte_carlo import pair
from svar_core.experiments.statistics import Pairing
from svar_core.experiments.trust_economies import as_estimated
from svar_core.experiments.trust_instruments import as_strong_as, instrument_note
from svar_core.experiments.trust_shocks import (
    aimed_at,
    goes_against,
    narrative_of,
    size_of,
    with_shock_first,
)
from svar_core.experiments.var_economy import LONG_VAR, Replay
from svar_core.identification.volatility import VolatilityModel
from svar_core.reduced_form.specification import VarSpec
from svar_core.text import listed, shock_in_words

_FEW_LAGS, _UNLIKE = VarSpec(lags=2), 3


@dataclass(frozen=True, eq=False)
class Repetition:
    pairing: Pairing
    unit: str | None
    assumptions: tuple[str, ...]
    departures: tuple[str, ...]


def repeat(
    fit: Fit, shock: str, analysis: Analysis, seen: Economy, true_shock: str | None
) -> Repetition:
    """`seen` is the economy under the user's names. Without a `true_shock`, its first is taken."""
    copy, departures = aimed_at(as_estimated(fit), fit, shock), []
    economy = with_shock_first(seen, true_shock or seen.shock, 1)
    # The long VAR has the estimator's own conventions.
    against = bool(true_shock) and seen.name != LONG_VAR and goes_against(economy, copy, fit, shock)
    if against != bool(copy.flipped):
        economy = with_shock_first(economy, economy.shock, -1)
        departures += [
            f"The sign of {shock_in_words(economy.shock)} is reversed here, so that it goes the "
            "same way as yours."
        ] * (seen.name != LONG_VAR)
    assumptions = []
    if isinstance(model := fit.structural, VolatilityModel):
        economy = _with_ratios(
            economy, dict(zip(fit.shock_names, model.ratios[0], strict=True)), shock, model.row
        )
        assumptions.append(
            f"The shocks' variances change in {model.change} in the proportions estimated from "
            "your data, and nothing else changes. Shocks here are of their average size."
        )
    if isinstance(economy, Replay):  # It may have no long run by which to judge a restriction.
        copy = replace(copy, method=replace(copy.method, caveats=None, aim=None))
    size = size_of(fit, shock, analysis)
    unit = str(size) if size else None
    pairing = pair(economy, copy, len(fit.source.periods), analysis.horizon, unit)
    if stage := fit.structural.first_stage:
        pairing = replace(pairing, estimator=as_strong_as(stage, pairing))
    assumptions.append(instrument_note(fit, pairing.estimator))
    if isinstance(fit, SetFit) and seen.name == LONG_VAR:
        assumptions.append(
            "Of all the models that meet your restrictions, the one closest to their medians is "
            "taken as true. Any other would be found less well."
        )
    if lines := narrative_of(fit):
        assumptions.append(
            f"The narrative {'lines' if lines[1:] else 'line'} {listed(map(repr, lines), 3)} "
            "cannot be repeated, since every simulated sample has another history. Only the other "
            "restrictions are tested."
        )
    if names := fit.estimator.settings.get("exogenous"):
        departures.append(
            f"Simulated samples are as yours would be without {listed(names)}, so their VAR has no "
            "exogenous series."
        )
    return Repetition(pairing, unit, tuple(filter(None, assumptions)), tuple(departures))


def _with_ratios(economy: Economy, ratios: dict[str, float], shock: str, row: int) -> Economy:
    """The true shock gets the tested one's. The others get theirs by name, or else in turn."""
    own = ratios.pop(shock)
    spare = cycle([one for name, one in ratios.items() if name not in economy.shocks] or [1.0])
    others = {name: ratios.get(name) or next(spare) for name in economy.shocks[1:]}
    within = {
        name: min(max(one, 1e-4), 1e4) for name, one in {economy.shock: own, **others}.items()
    }
    return economy.with_size_change(within, row)


def unlike_in_size(fits: Mapping[str, Fit], seen: Economy, sure: Collection[str]) -> list[str]:
    """A sentence on the variables whose surprises are far from the economy's, as with wrong units.

    Of some variables' units one is `sure`.
    """
    ratios: dict[str, float] = {}
    for fit in fits.values():
        own = np.sqrt(np.diag(fit.source.var(_FEW_LAGS).covariance[0]))
        theirs = np.linalg.norm(seen.responses(0, fit.variables)[0], axis=1)
        ratios |= {n: a / b for n, a, b in zip(fit.variables, own, theirs, strict=True) if b > 0}
    odd = [
        f"{ratio:.2g} times the economy's for {name}"
        for name, ratio in ratios.items()
        if name not in sure and not 1 / _UNLIKE < ratio < _UNLIKE
    ]
    return (
        [f"Your data's surprises are {listed(odd)}. If that is a matter of units, set the scale."]
        if odd
        else []
    )
