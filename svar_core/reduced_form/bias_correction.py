"""VARs with the small-sample bias taken out of their coefficients (Kilian 1998)."""

from dataclasses import dataclass, replace

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.chosen_rows import least_squares_weights
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.filters import add_lags
from svar_core.reduced_form.sources import Sample
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import Varma

_SHRINKING_STEPS = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedSample(Sample):
    """Samples in equal groups, each group with one lag length and one estimate of the bias."""

    lags: Ints
    """(groups,)."""
    bias: Floats | None
    """(groups, longest lag, n, n), or None while it is still being estimated."""

    def fit_var(self, spec: VarSpec) -> Varma:
        if spec.lags == 0:
            return super().fit_var(spec)
        size = len(self.values) // len(self.lags)
        return self.debiased(self.fit_var_with(spec, np.repeat(self.lags, size)))

    def debiased(self, var: Varma) -> Varma:
        if self.bias is None:
            return var
        size = len(self.values) // len(self.lags)
        return _with_coefficients(var, correct(var.ar, np.repeat(self.bias, size, axis=0)))


def correct(ar: Floats, bias: Floats) -> Floats:
    """Subtract the bias, or as much of it as leaves the VAR stable. An explosive one is left alone.

    Kilian's rule multiplies the correction by 0.99, then by 0.98, and so on, until it is stable.
    """
    corrected = ar.copy()
    pending = np.flatnonzero(is_stable(ar))
    share = 1.0
    for step in range(1, _SHRINKING_STEPS + 1):
        trial = ar[pending] - share * bias[pending]
        stable = is_stable(trial)
        corrected[pending[stable]] = trial[stable]
        pending = pending[~stable]
        if pending.size == 0:
            break
        share *= 1 - step / _SHRINKING_STEPS
    return corrected


def _with_coefficients(var: Varma, ar: Floats) -> Varma:
    """The VAR with these lag coefficients, and the deterministic terms that then fit best."""
    assert var.sample is not None
    regressors = var.sample.regressors
    unexplained = add_lags(-ar, var.sample.values)
    coefficients = np.empty_like(var.sample.coefficients)
    for p in np.unique(var.lags):
        group, rows = var.lags == p, var.sample.lags_at_hand >= p
        coefficients[group] = least_squares_weights(regressors[rows]) @ unexplained[group][:, rows]
    return replace(var, ar=ar, sample=replace(var.sample, coefficients=coefficients))
