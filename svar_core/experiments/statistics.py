"""What a study can record of every draw, and the true value of each."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from svar_core.analysis.scaling import Scaling, Size
from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.errors import SvarError
from svar_core.experiments.comparison import ShockComparison
from svar_core.identification.method import Estimator
from svar_core.identification.model_set import ModelSet
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.sources import Population
from svar_core.runtime.numpy_forms import many_draws
from svar_core.sealing import Registry
from svar_core.series import Series, forecast_error_shares, variables_of

MA_LAGS = np.concatenate([np.arange(20), np.arange(20, 201, 5)])
# Dense near zero, where the spectrum of a persistent series has its peak.
FREQUENCIES = np.concatenate([[0.0], np.geomspace(np.pi / 500, np.pi, 32)])

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Pairing:
    """One estimator facing one economy."""

    economy: Economy
    estimator: Estimator
    series: tuple[Series, ...]
    sample_size: int
    horizon: int
    common: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    """What a study's pairings with the same series have found out about the economy."""
    size: Size | None = None
    """That of the true and of the estimated shock, unless it is one standard deviation."""
    ma_series: int | None = None
    """For how many of the first series "cumulated_ma" is recorded, if not for all."""

    @property
    def variables(self) -> tuple[str, ...]:
        return variables_of(self.series)

    @cached_property
    def beside(self) -> tuple[Beside, ...]:
        return self.estimator.beside(Offer.of(self.economy), self.series)

    @property
    def observables(self) -> tuple[str, ...]:
        """All that a simulation must give it."""
        return (*self.variables, *(one.name for one in self.beside if not one.weights))

    @cached_property
    def stationary(self) -> bool:
        return Offer.of(self.economy).is_stationary(self.series)

    @cached_property
    def differences_stationary(self) -> bool:
        """Whether it restricts the long run of a variable that no shock moves for good."""
        restricts_long_run = not self.estimator.method.allows_unit_roots
        return restricts_long_run and not self.economy.has_unit_root(self.series[0].variable)

    @cached_property
    def population(self) -> Population:
        own = self.estimator.population(self.economy, self.sample_size)
        return self.once((type(own), own.beside), lambda: own)

    @cached_property
    def population_estimate(self) -> Structural | None:
        """The estimator on exact moments, where there are such and it can use them."""
        try:
            with many_draws():  # The kernels are quicker, and a study needs them anyway.
                structural = self.estimator.identify(self.population)
        except SvarError:
            return None
        return structural if structural.usable[0] else None

    @cached_property
    def identified_set(self) -> tuple[Floats, Floats] | None:
        """In population, if the estimate is a set: lower and upper, (variables, horizons)."""
        if self.size or not isinstance(estimate := self.population_estimate, ModelSet):
            return None
        try:
            lower, upper, _ = estimate.bounds(self.horizon)
        except SvarError:
            return None
        return _of_first_shock(lower), _of_first_shock(upper)

    @cached_property
    def true_responses(self) -> Floats:
        return self.once("responses", lambda: self.economy.responses(self.horizon, self.variables))

    @cached_property
    def truth(self) -> Floats:
        """The true responses to the shock of interest, at its `size`: (horizons, variables)."""
        return self.scaled(self.true_responses[None, :, :, :1])[0, :, :, 0]

    def scaled(self, responses: Floats) -> Floats:
        """Each draw's responses to its first shock alone, at the `size`."""
        return Scaling(self.variables, (self.size,)).apply(responses)

    def responses(self, model: Structural) -> Floats:
        """The estimates of the `truth`: (draws, horizons, variables)."""
        if isinstance(model, ModelSet):
            return model.quantiles(self.horizon, 1, [0.5], scale=self.scaled)[0, ..., 0]
        return self.scaled(model.responses(self.horizon, 1))[..., 0]

    @cached_property
    def comparison(self) -> ShockComparison:
        return ShockComparison.of(self.economy, self.estimator, self.series)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Reasons, in sentences, why no amount of data may bring this estimator to the truth."""
        economy, first = self.economy, self.series[0]
        restricts_long_run = not self.estimator.method.allows_unit_roots
        beside_the_point = None if restricts_long_run else economy.dynamics.findings.get("long_run")
        notes = [note for note in economy.notes if note != beside_the_point]
        if self.differences_stationary:
            notes.append(
                f"{first} is used, although {first.variable} is stationary here: no shock moves it "
                "for ever. A long-run restriction differences its first variable and looks for the "
                "one shock that does, so what it finds is no shock of this economy, with any "
                "number of lags. Put a variable with a unit root first, or use another scheme."
            )
        elif first.difference > economy.series([first.variable])[0].difference:
            notes.append(
                f"{first} is used, although {first.variable} is stationary here: no shock moves it "
                "for ever."
            )
        notes += self.comparison.notes(economy, self.series)
        if self.estimator.method.gives == "set" and self.population_estimate is None:
            try:
                self.estimator.identify(self.population)
            except SvarError as error:
                notes.append(f"{self.estimator.label} has no population estimate. {error}")
        if caveats := self.estimator.method.caveats:
            notes += caveats(economy, self.series, self.estimator.settings)
        if not self.estimator.method.models_all_series:
            return tuple(notes)
        names = ", ".join(map(str, self.series))
        seen = self.series if self.stationary else self.variables
        check = self.once("invertibility", lambda: economy.invertibility(seen))
        # Two integrated series may share their trend: a fault of their differences only.
        fault_of_differences = not self.stationary and abs(check.largest_eigenvalue - 1) < 1e-6
        if len(self.series) > len(economy.shocks):
            notes.append(
                f"{names} are driven by only {len(economy.shocks)} shocks, so a VAR in them is "
                "singular or nearly so. Use fewer variables."
            )
        elif not (check.invertible or fault_of_differences):
            notes.append(f"{check.explanation} The series are {names}.")
        return tuple(notes)

    def once(self, name: Hashable, compute: Callable[[], Found]) -> Found:
        """Computed for the first of the study's pairings that have these series."""
        if (self.series, name) not in self.common:
            self.common[self.series, name] = compute()
        return self.common[self.series, name]


@dataclass(frozen=True, eq=False)
class Statistic:
    name: str
    explanation: str
    axes: Callable[[Pairing], Mapping[str, Sequence[Any] | np.ndarray]]
    estimate: Callable[[Structural, Pairing, Floats | None], Floats]
    """(draws, *axes). The last argument holds the true shocks, which a population lacks."""
    truth: Callable[[Pairing], Floats | float]
    needs_joint_model: bool = False
    needs_stationarity: bool = False
    cost: float = 0.0
    """Rough seconds a draw with two variables."""

    def obstacle(self, pairing: Pairing) -> str | None:
        """Why this pairing has no such statistic, if it has none."""
        label = pairing.estimator.label
        if self.needs_joint_model and not pairing.estimator.method.models_all_series:
            return (
                f"{label} does not model the variables jointly, so it gives no {self.explanation}."
            )
        if self.needs_stationarity and not pairing.stationary:
            return f"{label} sees a series with a unit root, which has no {self.explanation}."
        return None


def _by_horizon(pairing: Pairing) -> dict[str, Any]:
    return {"variable": pairing.variables, "horizon": np.arange(pairing.horizon + 1)}


def _by_element(pairing: Pairing, first: int | None = None) -> dict[str, Any]:
    return {"variable": pairing.variables[:first], "other": pairing.variables[:first]}


def _of_first_shock(values: Floats) -> Floats:
    """(..., horizons, variables, shocks) to (..., variables, horizons)."""
    return values[..., 0].swapaxes(-1, -2)


def _cumulated_ma(model: Structural, pairing: Pairing, _: Floats | None) -> Floats:
    ma = model.form.ma[:, :, : pairing.ma_series, : pairing.ma_series]
    draws, order, n = ma.shape[:3]
    sums = np.concatenate([np.zeros((draws, 1, n, n)), np.cumsum(ma, axis=1)], axis=1)
    return np.moveaxis(np.eye(n) + sums[:, np.minimum(MA_LAGS, order)], 1, -1)


def _true_cumulated_ma(pairing: Pairing) -> Floats | float:
    if (estimate := pairing.population_estimate) is None:
        return np.nan
    ar, population = estimate.form.ar[0], pairing.population
    ma = pairing.once(
        ("residuals", type(population), ar.tobytes()),
        lambda: population.residual_moving_average(ar, int(MA_LAGS[-1])),
    )
    kept = slice(pairing.ma_series)
    return np.moveaxis(np.cumsum(ma, axis=0)[MA_LAGS, kept, kept], 0, -1)


def _zero_spectrum(model: Structural, pairing: Pairing, _: Floats | None) -> Floats:
    long_run = model.long_run(len(model.series))
    return long_run @ long_run.swapaxes(1, 2)


def _spectrum(model: Structural, pairing: Pairing, _: Floats | None) -> Floats:
    transfer = model.form.transfer(FREQUENCIES)
    draws, _count, n, _n = transfer.shape
    structural = transfer.reshape(draws, -1, n) @ model.impact
    power = np.einsum("dks->dk", structural.real**2 + structural.imag**2)
    return power.reshape(draws, len(FREQUENCIES), n).swapaxes(1, 2)


def _shock_correlation(model: Structural, pairing: Pairing, true_shocks: Floats | None) -> Floats:
    if true_shocks is None:
        return np.full((1, len(pairing.economy.shocks)), np.nan)
    kept = model.form.has_residual[:, None, :].astype(float)
    count = kept.sum(axis=2)
    estimated = model.shocks()[:, None, :, 0] * kept
    estimated -= kept * estimated.sum(axis=2, keepdims=True) / count[:, :, None]
    true_squares = (kept @ true_shocks**2)[:, 0] - (kept @ true_shocks)[:, 0] ** 2 / count
    return (estimated @ true_shocks)[:, 0] / np.sqrt((estimated**2).sum(axis=2) * true_squares)


def _orders(model: Structural, pairing: Pairing, _: Floats | None) -> Floats:
    chosen = [model.form.lags] + ([] if model.bandwidths is None else [model.bandwidths])
    return np.column_stack(chosen).astype(float)


_ALL = (
    Statistic(
        "response",
        "response to the shock of interest",
        axes=_by_horizon,
        estimate=lambda model, pairing, _: pairing.responses(model).swapaxes(1, 2),
        truth=lambda pairing: pairing.truth.T,
    ),
    Statistic(
        "variance_share",
        "share of forecast-error variance",
        axes=_by_horizon,
        estimate=lambda model, pairing, _: _of_first_shock(
            model.variance_shares(pairing.horizon, 1)
        ),
        truth=lambda pairing: _of_first_shock(forecast_error_shares(pairing.true_responses)),
        needs_joint_model=True,
        cost=6e-6,
    ),
    Statistic(
        "cumulated_ma",
        "moving average of the residuals",
        axes=lambda pairing: {**_by_element(pairing, pairing.ma_series), "lag": MA_LAGS},
        estimate=_cumulated_ma,
        truth=_true_cumulated_ma,
        needs_joint_model=True,
        needs_stationarity=True,
        cost=8e-6,
    ),
    Statistic(
        "zero_spectrum",
        "spectrum at frequency zero",
        axes=_by_element,
        estimate=_zero_spectrum,
        truth=lambda pairing: pairing.population.system.spectrum(np.zeros(1))[0].real,
        needs_joint_model=True,
        needs_stationarity=True,
    ),
    Statistic(
        "spectrum",
        "spectrum",
        axes=lambda pairing: {"variable": pairing.variables, "frequency": FREQUENCIES},
        estimate=_spectrum,
        truth=lambda pairing: np.einsum(
            "fii->if", pairing.population.system.spectrum(FREQUENCIES).real
        ),
        needs_joint_model=True,
        needs_stationarity=True,
        cost=2e-5,
    ),
    Statistic(
        "implied_variance",
        "variance",
        axes=lambda pairing: {"variable": pairing.variables},
        estimate=lambda model, *_: np.einsum("dii->di", model.form.variance(model.impact)),
        truth=lambda pairing: np.diag(pairing.population.system.autocovariances(0)[0]),
        needs_joint_model=True,
        needs_stationarity=True,
        cost=8e-6,
    ),
    Statistic(
        "shock_correlation",
        "correlation of the estimated shock with each true one",
        axes=lambda pairing: {"shock": pairing.economy.shocks},
        estimate=_shock_correlation,
        truth=lambda pairing: np.eye(len(pairing.economy.shocks))[0],
        cost=8e-6,
    ),
    Statistic(
        "orders",
        "lag length and bandwidth used",
        axes=lambda pairing: {
            "option": ("lags", "bandwidth")[: 1 + ("bandwidth" in pairing.estimator.settings)]
        },
        estimate=_orders,
        truth=lambda pairing: np.nan,
    ),
)
STATISTICS: Mapping[str, Statistic] = Registry({statistic.name: statistic for statistic in _ALL})
