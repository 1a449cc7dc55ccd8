"""Random numbers belong to fixed blocks of draws, never to threads or workers."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.options import Integer

BLOCK_SIZE = 250
"""Part of what a seed means: changing it changes every result."""

SEED = Integer(
    name="seed",
    label="Seed",
    explanation="Picks the random shocks. The same seed gives the same samples on any machine.",
    default=1,
    minimum=0,
    maximum=2**32 - 1,
)


class Stream(IntEnum):
    """Independent uses of one seed."""

    INITIAL_STATE = 0
    SHOCKS = 1
    RESAMPLING = 2
    INSTRUMENT = 3
    ROTATIONS = 7


class Block(NamedTuple):
    """So many draws from the start of block `number`. A simulation may run on into the next."""

    seed: int
    number: int
    size: int

    def generator(self, stream: Stream, *position: int) -> np.random.Generator:
        """Fill arrays from it with draws on the first axis, so that `size` changes no draw."""
        key = np.random.SeedSequence(self.seed, spawn_key=(int(stream), self.number, *position))
        return np.random.Generator(np.random.SFC64(key))

    def fill_with_normals(self, out: Floats, stream: Stream, *position: int) -> None:
        """`out` has the draws on its first axis."""
        starts = range(0, self.size, BLOCK_SIZE)
        blocks = [self._replace(number=self.number + later) for later in range(len(starts))]
        # All are seeded first, so that the drawing runs with little need for the GIL.
        generators = [block.generator(stream, *position) for block in blocks]
        for start, generator in zip(starts, generators, strict=True):
            generator.standard_normal(out=out[start : start + BLOCK_SIZE])


def block_count(draws: int) -> int:
    return -(-draws // BLOCK_SIZE)


def block_of(draws: int, seed: int, number: int) -> Block:
    return Block(seed, number, min(BLOCK_SIZE, draws - number * BLOCK_SIZE))
