"""Takes the unit roots out of a state space, so that what is left has moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from svar_core.arrays import Bools, Floats
from svar_core.economies.state_space import UNIT_ROOT_TOLERANCE, StateSpace
from svar_core.errors import ModelError

_EXPLOSIVE = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class Decomposition:
    """x_t = lasting (ε_t + ε_{t-1} + ...) + a stationary cycle (Beveridge and Nelson 1981)."""

    cycle: StateSpace
    lasting: Floats
    """(n, k), exactly zero where a shock's effect fades."""
    beyond_differencing: Bools
    """Rows that have no such form: a double unit root, or a cycle that never dies."""

    @property
    def integrated(self) -> Bools:
        return np.asarray(self.lasting.any(axis=1))

    def stationary(self, rows: Sequence[int], differenced: Sequence[bool]) -> StateSpace:
        """These rows, of which every integrated one must be differenced."""
        system = self.cycle.select(rows).quasi_differenced([float(one) for one in differenced])
        return StateSpace(system.A, system.B, system.C, system.D + self.lasting[list(rows)])


def decompose(system: StateSpace) -> Decomposition:
    """Splits the state by the projection onto the unit roots of A along its stable roots.

    The states keep their meaning, so simulated paths move smoothly with the parameters.
    """
    A, B, C, D = system.A, system.B, system.C, system.D
    moduli = np.abs(np.linalg.eigvals(A))
    if moduli.max(initial=0.0) > _EXPLOSIVE:
        raise ModelError(
            f"The model has no stable solution: its transition matrix has a root of "
            f"{moduli.max():.6g}, so its paths explode. Lower the persistence."
        )
    if not _is_unit(moduli.max(initial=0.0)):
        return Decomposition(system, np.zeros_like(D), np.zeros(len(D), dtype=bool))
    T, Z, r = scipy.linalg.schur(A, sort=_is_unit)
    coupling = np.zeros((r, 0))
    if r < len(A):
        coupling = scipy.linalg.solve_sylvester(T[:r, :r], -T[r:, r:], T[:r, r:])
    onto_unit = np.hstack([np.eye(r), coupling]) @ Z.T
    loading, pushed = C @ Z[:, :r], onto_unit @ B
    lasting = loading @ pushed
    rounding = np.outer(
        1e-9 * np.abs(C).max(axis=1) + 1e-13 * np.abs(C).max(),
        np.abs(B).max(axis=0) + 1e-4 * np.abs(D).max(axis=0),
    )
    drifts = np.zeros(len(D), dtype=bool)
    for _ in range(r):
        later = T[:r, :r] @ pushed
        change = np.abs(loading @ (later - pushed))
        drifts |= (change > rounding + 2e-6 * np.abs(lasting)).any(axis=1)
        pushed = later
    lasting[np.abs(lasting) <= rounding] = 0.0
    onto_stable = np.eye(len(A)) - Z[:, :r] @ onto_unit
    cycle = StateSpace(onto_stable @ A, onto_stable @ B, C, D - lasting)
    return Decomposition(cycle, lasting, drifts)


def _is_unit(real: float, imaginary: float = 0.0) -> bool:
    return bool(np.hypot(real, imaginary) > 1 - 2 * UNIT_ROOT_TOLERANCE)
