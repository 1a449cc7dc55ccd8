"""Which estimated shock is put to the test, and which of an economy's shocks is its truth.

A study scores an estimator's first shock against an economy's first, so both are reordered.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from svar_core.analysis.description import Analysis
from svar_core.analysis.fit import Fit
from svar_core.analysis.scaling import Scaling, Size
from svar_core.analysis.set_fit import SetFit
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError
from svar_core.experiments.trust_matching import TO_ANNUAL, guess_shock, is_monetary
from svar_core.identification.aim import DIRECTION
from svar_core.identification.method import Estimator
from svar_core.identification.restrictions import NAME, Episode, Response, parse
from svar_core.identification.structural import Structural
from svar_core.identification.volatility import VolatilityModel
from svar_core.options import Settings
from svar_core.reduced_form.sources import Source
from svar_core.text import shock_in_words


@dataclass(frozen=True)
class Sought:
    """What the estimates say of the shock that is to be tested."""

    name: str
    own_variable: str
    variables: tuple[str, ...]
    """Those of the estimates that identify it."""
    is_first: bool
    """Whether a scheme looks for it above all, and it is not named after a variable."""

    @classmethod
    def of(cls, fits: Collection[Fit], shock: str | None) -> "Sought":
        name = shock or next(iter(fits)).shock_names[0]
        having = [fit for fit in fits if name in fit.shock_names]
        first = any(fit.shock_names[0] == name and name not in fit.variables for fit in having)
        variables = tuple(dict.fromkeys(one for fit in having for one in fit.variables))
        return cls(name, own_variable(having[0], name), variables, first)

    def counterpart(self, economy: Economy, matched: Mapping[str, str]) -> str | None:
        """The true shock of that name or sense or, failing that, the economy's of interest.

        A variable's own innovation, or a scheme's later shock, could be any true one.
        """
        if self.name in economy.shocks:
            return self.name
        if "shock" in economy.given and economy.name in TO_ANNUAL:
            return economy.shock
        if guess := guess_shock(self.name, self.own_variable, economy, matched):
            return guess
        could_be_any = economy.name in TO_ANNUAL or is_monetary(self.name) or not self.is_first
        return None if could_be_any else economy.shock


def own_variable(fit: Fit, shock: str) -> str:
    """The variable after which the scheme names the shock, or else the one in its place."""
    position = fit.shock_names.index(shock)
    if isinstance(fit, SetFit):
        return next((line.variable for line in _signs(fit, shock)), "")
    name = "".join(fit.structural.shock_names[position : position + 1])
    in_place = sorted(fit.variables, key=lambda one: one != fit.estimator.settings.get("shock"))
    return name if name in fit.variables else in_place[position]


def _signs(fit: SetFit, shock: str) -> list[Response]:
    own = fit.structural.shock_names[fit.shock_names.index(shock)]
    lines = (one for one in parse(fit.restrictions) if isinstance(one, Response))
    return [one for one in lines if one.shock == own and one.sign]


def narrative_of(fit: Fit) -> list[str]:
    """The restrictions that tell of the user's sample, and of no simulated one."""
    lines = parse(fit.restrictions) if isinstance(fit, SetFit) else []
    return [str(one) for one in lines if isinstance(one, Episode)]


def settled(fit: Fit) -> Estimator:
    """Its estimator, at the cointegrating rank that a test chose: another has other shocks."""
    if "rank" not in fit.estimator.settings:
        return fit.estimator
    rank = int(cast(Any, fit.structural.form).ranks[0])
    return replace(fit.estimator, given={**fit.estimator.given, "rank": rank})


def size_of(fit: Fit, shock: str, analysis: Analysis) -> Size | None:
    """As in the estimate, a shock that leaves the variable alone keeps its standard deviation."""
    names = fit.shock_names
    scaling = Scaling.of(analysis.unit_for(names), fit.variables, names, fit.estimator.flipped)
    if (size := scaling.sizes[names.index(shock)]) is None:
        return None
    impacts = fit.impact.loc[size.variable].abs()
    return size._replace(shock="") if impacts[shock] > 1e-12 * impacts.max() else None


def goes_against(economy: Economy, estimator: Estimator, fit: Fit, shock: str) -> bool:
    """Whether the economy's first shock has the other sign, by the scheme's own convention.

    A rise in a tax may be what a scheme calls a fall in hours. Any flip comes after that.
    """
    if isinstance(fit, SetFit):
        votes = [
            one.sign * economy.responses(one.last, [one.variable])[one.first :, 0, 0].sum()
            for one in _signs(fit, shock)
        ]
        # A tie goes to the first line that says anything.
        return bool(np.sign(np.round(votes, 12)) @ 0.99 ** np.arange(len(votes)) < 0)
    if aim := estimator.aim(economy, fit.source.series):
        return aim.true_effect > 0 if estimator.points_down else aim.true_effect < 0
    variable = own_variable(fit, shock)
    own = fit.impact[shock][variable] * (-1 if estimator.flipped else 1)
    return bool(economy.responses(0, [variable])[0, 0, 0] * own < -1e-12)


def aimed_at(estimator: Estimator, fit: Fit, shock: str) -> Estimator:
    """The estimator behind the fit, with this shock first."""
    position = fit.shock_names.index(shock)
    estimator = replace(estimator, flipped=(0,) * (position in fit.estimator.flipped))
    if isinstance(fit, SetFit):
        own = fit.structural.shock_names[position]
        repeatable = (one for one in parse(fit.restrictions) if isinstance(one, Response))
        lines = sorted(repeatable, key=lambda line: line.shock != own)
        if not lines or lines[0].shock != own:
            raise EstimationError(
                f"Only narrative restrictions tell {shock_in_words(shock)} apart, and they tell of "
                "your sample, not of simulated ones."
            )
        return replace(estimator, given={**estimator.given, NAME: tuple(map(str, lines))})
    if isinstance(fit.structural, VolatilityModel):
        # In an economy it would otherwise be told where the true shock ranks.
        known = {"shock": own_variable(fit, shock), "change": str(fit.structural.row)}
        estimator = replace(estimator, given={**estimator.given, **known})
    if position == 0:
        return estimator
    # The direction was that of the fit's first shock alone.
    given = {name: value for name, value in estimator.given.items() if name != DIRECTION.name}
    if "shock" in estimator.settings:
        return replace(estimator, given={**given, "shock": own_variable(fit, shock)})
    identify = partial(_reordered, estimator.method.identify, position)
    method = replace(estimator.method, identify=identify, caveats=None, aim=None)
    return replace(estimator, method=method, given=given)


def _reordered(
    identify: Callable[[Source, Settings], Structural],
    position: int,
    source: Source,
    settings: Settings,
) -> Structural:
    model = identify(source, settings)
    order = [position, *(other for other in range(model.impact.shape[2]) if other != position)]
    return replace(model, impact=np.ascontiguousarray(model.impact[:, :, order]))


def with_shock_first(economy: Economy, shock: str, sign: int) -> Economy:
    """The same economy with this shock, times the sign, as its shock of interest."""
    if (shock, sign) == (economy.shocks[0], 1):
        return economy
    led = economy.dynamics.led_by(shock)
    turn = np.r_[sign, np.ones(len(led.shocks) - 1)]
    dynamics = replace(
        led, system=replace(led.system, B=led.system.B * turn, D=led.system.D * turn)
    )
    family = replace(economy.family, fingerprint=f"{economy.family.fingerprint} {shock} {sign}")
    return replace(economy, family=family, dynamics=dynamics)
