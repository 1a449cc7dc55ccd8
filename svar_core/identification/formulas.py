"""Bands that come from a formula, for responses relative to that of one variable on impact."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import OptionError

# The error of a simulated critical value is then about 0.01.
_PATHS = 20_000


class Sets(NamedTuple):
    """Each is (draws, horizons, variables). A set is all from `lower` to `upper`, which may be
    infinite, except for any gap.
    """

    estimate: Floats
    lower: Floats
    upper: Floats
    gap: tuple[Floats, Floats] | None = None
    """Its lower and upper end, NaN where there is none."""

    def times(self, amount: float) -> "Sets":
        """For a shock of this many times the size, which may be negative."""

        def scaled(low: Floats, high: Floats) -> tuple[Floats, Floats]:
            return (amount * low, amount * high) if amount > 0 else (amount * high, amount * low)

        gap = self.gap and scaled(*self.gap)
        return Sets(amount * self.estimate, *scaled(self.lower, self.upper), gap)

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
    def sets(self, level: float, unit: str | None = None, simultaneous: bool = False) -> Sets:
        """For a shock of that size, or else for one that moves `unit` by one.

        `simultaneous` sets hold all horizons of a variable at once.
        """

    def notes(self, level: float) -> list[str]:
        """What a reader of the first draw's sets should know."""
        return []


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardErrors(Formula):
    slopes: Floats
    """Per unit of the own variable: (draws, horizons, variables)."""
    errors: Floats
    covariances: Callable[[], Floats]
    """Of the slopes, (draws, variables, horizons, horizons). Only their correlations count."""
    remark: str = ""

    def sets(self, level: float, unit: str | None = None, simultaneous: bool = False) -> Sets:
        if unit is not None and not self.own:
            raise OptionError(
                "The formula is for shocks of one standard deviation. For unit shocks, use a "
                "bootstrap band.",
                "unit",
            )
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
        critical = self._critical(level, unit) if simultaneous else pointwise_critical(level)
        reach = critical * np.abs(errors)
        return Sets(estimate, estimate - reach, estimate + reach)

    def _critical(self, level: float, unit: str | None) -> Floats:
        covariances = _correlations(self.covariances()) * _outer(self.errors)
        if unit is None and self.size_error is not None:
            covariances += _outer(self.slopes * self.size_error[:, None, None])
        return simultaneous_critical(covariances, level)

    def notes(self, level: float) -> list[str]:
        return [self.remark] if self.remark else []


def pointwise_critical(level: float) -> float:
    return NormalDist().inv_cdf(0.5 + level / 2)


def simultaneous_critical(covariances: Floats, level: float) -> Floats:
    """The quantile of the largest |t| along a normal path (Montiel Olea and Plagborg-Møller 2019).

    From (draws, variables, horizons, horizons), it gives (draws, 1, variables).
    """
    squares, directions = np.linalg.eigh(_correlations(covariances))
    # The symmetric root does not depend on the signs that the solver gives its vectors.
    roots = directions * np.sqrt(squares.clip(min=0))[..., None, :] @ directions.swapaxes(2, 3)
    noise = np.random.default_rng(0).standard_normal((roots.shape[-1], _PATHS), np.float32)
    found = [
        np.quantile(np.abs(root @ noise).max(axis=0), level)
        for root in roots.reshape(-1, *roots.shape[2:]).astype(np.float32)
    ]
    least = pointwise_critical(level)
    return np.array(found, float).reshape(len(roots), 1, -1).clip(min=least)


def _correlations(covariances: Floats) -> Floats:
    """Zero for a response that the scheme or the shock's size fixes."""
    variances = np.einsum("dihh->dhi", covariances)
    varies = variances > 1e-20 * variances.max(axis=1, keepdims=True)
    weights = np.where(varies, np.where(varies, variances, 1.0) ** -0.5, 0.0)
    return np.nan_to_num(covariances * _outer(weights))


def _outer(paths: Floats) -> Floats:
    return np.asarray(np.einsum("dhi,dki->dihk", paths, paths))
