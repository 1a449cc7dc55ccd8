"""Three ways to draw new errors from the fitted ones. Each gives (size, rows, n) from (rows, n)."""

import numpy as np

from svar_core.arrays import Floats


def independent_rows(errors: Floats, size: int, generator: np.random.Generator) -> Floats:
    """Rows drawn with replacement: right if the errors are independent and alike."""
    return errors.take(generator.integers(len(errors), size=(size, len(errors))), axis=0)


def wild(errors: Floats, size: int, generator: np.random.Generator) -> Floats:
    """Each row in its place, times a random multiplier, which keeps a changing volatility.

    Random signs alone would leave the errors' covariance the same in every draw, and impact bands
    far too narrow. With squared multipliers that are exponential and average exactly one, the
    covariance is reweighted as in the Bayesian bootstrap and varies as much as it does in samples.
    """
    signed = generator.laplace(size=(size, len(errors), 1))
    weights = np.abs(signed)
    return errors * np.copysign(np.sqrt(weights / weights.mean(axis=1, keepdims=True)), signed)


def block_length_with_an_instrument(rows: int) -> int:
    """Jentsch and Lunsford's rule, 5.03 T^(1/4), but at most a quarter of the rows."""
    return max(min(round(5.03 * rows**0.25), rows // 4), 1)


def moving_blocks(
    errors: Floats, size: int, generator: np.random.Generator, length: int | None = None
) -> Floats:
    """Overlapping runs of rows, by default of the cube root of their number, laid end to end.

    Rows near either end are drawn less often, so each place in a block has its own mean removed.
    A missing value stays missing.
    """
    rows = len(errors)
    length = length or max(2, round(rows ** (1 / 3)))
    blocks = errors[np.arange(rows - length + 1)[:, None] + np.arange(length)]
    chosen = generator.integers(len(blocks), size=(size, -(-rows // length)))
    means = np.nansum(blocks, axis=0) / np.isfinite(blocks).sum(axis=0).clip(min=1)
    return (blocks - means).take(chosen, axis=0).reshape(size, -1, errors.shape[1])[:, :rows]
