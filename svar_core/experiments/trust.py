"""Should I trust this estimate? Run the user's own specification where the truth is known."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from svar_core.analysis.band_methods import draws_needed
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.fit import Fit
from svar_core.analysis.scaling import UNIT, Unit
from svar_core.economies.economy import Economy
from svar_core.errors import ModelError, SvarError, check_type
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS, CoveragePlan, plan_coverage
from svar_core.experiments.economy_fit import EconomyFit, EconomyFitPlan
from svar_core.experiments.monte_carlo import DRAWS, MonteCarloPlan
from svar_core.experiments.study import Outcome, Study
from svar_core.experiments.trust_matching import relabelled
from svar_core.experiments.trust_repetition import Repetition, repeat, unlike_in_size
from svar_core.experiments.trust_result import Trust
from svar_core.experiments.trust_truth import AUTO, FITTED_RBC, Truth, truth_for
from svar_core.experiments.var_economy import LONG_VAR, Replay
from svar_core.lazy import cached_property
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, digest, run

TRUST_DRAWS = replace(DRAWS, default=500)

# Every piece needs the fitted economy: the first to ask fits it, and the others wait.
_FITTING = threading.Lock()


@dataclass(frozen=True, eq=False)
class _Work:
    """In one economy: a Monte Carlo for each estimator, since those that difference have a period
    less, and the coverage of those that have a band.
    """

    repetitions: Mapping[str, Repetition]
    studies: Sequence[MonteCarloPlan]
    coverages: Sequence[CoveragePlan]

    @property
    def order(self) -> list[tuple[MonteCarloPlan | CoveragePlan, int]]:
        """The quick Monte Carlo pieces come first, every estimator's first before any second."""
        pieces = [(job, index) for job in self.studies for index in range(job.pieces)]
        pieces.sort(key=lambda piece: piece[1] / piece[0].pieces)
        return [*pieces, *((job, at) for job in self.coverages for at in range(job.pieces))]


@dataclass(frozen=True, eq=False, kw_only=True)
class TrustPlan:
    """A `Job`: the blocks of each estimator's Monte Carlo, then the pieces of its coverage."""

    analysis: Analysis
    economy: Economy
    fitting: EconomyFitPlan | EconomyFit | None
    """While this is a plan, `economy` is only its starting point."""
    truth: Truth
    fits: Mapping[str, Fit]
    problems: Mapping[str, str]
    """An estimator that is named here and in `fits` is tested without its band."""
    draws: int
    bootstrap_draws: int
    seed: int
    shock: str | None = None
    """None stands for each estimator's first."""

    @property
    def key(self) -> str:
        fitting, truth = self.fitting, self.truth
        origin = fitting.key if isinstance(fitting, EconomyFitPlan) else fitting and fitting.notes
        design = list(truth.matched.items()), self.draws, self.bootstrap_draws, self.seed
        more = self.shock, truth.shock, truth.scales, truth.assumptions, truth.departures
        return digest("trust", self.analysis.key, self.economy.key, origin, design, more)

    @property
    def pieces(self) -> int:
        return len(self._outline.order)

    @property
    def cost(self) -> float:
        fitting = self.fitting.cost if isinstance(self.fitting, EconomyFitPlan) else 0.0
        return fitting + sum(job.cost for job, piece in self._outline.order if piece == 0)

    def compute(self, index: int) -> Any:
        with _FITTING:
            _, work = self._solved
        job, piece = work.order[index]
        return job.compute(piece)

    def assemble(self, pieces: Sequence[Any]) -> Trust:
        with _FITTING:
            fitted, work = self._solved
        done: dict[Any, list[Any]] = {}
        for (job, _), piece in zip(work.order, pieces, strict=False):
            done.setdefault(job, []).append(piece)
        studies = [job.assemble(done[job]) for job in work.studies if job in done]
        coverage = {
            job.pairing.estimator.label: job.assemble(done[job])
            for job in work.coverages
            if job in done
        }
        repetitions = work.repetitions.values()
        assumptions = [
            *self.truth.assumptions,
            *(s for one in repetitions for s in one.assumptions),
        ]
        return Trust(
            economy=fitted.economy if fitted else self.economy,
            economy_fit=fitted,
            fits=self.fits,
            study=_side_by_side(studies),
            coverage=coverage,
            problems=self.problems,
            departures=tuple(dict.fromkeys(self._departures(work))),
            shocks={label: self.shock or fit.shock_names[0] for label, fit in self.fits.items()},
            analysis=self.analysis,
            mapping=self.truth.matched,
            scale=self.truth.scales,
            assumptions=tuple(dict.fromkeys(assumptions)),
        )

    @cached_property
    def _outline(self) -> _Work:
        return self._work(self.economy)

    @cached_property
    def _solved(self) -> tuple[EconomyFit | None, _Work]:
        if not isinstance(self.fitting, EconomyFitPlan):
            return self.fitting, self._outline
        fitted = self.fitting.assemble([*map(self.fitting.compute, range(self.fitting.pieces))])
        return fitted, self._work(fitted.economy)

    def _work(self, economy: Economy) -> _Work:
        analysis, truth = self.analysis, self.truth
        seen = relabelled(economy, truth.matched, truth.scales)
        repetitions, studies, coverages = {}, [], []
        for label, fit in self.fits.items():
            try:
                one = repeat(fit, self.shock or fit.shock_names[0], analysis, seen, truth.shock)
            except SvarError as error:
                raise _UntestableError(f"{label} cannot be tested. {error}", label) from None
            repetitions[label], pairing = one, one.pairing
            design = ("response",), pairing.sample_size, self.draws, analysis.horizon, self.seed
            studies.append(MonteCarloPlan(pairing.economy, (pairing,), *design))
            if analysis.bands != NO_BANDS and label not in self.problems:
                plan = plan_coverage(
                    pairing.economy, pairing.estimator, methods=[analysis.band_of(fit.estimator)],
                    level=analysis.level, draws=self.draws, bootstrap_draws=self.bootstrap_draws,
                    sample_size=pairing.sample_size, horizon=analysis.horizon, seed=self.seed,
                    block_length=analysis.block_length, simultaneous=analysis.simultaneous,
                    unit=one.unit,
                )  # fmt: skip
                coverages.append(replace(plan, pairing=pairing))
        return _Work(repetitions, studies, coverages)

    def _departures(self, work: _Work) -> list[str]:
        notes = [*self.truth.departures]
        notes += [note for one in work.repetitions.values() for note in one.departures]
        for one in self.analysis.recipe.formulas:
            removed = one.breaks or one.detrend in ("linear", "quadratic")
            if removed and one.name in self.truth.matched:
                notes.append(
                    f"Your recipe removes a trend or breaks from {one.name}. Simulated series have "
                    "neither, and that step is not repeated on them."
                )
        pairings = [one.pairing for one in work.repetitions.values()]
        if not isinstance(self.economy, Replay) and not all(one.stationary for one in pairings):
            notes.append("Series in levels are simulated without the drift that yours may have.")
        if self.economy.name != LONG_VAR and not self.fitting:
            logs = [one.name for one in self.analysis.recipe.formulas if one.log]
            sure = logs * (not self.economy.dynamics.own_units)
            notes += unlike_in_size(self.fits, pairings[0].economy, sure)
        return notes


class _UntestableError(ModelError):
    def __init__(self, message: str, label: str = "") -> None:
        super().__init__(message)
        self.label = label


def _side_by_side(studies: Sequence[Study]) -> Study:
    """While the work is under way, on the draws that all have."""
    count = min(study.draws for study in studies)
    outcomes = [
        Outcome(one.usable[:count], {name: rows[:, :count] for name, rows in one.values.items()})
        for one in (study.outcomes[0] for study in studies)
    ]
    pairings = tuple(study.pairings[0] for study in studies)
    return replace(studies[0], pairings=pairings, outcomes=tuple(outcomes))


def plan_trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    shock: str | None = None,
    true_shock: str | None = None,
    mapping: Mapping[str, str | None] | None = None,
    scale: Mapping[str, float] | None = None,
    unit: Unit = None,
    draws: int = TRUST_DRAWS.default,
    bootstrap_draws: int | None = None,
    long_lags: int | None = None,
    drift: bool | None = None,
    seed: int = SEED.default,
) -> TrustPlan:
    """Check the arguments of `trust` and return its work, the likelihood fit included, undone.

    Parameters
    ----------
    analysis, economy, shock, true_shock, mapping, scale, unit
        As in `trust`.
    draws, bootstrap_draws, long_lags, drift, seed
        As in `trust`.

    Returns
    -------
    TrustPlan
        A job, with its `key`, `cost` and `pieces`.

    Examples
    --------
    >>> sv.plan_trust(sv.Analysis.of_example("blanchard-quah"), "auto").economy.family.label
    'A 12-lag VAR of your data'
    """
    check_type("analysis", analysis, Analysis, "Results hold theirs as results.analysis.")
    size = UNIT.check(unit) if unit else analysis.unit * (economy == AUTO and unit is None)
    sized = analysis if size == analysis.unit else analysis.replace(unit=size)
    truth = truth_for(sized, economy, shock, true_shock, mapping, scale, long_lags, drift)
    if analysis.unit and not size:
        note = "Shocks here are of one standard deviation, not of unit size."
        truth = replace(truth, departures=(note,))
    analysis, fits, problems = truth.analysis, dict(truth.fits), dict(truth.problems)
    for label, fit in fits.items() if analysis.bands != NO_BANDS else ():
        try:
            fit.plan_bands(analysis.band_of(fit.estimator), block_length=analysis.block_length)
        except SvarError as error:
            problems[label] = f"{label} has no band to test. {error}"
    if bootstrap_draws is None:
        enough = max(BOOTSTRAP_DRAWS.default, 2 * draws_needed(analysis.level))
        bootstrap_draws = min(analysis.draws, enough)
    while fits:
        plan = TrustPlan(
            analysis=analysis,
            economy=truth.economy,
            fitting=truth.fitting,
            truth=truth,
            fits=dict(fits),
            problems=dict(problems),
            draws=TRUST_DRAWS.check(draws),
            bootstrap_draws=BOOTSTRAP_DRAWS.check(bootstrap_draws),
            seed=SEED.check(seed),
            shock=shock,
        )
        try:
            _ = plan.pieces  # Builds the experiments, which check the rest.
        except _UntestableError as error:
            problems[error.label] = str(error)
            del fits[error.label]
        else:
            return plan
    raise ModelError(" ".join(problems.values()))


def trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    shock: str | None = None,
    true_shock: str | None = None,
    mapping: Mapping[str, str | None] | None = None,
    scale: Mapping[str, float] | None = None,
    unit: Unit = None,
    draws: int = TRUST_DRAWS.default,
    bootstrap_draws: int | None = None,
    long_lags: int | None = None,
    drift: bool | None = None,
    seed: int = SEED.default,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Trust:
    """Repeat an analysis on samples of an economy whose truth is known.

    Each estimator keeps its options, series, sample size and kind of band.

    Parameters
    ----------
    analysis
        The data, the estimators and their bands.
    economy
        "fitted-rbc", the RBC economy fitted to the data; "long-var", a VAR of the data with more
        lags; any other economy or its name; or "auto", which picks one that suits the shock and
        the variables, with `unit`, `long_lags` and `drift` to suit the analysis.
    shock
        The estimated shock to test. By default it is each estimator's first.
    true_shock
        Its counterpart in the economy. By default it is found by name, by the shock's own
        variable, or as the economy's shock of interest.
    mapping
        What stands for a variable: an observable, "cumulated " or "change in " and its name, or
        None for nothing. The others are matched by name, and in a monetary economy guessed.
    scale
        For a variable, what its counterpart is multiplied by to have the same units.
    unit
        The size of the shock, as in `Fit.irf`. By default it is one standard deviation.
    draws, seed
        How many samples to simulate, and which.
    bootstrap_draws
        The draws behind each sample's band. By default they are enough for the analysis's level.
    long_lags
        The lags of the long VAR, by default 12.
    drift
        Whether the long VAR's samples have the data's trends, as in `var_economy`. By default they
        do only if it is not stable.
    threads, progress
        As in `monte_carlo`.

    Returns
    -------
    Trust
        Its `verdict` gives the answer in words, and its `summary` the figures.

    Examples
    --------
    >>> analysis = sv.Analysis.of_example("blanchard-quah", bands="none", horizon=8)
    >>> sv.trust(analysis, "auto", shock="demand", draws=20).world
    'the truth is a 12-lag VAR of your data'
    """
    plan = plan_trust(
        analysis,
        economy,
        shock=shock,
        true_shock=true_shock,
        mapping=mapping,
        scale=scale,
        unit=unit,
        draws=draws,
        bootstrap_draws=bootstrap_draws,
        long_lags=long_lags,
        drift=drift,
        seed=seed,
    )
    return run(plan, threads, progress)
