"""Simulated histories of a state space, a block of draws at a time."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.runtime.blocks import Block, Stream
from svar_core.runtime.compiled import kernel

# Each stretch of periods has its own stream, so a longer sample extends a shorter one.
_STRETCH = 62


def draw_shocks(block: Block, periods: int, shocks: int) -> Floats:
    """Standard normal shocks: (draws, periods, shocks)."""
    result = np.empty((block.size, periods, shocks))
    for stretch, start in enumerate(range(0, periods, _STRETCH)):
        generator = block.generator(Stream.SHOCKS, stretch)
        normals = generator.standard_normal((block.size, _STRETCH, shocks))
        result[:, start : start + _STRETCH] = normals[:, : periods - start]
    return result


def draw_initial_states(system: StateSpace, block: Block) -> Floats:
    """States from the stationary distribution: (draws, m)."""
    normals = block.generator(Stream.INITIAL_STATE).standard_normal((block.size, len(system.A)))
    # Not a BLAS product, whose rounding may depend on the number of rows.
    return np.einsum("dj,ij->di", normals, system.state_covariance_root)


def observe(system: StateSpace, initial_states: Floats, shocks: Floats) -> Floats:
    """The observables that follow from these states and shocks: (draws, periods, n)."""
    step = np.block([[system.A, system.B], [system.C, system.D]])
    return _observe(step, np.ascontiguousarray(initial_states), np.ascontiguousarray(shocks))


@kernel
def _observe(step: Floats, initial_states: Floats, shocks: Floats) -> Floats:
    """Advance a tile of draws together: the state is small, so the long loop is over draws."""
    draws, periods, k = shocks.shape
    m = initial_states.shape[1]
    n = len(step) - m
    tile = 32
    observed = np.empty((draws, periods, n))
    before = np.zeros((m + k, tile))
    after = np.zeros((m + n, tile))
    for first in range(0, draws, tile):
        width = min(tile, draws - first)
        for d in range(width):
            for i in range(m):
                before[i, d] = initial_states[first + d, i]
        for t in range(periods):
            for j in range(k):
                for d in range(width):
                    before[m + j, d] = shocks[first + d, t, j]
            for i in range(m + n):
                for d in range(tile):
                    after[i, d] = 0.0
                for j in range(m + k):
                    weight = step[i, j]
                    if weight != 0.0:
                        for d in range(tile):
                            after[i, d] += weight * before[j, d]
            for i in range(m):
                for d in range(tile):
                    before[i, d] = after[i, d]
            for i in range(n):
                for d in range(width):
                    observed[first + d, t, i] = after[m + i, d]
    return observed
