"""The form in which a variable enters a VAR."""

from collections.abc import Sequence
from typing import NamedTuple

LEVEL = 0.0
DIFFERENCE = 1.0


class Series(NamedTuple):
    """The series x_t - difference * x_{t-1}, where x is the level of `variable`."""

    variable: str
    difference: float = LEVEL

    def __str__(self) -> str:
        if self.difference == LEVEL:
            return self.variable
        if self.difference == DIFFERENCE:
            return f"Δ {self.variable}"
        return f"(1 - {self.difference:g}L) {self.variable}"


def variables_of(series: Sequence[Series]) -> tuple[str, ...]:
    return tuple(one.variable for one in series)
