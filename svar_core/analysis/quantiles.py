"""Pointwise quantiles of many cells at once."""

from collections.abc import Sequence

import numpy as np

from svar_core.arrays import Floats, Ints


def sorted_quantiles(
    ordered: Floats, probabilities: Sequence[float], counts: Ints | None = None
) -> Floats:
    """Linearly interpolated quantiles along the last, sorted, axis: (probabilities, ...).

    Only the first `counts` values of a row are used. One vectorised sort is several times faster
    than the partitions of `numpy.quantile`.
    """
    sizes = np.broadcast_to(ordered.shape[-1] if counts is None else counts, ordered.shape[:-1])
    position = (sizes[..., None] - 1).clip(min=0) * np.asarray(probabilities)
    below = np.floor(position).astype(np.int64)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.ceil(position).astype(np.int64), axis=-1)
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)
