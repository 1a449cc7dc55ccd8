"""The economy that stands in for the world, and which of the estimates can be tested in it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from svar_core.analysis.analyse import analyse
from svar_core.analysis.description import NO_BANDS, Analysis
from svar_core.analysis.fit import Fit
from svar_core.data.periods import frequency_of
from svar_core.economies import registry
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, ModelError, OptionError, unknown_name
from svar_core.experiments.economy_fit import EconomyFit, EconomyFitPlan, plan_fit_economy
from svar_core.experiments.matching import match
from svar_core.experiments.trust_economies import obstacle_to, rbc_for
from svar_core.experiments.trust_long_var import (
    DRIFT,
    LONG_LAGS,
    long_var_for,
    usual_drift,
    usual_long_lags,
)
from svar_core.experiments.trust_matching import TO_ANNUAL, guess_mapping, scales_for, with_derived
from svar_core.experiments.trust_quarters import has_quarters, in_quarters
from svar_core.experiments.trust_shocks import Sought
from svar_core.experiments.var_economy import LONG_VAR
from svar_core.identification.volatility import SHOCK_SIZE
from svar_core.text import listed, shock_in_words, upper_first

AUTO, FITTED_RBC, SMETS_WOUTERS = "auto", "fitted-rbc", "smets-wouters"


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth:
    analysis: Analysis
    """In the economy's periods."""
    economy: Economy
    fitting: EconomyFitPlan | EconomyFit | None
    matched: Mapping[str, str]
    scales: Mapping[str, float]
    shock: str | None
    """None stands for the economy's shock of interest, with its own sign."""
    fits: Mapping[str, Fit]
    problems: Mapping[str, str]
    assumptions: tuple[str, ...]
    departures: tuple[str, ...] = ()


def estimates(analysis: Analysis, shock: str | None) -> tuple[dict[str, Fit], dict[str, str]]:
    """The fits that identify the shock, and why each other estimator has none."""
    results = analyse(analysis.replace(bands=NO_BANDS))
    fits, problems = dict(results.fits), dict(results.problems)
    if not fits:
        raise EstimationError(" ".join(problems.values()))
    if shock is None:
        return fits, problems
    known = list(dict.fromkeys(name for fit in fits.values() for name in fit.shock_names))
    if shock not in known:
        raise unknown_name("shock", shock, known, "shock")
    for label in [label for label, fit in fits.items() if shock not in fit.shock_names]:
        problems[label] = f"{label} does not identify {shock_in_words(shock)}."
        del fits[label]
    return fits, problems


def suits_rbc(analysis: Analysis) -> bool:
    """The RBC economy has at most three shocks, and says nothing about most series."""
    return {"productivity", "hours"} <= set(analysis.variables) and len(analysis.variables) <= 3


def usual_truth(analysis: Analysis, sought: Sought) -> str:
    """A structural economy where one has the shock and every variable, since only that can show
    an identification to be wrong. Otherwise the long VAR.
    """
    if has_quarters(analysis):
        economy = registry.economy(SMETS_WOUTERS)
        matched = guess_mapping(analysis, economy)
        whole = matched.keys() >= set(sought.variables) and len(sought.variables) <= len(
            economy.shocks
        )
        if whole and sought.counterpart(economy, matched) == "monetary":
            return SMETS_WOUTERS
    return FITTED_RBC if suits_rbc(analysis) and sought.is_first else LONG_VAR


def truth_for(
    analysis: Analysis,
    economy: str | Economy | EconomyFit,
    shock: str | None,
    true_shock: str | None,
    mapping: Mapping[str, str | None] | None,
    scale: Mapping[str, float] | None,
    long_lags: int | None,
    drift: bool | None,
) -> Truth:
    """The arguments are those of `trust`."""
    if not isinstance(mapping, Mapping | None):
        raise OptionError("mapping must be a dictionary from variables to observables.", "mapping")
    stated = {name: one for name, one in (mapping or {}).items() if one is not None}
    analysis = _at_average_sizes(analysis)
    fits, problems = estimates(analysis, shock)
    if economy == AUTO:
        economy = usual_truth(analysis, Sought.of(fits.values(), shock))
        long_lags = usual_long_lags(analysis) if long_lags is None else long_lags
        drift = usual_drift(analysis) if drift is None else drift
    fitting: EconomyFitPlan | EconomyFit | None = None
    if isinstance(economy, EconomyFit):
        fitting, solved = economy, economy.economy
    elif economy == LONG_VAR:
        lags = LONG_LAGS.check(LONG_LAGS.default if long_lags is None else long_lags)
        solved = long_var_for(fits, analysis, lags, shock, DRIFT.check(drift or False))
    elif economy == FITTED_RBC:
        solved = rbc_for(fits, analysis, stated)
    else:
        solved = registry.economy(economy)

    given = analysis
    if solved.name in TO_ANNUAL:
        if (analysis := in_quarters(given, solved)) is not given:
            fits, problems = estimates(analysis, shock)
        stated = guess_mapping(analysis, solved, mapping)
    wide = with_derived(solved, stated.values())
    matched = match(analysis.variables, wide, stated)
    matched = {name: one for name, one in matched.items() if (mapping or {}).get(name, one)}
    scales = scales_for(analysis, solved, matched, scale)
    if scales and economy == FITTED_RBC:
        raise OptionError(
            "A fitted economy has the units of the data, so it takes no scale.", "scale"
        )
    sought = Sought.of(fits.values(), shock)
    for label, fit in list(fits.items()):
        if obstacle := obstacle_to(fit, wide, matched):
            problems[label] = f"{label} cannot be tested. {obstacle}"
            del fits[label]
    if not fits:
        raise ModelError(" ".join(problems.values()))
    if true_shock is not None and true_shock not in solved.shocks:
        raise unknown_name(f"shock of {solved.name}", true_shock, solved.shocks, "true_shock")
    if not true_shock and (shock or solved.name in TO_ANNUAL):
        true_shock = _counterpart(sought, solved, matched)
    if economy == FITTED_RBC:
        fitting = plan_fit_economy(analysis.prepared, solved, mapping=stated or None)
    return Truth(
        analysis=analysis,
        economy=solved,
        fitting=fitting,
        matched=matched,
        scales=scales,
        shock=true_shock,
        fits=fits,
        problems=problems,
        assumptions=(
            *_assumptions(given, analysis, solved, sought, true_shock, fits, bool(fitting)),
            *_stand_ins(matched, scales),
        ),
    )


def _at_average_sizes(analysis: Analysis) -> Analysis:
    """Where shocks change size, an economy's true responses are to their average."""
    if not any(SHOCK_SIZE.name in one.settings for one in analysis.estimators):
        return analysis
    average = {SHOCK_SIZE.name: "average"}
    return analysis.replace(
        estimators=[
            replace(one, given={**one.given, **average}) if SHOCK_SIZE.name in one.settings else one
            for one in analysis.estimators
        ]
    )


def _counterpart(sought: Sought, economy: Economy, matched: Mapping[str, str]) -> str:
    if found := sought.counterpart(economy, matched):
        return found
    raise ModelError(
        f"Nothing in {economy.name} is known to stand for {shock_in_words(sought.name)}, so it is "
        f"not tested. The shocks there are {listed(economy.shocks)}: say which is the true shock, "
        "or choose another economy."
    )


def _assumptions(
    given: Analysis,
    analysis: Analysis,
    economy: Economy,
    sought: Sought,
    true_shock: str | None,
    fits: Mapping[str, Fit],
    fitted: bool,
) -> list[str]:
    if economy.name == LONG_VAR:
        notes, lags = list(economy.notes), len(economy.dynamics.system.A) // len(economy.shocks)
        if lags <= max(fit.lags for fit in fits.values()):
            notes.append("It has no more lags than yours, so it cannot show the cost of too few.")
        return notes
    frequency, period = frequency_of(given.prepared.frame.index), economy.dynamics.period
    true = true_shock or economy.shock
    yours = f", which stands for {shock_in_words(sought.name)} in your data" * (true != sought.name)
    notes = [
        f"The truth is {shock_in_words(true)} of {economy.family.label}{yours}.",
        f"That economy is {'' if fitted else 'not '}fitted to your data.",
    ]
    if analysis is not given:
        notes.append(
            "It runs in quarters, so your specification is taken to quarterly averages, "
            "with a third of the lags and horizons."
        )
    elif frequency and (frequency, period) != ("quarterly", "quarter"):
        notes.append(f"Each {period} there stands for one of your {frequency} observations.")
    return notes


def _stand_ins(matched: Mapping[str, str], scales: Mapping[str, float]) -> list[str]:
    pairs = [
        (f"its {one}{f' × {scales[name]:g}' if name in scales else ''}", f"your {name}")
        for name, one in matched.items()
        if name != one or name in scales
    ]
    parts = [f"{its}{' stands' * (not at)} for {yours}" for at, (its, yours) in enumerate(pairs)]
    return [f"{upper_first(listed(parts))}."] if parts else []
