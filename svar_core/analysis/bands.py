"""Confidence bands around one estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from svar_core import labels
from svar_core.analysis import band_methods, displays
from svar_core.analysis.axis_words import Origin
from svar_core.analysis.band_draws import Replicas, replica_cost
from svar_core.analysis.band_methods import INTERVAL, LEVEL, BandMethod
from svar_core.analysis.partition import partition
from svar_core.analysis.scaling import Scaling, Unit
from svar_core.analysis.simultaneous import SIMULTANEOUS, simultaneous_interval
from svar_core.arrays import Floats
from svar_core.docstrings import documented
from svar_core.errors import EstimationError, OptionError, unknown_name
from svar_core.figures.plotted import Plotted
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.specification import VarSpec
from svar_core.runtime.jobs import digest
from svar_core.runtime.numpy_forms import many_draws
from svar_core.runtime.pool import parallel_map
from svar_core.sealing import Registry, sealed
from svar_core.series import Series, forecast_error_shares, to_levels, variables_of
from svar_core.tables import Tabulated

BAND_STATISTICS: Mapping[str, str] = Registry(
    {
        "response": "responses of the levels, as in irf",
        "series_response": "responses of the series as estimated",
        "cumulated_response": "running sums of the responses of the series as estimated",
        "variance_share": "shares of forecast-error variance",
        "long_run": "long-run effects",
    }
)

SIMULTANEOUS_EDGES = ("simultaneous_lower", "simultaneous_upper")

_NOTABLE_SHORTFALL = 0.05
_VALUES_PER_TASK = 150_000

Recorded = Mapping[str, Floats]
"""By name: (draws, horizons, variables, shocks), NaN in a dropped draw."""


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bands(Plotted, Tabulated):
    """Pointwise and simultaneous bands. The draws are kept, so every table is immediate."""

    method: BandMethod
    level: float
    interval: str
    series: tuple[Series, ...]
    shock_names: tuple[str, ...]
    point: Recorded
    centre: Recorded
    """The estimate that the draws were made from, which may have another divisor than `point`."""
    replicas: Recorded | None
    """None where standard errors come from a formula."""
    standard_errors: Floats | None = None
    caveats: tuple[str, ...] = ()
    flipped: tuple[int, ...] = ()
    """The places of the shocks that the estimate has flipped."""
    _origin: Origin

    _estimates, _tabulate = displays.band_estimates, displays.band_table

    def __repr__(self) -> str:
        count = f", {self.draws:,} draws, {self.dropped.sum():,} dropped" if self.replicas else ""
        return f"<Bands: {100 * self.level:g}% {self.method.name}{count}; see summary()>"

    @property
    def draws(self) -> int:
        """How many were made, the dropped ones included."""
        return len(self.replicas["series_response"]) if self.replicas else 0

    @property
    def dropped(self) -> pd.Series:
        """Draws that were explosive, singular or not invertible, under the method's name."""
        kept = _is_finite(self.replicas["series_response"]).sum() if self.replicas else 0
        return labels.dropped({self.method.name: self.draws - kept}, "method")

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these bands should know, in sentences."""
        notes = [
            f"{count:,} of {self.draws:,} draws were explosive, singular or not invertible, and "
            "are left out of the bands."
            for count in self.dropped
            if count
        ]
        if shortfall(self.point["series_response"][0, 0], self.centre["series_response"][0, 0]):
            notes.append(
                "The bands correct for degrees of freedom and the estimate does not, so it lies "
                "nearer to zero than their middle."
            )
        return (*notes, *self.caveats)

    @property
    def statistics(self) -> tuple[str, ...]:
        """Those of `BAND_STATISTICS` that these bands cover."""
        if self.replicas is None:
            return ("response",)
        return tuple(
            one for one in BAND_STATISTICS if one in self.point or one.endswith("response")
        )

    @property
    def lower(self) -> pd.DataFrame:
        """The lower edge for the responses, laid out like `fit.irf`."""
        return self._usual_edges[0]

    @property
    def upper(self) -> pd.DataFrame:
        return self._usual_edges[1]

    @documented
    def at(self, level: float | None = None, interval: str | None = None) -> "Bands":
        """The same draws, read in another way.

        Parameters
        ----------
        interval
            "percentile", "sd" or "hall".

        Returns
        -------
        Bands

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> narrower = fit.bands(draws=100).at(0.68)
        """
        changed = replace(
            self,
            level=self.level if level is None else LEVEL.check(level),
            interval=self.interval if interval is None else INTERVAL.check(interval),
        )
        if self.replicas is not None:
            band_methods.check_draws(self.draws, changed.level, "level")
        elif changed.interval != "sd":
            raise OptionError("Standard errors from a formula give only an 'sd' band.", "interval")
        return changed

    def edges(
        self, statistic: str = "response", unit: Unit = None, simultaneous: bool = False
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lower and the upper edge of the band.

        Parameters
        ----------
        statistic : str
            One of `statistics`. The long run has the one horizon inf.
        unit : str or dict, optional
            The size of the shocks, as in `Fit.irf`. Every draw is scaled by its own impact.
        simultaneous : bool
            Give the sup-t band, which holds all horizons of a response at once.

        Returns
        -------
        tuple of DataFrame
            Both are laid out like `fit.irf`.

        Examples
        --------
        >>> bands = sv.estimate(sv.economy("rbc-cev").simulate(100)).bands(draws=200, horizon=8)
        >>> lower, upper = bands.edges(unit="productivity", simultaneous=True)
        """
        _, lower, upper = self._band(statistic, unit, SIMULTANEOUS.check(simultaneous))
        return self._labelled(lower, statistic), self._labelled(upper, statistic)

    def summary(
        self, statistic: str = "response", unit: Unit = None, simultaneous: bool = False
    ) -> pd.DataFrame:
        """The estimate and its band in one table.

        Parameters
        ----------
        statistic, unit
            As in `edges`.
        simultaneous : bool
            Add the sup-t band, as `simultaneous_lower` and `simultaneous_upper`.

        Returns
        -------
        DataFrame
            A row for each variable, shock and horizon, with its estimate, lower and upper.

        Examples
        --------
        >>> bands = sv.estimate(sv.economy("rbc-cev").simulate(100)).bands(draws=200, horizon=8)
        >>> list(bands.summary(simultaneous=True).columns[-4:])
        ['lower', 'upper', 'simultaneous_lower', 'simultaneous_upper']
        """
        found = dict(zip(("estimate", "lower", "upper"), self._band(statistic, unit), strict=True))
        if SIMULTANEOUS.check(simultaneous):
            found |= zip(SIMULTANEOUS_EDGES, self._band(statistic, unit, True)[1:], strict=True)
        columns = {name: self._labelled(one, statistic).unstack() for name, one in found.items()}
        return pd.DataFrame(columns).reset_index()

    @documented
    def estimates(self, statistic: str = "response", unit: Unit = None) -> pd.DataFrame:
        """The draws behind the bands.

        Returns
        -------
        pandas.DataFrame
            A row for each draw that was kept; a column a (variable, shock, horizon).

        Examples
        --------
        >>> fit = sv.estimate(sv.data_example("hours-1955").prepare(), "long-run")
        >>> draws = fit.bands(draws=100).estimates()
        """
        if self.replicas is None:
            raise EstimationError("Standard errors from a formula have no draws behind them.")
        values = self._statistic(self.replicas, statistic, unit)
        kept = _is_finite(values)
        return pd.DataFrame(
            np.moveaxis(values[kept], 1, -1).reshape(int(kept.sum()), -1),
            index=pd.Index(np.flatnonzero(kept), name="draw"),
            columns=self._labelled(values[0], statistic).unstack().index,
        )

    @cached_property
    def _usual_edges(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.edges()

    def _band(
        self, statistic: str, unit: Unit, simultaneous: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        assert self.replicas is not None
        estimate = self._statistic(self.point, statistic, unit)[0]
        centre = self._statistic(self.centre, statistic, unit)[0]
        values = self._statistic(self.replicas, statistic, unit)
        kept = values if (finite := _is_finite(values)).all() else values[finite]
        check_enough_left(len(kept), len(values), self.level)
        if simultaneous:
            lower, upper = self._sup_t(centre, kept)
        else:
            lower, upper = self._pointwise(centre, kept)
        if statistic == "variance_share":
            return estimate, lower.clip(0, 1), upper.clip(0, 1)
        return estimate, lower, upper

    def _pointwise(self, centre: Floats, values: Floats) -> tuple[Floats, Floats]:
        """A few horizons at a time, which fit the processor's cache and share out the work."""
        step, counts = max(1, _VALUES_PER_TASK // values[:, 0].size), np.array(len(values))

        def edges(first: int) -> tuple[Floats, Floats]:
            ordered = np.moveaxis(values[:, first : first + step], 0, -1).copy()
            with many_draws():
                partition(ordered, [0.5 - self.level / 2, 0.5 + self.level / 2])
            middle = centre[first : first + step]
            return band_methods.interval(self.interval, middle, ordered, counts, self.level)

        lower, upper = zip(*parallel_map(edges, range(0, len(centre), step)), strict=True)
        return np.concatenate(lower), np.concatenate(upper)

    def _sup_t(
        self, centre: Floats, values: Floats, weights: Floats | None = None
    ) -> tuple[Floats, Floats]:
        paths = values.transpose(2, 3, 1, 0).copy()
        lower, upper = simultaneous_interval(
            self.interval, np.moveaxis(centre, 0, -1), paths, self.level, weights
        )
        return np.moveaxis(lower, -1, 0), np.moveaxis(upper, -1, 0)

    def _statistic(self, recorded: Recorded, statistic: str, unit: Unit) -> Floats:
        if statistic not in BAND_STATISTICS:
            raise unknown_name("statistic", statistic, BAND_STATISTICS, "statistic")
        if statistic not in self.statistics:
            raise EstimationError(
                f"This estimate has no {self.method.name!r} band for {BAND_STATISTICS[statistic]}. "
                f"It has one for: {', '.join(self.statistics)}."
            )
        responses = recorded["series_response"]
        if statistic == "variance_share":
            if statistic in recorded:
                return recorded[statistic]
            return forecast_error_shares(to_levels(responses, self.series))
        if statistic == "response":
            differenced = any(one.difference for one in self.series)
            values = to_levels(responses, self.series) if differenced else responses
        elif statistic == "cumulated_response":
            values = np.cumsum(responses, axis=1)
        else:
            values = recorded[statistic]
        if statistic == "long_run" and "ar" in recorded:
            values = np.where(is_stable(recorded["ar"].copy())[:, None, None, None], values, np.nan)
        scaling = Scaling.of(unit, variables_of(self.series), self.shock_names, self.flipped)
        return scaling.apply(values, responses[:, 0])

    def _labelled(self, values: Floats, statistic: str) -> pd.DataFrame:
        frame = labels.by_step(values, variables_of(self.series), self.shock_names)
        if statistic == "long_run":
            frame.index = pd.Index([np.inf], name="horizon")
        return frame


@dataclass(frozen=True, eq=False)
class BandsPlan:
    """A `Job` whose pieces are blocks of draws."""

    estimate: Structural
    replicas: Replicas
    method: BandMethod
    level: float
    horizon: int
    shock_names: tuple[str, ...]
    origin: Origin

    @property
    def key(self) -> str:
        replicas, sample = self.replicas, self.replicas.sample
        data = sample.series, list(map(str, sample.periods)), sample.values.tobytes()
        others = sample.beside_values, *sample.exogenous.values()
        beside = [one.tobytes() for one in others if one is not None]
        design = replicas.draws, replicas.seed, replicas.block_length, self.horizon
        divisor = ("corrected",) if sample.dof_adjust else ()
        reading = self.method.name, self.level, self.shock_names
        return digest("bands", replicas.estimator.key, data, reading, design, *divisor, *beside)

    @property
    def pieces(self) -> int:
        return self.replicas.blocks

    @property
    def cost(self) -> float:
        replicas = self.replicas
        _, size, n = replicas.sample.values.shape
        one = replica_cost(replicas.sampler, replicas.estimator, n, size, self.horizon)
        return replicas.draws * one

    def compute(self, index: int) -> Recorded:
        # The estimate keeps these, so they must not take their rounding from a piece of this job.
        self.replicas.model.innovations()
        with many_draws():
            return self._record(self.replicas.block(index), drawn=True)

    def assemble(self, pieces: Sequence[Recorded]) -> Bands:
        joined = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        bands = Bands(
            method=self.method,
            level=self.level,
            interval=self.method.interval,
            series=self.replicas.sample.series,
            shock_names=self.shock_names,
            point=self._record(self.estimate),
            centre=self._record(self.replicas.model),
            replicas=joined,
            flipped=self.replicas.estimator.flipped,
            caveats=self.method.caveats(self.replicas.estimator, self.estimate),
            _origin=self.origin,
        )
        if len(pieces) == self.pieces:
            check_enough_left(bands.draws - bands.dropped.sum(), bands.draws, self.level)
        return bands

    def _record(self, model: Structural, drawn: bool = False) -> Recorded:
        shocks = len(self.shock_names)
        recorded = {"series_response": model.series_responses(self.horizon, shocks)}
        # The responses to all shocks give the shares, if anyone asks for them.
        later = drawn and shocks == len(model.series)
        if self.replicas.estimator.method.models_all_series and not later:
            recorded["variance_share"] = model.variance_shares(self.horizon, shocks)
        if self.replicas.model.form.stable[0]:
            recorded["long_run"] = model.long_run(shocks)[:, None]
            if self._checks_stability_later(model, recorded):
                recorded["ar"] = model.form.ar
            else:
                recorded["long_run"][~model.form.stable] = np.nan
        if model.usable.all():
            return recorded
        usable = model.usable[:, None, None, None]
        return {name: np.where(usable, values, np.nan) for name, values in recorded.items()}

    def _checks_stability_later(self, model: Structural, recorded: Recorded) -> bool:
        """That check costs more than a fit, and only the long run needs it. So a VAR that is no
        larger than its responses is kept until someone asks.
        """
        estimator = self.replicas.estimator
        chosen = isinstance(VarSpec.of(estimator.settings).lags, str)
        small = model.form.ar.size <= sum(one.size for one in recorded.values())
        plain = estimator.method.allows_unit_roots and estimator.method.depends_on != "sample"
        return plain and small and not chosen


def shortfall(impact: Floats, corrected: Floats) -> float:
    """The share by which the divisor T shrinks the responses, or zero if it hardly matters."""
    share = 1 - float(np.linalg.norm(impact) / np.linalg.norm(corrected))
    return share if share >= _NOTABLE_SHORTFALL else 0.0


def check_enough_left(kept: int, draws: int, level: float) -> None:
    if not band_methods.enough_left(kept, draws, level):
        raise EstimationError(
            f"{draws - kept:,} of {draws:,} draws were explosive, singular or not invertible, "
            f"which leaves too few for a {100 * level:g}% band. "
            + (
                "The estimate is close to a unit root: difference or detrend the persistent "
                "series, or use fewer lags."
                if kept < draws / 2
                else "Use more draws or a lower level."
            )
        )


def _is_finite(values: Floats) -> np.ndarray:
    return np.asarray(np.isfinite(values).all(axis=(1, 2, 3)))
