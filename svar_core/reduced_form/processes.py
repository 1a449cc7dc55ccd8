"""Autocovariances and Bartlett estimates of the spectrum, from samples or from exact moments."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import dot
from svar_core.runtime.compiled import kernel


@dataclass(frozen=True, eq=False)
class Process(ABC):
    """A batch of mean-zero vector series."""

    lengths: Ints
    """Observations in each draw."""

    @abstractmethod
    def autocovariances(self, lags: int) -> Floats:
        """Γ_k = E v_t v_{t-k}' for k = 0, ..., lags: (draws, lags + 1, n, n)."""

    def bartlett_autocovariances(self, bandwidths: Ints) -> Floats:
        """(1 - k/(b + 1)) Γ_k, zero beyond each draw's bandwidth b."""
        widest = int(bandwidths.max())
        weights = (1 - np.arange(widest + 1) / (bandwidths[:, None] + 1)).clip(min=0)
        return self.autocovariances(widest) * weights[:, :, None, None]

    def long_run_covariance(self, bandwidths: Ints) -> Floats:
        """The Bartlett estimate of the spectrum at frequency zero: (draws, n, n)."""
        weighted = self.bartlett_autocovariances(bandwidths)
        later = weighted[:, 1:].sum(axis=1)
        return weighted[:, 0] + later + later.swapaxes(1, 2)

    def bandwidths(self, bandwidth: int | str) -> Ints:
        """The bandwidth of each draw: the one given, or for "auto" that of Newey and West (1994).

        Their rule looks at a weighted sum of the series. Weighting each by one over its standard
        deviation makes the choice independent of units.
        """
        if not isinstance(bandwidth, str):
            return np.full(len(self.lengths), bandwidth)
        pilots = (4 * (self.lengths / 100) ** (2 / 9)).astype(np.int64)
        gamma = self.autocovariances(int(pilots.max()))
        lags = np.arange(gamma.shape[1])
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = np.einsum("dii->di", gamma[:, 0]) ** -0.5
            summed = np.einsum("di,dkij,dj->dk", weights, gamma, weights)
            summed *= lags <= pilots[:, None]
            ratio = 2 * (summed * lags).sum(axis=1) / (2 * summed.sum(axis=1) - summed[:, 0])
        chosen = np.nan_to_num(1.1447 * np.cbrt(ratio**2 * self.lengths))
        return np.minimum(chosen, self.lengths - 1).astype(np.int64)


@dataclass(frozen=True, eq=False)
class ExactProcess(Process):
    """One process whose autocovariances are known. Its length serves only automatic choices."""

    moments: Callable[[int], Floats]

    def autocovariances(self, lags: int) -> Floats:
        return self.moments(lags)[None]


@dataclass(frozen=True, eq=False)
class ObservedProcess(Process):
    """Series (draws, T, n), zero where unobserved. Every lag divides by the same number."""

    values: Floats
    divisors: Ints

    def autocovariances(self, lags: int) -> Floats:
        return _lagged_products(self.values, lags) / self.divisors[:, None, None, None]

    def long_run_covariance(self, bandwidths: Ints) -> Floats:
        return _bartlett_products(self.values, bandwidths) / self.divisors[:, None, None]


@kernel
def _lagged_products(values: Floats, lags: int) -> Floats:
    draws, periods, n = values.shape
    result = np.zeros((draws, lags + 1, n, n))
    # Zeros after each run let every inner product be a whole number of vectors long.
    gap = periods + 16
    rows = np.zeros(n * gap)
    for draw in range(draws):
        for i in range(n):
            for t in range(periods):
                rows[i * gap + t] = values[draw, t, i]
        for lag in range(min(lags + 1, periods)):
            count = (periods - lag + 15) // 16 * 16
            for i in range(n):
                for j in range(n):
                    result[draw, lag, i, j] = dot(rows, i * gap + lag, rows, j * gap, count)
    return result


@kernel
def _bartlett_products(values: Floats, bandwidths: Ints) -> Floats:
    """Bartlett weights arise from squaring moving sums of b + 1 terms, which costs O(T + b)."""
    draws, periods, n = values.shape
    result = np.empty((draws, n, n))
    gap = periods + bandwidths.max()
    sums = np.empty(n * gap)
    for draw in range(draws):
        window = bandwidths[draw] + 1
        count = periods + window - 1
        for i in range(n):
            total = 0.0
            for t in range(count):
                entering = values[draw, t, i] if t < periods else 0.0
                leaving = values[draw, t - window, i] if t >= window else 0.0
                total += entering - leaving
                sums[i * gap + t] = total
            for j in range(i + 1):
                product = dot(sums, i * gap, sums, j * gap, count) / window
                result[draw, i, j] = result[draw, j, i] = product
    return result
