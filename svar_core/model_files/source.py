"""What a Dynare file and a set of matrices have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.options import Option, Settings


@dataclass(frozen=True, eq=False)
class Solved:
    system: StateSpace
    """Every variable and shock in the file's order and units. It may have unit roots."""
    steady_state: Mapping[str, float] = field(default_factory=dict)
    """Empty if there is none."""
    implied: Settings = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Outline:
    """What a file has, and the choices that it suggests."""

    kind: str
    variables: tuple[str, ...]
    sizes: Mapping[str, str]
    """Each shock, with the option that sets its standard deviation."""
    options: tuple[Option, ...]
    size: int
    """How many variables or states it is solved in, which sets what that costs."""
    labels: Mapping[str, str] = field(default_factory=dict)
    varobs: tuple[str, ...] = ()
    reported: tuple[str, ...] = ()
    logs: tuple[str, ...] = ()
    cumulate: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


class Source(ABC):
    outline: Outline
    content: str | bytes = ""
    """What it was read from, if it was read, so that a study file can carry it."""
    companions: Mapping[str, bytes] = {}
    """The other files that it needed."""

    @abstractmethod
    def solve(self, parameters: Settings) -> Solved:
        """At a value for every option."""


def correlation_root(correlation: Floats) -> Floats | None:
    """Lower triangular, as in Dynare, and None if the correlations contradict each other."""
    for slack in (0.0, 1e-14, 1e-11):
        try:
            return np.linalg.cholesky(correlation + slack * np.eye(len(correlation))).astype(float)
        except np.linalg.LinAlgError:
            continue
    return None
