"""Run estimators on many samples of an economy whose truth is known."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.scaling import UNIT, Scaling, Unit
from svar_core.arrays import Floats
from svar_core.docstrings import documented
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, Economy
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments.statistics import STATISTICS, Pairing
from svar_core.experiments.study import Outcome, Study
from svar_core.identification.aim import NO_EFFECT
from svar_core.identification.method import Estimator
from svar_core.identification.registry import Estimators, facing
from svar_core.options import Integer, Names, Slider
from svar_core.reduced_form.history import History, Offer
from svar_core.runtime.blocks import BLOCK_SIZE, SEED, Block, block_count
from svar_core.runtime.cluster import Scheduler
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.runtime.numpy_forms import many_draws
from svar_core.series import variables_of

DRAWS = Integer(
    name="draws",
    label="Draws",
    symbol="N",
    explanation="How many samples to simulate. Four times as many halve the Monte Carlo error.",
    default=1000,
    minimum=1,
    maximum=100_000_000,
    slider=Slider(250, 10_000, 250),
)
KEEP = Names(
    name="keep", label="Statistics", explanation="What to record of each draw besides responses."
)

_PIECE_SECONDS = 0.03
_FEWEST_PIECES, _MOST_BLOCKS = 10, 4
_SEARCHES_PER_PIECE = BLOCK_SIZE // 10


@dataclass(frozen=True, eq=False)
class MonteCarloPlan:
    """A `Job` whose pieces are blocks of draws."""

    economy: Economy
    pairings: tuple[Pairing, ...]
    statistics: tuple[str, ...]
    sample_size: int
    draws: int
    horizon: int
    seed: int
    blocks_per_piece: int = 1

    @property
    def key(self) -> str:
        estimators = [pairing.estimator.key for pairing in self.pairings]
        design = self.statistics, self.sample_size, self.draws, self.horizon, self.seed
        sizes = [str(one.size) for one in self.pairings if one.size]
        corners = [one.ma_series for one in self.pairings if one.ma_series]
        return digest("monte carlo", self.economy.key, estimators, design, *sizes, *corners)

    @property
    def pieces(self) -> int:
        return -(-self.draws // self._piece_size)

    @property
    def _piece_size(self) -> int:
        """A set of models takes a search in every sample, so a whole block would be a long wait."""
        if any(one.estimator.method.gives == "set" for one in self.pairings):
            return _SEARCHES_PER_PIECE
        return BLOCK_SIZE * self.blocks_per_piece

    @property
    def cost(self) -> float:
        system = self.economy.dynamics.system
        size = (len(system.A) + len(system.C)) * (len(system.A) + system.B.shape[1])
        per_draw = self.sample_size * (1e-8 * system.B.shape[1] + 2e-10 * size)
        recording = 1e-7 * (self.horizon + 1) + sum(STATISTICS[one].cost for one in self.statistics)
        for pairing in self.pairings:
            n = len(pairing.series)
            per_draw += pairing.estimator.cost(n, self.sample_size) + recording * n**2 / 4
        return self.draws * per_draw

    def up_to(self, horizon: int) -> "MonteCarloPlan":
        """A copy for this horizon. Its pairings have computed nothing yet, and will share."""
        common: dict[Hashable, Any] = {}
        pairings = tuple(replace(one, horizon=horizon, common=common) for one in self.pairings)
        return replace(self, pairings=pairings, horizon=horizon)

    def coarsened(self) -> "MonteCarloPlan":
        """With cheap blocks taken together, so that threads seldom wait for the GIL."""
        blocks = block_count(self.draws)
        fitting = int(_PIECE_SECONDS * blocks / self.cost)
        together = max(1, min(fitting, blocks // _FEWEST_PIECES, _MOST_BLOCKS))
        return replace(self, blocks_per_piece=together)

    def compute(self, index: int) -> tuple[Outcome, ...]:
        first = index * self._piece_size
        number, start = divmod(first, BLOCK_SIZE)
        block = Block(self.seed, number, start + min(self._piece_size, self.draws - first))
        needed = dict.fromkeys(name for pairing in self.pairings for name in pairing.observables)
        history, shocks = History.simulated(self.economy, block, self.sample_size, list(needed))
        history = replace(history, values=history.values[start:], first=first)
        with many_draws():
            return tuple(self._outcome(one, history, shocks[start:]) for one in self.pairings)

    def assemble(self, pieces: Sequence[tuple[Outcome, ...]]) -> Study:
        outcomes = tuple(
            Outcome(
                np.concatenate([block.usable for block in blocks]),
                {
                    name: np.concatenate([block.values[name] for block in blocks], axis=1)
                    for name in blocks[0].values
                },
            )
            for blocks in zip(*pieces, strict=True)
        )
        design = self.statistics, self.sample_size, self.horizon, self.seed
        return Study(self.economy, self.pairings, outcomes, *design)

    def _outcome(self, pairing: Pairing, history: History, shocks: Floats) -> Outcome:
        model = pairing.estimator.identify(history.sample(pairing.series, pairing.beside))
        values = {}
        for name in self.statistics:
            if STATISTICS[name].obstacle(pairing) is None:
                by_cell = np.moveaxis(STATISTICS[name].estimate(model, pairing, shocks), 0, -1)
                values[name] = np.ascontiguousarray(by_cell).reshape(-1, len(shocks))
        return Outcome(model.usable, values)


def statistics_kept(keep: Sequence[str]) -> tuple[str, ...]:
    """The responses and these, in the one order that a plan's key knows."""
    wanted = {"response", *KEEP.check(keep)}
    for name in wanted - STATISTICS.keys():
        raise unknown_name("statistic", name, STATISTICS, "keep")
    return tuple(name for name in STATISTICS if name in wanted)


def pair(
    economy: Economy, estimator: Estimator, sample_size: int, horizon: int, unit: Unit = None
) -> Pairing:
    """Check that the estimator can work on samples of this economy."""
    series = estimator.series(offer := Offer.of(economy))
    estimator.check(len(series), pd.RangeIndex(sample_size))
    if check_horizon := estimator.method.check_horizon:
        check_horizon(offer, series, estimator.settings, sample_size, horizon)
    variables = variables_of(series)
    (size,) = Scaling.of(unit, variables, [economy.shock]).sizes
    if size:
        impact = np.abs(economy.responses(0, variables)[0, variables.index(size.variable)])
        if impact[0] <= NO_EFFECT * impact.max():
            raise OptionError(
                f"The true shock does not move {size.variable} on impact, so that cannot set its "
                "size.",
                UNIT.name,
            )
    return Pairing(economy, estimator, series, sample_size, horizon, size=size)


@documented
def plan_monte_carlo(
    economy: str | Economy,
    estimators: Estimators | None = None,
    *,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = DRAWS.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    keep: Sequence[str] = (),
    unit: Unit = None,
    **options: Any,
) -> MonteCarloPlan:
    """Check the arguments of `monte_carlo` and return its work, undone.

    Returns
    -------
    MonteCarloPlan
        A job, with its `key`, its `cost` in seconds and its `pieces`.

    Examples
    --------
    >>> seconds = sv.plan_monte_carlo("rbc-cev", "lsf", draws=100_000).cost
    """
    economy, chosen = facing(economy, estimators, options)
    sample_size, horizon = SAMPLE_SIZE.check(sample_size), HORIZON.check(horizon)
    statistics = statistics_kept(keep)
    return MonteCarloPlan(
        economy=economy,
        pairings=tuple(pair(economy, one, sample_size, horizon, unit) for one in chosen),
        statistics=statistics,
        sample_size=sample_size,
        draws=DRAWS.check(draws),
        horizon=horizon,
        seed=SEED.check(seed),
    ).up_to(horizon)


@documented
def monte_carlo(
    economy: str | Economy,
    estimators: Estimators | None = None,
    *,
    sample_size: int = SAMPLE_SIZE.default,
    draws: int = DRAWS.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    keep: Sequence[str] = (),
    unit: Unit = None,
    threads: int | None = None,
    scheduler: "Scheduler | None" = None,
    progress: Progress | None = None,
    **options: Any,
) -> Study:
    """Simulate samples of an economy, and run every estimator on each.

    Draw i depends only on `seed`: not on the number of draws or threads, nor on the estimators,
    and its shocks not on the parameters or the sample size.

    Parameters
    ----------
    unit
        Scales the true shock and every estimate of it to one size, as in `Fit.irf`.
    options
        Options of the estimators, such as `lags`. Each goes to every estimator that has it and was
        not given its own. `shock` may name the economy's shock of interest.

    Returns
    -------
    Study
        With `summary`, `ranking` and `plot`.

    Examples
    --------
    >>> study = sv.monte_carlo("rbc-cev", ["long-run", "max-share"], draws=50, horizon=4)
    >>> errors = study.summary()[["estimator", "variable", "horizon", "bias", "rmse"]]
    """
    plan = plan_monte_carlo(
        economy,
        estimators,
        sample_size=sample_size,
        draws=draws,
        horizon=horizon,
        seed=seed,
        keep=keep,
        unit=unit,
        **options,
    )
    return run(plan.coarsened(), threads, progress, scheduler)
