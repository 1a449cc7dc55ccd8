"""The variance ratios of a change in volatility, and whether they differ enough to identify."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from svar_core.identification.reports import (
    PARAMETER_COLUMNS,
    SIGNIFICANCE,
    SchemeReport,
    SchemeTest,
    chi_square_p,
    p_in_words,
    with_errors,
)
from svar_core.sealing import sealed
from svar_core.text import listed

# In population, ratios whose logarithms are this close are equal but for rounding.
_EQUAL = 1e-4


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VolatilityReport(SchemeReport):
    """What identifies the shocks under a change in volatility, which is `fit.volatility`.

    Attributes
    ----------
    change : str
        The first period of the second regime.
    ratios : Series
        Each shock's variance after the change, over that before.
    observations : tuple of int
        The residuals before the change and from it on. There are none in population.

    Examples
    --------
    >>> economy = sv.economy("rbc-cev").with_size_change({"technology": 9})
    >>> sv.estimate(economy.simulate(), "volatility", change=90).volatility.identified
    True
    """

    change: str
    ratios: pd.Series
    observations: tuple[int, ...]
    _guessed: bool

    @property
    def standard_errors(self) -> pd.Series:
        """Of the ratios, for normal shocks."""
        return (self.ratios * np.sqrt(self._log_variance)).rename("se")

    def summary(self) -> pd.DataFrame:
        """The variance ratios.

        Returns
        -------
        DataFrame
            A row a shock, which is named in `column`, with its `estimate` and `se`.

        Examples
        --------
        >>> len(sv.estimate(sv.economy("rbc-cev"), "volatility").volatility.summary())
        2
        """
        figures = zip(self.ratios.items(), self.standard_errors, strict=True)
        rows = [("variance ratio", "", shock, ratio, error) for (shock, ratio), error in figures]
        return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)

    @property
    def identified(self) -> bool:
        """Whether every pair of ratios differs at the 5% level."""
        return not self._alike

    @property
    def all_tests(self) -> tuple[SchemeTest, ...]:
        if not self.observations or len(self.ratios) < 2:
            return ()
        return (self._joint_test, *self._pair_tests.values())

    @property
    def printed(self) -> str:
        cells = with_errors(self.ratios.to_frame(0), self.standard_errors.to_frame(0))[0]
        title = f"Variances from {self._when} on, over those before"
        errors = ", with standard errors" * bool(self.observations)
        return f"{title}{errors}:\n{cells.rename_axis(None).to_string()}"

    @property
    def reading(self) -> str:
        figures = [f"{ratio:.2f} for {shock}" for shock, ratio in self.ratios.items()]
        return f"From {self._when} on, the shocks' variances are multiplied by {listed(figures)}."

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [
            f"No date of the change was given, so the sample is split in the middle, at "
            f"{self._when}. Give the date at which you know that the shocks changed size."
        ] * self._guessed
        if alike := self._alike:
            involved = [name for name in self.ratios.index if any(name in pair for pair in alike)]
            others = [name for name in self.ratios.index if name not in involved]
            pairs = "; ".join(f"{one} and {other}" for one, other in alike[:3])
            notes.append(
                "Some shocks may not be identified: their variances did not change in clearly "
                f"different proportions ({pairs}{'; ...' * (len(alike) > 3)}). Their responses "
                "may be arbitrary mixtures, and their bands too narrow."
                + (f" That does not concern {listed(others)}." if others else "")
            )
        elif self.all_tests:
            weakest = max(self._pair_tests.values(), key=lambda test: test.p_value)
            notes.append(
                "The variances of all shocks changed in different proportions, which identifies "
                f"them ({p_in_words(weakest.p_value)} for the closest pair)."
                + " That evidence is weak, since the test rejects too often."
                * (chi_square_p(weakest.statistic, 2) >= SIGNIFICANCE)
            )
        return tuple(notes)

    @property
    def _when(self) -> str:
        return f"period {self.change}" if self.change.isdigit() else self.change

    @property
    def _log_variance(self) -> float:
        """That of the logarithm of each ratio. The ratios are independent in large samples."""
        return sum(2 / count for count in self.observations) or np.nan

    @property
    def _alike(self) -> list[tuple[str, str]]:
        if self.observations:
            return [pair for pair, test in self._pair_tests.items() if test.p_value >= SIGNIFICANCE]
        logs = dict(np.log(self.ratios))
        return [pair for pair in combinations(logs, 2) if np.ptp([*map(logs.get, pair)]) < _EQUAL]

    @property
    def _pair_tests(self) -> dict[tuple[str, str], SchemeTest]:
        """Wald tests on one degree of freedom, as in R's svars."""
        tests = {}
        for (one, first), (other, second) in combinations(self.ratios.items(), 2):
            statistic = (first - second) ** 2 / ((first**2 + second**2) * self._log_variance)
            p_value = chi_square_p(statistic, 1)
            verdict = "differ" if p_value < SIGNIFICANCE else "may be equal"
            reading = f"The variance ratios of {one} and {other} {verdict} ({p_in_words(p_value)})."
            name = f"equal ratios: {one}, {other}"
            tests[str(one), str(other)] = SchemeTest(name, statistic, 1, p_value, reading)
        return tests

    @property
    def _joint_test(self) -> SchemeTest:
        """Of proportional covariances, in which case no shock is identified."""
        ratios = self.ratios.to_numpy()
        n, spread = len(ratios), np.log(ratios.mean()) - np.log(ratios).mean()
        statistic, df = float(2 * n * spread / self._log_variance), (n + 2) * (n - 1) // 2
        p_value = chi_square_p(statistic, df)
        reading = (
            f"The variances did not all change in one proportion ({p_in_words(p_value)})."
            if p_value < SIGNIFICANCE
            else f"All variances may have changed in one proportion ({p_in_words(p_value)}), "
            "which would identify no shock."
        )
        return SchemeTest("all ratios equal", statistic, df, p_value, reading)
