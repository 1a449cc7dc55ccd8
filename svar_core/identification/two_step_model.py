"""What the two-step estimator fits: a structural VAR, and one more series that its shock moves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.errors import EstimationError
from svar_core.identification.formulas import Formula, StandardErrors
from svar_core.identification.structural import Structural
from svar_core.identification.two_step_errors import (
    first_step_deviations,
    second_step_covariance,
    with_lags,
)
from svar_core.lazy import cached_property
from svar_core.reduced_form.exclusion import by_stretch
from svar_core.reduced_form.filters import add_lags, feed_back
from svar_core.reduced_form.lagged_moments import fitted_values, solve_positive
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.varma import FittedSample
from svar_core.series import to_levels

ERROR_LAGS = 4
"""Order of the autoregression that a bootstrap fits to the second step's errors."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoStep(Structural):
    """h_t = g' d_t + ρ h_{t-1} + Σ_i θ_i η_{t-i} + ν_t, with η_t the first shock of `form`.

    h is the last of `series`; `form` and `impact` cover those before it. Past the last lag θ is
    zero, so the response of h carries on at the rate ρ.
    """

    slopes: Floats
    """θ_0, ..., θ_q: (draws, q + 1)."""
    persistence: Floats | None
    """ρ: (draws,). None where the regression has no lag of h."""
    explained: Floats | None
    """h: (draws, T, 1). None in population."""
    turned: bool = False

    def turned_over(self, shocks: Sequence[int] = (0,)) -> Self:
        return replace(super().turned_over(), slopes=-self.slopes, turned=not self.turned)

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        _only_the_first(shocks)
        parts = [super().series_responses(horizon, 1), self._explained_responses(horizon)]
        return np.concatenate(parts, axis=2)

    def long_run(self, shocks: int) -> Floats:
        """Infinite for h where ρ is one or more, since its responses then have no finite sum."""
        _only_the_first(shocks)
        total = self.slopes.sum(axis=1)
        if (rho := self.persistence) is not None:
            last = self._explained_responses(self.slopes.shape[1] - 1)[:, -1, 0, 0]
            total = np.divide(total, 1 - rho, out=np.copysign(np.inf, last), where=~(rho >= 1))
        return np.concatenate([super().long_run(1), total[:, None, None]], axis=1)

    def response_standard_errors(self, horizon: int, levels: bool = True) -> Floats:
        """Of `responses`, or of `series_responses` if not `levels`: (draws, horizon + 1, series).

        Those of h allow for η being estimated (Newey 1984; Fève and Guay 2006, appendix B), and
        those of the other series come from the delta method.
        """
        with np.errstate(all="ignore"):
            return np.sqrt(np.einsum("dihh->dhi", self._covariances(horizon, levels)).clip(min=0))

    def formula(self, kind: str, horizon: int) -> Formula:
        draws = len(self.slopes)
        return StandardErrors(
            own="",
            size=np.ones(draws),
            size_error=np.zeros(draws),  # The errors of the responses include it.
            slopes=self.responses(horizon, 1)[..., 0],
            errors=self.response_standard_errors(horizon),
            covariances=partial(self._covariances, horizon),
        )

    def _covariances(self, horizon: int, levels: bool = True) -> Floats:
        """Of each series' responses across horizons: (draws, series, horizons, horizons)."""
        if self.turned:  # Or the shock's sign would sway the automatic bandwidth.
            return self.turned_over()._covariances(horizon, levels)
        with np.errstate(all="ignore"):
            deviations = first_step_deviations(self.form, self.impact, horizon)
            gradient = self._gradient(horizon)
            if levels:
                deviations = to_levels(deviations, self.series[:-1])
                gradient = to_levels(gradient, self.series[-1:])
            covariance = second_step_covariance(
                self.form,
                self.impact,
                self._shock,
                self.slopes,
                with_lags(self._data, 1, self._rho.shape[1]),
                self._errors,
                self._rows,
            )
            deviations, gradient = deviations.swapaxes(1, 2), gradient.swapaxes(1, 2)
            of_explained = gradient @ covariance[:, None] @ gradient.swapaxes(2, 3)
            return np.hstack([deviations @ deviations.swapaxes(2, 3), of_explained])

    @property
    def has_residual(self) -> Bools:
        """The VAR's rows. For the first q of them, ν takes earlier shocks as zero."""
        return self.form.has_residual

    def innovations(self) -> Floats:
        """The VAR's residuals, then the innovation u_t of an autoregression of ν_t."""
        return np.concatenate([self.form.innovations, self._error_model[1]], axis=2)

    def generate(self, innovations: Floats) -> Floats:
        """New samples of all the series, in which h responds to η exactly as estimated."""
        draws, periods, n = self.form.residuals.shape
        lags, _, kept = self._error_model
        fresh = innovations.reshape(draws, -1, periods, n + 1) * self.has_residual[:, None, :, None]
        shocks = fresh[..., :n] @ inverse(self.impact)[:, None, 0, :, None]
        errors = feed_back(lags, (fresh[..., n:] + kept[:, None]).reshape(-1, periods, 1))
        inputs = self._moved_by(shocks.reshape(errors.shape)) + errors
        inputs = inputs.reshape(shocks.shape) + self._deterministic_part[:, None]
        given = self._sample.lags_at_hand < 1
        inputs[:, :, given] = self._data[:, None, given]
        run = partial(feed_back, self._rho)
        explained = by_stretch(run, inputs.reshape(errors.shape), self._sample.excluded)
        first_step = self.form.generate(np.ascontiguousarray(innovations[:, :, :n]))
        return np.concatenate([first_step, explained], axis=2)

    @property
    def _rho(self) -> Floats:
        """ρ as a lag polynomial, of order one or zero."""
        if self.persistence is None:
            return np.empty((len(self.slopes), 0, 1, 1))
        return self.persistence[:, None, None, None]

    @property
    def _data(self) -> Floats:
        if self.explained is None:
            raise EstimationError("A population estimate has no sample, so it has no errors.")
        return self.explained

    @property
    def _sample(self) -> FittedSample:
        assert self.form.sample is not None
        return self.form.sample

    @cached_property
    def _shock(self) -> Floats:
        return self.shocks()[:, :, :1]

    @cached_property
    def _rows(self) -> Bools:
        """The periods of the second step."""
        first = self.form.lags + self.slopes.shape[1] - 1
        return self._sample.lags_at_hand >= first[:, None]

    @cached_property
    def _net_of_slopes(self) -> Floats:
        return add_lags(-self._rho, self._data) - self._moved_by(self._shock)

    @cached_property
    def _deterministic_part(self) -> Floats:
        return fitted_values(self._net_of_slopes, self._sample.regressors, self._rows)

    @cached_property
    def _errors(self) -> Floats:
        """ν_t in every row, except one that is left out or lacks the lag of h."""
        errors = self._net_of_slopes - self._deterministic_part
        errors[:, self._sample.lags_at_hand < self._rho.shape[1]] = 0.0
        return errors

    @cached_property
    def _error_model(self) -> tuple[Floats, Floats, Floats]:
        """φ, u and k in ν_t = Σ_i φ_i ν_{t-i} + u_t + k_t.

        By chance, what the lags leave has a mean and a correlation with η_t. Resampled along with
        η_t, the correlation would shift the response away from its estimate. So both go into k_t,
        which stays where it is in time, as do the first rows.
        """
        errors, rows = self._errors, self.has_residual[:, :, None]
        design = np.dstack([with_lags(errors, 1, ERROR_LAGS), self._shock, np.ones_like(errors)])
        used = (design * rows).swapaxes(1, 2)
        coefficients = solve_positive(used @ design, used @ errors)
        innovations = (errors - design @ coefficients) * rows
        lags = coefficients[:, :ERROR_LAGS, :, None]
        return lags, innovations, add_lags(-lags, errors) - innovations

    def _moved_by(self, shocks: Floats) -> Floats:
        """Σ_i θ_i η_{t-i} for paths (draws * replications, T, 1)."""
        today = np.repeat(self.slopes[:, 0], len(shocks) // len(self.slopes))[:, None, None]
        return add_lags(self.slopes[:, 1:, None, None], shocks) + (today - 1) * shocks

    def _explained_responses(self, horizon: int) -> Floats:
        impulses = np.zeros((len(self.slopes), horizon + 1, 1, 1))
        impulses[:, : self.slopes.shape[1], 0, 0] = self.slopes[:, : horizon + 1]
        return feed_back(self._rho, impulses)

    def _gradient(self, horizon: int) -> Floats:
        """Of the responses of h with respect to θ and then ρ: (draws, horizon + 1, 1, slopes)."""
        draws, count = self.slopes.shape
        by_slopes = np.broadcast_to(np.eye(horizon + 1, count), (draws, horizon + 1, count))
        by_rho = with_lags(self._explained_responses(horizon)[..., 0], 1, self._rho.shape[1])
        return feed_back(self._rho, np.dstack([by_slopes, by_rho])[:, :, None])


def _only_the_first(shocks: int) -> None:
    if shocks != 1:
        raise EstimationError("two-step gives the responses to its first shock only.")
