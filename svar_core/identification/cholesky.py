"""Short-run restrictions: a shock does not move, on impact, the variables ordered before its own.

A_0 is the Cholesky factor of Ω in that order, as in Christiano, Eichenbaum and Vigfusson (2006),
section 2.3.2.
"""

import numpy as np

from svar_core.economies.economy import Economy
from svar_core.figures import Look
from svar_core.identification import shorthands
from svar_core.identification.aim import (
    DIRECTION,
    NO_EFFECT,
    Aim,
    moved_by_first_shock,
    recursive_purity,
)
from svar_core.identification.method import Method, Term
from svar_core.identification.series_choice import (
    SERIES_OPTIONS,
    chosen_series,
    own_position,
    position_of,
)
from svar_core.identification.structural import Structural
from svar_core.options import Names, Settings, Variable
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.series import Series, variables_of
from svar_core.text import listed, shock_in_words

ORDERING = Names(
    name="ordering",
    label="Ordering",
    explanation=(
        "Slowest variables first; the rest follow. Empty means hours first in an economy, and "
        "the columns' order in data."
    ),
    term="cholesky",
)
SHOCK = Variable(
    name="shock",
    label="Shock to",
    explanation=(
        "The variable whose own innovation is the shock of interest. Empty means productivity, "
        "failing that the first variable."
    ),
    term="cholesky",
)


def _arrange(
    series: tuple[Series, ...], economy: Economy | None, settings: Settings
) -> tuple[list[int], int]:
    """The series' positions from first ordered to last, and that of the shocked one."""
    first, names = settings["ordering"], variables_of(series)
    if not first and economy is not None:
        first = [name for name in economy.design.ordering if name in names]
        if not economy.design.own_variable:
            first = first or shorthands.ordered_first(names)
    named = [position_of(name, series, "ordering") for name in first]
    order = named + [position for position in range(len(series)) if position not in named]
    return order, own_position(series, economy, settings, "shock")


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = chosen_series(offer, settings)
    _arrange(series, offer.economy, settings)
    return series


def _identify(source: Source, settings: Settings) -> Structural:
    order, shocked = _arrange(source.series, source.economy, settings)
    var = source.var(VarSpec.of(settings))
    factor = cholesky(var.covariance[:, order][:, :, order])
    shocks = [shocked, *(position for position in order if position != shocked)]
    rank = np.argsort(order)
    return Structural(
        series=source.series,
        form=var,
        impact=factor[:, rank][:, :, rank[shocks]],
        identified=len(order),
        admissible=np.ones(len(factor), dtype=bool),
        shock_names=tuple(source.series[position].variable for position in shocks),
    )


def up_to_own(economy: Economy | None, series: tuple[Series, ...], settings: Settings) -> list[str]:
    """The variables ordered before the shock's own, and then that one."""
    order, shocked = _arrange(series, economy, settings)
    return [series[position].variable for position in order[: order.index(shocked) + 1]]


def aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    *earlier, own = names = up_to_own(economy, series, settings)
    impact = economy.responses(0, names)[0]
    shock = f"the innovation to {own}, ordered {f'after {listed(earlier)}' if earlier else 'first'}"
    effect = impact[-1, 0] if moved_by_first_shock(impact[-1:]) else 0.0
    return Aim(own, shock, "on impact", float(effect), recursive_purity(impact))


def caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    names = up_to_own(economy, series, settings)
    impact = economy.responses(0, names)[0]
    if moved := [names[row] for row in moved_by_first_shock(impact[:-1])]:
        curable = economy.parameters.get("timing") == "standard" and not moved_by_first_shock(
            economy.replace(timing="recursive").responses(0, moved)[0]
        )
        return [
            f"The Cholesky ordering is false here: {economy.shock} moves {listed(moved)} "
            f"on impact.{' Under recursive timing it does not.' if curable else ''}"
        ]
    if (purity := recursive_purity(impact)) < 1 - NO_EFFECT:
        return [
            f"The Cholesky ordering is false here: it takes the innovation in {names[-1]} for "
            f"{shock_in_words(economy.shock)}, which makes up {purity:.1%} of its variance."
        ]
    return []


CHOLESKY = Method(
    name="cholesky",
    label="Short-run (Cholesky)",
    explanation="The shock does not move, on impact, the variables ordered before its own.",
    source="Christiano, Eichenbaum and Vigfusson (2006), section 2.3.2",
    options=(ORDERING, SHOCK, *VAR_OPTIONS, *SERIES_OPTIONS, DIRECTION),
    identify=_identify,
    series=_series,
    allows_unit_roots=True,
    caveats=caveats,
    look=Look("#8c7b6b", "longdashdot", "x"),
    terms=(
        Term(
            "cholesky",
            "Cholesky ordering",
            "A short-run restriction: a shock does not move, on impact, the variables ordered "
            "before its own. It is true only if decisions are really taken in that order.",
        ),
    ),
    aim=aim,
)
