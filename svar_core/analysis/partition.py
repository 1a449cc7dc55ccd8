"""Sorting only as far as a few quantiles need."""

from collections.abc import Sequence

import numpy as np

from svar_core.arrays import Floats, Ints
from svar_core.runtime.compiled import exact, inner, numpy_form_of

_VALUES_PER_BUCKET = 8


def partition(values: Floats, probabilities: Sequence[float]) -> None:
    """Reorder the last axis in place, so that `sorted_quantiles` finds these quantiles.

    `values` must be contiguous and finite.
    """
    count = values.shape[-1]
    if values.size:
        positions = (count - 1) * np.asarray(probabilities)
        ranks = np.sort(np.concatenate([np.floor(positions), np.ceil(positions)])).astype(np.int64)
        _partition(values.reshape(-1, count), ranks)


@exact
def _partition(rows: Floats, ranks: Ints) -> None:
    """Deal each row into buckets of equal width, and look only into those that hold a rank."""
    count = rows.shape[1]
    last = count // _VALUES_PER_BUCKET
    copy, buckets, ends = np.empty(count), np.empty(count, np.uint32), np.empty(last + 1, np.uint32)
    for row in rows:
        lowest, highest = np.inf, -np.inf
        for at in range(np.uint64(count)):
            copy[at] = value = row[at]
            lowest = value if value < lowest else lowest
            highest = value if value > highest else highest
        scale = last / (highest - lowest)
        for at in range(np.uint64(count)):
            position = (copy[at] - lowest) * scale
            buckets[at] = np.int32(position if position < last else last)
        for bucket in range(last + 1):
            ends[bucket] = 0
        for at in range(np.uint64(count)):
            ends[buckets[at]] += 1
        start = 0
        for bucket in range(last + 1):
            ends[bucket], start = start, start + ends[bucket]
        for at in range(np.uint64(count)):
            place = ends[buckets[at]]
            row[place], ends[buckets[at]] = copy[at], place + 1
        bucket, start = 0, 0
        for rank in ranks:
            while ends[bucket] <= rank:
                bucket, start = bucket + 1, max(start, ends[bucket])
            if rank >= start:
                _select(row, start, ends[bucket] - 1, rank)
                start = rank + 1


@inner
def _select(row: Floats, low: int, high: int, rank: int) -> None:
    """Hoare's selection among the places `low` to `high`."""
    while low < high:
        pivot, i, j = row[rank], low, high
        while i <= j:
            while row[i] < pivot:
                i += 1
            while row[j] > pivot:
                j -= 1
            if i <= j:
                row[i], row[j] = row[j], row[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j


@numpy_form_of(_partition)
def _partition_in_numpy(rows: Floats, ranks: Ints) -> None:
    rows.sort(axis=1)
