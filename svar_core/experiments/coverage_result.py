"""The result of a coverage experiment."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats
from svar_core.errors import EstimationError
from svar_core.experiments import displays
from svar_core.experiments.comparison import comparison_table, focus_of
from svar_core.experiments.statistics import Pairing
from svar_core.figures.estimates import Names
from svar_core.lazy import cached_property
from svar_core.sealing import sealed
from svar_core.tables import Tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A response that is zero by construction, in the truth and in every draw, counts as covered.
_ROUNDING = 1e-12


def name_of(method: str, simultaneous: bool) -> str:
    """What the results call a kind of band."""
    return f"simultaneous {method}" if simultaneous else method


def _covers(truth: Floats, lower: Floats, upper: Floats) -> Bools:
    slack = _ROUNDING * np.abs(truth).max()
    return (lower - slack <= truth) & (truth <= upper + slack)


@sealed
@dataclass(frozen=True, eq=False)
class Tally:
    """One kind of band over a run of samples."""

    bands: int
    dropped_draws: int
    sums: Floats
    """Of hits, misses from above, lower edges and upper edges: (4, horizons, variables)."""
    edges: Floats | None
    """Each sample's own: (2, samples, horizons, variables), NaN where it has no band."""
    unbounded: int = 0
    """Bands with an infinite edge, which count as hits or misses but not in the sums of edges."""
    paths: Floats | None = None
    """For each variable, the bands that hold it at every horizon. An old checkpoint has none."""

    @classmethod
    def of(
        cls, truth: Floats, lower: Floats, upper: Floats, has_band: Bools, dropped: int, keep: bool
    ) -> "Tally":
        hit = _covers(truth, lower, upper)
        unbounded = np.asarray((np.isinf(lower) | np.isinf(upper)).any(axis=(1, 2)))
        finite = np.where(unbounded[:, None, None], 0.0, [lower, upper])
        sums = np.stack([hit, ~hit & (lower > truth), *finite])[:, has_band].sum(axis=1)
        edges = np.where(has_band[:, None, None], [lower, upper], np.nan) if keep else None
        endless, paths = int((unbounded & has_band).sum()), hit[has_band].all(axis=1).sum(axis=0)
        return cls(int(has_band.sum()), dropped, sums, edges, endless, paths)


@sealed
@dataclass(frozen=True, eq=False)
class CoveragePiece:
    estimates: Floats
    """(samples, horizons, variables), NaN where the estimate was dropped."""
    tallies: Mapping[str, Tally]


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Coverage(Tabulated):
    """How bands for the responses to the shock of interest fared."""

    pairing: Pairing
    methods: tuple[str, ...]
    level: float
    bootstrap_draws: int
    seed: int
    pieces: tuple[CoveragePiece, ...]

    def __repr__(self) -> str:
        return (
            f"<Coverage of {100 * self.level:g}% {', '.join(self.methods)} bands for "
            f"{self.pairing.estimator.label} in {self.pairing.economy!r}: {self.draws:,} samples; "
            "see summary()>"
        )

    @property
    def draws(self) -> int:
        return sum(len(piece.estimates) for piece in self.pieces)

    @property
    def dropped(self) -> pd.Series:
        """Samples without a band, by method."""
        causes = self.dropped_by_cause
        return (causes["no_estimate"] + causes["no_band"]).rename("dropped")

    @cached_property
    def dropped_by_cause(self) -> pd.DataFrame:
        """By method: samples with no estimate, samples with an estimate but too few usable draws
        for a band, and the bootstrap or posterior draws dropped over all samples.
        """
        estimated = len(self._usable_estimates)
        rows = [
            (
                self.draws - estimated,
                estimated - sum(tally.bands for tally in self._tallies(method)),
                sum(tally.dropped_draws for tally in self._tallies(method)),
            )
            for method in self.methods
        ]
        index = pd.Index(self.methods, name="method")
        return pd.DataFrame(rows, index, ["no_estimate", "no_band", "bootstrap_draws"])

    @property
    def unbounded(self) -> pd.Series:
        """Samples whose sets have an infinite edge, by method."""
        counts = {name: sum(one.unbounded for one in self._tallies(name)) for name in self.methods}
        return pd.Series(counts, name="unbounded").rename_axis("method")

    @property
    def compared(self) -> pd.DataFrame:
        """Which estimated shock stands for the true one, as in `Study.compared`."""
        return comparison_table([self.pairing.comparison])

    @property
    def focus(self) -> str:
        """The variable to look at first."""
        return focus_of(self.pairing.economy, self.pairing.variables)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these results should know, in sentences."""
        refused = [
            f"{count:,} of {self.draws:,} samples have no {method} band and are left out: too "
            "many of their draws were explosive, singular or not invertible."
            for method, count in self.dropped_by_cause["no_band"].items()
            if count
        ]
        unbounded = [
            f"In {count:,} of {self.draws:,} samples the {method} sets are unbounded. They count "
            "towards the coverage, but the average band is that of the others."
            for method, count in self.unbounded.items()
            if count
        ]
        return (*self.pairing.notes, *refused, *unbounded)

    def summary(self) -> pd.DataFrame:
        """A row for each method, variable and horizon.

        `coverage` is the share of the `draws` bands that hold the truth; `too_high` and `too_low`
        are the shares wholly above and below it. `lower`, `upper` and `width` describe the average
        band, and `true_lower`, `true_upper` and `true_width` the central interval of the estimates
        themselves, which an honest band would match in width.
        """
        counts = {name: sum(one.bands for one in self._tallies(name)) for name in self.methods}
        tables = [self._method_summary(name, count) for name, count in counts.items() if count]
        if not tables:
            raise EstimationError(
                " ".join(
                    ["No sample has a band: its estimate or its draws were dropped.", *self.notes]
                )
            )
        return pd.concat(tables, ignore_index=True)

    def whole_paths(self) -> pd.DataFrame:
        """How often a band holds the true response at every horizon at once.

        Only a simultaneous band claims to do so as often as its level says.

        Returns
        -------
        DataFrame
            A row for each method and variable, with its `coverage`, `coverage_se` and `draws`.

        Examples
        --------
        >>> result = sv.coverage("rbc-cev", draws=10, horizon=8, simultaneous=True)
        >>> list(result.whole_paths()["method"].unique())
        ['percentile', 'simultaneous percentile']
        """
        rows = []
        for method in self.methods:
            counted = [one for one in self._tallies(method) if one.paths is not None]
            if count := sum(one.bands for one in counted):
                held = np.sum([np.asarray(one.paths) for one in counted], axis=0) / count
                rows += [
                    (method, variable, share, np.sqrt(share * (1 - share) / count), count)
                    for variable, share in zip(self.pairing.variables, held, strict=True)
                ]
        columns = ["method", "variable", "coverage", "coverage_se", "draws"]
        return pd.DataFrame(rows, columns=columns)

    def plot(
        self,
        *,
        variables: Names = None,
        methods: Names = None,
        horizon: int | None = None,
        ax: "Axes | None" = None,
        width: float | None = None,
    ) -> "Figure":
        """Draw how often the bands hold the truth: a panel a variable and kind of band.

        Parameters
        ----------
        variables, methods : str or list of str, optional
            Draw only these, in this order.
        horizon, ax, width
            As in `Fit.plot`. Nothing is simulated again.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> result = sv.coverage("rbc-cev", draws=10, bootstrap_draws=50, horizon=4)
        >>> figure = result.plot(variables="hours")
        """
        return displays.coverage_figure(self, variables, methods, horizon).plot(ax, width)

    _tabulate = displays.coverage_table

    def intervals(self) -> pd.DataFrame:
        """The first samples' own bands: a row for each method, draw, variable and horizon."""
        tables = []
        for method in self.methods:
            kept = [tally.edges for tally in self._tallies(method) if tally.edges is not None]
            lower, upper = np.concatenate(kept, axis=1)
            estimates = np.concatenate([piece.estimates for piece in self.pieces[: len(kept)]])
            table = self._table(
                method,
                draw=np.arange(len(lower))[:, None, None],
                truth=self._truth,
                estimate=estimates,
                lower=lower,
                upper=upper,
                covered=_covers(self._truth, lower, upper),
            )
            tables.append(table.dropna(subset="lower"))
        return pd.concat(tables, ignore_index=True)

    @property
    def _truth(self) -> Floats:
        return self.pairing.truth

    @cached_property
    def _usable_estimates(self) -> Floats:
        return np.concatenate(
            [piece.estimates[~np.isnan(piece.estimates[:, 0, 0])] for piece in self.pieces]
        )

    @cached_property
    def _true_interval(self) -> Floats:
        tails = [0.5 - self.level / 2, 0.5 + self.level / 2]
        return np.quantile(self._usable_estimates, tails, axis=0)

    def _tallies(self, method: str) -> list[Tally]:
        return [piece.tallies[method] for piece in self.pieces]

    def _method_summary(self, method: str, count: int) -> pd.DataFrame:
        hit, too_high, lower, upper = np.sum([one.sums for one in self._tallies(method)], 0) / count
        if unbounded := self.unbounded[method]:
            scale = count / (count - unbounded) if unbounded < count else np.nan
            lower, upper = lower * scale, upper * scale
        true_lower, true_upper = self._true_interval
        return self._table(
            method,
            coverage=hit,
            coverage_se=np.sqrt(hit * (1 - hit) / count),
            too_high=too_high,
            too_low=(1 - hit - too_high).clip(min=0),
            truth=self._truth,
            mean=self._usable_estimates.mean(axis=0),
            lower=lower,
            upper=upper,
            width=upper - lower,
            true_lower=true_lower,
            true_upper=true_upper,
            true_width=true_upper - true_lower,
            draws=np.array(count),
        )

    def _table(self, method: str, **columns: np.ndarray) -> pd.DataFrame:
        """Arrays that broadcast to (..., horizons, variables), with horizons running fastest."""
        axes = {
            "variable": np.array(self.pairing.variables),
            "horizon": np.arange(self.pairing.horizon + 1)[:, None],
        }
        arrays = np.broadcast_arrays(*axes.values(), *columns.values())
        flat = [array.swapaxes(-1, -2).ravel() for array in arrays]
        return pd.DataFrame({"method": method, **dict(zip([*axes, *columns], flat, strict=True))})
