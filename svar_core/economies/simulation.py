"""Simulated histories of a state space, a block of draws at a time."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.normals import fill_stretches
from svar_core.economies.state_space import StateSpace
from svar_core.runtime.blocks import Block, Stream
from svar_core.runtime.compiled import exact, inlined, numpy_form_of

# Each stretch of periods has its own stream, so a longer sample extends a shorter one.
_STRETCH = 62
_TILE = 128


def draw_shocks(block: Block, periods: int, shocks: int) -> Floats:
    """Standard normal shocks: (draws, periods, shocks)."""
    normals = np.empty((block.size, periods, shocks))
    fill_stretches(normals, block, _STRETCH)
    return normals


def draw_initial_states(system: StateSpace, block: Block) -> Floats:
    """States from the stationary distribution: (draws, m)."""
    normals = np.empty((block.size, len(system.A)))
    block.fill_with_normals(normals, Stream.INITIAL_STATE)
    # Not a BLAS product, whose rounding may depend on the number of rows.
    return np.einsum("dj,ij->di", normals, system.state_covariance_root)


def observe(system: StateSpace, initial_states: Floats, shocks: Floats) -> Floats:
    """The observables that follow from these states and shocks: (draws, periods, n)."""
    step = np.vstack([np.hstack([system.A, system.B]), np.hstack([system.C, system.D])])
    return _observe(np.ascontiguousarray(shocks), np.ascontiguousarray(initial_states), step)


@exact
def _observe(shocks: Floats, initial_states: Floats, step: Floats) -> Floats:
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
        lanes = np.uint64((width + 15) // 16 * 16)
        for t in range(periods):
            for j in range(k):
                start = (first * periods + t) * k + j
                _copy(flat_shocks, start, periods * k, before, (m + j) * _TILE, 1, width)
            for i in range(m + n):
                row = np.uint64(i * _TILE)
                for j in range(m + k):
                    weight, column = step[i, j], np.uint64(j * _TILE)
                    if j == 0:
                        for at in range(lanes):
                            after[row + at] = weight * before[at]
                    elif weight != 0.0:
                        for at in range(lanes):
                            after[row + at] += weight * before[column + at]
            for i in range(n):
                start = (first * periods + t) * n + i
                _copy(after, (m + i) * _TILE, 1, flat_observed, start, periods * n, width)
            before, after = after, before
    return observed


@inlined
def _copy(
    source: Floats, start: int, stride: int, target: Floats, to: int, to_stride: int, count: int
) -> None:
    """Four reads and then four writes, since a processor may hold up reads behind a write."""
    apart, to_apart = np.uint64(stride), np.uint64(to_stride)
    for d in range(0, count - 3, 4):
        i, j = np.uint64(start + d * stride), np.uint64(to + d * to_stride)
        i2, j2 = i + apart + apart, j + to_apart + to_apart
        four = source[i], source[i + apart], source[i2], source[i2 + apart]
        target[j], target[j + to_apart], target[j2], target[j2 + to_apart] = four
    for d in range(count // 4 * 4, count):
        target[np.uint64(to + d * to_stride)] = source[np.uint64(start + d * stride)]


@numpy_form_of(_observe)
def _observe_in_numpy(shocks: Floats, initial_states: Floats, step: Floats) -> Floats:
    """The terms are added in the kernel's order, so a draw is the same alone as in a study."""
    draws, periods, _ = shocks.shape
    m, states = initial_states.shape[1], initial_states.T
    observed = np.empty((draws, periods, len(step) - m))
    for t in range(periods):
        terms = step[:, :, None] * np.concatenate([states, shocks[:, t].T])
        after = np.add.accumulate(terms, axis=1)[:, -1]
        states, observed[:, t] = after[:m], after[m:].T
    return observed
