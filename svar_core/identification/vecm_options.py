"""What a user chooses of a structural VECM, and which choices cannot go together."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.economy import VARIABLES, Economy
from svar_core.errors import OptionError
from svar_core.identification.aim import DIRECTION
from svar_core.identification.long_run_shock import SHOCK
from svar_core.identification.patterns import Pattern
from svar_core.identification.series_choice import own_position
from svar_core.options import Choice, Integer, Settings, Slider
from svar_core.reduced_form import specification
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.rank_tests import TESTS
from svar_core.reduced_form.vecm import VecmSpec
from svar_core.series import DIFFERENCE, LEVEL, Series, variables_of
from svar_core.text import listed


@dataclass(frozen=True, kw_only=True)
class _Case(Choice):
    """A flag or a link may join the words."""

    def check(self, value: Any) -> str:
        spaced = value.replace("-", " ").replace("_", " ") if isinstance(value, str) else value
        return super().check(spaced)


RANK = Integer(
    name="rank",
    label="Cointegrating rank",
    symbol="r",
    explanation="How many combinations of the levels are stationary. Automatic is the trace "
    "test's choice. In an economy it is the true rank.",
    default="auto",
    minimum=0,
    maximum=1000,
    keywords=("auto", *TESTS),
    slider=Slider(0, 5, 1),
    term="cointegration",
)
DETERMINISTIC = _Case(
    name="deterministic",
    label="Deterministic terms",
    explanation="A constant lets the levels drift. A restricted term is in the relations alone.",
    default="constant",
    choices=(
        ("none", "None"),
        ("restricted constant", "Constant in the relations"),
        ("constant", "Constant"),
        ("restricted trend", "Constant, and trend in the relations"),
        ("trend", "Constant and trend"),
    ),
    advanced=True,
    term="vecm",
)
SHORT_RUN = Pattern(
    name="short_run",
    label="Effects on impact",
    explanation="Fixes some of the shocks' effects on impact, most often at zero.",
    advanced=True,
    term="vecm",
)
LONG_RUN = Pattern(
    name="long_run",
    label="Permanent effects",
    explanation="Fixes some of the shocks' effects on the levels in the long run. With neither "
    "pattern, the permanent shocks are recursive.",
    advanced=True,
    term="vecm",
)
_PRIOR = specification.PRIOR.name
OF_THE_VAR = tuple(
    DETERMINISTIC if one.name == DETERMINISTIC.name else one
    for one in specification.VAR_OPTIONS
    if _PRIOR not in (one.name, *(one.only_when or ()))
)
OPTIONS = (RANK, SHORT_RUN, LONG_RUN, *OF_THE_VAR, VARIABLES, SHOCK, DIRECTION)


def rank_among(n: int) -> Integer:
    """`RANK` with a slider that stays within what n variables allow."""
    return replace(RANK, slider=Slider(0, max(n - 1, 1), 1))


class Patterns(NamedTuple):
    short_run: Floats
    """(n, n), NaN where free."""
    long_run: Floats
    shocks: tuple[str, ...]
    """Empty unless a pattern names them."""


def patterns_of(settings: Settings, series: tuple[Series, ...]) -> Patterns | None:
    names = variables_of(series)
    short, long = (one.matrix(settings[one.name], names) for one in (SHORT_RUN, LONG_RUN))
    if short is None and long is None:
        return None
    free = np.full((len(names), len(names)), np.nan)
    shocks = (short.columns if short else ()) or (long.columns if long else ())
    permanent = long.entries if long else free
    if long and long.columns:
        if set(long.columns) != set(shocks):
            raise OptionError(
                "The two patterns name different shocks. Use the same names in both.", LONG_RUN.name
            )
        permanent = permanent[:, [long.columns.index(name) for name in shocks]]
    return Patterns(short.entries if short else free, permanent, shocks)


def shock_position(series: tuple[Series, ...], economy: Economy | None, settings: Settings) -> int:
    """The column of the shock of interest: by the name that a pattern gives it, or by variable."""
    named = patterns.shocks if (patterns := patterns_of(settings, series)) else ()
    if (shock := settings[SHOCK.name] or (economy and economy.shock)) in named:
        return named.index(shock)
    return own_position(series, economy, settings, SHOCK.name, otherwise=series[0].variable)


def levels(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """The chosen variables in levels. One that is given as a difference is summed."""
    series = tuple(Series(name) for name in settings[VARIABLES.name] or offer.usual)
    for given in (offer.observed(one.variable) for one in series):
        if given.difference not in (LEVEL, DIFFERENCE):
            raise OptionError(f"A VECM needs levels, and the data hold {given}. Give its level.")
        if given.difference and offer.economy is None and settings[DETERMINISTIC.name] == "none":
            raise OptionError(
                f"A VECM needs levels, and {given} gives its level only up to a constant. Give "
                "the level itself, or allow for a constant.",
                DETERMINISTIC.name,
            )
    names, economy = variables_of(series), offer.economy
    if economy and not any(map(economy.has_unit_root, names)):
        raise OptionError(
            f"A VECM needs a unit root, and no shock moves {listed(names)} for ever here. Choose "
            "other variables, or a scheme for stationary series.",
            VARIABLES.name,
        )
    shock_position(series, economy, settings)
    if patterns_of(settings, series) and economy and settings[RANK.name] in TESTS:
        raise OptionError(
            "Patterns are written for one rank, so a test cannot choose it anew in each sample. "
            "Give the rank, or leave it automatic.",
            RANK.name,
        )
    return series


def check(settings: Settings, n: int, periods: pd.Index) -> None:
    VecmSpec.of(settings).var.check(n, periods)
    if not isinstance(rank := settings[RANK.name], str) and rank >= n:
        raise OptionError(
            f"With {n} variables the rank must be from 0 to {n - 1}, not {rank}. At rank {n} all "
            "are stationary and no shock is permanent: use a VAR in levels.",
            RANK.name,
        )
