"""Forecasts that are conditional on a path of some variables (Waggoner and Zha 1999).

The future is y = b + M ε, with ε standard normal, and the conditions are R ε = r. Only chosen
shocks may be asked to meet them, while the others stay as random as ever (Antolín-Díaz, Petrella
and Rubio-Ramírez 2021). Either way ε = K r + (I - K R) η with η standard normal, where K is the
pseudo-inverse of the chosen shocks' columns of R.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import LimitError, OptionError

MOST_VALUES = 4000
"""Periods times variables. M has the square of that."""
_NO_EFFECT = 1e-8


class Scenario(NamedTuple):
    shift: Floats
    """Of the forecast: (steps, n)."""
    spread: Floats
    shocks: Floats
    """Their expected values: (steps, shocks)."""


def conditioned(responses: Floats, gaps: Floats, through: Sequence[int]) -> Scenario:
    """`responses` are (steps, n, n). `gaps`, (steps, n), holds r, and NaN where y is free."""
    steps, n, _ = responses.shape
    if steps * n > MOST_VALUES:
        raise LimitError(
            f"A conditional forecast of {n} variables may have {MOST_VALUES // n:,} steps, not "
            f"{steps:,}."
        )
    blocks = np.zeros((steps, n, steps, n))
    for step in range(steps):
        blocks[step:, :, step] = responses[: steps - step]
    M = blocks.reshape(steps * n, -1)
    fixed = np.isfinite(gaps.ravel())
    # In standard deviations of each condition, so that units do not decide the rank.
    sizes = np.linalg.norm(M[fixed], axis=1)
    R, r = M[fixed] / sizes[:, None], gaps.ravel()[fixed] / sizes
    chosen = np.tile(np.isin(np.arange(n), through), steps)
    left, strengths, right = np.linalg.svd(R[:, chosen], full_matrices=False)
    if len(strengths) < len(r) or strengths[-1] < _NO_EFFECT:
        raise OptionError(
            "The chosen shocks cannot meet these conditions: they are fewer than the variables "
            "that are fixed, or do not move one of them in time. Allow more shocks, or leave the "
            "first periods free.",
            "shocks",
        )
    K = np.zeros(R.T.shape)
    K[chosen] = right.T / strengths @ left.T
    pushes = M @ K
    spread = np.where(fixed, 0.0, np.linalg.norm(M - pushes @ R, axis=1))
    return Scenario(*(one.reshape(steps, n) for one in (pushes @ r, spread, K @ r)))
