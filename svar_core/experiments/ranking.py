"""Which SVAR would find this shock in my model? Every scheme on the same samples, best first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies import registry
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, VARIABLES, Economy
from svar_core.errors import ModelError, SvarError, unknown_name
from svar_core.experiments.monte_carlo import DRAWS, MonteCarloPlan, plan_monte_carlo
from svar_core.experiments.ranking_result import Ranking
from svar_core.experiments.ranking_setups import Setup, set_up
from svar_core.experiments.statistics import Pairing
from svar_core.identification.cholesky import ORDERING
from svar_core.identification.registry import ESTIMATORS
from svar_core.lazy import cached_property
from svar_core.options import Names
from svar_core.reduced_form.specification import LAGS
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Progress, digest, run

SCHEMES = Names(
    name="schemes",
    label="Schemes",
    explanation="The estimators to rank.",
    default=tuple(
        name
        for name in (
            "cholesky",
            "ab",
            "long-run",
            "vecm",
            "max-share",
            "sign",
            "volatility",
            "proxy",
            "local-projection",
        )
        if name in ESTIMATORS
    ),
)
RANKING_DRAWS, RANKING_HORIZON = replace(DRAWS, default=200), replace(HORIZON, default=20)
MANY_LAGS = 40
_ENDLESS = 100_000


def misses(responses: Floats, pairing: Pairing) -> Floats:
    """Of each draw of (draws, horizons, variables): its distance from the truth, over the truth's
    size. A variable counts in units of its forecast error, so that its own units do not matter.
    """
    true = pairing.true_responses
    units = np.sqrt((true**2).sum(axis=(0, 2))).clip(min=1e-300)
    errors = ((responses - true[..., 0]) / units) ** 2
    return np.asarray(np.sqrt(errors.sum(axis=(1, 2)) / ((true[..., 0] / units) ** 2).sum()))


def miss_in_the_limit(pairing: Pairing) -> float:
    """With endless data and many lags, which leaves only what the identification gets wrong."""
    one = pairing.estimator
    longer = {LAGS.name: MANY_LAGS} if LAGS.name in one.settings else {}
    endless = replace(one, given={**one.given, **longer})
    limit = replace(pairing, estimator=endless, sample_size=_ENDLESS, common={})
    if (model := limit.population_estimate) is None:
        return np.nan
    return float(misses(limit.responses(model), limit)[0])


@dataclass(frozen=True, eq=False)
class RankingPlan:
    """A `Job`: for each scheme its miss in the limit, and then the pieces of its Monte Carlo."""

    economy: Economy
    setups: Mapping[str, Setup]
    studies: Mapping[str, MonteCarloPlan]
    problems: Mapping[str, str]
    lags: int

    @property
    def key(self) -> str:
        return digest("ranking", [one.key for one in self.studies.values()], self.problems)

    @property
    def pieces(self) -> int:
        return len(self._order)

    @property
    def cost(self) -> float:
        limit = 0.01 + 3e-9 * (MANY_LAGS * len(self.economy.variables)) ** 3
        return sum(limit + one.cost for one in self.studies.values())

    def compute(self, index: int) -> Any:
        name, piece = self._order[index]
        study = self.studies[name]
        (pairing,) = study.pairings
        if piece is None:
            return miss_in_the_limit(pairing)
        (outcome,) = study.compute(piece)
        responses = outcome.values["response"].reshape(len(pairing.series), study.horizon + 1, -1)
        return np.where(outcome.kept("response"), misses(responses.T, pairing), np.nan)

    def assemble(self, pieces: Sequence[Any]) -> Ranking:
        found: dict[str, list[Any]] = {}
        for (name, _), piece in zip(self._order, pieces, strict=False):
            found.setdefault(name, []).append(piece)
        rows, problems = [], dict(self.problems)
        for name, (limit, *blocks) in found.items():
            drawn = np.concatenate([[], *blocks])
            if 2 * len(kept := drawn[np.isfinite(drawn)]) <= len(drawn):
                problems[name] = "It has no estimate in most samples."
                continue
            low, median, high = np.quantile(kept, [0.25, 0.5, 0.75])
            rows.append(
                {
                    "scheme": name,
                    "miss": median,
                    # That of a median, from the quartiles, which a few wild draws do not move.
                    "miss_se": 0.93 * (high - low) / np.sqrt(len(kept)),
                    "limit": limit,
                    "dropped": len(drawn) - len(kept),
                    "from_outside": self.setups[name].from_outside,
                    "granted": self.setups[name].granted,
                }
            )
        if not rows:
            raise ModelError(" ".join(f"{name}: {reason}" for name, reason in problems.items()))
        first = next(iter(self.studies.values()))
        return Ranking(
            economy=self.economy,
            estimators={name: one.estimator for name, one in self.setups.items()},
            problems=problems,
            lags=self.lags,
            sample_size=first.sample_size,
            draws=first.draws,
            horizon=first.horizon,
            _scores=pd.DataFrame(rows).sort_values("miss", kind="stable", ignore_index=True),
        )

    @cached_property
    def _order(self) -> list[tuple[str, int | None]]:
        return [
            (name, at) for name, one in self.studies.items() for at in (None, *range(one.pieces))
        ]


def plan_rank_schemes(
    economy: str | Economy,
    *,
    shock: str | None = None,
    variables: Sequence[str] = (),
    ordering: Sequence[str] = (),
    schemes: Sequence[str] = SCHEMES.default,
    lags: int = LAGS.default,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = RANKING_DRAWS.default,
    horizon: int = RANKING_HORIZON.default,
    seed: int = SEED.default,
) -> RankingPlan:
    """Check the arguments of `rank_schemes` and return its work, undone.

    Parameters
    ----------
    economy, shock, variables, ordering, schemes, lags, sample_size, draws, horizon, seed
        As in `rank_schemes`.

    Returns
    -------
    RankingPlan
        A job, with its `key`, `cost` and `pieces`.

    Examples
    --------
    >>> sv.plan_rank_schemes("nk-three-shock", shock="monetary").problems["long-run"]
    'No shock moves any of the observables for good.'
    """
    solved = _seen_through(registry.economy(economy), shock, VARIABLES.check(variables))
    order = ORDERING.check(ordering) or solved.design.ordering
    order = tuple(name for name in order if ordering or name in solved.variables)
    for name in set(order) - set(solved.variables):
        raise unknown_name("variable of the VAR", name, solved.variables, ORDERING.name)
    design: dict[str, Any] = {
        "sample_size": SAMPLE_SIZE.check(sample_size),
        "draws": DRAWS.check(draws),
        "horizon": HORIZON.check(horizon),
        "seed": SEED.check(seed),
    }
    lags = replace(LAGS, keywords=()).check(lags)
    if np.abs(solved.responses(horizon, solved.variables)[..., 0]).max() == 0:
        raise ModelError(f"The shock {solved.shock} moves none of the observables. Give it a size.")
    setups, studies, problems = {}, {}, {}
    for name in SCHEMES.check(schemes):
        if name not in ESTIMATORS:
            raise unknown_name("estimator", name, ESTIMATORS, SCHEMES.name)
        try:
            setup = set_up(name, solved, order)
            shared = {LAGS.name: lags, VARIABLES.name: solved.variables if variables else ()}
            one = setup.estimator.with_defaults({k: value for k, value in shared.items() if value})
            studies[name] = plan_monte_carlo(solved, one, **design)
            setups[name] = setup._replace(estimator=one)
        except SvarError as error:
            problems[name] = str(error)
    if not studies:
        raise ModelError(" ".join(["No scheme applies.", *dict.fromkeys(problems.values())]))
    return RankingPlan(solved, setups, studies, problems, lags)


def _seen_through(economy: Economy, shock: str | None, variables: tuple[str, ...]) -> Economy:
    if shock not in (None, economy.shock):
        economy = economy.replace(shock=shock)
    if variables:
        economy.series(variables)
        economy = replace(economy, dynamics=replace(economy.dynamics, variables=variables))
    if (n := len(economy.variables)) > len(economy.shocks):
        raise ModelError(
            f"{n} series driven by {len(economy.shocks)} shocks have no VAR. Use fewer variables."
        )
    return economy


def rank_schemes(
    economy: str | Economy,
    *,
    shock: str | None = None,
    variables: Sequence[str] = (),
    ordering: Sequence[str] = (),
    schemes: Sequence[str] = SCHEMES.default,
    lags: int = LAGS.default,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = RANKING_DRAWS.default,
    horizon: int = RANKING_HORIZON.default,
    seed: int = SEED.default,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """Rank the ways of identifying a shock by how closely each finds it in an economy.

    Each is set up from the economy itself, with true signs, true zeros, the best target or a
    simulated instrument. The result says what each was granted, or why it cannot apply.

    Parameters
    ----------
    economy
        An economy or its name, such as a model file's.
    shock
        The true shock to find. By default it is the economy's shock of interest.
    variables
        The observables of the VAR. By default they are the economy's usual ones for that shock.
    ordering
        For the recursive scheme: the slowest variables first. The rest follow in the VAR's order.
    schemes
        Names of estimators. By default there is one for each way to identify a shock.
    lags, sample_size, draws, horizon, seed, threads, progress
        As in `monte_carlo`. Responses count up to `horizon`.

    Returns
    -------
    Ranking
        Its `verdict` gives the answer in words, and its `summary` the figures.

    Examples
    --------
    >>> ranking = sv.rank_schemes("rbc-cev", schemes=["long-run", "cholesky"], draws=20)
    >>> ranking.summary().set_index("scheme")["finds_it"]["cholesky"]
    'no'
    """
    plan = plan_rank_schemes(
        economy,
        shock=shock,
        variables=variables,
        ordering=ordering,
        schemes=schemes,
        lags=lags,
        sample_size=sample_size,
        draws=draws,
        horizon=horizon,
        seed=seed,
    )
    return run(plan, threads, progress)
