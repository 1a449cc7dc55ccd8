"""The normals of NumPy's `Generator(SFC64(...)).standard_normal`, digit for digit, but sooner.

NumPy calls its bit generator through a pointer, and branches on each number's sign. The method is
the ziggurat of Marsaglia and Tsang (2000): 256 layers of equal area under the density.
"""

import numpy as np

from svar_core.arrays import Floats
from svar_core.runtime.blocks import BLOCK_SIZE, Block, Stream, block_count
from svar_core.runtime.compiled import exact, inlined
from svar_core.runtime.numpy_forms import takes_numpy_form

State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


def fill_stretches(shocks: Floats, block: Block, stretch: int) -> None:
    """Fill `shocks` (draws, periods, k). Each `stretch` of periods of a block has its stream."""
    draws, periods, k = shocks.shape
    starts = range(0, periods, stretch)
    if takes_numpy_form(shocks):
        for number, start in enumerate(starts):
            block.fill_with_normals(drawn := np.empty((draws, stretch, k)), Stream.SHOCKS, number)
            shocks[:, start : start + stretch] = drawn[:, : periods - start]
        return
    # Numba itself comes first: two threads that enter it by different modules can deadlock.
    import numba  # noqa: F401
    from numba.np.random import _constants as tables  # noqa: PLC2701

    states = [
        [_state(block._replace(number=block.number + later), at) for at in range(len(starts))]
        for later in range(block_count(draws))
    ]
    layers = tables.wi_double, tables.ki_double, tables.fi_double
    tail = float(tables.ziggurat_nor_r), float(tables.ziggurat_nor_inv_r)
    flat = shocks.reshape(draws, periods * k)
    _fill(flat, np.array(states), BLOCK_SIZE, stretch * k, *layers, *tail)


def _state(block: Block, stretch: int) -> np.ndarray:
    return block.generator(Stream.SHOCKS, stretch).bit_generator.state["state"]["state"]


@exact
def _fill(
    out: Floats, states: np.ndarray, block_size: int, length: int,
    widths: Floats, cores: np.ndarray, heights: Floats, edge: float, over_edge: float,
) -> None:  # fmt: skip
    """Each draw takes `length` numbers from each of its block's streams, and keeps what fits."""
    draws, columns = out.shape
    run = np.empty(length)
    for block in range(states.shape[0]):
        for stream in range(states.shape[1]):
            seed, first = states[block, stream], stream * length
            state = seed[0], seed[1], seed[2], seed[3]
            for draw in range(block * block_size, min((block + 1) * block_size, draws)):
                state, at, bits = _run_of_cores(run, np.int64(0), state, widths, cores)
                while at < length:
                    layer = bits & np.uint64(255)
                    if layer:  # In the wedge at the end of a layer.
                        state, share = _uniform(state)
                        lower, upper = heights[layer], heights[layer - np.uint64(1)]
                        at += (upper - lower) * share + lower < np.exp(-0.5 * run[at] * run[at])
                    else:
                        state, beyond = _tail(state, over_edge)
                        sign = 1 - np.int64((bits >> np.uint64(16)) & np.uint64(2))
                        run[at] = sign * (edge + beyond)
                        at += 1
                    state, at, bits = _run_of_cores(run, at, state, widths, cores)
                for column in range(min(length, columns - first)):
                    out[np.uint64(draw), np.uint64(first + column)] = run[np.uint64(column)]


@inlined
def _run_of_cores(
    run: Floats, start: int | np.int64, state: State, widths: Floats, cores: np.ndarray
) -> tuple[State, int, np.uint64]:
    """Fill `run` until a number falls outside its layer's core, as one in seventy does.

    Returns the place of that number, and the bits that it was made from.
    """
    first = np.uint64(start)
    # Four at a time while all goes well, since a processor may hold up reads behind a write.
    while first + np.uint64(4) <= np.uint64(len(run)):
        later, _, a, a_fits = _candidate(state, widths, cores)
        later, _, b, b_fits = _candidate(later, widths, cores)
        later, _, c, c_fits = _candidate(later, widths, cores)
        later, _, d, d_fits = _candidate(later, widths, cores)
        if not (a_fits & b_fits & c_fits & d_fits):
            break
        run[first], run[first + np.uint64(1)] = a, b
        run[first + np.uint64(2)], run[first + np.uint64(3)] = c, d
        state, first = later, first + np.uint64(4)
    for at in range(np.int64(first), len(run)):
        state, bits, run[at], fits = _candidate(state, widths, cores)
        if not fits:
            return state, at, bits
    return state, len(run), np.uint64(0)


@inlined
def _candidate(
    state: State, widths: Floats, cores: np.ndarray
) -> tuple[State, np.uint64, float, bool]:
    """The next bits, the number that they stand for, and whether it lies in its layer's core."""
    state, bits = _next(state)
    layer, size = bits & np.uint64(255), (bits >> np.uint64(9)) & np.uint64(2**52 - 1)
    sign = 1 - np.int64((bits >> np.uint64(7)) & np.uint64(2))
    return state, bits, (np.int64(size) * sign) * widths[layer], size < cores[layer]


@inlined
def _tail(state: State, over_edge: float) -> tuple[State, float]:
    """How far a number lies beyond the lowest layer's edge."""
    while True:
        state, first = _uniform(state)
        state, second = _uniform(state)
        beyond = -over_edge * np.log1p(-first)
        if -2 * np.log1p(-second) > beyond * beyond:
            return state, beyond


@inlined
def _next(state: State) -> tuple[State, np.uint64]:
    """Doty-Humphrey's SFC64."""
    a, b, c, counter = state
    bits, turned = a + b + counter, (c << np.uint64(24)) | (c >> np.uint64(40))
    mixed = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    return (mixed[0], mixed[1], turned + bits, counter + np.uint64(1)), bits


@inlined
def _uniform(state: State) -> tuple[State, float]:
    state, bits = _next(state)
    return state, float(bits >> np.uint64(11)) * 2.0**-53
