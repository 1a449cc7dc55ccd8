"""Carry out an analysis. An estimator that fails is reported, and the others go on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from svar_core.analysis.band_draws import replica_cost
from svar_core.analysis.band_methods import BAND_METHODS
from svar_core.analysis.bands import Bands, BandsPlan, Recorded
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.estimation import estimate
from svar_core.analysis.fit import Fit
from svar_core.analysis.frames import offer_of_prepared
from svar_core.analysis.results import AnalysisResults
from svar_core.analysis.scaling import position_of
from svar_core.analysis.set_fit import shock_names_for
from svar_core.docstrings import documented
from svar_core.errors import SvarError, check_type
from svar_core.identification.method import Estimator
from svar_core.lazy import cached_property
from svar_core.runtime.blocks import block_count
from svar_core.runtime.jobs import Progress, digest, run


class _Attempt(NamedTuple):
    fit: Fit | None = None
    bands: BandsPlan | None = None
    problem: str = ""
    error: SvarError | None = None


@dataclass(frozen=True, eq=False)
class AnalysisPlan:
    """A `Job` whose pieces are the blocks of draws of one estimator's bands after another's."""

    analysis: Analysis

    @property
    def key(self) -> str:
        return digest("analysis", self.analysis.key)

    @property
    def pieces(self) -> int:
        return len(self.analysis.estimators) * self._blocks

    @cached_property
    def cost(self) -> float:
        analysis, total = self.analysis, 0.0
        frame = analysis.prepared.frame
        offer = offer_of_prepared(analysis.prepared)
        for one in analysis.estimators:
            with suppress(SvarError):
                n, one = len(one.series(offer)), self._drawing(one)
                total += 0.01 + one.cost(n, len(frame))
                if analysis.bands != NO_BANDS and one.method.gives != "set":
                    sampler = BAND_METHODS[analysis.band_of(one)].sampler
                    each = replica_cost(sampler, one, n, len(frame), analysis.horizon)
                    total += analysis.draws * each
        return total

    def compute(self, index: int) -> Recorded | str | None:
        """A block of draws, the reason why there is none, or None where no band is due."""
        position, block = divmod(index, self._blocks)
        plan = self._attempts[position].bands
        try:
            if plan is None:
                return None
            return plan.compute(block) if block < plan.pieces else {}
        except SvarError as error:
            return str(error)

    def assemble(self, pieces: Sequence[Recorded | str | None]) -> AnalysisResults:
        """Every estimate, with the bands whose draws are all there."""
        fits, bands, problems, culprits = {}, {}, {}, {}
        for position, one in enumerate(self.analysis.estimators):
            fit, plan, problem, fault = self._attempts[position]
            own = pieces[position * self._blocks :][: self._blocks]
            if fit is not None:
                fits[one.label] = fit
            if plan is not None and len(own) == self._blocks:
                try:
                    bands[one.label] = self._bands(plan, own)
                except SvarError as error:
                    problem, fault = f"{one.label} has no bands. {error}", error
            if problem:
                problems[one.label] = problem
            if option := getattr(fault, "option", None):
                culprits[one.label] = option
        return AnalysisResults(self.analysis, fits, bands, problems, culprits)

    @property
    def _blocks(self) -> int:
        return block_count(self.analysis.draws) if self.analysis.needs_draws else 1

    @cached_property
    def _attempts(self) -> tuple[_Attempt, ...]:
        return tuple(map(self._attempt, self.analysis.estimators))

    def _drawing(self, estimator: Estimator) -> Estimator:
        """One that draws a set takes the bands' draws and seed, unless it has its own."""
        design = {"draws": self.analysis.draws, "seed": self.analysis.seed}
        return estimator.with_defaults(design) if estimator.method.gives == "set" else estimator

    def _attempt(self, estimator: Estimator) -> _Attempt:
        analysis, data = self.analysis, self.analysis.prepared
        estimator = self._drawing(estimator)
        try:
            shocks = shock_names_for(estimator, analysis.shock_names)
            fit = estimate(data, estimator, shock_names=shocks)
            names = fit.shock_names
            fit = fit.flip([one for one in analysis.flip if position_of(one, names) is not None])
            # Responses alone may not reach the horizon.
            last = analysis.horizon * (estimator.method.gives == "responses")
            fit.irf(last, unit=analysis.unit_for(names))
        except SvarError as error:
            return _Attempt(problem=f"{estimator.label} has no estimate. {error}", error=error)
        if analysis.bands == NO_BANDS:
            return _Attempt(fit)
        shared = "level", "draws", "seed", "horizon", "block_length"
        try:
            design = {name: analysis.settings[name] for name in shared}
            if estimator.method.gives == "set":
                del design["draws"], design["seed"]
            return _Attempt(fit, fit.plan_bands(analysis.band_of(estimator), **design))
        except SvarError as error:
            return _Attempt(fit, problem=f"{estimator.label} has no bands. {error}", error=error)

    def _bands(self, plan: BandsPlan, pieces: Sequence[Recorded | str | None]) -> Bands:
        blocks = []
        for piece in pieces:
            if piece is None or isinstance(piece, str):
                raise SvarError(piece)
            blocks.append(piece)
        bands = plan.assemble(blocks[: plan.pieces])
        if bands.replicas is None and (unit := self.analysis.unit_for(bands.shock_names)):
            bands.edges(unit=unit)  # Refuses a formula that cannot be rescaled.
        return bands


@documented
def plan_analysis(analysis: Analysis) -> AnalysisPlan:
    """Prepare the data, so that their faults are refused at once, and return the work undone.

    Returns
    -------
    AnalysisPlan
        A job, with its `key`, its `cost` in seconds and its `pieces`.

    Examples
    --------
    >>> analysis = sv.Analysis.of_example("hours-1955", bands="none", horizon=4)
    >>> seconds = sv.plan_analysis(analysis).cost
    """
    check_type("analysis", analysis, Analysis, "To open a study file, use read_analysis.")
    _ = analysis.prepared
    return AnalysisPlan(analysis)


@documented
def analyse(
    analysis: Analysis, *, threads: int | None = None, progress: Progress | None = None
) -> AnalysisResults:
    """Run every estimator of an analysis, with its bands.

    Returns
    -------
    AnalysisResults
        Its `problems` say what could not be done.

    Examples
    --------
    >>> analysis = sv.Analysis.of_example("hours-1955", bands="none", horizon=4)
    >>> responses = sv.analyse(analysis).summary()
    """
    return run(plan_analysis(analysis), threads, progress)
