"""Random numbers belong to fixed blocks of draws, never to threads or workers."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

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


class Block(NamedTuple):
    """The first `size` draws of block `number`."""

    seed: int
    number: int
    size: int

    def generator(self, stream: Stream, *position: int) -> np.random.Generator:
        """Fill arrays from it with draws on the first axis, so that `size` changes no draw."""
        key = np.random.SeedSequence(self.seed, spawn_key=(int(stream), self.number, *position))
        return np.random.Generator(np.random.SFC64(key))


def block_count(draws: int) -> int:
    return -(-draws // BLOCK_SIZE)


def block_of(draws: int, seed: int, number: int) -> Block:
    return Block(seed, number, min(BLOCK_SIZE, draws - number * BLOCK_SIZE))
