"""Local projections (Jordà 2005): a regression for each horizon, and no model that links them.

The shock is a variable's innovation given those ordered before it, an observed series, or what an
instrument predicts of a variable (Stock and Watson 2018).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self, cast

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats, Ints
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, OptionError
from svar_core.figures import Look
from svar_core.identification import cholesky, instrument
from svar_core.identification.aim import DIRECTION, Aim
from svar_core.identification.cholesky import ORDERING
from svar_core.identification.first_stage import FirstStage
from svar_core.identification.formulas import Formula, StandardErrors
from svar_core.identification.instrument import (
    INSTRUMENT,
    NONE,
    SHOCK,
    SIMULATED,
    SIMULATION_OPTIONS,
)
from svar_core.identification.method import Method, Term
from svar_core.identification.series_choice import SERIES_OPTIONS
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.options import Names, Settings
from svar_core.reduced_form.beside import Beside
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.projections import ExactProjections, Projections, Roles, Rows
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.specification import (
    BREAKS,
    DETERMINISTIC,
    DOF_ADJUST,
    LAGS,
    MAX_LAGS,
    VarSpec,
)
from svar_core.reduced_form.terms import TERM_OPTIONS
from svar_core.reduced_form.varma import Varma
from svar_core.series import Series, variables_of

CONTROLS = Names(
    name="controls",
    label="Lagged controls",
    explanation="The series whose lags are held fixed. Empty means all variables and the "
    "instrument.",
    advanced=True,
    term="local-projection",
)
CONTEMPORANEOUS = Names(
    name="contemporaneous",
    label="Controls of the same period",
    explanation="The series whose present values are held fixed. Empty means those ordered before "
    "the shock's own variable, and none with an instrument or an observed shock.",
    advanced=True,
    term="local-projection",
)


@dataclass(frozen=True, eq=False)
class _NoModel:
    """Stands where a VAR would. Whatever needs more than its lags is refused."""

    lags: Ints
    has_residual: Bools

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise EstimationError(
            "A local projection gives responses alone. It has no model of the variables, and so no "
            "variance shares, history, long-run effects, roots or residuals. Estimate a VAR for "
            "those, such as cholesky or proxy."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalProjection(Structural):
    """Its `impact` has the one column of its shock."""

    projections: Projections | ExactProjections
    impulse: str
    instrument: str
    """Empty if there is none."""
    size: Floats
    """How far the shock moves the impulse: (draws,)."""
    dof_adjust: bool

    def turned_over(self, shocks: Sequence[int] = (0,)) -> Self:
        return replace(self, impact=-self.impact, size=-self.size)

    def series_responses(self, horizon: int, shocks: int) -> Floats:
        return self._sized(self.projections.slopes(horizon, levels=False))

    def responses(self, horizon: int, shocks: int) -> Floats:
        """A level has regressions of its own, on the rows of each horizon."""
        return self._sized(self.projections.slopes(horizon, levels=True))

    def shocks(self) -> Floats:
        """What the controls leave of the instrument, or else of the impulse, standardised."""
        covariance = self.sampled.covariance
        scale = np.sign(self.size * covariance[:, -2, -1]) / np.sqrt(covariance[:, -1, -1])
        return (self.sampled.surprises[:, -1] * scale[:, None])[..., None]

    @cached_property
    def first_stage(self) -> FirstStage | None:
        if not self.instrument:
            return None
        surprises = self.sampled.surprises[0][:, self.has_residual[0]].T
        names = [*variables_of(self.series), self.impulse]
        others = self.sampled.coefficients(int(self.form.lags[0])) - 1
        own = names.index(self.impulse)
        return FirstStage.of(
            surprises[:, :-1], surprises[:, -1], names, own, self.instrument, others
        )

    def formula(self, kind: str, horizon: int) -> Formula:
        augmented = kind == "lag-augmented"
        fitted = replace(self.sampled, lags=self.sampled.lags + 1) if augmented else self.sampled
        found = fitted.project(
            horizon, errors="white" if augmented else "newey-west", dof_adjust=self.dof_adjust
        )
        remark = "Lag-augmented bands are centred on a projection with one lag more."
        return StandardErrors(
            own=self.impulse,
            size=self.size,
            size_error=None if self.instrument else self._size_error,
            slopes=found.slopes,
            errors=found.errors,
            covariances=partial(fitted.covariances, horizon),
            remark=remark * augmented,
        )

    @property
    def sampled(self) -> Projections:
        if not isinstance(self.projections, Projections):
            raise EstimationError(
                "A population estimate has no sample, so it has no shocks or standard errors. "
                "Estimate on economy.simulate(...) for those."
            )
        return self.projections

    @property
    def _size_error(self) -> Floats:
        """The relative error of a standard deviation, from the kurtosis."""
        fitted = self.sampled
        fourth = (fitted.surprises[:, -2] ** 4).sum(axis=1) / fitted.rows
        freedom = _freedom(fitted) if self.dof_adjust else fitted.rows
        return np.asarray(np.sqrt((fourth / fitted.covariance[:, -2, -2] ** 2 - 1) / freedom) / 2)

    def _sized(self, slopes: Floats) -> Floats:
        return (slopes * self.size[:, None, None])[..., None]


class _Choices(NamedTuple):
    """The series in each part of the regression, by name."""

    impulse: str
    instrument: str
    today: tuple[str, ...]
    lagged: tuple[str, ...]

    def roles(self, names: tuple[str, ...]) -> Roles:
        today, lagged = (tuple(map(names.index, part)) for part in (self.today, self.lagged))
        instrument = names.index(self.instrument or self.impulse)
        return Roles(names.index(self.impulse), instrument, today, lagged)


def _instrument(economy: Economy | None, settings: Settings) -> str:
    """An economy simulates one, unless a variable or an ordering asks for the recursive scheme."""
    name: str = settings[INSTRUMENT.name]
    if name or economy is None:
        return "" if name == NONE else name
    recursive = settings[SHOCK.name] not in ("", SIMULATED) or settings[ORDERING.name]
    return "" if recursive else SIMULATED


def _choices(
    series: tuple[Series, ...], economy: Economy | None, settings: Settings, observed: bool
) -> _Choices:
    """`observed` says that the shock is a series beside the variables."""
    names, chosen, earlier = variables_of(series), _instrument(economy, settings), []
    if observed:
        impulse = settings[SHOCK.name]
    elif chosen:
        impulse = names[instrument.instrumented_position(series, economy, settings)]
    else:
        *earlier, impulse = cholesky.up_to_own(economy, series, settings)
    today = settings[CONTEMPORANEOUS.name] or tuple(earlier)
    for name in {impulse, chosen} & set(today):
        raise OptionError(
            f"Holding {name!r:.60} fixed would leave no shock. Take it out of the controls of the "
            "same period.",
            CONTEMPORANEOUS.name,
        )
    lagged = settings[CONTROLS.name] or dict.fromkeys([*names, impulse, chosen or impulse])
    lagged = tuple(name for name in lagged if name != NONE or name in names)
    return _Choices(impulse, "" if chosen == impulse else chosen, today, lagged)


def _is_observed(offer: Offer, series: tuple[Series, ...], settings: Settings) -> bool:
    shock = settings[SHOCK.name]
    known = (*variables_of(offer.series), _instrument(offer.economy, settings))
    return bool(shock) and shock in known and shock not in variables_of(series)


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    named = (settings[SHOCK.name], *settings[CONTROLS.name], *settings[CONTEMPORANEOUS.name])
    aside = [_instrument(offer.economy, settings), *set(named) & set(offer.partial)]
    series = instrument.series_without(offer, settings, aside)
    _beside(offer, series, settings)
    return series


def _beside(offer: Offer, series: tuple[Series, ...], settings: Settings) -> tuple[Beside, ...]:
    choices = _choices(series, offer.economy, settings, _is_observed(offer, series, settings))
    found: dict[str, Beside] = {}
    if name := _instrument(offer.economy, settings):
        found[name] = instrument.instrument_beside(name, offer, settings)
    parts = {SHOCK: [choices.impulse], CONTEMPORANEOUS: choices.today, CONTROLS: choices.lagged}
    for option, names in parts.items():
        for name in (one for one in names if one not in found):
            found[name] = Beside(offer.observed(name, option.name).variable, option.name)
    return tuple(one for name, one in found.items() if name not in variables_of(series))


def _check(settings: Settings, n: int, periods: pd.Index) -> None:
    """A criterion chooses the lags of the VAR. A projection counts its own rows."""
    spec = VarSpec.of(settings)
    if isinstance(spec.lags, str):
        spec.check(n, periods)
    spec.check_rows_left(periods, spec.regressors(periods).shape[1] + 1)


def _check_horizon(
    offer: Offer, series: tuple[Series, ...], settings: Settings, size: int, horizon: int
) -> None:
    spec = VarSpec.of(settings)
    choices = _choices(series, offer.economy, settings, _is_observed(offer, series, settings))
    roles = choices.roles((choices.impulse, choices.instrument, *choices.today, *choices.lagged))
    k = roles.coefficients(spec.regressors(pd.RangeIndex(size)).shape[1], spec.longest)
    option = MAX_LAGS if isinstance(spec.lags, str) else LAGS
    lags, excluded = spec.longest * bool(roles.lagged), spec.excluded(pd.RangeIndex(size))
    Rows.of(lags, size, size, lags, excluded).check(k, horizon, option.name)


def _freedom(fitted: Projections) -> Ints:
    """The rows less the lags and deterministic terms, as in a VAR."""
    return fitted.rows - fitted.regressors.shape[1] - fitted.lags * len(fitted.roles.lagged)


def _standard_deviation(covariance: Floats, instrumented: bool) -> Floats:
    """How far a shock of that size moves the impulse. With an instrument this is the proxy SVAR's
    measure, which supposes that the surprises reveal the shock.
    """
    spread = np.sqrt(np.einsum("dii->di", covariance))
    if not instrumented:
        return np.asarray(spread[:, -2])
    scale = np.where(spread > 0, spread, 1.0)
    correlation = covariance / scale[:, :, None] / scale[:, None]
    gamma = correlation[:, :-1, -1:]
    weights = np.linalg.pinv(correlation[:, :-1, :-1], 1e-10, hermitian=True)
    explained = (gamma.swapaxes(1, 2) @ weights @ gamma)[:, 0, 0]
    return np.asarray(spread[:, -2] * np.abs(gamma[:, -1, 0]) / np.sqrt(explained))


def _projections(
    source: Source, spec: VarSpec, roles: Roles
) -> tuple[Projections | ExactProjections, Bools]:
    """With the periods of each draw's regression on impact."""
    draws = len(source.values) if isinstance(source, Sample) else 1
    lags = source.var(spec).lags if isinstance(spec.lags, str) else np.full(draws, spec.lags)
    if isinstance(source, Population):
        return ExactProjections(source.joint_system, source.series, roles, lags), np.empty(
            (1, 0), bool
        )
    assert isinstance(source, Sample)
    parts = (
        [source.values] if source.beside_values is None else [source.values, source.beside_values]
    )
    data = np.ascontiguousarray(np.hstack([part.swapaxes(1, 2) for part in parts]))
    terms, excluded = source.regressors(spec), spec.excluded(source.periods)
    fitted = Projections(data, source.series, terms, roles, lags, excluded)
    used = np.zeros((draws, len(terms)), dtype=bool)
    for length in np.unique(lags).tolist():
        used[np.ix_(lags == length, fitted.span(length).order)] = True
    return fitted, used


def _identify(source: Source, settings: Settings) -> Structural:
    economy, beside = source.economy, tuple(one.name for one in source.beside)
    choices = _choices(source.series, economy, settings, settings[SHOCK.name] in beside)
    roles = choices.roles((*variables_of(source.series), *beside))
    fitted, used = _projections(source, VarSpec.of(settings), roles)
    covariance, instrumented = fitted.covariance, bool(choices.instrument)
    usable = covariance[:, -2, -1] != 0
    if economy is None and not usable.any():
        flat = choices.instrument if instrumented and covariance[0, -2, -2] else choices.impulse
        raise OptionError(
            f"The controls determine {flat!r:.60} exactly, which leaves no shock to project on.",
            INSTRUMENT.name if flat == choices.instrument else SHOCK.name,
        )
    adjust = settings[DOF_ADJUST.name] or (isinstance(source, Sample) and source.dof_adjust)
    if economy is not None and instrumented:
        size = np.full(len(covariance), abs(instrument.true_impact(economy, choices.impulse)))
    else:
        size = _standard_deviation(covariance, instrumented)
        if adjust and isinstance(fitted, Projections):
            size = size * np.sqrt(fitted.rows / _freedom(fitted))
    return LocalProjection(
        series=source.series,
        form=cast(Varma, _NoModel(fitted.lags, used)),
        impact=covariance[:, :-2, -1:] * (size / covariance[:, -2, -1])[:, None, None],
        identified=1,
        admissible=usable,
        shock_names=(choices.impulse,),
        projections=fitted,
        impulse=choices.impulse,
        instrument=choices.instrument,
        size=size,
        dof_adjust=adjust,
    )


def _in(economy: Economy, series: tuple[Series, ...], settings: Settings) -> _Choices:
    return _choices(series, economy, settings, _is_observed(Offer.of(economy), series, settings))


def _as_ordering(choices: _Choices, series: tuple[Series, ...]) -> Settings:
    earlier = [name for name in choices.today if name in variables_of(series)]
    return {ORDERING.name: (*earlier, choices.impulse), SHOCK.name: choices.impulse}


def _aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    choices = _in(economy, series, settings)
    if choices.impulse not in variables_of(series):
        effect = (
            1.0
            if choices.impulse == SIMULATED
            else instrument.true_impact(economy, choices.impulse)
        )
        found = f"the surprise in {choices.impulse}".replace(SIMULATED, "the instrument")
        return Aim(choices.impulse, found, "on impact", effect, np.nan)
    if choices.instrument:
        return instrument.aim(economy, series, settings)
    return cholesky.aim(economy, series, _as_ordering(choices, series))


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    choices = _in(economy, series, settings)
    if _instrument(economy, settings):
        return instrument.caveats(economy, settings, choices.impulse * bool(choices.instrument))
    if choices.impulse not in variables_of(series):
        return []
    return cholesky.caveats(economy, series, _as_ordering(choices, series))


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    k = (n + 1) * VarSpec.of(settings).longest
    return 6e-5 + sample_size * (3e-7 + 1e-7 * n + 1e-8 * k + 6e-10 * k**2)


LOCAL_PROJECTION = Method(
    name="local-projection",
    label="Local projection",
    explanation="Regresses each later value on the shock directly, where a VAR extrapolates.",
    source="Jordà (2005); Stock and Watson (2018); Ramey and Zubairy (2018)",
    options=(
        *(INSTRUMENT, *SIMULATION_OPTIONS, SHOCK, ORDERING, CONTROLS, CONTEMPORANEOUS),
        *(LAGS, MAX_LAGS, DETERMINISTIC, BREAKS, *TERM_OPTIONS, DOF_ADJUST),
        *(*SERIES_OPTIONS, DIRECTION),
    ),
    identify=_identify,
    series=_series,
    beside=_beside,
    check=_check,
    check_horizon=_check_horizon,
    cost=_cost,
    gives="responses",
    models_all_series=False,
    depends_on="sample",
    usual_band="newey-west",
    own_bands=("newey-west", "lag-augmented"),
    allows_unit_roots=True,
    in_economies={DIRECTION.name: "truth"},
    caveats=_caveats,
    aim=_aim,
    look=Look("#e2583e", "dash", "square-open"),
    terms=(
        Term(
            "local-projection",
            "Local projection",
            "One regression for each horizon, of a variable's later value on the shock and some "
            "controls. It has less bias than a VAR with too few lags, and more variance. It gives "
            "responses alone: no variance shares, history or roots.",
        ),
    ),
)
