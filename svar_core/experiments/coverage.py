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
from svar_core.analysis.set_fit import drawing
from svar_core.arrays import Bools, Floats
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, Economy
from svar_core.errors import OptionError
from svar_core.experiments.coverage_result import Coverage, CoveragePiece, Tally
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

    @property
    def key(self) -> str:
        one = self.pairing
        sizes = one.sample_size, one.horizon, self.draws, self.bootstrap_draws, self.block_length
        bands = [method.name for method in self.methods], self.level
        divisor = ("corrected",) if self._corrects else ()
        design = sizes, bands, self.seed, *divisor
        return digest("coverage", one.economy.key, one.estimator.key, *design)

    @property
    def _corrects(self) -> bool:
        return needs_correction(self.pairing.estimator, self.band_divisor)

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
        return self.draws * (2e-4 + own + self.bootstrap_draws * replica)

    def compute(self, index: int) -> CoveragePiece:
        first = index * _PIECE_SIZE
        sample = self._samples(first, min(_PIECE_SIZE, self.draws - first))
        drawn = any(method.sampler != "formula" for method in self.methods)
        copies = min(self.bootstrap_draws, BLOCK_SIZE) if drawn else self.pairing.horizon // 4 + 1
        per_sample = copies * sample.values[0].size
        step = max(1, _VALUES_PER_BATCH // per_sample)
        with np.errstate(all="ignore"):
            batches = [
                self._batch(sample.part(slice(at, at + step)), first + at)
                for at in range(0, len(sample.values), step)
            ]
        estimates = np.concatenate([estimate for estimate, _ in batches])
        truth = self.pairing.true_responses[:, :, 0]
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
            methods=tuple(method.name for method in self.methods),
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
        centre = estimate = self._responses(model)
        if self._corrects:
            sample, model = corrected_fit(self.pairing.estimator, sample)
            centre = self._responses(model)
        edges: dict[str, Edges] = {}
        for sampler in dict.fromkeys(method.sampler for method in self.methods):
            sharing = [method for method in self.methods if method.sampler == sampler]
            if sampler == "formula":
                edges |= {one.name: self._by_formula(one, model, centre) for one in sharing}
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
            edges |= self._edges(replicas, centre, sharing)
        return estimate, edges

    def _batch_of_sets(self, sample: Sample) -> tuple[Floats, Mapping[str, Edges]]:
        """The draws from a set give its band and its median at once."""
        estimator = drawing(self.pairing.estimator, draws=self.bootstrap_draws)
        model = cast(ModelSet, estimator.identify(sample))
        chances = [0.5, 0.5 - self.level / 2, 0.5 + self.level / 2]
        median, lower, upper = model.quantiles(self.pairing.horizon, 1, chances)[..., 0]
        return median, {one.name: (lower, upper, model.usable, 0) for one in self.methods}

    def _by_formula(self, method: BandMethod, model: Structural, centre: Floats) -> Edges:
        if method.made_for:
            sets = model.formula(method.name, self.pairing.horizon).sets(self.level)
            lower, upper = sets.facing(self.pairing.true_responses[:, :, 0])
        else:
            errors = model.response_standard_errors(self.pairing.horizon)
            lower, upper = band_methods.normal_interval(centre, errors, self.level)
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
        ordered.sort(axis=-1)
        counts = (~np.isnan(ordered[:, :1, :1])).sum(axis=-1)
        kept, usable = counts.ravel(), replicas.model.usable
        has_band = usable & band_methods.enough_left(kept, replicas.draws, self.level)
        dropped = int((replicas.draws - kept)[usable].sum())
        return {
            method.name: (
                *band_methods.interval(method.interval, estimate, ordered, counts, self.level),
                has_band,
                dropped,
            )
            for method in methods
        }

    def _responses(self, model: Structural) -> Floats:
        """To the shock of interest: (draws, horizons, variables), NaN in a dropped draw."""
        responses = model.responses(self.pairing.horizon, 1)[..., 0]
        responses[~(model.usable & np.isfinite(responses[:, -1]).all(axis=1))] = np.nan
        return responses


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
    **options: Any,
) -> CoveragePlan:
    """Check the arguments of `coverage` and return its work, undone."""
    if not isinstance(estimator, OneEstimator | None):
        raise OptionError("coverage takes one estimator; call it once for each.", "estimator")
    economy, (chosen, *_) = facing(economy, estimator, options)
    design = SAMPLE_SIZE.check(sample_size), HORIZON.check(horizon)
    methods = chosen.usual_band if methods is None else methods
    plan = CoveragePlan(
        pairing=pair(economy, chosen, *design),
        methods=tuple(
            band_methods.band_method(name, chosen, "methods") for name in METHODS.check(methods)
        ),
        level=LEVEL.check(level),
        draws=DRAWS.check(draws),
        bootstrap_draws=BOOTSTRAP_DRAWS.check(bootstrap_draws),
        block_length=BLOCK_LENGTH.check(block_length),
        band_divisor=BAND_DIVISOR.check(band_divisor),
        seed=SEED.check(seed),
    )
    if not plan.methods:
        raise OptionError("Choose at least one kind of band.", "methods")
    if any(method.sampler != "formula" for method in plan.methods):
        band_methods.check_draws(plan.bootstrap_draws, plan.level, "bootstrap_draws")
    check_block_length(plan.block_length, plan.pairing.sample_size)
    return plan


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
    threads: int | None = None,
    scheduler: "Scheduler | None" = None,
    progress: Progress | None = None,
    **options: Any,
) -> Coverage:
    """Simulate `draws` samples, give each a band of every kind in `methods`, and count the hits.

    A band at `level` rests on `bootstrap_draws` draws. `sample_size`, `horizon`, `seed` and the
    estimator's options are as in `monte_carlo` (CEV 2006, section 3), and `block_length` and
    `band_divisor` as in `Fit.bands`. The default estimator is the economy's first for its shock.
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
        **options,
    )
    return run(plan, threads, progress, scheduler)
