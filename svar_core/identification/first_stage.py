"""How well an instrument predicts the surprises in the shock's own variable."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.sealing import sealed

WEAK_BELOW = 10
"""Staiger and Stock's rule of thumb for the F statistic."""


@sealed
@dataclass(frozen=True, repr=False, kw_only=True)
class FirstStage:
    """The regression of one variable's residual on the instrument, where both are known."""

    instrument: str
    variable: str
    observations: int
    coefficient: float
    f: float
    """The classical F statistic."""
    robust_f: float
    """With White's errors, corrected for degrees of freedom (HC1)."""
    r_squared: float
    reliability: float
    """The share of the instrument's variance that all residuals explain: if they reveal the shock,
    its squared correlation with that."""
    _stronger: str = ""

    @classmethod
    def of(
        cls, residuals: Floats, z: Floats, names: Sequence[str], own: int, name: str, others: int
    ) -> "FirstStage":
        """From residuals (rows, n) and the instrument (rows,), both net of `others` regressors."""
        rows, squares = len(z), z @ z
        freedom, slopes = rows - others - 1, z @ residuals / squares
        errors = residuals - np.outer(z, slopes)
        with np.errstate(all="ignore"):
            classical = slopes**2 * squares * freedom / (errors**2).sum(axis=0)
            robust = (slopes * squares) ** 2 / (z**2 @ errors**2) * freedom / rows
        lower = np.nan_to_num(np.minimum(classical, robust))
        best = int(lower.argmax())
        scaled = residuals / np.linalg.norm(residuals, axis=0).clip(min=1e-300)
        explained = scaled @ np.linalg.lstsq(scaled, z)[0]
        return cls(
            instrument=name,
            variable=names[own],
            observations=rows,
            coefficient=float(slopes[own]),
            f=float(classical[own]),
            robust_f=float(robust[own]),
            r_squared=float(slopes[own] ** 2 * squares / (residuals[:, own] ** 2).sum()),
            reliability=float(explained @ explained / squares),
            _stronger=names[best] if lower[best] >= WEAK_BELOW and names[best] != name else "",
        )

    def __repr__(self) -> str:
        return self.reading

    @property
    def weak(self) -> bool:
        """Whether either F is below ten."""
        return min(self.f, self.robust_f) < WEAK_BELOW

    @property
    def reading(self) -> str:
        found = (
            f"F is {self.f:,.2f} and the robust F {self.robust_f:,.2f}, in "
            f"{self.observations:,} periods"
        )
        if not self.weak:
            return f"In the first stage of {self.variable} on {self.instrument}, {found}."
        hint = f" It predicts {self._stronger} better, which may be the shock's own variable."
        return (
            f"{self.instrument} is a weak instrument for {self.variable}: {found}. Below "
            f"{WEAK_BELOW}, the responses may be far off and the usual bands too narrow."
            + hint
            * bool(self._stronger)
        )

    def summary(self) -> pd.DataFrame:
        """One row, with every figure."""
        figures = {name: one for name, one in asdict(self).items() if not name.startswith("_")}
        return pd.DataFrame([figures | {"weak": self.weak}])
