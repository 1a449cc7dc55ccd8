"""One VAR as the regression Y = X B + U, which is what its tests and standard errors need."""

from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.lazy import cached_property
from svar_core.reduced_form.posterior_factor import regression_rows
from svar_core.reduced_form.varma import Varma

_COLLINEAR = 1e-11


@dataclass(frozen=True, eq=False)
class Regression:
    X: Floats
    """(observations, k): the terms, lag 1 of each series, ..., lag p of each."""
    Y: Floats
    rows: Ints
    """The number of each observation in the sample."""
    lags: int

    @classmethod
    def of(cls, form: Varma) -> "Regression":
        """On the rows, terms and lags of the first draw, however that was fitted."""
        assert form.sample is not None
        sample, p, n = form.sample, int(form.lags[0]), form.covariance.shape[1]
        both = regression_rows(sample.values[:1], sample.regressors, p, sample.excluded)[0]
        return cls(both[:, :-n], both[:, -n:], np.flatnonzero(form.has_residual[0]), p)

    def within(self, directions: Floats) -> "Regression":
        """On these combinations of the regressors."""
        return Regression(self.X @ directions, self.Y, self.rows, self.lags)

    @property
    def freedom(self) -> int:
        """T - k."""
        return len(self.rows) - self.basis.shape[1]

    @cached_property
    def root(self) -> Floats:
        """R, with R R' = (X'X)^-1. It has no column for a regressor that the others determine."""
        lengths = np.linalg.norm(self.X, axis=0)
        lengths[lengths == 0] = 1.0
        _, sizes, directions = np.linalg.svd(self.X / lengths, full_matrices=False)
        kept = sizes > _COLLINEAR
        return directions[kept].T / sizes[kept] / lengths[:, None]

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal columns that span X."""
        return self.X @ self.root

    @cached_property
    def slopes(self) -> Floats:
        """B: (k, n)."""
        return self.root @ (self.basis.T @ self.Y)

    @cached_property
    def residuals(self) -> Floats:
        return self.Y - self.X @ self.slopes

    @cached_property
    def covariance(self) -> Floats:
        """With the divisor T - k."""
        return self.residuals.T @ self.residuals / self.freedom

    def on(self, observations: np.ndarray) -> "Regression":
        X, Y, rows = (one[observations] for one in (self.X, self.Y, self.rows))
        return Regression(X, Y, rows, self.lags)
