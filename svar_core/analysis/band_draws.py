"""Bootstrap and posterior draws of an estimate, for a batch of samples at once."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial

import numpy as np

from svar_core.analysis import resampling
from svar_core.analysis.band_methods import Sampler
from svar_core.arrays import Bools, Floats
from svar_core.errors import OptionError
from svar_core.identification.method import Estimator
from svar_core.identification.structural import Structural
from svar_core.lazy import cached_property
from svar_core.reduced_form.bias_correction import CorrectedSample
from svar_core.reduced_form.posterior import Posterior
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import PRIOR
from svar_core.runtime.blocks import Block, Stream, block_count, block_of

# Kilian's own number for the first of his two bootstraps.
_MOST_DRAWS_FOR_BIAS = 1000


class _Stage(IntEnum):
    BAND = 0
    BIAS = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Replicas:
    """Draws for every sample of `sample`, whose estimates are `model`, a block at a time."""

    estimator: Estimator
    sample: Sample
    model: Structural
    sampler: Sampler
    draws: int
    seed: int
    block_length: int | str = "auto"
    first_sample: int = 0
    """The number of the first sample in its experiment: each sample has its own random numbers."""

    @property
    def blocks(self) -> int:
        return block_count(self.draws)

    def block(self, number: int) -> Structural:
        """The estimates in one block of draws: (samples * draws of the block), sample by sample."""
        block = block_of(self.draws, self.seed, number)
        if self.sampler == "posterior":
            generators = partial(self._generators, block, _Stage.BAND)
            return self._identify(Posterior.of(self.sample, block.size, generators))
        if self.sampler == "kilian":
            drawn = self._new_samples(self._corrected_model, block, _Stage.BAND)
            return self._identify(self._corrected(drawn, self._bias))
        return self._identify(self._new_samples(self.model, block, _Stage.BAND))

    def _identify(self, source: Source) -> Structural:
        return self.estimator.identify(replace(source, about=self.model))

    def _new_samples(self, model: Structural, block: Block, stage: _Stage) -> Sample:
        errors, sample = self._new_errors(block, stage), self.sample
        if sample.beside_values is None:
            return sample.with_values(model.generate(errors))
        errors, drawn = np.split(errors, [len(sample.series)], axis=2)
        beside = np.repeat(sample.beside_values, block.size, axis=0)
        renewed = np.repeat(self.model.has_residual, block.size, axis=0)
        for column, position in enumerate(self._resampled):
            np.copyto(beside[:, :, position], drawn[:, :, column], where=renewed)
        values = model.generate(np.ascontiguousarray(errors))
        return replace(sample, values=values, beside_values=beside)

    @property
    def _resampled(self) -> list[int]:
        return [position for position, one in enumerate(self.sample.beside) if one.resampled]

    def _generators(self, block: Block, stage: _Stage) -> list[np.random.Generator]:
        numbers = range(self.first_sample, self.first_sample + len(self.sample.values))
        return [block.generator(Stream.RESAMPLING, number, int(stage)) for number in numbers]

    @cached_property
    def _errors(self) -> Floats:
        """The fitted errors, centred, and scaled to have exactly the model's covariance, by regime.

        The series that are drawn with them follow.
        """
        errors = self.model.innovations().copy()
        for rows, covariance in self.model.regimes:
            own, observed = errors[:, rows], self.model.has_residual[:, rows, None]
            count = observed.sum(axis=1, keepdims=True)
            own[:] = (own - own.sum(axis=1, keepdims=True) / count) * observed
            modelled = own[:, :, : covariance.shape[1]]
            root = cholesky(modelled.swapaxes(1, 2) @ modelled / count)
            modelled[:] = modelled @ (cholesky(covariance) @ inverse(root)).swapaxes(1, 2)
        if (beside := self.sample.beside_values) is None:
            return errors
        return np.concatenate([errors, beside[:, :, self._resampled]], axis=2)

    def _new_errors(self, block: Block, stage: _Stage) -> Floats:
        samples, periods, n = self._errors.shape
        drawn = np.zeros((samples, block.size, periods, n))
        generators = self._generators(block, stage)
        for regime, _ in self.model.regimes:
            for index, generator in enumerate(generators):
                rows = _compact(self.model.has_residual[index, regime])
                errors = self._errors[index, regime][rows]
                drawn[index, :, regime][:, rows] = self._resample(errors, block.size, generator)
        return drawn.reshape(-1, periods, n)

    def _resample(self, errors: Floats, size: int, generator: np.random.Generator) -> Floats:
        if self.sampler == "wild":
            return resampling.wild(errors, size, generator)
        if self.sampler == "block":
            length = None if isinstance(self.block_length, str) else self.block_length
            if length and len(self.model.regimes) > 1:
                length = min(length, max(len(errors) // 4, 2))
            if length is None and self._resampled:
                length = resampling.block_length_with_an_instrument(len(errors))
            return resampling.moving_blocks(errors, size, generator, length)
        return resampling.independent_rows(errors, size, generator)

    def _corrected(self, sample: Sample, bias: Floats | None) -> CorrectedSample:
        return CorrectedSample(
            series=self.sample.series,
            periods=self.sample.periods,
            economy=self.sample.economy,
            values=sample.values,
            beside=sample.beside,
            beside_values=sample.beside_values,
            exogenous=self.sample.exogenous,
            dof_adjust=self.sample.dof_adjust,
            lags=self.model.form.lags,
            bias=bias,
        )

    @cached_property
    def _bias(self) -> Floats:
        """The mean of the bootstrap's VAR coefficients, less the estimated ones."""
        ar = self.model.form.ar
        draws = min(self.draws, _MOST_DRAWS_FOR_BIAS)
        total, count = np.zeros_like(ar), np.zeros_like(ar)
        for number in range(block_count(draws)):
            drawn = self._new_samples(self.model, block_of(draws, self.seed, number), _Stage.BIAS)
            refitted = self._identify(self._corrected(drawn, None))
            grouped = refitted.form.ar.reshape(len(ar), -1, *ar.shape[1:])
            total += np.nansum(grouped, axis=1)
            count += np.isfinite(grouped).sum(axis=1)
        return total / np.maximum(count, 1) - ar

    @cached_property
    def _corrected_model(self) -> Structural:
        return self._identify(self._corrected(self.sample, self._bias))


def _compact(rows: Bools) -> Bools | slice:
    """The same rows as a slice, which is faster, if they run to the end."""
    first = int(rows.argmax())
    return slice(first, None) if rows[first:].all() else rows


def needs_correction(estimator: Estimator, band_divisor: str) -> bool:
    """Whether bands must divide by T - k although the estimate does not.

    The divisor T shrinks the fitted covariance by (T - k)/T, and then that of every draw again.
    """
    unbiased = estimator.settings.get("dof_adjust") or estimator.has_prior
    return band_divisor == "corrected" and not unbiased


def corrected_fit(estimator: Estimator, sample: Sample) -> tuple[Sample, Structural]:
    """The sample and its estimate under the divisor T - k, which its draws then inherit."""
    corrected = replace(sample, dof_adjust=True)
    return corrected, estimator.identify(corrected)


def check_block_length(block_length: int | str, sample_size: int) -> None:
    """Blocks near the sample's length would give nearly the same sample in every draw."""
    if not isinstance(block_length, str) and block_length > sample_size // 4:
        raise OptionError(
            f"block_length must be at most {sample_size // 4}, a quarter of the sample, "
            f"not {block_length}.",
            "block_length",
        )


def replica_cost(
    sampler: Sampler, estimator: Estimator, n: int, sample_size: int, horizon: int
) -> float:
    """Rough seconds for one draw of one sample."""
    if sampler == "formula":
        return 0.0
    generating = 1.5e-8 * n * sample_size
    fits = 2.5 if sampler == "kilian" else 1
    if sampler == "posterior":  # Its draws keep the hyperparameters that the data chose.
        estimator = replace(estimator, given={**estimator.given, PRIOR.name: PRIOR.default})
    return fits * (generating + estimator.cost(n, sample_size)) + 2.5e-8 * n**2 * (horizon + 1)
