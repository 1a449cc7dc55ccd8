"""Should I trust this estimate? Run the user's own specification where the truth is known."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from svar_core.analysis.analyse import analyse
from svar_core.analysis.band_methods import draws_needed
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.fit import Fit
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, ModelError, SvarError, check_type, unknown_name
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS, CoveragePlan, plan_coverage
from svar_core.experiments.economy_fit import EconomyFit, EconomyFitPlan, plan_fit_economy
from svar_core.experiments.matching import match, relabelled
from svar_core.experiments.monte_carlo import DRAWS, MonteCarloPlan, pair
from svar_core.experiments.study import Study
from svar_core.experiments.trust_economies import as_estimated, long_var_for, obstacle_to, rbc_for
from svar_core.experiments.trust_result import Trust
from svar_core.experiments.trust_shocks import aimed_at, counterpart, own_variable, with_shock_first
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.lazy import cached_property
from svar_core.options import Slider
from svar_core.reduced_form.specification import LAGS
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.text import listed, shock_in_words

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
    shock: str | None = None
    """None stands for each estimator's first."""
    true_shock: str | None = None
    """None stands for the economy's shock of interest."""

    @property
    def key(self) -> str:
        fitting = self.fitting
        origin = fitting.key if isinstance(fitting, EconomyFitPlan) else fitting and fitting.notes
        design = list(self.matched.items()), self.draws, self.bootstrap_draws, self.seed
        shocks = self.shock, self.true_shock
        return digest("trust", self.analysis.key, self.economy.key, origin, design, shocks)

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
            departures=self._departures(studies, fitted.economy if fitted else self.economy),
            shocks={label: self.shock or fit.shock_names[0] for label, fit in self.fits.items()},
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
        seen = with_shock_first(seen, self.true_shock or seen.shocks[0], self._sign(economy))
        studies, coverages = [], []
        for label, fit in self.fits.items():
            copy, size, horizon = as_estimated(fit), len(fit.source.periods), analysis.horizon
            copy = aimed_at(copy, fit, self.shock or fit.shock_names[0])
            design = ("response",), size, self.draws, horizon, self.seed
            studies.append(MonteCarloPlan(seen, (pair(seen, copy, size, horizon),), *design))
            if analysis.bands != NO_BANDS and label not in self.problems:
                plan = plan_coverage(
                    seen, copy, methods=[analysis.band_of(copy)], level=analysis.level,
                    draws=self.draws, bootstrap_draws=self.bootstrap_draws, sample_size=size,
                    horizon=horizon, seed=self.seed, block_length=analysis.block_length,
                )  # fmt: skip
                coverages.append(plan)
        return (*studies, *coverages)

    def _sign(self, economy: Economy) -> int:
        """A sign is a convention: a rise in a tax may be what a scheme calls a fall in hours."""
        fit = next(iter(self.fits.values()))
        if not (self.shock and self.true_shock) or economy.name == LONG_VAR:
            return 1
        if self.true_shock == counterpart(
            self.shock, fit.shock_names[:1], fit.variables, economy.shocks[:1]
        ):
            return 1
        variable = own_variable(fit, self.shock)
        true = economy.irf(0, [self.matched[variable]]).xs(self.true_shock, axis=1, level="shock")
        return -1 if true.to_numpy().item() * fit.irf(0)[variable, self.shock][0] < -1e-12 else 1

    def _departures(self, studies: Sequence[Study], economy: Economy) -> tuple[str, ...]:
        analysis, notes = self.analysis, []
        if self._sign(economy) < 0:
            notes.append(
                f"The sign of {shock_in_words(str(self.true_shock))} is reversed here, so that it "
                "moves your shock's own variable in the same direction on impact."
            )
        for one in analysis.recipe.formulas:
            if one.name in self.matched and (one.breaks or one.detrend in ("linear", "quadratic")):
                notes.append(
                    f"Your recipe removes a trend or breaks from {one.name}. Simulated series have "
                    "neither, and that step is not repeated on them."
                )
        if not all(study.pairings[0].stationary for study in studies):
            notes.append("Series in levels are simulated without the drift that yours may have.")
        if any(fit.source.beside for fit in self.fits.values()):
            notes.append(
                "A simulated instrument of the same strength stands in for yours. It is valid by "
                "construction, so this cannot tell whether yours is."
            )
        if analysis.unit:
            notes.append("Shocks here are of one standard deviation, not of unit size.")
        return tuple(notes)


def _side_by_side(studies: Sequence[Study]) -> Study:
    return replace(
        studies[0],
        pairings=tuple(study.pairings[0] for study in studies),
        outcomes=tuple(study.outcomes[0] for study in studies),
    )


def plan_trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    shock: str | None = None,
    true_shock: str | None = None,
    mapping: Mapping[str, str] | None = None,
    draws: int = TRUST_DRAWS.default,
    bootstrap_draws: int | None = None,
    long_lags: int = LONG_LAGS.default,
    seed: int = SEED.default,
) -> TrustPlan:
    """Check the arguments of `trust` and return its work, the likelihood fit included, undone."""
    check_type("analysis", analysis, Analysis, "Results hold theirs as results.analysis.")
    results = analyse(analysis.replace(bands=NO_BANDS, unit=""))
    fits, problems = dict(results.fits), dict(results.problems)
    if not fits:
        raise EstimationError(" ".join(problems.values()))
    if shock is not None:
        known = list(dict.fromkeys(name for fit in fits.values() for name in fit.shock_names))
        if shock not in known:
            raise unknown_name("shock", shock, known, "shock")
        for label in [label for label, fit in fits.items() if shock not in fit.shock_names]:
            problems[label] = f"{label} does not identify {shock_in_words(shock)}."
            del fits[label]
    to_fit = economy == FITTED_RBC
    fitting: EconomyFitPlan | EconomyFit | None = None
    if isinstance(economy, EconomyFit):
        fitting, solved = economy, economy.economy
    elif economy == LONG_VAR:
        solved = long_var_for(fits, analysis, LONG_LAGS.check(long_lags), shock)
    else:
        solved = rbc_for(fits, analysis, mapping) if to_fit else registry.economy(economy)
    matched = match(analysis.variables, solved, mapping)
    if true_shock is not None and true_shock not in solved.shocks:
        raise unknown_name(f"shock of {solved.name}", true_shock, solved.shocks, "true_shock")
    if shock and not true_shock:
        firsts = (fit.shock_names[0] for fit in fits.values())
        true_shock = counterpart(shock, firsts, analysis.variables, solved.shocks)
    if shock and not true_shock:
        raise ModelError(
            f"Nothing in {solved.name} is known to stand for {shock_in_words(shock)}, so it is not "
            f"tested. The shocks there are {listed(solved.shocks)}: say which is the true shock, "
            "or choose another economy."
        )
    for label, fit in list(fits.items()):
        if obstacle := obstacle_to(fit, solved, matched):
            problems[label] = f"{label} cannot be tested. {obstacle}"
            del fits[label]
        elif analysis.bands != NO_BANDS:
            try:
                fit.plan_bands(analysis.band_of(fit.estimator), block_length=analysis.block_length)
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
        shock=shock,
        true_shock=true_shock,
    )
    _ = plan.pieces  # Builds the experiments, which check the rest.
    return plan


def trust(
    analysis: Analysis,
    economy: str | Economy | EconomyFit = FITTED_RBC,
    *,
    shock: str | None = None,
    true_shock: str | None = None,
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
    `shock` names the estimated shock to test, by default each estimator's first, and `true_shock`
    the economy's counterpart of it, by default the one of that name or the shock of interest.
    Each band rests on `bootstrap_draws` draws, by default enough for the analysis's level.
    """
    plan = plan_trust(
        analysis,
        economy,
        shock=shock,
        true_shock=true_shock,
        mapping=mapping,
        draws=draws,
        bootstrap_draws=bootstrap_draws,
        long_lags=long_lags,
        seed=seed,
    )
    return run(plan, threads, progress)
