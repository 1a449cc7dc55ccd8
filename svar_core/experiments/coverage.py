"""Does a band hold the truth as often as it claims? A band for each of many simulated samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from svar_core.analysis import band_methods
from svar_core.analysis.band_draws import (
    Replicas,
    check_block_length,
    corrected_fit,
    needs_correction,
    replica_cost,
)
from svar_core.analysis.band_methods import (
    BAND_DIVISOR,
    BAND_DRAWS,
    BLOCK_LENGTH,
    LEVEL,
    BandMethod,
)
from svar_core.analysis.scaling import Unit
from svar_core.analysis.set_fit import drawing
from svar_core.analysis.simultaneous import SIMULTANEOUS, simultaneous_interval
from svar_core.arrays import Bools, Floats
from svar_core.docstrings import documented
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, Economy
from svar_core.errors import OptionError
from svar_core.experiments.coverage_result import Coverage, CoveragePiece, Tally, name_of
from svar_core.experiments.monte_carlo import DRAWS, pair
from svar_core.experiments.statistics import Pairing
from svar_core.identification.model_set import ModelSet
from svar_core.identification.registry import OneEstimator, facing
from svar_core.identification.structural import Structural
from svar_core.options import Names, Slider
from svar_core.reduced_form.history import History
from svar_core.reduced_form.sources import Sample
from svar_core.runtime.blocks import BLOCK_SIZE, SEED, Block
from svar_core.runtime.cluster import Scheduler
from svar_core.runtime.jobs import Progress, digest, run
from svar_core.runtime.numpy_forms import many_draws

BOOTSTRAP_DRAWS = replace(
    BAND_DRAWS, name="bootstrap_draws", default=200, slider=Slider(50, 1000, 50)
)
METHODS = Names(
    name="methods",
    label="Kinds of band",
    explanation="The bands to put to the test.",
    default=("percentile",),
)

_PIECES_PER_BLOCK = 10
_PIECE_SIZE = BLOCK_SIZE // _PIECES_PER_BLOCK
# Each sample's own band is kept only for the first so many, so that memory stays flat.
_SAMPLES_SHOWN = 100
# Samples are bootstrapped a few at a time, so that their replicas stay in the processor's cache.
_VALUES_PER_BATCH = 400_000

Edges = tuple[Floats, Floats, Bools, int]
"""Lower and upper (samples, horizons, variables), which samples have a band, dropped draws."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CoveragePlan:
    """A `Job` whose pieces are runs of samples. Sample i is draw i of `monte_carlo`."""

    pairing: Pairing
    methods: tuple[BandMethod, ...]
    level: float
    draws: int
    bootstrap_draws: int
    block_length: int | str
    band_divisor: str
    seed: int
    simultaneous: bool = False

    @property
    def key(self) -> str:
        one = self.pairing
        sizes = one.sample_size, one.horizon, self.draws, self.bootstrap_draws, self.block_length
        bands = [method.name for method in self.methods], self.level
        divisor = ("corrected",) if self._corrects else ()
        added = [str(one.size)] * bool(one.size) + [SIMULTANEOUS.name] * self.simultaneous
        design = sizes, bands, self.seed, *divisor, *added
        return digest("coverage", one.economy.key, one.estimator.key, *design)

    @property
    def _corrects(self) -> bool:
        return needs_correction(self.pairing.estimator, self.band_divisor)

    def _kinds(self, methods: Sequence[BandMethod]) -> list[tuple[str, BandMethod, bool]]:
        """Each band's name in the results, its method, and whether it is simultaneous."""
        widths = (False, True)[: 1 + self.simultaneous]
        return [(name_of(one.name, wide), one, wide) for one in methods for wide in widths]

    @property
    def pieces(self) -> int:
        return -(-self.draws // _PIECE_SIZE)

    @property
    def cost(self) -> float:
        one = self.pairing
        design = one.estimator, len(one.series), one.sample_size, one.horizon
        if one.estimator.method.gives == "set":
            each = drawing(one.estimator, draws=self.bootstrap_draws)
            return self.draws * each.cost(len(one.series), one.sample_size)
        samplers = {method.sampler for method in self.methods}
        replica = sum(replica_cost(sampler, *design) for sampler in samplers)
        formulas = sum(bool(method.made_for) for method in self.methods)
        own = 8 * formulas * one.estimator.cost(len(one.series), one.sample_size)
        a_cell = self.bootstrap_draws * 1e-7 if samplers - {"formula"} else 1e-4
        sup_t = self.simultaneous * len(self.methods) * len(one.series) * (one.horizon + 1) * a_cell
        return self.draws * (2e-4 + own + sup_t + self.bootstrap_draws * replica)

    def compute(self, index: int) -> CoveragePiece:
        first = index * _PIECE_SIZE
        sample = self._samples(first, min(_PIECE_SIZE, self.draws - first))
        drawn = any(method.sampler != "formula" for method in self.methods)
        copies = min(self.bootstrap_draws, BLOCK_SIZE) if drawn else self.pairing.horizon // 4 + 1
        per_sample = copies * sample.values[0].size
        step = max(1, _VALUES_PER_BATCH // per_sample)
        with many_draws():
            batches = [
                self._batch(sample.part(slice(at, at + step)), first + at)
                for at in range(0, len(sample.values), step)
            ]
        estimates = np.concatenate([estimate for estimate, _ in batches])
        truth = self.pairing.truth
        tallies = {}
        for name in batches[0][1]:
            lower, upper, has_band, dropped = zip(
                *(edges[name] for _, edges in batches), strict=True
            )
            joined = np.concatenate(lower), np.concatenate(upper), np.concatenate(has_band)
            tallies[name] = Tally.of(truth, *joined, sum(dropped), first < _SAMPLES_SHOWN)
        return CoveragePiece(estimates, tallies)

    def assemble(self, pieces: Sequence[CoveragePiece]) -> Coverage:
        return Coverage(
            pairing=self.pairing,
            methods=tuple(name for name, _, _ in self._kinds(self.methods)),
            level=self.level,
            bootstrap_draws=self.bootstrap_draws,
            seed=self.seed,
            pieces=tuple(pieces),
        )

    def _samples(self, first: int, count: int) -> Sample:
        one = self.pairing
        number, start = divmod(first, BLOCK_SIZE)
        block = Block(self.seed, number, start + count)
        history, _ = History.simulated(one.economy, block, one.sample_size, one.observables)
        return history.sample(one.series, one.beside).part(slice(start, None))

    def _batch(self, sample: Sample, first: int) -> tuple[Floats, Mapping[str, Edges]]:
        if self.pairing.estimator.method.gives == "set":
            return self._batch_of_sets(replace(sample, first=first))
        model = self.pairing.estimator.identify(sample)
        estimate = self._responses(model)
        if self._corrects:
            sample, model = corrected_fit(self.pairing.estimator, sample)
        edges: dict[str, Edges] = {}
        for sampler in dict.fromkeys(method.sampler for method in self.methods):
            sharing = [method for method in self.methods if method.sampler == sampler]
            if sampler == "formula":
                edges |= {
                    name: self._by_formula(one, model, wide)
                    for name, one, wide in self._kinds(sharing)
                }
                continue
            replicas = Replicas(
                estimator=self.pairing.estimator,
                sample=sample,
                model=model,
                sampler=sampler,
                draws=self.bootstrap_draws,
                seed=self.seed,
                block_length=self.block_length,
                first_sample=first,
            )
            edges |= self._edges(replicas, self._responses(model), sharing)
        return estimate, edges

    def _batch_of_sets(self, sample: Sample) -> tuple[Floats, Mapping[str, Edges]]:
        """The draws from a set give its band and its median at once."""
        estimator = drawing(self.pairing.estimator, draws=self.bootstrap_draws)
        model = cast(ModelSet, estimator.identify(sample))
        chances = [0.5, 0.5 - self.level / 2, 0.5 + self.level / 2]
        one = self.pairing
        median, *pointwise = model.quantiles(one.horizon, 1, chances, scale=one.scaled)[..., 0]
        edges = np.array([pointwise] * (1 + self.simultaneous))
        for at, models in enumerate(model.members if self.simultaneous else ()):
            if models is not None:
                paths = one.scaled(models.responses(one.horizon, 1))[..., 0].T.copy()
                found = "percentile", median[at].T, paths, self.level, models.weights
                edges[1, :, at] = np.swapaxes(simultaneous_interval(*found), 1, 2)
        return median, {
            name: (edges[int(wide), 0], edges[int(wide), 1], model.usable, 0)
            for name, _, wide in self._kinds(self.methods)
        }

    def _by_formula(self, method: BandMethod, model: Structural, simultaneous: bool) -> Edges:
        size, formula = self.pairing.size, model.formula(method.name, self.pairing.horizon)
        sets = formula.sets(self.level, size.variable if size else None, simultaneous)
        lower, upper = sets.times(size.amount if size else 1.0).facing(self.pairing.truth)
        return lower, upper, model.usable & ~np.isnan(lower).any(axis=(1, 2)), 0

    def _edges(
        self, replicas: Replicas, estimate: Floats, methods: Sequence[BandMethod]
    ) -> dict[str, Edges]:
        ordered = np.empty((*estimate.shape, replicas.draws))
        for number in range(replicas.blocks):
            responses = self._responses(replicas.block(number))
            by_sample = responses.reshape(len(estimate), -1, *estimate.shape[1:])
            start = number * BLOCK_SIZE
            ordered[..., start : start + BLOCK_SIZE] = np.moveaxis(by_sample, 1, -1)
        paths = ordered.swapaxes(1, 2).copy() if self.simultaneous else ordered
        ordered.sort(axis=-1)
        counts = (~np.isnan(ordered[:, :1, :1])).sum(axis=-1)
        kept, usable = counts.ravel(), replicas.model.usable
        has_band = usable & band_methods.enough_left(kept, replicas.draws, self.level)
        dropped = int((replicas.draws - kept)[usable].sum())

        def interval(kind: str, wide: bool) -> tuple[Floats, Floats]:
            if not wide:
                return band_methods.interval(kind, estimate, ordered, counts, self.level)
            lower, upper = simultaneous_interval(kind, estimate.swapaxes(1, 2), paths, self.level)
            return lower.swapaxes(1, 2), upper.swapaxes(1, 2)

        return {
            name: (*interval(method.interval, wide), has_band, dropped)
            for name, method, wide in self._kinds(methods)
        }

    def _responses(self, model: Structural) -> Floats:
        """To the shock of interest: (draws, horizons, variables), NaN in a dropped draw."""
        responses = self.pairing.responses(model)
        responses[~(model.usable & np.isfinite(responses[:, -1]).all(axis=1))] = np.nan
        return responses


@documented
def plan_coverage(
    economy: str | Economy,
    estimator: OneEstimator | None = None,
    *,
    methods: str | Sequence[str] | None = None,
    level: float = LEVEL.default,
    draws: int = DRAWS.default,
    bootstrap_draws: int = BOOTSTRAP_DRAWS.default,
    sample_size: int = SAMPLE_SIZE.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    block_length: int | str = BLOCK_LENGTH.default,
    band_divisor: str = BAND_DIVISOR.default,
    simultaneous: bool = False,
    unit: Unit = None,
    **options: Any,
) -> CoveragePlan:
    """Check the arguments of `coverage` and return its work, undone.

    Parameters
    ----------
    methods
        As in `coverage`.
    simultaneous
        As in `coverage`.

    Returns
    -------
    CoveragePlan
        A job, with its `key`, its `cost` in seconds and its `pieces`.

    Examples
    --------
    >>> seconds = sv.plan_coverage("rbc-cev", draws=10_000).cost
    """
    if not isinstance(estimator, OneEstimator | None):
        raise OptionError("coverage takes one estimator; call it once for each.", "estimator")
    economy, (chosen, *_) = facing(economy, estimator, options)
    design = SAMPLE_SIZE.check(sample_size), HORIZON.check(horizon)
    methods = chosen.usual_band if methods is None else methods
    plan = CoveragePlan(
        pairing=pair(economy, chosen, *design, unit),
        methods=tuple(
            band_methods.band_method(name, chosen, "methods") for name in METHODS.check(methods)
        ),
        level=LEVEL.check(level),
        draws=DRAWS.check(draws),
        bootstrap_draws=BOOTSTRAP_DRAWS.check(bootstrap_draws),
        block_length=BLOCK_LENGTH.check(block_length),
        band_divisor=BAND_DIVISOR.check(band_divisor),
        seed=SEED.check(seed),
        simultaneous=SIMULTANEOUS.check(simultaneous),
    )
    if not plan.methods:
        raise OptionError("Choose at least one kind of band.", "methods")
    if any(method.sampler != "formula" for method in plan.methods):
        band_methods.check_draws(plan.bootstrap_draws, plan.level, "bootstrap_draws")
    check_block_length(plan.block_length, plan.pairing.sample_size)
    return plan


@documented
def coverage(
    economy: str | Economy,
    estimator: OneEstimator | None = None,
    *,
    methods: str | Sequence[str] | None = None,
    level: float = LEVEL.default,
    draws: int = DRAWS.default,
    bootstrap_draws: int = BOOTSTRAP_DRAWS.default,
    sample_size: int = SAMPLE_SIZE.default,
    horizon: int = HORIZON.default,
    seed: int = SEED.default,
    block_length: int | str = BLOCK_LENGTH.default,
    band_divisor: str = BAND_DIVISOR.default,
    simultaneous: bool = False,
    unit: Unit = None,
    threads: int | None = None,
    scheduler: "Scheduler | None" = None,
    progress: Progress | None = None,
    **options: Any,
) -> Coverage:
    """Count how often bands hold the truth, in samples of an economy (CEV 2006, section 3).

    Parameters
    ----------
    estimator
        A name from `ESTIMATORS`, or the result of `estimator`. By default it is the economy's first
        for its shock.
    methods
        The kinds of band, from `BAND_METHODS`.
    simultaneous
        Also test each kind's sup-t band, which `Coverage.whole_paths` compares with the pointwise
        one.

    Returns
    -------
    Coverage
        Its `summary()` has the rate for each kind of band, variable and horizon.

    Examples
    --------
    >>> found = sv.coverage("rbc-cev", draws=10, bootstrap_draws=40, horizon=2)
    >>> rates = found.summary()
    """
    plan = plan_coverage(
        economy,
        estimator,
        methods=methods,
        level=level,
        draws=draws,
        bootstrap_draws=bootstrap_draws,
        sample_size=sample_size,
        horizon=horizon,
        seed=seed,
        block_length=block_length,
        band_divisor=band_divisor,
        simultaneous=simultaneous,
        unit=unit,
        **options,
    )
    return run(plan, threads, progress, scheduler)
