"""Autocovariances and Bartlett estimates of the spectrum, from samples or from exact moments."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.reduced_form.small_linalg import dot
from svar_core.runtime.compiled import inner, kernel, numpy_form_of
from svar_core.runtime.lanes import (
    DOUBLE_LANES,
    LaneArray,
    Lanes,
    gather,
    lane_zeros,
    scatter,
)


@dataclass(frozen=True, eq=False)
class Process(ABC):
    """A batch of mean-zero vector series."""

    lengths: Ints
    """Observations in each draw."""

    @abstractmethod
    def weighted_autocovariances(self, weights: Floats) -> Floats:
        """w_k Γ_k for weights (draws, lags + 1), with Γ_k = E v_t v_{t-k}'."""

    def autocovariances(self, lags: int) -> Floats:
        """Γ_0, ..., Γ_lags: (draws, lags + 1, n, n)."""
        return self.weighted_autocovariances(np.ones((len(self.lengths), lags + 1)))

    def bartlett_autocovariances(self, bandwidths: Ints) -> Floats:
        """(1 - k/(b + 1)) Γ_k, zero beyond each draw's bandwidth b."""
        widest = int(bandwidths.max())
        weights = (1 - np.arange(widest + 1) / (bandwidths[:, None] + 1)).clip(min=0)
        return self.weighted_autocovariances(weights)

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

    def weighted_autocovariances(self, weights: Floats) -> Floats:
        return self.moments(weights.shape[1] - 1) * weights[:, :, None, None]


@dataclass(frozen=True, eq=False)
class ObservedProcess(Process):
    """Series (draws, T, n), zero where unobserved. Every lag divides by the same number."""

    values: Floats
    divisors: Ints

    def weighted_autocovariances(self, weights: Floats) -> Floats:
        values, scales = np.ascontiguousarray(self.values), weights / self.divisors[:, None]
        return _lagged_products(values, scales, np.arange(len(values)))

    def long_run_covariance(self, bandwidths: Ints) -> Floats:
        products = _bartlett_products(self.values, bandwidths, int(bandwidths.max()))
        return products / self.divisors[:, None, None]


@kernel
def _lagged_products(values: Floats, weights: Floats, numbers: Ints) -> Floats:
    """weights[k] Σ_t v_t v_{t-k}' for each lag k that has a weight."""
    draws, periods, n = values.shape
    blocks = weights.shape[1]
    result = np.empty((draws, blocks, n, n))
    # Eight lags are summed at a time, for which the series and the lags need zeros at their ends.
    series = lane_zeros(periods * n, np.float64)
    scales = lane_zeros(blocks + 8, np.float64)
    products = lane_zeros((blocks + 8) * n * n, np.float64).reshape((blocks + 8, n, n))
    rows = lane_zeros(n * (periods + 8), np.float64).reshape((n, periods + 8))
    for first in range(0, draws, DOUBLE_LANES):
        group = numbers[first : first + DOUBLE_LANES]
        gather(values.reshape(draws, -1), group, series)
        gather(weights, group, scales[:blocks])
        for i in range(n):
            for t in range(periods):
                rows[i, t] = series[t * n + i]
        for i in range(n):
            for j in range(n):
                for lag in range(0, min(blocks, periods), 8):
                    for k, total in enumerate(_eight_lags(rows[i, lag:], rows[j]), lag):
                        products[k, i, j] = total * scales[k]
        scatter(products[:blocks], result.reshape(draws, -1), group)
    return result


@numpy_form_of(_lagged_products)
def _lagged_products_in_numpy(values: Floats, weights: Floats, numbers: Ints) -> Floats:
    draws, periods, n = values.shape
    result = np.zeros((draws, weights.shape[1], n, n))
    for lag in range(min(weights.shape[1], periods)):
        result[:, lag] = values[:, lag:].mT @ values[:, : periods - lag]
    return result * weights[:, :, None, None]


@inner
def _eight_lags(later: LaneArray, earlier: LaneArray) -> tuple[Lanes, ...]:
    a = b = c = d = e = f = g = h = later[-1]
    for t in range(len(later) - 8):
        y = earlier[t]
        a, b, c, d = (
            a + later[t] * y,
            b + later[t + 1] * y,
            c + later[t + 2] * y,
            d + later[t + 3] * y,
        )
        e, f, g, h = (
            e + later[t + 4] * y,
            f + later[t + 5] * y,
            g + later[t + 6] * y,
            h + later[t + 7] * y,
        )
    return a, b, c, d, e, f, g, h


@kernel
def _bartlett_products(values: Floats, bandwidths: Ints, widest: int) -> Floats:
    """Bartlett weights arise from squaring moving sums of b + 1 terms, which costs O(T + b)."""
    draws, periods, n = values.shape
    result = np.empty((draws, n, n))
    gap = periods + widest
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


@numpy_form_of(_bartlett_products)
def _bartlett_products_in_numpy(values: Floats, bandwidths: Ints, widest: int) -> Floats:
    totals = np.pad(values, [(0, 0), (1, widest), (0, 0)]).cumsum(axis=1)
    starts = (np.arange(totals.shape[1]) - bandwidths[:, None] - 1).clip(min=0)
    sums = totals - np.take_along_axis(totals, starts[:, :, None], axis=1)
    return sums.mT @ sums / (bandwidths[:, None, None] + 1)
