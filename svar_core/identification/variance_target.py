"""What a variance-maximising scheme aims at: a series, and a horizon or a band of frequencies."""

import math
from dataclasses import dataclass, replace
from typing import Any

from svar_core.economies.economy import VARIABLES, Economy
from svar_core.errors import OptionError
from svar_core.identification import shorthands
from svar_core.identification.series_choice import FORMS, chosen_series, own_position
from svar_core.options import Choice, Integer, Number, Option, Settings, Slider, Variable
from svar_core.reduced_form.history import Offer
from svar_core.series import LEVEL, Series

INFINITE = "infinite"


@dataclass(frozen=True, kw_only=True)
class _Period(Number):
    """Takes Python's infinity for its keyword."""

    def check(self, value: Any) -> Any:
        return INFINITE if str(value).strip().lower() == "inf" else super().check(value)


TARGET = Variable(
    name="target",
    label="Target",
    explanation=(
        "The variable whose variance the shock explains most of. Empty means productivity, "
        "failing that the first variable."
    ),
    term="max-share",
)
TARGET_FORM = Choice(
    name="target_form",
    label="Maximise the variance of",
    explanation="If the target enters the VAR as a difference: that difference, or its level.",
    default="series",
    choices=(("series", "The series in the VAR"), ("level", "Its level")),
    advanced=True,
    term="differences",
)
TARGET_HORIZON = Integer(
    name="target_horizon",
    label="Target horizon",
    symbol="k",
    explanation="Periods of the response that count, the impact included. 40 is ten years.",
    default=40,
    minimum=1,
    maximum=2000,
    slider=Slider(1, 120, 1),
    term="max-share",
)
FREQUENCY_BAND = Choice(
    name="frequency_band",
    label="Frequency band",
    explanation="The cycles whose variance counts.",
    default="periods",
    choices=(
        ("periods", "Chosen periods"),
        ("business-cycle", "Business cycle (6 to 32)"),
        ("all", "All frequencies"),
    ),
    term="frequency",
)
SHORTEST_PERIOD = Number(
    name="shortest_period",
    label="Shortest cycle",
    explanation="Cycles of fewer periods than this are ignored. 40 is ten years.",
    default=40.0,
    minimum=2,
    maximum=100_000,
    slider=Slider(2, 120, 1),
    only_when=("frequency_band", ("periods",)),
    term="frequency",
)
LONGEST_PERIOD = _Period(
    name="longest_period",
    label="Longest cycle",
    explanation="Cycles of more periods than this are ignored.",
    default=INFINITE,
    above=2,
    maximum=1_000_000,
    keywords=(INFINITE,),
    slider=Slider(4, 400, 1),
    only_when=("frequency_band", ("periods",)),
    term="frequency",
)
BAND_OPTIONS = (FREQUENCY_BAND, SHORTEST_PERIOD, LONGEST_PERIOD)
_NAMED_BANDS: dict[str, tuple[float, Any]] = {"business-cycle": (6.0, 32.0), "all": (2.0, INFINITE)}


def _levels_by_default(option: Option) -> Option:
    if not isinstance(option, Choice):
        return option
    usual = " Usual is the level in an economy, and the form given in data."
    choices = (("observed", "Usual"), *option.choices[1:])
    return replace(option, explanation=option.explanation + usual, choices=choices)


FORM_OPTIONS = (
    *map(_levels_by_default, shorthands.BOTH_FORMS),
    TARGET_FORM,
    VARIABLES,
    FORMS,
)


def frequency_band(settings: Settings) -> tuple[float, float]:
    """The lowest and highest frequency, in radians."""
    chosen = settings["shortest_period"], settings["longest_period"]
    shortest, longest = _NAMED_BANDS.get(settings["frequency_band"], chosen)
    if longest == INFINITE:
        return 0.0, 2 * math.pi / shortest
    if shortest >= longest:
        raise OptionError(
            f"The band is empty: no cycle lasts at least {shortest:g} periods and less than "
            f"{longest:g}. Set shortest_period below longest_period.",
            "shortest_period",
        )
    return 2 * math.pi / longest, 2 * math.pi / shortest


def target_of(
    series: tuple[Series, ...], economy: Economy | None, settings: Settings
) -> tuple[int, float]:
    """The target's position, and the difference to undo before its variance is measured."""
    position = own_position(series, economy, settings, "target")
    return position, series[position].difference if settings["target_form"] == "level" else LEVEL


def series_in_levels(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """These schemes need no stationarity, so an economy's variables enter in levels unless told
    otherwise, as in the ECB paper's baseline. A user's data are taken as they come.
    """
    if offer.economy is not None:
        offer = replace(offer, series=tuple(Series(one.variable) for one in offer.series))
    series = chosen_series(offer, settings)
    target_of(series, offer.economy, settings)
    return series
