"""Exact draws from a VAR's posterior, under its own prior or the flat p(B, Ω) ∝ |Ω|^(-(n+1)/2).

Under the flat prior, with N rows and k regressors, Ω has N - k degrees of freedom.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import EstimationError
from svar_core.reduced_form.minnesota import MinnesotaVar
from svar_core.reduced_form.posterior_factor import regression_rows, triangle_of
from svar_core.reduced_form.processes import Process
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import Varma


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
        d = fitted.sample.regressors.shape[1]
        slopes = np.zeros((samples, self.size, d + n * longest, n))
        covariance = np.empty((samples, self.size, n, n))
        for index, generator in enumerate(self.generators()):
            p = int(fitted.lags[index])
            slopes[index, :, : d + n * p], covariance[index] = draw_coefficients(
                *factor_of(fitted, index), n, self.size, generator
            )
        draws = samples * self.size
        slopes_by_draw = slopes.reshape(draws, -1, n)
        # With one sample this is a view, which spares a copy of the data for every draw.
        data = self.data.values
        values = np.broadcast_to(data[:, None], (samples, self.size, *data.shape[1:]))
        return Varma(
            ar=slopes_by_draw[:, d:].reshape(draws, longest, n, n).swapaxes(2, 3).copy(),
            ma=np.empty((draws, 0, n, n)),
            covariance=covariance.reshape(draws, n, n),
            lags=np.repeat(fitted.lags, self.size),
            sample=replace(
                fitted.sample,
                values=values.reshape(draws, -1, n),
                coefficients=slopes_by_draw[:, :d],
            ),
        )

    def residuals(self, spec: VarSpec) -> Process:
        raise EstimationError("The VAR's posterior says nothing of its residuals' spectrum.")


def factor_of(fitted: Varma, index: int) -> tuple[Floats, int]:
    """One sample's triangular factor and degrees of freedom."""
    if isinstance(fitted, MinnesotaVar):
        return fitted.posterior.triangle[index], fitted.posterior.degrees[index]
    assert fitted.sample is not None
    sample, values = fitted.sample, fitted.sample.values[index : index + 1]
    rows = regression_rows(values, sample.regressors, int(fitted.lags[index]), sample.excluded)
    _, observations, columns = rows.shape
    return triangle_of(rows)[0], observations - columns + values.shape[2]


def draw_coefficients(
    triangle: Floats, degrees: int, n: int, size: int, generator: np.random.Generator
) -> tuple[Floats, Floats]:
    """Coefficients (size, k, n) and covariances (size, n, n) for one sample."""
    k = len(triangle) - n
    # Bartlett's decomposition: W W' is Wishart with an identity scale.
    wishart_root = np.tril(generator.standard_normal((size, n, n)), -1)
    squares = generator.chisquare(degrees - np.arange(n), (size, n))
    wishart_root[:, range(n), range(n)] = np.sqrt(squares)
    root = inverse(wishart_root) @ triangle[k:, k:]
    noise = generator.standard_normal((size, k, n)) @ root
    return inverse(triangle[:k, :k]) @ (triangle[:k, k:] + noise), root.swapaxes(1, 2) @ root
