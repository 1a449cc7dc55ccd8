"""One estimate, with labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis import decompositions, displays
from svar_core.analysis.axis_words import Origin
from svar_core.analysis.band_draws import (
    Replicas,
    check_block_length,
    corrected_fit,
    needs_correction,
)
from svar_core.analysis.band_methods import (
    BAND_DIVISOR,
    BAND_DRAWS,
    BLOCK_LENGTH,
    LEVEL,
    band_method,
    check_draws,
)
from svar_core.analysis.bands import Bands, BandsPlan, shortfall
from svar_core.analysis.forecasting import Forecasting
from svar_core.analysis.formula_bands import FormulaPlan
from svar_core.analysis.levels import Levels
from svar_core.analysis.scaling import FLIP, Scaling, Unit, positions_of
from svar_core.analysis.var_inference import VarInference
from svar_core.arrays import Floats
from svar_core.docstrings import documented
from svar_core.economies.economy import HORIZON
from svar_core.errors import EstimationError
from svar_core.figures.plotted import Plotted
from svar_core.identification.ab_report import AbReport
from svar_core.identification.first_stage import FirstStage
from svar_core.identification.method import Estimator
from svar_core.identification.reports import SchemeReport
from svar_core.identification.structural import Structural
from svar_core.identification.vecm_report import VecmReport
from svar_core.identification.volatility_report import VolatilityReport
from svar_core.lazy import cached_property
from svar_core.reduced_form import companion
from svar_core.reduced_form.minnesota import HYPERPARAMETERS, MinnesotaVar
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, run
from svar_core.sealing import sealed
from svar_core.series import variables_of
from svar_core.tables import Tabulated


@sealed
@dataclass(frozen=True, eq=False, repr=False)
class Fit(VarInference, Forecasting, Plotted, Tabulated):
    """An identified model of one sample, or of an economy's population moments.

    Responses are to one-standard-deviation shocks, in the units of the data. The shock of interest
    comes first.
    """

    estimator: Estimator
    source: Source
    structural: Structural
    shock_names: tuple[str, ...]
    _units: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    _levels: Levels | None = field(default=None, kw_only=True)

    _estimates, _tabulate = displays.fit_estimates, displays.fit_table

    def __repr__(self) -> str:
        rows = "population" if isinstance(self.source, Population) else len(self.source.periods)
        bandwidth = "" if self.bandwidth is None else f", bandwidth {self.bandwidth}"
        series = ", ".join(map(str, self.source.series))
        more = [self.report.printed, self.report.reading] if self.report else []
        return (
            f"<Fit {self.estimator.name} on {series}; rows: {rows}, {self.lags} lags{bandwidth}>\n"
            f"{self.impact.to_string(float_format='{:.4g}'.format)}"
        ) + "".join(f"\n{note}" for note in (*more, *self.notes))

    @property
    def variables(self) -> tuple[str, ...]:
        return variables_of(self.structural.series)

    @property
    def lags(self) -> int:
        """As used, so the chosen number if a criterion was named."""
        return int(self.structural.form.lags[0])

    @property
    def bandwidth(self) -> int | None:
        bandwidths = self.structural.bandwidths
        return None if bandwidths is None else int(bandwidths[0])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this estimate should know, in sentences."""
        own = self.report.notes if self.report else ()
        if not isinstance(self.source, Sample):
            return own
        stage = self.structural.first_stage
        return (
            *own,
            *([stage.reading] if stage else []),
            *self._on_periods(),
            *self._on_the_divisor(),
        )

    @cached_property
    def report(self) -> SchemeReport | None:
        """The scheme's own parameters and tests, if it has any: `summary()` and `tests`."""
        return self.structural.report(self.shock_names)

    @property
    def ab(self) -> AbReport:
        """Of the estimator `ab`: `a`, `b`, `a_se`, `b_se` and the test `overidentification`."""
        if not isinstance(self.report, AbReport):
            raise EstimationError("This estimate is no A/B model. Use the estimator 'ab'.")
        return self.report

    @property
    def volatility(self) -> VolatilityReport:
        """Of the estimator `volatility`: `ratios`, their `standard_errors` and `tests`."""
        if not isinstance(self.report, VolatilityReport):
            raise EstimationError("This estimate has no variance ratios. Use 'volatility'.")
        return self.report

    @property
    def vecm(self) -> VecmReport:
        """Of the estimator `vecm`: `rank`, `alpha`, `beta`, their errors and `johansen`'s tests."""
        if not isinstance(self.report, VecmReport):
            raise EstimationError("This estimate has no cointegrating relations. Use 'vecm'.")
        return self.report

    @property
    def first_stage(self) -> FirstStage:
        """How well the instrument predicts the shock's own variable: `f`, `robust_f` and `weak`."""
        self._sample("first stage")
        if (stage := self.structural.first_stage) is None:
            raise EstimationError("This estimate rests on no instrument, so it has no first stage.")
        return stage

    def _on_the_divisor(self) -> tuple[str, ...]:
        _, corrected = self._corrected
        if not (share := shortfall(self.structural.impact, corrected.impact)):
            return ()
        has_option = "dof_adjust" in self.estimator.settings
        return (
            f"With so many coefficients for {len(self.source.periods):,} rows, the divisor "
            f"matters: responses are {share:.0%} smaller than if corrected for degrees of freedom"
            + ", as R and statsmodels do" * (has_option and not self.structural.unit_roots)
            + (" (the option dof_adjust)." if has_option else "."),
        )

    @property
    def hyperparameters(self) -> pd.Series:
        """The prior's `tightness` and, with dummy priors, their two widths, as used."""
        values = self._bayesian.hyperparameters[0]
        return pd.Series(values, list(HYPERPARAMETERS[: len(values)]), name="hyperparameter")

    @property
    def log_marginal_likelihood(self) -> float:
        """Of the data under the prior, given its hyperparameters and the first lags."""
        return float(self._bayesian.log_marginal_likelihood[0])

    @cached_property
    def impact(self) -> pd.DataFrame:
        """A_0: variables x identified shocks."""
        return self._by_shock(self.structural.responses(0, self._identified)[0, 0])

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """A(1): the summed responses of the series as estimated. Of a VECM, the lasting effects."""
        self._need_stability("long-run effects")
        return self._by_shock(self.structural.long_run(self._identified)[0])

    def irf(self, horizon: int = 40, levels: bool = True, unit: Unit = None) -> pd.DataFrame:
        """The impulse responses.

        Parameters
        ----------
        horizon : int
            The last horizon. The impact is horizon 0.
        levels : bool
            If false, the responses are those of the series as estimated, so nothing is cumulated.
        unit : str or dict, optional
            In place of one standard deviation, shocks move this variable by one on impact, or by
            another amount, as in "rate = 0.25". A dictionary gives each shock that it names its
            own size. A flipped shock moves its variable by minus the amount.

        Returns
        -------
        DataFrame
            A row a horizon, and a column a (variable, shock).

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(100), "cholesky")
        >>> fit.irf(8, unit="productivity = 0.25").iloc[0, 0].item()
        0.25
        """
        respond = self.structural.responses if levels else self.structural.series_responses
        responses = respond(HORIZON.check(horizon), self._identified)
        scaled = self._scaling(unit).apply(responses)
        return labels.by_step(scaled[0], self.variables, self.shock_names)

    def flip(self, shocks: str | int | Sequence[str | int] = 1) -> Self:
        """The same estimate with the opposite sign of some shocks.

        Parameters
        ----------
        shocks : str, int or a list of them
            Their names, or their numbers from 1.

        Returns
        -------
        Fit
            Its responses, bands, shocks, long-run effects and identified sets all follow.

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(100))
        >>> bool(fit.flip("technology").impact.iloc[0, 0] == -fit.impact.iloc[0, 0])
        True
        """
        if not (turned := positions_of(shocks, self.shock_names, FLIP.name)):
            return self
        flipped = tuple(sorted(set(turned) ^ set(self.estimator.flipped)))
        estimator = replace(self.estimator, flipped=flipped)
        return replace(self, estimator=estimator, structural=self.structural.turned_over(turned))

    @documented
    def summary(self, horizon: int = 40, unit: Unit = None) -> pd.DataFrame:
        """The responses, in rows.

        Returns
        -------
        pandas.DataFrame
            A row for each variable, shock and horizon, with its `estimate`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> table = fit.summary(8)
        """
        return labels.in_rows(self.irf(horizon, unit=unit), "estimate")

    @documented
    def identified_set(self, horizon: int = 40) -> pd.DataFrame:
        """The range of each response, for an estimator that gives a set of models.

        Returns
        -------
        pandas.DataFrame
            A row for each variable, shock and horizon, with `lower` and `upper`.

        Examples
        --------
        >>> frame = sv.economy("nk-three-shock").simulate()
        >>> lines = ["monetary: interest_rate > 0", "monetary: inflation < 0"]
        >>> ranges = sv.estimate(frame, "sign", restrictions=lines, draws=50).identified_set(4)
        """
        raise EstimationError(
            f"This estimate of {self.estimator.name} is no set of models, so each response is one "
            "number. Use irf, or sign restrictions."
        )

    @documented
    def fevd(self, horizon: int = 40) -> pd.DataFrame:
        """Each identified shock's share of forecast-error variance.

        Returns
        -------
        pandas.DataFrame
            Laid out like `irf`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> share = fit.fevd(20)["hours", "technology"]
        """
        self._need_joint_model("variance decomposition")
        shares = self.structural.variance_shares(HORIZON.check(horizon), self._identified)[0]
        return labels.by_step(shares, self.variables, self.shock_names)

    def conditional_correlations(
        self, horizon: int | None = None, growth: bool = False
    ) -> pd.DataFrame:
        """The correlation of each pair of series if only one shock moved them, beside the data's.

        Parameters
        ----------
        horizon
            Responses are summed up to it, by default for ever.
        growth
            Take the first differences of the levels, in whatever form they were estimated.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> correlations = fit.conditional_correlations(growth=True)
        """
        sample = self.source if isinstance(self.source, Sample) else None
        last = None if horizon is None else HORIZON.check(horizon)
        if last is None and not growth:
            self._need_stationarity("correlations of its levels. Give a horizon, or use growth")
        return decompositions.conditional_correlations(
            self.structural, sample, self.shock_names, last, growth
        )

    def historical_decomposition(
        self, levels: bool = False, start: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """What each shock added to each series, in parts that add up to the data.

        Parameters
        ----------
        levels
            Whether to undo the differences.
        start
            By variable, the levels in the period before the sample. They are zero unless given.

        Returns
        -------
        pandas.DataFrame
            A row a period, and a column a (variable, part).

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> parts = fit.historical_decomposition()["hours"]
        """
        sample, start = self._sample("history"), start or {}
        parts = decompositions.historical_decomposition(
            self.structural, sample, self.shock_names, levels, start
        )
        for given, used in zip(
            (self._levels or Levels.of_sample(sample)).given, sample.series, strict=True
        ):
            if levels and given.difference and not used.difference:  # It was summed from zero.
                parts[used.variable, parts.columns[0][1]] += start.get(used.variable, 0.0)
        return parts

    @documented
    def bands(
        self,
        method: str | None = None,
        *,
        level: float = LEVEL.default,
        draws: int = BAND_DRAWS.default,
        seed: int = SEED.default,
        horizon: int = HORIZON.default,
        block_length: int | str = BLOCK_LENGTH.default,
        band_divisor: str = BAND_DIVISOR.default,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Bands:
        """Confidence bands for the responses and variance shares.

        Parameters
        ----------
        method
            One of `BAND_METHODS`, by default the estimator's `usual_band`.
        draws
            How many bootstrap or posterior draws they rest on.

        Returns
        -------
        Bands
            With `lower`, `upper`, `summary` and `plot`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> table = fit.bands("percentile", level=0.9, draws=200).summary()
        """
        plan = self.plan_bands(
            method,
            level=level,
            draws=draws,
            seed=seed,
            horizon=horizon,
            block_length=block_length,
            band_divisor=band_divisor,
        )
        return run(plan, threads, progress)

    @documented
    def plan_bands(
        self,
        method: str | None = None,
        *,
        level: float = LEVEL.default,
        draws: int = BAND_DRAWS.default,
        seed: int = SEED.default,
        horizon: int = HORIZON.default,
        block_length: int | str = BLOCK_LENGTH.default,
        band_divisor: str = BAND_DIVISOR.default,
    ) -> BandsPlan:
        """Check the arguments of `bands` and return its work, undone.

        Parameters
        ----------
        method
            As in `bands`.
        draws
            As in `bands`.

        Returns
        -------
        BandsPlan
            A job, with its `key`, its `cost` in seconds and its `pieces`.

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> seconds = fit.plan_bands(draws=10_000).cost
        """
        sample, model = self._sample("bands"), self.structural
        if needs_correction(self.estimator, BAND_DIVISOR.check(band_divisor)):
            sample, model = self._corrected
        chosen, level = band_method(method, self.estimator), LEVEL.check(level)
        replicas = Replicas(
            estimator=self.estimator,
            sample=sample,
            model=model,
            sampler=chosen.sampler,
            draws=BAND_DRAWS.check(draws),
            seed=SEED.check(seed),
            block_length=BLOCK_LENGTH.check(block_length),
        )
        if chosen.sampler != "formula":
            check_draws(replicas.draws, level, "draws")
        check_block_length(replicas.block_length, len(self.source.periods))
        horizon = HORIZON.check(horizon)
        plan = FormulaPlan if chosen.sampler == "formula" else BandsPlan
        return plan(
            self.structural, replicas, chosen, level, horizon, self.shock_names, self._origin
        )

    @cached_property
    def shocks(self) -> pd.DataFrame:
        """The identified shocks, in the periods that have a residual."""
        values = self.structural.shocks()[0, :, : self._identified]
        frame = pd.DataFrame(values, self.source.periods, pd.Index(self.shock_names, name="shock"))
        return frame[self.structural.form.has_residual[0]]

    @cached_property
    def implied_variance(self) -> pd.DataFrame:
        """The covariance of the series that the responses to all shocks add up to."""
        self._need_joint_model("implied variance")
        self._need_stability("implied variance")
        self._need_stationarity("implied variance")
        return self._square(self.structural.form.variance(self.structural.impact)[0])

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """B_1, ..., B_p: a row a lag, a column a (variable explained, variable lagged)."""
        return self._by_lag(self.structural.form.ar[0])

    @cached_property
    def moving_average(self) -> pd.DataFrame:
        """D_1, ..., D_q, laid out like `coefficients`. Empty for a plain VAR."""
        return self._by_lag(self.structural.form.ma[0])

    @cached_property
    def innovation_covariance(self) -> pd.DataFrame:
        """Ω. For a plain VAR, the covariance of its residuals."""
        return self._square(self.structural.form.covariance[0])

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """v_t, what the lags leave unexplained."""
        form = self.structural.form
        frame = pd.DataFrame(form.residuals[0], self.source.periods, list(self._modelled))
        return frame[form.has_residual[0]]

    @cached_property
    def roots(self) -> np.ndarray:
        """Eigenvalues of the companion matrix, largest first. All are below one if it is stable."""
        return companion.roots(self.structural.form.ar[0])

    def true_moving_average(self, lags: int = 200) -> pd.DataFrame:
        """For a population estimate: the exact D_0 = I, D_1, ... that its VAR leaves out.

        Parameters
        ----------
        lags
            The last lag.

        Returns
        -------
        pandas.DataFrame
            Laid out like `coefficients`.

        Examples
        --------
        >>> weights = sv.estimate(sv.economy("rbc-cev")).true_moving_average(20)
        """
        population = self._population
        values = population.residual_moving_average(self.structural.form.ar[0], HORIZON.check(lags))
        return self._by_lag(values, first=0)

    @property
    def true_moving_average_sum(self) -> pd.DataFrame:
        """For a population estimate: D(1), which a plain VAR takes to be the identity."""
        return self._square(self.structural.form.ar_at_one[0] @ self._population.system.wold_sum())

    @cached_property
    def _corrected(self) -> tuple[Sample, Structural]:
        """The sample and its estimate under the divisor T - k."""
        sample = self._sample("divisor")
        if needs_correction(self.estimator, BAND_DIVISOR.default):
            return corrected_fit(self.estimator, sample)
        return sample, self.structural

    def _scaling(self, unit: Unit) -> Scaling:
        return Scaling.of(unit, self.variables, self.shock_names, self.estimator.flipped)

    @property
    def _origin(self) -> Origin:
        return Origin.of(self.estimator, self.source, self._units)

    @property
    def _identified(self) -> int:
        return len(self.shock_names)

    @property
    def _population(self) -> Population:
        if not isinstance(self.source, Population):
            raise EstimationError(
                "The true moving average is known only in an economy. Pass the economy itself to "
                "estimate, or use the 'lsf' estimator and its moving_average."
            )
        return self.source

    @property
    def _bayesian(self) -> MinnesotaVar:
        if not isinstance(self.structural.form, MinnesotaVar):
            raise EstimationError(
                "This estimate rests on no prior. Estimate on a sample, with prior='minnesota'."
            )
        return self.structural.form

    def _sample(self, what: str) -> Sample:
        if not isinstance(self.source, Sample):
            raise EstimationError(
                f"A population estimate has no sample and no sampling error, hence no {what}. "
                "Estimate on economy.simulate(...) instead."
            )
        return self.source

    def _by_shock(self, values: Floats) -> pd.DataFrame:
        return labels.matrix(values, self.variables, self.shock_names)

    def _square(self, values: Floats) -> pd.DataFrame:
        return labels.matrix(values, self._modelled, self._modelled, "other")

    def _by_lag(self, values: Floats, first: int = 1) -> pd.DataFrame:
        names = self._modelled
        return labels.by_step(values, names, names, step="lag", column="other", first=first)

    def _need_joint_model(self, what: str) -> None:
        if not self.estimator.method.models_all_series:
            raise EstimationError(
                f"{self.estimator.name} does not model the variables jointly, so it has no {what}."
            )

    def _need_stationarity(self, what: str) -> None:
        if self.structural.unit_roots:
            raise EstimationError(f"The model has a unit root, so it has no {what}.")

    def _need_stability(self, what: str) -> None:
        if not self.structural.form.stable[0]:
            root = abs(self.roots[0])
            raise EstimationError(f"The VAR is explosive (root {root:.4f}), so it has no {what}.")
