"""Everything observed, from which each estimator takes the series it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, unknown_name
from svar_core.reduced_form.beside import Beside, simulate
from svar_core.reduced_form.sources import Sample
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.runtime.blocks import BLOCK_SIZE, Block
from svar_core.series import DIFFERENCE, LEVEL, Series


@dataclass(frozen=True, eq=False)
class Offer:
    """Which series there are to choose from."""

    series: tuple[Series, ...]
    """Each variable in the form in which it is observed."""
    usual: tuple[str, ...]
    """The variables used when none are named."""
    economy: Economy | None = None
    partial: tuple[str, ...] = ()
    """The columns that are empty at an end, and so can serve only beside a VAR."""

    @classmethod
    def of(cls, economy: Economy) -> "Offer":
        return cls(economy.dynamics.observables, economy.variables, economy)

    def observed(self, variable: str, option: str = "variables") -> Series:
        known = {one.variable: one for one in self.series}
        if variable not in known:
            kind = "column" if self.economy is None else f"observable of {self.economy.name}"
            raise unknown_name(kind, variable, known, option)
        return known[variable]

    def with_exogenous(self, names: tuple[str, ...]) -> "Offer":
        """With these columns no longer among the usual variables."""
        if not names:
            return self
        if self.economy is not None:
            raise OptionError(
                "Every series of an economy moves with its shocks, so none is exogenous. List it "
                "among the variables, or estimate on data.",
                EXOGENOUS.name,
            )
        for name in names:
            self.observed(name, EXOGENOUS.name)
        if not (usual := tuple(name for name in self.usual if name not in names)):
            raise OptionError("Every series is exogenous, which leaves no VAR.", EXOGENOUS.name)
        return replace(self, usual=usual)

    def is_stationary(self, series: tuple[Series, ...]) -> bool:
        """False if one of them is the level of a variable that is observed in differences."""
        return all(
            one.difference == DIFFERENCE or self.observed(one.variable).difference != DIFFERENCE
            for one in series
        )


@dataclass(frozen=True, eq=False)
class History:
    offer: Offer
    values: Floats
    """(draws, rows, offered series). Simulations have one row more than `periods`, at the start."""
    periods: pd.Index
    first: int = 0
    """The number of its first draw in a study."""
    origin: tuple[Block, Floats] | None = None
    """For a simulation: the block whose last draws these are, and its true shocks."""
    _samples: dict[tuple[Series, ...], Sample] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def simulated(
        cls, economy: Economy, block: Block, sample_size: int, variables: Sequence[str]
    ) -> tuple["History", Floats]:
        """A block of draws of these variables, and its true shocks (draws, sample_size, k)."""
        shocks, observed = economy.history(block, sample_size, variables)
        offer = Offer(economy.series(variables), tuple(variables), economy)
        first = block.number * BLOCK_SIZE
        origin = block, shocks[:, 1:]
        return cls(offer, observed, pd.RangeIndex(sample_size), first, origin), shocks[:, 1:]

    def sample(self, series: tuple[Series, ...], beside: tuple[Beside, ...] = ()) -> Sample:
        """These series. Without a row to spare, taking a difference costs the first period."""
        if series not in self._samples:
            self._samples[series] = self._sample(series)
        sample = self._samples[series]
        if not beside:
            return sample
        paths = [self._path(one)[:, -len(sample.periods) :] for one in beside]
        return sample.with_beside(beside, beside_values=np.stack(paths, axis=2))

    def _path(self, one: Beside) -> Floats:
        if not one.weights:
            return self.values[:, :, self.offer.series.index(self.offer.observed(one.name))]
        assert self.origin is not None
        return simulate(one, *self.origin)[-len(self.values) :]

    def _sample(self, series: tuple[Series, ...]) -> Sample:
        draws, rows, _ = self.values.shape
        spare = rows - len(self.periods)
        observed = [self.offer.observed(one.variable) for one in series]
        needs_lag = any(
            given.difference == LEVEL != wanted.difference
            for given, wanted in zip(observed, series, strict=True)
        )
        first = max(spare, int(needs_lag))
        if series == self.offer.series:
            values = self.values[:, first:].copy()
        else:
            values = np.empty((draws, rows - first, len(series)))
            for column, (given, wanted) in enumerate(zip(observed, series, strict=True)):
                path = self.values[:, :, self.offer.series.index(given)]
                values[:, :, column] = _convert(path, given, wanted, first)
        periods = self.periods[first - spare :]
        return Sample(
            series=series,
            periods=periods,
            values=values,
            economy=self.offer.economy,
            first=self.first,
        )


def _convert(path: Floats, given: Series, wanted: Series, first: int) -> Floats:
    """Rows `first` onwards of the wanted series. A cumulated series starts from zero."""
    if given == wanted:
        return path[:, first:]
    if given.difference == LEVEL:
        return path[:, first:] - wanted.difference * path[:, first - 1 : -1]
    if given.difference != DIFFERENCE:
        raise OptionError(f"The data hold {given}, which cannot be turned into {wanted}.")
    changes = path[:, first:]
    level = np.cumsum(changes, axis=1)
    return level - wanted.difference * (level - changes)
