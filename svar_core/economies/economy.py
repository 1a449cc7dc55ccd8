"""An economy: a described family of models, one calibration of it, and its exact properties."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.arrays import Complexes, Floats
from svar_core.docstrings import documented
from svar_core.economies import displays
from svar_core.economies.design import Design
from svar_core.economies.parameters import TRENDING
from svar_core.economies.simulation import draw_initial_states, draw_shocks, observe
from svar_core.economies.size_change import SizeChange
from svar_core.economies.state_space import UNIT_ROOT_TOLERANCE, StateSpace
from svar_core.economies.variance import MEASURES, SMOOTHING, shares_by_shock
from svar_core.errors import ModelError, unknown_name
from svar_core.figures.axis_words import AxisWords
from svar_core.figures.plotted import Plotted
from svar_core.lazy import cached_property
from svar_core.options import (
    Integer,
    Names,
    Option,
    Settings,
    Slider,
    Variable,
    check_settings,
    defaults,
)
from svar_core.runtime.blocks import BLOCK_SIZE, SEED, Block
from svar_core.runtime.fingerprints import fingerprint, is_built_in
from svar_core.runtime.jobs import digest
from svar_core.sealing import Registry, sealed
from svar_core.series import LEVEL, Series, forecast_error_shares, to_levels, variables_of
from svar_core.tables import Tabulated

HORIZON = Integer(
    name="horizon",
    label="Horizon",
    symbol="H",
    explanation="How many periods after the shock to follow. Horizon 0 is the impact.",
    default=40,
    minimum=0,
    maximum=100_000,
    slider=Slider(4, 80, 1),
)
SAMPLE_SIZE = Integer(
    name="sample_size",
    label="Sample size",
    symbol="T",
    explanation="Periods in each simulated sample, before lags are taken. 180 is 45 years.",
    default=180,
    minimum=10,
    maximum=10_000_000,
    slider=Slider(60, 1000, 10),
)
VARIABLES = Names(
    name="variables",
    label="Variables",
    explanation="The variables to use, in order. Empty means the usual ones.",
    advanced=True,
)
SHOCK = Variable(
    name="shock",
    label="Shock",
    explanation="The true shock that the estimators look for. Empty means the usual one.",
)
_DRAW = Integer(
    name="draw", label="Draw", explanation="Which sample.", default=0, minimum=0, maximum=10**9
)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """What a family builds from its parameters."""

    system: StateSpace
    """Stationary, in percent, with a column for each of `shocks`."""
    observables: tuple[Series, ...]
    """The system's rows. An integrated variable is there as its difference."""
    shocks: tuple[str, ...]
    variables: tuple[str, ...]
    """The observables that a VAR uses unless told otherwise."""
    kept_in_levels: tuple[str, ...] = ()
    """Integrated variables that a VAR nevertheless takes in levels unless told otherwise."""
    implied: Settings = field(default_factory=dict)
    """Parameters that follow from the others, such as one given `instead_of` another."""
    notes: tuple[str, ...] = ()
    """Sentences that anyone using this economy should read."""
    findings: Mapping[str, str] = field(default_factory=dict)
    """Those notes that judge a user's model, under "solution", "invertibility" and "long_run"."""
    own_units: tuple[str, ...] = ()
    """The variables that are in a user's model's own units, and not in percent."""
    period: str = "quarter"
    drift: Mapping[str, float] = field(default_factory=dict)
    """Means that simulations add to differenced observables, which gives their levels a trend."""
    drawn: tuple[str, ...] = ()
    """The order in which the shocks get their random numbers, if not that of `shocks`."""
    reports_all: bool = False
    """Whether `irf` and `fevd` cover every observable, as suits one whose VAR varies by shock."""

    def axis_words(self) -> AxisWords:
        """What the responses of its observables measure. Those of differences are of the level."""
        names = variables_of(self.observables)
        return AxisWords(
            self.period, {one: "percent" for one in names if one not in self.own_units}
        )

    def led_by(self, shock: str) -> "Dynamics":
        """The same economy, and the same samples, with this shock first."""
        shocks = (shock, *(name for name in self.shocks if name != shock))
        # That finding judges the long-run restriction for the shock that was first.
        outdated = self.findings.get("long_run")
        return replace(
            self,
            system=self.system.with_shocks([self.shocks.index(name) for name in shocks]),
            shocks=shocks,
            drawn=self.drawn or self.shocks,
            notes=tuple(note for note in self.notes if note != outdated),
            findings={topic: note for topic, note in self.findings.items() if note != outdated},
        )


@dataclass(frozen=True, eq=False)
class EconomyFamily:
    """Describes an economy. Call it with parameter values, and any `shock`, to solve one."""

    name: str
    label: str
    explanation: str
    source: str
    options: tuple[Option, ...] = field(repr=False)
    build: Callable[[Settings], Dynamics] = field(repr=False)
    """Picklable. Gets every parameter, except an `instead_of` one that was not given."""
    fingerprint: str = field(default="", repr=False)
    """Tells apart families of one name, such as two versions of a model file."""
    designs: Mapping[str, Design] = field(default_factory=dict, repr=False)
    """How each shock is usually studied, the default shock first."""

    built_in = False
    """Set by the registry. It is no field, so that a changed copy does not keep it."""

    @property
    def edition(self) -> str:
        """What tells it from others of its name: for a user's function, the code itself."""
        if self.built_in or (self.fingerprint and is_built_in(self.build)):
            return self.fingerprint
        return fingerprint(self)

    def __post_init__(self) -> None:
        object.__setattr__(self, "designs", Registry(self.designs))

    def design(self, shock: str | None = None) -> Design:
        """That of this shock, or else of the default one."""
        return self.designs.get(shock or "") or next(iter(self.designs.values()), Design())

    def __call__(self, /, **parameters: Any) -> "Economy":
        # A model file may have a parameter of that name.
        taken = any(option.name == "shock" for option in self.options)
        shock = None if taken else parameters.pop("shock", None)
        given = check_settings(self.options, parameters, self.name)
        values = defaults(option for option in self.options if option.instead_of is None) | given
        dynamics = self.build(values)
        radius = np.abs(np.linalg.eigvals(dynamics.system.A)).max(initial=0.0)
        if radius >= 1 - UNIT_ROOT_TOLERANCE:
            raise ModelError(
                f"{self.name} is not stationary at these parameters (its largest root is "
                f"{radius:.7f}). Lower the persistence, or difference the trending variables."
            )
        if shock in (None, "", dynamics.shocks[0]):
            design = self.design()
        elif shock in dynamics.shocks:
            given, dynamics = {"shock": shock, **given}, dynamics.led_by(shock)
            design = self.designs.get(shock) or _design_from_impacts(dynamics)
        else:
            raise unknown_name(f"shock of {self.name}", shock, dynamics.shocks, "shock")
        dynamics = replace(dynamics, variables=design.variables or dynamics.variables)
        return Economy(self, given, values | dict(dynamics.implied), dynamics, design)


def _design_from_impacts(dynamics: Dynamics) -> Design:
    """For a first shock that nobody has described: by the variable whose surprises it rules."""
    observables = variables_of(dynamics.observables)
    impacts = dynamics.system.D[[observables.index(name) for name in dynamics.variables]]
    own = dynamics.variables[int(forecast_error_shares(impacts[None])[0, :, 0].argmax())]
    return Design(own_variable=own, estimators=("cholesky", "max-share"))


@dataclass(frozen=True)
class Invertibility:
    """Whether current and past values of the series reveal the shocks."""

    invertible: bool
    largest_eigenvalue: float
    """Of M = A - B D^-1 C. Near one, a VAR needs many lags; inf if D has no inverse."""
    explanation: str


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Economy(Plotted, Tabulated):
    """A solved economy. Everything but `simulate` is exact.

    Responses are those of levels, in percent, to one-standard-deviation shocks. Moments are those
    of the stationary series, as a VAR sees them. `variables` picks other observables than the
    usual ones.
    """

    family: EconomyFamily
    given: Settings
    parameters: Settings
    dynamics: Dynamics
    design: Design = field(default_factory=Design)
    """The VAR and the estimators that suit the shock of interest."""
    size_change: SizeChange | None = None
    """In its samples; see `with_size_change`."""

    def __repr__(self) -> str:
        changed = "".join(f", {name}={value!r}" for name, value in self.given.items())
        return f"economy({self.name!r}{changed}){self.size_change or ''}"

    @property
    def name(self) -> str:
        return self.family.name

    @property
    def key(self) -> str:
        inputs = dict(self.parameters)
        # At its default it stays out, so that stored checkpoints keep their names.
        if inputs.get(TRENDING.name) is False:
            del inputs[TRENDING.name]
        chosen = [self.shock] if self.dynamics.drawn else []
        chosen += [repr(self.size_change)] if self.size_change else []
        return digest(self.name, self.family.edition, sorted(inputs.items()), *chosen)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.dynamics.variables

    @property
    def observables(self) -> tuple[str, ...]:
        return variables_of(self.dynamics.observables)

    @property
    def shocks(self) -> tuple[str, ...]:
        return self.dynamics.shocks

    @property
    def shock(self) -> str:
        """The shock of interest, which is the first of `shocks`."""
        return self.shocks[0]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user of this economy should know, in sentences."""
        change = [self.size_change.note(self.shocks)] if self.size_change else []
        return (*self.dynamics.notes, *change)

    def replace(self, /, **parameters: Any) -> "Economy":
        """The same economy with some parameters, or the `shock` of interest, changed.

        Parameters
        ----------
        parameters
            New values by name.

        Returns
        -------
        Economy

        Examples
        --------
        >>> other = sv.economy("rbc-cev").replace(rho_l=0.9)
        """
        kept = {name: value for name, value in self.given.items() if name not in parameters}
        for option in self.family.options:
            twins = {option.name, option.instead_of or option.name}
            if twins & parameters.keys():
                kept = {name: value for name, value in kept.items() if name not in twins}
        return replace(self.family(**kept, **parameters), size_change=self.size_change)

    def with_size_change(self, ratios: Mapping[str, float], period: int | None = None) -> "Economy":
        """The same economy, whose shocks change size within each sample.

        Each shock's variance still averages one over a sample, so the true responses stay the same.

        Parameters
        ----------
        ratios : dict
            For some shocks, the variance after the change over that before. The rest keep theirs.
        period : int, optional
            The first with the new sizes, counted from 0. By default, the middle of the sample.

        Returns
        -------
        Economy

        Examples
        --------
        >>> calmer = sv.economy("rbc-cev").with_size_change({"technology": 0.25}, period=100)
        >>> frame = calmer.simulate(200)
        """
        return replace(self, size_change=SizeChange.of(ratios, period, self.shocks))

    def series(self, variables: Sequence[str] = ()) -> tuple[Series, ...]:
        """The stationary form of these observables."""
        known = {one.variable: one for one in self.dynamics.observables}
        names = VARIABLES.check(variables) or self.variables
        for name in names:
            if name not in known:
                raise unknown_name(f"observable of {self.name}", name, known, "variables")
        return tuple(known[name] for name in names)

    def state_space(self, series: Sequence[Series] = ()) -> StateSpace:
        """The system whose observables are these series, which must be stationary."""
        series = series or self.series()
        weights: list[float] = []
        levels = []
        for wanted, native in zip(series, self.series(variables_of(series)), strict=True):
            if wanted == native or native.difference == LEVEL:
                weights.append(wanted.difference - native.difference)
            elif self.has_unit_root(wanted.variable):
                raise ModelError(
                    f"{wanted} has a unit root in {self.name}, so it has no population moments."
                )
            else:
                levels.append(len(weights))
                weights.append(wanted.difference)
        rows = [self.observables.index(one.variable) for one in series]
        return self.dynamics.system.select(rows).undifferenced(levels).quasi_differenced(weights)

    def has_unit_root(self, variable: str) -> bool:
        """Whether a shock moves its level for good, which being differenced does not imply."""
        differenced = self.series([variable])[0].difference != LEVEL
        return differenced and not self.dynamics.system.sums_to_zero(
            self.observables.index(variable)
        )

    def responses(self, horizon: int, variables: Sequence[str] = ()) -> Floats:
        """`irf` without labels: (horizon + 1, variables, shocks)."""
        series = self.series(variables)
        responses = self.state_space(series).responses(HORIZON.check(horizon))
        return to_levels(responses[None], series)[0]

    @documented
    def irf(self, horizon: int = 40, variables: Sequence[str] = ()) -> pd.DataFrame:
        """The true responses of the levels, to shocks of one standard deviation.

        Returns
        -------
        pandas.DataFrame
            A row a horizon, and a column a (variable, shock).

        Examples
        --------
        >>> path = sv.economy("rbc-cev").irf(20)["hours", "technology"]
        """
        names = self._reported(variables)
        return labels.by_step(self.responses(horizon, names), names, self.shocks)

    @documented
    def summary(self, horizon: int = 40, variables: Sequence[str] = ()) -> pd.DataFrame:
        """The true responses, in rows.

        Returns
        -------
        pandas.DataFrame
            A row for each variable, shock and horizon, with its `truth`.

        Examples
        --------
        >>> table = sv.economy("rbc-cev").summary(8)
        """
        return labels.in_rows(self.irf(horizon, variables), "truth")

    @documented
    def fevd(self, horizon: int = 40, variables: Sequence[str] = ()) -> pd.DataFrame:
        """Each shock's true share of forecast-error variance.

        Returns
        -------
        pandas.DataFrame
            Laid out like `irf`.

        Examples
        --------
        >>> share = sv.economy("rbc-cev").fevd(20)["hours", "technology"]
        """
        names = self._reported(variables)
        shares = forecast_error_shares(self.responses(horizon, names))
        return labels.by_step(shares, names, self.shocks)

    _estimates, _tabulate = displays.true_estimates, displays.true_table

    def _reported(self, variables: Sequence[str]) -> tuple[str, ...]:
        everything = self.observables if self.dynamics.reports_all else ()
        return variables_of(self.series(VARIABLES.check(variables) or everything))

    @documented
    def variance_shares(
        self, variables: Sequence[str] = (), shock: str = "", smoothing: float = SMOOTHING.default
    ) -> pd.DataFrame:
        """One shock's share, from 0 to 1, of each variable's variance.

        Parameters
        ----------
        shock
            By default the shock of interest.
        smoothing
            The λ of the Hodrick-Prescott filter.

        Returns
        -------
        pandas.DataFrame
            The columns are `total` (of the growth rate, for an integrated variable), `hp_filtered`
            (of the level's cycle) and `one_step` (of the forecast error).

        Examples
        --------
        >>> shares = sv.economy("rbc-cev").variance_shares()
        """
        shock = shock or self.shocks[0]
        if shock not in self.shocks:
            raise unknown_name(f"shock of {self.name}", shock, self.shocks, "shock")
        series = self.series(variables)
        shares = shares_by_shock(self.state_space(series), series, SMOOTHING.check(smoothing))
        of_shock = shares[..., self.shocks.index(shock)]
        return labels.matrix(of_shock, variables_of(series), MEASURES, column="measure")

    @property
    def impact(self) -> pd.DataFrame:
        return labels.matrix(self.state_space().D, self.variables, self.shocks)

    @documented
    def autocovariances(self, lags: int = 0, variables: Sequence[str] = ()) -> pd.DataFrame:
        """The exact Cov(variable_t, other_{t-lag}).

        Parameters
        ----------
        lags
            The longest lag.

        Returns
        -------
        pandas.DataFrame
            A row a lag.

        Examples
        --------
        >>> moments = sv.economy("rbc-cev").autocovariances(4)
        """
        series = self.series(variables)
        values = self.state_space(series).autocovariances(HORIZON.check(lags))
        names = variables_of(series)
        return labels.by_step(values, names, names, step="lag", column="other")

    @documented
    def spectrum(self, frequencies: Floats, variables: Sequence[str] = ()) -> Complexes:
        """The exact S(ω) = Σ_k Γ_k exp(-iωk).

        Parameters
        ----------
        frequencies
            In radians.

        Returns
        -------
        numpy.ndarray
            (frequencies, n, n).

        Examples
        --------
        >>> sv.economy("rbc-cev").spectrum([0, 0.5]).shape
        (2, 2, 2)
        """
        return self.state_space(self.series(variables)).spectrum(np.atleast_1d(frequencies))

    @documented
    def infinite_var(self, lags: int = 12, variables: Sequence[str] = ()) -> pd.DataFrame:
        """The first coefficient matrices B_1, B_2, ... of the infinite-order VAR.

        Parameters
        ----------
        lags
            How many.

        Returns
        -------
        pandas.DataFrame
            A row a lag.

        Examples
        --------
        >>> coefficients = sv.economy("rbc-cev").infinite_var(4)
        """
        series = self.series(variables)
        values = self.state_space(series).var_coefficients(HORIZON.check(lags))
        names = variables_of(series)
        return labels.by_step(values, names, names, step="lag", column="other", first=1)

    def invertibility(self, series: Sequence[Series | str] = ()) -> Invertibility:
        """The check of Fernández-Villaverde, Rubio-Ramírez, Sargent and Watson (2007).

        Parameters
        ----------
        series
            Those that the VAR sees, by default its usual ones.

        Returns
        -------
        Invertibility
            Whether they reveal the shocks, with an `explanation`.

        Examples
        --------
        >>> sv.economy("rbc-cev").invertibility().invertible
        True
        """
        forms = [self.series([one])[0] if isinstance(one, str) else one for one in series]
        system = self.state_space(forms)
        radius = system.inverse_radius
        invertible = radius < 1 - UNIT_ROOT_TOLERANCE
        return Invertibility(invertible, radius, _explain_invertibility(radius, *system.D.shape))

    def history(
        self, block: Block, sample_size: int, variables: Sequence[str] = ()
    ) -> tuple[Floats, Floats]:
        """Shocks and observables (by default all) of a block, each (draws, 1 + sample_size, ...).

        The extra first row lets a series be differenced without losing a period.
        """
        system, drawn = self._as_drawn, self.dynamics.drawn
        shocks = draw_shocks(block, 1 + sample_size, len(self.shocks))
        wanted = system.select(
            [self.observables.index(one) for one in variables or self.observables]
        )
        if self.size_change:
            first = self.size_change.rescale(shocks, drawn or self.shocks)
            system = replace(system, B=system.B * first)
        observed = observe(wanted, draw_initial_states(system, block), shocks)
        if drift := self.dynamics.drift:
            observed += [drift.get(one, 0.0) for one in variables or self.observables]
        return shocks[:, :, list(map(drawn.index, self.shocks))] if drawn else shocks, observed

    @cached_property
    def _as_drawn(self) -> StateSpace:
        system, drawn = self.dynamics.system, self.dynamics.drawn
        return system.with_shocks(list(map(self.shocks.index, drawn))) if drawn else system

    @documented
    def simulate(
        self,
        sample_size: int = 180,
        seed: int = 1,
        draw: int = 0,
        variables: Sequence[str] = (),
    ) -> pd.DataFrame:
        """The series that the VAR sees in one draw of any study with this seed.

        They have no means, unless the economy is `trending`.

        Parameters
        ----------
        draw
            The number of that draw, from 0.

        Returns
        -------
        pandas.DataFrame
            A row a period.

        Examples
        --------
        >>> sv.economy("rbc-cev").simulate(200).shape
        (200, 2)
        """
        names = list(variables_of(self.series(variables)))
        _, observed = self._one_history(sample_size, seed, draw)
        frame = pd.DataFrame(observed, columns=self.observables).rename_axis("period")
        for name in self.dynamics.kept_in_levels:
            frame[name] = frame[name].cumsum()
        return frame[names]

    @documented
    def simulate_shocks(self, sample_size: int = 180, seed: int = 1, draw: int = 0) -> pd.DataFrame:
        """The true shocks behind `simulate`.

        Parameters
        ----------
        draw
            As in `simulate`.

        Returns
        -------
        pandas.DataFrame
            A row a period, and a column a shock.

        Examples
        --------
        >>> shocks = sv.economy("rbc-cev").simulate_shocks(200)
        """
        shocks, _ = self._one_history(sample_size, seed, draw)
        return pd.DataFrame(shocks, columns=self.shocks).rename_axis("period")

    def _one_history(self, sample_size: int, seed: int, draw: int) -> tuple[Floats, Floats]:
        number, position = divmod(_DRAW.check(draw), BLOCK_SIZE)
        block = Block(SEED.check(seed), number, position + 1)
        shocks, observed = self.history(block, SAMPLE_SIZE.check(sample_size))
        return shocks[position, 1:], observed[position, 1:]


def _explain_invertibility(radius: float, observables: int, shocks: int) -> str:
    if observables < shocks:
        return (
            f"Not invertible: {observables} series cannot tell {shocks} shocks apart, so any "
            "estimated shock is a mixture."
        )
    if np.isinf(radius):
        return "Not invertible: some mix of the shocks moves none of these series on impact."
    if radius < 1 - UNIT_ROOT_TOLERANCE:
        return f"Invertible: the weight on distant lags fades by a factor {radius:.4f} a period."
    if radius < 1 + UNIT_ROOT_TOLERANCE:
        return (
            "Not invertible: the moving average has a unit root, as when a stationary series is "
            "differenced, so no number of lags is enough."
        )
    return (
        f"Not invertible (largest eigenvalue {radius:.3f}): past values of these series do not "
        "reveal the shocks, however many lags are used."
    )
