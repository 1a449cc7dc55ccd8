"""Which estimated shock is put to the test, and which of an economy's shocks is its truth.

A study scores an estimator's first shock against an economy's first, so both are reordered.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from svar_core.analysis.fit import Fit
from svar_core.analysis.set_fit import SetFit
from svar_core.economies.economy import Economy
from svar_core.identification.aim import DIRECTION
from svar_core.identification.method import Estimator
from svar_core.identification.restrictions import parse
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
    in_place = sorted(fit.variables, key=lambda one: one != fit.estimator.settings.get("shock"))
    return name if name in fit.variables else in_place[position]


def aimed_at(estimator: Estimator, fit: Fit, shock: str) -> Estimator:
    """The estimator behind the fit, with this shock first."""
    position = fit.shock_names.index(shock)
    if position == 0:
        return estimator
    if isinstance(fit, SetFit):
        own = fit.structural.shock_names[position]
        lines = sorted(parse(fit.restrictions), key=lambda line: line.shock != own)
        return replace(estimator, given={**estimator.given, "restrictions": tuple(map(str, lines))})
    # The direction was that of the fit's first shock alone.
    given = {name: value for name, value in estimator.given.items() if name != DIRECTION.name}
    if "shock" in estimator.settings:
        return replace(estimator, given={**given, "shock": own_variable(fit, shock)})
    identify = partial(_reordered, estimator.method.identify, position)
    method = replace(estimator.method, identify=identify, caveats=None, aim=None)
    return replace(estimator, method=method, given=given)


def _reordered(
    identify: Callable[[Source, Settings], Structural],
    position: int,
    source: Source,
    settings: Settings,
) -> Structural:
    model = identify(source, settings)
    order = [position, *(other for other in range(model.impact.shape[2]) if other != position)]
    return replace(model, impact=np.ascontiguousarray(model.impact[:, :, order]))


def with_shock_first(economy: Economy, shock: str, sign: int) -> Economy:
    """The same economy with this shock, times the sign, as its shock of interest."""
    if (shock, sign) == (economy.shocks[0], 1):
        return economy
    led = economy.dynamics.led_by(shock)
    turn = np.r_[sign, np.ones(len(led.shocks) - 1)]
    dynamics = replace(
        led, system=replace(led.system, B=led.system.B * turn, D=led.system.D * turn)
    )
    family = replace(economy.family, fingerprint=f"{economy.family.fingerprint} {shock} {sign}")
    return replace(economy, family=family, dynamics=dynamics)
