"""Bands from an estimator's own formula, which need no draws and may be unbounded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar_core.analysis.bands import Bands, BandsPlan, Recorded
from svar_core.arrays import Floats
from svar_core.identification.formulas import Formula
from svar_core.sealing import sealed


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FormulaBands(Bands):
    """Where a set is unbounded, its edges are infinite."""

    _formula: Formula
    _shrinkage: float
    """The size of the estimate's shock over that of the formula's."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these bands should know, in sentences."""
        return (*self._formula.notes(self.level), *super().notes)

    def summary(self, statistic: str = "response", unit: str | None = None) -> pd.DataFrame:
        """A row for each variable, shock and horizon, with its estimate, lower and upper.

        Anderson-Rubin sets also have their `shape`. Two rays are everything but the values between
        `gap_lower` and `gap_upper`.
        """
        table = super().summary(statistic, unit)
        if (gap := self._formula.sets(self.level, unit).gap) is None:
            return table
        low, high = (one[0].T.ravel() for one in gap)
        shapes = {
            "point": table["lower"] == table["upper"],
            "two rays": np.isfinite(low),
            "whole line": np.isinf(table["upper"]),
        }
        shape = np.select(list(shapes.values()), list(shapes), "interval")
        return table.assign(shape=shape, gap_lower=low, gap_upper=high)

    def _band(self, statistic: str, unit: str | None) -> tuple[Floats, Floats, Floats]:
        self._statistic(self.point, statistic, None)  # Refuses all but the responses.
        estimate, lower, upper, _ = self._formula.sets(self.level, unit)
        estimate = estimate * (self._shrinkage if unit is None else 1.0)
        return estimate[0, ..., None], lower[0, ..., None], upper[0, ..., None]


@dataclass(frozen=True, eq=False)
class FormulaPlan(BandsPlan):
    """It takes milliseconds, so its one piece is empty."""

    def compute(self, index: int) -> Recorded:
        return {}

    def assemble(self, pieces: Sequence[Recorded]) -> Bands:
        point, centre = (one.impact[:, None, :, :1] for one in (self.estimate, self.replicas.model))
        shrinkage = float(np.linalg.norm(point) / np.linalg.norm(centre))
        with np.errstate(all="ignore"):
            formula = self.replicas.model.formula(self.method.name, self.horizon)
        if formula.size_error is None:  # A size that is taken as given needs no correction.
            formula, centre, shrinkage = replace(formula, size=formula.size * shrinkage), point, 1.0
        return FormulaBands(
            method=self.method,
            level=self.level,
            interval=self.method.interval,
            series=self.replicas.sample.series,
            shock_names=self.shock_names[:1],
            point={"series_response": point},
            centre={"series_response": centre},
            replicas=None,
            caveats=self.method.caveats(self.replicas.estimator, self.estimate),
            _formula=formula,
            _shrinkage=shrinkage,
        )
