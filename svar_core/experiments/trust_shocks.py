"""Which estimated shock is put to the test, and which of an economy's shocks is its truth.

A study scores an estimator's first shock against an economy's first, so both are reordered.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from svar_core.analysis.fit import Fit
from svar_core.economies.economy import Economy
from svar_core.identification.method import Estimator
from svar_core.identification.structural import Structural
from svar_core.options import Settings
from svar_core.reduced_form.sources import Source


def counterpart(
    shock: str, firsts: Iterable[str], variables: Sequence[str], true_shocks: Sequence[str]
) -> str | None:
    """The true shock of that name or, for the shock that a scheme looks for, the one of interest.

    `firsts` are the estimators' first shocks. A variable's own innovation, or a scheme's later
    shock, could be any true one.
    """
    if shock in true_shocks:
        return shock
    sought = shock in list(firsts) and shock not in variables
    return true_shocks[0] if sought else None


def own_variable(fit: Fit, shock: str) -> str:
    """The variable after which the scheme names the shock, or else the one in its place."""
    position = fit.shock_names.index(shock)
    name = "".join(fit.structural.shock_names[position : position + 1])
    name = "productivity" if name == "technology" and name not in fit.variables else name
    return name if name in fit.variables else fit.variables[position]


def aimed_at(estimator: Estimator, fit: Fit, shock: str) -> Estimator:
    """The estimator behind the fit, with this shock first."""
    position = fit.shock_names.index(shock)
    if position == 0:
        return estimator
    if "shock" in estimator.settings:
        return replace(estimator, given={**estimator.given, "shock": own_variable(fit, shock)})
    identify = partial(_reordered, estimator.method.identify, position)
    return replace(estimator, method=replace(estimator.method, identify=identify, caveats=None))


def _reordered(
    identify: Callable[[Source, Settings], Structural],
    position: int,
    source: Source,
    settings: Settings,
) -> Structural:
    model = identify(source, settings)
    order = _first(position, model.impact.shape[2])
    return replace(model, impact=np.ascontiguousarray(model.impact[:, :, order]))


def with_shock_first(economy: Economy, shock: str, sign: int) -> Economy:
    """The same economy with this shock, times the sign, as its shock of interest."""
    if (shock, sign) == (economy.shocks[0], 1):
        return economy
    order, old = _first(economy.shocks.index(shock), len(economy.shocks)), economy.dynamics
    turn = np.eye(len(order))[:, order] * np.r_[sign, np.ones(len(order) - 1)]
    dynamics = replace(
        old,
        system=replace(old.system, B=old.system.B @ turn, D=old.system.D @ turn),
        shocks=tuple(economy.shocks[position] for position in order),
        # What was found about the long run concerns the former shock of interest.
        notes=tuple(note for note in old.notes if note != old.findings.get("long_run")),
    )
    family = replace(economy.family, fingerprint=f"{economy.family.fingerprint} {shock} {sign}")
    return replace(economy, family=family, dynamics=dynamics)


def _first(position: int, count: int) -> list[int]:
    return [position, *(other for other in range(count) if other != position)]
