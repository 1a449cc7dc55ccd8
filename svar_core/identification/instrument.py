"""The options that choose an instrument, and the one that an economy simulates.

That one is z_t = ρ (ε_t + c η_t) / √(1 + c²) + √(1 - ρ²) v_t, where ε is the shock of interest, η
another shock, v a noise, ρ the strength and c the contamination.
"""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, unknown_name
from svar_core.identification.aim import Aim, moved_by_first_shock
from svar_core.identification.method import Term
from svar_core.identification.series_choice import chosen_series, own_position
from svar_core.options import Number, Settings, Slider, Variable
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import Offer
from svar_core.series import Series, forecast_error_shares, variables_of
from svar_core.text import shock_in_words

SIMULATED, NONE = "simulated", "none"

INSTRUMENT = Variable(
    name="instrument",
    label="Instrument",
    explanation="A series that moves with the shock and with no other. It stays out of the VAR, "
    "and may be empty at its ends. An economy simulates one.",
    term="instrument",
)
SHOCK = Variable(
    name="shock",
    label="Variable that it moves",
    explanation="The shock's own variable, which it raises on impact and an instrument must "
    "predict. Empty means productivity, failing that the first variable.",
    term="instrument",
)
_IF_SIMULATED = (INSTRUMENT.name, ("", SIMULATED))
STRENGTH = Number(
    name="strength",
    label="Strength of the instrument",
    symbol="ρ",
    explanation="Its correlation with what it measures. The rest is noise; at 1 there is none.",
    default=0.6,
    minimum=0,
    maximum=1,
    slider=Slider(0.02, 1, 0.01),
    only_when=_IF_SIMULATED,
    term="weak-instrument",
)
CONTAMINATION = Number(
    name="contamination",
    label="Contamination",
    symbol="c",
    explanation="The weight of another shock in the instrument, beside 1 for the true shock. "
    "Only at 0 is the instrument valid.",
    default=0.0,
    minimum=-100,
    maximum=100,
    slider=Slider(-1, 1, 0.05),
    only_when=_IF_SIMULATED,
    term="instrument",
)
CONTAMINANT = Variable(
    name="contaminant",
    label="Contaminated by",
    explanation="The other shock in the instrument. Empty means the economy's next one.",
    advanced=True,
    only_when=_IF_SIMULATED,
    term="instrument",
)
SIMULATION_OPTIONS = (STRENGTH, CONTAMINATION, CONTAMINANT)

TERMS = (
    Term(
        "instrument",
        "Instrument",
        "A series from outside the VAR that is correlated with the shock of interest and with no "
        "other, such as the jump in interest rates around a policy announcement. Also called a "
        "proxy.",
    ),
    Term(
        "weak-instrument",
        "Weak instrument",
        "One that barely predicts the shock's own variable: its first-stage F is below about 10. "
        "Responses are then divided by a number near zero, so they scatter widely and the usual "
        "bands mislead. Anderson-Rubin sets allow for that, and may be unbounded.",
    ),
)


def series_without(offer: Offer, settings: Settings, aside: Collection[str]) -> tuple[Series, ...]:
    """The chosen series. The usual ones leave out those that serve beside them."""
    usual = tuple(name for name in offer.usual if name not in aside)
    if not usual and not settings["variables"]:
        raise OptionError("The data hold an instrument but no variable besides.", "variables")
    return chosen_series(replace(offer, usual=usual), settings)


def instrument_beside(name: str, offer: Offer, settings: Settings) -> Beside:
    economy = offer.economy
    if name == SIMULATED and economy is not None:
        strength, other = settings[STRENGTH.name], settings[CONTAMINATION.name]
        weights = np.zeros(len(economy.shocks) + 1)
        weights[0], weights[-1] = strength / math.hypot(1, other), math.sqrt(1 - strength**2)
        if other or settings[CONTAMINANT.name]:
            weights[economy.shocks.index(_contaminant(economy, settings))] = weights[0] * other
        return Beside(name, INSTRUMENT.name, resampled=True, weights=tuple(weights.tolist()))
    if name == SIMULATED and name not in variables_of(offer.series):
        raise OptionError(
            "Only an economy can simulate an instrument. In data, name the series that holds it.",
            INSTRUMENT.name,
        )
    for one in SIMULATION_OPTIONS if economy is None else ():
        if settings[one.name] != one.default:
            raise OptionError(f"{one.name} is for the instrument of an economy.", one.name)
    return Beside(offer.observed(name, INSTRUMENT.name).variable, INSTRUMENT.name, resampled=True)


def _contaminant(economy: Economy, settings: Settings) -> str:
    others = economy.shocks[1:]
    if not others:
        raise OptionError(
            f"{economy.name} has no other shock to contaminate an instrument.", CONTAMINATION.name
        )
    if (name := settings[CONTAMINANT.name] or others[0]) not in others:
        raise unknown_name(f"other shock of {economy.name}", name, others, CONTAMINANT.name)
    return str(name)


def instrumented_position(
    series: tuple[Series, ...], economy: Economy | None, settings: Settings
) -> int:
    """That of the shock's own variable. In an economy it is one that the true shock moves."""
    own = own_position(series, economy, settings, SHOCK.name)
    if economy is None:
        return own
    impact = economy.state_space(economy.series(variables_of(series))).D
    if own in (moved := moved_by_first_shock(impact)):
        return own
    if moved and not settings.get(SHOCK.name):
        return int(forecast_error_shares(impact[None])[0, :, 0].argmax())
    raise OptionError(
        f"On impact {shock_in_words(economy.shock)} does not move {series[own].variable}, so no "
        "instrument for it can predict that variable. Choose one that it moves.",
        SHOCK.name,
    )


def true_impact(economy: Economy, variable: str) -> float:
    return float(economy.dynamics.system.D[economy.observables.index(variable), 0])


def aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    own = series[instrumented_position(series, economy, settings)].variable
    simulated = CONTAMINATION.matters(settings)
    purity = 1 / (1 + settings[CONTAMINATION.name] ** 2) if simulated else np.nan
    found = "the shock that the instrument measures"
    return Aim(own, found, "on impact", true_impact(economy, own), purity)


def caveats(economy: Economy, settings: Settings, scaled_to: str) -> list[str]:
    """`scaled_to` is the variable whose true impact sets the size, if one does."""
    notes = []
    if CONTAMINATION.matters(settings) and settings[CONTAMINATION.name]:
        notes.append(
            f"The instrument is not valid: it also measures "
            f"{shock_in_words(_contaminant(economy, settings))}. No amount of data removes that "
            "bias, and the first stage does not show it."
        )
    if scaled_to:
        notes.append(
            "An instrument identifies only relative responses, so its estimates are scaled to move "
            f"{scaled_to} on impact as the true shock does."
        )
    return notes
