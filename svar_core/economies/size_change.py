"""A date from which an economy's shocks have other sizes.

Each shock's variance still averages one over the sample. So the true responses, and the moments of
the sample as a whole, are those of the economy without the change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import OptionError, unknown_name
from svar_core.options import Integer, Number
from svar_core.text import listed

_RATIO = Number(name="ratios", label="", explanation="", default=1, minimum=1e-4, maximum=1e4)
_PERIOD = Integer(name="period", label="", explanation="", default=1, minimum=1, maximum=10**7)


@dataclass(frozen=True)
class SizeChange:
    ratios: tuple[tuple[str, float], ...]
    """For each shock, in the order of their names: its variance after over that before."""
    period: int | None = None
    """The first with the new sizes, counted from 0. None is the middle of the sample."""

    @classmethod
    def of(
        cls, ratios: Mapping[str, float], period: int | None, shocks: Sequence[str]
    ) -> "SizeChange":
        if not isinstance(ratios, Mapping):
            raise OptionError("ratios must be a dictionary from shocks to numbers.", "ratios")
        for name in ratios.keys() - set(shocks):
            raise unknown_name("shock", name, shocks, "ratios")
        checked = tuple((name, _RATIO.check(ratios.get(name, 1))) for name in sorted(shocks))
        return cls(checked, None if period is None else _PERIOD.check(period))

    def __str__(self) -> str:
        """As the call that gives it."""
        changed = {name: ratio for name, ratio in self.ratios if ratio != 1}
        return f".with_size_change({changed}{f', period={self.period}' if self.period else ''})"

    def note(self, shocks: Sequence[str]) -> str:
        when = f"in period {self.period:,}" if self.period else "halfway through each sample"
        pairs = zip(shocks, self.ratios_of(shocks), strict=True)
        ratios = listed([f"{ratio:.3g} for {name}" for name, ratio in pairs], 4)
        return (
            f"The shocks change size {when}: their variances are multiplied by {ratios}. The truth "
            "is a shock of average size."
        )

    def first_row(self, sample_size: int) -> int:
        if self.period is not None and self.period >= sample_size:
            raise OptionError(
                f"The shocks change size in period {self.period:,}, but a sample has only "
                f"{sample_size:,}. Use an earlier period or a longer sample.",
                "change",
            )
        return sample_size // 2 if self.period is None else self.period

    def ratios_of(self, shocks: Sequence[str]) -> Floats:
        return np.array([dict(self.ratios).get(name, 1.0) for name in shocks])

    def variances(self, shocks: Sequence[str], sample_size: int, rows: range) -> Floats:
        """Each shock's, on average over these rows."""
        row, ratios = self.first_row(sample_size), self.ratios_of(shocks)
        after = min(max(rows.stop - row, 0), len(rows)) / len(rows)
        return (1 + after * (ratios - 1)) / (1 + (1 - row / sample_size) * (ratios - 1))

    def rescale(self, drawn: Floats, shocks: Sequence[str]) -> Floats:
        """Give standard shocks (draws, 1 + T, k) their sizes, in place. Returns the first sizes."""
        size = drawn.shape[1] - 1
        row = self.first_row(size)
        first = np.sqrt(self.variances(shocks, size, range(row)))
        drawn *= first
        drawn[:, 1 + row :] *= np.sqrt(self.ratios_of(shocks))
        return first
