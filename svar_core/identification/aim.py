"""Which shock a scheme looks for in an economy, and how that relates to the true one."""

from typing import NamedTuple

import numpy as np
import scipy

from svar_core.arrays import Floats
from svar_core.options import Choice

# An effect this small beside the variable's largest is a zero that the solver has rounded.
NO_EFFECT = 1e-8

DIRECTION = Choice(
    name="direction",
    label="Direction of the shock",
    explanation="Whether the shock raises its own variable or lowers it. In an economy it can go "
    "the way of the true shock.",
    default="up",
    choices=(("up", "Up"), ("down", "Down"), ("truth", "As the true shock")),
    advanced=True,
    term="identification",
)


class Aim(NamedTuple):
    variable: str
    """The shock's own variable, which the scheme makes it raise."""
    shock: str
    """The estimated shock in words, such as "the innovation to output"."""
    when: str
    """Where that rise is measured, such as "on impact"."""
    true_effect: float
    """That of the economy's shock of interest, by the same measure."""
    purity: float
    """That shock's share of the variance of what the scheme would pick from the true responses."""


def moved_by_first_shock(effects: Floats) -> list[int]:
    """The rows of `effects`, (variables, shocks), that the first shock moves."""
    sizes = np.abs(effects)
    return np.flatnonzero(sizes[:, 0] > NO_EFFECT * sizes.max(axis=1)).tolist()


def recursive_purity(effects: Floats) -> float:
    """The first shock's share of what the earlier rows of `effects` leave of the last.

    A recursive scheme takes that remainder for its shock. NaN if nothing remains.
    """
    sizes = np.abs(effects).max(axis=1, keepdims=True)
    rows = effects / np.where(sizes > 0, sizes, 1.0)
    free = scipy.linalg.null_space(rows[:-1], NO_EFFECT) if len(rows) > 1 else np.eye(rows.shape[1])
    # The last shock of all is what the others leave, whatever it does to its own variable.
    left = free[:, 0] if free.shape[1] == 1 else free @ (rows[-1] @ free)
    return float(left[0] ** 2 / (left @ left)) if np.abs(left).max() > NO_EFFECT else np.nan
