"""The reduced form that every estimator fits: a VAR, with or without a moving average."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from svar_core.arrays import Bools, Complexes, Floats, Ints
from svar_core.errors import EstimationError
from svar_core.lazy import cached_property
from svar_core.reduced_form import companion
from svar_core.reduced_form.exclusion import Excluded, by_stretch, lags_at_hand
from svar_core.reduced_form.filters import add_lags, feed_back, polynomial_at, value_at_one
from svar_core.reduced_form.small_linalg import inverse, thin_product


@dataclass(frozen=True, eq=False)
class FittedSample:
    """The data behind a fit, and the part of the fit that only a sample has."""

    values: Floats
    """(draws, T, n)."""
    regressors: Floats
    """The deterministic terms and exogenous series d_t: (T, d)."""
    coefficients: Floats
    """G: (draws, d, n)."""
    excluded: Excluded = ()

    @property
    def lags_at_hand(self) -> Ints:
        return lags_at_hand(self.values.shape[1], self.excluded)

    def observations(self, lags: Ints) -> Ints:
        """How many rows have each of these numbers of lags."""
        ordered = np.sort(self.lags_at_hand)
        return len(ordered) - ordered.searchsorted(lags)

    def deterministic_part(self) -> Floats:
        """(draws, T, n)."""
        return thin_product(self.regressors, self.coefficients)


@dataclass(frozen=True, eq=False)
class Varma:
    """A batch of models x_t = G' d_t + Σ B_i x_{t-i} + v_t, with v_t = e_t + Σ D_k e_{t-k}.

    A draw that could not be fitted holds NaN.
    """

    ar: Floats
    """B_1, ..., B_p: (draws, p, n, n)."""
    ma: Floats
    """D_1, ..., D_q: (draws, q, n, n). A VAR has q = 0."""
    covariance: Floats
    """Ω = E e_t e_t': (draws, n, n)."""
    lags: Ints
    """Each draw's own p, which is also how many first rows of a stretch have no residual."""
    sample: FittedSample | None
    """None for a projection on population moments."""

    @cached_property
    def stable(self) -> Bools:
        if self.sample is None:
            # The projection of a stationary process on its own lags is always stable.
            return np.ones(len(self.ar), dtype=bool)
        return companion.is_stable(self.ar)

    @cached_property
    def ar_at_one(self) -> Floats:
        """I - B(1)."""
        return value_at_one(self.ar, -1.0)

    @cached_property
    def ma_at_one(self) -> Floats:
        """D(1)."""
        return value_at_one(self.ma, 1.0)

    @cached_property
    def long_run(self) -> Floats:
        """C(1) = (I - B(1))^-1 D(1): the sum of the responses to e."""
        return inverse(self.ar_at_one) @ self.ma_at_one

    def transfer(self, frequencies: Floats) -> Complexes:
        """C(z) = (I - B(z))^-1 D(z) at z = exp(-iω): (draws, frequencies, n, n)."""
        response = inverse(polynomial_at(-self.ar, frequencies))
        return response @ polynomial_at(self.ma, frequencies) if self.ma.size else response

    def responses(self, impact: Floats, horizon: int) -> Floats:
        """C_h impact for h = 0, ..., horizon: (draws, horizon + 1, n, columns of impact)."""
        draws, n, columns = impact.shape
        impulses = np.zeros((draws, horizon + 1, n, columns))
        impulses[:, 0] = impact
        if order := min(self.ma.shape[1], horizon):
            moved = self.ma[:, :order].reshape(draws, order * n, n) @ impact
            impulses[:, 1 : order + 1] = moved.reshape(draws, order, n, columns)
        return feed_back(self.ar, impulses)

    def variance(self, impact: Floats) -> Floats:
        """Σ_h C_h impact impact' C_h' over all horizons: (draws, n, n). NaN if explosive."""
        draws, n, columns = impact.shape
        p = self.ar.shape[1]
        # Past the moving average's last lag, the responses follow the companion matrix alone.
        last = max(self.ma.shape[1], p - 1)
        responses = self.responses(impact, last)
        early = responses[:, :last].swapaxes(1, 2).reshape(draws, n, last * columns)
        state = responses[:, ::-1][:, :p].reshape(draws, p * n, columns)
        return early @ early.swapaxes(1, 2) + companion.free_variance(self.ar, state)

    @cached_property
    def has_residual(self) -> Bools:
        """(draws, T)."""
        return self._sample.lags_at_hand >= self.lags[:, None]

    @cached_property
    def residuals(self) -> Floats:
        """v_t: (draws, T, n), zero in the rows that are left out or serve only as lags."""
        residuals = self._sample.deterministic_part()
        np.subtract(add_lags(-self.ar, self._sample.values), residuals, out=residuals)
        head = self._head
        residuals[:, head][~self.has_residual[:, head]] = 0.0
        return residuals

    @cached_property
    def innovations(self) -> Floats:
        """e_t = D(L)^-1 v_t, taking earlier ones as zero. Laid out like `residuals`."""
        return by_stretch(partial(feed_back, -self.ma), self.residuals, self._sample.excluded)

    def generate(self, innovations: Floats) -> Floats:
        """New samples from the fitted models, each stretch from the data's own first rows.

        `innovations` is (draws * replications, T, n), a draw's replications together. The fit's
        own innovations give back the data.
        """
        sample = self._sample
        draws, periods, n = sample.values.shape
        head = self._head
        moved = by_stretch(partial(add_lags, self.ma), innovations, sample.excluded)
        inputs = moved.reshape(draws, -1, periods, n) + sample.deterministic_part()[:, None]
        np.copyto(
            inputs[:, :, head],
            sample.values[:, None, head],
            where=~self.has_residual[:, None, head, None],
        )
        run = partial(feed_back, self.ar, given=self.lags)
        return by_stretch(run, inputs.reshape(-1, periods, n), sample.excluded)

    @property
    def _head(self) -> slice:
        """Every row after these has a residual."""
        return slice(max(self._sample.excluded, default=-1) + 1 + int(self.lags.max()))

    @property
    def _sample(self) -> FittedSample:
        if self.sample is None:
            raise EstimationError(
                "A population estimate has no sample, so it has no shocks, residuals or bands. "
                "Estimate on economy.simulate(...) for those."
            )
        return self.sample
