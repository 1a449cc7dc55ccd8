"""Variance-maximising schemes: the shock is the shock that explains most of one series' variance.

With Ω = P P', every shock has the impact P q for a unit vector q, and gives the target a variance
q' V q. The best q is the top eigenvector of V, and the four schemes differ only in V (ECB Working
Paper 2534, section 2). Below, r_h is the target's row of C_h P.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification.aim import DIRECTION, Aim
from svar_core.identification.band_power import band_power, truncated_band_power
from svar_core.identification.method import Method, Term, check_var, var_cost
from svar_core.identification.structural import Structural
from svar_core.identification.variance_target import (
    BAND_OPTIONS,
    FORM_OPTIONS,
    TARGET,
    TARGET_HORIZON,
    frequency_band,
    series_in_levels,
    target_of,
)
from svar_core.options import Flag, Settings
from svar_core.reduced_form.filters import feed_back
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.series import DIFFERENCE, Series, to_levels

SUMMED = Flag(
    name="summed",
    label="Sum over horizons",
    explanation="Maximise the sum of the shares at every horizon up to k, as Barsky and Sims do.",
    default=False,
    term="max-share",
)
# No shock ever explains quite all of a variance, so only a clear mixture earns a caveat.
_PURE_ENOUGH = 0.9
# Where `spectral`'s objective is taken from true responses, it follows them this far.
_TRUE_SPAN = 200

Power = Callable[[Floats, Settings], Floats]
"""V from responses (draws, k, shocks)."""


@dataclass(frozen=True, eq=False)
class _Problem:
    """A VAR seen from its target. Series are in units of their innovations' standard deviations."""

    series: tuple[Series, ...]
    var: Varma
    target: int
    difference: float
    scales: Floats
    """Those standard deviations: (draws, n)."""
    ar: Floats
    root: Floats
    """P: (draws, n, n)."""
    responses: Floats
    """r_0, ..., r_{k-1}: (draws, k, n)."""

    @classmethod
    def of(cls, source: Source, settings: Settings) -> "_Problem":
        spec = VarSpec.of(settings)
        target, difference = target_of(source.series, source.economy, settings)
        # `spectral` has no horizon of its own, but needs responses to choose the sign.
        length = settings.get("target_horizon", TARGET_HORIZON.default)

        def build() -> "_Problem":
            var = source.var(spec)
            scales = np.sqrt(np.einsum("dii->di", var.covariance))
            ar = var.ar * (scales[:, None, :] / scales[:, :, None])[:, None]
            root = cholesky(var.covariance) / scales[:, :, None]
            # C_h = Σ C_{h-i} B_i, so the transposed VAR gives one row without the others.
            impulse = np.zeros((len(ar), length, len(source.series)))
            impulse[:, 0, target] = 1.0
            rows = feed_back(ar.swapaxes(2, 3), impulse) @ root
            responses = to_levels(rows[:, :, None], [Series("", difference)])[:, :, 0]
            return cls(source.series, var, target, difference, scales, ar, root, responses)

        return source.shared(("variance target", spec, target, difference, length), build)

    def solve(self, power: Floats, *, by_peak: bool = False) -> Structural:
        """The shock that maximises q' power q, with a positive summed (or peak) response."""
        draws, n, _ = power.shape
        solvable = np.isfinite(power).all(axis=(1, 2)) & (np.einsum("dii->d", power) > 0)
        rotation = np.linalg.eigh(np.where(solvable[:, None, None], power, 0.0))[1][:, :, ::-1]
        response = np.einsum("dhs,ds->dh", self.responses, rotation[:, :, 0])
        if by_peak:
            direction = response[np.arange(draws), np.abs(response).argmax(axis=1)]
        else:
            direction = response.sum(axis=1)
        rotation[direction < 0, :, 0] *= -1
        if n == 2:
            # Fixing the orientation lets the second shock follow the first without jumps in sign.
            turn = [-1, 1] if self.target == 0 else [1, -1]
            rotation[:, :, 1] = rotation[:, ::-1, 0] * turn
        variable = self.series[self.target].variable
        return Structural(
            series=self.series,
            form=self.var,
            impact=self.scales[:, :, None] * (self.root @ rotation),
            identified=2 if n == 2 else 1,
            admissible=solvable,
            shock_names=(f"main {variable}", "remainder"),
        )


def _over_horizons(responses: Floats, settings: Settings) -> Floats:
    """V = Σ_{h<k} r_h' r_h. Summed, r_h counts once in the share at each horizon from h on."""
    weighted = responses
    if settings["summed"]:
        variances = np.cumsum(np.einsum("dhs,dhs->dh", responses, responses), axis=1)
        weighted = responses * np.cumsum(1 / variances[:, ::-1], axis=1)[:, ::-1, None]
    return weighted.swapaxes(1, 2) @ responses


def _at_last_horizon(responses: Floats, _: Settings) -> Floats:
    """V = r_{k-1}' r_{k-1}, rescaled because a response that has died out has no square."""
    last = responses[:, -1]
    last = last / np.abs(last).max(axis=1, keepdims=True)
    return last[:, :, None] * last[:, None, :]


def _in_band(responses: Floats, settings: Settings) -> Floats:
    return truncated_band_power(responses, frequency_band(settings))


def _by_peak(settings: Settings) -> bool:
    """Without the low frequencies, the summed response says little about the sign."""
    return "frequency_band" in settings and frequency_band(settings)[0] > 0


def _from_responses(power: Power, source: Source, settings: Settings) -> Structural:
    problem = _Problem.of(source, settings)
    return problem.solve(power(problem.responses, settings), by_peak=_by_peak(settings))


def _spectral(source: Source, settings: Settings) -> Structural:
    problem, band = _Problem.of(source, settings), frequency_band(settings)
    power = band_power(problem.ar, problem.target, band, problem.difference)
    return problem.solve(
        problem.root.swapaxes(1, 2) @ power @ problem.root, by_peak=_by_peak(settings)
    )


def _series_for_spectral(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = series_in_levels(offer, settings)
    target, difference = target_of(series, offer.economy, settings)
    if frequency_band(settings)[0] == 0 and difference == DIFFERENCE:
        raise OptionError(
            f"The level of {series[target]} has infinite variance in a band that reaches frequency "
            "zero. Set a longest_period, or use 'limited-spectral', or 'long-run', which is the "
            "limit.",
            "target_form",
        )
    return series


def _check_band(settings: Settings, n: int, periods: pd.Index) -> None:
    frequency_band(settings)
    check_var(settings, n, periods)


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    length = settings.get("target_horizon", TARGET_HORIZON.default)
    responses = length * n * (1e-8 + 5e-10 * n * VarSpec.of(settings).longest)
    return var_cost(settings, n, sample_size) + responses + 3e-7 * n**2


def _spectral_cost(settings: Settings, n: int, sample_size: int) -> float:
    lags = VarSpec.of(settings).longest
    lowest, highest = frequency_band(settings)
    # More lags put more peaks in the band, and levels put a sharp one at frequency zero.
    nodes = 20 + (100 if lowest == 0 else 0) + 8 * n * lags * (highest - lowest)
    return _cost(settings, n, sample_size) + nodes * (4e-8 + 2e-9 * n**2 * (lags + n))


def _limited_spectral_cost(settings: Settings, n: int, sample_size: int) -> float:
    return _cost(settings, n, sample_size) + 1e-10 * n * settings["target_horizon"] ** 2


def _aim(power: Power, economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    target, undone = target_of(series, economy, settings)
    variable, difference = series[target]
    responses = economy.responses(settings.get("target_horizon", _TRUE_SPAN) - 1, [variable])[:, 0]
    responses[1:] -= (difference - undone) * responses[:-1]
    with np.errstate(all="ignore"):
        objective = power(responses[None], settings)[0]
    purity = np.linalg.eigh(objective)[1][0, -1] ** 2 if np.isfinite(objective).all() else np.nan
    own = responses[: settings.get("target_horizon", TARGET_HORIZON.default), 0]
    when, effect = f"summed over {len(own)} periods", own.sum()
    if _by_peak(settings):
        when, effect = "at its peak", own[np.abs(own).argmax()]
    shock = f"the one that explains most of {variable}"
    return Aim(variable, shock, when, float(effect), float(purity))


def _caveats(
    power: Power, economy: Economy, series: tuple[Series, ...], settings: Settings
) -> list[str]:
    aim = _aim(power, economy, series, settings)
    if not aim.purity < _PURE_ENOUGH:
        return []
    seeks = "looks for another shock" if aim.purity < 0.5 else "finds a mixture"
    return [
        f"A scheme that targets {aim.variable} {seeks} here: even among the true shocks, "
        f"{economy.shock} makes up {aim.purity:.0%} of the mix that explains most of it."
    ]


def _method(power: Power, **fields: Any) -> Method:
    usual: dict[str, Any] = {
        "identify": partial(_from_responses, power),
        "series": series_in_levels,
        "cost": _cost,
        "caveats": partial(_caveats, power),
        "aim": partial(_aim, power),
    }
    return Method(allows_unit_roots=True, **usual | fields)


_COMMON = (TARGET, *VAR_OPTIONS, *FORM_OPTIONS, DIRECTION)

MAX_SHARE = _method(
    _over_horizons,
    name="max-share",
    label="Max-share",
    explanation="The shock that explains most of the target's forecast errors ten years ahead.",
    source="Francis, Owyang, Roush and DiCecio (2014); ECB Working Paper 2534, section 2.1.2",
    options=(TARGET_HORIZON, SUMMED, *_COMMON),
    look=Look("#c48a00", "dash", "triangle-down"),
    terms=(
        Term(
            "max-share",
            "Max-share, NAMS and spectral",
            "Estimators that pick the shock which explains most of a target's variance: up to a "
            "horizon (max-share), at that horizon alone (NAMS), or in a frequency band (spectral).",
        ),
    ),
)
NAMS = _method(
    _at_last_horizon,
    name="nams",
    label="Non-accumulated max-share",
    explanation="The shock that moves the target most after ten years, whatever it did before.",
    source="ECB Working Paper 2534 (2021), section 2.2.1",
    options=(TARGET_HORIZON, *_COMMON),
    look=Look("#8468d8", "dashdot", "star"),
)
SPECTRAL = _method(
    _in_band,
    name="spectral",
    label="Spectral max-share",
    explanation="The shock that explains most of the target's variance in a band of frequencies.",
    source="ECB Working Paper 2534 (2021), section 2.2.2",
    options=(*BAND_OPTIONS, *_COMMON),
    identify=_spectral,
    series=_series_for_spectral,
    check=_check_band,
    cost=_spectral_cost,
    look=Look("#d8435b", "longdash", "cross"),
    terms=(
        Term(
            "frequency",
            "Frequency band",
            "A range of cycle lengths. Business cycles are commonly taken to last 6 to 32 "
            "quarters; frequency zero is a cycle that never ends.",
        ),
    ),
)
LIMITED_SPECTRAL = _method(
    _in_band,
    name="limited-spectral",
    label="Limited spectral max-share",
    explanation="Spectral max-share that trusts only the first ten years of the VAR's responses.",
    source="ECB Working Paper 2534 (2021), section 2.2.3",
    options=(*BAND_OPTIONS, TARGET_HORIZON, *_COMMON),
    check=_check_band,
    cost=_limited_spectral_cost,
    look=Look("#1aa3b5", "longdashdot", "hexagram"),
)
