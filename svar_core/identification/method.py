"""How an estimator describes itself, and an estimator with its options chosen."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from svar_core.docstrings import OwnHelp
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, OptionError
from svar_core.figures.looks import NEUTRAL, Look, check_look, look_from_name
from svar_core.identification.aim import DIRECTION, Aim
from svar_core.identification.released import RELEASED_OPTIONS
from svar_core.identification.series_choice import chosen_series
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.options import Dates, Option, Settings, check_settings, defaults
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.integrated import IntegratedPopulation
from svar_core.reduced_form.sources import Population, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.runtime.fingerprints import fingerprint
from svar_core.sealing import Registry, sealed
from svar_core.series import Series


def check_var(settings: Settings, n: int, periods: pd.Index) -> None:
    VarSpec.of(settings).check(n, periods)


def var_cost(settings: Settings, n: int, sample_size: int) -> float:
    """Seconds a draw to fit a VAR and check its stability."""
    spec = VarSpec.of(settings)
    size = n * (spec.longest + 1)
    search = spec.has_prior * (1e-4 + 5e-7 * size**2 + 5e-9 * size**3)
    return 2e-6 + 1e-9 * n * size * sample_size + 6e-10 * size**3 + search


class Term(NamedTuple):
    """An entry of the glossary."""

    name: str
    """By which options and links refer to it."""
    word: str
    meaning: str


@dataclass(frozen=True, eq=False)
class Method:
    """One way to identify a shock. Its functions are module-level, so that it can be pickled."""

    name: str
    label: str
    explanation: str
    source: str
    options: tuple[Option, ...] = field(repr=False)
    identify: Callable[[Source, Settings], Structural] = field(repr=False)
    series: Callable[[Offer, Settings], tuple[Series, ...]] = field(
        default=chosen_series, repr=False
    )
    """Picks the series it needs, or says in words why it cannot work with these."""
    check: Callable[[Settings, int, pd.Index], None] = field(default=check_var, repr=False)
    """Refuses settings that n series over these periods cannot support."""
    cost: Callable[[Settings, int, int], float] = field(default=var_cost, repr=False)
    """Rough seconds a draw on one core, for n series and a sample size."""
    models_all_series: bool = field(default=True, repr=False)
    """False if it gives responses but no joint model, hence no variance shares or spectrum."""
    depends_on: Literal["var", "var and sample", "sample"] = field(default="var", repr=False)
    """Whether a least-squares VAR is all it uses, part of that or none: this decides its bands."""
    has_standard_errors: bool = field(default=False, repr=False)
    """Whether its result has `response_standard_errors`."""
    allows_unit_roots: bool = field(default=False, repr=False)
    """True if it needs no stationarity, and so has a population estimate in levels too."""
    caveats: Callable[[Economy, tuple[Series, ...], Settings], list[str]] | None = field(
        default=None, repr=False
    )
    """Sentences that say why, in this economy, it may not be looking for the true shock."""
    _: KW_ONLY
    gives: Literal["model", "set", "responses"] = field(default="model", repr=False)
    """What an estimate is: one model; a set of them, for which `identify` gives a `ModelSet`; or
    responses alone, as those of a `LocalProjection`."""
    usual_band: str = field(default="percentile", repr=False)
    """The kind of band that it gets unless another is asked for."""
    own_bands: tuple[str, ...] = field(default=(), repr=False)
    """Kinds of band that it brings itself, besides those that follow from `depends_on`."""
    beside: Callable[[Offer, tuple[Series, ...], Settings], tuple[Beside, ...]] | None = field(
        default=None, repr=False
    )
    """Names what it uses beside its series, such as an instrument. Its source carries that."""
    check_horizon: Callable[[Offer, tuple[Series, ...], Settings, int, int], None] | None = field(
        default=None, repr=False
    )
    """Refuses, before a study starts, a horizon that samples of some size cannot reach."""
    in_economies: Settings = field(default_factory=dict, repr=False)
    """Its options whose default is another in every economy."""
    alters: Callable[[Economy, Settings], Economy] | None = field(default=None, repr=False)
    """Gives an economy what its samples need for this method. A study's estimators share that."""
    aim: Callable[[Economy, tuple[Series, ...], Settings], Aim] | None = field(
        default=None, repr=False
    )
    """Which shock it looks for in this economy. Without that, a study cannot align signs."""
    refuses: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Options that it shares with its kind but must leave at their default, each with the why."""
    look: Look = field(default=NEUTRAL, repr=False)
    """Its colour, dash and marker in every chart. Left out, they follow from its name."""
    terms: tuple[Term, ...] = field(default=(), repr=False)
    """What it adds to the glossary."""
    built_in: bool = field(default=False, init=False, repr=False)
    """Set by the registry. Any other method is known by its code, and not by its name."""

    def __post_init__(self) -> None:
        if self.look is NEUTRAL:
            object.__setattr__(self, "look", look_from_name(self.name))
        check_look(self.look)
        object.__setattr__(self, "in_economies", Registry(self.in_economies))
        object.__setattr__(self, "refuses", Registry(self.refuses))

    def is_added(self, option: str) -> bool:
        """Whether the method was released without this option."""
        return self.name in RELEASED_OPTIONS and option not in RELEASED_OPTIONS[self.name]


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """A method with some of its options set. Make one with `estimator`."""

    method: Method
    given: Settings
    label: str
    usual: Settings = field(default_factory=dict)
    """The defaults that an economy has put in place of the method's; see `within`."""
    truth_is_down: bool = False
    """Whether that economy's shock lowers the own variable, if `direction` follows the truth."""
    flipped: tuple[int, ...] = ()
    """The places of the shocks whose sign a fit has turned, so that its draws do the same."""

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.given.items())
        return f"estimator({self.name!r}{options})"

    @property
    def name(self) -> str:
        return self.method.name

    @cached_property
    def settings(self) -> Settings:
        """Every option's value."""
        return defaults(self.method.options) | dict(self.usual) | dict(self.given)

    @property
    def key(self) -> tuple[Any, ...]:
        """An option added since the method's release counts only away from its default."""
        usual = defaults(self.method.options)
        settings = [
            (name, value)
            for name, value in sorted(self.settings.items())
            if not self.method.is_added(name) or value != usual[name]
        ]
        code = () if self.method.built_in else (fingerprint(self.method),)
        return self.name, self.label, tuple(settings), *code, *self.flipped

    @property
    def has_prior(self) -> bool:
        return VarSpec.of(self.settings).has_prior

    @property
    def usual_band(self) -> str:
        method = self.method
        has_posterior = method.depends_on == "var" or "posterior" in method.own_bands
        return "posterior" if self.has_prior and has_posterior else method.usual_band

    @property
    def points_down(self) -> bool:
        return self.truth_is_down or self.settings.get(DIRECTION.name) == "down"

    def with_defaults(self, shared: Settings) -> "Estimator":
        """Take from `shared` the options that this method has and that were not set before."""
        own = {option.name for option in self.method.options} - self.given.keys()
        taken = {name: value for name, value in shared.items() if name in own}
        checked = check_settings(self.method.options, taken, self.name)
        return Estimator(self.method, {**checked, **self.given}, self.label)

    def dated(self, dates: Dates) -> "Estimator":
        """With the dates in its options as labels of these rows; see `Option.resolved`."""
        known = {option.name: option for option in self.method.options}
        given = {name: known[name].resolved(value, dates) for name, value in self.given.items()}
        return replace(self, given=given)

    def within(self, economy: Economy) -> "Estimator":
        """With the defaults of the economy's design, and one sign for all its samples."""
        own = {option.name for option in self.method.options}
        usual = {name: value for name, value in economy.design.options.items() if name in own}
        usual = {**self.method.in_economies, **usual}
        suited = Estimator(self.method, self.given, self.label, usual)
        if suited.settings.get(DIRECTION.name) != "truth":
            return suited
        aim = suited.aim(economy, suited.series(Offer.of(economy)))
        return replace(suited, truth_is_down=aim is not None and aim.true_effect < 0)

    def aim(self, economy: Economy, series: tuple[Series, ...]) -> Aim | None:
        return self.method.aim(economy, series, self.settings) if self.method.aim else None

    def series(self, offer: Offer) -> tuple[Series, ...]:
        if offer.economy is None and self.settings.get(DIRECTION.name) == "truth":
            raise OptionError(
                "In data the true shock is not known, so direction must be up or down.",
                DIRECTION.name,
            )
        usual = defaults(self.method.options)
        for name, reason in self.method.refuses.items():
            if self.settings[name] != usual[name]:
                raise OptionError(f"{self.name} cannot take {name}: {reason}", name)
        exogenous = self.settings.get(EXOGENOUS.name, ())
        series = self.method.series(offer.with_exogenous(exogenous), self.settings)
        for name in (one.variable for one in series if one.variable in exogenous):
            raise OptionError(
                f"{name!r:.60} is exogenous, so it cannot be one of the VAR's variables too.",
                EXOGENOUS.name,
            )
        return series

    def beside(self, offer: Offer, series: tuple[Series, ...]) -> tuple[Beside, ...]:
        found = self.method.beside(offer, series, self.settings) if self.method.beside else ()
        for one in found:
            if one.resampled and one.name in self.settings.get(EXOGENOUS.name, ()):
                raise OptionError(
                    f"{one.name!r:.60} is exogenous, so no residual moves with it, and it cannot "
                    f"be the {one.option} too.",
                    EXOGENOUS.name,
                )
        return found

    def population(self, economy: Economy, sample_size: int) -> Population:
        """The exact moments of the series that it would see in this economy."""
        kind = IntegratedPopulation if self.method.allows_unit_roots else Population
        series = self.series(offer := Offer.of(economy))
        return kind.of(economy, series, sample_size).with_beside(self.beside(offer, series))

    def check(self, n: int, periods: pd.Index) -> None:
        self.method.check(self.settings, n, periods)

    def cost(self, n: int, sample_size: int) -> float:
        return self.method.cost(self.settings, n, sample_size)

    def identify(self, source: Source) -> Structural:
        # Draws that fail turn to NaN and are counted; NumPy need not warn of each.
        with np.errstate(all="ignore"):
            model = self.method.identify(source, self.settings)
        if not self.method.built_in and self.method.gives != "responses":
            _check_shape(self.name, model)
        turned = sorted(set(self.flipped) ^ ({0} if self.points_down else set()))
        return model.turned_over(turned) if turned else model


Method.__doc__ = OwnHelp(Method, lambda method: method)  # type: ignore[assignment]
Estimator.__doc__ = OwnHelp(Estimator, lambda one: one.method)  # type: ignore[assignment]


def _check_shape(name: str, model: object) -> None:
    if not isinstance(model, Structural):
        raise EstimationError(f"{name} must return a Structural, not a {type(model).__name__}.")
    square = model.form.covariance.shape
    if np.shape(model.impact) != square or np.shape(model.admissible) != square[:1]:
        raise EstimationError(
            f"{name} must return an impact of shape {square} and an admissible of shape "
            f"{square[:1]}, not {np.shape(model.impact)} and {np.shape(model.admissible)}."
        )
