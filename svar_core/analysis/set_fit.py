"""The estimate and the bands of an estimator that gives a set of models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis.band_draws import Replicas
from svar_core.analysis.band_methods import (
    BAND_DIVISOR,
    BAND_DRAWS,
    BLOCK_LENGTH,
    INTERVAL,
    LEVEL,
    band_method,
    check_draws,
)
from svar_core.analysis.bands import BAND_STATISTICS, Bands, BandsPlan, Recorded, check_enough_left
from svar_core.analysis.fit import Fit
from svar_core.analysis.scaling import Unit
from svar_core.arrays import Floats
from svar_core.economies.economy import HORIZON
from svar_core.errors import OptionError
from svar_core.identification.method import Estimator
from svar_core.identification.model_set import Models, ModelSet
from svar_core.identification.restrictions import NAME, parse
from svar_core.identification.sign_draws import percent
from svar_core.lazy import cached_property
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, run
from svar_core.sealing import sealed
from svar_core.series import forecast_error_shares

_FEW = 0.2
"""Draws that are worth less than this share of their number get a warning."""


def drawing(estimator: Estimator, **design: int) -> Estimator:
    """An estimator of a set, with these `draws` or this `seed` for its own."""
    return replace(estimator, given={**estimator.given, **design})


def shock_names_for(estimator: Estimator, shared: Sequence[str]) -> Sequence[str]:
    """Names that several estimators share yield to those that restrictions give their shocks."""
    own = list(dict.fromkeys(line.shock for line in parse(estimator.settings.get(NAME, ()))))
    if not own:
        return shared
    return [
        name if mine == f"shock {place}" and name not in own else mine
        for place, (mine, name) in enumerate(zip(own, shared, strict=False), 1)
    ]


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class SetFit(Fit):
    """A set of models. Responses are its pointwise medians, and whatever must add up comes from
    its `closest_model`. Coefficients, residuals and diagnostics are those of the fitted VAR.
    """

    @property
    def restrictions(self) -> tuple[str, ...]:
        """The lines in force, also where none were given."""
        return self._set.lines

    @property
    def accepted(self) -> float:
        """The share of tries that met the restrictions, counting those that did once flipped."""
        return self._models.accepted

    @property
    def weights(self) -> pd.Series:
        """The importance weight of each draw, which sum to one. With signs alone they are equal."""
        weights = self._models.weights
        return pd.Series(weights / weights.sum(), name="weight").rename_axis("draw")

    @property
    def effective_draws(self) -> float:
        """The number of equally weighted draws that the weighted ones are worth."""
        return self._models.effective

    @cached_property
    def closest_model(self) -> Fit:
        """The one draw whose responses lie nearest to the medians (Fry and Pagan 2011)."""
        model = self._set.representative
        return Fit(self.estimator, self.source, model, self.shock_names, _units=self._units)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this estimate should know, in sentences."""
        models = self._models
        count = len(models.weights)
        notes = [
            f"{percent(self.accepted)} of the tries met the restrictions. Responses are pointwise "
            f"medians of {count:,} such models; shocks and decompositions are those of the one "
            "closest to the medians.",
            *self._set.notes,
            *self._on_periods(),
        ]
        worth = min(models.effective, models.forms if len(models.ar) > 1 else count)
        if worth < _FEW * count:
            notes.append(
                f"Uneven weights or shared reduced forms make them worth only about {worth:,.0f} "
                "independent draws. Ask for more."
            )
        return tuple(notes)

    def identified_set(self, horizon: int = 40) -> pd.DataFrame:
        """The range of each response over all rotations of the fitted VAR that meet the
        restrictions: a row for each variable, shock and horizon, with its lower and upper.

        It leaves out sampling error. With several shocks or a narrative it is not `exact` but the
        range of up to 10,000 rotations, which is a little too narrow.
        """
        with np.errstate(all="ignore"):
            *edges, exact = self._set.bounds(HORIZON.check(horizon))
        lower, upper = (labels.by_step(one, self.variables, self.shock_names) for one in edges)
        table = labels.in_rows(lower, "lower")
        return table.assign(upper=upper.unstack().to_numpy(), exact=exact)

    def irf(self, horizon: int = 40, levels: bool = True, unit: Unit = None) -> pd.DataFrame:
        """Pointwise medians, laid out as for one model. `unit` scales each draw first."""
        models = self._models
        respond = models.responses if levels else models.series_responses
        responses = respond(HORIZON.check(horizon), self._identified)
        scaled = self._scaling(unit).apply(responses)
        return labels.by_step(models.median(scaled), self.variables, self.shock_names)

    def estimates(self, horizon: int = 40) -> pd.DataFrame:
        """The responses of every draw: a row a draw, a column a (variable, shock, horizon)."""
        responses = self._models.responses(HORIZON.check(horizon), self._identified)
        cells = labels.by_step(responses[0], self.variables, self.shock_names).unstack().index
        values = np.moveaxis(responses, 1, -1).reshape(len(responses), -1)
        return pd.DataFrame(values, columns=cells).rename_axis("draw")

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """A(1): the medians over the stable draws."""
        self._need_stability("long-run effects")
        return self._by_shock(self._models.median(self._models.long_run(self._identified)))

    def conditional_correlations(
        self, horizon: int | None = None, growth: bool = False
    ) -> pd.DataFrame:
        """Those of the `closest_model`."""
        return self.closest_model.conditional_correlations(horizon, growth)

    def historical_decomposition(
        self, levels: bool = False, start: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """That of the `closest_model`."""
        return self.closest_model.historical_decomposition(levels, start)

    def bands(
        self,
        method: str | None = None,
        *,
        threads: int | None = None,
        progress: Progress | None = None,
        **design: Any,
    ) -> Bands:
        """Posterior bands, as in `Fit.bands`, from this estimate's own draws unless other `draws`
        or another `seed` are asked for.
        """
        return run(self.plan_bands(method, **design), threads, progress)

    def plan_bands(
        self,
        method: str | None = None,
        *,
        level: float = LEVEL.default,
        draws: int | None = None,
        seed: int | None = None,
        horizon: int = HORIZON.default,
        block_length: int | str = BLOCK_LENGTH.default,
        band_divisor: str = BAND_DIVISOR.default,
    ) -> BandsPlan:
        """Check the arguments of `bands` and return its work, undone."""
        sample, chosen = self._sample("bands"), band_method(method, self.estimator)
        BAND_DIVISOR.check(band_divisor)
        replicas = Replicas(
            estimator=self.estimator,
            sample=sample,
            model=self.structural,
            sampler=chosen.sampler,
            draws=len(self._models.weights) if draws is None else BAND_DRAWS.check(draws),
            seed=self.estimator.settings["seed"] if seed is None else SEED.check(seed),
            block_length=BLOCK_LENGTH.check(block_length),
        )
        check_draws(replicas.draws, level := LEVEL.check(level), "draws")
        horizon = HORIZON.check(horizon)
        return _SetBandsPlan(
            self.structural, replicas, chosen, level, horizon, self.shock_names, self._origin
        )

    @property
    def _set(self) -> ModelSet:
        return cast(ModelSet, self.structural)

    @property
    def _models(self) -> Models:
        return cast(Models, self._set.members[0])


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SetBands(Bands):
    """Weighted quantiles of a set's draws. Their `estimate` is the pointwise median."""

    _models: Models
    _stable: bool

    @property
    def weights(self) -> pd.Series:
        """Those of the rows of `estimates`, which sum to one."""
        weights = self._models.weights
        return pd.Series(weights / weights.sum(), name="weight").rename_axis("draw")

    @property
    def statistics(self) -> tuple[str, ...]:
        return tuple(one for one in BAND_STATISTICS if self._stable or one != "long_run")

    def at(self, level: float | None = None, interval: str | None = None) -> Bands:
        """The same draws at another level."""
        if interval is not None and INTERVAL.check(interval) != self.interval:
            raise OptionError(
                "A set of models has no one estimate to put such an interval around. Its band is "
                "a 'percentile' one.",
                "interval",
            )
        return Bands.at(self, level)

    def _band(
        self, statistic: str, unit: Unit, simultaneous: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        assert self.replicas is not None
        values = self._statistic(self.replicas, statistic, unit)
        check_enough_left(np.isfinite(values[:, -1, 0, 0]).sum(), len(values), self.level)
        chances = [0.5, 0.5 - self.level / 2, 0.5 + self.level / 2]
        median, lower, upper = self._models.quantiles(values, chances)
        if simultaneous:
            wider = self._sup_t(median, values, self._models.weights)
            lower, upper = np.minimum(lower, wider[0]), np.maximum(upper, wider[1])
        return median, lower, upper

    def _statistic(self, recorded: Recorded, statistic: str, unit: Unit) -> Floats:
        """Shares and long-run effects cost more than the responses, so they wait to be asked."""
        _, steps, n, shocks = recorded["series_response"].shape
        if statistic == "variance_share":
            return forecast_error_shares(self._models.responses(steps - 1, n), shocks)
        if statistic == "long_run":
            recorded = {**recorded, statistic: self._models.long_run(shocks)[:, None]}
        return Bands._statistic(self, recorded, statistic, unit)


@dataclass(frozen=True, eq=False)
class _SetBandsPlan(BandsPlan):
    """One piece, which is empty if the estimate's own draws serve."""

    @property
    def pieces(self) -> int:
        return 1

    @property
    def cost(self) -> float:
        _, size, n = self.replicas.sample.values.shape
        return self._estimator.cost(n, size)

    def compute(self, index: int) -> Any:
        replicas, own = self.replicas, _first(self.estimate)
        if (replicas.draws, replicas.seed) == (
            len(own.weights),
            replicas.estimator.settings["seed"],
        ):
            return {}
        return {"models": _first(self._estimator.identify(replicas.sample))}

    def assemble(self, pieces: Sequence[Any]) -> Bands:
        models = pieces[0].get("models") or _first(self.estimate)
        drawn = {"series_response": models.series_responses(self.horizon, len(self.shock_names))}
        impact = {"series_response": models.median(drawn["series_response"][:, :1])[None]}
        return SetBands(
            method=self.method,
            level=self.level,
            interval=self.method.interval,
            series=models.series,
            shock_names=self.shock_names,
            point=impact,
            centre=impact,
            replicas=drawn,
            flipped=self.replicas.estimator.flipped,
            _origin=self.origin,
            _models=models,
            _stable=bool(self.estimate.form.stable[0]),
        )

    @property
    def _estimator(self) -> Estimator:
        return drawing(self.replicas.estimator, draws=self.replicas.draws, seed=self.replicas.seed)


def _first(model: object) -> Models:
    return cast(Models, cast(ModelSet, model).members[0])
