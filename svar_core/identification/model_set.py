"""An estimate that is a set of models: weighted draws from it, for each sample of a batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from svar_core.arrays import Floats
from svar_core.identification.rotations import level_responses, long_run_effects, var_responses
from svar_core.identification.structural import Structural, negated
from svar_core.lazy import cached_property
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.varma import Varma
from svar_core.runtime.numpy_forms import parts_of_one_estimate
from svar_core.series import Series

MATCHED_HORIZON = 20
"""The closest model is that whose responses up to here lie nearest to the medians."""
_CANDIDATES = 16

Bounds = tuple[Floats, Floats, bool]
"""Lowest and highest responses, (horizons, n, shocks), and whether they are exact."""


def weighted_quantiles(values: Floats, weights: Floats, levels: Sequence[float]) -> Floats:
    """Along the first axis: (levels, ...). With equal weights, those of `numpy.quantile`."""
    count = len(values)
    cells = values.reshape(count, -1).T.copy()
    if (weights == weights[0]).all():
        cells.sort(axis=1)
        position = (count - 1) * np.asarray(levels)
        below = np.floor(position).astype(np.int64)
        low, high = cells[:, below], cells[:, np.minimum(below + 1, count - 1)]
        found = low + (position - below) * (high - low)
    else:
        order = cells.argsort(axis=1)
        cells, own = np.take_along_axis(cells, order, axis=1), weights[order]
        middles = own.cumsum(axis=1) - (own + own[:, :1]) / 2
        targets = middles[:, -1:] * np.asarray(levels)
        above = (middles[:, None] < targets[:, :, None]).sum(axis=2).clip(1, count - 1)
        start, end, low, high = (
            np.take_along_axis(one, at, axis=1)
            for one in (middles, cells)
            for at in (above - 1, above)
        )
        found = low + (targets - start) / np.maximum(end - start, 1e-300) * (high - low)
    return found.T.reshape(len(levels), *values.shape[1:])


@dataclass(frozen=True, eq=False, kw_only=True)
class Models:
    """The models that were kept for one sample."""

    series: tuple[Series, ...]
    ar: Floats
    """(models, p, n, n), or (1, p, n, n) if all rotate one VAR. `deterministic` is alike."""
    deterministic: Floats
    impact: Floats
    weights: Floats
    accepted: float
    """The share of the tries that passed."""
    forms: int
    """How many different reduced forms they have."""

    @property
    def effective(self) -> float:
        """The number of equally weighted draws that they are worth."""
        return float(self.weights.sum() ** 2 / (self.weights**2).sum())

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        return var_responses(self.ar, self.impact[:, :, :shocks], horizon)

    def responses(self, horizon: int, shocks: int) -> Floats:
        return level_responses(self.ar, self.impact[:, :, :shocks], self.series, horizon)

    def long_run(self, shocks: int) -> Floats:
        """NaN in an explosive model."""
        effects = long_run_effects(self.ar, self.impact[:, :, :shocks])
        return np.where(is_stable(self.ar)[:, None, None], effects, np.nan)

    def quantiles(self, values: Floats, levels: Sequence[float]) -> Floats:
        """Of a statistic of each model, leaving out those in which it is not finite."""
        kept = np.isfinite(values.reshape(len(values), -1).sum(axis=1))
        if not kept.any():
            return np.full((len(levels), *values.shape[1:]), np.nan)
        return weighted_quantiles(
            values if kept.all() else values[kept], self.weights[kept], levels
        )

    def median(self, values: Floats) -> Floats:
        return np.asarray(self.quantiles(values, [0.5])[0])

    @parts_of_one_estimate()
    def closest(self, shocks: int, stable: bool) -> int:
        """The median target of Fry and Pagan (2011), among the `stable` models if there are any."""
        responses = self.responses(MATCHED_HORIZON, shocks)
        spread = responses.std(axis=0)
        varies = spread > 1e-10 * np.abs(responses).max(axis=(0, 1, 3))[:, None]
        gaps = (responses - self.median(responses))[:, varies] / spread[varies]
        ranked = np.argsort((gaps**2).sum(axis=1), kind="stable")
        if stable and len(self.ar) > 1:
            for at in range(0, len(ranked), _CANDIDATES):
                some = ranked[at : at + _CANDIDATES]
                if (settles := is_stable(self.ar[some])).any():
                    return int(some[settles][0])
        return int(ranked[0])


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelSet(Structural):
    """Its responses are pointwise medians, which no one model need have. Whatever must add up
    comes from the `representative`. `form` is the VAR as fitted, and `impact` any factor of its Ω.
    """

    members: tuple[Models | None, ...]
    """For each sample; None where too few tries passed."""
    bounds: Callable[[int], Bounds]
    """The identified set of the first sample's fitted VAR, up to a horizon."""
    lines: tuple[str, ...]
    """The restrictions in force."""
    notes: tuple[str, ...] = ()

    def turned_over(self, shocks: Sequence[int] = (0,)) -> Self:
        members = tuple(
            one and replace(one, impact=negated(one.impact, shocks)) for one in self.members
        )
        bounds = partial(_turned_bounds, self.bounds, shocks)
        return replace(super().turned_over(shocks), members=members, bounds=bounds)

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        return self.quantiles(horizon, shocks, [0.5], levels=False)[0]

    def responses(self, horizon: int, shocks: int) -> Floats:
        return self.quantiles(horizon, shocks, [0.5])[0]

    def quantiles(
        self,
        horizon: int,
        shocks: int,
        chances: Sequence[float],
        levels: bool = True,
        scale: Callable[[Floats], Floats] = np.asarray,
    ) -> Floats:
        """Of the responses, each draw's to `scale`: (chances, samples, horizon + 1, n, shocks)."""
        shape = len(chances), len(self.members), horizon + 1, len(self.series), shocks
        found = np.full(shape, np.nan)
        for sample, models in enumerate(self.members):
            if models is not None:
                respond = models.responses if levels else models.series_responses
                found[:, sample] = models.quantiles(scale(respond(horizon, shocks)), chances)
        return found

    def variance_shares(self, horizon: int, shocks: int) -> Floats:
        return self.representative.variance_shares(horizon, shocks)

    def shocks(self) -> Floats:
        return self.representative.shocks()

    @cached_property
    def representative(self) -> Structural:
        """For each sample, the one kept model that is closest to the medians."""
        fitted, sample = self.form, self.form.sample
        ar, impact = fitted.ar.copy(), np.full_like(self.impact, np.nan)
        terms = sample.coefficients.copy() if sample else None
        for index, models in enumerate(self.members):
            if models is None:
                continue
            best = models.closest(self.identified, bool(fitted.stable[index]))
            impact[index] = models.impact[best]
            if terms is not None:
                ar[index, : models.ar.shape[1]] = models.ar[best]
                terms[index] = models.deterministic[best]
        if sample is not None and terms is not None:
            covariance = impact @ impact.swapaxes(1, 2)
            fitted = Varma(
                ar, fitted.ma, covariance, fitted.lags, replace(sample, coefficients=terms)
            )
        return Structural(
            series=self.series,
            form=fitted,
            impact=impact,
            identified=self.identified,
            admissible=self.admissible,
            shock_names=self.shock_names,
        )


def _turned_bounds(bounds: Callable[[int], Bounds], shocks: Sequence[int], horizon: int) -> Bounds:
    lower, upper, exact = bounds(horizon)
    ends = negated(lower, shocks), negated(upper, shocks)
    return np.minimum(*ends), np.maximum(*ends), exact
