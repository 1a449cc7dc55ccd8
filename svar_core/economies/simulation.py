"""Simulated histories of a state space, a block of draws at a time."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.runtime.blocks import Block, Stream
from svar_core.runtime.compiled import inlined, kernel

# Each stretch of periods has its own stream, so a longer sample extends a shorter one.
_STRETCH = 62
_TILE = 128


def draw_shocks(block: Block, periods: int, shocks: int) -> Floats:
    """Standard normal shocks: (draws, periods, shocks)."""
    normals = np.empty((-(-periods // _STRETCH), block.size, _STRETCH, shocks))
    for number, stretch in enumerate(normals):
        block.fill_with_normals(stretch, Stream.SHOCKS, number)
    *whole, last = normals
    return np.concatenate([*whole, last[:, : periods - len(whole) * _STRETCH]], axis=1)


def draw_initial_states(system: StateSpace, block: Block) -> Floats:
    """States from the stationary distribution: (draws, m)."""
    normals = np.empty((block.size, len(system.A)))
    block.fill_with_normals(normals, Stream.INITIAL_STATE)
    # Not a BLAS product, whose rounding may depend on the number of rows.
    return np.einsum("dj,ij->di", normals, system.state_covariance_root)


def observe(system: StateSpace, initial_states: Floats, shocks: Floats) -> Floats:
    """The observables that follow from these states and shocks: (draws, periods, n)."""
    step = np.vstack([np.hstack([system.A, system.B]), np.hstack([system.C, system.D])])
    return _observe(step, np.ascontiguousarray(initial_states), np.ascontiguousarray(shocks))


@kernel
def _observe(step: Floats, initial_states: Floats, shocks: Floats) -> Floats:
    """Advance a tile of draws together: the state is small, so the long loop is over draws."""
    draws, periods, k = shocks.shape
    m = initial_states.shape[1]
    n = len(step) - m
    observed = np.empty((draws, periods, n))
    # Both hold a run of draws for each row: (states, shocks) before, (states, observables) after.
    before, after = np.zeros((m + max(k, n)) * _TILE), np.zeros((m + max(k, n)) * _TILE)
    flat_shocks, flat_observed = shocks.reshape(-1), observed.reshape(-1)
    for first in range(0, draws, _TILE):
        width = min(_TILE, draws - first)
        for d in range(width):
            for i in range(m):
                before[i * _TILE + d] = initial_states[first + d, i]
        lanes = (width + 15) // 16 * 16
        for t in range(periods):
            for j in range(k):
                start = (first * periods + t) * k + j
                _copy(flat_shocks, start, periods * k, before, (m + j) * _TILE, 1, width)
            _multiply(step, before, after, lanes)
            for i in range(n):
                start = (first * periods + t) * n + i
                _copy(after, (m + i) * _TILE, 1, flat_observed, start, periods * n, width)
            before, after = after, before
    return observed


@inlined
def _copy(
    source: Floats, start: int, stride: int, target: Floats, to: int, to_stride: int, count: int
) -> None:
    for d in range(count):
        target[np.uint64(to + d * to_stride)] = source[np.uint64(start + d * stride)]


@inlined
def _multiply(step: Floats, before: Floats, after: Floats, lanes: int) -> None:
    rows, columns = step.shape
    for i in range(rows):
        row = np.uint64(i * _TILE)
        for j in range(columns):
            weight, column = step[i, j], np.uint64(j * _TILE)
            if j == 0:
                for d in range(np.uint64(lanes)):
                    after[row + d] = weight * before[d]
            elif weight != 0.0:
                for d in range(np.uint64(lanes)):
                    after[row + d] += weight * before[column + d]
