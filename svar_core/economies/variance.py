"""Each shock's exact share of a variable's variance, by three measures (CEV 2006, section 2.5)."""

import math
from collections.abc import Sequence

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.options import Number
from svar_core.series import DIFFERENCE, Series

MEASURES = ("total", "hp_filtered", "one_step")
SMOOTHING = Number(
    name="smoothing",
    label="HP smoothing",
    symbol="λ",
    explanation="How smooth the Hodrick-Prescott trend is. 1,600 is usual for quarterly data.",
    default=1600.0,
    minimum=0.01,
    maximum=1e7,
)


def shares_by_shock(system: StateSpace, series: Sequence[Series], smoothing: float) -> Floats:
    """Shares of the system's observables, which are these series: (n, MEASURES, k).

    The total is that of the stationary series, so of an integrated variable's growth rate. The
    HP filter is applied to the level. A variable that does not move has shares of zero.
    """
    variances = np.empty((len(series), len(MEASURES), system.D.shape[1]))
    for row, one in enumerate(series):
        observable = system.select([row])
        cycle = _hp_cycle(observable, one.difference == DIFFERENCE, smoothing)
        variances[row] = (
            _variance_by_shock(observable),
            _variance_by_shock(cycle),
            system.D[row] ** 2,
        )
    total = variances.sum(axis=-1, keepdims=True)
    return np.divide(variances, total, out=np.zeros_like(variances), where=total > 0)


def _variance_by_shock(system: StateSpace) -> Floats:
    A, B, C, D = system.A, system.B, system.C, system.D
    alone = (StateSpace(A, B[:, [shock]], C, D[:, [shock]]) for shock in range(D.shape[1]))
    return np.array([one.autocovariances(0).item() for one in alone]).clip(min=0)


def _hp_cycle(system: StateSpace, differenced: bool, smoothing: float) -> StateSpace:
    """A one-sided system whose spectrum is proportional to that of the level's HP cycle.

    The cycle's gain, λ|1 - z|⁴ / (1 + λ|1 - z|⁴), is a multiple of |(1 - z)² / φ(z)|², where
    φ(z) = (1 - rz)(1 - r̄z) and r + 1/r = 2 + i/√λ with |r| < 1. So that filter is applied twice.
    """
    root = min(np.roots([1, -2 - 1j / math.sqrt(smoothing), 1]), key=abs)
    denominator = np.array([-2 * root.real, abs(root) ** 2])
    second_difference = np.array([-2.0, 1.0])
    remaining_difference = np.array([-1.0, 0.0]) if differenced else second_difference
    once = _filtered(system, remaining_difference, denominator)
    return _filtered(once, second_difference, denominator)


def _filtered(system: StateSpace, numerator: Floats, denominator: Floats) -> StateSpace:
    """(1 + n_1 L + n_2 L²) / (1 + d_1 L + d_2 L²) applied to the system's one observable."""
    own = np.array([[-denominator[0], 1.0], [-denominator[1], 0.0]])
    loading = (numerator - denominator)[:, None]
    return StateSpace(
        np.block([[system.A, np.zeros((len(system.A), 2))], [loading @ system.C, own]]),
        np.vstack([system.B, loading @ system.D]),
        np.hstack([system.C, [[1.0, 0.0]]]),
        system.D,
    )
