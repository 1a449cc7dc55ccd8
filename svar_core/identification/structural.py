"""A batch of identified models, and everything that follows from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.errors import EstimationError
from svar_core.identification.first_stage import FirstStage
from svar_core.identification.formulas import Formula
from svar_core.identification.reports import SchemeReport
from svar_core.lazy import cached_property
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.varma import Varma
from svar_core.series import Series, forecast_error_shares, to_levels


class Regime(NamedTuple):
    """Rows whose errors a bootstrap draws among themselves."""

    rows: slice
    covariance: Floats
    """What the model gives those errors: (draws, n, n)."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Structural:
    """x_t = C(L) A_0 ε_t, with C(L) from `form`. The shock of interest comes first."""

    series: tuple[Series, ...]
    form: Varma
    impact: Floats
    """A_0: (draws, n, n). The columns after the identified ones only complete the variance."""
    identified: int
    admissible: Bools
    """False where the estimator rejects the draw, as for an explosive VAR."""
    bandwidths: Ints | None = None
    shock_names: tuple[str, ...] = ()
    """What the scheme calls the shocks, if it has names for them."""

    @cached_property
    def usable(self) -> Bools:
        return self.admissible & np.isfinite(self.impact).all(axis=(1, 2))

    @property
    def representative(self) -> "Structural":
        """The one model that stands for the estimate."""
        return self

    @property
    def unit_roots(self) -> int:
        """How many the first draw imposes. They leave `form` stable, but without a variance."""
        return 0

    def turned_over(self, shocks: Sequence[int] = (0,)) -> Self:
        """The same model with the opposite sign of these shocks."""
        return replace(self, impact=negated(self.impact, shocks))

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        """Of the series as estimated, to the first shocks: (draws, horizon + 1, series, shocks)."""
        return self.form.responses(self.impact[:, :, :shocks], horizon)

    def responses(self, horizon: int, shocks: int) -> Floats:
        """Of the levels: differences are undone draw by draw."""
        return to_levels(self.series_responses(horizon, shocks), self.series)

    def variance_shares(self, horizon: int, shocks: int) -> Floats:
        """Shares of the levels' forecast-error variance, laid out like `responses`."""
        return forecast_error_shares(self.responses(horizon, len(self.series)), shocks)

    def long_run(self, shocks: int) -> Floats:
        """A(1), the summed responses of the series as estimated: (draws, series, shocks)."""
        return self.form.long_run @ self.impact[:, :, :shocks]

    def shocks(self) -> Floats:
        """ε_t = A_0^-1 e_t: (draws, T, n), zero where `has_residual` is false."""
        return self.form.innovations @ inverse(self.impact).swapaxes(1, 2)

    def response_standard_errors(self, horizon: int) -> Floats:
        """From a formula, if the method has one: (draws, horizon + 1, series)."""
        raise EstimationError("This estimator has no formula for its standard errors.")

    def formula(self, kind: str, horizon: int) -> Formula:
        """That of a band among its method's `own_bands`, or of its standard errors."""
        raise EstimationError(f"This estimator has no formula for a {kind!r} band.")

    @cached_property
    def first_stage(self) -> FirstStage | None:
        """That of the first draw, if an instrument identifies the shock."""
        return None

    def report(self, shocks: Sequence[str]) -> SchemeReport | None:
        """The first draw's own parameters and tests, if the scheme has any. It names `shocks`."""
        return None

    def band_caveats(self, sampler: str) -> tuple[str, ...]:
        """What speaks against bands from this sampler for the first draw, in sentences."""
        return ()

    @property
    def regimes(self) -> tuple[Regime, ...]:
        return (Regime(slice(None), self.form.covariance),)

    # What a bootstrap needs. An estimator whose model is more than `form` overrides all three.

    @property
    def has_residual(self) -> Bools:
        """(draws, T)."""
        return self.form.has_residual

    def innovations(self) -> Floats:
        """The serially uncorrelated errors to resample, a row at a time: (draws, T, series)."""
        return self.form.innovations

    def generate(self, innovations: Floats) -> Floats:
        """New samples of `series` from the fitted model; see `Varma.generate`."""
        return self.form.generate(innovations)


def negated(values: Floats, shocks: Sequence[int]) -> Floats:
    """With the opposite sign in these places of the last axis."""
    return np.where(np.isin(np.arange(values.shape[-1]), shocks), -values, values)


def completed(column: Floats, root: Floats) -> Floats:
    """P Q, where P P' = Ω and the reflection Q has the direction of P^-1 column first."""
    q = (inverse(root) @ column[..., None])[..., 0]
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    identity, sign = np.eye(q.shape[1]), np.where(q[:, :1] < 0, -1.0, 1.0)
    v = q + sign * identity[0]
    reflection = v[:, :, None] * v[:, None, :] / np.abs(v[:, :1, None]) - identity
    return root @ (sign[..., None] * reflection)
