"""The estimate of an estimator that gives responses alone."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis.band_methods import BAND_DIVISOR, LEVEL, normal_interval
from svar_core.analysis.fit import Fit
from svar_core.analysis.scaling import Scaling, Unit
from svar_core.economies.economy import HORIZON
from svar_core.identification.local_projection import LocalProjection
from svar_core.sealing import sealed


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class ProjectionFit(Fit):
    """Responses and multipliers. Whatever needs a model of the variables is refused."""

    @property
    def impulse(self) -> str:
        """The series that the outcomes are regressed on."""
        return self._projection.impulse

    def irf(self, horizon: int = 40, levels: bool = True, unit: Unit = None) -> pd.DataFrame:
        """As for a VAR. With the `impulse` for `unit`, they are the regressions' coefficients."""
        known = list(dict.fromkeys([*self.variables, self.impulse]))
        (size,) = Scaling.of(unit, known, self.shock_names, self.estimator.flipped).sizes
        if size and size.variable == self.impulse:
            return super().irf(horizon, levels) / (self._projection.size[0] / size.amount)
        return super().irf(horizon, levels, unit)

    def multipliers(
        self,
        horizon: int = 20,
        level: float = LEVEL.default,
        band_divisor: str = BAND_DIVISOR.default,
    ) -> pd.DataFrame:
        """Each variable's sum from the impact to a horizon, per unit of the `impulse`'s sum.

        They are estimated in one step, as in Ramey and Zubairy (2018). A row for each variable and
        horizon has the `multiplier`, its Newey-West `se`, `lower` and `upper`, the `observations`,
        and the `first_stage_f` of the summed impulse.
        """
        self._sample("multipliers with errors")
        model = self._projection
        corrected = model.dof_adjust or BAND_DIVISOR.check(band_divisor) == "corrected"
        with np.errstate(all="ignore"):
            found = model.sampled.project(
                HORIZON.check(horizon), cumulative=True, errors="newey-west", dof_adjust=corrected
            )
        if not model.instrument:  # On impact the impulse is its own instrument.
            found.first_stage_f[:, 0] = np.nan
        slopes, errors = found.slopes[0], found.errors[0]
        lower, upper = normal_interval(slopes, errors, LEVEL.check(level))
        columns = {
            "se": errors,
            "lower": lower,
            "upper": upper,
            "first_stage_f": found.first_stage_f[0, :, None],
            "observations": found.rows[0, :, None].astype(int),
        }
        table = labels.in_rows(
            labels.by_step(slopes, self.variables, self.shock_names), "multiplier"
        )
        for name, values in columns.items():
            table[name] = np.broadcast_to(values, slopes.shape).T.ravel()
        return table[table["variable"] != self.impulse].reset_index(drop=True)

    @property
    def _projection(self) -> LocalProjection:
        return cast(LocalProjection, self.structural)
