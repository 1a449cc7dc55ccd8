"""The solver for linear rational-expectations models (Klein 2000)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError

# A unit root counts as stable, so that a random walk can be a state.
_LARGEST_STABLE_ROOT = 1 + 1e-6

Equation = Mapping[str, float]
"""Coefficients of a sum that equals zero, by term: "x(+1)", "x", "x(-1)" or a shock's name."""


@dataclass(frozen=True, eq=False)
class LinearModel:
    """lead E_t x_{t+1} + current x_t + lag x_{t-1} + shock ε_t = 0, one row an equation."""

    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    lead: Floats
    current: Floats
    lag: Floats
    shock: Floats

    @classmethod
    def from_equations(
        cls, variables: Sequence[str], shocks: Sequence[str], equations: Iterable[Equation]
    ) -> "LinearModel":
        terms = [name + timing for timing in ("(+1)", "", "(-1)") for name in variables]
        column = {term: index for index, term in enumerate([*terms, *shocks])}
        rows = list(equations)
        table = np.zeros((len(rows), len(terms) + len(shocks)))
        for row, equation in zip(table, rows, strict=True):
            row[[column[term] for term in equation]] = list(equation.values())
        n = len(variables)
        return cls(tuple(variables), tuple(shocks), *np.hsplit(table, [n, 2 * n, 3 * n]))


@dataclass(frozen=True, eq=False)
class Solution:
    """x_t = transition x_{t-1} + impact ε_t."""

    variables: tuple[str, ...]
    transition: Floats
    impact: Floats

    def state_space(self, observables: Sequence[str]) -> StateSpace:
        """The named variables as observables, with the variables whose lags matter as states."""
        states = np.flatnonzero(self.transition.any(axis=0))
        rows = [self.variables.index(name) for name in observables]
        on_states = self.transition[:, states]
        return StateSpace(
            on_states[states], self.impact[states], on_states[rows], self.impact[rows]
        )


class Timing(NamedTuple):
    """Some variables are chosen before some of today's shocks are seen."""

    early: Mapping[str, int]
    """Each such variable, and the position of the equation that sets it."""
    unseen: Sequence[str]


def solve(model: LinearModel, timing: Timing | None = None) -> Solution:
    """The unique stable solution, from the ordered generalised Schur form.

    With k_t the lagged variables, w_t = (k_t, x_t) obeys F E_t w_{t+1} = G w_t. A unique stable
    path needs exactly as many stable roots as there are k (Blanchard and Kahn 1980).
    """
    lead, current, lag, shock = _equilibrated(model)
    n = len(model.variables)
    states = np.flatnonzero(lag.any(axis=0))
    m = states.size
    F = scipy.linalg.block_diag(np.eye(m), lead)
    G = np.block([[np.zeros((m, m)), np.eye(n)[states]], [-lag[:, states], -current]])
    try:
        _, _, alpha, beta, _, Z = scipy.linalg.ordqz(G, F, sort=_is_stable)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise _redundant_equations() from error
    if np.any((np.abs(alpha) < 1e-10) & (np.abs(beta) < 1e-10)):
        raise _redundant_equations()
    _check_root_count(int(_is_stable(alpha, beta).sum()), m)
    if m and np.linalg.cond(Z[:m, :m]) > 1e12:
        raise ModelError(
            "The model has no stable solution: an explosive root belongs to a variable that "
            "cannot jump (the rank condition fails). Check the timing of its state variables."
        )
    transition = np.zeros((n, n))
    transition[:, states] = np.linalg.solve(Z[:m, :m].T, Z[m:, :m].T).T
    try:
        today = lead @ transition + current
        impact = np.linalg.solve(today, -shock).astype(float)
        if timing is not None:
            _delay(impact, today, model, timing)
    except np.linalg.LinAlgError as error:
        raise _redundant_equations() from error
    return Solution(model.variables, transition, impact)


def _delay(impact: Floats, today: Floats, model: LinearModel, timing: Timing) -> None:
    """Keep the early variables still on impact of the unseen shocks.

    An early choice meets its equation only in expectation, so after the fact it misses by a white
    noise. Loading those errors on the unseen shocks so that the choices stay put gives the
    equilibrium, and leaves the transition as it is.
    """
    rows = [model.variables.index(name) for name in timing.early]
    columns = [model.shocks.index(name) for name in timing.unseen]
    to_errors = np.linalg.solve(today, np.eye(len(today))[:, list(timing.early.values())])
    impact[:, columns] -= to_errors @ np.linalg.solve(to_errors[rows], impact[rows][:, columns])
    # Exactly, not to rounding, since the truth's sign is read from it.
    impact[np.ix_(rows, columns)] = 0.0


def _equilibrated(model: LinearModel) -> list[Floats]:
    """The four matrices with each equation scaled to one, so that tolerances mean something."""
    matrices = [model.lead, model.current, model.lag, model.shock]
    if len(model.current) != len(model.variables):
        raise ModelError(
            f"The model has {len(model.current)} equations for {len(model.variables)} variables. "
            "It needs one equation a variable."
        )
    if not all(np.isfinite(matrix).all() for matrix in matrices):
        raise ModelError("These parameter values make a coefficient infinite or undefined.")
    scale = np.abs(np.hstack(matrices[:3])).max(axis=1, keepdims=True)
    if not scale.all():
        raise _redundant_equations()
    return [matrix / scale for matrix in matrices]


def _is_stable(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
    return np.abs(alpha) < _LARGEST_STABLE_ROOT * np.abs(beta)


def _check_root_count(stable: int, states: int) -> None:
    counts = f"it has {stable} stable roots for {states} predetermined variables"
    if stable > states:
        raise ModelError(
            f"The model is indeterminate: {counts}, so many stable paths solve it. "
            "Change the parameters, such as the strength of a policy rule."
        )
    if stable < states:
        raise ModelError(
            f"The model has no stable solution: {counts}, so every path explodes. "
            "Check the persistence parameters and the timing of the variables."
        )


def _redundant_equations() -> ModelError:
    return ModelError(
        "The equations do not determine every variable: one follows from the others, or a "
        "variable appears in none."
    )
