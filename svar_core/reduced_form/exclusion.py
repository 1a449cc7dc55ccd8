"""Periods that are left out cut a sample into stretches, and nothing reaches from one to the next.

So the first p rows after such a period serve only as lags, as the sample's first p rows do.
"""

from collections.abc import Callable

import numpy as np

from svar_core.arrays import Floats, Ints

Excluded = tuple[int, ...]
"""The numbers of the rows that are left out, in order."""


def stretches(size: int, excluded: Excluded) -> list[slice]:
    """The runs of rows that are left."""
    starts, stops = [0, *(row + 1 for row in excluded)], [*excluded, size]
    return [slice(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]


def lags_at_hand(size: int, excluded: Excluded) -> Ints:
    """For each row, how many of its stretch come before it. It is -1 in an excluded row."""
    found = np.full(size, -1)
    for rows in stretches(size, excluded):
        found[rows] = np.arange(rows.stop - rows.start)
    return found


def by_stretch(apply: Callable[[Floats], Floats], paths: Floats, excluded: Excluded) -> Floats:
    """Filter `paths` (draws, T, n), afresh in each stretch. Excluded rows stay as given."""
    if not excluded:
        return apply(paths)
    result = paths.copy()
    for rows in stretches(paths.shape[1], excluded):
        result[:, rows] = apply(paths[:, rows])
    return result
