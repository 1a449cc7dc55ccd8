"""Series that an estimator uses beside its VAR, such as an instrument.

A method names them in `Method.beside`, and its `Source` then carries them. In data such a series
may be empty at its ends, which leaves the VAR's sample whole.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.economies.state_space import StateSpace
from svar_core.runtime.blocks import Block, Stream

# Each stretch of periods has its own stream, so a longer sample extends a shorter one.
_STRETCH = 250


class Beside(NamedTuple):
    name: str
    """That of a column or an observable, which is taken as it is observed."""
    option: str
    """The option that asks for it, and that a refusal names."""
    resampled: bool = False
    """Whether a bootstrap draws it with the residuals. Otherwise it stays as it is."""
    weights: tuple[float, ...] = ()
    """If it is simulated: on each of the economy's shocks, and last on a noise of its own."""


def simulate(one: Beside, block: Block, shocks: Floats) -> Floats:
    """(draws, T), from a block's true shocks (draws, T, k) and random numbers of its own."""
    draws, periods, _ = shocks.shape
    noise = np.empty((-(-periods // _STRETCH), draws, _STRETCH))
    for number, stretch in enumerate(noise):
        block.fill_with_normals(stretch, Stream.INSTRUMENT, number)
    *on_shocks, on_noise = one.weights
    return (
        np.einsum("dtk,k->dt", shocks, on_shocks) + on_noise * np.hstack(list(noise))[:, :periods]
    )


def joint_system(system: StateSpace, economy: Economy, beside: Sequence[Beside]) -> StateSpace:
    """`system`, whose first states are the economy's, with a further row for each series."""
    whole, (states, shocks) = economy.dynamics.system, system.B.shape
    C, D = np.zeros((len(beside), states)), np.zeros((len(beside), shocks + 1))
    for row, one in enumerate(beside):
        if one.weights:
            D[row] = one.weights
        else:
            own = economy.observables.index(one.name)
            C[row, : len(whole.A)], D[row, :shocks] = whole.C[own], whole.D[own]
    B, above = (np.pad(one, ((0, 0), (0, 1))) for one in (system.B, system.D))
    return StateSpace(system.A, B, np.vstack([system.C, C]), np.vstack([above, D]))
