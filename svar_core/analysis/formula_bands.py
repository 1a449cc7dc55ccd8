"""Bands from an estimator's own formula, which need no draws and may be unbounded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from svar_core.analysis.bands import Bands, BandsPlan, Recorded
from svar_core.analysis.scaling import Scaling, Unit
from svar_core.arrays import Floats
from svar_core.identification.formulas import Formula, Sets, StandardErrors
from svar_core.sealing import sealed
from svar_core.series import variables_of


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

    def summary(
        self, statistic: str = "response", unit: Unit = None, simultaneous: bool = False
    ) -> pd.DataFrame:
        """As `Bands.summary`.

        Anderson-Rubin sets also have their `shape`. Two rays are everything but the values between
        `gap_lower` and `gap_upper`.
        """
        table = super().summary(statistic, unit, simultaneous)
        if (gap := self._sets(unit).gap) is None:
            return table
        low, high = (one[0].T.ravel() for one in gap)
        shapes = {
            "point": table["lower"] == table["upper"],
            "two rays": np.isfinite(low),
            "whole line": np.isinf(table["upper"]),
        }
        shape = np.select(list(shapes.values()), list(shapes), "interval")
        return table.assign(shape=shape, gap_lower=low, gap_upper=high)

    def _band(
        self, statistic: str, unit: Unit, simultaneous: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        self._statistic(self.point, statistic, None)  # Refuses all but the responses.
        estimate, lower, upper, _ = self._sets(unit, simultaneous)
        return estimate[0, ..., None], lower[0, ..., None], upper[0, ..., None]

    def _sets(self, unit: Unit, simultaneous: bool = False) -> Sets:
        variables = dict.fromkeys([*variables_of(self.series), *filter(None, [self._formula.own])])
        (size,) = Scaling.of(unit, list(variables), self.shock_names, self.flipped).sizes
        if size is not None:
            return self._formula.sets(self.level, size.variable, simultaneous).times(size.amount)
        sets = self._formula.sets(self.level, None, simultaneous)
        return sets._replace(estimate=sets.estimate * self._shrinkage)


@dataclass(frozen=True, eq=False)
class FormulaPlan(BandsPlan):
    """It takes milliseconds, so its one piece is empty."""

    @property
    def pieces(self) -> int:
        return 1

    def compute(self, index: int) -> Recorded:
        return {}

    def assemble(self, pieces: Sequence[Recorded]) -> Bands:
        point, centre = (one.series_responses(0, 1) for one in (self.estimate, self.replicas.model))
        shrinkage = float(np.linalg.norm(point) / np.linalg.norm(centre))
        with np.errstate(all="ignore"):
            formula = self.replicas.model.formula(self.method.name, self.horizon)
        if formula.size_error is None:  # A size that is taken as given needs no correction.
            formula, centre, shrinkage = replace(formula, size=formula.size * shrinkage), point, 1.0
        whole = isinstance(formula, StandardErrors) and not formula.own
        return FormulaBands(
            method=self.method,
            level=self.level,
            interval=self.method.interval,
            series=self.replicas.sample.series,
            shock_names=self.shock_names[:1],
            point={"series_response": point},
            centre={"series_response": centre},
            replicas=None,
            standard_errors=cast(StandardErrors, formula).errors[0, ..., None] if whole else None,
            flipped=self.replicas.estimator.flipped,
            caveats=self.method.caveats(self.replicas.estimator, self.estimate),
            _origin=self.origin,
            _formula=formula,
            _shrinkage=shrinkage,
        )
