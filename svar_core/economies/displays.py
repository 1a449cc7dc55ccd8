"""What the chart and the reader's table of an economy's true responses are made from."""

from typing import TYPE_CHECKING

from svar_core import labels
from svar_core.errors import OptionError
from svar_core.figures import NEUTRAL
from svar_core.figures.estimates import Estimates, Style
from svar_core.figures.plotted import Request
from svar_core.options import one_or_several
from svar_core.tables import Table
from svar_core.tables.layouts import Horizons, furthest

if TYPE_CHECKING:
    from svar_core.economies.economy import Economy

_LABEL = "Truth"


def true_estimates(economy: "Economy", request: Request) -> Estimates:
    if request.kind not in ("responses", "variance"):
        raise OptionError(
            f"An economy has no sample, and so no {request.kind} to plot. Estimate on "
            "economy.simulate(...), and plot that fit.",
            "kind",
        )
    names = [] if request.variables is None else one_or_several(request.variables)
    paths = economy.irf if request.kind == "responses" else economy.fevd
    wide, sizes = paths(request.reach, names), {}
    if request.unit is not None:
        if not isinstance(request.unit, str):
            raise OptionError("For an economy, unit must be the name of a variable.", "unit")
        impact = economy.irf(0, [request.unit]).iloc[0].droplevel("variable")
        moving = impact[impact.abs() > 1e-12 * impact.abs().max()]
        wide = wide.div(moving.reindex(impact.index, fill_value=1.0), level="shock")
        sizes = dict.fromkeys(moving.index, f"that moves {request.unit} by one")
    table = labels.in_rows(wide, "estimate").assign(estimator=_LABEL)
    styles = {_LABEL: Style(NEUTRAL, centre="Truth")}
    return Estimates(table, styles, economy.dynamics.axis_words(), sizes=sizes)


def true_table(economy: "Economy", horizons: Horizons = None, digits: int = 3) -> Table:
    estimates = true_estimates(economy, Request(horizon=furthest(horizons)))
    title = f"True responses in {economy.family.label}"
    return estimates.response_table(title, horizons, digits, economy.notes)
