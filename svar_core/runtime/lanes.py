"""Lanes: one number for each of several draws, which a kernel treats as a single number.

The matrices of a VAR are too small to fill the processor's vector registers, but neighbouring
draws can. Lanes take +, - and * with their own kind, and * with real lanes and plain numbers. Real
lanes also take plain +, / and `[lane]`; complex ones have `.real` and `.imag`. No lane affects
another, so a draw's result does not depend on its neighbours. All this exists only in kernels.
"""

from typing import Any

import numpy as np

from svar_core.arrays import Ints
from svar_core.runtime.compiled import inlined, inner

Lanes = Any
LaneArray = Any

SINGLE_LANES, DOUBLE_LANES = 8, 4
"""The draws that one item holds, in each precision."""


def as_lanes(numbers: np.ndarray) -> LaneArray:
    """The memory of an array of numbers, as lanes. `lane_types.py` has this and the next two."""
    raise NotImplementedError


def as_numbers(lanes: LaneArray) -> np.ndarray:
    """The memory of an array of real lanes, as plain numbers."""
    raise NotImplementedError


def lane_count(lanes: LaneArray) -> int:
    """How many draws an item of this array holds."""
    raise NotImplementedError


@inner
def lane_zeros(count: int, dtype: Any) -> LaneArray:
    """An array of so many lanes of a real or complex `dtype`."""
    return as_lanes(np.zeros((count + 1) * SINGLE_LANES, dtype))[:count]


@inner
def gather(batch: np.ndarray, draws: Ints, lanes: LaneArray) -> None:
    """Fill real `lanes` from the start of these rows of `batch`. The last fills spare lanes."""
    numbers = as_numbers(lanes)
    width = np.uint64(lane_count(lanes))
    last, one = len(draws) - 1, np.uint64(1)
    # Four reads and then four writes, since a processor may hold up reads behind a write.
    for lane in range(0, lane_count(lanes), 4):
        a, b = draws[min(lane, last)], draws[min(lane + 1, last)]
        c, d = draws[min(lane + 2, last)], draws[min(lane + 3, last)]
        for at in range(np.uint64(lanes.size)):
            i = at * width + np.uint64(lane)
            four = batch[a, at], batch[b, at], batch[c, at], batch[d, at]
            numbers[i], numbers[i + one], numbers[i + one + one], numbers[i + np.uint64(3)] = four


@inner
def scatter(lanes: LaneArray, batch: np.ndarray, draws: Ints) -> None:
    """The reverse of `gather`."""
    numbers = as_numbers(lanes)
    width = np.uint64(lane_count(lanes))
    for lane in range(np.uint64(len(draws))):
        row = batch[draws[lane]]
        for at in range(np.uint64(lanes.size)):
            row[at] = numbers[at * width + lane]


@inlined
def four_dots(
    left: LaneArray, a: int, b: int, right: LaneArray, c: int, d: int, count: int, zero: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The inner products ac, ad, bc and bd of the runs of `count` items that start there.

    Each item that is read serves twice, and odd and even terms need not wait for each other.
    Terms are paired from the end, so zeros in front change no digit.
    """
    i, j, k, m = np.uint64(a), np.uint64(b), np.uint64(c), np.uint64(d)
    ac = ad = bc = bd = ac2 = ad2 = bc2 = bd2 = zero
    if count & 1:
        ac2, ad2 = left[i] * right[k], left[i] * right[m]
        bc2, bd2 = left[j] * right[k], left[j] * right[m]
    for step in range(count >> 1):
        at = np.uint64(2 * step + (count & 1))
        w, x, y, z = left[i + at], left[j + at], right[k + at], right[m + at]
        ac, ad, bc, bd = ac + w * y, ad + w * z, bc + x * y, bd + x * z
        at += np.uint64(1)
        w, x, y, z = left[i + at], left[j + at], right[k + at], right[m + at]
        ac2, ad2, bc2, bd2 = ac2 + w * y, ad2 + w * z, bc2 + x * y, bd2 + x * z
    return ac + ac2, ad + ad2, bc + bc2, bd + bd2
