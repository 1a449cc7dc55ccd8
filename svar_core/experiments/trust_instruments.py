"""How an estimate that rests on an instrument or a projection is repeated in an economy."""

import math
from dataclasses import replace

import numpy as np

from svar_core.analysis.fit import Fit
from svar_core.analysis.projection_fit import ProjectionFit
from svar_core.experiments.statistics import Pairing
from svar_core.experiments.trust_shocks import settled
from svar_core.identification.first_stage import FirstStage
from svar_core.identification.instrument import INSTRUMENT, NONE, SIMULATED, STRENGTH
from svar_core.identification.local_projection import CONTROLS
from svar_core.identification.method import Estimator
from svar_core.identification.proxy import SCALING
from svar_core.identification.registry import estimator
from svar_core.options import Settings
from svar_core.reduced_form.history import History
from svar_core.runtime.blocks import Block

_PILOT, _PILOT_DRAWS, _PILOT_SEED = 0.9, 20, 0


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
    """The options that put a valid instrument in the place of the user's."""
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
        return given | {INSTRUMENT.name: SIMULATED, "shock": SIMULATED, STRENGTH.name: 1.0}
    return given | {INSTRUMENT.name: SIMULATED, "shock": stage.variable, STRENGTH.name: _PILOT}


def first_stages(pairing: Pairing, draws: int, seed: int) -> list[FirstStage]:
    """Those of a study's first samples."""
    block = Block(seed, 0, draws)
    history, _ = History.simulated(pairing.economy, block, pairing.sample_size, pairing.observables)
    sample = history.sample(pairing.series, pairing.beside)
    models = (pairing.estimator.identify(sample.part(slice(at, at + 1))) for at in range(draws))
    return [one.first_stage for one in models if one.usable[0] and one.first_stage]


def as_strong_as(stage: FirstStage, pairing: Pairing) -> Estimator:
    """The estimator, with the strength at which its first stages have this F on average.

    How far the shock shows in its own variable depends on the economy, the lags and the sample, so
    it is measured in a few samples. Beyond what chance explains, R² is proportional to strength².
    """
    pilots = first_stages(pairing, _PILOT_DRAWS, _PILOT_SEED)
    if not pilots:
        return pairing.estimator
    freedom = pilots[0].f * (1 - pilots[0].r_squared) / pilots[0].r_squared
    explained = float(np.mean([one.r_squared for one in pilots])) - 1 / freedom
    wanted = stage.f / (stage.f + freedom) - 1 / freedom
    strength = _PILOT * math.sqrt(max(wanted, 0) / max(explained, 1e-9))
    given = {**pairing.estimator.given, STRENGTH.name: round(min(strength, 1.0), 4)}
    return replace(pairing.estimator, given=given)


def instrument_note(fit: Fit, simulated: Estimator) -> str:
    """What stands in for the fit's instrument or observed shock, if it has one."""
    if not (name := _measure(fit)):
        return ""
    if (stage := fit.structural.first_stage) is None:
        return f"The true shock itself stands in for {name}, which takes that to be free of error."
    how = f"has the same first-stage F, {stage.f:,.1f}, on average"
    if simulated.settings[STRENGTH.name] == 1:
        how = (
            f"is the true shock itself, and still falls short of your first-stage F of "
            f"{stage.f:,.1f}, since that shock moves {stage.variable} so little here"
        )
    return (
        f"The simulated instrument that stands in for {name} {how}. It is valid by construction, "
        "so this cannot tell whether yours is."
    )


def as_var(fit: Fit) -> Estimator | None:
    """The plain VAR that identifies the same shock, if there is one."""
    chosen, stage = fit.estimator, fit.structural.first_stage
    if not isinstance(fit, ProjectionFit):
        method = chosen.method
        plain = method.depends_on == "var" or (
            method.allows_unit_roots and method.models_all_series
        )
        return settled(fit) if plain else None
    if name := _measure(fit):
        var = estimator("proxy", instrument=name, shock=stage.variable if stage else "")
    else:
        var = estimator("cholesky", shock=fit.impulse)
    return var.with_defaults(chosen.given)
