"""What a scheme estimates and tests besides its shocks, in two tables that all schemes share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import pandas as pd
import scipy

from svar_core.tables import Tabulated

SIGNIFICANCE = 0.05
PARAMETER_COLUMNS = ["parameter", "row", "column", "estimate", "se"]


class SchemeTest(NamedTuple):
    """A χ² test of what a scheme assumes, with a sentence that reads it."""

    test: str
    statistic: float
    df: int
    p_value: float
    reading: str


def chi_square_p(statistic: float, df: int) -> float:
    return float(scipy.special.chdtrc(df, statistic))


def p_in_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


class SchemeReport(Tabulated, ABC):
    _title = "Parameters of the scheme"

    def __repr__(self) -> str:
        return "\n".join([self.printed, *self.notes])

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """A row for each parameter that was estimated, with the `PARAMETER_COLUMNS`."""

    @property
    @abstractmethod
    def printed(self) -> str:
        """The parameters as text, with their standard errors."""

    @property
    @abstractmethod
    def reading(self) -> str:
        """What the parameters and their standard errors say, in a sentence or two."""

    @property
    @abstractmethod
    def notes(self) -> tuple[str, ...]:
        """What the tests say, and any caveat, in sentences."""

    @property
    @abstractmethod
    def all_tests(self) -> tuple[SchemeTest, ...]:
        """None in population."""

    @property
    def tests(self) -> pd.DataFrame:
        """A row a test: its statistic, degrees of freedom, p-value and reading."""
        return pd.DataFrame(list(self.all_tests), columns=list(SchemeTest._fields))


def with_errors(estimates: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    """Cells such as "0.52 (0.063)". One without a standard error is its number alone."""
    brackets = errors.map(lambda error: f" ({error:.2g})" if error > 0 else "")
    return estimates.map(lambda value: f"{value + 0.0:.4g}") + brackets
