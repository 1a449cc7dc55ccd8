"""Forecasts of a fitted model, with normal intervals for what its future shocks will add."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from svar_core.analysis import future
from svar_core.analysis.band_methods import LEVEL, normal_interval
from svar_core.analysis.levels import Scale
from svar_core.analysis.path_table import Paths, PathTable
from svar_core.analysis.scenarios import conditioned
from svar_core.arrays import Bools, Floats
from svar_core.errors import EstimationError, OptionError
from svar_core.figures import Panel
from svar_core.figures.paths import fan_panel
from svar_core.identification.method import Estimator
from svar_core.identification.structural import Structural
from svar_core.options import Integer
from svar_core.reduced_form.filters import add_lags, feed_back
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.series import variables_of
from svar_core.text import listed, shock_in_words

STEPS = Integer(
    name="steps",
    label="Periods ahead",
    explanation="How far the forecast reaches.",
    default=8,
    minimum=1,
    maximum=10_000,
)
_INNER_LEVELS = (0.68, 0.38)
_LEAST_HISTORY = 24
_RARE = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class _Outlook(Paths):
    periods: pd.Index
    mean: Floats
    spread: Floats
    level: float
    imposed: Bools
    needed: pd.DataFrame
    p_value: float

    def interval(self, level: float) -> tuple[Floats, Floats]:
        lower, upper = normal_interval(self.mean, self.spread, level)
        return self.scale.shown(lower), self.scale.shown(upper)

    def table(self) -> pd.DataFrame:
        lower, upper = self.interval(self.level)
        centre = self.scale.shown(self.mean)
        return self.in_rows(self.periods, forecast=centre, lower=lower, upper=upper)

    def panel(self, column: int, history: int | None) -> Panel:
        history = max(3 * len(self.periods), _LEAST_HISTORY) if history is None else history
        past = pd.Series(self.scale.shown(self.scale.past)[:, column], self.past).tail(history)
        levels = [self.level, *(one for one in _INNER_LEVELS if one < self.level - 0.05)]
        edges = {level: np.array(self.interval(level))[..., column] for level in levels}
        return fan_panel(
            self.scale.names[column],
            past,
            pd.Series(self.scale.shown(self.mean)[:, column], self.periods),
            {level: (lower, upper) for level, (lower, upper) in edges.items()},
            self.look,
            self.imposed[:, column],
        )


class Forecast(PathTable):
    """The result of `Fit.forecast`: a data frame of variable, period, forecast, lower and upper.

    It also has `summary`, `plot` and `notes`. Its slices are plain data frames.

    Examples
    --------
    >>> forecast = sv.estimate(sv.economy("rbc-cev").simulate(120)).forecast(4)
    >>> list(forecast.columns)
    ['variable', 'period', 'forecast', 'lower', 'upper']
    """

    @property
    def shocks(self) -> pd.DataFrame:
        """The identified shocks that the conditions call for, in standard deviations."""
        needed = cast(_Outlook, self._paths).needed
        return needed.copy().set_axis(needed.index.copy(deep=True))

    @property
    def p_value(self) -> float:
        """The chance of shocks as large as those that the conditions call for. One without any."""
        return cast(_Outlook, self._paths).p_value


def forecast(
    estimator: Estimator,
    sample: Sample,
    model: Structural,
    shock_names: Sequence[str],
    scale: Scale,
    past: pd.Index,
    *,
    steps: int,
    level: float,
    conditions: future.Paths | None,
    through: Sequence[int],
    exogenous: future.Paths | None,
) -> Forecast:
    """`through` holds the places of the shocks that meet the conditions; empty allows all."""
    steps, level = STEPS.check(steps), LEVEL.check(level)
    form, periods, names = model.form, future.periods_after(past, steps), variables_of(scale.series)
    terms = _terms(estimator, sample, form, periods, exogenous)
    impact, covariance = _latest(model)
    root = impact if through else cholesky(covariance[None])[0]
    with np.errstate(all="ignore"):
        mean = scale.continued(_expected(form, terms))
        responses = scale.moved(form.responses(root[None], steps - 1)[0])
        spread = np.sqrt(np.cumsum((responses**2).sum(axis=2), axis=0))
    if not np.isfinite(mean + spread).all():
        raise OptionError("The model is explosive, and overflows. Forecast fewer steps.", "steps")

    wanted = _conditions(conditions, scale, periods)
    imposed, shocks = np.isfinite(wanted), np.zeros_like(mean)
    if imposed.any():
        shift, spread, shocks = conditioned(responses, wanted - mean, through or range(len(names)))
        mean = np.where(imposed, wanted, mean + shift)
    elif through:
        raise OptionError("shocks names those that meet the conditions. Give some.", "conditions")
    identified = np.linalg.lstsq(impact, root @ shocks.T)[0].T[:, : len(shock_names)]
    needed = pd.DataFrame(identified, periods.rename("period"), pd.Index(shock_names, name="shock"))
    p_value = _chance(float((shocks**2).sum()), int(imposed.sum()))
    notes = [
        f"The {100 * level:g}% intervals allow for future shocks, but not for error in the "
        "estimated model, so they are too narrow where the sample is short.",
        *scale.notes,
    ]
    if form.sample is not None and form.sample.lags_at_hand[-1] + 1 < form.lags[0]:
        notes.append("The forecast starts from periods that the estimate left out, as they are.")
    if scale.logs.any():
        logged = listed(name for name, log in zip(names, scale.logs, strict=True) if log)
        notes.append(f"The model is in logs, so the forecast of {logged} is a median, not a mean.")
    if imposed.any():
        notes.insert(0, _reading(needed, through, p_value))
    outlook = _Outlook(
        scale=scale,
        past=past,
        look=estimator.method.look,
        notes=tuple(notes),
        periods=periods,
        mean=mean,
        spread=spread,
        level=level,
        imposed=imposed,
        needed=needed,
        p_value=p_value,
    )
    return Forecast.of(outlook.table(), outlook)


def held_exogenous(source: Source) -> dict[str, float]:
    """Their last values, for a forecast that is given no better ones."""
    series = source.exogenous if isinstance(source, Sample) else {}
    return {name: float(values[-1]) for name, values in series.items()}


def _latest(model: Structural) -> tuple[Floats, Floats]:
    """The impact and the errors' covariance. If shocks changed size, they keep their last one."""
    impact = model.impact[0]
    if len(model.regimes) < 2:
        return impact, model.form.covariance[0]
    covariance, inverse = model.regimes[-1].covariance[0], np.linalg.inv(impact)
    return impact * np.sqrt(np.diag(inverse @ covariance @ inverse.T)), covariance


def _expected(form: Varma, terms: Floats) -> Floats:
    """The series' path if no more shocks come, given their future terms: (steps, n)."""
    assert form.sample is not None
    p, steps = form.ar.shape[1], len(terms)
    lingering = add_lags(form.ma, np.pad(form.innovations, ((0, 0), (0, steps), (0, 0))))
    inputs = lingering[:, -steps:] + terms @ form.sample.coefficients
    recent = form.sample.values[:, form.sample.values.shape[1] - p :]
    paths = feed_back(form.ar, np.hstack([recent, inputs]), given=np.array([p]))
    return np.asarray(paths[0, p:])


def _terms(
    estimator: Estimator,
    sample: Sample,
    form: Varma,
    periods: pd.Index,
    exogenous: future.Paths | None,
) -> Floats:
    """The future rows of the regressors of `form`."""
    assert form.sample is not None
    spec, size = VarSpec.of(estimator.settings), len(sample.periods)
    terms = spec.regressors(sample.periods, _exogenous(sample, periods, exogenous), len(periods))
    fitted = form.sample.regressors
    if form.ma.size and fitted.shape[1] > terms.shape[1]:
        # A VARMA is of the deviations from the terms, and has dummies for its first rows.
        terms = np.hstack([np.roll(terms, lag, axis=0) for lag in range(form.ar.shape[1] + 1)])
    dummies = fitted.shape[1] - terms.shape[1]
    if dummies < 0 or not np.allclose(terms[size - 1], fitted[-1, : terms.shape[1]]):
        raise EstimationError(
            f"{estimator.name} has deterministic terms of its own, whose future is not known."
        )
    return np.pad(terms[size:], ((0, 0), (0, dummies)))


def _exogenous(sample: Sample, periods: pd.Index, given: future.Paths | None) -> dict[str, Floats]:
    if not (names := list(sample.exogenous)):
        if given is not None:
            raise OptionError("This estimate has no exogenous series.", "exogenous")
        return {}
    paths = future.read_paths(given, names, periods, "exogenous", spare=True)
    for row, column in np.argwhere(np.isnan(paths))[:1]:
        raise OptionError(
            f"The model does not explain {names[column]}, so a forecast needs its values from "
            f"{periods[0]} to {periods[-1]}, and has none for {periods[row]}. Give them in "
            "exogenous.",
            "exogenous",
        )
    return {name: np.r_[sample.exogenous[name], paths[:, at]] for at, name in enumerate(names)}


def _conditions(given: future.Paths | None, scale: Scale, periods: pd.Index) -> Floats:
    names = variables_of(scale.series)
    wanted = future.read_paths(given, names, periods, "conditions")
    for _, column in np.argwhere(scale.logs & (wanted <= 0))[:1]:
        raise OptionError(
            f"{names[column]} is modelled in logs, so its path must be above zero.", "conditions"
        )
    wanted[:, scale.logs] = 100 * np.log(wanted[:, scale.logs])
    return wanted


def _chance(squares: float, conditions: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(conditions, squares)) if conditions else 1.0


def _reading(needed: pd.DataFrame, through: Sequence[int], p_value: float) -> str:
    names = [shock_in_words(needed.columns[at]) for at in through]
    chance = "below 0.1%" if p_value < 0.001 else f"of {p_value:.1%}"
    verdict = (
        "The model finds that path unusual, and may not hold along it."
        if p_value < _RARE
        else "The model finds that path ordinary."
    )
    row, column = np.unravel_index(np.abs(needed.to_numpy()).argmax(), needed.shape)
    return (
        f"The conditions are met by {listed(names) if names else 'all shocks together'}. Shocks "
        f"as large as they call for have a chance {chance}. {verdict} The largest identified one "
        f"is {shock_in_words(needed.columns[column])} in {needed.index[row]}, at "
        f"{needed.iloc[row, column]:+.1f} standard deviations."
    )
