"""An estimated VAR as an economy, in which its identified shock is by construction the truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from svar_core.analysis.fit import Fit
from svar_core.arrays import Floats
from svar_core.economies.economy import Dynamics, Economy, EconomyFamily
from svar_core.economies.simulation import draw_shocks, observe
from svar_core.economies.state_space import UNIT_ROOT_TOLERANCE, StateSpace
from svar_core.errors import EstimationError, ModelError, OptionError, check_type
from svar_core.options import Settings
from svar_core.reduced_form import companion
from svar_core.reduced_form.varma import Varma
from svar_core.runtime.blocks import Block
from svar_core.runtime.jobs import digest
from svar_core.text import listed

LONG_VAR = "long-var"
# A root may multiply a shock by this much over the sample before the samples look like no data.
_MOST_GROWTH = 100


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Economy):
    """An economy whose samples run through the periods of the user's own."""

    course: Mapping[str, Floats] = field(default_factory=dict)
    """What each observable does without shocks. Given that, no root need be below one."""

    def replace(self, /, **parameters: Any) -> Economy:
        raise OptionError("This economy replays one sample, so it has nothing to change.")

    def history(
        self, block: Block, sample_size: int, variables: Sequence[str] = ()
    ) -> tuple[Floats, Floats]:
        names, rows, system = variables or self.observables, 1 + sample_size, self._as_drawn
        drawn = self.dynamics.drawn or self.shocks
        shocks = draw_shocks(block, rows, len(drawn))
        if self.size_change:
            self.size_change.rescale(shocks, drawn)
        start = np.zeros((block.size, len(system.A)))
        observed = observe(system.select(list(map(self.observables.index, names))), start, shocks)
        observed += np.column_stack([_last(self.course[name], rows) for name in names])
        return shocks[:, :, list(map(drawn.index, self.shocks))], observed


def _last(path: Floats, rows: int) -> Floats:
    """A simulation has a row to spare, and one more if it undoes a difference."""
    if rows > len(path) + 2:
        raise ModelError(f"This economy replays {len(path):,} periods, and has no longer samples.")
    return np.concatenate([path[:1], path[:1], path])[-rows:]


def var_economy(fit: Fit, *, drift: bool = False) -> Economy:
    """An estimated VAR as an economy with Gaussian shocks.

    Parameters
    ----------
    fit
        The estimate of a plain VAR. Of a set of models, its `closest_model` is taken.
    drift
        Whether samples start from the data's first rows and keep the deterministic terms, and so
        have the data's trends. The VAR may then have roots at or just above one, and no sample is
        longer than the data. Otherwise they come from its stationary distribution, with mean zero.

    Returns
    -------
    Economy
        Its true responses are those of the fit.

    Examples
    --------
    >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(200), cumulate="productivity")
    >>> sv.var_economy(fit).shocks
    ('technology', 'non-technology')
    """
    check_type("fit", fit, Fit, "It comes from estimate, or from results.fits.")
    model, p = fit.structural.representative, fit.lags
    if not fit.estimator.method.models_all_series or model.form.ma.size:
        raise EstimationError(
            f"{fit.estimator.name} does not give a plain VAR, so it cannot serve as an economy. "
            "Use long-run, cholesky or max-share."
        )
    n, impact, size = len(model.series), model.impact[0], len(fit.source.periods)
    if drift and model.form.sample is None:
        raise OptionError("A population estimate has no data whose trends it could keep.", "drift")
    if model.unit_roots and not drift:
        raise OptionError(
            "The model has a unit root, so its samples must start from the data. Set drift=True.",
            "drift",
        )
    root = abs(companion.roots(model.form.ar[0])[0])
    if root >= (_MOST_GROWTH ** (1 / size) if drift else 1 - UNIT_ROOT_TOLERANCE):
        raise EstimationError(
            f"The VAR is explosive (largest root {root:.4f}), so it cannot serve as an economy. "
            "Difference or detrend the trending series, or end the sample before an outlier."
        )
    lags = np.hstack(list(model.form.ar[0, :p]))
    transition = np.vstack([lags, np.eye(n * (p - 1), n * p)])
    system = StateSpace(transition, np.eye(n * p, n) @ impact, lags, impact)
    others = [f"unidentified {number}" for number in range(len(fit.shock_names) + 1, n + 1)]
    note = (
        f"The truth here is not known but assumed: it is the shock that "
        f"{fit.estimator.method.label} identifies in a {p}-lag VAR of "
        f"{listed(map(str, model.series))}. This shows the cost of fewer lags and a short sample, "
        "not whether the scheme is right."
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
    if not drift:
        return family()
    course = dict(zip(fit.variables, _without_shocks(fit, model.form).T, strict=True))
    family = replace(
        family, fingerprint=digest(family.fingerprint, np.array(list(course.values())).tobytes())
    )
    return Replay(family, {}, {}, dynamics, course=course)


def _without_shocks(fit: Fit, form: Varma) -> Floats:
    """(T, n), from the data's first rows. An economy has no exogenous series: they stay at their
    means.
    """
    assert form.sample is not None
    regressors, count = (
        form.sample.regressors.copy(),
        len(fit.estimator.settings.get("exogenous", ())),
    )
    if count:
        regressors[:, -count:] = regressors[form.has_residual[0], -count:].mean(axis=0)
    held = replace(form, sample=replace(form.sample, regressors=regressors))
    return np.nan_to_num(held.generate(np.zeros_like(form.sample.values))[0])


def _given(dynamics: Dynamics, _: Settings) -> Dynamics:
    return dynamics
