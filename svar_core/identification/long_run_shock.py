"""What all long-run schemes share: which of the recursive shocks is wanted, and if it is true.

With a lower-triangular A(1), each variable has a shock of its own that has no summed effect on
the series before it (Blanchard and Quah 1989; Fisher 2006).
"""

from typing import Any

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.identification.aim import (
    DIRECTION,
    NO_EFFECT,
    Aim,
    moved_by_first_shock,
    recursive_purity,
)
from svar_core.identification.series_choice import chosen_series, differenced_first, own_position
from svar_core.identification.structural import Structural
from svar_core.options import Flag, Settings, Variable
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.sources import Source
from svar_core.series import DIFFERENCE, Series, variables_of
from svar_core.text import listed

RECURSIVE = Flag(
    name="recursive",
    label="Identify every shock",
    explanation="Each shock has no long-run effect on the variables ordered before it.",
    default=False,
    advanced=True,
    term="long-run",
)
SHOCK = Variable(
    name="shock",
    label="Shock to",
    explanation="The variable whose own shock is wanted: the one without a long-run effect on the "
    "variables before it. Empty means the first.",
    advanced=True,
    term="long-run",
)
SHOCK_OPTIONS = (RECURSIVE, SHOCK, DIRECTION)


def _position(series: tuple[Series, ...], economy: Economy | None, settings: Settings) -> int:
    return own_position(series, economy, settings, SHOCK.name, otherwise=series[0].variable)


def series_for_long_run(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = differenced_first(chosen_series(offer, settings), offer, settings)
    _position(series, offer.economy, settings)
    return series


def structural(source: Source, settings: Settings, impact: Floats, **fields: Any) -> Structural:
    """The model with these recursive impacts, and the wanted shock moved to the front."""
    n, own = len(source.series), _position(source.series, source.economy, settings)
    order = [own, *(position for position in range(n) if position != own)]
    return Structural(
        series=source.series,
        impact=np.take(impact, order, axis=2) if own else impact,
        # With two variables either shock follows from the other, up to its sign.
        identified=n if n == 2 or settings[RECURSIVE.name] else 1,
        shock_names=tuple(f"shock {position + 1}" for position in order) if own else (),
        **fields,
    )


def summed_effects(economy: Economy, series: tuple[Series, ...]) -> Floats:
    """The summed responses, (series, shocks). Where they have no limit, their rate of growth."""
    finite = [
        Series(one.variable, DIFFERENCE) if economy.has_unit_root(one.variable) else one
        for one in series
    ]
    system = economy.state_space(finite)
    effects, sizes = system.long_run(), np.abs(system.responses(len(system.A))).max(axis=(0, 2))
    return np.where(np.abs(effects) > NO_EFFECT * sizes[:, None], effects, 0.0)


def _restricted(series: tuple[Series, ...]) -> list[str]:
    """What the restrictions are on: a differenced variable's level, and otherwise the sum."""
    return [one.variable if one.difference == DIFFERENCE else f"cumulated {one}" for one in series]


def aim_at(economy: Economy, series: tuple[Series, ...]) -> Aim:
    """For the shock of the last of these series."""
    own, effects = series[-1].variable, summed_effects(economy, series)
    shock = f"the shock that moves {own} in the long run"
    if earlier := _restricted(series[:-1]):
        shock = f"the shock to {own} that has no long-run effect on {listed(earlier)}"
    when, effect = "in the long run", effects[-1, 0]
    if series[-1].difference != DIFFERENCE:
        when = "summed over all horizons"
    if not effect:
        path = economy.responses(len(economy.dynamics.system.A), [own])[:, 0, 0]
        when, effect = "at first", path[np.argmax(np.abs(path) > NO_EFFECT * np.abs(path).max())]
    return Aim(own, shock, when, float(effect), recursive_purity(effects))


def caveats_at(economy: Economy, series: tuple[Series, ...]) -> list[str]:
    """For the shock of the last of these series."""
    names, effects = _restricted(series), summed_effects(economy, series)
    judged = (
        "long_run" in economy.dynamics.findings and variables_of(series) == economy.variables[:1]
    )
    # A study says by itself that a variable without a unit root is differenced.
    if judged or not effects[0].any():
        return []
    purity = recursive_purity(effects)
    if moved := [names[row] for row in moved_by_first_shock(effects[:-1])]:
        reason = f"{economy.shock} has a long-run effect on {listed(moved)}"
    elif purity > 1 - NO_EFFECT:
        return []
    elif not effects[-1, 0]:
        reason = f"{economy.shock} has no long-run effect on {names[-1]}"
    else:
        reason = (
            f"other shocks have a long-run effect on {names[-1]} too, and {economy.shock} makes up "
            f"{purity:.1%} of the shock that it picks"
        )
    return [f"The long-run restriction is false here: {reason}."]


def aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    return aim_at(economy, series[: _position(series, economy, settings) + 1])


def caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    return caveats_at(economy, series[: _position(series, economy, settings) + 1])
