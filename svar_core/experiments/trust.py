"""Should I trust this estimate? Run the user's own specification where the truth is known."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from svar_core.analysis.band_methods import draws_needed
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.estimation import estimate
from svar_core.analysis.fit import Fit
from svar_core.analysis.running import analyse
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, ModelError, OptionError, SvarError
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS, CoveragePlan, plan_coverage
from svar_core.experiments.economy_fit import EconomyFit, EconomyFitPlan, plan_fit_economy
from svar_core.experiments.matching import match, relabelled, unmatched
from svar_core.experiments.monte_carlo import DRAWS, MonteCarloPlan, pair
from svar_core.experiments.study import Study
from svar_core.experiments.trust_result import Trust
from svar_core.experiments.var_economy import LONG_VAR, var_economy
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.lazy import cached_property
from svar_core.options import Settings, Slider
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.specification import LAGS
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.series import DIFFERENCE, LEVEL, Series

FITTED_RBC = "fitted-rbc"
TRUST_DRAWS = replace(DRAWS, default=500)
LONG_LAGS = replace(
    LAGS,
    name="long_lags",
    label="Lags of the long VAR",
    explanation="The VAR that stands in for the truth should have more lags than yours.",
    default=12,
    maximum=48,
    keywords=(),
    slider=Slider(4, 24, 1),
)

# Every piece needs the fitted economy: the first to ask fits it, and the others wait.
_FITTING = threading.Lock()

_Jobs = tuple[MonteCarloPlan | CoveragePlan, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class TrustPlan:
    """A `Job`: the blocks of each estimator's Monte Carlo, then the pieces of its coverage."""

    analysis: Analysis
    economy: Economy
    fitting: EconomyFitPlan | EconomyFit | None
    """While this is a plan, `economy` is only its starting point."""
    matched: Mapping[str, str]
    fits: Mapping[str, Fit]
    problems: Mapping[str, str]
    """An estimator that is named here and in `fits` is tested without its band."""
    draws: int
    bootstrap_draws: int
    seed: int

    @property
    def key(self) -> str:
        fitting = self.fitting
        origin = fitting.key if isinstance(fitting, EconomyFitPlan) else fitting and fitting.notes
        design = list(self.matched.items()), self.draws, self.bootstrap_draws, self.seed
        return digest("trust", self.analysis.key, self.economy.key, origin, design)

    @property
    def pieces(self) -> int:
        return sum(job.pieces for job in self._outline)

    @property
    def cost(self) -> float:
        fitting = self.fitting.cost if isinstance(self.fitting, EconomyFitPlan) else 0.0
        return fitting + sum(job.cost for job in self._outline)

    def compute(self, index: int) -> Any:
        with _FITTING:
            _, jobs = self._solved
        # The quick Monte Carlo blocks come first, every estimator's first block before any second.
        block, position = divmod(index, len(self.fits))
        if block < jobs[0].pieces:
            return jobs[position].compute(block)
        position, piece = divmod(index - len(self.fits) * jobs[0].pieces, jobs[-1].pieces)
        return jobs[len(self.fits) + position].compute(piece)

    def assemble(self, pieces: Sequence[Any]) -> Trust:
        with _FITTING:
            fitted, jobs = self._solved
        count = len(self.fits)
        first = count * jobs[0].pieces
        blocks = pieces[: min(first, len(pieces) // count * count) or len(pieces)]
        studies = [
            job.assemble(blocks[position::count])
            for position, job in enumerate(jobs[: len(blocks)])
            if isinstance(job, MonteCarloPlan)
        ]
        coverage = {}
        for job in jobs[count:]:
            if isinstance(job, CoveragePlan) and (own := pieces[first : first + job.pieces]):
                coverage[job.pairing.estimator.label] = job.assemble(own)
            first += job.pieces
        return Trust(
            economy=fitted.economy if fitted else self.economy,
            economy_fit=fitted,
            fits=self.fits,
            study=_side_by_side(studies),
            coverage=coverage,
            problems=self.problems,
            departures=self._departures(studies),
        )

    @cached_property
    def _outline(self) -> _Jobs:
        return self._jobs(self.economy)

    @cached_property
    def _solved(self) -> tuple[EconomyFit | None, _Jobs]:
        if not isinstance(self.fitting, EconomyFitPlan):
            return self.fitting, self._outline
        fitted = self.fitting.assemble([*map(self.fitting.compute, range(self.fitting.pieces))])
        return fitted, self._jobs(fitted.economy)

    def _jobs(self, economy: Economy) -> _Jobs:
        """One Monte Carlo for each estimator, since those that difference have a period less."""
        analysis, seen = self.analysis, relabelled(economy, self.matched)
        studies, coverages = [], []
        for label, fit in self.fits.items():
            copy, size, horizon = _as_estimated(fit), len(fit.source.periods), analysis.horizon
            design = ("response",), size, self.draws, horizon, self.seed
            studies.append(MonteCarloPlan(seen, (pair(seen, copy, size, horizon),), *design))
            if analysis.bands != NO_BANDS and label not in self.problems:
                plan = plan_coverage(
                    seen, copy, methods=[analysis.bands], level=analysis.level, draws=self.draws,
                    bootstrap_draws=self.bootstrap_draws, sample_size=size, horizon=horizon,
                    seed=self.seed, block_length=analysis.block_length,
                )  # fmt: skip
                coverages.append(plan)
        return (*studies, *coverages)

    def _departures(self, studies: Sequence[Study]) -> tuple[str, ...]:
        analysis, notes = self.analysis, []
        for one in analysis.recipe.formulas:
            if one.name in self.matched and (one.breaks or one.detrend in ("linear", "quadratic")):
                notes.append(
                    f"Your recipe removes a trend or breaks from {one.name}. Simulated series have "
                    "neither, and that step is not repeated on them."
                )
        if not all(study.pairings[0].stationary for study in studies):
            notes.append("Series in levels are simulated without the drift that yours may have.")
        if analysis.unit:
            notes.append("Shocks here are of one standard deviation, not of unit size.")
        return tuple(notes)


def _side_by_side(studies: Sequence[Study]) -> Study:
    return replace(
        studies[0],
        pairings=tuple(study.pairings[0] for study in studies),
        outcomes=tuple(study.outcomes[0] for study in studies),
    )


def _as_estimated(fit: Fit) -> Estimator:
    """The estimator held to the series it had in the data, whatever it would pick in an economy."""
    original, given = fit.estimator, dict(fit.estimator.given)
    if breaks := given.get("breaks"):
        periods = list(map(str, fit.source.periods))
        given["breaks"] = tuple(str(periods.index(label)) for label in breaks)
    if original.settings.get("ordering") == ():
        given["ordering"] = fit.variables  # In an economy, hours would otherwise come first.
    method = replace(original.method, series=partial(_these, fit.source.series))
    return replace(original, method=method, given=given)


def _these(series: tuple[Series, ...], _: Offer, __: Settings) -> tuple[Series, ...]:
    return series


def _obstacle(fit: Fit, economy: Economy, matched: Mapping[str, str]) -> str | None:
    """Why this estimate cannot be repeated in the economy, if it cannot."""
    if strangers := [name for name in fit.variables if name not in matched]:
        if economy.name == LONG_VAR:
            return f"The long VAR leaves out {', '.join(strangers)}: it is not stable with them."
        return unmatched(strangers, economy)
    if (size := fit.structural.impact.shape[1]) > len(economy.shocks):
        return (
            f"Its VAR has {size} series, but {economy.name} has only {len(economy.shocks)} shocks, "
            "so the VAR would be singular. Use fewer variables or another economy."
        )
    forms = economy.series([matched[name] for name in fit.variables])
    for ours, theirs in zip(fit.source.series, forms, strict=True):
        if theirs.difference not in (LEVEL, DIFFERENCE, ours.difference):
            return f"The economy gives {theirs}, which cannot be turned into {ours}."
    first, needs_stationarity = fit.source.series[0], not fit.estimator.method.allows_unit_roots
    if needs_stationarity and first.difference == LEVEL and forms[0].difference == DIFFERENCE:
        return (
            f"It takes {first.variable!r} as a stationary level, but that has a unit root in "
            f"{economy.name}. Difference it or, if it is a growth rate, cumulate its responses."
        )
    return None


def _rbc_for(fits: Mapping[str, Fit], analysis: Analysis, mapping: Any) -> Economy:
    """Three shocks if some VAR that can be matched has three series, otherwise two."""
    larger = registry.economy("rbc-cev-3")
    matched = match(analysis.variables, larger, mapping)
    needed = any(
        fit.structural.impact.shape[1] == 3 and _obstacle(fit, larger, matched) is None
        for fit in fits.values()
    )
    return larger if needed else registry.economy("rbc-cev")


def _long_var(fits: Mapping[str, Fit], analysis: Analysis, lags: int) -> Economy:
    """The first estimator that is a plain VAR, with more lags and, if that stays stable, with the
    other estimators' variables too. Failing such an estimator, the long-run restriction.
    """
    data, first = analysis.prepared, next(iter(fits.values()))
    plain = (fit for fit in fits.values() if fit.estimator.method.depends_on == "var")
    model = next(plain, first)
    base = model.estimator if model.estimator.method.depends_on == "var" else "long-run"
    everything = [*model.variables, *(name for fit in fits.values() for name in fit.variables)]

    def economy(variables: Sequence[str]) -> Economy:
        long = estimator(base, lags=lags, variables=tuple(dict.fromkeys(variables)))
        names = analysis.shock_names
        return var_economy(estimate(data.frame, long, cumulate=data.cumulate, shock_names=names))

    with suppress(SvarError):
        return economy(everything)
    try:
        return economy(model.variables)
    except SvarError as error:
        raise ModelError(f"A VAR with {lags} lags cannot stand in for the truth. {error}") from None


def plan_trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    mapping: Mapping[str, str] | None = None,
    draws: int = TRUST_DRAWS.default,
    bootstrap_draws: int | None = None,
    long_lags: int = LONG_LAGS.default,
    seed: int = SEED.default,
) -> TrustPlan:
    """Check the arguments of `trust` and return its work, the likelihood fit included, undone."""
    if not isinstance(analysis, Analysis):
        raise OptionError("trust takes an Analysis, which holds the specification.", "analysis")
    results = analyse(analysis.replace(bands=NO_BANDS, unit=""))
    fits, problems = dict(results.fits), dict(results.problems)
    if not fits:
        raise EstimationError(" ".join(problems.values()))
    to_fit = economy == FITTED_RBC
    fitting: EconomyFitPlan | EconomyFit | None = None
    if isinstance(economy, EconomyFit):
        fitting, solved = economy, economy.economy
    elif economy == LONG_VAR:
        solved = _long_var(fits, analysis, LONG_LAGS.check(long_lags))
    else:
        solved = _rbc_for(fits, analysis, mapping) if to_fit else registry.economy(economy)
    matched = match(analysis.variables, solved, mapping)
    for label, fit in results.fits.items():
        if obstacle := _obstacle(fit, solved, matched):
            problems[label] = f"{label} cannot be tested. {obstacle}"
            del fits[label]
        elif analysis.bands != NO_BANDS:
            try:
                fit.plan_bands(analysis.bands, block_length=analysis.block_length)
            except SvarError as error:
                problems[label] = f"{label} has no band to test. {error}"
    if not fits:
        raise ModelError(" ".join(problems.values()))
    if bootstrap_draws is None:
        enough = max(BOOTSTRAP_DRAWS.default, 2 * draws_needed(analysis.level))
        bootstrap_draws = min(analysis.draws, enough)
    plan = TrustPlan(
        analysis=analysis,
        economy=solved,
        fitting=plan_fit_economy(analysis.prepared, solved, mapping=mapping) if to_fit else fitting,
        matched=matched,
        fits=fits,
        problems=problems,
        draws=TRUST_DRAWS.check(draws),
        bootstrap_draws=BOOTSTRAP_DRAWS.check(bootstrap_draws),
        seed=SEED.check(seed),
    )
    _ = plan.pieces  # Builds the experiments, which check the rest.
    return plan


def trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    mapping: Mapping[str, str] | None = None,
    draws: int = TRUST_DRAWS.default,
    bootstrap_draws: int | None = None,
    long_lags: int = LONG_LAGS.default,
    seed: int = SEED.default,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Trust:
    """Run each estimator of the analysis, with its own series, sample size and band, on `draws`
    samples of an economy.

    That is "fitted-rbc", the RBC economy fitted to the data; "long-var", a VAR with `long_lags`
    lags; or any other, such as a model file's. `mapping` names the observable behind a variable.
    Each band rests on `bootstrap_draws` draws, by default enough for the analysis's level.
    """
    plan = plan_trust(
        analysis,
        economy,
        mapping=mapping,
        draws=draws,
        bootstrap_draws=bootstrap_draws,
        long_lags=long_lags,
        seed=seed,
    )
    return run(plan, threads, progress)
