"""Bands that come from a formula, for responses relative to that of one variable on impact."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import OptionError


class Sets(NamedTuple):
    """Each is (draws, horizons, variables). A set is all from `lower` to `upper`, which may be
    infinite, except for any gap.
    """

    estimate: Floats
    lower: Floats
    upper: Floats
    gap: tuple[Floats, Floats] | None = None
    """Its lower and upper end, NaN where there is none."""

    def facing(self, truth: Floats) -> tuple[Floats, Floats]:
        """Edges that hold the truth only if the set does: in a gap, those of the nearer ray."""
        if self.gap is None:
            return self.lower, self.upper
        low, high = self.gap
        missed, below = (low < truth) & (truth < high), truth - low < high - truth
        return np.where(missed & ~below, high, self.lower), np.where(
            missed & below, low, self.upper
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Formula(ABC):
    own: str
    """The variable that the shock moves by `size` on impact."""
    size: Floats
    """(draws,)."""
    size_error: Floats | None = None
    """Its relative standard error, or None if the size is taken as given."""

    @abstractmethod
    def sets(self, level: float, unit: str | None = None) -> Sets:
        """For a shock of that size, or else for one that moves `unit` by one."""

    def notes(self, level: float) -> list[str]:
        """What a reader of the first draw's sets should know."""
        return []


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardErrors(Formula):
    slopes: Floats
    """Per unit of the own variable: (draws, horizons, variables)."""
    errors: Floats
    remark: str = ""

    def sets(self, level: float, unit: str | None = None) -> Sets:
        if unit not in (None, self.own):
            raise OptionError(
                f"The formula is for a shock of one standard deviation, or of one unit of "
                f"{self.own}, not of {unit!s:.60}.",
                "unit",
            )
        estimate, errors = self.slopes, self.errors
        if unit is None:
            if self.size_error is not None:
                errors = np.hypot(errors, estimate * self.size_error[:, None, None])
            estimate, errors = (one * self.size[:, None, None] for one in (estimate, errors))
        reach = NormalDist().inv_cdf(0.5 + level / 2) * np.abs(errors)
        return Sets(estimate, estimate - reach, estimate + reach)

    def notes(self, level: float) -> list[str]:
        return [self.remark] if self.remark else []
