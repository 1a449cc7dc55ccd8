"""Pointwise quantiles of many cells at once."""

from collections.abc import Sequence

import numpy as np

from svar_core.arrays import Floats


def sorted_quantiles(ordered: Floats, probabilities: Sequence[float]) -> Floats:
    """Linearly interpolated quantiles along the last, sorted, axis: (probabilities, ...).

    One vectorised sort is several times faster than the partitions of `numpy.quantile`.
    """
    position = np.asarray(probabilities) * (ordered.shape[-1] - 1)
    below = np.floor(position).astype(np.int64)
    above = np.ceil(position).astype(np.int64)
    low, high = ordered[..., below], ordered[..., above]
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)
