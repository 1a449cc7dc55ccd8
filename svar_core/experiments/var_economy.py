"""An estimated VAR as an economy, in which its identified shock is by construction the truth."""

from functools import partial

import numpy as np

from svar_core.analysis.fit import Fit
from svar_core.economies.economy import Dynamics, Economy, EconomyFamily
from svar_core.economies.state_space import StateSpace
from svar_core.errors import EstimationError, check_type
from svar_core.options import Settings
from svar_core.runtime.jobs import digest

LONG_VAR = "long-var"


def var_economy(fit: Fit) -> Economy:
    """The companion form of the fit, with Gaussian shocks and without deterministic terms."""
    check_type("fit", fit, Fit, "It comes from estimate, or from results.fits.")
    model, p = fit.structural.representative, fit.lags
    if not fit.estimator.method.models_all_series or model.form.ma.size:
        raise EstimationError(
            f"{fit.estimator.name} does not give a plain VAR, so it cannot serve as an economy. "
            "Use long-run, cholesky or max-share."
        )
    if not model.form.stable[0]:
        raise EstimationError(
            f"The VAR is explosive (largest root {abs(fit.roots[0]):.4f}), so it cannot serve as "
            "an economy. Difference or detrend the trending series."
        )
    n, impact = len(model.series), model.impact[0]
    lags = np.hstack(list(model.form.ar[0, :p]))
    transition = np.vstack([lags, np.eye(n * (p - 1), n * p)])
    system = StateSpace(transition, np.eye(n * p, n) @ impact, lags, impact)
    others = [f"unidentified {number}" for number in range(len(fit.shock_names) + 1, n + 1)]
    note = (
        f"The truth here is not known but assumed: it is the shock that {fit.estimator.name} "
        f"identifies in a {p}-lag VAR of {', '.join(map(str, model.series))}. This shows the cost "
        "of fewer lags and a short sample, not whether that identification is right."
    )
    shocks = (*fit.shock_names, *others)
    dynamics = Dynamics(system, model.series, shocks, fit.variables, notes=(note,))
    family = EconomyFamily(
        name=LONG_VAR,
        label=f"A {p}-lag VAR of your data",
        explanation=note,
        source="Your data",
        options=(),
        build=partial(_given, dynamics),
        fingerprint=digest(model.series, shocks, note, lags.tobytes(), impact.tobytes()),
    )
    return family()


def _given(dynamics: Dynamics, _: Settings) -> Dynamics:
    return dynamics
