"""Linear equations written as in a paper: `y == y(+1) - (rate - inflation(+1)) + demand`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from svar_core.economies.solver import Equation, LinearModel, Timing, solve
from svar_core.economies.state_space import StateSpace


@dataclass(frozen=True, eq=False)
class Sum:
    """A weighted sum of variables and shocks, each so many periods from today."""

    weights: Mapping[tuple[str, int], float]

    def __call__(self, periods: int) -> "Sum":
        """The same sum so many periods later: x(-1) is a lag, and x(+1) an expectation."""
        return Sum({(name, at + periods): weight for (name, at), weight in self.weights.items()})

    def __add__(self, other: "Sum") -> "Sum":
        weights = dict(self.weights)
        for term, weight in other.weights.items():
            weights[term] = weights.get(term, 0.0) + weight
        return Sum(weights)

    def __sub__(self, other: "Sum") -> "Sum":
        return self + -other

    def __neg__(self) -> "Sum":
        return -1 * self

    def __rmul__(self, factor: float) -> "Sum":
        return Sum({term: factor * weight for term, weight in self.weights.items()})

    def __truediv__(self, divisor: float) -> "Sum":
        return (1 / divisor) * self

    def __eq__(self, other: "Sum") -> Equation:  # type: ignore[override]
        terms = (self - other).weights.items()
        return {f"{name}({at:+})" if at else name: weight for (name, at), weight in terms}

    __hash__ = None  # type: ignore[assignment]


ZERO = Sum({})


def symbols(names: str) -> list[Sum]:
    """A variable or shock for each word."""
    return [Sum({(name, 0): 1.0}) for name in names.split()]


def change(x: Sum) -> Sum:
    return x - x(-1)


def solve_for(
    observed: Iterable[Sum],
    equations: Sequence[Equation],
    shocks: Sequence[str],
    timing: Timing | None = None,
) -> StateSpace:
    """The solution, with these sums of today's and last period's variables as its observables."""
    names = dict.fromkeys(term.partition("(")[0] for one in equations for term in one)
    variables = [name for name in names if name not in shocks]
    model = LinearModel.from_equations(variables, shocks, equations)
    solution = solve(model, timing)
    seen = LinearModel.from_equations(variables, shocks, [one == ZERO for one in observed])
    states = np.flatnonzero(model.lag.any(axis=0) | seen.lag.any(axis=0))
    transition = solution.transition[:, states]
    return StateSpace(
        transition[states],
        solution.impact[states],
        seen.current @ transition + seen.lag[:, states],
        seen.current @ solution.impact,
    )
