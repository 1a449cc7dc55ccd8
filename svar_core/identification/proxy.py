"""The proxy SVAR: impacts are proportional to the residuals' covariance with an instrument.

With Γ = cov(u_t, z_t), a shock of one standard deviation has the impact Γ / √(Γ' Ω^-1 Γ). The VAR
uses its whole sample, and Γ the periods that the instrument covers.
"""

from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Bools, Floats
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification import instrument
from svar_core.identification.aim import DIRECTION, NO_EFFECT
from svar_core.identification.anderson_rubin import anderson_rubin
from svar_core.identification.first_stage import FirstStage
from svar_core.identification.formulas import Formula
from svar_core.identification.instrument import INSTRUMENT, SHOCK, SIMULATED, SIMULATION_OPTIONS
from svar_core.identification.method import Method, var_cost
from svar_core.identification.series_choice import SERIES_OPTIONS
from svar_core.identification.structural import Structural, completed
from svar_core.lazy import cached_property
from svar_core.options import Choice, Settings
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.posterior import Posterior
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.series import Series, variables_of

SCALING = Choice(
    name="scaling",
    label="Size of the proxy shock",
    explanation="In an economy: whether its own variable moves on impact as the truth does, or "
    "by the standard deviation that the VAR implies, as in data.",
    default="truth",
    choices=(("truth", "As the true shock"), ("estimated", "Estimated")),
    advanced=True,
    term="instrument",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Proxy(Structural):
    own: int
    name: str
    """That of the instrument."""
    instrument: Floats
    """(draws, T), demeaned in the `window` and zero outside. Both are empty in population."""
    window: Bools
    true_size: float | None
    """In an economy, how far the true shock moves the own variable on impact."""
    rescaled: bool
    """Whether the shock, taken alone, has that size. Among all shocks it keeps unit variance."""

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        return self.form.responses(self._impact(shocks), horizon)

    def long_run(self, shocks: int) -> Floats:
        return self.form.long_run @ self._impact(shocks)

    @cached_property
    def first_stage(self) -> FirstStage:
        residuals = self.form.residuals[0, self.window[0]]
        z, names = self.instrument[0, self.window[0]], variables_of(self.series)
        return FirstStage.of(residuals - residuals.mean(axis=0), z, names, self.own, self.name, 1)

    def formula(self, kind: str, horizon: int) -> Formula:
        size = self.impact[:, self.own, 0]
        size = size if self.true_size is None else np.copysign(self.true_size, size)
        found = self.instrument, self.window, self.own, size
        return anderson_rubin(self.form, self.series, *found, horizon)

    def _impact(self, shocks: int) -> Floats:
        impact = self.impact[:, :, :shocks]
        if shocks > 1 or not self.rescaled or self.true_size is None:
            return impact
        return impact / np.abs(impact[:, self.own, None]) * self.true_size


def _name(offer: Offer, settings: Settings) -> str:
    name: str = settings[INSTRUMENT.name] or SIMULATED * (offer.economy is not None)
    if not name or (name == instrument.NONE and name not in variables_of(offer.series)):
        raise OptionError("A proxy SVAR needs an instrument. Name its series.", INSTRUMENT.name)
    return name


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    name = _name(offer, settings)
    if name in (*settings["variables"], settings[SHOCK.name]):
        raise OptionError(
            f"The instrument {name!r:.60} stays out of the VAR, so it cannot be one of its "
            "variables too.",
            INSTRUMENT.name,
        )
    instrument.instrument_beside(name, offer, settings)
    series = instrument.series_without(offer, settings, [name])
    instrument.instrumented_position(series, offer.economy, settings)
    return series


def _beside(offer: Offer, _: tuple[Series, ...], settings: Settings) -> tuple[Beside, ...]:
    return (instrument.instrument_beside(_name(offer, settings), offer, settings),)


def _centred(values: Floats, weights: Floats) -> Floats:
    values = np.where(np.isnan(values), 0.0, values)
    mean = (weights * values).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return weights * (values - mean)


def _observed(source: Source, var: Varma) -> tuple[Floats, Bools]:
    """The instrument's weight on each residual, and the periods that have both."""
    data = source.data if isinstance(source, Posterior) else source
    assert isinstance(data, Sample)
    assert data.beside_values is not None
    values = np.repeat(data.beside_values[:, :, 0], len(var.ar) // len(data.values), axis=0)
    window = np.isfinite(values) & var.has_residual
    if not isinstance(source, Posterior):
        return _centred(values, window.astype(float)), window
    # The VAR's posterior knows nothing of the instrument. A Bayesian bootstrap adds its error.
    shape = source.size, window.shape[1]
    weights = [one.spawn(1)[0].standard_exponential(shape) for one in source.generators()]
    return _centred(values, np.where(window, np.concatenate(weights), 0.0)), window


def _exact_covariance(source: Population, var: Varma) -> Floats:
    gamma = source.joint_system.autocovariances(var.ar.shape[1])[:, -1, :-1]
    return np.asarray(gamma[0] - np.einsum("kij,kj->i", var.ar[0], gamma[1:]))[None]


def _identify(source: Source, settings: Settings) -> Structural:
    var, economy = source.var(VarSpec.of(settings)), source.economy
    own = instrument.instrumented_position(source.series, economy, settings)
    if isinstance(source, Population):
        z, window = np.empty((1, 0)), np.empty((1, 0), dtype=bool)
        moment, spread = _exact_covariance(source, var), np.zeros(1)
    else:
        z, window = _observed(source, var)
        moment, spread = (z[:, None] @ var.residuals)[:, 0], np.linalg.norm(z, axis=1)
    root, variable = cholesky(var.covariance), source.series[own].variable
    # An instrument that the lags determine leaves only rounding error here.
    relevant = np.abs(moment[:, own]) > NO_EFFECT * spread * np.sqrt(var.covariance[:, own, own])
    return Proxy(
        series=source.series,
        form=var,
        impact=completed(moment / moment[:, own, None], root),
        identified=1,
        admissible=relevant,
        shock_names=(variable,),
        own=own,
        name=(source.data if isinstance(source, Posterior) else source).beside[0].name,
        instrument=z,
        window=window,
        true_size=abs(instrument.true_impact(economy, variable)) if economy else None,
        rescaled=settings[SCALING.name] == "truth",
    )


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    own = instrument.aim(economy, series, settings).variable
    return instrument.caveats(economy, settings, own * (settings[SCALING.name] == "truth"))


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    return var_cost(settings, n, sample_size) + (3e-8 + 1e-8 * n) * sample_size


PROXY = Method(
    name="proxy",
    label="Instrument (proxy SVAR)",
    explanation="The shock is the part of the VAR's residuals that moves with an instrument.",
    source="Stock and Watson (2012); Mertens and Ravn (2013); Gertler and Karadi (2015)",
    options=(
        *(INSTRUMENT, *SIMULATION_OPTIONS, SHOCK),
        *(*VAR_OPTIONS, *SERIES_OPTIONS, SCALING, DIRECTION),
    ),
    identify=_identify,
    series=_series,
    beside=_beside,
    cost=_cost,
    depends_on="var and sample",
    usual_band="block",
    own_bands=("anderson-rubin", "posterior"),
    allows_unit_roots=True,
    in_economies={DIRECTION.name: "truth"},
    caveats=_caveats,
    aim=instrument.aim,
    look=Look("#5a67d8", "solid", "triangle-up-open"),
    terms=instrument.TERMS,
)
