"""The population VAR in levels that have a unit root, for the estimators that allow one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Bools
from svar_core.economies.economy import Economy
from svar_core.economies.state_space import StateSpace
from svar_core.lazy import cached_property
from svar_core.reduced_form.sources import Population
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.series import DIFFERENCE, LEVEL, Series, variables_of

# Close enough for about four digits, and far enough for the levels' moments not to look singular.
_NEARLY_ONE = 1 - 1e-6


class _UnitRootVar(Varma):
    @cached_property
    def stable(self) -> Bools:
        return np.zeros(len(self.ar), dtype=bool)


@dataclass(frozen=True, eq=False, kw_only=True)
class IntegratedPopulation(Population):
    """What least squares on levels converges to.

    Such levels have no moments, but their projection on their own lags is continuous in the root.
    A root just below one therefore gives the limit, whether or not they are cointegrated.
    """

    @classmethod
    def of(cls, economy: Economy, series: tuple[Series, ...], sample_size: int) -> Population:
        native = economy.series(variables_of(series))
        cumulated = [
            row
            for row, (given, wanted) in enumerate(zip(native, series, strict=True))
            if given.difference == DIFFERENCE != wanted.difference
            and economy.has_unit_root(given.variable)
        ]
        if not cumulated:
            return Population.of(economy, series, sample_size)
        stationary = [native[row] if row in cumulated else one for row, one in enumerate(series)]
        weights = [one.difference if row in cumulated else LEVEL for row, one in enumerate(series)]
        system = _cumulate(economy.state_space(stationary), cumulated).quasi_differenced(weights)
        periods = pd.RangeIndex(sample_size)
        return cls(series=series, periods=periods, economy=economy, system=system)

    def fit_var(self, spec: VarSpec) -> Varma:
        var = super().fit_var(spec)
        return _UnitRootVar(var.ar, var.ma, var.covariance, var.lags, None)


def _cumulate(system: StateSpace, rows: list[int]) -> StateSpace:
    """The system with y_t = ρ y_{t-1} + x_t in place of these rows; each y becomes a state."""
    C = np.hstack([system.C, _NEARLY_ONE * np.eye(len(system.C))[:, rows]])
    A = np.vstack([np.pad(system.A, ((0, 0), (0, len(rows)))), C[rows]])
    return StateSpace(A, np.vstack([system.B, system.D[rows]]), C, system.D)
