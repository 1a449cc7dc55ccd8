"""Exact draws from a VAR's posterior under the flat prior p(B, Ω) ∝ |Ω|^(-(n+1)/2).

With N rows, k regressors X and residual sums of squares S, Ω is inverse Wishart with scale S and
N - k degrees of freedom, and given Ω the coefficients are normal around least squares with
covariance Ω ⊗ (X'X)^-1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import EstimationError
from svar_core.reduced_form.processes import Process
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import FittedSample, Varma


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior(Source):
    """Its VAR is `size` posterior draws for each sample of `data`, a sample's draws together."""

    data: Sample
    size: int
    generators: Callable[[], Sequence[np.random.Generator]]
    """Makes one generator for each sample."""

    @classmethod
    def of(
        cls, data: Sample, size: int, generators: Callable[[], Sequence[np.random.Generator]]
    ) -> "Posterior":
        return cls(
            series=data.series,
            periods=data.periods,
            economy=data.economy,
            data=data,
            size=size,
            generators=generators,
        )

    def fit_var(self, spec: VarSpec) -> Varma:
        fitted = self.data.var(spec)
        assert fitted.sample is not None
        samples, longest, n, _ = fitted.ar.shape
        regressors = fitted.sample.regressors
        d = regressors.shape[1]
        slopes = np.zeros((samples, self.size, d + n * longest, n))
        covariance = np.empty((samples, self.size, n, n))
        for index, generator in enumerate(self.generators()):
            p = int(fitted.lags[index])
            slopes[index, :, : d + n * p], covariance[index] = _draw(
                self.data.values[index], regressors, p, self.size, generator
            )
        draws = samples * self.size
        slopes_by_draw = slopes.reshape(draws, -1, n)
        values = np.repeat(self.data.values, self.size, axis=0)
        return Varma(
            ar=slopes_by_draw[:, d:].reshape(draws, longest, n, n).swapaxes(2, 3).copy(),
            ma=np.empty((draws, 0, n, n)),
            covariance=covariance.reshape(draws, n, n),
            lags=np.repeat(fitted.lags, self.size),
            sample=FittedSample(values, regressors, slopes_by_draw[:, :d]),
        )

    def residuals(self, spec: VarSpec) -> Process:
        raise EstimationError("The VAR's posterior says nothing of its residuals' spectrum.")


def _draw(
    values: Floats, regressors: Floats, p: int, size: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Coefficients (size, k, n) and covariances (size, n, n) for one sample."""
    periods, n = values.shape
    lagged = [values[p - lag : periods - lag] for lag in range(1, p + 1)]
    triangle = np.linalg.qr(np.hstack([regressors[p:], *lagged, values[p:]]), mode="r")
    triangle *= np.sign(np.diag(triangle))[:, None]
    k = triangle.shape[1] - n
    # Bartlett's decomposition: W W' is Wishart with an identity scale.
    wishart_root = np.tril(generator.standard_normal((size, n, n)), -1)
    degrees = periods - p - k - np.arange(n)
    wishart_root[:, range(n), range(n)] = np.sqrt(generator.chisquare(degrees, (size, n)))
    root = inverse(wishart_root) @ triangle[k:, k:]
    noise = generator.standard_normal((size, k, n)) @ root
    return inverse(triangle[:k, :k]) @ (triangle[:k, k:] + noise), root.swapaxes(1, 2) @ root
