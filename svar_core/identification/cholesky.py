"""Short-run restrictions: a shock does not move, on impact, the variables ordered before its own.

A_0 is the Cholesky factor of Ω in that order, as in Christiano, Eichenbaum and Vigfusson (2006),
section 2.3.2.
"""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.figures import Look
from svar_core.identification.method import Method, Term
from svar_core.identification.series_choice import SERIES_OPTIONS, chosen_series, position_of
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
# An impact this small beside the variable's largest is a zero that the solver has rounded.
_NO_IMPACT = 1e-8


def _arrange(
    series: tuple[Series, ...], economy: Economy | None, settings: Settings
) -> tuple[list[int], int]:
    """The series' positions from first ordered to last, and that of the shocked one."""
    first = settings["ordering"]
    if not first and economy is not None and "hours" in variables_of(series):
        first = ("hours",)
    named = [position_of(name, series, "ordering") for name in first]
    order = named + [position for position in range(len(series)) if position not in named]
    return order, position_of(settings["shock"], series, "shock")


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
    names = [source.series[position].variable for position in shocks]
    if "technology" not in names:
        names = ["technology" if name == "productivity" else name for name in names]
    return Structural(
        series=source.series,
        form=var,
        impact=factor[:, rank][:, :, rank[shocks]],
        identified=len(order),
        admissible=np.ones(len(factor), dtype=bool),
        shock_names=tuple(names),
    )


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    order, shocked = _arrange(series, economy, settings)
    impact = economy.responses(0, variables_of(series))[0]
    sizes, earlier = np.abs(impact), order[: order.index(shocked)]
    moved = [
        series[position].variable
        for position in earlier
        if sizes[position, 0] > _NO_IMPACT * sizes[position].max()
    ]
    if not moved:
        known = impact[earlier].T
        surprise = impact[shocked] - known @ np.linalg.lstsq(known, impact[shocked])[0]
        return _mixture(surprise, series[shocked].variable, economy.shocks[0])
    standard = economy.parameters.get("timing") == "standard" and moved == ["hours"]
    return [
        f"The Cholesky ordering is false here: {economy.shocks[0]} moves {listed(moved)} "
        f"on impact.{' Under recursive timing it does not.' if standard else ''}"
    ]


def _mixture(surprise: Floats, variable: str, shock: str) -> list[str]:
    """`surprise` weighs the true shocks in what the variables ordered earlier leave unexplained."""
    if np.abs(surprise[1:]).max(initial=0) > _NO_IMPACT * np.abs(surprise).max():
        share = surprise[0] ** 2 / (surprise @ surprise)
        return [
            f"The Cholesky ordering is false here: it takes the innovation in {variable} for "
            f"{shock_in_words(shock)}, which makes up {share:.1%} of its variance."
        ]
    if surprise[0] < 0:
        return [
            f"The estimates have the opposite sign: {shock_in_words(shock)} lowers {variable} on "
            "impact, and a Cholesky shock raises its own variable."
        ]
    return []


CHOLESKY = Method(
    name="cholesky",
    label="Short-run (Cholesky)",
    explanation="The shock does not move, on impact, the variables ordered before its own.",
    source="Christiano, Eichenbaum and Vigfusson (2006), section 2.3.2",
    options=(ORDERING, SHOCK, *VAR_OPTIONS, *SERIES_OPTIONS),
    identify=_identify,
    series=_series,
    allows_unit_roots=True,
    caveats=_caveats,
    look=Look("#8c7b6b", "longdashdot", "x"),
    terms=(
        Term(
            "cholesky",
            "Cholesky ordering",
            "A short-run restriction: a shock does not move, on impact, the variables ordered "
            "before its own. It is true only if decisions are really taken in that order.",
        ),
    ),
)
