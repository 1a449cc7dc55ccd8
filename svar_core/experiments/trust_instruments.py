"""How an estimate that rests on an instrument or a projection is repeated in an economy."""

import math

from svar_core.analysis.fit import Fit
from svar_core.analysis.projection_fit import ProjectionFit
from svar_core.identification.instrument import INSTRUMENT, NONE, SIMULATED
from svar_core.identification.local_projection import CONTROLS
from svar_core.identification.method import Estimator
from svar_core.identification.proxy import SCALING
from svar_core.identification.registry import estimator
from svar_core.options import Settings


def _measure(fit: Fit) -> str:
    """The series that measures the shock: an instrument, an observed shock, or none."""
    if stage := fit.structural.first_stage:
        return stage.instrument
    observed = isinstance(fit, ProjectionFit) and fit.impulse not in fit.variables
    return fit.impulse if isinstance(fit, ProjectionFit) and observed else ""


def cannot_simulate(fit: Fit) -> str | None:
    name = _measure(fit)
    if name in fit.variables:
        return f"Its instrument, {name}, is among its variables, and a simulated one cannot be."
    if others := [one.name for one in fit.source.beside if one.name != name]:
        return f"Nothing in an economy stands for {', '.join(others)}, beside its variables."
    return None


def as_simulated(fit: Fit) -> Settings:
    """The options that put a valid instrument, as informative as the user's, in its place."""
    settings, stage = fit.estimator.settings, fit.structural.first_stage
    if INSTRUMENT not in fit.estimator.method.options:
        return {}
    given = {"direction": settings["direction"]}
    if not (name := _measure(fit)):
        return given | {INSTRUMENT.name: NONE}
    if controls := settings.get(CONTROLS.name):
        given[CONTROLS.name] = tuple(SIMULATED if one == name else one for one in controls)
    if SCALING.name in settings:
        given[SCALING.name] = "estimated"
    if stage is None:
        return given | {INSTRUMENT.name: SIMULATED, "shock": SIMULATED, "strength": 1.0}
    # Each residual explains about one period's worth by chance. A simulation covers every period.
    explained = stage.reliability * stage.observations - len(fit.variables)
    strength = math.sqrt(min(max(explained / (len(fit.source.periods) - fit.lags), 0), 1))
    return given | {INSTRUMENT.name: SIMULATED, "shock": stage.variable, "strength": strength}


def as_var(fit: Fit) -> Estimator | None:
    """The plain VAR that identifies the same shock, if there is one."""
    chosen, stage = fit.estimator, fit.structural.first_stage
    if not isinstance(fit, ProjectionFit):
        return chosen if stage or chosen.method.depends_on == "var" else None
    if name := _measure(fit):
        return estimator("proxy", instrument=name, shock=stage.variable if stage else "")
    return estimator("cholesky", shock=fit.impulse, ordering=chosen.settings["ordering"])
