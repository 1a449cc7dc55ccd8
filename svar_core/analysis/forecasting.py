"""The methods of a `Fit` that give paths over time: into the future, and in another past."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from svar_core.analysis import future
from svar_core.analysis.band_methods import LEVEL
from svar_core.analysis.counterfactual import Counterfactual, counterfactual
from svar_core.analysis.forecast import STEPS, Forecast, forecast
from svar_core.analysis.levels import Levels
from svar_core.analysis.scaling import positions_of
from svar_core.data.row_labels import RowLabels
from svar_core.errors import EstimationError
from svar_core.identification.structural import Structural
from svar_core.reduced_form.sources import Sample
from svar_core.reduced_form.specification import VarSpec

if TYPE_CHECKING:
    from svar_core.analysis.fit import Fit

Shocks = str | int | Sequence[str | int]


class Forecasting:
    """Part of `Fit`. Each result is made anew, so no change to it reaches the fit."""

    def forecast(
        self,
        steps: int = STEPS.default,
        level: float = LEVEL.default,
        *,
        levels: bool = False,
        original_units: bool = False,
        start: Mapping[str, float] | None = None,
        conditions: future.Paths | None = None,
        shocks: Shocks = (),
        exogenous: future.Paths | None = None,
    ) -> Forecast:
        """Forecast every variable from the end of the sample.

        As in R and statsmodels, the intervals are normal, allow only for future shocks, and rest
        on a covariance with the divisor T - k.

        Parameters
        ----------
        steps : int
            How many periods ahead.
        level : float
            The chance that an interval claims.
        levels : bool
            Undo the differences, and put back any trend that a recipe removed. Otherwise the
            forecasts are of the series as estimated.
        original_units : bool
            Give levels, and also undo the logs that a recipe took.
        start : dict, optional
            For a column that holds changes, its level in the period before the data. A recipe
            knows its own; any other is zero.
        conditions : dict or DataFrame, optional
            The path that some variables must follow, in the units of the result. Each is one
            number, a list from the first period on, or values by period. None leaves one free.
        shocks : str, int or a list of them, optional
            The only shocks that may be used to meet the conditions. By default all are.
        exogenous : dict or DataFrame, optional
            The future values of the exogenous series, written like the conditions.

        Returns
        -------
        Forecast
            A data frame with a row for each variable and period, and the columns variable,
            period, forecast, lower and upper. Its `plot` draws a fan chart.

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120), cumulate="productivity")
        >>> table = fit.forecast(8, level=0.9, levels=True)
        >>> scenario = fit.forecast(8, conditions={"hours": [1.0, 1.0]})
        """
        fit, (sample, behind) = self._fit, self._behind("forecast")
        fit._need_joint_model("forecast")
        through = positions_of(shocks, fit.shock_names, "shocks")
        return forecast(
            fit.estimator,
            sample,
            self._forecaster(structural=bool(through)),
            fit.shock_names,
            behind.scale(sample, levels, original_units, start),
            future.past_labels(sample.periods, behind.dates),
            steps=steps,
            level=level,
            conditions=conditions,
            through=through,
            exogenous=exogenous,
        )

    def counterfactual(
        self,
        shocks: Shocks = (),
        since: Any = None,
        until: Any = None,
        *,
        levels: bool = False,
        original_units: bool = False,
        start: Mapping[str, float] | None = None,
    ) -> Counterfactual:
        """The sample as it would have been with a shock switched off.

        Parameters
        ----------
        shocks : str, int or a list of them, optional
            Their names, or their numbers from 1. By default the first shock.
        since, until : optional
            The first and the last period without them. By default those of the sample.
        levels, original_units, start
            As in `forecast`.

        Returns
        -------
        Counterfactual
            A data frame with a row for each variable and period, and the columns variable,
            period, actual, counterfactual and effect. It has a `plot`.

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
        >>> table = fit.counterfactual("technology", since=100)
        """
        fit, (sample, behind) = self._fit, self._behind("history")
        return counterfactual(
            fit.structural.representative,
            positions_of(shocks, fit.shock_names, "shocks") or (0,),
            fit.shock_names,
            behind.scale(sample, levels, original_units, start),
            RowLabels(sample.periods, behind.dates),
            future.past_labels(sample.periods, behind.dates),
            fit.estimator.method.look,
            since,
            until,
        )

    def _forecaster(self, structural: bool) -> Structural:
        """A set of models forecasts with its fitted VAR, unless one model's shocks are needed."""
        fit, model = self._fit, self._fit.structural.representative
        if fit.estimator.method.gives != "set":
            return fit._corrected[1]
        if structural or model is fit.structural:
            return model
        sample = replace(fit._sample("forecast"), dof_adjust=True)
        return replace(model, form=sample.var(VarSpec.of(fit.estimator.settings)))

    def _behind(self, what: str) -> tuple[Sample, Levels]:
        fit = self._fit
        sample = fit._sample(what)
        if fit.estimator.method.gives == "responses":
            raise EstimationError(
                f"{fit.estimator.name} gives responses alone, and no model of the variables, so it "
                f"has no {what}. Estimate a VAR for that."
            )
        return sample, fit._levels or Levels.of_sample(sample)

    @property
    def _fit(self) -> "Fit":
        return cast("Fit", self)
